//! The summary of a part's styles: they are inherited down its geometry (section 4.2.1), and their uses are counted.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::sheet::{InstanceOverride, StyleSheet};
use super::style::{Appearance, Style};
use crate::formats::part21::shape::{GeometryClass, GeometryIndex};
use crate::formats::part21::syntax::{Entity, StepFile};
use crate::model::graph::ObjectId;

/// The limit on the steps of all walks together is this many for each entity of the file, plus [`BASE_STEPS`].
const STEPS_PER_ENTITY: usize = 16;
const BASE_STEPS: usize = 4 << 20;

/// How often each appearance is used. The flag in the key is true for hidden uses.
pub type AppearanceCounts = BTreeMap<(Appearance, bool), AppearanceCount>;

/// The number of faces or items that have one appearance.
#[derive(Clone, Copy, Default)]
pub struct AppearanceCount {
    pub count: usize,
    /// How many of them inherit it from their body, and do not have it as a style of their own.
    pub inherited: usize,
}

/// The appearances that occur in one definition or instance.
#[derive(Default)]
pub struct StyleSummary {
    /// The number of faces with each appearance. It is 0 for one that is overridden on all its faces.
    pub surfaces: AppearanceCounts,
    /// The number of items that are given each appearance directly. `points` is counted the same way.
    pub curves: AppearanceCounts,
    pub points: AppearanceCounts,
    pub is_hidden: bool,
}

/// A walker that computes a [`StyleSummary`] for each part, within one limit on steps for the whole file.
pub struct StyleSummariser<'a, 'f> {
    geometry: &'a GeometryIndex<'f>,
    sheet: &'a StyleSheet<'f>,
    /// Whether the walk goes below faces. Edges are most of the geometry, and few files style them.
    visits_edges: bool,
    steps_left: usize,
}

/// The styles that an entity inherits: the part's own, and that of the instance, which overrides it.
#[derive(Clone, Default)]
struct InheritedStyle {
    own: Style,
    overriding: Style,
    /// Whether the entity is inside a solid, face, edge or curve that has been counted.
    is_in_element: bool,
}

impl<'a, 'f> StyleSummariser<'a, 'f> {
    /// Makes a summariser. `members` are the members of layers and groups, which the walks must reach.
    pub fn new(
        file: &StepFile,
        geometry: &'a GeometryIndex<'f>,
        sheet: &'a StyleSheet<'f>,
        members: impl Iterator<Item = Entity<'f>>,
    ) -> Self {
        let overridden = sheet.of_instances.values().flatten().filter_map(|(item, _)| *item);
        let mut wanted = sheet.of_items.keys().copied().chain(overridden).chain(members);
        let visits_edges = wanted.any(|item| item.kind().is_any(&["edge", "loop", "vertex"]));
        Self {
            geometry,
            sheet,
            visits_edges,
            steps_left: BASE_STEPS + STEPS_PER_ENTITY * file.entity_count(),
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps_left == 0
    }

    /// Sums up the styles of a definition, with the overrides of one instance. `visit` is called once for each item.
    /// Once the steps have run out, the summary is empty.
    pub fn summarise(
        &mut self,
        definition: ObjectId,
        overrides: &[InstanceOverride<'f>],
        mut visit: impl FnMut(Entity<'f>),
    ) -> StyleSummary {
        let mut by_item: HashMap<_, Style> = HashMap::default();
        for (item, style) in overrides {
            let known = by_item.entry(*item).or_default();
            *known = style.layered_over(known);
        }
        let whole = InheritedStyle {
            overriding: by_item.get(&None).cloned().unwrap_or_default(),
            ..InheritedStyle::default()
        };
        let mut summary = StyleSummary::default();
        summary.add_direct_style(&whole.overriding, whole.overriding.is_hidden);
        let (mut seen, mut constituents) = (HashSet::default(), Vec::new());
        let mut pending: Vec<_> =
            self.geometry.roots(definition).iter().map(|&root| (root, whole.clone())).collect();
        // Whether all elements so far are hidden, once there are any.
        let mut elements_hidden = None;
        let mut is_root_hidden = whole.overriding.is_hidden;
        while let Some((entity, mut inherited)) = pending.pop() {
            self.steps_left = self.steps_left.saturating_sub(1);
            if self.is_exhausted() {
                return StyleSummary::default();
            } else if !seen.insert(entity) {
                continue;
            }
            visit(entity);
            let class = self.geometry.class_of(entity);
            let (own, overriding) = (self.style_of(entity, class), by_item.get(&Some(entity)));
            inherited.own = own.map_or(inherited.own.clone(), |own| own.layered_over(&inherited.own));
            inherited.overriding = overriding
                .map_or(inherited.overriding.clone(), |style| style.layered_over(&inherited.overriding));
            let style = inherited.overriding.layered_over(&inherited.own);
            for stated in [own, overriding].into_iter().flatten() {
                summary.add_direct_style(&stated.restricted_to(&style), style.is_hidden);
            }
            is_root_hidden |= style.is_hidden && self.geometry.is_root(entity);
            let is_element = matches!(
                class,
                GeometryClass::Solid
                    | GeometryClass::Face
                    | GeometryClass::Edge
                    | GeometryClass::Curve
                    | GeometryClass::Point
            );
            if is_element && !inherited.is_in_element {
                inherited.is_in_element = true;
                elements_hidden = Some(elements_hidden.unwrap_or(true) && style.is_hidden);
                if let (GeometryClass::Solid | GeometryClass::Face, Some(appearance)) =
                    (class, &style.surface)
                {
                    let is_own =
                        [own, overriding].into_iter().flatten().any(|stated| stated.surface == style.surface);
                    let uses = summary.surfaces.entry((appearance.clone(), style.is_hidden)).or_default();
                    uses.count += 1;
                    uses.inherited += usize::from(!is_own);
                }
            }
            if !is_element || self.visits_edges {
                self.geometry.add_constituents(entity, &mut constituents);
                pending.extend(constituents.drain(..).map(|constituent| (constituent, inherited.clone())));
            }
        }
        summary.is_hidden = elements_hidden.unwrap_or(is_root_hidden);
        summary
    }

    /// Returns the style given to an entity. A face or an edge without one has that of its surface or curve.
    fn style_of(&self, entity: Entity<'f>, class: GeometryClass) -> Option<&'a Style> {
        self.sheet.of_items.get(&entity).or_else(|| {
            let carrier = match class {
                GeometryClass::Face => entity.entity("face_geometry"),
                GeometryClass::Edge => entity.entity("edge_geometry"),
                _ => None,
            };
            self.sheet.of_items.get(&carrier?)
        })
    }
}

impl StyleSummary {
    /// Records a style that is given directly to an item. Faces are counted elsewhere.
    fn add_direct_style(&mut self, style: &Style, is_hidden: bool) {
        let all = [
            (&mut self.surfaces, &style.surface, 0),
            (&mut self.curves, &style.curve, 1),
            (&mut self.points, &style.point, 1),
        ];
        for (uses, appearance, count) in all {
            if let Some(appearance) = appearance {
                uses.entry((appearance.clone(), is_hidden)).or_default().count += count;
            }
        }
    }
}
