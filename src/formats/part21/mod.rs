//! ISO 10303-21 files of the PDM Schema, AP203, AP214 and AP242.

mod mapper;
mod mapping;
mod shape;
mod syntax;
#[cfg(test)]
mod testing;

use super::{ReadOptions, encoding};
use crate::draft::Draft;
use crate::error::Result;
use mapper::Mapper;
use syntax::File;

/// A comment of this many bytes may stand before the signature.
const SNIFFED_BYTES: usize = 1 << 16;

/// Whether the bytes start as a Part 21 file does.
pub fn is_part21(bytes: &[u8]) -> bool {
    syntax::has_signature(&encoding::narrowed(&bytes[..bytes.len().min(SNIFFED_BYTES)]))
}

pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Draft> {
    let bytes = encoding::narrowed(bytes);
    let file = File::parse(&bytes, options)?;
    let mut mapper = Mapper::new(&file);
    mapping::map(&mut mapper);
    Ok(mapper.finish())
}
