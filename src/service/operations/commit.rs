//! The commit, which every change goes through: from the current snapshot, through the store, to the next snapshot.
//! Only one runs at a time.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::audit::{AuditAction, Event};
use super::{Service, Session};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::graph::{Graph, IdSet, ObjectId, Objects, Transaction};
use crate::model::names::Digital_file;
use crate::service::access::{Permissions, Snapshot};
use crate::store::{CommitHeader, CommitLock, ContentHash, SharedStore};

/// A commit that is being built.
pub struct PendingCommit {
    pub transaction: Transaction,
    /// The author's permissions in the snapshot that the transaction began with.
    pub permissions: Arc<Permissions>,
    /// The text for the entry in the audit trail.
    pub detail: String,
    /// The one line that the history shows for this commit. Without it, that is `detail`.
    pub summary: Option<String>,
}

/// The result of [`Service::commit`].
pub struct Committed<T> {
    /// What the operation returned.
    pub outcome: T,
    /// The number of the commit. `None` if nothing changed, so that there was no commit.
    pub number: Option<u64>,
}

/// A commit that has passed its checks, and is ready to be stored.
struct PreparedCommit {
    pending: PendingCommit,
    header: CommitHeader,
    after: Snapshot,
}

impl Service {
    /// Runs `make` under the commit lock, and stores its transaction. Readers see the change, and this returns, only
    /// once it is durable.
    pub(super) fn commit<T>(
        &self,
        session: &Session,
        action: AuditAction,
        make: impl FnOnce(&mut PendingCommit) -> Result<T>,
    ) -> Result<Committed<T>> {
        let mut commit_lock = self.lock_for_commit()?;
        let _pin = self.store.as_shared().map(SharedStore::pin_contents);
        let previous = self.snapshot.load_full();
        let (outcome, prepared) = self.prepare_commit(&previous, session, make)?;
        let Some(PreparedCommit { pending, mut header, after }) = prepared else {
            return Ok(Committed { outcome, number: None });
        };
        let PendingCommit { transaction, detail, summary, .. } = pending;
        header.user = session.identity.user_name().map(str::to_owned);
        header.action = action.name();
        header.set_summary(summary.as_ref().unwrap_or(&detail));
        header.replaced_contents = replaced_contents(&previous.graph, &after.graph, &header);
        let event = Event {
            time: format!("{:.3}", header.timestamp()),
            detail,
            added: header.added.clone(),
            changed: header.changed.clone(),
            removed: header.removed.clone(),
            ..Event::of(action, session)
        };
        commit_lock
            .commit(&transaction, &header, event.to_bytes()?, || self.snapshot.store(Arc::new(after)))
            .inspect_err(|error| tracing::error!(%error, "cannot commit"))?;
        if let Err(error) = commit_lock.compact_if_due(&|graph, changed| self.publish(graph, changed)) {
            tracing::warn!(%error, "cannot compact the store");
        }
        // What a pin has held up earlier may be free now.
        self.remove_unused_contents(Vec::new());
        Ok(Committed { outcome, number: Some(header.number) })
    }

    /// What [`Self::commit`] would return now. It waits for no commit, and holds up none.
    pub(super) fn dry_run<T>(
        &self,
        session: &Session,
        make: impl FnOnce(&mut PendingCommit) -> Result<T>,
    ) -> Result<T> {
        self.prepare_commit(&self.snapshot.load_full(), session, make).map(|(outcome, _)| outcome)
    }

    /// Runs `make`, and checks that the result does not widen its author's rights. Returns what `make` returned, and
    /// the commit unless nothing has changed.
    fn prepare_commit<T>(
        &self,
        previous: &Snapshot,
        session: &Session,
        make: impl FnOnce(&mut PendingCommit) -> Result<T>,
    ) -> Result<(T, Option<PreparedCommit>)> {
        let mut change = PendingCommit {
            transaction: Transaction::new(Graph::clone(&previous.graph)),
            permissions: previous
                .permissions(self.authenticator.scope(session)?, &Budget::for_commit(self.limits()))?,
            detail: String::new(),
            summary: None,
        };
        let outcome = make(&mut change)?;
        let PendingCommit { transaction, permissions, .. } = &change;
        if transaction.is_empty() {
            return Ok((outcome, None));
        }
        let (header, mut graph) =
            (CommitHeader::of(&previous.graph, transaction), transaction.graph().clone());
        graph.set_last_commit(header.as_last_commit());
        let after = previous.next(graph, transaction.changed_objects());
        permissions.check_no_escalation(
            &after,
            transaction.changed_objects(),
            &Budget::for_commit(self.limits()),
        )?;
        Ok((outcome, Some(PreparedCommit { pending: change, header, after })))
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

/// The contents that the commit's objects named before it, and do not name after it.
fn replaced_contents(before: &Graph, after: &Graph, header: &CommitHeader) -> BTreeSet<ContentHash> {
    let replaced =
        |id| content_hash_of(before, id).filter(|old| content_hash_of(after, id).as_ref() != Some(old));
    header.changed.iter().chain(header.removed.iter()).filter_map(replaced).collect()
}

pub fn content_hash_of(objects: &impl Objects, file: ObjectId) -> Option<ContentHash> {
    ContentHash::parse(objects.text(file, Digital_file::Content_hash)?)
}
