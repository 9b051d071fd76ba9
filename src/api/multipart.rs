//! Repacks the files of a form (RFC 7578) as a zip, in which an import finds them as in a folder.

use std::collections::BTreeSet;
use std::io::{self, Read, Write};

use memchr::memmem;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::error::{Error, Result};

const PIECE_BYTES: u64 = 64 << 10;
/// For the headers of one part.
const HEADER_BYTES: usize = 8 << 10;
const MOST_FILES: usize = 100_000;

/// Fields that are no files are passed over.
pub fn to_zip(content_type: &str, body: impl Read, out: impl Write) -> Result<()> {
    let boundary = parameter(content_type, "boundary").filter(|text| (1..=70).contains(&text.len()));
    let boundary = boundary.ok_or_else(|| Error::invalid("Content-Type names no boundary"))?;
    let delimiter = format!("\r\n--{boundary}");
    // The first boundary needs no line before it.
    let mut scanner = Scanner { body, held: b"\r\n".to_vec() };
    let (mut zip, mut names) = (ZipWriter::new_stream(out), BTreeSet::new());
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored).large_file(true);
    scanner.copy_until(&delimiter, &mut io::sink())?;
    while !scanner.comes_next(b"--")? {
        let Some(name) = file_name(&scanner.headers()?)? else {
            scanner.copy_until(&delimiter, &mut io::sink())?;
            continue;
        };
        if !names.insert(name.clone()) {
            return Err(Error::invalid(format_args!("two files have the name {name:?}")));
        }
        if names.len() > MOST_FILES {
            return Err(Error::invalid(format_args!("there are more than {MOST_FILES} files; send a zip")));
        }
        zip.start_file(name, options).map_err(Error::server)?;
        scanner.copy_until(&delimiter, &mut zip)?;
    }
    if names.is_empty() {
        return Err(Error::invalid("the form holds no file"));
    }
    zip.finish().map(drop).map_err(Error::server)
}

struct Scanner<R> {
    body: R,
    /// Read, and not yet handed on.
    held: Vec<u8>,
}

impl<R: Read> Scanner<R> {
    fn read_more(&mut self) -> Result<()> {
        match self.body.by_ref().take(PIECE_BYTES).read_to_end(&mut self.held).map_err(Error::server)? {
            0 => Err(Error::invalid("the form ends before its last boundary")),
            _ => Ok(()),
        }
    }

    fn comes_next(&mut self, bytes: &[u8]) -> Result<bool> {
        while self.held.len() < bytes.len() {
            self.read_more()?;
        }
        Ok(self.held.starts_with(bytes))
    }

    /// The mark itself is dropped.
    fn copy_until(&mut self, mark: &str, out: &mut impl Write) -> Result<()> {
        loop {
            let found = memmem::find(&self.held, mark.as_bytes());
            let end = found.unwrap_or(self.held.len().saturating_sub(mark.len()));
            out.write_all(&self.held[..end])
                .map_err(|error| Error::server(error).at("cannot store the upload"))?;
            self.held.drain(..found.map_or(end, |end| end + mark.len()));
            match found {
                Some(_) => return Ok(()),
                None => self.read_more()?,
            }
        }
    }

    fn headers(&mut self) -> Result<String> {
        loop {
            if let Some(end) = memmem::find(&self.held[..self.held.len().min(HEADER_BYTES)], b"\r\n\r\n") {
                return Ok(String::from_utf8_lossy(self.held.drain(..end + 4).as_slice()).into_owned());
            }
            if self.held.len() >= HEADER_BYTES {
                return Err(Error::invalid("the headers of a part of the form are too long"));
            }
            self.read_more()?;
        }
    }
}

/// A relative path without `..`, if the part is a file.
fn file_name(headers: &str) -> Result<Option<String>> {
    let mut fields = headers.lines().filter_map(|line| line.split_once(':'));
    let disposition = fields.find(|(name, _)| name.eq_ignore_ascii_case("content-disposition"));
    let Some(given) =
        disposition.and_then(|(_, value)| parameter(value, "filename")).filter(|name| !name.is_empty())
    else {
        return Ok(None);
    };
    // This is how browsers write a quote.
    let given = given.replace("%22", "\"");
    let names = Vec::from_iter(given.split(['/', '\\']).filter(|name| !matches!(*name, "" | ".")));
    if names.is_empty() || names.contains(&"..") || given.contains(char::is_control) {
        return Err(Error::invalid(format_args!("{given:?} is not a name for a file")));
    }
    Ok(Some(names.join("/")))
}

/// The value of `; name=value` or `; name="value"` in a header.
fn parameter<'a>(header: &'a str, name: &str) -> Option<&'a str> {
    let mut is_quoted = false;
    let pieces = header.split(|letter| {
        is_quoted ^= letter == '"';
        letter == ';' && !is_quoted
    });
    let mut pairs = pieces.filter_map(|piece| piece.split_once('='));
    pairs
        .find(|(key, _)| key.trim().eq_ignore_ascii_case(name))
        .map(|(_, value)| value.trim().trim_matches('"'))
}
