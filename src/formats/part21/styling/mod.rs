//! The mapping of colours, visibility, layers and groups.
//!
//! It follows the Recommended Practices for Model Styling and Organization, to which the section numbers refer. Faces
//! are not stored, so each definition and instance gets a summary, such as "12 red faces, 2 blue ones".
//!
//! - `style` reads single styles, and `sheet` finds the style of each item.
//! - `instances` finds the instance to which a style applies.
//! - `summary` counts the styles in a part's geometry, and `properties` stores the result.
//! - `layers` maps layers and groups.

mod instances;
mod layers;
mod properties;
mod sheet;
mod style;
mod summary;

#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use super::Mapper;
use super::shape::GeometryIndex;
use layers::LayersAndGroups;
use sheet::StyleSheet;
use summary::StyleSummariser;

pub fn map<'f>(mapper: &mut Mapper<'f>, geometry: &GeometryIndex<'f>) {
    let mut collections = LayersAndGroups::find(mapper);
    let sheet = StyleSheet::read(mapper, geometry);
    if sheet.is_empty() && collections.is_empty() {
        return;
    }
    let mut summariser = StyleSummariser::new(mapper.file, geometry, &sheet, collections.members());
    for definition in geometry.definitions() {
        mapper.draft.at_line(geometry.roots(definition)[0].line());
        let summary = summariser.summarise(definition, &[], |entity| collections.count(entity, definition));
        properties::add_style_properties(&mut mapper.draft, definition, &summary);
    }
    // Many instances of a part usually have the same overrides.
    let mut summaries = BTreeMap::new();
    for (&instance, overrides) in &sheet.of_instances {
        let Some(definition) = mapper.draft.owner_chain(instance).nth(1) else { continue };
        let summary = summaries
            .entry((definition, overrides))
            .or_insert_with(|| summariser.summarise(definition, overrides, |_| {}));
        properties::add_style_properties(&mut mapper.draft, instance, summary);
    }
    if summariser.is_exhausted() {
        mapper.draft.notes().warn(0, "so many parts share their geometry that some are left without styles");
    }
    collections.map(mapper, geometry, &sheet);
}
