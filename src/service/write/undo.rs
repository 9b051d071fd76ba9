//! Undo: a transaction that restores what one commit replaced, with the same uids.
//!
//! `revert` works out each object. This file checks the rights, and that the rest of the store still fits.

use std::collections::BTreeSet;

use super::revert::{Conflict, changed_claims, reverted};
use super::withdraw::{claims_of, forget_fingerprint, is_written};
use super::{check_removal, checks};
use crate::base::error::{Error, ErrorKind, Result};
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{
    Field, Graph, IdSet, Object, ObjectId, Objects, Source, SourceId, Transaction, depth_first,
};
use crate::model::names::*;
use crate::service::access::{Permissions, Right};

/// A commit that is to be undone: the user's permissions on both sides of it, and the objects that it changed.
pub struct PastCommit<'a> {
    pub before: &'a Permissions,
    pub after: &'a Permissions,
    pub objects: &'a IdSet,
}

/// Puts the reverse of the commit into the transaction. If later commits stand in the way, it leaves the transaction
/// as it is, and returns the objects by which they do.
pub fn undo(transaction: &mut Transaction, commit: &PastCommit, permissions: &Permissions) -> Result<IdSet> {
    let (before, after, now) = (commit.before.graph(), commit.after.graph(), permissions.graph());
    if !commit.objects.iter().all(|id| commit.may_undo(id, permissions)) {
        return Err(denied());
    }
    let (mut changes, mut obstacles) = (Vec::new(), IdSet::default());
    for id in commit.objects.iter() {
        match reverted(now, [before, after, now].map(|graph| graph.get(id))) {
            Ok(object) if object.as_ref() == now.get(id) => {}
            Ok(object) => changes.push((id, object)),
            Err(Conflict) => _ = obstacles.insert(id),
        }
    }
    let lost: IdSet = changes.iter().filter(|(_, object)| object.is_none()).map(|&(id, _)| id).collect();
    changes.retain(|(_, object)| object.is_some());
    let kept: IdSet = changes.iter().map(|&(id, _)| id).collect();
    let exists = |id| kept.contains(id) || now.get(id).is_some();
    for (id, object) in &mut changes {
        drop_missing_members(object, exists);
        let missing = Vec::from_iter(object.iter().flat_map(targets_of_all_claims).filter(|&id| !exists(id)));
        obstacles.extend(missing.first().map(|_| *id).into_iter().chain(missing));
    }
    if !obstacles.is_empty() {
        return Ok(obstacles);
    }

    let mut trial = Transaction::new(now.clone());
    trial.put(changes);
    for id in lost.iter() {
        obstacles
            .extend(trial.graph().links_to(id).map(|(_, holder)| holder).filter(|&it| !lost.contains(it)));
    }
    if obstacles.is_empty() {
        trial.delete(&lost);
        obstacles = commit.misfits(now, &trial);
    }
    if !obstacles.is_empty() {
        return Ok(obstacles);
    }
    check_removal(now, &lost, permissions).map_err(|_| denied())?;
    if !kept.iter().all(|id| may_revalue(id, trial.graph(), permissions)) {
        return Err(denied());
    }
    commit.restore_sources(now, &mut trial);
    *transaction = trial;
    Ok(obstacles)
}

fn denied() -> Error {
    Error::new(
        ErrorKind::Authorization,
        "nothing is undone: that would reach an object which the user may not change",
    )
}

impl PastCommit<'_> {
    /// Whether the user could reverse the commit's change to this object by hand. It looks only at the commit, so a
    /// user who is refused learns nothing of later ones.
    fn may_undo(&self, id: ObjectId, permissions: &Permissions) -> bool {
        let (before, after) = (self.before.graph(), self.after.graph());
        let (old, new) = (before.get(id), after.get(id));
        let is_seen = self.before.sees(id) && self.after.sees(id);
        let sources = changed_claims(old, new);
        if sources.is_empty() {
            return old == new || is_seen && permissions.may_change(id);
        }
        sources.into_iter().all(|source| {
            let project = permissions.graph().source(source).map(|source| source.project.as_str());
            let has = |right| project.is_some_and(|project| self.before.scope.has_in(right, project));
            match [old, new].map(|object| object?.claim_of(source)) {
                [None, _] => has(Right::Write) && self.after.sees(id),
                // A class that went with its last member comes back with it, whoever else had stated it.
                [Some((_, ty, fields)), None] => {
                    let members = fields.iter().filter(|field| field.role.is_set());
                    let mut members = members.filter_map(|field| field.value.as_reference()).peekable();
                    let is_emptied = new.is_none()
                        && ty.is_reference_data()
                        && members.peek().is_some()
                        && members.all(|member| after.get(member).is_none());
                    self.before.sees(id) && (is_emptied || has(Right::Write) && has(Right::Create))
                }
                [Some((.., was)), Some((.., became))] => {
                    is_seen && (has(Right::Write) || permissions.may_change(id))
                        || self.has_only_followed_members(was, became)
                }
            }
        })
    }

    /// Whether two lists of fields differ, and only by members that the commit has added to the store or deleted from
    /// it. A list follows its members, whoever holds it.
    fn has_only_followed_members(&self, was: &[Field], became: &[Field]) -> bool {
        let is_settled = |field: &&Field| {
            let is_in_both =
                |id| self.before.graph().get(id).is_some() && self.after.graph().get(id).is_some();
            !field.role.is_set() || field.value.as_reference().is_some_and(is_in_both)
        };
        was != became && was.iter().filter(is_settled).eq(became.iter().filter(is_settled))
    }

    /// The objects that break the model after `trial`, or that a restored object would duplicate.
    fn misfits(&self, now: &Graph, trial: &Transaction) -> IdSet {
        let (before, graph) = (self.before.graph(), trial.graph());
        let (mut affected, mut misfits) = (trial.changed_objects().clone(), IdSet::default());
        for id in trial.changed_objects().iter() {
            let (old, new) = (now.type_of(id), graph.type_of(id));
            if old.is_some() && new.is_some() && old != new {
                affected.extend(graph.links_to(id).map(|(_, holder)| holder));
            }
            // An owner may have lost a child that it needs.
            if let Some(owner) = now.owner_of(id).filter(|owner| new.is_none() && owner.role.is_required())
                && graph.get(owner.id).is_some()
                && graph.target(owner.id, owner.role).is_none()
            {
                misfits.insert(owner.id);
                misfits.extend(self.after.graph().incoming(owner.id, owner.role));
            }
        }
        let numbered = Vec::from_iter(affected.iter().enumerate());
        // A file may state a cycle. What was so before the commit may be so again.
        let old_faults = BTreeSet::from_iter(checks::faults(before, self.after.graph(), &numbered));
        for (index, _) in
            checks::faults(graph, now, &numbered).into_iter().filter(|it| !old_faults.contains(it))
        {
            let id = numbered[index].1;
            misfits.insert(id);
            misfits.extend(
                graph.owner_of(id).into_iter().flat_map(|owner| graph.incoming(owner.id, owner.role)),
            );
            if graph.is_usage(id) {
                let above =
                    depth_first(graph.owner(id), |it| graph.where_used(it).filter_map(|it| graph.owner(it)));
                misfits
                    .extend(above.finished.into_iter().flat_map(|definition| graph.where_used(definition)));
            }
        }
        let restored = Vec::from_iter(affected.iter().filter(|&id| now.get(id).is_none()));
        misfits.extend(self.replacements(graph, &restored));
        misfits
    }

    /// The objects that have been made in place of the `restored` ones since, as by importing their file again.
    fn replacements(&self, graph: &Graph, restored: &[ObjectId]) -> Vec<ObjectId> {
        let (before, after) = (self.before.graph(), self.after.graph());
        let is_later = |&id: &ObjectId| before.get(id).is_none() && after.get(id).is_none();
        let (mut found, mut stated) = (Vec::new(), BTreeSet::new());
        for (id, object) in restored.iter().filter_map(|&id| Some((id, graph.get(id)?))) {
            if let Some(name) = graph.text(id, Item::Id) {
                let is_near =
                    |&other: &_| graph.projects(other).any(|it| graph.projects(id).any(|own| own == it));
                found.extend(graph.with_text(Item::Id, name).filter(is_later).filter(is_near));
            } else if let Some(owner) =
                object.owner.filter(|owner| object.ty.is_a(Item_version) && graph.get(owner.id).is_some())
            {
                let is_same =
                    |&other: &_| graph.text(other, Item_version::Id) == graph.text(id, Item_version::Id);
                found.extend(graph.incoming(owner.id, owner.role).filter(is_later).filter(is_same));
            }
            if !object.ty.is_reference_data() {
                stated
                    .extend(object.sources().filter(|&it| !is_written(graph, it)).map(|it| (it, object.ty)));
            }
        }
        let sources = BTreeSet::from_iter(stated.iter().map(|&(source, _)| source));
        // A lower number is that of an old object which another undo has brought back.
        let mut numbers = (0..graph.next_id().0).rev().map(ObjectId);
        let newest = sources.first().and_then(|_| numbers.find(|id| !is_later(id)));
        for source in sources {
            let is_alike =
                |&id: &ObjectId| graph.type_of(id).is_some_and(|ty| stated.contains(&(source, ty)));
            found.extend(graph.claimed_by(source).filter(|&id| Some(id) > newest).filter(is_alike));
        }
        found
    }

    /// Gives the sources of the changed claims their earlier names, and makes sure that no import of a file is
    /// skipped whose objects are no longer as it left them.
    fn restore_sources(&self, now: &Graph, trial: &mut Transaction) {
        let changed = trial.changed_objects().clone();
        let claims = changed.iter().flat_map(|id| changed_claims(now.get(id), trial.graph().get(id)));
        for id in BTreeSet::<SourceId>::from_iter(claims) {
            let [old, new] = [self.before, self.after].map(|state| state.graph().source(id));
            // A source of earlier states is renamed with its current one.
            if let Some((old, new)) = old.zip(new)
                && old.name != new.name
                && !old.holds_earlier_states()
                && now.source(id).map(Source::path) == Some(new.path())
            {
                trial.rename_source(id, &old.name);
            }
            forget_fingerprint(trial, id);
        }
        trial.invalidate_fingerprints_of(changed.iter().filter(|&id| {
            let is_same = now
                .get(id)
                .zip(self.before.graph().get(id))
                .is_none_or(|(it, old)| it.equals_ignoring_sets(old));
            !(is_same && now.is_under_reference_data(id))
        }));
    }
}

/// Whether the user may give the object the values that it has in `graph`. Taking a `write` back needs the right to
/// change the object today, when more projects may share it.
fn may_revalue(id: ObjectId, graph: &Graph, permissions: &Permissions) -> bool {
    let (old, new) = (permissions.graph().get(id), graph.get(id));
    old.zip(new).is_none_or(|(old, new)| old.equals_ignoring_sets(new))
        || permissions.may_change(id)
        || !changed_claims(old, new).into_iter().any(|source| is_written(graph, source))
}

/// Takes the members that no longer exist out of the object's sets, as their deletion would have done.
fn drop_missing_members(object: &mut Option<Object>, exists: impl Fn(ObjectId) -> bool) {
    let is_missing =
        |field: &Field| field.role.is_set() && field.value.as_reference().is_some_and(|id| !exists(id));
    if let Some(old) =
        object.as_ref().filter(|it| it.claim_refs().any(|(.., fields)| fields.iter().any(is_missing)))
    {
        let mut claims = claims_of(old);
        for claim in &mut claims {
            claim.fields = claim.fields.iter().filter(|field| !is_missing(field)).cloned().collect();
        }
        *object = Object::merged(old.owner, claims);
    }
}

/// The owner, and the targets of all references, also of those that a stronger claim overrides.
fn targets_of_all_claims(object: &Object) -> impl Iterator<Item = ObjectId> {
    let references =
        object.claim_refs().flat_map(|(.., fields)| fields).filter_map(|it| it.value.as_reference());
    object.owner.map(|owner| owner.id).into_iter().chain(references)
}
