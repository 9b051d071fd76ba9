//! Readers for gzip and zip that limit the unpacked size, so that a small archive cannot fill the memory.

use std::collections::BTreeMap;
use std::io::{ErrorKind, Read, SeekFrom};
use std::path::{Path, PathBuf};

use flate2::bufread::MultiGzDecoder;
use zip::ZipArchive;

use super::detect::{self, SNIFFED_BYTES};
use crate::base::bytes::Bytes;
use crate::base::disk::Seekable;
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;

/// How many bytes are unpacked between two checks of the limits. Up to this size, any ratio is allowed.
const CHUNK_BYTES: u64 = 16 << 20;

pub fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1f, 0x8b])
}

pub fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

/// Unpacks just enough of a gzipped file to tell its format.
pub fn gunzip_start(bytes: &[u8]) -> Vec<u8> {
    read_start(MultiGzDecoder::new(bytes))
}

/// Unpacks a gzipped file. A large one is refused early if its start is not product data.
pub fn gunzip(bytes: &[u8], limits: &Limits) -> Result<Bytes> {
    let start = gunzip_start(bytes);
    if start.len() == SNIFFED_BYTES && !detect::is_product_data(&start) {
        return Err(detect::unknown_format_error(&start));
    }
    let (mut decoder, mut inflated) = (MultiGzDecoder::new(bytes), 0);
    Bytes::gather(|held| {
        let count = read_chunk(&mut decoder, held)?;
        inflated += count;
        check_size(inflated, limits)?;
        // Compare with the packed bytes read so far, so that a decompression bomb is stopped early.
        check_ratio(inflated, (bytes.len() - decoder.get_ref().len()) as u64, limits).map(|()| count > 0)
    })
}

/// Reads enough bytes to tell a file's format. After an error, returns what was read until then.
pub fn read_start(reader: impl Read) -> Vec<u8> {
    let mut start = Vec::new();
    reader.take(SNIFFED_BYTES as u64).read_to_end(&mut start).ok();
    start
}

/// Appends the next chunk to `bytes`, and returns its length.
fn read_chunk(reader: impl Read, bytes: &mut Vec<u8>) -> Result<u64> {
    reader.take(CHUNK_BYTES).read_to_end(bytes).map(|count| count as u64).map_err(|error| {
        match error.kind() {
            ErrorKind::OutOfMemory => {
                Error::server_with_public_message("there is not enough memory to unpack the archive")
            }
            _ => Error::invalid(format_args!("the archive is truncated or damaged: {error}")),
        }
    })
}

/// Refuses a decompression bomb. Product data packs to about a tenth of its size, and a bomb to a thousandth.
fn check_ratio(inflated: u64, packed: u64, limits: &Limits) -> Result<()> {
    if inflated > CHUNK_BYTES.max(packed.saturating_mul(limits.inflation_ratio)) {
        let what = "the archive unpacks to too many times its size";
        return Err(Error::limit(what, "inflation_ratio", limits.inflation_ratio));
    }
    Ok(())
}

/// Refuses a file that is larger than the limit `import_bytes`.
pub fn check_size(bytes: u64, limits: &Limits) -> Result<()> {
    if bytes > limits.import_bytes {
        return Err(Error::limit("the file has too many bytes", "import_bytes", limits.import_bytes));
    }
    Ok(())
}

/// An open zip archive. Its members are never unpacked under their own names, so a name such as `../x` cannot
/// reach the disk.
pub struct Zip {
    archive: ZipArchive<Box<dyn Seekable>>,
    /// Each member's index in the archive, and its unpacked size once it has been read.
    members: BTreeMap<PathBuf, (usize, u64)>,
    /// The total unpacked size of the members read so far.
    unpacked_bytes: u64,
    /// The size of the whole archive. The members' own packed sizes are not used: they may overlap or be false.
    packed_bytes: u64,
}

impl Zip {
    pub fn open(mut reader: Box<dyn Seekable>) -> Result<Self> {
        let packed = reader.seek(SeekFrom::End(0)).map_err(|error| damaged(error.into()))?;
        let archive = ZipArchive::new(reader).map_err(damaged)?;
        let names = (0..archive.len())
            .filter_map(|index| Some((archive.name_for_index(index)?.ok()?.replace('\\', "/"), index)));
        // The macOS Finder adds a metadata file under `__MACOSX/` for each file.
        let files = names.filter(|(name, _)| !name.ends_with('/') && !name.starts_with("__MACOSX/"));
        let members = files.map(|(name, index)| (name.into(), (index, 0))).collect();
        Ok(Self { archive, members, unpacked_bytes: 0, packed_bytes: packed })
    }

    pub fn members(&self) -> impl Iterator<Item = &Path> {
        self.members.keys().map(PathBuf::as_path)
    }

    pub fn contains(&self, name: &Path) -> bool {
        self.members.contains_key(name)
    }

    /// Unpacks just enough of a member to tell its format. Returns nothing if it cannot be read.
    pub fn read_start(&mut self, name: &Path) -> Vec<u8> {
        let member = self.members.get(name).and_then(|&(index, _)| self.archive.by_index(index).ok());
        member.map(read_start).unwrap_or_default()
    }

    /// Unpacks one member. The limits apply to all members together, and one that is read twice counts once.
    pub fn read(&mut self, name: &Path, limits: &Limits) -> Result<Bytes> {
        let (index, size) =
            self.members.get_mut(name).ok_or_else(|| Error::invalid("the archive has no such file"))?;
        let others = self.unpacked_bytes - *size;
        let member = self.archive.by_index(*index).map_err(damaged)?;
        let stated = member.size();
        check_size(others.saturating_add(stated), limits)?;
        check_ratio(others.saturating_add(stated), self.packed_bytes, limits)?;
        let mut member = member.take(stated.saturating_add(1));
        let bytes = Bytes::gather(|held| Ok(read_chunk(&mut member, held)? > 0))?;
        if bytes.len() as u64 > stated {
            return Err(Error::invalid("the archive is damaged: a file in it is larger than it says"));
        }
        *size = bytes.len() as u64;
        self.unpacked_bytes = others + *size;
        Ok(bytes)
    }
}

fn damaged(error: zip::result::ZipError) -> Error {
    Error::invalid(format_args!("the zip archive cannot be read: {error}"))
}
