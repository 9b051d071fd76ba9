//! The storage layer: makes commits durable and reads them back, in a data folder or in PostgreSQL.
//!
//! A [`Store`] keeps opaque bytes: a log of *pages* (blocks of encoded objects), an audit trail, file contents and
//! small records. The [`Journal`] on top of it turns transactions into pages, and pages into a graph. A store that
//! several processes change also implements [`SharedStore`]. `docs/internals/storage.md` describes the format and the
//! commit protocol.
//!
//! This layer must not know what objects mean, nor read the settings file.
//!
//! - `location`: says where a store is, and opens or restores it
//! - `journal`: commits, catching up with other servers, and compaction
//! - `encode`, `decode`: the format of a page
//! - `content`, `record`: file contents, and small values outside the graph
//! - `shared`, `sync_monitor`, `replicated_map`: what several servers on one store need
//! - `sled`, `postgres`: the two implementations of [`Store`]

mod content;
mod decode;
mod encode;
mod journal;
mod location;
mod postgres;
mod record;
mod replicated_map;
mod shared;
mod sled;
mod sync_monitor;
#[cfg(test)]
mod tests;

pub use content::{ContentHash, HashedContent, Spool};
pub use decode::PageDecoder;
pub use encode::snapshot_pages;
pub use journal::{CommitLock, Journal};
pub use location::StoreLocation;
pub use record::{RecordKey, update_record};
pub use replicated_map::{EntryMap, ReplicatedEntry, ReplicatedMap};
pub use shared::{BackgroundTask, SharedStore, UnusedFilter};
pub use sync_monitor::SyncMonitor;

use crate::base::disk::Seekable;
use crate::base::error::{Error, Result};
use crate::base::threads::lock;
use crate::model::graph::StoreId;

/// The version of everything that `docs/internals/storage.md` describes.
pub const FORMAT_VERSION: u32 = 1;

/// Refuses a store or a backup of another format.
pub fn check_format(version: u32) -> Result<()> {
    if version == FORMAT_VERSION {
        return Ok(());
    }
    Err(Error::invalid(format_args!(
        "it has format {version}, and this plm reads format {FORMAT_VERSION}. Use a newer plm"
    )))
}

/// A stream of pages or of audit entries to be written.
pub type Blocks<'a> = &'a mut dyn Iterator<Item = Vec<u8>>;
/// A callback that gets each page or audit entry as it is read. An error stops the reading.
pub type BlockVisitor<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// A position in the page log of a shared store. A store that only one process uses always gives the default.
#[derive(Clone, Copy, Default, PartialEq, Debug)]
pub struct LogPosition {
    /// The number of pages that all commits have appended.
    pages: i64,
    /// The last commit's random value. It tells apart two logs of the same length, as after a database failover.
    stamp: i64,
    /// The value of `pages` at the last compaction.
    base: i64,
}

/// Durable storage for pages, the audit trail, file contents and records.
///
/// When a call returns `Ok`, its change is complete and durable. After an error nothing has changed, unless the error
/// says that the outcome is not known.
pub trait Store: Send + Sync {
    /// The store's random id, with which each uid starts.
    fn store_id(&self) -> StoreId;

    /// Returns the [`SharedStore`] interface, if other processes may change this store too.
    fn as_shared(&self) -> Option<&dyn SharedStore> {
        None
    }

    /// The bytes that the store takes on disk.
    fn size(&self) -> Result<u64>;

    /// Visits all pages, oldest first. The caller may trust them only if this returns `Ok`.
    fn read_pages(&self, visit: BlockVisitor) -> Result<LogPosition>;

    /// Returns a writer, once no other process is changing the pages.
    fn begin_write(&self) -> Result<Box<dyn PageWriter + '_>>;

    /// Adds an entry to the audit trail, without waiting for a [`PageWriter`].
    fn add_audit(&self, entry: Vec<u8>) -> Result<()>;

    /// Visits the audit trail as it is at the call, oldest entry first.
    fn read_audit(&self, visit: BlockVisitor) -> Result<()>;

    /// Creates a temporary file in which to collect a content for [`Self::put_content`].
    fn create_spool(&self) -> Result<Spool>;

    /// Stores a file content durably, under its hash.
    fn put_content(&self, spool: Spool) -> Result<ContentHash>;

    /// Stores several contents, with less waiting for the disk than [`Self::put_content`] for each.
    ///
    /// Afterwards, every content that [`Self::open_content`] has found is durable too, even if another thread was still
    /// storing it.
    fn put_contents(&self, spools: Vec<Spool>) -> Result<()> {
        spools.into_iter().try_for_each(|spool| self.put_content(spool).map(drop))
    }

    /// Opens a stored content. If it is damaged, reading it from start to end fails.
    fn open_content(&self, hash: &ContentHash) -> Result<Box<dyn Seekable>>;

    fn list_contents(&self) -> Result<Vec<ContentHash>>;

    /// Removes a content. A shared store leaves that to [`SharedStore::remove_unused_contents`].
    fn remove_content(&self, hash: &ContentHash) -> Result<()>;

    fn list_records(&self) -> Result<Vec<RecordKey>>;

    fn read_record(&self, key: &RecordKey) -> Result<Option<Vec<u8>>>;

    /// Sets a record to `new` if its value is still `old`, and returns whether it did. `None` stands for no record.
    /// After an error the record has either the old or the new value, never a mixture.
    fn compare_and_swap_record(
        &self,
        key: &RecordKey,
        old: Option<&[u8]>,
        new: Option<&[u8]>,
    ) -> Result<bool>;
}

/// Exclusive write access to the page log, for one change. Dropping it unused changes nothing.
pub trait PageWriter {
    /// Where the log ends before this change.
    fn position(&self) -> LogPosition;

    /// Appends pages and audit entries in one atomic step. Either may be empty.
    fn append(self: Box<Self>, pages: Blocks, audit: Blocks) -> Result<LogPosition>;

    /// Replaces all pages with others that decode to the same graph. This is a compaction.
    fn replace(self: Box<Self>, pages: Blocks) -> Result<LogPosition>;
}
