//! `plm source` and `plm project`. The doc comments here are the help text.

use std::path::{self, Path};

use clap::Subcommand;

use super::flags::{AsOfFlag, OutputFlags};
use crate::base::error::Result;
use crate::server::commands::Command;
use crate::service::settings::Settings;

#[derive(Subcommand)]
pub enum SourceCommand {
    /// List the files that have been imported, with their projects
    List {
        #[command(flatten)]
        past: AsOfFlag,
        #[command(flatten)]
        output: OutputFlags,
    },
    /// Remove what a file has brought, as one commit. What something else states or needs stays
    Remove {
        /// As plm source list prints it, or just the end of that path
        name: String,
        /// Its project, if several have the file
        #[arg(long, value_name = "NAME")]
        project: Option<String>,
        /// Say what would be removed, and write nothing
        #[arg(long)]
        dry_run: bool,
        #[command(flatten)]
        output: OutputFlags,
    },
}

impl SourceCommand {
    pub fn run(self, settings: &Settings) -> Result<()> {
        match self {
            Self::List { past, output } => output.run(settings, |json| past.apply(Command::Sources { json })),
            Self::Remove { name, project, dry_run, output } => {
                // A source is named by its whole path. The file itself may be gone.
                let path = Path::new(&name).canonicalize().or_else(|_| path::absolute(&name));
                let names = [name].into_iter().chain(path.map(|path| path.display().to_string())).collect();
                output.run(settings, |json| Command::RemoveSource { names, project, dry_run, json })
            }
        }
    }
}

#[derive(Subcommand)]
pub enum ProjectCommand {
    /// List the projects that hold something
    List {
        #[command(flatten)]
        past: AsOfFlag,
        #[command(flatten)]
        output: OutputFlags,
    },
    /// Remove all that a project holds, as one commit. What another project states or needs stays
    Remove {
        name: String,
        /// Say what would be removed, and write nothing
        #[arg(long)]
        dry_run: bool,
        #[command(flatten)]
        output: OutputFlags,
    },
}

impl ProjectCommand {
    pub fn run(self, settings: &Settings) -> Result<()> {
        match self {
            Self::List { past, output } => {
                output.run(settings, |json| past.apply(Command::Projects { json }))
            }
            Self::Remove { name, dry_run, output } => {
                output.run(settings, |json| Command::RemoveProject { name, dry_run, json })
            }
        }
    }
}
