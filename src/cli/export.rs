//! `plm export`, which writes an item or the whole store to a file. The file appears only once it is complete.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use clap::Args;

use super::flags::{AsOfFlag, ExportFlags};
use super::remote::RemoteFlags;
use super::target::{Target, no_input};
use crate::base::disk;
use crate::base::error::{Error, Result};
use crate::base::text::printable;
use crate::server::commands::{self, Command};
use crate::service::settings::Settings;

#[derive(Args)]
pub struct ExportCommand {
    /// An item's id for all its versions, or ITEM_ID@VERSION for one
    item_id: Option<String>,
    /// The file to write. An earlier one stays until the new one is whole
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Keep extension types in a container, in place of their standard base types
    #[arg(long)]
    extensions: bool,
    #[command(flatten)]
    past: AsOfFlag,
    #[command(flatten)]
    options: ExportFlags,
    #[command(flatten)]
    remote: RemoteFlags,
}

impl ExportCommand {
    pub fn run(self, settings: &Settings) -> Result<()> {
        let Self { item_id, out: file, extensions, past, options, remote } = self;
        // Resolve links and refuse devices: the final rename would replace the link or the device itself.
        let path = file.canonicalize().unwrap_or_else(|_| file.clone());
        if path.exists() && !path.is_file() {
            return Err(Error::invalid("--out must name a regular file").at(file.display()));
        }
        let failed = |error| Error::server(error).at(file.display());
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let partial = builder.tempfile_in(disk::folder_of(&path)).map_err(failed)?;

        let mut out = BufWriter::new(partial.as_file());
        let command = past.apply(Command::Export { item_id, options: options.into(), extensions });
        Target::open(&remote, settings)?.run(&command, no_input(), &mut out)?;
        out.flush().map_err(failed)?;
        drop(out);
        let warnings = commands::export::take_warnings(partial.as_file()).map_err(failed)?;
        disk::persist_atomically(partial, &path).map_err(failed)?;
        for warning in warnings {
            writeln!(io::stderr(), "warning: {}", printable(&warning)).ok();
        }
        Ok(())
    }
}
