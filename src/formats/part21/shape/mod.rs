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

use foldhash::HashSet;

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
    summarise_support(mapper);
    geometry
}

/// Counts as geometry the units, measures and sources that only coordinate spaces and fonts use.
fn summarise_support(mapper: &mut Mapper) {
    let users =
        ["geometric_representation_context", "externally_defined_text_font", "externally_defined_curve_font"];
    let mut pending: Vec<_> = mapper.file.all_where(|kind| kind.is_any(&users)).collect();
    let mut seen: HashSet<_> = pending.iter().copied().collect();
    while let Some(entity) = pending.pop() {
        mapper.summarise(entity);
        pending.extend(entity.parameters().entities().filter(|&used| seen.insert(used)));
    }
}
