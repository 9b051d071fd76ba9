//! Helpers for the tests of the Part 21 reader.

use crate::base::limits::Limits;
use crate::formats::ReadOptions;
use crate::model::draft::{Dataset, Notes};

/// Wraps the content of a data section in a whole file. The content starts in line 2.
pub fn file_with(data: &str) -> String {
    format!(
        "ISO-10303-21;HEADER;FILE_SCHEMA(('PDM_SCHEMA'));ENDSEC;DATA;\n{data}\nENDSEC;END-ISO-10303-21;\n"
    )
}

pub fn load(data: &str) -> (Dataset, Notes) {
    super::read(file_with(data).as_bytes(), &ReadOptions::new(&Limits::default())).unwrap().finish()
}
