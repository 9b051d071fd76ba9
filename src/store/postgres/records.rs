//! The records in PostgreSQL. Each process caches all of them, so reading one never waits for the database.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

use tokio_postgres::Row;

use super::connection::{Connection, column};
use crate::base::error::Result;
use crate::store::{RecordKey, lock};

/// A removed record keeps its row for this many versions. A cache that is further behind is reloaded in full.
const TOMBSTONE_VERSIONS: i64 = 10_000;

/// The version of all records together, which each change raises. Numbers are comparable only while the database keeps
/// running, since a failover or a recovery can take some back.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct RecordsVersion {
    /// When the database server was started, in seconds since 1970.
    database_start: f64,
    number: i64,
}

impl RecordsVersion {
    pub fn from_row(row: &Row) -> Result<Self> {
        Ok(Self { database_start: column(row, "run")?, number: column(row, "version")? })
    }
}

/// This process's cache of all records.
#[derive(Default)]
pub struct RecordCache {
    state: Mutex<CacheState>,
    /// Held while changes are fetched, so that they are applied in order.
    fetching: Mutex<()>,
}

/// The values of all records at one version.
#[derive(Default)]
struct CacheState {
    version: RecordsVersion,
    values: BTreeMap<RecordKey, Vec<u8>>,
    /// The keys that have changed since the last [`RecordCache::take_changed`].
    changed: BTreeSet<RecordKey>,
}

impl RecordCache {
    pub fn version(&self) -> RecordsVersion {
        lock(&self.state).version
    }

    pub fn keys(&self) -> Vec<RecordKey> {
        lock(&self.state).values.keys().cloned().collect()
    }

    pub fn get(&self, key: &RecordKey) -> Option<Vec<u8>> {
        lock(&self.state).values.get(key).cloned()
    }

    pub fn take_changed(&self) -> BTreeSet<RecordKey> {
        std::mem::take(&mut lock(&self.state).changed)
    }

    /// Brings the cache up to date.
    pub fn refresh(&self, connection: &mut Connection) -> Result<()> {
        let _alone = lock(&self.fetching);
        let sql = "SELECT run, state.version, is_all, key, value
            FROM (SELECT date_part('epoch', pg_postmaster_start_time()) AS run, version FROM plm_state) AS state
            CROSS JOIN LATERAL (SELECT run <> $1 OR version - $2 NOT BETWEEN 0 AND $3 AS is_all) AS kind
            LEFT JOIN LATERAL (
                SELECT key, value FROM plm_records WHERE version > CASE WHEN is_all THEN 0 ELSE $2 END OFFSET 0
            ) AS changes ON true";
        let (mut version, mut is_all, mut changes) = (self.version(), false, BTreeMap::new());
        let RecordsVersion { database_start: run, number } = version;
        connection.each_row(sql, &[&run, &number, &TOMBSTONE_VERSIONS], |row| {
            (version, is_all) = (RecordsVersion::from_row(row)?, column(row, "is_all")?);
            let key = column::<Option<&str>>(row, "key")?.and_then(RecordKey::parse);
            changes.extend(key.zip(Some(column::<Option<Vec<u8>>>(row, "value")?)));
            Ok(())
        })?;
        let state = &mut *lock(&self.state);
        for key in state.values.keys().take_while(|_| is_all) {
            changes.entry(key.clone()).or_insert(None);
        }
        for (key, value) in changes {
            // Report a removal even if the cache never had the record: this process may still have its addition
            // pending.
            if value.is_none() || state.values.get(&key) != value.as_ref() {
                state.changed.insert(key.clone());
                match value {
                    Some(value) => state.values.insert(key, value),
                    None => state.values.remove(&key),
                };
            }
        }
        state.version = version;
        Ok(())
    }
}

/// Sets a record to `new` if its value is still `old`, and returns whether it did.
pub fn compare_and_swap(
    connection: &mut Connection,
    key: &RecordKey,
    old: Option<&[u8]>,
    new: Option<&[u8]>,
) -> Result<bool> {
    column(
        &connection.row("SELECT plm_swap_record($1, $2, $3) AS is_done", &[&key.to_string(), &old, &new])?,
        "is_done",
    )
}

/// Deletes the rows of records that were removed more than [`TOMBSTONE_VERSIONS`] versions ago.
pub fn purge_tombstones(connection: &mut Connection) -> Result<()> {
    let sql =
        "DELETE FROM plm_records WHERE value IS NULL AND version < (SELECT version FROM plm_state) - $1";
    connection.execute(sql, &[&TOMBSTONE_VERSIONS]).map(drop)
}
