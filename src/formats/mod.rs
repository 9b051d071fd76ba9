//! The file formats: readers that turn bytes into a draft, and writers that turn a selection into bytes.
//!
//! This layer must not know the store, users or HTTP. An import calls `detect::read`, which picks the reader. An
//! export calls the writer of its format.
//!
//! - `part21`: STEP text files (ISO 10303-21).
//! - `ap242`: AP242 XML files.
//! - `container`: `PLM_container` XML, the format of PLM Services itself.
//! - `csv`: bills of materials for spreadsheets.
//! - `package`: a zip of a container and the content of its files.
//! - `detect`: tells which format a file has.
//! - `archive`, `encoding`, `xml`: gzip and zip, character encodings, and the XML parser.

pub mod ap242;
pub mod archive;
pub mod container;
pub mod csv;
pub mod detect;
pub mod encoding;
pub mod package;
pub mod part21;
pub mod xml;

use crate::base::bytes::Bytes;
use crate::base::limits::Limits;

/// The settings and callbacks that every reader is given besides the file's bytes.
#[derive(Clone, Copy)]
pub struct ReadOptions<'a> {
    pub limits: &'a Limits,
    /// Overrides the guess for text whose encoding the file does not declare.
    pub encoding: Option<&'a str>,
    /// Called now and then with the number of bytes read so far.
    pub progress: &'a (dyn Fn(u64) + Sync),
    /// Returns the bytes of another file that this one names. AP242 XML needs it to look up an object that it
    /// refers to only by a uuid.
    pub read_linked_file: &'a dyn Fn(&str) -> Option<Bytes>,
}

impl<'a> ReadOptions<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        Self { limits, encoding: None, progress: &|_| {}, read_linked_file: &|_| None }
    }
}
