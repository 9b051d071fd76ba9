//! The pages in one sled database, with checksums and with workarounds for sled 0.34.
//!
//! Each page is cut into small *parts*, which are sled's values. No key is ever removed, since sled would keep the
//! space: a compaction makes a new database instead. See "Working around sled" in `docs/internals/storage.md`.

use std::fs::{self, File};
use std::path::Path;
use std::time::Duration;
use std::{io, thread};

use super::head::LogEnd;
use super::panic_guard::catch_panic;
use super::{damaged, server_error};
use crate::base::disk;
use crate::base::error::{Error, Result};
use crate::store::Blocks;

/// sled moves a node of more than a quarter of a segment to a file of its own, which it never syncs.
/// A node has at most 17 values, so with these sizes that does not happen.
const PART_BYTES: usize = 12 * 1024;
const SEGMENT_BYTES: usize = 1024 * 1024;
/// sled moves old values, and overwrites their place two segments later without a true sync between.
/// This many parts do not fill two segments.
const PARTS_PER_SYNC: u64 = 20;
/// Small, since everything is read only once, at the start.
const CACHE_BYTES: u64 = 4 * 1024 * 1024;

const LOG_FILE: &str = "db";

/// One open sled database that holds pages.
pub struct PageDatabase {
    /// `None` only while it is dropped.
    db: Option<sled::Db>,
    /// sled's log file, which is opened a second time in order to sync it.
    log: File,
}

impl PageDatabase {
    /// Creates an empty database, in place of whatever is in `path`.
    pub fn create(path: &Path) -> Result<Self> {
        disk::remove_folder(path).and_then(|()| disk::create_folder(path)).map_err(server_error)?;
        Self::start(path)
    }

    pub fn open(path: &Path) -> Result<Self> {
        let mut log = File::open(path.join(LOG_FILE)).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => damaged("its database is missing"),
            _ => server_error(error),
        })?;
        // sled mistakes a failed read for the end of its log, and erases the rest. So look for read errors first.
        io::copy(&mut log, &mut io::sink()).map_err(server_error)?;
        // What a killed process wrote may not be on the disk yet, and sled is about to build on it.
        disk::sync(&path.join(LOG_FILE)).map_err(server_error)?;
        // sled would take a snapshot file that it did not finish for the newest one.
        for entry in fs::read_dir(path).map_err(server_error)? {
            let file = entry.map_err(server_error)?.path();
            if file.extension().is_some_and(|extension| extension == "generating") {
                fs::remove_file(file).map_err(server_error)?;
            }
        }
        Self::start(path)
    }

    fn start(path: &Path) -> Result<Self> {
        let config = sled::Config::new().path(path).segment_size(SEGMENT_BYTES);
        let config = config.cache_capacity(CACHE_BYTES).flush_every_ms(None);
        // The threads of a database that this process has just closed may hold sled's lock a moment longer.
        let mut tries = 0..1000;
        let db = loop {
            match call_sled(|| config.open()) {
                Err(error) if error.to_string().contains("acquire lock") && tries.next().is_some() => {
                    thread::sleep(Duration::from_millis(10));
                }
                other => break other?,
            }
        };
        let open_log = || {
            // Opening writes a new snapshot of sled's page table, and deletes the old one.
            disk::sync(&path.join("conf")).and_then(|()| disk::sync(path))?;
            File::options().write(true).open(path.join(LOG_FILE))
        };
        match open_log() {
            Ok(log) => Ok(Self { db: Some(db), log }),
            Err(error) => {
                catch_panic(|| drop(db));
                Err(server_error(error))
            }
        }
    }

    /// Writes pages at `start`, durably, each in as many parts as it needs.
    pub fn append(&self, start: LogEnd, pages: Blocks) -> Result<LogEnd> {
        let mut position = start;
        for page in pages {
            let mut pieces = page.chunks(PART_BYTES).peekable();
            while let Some(piece) = pieces.next() {
                // In an empty database there is nothing to lose.
                if start.length > 0 && (position.length - start.length + 1).is_multiple_of(PARTS_PER_SYNC) {
                    self.sync()?;
                }
                let key = position.length.to_be_bytes();
                let mut part = [&[u8::from(pieces.peek().is_none())], piece].concat();
                position = position.extended_by(&part, 1);
                part.extend(position.checksum.to_be_bytes());
                self.with_db(|db| db.insert(key, part))?;
            }
        }
        self.sync().map(|()| position)
    }

    /// Visits the pages before `end`. The caller may trust them only if this returns `Ok`.
    pub fn read(&self, end: LogEnd, visit: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let (mut position, mut page) = (LogEnd::default(), Vec::new());
        for number in 0..end.length {
            let wrong = |how| damaged(format_args!("part {number} of its database {how}"));
            let value =
                self.with_db(|db| db.get(number.to_be_bytes()))?.ok_or_else(|| wrong("is missing"))?;
            let (part, checksum) = value.split_last_chunk().unwrap_or((&[], &[0; 4]));
            position = position.extended_by(part, 1);
            let (&is_last, piece) = (part.split_first())
                .filter(|_| *checksum == position.checksum.to_be_bytes())
                .ok_or_else(|| wrong("fails its checksum"))?;
            page.extend_from_slice(piece);
            if is_last == 1 {
                visit(&page)?;
                page.clear();
            }
        }
        if position == end { Ok(()) } else { Err(damaged("its database is not the one that its head names")) }
    }

    /// Makes all writes durable. On Linux, sled's `flush` neither syncs the file's length nor empties the disk's cache.
    fn sync(&self) -> Result<()> {
        self.with_db(|db| db.flush())?;
        self.log.sync_data().map_err(server_error)
    }

    fn with_db<T>(&self, work: impl FnOnce(&sled::Db) -> sled::Result<T>) -> Result<T> {
        let db = self.db.as_ref().ok_or_else(|| server_error("its database is closed"))?;
        call_sled(|| work(db))
    }
}

impl Drop for PageDatabase {
    fn drop(&mut self) {
        catch_panic(|| drop(self.db.take()));
    }
}

/// Runs a call to sled, and turns its errors and panics into this crate's errors.
fn call_sled<T>(sled: impl FnOnce() -> sled::Result<T>) -> Result<T> {
    let unreadable = |how: &dyn std::fmt::Display| damaged(format_args!("sled cannot read it: {how}"));
    let translate = |error| -> Error {
        match error {
            sled::Error::Io(error) if error.kind() != io::ErrorKind::UnexpectedEof => server_error(error),
            other => unreadable(&other),
        }
    };
    catch_panic(sled).ok_or_else(|| unreadable(&"its pages do not fit together"))?.map_err(translate)
}
