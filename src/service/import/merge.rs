//! The merge of one source into the store: its old claims are replaced with what it states now.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::binding::{Binder, Binding};
use super::items::ConflictResolution;
use super::report::Counts;
use super::single_child::resolve_single_child_conflicts;
use super::{ConflictMode, ImportRights};
use crate::base::error::Result;
use crate::model::draft::{Dataset, Notes, Record};
use crate::model::graph::dependents;
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{
    Claim, Field, Graph, IdSet, Object, ObjectId, Objects, Owner, Precedence, Source, SourceId, Transaction,
    Value, fields_with_role,
};
use crate::model::names::*;
use crate::model::{RoleId, TypeId};

/// The merge of one source's objects into a graph.
pub struct SourceMerge<'a> {
    pub source: SourceId,
    pub on_conflict: ConflictMode,
    pub rights: &'a dyn ImportRights,
    /// For a stub item of the file: its definition, and the stored definition from the linked file that it stands
    /// for.
    pub links: HashMap<ObjectId, (ObjectId, ObjectId)>,
}

/// What a merge has done.
#[derive(Default)]
pub struct MergeOutcome {
    /// The stored number of each object of the file.
    pub ids: Vec<ObjectId>,
    pub objects: Counts,
    pub items: Counts,
    pub conflicts: usize,
}

impl MergeOutcome {
    fn count(&mut self, ty: TypeId, counter: impl Fn(&mut Counts) -> &mut u64) {
        *counter(&mut self.objects) += 1;
        *counter(&mut self.items) += u64::from(ty == Item);
    }
}

impl SourceMerge<'_> {
    /// Matches the file's objects to stored ones, puts the source's claims on them, and withdraws its other claims.
    pub fn run(
        &self,
        transaction: &mut Transaction,
        data: Dataset,
        notes: &mut Notes,
    ) -> Result<MergeOutcome> {
        // A clone of the graph would make each file copy the pages that the one before has copied.
        let before = transaction.graph();
        let (previous, first_new) = (Vec::from_iter(before.claimed_by(self.source)), before.next_id());
        let (bindings, resolution) = self.bind(&data, before, &previous)?;

        let mut merged = MergeOutcome { conflicts: resolution.conflicts.len(), ..MergeOutcome::default() };
        for (line, conflict) in resolution.conflicts {
            notes.warn(line, conflict);
        }
        let data = resolve_single_child_conflicts(data, &bindings, before, self.source, notes);
        merged.ids = assign_ids(&data, &bindings, first_new);
        self.put_claims(transaction, data, &mut merged, notes);

        let still_stated: IdSet = merged.ids.iter().copied().filter(|&id| id < first_new).collect();
        let withdrawn = previous.into_iter().filter(|&id| !still_stated.contains(id));
        self.withdraw(transaction, withdrawn, &mut merged);
        if !resolution.replaced.is_empty() {
            let lost =
                dependents::with_orphans(transaction.graph(), resolution.replaced.into_iter().collect());
            self.rights.check_removal(&lost)?;
            merged.objects.removed += lost.len() as u64;
            transaction.delete(&lost);
        }
        Ok(merged)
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
        binder.bind_by_key(data.of_type(Organization));
        let resolution = binder.bind_items()?;
        // Anchored objects are found through what refers to them, so they come last.
        binder.bind_by_key(Vec::from_iter(data.ids().filter(|&id| !binder.is_anchored(id))));
        binder.bind_by_key(data.ids());
        Ok((binder.into_bindings(), resolution))
    }

    /// Puts the source's claim on each object that it states.
    fn put_claims(
        &self,
        transaction: &mut Transaction,
        data: Dataset,
        merged: &mut MergeOutcome,
        notes: &mut Notes,
    ) {
        let graph = transaction.graph();
        let linked: IdSet = self.links.values().flat_map(|&(_, view)| graph.owner_chain(view)).collect();
        let mut changes = Vec::with_capacity(data.id_bound());
        let (mut overruled, mut overridden) = (Vec::new(), BTreeMap::new());
        for (index, record) in data.into_records().into_iter().enumerate() {
            let Some(record) = record else { continue };
            let (id, ty, line) = (merged.ids[index], record.ty, record.line);
            let (owner, claim) = self.claim(record, &merged.ids);
            let Some(old) = graph.get(id) else {
                merged.count(ty, |counts| &mut counts.added);
                changes.push((id, Some(Object::new(owner, claim))));
                continue;
            };
            let is_restated = old.claim_of(self.source) == Some((self.source, ty, &claim.fields));
            let mut new =
                (!is_restated).then(|| graph.with_claim(old, claim.clone(), Precedence::Kept)).flatten();
            let kept = new.as_ref().unwrap_or(old);
            let losing: Vec<_> = overridden_roles(&claim, kept).collect();
            let prevails = || {
                linked.contains(id) || self.on_conflict == ConflictMode::Update && self.rights.may_change(id)
            };
            if !losing.is_empty() && prevails() {
                new = graph.with_claim(old, claim, Precedence::First).filter(|new| new != old);
                overruled.push(id);
            } else {
                for role in losing {
                    overridden.entry((role, is_set_by_write(graph, id, role))).or_insert((line, 0)).1 += 1;
                }
            }
            let is_same = new.as_ref().is_none_or(|new| new.has_same_content(old));
            merged.count(ty, |counts| if is_same { &mut counts.unchanged } else { &mut counts.changed });
            changes.extend(new.map(|new| (id, Some(new))));
        }
        for ((role, is_written), (line, count)) in overridden {
            let by = if is_written { "a write has changed it" } else { "another file states it otherwise" };
            let others =
                if count > 1 { format!(", here and in {} more objects", count - 1) } else { String::new() };
            notes.warn(
                line,
                format_args!("{role} stays as it is stored: {by}{others}. --on-conflict update replaces it"),
            );
        }
        transaction.invalidate_fingerprints_of(overruled);
        transaction.put(changes);
    }

    fn claim(&self, record: Record, ids: &[ObjectId]) -> (Option<Owner>, Claim) {
        let mut fields = record.fields;
        for field in &mut fields {
            if let Value::Reference(target) = &mut field.value {
                *target = ids[target.index()];
            }
        }
        let owner = record.owner.map(|owner| Owner { id: ids[owner.id.index()], ..owner });
        (owner, Claim { source: self.source, ty: record.ty, fields: fields.into() })
    }

    /// Takes the source's claim off what it no longer states, and deletes what no one else states or needs.
    fn withdraw(
        &self,
        transaction: &mut Transaction,
        ids: impl Iterator<Item = ObjectId>,
        merged: &mut MergeOutcome,
    ) {
        let graph = transaction.graph();
        let (mut changes, mut unclaimed, mut needed) = (Vec::new(), IdSet::default(), IdSet::default());
        for (id, object) in ids.filter_map(|id| Some((id, graph.get(id)?))) {
            if object.sources().any(|source| source != self.source && !is_write_source(graph, source)) {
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
        lost()
            .filter_map(|id| graph.type_of(id))
            .for_each(|ty| merged.count(ty, |counts| &mut counts.removed));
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

/// The roles in which the object does not have what the claim states.
fn overridden_roles<'a>(claim: &'a Claim, object: &'a Object) -> impl Iterator<Item = RoleId> + 'a {
    let runs = claim.fields.chunk_by(|a, b| a.role == b.role).filter(|_| object.is_shared());
    let is_lost = |run: &&[Field]| {
        let role = run[0].role;
        // Placements that agree within the tolerance may still refer to different points and directions.
        let is_anonymous = role.targets().iter().any(|&ty| ty == Cartesian_point || ty == Direction);
        !role.is_set() && !is_anonymous && !run[0].is_assumed() && object.fields_in(role) != *run
    };
    runs.filter(is_lost).map(|run| run[0].role)
}

fn is_write_source(graph: &Graph, source: SourceId) -> bool {
    graph.source(source).is_some_and(|source| source.is_written())
}

/// Whether a `write` has set this role of the object.
fn is_set_by_write(graph: &Graph, id: ObjectId, role: RoleId) -> bool {
    let written = |project| graph.get(id)?.claim_of(graph.find_source(project, Source::WRITTEN)?.0);
    let mut values =
        graph.projects(id).filter_map(written).flat_map(|(.., fields)| fields_with_role(fields, role));
    values.any(|field| !field.is_assumed())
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
