//! Shape and transformation (PLM Services 2.4.4): placements, models, and a box for each part.
//!
//! It runs after the product data has been mapped, which reaches shapes through [`object_of`].

mod arrangements;
mod bounds;
mod curves;
mod elements;
mod faces;
mod forms;
mod frames;
mod models;
mod placements;
mod representations;
mod solids;
mod units;

#[cfg(test)]
pub mod fixture;
#[cfg(test)]
mod tests;

pub use elements::{instance_in, object_of};
pub use forms::{Form, Geometry};
pub use placements::Usage;
pub use representations::mapped_representation;

use super::Mapper;
use representations::Representations;

/// Returns which geometry makes up each definition.
pub fn map<'f>(mapper: &mut Mapper<'f>) -> Geometry<'f> {
    let representations = Representations::find(mapper);
    let placers = placements::map(mapper, &representations);
    arrangements::map(mapper, &representations);
    models::map(mapper, &representations);
    elements::map(mapper);
    let geometry = Geometry::new(mapper.file, representations, placers);
    bounds::map(mapper, &geometry);
    units::summarise(mapper);
    geometry
}
