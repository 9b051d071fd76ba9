//! The audit trail in PostgreSQL, with a row for each entry.

use super::connection::{Connection, column};
use super::pool::Pool;
use crate::base::error::Result;
use crate::store::{BlockVisitor, Blocks};

/// How many entries one statement writes or reads.
const BATCH: usize = 1000;

pub fn append(connection: &mut Connection, entries: Blocks) -> Result<()> {
    let sql = "INSERT INTO plm_audit (entry)
        SELECT entry FROM unnest($1::bytea[]) WITH ORDINALITY AS batch (entry, place) ORDER BY place";
    let mut entries = entries.peekable();
    while entries.peek().is_some() {
        connection.execute(sql, &[&Vec::from_iter(entries.by_ref().take(BATCH))])?;
    }
    Ok(())
}

/// Visits the entries that exist at the call, oldest first. No connection is held while `visit` runs.
pub fn read(pool: &Pool, visit: BlockVisitor) -> Result<()> {
    let end = "SELECT coalesce(max(number), 0) AS number FROM plm_audit";
    let end: i64 = pool.with_connection(|connection| column(&connection.row(end, &[])?, "number"))?;
    let sql =
        "SELECT number, entry FROM plm_audit WHERE number > $1 AND number <= $2 ORDER BY number LIMIT $3";
    let mut last = 0_i64;
    loop {
        let rows =
            pool.with_connection(|connection| connection.rows(sql, &[&last, &end, &(BATCH as i64)]))?;
        for row in &rows {
            last = column(row, "number")?;
            visit(column(row, "entry")?)?;
        }
        if rows.len() < BATCH {
            return Ok(());
        }
    }
}
