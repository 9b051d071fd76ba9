//! The matching of a file's items to stored ones, children before parents, and the resolution of conflicts.

use foldhash::HashMap;

use super::ConflictMode;
use super::binding::{Binder, count_keys};
use super::content::{DefinitionComparison, Difference};
use super::keys::{MatchKey, stated_text};
use super::made_up::{display_name, is_made_up, item_id, parts_of};
use super::versions;
use crate::base::error::{Error, Result};
use crate::model::RoleId;
use crate::model::draft::{ANY_VERSION, UNKNOWN, is_unstated};
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{IdSet, ObjectId, Objects, SourceId, depth_first};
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
    /// The stored usages and boxes of the definitions that differ.
    disputed: Vec<ObjectId>,
    /// The file's versions that get another id than the file gives them.
    version_ids: Vec<(ObjectId, String)>,
    /// The file's versions that become the next version, each with the stored one that it follows.
    revised: Vec<(ObjectId, ObjectId)>,
}

impl ItemMatch {
    fn append(&mut self, other: Self) {
        self.pairs.extend(other.pairs);
        self.agreements += other.agreements;
        self.conflict = self.conflict.take().or(other.conflict);
        self.only_stored.extend(other.only_stored);
        self.disputed.extend(other.disputed);
        self.version_ids.extend(other.version_ids);
        self.revised.extend(other.revised);
    }
}

/// The conflicts between a file's items and stored ones, and how they were resolved.
#[derive(Default)]
pub struct ConflictResolution {
    /// The line of each item that is in conflict, with what differs and what was done.
    pub conflicts: Vec<(u32, String)>,
    /// Stored objects that the file replaces.
    pub replaced: Vec<ObjectId>,
    /// The stored items whose content the file replaces.
    pub updated: IdSet,
    /// The file's versions that get another id than the file gives them.
    pub version_ids: Vec<(ObjectId, String)>,
    /// The file's versions that become the next version, each with the stored one that it follows.
    pub revised: HashMap<ObjectId, ObjectId>,
}

impl Binder<'_> {
    /// Binds the file's items, with their versions and definitions.
    pub fn bind_items(&mut self) -> Result<ConflictResolution> {
        let data = self.data;
        // A product that is new as a whole needs no keys, and no walk through its structure.
        let may_be_stored = |item| self.may_match_other_sources(item) || is_made_up(item_id(data, item));
        if self.is_first_import() && !data.of_type(Item).any(may_be_stored) {
            data.of_type(Item).for_each(|item| self.bind(item, None));
            return Ok(ConflictResolution::default());
        }
        let items = Vec::from_iter(data.of_type(Item));
        let keys = Vec::from_iter(items.iter().map(|&item| self.key(item).ok()));
        let counts = count_keys(keys.iter().flatten());
        let says_nothing = |&(&item, key): &(&ObjectId, &Option<MatchKey>)| {
            is_made_up(item_id(data, item)) || key.as_ref().is_some_and(|key| counts[key] > 1)
        };
        let made_up: IdSet = items.iter().zip(&keys).filter(says_nothing).map(|(&item, _)| item).collect();
        let stated = Vec::from_iter(keys.iter().map(|&key| self.take_previous(key?)));
        let place = |item| items.binary_search(&item).unwrap_or_default();
        let by_key = |binder: &mut Self, item| {
            let others = keys[place(item)].map(|key| binder.matches_in_other_sources(item, key));
            Vec::from_iter(stated[place(item)].into_iter().chain(others.into_iter().flatten()))
        };

        let order =
            depth_first(items.iter().copied(), |item| parts_of(data, item).map(|(_, part)| part)).finished;
        let mut proposals =
            self.propose_made_up(&made_up, &Vec::from_iter(order.iter().rev().copied()), by_key);
        let proposed: IdSet = proposals.values().flatten().copied().collect();
        let mut resolution = ConflictResolution::default();
        for &item in &order {
            let mut candidates = match made_up.contains(item) {
                true => proposals.remove(&item).unwrap_or_default(),
                false => by_key(self, item),
            };
            if candidates.is_empty() {
                // A repeated id that has moved is still the one that the source stated in its place.
                let is_free = |&own: &ObjectId| {
                    !is_made_up(item_id(data, item))
                        && !proposed.contains(own)
                        && self.graph.get(own).is_some_and(|own| !own.is_shared())
                };
                candidates
                    .extend(stated[place(item)].filter(is_free).or_else(|| self.only_top(item, &order)));
            }
            candidates.retain(|&stored| !self.is_taken(stored));
            let join = match self.match_linked(item) {
                Some(join) => Some(join),
                None => self.choose_match(item, candidates, made_up.contains(item), &mut resolution)?,
            };
            self.bind(item, None);
            let is_stored = join.is_some();
            let join = join.unwrap_or_default();
            join.pairs.into_iter().for_each(|(id, stored)| self.bind(id, Some(stored)));
            join.revised.iter().for_each(|&(version, _)| self.bind(version, None));
            resolution.version_ids.extend(join.version_ids);
            resolution.revised.extend(join.revised);
            self.bind_by_key(data.targets(item, VERSIONS));
            self.adds_a_version |=
                is_stored && data.targets(item, VERSIONS).any(|id| self.stored(id).is_none());
            self.bind_by_key(
                data.targets(item, VERSIONS).flat_map(|version| data.targets(version, DEFINITIONS)),
            );
        }
        // The replaced objects are about to be deleted. A usage with another quantity or placement has the same key,
        // and must not be matched to one of them.
        self.rule_out(&resolution.replaced);
        Ok(resolution)
    }

    /// The one top-level item of the revised file, if `item` is the one of this file. A link may have given the stored
    /// one another id.
    fn only_top(&self, item: ObjectId, items: &[ObjectId]) -> Option<ObjectId> {
        let (&[stored], Some(file)) = (self.merge.revision.tops.as_slice(), self.merge.file) else {
            return None;
        };
        let is_only = items.last() == Some(&item) && file.assigned_to(self.data).eq([item]);
        is_only.then_some(stored)
    }

    /// Matches a stub to its counterpart in the file that it links to, whatever their ids.
    fn match_linked(&self, item: ObjectId) -> Option<ItemMatch> {
        let (data, graph) = (self.data, self.graph);
        let &(view, stored_view) = self.merge.links.get(&item)?;
        let mut pairs: Vec<_> = data.owner_chain(view).zip(graph.owner_chain(stored_view)).collect();
        pairs.reverse();
        let mut join = ItemMatch { pairs, ..ItemMatch::default() };
        // If the linked file has moved on to a new version, the stub must not give it the id of the old one.
        if let [(_, stored_item), (version, stored_version), ..] = join.pairs[..] {
            let (ours, theirs) = (version_id(data, version), version_id(graph, stored_version));
            let is_left_behind =
                || graph.targets(stored_item, VERSIONS).any(|other| version_id(graph, other) == ours);
            if let Some(theirs) = theirs.filter(|_| ours != theirs && is_left_behind()) {
                join.version_ids.push((version, theirs.to_owned()));
            }
        }
        self.compare_definitions(
            view,
            stored_view,
            self.is_of_this_product(join.pairs.first()?.1),
            &mut join,
        );
        (join.conflict.is_none() && !join.pairs.iter().any(|&(_, stored)| self.is_taken(stored)))
            .then_some(join)
    }

    /// Whether the revised file stated this item, or another file of the same product did.
    fn is_of_this_product(&self, stored: ObjectId) -> bool {
        self.is_own(stored) || self.merge.is_claimed_by_outranked(self.graph, stored)
    }

    /// Chooses the stored item to match among `candidates`, or `None` to add a new one. If all are in conflict, the
    /// conflict mode decides.
    fn choose_match(
        &self,
        item: ObjectId,
        mut candidates: Vec<ObjectId>,
        is_made_up: bool,
        resolution: &mut ConflictResolution,
    ) -> Result<Option<ItemMatch>> {
        let mode = self.merge.on_conflict;
        let first = candidates.first().copied().filter(|&first| self.is_own(first));
        candidates.retain(|&stored| Some(stored) != first);
        // Asked to update, a file gives up the second item that it got at an earlier conflict.
        let own = first.filter(|own| {
            mode != ConflictMode::Update || candidates.first().is_none_or(|oldest| own < oldest)
        });
        candidates.sort_by_key(|&stored| !self.is_of_this_product(stored));
        let mut joins: Vec<_> = own.iter().map(|&own| self.try_match(item, own)).collect();
        if joins.first().is_some_and(|join| join.conflict.is_none()) {
            return Ok(joins.pop());
        }
        joins.extend(candidates.iter().map(|&stored| self.try_match(item, stored)));
        let may_replace = joins.first().is_some_and(|join| join.conflict.is_some() && self.may_replace(join));
        // A part of this product is rather updated than exchanged for a mere stub.
        let least = usize::from(may_replace && mode != ConflictMode::Update);
        let agrees = |&index: &usize| joins[index].conflict.is_none() && joins[index].agreements >= least;
        let rank = |&index: &usize| (joins[index].revised.is_empty(), joins[index].agreements);
        if let Some(best) = (0..joins.len()).rev().filter(agrees).max_by_key(rank) {
            return Ok(Some(joins.swap_remove(best)));
        }

        let Some(mut join) = joins.into_iter().next() else { return Ok(None) };
        let line = self.data.get(item).map_or(0, |record| record.line);
        let rival = self.rivals(&join).find(|&source| !self.merge.outranks(source));
        let origin = rival.or_else(|| self.rivals(&join).next()).unwrap_or(self.merge.source);
        let (name, difference) = (display_name(self.data, item), join.conflict.take().unwrap_or_default());
        let conflict = format!("item {name:?} {difference}{}", self.merge.origin(self.graph, origin));
        if may_replace {
            if rival.is_some() || mode == ConflictMode::Update {
                resolution.conflicts.push((line, format!("{conflict}, so the stored content is replaced")));
            }
            resolution.replaced.append(&mut join.only_stored);
            resolution.updated.extend(join.pairs.first().map(|&(_, stored)| stored));
            return Ok(Some(join));
        }
        // A made-up id promises nothing. The difference is reported for the parent.
        if is_made_up {
            return Ok(None);
        }
        if mode == ConflictMode::Fail {
            return Err(Error::invalid(format_args!("{conflict}. Nothing is imported")));
        }
        resolution.conflicts.push((line, format!("{conflict}, so it becomes a second item")));
        Ok(None)
    }

    /// The other sources that state the disputed content. A source may come several times.
    fn rivals(&self, join: &ItemMatch) -> impl Iterator<Item = SourceId> {
        let objects = join.disputed.iter().filter_map(|&id| self.graph.get(id));
        objects.flat_map(|object| object.sources()).filter(|&source| source != self.merge.source)
    }

    /// Whether the file's content may take the place of the stored content that it is in conflict with.
    fn may_replace(&self, join: &ItemMatch) -> bool {
        let merge = self.merge;
        let yields =
            |source| !self.is_other_file(source) || merge.outranks(source) || merge.may_revise(source);
        let is_allowed = merge.on_conflict == ConflictMode::Update
            || join.pairs.first().is_some_and(|&(_, item)| self.is_of_this_product(item))
                && self.rivals(join).all(yields);
        let mut affected =
            join.pairs.iter().map(|&(_, stored)| stored).chain(join.only_stored.iter().copied());
        is_allowed && affected.all(|stored| merge.rights.may_change(stored))
    }

    /// Pairs the versions and definitions of an item with those of a stored item, and compares them.
    fn try_match(&self, item: ObjectId, stored: ObjectId) -> ItemMatch {
        let mut join = ItemMatch { pairs: vec![(item, stored)], ..ItemMatch::default() };
        let (is_own, pairs) = (self.is_of_this_product(stored), self.pair_versions(item, stored));
        for &(version, stored_version) in &pairs {
            let same = self.match_version(version, stored_version, is_own);
            let is_revised = self.merge.on_conflict == ConflictMode::Revise
                && same.conflict.is_some()
                && self.rivals(&same).all(|source| self.merge.may_revise(source));
            let next = is_revised.then(|| self.match_next_version(version, stored_version, &pairs, &join));
            join.append(next.unwrap_or(same));
        }
        join
    }

    /// Makes a changed version the next one after `stored`, unless an earlier import has done that already.
    fn match_next_version(
        &self,
        version: ObjectId,
        stored: ObjectId,
        pairs: &[(ObjectId, ObjectId)],
        so_far: &ItemMatch,
    ) -> ItemMatch {
        let (data, graph) = (self.data, self.graph);
        let latest = versions::latest(graph, stored, |id| self.merge.rights.may_match(id));
        let mut id = version_id(graph, latest).unwrap_or_default().to_owned();
        let mut join = self.match_version(version, latest, true);
        let is_paired = pairs.iter().chain(&so_far.pairs).any(|&(_, other)| other == latest);
        if join.conflict.is_some() || is_paired {
            let stored_ids = graph.owner(stored).into_iter().flat_map(|item| graph.targets(item, VERSIONS));
            let own_ids = data.owner(version).into_iter().flat_map(|item| data.targets(item, VERSIONS));
            let used: foldhash::HashSet<_> = (stored_ids.filter_map(|other| version_id(graph, other)))
                .chain(own_ids.filter_map(|other| version_id(data, other)))
                .chain(so_far.version_ids.iter().map(|(_, id)| id.as_str()))
                .collect();
            id = versions::next_id(&id);
            while used.contains(id.as_str()) {
                id = versions::next_id(&id);
            }
            join = ItemMatch { revised: vec![(version, latest)], ..ItemMatch::default() };
        }
        join.version_ids.push((version, id));
        join
    }

    fn match_version(&self, version: ObjectId, stored_version: ObjectId, is_own: bool) -> ItemMatch {
        let (data, graph) = (self.data, self.graph);
        let mut join = ItemMatch { pairs: vec![(version, stored_version)], ..ItemMatch::default() };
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
        let is_rival = |source| match source == self.merge.source {
            true => self.merge.compares_with_itself,
            false => !is_own || self.is_other_file(source),
        };
        let counts = |id| {
            self.merge.rights.may_match(id)
                && self.graph.get(id).is_some_and(|object| object.sources().any(is_rival))
        };
        let comparison =
            DefinitionComparison::new((self.data, view), (self.graph, stored), |id| self.stored(id), counts);
        join.agreements += usize::from(comparison.is_agreement);
        join.pairs.extend(comparison.pairs);
        join.only_stored.extend(comparison.only_stored);
        if let Some(Difference { aspect, ours, theirs }) = comparison.difference {
            let version = self.data.owner(view).and_then(|version| version_id(self.data, version));
            let version = version.map(|id| format!("version {id:?} ")).unwrap_or_default();
            join.disputed.extend(comparison.compared);
            join.conflict.get_or_insert(format!(
                "{version}differs from the stored one in its {aspect}: the file gives {ours}, but the store has {theirs}"
            ));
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
