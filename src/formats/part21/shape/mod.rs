//! The mapping of shapes (PLM Services 2.4.4): placements, geometric models, and a box and a fingerprint for each part.
//!
//! [`map`] runs after the product data has been mapped. Before that, `mapping` gets shape objects from [`object_of`].
//!
//! - `representations` finds the shape representations of each definition.
//! - `placements` places the usages in assemblies, and `other_placements` everything else.
//! - `models` and `elements` map geometric models and named portions of shapes.
//! - `geometry` says what each geometry entity consists of, and `bounds` walks through that to find the boxes.
//! - `summary` adds up the box and the fingerprint during that walk.
//! - `curves`, `faces` and `solids` compute the boxes of single entities.
//! - `frames` and `units` read coordinates and convert them to millimetres.

mod bounds;
mod curves;
mod elements;
mod faces;
mod frames;
mod geometry;
mod models;
mod other_placements;
mod placements;
mod representations;
mod solids;
mod summary;
mod units;

#[cfg(test)]
pub mod fixture;
#[cfg(test)]
mod tests;

pub use elements::{instance_or_self, object_of};
pub use geometry::{GeometryClass, GeometryIndex};
pub use placements::Usage;
pub use representations::mapped_representation;

use foldhash::HashSet;

use super::Mapper;
use representations::Representations;

/// Maps all shapes. Returns the index of each definition's geometry, which `styling` needs.
pub fn map<'f>(mapper: &mut Mapper<'f>) -> GeometryIndex<'f> {
    let representations = Representations::find(mapper);
    let placers = placements::map(mapper, &representations);
    other_placements::map(mapper, &representations);
    models::map(mapper, &representations);
    elements::map(mapper);
    let geometry = GeometryIndex::new(mapper.file, representations, placers);
    bounds::map(mapper, &geometry);
    mark_supporting_entities(mapper);
    geometry
}

/// Counts the units, measures and sources of coordinate spaces and fonts as geometry, unless they are mapped.
fn mark_supporting_entities(mapper: &mut Mapper) {
    let users =
        ["geometric_representation_context", "externally_defined_text_font", "externally_defined_curve_font"];
    let mut pending: Vec<_> = mapper.file.all_of_kinds(|kind| kind.is_any(&users)).collect();
    let mut seen: HashSet<_> = pending.iter().copied().collect();
    while let Some(entity) = pending.pop() {
        mapper.mark_as_geometry(entity);
        pending.extend(entity.parameters().entities().filter(|&used| seen.insert(used)));
    }
}
