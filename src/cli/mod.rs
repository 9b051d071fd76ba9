//! The command line of `plm`: flags, progress, printing, the log and exit codes.
//!
//! Results go to standard output; logs, warnings and progress to standard error. This is the outermost layer, so it may
//! use all others, and none may use it.
//!
//! - `arguments`, `flags`: the definitions for clap, whose doc comments are the help text
//! - `target`, `remote`: run a command on the store, or on a server with `--server`
//! - `logging`: the log
//! - `conformance`, `diff`, `export`, `history`, `import`, `maintenance`, `manual`, `sources`, `subscription`, `user`:
//!   the commands that need code of their own

mod arguments;
mod conformance;
mod diff;
mod export;
mod flags;
mod history;
mod import;
mod import_outcome;
mod logging;
mod maintenance;
mod manual;
mod remote;
mod sources;
mod subscription;
mod target;
mod user;

use std::io::{self, BufWriter, Cursor, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use clap::Parser;
use tracing::Level;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::text::printable;
use crate::query::tree::TreeRequest;
use crate::server;
use crate::server::commands::{Command, finish_output};
use crate::server::soap::description::FACTORY_PATH;
use crate::service::Service;
use crate::service::import::ImportOptions;
use crate::service::settings::{Secret, Settings};
use crate::service::subscriptions::mail::Mailer;
use arguments::{Arguments, CliCommand};
use target::{Target, no_input};

/// Runs the `plm` command with the arguments of this process.
///
/// The exit code is 0 on success, 1 on failure, and 2 for wrong arguments.
pub fn run() -> ExitCode {
    match execute(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            let lines: Vec<_> = error.to_string().lines().map(|line| printable(line).into_owned()).collect();
            logging::write_message(Level::ERROR, |out| writeln!(out, "error: {}", lines.join("\n")));
            ExitCode::FAILURE
        }
    }
}

fn execute(arguments: Arguments) -> Result<()> {
    let variables = std::env::vars_os()
        .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)));
    let mut settings = Settings::load(arguments.config.as_deref(), variables)?;
    if arguments.data.is_some() && arguments.store.is_none() && settings.store.is_some() {
        return Err(Error::invalid(
            "--data names a folder, but the setting store names a database. For the folder, add --store=",
        ));
    }
    settings.store = arguments.store.map(Secret).or(settings.store).filter(|url| !url.0.is_empty());
    settings.data = arguments.data.unwrap_or(settings.data);
    logging::start(&settings)?;
    match arguments.call {
        CliCommand::Serve { files, loading, listening } => {
            listening.apply_to(&mut settings.server);
            serve(&settings, &files, &loading.into_options(false))
        }
        CliCommand::Import { files, loading, dry_run, json, remote } => {
            import::run(&settings, &remote, &files, loading.into_options(dry_run), json)
        }
        CliCommand::Tree { item_id, up, depth, json, past, conditions, remote } => run_and_print(
            &Target::open(&remote, &settings)?,
            &past.apply(Command::Tree {
                request: TreeRequest { item_id, up, depth, conditions: conditions.into() },
                json,
            }),
            no_input(),
        ),
        CliCommand::Impact { request, json, past, remote } => run_and_print(
            &Target::open(&remote, &settings)?,
            &past.apply(Command::Impact { request: request.into(), json }),
            no_input(),
        ),
        CliCommand::Space { assembly, region, depth, json, past, remote } => run_and_print(
            &Target::open(&remote, &settings)?,
            &past.apply(Command::Space { assembly, region: region.into(), depth, json }),
            no_input(),
        ),
        CliCommand::Query { file, xpath, extensions, past, remote } => {
            let target = Target::open(&remote, &settings)?;
            let input = Cursor::new(file.as_deref().map(read_file_or_stdin).transpose()?.unwrap_or_default());
            run_and_print(&target, &past.apply(Command::Query { xpath, extensions }), input).map_err(
                |error| match (file, error.kind()) {
                    (Some(file), ErrorKind::Invalid | ErrorKind::QueryNotSupported) => {
                        error.at(file.display())
                    }
                    _ => error,
                },
            )
        }
        CliCommand::Log { filter, json, remote } => run_and_print(
            &Target::open(&remote, &settings)?,
            &Command::Log { request: filter.into(), json },
            no_input(),
        ),
        CliCommand::Export(command) => command.run(&settings),
        CliCommand::Diff(command) => command.run(&settings),
        CliCommand::Subscription(command) => command.run(&settings),
        CliCommand::History(command) => command.run(&settings),
        CliCommand::Undo(command) => command.run(&settings),
        CliCommand::Source(command) => command.run(&settings),
        CliCommand::Project(command) => command.run(&settings),
        CliCommand::User(command) => command.run(&settings),
        CliCommand::Backup { file, remote } => maintenance::backup(&Target::open(&remote, &settings)?, &file),
        CliCommand::Restore { file } => maintenance::restore(&file, &settings),
        CliCommand::Check { remote } => maintenance::check(&Target::open(&remote, &settings)?),
        CliCommand::Conformance(command) => command.run(&settings.limits),
        CliCommand::Completions { shell } => manual::completions(shell),
        CliCommand::Man => manual::man(),
    }
}

fn serve(settings: &Settings, files: &[PathBuf], options: &ImportOptions) -> Result<()> {
    let mailer = Mailer::new(settings)?;
    let service = Arc::new(match files {
        [] => Service::open(settings)?,
        files => import::import_before_serving(settings, files, options)?,
    });
    crate::base::memory::release_freed();
    service.start_cluster_tasks()?;
    mailer.map(|mailer| service.start_mailing(mailer)).transpose()?;
    server::run(service, settings, |url| {
        // Serving goes on if nobody reads the output.
        print(|out| writeln!(out, "listening on {url}")).ok();
        logging::write_message(Level::INFO, |out| writeln!(out, "WSDL: {url}{FACTORY_PATH}?wsdl"));
    })
}

/// Runs a command, and copies its output to standard output.
fn run_and_print(target: &Target, command: &Command, input: Cursor<Vec<u8>>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    target.run(command, input, &mut out).and_then(|()| finish_output(out.flush()))
}

/// Lets `write` write to standard output, through a buffer.
fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    finish_output(write(&mut out).and_then(|()| out.flush()))
}

/// Reads a file, or standard input if its name is `-`.
fn read_file_or_stdin(file: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let outcome = if file == Path::new("-") {
        io::stdin().read_to_end(&mut bytes).map(|_| bytes)
    } else {
        std::fs::read(file)
    };
    outcome.map_err(|error| Error::invalid(error).at(file.display()))
}

/// Reads the next line of standard input, without its line end or the byte-order mark that PowerShell puts first.
fn read_password() -> Result<String> {
    let mut line = String::new();
    io::stdin()
        .read_line(&mut line)
        .map_err(|error| Error::invalid(format_args!("cannot read the password: {error}")))?;
    Ok(line.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']).to_owned())
}
