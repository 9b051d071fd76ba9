//! The default store, in a data folder: pages in sled, and beside it the audit trail, file contents and records.
//!
//! A small file, the *head*, says where the valid pages and audit entries end. A commit writes after those ends and
//! syncs, then overwrites the head and syncs again.
//!
//! - `folder`: the paths in the data folder, and its lock
//! - `head`: the head file
//! - `database`: the pages
//! - `audit_trail`, `records`: the files of those
//! - `panic_guard`: turns sled's panics into errors

mod audit_trail;
mod database;
mod folder;
mod head;
mod panic_guard;
mod records;

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::sync::Mutex;

use tempfile::NamedTempFile;

use super::content::VerifyingReader;
use super::{BlockVisitor, Blocks, ContentHash, LogPosition, PageWriter, RecordKey, Spool, Store, lock};
use crate::base::disk::{self, Seekable};
use crate::base::error::{Error, Result};
use crate::model::graph::StoreId;
use audit_trail::AuditTrail;
use database::PageDatabase;
use folder::DataFolder;
use head::{Head, HeadFile, LogEnd};

/// The store in a data folder. Only one process can have it open.
pub struct SledStore {
    store_id: StoreId,
    /// `None` until it is first read, and after a failure, since sled refuses all work from then on.
    database: Mutex<Option<PageDatabase>>,
    /// Locked after `database`, and only briefly, so that a login can be recorded during an import or a compaction.
    head_and_trail: Mutex<HeadAndTrail>,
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

    /// Opens the store in `path`, or makes one with the id `new_store_id`.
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
            let Head { store_id, audit, .. } = head.last_committed();
            let trail = AuditTrail::open(&folder.audit_trail(), audit)?;
            folder.prepare().map_err(server_error)?;
            Ok(Self {
                store_id,
                database: Mutex::default(),
                record_lock: Mutex::default(),
                head_and_trail: Mutex::new(HeadAndTrail { head, trail }),
                folder,
            })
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

    fn add_audit(&self, entry: Vec<u8>) -> Result<()> {
        self.begin_write()?.append(&mut std::iter::empty(), &mut std::iter::once(entry)).map(drop)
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
        let publish = || {
            spools.iter().try_for_each(|spool| spool.file.as_file().sync_all())?;
            for spool in spools {
                let path = self.folder.content(&spool.hash());
                spool.file.persist(path)?;
            }
            disk::sync(&self.folder.contents())
        };
        self.with_error_context(|| publish().map_err(server_error))
    }

    fn open_content(&self, hash: &ContentHash) -> Result<Box<dyn Seekable>> {
        let content =
            File::open(self.folder.content(hash)).and_then(|file| VerifyingReader::new(file, hash.clone()));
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
        let entries =
            self.with_error_context(|| fs::read_dir(self.folder.contents()).map_err(server_error))?;
        Ok(entries.filter_map(|entry| ContentHash::parse(entry.ok()?.file_name().to_str()?)).collect())
    }

    fn remove_content(&self, hash: &ContentHash) -> Result<()> {
        // After a failed commit the disk may hold that commit's head, which may need this content. So restore the head
        // first.
        self.with_error_context(|| {
            self.durable_head().and_then(|_| fs::remove_file(self.folder.content(hash)).map_err(server_error))
        })
    }
}

/// Needs no lock of its own against other processes, since the folder's lock keeps them out.
impl PageWriter for &SledStore {
    fn position(&self) -> LogPosition {
        LogPosition::default()
    }

    fn append(self: Box<Self>, pages: Blocks, audit: Blocks) -> Result<LogPosition> {
        self.with_error_context(|| {
            let mut pages = pages.peekable();
            let mut database = pages.peek().is_some().then(|| lock(&self.database));
            let mut parts = None;
            if let Some(slot) = &mut database {
                let open = slot.take().map_or_else(|| self.load(&mut |_| Ok(())), Ok)?;
                parts = Some(open.append(self.durable_head()?.parts, &mut pages)?);
                **slot = Some(open);
            }
            let mut head_and_trail = lock(&self.head_and_trail);
            let head = head_and_trail.head.ensure_durable()?;
            let audit = head_and_trail.trail.append(head.audit, audit).map_err(server_error)?;
            head_and_trail
                .head
                .commit(Head { parts: parts.unwrap_or(head.parts), audit, ..head })
                .map(|()| self.position())
        })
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
    work().map_err(|error| error.at(format_args!("the store in {}", path.display())))
}

fn damaged(how: impl std::fmt::Display) -> Error {
    Error::server(format_args!("it is damaged: {how}. Restore a backup into a new folder"))
        .with_client_message("the store is damaged, and the server's log says how")
}

fn server_error(error: impl std::fmt::Display) -> Error {
    Error::server(error)
}
