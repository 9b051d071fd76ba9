//! The merge of one source into the store: its old claims are replaced with what it states now.

use std::cell::RefCell;

use foldhash::{HashMap, HashSet};

use super::binding::{Binder, Binding};
use super::items::ConflictResolution;
use super::report::{Counts, SourceReport};
use super::retain::Dropped;
use super::revision::{Revision, is_claimed};
use super::single_child::resolve_single_child_conflicts;
use super::source_file::{SourceFile, source_assignments};
use super::{ConflictMode, INSERTED, ImportRights};
use crate::base::error::Result;
use crate::model::TypeId;
use crate::model::draft::{Dataset, Notes};
use crate::model::graph::dependents;
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{FieldStatus, Graph, IdSet, ObjectId, Objects, SourceId, Transaction};
use crate::model::names::*;

/// For each source that a message has mentioned, the words that name it.
pub type OriginNames = RefCell<HashMap<SourceId, String>>;

/// The merge of one source's objects into a graph.
pub struct SourceMerge<'a> {
    pub source: SourceId,
    /// The source that holds the earlier states of this one, if there are any.
    pub earlier: Option<SourceId>,
    pub revision: &'a Revision,
    pub on_conflict: ConflictMode,
    pub rights: &'a dyn ImportRights,
    /// The sources that this import has merged before this one.
    pub merged: &'a HashSet<SourceId>,
    pub origins: &'a OriginNames,
    /// For a stub item of the file: its definition, and the stored definition from the linked file that it stands
    /// for.
    pub links: HashMap<ObjectId, (ObjectId, ObjectId)>,
    /// The file itself, among its objects.
    pub file: Option<SourceFile>,
    pub has_missing_link: bool,
    /// Whether the file's content is compared with what the source stated last time, and does not just replace it.
    pub compares_with_itself: bool,
    /// Whether the file is dated before the one that it revises.
    pub is_older: bool,
    /// Whether earlier versions and the like stay. They do not under a name that a client has given to `insert`.
    pub keeps_earlier_states: bool,
}

/// What a merge has done.
pub struct MergeOutcome {
    /// The stored number of each object of the file.
    pub ids: Vec<ObjectId>,
    /// The sources of the files whose parts this one no longer has.
    pub unlinked: Vec<SourceId>,
}

/// The counts for one entry of the report. An object that several linked files state counts once.
pub struct Tally {
    first_new: ObjectId,
    changed: IdSet,
    unchanged: IdSet,
    objects: Counts,
    items: Counts,
    conflicts: usize,
}

impl Tally {
    pub fn new(graph: &Graph) -> Self {
        let (changed, unchanged, objects, items) = Default::default();
        Self { first_new: graph.next_id(), changed, unchanged, objects, items, conflicts: 0 }
    }

    fn count(&mut self, ty: TypeId, count: impl Fn(&mut Counts)) {
        count(&mut self.objects);
        if ty == Item {
            count(&mut self.items);
        }
    }

    pub fn add(&mut self, ty: TypeId) {
        self.count(ty, |counts| counts.added += 1);
    }

    pub fn restate(&mut self, id: ObjectId, ty: TypeId, is_changed: bool) {
        if id >= self.first_new || self.changed.contains(id) {
            return;
        }
        if is_changed {
            let was_unchanged = u64::from(self.unchanged.contains(id));
            self.changed.insert(id);
            self.count(ty, |counts| {
                (counts.changed, counts.unchanged) = (counts.changed + 1, counts.unchanged - was_unchanged)
            });
        } else if self.unchanged.insert(id) {
            self.count(ty, |counts| counts.unchanged += 1);
        }
    }

    fn remove(&mut self, graph: &Graph, ids: impl Iterator<Item = ObjectId>) {
        ids.filter_map(|id| graph.type_of(id)).for_each(|ty| self.count(ty, |counts| counts.removed += 1));
    }

    pub fn write_to(self, report: &mut SourceReport) {
        (report.items, report.objects, report.conflicts) = (self.items, self.objects, self.conflicts);
    }
}

impl SourceMerge<'_> {
    /// Matches the file's objects to stored ones, puts the source's claims on them, and withdraws its other claims.
    pub fn run(
        &self,
        transaction: &mut Transaction,
        mut data: Dataset,
        tally: &mut Tally,
        notes: &mut Notes,
    ) -> Result<MergeOutcome> {
        // A clone of the graph would make each file copy the pages that the one before has copied.
        let before = transaction.graph();
        let (previous, first_new) = (Vec::from_iter(before.claimed_by(self.source)), before.next_id());
        let (bindings, mut resolution) = self.bind(&data, before, &previous)?;
        tally.conflicts += resolution.conflicts.len();
        resolution.conflicts.drain(..).for_each(|(line, conflict)| notes.warn(line, conflict));
        for (version, id) in &resolution.version_ids {
            data.set_text(*version, Item_version::Id, id, FieldStatus::Stated);
        }
        let data = resolve_single_child_conflicts(data, &bindings, before, self.source, notes);
        let ids = assign_ids(&data, &bindings, first_new);

        let restated: IdSet = ids.iter().copied().filter(|&id| id < first_new).collect();
        let dropped = Dropped::new(before, self.source, &previous, &restated);
        let unlinked = linked_sources(before, &dropped.objects);
        let successions = self.successions(&data, &ids, before, &restated, &resolution);
        let stubs = Vec::from_iter(self.unresolved_stubs(&data).map(|view| ids[view.index()]));
        self.put_claims(transaction, data, (&ids, &resolution.updated), tally, notes);
        self.delete_replaced(transaction, resolution.replaced, tally)?;
        let withdrawn = match self.keeps_earlier_states {
            true => self.retain(transaction, dropped, &restated, &stubs),
            false => dropped.objects,
        };
        self.withdraw(transaction, withdrawn.iter(), tally);
        tally.objects.added += self.link_versions(transaction, &successions) as u64;
        Ok(MergeOutcome { ids, unlinked })
    }

    /// Whether the source is an imported file other than this one.
    pub fn is_other_file(&self, graph: &Graph, source: SourceId) -> bool {
        source != self.source && graph.source(source).is_some_and(|source| !source.is_written())
    }

    /// Whether `source` is an earlier statement of the same product, so that this file wins without a word.
    pub fn outranks(&self, source: SourceId) -> bool {
        self.earlier == Some(source) || self.revision.outranked.contains(&source)
    }

    pub fn is_claimed_by_outranked(&self, graph: &Graph, id: ObjectId) -> bool {
        self.earlier.iter().chain(&self.revision.outranked).any(|&source| is_claimed(graph, id, source))
    }

    /// Whether this file may change a part of its product that `source` states too.
    pub fn may_revise(&self, source: SourceId) -> bool {
        matches!(self.on_conflict, ConflictMode::Auto | ConflictMode::Revise)
            && !self.merged.contains(&source)
    }

    /// The words that say where a stored value comes from, such as ` from gearbox.stp`.
    pub fn origin(&self, graph: &Graph, source: SourceId) -> String {
        let describe = || {
            let id = graph.current_source_of(source).unwrap_or(source);
            let is_known = || graph.claimed_by(id).all(|id| self.rights.may_see(id));
            match graph.source(id) {
                Some(found) if found.is_written() => " from an edit".to_owned(),
                Some(_) if self.rights.check_reload(id).is_err() && !is_known() => String::new(),
                Some(found) if found.name.starts_with(INSERTED) => " from an inserted container".to_owned(),
                Some(found) if id != source => format!(" from a file before {}", found.file_name()),
                Some(found) => format!(" from {}", found.file_name()),
                None => String::new(),
            }
        };
        self.origins.borrow_mut().entry(source).or_insert_with(describe).clone()
    }

    fn bind(
        &self,
        data: &Dataset,
        graph: &Graph,
        previous: &[ObjectId],
    ) -> Result<(Vec<Binding>, ConflictResolution)> {
        if graph.len() == 0 {
            return Ok((Vec::new(), ConflictResolution::default()));
        }
        let mut binder = Binder::new(data, graph, self, previous);
        self.file.into_iter().for_each(|file| binder.bind_source_file(file));
        binder.bind_by_key(data.of_type(Organization));
        let resolution = binder.bind_items()?;
        // Anchored objects are found through what refers to them, so they come last.
        binder.bind_by_key(Vec::from_iter(data.ids().filter(|&id| !binder.is_anchored(id))));
        binder.bind_by_key(data.ids());
        Ok((binder.into_bindings(), resolution))
    }

    /// The new versions that the file gives to the items of its product, each after the version that it follows.
    fn successions(
        &self,
        data: &Dataset,
        ids: &[ObjectId],
        graph: &Graph,
        restated: &IdSet,
        resolution: &ConflictResolution,
    ) -> Vec<(ObjectId, ObjectId)> {
        let versions =
            data.of_type(Item_version).take_while(|_| self.keeps_earlier_states && !restated.is_empty());
        let succession = |version: ObjectId| {
            let (new, item) = (ids[version.index()], ids[data.owner(version)?.index()]);
            if restated.contains(new) || !restated.contains(item) {
                return None;
            }
            let old = resolution.revised.get(&version).copied();
            Some((old.or_else(|| self.version_left_behind(graph, item, restated))?, new))
        };
        versions.filter_map(succession).collect()
    }

    /// The definitions that have no content in a file with a missing link.
    fn unresolved_stubs(&self, data: &Dataset) -> impl Iterator<Item = ObjectId> {
        let views = data.ids().take_while(|_| self.has_missing_link);
        views.filter(|&id| {
            data.is_a(id, Design_discipline_item_definition)
                && data.usages(id).next().is_none()
                && data.bounding_box(id).is_none()
        })
    }

    /// Deletes the content that other sources state and this file replaces.
    fn delete_replaced(
        &self,
        transaction: &mut Transaction,
        replaced: Vec<ObjectId>,
        tally: &mut Tally,
    ) -> Result<()> {
        if replaced.is_empty() {
            return Ok(());
        }
        let lost = dependents::with_orphans(transaction.graph(), replaced.into_iter().collect());
        self.rights.check_removal(&lost)?;
        tally.remove(transaction.graph(), lost.iter());
        // Another product's file that has not changed must not put the old content back.
        match self.on_conflict {
            ConflictMode::Update => transaction.delete(&lost),
            _ => transaction.delete_keeping_fingerprints(&lost),
        }
        Ok(())
    }

    /// Takes the source's claim off what it no longer states, and deletes what no one else states or needs.
    fn withdraw(
        &self,
        transaction: &mut Transaction,
        ids: impl Iterator<Item = ObjectId>,
        tally: &mut Tally,
    ) {
        let graph = transaction.graph();
        let (mut changes, mut unclaimed, mut needed) = (Vec::new(), IdSet::default(), IdSet::default());
        for (id, object) in ids.filter_map(|id| Some((id, graph.get(id)?))) {
            if object.sources().any(|source| self.is_other_file(graph, source)) {
                changes.push((id, object.without_claim(self.source)));
                continue;
            }
            unclaimed.insert(id);
            // A write states only what it changed, so it needs the rest from this source.
            if object.is_shared() {
                needed.insert(id);
            }
        }
        transaction.put(changes);

        let graph = transaction.graph();
        let needed = with_all_needed(graph, &unclaimed, needed);
        let lost = || unclaimed.iter().filter(|&id| !needed.contains(id));
        tally.remove(graph, lost());
        transaction.put(lost().map(|id| (id, None)).collect());
    }
}

/// The stored number of each object of the file. New objects are numbered from `next`, in the order of the file.
fn assign_ids(data: &Dataset, bindings: &[Binding], mut next: ObjectId) -> Vec<ObjectId> {
    let stored = |index| match bindings.get(index) {
        _ if data.get(ObjectId(index as u32)).is_none() => ObjectId(u32::MAX),
        Some(&Binding::Stored(id)) => id,
        _ => {
            next.0 += 1;
            ObjectId(next.0 - 1)
        }
    };
    (0..data.id_bound()).map(stored).collect()
}

/// The sources of the files in which one of these objects is a top-level item.
fn linked_sources(graph: &Graph, ids: &IdSet) -> Vec<SourceId> {
    let assignments =
        ids.iter().filter(|&id| graph.is_a(id, Item)).flat_map(|item| source_assignments(graph, item));
    assignments.filter_map(|id| graph.get(id)).flat_map(|object| object.sources()).collect()
}

/// Adds to `needed` those of the `unclaimed` without which an object that stays would be broken.
fn with_all_needed(graph: &Graph, unclaimed: &IdSet, mut needed: IdSet) -> IdSet {
    let stays = |id, needed: &IdSet| !unclaimed.contains(id) || needed.contains(id);
    needed.extend(
        unclaimed.iter().filter(|&id| graph.links_to(id).any(|(_, holder)| !unclaimed.contains(holder))),
    );
    let mut next = 0;
    loop {
        while let Some(object) = needed.as_slice().get(next).and_then(|&id| graph.get(id)) {
            next += 1;
            needed.extend(
                object.links().map(|(target, _)| target).filter(|&target| unclaimed.contains(target)),
            );
        }
        for id in unclaimed.as_slice().iter().rev().copied() {
            let owner =
                graph.owner_of(id).filter(|owner| owner.role.is_required() && stays(owner.id, &needed));
            if owner
                .is_some_and(|owner| !graph.incoming(owner.id, owner.role).any(|child| stays(child, &needed)))
            {
                needed.insert(id);
            }
        }
        if next == needed.len() {
            return needed;
        }
    }
}

/// Warns of each usage among `ids` that makes an assembly a part of itself.
pub fn report_cycles(graph: &Graph, ids: &[ObjectId], rights: &dyn ImportRights, notes: &mut Notes) {
    let name = |view| graph.item_of(view).and_then(|item| graph.text(item, Item::Id)).unwrap_or_default();
    let assemblies = ids.iter().copied().filter(|&id| graph.is_a(id, Assembly_definition));
    let is_known = |&(parent, child): &_| rights.may_match(parent) && rights.may_match(child);
    for (parent, child) in graph.cycles(assemblies).into_iter().filter(is_known) {
        notes.warn(
            0,
            format_args!(
                "the structure has a cycle: {:?} uses {:?}, which it is itself a part of",
                name(parent),
                name(child)
            ),
        );
    }
}
