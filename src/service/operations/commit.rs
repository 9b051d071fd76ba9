//! The commit, which every change goes through: from the current snapshot, through the store, to the next snapshot.
//! Only one runs at a time.

use std::sync::Arc;

use super::audit::{AuditAction, Event};
use super::{Service, Session};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::graph::{Graph, IdSet, ObjectId, Objects, Transaction};
use crate::model::names::Digital_file;
use crate::service::access::{Permissions, Snapshot};
use crate::store::{CommitLock, ContentHash, SharedStore};

/// A commit that is being built.
pub struct PendingCommit {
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
        action: AuditAction,
        make: impl FnOnce(&mut PendingCommit) -> Result<T>,
    ) -> Result<T> {
        let mut commit_lock = self.lock_for_commit()?;
        let _pin = self.store.as_shared().map(SharedStore::pin_contents);
        let previous = self.snapshot.load_full();
        let (outcome, PendingCommit { transaction, detail, .. }, after) =
            self.prepare_commit(&previous, session, make)?;
        let Some(after) = after else { return Ok(outcome) };
        let (before, changed) = (&*previous.graph, transaction.changed_objects());
        let event = Event { detail, ..Event::of(action, session) }.with_objects(before, &transaction);
        let old_contents = Vec::from_iter(changed.iter().filter_map(|id| content_hash_of(before, id)));
        if let Some(shared) = self.store.as_shared().filter(|_| !old_contents.is_empty()) {
            shared.touch_contents(&old_contents)?;
        }
        commit_lock
            .commit(&transaction, event.to_bytes()?, || self.snapshot.store(Arc::new(after)))
            .inspect_err(|error| tracing::error!(%error, "cannot commit"))?;
        if let Err(error) = commit_lock.compact_if_due(&|graph, changed| self.publish(graph, changed)) {
            tracing::warn!(%error, "cannot compact the store");
        }
        self.remove_unused_contents(old_contents);
        Ok(outcome)
    }

    /// What [`Self::commit`] would return now. It waits for no commit, and holds up none.
    pub(super) fn dry_run<T>(
        &self,
        session: &Session,
        make: impl FnOnce(&mut PendingCommit) -> Result<T>,
    ) -> Result<T> {
        self.prepare_commit(&self.snapshot.load_full(), session, make).map(|(outcome, ..)| outcome)
    }

    /// Runs `make`, and checks that the result does not widen its author's rights. Returns what `make` returned, the
    /// pending commit, and the next snapshot unless nothing has changed.
    fn prepare_commit<T>(
        &self,
        previous: &Snapshot,
        session: &Session,
        make: impl FnOnce(&mut PendingCommit) -> Result<T>,
    ) -> Result<(T, PendingCommit, Option<Snapshot>)> {
        let mut change = PendingCommit {
            transaction: Transaction::new(Graph::clone(&previous.graph)),
            permissions: previous
                .permissions(self.authenticator.scope(session)?, &Budget::for_commit(self.limits()))?,
            detail: String::new(),
        };
        let outcome = make(&mut change)?;
        let PendingCommit { transaction, permissions, .. } = &change;
        if transaction.is_empty() {
            return Ok((outcome, change, None));
        }
        let after = previous.next(transaction.graph().clone(), transaction.changed_objects());
        permissions.check_no_escalation(
            &after,
            transaction.changed_objects(),
            &Budget::for_commit(self.limits()),
        )?;
        Ok((outcome, change, Some(after)))
    }

    /// Takes the commit lock. While it is held, the snapshot is the newest of all processes.
    pub(super) fn lock_for_commit(&self) -> Result<CommitLock<'_>> {
        self.journal.lock_for_commit(&|graph, changed| self.publish(graph, changed))
    }

    /// Shows readers what other processes have committed.
    pub(super) fn publish(&self, graph: &Graph, changed: &IdSet) {
        self.snapshot.store(Arc::new(self.snapshot.load().next_from_store(graph.clone(), changed)));
    }
}

pub fn content_hash_of(objects: &impl Objects, file: ObjectId) -> Option<ContentHash> {
    ContentHash::parse(objects.text(file, Digital_file::Content_hash)?)
}
