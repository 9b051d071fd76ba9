//! The AP242 XML format: the business object model (ISO/TS 10303-3001) and the domain model (ISO/TS 10303-4442).
//!
//! The editions differ little in what is mapped here, so one reader accepts the names of all. An *entity* is a
//! record in the file and has *attributes*, which are its child elements. An *object* is its counterpart in the
//! model and has *roles*. "The practices" are the Recommended Practices for AP242 Domain Model XML.
//!
//! - `index`: finds the entities of a file by uid and by type.
//! - `entity`: reads an entity's attributes.
//! - `subtypes`: the part of the type hierarchy that the reader needs.
//! - `mapper`: makes objects from entities.
//! - `mapping`: the rules for each subject, such as parts or documents.
//! - `statistics`: counts what was mapped and what was not.
//! - `write`: the export.

mod entity;
mod index;
mod mapper;
mod mapping;
mod statistics;
mod subtypes;
#[cfg(test)]
mod tests;
mod write;

use super::ReadOptions;
use super::xml::Document;
use crate::base::error::Result;
use crate::model::draft::Draft;
use index::FileIndex;
use mapper::Mapper;
pub use write::write;

/// Whether the root is `Uos` and either has the namespace of any edition or holds an `AP242DataContainer`.
pub fn is_ap242(document: &Document) -> bool {
    let root = document.root();
    let is_ap242_namespace = |uri: &str| uri.contains("/10303/-3001/") || uri.contains("/10303/-4442/");
    let is_container = |child: super::xml::Element| child.xsi_type() == Some("AP242DataContainer");
    root.name() == "Uos"
        && (root.namespace().is_some_and(is_ap242_namespace) || root.children().any(is_container))
}

/// Maps a document to a draft, whose notes hold the warnings and the counts of entities.
pub fn read(document: &Document, options: ReadOptions) -> Result<Draft> {
    let index = FileIndex::new(document)?;
    let mut mapper = Mapper::new(&index);
    if let Some(warning) = document.warning() {
        mapper.draft.warn(warning);
    }
    mapping::map(&mut mapper, options);
    let mut draft = mapper.finish();
    statistics::count(&index, draft.notes());
    draft.notes().warnings.extend(index.take_warnings());
    draft.notes().warnings.sort_by_key(|warning| warning.line);
    draft.at_line(0);
    Ok(draft)
}
