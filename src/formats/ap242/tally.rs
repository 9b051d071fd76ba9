//! The import statistics: how many entities of each type were mapped, and which of their attributes were not.

use std::collections::BTreeMap;

use super::entity::Entity;
use super::source::Source;
use crate::model::draft::{Fate, Notes, is_unstated};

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
pub fn count(source: &Source, notes: &mut Notes) {
    let mut counts: BTreeMap<(Fate, &str, Option<&str>), u64> = BTreeMap::new();
    for entity in source.entities() {
        *counts.entry((fate(entity), entity.kind(), None)).or_default() += 1;
        if entity.state().is_audited.get() {
            for lost in entity.children().filter(|&attribute| is_lost(attribute)) {
                *counts.entry((Fate::NotMapped, entity.kind(), Some(lost.element.name()))).or_default() += 1;
            }
        }
    }
    for ((fate, kind, attribute), count) in counts {
        match attribute {
            Some(attribute) => notes.count(fate, &format!("{kind}.{attribute}"), count),
            None => notes.count(fate, kind, count),
        }
    }
}

fn fate(entity: Entity) -> Fate {
    let is_geometry = |holder: Entity| GEOMETRY.contains(&holder.family());
    // An assignment inside a piece of geometry is still product data.
    let is_product_data = entity.family().ends_with("Assignment") && !is_geometry(entity);
    if entity.state().is_mapped.get() {
        Fate::Mapped
    } else if !is_product_data && entity.lineage().any(is_geometry) {
        Fate::Geometry
    } else {
        Fate::NotMapped
    }
}

/// Whether an attribute has a value that the mapping never read. Blank values do not count, nor do nested
/// entities, which are counted separately.
fn is_lost(attribute: Entity) -> bool {
    let is_entity = |entity: Entity| entity.state().is_entity.get();
    !attribute.state().is_read.get()
        && !is_entity(attribute)
        && !attribute.children().any(is_entity)
        && std::iter::once(attribute.element).chain(attribute.element.descendants()).any(|element| {
            let stated = element.attribute("uidRef").or(element.attribute("id")).unwrap_or(element.text());
            !is_unstated(stated)
        })
}
