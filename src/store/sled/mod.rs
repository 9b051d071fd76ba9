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

mod database;
mod folder;
mod guard;
mod head;
mod records;
mod trail;

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::sync::Mutex;

use tempfile::NamedTempFile;

use super::content::Verified;
use super::{ContentHash, Pages, Position, RecordKey, Spool, Store, Visitor, Writer, lock};
use crate::base::disk::{self, Seekable};
use crate::base::error::{Error, Result};
use crate::model::graph::Mark;
use database::Database;
use folder::Folder;
use head::{Head, HeadFile, Tip};
use trail::Trail;

/// The store in a data folder. Only one process can have it open.
pub struct SledStore {
    mark: Mark,
    /// `None` until it is first read, and after a failure, since sled refuses all work from then on.
    database: Mutex<Option<Database>>,
    /// Locked after `database`, and only briefly, so that a login can be recorded during an import or a compaction.
    ledger: Mutex<Ledger>,
    /// Held while a record is compared and replaced. No commit takes it.
    swapping: Mutex<()>,
    /// The last field, so that the folder's lock is released only after the database is closed.
    folder: Folder,
}

/// The head and the audit trail. They share a lock, since each new audit entry also changes the head.
struct Ledger {
    head: HeadFile,
    trail: Trail,
}

impl SledStore {
    /// Whether `path` holds a store, even a damaged one.
    pub fn exists(path: &Path) -> bool {
        Folder::holds_store(path)
    }

    /// Moves a closed store, and whatever lies beside it, into a folder on the same disk.
    pub fn relocate(from: &Path, to: &Path) -> io::Result<()> {
        Folder::move_store(from, to)
    }

    /// Opens the store in `path`, or makes one with the id `new_store_id`.
    pub fn open(path: &Path, new_mark: Mark) -> Result<Self> {
        within(path, || {
            let folder = Folder::lock(path)?;
            if !folder.head().try_exists().map_err(failed)? {
                if Self::exists(path) {
                    return Err(damaged("its head is missing"));
                }
                if fs::read_dir(folder.spool()).is_ok() || fs::read_dir(folder.contents()).is_ok() {
                    return Err(Error::invalid("the folder is in other use. Name a new one with --data"));
                }
                HeadFile::create(&folder.head(), new_mark).map_err(failed)?;
            }
            // A newer store is refused here, before anything in it changes.
            let head = HeadFile::open(&folder.head())?;
            let Head { mark, audit, .. } = head.acknowledged();
            let trail = Trail::open(&folder.trail(), audit)?;
            folder.prepare().map_err(failed)?;
            Ok(Self {
                mark,
                database: Mutex::default(),
                swapping: Mutex::default(),
                ledger: Mutex::new(Ledger { head, trail }),
                folder,
            })
        })
    }

    /// Runs `work`, and names the store in its error.
    fn named<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        within(self.folder.path(), work)
    }

    fn settled_head(&self) -> Result<Head> {
        lock(&self.ledger).head.settled()
    }

    /// Opens the database and visits all its pages. That verifies them, since sled silently drops a damaged end of its
    /// log.
    fn load(&self, visit: Visitor) -> Result<Database> {
        let Head { generation, parts, .. } = self.settled_head()?;
        let path = self.folder.database(generation);
        let database = if parts.length == 0 { Database::create(&path) } else { Database::open(&path) }?;
        database.read(parts, visit)?;
        self.remove_other_databases();
        Ok(database)
    }

    /// Removes the databases of other generations. A failure is only logged: the next start or compaction tries again.
    fn remove_other_databases(&self) {
        let remove = |head: Head| self.folder.remove_databases_except(head.generation).map_err(failed);
        if let Err(error) = self.settled_head().and_then(remove) {
            tracing::warn!(%error, "cannot remove a database that is not used");
        }
    }
}

impl Store for SledStore {
    fn mark(&self) -> Mark {
        self.mark
    }

    fn size(&self) -> Result<u64> {
        Ok(self.folder.size())
    }

    fn read_pages(&self, visit: Visitor) -> Result<Position> {
        let mut database = lock(&self.database);
        // Reopen it: an open database would answer from its cache, and hide damage on the disk.
        *database = None;
        *database = Some(self.named(|| self.load(visit))?);
        Ok(Position::default())
    }

    fn begin(&self) -> Result<Box<dyn Writer + '_>> {
        Ok(Box::new(self))
    }

    fn add_audit(&self, entry: Vec<u8>) -> Result<()> {
        self.begin()?.append(&mut std::iter::empty(), &mut std::iter::once(entry)).map(drop)
    }

    fn read_audit(&self, visit: Visitor) -> Result<()> {
        let end = lock(&self.ledger).head.acknowledged().audit;
        self.named(|| Trail::read(&self.folder.trail(), end, visit))
    }

    fn spool(&self) -> Result<Spool> {
        self.named(|| NamedTempFile::new_in(self.folder.spool()).map(Spool::new).map_err(failed))
    }

    fn keep_content(&self, spool: Spool) -> Result<ContentHash> {
        let hash = spool.hash();
        self.keep_contents(vec![spool]).map(|()| hash)
    }

    fn keep_contents(&self, spools: Vec<Spool>) -> Result<()> {
        let publish = || {
            spools.iter().try_for_each(|spool| spool.file.as_file().sync_all())?;
            for spool in spools {
                let path = self.folder.content(&spool.hash());
                spool.file.persist(path)?;
            }
            disk::sync(&self.folder.contents())
        };
        self.named(|| publish().map_err(failed))
    }

    fn open_content(&self, hash: &ContentHash) -> Result<Box<dyn Seekable>> {
        let content =
            File::open(self.folder.content(hash)).and_then(|file| Verified::new(file, hash.clone()));
        self.named(|| match content {
            Ok(content) => Ok(Box::new(content) as _),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                Err(damaged(format_args!("the content {hash} is missing")))
            }
            Err(error) => Err(failed(error)),
        })
    }

    fn list_records(&self) -> Result<Vec<RecordKey>> {
        self.named(|| records::list(&self.folder))
    }

    fn read_record(&self, key: &RecordKey) -> Result<Option<Vec<u8>>> {
        self.named(|| records::read(&self.folder, key))
    }

    fn swap_record(&self, key: &RecordKey, old: Option<&[u8]>, new: Option<&[u8]>) -> Result<bool> {
        let _alone = lock(&self.swapping);
        let is_current = self.read_record(key)?.as_deref() == old;
        if is_current && new != old {
            self.named(|| records::write(&self.folder, key, new).map_err(failed))?;
        }
        Ok(is_current)
    }

    fn list_contents(&self) -> Result<Vec<ContentHash>> {
        let entries = self.named(|| fs::read_dir(self.folder.contents()).map_err(failed))?;
        Ok(entries.filter_map(|entry| ContentHash::parse(entry.ok()?.file_name().to_str()?)).collect())
    }

    fn remove_content(&self, hash: &ContentHash) -> Result<()> {
        // After a failed commit the disk may hold that commit's head, which may need this content. So restore the head
        // first.
        self.named(|| {
            self.settled_head().and_then(|_| fs::remove_file(self.folder.content(hash)).map_err(failed))
        })
    }
}

/// Needs no lock of its own against other processes, since the folder's lock keeps them out.
impl Writer for &SledStore {
    fn position(&self) -> Position {
        Position::default()
    }

    fn append(self: Box<Self>, pages: Pages, audit: Pages) -> Result<Position> {
        self.named(|| {
            let mut pages = pages.peekable();
            let mut database = pages.peek().is_some().then(|| lock(&self.database));
            let mut parts = None;
            if let Some(slot) = &mut database {
                let open = slot.take().map_or_else(|| self.load(&mut |_| Ok(())), Ok)?;
                parts = Some(open.append(self.settled_head()?.parts, &mut pages)?);
                **slot = Some(open);
            }
            let mut ledger = lock(&self.ledger);
            let head = ledger.head.settled()?;
            let audit = ledger.trail.append(head.audit, audit).map_err(failed)?;
            ledger
                .head
                .move_to(Head { parts: parts.unwrap_or(head.parts), audit, ..head })
                .map(|()| self.position())
        })
    }

    fn replace(self: Box<Self>, pages: Pages) -> Result<Position> {
        let mut database = lock(&self.database);
        let outcome = self.named(|| {
            let generation = self.settled_head()?.generation + 1;
            let new = Database::create(&self.folder.database(generation))?;
            let parts = new.append(Tip::default(), pages)?;
            let mut ledger = lock(&self.ledger);
            let head = ledger.head.settled()?;
            ledger.head.move_to(Head { generation, parts, ..head }).map(|()| new)
        });
        let outcome = outcome.map(|new| *database = Some(new));
        self.remove_other_databases();
        outcome.map(|()| self.position())
    }
}

fn within<T>(path: &Path, work: impl FnOnce() -> Result<T>) -> Result<T> {
    work().map_err(|error| error.at(format_args!("the store in {}", path.display())))
}

fn damaged(how: impl std::fmt::Display) -> Error {
    Error::server(format_args!("it is damaged: {how}. Restore a backup into a new folder"))
        .shown_as("the store is damaged, and the server's log says how")
}

fn failed(error: impl std::fmt::Display) -> Error {
    Error::server(error)
}
