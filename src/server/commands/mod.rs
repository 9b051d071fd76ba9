//! The commands of `plm` that run either locally or on a server, with the same code and the same output.
//!
//! With `--server`, the command line posts a [`Command`] to [`PATH`]: one line of JSON, then its input. `route` is the
//! handler for that. Each of the other files writes the output of one or two commands.

pub mod diff;
pub mod export;
mod history;
mod impact_and_space;
mod log;
pub(super) mod route;
mod sources;
mod subscriptions;
mod tree;

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::base::budget::Budget;
use crate::base::disk::Seekable;
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::formats::container::Writer;
use crate::query::Query;
use crate::query::detached::ComparisonSide;
use crate::query::impact::ImpactRequest;
use crate::query::space::Region;
use crate::query::tree::TreeRequest;
use crate::server::soap;
use crate::service::history::AsOf;
use crate::service::import::ImportOptions;
use crate::service::{ExportOptions, HistoryRequest, LogRequest, Service, Session, UndoOutcome};

pub const PATH: &str = "/command";
/// The content type of a command. A web page cannot post it to another site without a CORS preflight.
pub const MEDIA_TYPE: &str = "application/vnd.plm-services.command";

/// A command with its arguments, as it is sent to a server.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Command {
    Tree {
        request: TreeRequest,
        json: bool,
    },
    Impact {
        request: ImpactRequest,
        json: bool,
    },
    Space {
        assembly: Option<String>,
        region: Region,
        depth: Option<usize>,
        json: bool,
    },
    /// Without an expression, the input holds the query.
    Query {
        xpath: Option<String>,
        extensions: bool,
    },
    /// The input is a zip. The output is the report, as JSON.
    Import {
        named: Vec<PathBuf>,
        options: ImportOptions,
    },
    /// The output has the format that [`export`] describes.
    Export {
        item_id: Option<String>,
        options: ExportOptions,
        extensions: bool,
    },
    Diff {
        sides: Box<[ComparisonSide; 2]>,
        /// The state that each side is read in, if that is not the present.
        #[serde(default)]
        as_of: [Option<AsOf>; 2],
        json: bool,
    },
    /// The output is the structure as JSON, for the command line to compare with a file.
    Outline(ComparisonSide),
    Subscriptions {
        request: crate::service::subscriptions::Request,
        json: bool,
    },
    Log {
        request: LogRequest,
        json: bool,
    },
    /// The output is the findings, as JSON.
    Check,
    Backup,
    /// Runs a command in a session that reads the past.
    AsOf {
        as_of: AsOf,
        command: Box<Command>,
    },
    History {
        request: HistoryRequest,
        json: bool,
    },
    Prune {
        before: u64,
        json: bool,
    },
    Undo {
        commit: u64,
        dry_run: bool,
        json: bool,
    },
    Sources {
        json: bool,
    },
    RemoveSource {
        names: Vec<String>,
        project: Option<String>,
        dry_run: bool,
        json: bool,
    },
    Projects {
        json: bool,
    },
    RemoveProject {
        name: String,
        dry_run: bool,
        json: bool,
    },
}

impl Command {
    /// Whether it reads all of its input into memory.
    fn holds_its_input(&self) -> bool {
        match self {
            Self::AsOf { command, .. } => command.holds_its_input(),
            command => matches!(command, Self::Query { .. }),
        }
    }

    pub fn run(
        &self,
        service: &Service,
        mut session: Session,
        input: Box<dyn Seekable>,
        out: &mut dyn Write,
    ) -> Result<()> {
        let limits = service.limits();
        let written = match self {
            Self::Tree { request, json: false } => tree::write_text(&service.tree(&session, request)?, out),
            Self::Tree { request, json: true } => tree::write_json(&service.tree(&session, request)?, out),
            Self::Impact { request, json } => {
                impact_and_space::write_impact(&service.impact(&session, request)?, *json, out)
            }
            Self::Space { assembly, region, depth, json } => impact_and_space::write_space(
                &service.space(&session, assembly.as_deref(), region, *depth)?,
                *json,
                out,
            ),
            Self::Query { xpath, extensions } => {
                let query = match xpath {
                    Some(expression) => Query::xpath(expression, limits)?,
                    None => soap::read_query_file(&read_query(input, limits)?, limits)?,
                };
                session.extensions = *extensions;
                Writer::document(service.query(&session, &query, &Budget::new(limits))?).write_to(out)
            }
            Self::Import { named, options } => {
                write_json(&service.import_upload(&session, input, named, options)?, out)
            }
            Self::Export { item_id, options, extensions } => {
                session.extensions = *extensions;
                export::append_warnings(&service.export_to(&session, item_id.as_deref(), options, out)?, out)
            }
            Self::Diff { sides, as_of, json } => {
                diff::write(&service.compare(&session, sides, *as_of, &Budget::new(limits))?, *json, out)
            }
            Self::Outline(side) => write_json(&service.outline(&session, side)?, out),
            Self::Subscriptions { request, json } => {
                subscriptions::write(&service.subscriptions(&session, request)?, *json, out)
            }
            Self::Log { request, json } => log::write(&service.audit_log(&session, request)?, *json, out),
            Self::Check => write_json(&service.check(&session)?, out),
            Self::Backup => return service.backup(&session, out),
            Self::AsOf { as_of, command } => {
                session.as_of = Some(*as_of);
                return command.run(service, session, input, out).map_err(crate::query::tree::in_past_tense);
            }
            Self::History { request, json } => {
                history::write_commits(&service.commits(&session, request)?, *json, out)
            }
            Self::Prune { before, json } => {
                // On a server with no users anyone counts as an administrator, but may change nothing.
                service.check_may_change(&session)?;
                history::write_prune(&service.prune_before(&session, *before)?, *json, out)
            }
            Self::Undo { commit, dry_run, json } => match service.undo(&session, *commit, *dry_run)? {
                UndoOutcome::Done(report) => history::write_undo(&report, *json, out),
                UndoOutcome::Refused(refusal) => return Err(Error::invalid(refusal.reason)),
            },
            Self::Sources { json } => sources::write_sources(&service.sources(&session)?, *json, out),
            Self::RemoveSource { names, project, dry_run, json } => {
                let report = service.remove_source(&session, names, project.as_deref(), *dry_run)?;
                sources::write_removal(&report, *json, out)
            }
            Self::Projects { json } => sources::write_projects(&service.projects(&session)?, *json, out),
            Self::RemoveProject { name, dry_run, json } => {
                sources::write_removal(&service.remove_project(&session, name, *dry_run)?, *json, out)
            }
        };
        finish_output(written)
    }
}

fn read_query(mut input: Box<dyn Seekable>, limits: &Limits) -> Result<Vec<u8>> {
    let start = input.stream_position().map_err(Error::server)?;
    let size = input.seek(SeekFrom::End(0)).map_err(Error::server)?.saturating_sub(start);
    limits.largest_query().check("the query", size)?;
    let mut bytes = vec![0; size as usize];
    input.seek(SeekFrom::Start(start)).and_then(|_| input.read_exact(&mut bytes)).map_err(Error::server)?;
    Ok(bytes)
}

pub fn write_json(value: &impl Serialize, out: &mut dyn Write) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, value)?;
    writeln!(out)
}

/// Turns the result of writing the output into the command's result. A closed pipe, as with `| head`, is no error.
pub fn finish_output(written: io::Result<()>) -> Result<()> {
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::server(format_args!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}
