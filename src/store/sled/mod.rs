//! The default store: pages in sled, and file contents in a folder beside it.

mod database;
mod folder;

use std::fs::{self, File};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use super::{ContentHash, Pages, Spool, Store};
use crate::disk::{self, Seekable};
use crate::error::{Error, Result};
use crate::graph::Mark;
use database::{Database, Head, Series};
use folder::Folder;

pub struct SledStore {
    mark: Mark,
    state: Mutex<State>,
    /// Last, so that its lock outlives the database.
    folder: Folder,
}

struct State {
    /// `None` after a failure: sled refuses all work from then on, so the next call opens it anew.
    database: Option<Database>,
    /// As last acknowledged.
    head: Head,
}

impl SledStore {
    /// Whether `path` holds a store, in any state.
    pub fn exists(path: &Path) -> bool {
        Folder::holds_store(path)
    }

    /// Opens the store in `path`, or makes one with the mark `new_mark`.
    pub fn open(path: &Path, new_mark: Mark) -> Result<Self> {
        let open = || {
            let folder = Folder::lock(path)?;
            let is_new = folder.read_format()?.is_none();
            let database = Database::open(&folder.database())?;
            let head = match database.head()? {
                Some(head) => head,
                None if is_new => Head::default(),
                None => return Err(damaged("its head record is missing")),
            };
            if is_new {
                database.put_head(&head)?;
                folder.write_format(new_mark)?;
            }
            // sled drops a damaged end of its log in silence, which would bring back an earlier state.
            if folder.last_known_commit() > head.commits {
                return Err(damaged("its newest commits cannot be read"));
            }
            database.sweep(&head)?;
            let mark = folder.read_format()?.unwrap_or(new_mark);
            Ok(Self { mark, state: Mutex::new(State { database: Some(database), head }), folder })
        };
        open().map_err(|error: Error| error.at(format_args!("the store in {}", path.display())))
    }

    fn named(&self, error: Error) -> Error {
        error.at(format_args!("the store in {}", self.folder.path().display()))
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes the database out of `state`, at the head that was last acknowledged.
    fn take_database(&self, state: &mut State) -> Result<Database> {
        if let Some(database) = state.database.take() {
            return Ok(database);
        }
        let database = Database::open(&self.folder.database())?;
        database.put_head(&state.head)?;
        database.sweep(&state.head)?;
        Ok(database)
    }

    /// The commit protocol: write what is new and sync, then move the head and sync.
    fn commit(&self, write: impl FnOnce(&Database, &mut Head) -> Result<()>) -> Result<()> {
        let mut state = self.lock();
        let database = self.take_database(&mut state).map_err(|error| self.named(error))?;
        let mut head = Head { commits: state.head.commits + 1, ..state.head };
        let outcome = write(&database, &mut head)
            .and_then(|()| database.sync())
            .and_then(|()| database.put_head(&head));
        if let Err(error) = outcome {
            // The new head may have reached the disk. Take it back now if possible, else at the next call.
            drop(database);
            state.database = self.take_database(&mut state).ok();
            return Err(self.named(error));
        }
        let is_replaced = head.first_page != state.head.first_page;
        state.head = head;
        self.folder.note_commit(head.commits);
        // The commit stands even if the old pages cannot be removed: opening the database tries again.
        state.database = Some(database).filter(|database| !is_replaced || database.sweep(&head).is_ok());
        Ok(())
    }

    fn read(&self, series: Series, visit: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let mut state = self.lock();
        let database = self.take_database(&mut state).map_err(|error| self.named(error))?;
        let outcome = database.read(series, state.head.range(series), visit);
        state.database = Some(database);
        outcome.map_err(|error| self.named(error))
    }
}

impl Store for SledStore {
    fn mark(&self) -> Mark {
        self.mark
    }

    fn read_pages(&self, visit: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.read(Series::Pages, visit)
    }

    fn append(&self, pages: Pages, audit: Pages) -> Result<()> {
        self.commit(|database, head| {
            head.next_page = database.write(Series::Pages, head.next_page, pages)?;
            head.next_entry = database.write(Series::Audit, head.next_entry, audit)?;
            Ok(())
        })
    }

    fn replace(&self, pages: Pages) -> Result<()> {
        self.commit(|database, head| {
            head.first_page = head.next_page;
            head.next_page = database.write(Series::Pages, head.next_page, pages)?;
            Ok(())
        })
    }

    fn read_audit(&self, visit: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.read(Series::Audit, visit)
    }

    fn spool(&self) -> Result<Spool> {
        NamedTempFile::new_in(self.folder.spool()).map(Spool::new).map_err(|error| self.named(failed(error)))
    }

    fn keep_content(&self, spool: Spool) -> Result<ContentHash> {
        let hash = spool.hash();
        disk::publish(spool.file, &self.folder.content(&hash)).map_err(|error| self.named(failed(error)))?;
        Ok(hash)
    }

    fn open_content(&self, hash: &ContentHash) -> Result<Box<dyn Seekable>> {
        let file = File::open(self.folder.content(hash));
        Ok(Box::new(file.map_err(|error| self.named(damaged(format_args!("content {hash}: {error}"))))?))
    }

    fn list_contents(&self) -> Result<Vec<ContentHash>> {
        let entries = fs::read_dir(self.folder.contents()).map_err(|error| self.named(failed(error)))?;
        Ok(entries.filter_map(|entry| ContentHash::parse(entry.ok()?.file_name().to_str()?)).collect())
    }

    fn remove_content(&self, hash: &ContentHash) -> Result<()> {
        fs::remove_file(self.folder.content(hash)).map_err(|error| self.named(failed(error)))
    }
}

fn damaged(how: impl std::fmt::Display) -> Error {
    Error::server(format_args!("it is damaged: {how}. Restore a backup into a new folder"))
}

fn failed(error: impl std::fmt::Display) -> Error {
    Error::server(error)
}
