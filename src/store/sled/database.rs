//! Checksummed records in sled, and the syncs that sled leaves out.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, thread};

use super::{damaged, failed};
use crate::disk;
use crate::error::Result;
use crate::store::Pages;

/// sled moves a node of more than a quarter of a segment to a file of its own, which it deletes before
/// the successor is synced. A node has at most 17 values, so with these sizes that does not happen.
const PART_BYTES: usize = 12 * 1024;
const SEGMENT_BYTES: usize = 1024 * 1024;
/// Everything is read once, at the start.
const CACHE_BYTES: u64 = 4 * 1024 * 1024;

const HEAD_KEY: &[u8] = b"head";

#[derive(Clone, Copy)]
pub enum Series {
    Audit = b'a' as isize,
    Pages = b'p' as isize,
}

/// Says which records count. Any other is left over from a commit that failed, or from before a compaction.
#[derive(Clone, Copy, Default)]
pub struct Head {
    pub commits: u64,
    pub first_page: u64,
    pub next_page: u64,
    pub next_entry: u64,
}

impl Head {
    pub fn range(&self, series: Series) -> Range<u64> {
        match series {
            Series::Audit => 0..self.next_entry,
            Series::Pages => self.first_page..self.next_page,
        }
    }
}

pub struct Database {
    db: sled::Db,
    path: PathBuf,
}

impl Database {
    pub fn open(path: &Path) -> Result<Self> {
        let config = || {
            sled::Config::new()
                .path(path)
                .segment_size(SEGMENT_BYTES)
                .cache_capacity(CACHE_BYTES)
                .flush_every_ms(None)
        };
        // The threads of a database that this process has just closed may hold sled's lock a moment longer.
        let mut tries = 0..200;
        let db = loop {
            match config().open() {
                Err(sled::Error::Io(error))
                    if error.to_string().contains("acquire lock") && tries.next().is_some() =>
                {
                    thread::sleep(Duration::from_millis(10));
                }
                Err(sled::Error::Io(error)) => return Err(failed(error)),
                other => break other.map_err(damaged)?,
            }
        };
        let database = Self { db, path: path.to_owned() };
        // Opening writes a new snapshot of sled's page table, and deletes the old one.
        database.sync_folder(path)?;
        Ok(database)
    }

    pub fn head(&self) -> Result<Option<Head>> {
        let Some(value) = self.db.get(HEAD_KEY).map_err(damaged)? else { return Ok(None) };
        let numbers = unsealed(HEAD_KEY, &value)
            .map(|bytes| bytes.as_chunks().0.iter().map(|&n| u64::from_be_bytes(n)));
        match numbers.map(Vec::from_iter).as_deref() {
            Some(&[commits, first_page, next_page, next_entry]) => {
                Ok(Some(Head { commits, first_page, next_page, next_entry }))
            }
            _ => Err(damaged("its head record fails its checksum")),
        }
    }

    /// Moves the head, durably.
    pub fn put_head(&self, head: &Head) -> Result<()> {
        let numbers = [head.commits, head.first_page, head.next_page, head.next_entry].map(u64::to_be_bytes);
        self.db.insert(HEAD_KEY, sealed(HEAD_KEY, &[numbers.as_flattened()])).map_err(failed)?;
        self.sync()
    }

    /// Writes records from the number `next` on, each in as many parts as it needs. Returns the next number.
    pub fn write(&self, series: Series, mut next: u64, records: Pages) -> Result<u64> {
        for record in records {
            let mut parts = record.chunks(PART_BYTES).peekable();
            while let Some(part) = parts.next() {
                let (key, is_last) = (key(series, next), parts.peek().is_none());
                self.db.insert(key, sealed(&key, &[&[is_last.into()], part])).map_err(failed)?;
                next += 1;
            }
        }
        Ok(next)
    }

    pub fn read(
        &self,
        series: Series,
        range: Range<u64>,
        visit: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut record = Vec::new();
        for number in range {
            let key = key(series, number);
            let value = self
                .db
                .get(key)
                .map_err(damaged)?
                .ok_or_else(|| damaged(format_args!("part {number} is missing")))?;
            let Some((&is_last, part)) = unsealed(&key, &value).and_then(<[u8]>::split_first) else {
                return Err(damaged(format_args!("part {number} fails its checksum")));
            };
            record.extend_from_slice(part);
            if is_last == 1 {
                visit(&record)?;
                record.clear();
            }
        }
        Ok(())
    }

    /// Removes the records that do not count.
    pub fn sweep(&self, head: &Head) -> Result<()> {
        for series in [Series::Audit, Series::Pages] {
            let Range { start, end } = head.range(series);
            let outside = [key(series, 0)..key(series, start), key(series, end)..key(series, u64::MAX)];
            for key in outside.into_iter().flat_map(|range| self.db.range(range).keys()) {
                self.db.remove(key.map_err(failed)?).map_err(failed)?;
            }
        }
        Ok(())
    }

    /// On Linux sled's `flush` neither syncs metadata nor empties the disk's cache, and it skips `blobs/`.
    pub fn sync(&self) -> Result<()> {
        self.db.flush().map_err(failed)?;
        let blobs = self.path.join("blobs");
        if fs::read_dir(&blobs).map_err(failed)?.next().is_some() {
            self.sync_folder(&blobs)?;
        }
        disk::sync(&self.path.join("db")).map_err(failed)
    }

    fn sync_folder(&self, folder: &Path) -> Result<()> {
        let sync_all = || {
            fs::read_dir(folder)?.try_for_each(|entry| disk::sync(&entry?.path()))?;
            disk::sync(folder)
        };
        sync_all().map_err(failed)
    }
}

fn key(series: Series, number: u64) -> [u8; 9] {
    let mut key = [series as u8; 9];
    key[1..].copy_from_slice(&number.to_be_bytes());
    key
}

/// The pieces, then a CRC-32 that also covers the key, so that a value in the wrong place fails too.
fn sealed(key: &[u8], pieces: &[&[u8]]) -> Vec<u8> {
    let mut value = pieces.concat();
    value.extend_from_slice(&checksum(key, &value));
    value
}

fn unsealed<'a>(key: &[u8], value: &'a [u8]) -> Option<&'a [u8]> {
    let (bytes, stated) = value.split_last_chunk()?;
    (checksum(key, bytes) == *stated).then_some(bytes)
}

fn checksum(key: &[u8], bytes: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(key);
    hasher.update(bytes);
    hasher.finalize().to_be_bytes()
}
