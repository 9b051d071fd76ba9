//! One commit at a time: from the current snapshot, through the store, to the next.

use std::cell::RefCell;
use std::sync::{Arc, PoisonError, RwLockReadGuard};

use super::audit::{Action, Event};
use super::{Service, Session, Spool};
use crate::access::Permissions;
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::{Graph, IdSet, ObjectId, Objects, Transaction};
use crate::model::names::Digital_file;
use crate::parallel::lock;
use crate::store::{ContentHash, Shared, Store, Task, Turn};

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

/// While it lives, the contents that are in use stay, also when a commit gives them up.
pub(super) struct Pin<'a> {
    _here: RwLockReadGuard<'a, ()>,
    _elsewhere: Option<Task>,
}

impl Service {
    /// Readers see the change only once it is durable, and the caller hears of it only then.
    pub(super) fn commit<T>(
        &self,
        session: &Session,
        action: Action,
        make: impl FnOnce(&mut Change) -> Result<T>,
    ) -> Result<T> {
        let mut turn = self.take_turn()?;
        let _pin = self.store.shared().map(Shared::pin_contents);
        let previous = self.snapshot.load_full();
        let before = Arc::clone(&previous.graph);
        let mut change = Change {
            transaction: Transaction::new(Graph::clone(&before)),
            permissions: self.permissions(session, &Budget::new(self.limits()))?,
            contents: Contents { store: &*self.store, added: RefCell::default() },
            detail: String::new(),
            is_dry_run: false,
        };
        let outcome = make(&mut change);
        let Change { transaction, permissions, contents, detail, is_dry_run } = change;
        let after = Arc::new(previous.next(transaction.graph().clone(), transaction.changed_objects()));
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
            let given_up = Vec::from_iter(
                transaction.changed_objects().iter().filter_map(|id| content_of(&*before, id)),
            );
            if let Some(shared) = self.store.shared().filter(|_| !given_up.is_empty()) {
                shared.renew_contents(&given_up)?;
            }
            if let Err(error) = turn.commit(&transaction, event.to_bytes()?, || self.snapshot.store(after)) {
                tracing::error!(%error, "cannot commit");
                self.remove_unused(doubtful);
                return Err(error);
            }
            doubtful.extend(given_up);
            if let Err(error) = turn.compact_if_due(&|graph, changed| self.publish(graph, changed)) {
                tracing::warn!(%error, "cannot compact the store");
            }
        }
        self.remove_unused(doubtful);
        outcome
    }

    /// While it lasts, the snapshot is the newest of all processes.
    pub(super) fn take_turn(&self) -> Result<Turn<'_>> {
        self.journal.take_turn(&|graph, changed| self.publish(graph, changed))
    }

    /// Shows readers what other processes have committed.
    pub(super) fn publish(&self, graph: &Graph, changed: &IdSet) {
        self.snapshot.store(Arc::new(self.snapshot.load().next_from_store(graph.clone(), changed)));
    }

    pub(super) fn pin(&self) -> Pin<'_> {
        let _here = self.contents.read().unwrap_or_else(PoisonError::into_inner);
        Pin { _here, _elsewhere: self.store.shared().map(Shared::pin_contents) }
    }

    pub(super) fn is_unused(&self, hash: &ContentHash) -> bool {
        self.snapshot.load().graph.with_text(Digital_file::Content_hash, hash.as_str()).next().is_none()
    }

    /// Removes those of the contents that no file has. What must stay for now goes after a later commit.
    pub(super) fn remove_unused(&self, hashes: Vec<ContentHash>) {
        let mut doubtful = lock(&self.doubtful_contents);
        doubtful.extend(hashes);
        let Ok(_no_backup_runs) = self.contents.try_write() else { return };
        for hash in doubtful.drain(..).filter(|hash| self.is_unused(hash)) {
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
