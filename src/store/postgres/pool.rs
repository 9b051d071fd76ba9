//! The pool of connections to the database.

use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use tokio::runtime::{Builder, Runtime};

use super::address::Address;
use super::connection::{Connection, Database};
use crate::base::error::{Error, Result};
use crate::base::limits::{Limits, clamped_duration};
use crate::store::{SyncMonitor, lock};

/// [`Pool::acquire`] waits while this many connections are in use. [`Pool::acquire_urgent`] may exceed it.
const POOL_SIZE: usize = 8;

/// A connection pool. It opens connections on demand, and keeps the healthy ones for the next call.
pub struct Pool {
    pub database: Arc<Database>,
    state: Mutex<PoolState>,
    returned: Condvar,
    /// Runs the I/O of all connections. `None` only while the pool is dropped.
    runtime: Option<Runtime>,
}

/// The idle connections, and the number of those in use.
#[derive(Default)]
struct PoolState {
    idle: Vec<Connection>,
    in_use: usize,
}

impl Pool {
    /// Creates a pool, without connecting yet.
    pub fn new(url: &str, limits: &Limits) -> Result<Self> {
        let time_limit = clamped_duration(limits.store_seconds);
        let address = Address::parse(url, time_limit).map_err(|error| error.at("the setting store"))?;
        let runtime =
            Builder::new_multi_thread().worker_threads(1).thread_name("postgres").enable_all().build();
        let runtime = runtime.map_err(Error::server)?;
        let database = Database {
            address,
            runtime: runtime.handle().clone(),
            sync_monitor: SyncMonitor::new(),
            short_timeout: time_limit,
        };
        Ok(Self {
            database: database.into(),
            state: Mutex::default(),
            returned: Condvar::new(),
            runtime: Some(runtime),
        })
    }

    /// Runs `work`, and names the store in its error.
    pub fn with_error_context<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        work().map_err(|error| error.at(format_args!("the store in {}", self.database.address.name)))
    }

    /// Runs `work` on a connection from [`Self::acquire`], and names the store in its error.
    pub fn with_connection<T>(&self, work: impl FnOnce(&mut Connection) -> Result<T>) -> Result<T> {
        self.with_error_context(|| work(&mut *self.acquire()?))
    }

    /// Waits for a free connection, whose calls have the long timeout. Fails at once during an outage.
    pub fn acquire(&self) -> Result<PooledConnection<'_>> {
        self.database.sync_monitor.wait_until_writable()?;
        let time_limit = self.database.long_timeout();
        let waited = self
            .returned
            .wait_timeout_while(lock(&self.state), time_limit, |state| state.in_use >= POOL_SIZE);
        let (mut state, timeout) = waited.unwrap_or_else(PoisonError::into_inner);
        if timeout.timed_out() {
            return Err(Error::server_with_public_message(
                "all connections to the database are busy; try again later",
            ));
        }
        state.in_use += 1;
        drop(state);
        let mut pooled = self.reuse_or_connect(true)?;
        pooled.timeout = time_limit;
        Ok(pooled)
    }

    /// Gets a connection for work that requests are waiting for, such as catching up. It never queues, tries even
    /// during an outage, and has the short timeout.
    pub fn acquire_urgent(&self) -> Result<PooledConnection<'_>> {
        lock(&self.state).in_use += 1;
        let mut pooled = self.reuse_or_connect(false)?;
        pooled.timeout = self.database.short_timeout;
        Ok(pooled)
    }

    /// Takes an idle connection or opens one. The caller has already counted it in `in_use`.
    fn reuse_or_connect(&self, aborts_on_outage: bool) -> Result<PooledConnection<'_>> {
        let idle = {
            let mut state = lock(&self.state);
            state.idle.retain(Connection::is_healthy);
            state.idle.pop()
        };
        match idle.map_or_else(|| Connection::open(&self.database, aborts_on_outage), Ok) {
            Ok(mut connection) => {
                connection.aborts_on_outage = aborts_on_outage;
                Ok(PooledConnection { pool: self, connection: Some(connection) })
            }
            Err(error) => {
                self.release(None);
                Err(error)
            }
        }
    }

    fn release(&self, connection: Option<Connection>) {
        let mut state = lock(&self.state);
        state.idle.extend(connection.filter(Connection::is_healthy));
        state.in_use -= 1;
        self.returned.notify_one();
    }

    /// Closes the idle connections. After a failover they may be dead and still look open.
    pub fn close_idle(&self) {
        lock(&self.state).idle.clear();
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        // A plain drop would wait for a name to resolve, and panic on a thread of another runtime.
        if let Some(runtime) = self.runtime.take() {
            runtime.shutdown_background();
        }
    }
}

/// A connection taken from the pool. Dropping it rolls back an open transaction, and returns the connection.
pub struct PooledConnection<'a> {
    pool: &'a Pool,
    /// `None` only while it is dropped.
    connection: Option<Connection>,
}

impl Deref for PooledConnection<'_> {
    type Target = Connection;

    fn deref(&self) -> &Connection {
        self.connection.as_ref().expect("it is there until the drop")
    }
}

impl DerefMut for PooledConnection<'_> {
    fn deref_mut(&mut self) -> &mut Connection {
        self.connection.as_mut().expect("it is there until the drop")
    }
}

impl Drop for PooledConnection<'_> {
    fn drop(&mut self) {
        self.roll_back();
        self.pool.release(self.connection.take());
    }
}
