//! The default store, in a data folder: pages in sled, and beside it the history, the audit trail, file contents and
//! records.
//!
//! A small file, the *head*, says where the valid pages, history and audit entries end. A commit writes after those
//! ends and syncs, then overwrites the head and syncs again.
//!
//! - `folder`: the paths in the data folder, and its lock
//! - `head`: the head file
//! - `database`: the pages
//! - `history_log`, `audit_trail`, `contents`, `records`: the files of those
//! - `panic_guard`: turns sled's panics into errors

mod audit_trail;
mod contents;
mod database;
mod folder;
mod head;
mod history_log;
mod panic_guard;
mod records;

use std::collections::BTreeSet;
use std::fs;
use std::io;
use std::iter;
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Mutex;

use tempfile::NamedTempFile;

use super::content::VerifyingReader;
use super::{
    Appended, BlockVisitor, Blocks, ContentHash, HistoryParts, HistoryVisitor, LogPosition, PageWriter,
    RecordKey, Spool, Store, lock,
};
use crate::base::disk::Seekable;
use crate::base::error::{Error, Result};
use crate::model::graph::StoreId;
use audit_trail::AuditTrail;
use contents::ContentFolders;
use database::PageDatabase;
use folder::DataFolder;
use head::{Head, HeadFile, LogEnd};
use history_log::HistoryLog;

/// The store in a data folder. Only one process can have it open.
pub struct SledStore {
    store_id: StoreId,
    /// `None` until it is first read, and after a failure, since sled refuses all work from then on.
    database: Mutex<Option<PageDatabase>>,
    /// Locked after `database`, and only briefly, so that a login can be recorded during an import or a compaction.
    head_and_trail: Mutex<HeadAndTrail>,
    contents: ContentFolders,
    /// Held while a record is compared and replaced. No commit takes it.
    record_lock: Mutex<()>,
    /// The last field, so that the folder's lock is released only after the database is closed.
    folder: DataFolder,
}

/// The head and the audit trail. They share a lock, since each new audit entry also changes the head.
struct HeadAndTrail {
    head: HeadFile,
    trail: AuditTrail,
}

impl SledStore {
    /// Whether `path` holds a store, even a damaged one.
    pub fn exists(path: &Path) -> bool {
        DataFolder::holds_store(path)
    }

    /// Moves a closed store, and whatever lies beside it, into a folder on the same disk.
    pub fn relocate(from: &Path, to: &Path) -> io::Result<()> {
        DataFolder::move_store(from, to)
    }

    /// Opens the store in `path` and migrates it if it is older, or makes one with the id `new_store_id`.
    pub fn open(path: &Path, new_store_id: StoreId) -> Result<Self> {
        with_path_in_error(path, || {
            let folder = DataFolder::lock(path)?;
            if !folder.head().try_exists().map_err(server_error)? {
                if Self::exists(path) {
                    return Err(damaged("its head is missing"));
                }
                if fs::read_dir(folder.spool()).is_ok() || fs::read_dir(folder.contents()).is_ok() {
                    return Err(Error::invalid("the folder is in other use. Name a new one with --data"));
                }
                HeadFile::create(&folder.head(), new_store_id).map_err(server_error)?;
            }
            // A newer store is refused here, before anything in it changes.
            let head = HeadFile::open(&folder.head())?;
            let Head { store_id, audit, history, .. } = head.last_committed();
            let trail = AuditTrail::open(&folder.audit_trail(), audit)?;
            folder.prepare().map_err(server_error)?;
            HistoryLog::prepare(&folder.history_log(history.generation), history)?;
            let head = head.migrate(&folder.head(), &folder.spool())?;
            let store = Self {
                store_id,
                contents: ContentFolders::of(&folder),
                database: Mutex::default(),
                record_lock: Mutex::default(),
                head_and_trail: Mutex::new(HeadAndTrail { head, trail }),
                folder,
            };
            store.remove_other_history_logs();
            Ok(store)
        })
    }

    /// Runs `work`, and names the store in its error.
    fn with_error_context<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        with_path_in_error(self.folder.path(), work)
    }

    fn durable_head(&self) -> Result<Head> {
        lock(&self.head_and_trail).head.ensure_durable()
    }

    /// Opens the database and visits all its pages. That verifies them, since sled silently drops a damaged end of its
    /// log.
    fn load(&self, visit: BlockVisitor) -> Result<PageDatabase> {
        let Head { generation, parts, .. } = self.durable_head()?;
        let path = self.folder.database(generation);
        let database =
            if parts.length == 0 { PageDatabase::create(&path) } else { PageDatabase::open(&path) }?;
        database.read(parts, visit)?;
        self.remove_other_databases();
        Ok(database)
    }

    /// Removes the databases of other generations. A failure is only logged: the next start or compaction tries again.
    fn remove_other_databases(&self) {
        let remove = |head: Head| self.folder.remove_databases_except(head.generation).map_err(server_error);
        if let Err(error) = self.durable_head().and_then(remove) {
            tracing::warn!(%error, "cannot remove a database that is not used");
        }
    }

    /// Removes the history files of other generations. A failure is only logged: the next start or prune tries again.
    fn remove_other_history_logs(&self) {
        let remove = |head: Head| {
            self.folder.remove_history_logs_except(head.history.generation).map_err(server_error)
        };
        if let Err(error) = self.durable_head().and_then(remove) {
            tracing::warn!(%error, "cannot remove a history file that is not used");
        }
    }

    fn open_history(&self, head: Head) -> Result<HistoryLog> {
        HistoryLog::open(&self.folder.history_log(head.history.generation), head.history)
    }

    /// Appends audit entries, and commits them together with what `change` does to the head.
    fn commit(&self, audit: Blocks, change: impl FnOnce(Head) -> Head) -> Result<()> {
        let mut head_and_trail = lock(&self.head_and_trail);
        let head = head_and_trail.head.ensure_durable()?;
        let audit = head_and_trail.trail.append(head.audit, audit).map_err(server_error)?;
        head_and_trail.head.commit(Head { audit, ..change(head) })
    }
}

impl Store for SledStore {
    fn store_id(&self) -> StoreId {
        self.store_id
    }

    fn size(&self) -> Result<u64> {
        Ok(self.folder.size())
    }

    fn read_pages(&self, visit: BlockVisitor) -> Result<LogPosition> {
        let mut database = lock(&self.database);
        // Reopen it: an open database would answer from its cache, and hide damage on the disk.
        *database = None;
        *database = Some(self.with_error_context(|| self.load(visit))?);
        Ok(LogPosition::default())
    }

    fn begin_write(&self) -> Result<Box<dyn PageWriter + '_>> {
        Ok(Box::new(self))
    }

    fn oldest_state(&self) -> Result<u64> {
        Ok(lock(&self.head_and_trail).head.last_committed().history.oldest)
    }

    fn read_history(
        &self,
        numbers: RangeInclusive<u64>,
        parts: HistoryParts,
        visit: HistoryVisitor,
    ) -> Result<()> {
        // The file is opened under the lock, so that no prune removes it first.
        let log = self.with_error_context(|| {
            let head_and_trail = lock(&self.head_and_trail);
            self.open_history(head_and_trail.head.last_committed())
        })?;
        log.read(numbers, parts, visit, |error| naming_store(error, self.folder.path()))
    }

    fn add_audit(&self, entry: Vec<u8>) -> Result<()> {
        self.with_error_context(|| self.commit(&mut iter::once(entry), |head| head))
    }

    fn read_audit(&self, visit: BlockVisitor) -> Result<()> {
        let end = lock(&self.head_and_trail).head.last_committed().audit;
        self.with_error_context(|| AuditTrail::read(&self.folder.audit_trail(), end, visit))
    }

    fn create_spool(&self) -> Result<Spool> {
        self.with_error_context(|| {
            NamedTempFile::new_in(self.folder.spool()).map(Spool::new).map_err(server_error)
        })
    }

    fn put_content(&self, spool: Spool) -> Result<ContentHash> {
        let hash = spool.hash();
        self.put_contents(vec![spool]).map(|()| hash)
    }

    fn put_contents(&self, spools: Vec<Spool>) -> Result<()> {
        self.with_error_context(|| self.contents.put(spools).map_err(server_error))
    }

    fn open_content(&self, hash: &ContentHash) -> Result<Box<dyn Seekable>> {
        let content = self.contents.open(hash).and_then(|file| VerifyingReader::new(file, hash.clone()));
        self.with_error_context(|| match content {
            Ok(content) => Ok(Box::new(content) as _),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                Err(damaged(format_args!("the content {hash} is missing")))
            }
            Err(error) => Err(server_error(error)),
        })
    }

    fn list_records(&self) -> Result<Vec<RecordKey>> {
        self.with_error_context(|| records::list(&self.folder))
    }

    fn read_record(&self, key: &RecordKey) -> Result<Option<Vec<u8>>> {
        self.with_error_context(|| records::read(&self.folder, key))
    }

    fn compare_and_swap_record(
        &self,
        key: &RecordKey,
        old: Option<&[u8]>,
        new: Option<&[u8]>,
    ) -> Result<bool> {
        let _alone = lock(&self.record_lock);
        let is_current = self.read_record(key)?.as_deref() == old;
        if is_current && new != old {
            self.with_error_context(|| records::write(&self.folder, key, new).map_err(server_error))?;
        }
        Ok(is_current)
    }

    fn list_contents(&self) -> Result<Vec<ContentHash>> {
        self.with_error_context(|| self.contents.list().map_err(server_error))
    }

    fn remove_content(&self, hash: &ContentHash) -> Result<()> {
        // After a failed commit the disk may hold that commit's head, which may need this content. So restore the head
        // first.
        self.with_error_context(|| {
            self.durable_head().and_then(|_| self.contents.remove(hash).map_err(server_error))
        })
    }
}

/// Needs no lock of its own against other processes, since the folder's lock keeps them out.
impl PageWriter for &SledStore {
    fn position(&self) -> LogPosition {
        LogPosition::default()
    }

    fn append(
        self: Box<Self>,
        Appended { pages, history, audit, retained }: Appended,
    ) -> Result<LogPosition> {
        self.with_error_context(|| {
            self.contents.retain(retained).map_err(server_error)?;
            let mut database = lock(&self.database);
            let open = database.take().map_or_else(|| self.load(&mut |_| Ok(())), Ok)?;
            let head = self.durable_head()?;
            let parts = open.append(head.parts, pages)?;
            *database = Some(open);
            let history = self.open_history(head)?.append(history)?;
            self.commit(audit, |head| Head { parts, history, ..head }).map(|()| self.position())
        })
    }

    fn prune(
        self: Box<Self>,
        oldest: u64,
        kept: &BTreeSet<ContentHash>,
        audit: Vec<u8>,
    ) -> Result<Vec<ContentHash>> {
        let outcome = self.with_error_context(|| {
            let head = self.durable_head()?;
            let mut history = head.history;
            if oldest > history.oldest {
                history = self
                    .open_history(head)?
                    .copy_from(oldest, &self.folder.history_log(history.generation + 1))?;
            }
            self.commit(&mut iter::once(audit), |head| Head { history, ..head })
        });
        self.remove_other_history_logs();
        outcome?;
        self.with_error_context(|| self.contents.release_except(kept).map_err(server_error)).map_err(
            |error| {
                error.with_outcome(
                    "The history is pruned. Prune again to remove the file contents that it named",
                )
            },
        )
    }

    fn replace(self: Box<Self>, pages: Blocks) -> Result<LogPosition> {
        let mut database = lock(&self.database);
        let outcome = self.with_error_context(|| {
            let generation = self.durable_head()?.generation + 1;
            let new = PageDatabase::create(&self.folder.database(generation))?;
            let parts = new.append(LogEnd::default(), pages)?;
            let mut head_and_trail = lock(&self.head_and_trail);
            let head = head_and_trail.head.ensure_durable()?;
            head_and_trail.head.commit(Head { generation, parts, ..head }).map(|()| new)
        });
        let outcome = outcome.map(|new| *database = Some(new));
        self.remove_other_databases();
        outcome.map(|()| self.position())
    }
}

fn with_path_in_error<T>(path: &Path, work: impl FnOnce() -> Result<T>) -> Result<T> {
    work().map_err(|error| naming_store(error, path))
}

fn naming_store(error: Error, path: &Path) -> Error {
    error.at(format_args!("the store in {}", path.display()))
}

fn damaged(how: impl std::fmt::Display) -> Error {
    Error::server(format_args!("it is damaged: {how}. Restore a backup into a new folder"))
        .with_client_message("the store is damaged, and the server's log says how")
}

fn server_error(error: impl std::fmt::Display) -> Error {
    Error::server(error)
}
