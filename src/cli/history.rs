//! `plm history` and `plm undo`. The doc comments here are the help text.

use clap::{Args, Subcommand};

use super::flags::OutputFlags;
use crate::base::error::Result;
use crate::server::commands::Command;
use crate::service::HistoryRequest;
use crate::service::settings::Settings;

#[derive(Args)]
#[command(args_conflicts_with_subcommands = true)]
pub struct HistoryCommand {
    #[command(subcommand)]
    prune: Option<PruneCommand>,
    /// ITEM_ID, ITEM_ID@VERSION or a uid. The item may have been deleted
    item: Option<String>,
    /// Only the newest N commits
    #[arg(long, value_name = "N")]
    last: Option<usize>,
    /// Only the commits before this one
    #[arg(long, value_name = "COMMIT")]
    before: Option<u64>,
    #[command(flatten)]
    output: OutputFlags,
}

#[derive(Subcommand)]
enum PruneCommand {
    /// Destroy the old states of the store, and the files that only they hold. This cannot be undone
    Prune {
        /// The oldest commit whose state stays
        #[arg(long, value_name = "COMMIT")]
        before: u64,
        #[command(flatten)]
        output: OutputFlags,
    },
}

impl HistoryCommand {
    pub fn run(self, settings: &Settings) -> Result<()> {
        let Self { prune, item, last: limit, before, output } = self;
        match prune {
            Some(PruneCommand::Prune { before, output }) => {
                output.run(settings, |json| Command::Prune { before, json })
            }
            None => output.run(settings, |json| Command::History {
                request: HistoryRequest { item, before, limit, summaries_only: !json },
                json,
            }),
        }
    }
}

#[derive(Args)]
pub struct UndoCommand {
    /// Its number, as plm history prints it
    commit: u64,
    /// Say what would change, and write nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    output: OutputFlags,
}

impl UndoCommand {
    pub fn run(self, settings: &Settings) -> Result<()> {
        let Self { commit, dry_run, output } = self;
        output.run(settings, |json| Command::Undo { commit, dry_run, json })
    }
}
