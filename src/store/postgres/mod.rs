//! The store that several servers share: tables in one PostgreSQL database, which orders their commits.
//!
//! The *head* is the one row of `plm_head`. It says where the page log ends, and a commit holds its lock.
//!
//! - `address`, `tls`: the connection settings, from the URL
//! - `connection`, `pool`: blocking calls with timeouts, on pooled connections
//! - `schema`: creating and migrating the tables
//! - `pages`, `audit`, `contents`, `records`: the four kinds of stored data

mod address;
mod audit;
mod connection;
mod contents;
mod pages;
mod pool;
mod records;
mod schema;
mod tls;

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tempfile::NamedTempFile;

use super::content::Verified;
use super::{
    Contact, ContentHash, Position, RecordKey, Shared, Sieve, Spool, Store, Task, Visitor, Writer, lock,
};
use crate::base::disk::Seekable;
use crate::base::error::{Error, Result};
use crate::base::limits::{Limits, seconds};
use crate::model::graph::Mark;
use connection::{Connection, column};
use contents::Contents;
use pages::{HeadLock, not_stored};
use pool::Pool;
use records::{Records, Version};
use schema::Constants;

/// The store in a PostgreSQL database.
pub struct PostgresStore {
    constants: Constants,
    records: Records,
    contents: Contents,
    /// The connection that listens for notifications and polls the head.
    listener: Mutex<Option<Connection>>,
    /// How long a commit waits for those of other servers.
    longest_wait: Duration,
    pool: Arc<Pool>,
}

impl PostgresStore {
    /// Whether the database holds a store, even a damaged or unfinished one.
    pub fn exists(url: &str, limits: &Limits) -> Result<bool> {
        Pool::new(url, limits)?.with(schema::exists)
    }

    /// The URL without its credentials and parameters.
    pub fn name(url: &str) -> String {
        address::Address::parse(url, Duration::MAX)
            .map_or_else(|_| "the database".into(), |address| address.name)
    }

    /// Opens the store in the database, or makes one with the id `new_store_id`.
    pub fn open(url: &str, limits: &Limits, new_mark: Mark) -> Result<Self> {
        Self::start(url, limits, |connection| schema::open(connection, new_mark))
    }

    /// Makes a store that others can open only once `fill` has succeeded. If that fails, it is removed.
    pub fn restore<T>(
        url: &str,
        limits: &Limits,
        mark: Mark,
        fill: impl FnOnce(Arc<dyn Store>) -> Result<T>,
    ) -> Result<T> {
        let store = Arc::new(Self::start(url, limits, |connection| schema::begin_restore(connection, mark))?);
        let outcome = fill(store.clone());
        let ending =
            store.pool.with(if outcome.is_ok() { schema::finish_restore } else { schema::undo_restore });
        outcome.and_then(|value| ending.map(|()| value))
    }

    fn start(
        url: &str,
        limits: &Limits,
        prepare: impl FnOnce(&mut Connection) -> Result<Constants>,
    ) -> Result<Self> {
        let (pool, records) = (Arc::new(Pool::new(url, limits)?), Records::default());
        let constants = pool.with(prepare)?;
        pool.with(|connection| records.fetch(connection))?;
        Ok(Self {
            constants,
            records,
            contents: Contents { pool: Arc::clone(&pool), grace: seconds(limits.unused_content_seconds) },
            listener: Mutex::default(),
            longest_wait: seconds(limits.queue_seconds),
            pool,
        })
    }

    /// Returns the newest position, and brings the records up to date. Only this query decides what is new. A
    /// notification just says when to run it, so a lost one does no harm.
    fn ask_for_head(&self) -> Result<Position> {
        let mut slot = lock(&self.listener);
        let mut listener = match slot.take().filter(Connection::is_sound) {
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
        if Version::in_row(&row)? != self.records.version() {
            self.records.fetch(listener)?;
        }
        Ok(head)
    }
}

impl Store for PostgresStore {
    fn mark(&self) -> Mark {
        self.constants.mark
    }

    fn shared(&self) -> Option<&dyn Shared> {
        Some(self)
    }

    fn size(&self) -> Result<u64> {
        let sql = "SELECT sum(pg_total_relation_size(name::regclass))::bigint AS bytes
            FROM unnest('{plm_pages, plm_base, plm_audit, plm_contents, plm_chunks, plm_records}'::text[]) AS name";
        self.pool.with(|connection| column(&connection.row(sql, &[])?, "bytes").map(i64::cast_unsigned))
    }

    fn read_pages(&self, visit: Visitor) -> Result<Position> {
        self.pool.named(|| self.read_all(&mut *self.pool.lend_urgently()?, visit))
    }

    fn begin(&self) -> Result<Box<dyn Writer + '_>> {
        let locking = self.pool.named(|| {
            let mut connection = self.pool.lend()?;
            let head = self.lock_head(&mut connection, self.longest_wait)?;
            Ok(Box::new(HeadLock { store: self, connection, head }) as _)
        });
        locking.map_err(not_stored)
    }

    fn add_audit(&self, entry: Vec<u8>) -> Result<()> {
        self.pool.with(|connection| audit::append(connection, &mut std::iter::once(entry)))
    }

    fn read_audit(&self, visit: Visitor) -> Result<()> {
        audit::read(&self.pool, visit)
    }

    fn spool(&self) -> Result<Spool> {
        NamedTempFile::with_prefix("plm-spool-").map(Spool::new).map_err(Error::server)
    }

    fn keep_content(&self, spool: Spool) -> Result<ContentHash> {
        self.contents.keep(spool)
    }

    fn open_content(&self, hash: &ContentHash) -> Result<Box<dyn Seekable>> {
        Ok(Box::new(Verified::new(self.contents.open(hash)?, hash.clone()).map_err(Error::server)?))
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

    fn swap_record(&self, key: &RecordKey, old: Option<&[u8]>, new: Option<&[u8]>) -> Result<bool> {
        self.pool.with(|connection| {
            let is_done = records::swap(connection, key, old, new)
                .map_err(|error| error.with_outcome("It is not known whether the change is stored"))?;
            connection.patience = self.pool.database.patience;
            self.records.fetch(connection).or_else(|error| if is_done { Ok(()) } else { Err(error) })?;
            Ok(is_done)
        })
    }
}

impl Shared for PostgresStore {
    fn secret(&self) -> &[u8] {
        &self.constants.secret
    }

    fn contact(&self) -> &Contact {
        &self.pool.database.contact
    }

    fn check_contact(&self) -> Result<()> {
        self.pool.named(|| self.contact().check()).map_err(not_stored)
    }

    fn follow(&self, catch_up: &dyn Fn(Position) -> Result<()>) {
        self.contact().round(self.pool.database.patience, || self.ask_for_head(), catch_up);
    }

    fn read_pages_after(&self, known: Position, visit: Visitor) -> Result<Option<Position>> {
        self.read_after(&mut *self.pool.lend_urgently()?, known, visit)
    }

    fn take_changed_records(&self) -> BTreeSet<RecordKey> {
        self.records.take_changed()
    }

    fn renew_contents(&self, hashes: &[ContentHash]) -> Result<()> {
        self.pool.with(|connection| self.contents.renew(connection, hashes)).map_err(not_stored)
    }

    fn pin_contents(&self) -> Task {
        self.contents.pin()
    }

    fn sweep(&self, unused: Sieve) -> Result<()> {
        self.pool.with(records::forget_removed)?;
        self.contents.sweep(unused)
    }
}

fn damaged(how: impl std::fmt::Display) -> Error {
    Error::server(format_args!("it is damaged: {how}. Restore a backup into a new database"))
        .shown_as("the store is damaged, and the server's log says how")
}
