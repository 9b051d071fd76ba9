//! `plm subscription`, which edits a user's list of watched objects and prints their changes.

use clap::{Args, Subcommand};

use super::remote::Remote;
use super::show;
use super::target::{Target, no_input};
use crate::base::error::Result;
use crate::server::commands::Command;
use crate::service::settings::Settings;
use crate::service::subscriptions::Request;

#[derive(Subcommand)]
pub enum SubscriptionCommand {
    /// Watch objects for changes
    Add(Objects),
    /// Stop watching objects
    Remove(Objects),
    /// Print the subscriptions, and what has changed since each was last confirmed
    List(Output),
    /// Print the changes, and take them as seen. Deleted objects leave the list
    Confirm {
        /// A uid, ITEM_ID or ITEM_ID@VERSION
        #[arg(value_name = "OBJECT", required_unless_present = "all")]
        names: Vec<String>,
        /// Confirm the whole list
        #[arg(long, conflicts_with = "names")]
        all: bool,
        #[command(flatten)]
        output: Output,
    },
}

#[derive(Args)]
pub struct Objects {
    /// A uid, ITEM_ID or ITEM_ID@VERSION
    #[arg(value_name = "OBJECT", required = true)]
    names: Vec<String>,
    #[command(flatten)]
    output: Output,
}

#[derive(Args)]
pub struct Output {
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    remote: Remote,
}

impl SubscriptionCommand {
    pub fn run(self, settings: &Settings) -> Result<()> {
        let (request, Output { json, remote }) = match self {
            Self::Add(Objects { names, output }) => (Request::Add(names), output),
            Self::Remove(Objects { names, output }) => (Request::Remove(names), output),
            Self::List(output) => (Request::List, output),
            Self::Confirm { all: true, output, .. } => (Request::ConfirmAll, output),
            Self::Confirm { names, output, .. } => (Request::Confirm(names), output),
        };
        show(&Target::open(&remote, settings)?, &Command::Subscriptions { request, json }, no_input())
    }
}
