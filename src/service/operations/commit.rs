//! The commit, which every change goes through: from the current snapshot, through the store, to the next snapshot.
//! Only one runs at a time.

use std::sync::Arc;

use super::audit::{Action, Event};
use super::{Service, Session};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::graph::{Graph, IdSet, ObjectId, Objects, Transaction};
use crate::model::names::Digital_file;
use crate::service::access::{Permissions, Snapshot};
use crate::store::{ContentHash, Shared, Turn};

/// A commit that is being built.
pub struct Change {
    pub transaction: Transaction,
    /// The author's permissions in the snapshot that the transaction began with.
    pub permissions: Arc<Permissions>,
    /// The text for the entry in the audit trail.
    pub detail: String,
}

impl Service {
    /// Runs `make` under the commit lock, and stores its transaction. Readers see the change, and this returns, only
    /// once it is durable.
    pub(super) fn commit<T>(
        &self,
        session: &Session,
        action: Action,
        make: impl FnOnce(&mut Change) -> Result<T>,
    ) -> Result<T> {
        let mut turn = self.take_turn()?;
        let _pin = self.store.shared().map(Shared::pin_contents);
        let previous = self.snapshot.load_full();
        let (outcome, Change { transaction, detail, .. }, after) =
            self.try_change(&previous, session, make)?;
        let Some(after) = after else { return Ok(outcome) };
        let (before, changed) = (&*previous.graph, transaction.changed_objects());
        let event = Event { detail, ..Event::of(action, session) }.with_objects(before, &transaction);
        let given_up = Vec::from_iter(changed.iter().filter_map(|id| content_of(before, id)));
        if let Some(shared) = self.store.shared().filter(|_| !given_up.is_empty()) {
            shared.renew_contents(&given_up)?;
        }
        turn.commit(&transaction, event.to_bytes()?, || self.snapshot.store(Arc::new(after)))
            .inspect_err(|error| tracing::error!(%error, "cannot commit"))?;
        if let Err(error) = turn.compact_if_due(&|graph, changed| self.publish(graph, changed)) {
            tracing::warn!(%error, "cannot compact the store");
        }
        self.remove_unused(given_up);
        Ok(outcome)
    }

    /// What [`Self::commit`] would return now. It waits for no commit, and holds up none.
    pub(super) fn dry_run<T>(
        &self,
        session: &Session,
        make: impl FnOnce(&mut Change) -> Result<T>,
    ) -> Result<T> {
        self.try_change(&self.snapshot.load_full(), session, make).map(|(outcome, ..)| outcome)
    }

    /// Runs `make`, and checks that the result does not widen its author's rights. Returns what `make` returned, the
    /// pending commit, and the next snapshot unless nothing has changed.
    fn try_change<T>(
        &self,
        previous: &Snapshot,
        session: &Session,
        make: impl FnOnce(&mut Change) -> Result<T>,
    ) -> Result<(T, Change, Option<Snapshot>)> {
        let mut change = Change {
            transaction: Transaction::new(Graph::clone(&previous.graph)),
            permissions: previous.permissions(self.gate.scope(session)?, &Budget::new(self.limits()))?,
            detail: String::new(),
        };
        let outcome = make(&mut change)?;
        let Change { transaction, permissions, .. } = &change;
        if transaction.is_empty() {
            return Ok((outcome, change, None));
        }
        let after = previous.next(transaction.graph().clone(), transaction.changed_objects());
        permissions.check_change(&after, transaction.changed_objects(), &Budget::new(self.limits()))?;
        Ok((outcome, change, Some(after)))
    }

    /// Takes the commit lock. While it is held, the snapshot is the newest of all processes.
    pub(super) fn take_turn(&self) -> Result<Turn<'_>> {
        self.journal.take_turn(&|graph, changed| self.publish(graph, changed))
    }

    /// Shows readers what other processes have committed.
    pub(super) fn publish(&self, graph: &Graph, changed: &IdSet) {
        self.snapshot.store(Arc::new(self.snapshot.load().next_from_store(graph.clone(), changed)));
    }
}

pub fn content_of(objects: &impl Objects, file: ObjectId) -> Option<ContentHash> {
    ContentHash::parse(objects.text(file, Digital_file::Content_hash)?)
}
