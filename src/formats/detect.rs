//! Format detection: picks the reader for a file by its content, never by its name.

use super::xml::{self, Document};
use super::{ReadOptions, ap242, container, encoding, part21};
use crate::base::error::{Error, Result};
use crate::model::draft::Draft;

/// This much of a file's start is enough to tell its format.
pub const SNIFFED_BYTES: usize = 1 << 16;

/// Whether these bytes are the start of a Part 21, AP242 XML or container file.
pub fn is_product_data(bytes: &[u8]) -> bool {
    let start = &bytes[..bytes.len().min(SNIFFED_BYTES)];
    let has_root = |name: &str| {
        let text = encoding::strip_bom_and_convert_utf16(start);
        let mut found = memchr::memmem::find_iter(&text, name);
        found.any(|at| matches!(text[..at].last(), Some(b'<' | b':')))
    };
    part21::is_part21(start) || xml::is_xml(start) && (has_root("Uos") || has_root("PLM_container"))
}

/// Reads a file in any format that holds product data. Returns its objects and the name of the format.
pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<(Draft, &'static str)> {
    if part21::is_part21(bytes) {
        return Ok((part21::read(bytes, options)?, "ISO 10303-21"));
    }
    if !xml::is_xml(bytes) {
        return Err(unknown_format_error(bytes));
    }
    let document = Document::from_file(bytes, *options)?;
    if ap242::is_ap242(&document) {
        return Ok((ap242::read(&document, *options)?, "AP242 XML"));
    }
    let root = document.root();
    if !container::is_container(root) {
        return Err(root.error(format_args!(
            "the root element is {}, where AP242 XML has Uos and a container has PLM_container",
            root.name()
        )));
    }
    let mut draft = container::to_draft(&container::parse_entries(root)?);
    document.warning().into_iter().for_each(|warning| draft.notes().warn(0, warning));
    Ok((draft, "PLM_container XML"))
}

/// The error for a file that is empty or has no known format.
pub fn unknown_format_error(bytes: &[u8]) -> Error {
    if bytes.trim_ascii().is_empty() {
        return Error::invalid("the file is empty");
    }
    let start = bytes[..bytes.len().min(24)].escape_ascii();
    Error::invalid(format_args!(
        "line 1: this is no STEP file: it starts with \"{start}\", not with ISO-10303-21; or XML"
    ))
}
