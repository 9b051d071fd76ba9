//! The history in PostgreSQL, with a row for each commit.

use std::ops::RangeInclusive;

use tokio_postgres::Row;

use super::connection::{Connection, column};
use super::damaged;
use super::pages::checksum;
use super::pool::Pool;
use crate::base::error::{Error, Result};
use crate::store::{HistoryEntries, HistoryEntry, HistoryParts, HistoryVisitor, pruned_meanwhile};

/// One statement writes or reads at most this many commits, and takes no further one after this many bytes.
const BATCH: u64 = 1000;
const BATCH_BYTES: usize = 4 << 20;
/// The first read is short, since many callers want only the newest few commits.
const FIRST_BATCH: u64 = 64;

pub fn append(connection: &mut Connection, entries: HistoryEntries) -> Result<()> {
    let mut entries = entries.peekable();
    while entries.peek().is_some() {
        let (mut batch, mut bytes) = (Vec::new(), 0);
        while let Some(entry) = entries.next_if(|_| (batch.len() as u64) < BATCH && bytes < BATCH_BYTES) {
            bytes += entry.header.len() + entry.replaced.len();
            batch.push(entry);
        }
        insert(connection, &batch)?;
    }
    Ok(())
}

fn insert(connection: &mut Connection, batch: &[HistoryEntry]) -> Result<()> {
    let numbers = Vec::from_iter(batch.iter().map(|entry| entry.number.cast_signed()));
    let headers = Vec::from_iter(batch.iter().map(|entry| entry.header.as_slice()));
    let replaced = Vec::from_iter(batch.iter().map(|entry| entry.replaced.as_slice()));
    let checksums =
        |all: &[&[u8]]| Vec::from_iter(numbers.iter().zip(all).map(|(&number, one)| checksum(number, one)));
    let sql = "INSERT INTO plm_history
        SELECT * FROM unnest($1::bigint[], $2::bigint[], $3::bigint[], $4::bytea[], $5::bytea[])";
    connection.execute(sql, &[&numbers, &checksums(&headers), &checksums(&replaced), &headers, &replaced])?;
    match batch.iter().rfind(|entry| entry.replaced.is_empty()) {
        Some(start) => set_oldest(connection, start.number.cast_signed()),
        None => Ok(()),
    }
}

pub fn oldest(connection: &mut Connection) -> Result<u64> {
    column(&connection.row("SELECT oldest FROM plm_head", &[])?, "oldest").map(i64::cast_unsigned)
}

fn set_oldest(connection: &mut Connection, number: i64) -> Result<()> {
    connection.execute("UPDATE plm_head SET oldest = $1", &[&number]).map(drop)
}

/// Removes the commits before `number`, and what that one replaced. The caller holds the lock on the head.
pub fn prune(connection: &mut Connection, number: u64) -> Result<()> {
    let number = number.cast_signed();
    let sql = "DELETE FROM plm_history
        WHERE number IN (SELECT number FROM plm_history WHERE number < $1 ORDER BY number DESC LIMIT 4096)";
    while connection.execute(sql, &[&number])? > 0 {}
    let sql = "UPDATE plm_history SET replaced = '', replaced_checksum = $2 WHERE number = $1";
    connection.execute(sql, &[&number, &checksum(number, &[])])?;
    set_oldest(connection, number)
}

/// Visits and verifies entries, newest first. No connection is held while `visit` runs.
pub fn read(
    pool: &Pool,
    numbers: RangeInclusive<u64>,
    parts: HistoryParts,
    visit: HistoryVisitor,
) -> Result<()> {
    let ((first, mut next), mut count) = (numbers.into_inner(), FIRST_BATCH);
    while next >= first.max(1) {
        let lowest = first.max(next.saturating_sub(count - 1));
        for entry in pool.with_connection(|connection| read_batch(connection, lowest..=next, parts))? {
            next = entry.number - 1;
            if visit(entry)?.is_break() {
                return Ok(());
            }
        }
        count = BATCH;
    }
    Ok(())
}

/// Returns the last of these entries, and as many before it as fit in a batch.
fn read_batch(
    connection: &mut Connection,
    numbers: RangeInclusive<u64>,
    parts: HistoryParts,
) -> Result<Vec<HistoryEntry>> {
    let sql = "SELECT number, header_checksum, replaced_checksum, header, CASE WHEN $3 THEN replaced END AS replaced
        FROM (SELECT *, sum(length(header) + CASE WHEN $3 THEN length(replaced) ELSE 0 END)
                  OVER (ORDER BY number DESC ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS bytes_before
              FROM plm_history WHERE number BETWEEN $1 AND $2) AS batch
        WHERE coalesce(bytes_before, 0) < $4 ORDER BY number DESC";
    let (first, last) = (numbers.start().cast_signed(), numbers.end().cast_signed());
    let rows =
        connection.rows(sql, &[&first, &last, &(parts == HistoryParts::All), &(BATCH_BYTES as i64)])?;
    if rows.is_empty() {
        let is_pruned = *numbers.end() < oldest(connection)?;
        return Err(if is_pruned { pruned_meanwhile() } else { fails_checksum(*numbers.end()) });
    }
    numbers.rev().zip(&rows).map(|(number, row)| verified(number, row)).collect()
}

/// The checksums cover the number, so they also show a missing row.
fn verified(number: u64, row: &Row) -> Result<HistoryEntry> {
    let (header, replaced): (Vec<u8>, Option<Vec<u8>>) = (column(row, "header")?, column(row, "replaced")?);
    for (name, bytes) in [("header_checksum", Some(&header)), ("replaced_checksum", replaced.as_ref())] {
        let stored: i64 = column(row, name)?;
        if bytes.is_some_and(|bytes| checksum(number.cast_signed(), bytes) != stored) {
            return Err(fails_checksum(number));
        }
    }
    Ok(HistoryEntry { number, header, replaced: replaced.unwrap_or_default() })
}

fn fails_checksum(number: u64) -> Error {
    damaged(format_args!("commit {number} of its history is missing or fails its checksum"))
}
