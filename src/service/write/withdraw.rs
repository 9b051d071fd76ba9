//! The removal of sources: their claims are taken off, and what nothing else states or needs is deleted.

use std::collections::BTreeSet;

use super::check_removal;
use crate::base::error::{Error, ErrorKind, Result};
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{
    Claim, Graph, IdSet, Object, ObjectId, Objects, Source, SourceId, Transaction, dependents,
    fields_with_role,
};
use crate::model::names::*;
use crate::model::{Kind, RoleId};
use crate::service::access::Permissions;

/// Takes the claims of these sources out of the store. An object that only they state keeps its claims if something
/// else needs it: a part that a `write` has changed or used, with all that is below it.
pub fn withdraw(
    transaction: &mut Transaction,
    sources: &BTreeSet<SourceId>,
    permissions: &Permissions,
) -> Result<()> {
    let graph = permissions.graph();
    let claimed: IdSet = sources.iter().flat_map(|&source| graph.claimed_by(source)).collect();
    if !claimed.iter().all(|id| permissions.may_withdraw(id)) {
        let message = "nothing is removed: that would reach an object which the user may not change";
        return Err(Error::new(ErrorKind::Authorization, message));
    }
    let (mut changes, mut unclaimed, mut needed) = (Vec::new(), IdSet::default(), IdSet::default());
    for (id, object) in claimed.iter().filter_map(|id| Some((id, graph.get(id)?))) {
        let mut others = claims_of(object);
        others.retain(|claim| !sources.contains(&claim.source));
        let is_shared = !others.is_empty();
        match standing_alone(graph, object, others).filter(|rest| fits_its_links(graph, id, rest, sources)) {
            Some(rest) => changes.push((id, Some(rest))),
            None => {
                unclaimed.insert(id);
                needed.extend(is_shared.then_some(id));
            }
        }
    }
    transaction.invalidate_fingerprints_of(claimed.iter().filter(|&id| !graph.is_under_reference_data(id)));
    sources.iter().for_each(|&source| forget_fingerprint(transaction, source));
    transaction.put(changes);

    let rest = transaction.graph();
    let needed = with_all_needed(rest, &unclaimed, needed);
    let lost = dependents::with_broken(rest, unclaimed.iter().filter(|&id| !needed.contains(id)).collect());
    check_removal(graph, &lost, permissions)?;
    transaction.delete(&lost);
    Ok(())
}

/// A copy of an object's claims, strongest first.
pub(super) fn claims_of(object: &Object) -> Vec<Claim> {
    object.claim_refs().map(|(source, ty, fields)| Claim { source, ty, fields: fields.into() }).collect()
}

pub(super) fn is_written(graph: &Graph, source: SourceId) -> bool {
    graph.source(source).is_some_and(Source::is_written)
}

/// Makes sure that the next import of the source is not skipped.
pub(super) fn forget_fingerprint(transaction: &mut Transaction, id: SourceId) {
    if let Some(source) = transaction.graph().source(id) {
        transaction.put_source(id, Source { fingerprint: None, ..source.clone() });
    }
}

/// The object with only these of its claims, or `None` if they cannot stand without the others.
///
/// A `write` states only what it changed, and leaves the rest to a file. Reference data takes that rest over: the
/// class `part` must not hold on to a file because a written item has joined it.
pub(super) fn standing_alone(graph: &Graph, object: &Object, mut claims: Vec<Claim>) -> Option<Object> {
    let is_whole = |claim: &Claim| {
        let is_given =
            |&role: &RoleId| role.kind() == Kind::Child || !fields_with_role(&claim.fields, role).is_empty();
        !is_written(graph, claim.source) || claim.ty.required_roles().iter().all(is_given)
    };
    if object.ty.is_reference_data() && !claims.iter().any(is_whole) {
        let heir = claims.first_mut()?;
        let values = object.fields().iter().filter(|field| !field.role.is_set());
        let mut fields =
            Vec::from_iter(values.chain(heir.fields.iter().filter(|field| field.role.is_set())).cloned());
        fields.sort_by_key(|field| field.role);
        (heir.ty, heir.fields) = (object.ty, fields.into());
    }
    claims.iter().any(is_whole).then(|| Object::merged(object.owner, claims)).flatten()
}

/// Whether the object's remaining type still allows what other sources have put under it or aimed at it.
fn fits_its_links(graph: &Graph, id: ObjectId, rest: &Object, sources: &BTreeSet<SourceId>) -> bool {
    let stays =
        |holder| graph.get(holder).is_some_and(|it| it.sources().any(|source| !sources.contains(&source)));
    graph.type_of(id) == Some(rest.ty)
        || graph.links_to(id).all(|(role, holder)| {
            !stays(holder)
                || if role.kind() == Kind::Child { rest.ty.has(role) } else { role.accepts(rest.ty) }
        })
}

/// Adds to `needed` those of the `unclaimed` that an object which stays refers to, and all that belongs to them.
fn with_all_needed(graph: &Graph, unclaimed: &IdSet, mut needed: IdSet) -> IdSet {
    // A class does not need its members.
    let is_class = |id| graph.type_of(id).is_some_and(|ty| ty.is_reference_data());
    for id in unclaimed.iter() {
        let needs_it =
            |(role, holder): (RoleId, _)| !(unclaimed.contains(holder) || role.is_set() && is_class(holder));
        let is_last_child = graph.owner_of(id).is_some_and(|owner| {
            owner.role.is_required()
                && !unclaimed.contains(owner.id)
                && graph.incoming(owner.id, owner.role).all(|child| unclaimed.contains(child))
        });
        needed.extend((is_last_child || graph.links_to(id).any(needs_it)).then_some(id));
    }
    let mut next = 0;
    while let Some((id, object)) = needed.as_slice().get(next).and_then(|&id| Some((id, graph.get(id)?))) {
        next += 1;
        // One approval or date may apply to many parts, and keeps none of them.
        let is_kept_by = |&(target, role): &(_, RoleId)| {
            !role.is_set() || !is_class(id) && graph.item_of(target).is_none()
        };
        let targets = object.links().filter(is_kept_by).map(|(target, _)| target);
        let belonging = graph.links_to(id).filter(|&(role, holder)| match role.kind() {
            Kind::Child if is_class(id) => role.is_required(),
            // An instance belongs to the assembly that uses the part.
            Kind::Child => !graph.is_a(holder, Item_instance),
            _ => graph.item_of(id).is_some() && graph.item_of(holder).is_none(),
        });
        needed
            .extend(targets.chain(belonging.map(|(_, holder)| holder)).filter(|&id| unclaimed.contains(id)));
    }
    needed
}
