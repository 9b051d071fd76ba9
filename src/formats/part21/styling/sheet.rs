//! The styles that a file gives directly to geometry, and each instance's overrides (the recommended practices for
//! styling, sections 4.1 to 5). An *item* here is a piece of geometry, not a part.

use std::collections::BTreeMap;
use std::iter::successors;

use foldhash::{HashMap, HashSet};

use super::instances::InstanceResolver;
use super::style::{Style, StyleCache};
use crate::formats::part21::Mapper;
use crate::formats::part21::shape::{GeometryIndex, mapped_representation};
use crate::formats::part21::syntax::{Entity, StepFile};
use crate::model::graph::ObjectId;

/// How many styled items may override one another in a row.
const MAX_OVERRIDE_DEPTH: usize = 16;

/// How many levels the path to a styled instance may have.
const MAX_PATH_LENGTH: usize = 100;

/// A style for one instance only. It applies to one item of the part, or to the whole part if that is `None`.
pub type InstanceOverride<'f> = (Option<Entity<'f>>, Style);

/// The styles that a file gives directly to items and instances, before they are inherited down the geometry.
#[derive(Default)]
pub struct StyleSheet<'f> {
    pub of_items: HashMap<Entity<'f>, Style>,
    /// The overrides of each instance. Later ones win over earlier ones.
    pub of_instances: BTreeMap<ObjectId, Vec<InstanceOverride<'f>>>,
    /// The styled items, layers and representations that an `invisibility` names.
    pub invisible: HashSet<Entity<'f>>,
}

impl<'f> StyleSheet<'f> {
    pub fn read(mapper: &mut Mapper<'f>, geometry: &GeometryIndex<'f>) -> Self {
        let file = mapper.file;
        let mut sheet = Self::default();
        // What is invisible in one view or drawing is still visible in the model.
        let everywhere =
            file.all("invisibility").filter(|entity| !entity.is_a("context_dependent_invisibility"));
        sheet.invisible.extend(everywhere.flat_map(|entity| entity.entities("invisible_items")));
        let (mut styles, mut instances) = (StyleCache::default(), InstanceResolver::new(mapper));
        for styled in in_override_order(file) {
            let Some(item) = styled.entity("item") else { continue };
            for assignment in styled.entities("styles") {
                let style =
                    Style { is_hidden: sheet.invisible.contains(&styled), ..styles.of(assignment).clone() };
                let contexts = styled
                    .entities("style_context")
                    .take(MAX_PATH_LENGTH + 1)
                    .chain(assignment.entity("style_context"));
                let contexts: Vec<_> = contexts.chain([item]).collect();
                if contexts.len() > MAX_PATH_LENGTH + 1 {
                    mapper.warn(styled, "has too long a path, so its style is left out");
                } else if let Some(instance) = instances.resolve(mapper, geometry, &contexts) {
                    let is_whole = item.is_a("representation") || geometry.usage_placed_by(item).is_some();
                    sheet
                        .of_instances
                        .entry(instance)
                        .or_default()
                        .push(((!is_whole).then_some(item), style));
                } else if styled.is_a("context_dependent_over_riding_styled_item") {
                    mapper.warn(styled, "names no instance in an assembly, so its style is left out");
                } else {
                    sheet.add(geometry, styled, item, style);
                }
            }
        }
        sheet.hide_layers_and_representations();
        sheet
    }

    pub fn is_empty(&self) -> bool {
        self.of_items.is_empty() && self.of_instances.is_empty()
    }

    fn add(&mut self, geometry: &GeometryIndex<'f>, styled: Entity<'f>, item: Entity<'f>, style: Style) {
        // The global styling container styles a whole part through a mapped item.
        let item = mapped_representation(item).filter(|&shown| geometry.is_root(shown)).unwrap_or(item);
        let known = self.of_items.entry(item).or_default();
        known.is_hidden &= !styled.is_a("over_riding_styled_item");
        *known = style.layered_over(known);
    }

    fn hide_layers_and_representations(&mut self) {
        for &entity in &self.invisible {
            let members = entity.entities("assigned_items").map(item_or_self);
            for item in members.chain(entity.filter_type("representation")) {
                self.of_items.entry(item).or_default().is_hidden = true;
            }
        }
    }
}

/// Returns the item of a `styled_item`, and any other entity unchanged. A layer may list either.
pub fn item_or_self(member: Entity) -> Entity {
    member.filter_type("styled_item").and_then(|styled| styled.entity("item")).unwrap_or(member)
}

/// Returns the styled items of the model, each after those that it overrides.
fn in_override_order<'f>(file: &'f StepFile) -> Vec<Entity<'f>> {
    let of_views = only_in_saved_views(file);
    let styled = file.all_of_kinds(|kind| kind.is_a("styled_item") && !kind.is_a("annotation_occurrence"));
    let mut styled: Vec<_> = styled.filter(|styled| !of_views.contains(styled)).collect();
    styled.sort_by_cached_key(|&styled| {
        successors(Some(styled), |styled| styled.entity("over_ridden_style")).take(MAX_OVERRIDE_DEPTH).count()
    });
    styled
}

/// Returns the items that only saved views have. A saved view is a named container that is related to the global one
/// (section 4.1).
fn only_in_saved_views<'f>(file: &'f StepFile) -> HashSet<Entity<'f>> {
    let is_container = |entity: &Entity| {
        entity.kind().is_any(&["draughting_model", "mechanical_design_geometric_presentation_representation"])
    };
    let (mut views, mut globals) = (HashSet::default(), HashSet::default());
    for relationship in file.all("representation_relationship") {
        if let Some(view) = relationship.entity("rep_1").filter(is_container)
            && let Some(global) = relationship.entity("rep_2").filter(is_container)
            && view.text("name").is_some_and(|name| !name.trim().is_empty())
        {
            views.insert(view);
            globals.insert(global);
        }
    }
    let items = |all: HashSet<Entity<'f>>| -> HashSet<_> {
        all.iter().flat_map(|one| one.entities("items")).collect()
    };
    &items(views) - &items(globals)
}
