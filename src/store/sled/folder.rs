//! The data folder: its layout, its lock, and the two small files that vouch for the database.

use std::fs::{self, File, TryLockError};
use std::io::{ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use super::{damaged, failed};
use crate::disk;
use crate::error::{Error, Result};
use crate::graph::Mark;
use crate::store::{ContentHash, FORMAT_VERSION};

const FORMAT_FILE: &str = "format";
const FORMAT_PREFIX: &str = "plm-services store, format ";

pub struct Folder {
    path: PathBuf,
    /// Locked while the store is open. Holds the number of a recent commit.
    witness: File,
}

impl Folder {
    pub fn holds_store(path: &Path) -> bool {
        path.join(FORMAT_FILE).exists() || path.join("sled").exists()
    }

    pub fn lock(path: &Path) -> Result<Self> {
        disk::create_folder(path).map_err(failed)?;
        let witness = File::options()
            .write(true)
            .create(true)
            .truncate(false)
            .open(path.join("lock"))
            .map_err(failed)?;
        witness.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => {
                Error::invalid("another process has it open. If that is a server, reach it with --server URL")
            }
            TryLockError::Error(error) => failed(error),
        })?;
        let folder = Self { path: path.to_owned(), witness };
        // A newer store is refused before anything in it changes.
        folder.read_format()?;
        if folder.spool().exists() {
            fs::remove_dir_all(folder.spool()).map_err(failed)?;
        }
        let parts = [folder.spool(), folder.contents(), folder.database()];
        parts.iter().try_for_each(|part| disk::create_folder(part)).map_err(failed)?;
        Ok(folder)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn database(&self) -> PathBuf {
        self.path.join("sled")
    }

    pub fn spool(&self) -> PathBuf {
        self.path.join("spool")
    }

    pub fn contents(&self) -> PathBuf {
        self.path.join("files")
    }

    pub fn content(&self, hash: &ContentHash) -> PathBuf {
        self.contents().join(hash.as_str())
    }

    /// The store's mark, or `None` if there is no store yet.
    pub fn read_format(&self) -> Result<Option<Mark>> {
        let text = match fs::read(self.path.join(FORMAT_FILE)) {
            Err(error) if error.kind() == ErrorKind::NotFound && self.last_known_commit() == 0 => {
                return Ok(None);
            }
            other => other.map_err(|error| damaged(format_args!("the file `{FORMAT_FILE}`: {error}")))?,
        };
        let unreadable = || damaged(format_args!("the file `{FORMAT_FILE}` is unreadable"));
        let text = String::from_utf8_lossy(&text);
        let mut lines = text.lines();
        let version = lines.next().and_then(|line| line.strip_prefix(FORMAT_PREFIX)?.parse::<u32>().ok());
        match version.ok_or_else(unreadable)? {
            FORMAT_VERSION => {
                let mark = lines.next().and_then(|line| Mark::parse(line.strip_prefix("mark ")?));
                mark.map(Some).ok_or_else(unreadable)
            }
            other => Err(Error::invalid(format_args!(
                "it has format {other}, and this plm reads format {FORMAT_VERSION}. Use a newer plm"
            ))),
        }
    }

    /// From here on the folder is a store.
    pub fn write_format(&self, mark: Mark) -> Result<()> {
        let text = format!("{FORMAT_PREFIX}{FORMAT_VERSION}\nmark {}\n", mark.as_str());
        disk::write(&self.path.join(FORMAT_FILE), text.as_bytes()).map_err(failed)
    }

    /// At least this many commits were acknowledged.
    pub fn last_known_commit(&self) -> u64 {
        let text = fs::read_to_string(self.path.join("lock")).unwrap_or_default();
        text.trim().parse().unwrap_or(0)
    }

    /// The note may lag, so it needs no sync, and failing to make it does no harm.
    pub fn note_commit(&self, commits: u64) {
        let mut witness = &self.witness;
        if let Err(error) =
            witness.rewind().and_then(|()| witness.write_all(format!("{commits:020}\n").as_bytes()))
        {
            tracing::warn!(%error, "cannot note the commit in the lock file");
        }
    }
}
