//! What a store offers besides, when other processes change it too.

use std::collections::BTreeSet;

use tokio::runtime::Handle;
use tokio::task::AbortHandle;

use super::{Contact, ContentHash, Position, RecordKey, Visitor};
use crate::base::error::Result;

/// Keeps those of the contents that nothing has, as of a moment within the call.
pub type Sieve<'a> = &'a dyn Fn(Vec<ContentHash>) -> Result<Vec<ContentHash>>;

pub trait Shared {
    /// Random, and the same for all who open the store.
    fn secret(&self) -> &[u8];

    fn contact(&self) -> &Contact;

    /// Refuses a change while the contact is lost.
    fn check_contact(&self) -> Result<()>;

    /// Waits for a reason to ask for the newest position, and hands that to `catch_up`. A server calls it
    /// again and again, which keeps the records current and decides on the contact.
    fn follow(&self, catch_up: &dyn Fn(Position) -> Result<()>);

    /// Visits the pages that came after a position. `None` if the way from there is no longer known.
    fn read_pages_after(&self, known: Position, visit: Visitor) -> Result<Option<Position>>;

    /// The records that have changed since the last call, or since the store was opened.
    fn take_changed_records(&self) -> BTreeSet<RecordKey>;

    /// Call it before a commit gives these up, since other servers may be about to read them.
    fn renew_contents(&self, hashes: &[ContentHash]) -> Result<()>;

    /// While the task lives, no process removes a content that is in use now or comes into use.
    fn pin_contents(&self) -> Task;

    /// Removes the unused contents that no process can need any more.
    fn sweep(&self, unused: Sieve) -> Result<()>;
}

/// Work in the background, which ends when this is dropped.
pub struct Task(AbortHandle);

impl Task {
    pub(super) fn spawn(runtime: &Handle, work: impl Future<Output = ()> + Send + 'static) -> Self {
        Self(runtime.spawn(work).abort_handle())
    }
}

impl From<AbortHandle> for Task {
    fn from(handle: AbortHandle) -> Self {
        Self(handle)
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        self.0.abort();
    }
}
