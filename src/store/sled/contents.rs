//! The file contents of a data folder.
//!
//! A content is stored in `files/`. Before a commit drops a reference to it, it is *retained*: moved to
//! `history/files/`, which only a prune looks into. So a start can remove what is unused in `files/`, and need not read
//! the history to know that no commit names it.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::folder::DataFolder;
use crate::base::disk;
use crate::store::{ContentHash, Spool, lock};

/// The two folders that hold contents.
pub struct ContentFolders {
    current: PathBuf,
    retained: PathBuf,
    /// Held while one content is looked up or moved, so that a lookup cannot miss it in both folders.
    moving: Mutex<()>,
}

impl ContentFolders {
    pub fn of(folder: &DataFolder) -> Self {
        Self { current: folder.contents(), retained: folder.retained_contents(), moving: Mutex::default() }
    }

    /// Stores contents durably. One that is there already is overwritten, which repairs a damaged one.
    pub fn put(&self, spools: Vec<Spool>) -> io::Result<()> {
        spools.iter().try_for_each(|spool| spool.file.as_file().sync_all())?;
        let mut has_retained = false;
        for spool in spools {
            let (_moving, hash) = (lock(&self.moving), spool.hash());
            let is_retained = self.retained.join(hash.as_str()).try_exists()?;
            spool
                .file
                .persist(if is_retained { &self.retained } else { &self.current }.join(hash.as_str()))?;
            has_retained |= is_retained;
        }
        if has_retained {
            disk::sync(&self.retained)?;
        }
        disk::sync(&self.current)
    }

    pub fn open(&self, hash: &ContentHash) -> io::Result<File> {
        let _moving = lock(&self.moving);
        disk::if_exists(File::open(self.retained.join(hash.as_str())))?
            .map_or_else(|| File::open(self.current.join(hash.as_str())), Ok)
    }

    /// The contents that are not retained.
    pub fn list(&self) -> io::Result<Vec<ContentHash>> {
        list(&self.current)
    }

    /// Removes a content, unless it is retained.
    pub fn remove(&self, hash: &ContentHash) -> io::Result<()> {
        disk::if_exists(fs::remove_file(self.current.join(hash.as_str()))).map(drop)
    }

    pub fn retain(&self, hashes: &BTreeSet<ContentHash>) -> io::Result<()> {
        if hashes.is_empty() { Ok(()) } else { self.move_all(hashes.iter(), &self.current, &self.retained) }
    }

    /// Ends the retention of all contents but these, and returns the others.
    pub fn release_except(&self, kept: &BTreeSet<ContentHash>) -> io::Result<Vec<ContentHash>> {
        let mut released = list(&self.retained)?;
        released.retain(|hash| !kept.contains(hash));
        self.move_all(released.iter(), &self.retained, &self.current).map(|()| released)
    }

    /// Moves contents durably. One that `from` lacks has been moved before, or is lost already.
    fn move_all<'a>(
        &self,
        hashes: impl Iterator<Item = &'a ContentHash>,
        from: &Path,
        to: &Path,
    ) -> io::Result<()> {
        for hash in hashes {
            let (_moving, old) = (lock(&self.moving), from.join(hash.as_str()));
            if old.try_exists()? {
                fs::rename(old, to.join(hash.as_str()))?;
            }
        }
        disk::sync(to).and_then(|()| disk::sync(from))
    }
}

fn list(folder: &Path) -> io::Result<Vec<ContentHash>> {
    Ok(fs::read_dir(folder)?
        .filter_map(|entry| ContentHash::parse(entry.ok()?.file_name().to_str()?))
        .collect())
}
