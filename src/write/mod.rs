//! Turns `write` (PLM Services 3.6.2) and `delete` (3.6.5) into transactions. `docs/writing.md` states the rules.

mod checks;
mod delete;
mod plan;
mod states;

use std::collections::BTreeSet;

pub use delete::{check_removal, delete};
pub use states::with_changes;

use crate::access::{Permissions, Right, Session};
use crate::error::{Error, ErrorKind, Result};
use crate::formats::container::Entry;
use crate::graph::{Graph, ObjectId, Objects, Transaction, Uid};
use crate::import::DEFAULT_PROJECT;
use crate::model::TypeId;
use crate::model::names::Item_instance;
use plan::Plan;

/// What a client is told about one object of its container.
#[derive(Debug, PartialEq)]
pub enum Message {
    UidChanged {
        uid: String,
        new: Uid,
    },
    NotWritten {
        uid: String,
        reason: String,
    },
    /// About the call as a whole.
    Note(String),
}

/// Writes the objects that are allowed and valid, and says why each other one is not.
pub fn write(
    transaction: &mut Transaction,
    entries: &[Entry],
    permissions: &Permissions,
    session: &Session,
) -> Result<Vec<Message>> {
    if !permissions.scope.has(Right::Write) && !permissions.scope.has(Right::Create) {
        return Err(denied(session, "write"));
    }
    let before = transaction.graph().clone();
    let mut plan = Plan::new(entries, permissions.view(session.extensions))?;
    let project = project_for(&before, permissions, session, plan.stored_owners_of_new());
    // Refusing an object can break others, so try again until all that is left is sound.
    loop {
        let mut trial = Transaction::new(before.clone());
        let states = states::of(&plan, &mut trial, permissions, &project);
        let mut refusals = states.refusals;
        if refusals.is_empty() {
            trial.overrule(states.changes.iter().map(|&(id, _)| id));
            trial.put(states.changes);
            refusals = checks::faults(trial.graph(), &before, &states.written);
        }
        if refusals.is_empty() {
            if !trial.changed_objects().is_empty() {
                *transaction = trial;
            }
            return Ok(plan.messages(&states.ids, before.mark()));
        }
        plan.refuse(refusals);
    }
}

/// The one project that a call creates its objects in, or why there is none.
pub fn project_for(
    graph: &Graph,
    permissions: &Permissions,
    session: &Session,
    owners: impl Iterator<Item = (ObjectId, TypeId)>,
) -> Result<String> {
    let scope = &permissions.scope;
    if !scope.has(Right::Create) {
        return Err(denied(session, "create objects"));
    }
    let granted: BTreeSet<_> =
        session.project.as_deref().into_iter().chain(scope.projects_with(Right::Create)).collect();
    let mut candidates = (!granted.is_empty()).then_some(granted);
    // An instance belongs with its parent and an approval with what it approves, wherever they sit.
    let is_telling =
        |&(owner, child): &(ObjectId, TypeId)| !child.is_a(Item_instance) && !is_shared(graph, owner);
    for (owner, _) in owners.filter(is_telling) {
        if candidates.as_ref().is_none_or(|candidates| candidates.len() > 1) {
            let projects = graph
                .projects(owner)
                .filter(|project| candidates.as_ref().is_none_or(|known| known.contains(project)));
            candidates = Some(projects.collect());
        }
    }
    match candidates.map(Vec::from_iter).as_deref() {
        None => Ok(DEFAULT_PROJECT.to_owned()),
        Some([only]) => Ok((*only).to_owned()),
        Some(_) => Err(Error::invalid(
            "it could belong to several projects; open the session with the property project",
        )),
    }
}

/// Whether the object is a shared word, or a part of one.
fn is_shared(graph: &Graph, id: ObjectId) -> bool {
    graph.lineage(id).any(|id| graph.type_of(id).is_some_and(|ty| ty.is_vocabulary()))
}

pub fn denied(session: &Session, what: impl std::fmt::Display) -> Error {
    match session.identity.user_name() {
        Some(name) => {
            Error::new(ErrorKind::Authorization, format_args!("the user {name} has no right to {what}"))
        }
        None => Error::new(
            ErrorKind::Authorization,
            "the server is read-only while it has no users; add one with plm user add",
        ),
    }
}
