//! The output of an export: the file, then its warnings as JSON, then the length of that JSON in eight bytes.
//!
//! The warnings come last because they are known only at the end. This trailer also reveals output that was cut short.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

pub(super) fn append_warnings(warnings: &[String], out: &mut dyn Write) -> io::Result<()> {
    let json = serde_json::to_vec(warnings)?;
    out.write_all(&json)?;
    out.write_all(&(json.len() as u64).to_be_bytes())
}

/// Reads the warnings and cuts them off, so that only the exported file remains in `output`.
pub fn take_warnings(mut output: &File) -> io::Result<Vec<String>> {
    let mut length = [0; 8];
    let end = output.seek(SeekFrom::End(-8))?;
    output.read_exact(&mut length)?;
    let start = end.checked_sub(u64::from_be_bytes(length)).ok_or(io::ErrorKind::UnexpectedEof)?;
    output.seek(SeekFrom::Start(start))?;
    let warnings = serde_json::from_reader(io::BufReader::new(output.take(end - start)))?;
    output.set_len(start).map(|()| warnings)
}
