//! Ids that an exporter made up, such as `SOLID`. They mean something only under their parent.
//!
//! [`label`] gives such parts a name that tells them apart, and [`Binder::propose_made_up`] finds their stored
//! counterparts by parent and shape.

use std::collections::VecDeque;
use std::hash::{BuildHasher, Hash};

use foldhash::HashMap;
use foldhash::fast::FixedState;

use super::binding::{Binder, count_keys};
use super::keys::stated_text;
use crate::model::draft::{Dataset, is_unstated};
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{FieldStatus, IdSet, ObjectId, Objects, depth_first};
use crate::model::names::*;

/// How many stored parents, or top-level parts of one name, are tried.
const MAX_CANDIDATES: usize = 16;

/// Whether an id is blank, or is one that an exporter gives to whatever has none.
pub fn is_made_up(id: &str) -> bool {
    const TRANSLATOR: &str = "open cascade step translator";
    let start = id.get(..TRANSLATOR.len());
    is_unstated(id)
        || id == "ASSEMBLY"
        || matches!(without_number(id), "SOLID" | "COMPOUND" | "COMPSOLID")
        || start.is_some_and(|start| start.replace('_', " ").eq_ignore_ascii_case(TRANSLATOR))
}

/// Whether an id is what a CAD system calls a document that its user has not named, such as `Assem1`.
pub fn is_default_name(id: &str) -> bool {
    let defaults = ["assem", "assembly", "part", "product", "unnamed", "untitled", "document", "body"];
    defaults.iter().any(|default| without_number(id).eq_ignore_ascii_case(default))
}

fn without_number(id: &str) -> &str {
    id.trim().trim_end_matches(|c: char| c.is_ascii_digit() || c == '_' || c == ' ')
}

pub fn item_id(objects: &impl Objects, item: ObjectId) -> &str {
    objects.text(item, Item::Id).unwrap_or_default()
}

/// What to call an item in a message: its id, or its name if the id says nothing.
pub fn display_name(objects: &impl Objects, item: ObjectId) -> &str {
    let id = item_id(objects, item);
    objects.text(item, Item::Name).filter(|name| is_made_up(id) && !is_unstated(name)).unwrap_or(id)
}

pub fn definitions(objects: &impl Objects, item: ObjectId) -> impl Iterator<Item = ObjectId> {
    let versions = objects.targets(item, Item::Item_version);
    versions.flat_map(|version| objects.targets(version, Item_version::Design_discipline_item_definition))
}

/// The usages of all of an item's definitions, each with the item that it uses.
pub fn parts_of(objects: &impl Objects, item: ObjectId) -> impl Iterator<Item = (ObjectId, ObjectId)> {
    let usages = definitions(objects, item).flat_map(|view| objects.usages(view));
    usages.filter_map(|usage| Some((usage, objects.item_of(objects.instance(usage)?)?)))
}

/// The items whose id is made up, or repeats in the file.
fn made_up_items(data: &Dataset, items: &[ObjectId]) -> IdSet {
    let counts = count_keys(items.iter().map(|&item| item_id(data, item)));
    let says_nothing = |item| is_made_up(item_id(data, item)) || counts[item_id(data, item)] > 1;
    items.iter().copied().filter(|&item| says_nothing(item)).collect()
}

/// Names each part that has a made-up id and no name of its own: `SOLID of C_0603` after its parent, or `knob` after
/// its file. The made-up ids and these names count as assumed, so that those of a file with a link to this one win.
pub fn label(data: &mut Dataset, file_name: &str) {
    let items = Vec::from_iter(data.of_type(Item));
    let made_up = made_up_items(data, &items);
    if made_up.is_empty() {
        return;
    }
    let stem = file_name.rsplit_once('.').map_or(file_name, |(stem, _)| stem);
    let (mut parents, mut texts) = (HashMap::<ObjectId, &str>::default(), Vec::new());
    let order =
        depth_first(items.iter().copied(), |item| parts_of(data, item).map(|(_, part)| part)).finished;
    for item in order.into_iter().rev() {
        let (id, parent) = (item_id(data, item), parents.get(&item).copied());
        let name = stated_text(data, item, Item::Name).filter(|&name| name != id && !is_made_up(name));
        let known_as = match (made_up.contains(item), name, parent) {
            (false, ..) => id,
            (true, Some(name), _) => name,
            (true, None, Some(parent)) => {
                let what = if is_unstated(id) || id.len() > 20 && is_made_up(id) { "part" } else { id };
                texts.push((item, Item::Name, format!("{what} of {parent}")));
                parent
            }
            (true, None, None) if is_made_up(id) => {
                texts.push((item, Item::Name, stem.to_owned()));
                stem
            }
            (true, None, None) => id,
        };
        texts.extend(is_made_up(id).then(|| (item, Item::Id, id.to_owned())));
        parts_of(data, item).for_each(|(_, part)| _ = parents.entry(part).or_insert(known_as));
    }
    for (item, role, text) in texts {
        data.set_text(item, role, &text, FieldStatus::Assumed);
    }
}

pub fn hash(value: impl Hash) -> u64 {
    FixedState::default().hash_one(value)
}

fn rounded(numbers: [f64; 3]) -> [i64; 3] {
    numbers.map(|number| (number * 100.0).round() as i64)
}

/// A hash of an item's box and of the number of its parts.
pub fn extent_hash(objects: &impl Objects, item: ObjectId) -> u64 {
    let bounds = definitions(objects, item).find_map(|view| objects.bounding_box(view));
    hash((bounds.map(|bounds| [bounds.min, bounds.max].map(rounded)), parts_of(objects, item).count()))
}

pub fn placement_hash(objects: &impl Objects, usage: ObjectId) -> u64 {
    hash(objects.placement(usage).map(|at| (rounded(at.origin), at.axes.map(rounded))))
}

/// The items with made-up ids, in order, each with a hash of its values, its extent and where it is used.
fn signatures(data: &Dataset) -> Vec<(ObjectId, u64)> {
    /// How many levels of parents count.
    const LEVELS: usize = 3;
    let items = Vec::from_iter(data.of_type(Item));
    let made_up = made_up_items(data, &items);
    let values = |id| {
        let fields = data
            .fields(id)
            .iter()
            .filter(|field| !field.is_assumed() && field.value.as_reference().is_none());
        fields.map(hash).fold(0, u64::wrapping_add)
    };
    let own = |item| {
        let objects =
            data.targets(item, Item::Item_version).chain(definitions(data, item)).chain(data.id_owner(item));
        hash((values(item), objects.map(values).fold(0, u64::wrapping_add), extent_hash(data, item)))
    };
    let mut signatures: HashMap<_, _> = made_up.iter().map(|item| (item, own(item))).collect();
    let mut uses = Vec::new();
    for &parent in &items {
        let parts = parts_of(data, parent).filter(|&(_, part)| made_up.contains(part));
        uses.extend(parts.map(|(usage, part)| (parent, placement_hash(data, usage), part)));
    }
    for _ in 0..LEVELS {
        let above = signatures.clone();
        for &(parent, place, part) in &uses {
            let parent = above.get(&parent).copied().unwrap_or_else(|| hash(item_id(data, parent)));
            signatures.entry(part).and_modify(|sum| *sum = sum.wrapping_add(hash((parent, place))));
        }
    }
    made_up.iter().map(|item| (item, signatures[&item])).collect()
}

/// A part under one parent, with the keys by which it is paired: the most telling first.
struct Sibling {
    item: ObjectId,
    keys: [u64; 5],
}

impl Sibling {
    fn new(objects: &impl Objects, usage: Option<ObjectId>, item: ObjectId) -> Self {
        // Exporters number their made-up ids anew in each file.
        let id = Some(item_id(objects, item)).filter(|id| !is_made_up(id));
        let name = stated_text(objects, item, Item::Name).filter(|name| !is_made_up(name));
        let extent = extent_hash(objects, item);
        let shape = definitions(objects, item).find_map(|view| objects.own_shape(view)?.fingerprint);
        let counts = shape.map(|shape| (shape.faces, shape.curved_faces, shape.edges));
        let place = usage.map(|usage| placement_hash(objects, usage));
        let keys = [
            hash((id, name, extent, counts, place)),
            hash((id, extent, place)),
            hash((id, extent)),
            hash((id, name, place)),
            hash(id),
        ];
        Self { item, keys }
    }

    /// One entry for each item, in the order of the items.
    fn all(objects: &impl Objects, parts: impl Iterator<Item = (Option<ObjectId>, ObjectId)>) -> Vec<Self> {
        let mut parts = Vec::from_iter(parts);
        parts.sort_by_key(|&(_, item)| item);
        parts.dedup_by_key(|&mut (_, item)| item);
        parts.into_iter().map(|(usage, item)| Self::new(objects, usage, item)).collect()
    }
}

/// Pairs the file's parts with stored ones, by one key after another. Parts with equal keys pair in order.
fn pair(mut ours: Vec<Sibling>, mut theirs: Vec<Sibling>) -> Vec<(ObjectId, ObjectId)> {
    let (mut pairs, mut paired) = (Vec::new(), IdSet::default());
    for level in 0..5 {
        let mut waiting: HashMap<u64, VecDeque<ObjectId>> = HashMap::default();
        theirs.iter().for_each(|part| waiting.entry(part.keys[level]).or_default().push_back(part.item));
        ours.retain(|part| {
            let stored = waiting.get_mut(&part.keys[level]).and_then(VecDeque::pop_front);
            pairs.extend(stored.map(|stored| (part.item, stored)));
            paired.extend(stored);
            stored.is_none()
        });
        theirs.retain(|part| !paired.contains(part.item));
    }
    pairs
}

impl Binder<'_> {
    /// The stored items that each of the `made_up` ones may be. `parents_first` has all items of the file, and
    /// `candidates` gives the stored items that one with a real id may be.
    pub fn propose_made_up(
        &mut self,
        made_up: &IdSet,
        parents_first: &[ObjectId],
        candidates: impl Fn(&mut Self, ObjectId) -> Vec<ObjectId>,
    ) -> HashMap<ObjectId, Vec<ObjectId>> {
        let (data, graph, merge) = (self.data, self.graph, self.merge);
        let mut proposals = HashMap::<ObjectId, Vec<ObjectId>>::default();
        if made_up.is_empty() {
            return proposals;
        }
        // What is exactly as the source stated it last time needs no search.
        let (ours, mut proposed) = (signatures(data), IdSet::default());
        let mut unchanged: HashMap<u64, VecDeque<ObjectId>> = HashMap::default();
        for (item, signature) in signatures(&self.previous_data) {
            unchanged.entry(signature).or_default().push_back(self.previous[item.index()]);
        }
        let mut alike: HashMap<u64, Vec<ObjectId>> = HashMap::default();
        for (item, signature) in ours.into_iter().filter(|&(item, _)| made_up.contains(item)) {
            alike.entry(signature).or_default().push(item);
            if let Some(stored) = unchanged.get_mut(&signature).and_then(VecDeque::pop_front) {
                proposals.insert(item, vec![stored]);
                proposed.insert(stored);
            }
        }

        let used: IdSet =
            parents_first.iter().flat_map(|&item| parts_of(data, item)).map(|(_, part)| part).collect();
        let tops = Vec::from_iter(
            made_up.iter().filter(|item| !used.contains(*item) && !proposals.contains_key(item)),
        );
        let ours = Sibling::all(data, tops.iter().map(|&top| (None, top)));
        let theirs = merge.revision.tops.iter().filter(|&&top| !proposed.contains(top));
        let theirs = Sibling::all(graph, theirs.map(|&top| (None, top)));
        for (top, stored) in pair(ours, theirs) {
            proposals.entry(top).or_default().push(stored);
            proposed.insert(stored);
        }
        // A top-level part has no parent but its file, whose name it bears.
        for &top in tops.iter().filter(|&&top| is_made_up(item_id(data, top))) {
            let Some(name) = data.text(top, Item::Name).filter(|name| !is_made_up(name)) else { continue };
            let is_alike = |&stored: &ObjectId| {
                is_made_up(item_id(graph, stored))
                    && !proposed.contains(stored)
                    && merge.rights.may_match(stored)
                    && extent_hash(graph, stored) == extent_hash(data, top)
            };
            let namesakes = graph.with_text(Item::Name, name).take(MAX_CANDIDATES).filter(is_alike);
            proposals.entry(top).or_default().extend(namesakes);
        }

        for &parent in parents_first {
            let is_open =
                |&(_, part): &(_, ObjectId)| made_up.contains(part) && !proposals.contains_key(&part);
            let open = Vec::from_iter(parts_of(data, parent).filter(is_open));
            if open.is_empty() {
                continue;
            }
            let stored_parents = match made_up.contains(parent) {
                true => proposals.get(&parent).cloned().unwrap_or_default(),
                false => candidates(self, parent),
            };
            for stored_parent in stored_parents.into_iter().take(MAX_CANDIDATES) {
                // Of an item with several versions, the one that this source stated last is the one to revise.
                let mut theirs = Vec::from_iter(parts_of(graph, stored_parent));
                if theirs.iter().any(|&(usage, _)| self.is_own(usage)) {
                    theirs.retain(|&(usage, _)| self.is_own(usage));
                }
                let may_be = |&(usage, part): &(ObjectId, ObjectId)| {
                    let is_free = !(self.is_own(part) && proposed.contains(part));
                    is_free
                        && (self.is_own(part)
                            || merge.rights.may_match(usage) && merge.rights.may_match(part))
                };
                let theirs = Sibling::all(
                    graph,
                    theirs.into_iter().filter(may_be).map(|(usage, part)| (Some(usage), part)),
                );
                let ours = Sibling::all(data, open.iter().map(|&(usage, part)| (Some(usage), part)));
                for (part, stored) in pair(ours, theirs) {
                    proposals.entry(part).or_default().push(stored);
                    proposed.insert(stored);
                }
            }
        }

        // The next import tells equal parts apart by their order, so their stored numbers must rise.
        for items in alike.into_values().filter(|items| items.len() > 1) {
            let mut lists = Vec::from_iter(items.iter().filter_map(|item| proposals.remove(item)));
            lists.sort_by_key(|list| (list.is_empty(), list.first().copied()));
            proposals.extend(items.into_iter().zip(lists));
        }
        proposals
    }
}
