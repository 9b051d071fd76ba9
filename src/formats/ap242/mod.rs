//! Loads and writes AP242 XML: the business object model (ISO/TS 10303-3001) and the domain model (ISO/TS 10303-4442).
//!
//! The editions differ little in what is mapped here, so one mapping takes the spellings of all.

mod entity;
mod kinds;
mod mapper;
mod mapping;
mod source;
mod tally;
#[cfg(test)]
mod tests;
mod write;

use super::ReadOptions;
use super::xml::Document;
use crate::base::error::Result;
use crate::model::draft::Draft;
use mapper::Mapper;
use source::Source;
pub use write::write;

/// The namespaces differ in scheme and edition, and a file that has lost its own is still plain to see.
pub fn is_ap242(document: &Document) -> bool {
    let root = document.root();
    let is_ap242_namespace = |uri: &str| uri.contains("/10303/-3001/") || uri.contains("/10303/-4442/");
    let is_container = |child: super::xml::Element| child.xsi_type() == Some("AP242DataContainer");
    root.name() == "Uos"
        && (root.namespace().is_some_and(is_ap242_namespace) || root.children().any(is_container))
}

pub fn read(document: &Document, options: ReadOptions) -> Result<Draft> {
    let source = Source::new(document)?;
    let mut mapper = Mapper::new(&source);
    if let Some(warning) = document.warning() {
        mapper.draft.warn(warning);
    }
    mapping::map(&mut mapper, options);
    let mut draft = mapper.finish();
    tally::count(&source, draft.notes());
    draft.notes().warnings.extend(source.take_warnings());
    draft.notes().warnings.sort_by_key(|warning| warning.line);
    draft.at_line(0);
    Ok(draft)
}
