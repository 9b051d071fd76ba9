//! The matching of a file's items to stored ones, children before parents, and the resolution of conflicts.

use foldhash::HashMap;

use super::ConflictMode;
use super::binding::{Binder, count_keys};
use super::content::DefinitionComparison;
use super::keys::stated_text;
use crate::base::error::{Error, Result};
use crate::model::RoleId;
use crate::model::draft::{ANY_VERSION, UNKNOWN, is_unstated};
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{ObjectId, Objects, depth_first};
use crate::model::names::*;

const VERSIONS: RoleId = Item::Item_version;
const DEFINITIONS: RoleId = Item_version::Design_discipline_item_definition;

/// A possible match of a file's item with one stored item, and what it would mean.
#[derive(Default)]
struct ItemMatch {
    /// The file's objects, each with the stored one that it is. The item comes first.
    pairs: Vec<(ObjectId, ObjectId)>,
    /// How many definitions state the same content on both sides.
    agreements: usize,
    /// The first difference, as text for a message.
    conflict: Option<String>,
    /// What other sources state and this file does not.
    only_stored: Vec<ObjectId>,
}

/// The conflicts between a file's items and stored ones, and how they were resolved.
#[derive(Default)]
pub struct ConflictResolution {
    /// The line of each item that is in conflict, with what differs and what was done.
    pub conflicts: Vec<(u32, String)>,
    /// Stored objects that the file replaces.
    pub replaced: Vec<ObjectId>,
}

impl Binder<'_> {
    /// Binds the file's items, with their versions and definitions.
    pub fn bind_items(&mut self) -> Result<ConflictResolution> {
        let data = self.data;
        // A product that is new as a whole needs no keys, and no walk through its structure.
        if self.is_first_import() && !data.of_type(Item).any(|item| self.may_match_other_sources(item)) {
            data.of_type(Item).for_each(|item| self.bind(item, None));
            return Ok(ConflictResolution::default());
        }
        let keys: Vec<_> = data.of_type(Item).map(|item| (item, self.key(item).ok())).collect();
        let counts = count_keys(keys.iter().filter_map(|&(_, key)| key));
        let candidates = Vec::from_iter(keys.iter().map(|&(_, key)| {
            (key.and_then(|key| self.take_previous(key)), key.filter(|key| counts[key] == 1))
        }));

        let children = |item| {
            let views = data.targets(item, VERSIONS).flat_map(|version| data.targets(version, DEFINITIONS));
            views.flat_map(|view| data.usages(view)).filter_map(|usage| data.item_of(data.instance(usage)?))
        };
        let mut resolution = ConflictResolution::default();
        for item in depth_first(keys.iter().map(|&(item, _)| item), children).finished {
            let place = keys.binary_search_by_key(&item, |&(item, _)| item);
            let (own, unique_key) = place.map(|place| candidates[place]).unwrap_or_default();
            let foreign = unique_key.map(|key| self.matches_in_other_sources(item, key)).unwrap_or_default();
            let join = match self.match_linked(item) {
                Some(join) => Some(join),
                None => {
                    self.choose_match(item, own.filter(|&own| !self.is_taken(own)), foreign, &mut resolution)?
                }
            };
            self.bind(item, None);
            for (id, stored) in join.into_iter().flat_map(|join| join.pairs) {
                self.bind(id, Some(stored));
            }
            self.bind_by_key(data.targets(item, VERSIONS));
            self.bind_by_key(
                data.targets(item, VERSIONS).flat_map(|version| data.targets(version, DEFINITIONS)),
            );
        }
        // The replaced objects are about to be deleted. A usage with another quantity or placement has the same key,
        // and must not be matched to one of them.
        self.rule_out(&resolution.replaced);
        Ok(resolution)
    }

    /// Matches a stub to its counterpart in the file that it links to, whatever their ids.
    fn match_linked(&self, item: ObjectId) -> Option<ItemMatch> {
        let &(view, stored_view) = self.merge.links.get(&item)?;
        let mut pairs: Vec<_> =
            self.data.owner_chain(view).zip(self.graph.owner_chain(stored_view)).collect();
        pairs.reverse();
        let mut join = ItemMatch { pairs, ..ItemMatch::default() };
        self.compare_definitions(view, stored_view, false, &mut join);
        (join.conflict.is_none() && !join.pairs.iter().any(|&(_, stored)| self.is_taken(stored)))
            .then_some(join)
    }

    /// Chooses the stored item to match, or `None` to add a new one. `own` is the item that this source stated last
    /// time, and `foreign` are those of other sources. If all are in conflict, the conflict mode decides.
    fn choose_match(
        &self,
        item: ObjectId,
        own: Option<ObjectId>,
        mut foreign: Vec<ObjectId>,
        resolution: &mut ConflictResolution,
    ) -> Result<Option<ItemMatch>> {
        let mode = self.merge.on_conflict;
        foreign.retain(|&stored| Some(stored) != own);
        // Asked to update, a file gives up the second item that it got at an earlier conflict.
        let own = own
            .filter(|own| mode != ConflictMode::Update || foreign.first().is_none_or(|oldest| own < oldest));
        let mut joins: Vec<_> = own.iter().map(|&own| self.try_match(item, own, true)).collect();
        if joins.first().is_some_and(|join| join.conflict.is_none()) {
            return Ok(joins.pop());
        }
        joins.extend(foreign.iter().map(|&stored| self.try_match(item, stored, false)));
        let agreeing = (0..joins.len()).rev().filter(|&index| joins[index].conflict.is_none());
        if let Some(best) = agreeing.max_by_key(|&index| joins[index].agreements) {
            return Ok(Some(joins.swap_remove(best)));
        }

        let Some(mut join) = joins.into_iter().next() else { return Ok(None) };
        let (id, line) = (
            self.data.text(item, Item::Id).unwrap_or_default(),
            self.data.get(item).map_or(0, |record| record.line),
        );
        let conflict = format!("item {id:?} {}", join.conflict.take().unwrap_or_default());
        if mode == ConflictMode::Fail {
            return Err(Error::invalid(format_args!("{conflict}. Choose --on-conflict keep-both or update")));
        }
        let mut affected =
            join.pairs.iter().map(|&(_, stored)| stored).chain(join.only_stored.iter().copied());
        if mode == ConflictMode::Update && affected.all(|stored| self.merge.rights.may_change(stored)) {
            resolution.conflicts.push((line, format!("{conflict}: the stored content is replaced")));
            resolution.replaced.append(&mut join.only_stored);
            return Ok(Some(join));
        }
        resolution.conflicts.push((line, format!("{conflict}: it becomes a second item")));
        Ok(None)
    }

    /// Pairs the versions and definitions of an item with those of a stored item, and compares them.
    fn try_match(&self, item: ObjectId, stored: ObjectId, is_own: bool) -> ItemMatch {
        let (data, graph) = (self.data, self.graph);
        let mut join = ItemMatch { pairs: vec![(item, stored)], ..ItemMatch::default() };
        for (version, stored_version) in self.pair_versions(item, stored) {
            join.pairs.push((version, stored_version));
            let views = Vec::from_iter(data.targets(version, DEFINITIONS));
            let stored_views = self.matchable(graph.targets(stored_version, DEFINITIONS));
            let is_compatible = |view, stored| {
                life_cycle_stage(data, view).zip(life_cycle_stage(graph, stored)).is_none_or(|(a, b)| a == b)
            };
            let id = Design_discipline_item_definition::Id;
            let has_same_id = |view, stored| {
                is_compatible(view, stored) && stated_text(data, view, id) == stated_text(graph, stored, id)
            };
            let mut pairing = Pairing::new(views, stored_views);
            pairing.pair_where_unambiguous(has_same_id);
            // Exporters give the one design definition any id that they like.
            pairing.pair_where_unambiguous(is_compatible);
            for (view, stored_view) in pairing.pairs {
                join.pairs.push((view, stored_view));
                self.compare_definitions(view, stored_view, is_own, &mut join);
            }
        }
        join
    }

    fn pair_versions(&self, item: ObjectId, stored: ObjectId) -> Vec<(ObjectId, ObjectId)> {
        let (data, graph) = (self.data, self.graph);
        let mut pairing = Pairing::new(
            data.targets(item, VERSIONS).collect(),
            self.matchable(graph.targets(stored, VERSIONS)),
        );
        pairing.pair_by_key(|version| version_id(data, version), |stored| version_id(graph, stored));
        pairing.pair_with_last(|version| is_any_version(data, version), |_| true);
        pairing.pair_with_last(|_| true, |stored| is_any_version(graph, stored));
        pairing.pairs
    }

    fn matchable(&self, stored: impl Iterator<Item = ObjectId>) -> Vec<ObjectId> {
        stored.filter(|&id| self.merge.rights.may_match(id)).collect()
    }

    fn compare_definitions(&self, view: ObjectId, stored: ObjectId, is_own: bool, join: &mut ItemMatch) {
        // What a `write` added to the file's own item is no reason to split it.
        let counts = |id| {
            let is_rival = |source| self.is_other_file(source) || !is_own && source != self.merge.source;
            self.merge.rights.may_match(id)
                && self.graph.get(id).is_some_and(|object| object.sources().any(is_rival))
        };
        let comparison =
            DefinitionComparison::new((self.data, view), (self.graph, stored), |id| self.stored(id), counts);
        join.agreements += usize::from(comparison.is_agreement);
        join.pairs.extend(comparison.pairs);
        join.only_stored.extend(comparison.only_stored);
        if let (None, Some(difference)) = (&join.conflict, comparison.difference) {
            let version = self.data.owner(view).and_then(|version| version_id(self.data, version));
            let version = version.map(|id| format!("version {id:?} ")).unwrap_or_default();
            join.conflict = Some(format!("{version}differs from the stored one in its {difference}"));
        }
    }
}

/// Pairs objects of the file with stored ones, by one rule after another.
struct Pairing {
    ours: Vec<ObjectId>,
    theirs: Vec<ObjectId>,
    pairs: Vec<(ObjectId, ObjectId)>,
}

impl Pairing {
    /// With more possible pairs than this, definitions are matched only by their keys.
    const MAX_COMBINATIONS: usize = 10_000;

    fn new(ours: Vec<ObjectId>, theirs: Vec<ObjectId>) -> Self {
        Self { ours, theirs, pairs: Vec::new() }
    }

    /// Pairs those whose key is unique on both sides. Repeated keys take no further part.
    fn pair_by_key<K: std::hash::Hash + Eq>(
        &mut self,
        our_key: impl Fn(ObjectId) -> K,
        their_key: impl Fn(ObjectId) -> K,
    ) {
        let our_counts = count_keys(self.ours.iter().map(|&id| our_key(id)));
        let their_counts = count_keys(self.theirs.iter().map(|&id| their_key(id)));
        let is_repeated = |key: K| our_counts.get(&key).max(their_counts.get(&key)) > Some(&1);
        self.ours.retain(|&id| !is_repeated(our_key(id)));
        self.theirs.retain(|&id| !is_repeated(their_key(id)));
        let by_key: HashMap<_, _> = self.theirs.iter().map(|&id| (their_key(id), id)).collect();
        self.accept(self.ours.iter().filter_map(|&id| Some((id, *by_key.get(&our_key(id))?))).collect());
    }

    /// Pairs two that fit each other and nothing else.
    fn pair_where_unambiguous(&mut self, fits: impl Fn(ObjectId, ObjectId) -> bool) {
        if self.ours.len() * self.theirs.len() <= Self::MAX_COMBINATIONS {
            let all =
                self.ours.iter().flat_map(|&ours| self.theirs.iter().map(move |&theirs| (ours, theirs)));
            let fitting: Vec<_> = all.filter(|&(ours, theirs)| fits(ours, theirs)).collect();
            let is_alone = |pair: &(_, _)| {
                fitting.iter().all(|other| other == pair || other.0 != pair.0 && other.1 != pair.1)
            };
            self.accept(fitting.iter().copied().filter(is_alone).collect());
        }
    }

    /// Pairs the last object on each side that passes that side's test.
    fn pair_with_last(&mut self, ours: impl Fn(ObjectId) -> bool, theirs: impl Fn(ObjectId) -> bool) {
        let last =
            |ids: &[ObjectId], test: &dyn Fn(ObjectId) -> bool| ids.iter().copied().rfind(|&id| test(id));
        self.accept(last(&self.ours, &ours).zip(last(&self.theirs, &theirs)).into_iter().collect());
    }

    fn accept(&mut self, pairs: Vec<(ObjectId, ObjectId)>) {
        let (ours, theirs): (foldhash::HashSet<_>, foldhash::HashSet<_>) = pairs.iter().copied().unzip();
        self.ours.retain(|id| !ours.contains(id));
        self.theirs.retain(|id| !theirs.contains(id));
        self.pairs.extend(pairs);
    }
}

fn version_id(objects: &impl Objects, version: ObjectId) -> Option<&str> {
    stated_text(objects, version, Item_version::Id)
}

/// Whether a version stands for any version: its id is `/ANY`, or it is a stub with neither an id nor any content.
fn is_any_version(objects: &impl Objects, version: ObjectId) -> bool {
    let is_empty = |view| objects.usages(view).next().is_none() && objects.bounding_box(view).is_none();
    objects.text(version, Item_version::Id).map(str::trim) == Some(ANY_VERSION)
        || version_id(objects, version).is_none() && objects.targets(version, DEFINITIONS).all(is_empty)
}

fn life_cycle_stage(objects: &impl Objects, view: ObjectId) -> Option<String> {
    let context = objects.target(view, Design_discipline_item_definition::Initial_context)?;
    let stage = objects.text(context, Application_context::Life_cycle_stage)?.trim().to_lowercase();
    (!is_unstated(&stage) && stage != UNKNOWN).then_some(stage)
}
