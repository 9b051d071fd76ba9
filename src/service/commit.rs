//! One commit at a time: from the current snapshot, through the store, to the next.

use std::cell::RefCell;
use std::sync::{Arc, PoisonError};

use super::audit::{Action, Event};
use super::{Service, Session, Spool};
use crate::access::{Permissions, Snapshot};
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::{Graph, ObjectId, Objects, Transaction};
use crate::model::names::Digital_file;
use crate::store::{ContentHash, Store};

/// A commit in the making.
pub struct Change<'a> {
    pub transaction: Transaction,
    /// As of the snapshot that the transaction began with.
    pub permissions: Arc<Permissions>,
    pub contents: Contents<'a>,
    /// For the audit trail.
    pub detail: String,
    pub is_dry_run: bool,
}

/// Adds file contents to the store. Those that the commit does not come to use are removed again.
pub struct Contents<'a> {
    store: &'a dyn Store,
    added: RefCell<Vec<ContentHash>>,
}

impl Contents<'_> {
    pub fn keep(&self, spool: Spool) -> Result<ContentHash> {
        self.added.borrow_mut().push(spool.hash());
        self.store.keep_content(spool)
    }
}

impl Service {
    /// Readers see the change only once it is durable, and the caller hears of it only then.
    pub(super) fn commit<T>(
        &self,
        session: &Session,
        action: Action,
        make: impl FnOnce(&mut Change) -> Result<T>,
    ) -> Result<T> {
        let mut journal = self.journal.lock().unwrap_or_else(PoisonError::into_inner);
        let before = Arc::clone(&self.snapshot.load().graph);
        let mut change = Change {
            transaction: Transaction::new(Graph::clone(&before)),
            permissions: self.permissions(session, &Budget::new(self.limits()))?,
            contents: Contents { store: &*self.store, added: RefCell::default() },
            detail: String::new(),
            is_dry_run: false,
        };
        let outcome = make(&mut change);
        let Change { transaction, permissions, contents, detail, is_dry_run } = change;
        let after = Arc::new(Snapshot::new(transaction.graph().clone()));
        let outcome = outcome.and_then(|value| {
            if !transaction.is_empty() {
                permissions.check_change(
                    &after,
                    transaction.changed_objects(),
                    &Budget::new(self.limits()),
                )?;
            }
            Ok(value)
        });
        let mut doubtful = contents.added.take();
        if outcome.is_ok() && !is_dry_run && !transaction.is_empty() {
            let event = Event { detail, ..Event::of(action, session) }.with_objects(&before, &transaction);
            if let Err(error) = journal.commit(&before, &transaction, event.to_bytes()?) {
                tracing::error!(%error, "cannot commit");
                self.remove_unused(doubtful);
                return Err(error);
            }
            doubtful.extend(transaction.changed_objects().iter().filter_map(|id| content_of(&*before, id)));
            self.snapshot.store(Arc::clone(&after));
            if let Err(error) = journal.compact_if_due(&after.graph) {
                tracing::warn!(%error, "cannot compact the store");
            }
        }
        self.remove_unused(doubtful);
        outcome
    }

    /// Removes those of the contents that no file has. What must stay for now goes after a later commit.
    pub(super) fn remove_unused(&self, hashes: Vec<ContentHash>) {
        let mut doubtful = self.doubtful_contents.lock().unwrap_or_else(PoisonError::into_inner);
        doubtful.extend(hashes);
        let Ok(_no_backup_runs) = self.contents.try_write() else { return };
        let snapshot = self.snapshot.load();
        let is_unused = |hash: &ContentHash| {
            snapshot.graph.with_text(Digital_file::Content_hash, hash.as_str()).next().is_none()
        };
        for hash in doubtful.drain(..).filter(is_unused) {
            // The next start tries again.
            if let Err(error) = self.store.remove_content(&hash) {
                tracing::debug!(%error, "cannot remove content that is not used");
            }
        }
    }
}

pub fn content_of(objects: &impl Objects, file: ObjectId) -> Option<ContentHash> {
    ContentHash::parse(objects.text(file, Digital_file::Content_hash)?)
}
