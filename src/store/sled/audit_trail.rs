//! The audit trail of a data folder: an append-only file with one checksummed entry per line.
//!
//! No entry is ever outdated. So the trail is kept outside the database, where it slows neither a start nor a
//! compaction.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;

use super::head::LogEnd;
use super::{damaged, server_error};
use crate::base::error::Result;
use crate::store::Blocks;

/// The length of the checksum at the start of a line: eight hexadecimal digits and a blank.
const PREFIX_BYTES: usize = 9;

/// The audit file, open for appending.
pub struct AuditTrail(File);

impl AuditTrail {
    /// Opens or creates the file, and cuts off what lies past `position`.
    pub fn open(path: &Path, position: LogEnd) -> Result<Self> {
        let file =
            File::options().write(true).create(true).truncate(false).open(path).map_err(server_error)?;
        let length = file.metadata().map_err(server_error)?.len();
        if length < position.length {
            return Err(damaged("its audit trail is cut short"));
        } else if length > position.length {
            file.set_len(position.length).map_err(server_error)?;
        }
        Ok(Self(file))
    }

    /// Writes entries at `position`, durably, and returns the new end.
    pub fn append(&mut self, mut position: LogEnd, entries: Blocks) -> io::Result<LogEnd> {
        self.0.seek(SeekFrom::Start(position.length))?;
        let mut out = BufWriter::new(&self.0);
        for entry in entries {
            position = end_after_entry(position, &entry);
            out.write_all(&format_line(position, &entry))?;
        }
        out.flush()?;
        self.0.sync_data().map(|()| position)
    }

    /// Visits and verifies the entries before `end`. Those never change, so this needs no lock.
    pub fn read(path: &Path, end: LogEnd, visit: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let mut lines = BufReader::new(File::open(path).map_err(server_error)?.take(end.length));
        let (mut position, mut found, mut number) = (LogEnd::default(), Vec::new(), 0u64);
        while position != end {
            found.clear();
            lines.read_until(b'\n', &mut found).map_err(server_error)?;
            let entry = found.get(PREFIX_BYTES..found.len().saturating_sub(1)).unwrap_or_default();
            (position, number) = (end_after_entry(position, entry), number + 1);
            if found != format_line(position, entry) {
                return Err(damaged(format_args!("line {number} of its audit trail fails its checksum")));
            }
            visit(entry)?;
        }
        Ok(())
    }
}

fn end_after_entry(position: LogEnd, entry: &[u8]) -> LogEnd {
    position.extended_by(entry, (PREFIX_BYTES + entry.len() + 1) as u64)
}

fn format_line(position: LogEnd, entry: &[u8]) -> Vec<u8> {
    [format!("{:08x} ", position.checksum).as_bytes(), entry, b"\n"].concat()
}
