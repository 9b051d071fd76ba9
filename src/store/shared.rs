//! The extra interface of a store that several processes change, which is the one in PostgreSQL.

use std::collections::BTreeSet;

use tokio::runtime::Handle;
use tokio::task::AbortHandle;

use super::{BlockVisitor, ContentHash, LogPosition, RecordKey, SyncMonitor};
use crate::base::error::Result;

/// A callback that returns those of the given contents that nothing uses. Its answer must have been true at some moment
/// during the call.
pub type UnusedFilter<'a> = &'a dyn Fn(Vec<ContentHash>) -> Result<Vec<ContentHash>>;

/// What a [`Store`](super::Store) offers in addition when other processes change it too.
pub trait SharedStore {
    /// A random key for signatures, which is the same for all processes that open the store.
    fn secret(&self) -> &[u8];

    fn sync_monitor(&self) -> &SyncMonitor;

    /// Fails during an outage, with an error that says that nothing was changed.
    fn check_reachable(&self) -> Result<()>;

    /// Runs one round of the [`SyncMonitor`]: waits until it is due, refreshes the records, and passes the newest
    /// position to `catch_up`. A server calls it in a loop, and its outcome decides whether the store is reachable.
    fn sync_once(&self, catch_up: &dyn Fn(LogPosition) -> Result<()>);

    /// Visits the pages after a position, and returns the newest position. Returns `None` if `known` is not in the log
    /// any more; the caller must then read the whole store.
    fn read_pages_after(&self, known: LogPosition, visit: BlockVisitor) -> Result<Option<LogPosition>>;

    /// The records that have changed since the last call, or since the store was opened.
    fn take_changed_records(&self) -> BTreeSet<RecordKey>;

    /// Keeps all processes from removing contents that are in use or come into use, until the task is dropped.
    fn pin_contents(&self) -> BackgroundTask;

    /// Removes the unused contents that are not retained, and that no process can need any more.
    fn remove_unused_contents(&self, unused: UnusedFilter) -> Result<()>;
}

/// A background task that is aborted when this handle is dropped.
pub struct BackgroundTask(AbortHandle);

impl BackgroundTask {
    pub(super) fn spawn(runtime: &Handle, work: impl Future<Output = ()> + Send + 'static) -> Self {
        Self(runtime.spawn(work).abort_handle())
    }
}

impl From<AbortHandle> for BackgroundTask {
    fn from(handle: AbortHandle) -> Self {
        Self(handle)
    }
}

impl Drop for BackgroundTask {
    fn drop(&mut self) {
        self.0.abort();
    }
}
