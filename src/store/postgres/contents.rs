//! File contents in PostgreSQL, stored in chunks.
//!
//! No server knows what another is about to read or to commit. So an unused content is removed only after a *grace
//! period* in which nobody has stored, opened or released it. Work that takes longer *pins* all contents, which stops
//! any removal. A content that the history names is *retained*, and stays until a prune releases it.

use std::collections::BTreeSet;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use super::connection::{Connection, column};
use super::damaged;
use super::pool::Pool;
use crate::base::error::{Error, Result};
use crate::store::{BackgroundTask, ContentHash, Spool, UnusedFilter};

const CHUNK_BYTES: u64 = 256 << 10;

/// Access to the tables of file contents.
pub struct ContentTables {
    pub pool: Arc<Pool>,
    /// How long an unused content stays after it was last needed.
    pub grace_period: Duration,
}

impl ContentTables {
    /// Stores a content. Existing chunks that differ are overwritten, so storing it again repairs a damaged one.
    pub fn put(&self, spool: Spool) -> Result<ContentHash> {
        let (hash, length) = (spool.hash(), spool.len().cast_signed());
        let mut file = spool.into_reader().map_err(Error::server)?;
        self.pool.with_connection(|connection| {
            connection.begin("BEGIN")?;
            let sql = "INSERT INTO plm_contents VALUES ($1, $2, now()) ON CONFLICT (hash) DO UPDATE SET length = $2";
            connection.execute(sql, &[&hash.as_str(), &length])?;
            for number in 0..length.cast_unsigned().div_ceil(CHUNK_BYTES).cast_signed() {
                let mut chunk = Vec::new();
                file.by_ref().take(CHUNK_BYTES).read_to_end(&mut chunk).map_err(Error::server)?;
                let sql = "INSERT INTO plm_chunks VALUES ($1, $2, $3)
                    ON CONFLICT (hash, number) DO UPDATE SET bytes = $3 WHERE plm_chunks.bytes <> $3";
                connection.execute(sql, &[&hash.as_str(), &number, &chunk])?;
            }
            let sql = "UPDATE plm_contents SET needed_at = clock_timestamp() WHERE hash = $1";
            connection.execute(sql, &[&hash.as_str()])?;
            connection.commit()
        })?;
        Ok(hash)
    }

    pub fn open(&self, hash: &ContentHash) -> Result<ContentReader> {
        let length: i64 = self.pool.with_connection(|connection| {
            self.touch(connection, std::slice::from_ref(hash))?;
            let rows =
                connection.rows("SELECT length FROM plm_contents WHERE hash = $1", &[&hash.as_str()])?;
            column(rows.first().ok_or_else(|| missing(hash))?, "length")
        })?;
        let (pool, hash) = (Arc::clone(&self.pool), hash.clone());
        Ok(ContentReader {
            pool,
            hash,
            length: length.cast_unsigned(),
            position: 0,
            chunk: None,
            _pin: self.pin(),
        })
    }

    /// Marks contents as needed, so that at least three quarters of their grace period remain.
    fn touch(&self, connection: &mut Connection, hashes: &[ContentHash]) -> Result<()> {
        let sql = "UPDATE plm_contents SET needed_at = now()
            WHERE hash = ANY($1) AND needed_at < now() - make_interval(secs => $2)";
        let hashes = Vec::from_iter(hashes.iter().map(ContentHash::as_str));
        connection.execute(sql, &[&hashes, &(self.grace_period / 4).as_secs_f64()]).map(drop)
    }

    /// Starts a task that stops all removals while it lives. It first writes after a quarter of the grace period, so
    /// short work costs the database nothing.
    pub fn pin(&self) -> BackgroundTask {
        let (database, pause) = (Arc::clone(&self.pool.database), self.grace_period / 4);
        BackgroundTask::spawn(&self.pool.database.runtime, async move {
            loop {
                tokio::time::sleep(pause).await;
                let pinning = async {
                    let (client, _driver) = Arc::clone(&database).open().await.ok()?;
                    client.batch_execute("UPDATE plm_state SET pinned_at = now()").await.ok()
                };
                tokio::time::timeout(database.long_timeout(), pinning).await.ok();
            }
        })
    }

    pub fn list(&self) -> Result<Vec<ContentHash>> {
        self.pool.with_connection(|connection| {
            hashes(
                &connection.rows("SELECT hash FROM plm_contents WHERE NOT is_retained ORDER BY hash", &[])?,
            )
        })
    }

    /// Removes the contents whose grace period is over, and which `unused` confirms to be unused.
    pub fn remove_unused(&self, unused: UnusedFilter) -> Result<()> {
        // The cut-off time is fixed first, so a content that comes into use after `unused` has looked is too recent to
        // be removed.
        let (limit, old) = self.pool.with_connection(|connection| {
            let sql = "SELECT now() - make_interval(secs => $1) AS time";
            let limit: SystemTime =
                column(&connection.row(sql, &[&self.grace_period.as_secs_f64()])?, "time")?;
            let sql = "SELECT hash FROM plm_contents, plm_state
                WHERE NOT is_retained AND needed_at < $1 AND pinned_at < $1";
            Ok((limit, hashes(&connection.rows(sql, &[&limit])?)?))
        })?;
        for hash in unused(old)? {
            self.pool.with_connection(|connection| {
                connection.begin("BEGIN")?;
                let sql = "DELETE FROM plm_contents USING plm_state
                    WHERE hash = $1 AND NOT is_retained AND needed_at < $2 AND pinned_at < $2";
                let is_gone = connection.execute(sql, &[&hash.as_str(), &limit])? > 0;
                let sql = "DELETE FROM plm_chunks
                    WHERE hash = $1 AND number IN (SELECT number FROM plm_chunks WHERE hash = $1 LIMIT 256)";
                while is_gone && connection.execute(sql, &[&hash.as_str()])? > 0 {}
                connection.commit()
            })?;
        }
        Ok(())
    }
}

/// Keeps these contents until a prune releases them.
pub fn retain(connection: &mut Connection, contents: &BTreeSet<ContentHash>) -> Result<()> {
    if contents.is_empty() {
        return Ok(());
    }
    let sql = "UPDATE plm_contents SET is_retained = true WHERE hash = ANY($1) AND NOT is_retained";
    connection.execute(sql, &[&Vec::from_iter(contents.iter().map(ContentHash::as_str))]).map(drop)
}

/// Ends the retention of all contents but these, and returns the others. Their grace period starts now, since another
/// server may be about to read them.
pub fn release_except(connection: &mut Connection, kept: &BTreeSet<ContentHash>) -> Result<Vec<ContentHash>> {
    let sql = "UPDATE plm_contents SET is_retained = false, needed_at = clock_timestamp()
        WHERE hash IN (SELECT hash FROM plm_contents WHERE is_retained EXCEPT SELECT unnest($1::text[]))
        RETURNING hash";
    hashes(&connection.rows(sql, &[&Vec::from_iter(kept.iter().map(ContentHash::as_str))])?)
}

fn hashes(rows: &[tokio_postgres::Row]) -> Result<Vec<ContentHash>> {
    rows.iter().filter_map(|row| column(row, "hash").map(ContentHash::parse).transpose()).collect()
}

fn missing(hash: &ContentHash) -> Error {
    damaged(format_args!("the content {hash} is missing"))
}

/// A reader of one stored content. It buffers one chunk, and holds a connection only while it fetches the next.
pub struct ContentReader {
    pool: Arc<Pool>,
    hash: ContentHash,
    length: u64,
    position: u64,
    chunk: Option<(u64, Vec<u8>)>,
    _pin: BackgroundTask,
}

impl ContentReader {
    fn fetch(&self, number: u64) -> Result<Vec<u8>> {
        self.pool.with_connection(|connection| {
            let sql = "SELECT bytes FROM plm_chunks WHERE hash = $1 AND number = $2 AND length(bytes) = $3";
            let length = CHUNK_BYTES.min(self.length - number * CHUNK_BYTES) as i32;
            let rows = connection.rows(sql, &[&self.hash.as_str(), &number.cast_signed(), &length])?;
            column(rows.first().ok_or_else(|| missing(&self.hash))?, "bytes")
        })
    }
}

impl Read for ContentReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.length {
            return Ok(0);
        }
        let (number, offset) = (self.position / CHUNK_BYTES, self.position % CHUNK_BYTES);
        let chunk = match self.chunk.take() {
            Some((held, chunk)) if held == number => chunk,
            _ => self.fetch(number).map_err(io::Error::other)?,
        };
        let count = chunk.get(offset as usize..).unwrap_or_default().read(buffer)?;
        self.chunk = Some((number, chunk));
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for ContentReader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.length.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
