//! gzip and zip, within the limit on what a file may inflate to.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

use super::detect::{self, SNIFFED_BYTES};
use crate::disk::Seekable;
use crate::error::{Error, Result};
use crate::limits::Limits;

pub fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1f, 0x8b])
}

pub fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

/// As much of a gzipped file's start as tells its format.
pub fn gunzip_start(bytes: &[u8]) -> Vec<u8> {
    read_start(MultiGzDecoder::new(bytes))
}

pub fn gunzip(bytes: &[u8], limits: &Limits) -> Result<Vec<u8>> {
    let start = gunzip_start(bytes);
    if start.len() == SNIFFED_BYTES && !detect::is_product_data(&start) {
        return Err(detect::foreign(&start));
    }
    read_within(MultiGzDecoder::new(bytes), 0, limits)
}

/// What can be read of the start, even if the rest is missing.
pub fn read_start(reader: impl Read) -> Vec<u8> {
    let mut start = Vec::new();
    reader.take(SNIFFED_BYTES as u64).read_to_end(&mut start).ok();
    start
}

/// Reads to the end, unless that and the bytes already `used` come to more than the limit.
fn read_within(reader: impl Read, used: u64, limits: &Limits) -> Result<Vec<u8>> {
    let allowed = limits.import_bytes.saturating_sub(used);
    let mut bytes = Vec::new();
    let outcome = reader.take(allowed.saturating_add(1)).read_to_end(&mut bytes);
    outcome.map_err(|error| Error::invalid(format_args!("the archive is truncated or damaged: {error}")))?;
    check_size(used + bytes.len() as u64, limits)?;
    Ok(bytes)
}

pub fn check_size(bytes: u64, limits: &Limits) -> Result<()> {
    if bytes > limits.import_bytes {
        return Err(Error::limit("the file has too many bytes", "import_bytes", limits.import_bytes));
    }
    Ok(())
}

/// Members are only ever read into memory, so their names cannot reach the disk.
pub struct Zip {
    archive: ZipArchive<Box<dyn Seekable>>,
    /// Each member's index, and its size once it has been read.
    members: BTreeMap<PathBuf, (usize, u64)>,
    inflated: u64,
}

impl Zip {
    pub fn open(reader: Box<dyn Seekable>) -> Result<Self> {
        let archive = ZipArchive::new(reader).map_err(damaged)?;
        let names = (0..archive.len())
            .filter_map(|index| Some((archive.name_for_index(index)?.ok()?.replace('\\', "/"), index)));
        // The Finder adds a shadow of each file.
        let files = names.filter(|(name, _)| !name.ends_with('/') && !name.starts_with("__MACOSX/"));
        let members = files.map(|(name, index)| (name.into(), (index, 0))).collect();
        Ok(Self { archive, members, inflated: 0 })
    }

    pub fn members(&self) -> impl Iterator<Item = &Path> {
        self.members.keys().map(PathBuf::as_path)
    }

    pub fn has(&self, name: &Path) -> bool {
        self.members.contains_key(name)
    }

    pub fn read_start(&mut self, name: &Path) -> Vec<u8> {
        let member = self.members.get(name).and_then(|&(index, _)| self.archive.by_index(index).ok());
        member.map(read_start).unwrap_or_default()
    }

    /// The limit holds for all members together.
    pub fn read(&mut self, name: &Path, limits: &Limits) -> Result<Vec<u8>> {
        let (index, size) =
            self.members.get_mut(name).ok_or_else(|| Error::invalid("the archive has no such file"))?;
        let others = self.inflated - *size;
        let member = self.archive.by_index(*index).map_err(damaged)?;
        check_size(others.saturating_add(member.size()), limits)?;
        let bytes = read_within(member, others, limits)?;
        *size = bytes.len() as u64;
        self.inflated = others + *size;
        Ok(bytes)
    }
}

fn damaged(error: zip::result::ZipError) -> Error {
    Error::invalid(format_args!("the zip archive cannot be read: {error}"))
}
