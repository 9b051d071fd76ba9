//! The data folder: its layout and its lock.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use super::server_error;
use crate::base::disk;
use crate::base::error::{Error, Result};

const HEAD: &str = "head";
const DATABASES: &str = "sled";
const AUDIT_TRAIL: &str = "audit";
const HISTORY: &str = "history";
const CONTENTS: &str = "files";

/// A data folder that this process has locked. It gives the paths of the store's files.
pub struct DataFolder {
    path: PathBuf,
    _lock: File,
}

impl DataFolder {
    /// Whether `path` holds a head, a database or an audit trail. The head is made first, so either of the others
    /// without it means a damaged store.
    pub fn holds_store(path: &Path) -> bool {
        [HEAD, DATABASES, AUDIT_TRAIL].iter().any(|part| path.join(part).exists())
    }

    /// Moves everything in a closed store's folder. The head goes last, so a half-moved store never opens.
    pub fn move_store(from: &Path, to: &Path) -> io::Result<()> {
        let move_part = |name: &Path| fs::rename(from.join(name), to.join(name));
        move_part(DATABASES.as_ref())?;
        let entries = fs::read_dir(from)?.collect::<io::Result<Vec<_>>>()?;
        let mut names = entries.iter().map(fs::DirEntry::file_name).filter(|name| name != HEAD);
        names.try_for_each(|name| move_part(name.as_ref()))?;
        disk::sync(to)?;
        move_part(HEAD.as_ref())?;
        disk::sync(to)
    }

    /// Locks the folder, after creating it if need be. Fails at once if another process has the lock.
    pub fn lock(path: &Path) -> Result<Self> {
        disk::create_folder(path).map_err(server_error)?;
        let lock = File::options().append(true).create(true).open(path.join("lock")).map_err(server_error)?;
        lock.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => {
                Error::invalid("another process has it open. If that is a server, reach it with --server URL")
            }
            TryLockError::Error(error) => server_error(error),
        })?;
        Ok(Self { path: path.to_owned(), _lock: lock })
    }

    /// Makes the folders that are missing, and empties the spool.
    pub fn prepare(&self) -> io::Result<()> {
        [self.spool(), self.contents(), self.retained_contents(), self.path.join(DATABASES)]
            .iter()
            .try_for_each(|part| disk::create_folder(part))?;
        fs::read_dir(self.spool())?.try_for_each(|entry| fs::remove_file(entry?.path()))?;
        disk::sync(&self.path)
    }

    pub fn remove_databases_except(&self, generation: u64) -> io::Result<()> {
        other_generations(&self.path.join(DATABASES), generation)?
            .iter()
            .try_for_each(|path| disk::remove_folder(path))
    }

    pub fn remove_history_logs_except(&self, generation: u64) -> io::Result<()> {
        other_generations(&self.path.join(HISTORY), generation)?.iter().try_for_each(fs::remove_file)
    }

    /// The sum of the lengths of the store's files. Files that vanish during the count are left out.
    pub fn size(&self) -> u64 {
        let mut paths = vec![
            self.path.join(DATABASES),
            self.path.join(HISTORY),
            self.audit_trail(),
            self.contents(),
            self.records(),
        ];
        let mut bytes = 0;
        while let Some(path) = paths.pop() {
            match fs::symlink_metadata(&path) {
                Ok(found) if found.is_dir() => {
                    paths.extend(fs::read_dir(path).into_iter().flatten().flatten().map(|entry| entry.path()))
                }
                found => bytes += found.map_or(0, |found| found.len()),
            }
        }
        bytes
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn head(&self) -> PathBuf {
        self.path.join(HEAD)
    }

    pub fn database(&self, generation: u64) -> PathBuf {
        self.path.join(DATABASES).join(generation.to_string())
    }

    pub fn audit_trail(&self) -> PathBuf {
        self.path.join(AUDIT_TRAIL)
    }

    pub fn spool(&self) -> PathBuf {
        self.path.join("spool")
    }

    pub fn records(&self) -> PathBuf {
        self.path.join("records")
    }

    pub fn contents(&self) -> PathBuf {
        self.path.join(CONTENTS)
    }

    pub fn retained_contents(&self) -> PathBuf {
        self.path.join(HISTORY).join(CONTENTS)
    }

    pub fn history_log(&self, generation: u64) -> PathBuf {
        self.path.join(HISTORY).join(generation.to_string())
    }
}

/// The entries of a folder whose name is a number, but not this one.
fn other_generations(folder: &Path, generation: u64) -> io::Result<Vec<PathBuf>> {
    let is_other = |entry: &&fs::DirEntry| {
        entry.file_name().to_string_lossy().parse().is_ok_and(|found: u64| found != generation)
    };
    let entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    Ok(entries.iter().filter(is_other).map(fs::DirEntry::path).collect())
}
