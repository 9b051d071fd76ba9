//! The import statistics: how many entities of each type were mapped, and which of their attributes were not.

use std::collections::BTreeMap;

use super::entity::Entity;
use super::index::FileIndex;
use crate::model::draft::{MappingOutcome, Notes, is_unstated};

/// The base types that hold only shape and presentation.
const GEOMETRY: [&str; 7] = [
    "RepresentationContext",
    "CartesianTransformation",
    "CentrePoint",
    "AppearanceAssignment",
    "CurveAppearance",
    "SurfaceAppearance",
    "TextStyle",
];

/// Adds the counts to `notes`. An unmapped attribute is listed as `Type.Attribute`.
pub fn count(index: &FileIndex, notes: &mut Notes) {
    let mut counts: BTreeMap<(MappingOutcome, &str, Option<&str>), u64> = BTreeMap::new();
    for entity in index.entities() {
        *counts.entry((outcome_of(entity), entity.kind(), None)).or_default() += 1;
        if entity.state().has_own_rule.get() {
            for lost in entity.children().filter(|&attribute| is_unmapped_attribute(attribute)) {
                *counts
                    .entry((MappingOutcome::NotMapped, entity.kind(), Some(lost.element.name())))
                    .or_default() += 1;
            }
        }
    }
    for ((outcome, kind, attribute), count) in counts {
        match attribute {
            Some(attribute) => notes.count(outcome, &format!("{kind}.{attribute}"), count),
            None => notes.count(outcome, kind, count),
        }
    }
}

fn outcome_of(entity: Entity) -> MappingOutcome {
    let is_geometry = |holder: Entity| GEOMETRY.contains(&holder.base_type());
    // An assignment inside a piece of geometry is still product data.
    let is_product_data = entity.base_type().ends_with("Assignment") && !is_geometry(entity);
    if entity.state().is_mapped.get() {
        MappingOutcome::Mapped
    } else if !is_product_data && entity.self_and_ancestors().any(is_geometry) {
        MappingOutcome::Geometry
    } else {
        MappingOutcome::NotMapped
    }
}

/// Whether an attribute has a value that the mapping never read. Blank values do not count, nor do nested
/// entities, which are counted separately.
fn is_unmapped_attribute(attribute: Entity) -> bool {
    let is_entity = |entity: Entity| entity.state().is_entity.get();
    !attribute.state().is_read.get()
        && !is_entity(attribute)
        && !attribute.children().any(is_entity)
        && std::iter::once(attribute.element).chain(attribute.element.descendants()).any(|element| {
            let stated = element.attribute("uidRef").or(element.attribute("id")).unwrap_or(element.text());
            !is_unstated(stated)
        })
}
