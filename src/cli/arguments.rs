//! The commands and their flags. The doc comments here are the help text.

use std::path::PathBuf;

use clap::builder::NonEmptyStringValueParser;
use clap::{Args, Parser, Subcommand};

use super::conformance::ConformanceCommand;
use super::diff::DiffCommand;
use super::export::ExportCommand;
use super::flags::{AsOfFlag, ConditionFlags, ImpactFlags, LogFlags, RegionFlags, default_name, one_of};
use super::history::{HistoryCommand, UndoCommand};
use super::remote::RemoteFlags;
use super::sources::{ProjectCommand, SourceCommand};
use super::subscription::SubscriptionCommand;
use super::user::UserCommand;
use crate::service::import::{ConflictMode, ImportOptions};
use crate::service::settings::ServerSettings;

/// Loads STEP files and answers OMG PLM Services queries
#[derive(Parser)]
#[command(name = "plm", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub call: CliCommand,
    /// The folder of the store [default: plm-data]
    #[arg(long, global = true, value_name = "DIR", help_heading = "Settings")]
    pub data: Option<PathBuf>,
    /// A PostgreSQL database in place of that folder: postgres://USER@HOST/DATABASE
    #[arg(long, global = true, value_name = "URL", help_heading = "Settings")]
    pub store: Option<String>,
    /// A file of settings; config/plm.toml describes them
    #[arg(long, global = true, value_name = "FILE", env = "PLM_CONFIG", help_heading = "Settings")]
    pub config: Option<PathBuf>,
}

#[derive(Subcommand)]
pub enum CliCommand {
    /// Load files, then answer SOAP requests
    Serve {
        #[arg(value_name = "FILE|DIR")]
        files: Vec<PathBuf>,
        #[command(flatten)]
        listening: ListenFlags,
        #[command(flatten)]
        loading: ImportFlags,
    },
    /// Load files into the store, as one commit
    Import {
        #[arg(value_name = "FILE|DIR", required = true)]
        files: Vec<PathBuf>,
        #[command(flatten)]
        loading: ImportFlags,
        /// Compare with the store, and write nothing
        #[arg(long)]
        dry_run: bool,
        /// Print the whole report as JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        remote: RemoteFlags,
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
        #[command(flatten)]
        past: AsOfFlag,
        #[command(flatten)]
        conditions: ConditionFlags,
        #[command(flatten)]
        remote: RemoteFlags,
    },
    /// Compare two versions or configurations of a structure, stored or in files
    Diff(Box<DiffCommand>),
    /// Print the assemblies, documents and open changes that a change affects
    Impact {
        #[command(flatten)]
        request: ImpactFlags,
        /// Print JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        past: AsOfFlag,
        #[command(flatten)]
        remote: RemoteFlags,
    },
    /// Find the parts that lie near a part or in a box
    Space {
        /// The id of the assembly to search [default: every top-level one]
        assembly: Option<String>,
        #[command(flatten)]
        region: RegionFlags,
        /// Search only this many levels
        #[arg(long, value_name = "N")]
        depth: Option<usize>,
        /// Print JSON, with placements and boxes
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        past: AsOfFlag,
        #[command(flatten)]
        remote: RemoteFlags,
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
        #[command(flatten)]
        past: AsOfFlag,
        #[command(flatten)]
        remote: RemoteFlags,
    },
    /// Write an item with its structure, or all that the store holds, to a file
    Export(ExportCommand),
    /// Watch objects, and see what has changed in them
    #[command(subcommand)]
    Subscription(SubscriptionCommand),
    /// Manage users, their rights and their API tokens
    #[command(subcommand)]
    User(UserCommand),
    /// Print the commits, newest first, or what they have changed in an item
    History(HistoryCommand),
    /// Take a commit back, by a new commit
    Undo(UndoCommand),
    /// List or remove imported files
    #[command(subcommand)]
    Source(SourceCommand),
    /// List or remove projects
    #[command(subcommand)]
    Project(ProjectCommand),
    /// Print the audit trail: who logged in, changed or fetched what
    Log {
        #[command(flatten)]
        filter: LogFlags,
        /// Print one JSON object per line
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        remote: RemoteFlags,
    },
    /// Write the objects, history, files, users and audit trail to one file
    Backup {
        file: PathBuf,
        #[command(flatten)]
        remote: RemoteFlags,
    },
    /// Make a new store from a backup
    Restore { file: PathBuf },
    /// Verify the store's checksums, and every object against the model
    Check {
        #[command(flatten)]
        remote: RemoteFlags,
    },
    /// Test a PLM Services endpoint, of this server or another
    Conformance(ConformanceCommand),
    /// Print the script that lets a shell complete these commands
    Completions { shell: clap_complete::Shell },
    /// Print the manual page, in roff
    Man,
}

// The flags that `plm import` and `plm serve` share for loading files.
#[derive(Args)]
pub struct ImportFlags {
    /// The project that the objects belong to [default: default, or the only one that the user may create in]
    #[arg(long, value_name = "NAME", value_parser = NonEmptyStringValueParser::new())]
    project: Option<String>,
    /// What to do when a file gives a stored version other children or another extent
    #[arg(long, value_name = "MODE", value_parser = one_of::<ConflictMode>())]
    #[arg(default_value = default_name::<ConflictMode>())]
    on_conflict: ConflictMode,
    /// The encoding of text that does not declare one, such as windows-1251, gbk or cp850
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
}

impl ImportFlags {
    pub fn into_options(self, dry_run: bool) -> ImportOptions {
        ImportOptions {
            project: self.project,
            on_conflict: self.on_conflict,
            encoding: self.encoding,
            dry_run,
        }
    }
}

// The flags of `plm serve` that override the server's settings.
#[derive(Args)]
pub struct ListenFlags {
    /// Port 0 picks a free one [default: 127.0.0.1:8080]
    #[arg(long, value_name = "HOST:PORT")]
    listen: Option<String>,
    /// Serve HTTPS with this chain of certificates, in PEM
    #[arg(long, value_name = "FILE")]
    tls_certificate: Option<PathBuf>,
    /// The private key of the certificate, in PEM
    #[arg(long, value_name = "FILE")]
    tls_key: Option<PathBuf>,
}

impl ListenFlags {
    pub fn apply_to(self, settings: &mut ServerSettings) {
        if let Some(listen) = self.listen {
            settings.listen = listen;
        }
        settings.tls_certificate = self.tls_certificate.or(settings.tls_certificate.take());
        settings.tls_key = self.tls_key.or(settings.tls_key.take());
    }
}
