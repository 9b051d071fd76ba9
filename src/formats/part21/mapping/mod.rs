//! Product data: the mapping of PLM Services 2.4 and of the usage guide of the PDM Schema.

mod parts;

use super::Mapper;

pub fn map(mapper: &mut Mapper) {
    parts::map(mapper);
}
