//! Product data: the mapping of PLM Services 2.4 and of the usage guide of the PDM Schema.
//!
//! An entity is mapped by the first step that can take it, so special cases come before general ones,
//! and an object comes before whatever refers to it. docs/reference/part21.md has the whole mapping as a table.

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
pub use people::ADDRESS;
use products::Products;
pub use properties::PROPERTY_TYPES;
pub use work::RESOLVED_REQUEST;

pub fn map(mapper: &mut Mapper) {
    objects(mapper);
    links(mapper);
    assignments(mapper);
    aliases::keep_other_attributes(mapper);
    values::map(mapper);
}

fn objects(mapper: &mut Mapper) {
    languages::map(mapper);
    dates::map(mapper);
    people::map(mapper);
    approvals::map(mapper);
    projects::map(mapper);
    specifications::map(mapper);
    configuration::map(mapper);
    classification::map(mapper);
    files::map(mapper);
    let products = Products::of(mapper);
    documents::map(mapper, &products);
    abstract_structures::map(mapper, &products);
    parts::map(mapper);
    categories::map(mapper);
}

fn links(mapper: &mut Mapper) {
    instances::map(mapper);
    abstract_structures::link(mapper);
    processes::map(mapper);
    relationships::map(mapper);
    work::map(mapper);
    configuration::assign(mapper);
    specifications::assign(mapper);
    properties::map(mapper);
    effectivities::map(mapper);
}

/// These may apply to each other: a date to a signature, an organization to an alias.
fn assignments(mapper: &mut Mapper) {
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
