//! Where the users are kept: in a file beside the data, or as the same text in a record of a shared store.
//! A running server notices each change at its next request.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use arc_swap::{ArcSwap, ArcSwapOption};

use super::Users;
use crate::base::disk;
use crate::base::error::{Error, Result};
use crate::base::threads::lock;
use crate::formats::encoding;
use crate::store::{RecordKey, Store, StoreLocation, update_record};

/// The place where the users are stored, through which they are read and changed.
pub enum UserStorage {
    File(UserFile),
    Record(UserRecord),
}

impl UserStorage {
    pub const FILE_NAME: &str = "users.toml";

    /// The user storage of the store at this location. `store` is called only for a database, since a running server
    /// may have locked a data folder.
    pub fn of(place: StoreLocation, store: impl FnOnce() -> Result<Arc<dyn Store>>) -> Result<Self> {
        Ok(match place {
            StoreLocation::Folder(data) => {
                Self::File(UserFile { path: data.join(Self::FILE_NAME), cached: None.into() })
            }
            StoreLocation::Database { .. } => {
                let store = store()?;
                let parsed = ArcSwap::from_pointee(UserRecord::read(&*store));
                Self::Record(UserRecord { store, parsed, parsing: Mutex::default() })
            }
        })
    }

    /// The users as they are now. A list that cannot be read is an error, and never means "no users".
    pub fn current(&self) -> Result<Arc<Users>> {
        match self {
            Self::File(file) => file.current(),
            Self::Record(record) => Result::clone(&record.parsed.load()),
        }
    }

    /// Changes the stored users. `change` runs again if another process has changed them meanwhile.
    pub fn update<T>(&self, mut change: impl FnMut(&mut Users) -> Result<T>) -> Result<T> {
        self.update_text(|text| {
            let mut users = parse(text.as_deref()).map_err(|error| self.with_location(error))?;
            let before = print(&users)?;
            let outcome = change(&mut users)?;
            let after = print(&users)?;
            if after != before {
                *text = Some(after.into_bytes());
            }
            Ok(outcome)
        })
    }

    /// The list as it is stored, for a backup.
    pub fn text(&self) -> Result<Option<Vec<u8>>> {
        match self {
            Self::File(file) => file.text(),
            Self::Record(record) => record.store.read_record(&RecordKey::users()),
        }
    }

    pub fn restore(&self, text: &[u8]) -> Result<()> {
        match self {
            Self::File(file) => file.write(text),
            Self::Record(record) => {
                record.store.compare_and_swap_record(&RecordKey::users(), None, Some(text)).map(drop)
            }
        }
    }

    /// Reloads the users, if theirs is the record which has changed in the store.
    pub(super) fn reload_record(&self, key: &RecordKey) {
        if let Self::Record(record) = self
            && *key == RecordKey::users()
        {
            let _alone = lock(&record.parsing);
            record.parsed.store(Arc::new(UserRecord::read(&*record.store)));
        }
    }

    fn update_text<T>(&self, change: impl FnMut(&mut Option<Vec<u8>>) -> Result<T>) -> Result<T> {
        match self {
            Self::File(file) => file.update(change),
            Self::Record(record) => {
                let key = RecordKey::users();
                update_record(&*record.store, &key, change).inspect(|_| self.reload_record(&key))
            }
        }
    }

    fn with_location(&self, error: Error) -> Error {
        match self {
            Self::File(file) => file.error_with_path(error),
            Self::Record(_) => error.at(UserRecord::NAME),
        }
    }
}

/// The users as a record of a shared store, with the result of parsing it last.
pub struct UserRecord {
    store: Arc<dyn Store>,
    parsed: ArcSwap<Result<Arc<Users>>>,
    /// Held from reading to storing, so that an older list never replaces a newer one.
    parsing: Mutex<()>,
}

impl UserRecord {
    const NAME: &str = "the record of the users";

    fn read(store: &dyn Store) -> Result<Arc<Users>> {
        let text = store.read_record(&RecordKey::users())?;
        parse(text.as_deref()).map(Arc::new).map_err(|error| error.at(Self::NAME))
    }
}

/// A file's time of change, length and inode, which tell whether it has changed. Each change replaces the file, so on
/// Unix its inode differs. `None` if there is no file.
type FileStamp = Option<(Option<SystemTime>, u64, u64)>;

/// The users as the file `users.toml`, which is parsed again when it has changed.
pub struct UserFile {
    path: PathBuf,
    cached: ArcSwapOption<(FileStamp, Arc<Users>)>,
}

impl UserFile {
    fn current(&self) -> Result<Arc<Users>> {
        let stamp = self.read_if_exists(|path| fs::metadata(path))?.as_ref().map(stamp);
        if let Some((_, users)) = self.cached.load().as_deref().filter(|cached| cached.0 == stamp) {
            return Ok(Arc::clone(users));
        }
        let users = Arc::new(parse(self.text()?.as_deref()).map_err(|error| self.error_with_path(error))?);
        self.cached.store(Some(Arc::new((stamp, Arc::clone(&users)))));
        Ok(users)
    }

    fn text(&self) -> Result<Option<Vec<u8>>> {
        self.read_if_exists(|path| fs::read(path))
    }

    fn write(&self, text: &[u8]) -> Result<()> {
        disk::write(&self.path, text).map_err(|error| self.error_with_path(error))
    }

    /// Changes the file, one process at a time.
    fn update<T>(&self, change: impl FnOnce(&mut Option<Vec<u8>>) -> Result<T>) -> Result<T> {
        let lock = || -> io::Result<File> {
            disk::create_folder(disk::folder_of(&self.path))?;
            let lock = File::create(self.path.with_extension("lock"))?;
            lock.lock().map(|()| lock)
        };
        let _lock = lock().map_err(|error| self.error_with_path(error))?;
        let before = self.text()?;
        let mut text = before.clone();
        let outcome = change(&mut text)?;
        if text != before {
            self.write(&text.unwrap_or_default())?;
        }
        Ok(outcome)
    }

    fn read_if_exists<T>(&self, read: fn(&Path) -> io::Result<T>) -> Result<Option<T>> {
        disk::if_exists(read(&self.path)).map_err(|error| self.error_with_path(error))
    }

    fn error_with_path(&self, error: impl std::fmt::Display) -> Error {
        Error::server(error).at(self.path.display())
    }
}

fn parse(bytes: Option<&[u8]>) -> Result<Users> {
    let text = String::from_utf8_lossy(&encoding::strip_bom_and_convert_utf16(bytes.unwrap_or_default()))
        .into_owned();
    // The parser's own message quotes the line, which may hold a hash.
    toml::from_str(&text).map_err(|error| {
        let before = text.get(..error.span().map_or(0, |span| span.start)).unwrap_or_default();
        Error::server(format_args!("line {}: {}", before.matches('\n').count() + 1, error.message()))
    })
}

fn print(users: &Users) -> Result<String> {
    toml::to_string(users).map_err(Error::server)
}

fn stamp(metadata: &Metadata) -> (Option<SystemTime>, u64, u64) {
    #[cfg(unix)]
    let inode = std::os::unix::fs::MetadataExt::ino(metadata);
    #[cfg(not(unix))]
    let inode = 0;
    (metadata.modified().ok(), metadata.len(), inode)
}
