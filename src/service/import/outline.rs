//! The outline of a product: just enough of a file, or of a stored source, to tell whether two are the same product.

use foldhash::HashSet;

use super::made_up::{self, is_default_name, is_made_up, item_id};
use super::source_file::SourceFile;
use crate::model::draft::{Dataset, is_unstated};
use crate::model::graph::product::{BOUNDING_BOX, ProductStructure};
use crate::model::graph::{Graph, IdSet, ObjectId, Objects, SourceId, fields_with_role};
use crate::model::names::*;

/// An item that nothing in its file uses.
pub struct Top {
    pub item: ObjectId,
    pub id: String,
    name: Option<String>,
    id_owner: Option<String>,
}

/// The top-level items of a file or a source, and the ids of its other items.
#[derive(Default)]
pub struct Outline {
    pub tops: Vec<Top>,
    pub items: Vec<ObjectId>,
    parts: HashSet<String>,
    made_up_parts: HashSet<String>,
    /// The extents of the parts. This and `form` are worked out only if the top-level ids say nothing.
    extents: HashSet<u64>,
    /// A hash of all ids, extents and placements.
    form: u64,
    pub has_shape: bool,
    /// The files that a stored source has parsed. Only a source from an earlier release has more than one.
    pub files: Vec<SourceFile>,
}

impl Outline {
    pub fn of_file(data: &Dataset) -> Self {
        Self::new(data, data.ids(), |item| item_id(data, item))
    }

    pub fn of_source(graph: &Graph, source: SourceId) -> Self {
        let stated = |id, role| fields_with_role(graph.get(id)?.claim_of(source)?.2, role).first();
        // A file with a link may have given the item another id.
        let id = |item| stated(item, Item::Id).and_then(|field| field.value.as_text()).unwrap_or_default();
        let ids = Vec::from_iter(graph.claimed_by(source));
        let holders = ids.iter().copied().filter(|&id| graph.is_a(id, Digital_document));
        let files = holders.filter_map(|id| SourceFile::held_by(graph, id));
        let is_parsed = |file: &SourceFile| {
            stated(file.file, Digital_file::Loaded_as).is_some_and(|field| !field.is_assumed())
        };
        Self { files: files.filter(is_parsed).collect(), ..Self::new(graph, ids.iter().copied(), id) }
    }

    fn new<'a>(
        objects: &impl Objects,
        ids: impl Iterator<Item = ObjectId>,
        id_of: impl Fn(ObjectId) -> &'a str,
    ) -> Self {
        let (mut outline, mut used, mut usages) = (Self::default(), IdSet::default(), Vec::new());
        for (id, ty) in ids.filter_map(|id| Some((id, objects.type_of(id)?))) {
            if ty.is_a(Item) {
                outline.items.push(id);
            } else if ty.is_a(Item_instance) {
                used.extend(objects.item_of(id));
            } else if ty.is_a(Assembly_component_relationship) {
                usages.push(id);
            } else if ty.is_a(Value_list) && !outline.has_shape {
                outline.has_shape = objects.text(id, Value_list::Value_name) == Some(BOUNDING_BOX);
            }
        }
        for &item in &outline.items {
            let id = id_of(item).to_owned();
            if used.contains(item) {
                if is_made_up(&id) { &mut outline.made_up_parts } else { &mut outline.parts }.insert(id);
                continue;
            }
            let text = |id, role| objects.text(id, role).filter(|text| !is_unstated(text)).map(str::to_owned);
            let id_owner = objects.id_owner(item).and_then(|owner| {
                text(owner, Organization::Id).or_else(|| text(owner, Organization::Organization_name))
            });
            outline.tops.push(Top { item, id, name: text(item, Item::Name), id_owner });
        }
        if outline.has_weak_ids() {
            for &item in &outline.items {
                let (id, extent) =
                    (Some(id_of(item)).filter(|id| !is_made_up(id)), made_up::extent_hash(objects, item));
                outline.extents.extend(used.contains(item).then_some(extent));
                outline.form = outline.form.wrapping_add(made_up::hash((id, extent)));
            }
            let places = usages.into_iter().map(|usage| made_up::placement_hash(objects, usage));
            outline.form = places.fold(outline.form, u64::wrapping_add);
        }
        outline
    }

    /// Whether the top-level ids are such as unrelated files share: `Assem1`, or made-up ones.
    pub fn has_weak_ids(&self) -> bool {
        !self.tops.is_empty() && self.tops.iter().all(|top| is_made_up(&top.id) || is_default_name(&top.id))
    }

    pub fn has_parts(&self) -> bool {
        !self.parts.is_empty() || !self.made_up_parts.is_empty()
    }

    /// The file that a stored source stands for: its only one, or the one that has its top-level items.
    pub fn main_file(&self, graph: &Graph) -> Option<SourceFile> {
        let tops: IdSet = self.tops.iter().map(|top| top.item).collect();
        let is_main = |file: &&SourceFile| {
            self.files.len() == 1 || file.assigned_to(graph).any(|item| tops.contains(item))
        };
        let mut main = self.files.iter().filter(is_main);
        main.next().filter(|_| main.next().is_none()).copied()
    }

    /// Whether both have a top-level id in common. All made-up ids count as one.
    pub fn shares_a_top_with(&self, stored: &Self) -> bool {
        let key = |top: &Top| Some(top.id.clone()).filter(|id| !is_made_up(id));
        let theirs: foldhash::HashMap<_, _> =
            stored.tops.iter().map(|top| (key(top), &top.id_owner)).collect();
        self.tops.iter().any(|top| {
            let owners_agree =
                |owner: &&Option<_>| owner.is_none() || top.id_owner.is_none() || **owner == top.id_owner;
            theirs.get(&key(top)).is_some_and(owners_agree)
        })
    }

    /// Whether a file at the path of a stored one is the same product. The name of an upload is no full path, and
    /// says less.
    pub fn is_same_at_one_path(&self, stored: &Self, is_full_path: bool) -> bool {
        if self.tops.is_empty() || stored.tops.is_empty() {
            return self.tops.is_empty() && stored.tops.is_empty();
        }
        let is_wrapped = !stored.has_weak_ids() && stored.tops.iter().all(|top| self.parts.contains(&top.id));
        if !self.shares_a_top_with(stored) {
            return is_wrapped;
        }
        match (self.has_weak_ids(), self.parts.is_empty() || stored.parts.is_empty()) {
            (false, _) => true,
            (true, false) if is_full_path => !self.parts.is_disjoint(&stored.parts),
            (true, false) => mostly_agree(&self.parts, &stored.parts),
            (true, true) => {
                is_full_path || self.form == stored.form || mostly_agree(&self.extents, &stored.extents)
            }
        }
    }

    /// Whether a file is the same product as a stored one, whatever their paths.
    pub fn is_same_product(&self, stored: &Self) -> bool {
        let real = |outline: &Self| -> HashSet<_> {
            let tops = outline.tops.iter().filter(|top| !is_made_up(&top.id));
            tops.map(|top| (top.id.clone(), top.id_owner.clone())).collect()
        };
        let (ours, theirs) = (real(self), real(stored));
        if ours.is_empty() {
            return self.has_weak_ids() && self.has_parts() && self.has_shape && self.form == stored.form;
        }
        if 2 * ours.intersection(&theirs).count() < ours.len().max(theirs.len()) {
            return false;
        }
        if !self.parts.is_empty() || !stored.parts.is_empty() {
            return mostly_agree(&self.parts, &stored.parts);
        }
        // Without parts to go by, the name must not speak against it. Unrelated files share ids such as `nut`.
        let names: foldhash::HashMap<_, _> = stored.tops.iter().map(|top| (&top.id, &top.name)).collect();
        let is_renamed = |top: &Top| {
            let other = names.get(&top.id).and_then(|name| name.as_ref());
            top.id_owner.is_none() && top.name.as_ref().zip(other).is_some_and(|(name, other)| name != other)
        };
        match self.has_weak_ids() {
            true => self.form == stored.form,
            false => !self.tops.iter().any(is_renamed) && self.has_parts() == stored.has_parts(),
        }
    }

    /// How many ids of parts both have.
    pub fn common_parts(&self, stored: &Self) -> usize {
        self.parts.intersection(&stored.parts).count()
    }
}

/// Whether at least half of each set is in the other, or one set holds all of the other.
fn mostly_agree<T: Eq + std::hash::Hash>(ours: &HashSet<T>, theirs: &HashSet<T>) -> bool {
    let common = ours.intersection(theirs).count();
    common > 0 && (2 * common >= ours.len().max(theirs.len()) || common == ours.len().min(theirs.len()))
}
