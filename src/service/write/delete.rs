//! `delete`: the named objects, and whatever no longer meets a minimum multiplicity without them.

use super::denied;
use crate::base::error::{Error, ErrorKind, Result};
use crate::model::draft::is_placeholder;
use crate::model::graph::{Graph, IdSet, Objects, Transaction, dependents};
use crate::service::access::{Permissions, Right};
use crate::service::accounts::Session;

pub fn delete(
    transaction: &mut Transaction,
    uids: &[&str],
    permissions: &Permissions,
    session: &Session,
) -> Result<()> {
    if !permissions.scope.has(Right::Write) {
        return Err(denied(session, "delete"));
    }
    let view = permissions.view(session.extensions);
    let named = uids
        .iter()
        .map(|uid| view.resolve(uid).ok_or_else(|| Error::no_such_object(uid)))
        .collect::<Result<IdSet>>()?;
    let graph = transaction.graph();
    let lost = dependents::with_broken(graph, named.clone());
    if let Some(id) = named.iter().find(|&id| !permissions.may_in_all_projects(Right::Write, id)) {
        return Err(denied(session, format_args!("delete {}", view.uid(id))));
    }
    if lost.iter().any(|id| is_placeholder(graph, id)) {
        return Err(Error::new(
            ErrorKind::Authorization,
            "what stands for an unknown person, date or context is shared by all files, and cannot be deleted",
        ));
    }
    check_removal(graph, &lost, permissions)?;
    transaction.delete(&lost);
    Ok(())
}

/// Refuses the removal of `lost` if it would affect an object that the user may not change. The error does not say
/// which, since the user may not be allowed to know of it.
pub fn check_removal(graph: &Graph, lost: &IdSet, permissions: &Permissions) -> Result<()> {
    // A shared class that has lost its last member is of no use to the other projects either.
    let is_emptied = |id| {
        let lists =
            graph.type_of(id).filter(|ty| ty.is_reference_data()).into_iter().flat_map(|ty| ty.elements());
        lists
            .filter(|role| role.is_set() && role.is_required())
            .any(|role| graph.targets(id, role).all(|member| lost.contains(member)))
    };
    // A list only loses a member, whoever holds it. Any other reference is a value of its holder.
    let holders = |id| graph.links_to(id).filter(|&(role, holder)| !role.is_set() && !lost.contains(holder));
    let is_allowed = |id| {
        (permissions.may_in_all_projects(Right::Write, id) || is_emptied(id))
            && holders(id).all(|(_, holder)| permissions.may_change(holder))
    };
    if lost.iter().all(is_allowed) {
        return Ok(());
    }
    Err(Error::new(
        ErrorKind::Authorization,
        "nothing is deleted: that would reach an object which the user may not change",
    ))
}
