//! When file contents enter the store, and when they leave it.
//!
//! A content that a commit has ever named leaves only through a prune: the store *retains* it for the history, and
//! ignores the removals here. So these concern what an import or an upload has stored and then not committed.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::io;
use std::sync::{PoisonError, RwLockReadGuard};

use super::{Service, Spool};
use crate::base::error::{Error, Result};
use crate::base::threads::lock;
use crate::model::names::Digital_file;
use crate::store::{BackgroundTask, ContentHash, HashedContent, SharedStore};

/// This many contents are stored together. Each is an open file until then.
const CONTENTS_PER_FLUSH: usize = 32;

/// A guard that keeps file contents from being removed, even if a commit drops the last reference to one.
pub(super) struct ContentPin<'a> {
    _here: RwLockReadGuard<'a, ()>,
    _elsewhere: Option<BackgroundTask>,
}

/// The file contents of one import or upload. They are stored ahead of the commit that names them, so that no other
/// commit waits for that.
///
/// They stay while this lives. When it is dropped, those that no `Digital_file` refers to are removed again.
pub(super) struct NewContents<'a> {
    service: &'a Service,
    pin: Option<ContentPin<'a>>,
    hashes: RefCell<BTreeSet<ContentHash>>,
    waiting: RefCell<Vec<Spool>>,
}

impl NewContents<'_> {
    /// Adds a content, unless the store has it whole. So this also repairs a damaged or missing one.
    pub fn add(&self, content: &HashedContent) -> Result<()> {
        let (store, hash) = (&self.service.store, content.hash());
        if !self.hashes.borrow_mut().insert(hash.clone()) || self.service.verify_content(&hash).is_ok() {
            return Ok(());
        }
        let failed = |error| Error::server(format_args!("cannot keep the file in the store: {error}"));
        self.add_spool(store.create_spool()?.filled_with(content).map_err(failed)?)
    }

    pub fn add_spool(&self, spool: Spool) -> Result<()> {
        self.hashes.borrow_mut().insert(spool.hash());
        self.waiting.borrow_mut().push(spool);
        if self.waiting.borrow().len() < CONTENTS_PER_FLUSH { Ok(()) } else { self.flush() }
    }

    /// Makes all that was added durable. Call it before the commit.
    pub fn flush(&self) -> Result<()> {
        if self.hashes.borrow().is_empty() {
            Ok(())
        } else {
            self.service.store.put_contents(self.waiting.take())
        }
    }
}

impl Drop for NewContents<'_> {
    fn drop(&mut self) {
        self.pin = None;
        self.service.remove_unused_contents(Vec::from_iter(self.hashes.take()));
    }
}

impl Service {
    pub(super) fn new_contents(&self) -> NewContents<'_> {
        NewContents {
            service: self,
            pin: Some(self.pin_contents()),
            hashes: RefCell::default(),
            waiting: RefCell::default(),
        }
    }

    pub(super) fn pin_contents(&self) -> ContentPin<'_> {
        let _here = self.contents_lock.read().unwrap_or_else(PoisonError::into_inner);
        ContentPin { _here, _elsewhere: self.store.as_shared().map(SharedStore::pin_contents) }
    }

    /// Reads a stored content, and fails if it is missing or damaged.
    pub(super) fn verify_content(&self, hash: &ContentHash) -> Result<()> {
        io::copy(&mut self.store.open_content(hash)?, &mut io::sink()).map(drop).map_err(Error::server)
    }

    pub(super) fn is_content_unused(&self, hash: &ContentHash) -> bool {
        self.snapshot.load().graph.with_text(Digital_file::Content_hash, hash.as_str()).next().is_none()
    }

    /// Removes those of the contents that no `Digital_file` refers to, unless they are retained. While a pin is held
    /// they are only noted, for a later call.
    pub(super) fn remove_unused_contents(&self, hashes: Vec<ContentHash>) {
        let mut doubtful = lock(&self.maybe_unused_contents);
        doubtful.extend(hashes);
        let Ok(_nothing_is_pinned) = self.contents_lock.try_write() else { return };
        for hash in doubtful.drain(..).filter(|hash| self.is_content_unused(hash)) {
            // The next start tries again.
            if let Err(error) = self.store.remove_content(&hash) {
                tracing::debug!(%error, "cannot remove content that is not used");
            }
        }
    }
}
