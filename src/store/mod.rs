//! Makes commits durable and reads them back. `docs/storage.md` states the format and the protocol.
//!
//! A [`Store`] keeps opaque pages and file contents. The [`Journal`] on top of it turns transactions into
//! pages and pages into a graph.

mod content;
mod decode;
mod encode;
mod journal;
mod record;
mod sled;

pub use self::sled::SledStore;
pub use content::{ContentHash, Spool};
pub use decode::Decoder;
pub use encode::snapshot_pages;
pub use journal::Journal;
pub use record::RecordKey;

use crate::disk::Seekable;
use crate::error::{Error, Result};
use crate::graph::Mark;

/// The version of everything that `docs/storage.md` describes.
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

/// A change has happened, whole and for good, when its call returns `Ok`. Otherwise it has not happened.
pub trait Store: Send + Sync {
    fn mark(&self) -> Mark;

    /// The bytes that it takes on its disk.
    fn size(&self) -> Result<u64>;

    /// Visits all pages, oldest first. They are the right ones only if this returns `Ok`.
    fn read_pages(&self, visit: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()>;

    /// Adds pages, and with them entries of the audit trail. Either may be empty.
    fn append(&self, pages: Pages, audit: Pages) -> Result<()>;

    /// Replaces all pages.
    fn replace(&self, pages: Pages) -> Result<()>;

    /// Visits the audit trail as it is at the call, oldest entry first.
    fn read_audit(&self, visit: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()>;

    /// A place to collect a file's content before it is kept.
    fn spool(&self) -> Result<Spool>;

    fn keep_content(&self, spool: Spool) -> Result<ContentHash>;

    /// Reading it from its start to its end fails if it is damaged.
    fn open_content(&self, hash: &ContentHash) -> Result<Box<dyn Seekable>>;

    fn list_contents(&self) -> Result<Vec<ContentHash>>;

    fn remove_content(&self, hash: &ContentHash) -> Result<()>;

    fn list_records(&self) -> Result<Vec<RecordKey>>;

    fn read_record(&self, key: &RecordKey) -> Result<Option<Vec<u8>>>;

    /// Replaces a record if it still is `old`, and returns whether it was. `None` stands for no record.
    /// After an error it is the old or the new one, whole.
    fn swap_record(&self, key: &RecordKey, old: Option<&[u8]>, new: Option<&[u8]>) -> Result<bool>;
}
