//! The commands and their flags. The comments here are the help text.

use std::path::PathBuf;

use clap::builder::NonEmptyStringValueParser;
use clap::{Args, Parser, Subcommand};

use super::conformance::Conformance;
use crate::import::{ConflictMode, DEFAULT_PROJECT, Options};

/// Loads STEP files and answers OMG PLM Services queries
#[derive(Parser)]
#[command(name = "plm", version, propagate_version = false)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// The folder of the store [default: plm-data]
    #[arg(long, global = true, value_name = "DIR", help_heading = "Settings")]
    pub data: Option<PathBuf>,
    /// A file of settings; config/plm.toml describes them
    #[arg(long, global = true, value_name = "FILE", env = "PLM_CONFIG", help_heading = "Settings")]
    pub config: Option<PathBuf>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Load files, then answer SOAP requests
    Serve {
        #[arg(value_name = "FILE|DIR")]
        files: Vec<PathBuf>,
        /// Port 0 picks a free one [default: 127.0.0.1:8080]
        #[arg(long, value_name = "HOST:PORT")]
        listen: Option<String>,
        #[command(flatten)]
        loading: Loading,
    },
    /// Load files into the store, as one commit
    Import {
        #[arg(value_name = "FILE|DIR", required = true)]
        files: Vec<PathBuf>,
        #[command(flatten)]
        loading: Loading,
        /// Compare with the store, and write nothing
        #[arg(long)]
        dry_run: bool,
        /// Print the whole report as JSON
        #[arg(long)]
        json: bool,
    },
    /// Print the structure of an item, or of every top-level item
    Tree {
        item_id: Option<String>,
        /// Go up to where it is used
        #[arg(long)]
        up: bool,
        /// Show only this many levels
        #[arg(long, value_name = "N")]
        depth: Option<usize>,
        /// Print JSON, with placements and boxes
        #[arg(long)]
        json: bool,
    },
    /// Run a query, and print the container
    Query {
        /// A SOAP request, or just its query element; - is standard input
        #[arg(required_unless_present = "xpath")]
        file: Option<PathBuf>,
        /// An XPath 1.0 expression over the container
        #[arg(long, value_name = "EXPR", conflicts_with = "file")]
        xpath: Option<String>,
        /// Print extension types too, in place of their standard base types
        #[arg(long)]
        extensions: bool,
    },
    /// Test a PLM Services endpoint, of this server or another
    Conformance(Conformance),
}

#[derive(Args)]
pub struct Loading {
    /// The project that the objects belong to
    #[arg(long, value_name = "NAME", default_value = DEFAULT_PROJECT, value_parser = NonEmptyStringValueParser::new())]
    project: String,
    /// What to do when a file gives a stored version other children or another extent
    #[arg(long, value_name = "MODE", value_enum, default_value_t)]
    on_conflict: ConflictMode,
    /// The encoding of text that does not declare one, such as windows-1251, gbk or cp850
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
}

impl Loading {
    pub fn into_options(self, dry_run: bool) -> Options {
        Options { project: self.project, on_conflict: self.on_conflict, encoding: self.encoding, dry_run }
    }
}
