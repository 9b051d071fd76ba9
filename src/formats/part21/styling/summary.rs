//! Hands styles down through a part's geometry (section 4.2.1), and counts where each ends up.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::sheet::{Override, Sheet};
use super::style::{Look, Style};
use crate::formats::part21::shape::{Form, Geometry};
use crate::formats::part21::syntax::{Entity, File};
use crate::model::graph::ObjectId;

/// All walks together may take this many steps for each entity of the file, and this many besides.
const STEPS_PER_ENTITY: usize = 16;
const FREE_STEPS: usize = 4 << 20;

/// How often each look is used, visibly and invisibly.
pub type Uses = BTreeMap<(Look, bool), Use>;

#[derive(Clone, Copy, Default)]
pub struct Use {
    pub count: usize,
    /// How many of them have it from their body, and not as a style of their own.
    pub inherited: usize,
}

#[derive(Default)]
pub struct Summary {
    /// Counts faces. A look that no face is left with counts none.
    pub surfaces: Uses,
    /// Count the items that are given the look.
    pub curves: Uses,
    pub points: Uses,
    pub is_hidden: bool,
}

pub struct Summariser<'a, 'f> {
    geometry: &'a Geometry<'f>,
    sheet: &'a Sheet<'f>,
    /// Most files have nothing to say about edges, which are most of their geometry.
    visits_edges: bool,
    steps_left: usize,
}

/// What comes down from above: the part's own style, and that of the instance, which beats it.
#[derive(Clone, Default)]
struct Inherited {
    own: Style,
    overriding: Style,
    is_in_element: bool,
}

impl<'a, 'f> Summariser<'a, 'f> {
    /// `members` are the items that a visitor looks out for.
    pub fn new(
        file: &File,
        geometry: &'a Geometry<'f>,
        sheet: &'a Sheet<'f>,
        members: impl Iterator<Item = Entity<'f>>,
    ) -> Self {
        let overridden = sheet.of_instances.values().flatten().filter_map(|(item, _)| *item);
        let mut wanted = sheet.of_items.keys().copied().chain(overridden).chain(members);
        let visits_edges = wanted.any(|item| item.kind().is_any(&["edge", "loop", "vertex"]));
        Self { geometry, sheet, visits_edges, steps_left: FREE_STEPS + STEPS_PER_ENTITY * file.index_bound() }
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps_left == 0
    }

    /// The styles of a definition under the overrides of one instance. `visit` sees each item once.
    pub fn summarise(
        &mut self,
        definition: ObjectId,
        overrides: &[Override<'f>],
        mut visit: impl FnMut(Entity<'f>),
    ) -> Summary {
        let mut by_item: HashMap<_, Style> = HashMap::default();
        for (item, style) in overrides {
            let known = by_item.entry(*item).or_default();
            *known = style.over(known);
        }
        let whole =
            Inherited { overriding: by_item.get(&None).cloned().unwrap_or_default(), ..Inherited::default() };
        let mut summary = Summary::default();
        summary.add_stated(&whole.overriding, whole.overriding.is_hidden);
        let (mut seen, mut constituents) = (HashSet::default(), Vec::new());
        let mut pending: Vec<_> =
            self.geometry.roots(definition).iter().map(|&root| (root, whole.clone())).collect();
        // Whether all elements so far are hidden, once there are any.
        let mut elements_hidden = None;
        let mut is_root_hidden = whole.overriding.is_hidden;
        while let Some((entity, mut inherited)) = pending.pop() {
            self.steps_left = self.steps_left.saturating_sub(1);
            if self.is_exhausted() {
                return Summary::default();
            } else if !seen.insert(entity) {
                continue;
            }
            visit(entity);
            let form = self.geometry.form(entity);
            let (own, overriding) = (self.style_of(entity, form), by_item.get(&Some(entity)));
            inherited.own = own.map_or(inherited.own.clone(), |own| own.over(&inherited.own));
            inherited.overriding =
                overriding.map_or(inherited.overriding.clone(), |style| style.over(&inherited.overriding));
            let style = inherited.overriding.over(&inherited.own);
            for stated in [own, overriding].into_iter().flatten() {
                summary.add_stated(&stated.restricted(&style), style.is_hidden);
            }
            is_root_hidden |= style.is_hidden && self.geometry.is_root(entity);
            let is_element =
                matches!(form, Form::Solid | Form::Face | Form::Edge | Form::Curve | Form::Point);
            if is_element && !inherited.is_in_element {
                inherited.is_in_element = true;
                elements_hidden = Some(elements_hidden.unwrap_or(true) && style.is_hidden);
                if let (Form::Solid | Form::Face, Some(look)) = (form, &style.surface) {
                    let is_own =
                        [own, overriding].into_iter().flatten().any(|stated| stated.surface == style.surface);
                    let uses = summary.surfaces.entry((look.clone(), style.is_hidden)).or_default();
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

    /// A face or an edge without a style has that of its surface or curve.
    fn style_of(&self, entity: Entity<'f>, form: Form) -> Option<&'a Style> {
        self.sheet.of_items.get(&entity).or_else(|| {
            let carrier = match form {
                Form::Face => entity.entity("face_geometry"),
                Form::Edge => entity.entity("edge_geometry"),
                _ => None,
            };
            self.sheet.of_items.get(&carrier?)
        })
    }
}

impl Summary {
    fn add_stated(&mut self, style: &Style, is_hidden: bool) {
        let all = [
            (&mut self.surfaces, &style.surface, 0),
            (&mut self.curves, &style.curve, 1),
            (&mut self.points, &style.point, 1),
        ];
        for (uses, look, count) in all {
            if let Some(look) = look {
                uses.entry((look.clone(), is_hidden)).or_default().count += count;
            }
        }
    }
}
