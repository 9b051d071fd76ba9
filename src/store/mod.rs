//! The storage layer: makes commits durable and reads them back, in a data folder or in PostgreSQL.
//!
//! A [`Store`] keeps opaque bytes: a log of *pages* (blocks of encoded objects), a history, an audit trail, file contents
//! and small records. The [`Journal`] on top of it turns transactions into pages, and pages into a graph. A store that
//! several processes change also implements [`SharedStore`]. `docs/internals/storage.md` describes the format and the
//! commit protocol.
//!
//! This layer must not know what objects mean, nor read the settings file.
//!
//! - `location`: says where a store is, and opens or restores it
//! - `journal`: commits, catching up with other servers, and compaction
//! - `encode`, `decode`: the format of a page
//! - `history`: listing commits, and stepping a graph back
//! - `replaced`, `splice`: the format of what a commit replaced
//! - `content`, `record`: file contents, and small values outside the graph
//! - `shared`, `sync_monitor`, `replicated_map`: what several servers on one store need
//! - `sled`, `postgres`: the two implementations of [`Store`]

mod content;
mod decode;
mod encode;
mod history;
mod journal;
mod location;
mod postgres;
mod record;
mod replaced;
mod replicated_map;
mod shared;
mod sled;
mod splice;
mod sync_monitor;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::ops::{ControlFlow, RangeInclusive};

pub use content::{ContentHash, HashedContent, Spool};
pub use decode::PageDecoder;
pub use encode::snapshot_pages;
pub use history::{CommitHeader, History};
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
pub const FORMAT_VERSION: u32 = 2;

/// Refuses a store or a backup of an unknown format. An older one is migrated.
pub fn check_format(version: u32) -> Result<()> {
    if (1..=FORMAT_VERSION).contains(&version) {
        return Ok(());
    }
    Err(Error::invalid(format_args!(
        "it has format {version}, and this plm reads formats 1 to {FORMAT_VERSION}. Use a newer plm"
    )))
}

/// A stream of pages or of audit entries to be written.
pub type Blocks<'a> = &'a mut dyn Iterator<Item = Vec<u8>>;
/// A callback that gets each page or audit entry as it is read. An error stops the reading.
pub type BlockVisitor<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// A stream of history entries to be written, oldest first.
pub type HistoryEntries<'a> = &'a mut dyn Iterator<Item = HistoryEntry>;
/// A callback that gets each history entry as it is read, and says whether to go on.
pub type HistoryVisitor<'a> = &'a mut dyn FnMut(HistoryEntry) -> Result<ControlFlow<()>>;

/// One commit, as the history stores it.
#[derive(Clone, PartialEq, Debug)]
pub struct HistoryEntry {
    pub number: u64,
    /// An encoded [`CommitHeader`].
    pub header: Vec<u8>,
    /// What the commit replaced. It is empty if the history starts with the state after this commit.
    pub replaced: Vec<u8>,
}

/// How much of each [`HistoryEntry`] to read.
#[derive(Clone, Copy, PartialEq)]
pub enum HistoryParts {
    /// `replaced` is left empty.
    Header,
    All,
}

/// What one atomic step adds to a store. Each part may be empty.
pub struct Appended<'a> {
    pub pages: Blocks<'a>,
    pub history: HistoryEntries<'a>,
    pub audit: Blocks<'a>,
    /// The contents that these history entries name. They are *retained*: only a prune lets them be removed.
    pub retained: &'a BTreeSet<ContentHash>,
}

fn pruned_meanwhile() -> Error {
    Error::server_with_public_message("the history was pruned while it was being read; try again")
}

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

/// Durable storage for pages, the history, the audit trail, file contents and records.
///
/// When a call returns `Ok`, its change is complete and durable. After an error nothing has changed, unless the error
/// says that the outcome is not known.
pub trait Store: Send + Sync {
    /// The random id that the store was created with.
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

    /// The number of the oldest state that the history keeps.
    fn oldest_state(&self) -> Result<u64>;

    /// Visits the history entries with these numbers, newest first. Fails if one of them is not there.
    fn read_history(
        &self,
        numbers: RangeInclusive<u64>,
        parts: HistoryParts,
        visit: HistoryVisitor,
    ) -> Result<()>;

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

    /// The contents that are not retained for the history.
    fn list_contents(&self) -> Result<Vec<ContentHash>>;

    /// Removes a content, unless it is retained. A shared store leaves that to [`SharedStore::remove_unused_contents`].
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

    /// Appends to the page log, the history and the audit trail in one atomic step.
    fn append(self: Box<Self>, appended: Appended) -> Result<LogPosition>;

    /// Makes `oldest` the oldest state and adds an audit entry, in one atomic step. Only the contents in `kept` stay
    /// retained. Returns those whose retention has ended.
    fn prune(
        self: Box<Self>,
        oldest: u64,
        kept: &BTreeSet<ContentHash>,
        audit: Vec<u8>,
    ) -> Result<Vec<ContentHash>>;

    /// Replaces all pages with others that decode to the same graph. This is a compaction.
    fn replace(self: Box<Self>, pages: Blocks) -> Result<LogPosition>;
}
