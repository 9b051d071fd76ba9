//! The database schema: creates the tables, and migrates older ones.

use super::connection::{Connection, column};
use super::damaged;
use crate::base::error::{Error, Result};
use crate::base::random;
use crate::model::graph::StoreId;
use crate::store::{FORMAT_VERSION, check_format};

/// The migrations. Number `N` leads from schema `N` to schema `N + 1`. A released one never changes.
const MIGRATIONS: [&str; 2] = [include_str!("schema.sql"), include_str!("schema_2.sql")];
pub const VERSION: i32 = MIGRATIONS.len() as i32;

/// Takes an advisory lock, so that of several processes that start at once, one migrates and the others wait. The key
/// is `plm` in ASCII.
const BEGIN_MIGRATION: &str = "BEGIN; SELECT pg_advisory_xact_lock(7367789)";

const DROP_ALL: &str =
    "DROP TABLE plm_head, plm_pages, plm_base, plm_history, plm_audit, plm_contents, plm_chunks, plm_state, plm_records;
    DROP FUNCTION plm_swap_record";

/// The values that are fixed when a store is created.
pub struct StoreIdentity {
    pub store_id: StoreId,
    pub secret: Vec<u8>,
}

pub fn exists(connection: &mut Connection) -> Result<bool> {
    let sql = "SELECT FROM pg_tables WHERE tablename = 'plm_head' AND schemaname = current_schema()";
    Ok(!connection.rows(sql, &[])?.is_empty())
}

/// Creates or migrates the tables as needed. Refuses a newer schema, and a store whose restore has not finished.
pub fn open(connection: &mut Connection, new_store_id: StoreId) -> Result<StoreIdentity> {
    connection.begin(BEGIN_MIGRATION)?;
    if exists(connection)? {
        let found = column(&connection.row("SELECT schema FROM plm_head", &[])?, "schema")?;
        if found < VERSION {
            migrate(connection, found)?;
            connection.execute("UPDATE plm_head SET schema = $1", &[&VERSION])?;
        } else {
            check_version(found)?;
        }
    } else {
        create(connection, new_store_id, true)?;
    }
    if !column::<bool>(&connection.row("SELECT is_whole FROM plm_head", &[])?, "is_whole")? {
        return Err(Error::invalid(
            "a restore into it has not finished. If that was killed, restore again into a new database",
        ));
    }
    read_identity(connection).and_then(|identity| connection.commit().map(|()| identity))
}

/// Makes a store that nobody else can open until [`finish_restore`].
pub fn begin_restore(connection: &mut Connection, store_id: StoreId) -> Result<StoreIdentity> {
    connection.begin(BEGIN_MIGRATION)?;
    if exists(connection)? {
        return Err(Error::invalid("it is not empty. Restore into a new database"));
    }
    create(connection, store_id, false)?;
    read_identity(connection).and_then(|identity| connection.commit().map(|()| identity))
}

pub fn finish_restore(connection: &mut Connection) -> Result<()> {
    connection.batch("UPDATE plm_head SET is_whole = true")
}

pub fn undo_restore(connection: &mut Connection) -> Result<()> {
    connection.batch(DROP_ALL)
}

pub fn check_version(found: i32) -> Result<()> {
    if found == VERSION {
        return Ok(());
    }
    Err(Error::invalid(format_args!(
        "its tables have schema {found}, and this plm knows schema {VERSION}. Use a newer plm"
    )))
}

fn create(connection: &mut Connection, store_id: StoreId, is_whole: bool) -> Result<()> {
    migrate(connection, 0)?;
    let sql = "INSERT INTO plm_head (schema, format, mark, secret, is_whole) VALUES ($1, $2, $3, $4, $5)";
    let (format, secret) = (FORMAT_VERSION.cast_signed(), random::bytes::<32>()?);
    connection.execute(sql, &[&VERSION, &format, &store_id.as_str(), &secret.as_slice(), &is_whole]).map(drop)
}

fn migrate(connection: &mut Connection, from: i32) -> Result<()> {
    MIGRATIONS.iter().skip(from.max(0) as usize).try_for_each(|step| connection.batch(step))
}

fn read_identity(connection: &mut Connection) -> Result<StoreIdentity> {
    let head = connection.row("SELECT format, mark, secret FROM plm_head", &[])?;
    check_format(column::<i32>(&head, "format")?.cast_unsigned())?;
    let store_id = StoreId::parse(column(&head, "mark")?).ok_or_else(|| damaged("its mark is unreadable"))?;
    Ok(StoreIdentity { store_id, secret: column(&head, "secret")? })
}
