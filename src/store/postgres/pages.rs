//! The page log in PostgreSQL: the *base* that the last compaction wrote, then the pages of the later commits.

use std::collections::BTreeSet;
use std::thread;
use std::time::{Duration, Instant};

use tokio_postgres::Row;

use super::connection::{Connection, column};
use super::pool::PooledConnection;
use super::{PostgresStore, audit, contents, damaged, history, schema};
use crate::base::error::{Error, Result};
use crate::base::random;
use crate::store::{Appended, BlockVisitor, Blocks, ContentHash, LogPosition, PageWriter};

/// Starts a transaction whose statements all see the same state.
const BEGIN_SNAPSHOT: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY";
const SELECT_HEAD: &str = "SELECT schema, secret, pages, stamp, base, base_pages FROM plm_head";
const RETRY_PAUSE: Duration = Duration::from_millis(100);

impl PostgresStore {
    /// Reads the position from a row of the head. Fails if the tables have been migrated or replaced since this process
    /// opened them.
    pub(super) fn position_in(&self, head: &Row) -> Result<LogPosition> {
        schema::check_version(column(head, "schema")?)?;
        // A restore keeps the store's id, but makes a new secret.
        if column::<&[u8]>(head, "secret")? != self.identity.secret {
            return Err(Error::server_with_public_message(
                "the database holds another store now. Start this server again",
            ));
        }
        Ok(LogPosition {
            pages: column(head, "pages")?,
            stamp: column(head, "stamp")?,
            base: column(head, "base")?,
        })
    }

    pub(super) fn read_all(&self, connection: &mut Connection, visit: BlockVisitor) -> Result<LogPosition> {
        connection.begin(BEGIN_SNAPSHOT)?;
        let row = connection.row(SELECT_HEAD, &[])?;
        let head = self.position_in(&row)?;
        let base = "SELECT checksum, bytes FROM plm_base WHERE number > $1 ORDER BY number";
        read(connection, base, 0, column(&row, "base_pages")?, visit)?;
        read(connection, SELECT_COMMIT_PAGES, head.base, head.pages, visit).map(|()| head)
    }

    pub(super) fn read_after(
        &self,
        connection: &mut Connection,
        known: LogPosition,
        visit: BlockVisitor,
    ) -> Result<Option<LogPosition>> {
        connection.begin(BEGIN_SNAPSHOT)?;
        let head = self.position_in(&connection.row(SELECT_HEAD, &[])?)?;
        let is_on_the_way = match known.pages {
            0 => head.base == 0,
            number => stamp_of(connection, number)? == Some(known.stamp),
        };
        if !is_on_the_way {
            return Ok(None);
        }
        read(connection, SELECT_COMMIT_PAGES, known.pages, head.pages, visit).map(|()| Some(head))
    }

    /// Waits for the lock on the head, which orders all commits.
    pub(super) fn lock_head(&self, connection: &mut Connection, timeout: Duration) -> Result<LogPosition> {
        connection.begin(&format!("BEGIN; SET LOCAL lock_timeout = {}", timeout.as_millis().max(1)))?;
        connection.timeout += timeout;
        let head = connection.row("SELECT schema, secret, pages, stamp, base FROM plm_head FOR UPDATE", &[]);
        connection.timeout -= timeout;
        self.position_in(&head?)
    }

    /// Finds out whether the commit that leads to `position` was stored, after its `COMMIT` got no answer. Returns
    /// `None` if that cannot be determined.
    fn was_committed(&self, position: LogPosition) -> Option<bool> {
        let (start, timeout) = (Instant::now(), self.pool.database.long_timeout());
        let ask = || -> Result<Option<bool>> {
            let mut connection = self.pool.acquire_urgent()?;
            // Finding the page proves the commit. Not finding it proves nothing until we hold the head's lock, since
            // the transaction in doubt may still be running.
            if stamp_of(&mut connection, position.pages)? == Some(position.stamp) {
                return Ok(Some(true));
            }
            let head = self.lock_head(&mut connection, self.pool.database.short_timeout)?;
            let stamp = stamp_of(&mut connection, position.pages)?;
            Ok(stamp.map(|stamp| stamp == position.stamp).or((head.pages < position.pages).then_some(false)))
        };
        self.pool.close_idle();
        while start.elapsed() < timeout {
            match ask() {
                Ok(outcome) => return outcome,
                Err(_) => thread::sleep(RETRY_PAUSE),
            }
        }
        None
    }
}

const SELECT_COMMIT_PAGES: &str = "SELECT checksum, bytes FROM plm_pages WHERE number > $1 ORDER BY number";

/// Visits the pages from the one after `after` to `last`.
fn read(
    connection: &mut Connection,
    sql: &'static str,
    after: i64,
    last: i64,
    visit: BlockVisitor,
) -> Result<()> {
    let mut number = after;
    connection.each_row(sql, &[&after], |row| {
        let page = column(row, "bytes")?;
        number += 1;
        if column::<i64>(row, "checksum")? != checksum(number, page) {
            return Err(damaged(format_args!("page {number} is missing or fails its checksum")));
        }
        visit(page)
    })?;
    if number == last { Ok(()) } else { Err(damaged("its pages do not end where its head says")) }
}

/// The random stamp of the commit that wrote a page, or `None` if the page is not in the log.
fn stamp_of(connection: &mut Connection, number: i64) -> Result<Option<i64>> {
    let rows = connection.rows("SELECT stamp FROM plm_pages WHERE number = $1", &[&number])?;
    rows.first().map(|row| column(row, "stamp")).transpose()
}

pub fn checksum(number: i64, page: &[u8]) -> i64 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&number.to_be_bytes());
    hasher.update(page);
    hasher.finalize().into()
}

/// A transaction that holds the lock on the head. It is the [`PageWriter`] of this store.
pub struct HeadLock<'a> {
    pub store: &'a PostgresStore,
    pub connection: PooledConnection<'a>,
    pub head: LogPosition,
}

impl HeadLock<'_> {
    /// Inserts everything and updates the head, without committing.
    fn insert(&mut self, appended: Appended) -> Result<LogPosition> {
        let (connection, mut next) = (&mut *self.connection, self.head);
        let stamp = i64::from_le_bytes(random::bytes()?);
        for page in appended.pages {
            next = LogPosition { pages: next.pages + 1, stamp, ..next };
            let sql = "INSERT INTO plm_pages VALUES ($1, $2, $3, $4)";
            connection.execute(sql, &[&next.pages, &stamp, &checksum(next.pages, &page), &page])?;
        }
        history::append(connection, appended.history)?;
        contents::retain(connection, appended.retained)?;
        audit::append(connection, appended.audit)?;
        let sql = "UPDATE plm_head SET pages = $1, stamp = $2 RETURNING pg_notify('plm', '')";
        connection.execute(sql, &[&next.pages, &next.stamp]).map(|_| next)
    }

    /// Replaces the base with `pages`, and commits.
    fn replace_base(&mut self, pages: Blocks) -> Result<LogPosition> {
        let (connection, head) = (&mut *self.connection, self.head);
        // The pages since the old base stay, so a server that is a little behind need not read the new one.
        let history = "DELETE FROM plm_pages WHERE number IN (SELECT number FROM plm_pages WHERE number < $1 LIMIT 256)";
        while connection.execute(history, &[&head.base])? > 0 {}
        let base = "DELETE FROM plm_base WHERE number IN (SELECT number FROM plm_base LIMIT 256)";
        while connection.execute(base, &[])? > 0 {}
        let mut count = 0;
        for page in pages {
            count += 1;
            connection.execute(
                "INSERT INTO plm_base VALUES ($1, $2, $3)",
                &[&count, &checksum(count, &page), &page],
            )?;
        }
        connection.execute("UPDATE plm_head SET base = pages, base_pages = $1", &[&count])?;
        connection.commit().map(|()| LogPosition { base: head.pages, ..head })
    }
}

impl PageWriter for HeadLock<'_> {
    fn position(&self) -> LogPosition {
        self.head
    }

    fn append(mut self: Box<Self>, appended: Appended) -> Result<LogPosition> {
        let store = self.store;
        store.pool.with_error_context(|| {
            let next = self.insert(appended).map_err(not_stored)?;
            let Err(error) = self.connection.commit() else { return Ok(next) };
            let has_pages = next != self.head;
            drop(self);
            match has_pages.then(|| store.was_committed(next)).flatten() {
                Some(true) => Ok(next),
                Some(false) => Err(not_stored(error)),
                None => Err(error
                    .with_outcome("It is not known whether the change is stored; look before you repeat it")),
            }
        })
    }

    fn prune(
        mut self: Box<Self>,
        oldest: u64,
        kept: &BTreeSet<ContentHash>,
        audit: Vec<u8>,
    ) -> Result<Vec<ContentHash>> {
        let (store, connection) = (self.store, &mut *self.connection);
        store.pool.with_error_context(|| {
            let released = history::prune(connection, oldest)
                .and_then(|()| audit::append(connection, &mut std::iter::once(audit)))
                .and_then(|()| contents::release_except(connection, kept))
                .map_err(not_stored)?;
            let in_doubt = |error: Error| {
                error.with_outcome("It is not known whether the history is pruned; prune again")
            };
            connection.commit().map(|()| released).map_err(in_doubt)
        })
    }

    fn replace(mut self: Box<Self>, pages: Blocks) -> Result<LogPosition> {
        let store = self.store;
        store.pool.with_error_context(|| self.replace_base(pages))
    }
}

/// Adds to an error that nothing was changed.
pub fn not_stored(error: Error) -> Error {
    error.with_outcome("Nothing was changed")
}
