//! The audit trail of a data folder: an append-only file with one checksummed entry per line.
//!
//! No entry is ever outdated. So the trail is kept outside the database, where it slows neither a start nor a
//! compaction.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;

use super::head::Tip;
use super::{damaged, failed};
use crate::base::error::Result;
use crate::store::Pages;

/// The length of the checksum at the start of a line: eight hexadecimal digits and a blank.
const PREFIX_BYTES: usize = 9;

/// The audit file, open for appending.
pub struct Trail(File);

impl Trail {
    /// Opens or creates the file, and cuts off what lies past `position`.
    pub fn open(path: &Path, tip: Tip) -> Result<Self> {
        let file = File::options().write(true).create(true).truncate(false).open(path).map_err(failed)?;
        let length = file.metadata().map_err(failed)?.len();
        if length < tip.length {
            return Err(damaged("its audit trail is cut short"));
        } else if length > tip.length {
            file.set_len(tip.length).map_err(failed)?;
        }
        Ok(Self(file))
    }

    /// Writes entries at `position`, durably, and returns the new end.
    pub fn append(&mut self, mut tip: Tip, entries: Pages) -> io::Result<Tip> {
        self.0.seek(SeekFrom::Start(tip.length))?;
        let mut out = BufWriter::new(&self.0);
        for entry in entries {
            tip = after(tip, &entry);
            out.write_all(&line(tip, &entry))?;
        }
        out.flush()?;
        self.0.sync_data().map(|()| tip)
    }

    /// Visits and verifies the entries before `end`. Those never change, so this needs no lock.
    pub fn read(path: &Path, end: Tip, visit: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let mut lines = BufReader::new(File::open(path).map_err(failed)?.take(end.length));
        let (mut tip, mut found, mut number) = (Tip::default(), Vec::new(), 0u64);
        while tip != end {
            found.clear();
            lines.read_until(b'\n', &mut found).map_err(failed)?;
            let entry = found.get(PREFIX_BYTES..found.len().saturating_sub(1)).unwrap_or_default();
            (tip, number) = (after(tip, entry), number + 1);
            if found != line(tip, entry) {
                return Err(damaged(format_args!("line {number} of its audit trail fails its checksum")));
            }
            visit(entry)?;
        }
        Ok(())
    }
}

fn after(tip: Tip, entry: &[u8]) -> Tip {
    tip.after(entry, (PREFIX_BYTES + entry.len() + 1) as u64)
}

fn line(tip: Tip, entry: &[u8]) -> Vec<u8> {
    [format!("{:08x} ", tip.checksum).as_bytes(), entry, b"\n"].concat()
}
