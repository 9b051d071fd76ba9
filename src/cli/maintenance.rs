//! The maintenance commands: `plm backup`, `plm restore` and `plm check`.

use std::io::{BufWriter, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use super::print;
use super::target::{Target, no_input};
use crate::base::disk;
use crate::base::error::{Error, Result};
use crate::base::text::{pluralize, printable};
use crate::server::commands::Command;
use crate::service::settings::Settings;
use crate::service::{self, StoreCheckReport};

/// Writes a backup to `file`. An earlier one of the same name stays until the new one is complete.
pub fn backup(target: &Target, file: &Path) -> Result<()> {
    let failed = |error| Error::server(error).at(file.display());
    let partial = NamedTempFile::new_in(disk::folder_of(file)).map_err(failed)?;
    let mut out = BufWriter::new(partial.as_file());
    target.run(&Command::Backup, no_input(), &mut out)?;
    out.flush().map_err(failed)?;
    drop(out);
    disk::persist_atomically(partial, file).map_err(failed)
}

pub fn restore(file: &Path, settings: &Settings) -> Result<()> {
    let place = settings.store_location();
    let objects = service::restore(file, place)?;
    print(|out| writeln!(out, "restored {} into {place}", pluralize(objects, "object", "objects")))
}

pub fn check(target: &Target) -> Result<()> {
    let StoreCheckReport { objects, contents, events, commits, faults, warnings } =
        target.run_for_json(&Command::Check, no_input())?;
    print(|out| {
        warnings.iter().try_for_each(|warning| writeln!(out, "warning: {}", printable(warning)))?;
        faults.iter().try_for_each(|fault| writeln!(out, "fault: {}", printable(fault)))?;
        let counts = [
            pluralize(objects, "object", "objects"),
            pluralize(commits as usize, "commit", "commits"),
            pluralize(contents, "file", "files"),
            pluralize(events, "audit entry", "audit entries"),
        ];
        writeln!(out, "checked {}: {}", counts.join(", "), pluralize(faults.len(), "fault", "faults"))
    })?;
    if faults.is_empty() { Ok(()) } else { Err(Error::server("the store is damaged")) }
}
