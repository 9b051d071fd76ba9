//! Product data: the mapping of PLM Services 2.4 and of the usage guide of the PDM Schema.

mod approvals;
mod classification;
mod dates;
mod instances;
mod languages;
mod parts;
mod people;
mod relationships;
mod support;
#[cfg(test)]
mod tests;
mod values;
mod work;

use super::Mapper;

pub fn map(mapper: &mut Mapper) {
    languages::map(mapper);
    dates::map(mapper);
    people::map(mapper);
    approvals::map(mapper);
    parts::map(mapper);
    instances::map(mapper);
    relationships::map(mapper);
    work::map(mapper);
    work::assign(mapper);
    approvals::assign(mapper);
    people::assign(mapper);
    dates::assign(mapper);
    values::map(mapper);
}
