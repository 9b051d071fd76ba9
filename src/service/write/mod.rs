//! `write` (PLM Services 3.6.2) and `delete` (3.6.5), each turned into a transaction. `docs/reference/writing.md`
//! states the rules.
//!
//! - `plan`: which object each entry of the container means, and which entries are refused.
//! - `project`: which project new objects belong to.
//! - `changes`, `values`: what each object becomes.
//! - `checks`: whether the result still fits the model.
//! - `delete`: what is deleted along with the named objects.
//!
//! Two more changes are made here. `withdraw` removes sources, and `undo` takes a commit back with the help of `revert`.

mod changes;
mod checks;
mod delete;
mod plan;
mod project;
mod revert;
#[cfg(test)]
mod tests;
mod undo;
mod values;
mod withdraw;

pub use delete::{check_removal, delete};
pub use project::project_for;
pub use undo::{PastCommit, undo};
pub use values::with_changes;
pub use withdraw::withdraw;

use crate::base::error::{Error, ErrorKind, Result};
use crate::formats::container::Entry;
use crate::model::graph::{Transaction, Uid};
use crate::service::access::{Permissions, Right};
use crate::service::accounts::Session;
use plan::WritePlan;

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
    /// The object is written, over a value that another user has set since the session last read.
    Overwritten {
        uid: String,
        warning: String,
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
    let mut plan = WritePlan::new(entries, permissions.view(session.extensions))?;
    let project = project_for(&before, permissions, session, plan.stored_owners_of_new());
    // Refusing an object can break others, so try again until all that is left is sound.
    loop {
        let mut trial = Transaction::new(before.clone());
        let states = changes::compute(&plan, &mut trial, permissions, &project);
        let mut refusals = states.refusals;
        if refusals.is_empty() {
            // A class that gains a member is still as its files state it.
            let overruled = states.changes.iter().filter(|(id, new)| {
                !before.get(*id).zip(new.as_ref()).is_some_and(|(old, new)| new.equals_ignoring_sets(old))
            });
            trial.invalidate_fingerprints_of(overruled.map(|&(id, _)| id));
            trial.put(states.changes);
            refusals = checks::faults(trial.graph(), &before, &states.written);
        }
        if refusals.is_empty() {
            if !trial.changed_objects().is_empty() {
                *transaction = trial;
            }
            return Ok(plan.messages(&states.ids, transaction.graph()));
        }
        plan.refuse(refusals);
    }
}

/// The error for a session that has no right to do `what`.
pub fn denied(session: &Session, what: impl std::fmt::Display) -> Error {
    if let Some(as_of) = session.as_of {
        let message = format_args!("a session that reads the store as of {as_of} has no right to {what}");
        return Error::new(ErrorKind::Authorization, message);
    }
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
