//! ISO 10303-21 files of the PDM Schema, AP203, AP214 and AP242.

mod mapper;
mod mapping;
mod shape;
mod styling;
mod syntax;
#[cfg(test)]
mod testing;
mod write;

use super::ReadOptions;
use super::encoding::{self, Charset};
use crate::base::error::Result;
use crate::model::draft::Draft;
use mapper::Mapper;
use syntax::File;
pub use write::write;

/// A comment of this many bytes may stand before the signature.
const SNIFFED_BYTES: usize = 1 << 16;

/// Whether the bytes start as a Part 21 file does.
pub fn is_part21(bytes: &[u8]) -> bool {
    syntax::has_signature(&encoding::narrowed(&bytes[..bytes.len().min(SNIFFED_BYTES)]))
}

pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Draft> {
    let named = options.encoding.map(Charset::named).transpose()?;
    let charset = encoding::unicode_form(bytes).map(|_| Charset::UTF_8).or(named);
    let bytes = encoding::narrowed(bytes);
    let file = File::parse(&bytes, charset, options)?;
    let mut mapper = Mapper::new(&file);
    mapping::map(&mut mapper);
    let geometry = shape::map(&mut mapper);
    styling::map(&mut mapper, &geometry);
    Ok(mapper.finish())
}
