//! The mapping of STEP product data to the model, after PLM Services 2.4 and the usage guide.
//!
//! An entity is mapped by the first step that accepts it. So special cases come before general ones, and an object is
//! made before whatever refers to it. `docs/reference/part21.md` has the whole mapping as a table.
//!
//! Each file covers one topic. Its `map` makes the objects, and its `assign` runs later to attach them to others. A
//! private function named after a thing, such as `approval`, maps one such entity, or returns `None` if it cannot.
//!
//! - Parts and structure: `products`, `parts`, `categories`, `instances`, `relationships`.
//! - Documents: `documents`, `files`, `document_properties`, `drawings`.
//! - Variants: `configuration`, `specifications`, `abstract_structures`, `effectivities`.
//! - Work: `work`, `projects`, `processes`.
//! - Descriptions: `properties`, `values`, `classification`, `aliases`, `languages`.
//! - Who and when: `people`, `dates`, `approvals`.
//! - `support` has the helpers that all of them use.

mod abstract_structures;
mod aliases;
mod approvals;
mod categories;
mod classification;
mod configuration;
mod dates;
mod document_properties;
mod documents;
mod drawings;
mod effectivities;
mod files;
mod instances;
mod languages;
mod parts;
mod people;
mod processes;
mod products;
mod projects;
mod properties;
mod relationships;
mod specifications;
mod support;
#[cfg(test)]
mod tests;
mod values;
mod work;

use super::Mapper;
pub use people::ADDRESS_FIELDS;
use products::ProductKinds;
pub use properties::PROPERTY_TYPES;
pub use work::RESOLVED_REQUEST;

/// Maps all product data of the file.
pub fn map(mapper: &mut Mapper) {
    map_objects(mapper);
    map_links(mapper);
    map_assignments(mapper);
    aliases::keep_other_attributes(mapper);
    values::map(mapper);
}

/// Maps the objects that later steps refer to, such as people, documents and parts.
fn map_objects(mapper: &mut Mapper) {
    languages::map(mapper);
    dates::map(mapper);
    people::map(mapper);
    approvals::map(mapper);
    projects::map(mapper);
    specifications::map(mapper);
    configuration::map(mapper);
    classification::map(mapper);
    files::map(mapper);
    let products = ProductKinds::of(mapper);
    documents::map(mapper, &products);
    abstract_structures::map(mapper, &products);
    parts::map(mapper);
    categories::map(mapper);
}

/// Maps structures, relationships, and the other objects that refer to parts and documents.
fn map_links(mapper: &mut Mapper) {
    instances::map(mapper);
    abstract_structures::map_relationships(mapper);
    processes::map(mapper);
    relationships::map(mapper);
    work::map(mapper);
    configuration::assign(mapper);
    specifications::assign(mapper);
    properties::map(mapper);
    effectivities::map(mapper);
}

/// Maps the assignments. The order matters, since one may apply to another: a date to a signature, or an organization
/// to an alias.
fn map_assignments(mapper: &mut Mapper) {
    work::assign(mapper);
    effectivities::assign(mapper);
    projects::assign(mapper);
    files::assign(mapper);
    documents::assign(mapper);
    drawings::map(mapper);
    classification::assign(mapper);
    aliases::assign(mapper);
    approvals::assign(mapper);
    people::assign(mapper);
    dates::assign(mapper);
}
