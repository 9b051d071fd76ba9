//! Makes commits durable and reads them back. `docs/internals/storage.md` states the format and the protocol.
//!
//! A [`Store`] keeps opaque pages and file contents. The [`Journal`] on top of it turns transactions into
//! pages and pages into a graph. A store that several processes change is also [`Shared`].

mod board;
mod contact;
mod content;
mod decode;
mod encode;
mod journal;
mod place;
mod postgres;
mod record;
mod shared;
mod sled;
#[cfg(test)]
mod tests;

pub use board::{Board, Notice, Notices};
pub use contact::Contact;
pub use content::{ContentHash, Hashed, Spool};
pub use decode::Decoder;
pub use encode::snapshot_pages;
pub use journal::{Journal, Turn};
pub use place::Place;
pub use record::{RecordKey, update_record};
pub use shared::{Shared, Sieve, Task};

use crate::base::disk::Seekable;
use crate::base::error::{Error, Result};
use crate::base::threads::lock;
use crate::model::graph::Mark;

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

pub type Pages<'a> = &'a mut dyn Iterator<Item = Vec<u8>>;
pub type Visitor<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// How far the pages of a shared store go. A store that one process has to itself stays at the default.
#[derive(Clone, Copy, Default, PartialEq, Debug)]
pub struct Position {
    /// How many pages all commits have added.
    pages: i64,
    /// Random for each commit. It tells this history from another of the same length.
    stamp: i64,
    /// What `pages` was at the last compaction.
    base: i64,
}

/// A change has happened, whole and for good, when its call returns `Ok`. Otherwise it has not happened,
/// unless the error says that this is not known.
pub trait Store: Send + Sync {
    fn mark(&self) -> Mark;

    fn shared(&self) -> Option<&dyn Shared> {
        None
    }

    /// The bytes that it takes on its disk.
    fn size(&self) -> Result<u64>;

    /// Visits all pages, oldest first. They are the right ones only if this returns `Ok`.
    fn read_pages(&self, visit: Visitor) -> Result<Position>;

    /// Waits until no other process changes the pages.
    fn begin(&self) -> Result<Box<dyn Writer + '_>>;

    /// Adds an entry to the audit trail. It does not wait for a [`Writer`].
    fn add_audit(&self, entry: Vec<u8>) -> Result<()>;

    /// Visits the audit trail as it is at the call, oldest entry first.
    fn read_audit(&self, visit: Visitor) -> Result<()>;

    /// A place to collect a file's content before it is kept.
    fn spool(&self) -> Result<Spool>;

    fn keep_content(&self, spool: Spool) -> Result<ContentHash>;

    /// Like [`Self::keep_content`] for each, with less waiting for the disk. Afterwards those that
    /// [`Self::open_content`] has found are durable too, even if another thread was still keeping them.
    fn keep_contents(&self, spools: Vec<Spool>) -> Result<()> {
        spools.into_iter().try_for_each(|spool| self.keep_content(spool).map(drop))
    }

    /// Reading it from its start to its end fails if it is damaged.
    fn open_content(&self, hash: &ContentHash) -> Result<Box<dyn Seekable>>;

    fn list_contents(&self) -> Result<Vec<ContentHash>>;

    /// A shared store keeps it for now.
    fn remove_content(&self, hash: &ContentHash) -> Result<()>;

    fn list_records(&self) -> Result<Vec<RecordKey>>;

    fn read_record(&self, key: &RecordKey) -> Result<Option<Vec<u8>>>;

    /// Replaces a record if it still is `old`, and returns whether it was. `None` stands for no record.
    /// After an error it is the old or the new one, whole.
    fn swap_record(&self, key: &RecordKey, old: Option<&[u8]>, new: Option<&[u8]>) -> Result<bool>;
}

/// The sole right to change the pages, for one change.
pub trait Writer {
    fn position(&self) -> Position;

    /// Adds pages, and with them entries of the audit trail. Either may be empty.
    fn append(self: Box<Self>, pages: Pages, audit: Pages) -> Result<Position>;

    /// Replaces all pages with others that give the same graph.
    fn replace(self: Box<Self>, pages: Pages) -> Result<Position>;
}
