//! The reader and writer of STEP Part 21 files (ISO 10303-21) in the PDM Schema, AP203, AP214 and AP242.
//!
//! [`read`] runs the first four of these in order:
//!
//! - `syntax` parses the file and indexes its entities.
//! - `mapping` turns product data into objects of the model.
//! - `shape` adds placements, geometric models and bounding boxes.
//! - `styling` adds colours, visibility, layers and groups.
//! - `mapper` holds the state that `mapping`, `shape` and `styling` share.
//! - `write` turns objects back into a file.
//!
//! In these modules, "usage guide" means the Usage Guide for the STEP PDM Schema. Names in lower case, such as
//! `product_definition`, are STEP's. Names with a capital, such as `Item_version`, are the model's.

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
use syntax::StepFile;
pub use write::write;

/// How many bytes are searched for the signature `ISO-10303-21`, which may follow a long comment.
const SNIFFED_BYTES: usize = 1 << 16;

/// Whether the bytes start as a Part 21 file does.
pub fn is_part21(bytes: &[u8]) -> bool {
    syntax::has_signature(&encoding::strip_bom_and_convert_utf16(&bytes[..bytes.len().min(SNIFFED_BYTES)]))
}

/// Reads a file into a draft. Damaged entities give warnings in the draft, and the rest of the file is still read.
pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Draft> {
    let named = options.encoding.map(Charset::named).transpose()?;
    let charset = encoding::detect_unicode(bytes).map(|_| Charset::UTF_8).or(named);
    let bytes = encoding::strip_bom_and_convert_utf16(bytes);
    let file = StepFile::parse(&bytes, charset, options)?;
    let mut mapper = Mapper::new(&file);
    mapping::map(&mut mapper);
    let geometry = shape::map(&mut mapper);
    styling::map(&mut mapper, &geometry);
    Ok(mapper.finish())
}
