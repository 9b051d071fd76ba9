//! `plm subscription`, which edits a user's list of watched objects and prints their changes.

use clap::{Args, Subcommand};

use super::flags::OutputFlags;
use crate::base::error::Result;
use crate::server::commands::Command;
use crate::service::settings::Settings;
use crate::service::subscriptions::Request;

#[derive(Subcommand)]
pub enum SubscriptionCommand {
    /// Watch objects for changes
    Add(ObjectArguments),
    /// Stop watching objects
    Remove(ObjectArguments),
    /// Print the subscriptions, and what has changed since each was last confirmed
    List(OutputFlags),
    /// Print the changes, and take them as seen. Deleted objects leave the list
    Confirm {
        /// A uid, ITEM_ID or ITEM_ID@VERSION
        #[arg(value_name = "OBJECT", required_unless_present = "all")]
        names: Vec<String>,
        /// Confirm the whole list
        #[arg(long, conflicts_with = "names")]
        all: bool,
        #[command(flatten)]
        output: OutputFlags,
    },
}

#[derive(Args)]
pub struct ObjectArguments {
    /// A uid, ITEM_ID or ITEM_ID@VERSION
    #[arg(value_name = "OBJECT", required = true)]
    names: Vec<String>,
    #[command(flatten)]
    output: OutputFlags,
}

impl SubscriptionCommand {
    pub fn run(self, settings: &Settings) -> Result<()> {
        let (request, output) = match self {
            Self::Add(ObjectArguments { names, output }) => (Request::Add(names), output),
            Self::Remove(ObjectArguments { names, output }) => (Request::Remove(names), output),
            Self::List(output) => (Request::List, output),
            Self::Confirm { all: true, output, .. } => (Request::ConfirmAll, output),
            Self::Confirm { names, output, .. } => (Request::Confirm(names), output),
        };
        output.run(settings, |json| Command::Subscriptions { request, json })
    }
}
