//! The location of a store, which is the starting point for opening or restoring one.

use std::fmt;
use std::fs;
use std::io;
use std::path::Path;
use std::sync::Arc;

use super::Store;
use super::postgres::PostgresStore;
use super::sled::SledStore;
use crate::base::disk;
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::base::random;
use crate::model::graph::StoreId;

/// Where a store is: in a data folder, or in a PostgreSQL database.
#[derive(Clone, Copy)]
pub enum StoreLocation<'a> {
    Folder(&'a Path),
    Database { url: &'a str, limits: &'a Limits },
}

impl StoreLocation<'_> {
    /// Whether there is a store here, even a damaged or unfinished one.
    pub fn has_store(self) -> Result<bool> {
        match self {
            Self::Folder(path) => Ok(SledStore::exists(path)),
            Self::Database { url, limits } => PostgresStore::exists(url, limits),
        }
    }

    /// Opens the store, or makes an empty one.
    pub fn open(self) -> Result<Arc<dyn Store>> {
        let new_store_id = StoreId::from_random(random::bytes()?);
        Ok(match self {
            Self::Folder(path) => Arc::new(SledStore::open(path, new_store_id)?),
            Self::Database { url, limits } => Arc::new(PostgresStore::open(url, limits, new_store_id)?),
        })
    }

    /// Opens the store, and fails if there is none. So a mistyped location is not taken for an empty store.
    pub fn open_existing(self) -> Result<Arc<dyn Store>> {
        if self.has_store()? {
            return self.open();
        }
        let hint = if let Self::Folder(_) = self { "folder with --data" } else { "database with --store" };
        Err(Error::invalid(format_args!(
            "there is no store in {self}. Load files with plm import, or name the {hint}"
        )))
    }

    /// Creates a store in a new or empty location, and lets `fill` write its data. Others can open it only once `fill`
    /// has succeeded. `fill` gets the store and its location during the restore, which may be a temporary folder.
    pub fn restore<T>(
        self,
        store_id: StoreId,
        fill: impl FnOnce(Arc<dyn Store>, StoreLocation) -> Result<T>,
    ) -> Result<T> {
        match self {
            Self::Folder(path) => restore_into_folder(path, |building| {
                fill(Arc::new(SledStore::open(building, store_id)?), StoreLocation::Folder(building))
            }),
            Self::Database { url, limits } => {
                PostgresStore::restore(url, limits, store_id, |store| fill(store, self))
            }
        }
    }
}

impl fmt::Display for StoreLocation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Folder(path) => path.display().fmt(f),
            Self::Database { url, .. } => PostgresStore::display_name(url).fmt(f),
        }
    }
}

/// Lets `build` make a store in a temporary folder, and on success moves it into `data`, which must be new or empty.
fn restore_into_folder<T>(data: &Path, build: impl FnOnce(&Path) -> Result<T>) -> Result<T> {
    let in_folder = |error| Error::server(error).at(data.display());
    // The root of a new volume holds `lost+found`.
    let is_in_the_way = |entry: io::Result<fs::DirEntry>| !entry.is_ok_and(|e| e.file_name() == "lost+found");
    if fs::read_dir(data).is_ok_and(|mut entries| entries.any(is_in_the_way)) {
        return Err(Error::invalid(format_args!(
            "{} is not empty. Restore into a new folder, with --data",
            data.display()
        )));
    }
    let is_new = !data.exists();
    disk::create_folder(data).map_err(in_folder)?;
    // Inside the folder, since it may be a volume of its own.
    let building = tempfile::Builder::new().prefix("restoring-").tempdir_in(data).map_err(in_folder)?;
    let outcome = build(building.path())
        .and_then(|value| SledStore::relocate(building.path(), data).map(|()| value).map_err(in_folder));
    drop(building);
    if outcome.is_err() && is_new {
        fs::remove_dir(data).ok();
    }
    outcome
}
