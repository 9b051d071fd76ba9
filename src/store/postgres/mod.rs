//! The store that several servers share: tables in one PostgreSQL database, which orders their commits.
//!
//! The *head* is the one row of `plm_head`. It says where the page log ends, and a commit holds its lock.
//!
//! - `address`, `tls`: the connection settings, from the URL
//! - `connection`, `pool`: blocking calls with timeouts, on pooled connections
//! - `schema`: creating and migrating the tables
//! - `pages`, `history`, `audit`, `contents`, `records`: the kinds of stored data

mod address;
mod audit;
mod connection;
mod contents;
mod history;
mod pages;
mod pool;
mod records;
mod schema;
mod tls;

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tempfile::NamedTempFile;

use super::content::VerifyingReader;
use super::{
    BackgroundTask, BlockVisitor, ContentHash, HistoryParts, HistoryVisitor, LogPosition, PageWriter,
    RecordKey, SharedStore, Spool, Store, SyncMonitor, UnusedFilter, lock,
};
use crate::base::disk::Seekable;
use crate::base::error::{Error, Result};
use crate::base::limits::{Limits, clamped_duration};
use crate::model::graph::StoreId;
use connection::{Connection, column};
use contents::ContentTables;
use pages::{HeadLock, not_stored};
use pool::Pool;
use records::{RecordCache, RecordsVersion};
use schema::StoreIdentity;

/// The store in a PostgreSQL database.
pub struct PostgresStore {
    identity: StoreIdentity,
    records: RecordCache,
    contents: ContentTables,
    /// The connection that listens for notifications and polls the head.
    listener: Mutex<Option<Connection>>,
    /// How long a commit waits for those of other servers.
    commit_lock_timeout: Duration,
    pool: Arc<Pool>,
}

impl PostgresStore {
    /// Whether the database holds a store, even a damaged or unfinished one.
    pub fn exists(url: &str, limits: &Limits) -> Result<bool> {
        Pool::new(url, limits)?.with_connection(schema::exists)
    }

    /// The URL without its credentials and parameters.
    pub fn display_name(url: &str) -> String {
        address::Address::parse(url, Duration::MAX)
            .map_or_else(|_| "the database".into(), |address| address.name)
    }

    /// Opens the store in the database, or makes one with the id `new_store_id`.
    pub fn open(url: &str, limits: &Limits, new_store_id: StoreId) -> Result<Self> {
        Self::start(url, limits, |connection| schema::open(connection, new_store_id))
    }

    /// Makes a store that others can open only once `fill` has succeeded. If that fails, it is removed.
    pub fn restore<T>(
        url: &str,
        limits: &Limits,
        store_id: StoreId,
        fill: impl FnOnce(Arc<dyn Store>) -> Result<T>,
    ) -> Result<T> {
        let store =
            Arc::new(Self::start(url, limits, |connection| schema::begin_restore(connection, store_id))?);
        let outcome = fill(store.clone());
        let ending = store.pool.with_connection(if outcome.is_ok() {
            schema::finish_restore
        } else {
            schema::undo_restore
        });
        outcome.and_then(|value| ending.map(|()| value))
    }

    fn start(
        url: &str,
        limits: &Limits,
        prepare: impl FnOnce(&mut Connection) -> Result<StoreIdentity>,
    ) -> Result<Self> {
        let (pool, records) = (Arc::new(Pool::new(url, limits)?), RecordCache::default());
        let identity = pool.with_connection(prepare)?;
        pool.with_connection(|connection| records.refresh(connection))?;
        Ok(Self {
            identity,
            records,
            contents: ContentTables {
                pool: Arc::clone(&pool),
                grace_period: clamped_duration(limits.unused_content_seconds),
            },
            listener: Mutex::default(),
            commit_lock_timeout: clamped_duration(limits.queue_seconds),
            pool,
        })
    }

    /// Returns the newest position, and brings the records up to date. Only this query decides what is new. A
    /// notification just says when to run it, so a lost one does no harm.
    fn poll_head(&self) -> Result<LogPosition> {
        let mut slot = lock(&self.listener);
        let mut listener = match slot.take().filter(Connection::is_healthy) {
            Some(listener) => listener,
            None => {
                self.pool.close_idle();
                let mut listener = Connection::open(&self.pool.database, false)?;
                listener.batch("LISTEN plm").map(|()| listener)?
            }
        };
        let sql = "SELECT schema, secret, pages, stamp, base, version, date_part('epoch', pg_postmaster_start_time()) AS run
            FROM plm_head, plm_state";
        let row = listener.row(sql, &[])?;
        let listener = slot.insert(listener);
        let head = self.position_in(&row)?;
        if RecordsVersion::from_row(&row)? != self.records.version() {
            self.records.refresh(listener)?;
        }
        Ok(head)
    }
}

impl Store for PostgresStore {
    fn store_id(&self) -> StoreId {
        self.identity.store_id
    }

    fn as_shared(&self) -> Option<&dyn SharedStore> {
        Some(self)
    }

    fn size(&self) -> Result<u64> {
        let sql = "SELECT sum(pg_total_relation_size(name::regclass))::bigint AS bytes
            FROM unnest('{plm_pages, plm_base, plm_history, plm_audit, plm_contents, plm_chunks, plm_records}'::text[]) AS name";
        self.pool
            .with_connection(|connection| column(&connection.row(sql, &[])?, "bytes").map(i64::cast_unsigned))
    }

    fn read_pages(&self, visit: BlockVisitor) -> Result<LogPosition> {
        self.pool.with_error_context(|| self.read_all(&mut *self.pool.acquire_urgent()?, visit))
    }

    fn begin_write(&self) -> Result<Box<dyn PageWriter + '_>> {
        let locking = self.pool.with_error_context(|| {
            let mut connection = self.pool.acquire()?;
            let head = self.lock_head(&mut connection, self.commit_lock_timeout)?;
            Ok(Box::new(HeadLock { store: self, connection, head }) as _)
        });
        locking.map_err(not_stored)
    }

    fn oldest_state(&self) -> Result<u64> {
        self.pool.with_connection(history::oldest)
    }

    fn read_history(
        &self,
        numbers: RangeInclusive<u64>,
        parts: HistoryParts,
        visit: HistoryVisitor,
    ) -> Result<()> {
        history::read(&self.pool, numbers, parts, visit)
    }

    fn add_audit(&self, entry: Vec<u8>) -> Result<()> {
        self.pool.with_connection(|connection| audit::append(connection, &mut std::iter::once(entry)))
    }

    fn read_audit(&self, visit: BlockVisitor) -> Result<()> {
        audit::read(&self.pool, visit)
    }

    fn create_spool(&self) -> Result<Spool> {
        NamedTempFile::with_prefix("plm-spool-").map(Spool::new).map_err(Error::server)
    }

    fn put_content(&self, spool: Spool) -> Result<ContentHash> {
        self.contents.put(spool)
    }

    fn open_content(&self, hash: &ContentHash) -> Result<Box<dyn Seekable>> {
        Ok(Box::new(VerifyingReader::new(self.contents.open(hash)?, hash.clone()).map_err(Error::server)?))
    }

    fn list_contents(&self) -> Result<Vec<ContentHash>> {
        self.contents.list()
    }

    /// Does nothing. Another server may still need it, so it is left to [`SharedStore::remove_unused_contents`].
    fn remove_content(&self, _: &ContentHash) -> Result<()> {
        Ok(())
    }

    fn list_records(&self) -> Result<Vec<RecordKey>> {
        Ok(self.records.keys())
    }

    fn read_record(&self, key: &RecordKey) -> Result<Option<Vec<u8>>> {
        Ok(self.records.get(key))
    }

    fn compare_and_swap_record(
        &self,
        key: &RecordKey,
        old: Option<&[u8]>,
        new: Option<&[u8]>,
    ) -> Result<bool> {
        self.pool.with_connection(|connection| {
            let is_done = records::compare_and_swap(connection, key, old, new)
                .map_err(|error| error.with_outcome("It is not known whether the change is stored"))?;
            connection.timeout = self.pool.database.short_timeout;
            self.records.refresh(connection).or_else(|error| if is_done { Ok(()) } else { Err(error) })?;
            Ok(is_done)
        })
    }
}

impl SharedStore for PostgresStore {
    fn secret(&self) -> &[u8] {
        &self.identity.secret
    }

    fn sync_monitor(&self) -> &SyncMonitor {
        &self.pool.database.sync_monitor
    }

    fn check_reachable(&self) -> Result<()> {
        self.pool.with_error_context(|| self.sync_monitor().check_reachable()).map_err(not_stored)
    }

    fn sync_once(&self, catch_up: &dyn Fn(LogPosition) -> Result<()>) {
        self.sync_monitor().run_round(self.pool.database.short_timeout, || self.poll_head(), catch_up);
    }

    fn read_pages_after(&self, known: LogPosition, visit: BlockVisitor) -> Result<Option<LogPosition>> {
        self.read_after(&mut *self.pool.acquire_urgent()?, known, visit)
    }

    fn take_changed_records(&self) -> BTreeSet<RecordKey> {
        self.records.take_changed()
    }

    fn pin_contents(&self) -> BackgroundTask {
        self.contents.pin()
    }

    fn remove_unused_contents(&self, unused: UnusedFilter) -> Result<()> {
        self.pool.with_connection(records::purge_tombstones)?;
        self.contents.remove_unused(unused)
    }
}

fn damaged(how: impl std::fmt::Display) -> Error {
    Error::server(format_args!("it is damaged: {how}. Restore a backup into a new database"))
        .with_client_message("the store is damaged, and the server's log says how")
}
