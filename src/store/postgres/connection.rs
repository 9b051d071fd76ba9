//! A connection to PostgreSQL with blocking calls, on top of the asynchronous driver. Every call has a timeout.

use std::future::poll_fn;
use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use foldhash::HashMap;
use futures_util::StreamExt;
use tokio::runtime::Handle;
use tokio_postgres::error::SqlState;
use tokio_postgres::types::{FromSql, ToSql};
use tokio_postgres::{AsyncMessage, Client, Row, Statement};

use super::address::Address;
use crate::base::error::{Error, Result, with_causes};
use crate::store::{BackgroundTask, SyncMonitor};

/// How often a waiting call checks for an outage.
const OUTAGE_CHECK_INTERVAL: Duration = Duration::from_millis(100);

/// The values for `$1`, `$2` and so on in a statement.
pub type Parameters<'a> = &'a [&'a (dyn ToSql + Sync)];

/// What all connections of a store have in common.
pub struct Database {
    pub address: Address,
    pub runtime: Handle,
    pub sync_monitor: SyncMonitor,
    /// The timeout for a call that takes the database no real work.
    pub short_timeout: Duration,
}

impl Database {
    /// The timeout for any other call.
    pub fn long_timeout(&self) -> Duration {
        10 * self.short_timeout
    }

    /// Connects, and sets the session up. The client works only as long as the returned task lives.
    pub async fn open(self: Arc<Self>) -> Result<(Client, BackgroundTask)> {
        let (client, mut messages) =
            self.address.config.connect(self.address.tls.clone()).await.map_err(database_error)?;
        // A server that freezes or vanishes in a transaction must not keep its locks.
        let settings = format!(
            "SET idle_in_transaction_session_timeout = {}; SET default_transaction_isolation = 'read committed';
             SET tcp_keepalives_idle = 30; SET statement_timeout = 0;
             SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'",
            (3 * self.short_timeout).as_millis()
        );
        let driver = BackgroundTask::spawn(&self.runtime.clone(), async move {
            while let Some(Ok(message)) = poll_fn(|context| messages.poll_message(context)).await {
                if matches!(message, AsyncMessage::Notification(_)) {
                    self.sync_monitor.wake();
                }
            }
            self.sync_monitor.wake();
        });
        client.batch_execute(&settings).await.map_err(database_error)?;
        Ok((client, driver))
    }
}

/// One session with the database, and its prepared statements.
pub struct Connection {
    database: Arc<Database>,
    client: Arc<Client>,
    _driver: BackgroundTask,
    statements: HashMap<&'static str, Statement>,
    /// Pings the database during a transaction, so that it does not end the session as idle.
    heartbeat: Option<BackgroundTask>,
    /// Set by any failed call. The connection is then not reused, since a statement may still be running.
    has_failed: bool,
    /// How long a call waits for its answer.
    pub timeout: Duration,
    /// Whether calls give up as soon as the [`SyncMonitor`] reports an outage.
    pub aborts_on_outage: bool,
}

impl Connection {
    pub fn open(database: &Arc<Database>, aborts_on_outage: bool) -> Result<Self> {
        let config = &database.address.config;
        let each = *config.get_connect_timeout().unwrap_or(&database.short_timeout);
        let timeout =
            each.saturating_mul(config.get_hosts().len() as u32).saturating_add(database.short_timeout);
        let opening = database.runtime.spawn(Arc::clone(database).open());
        let _abandoned = BackgroundTask::from(opening.abort_handle());
        let (client, driver) =
            block_on(opening, timeout, aborts_on_outage.then_some(&database.sync_monitor))?
                .map_err(Error::server)??;
        Ok(Self {
            database: Arc::clone(database),
            client: Arc::new(client),
            _driver: driver,
            statements: HashMap::default(),
            heartbeat: None,
            has_failed: false,
            timeout: database.short_timeout,
            aborts_on_outage,
        })
    }

    pub fn is_healthy(&self) -> bool {
        !self.has_failed && !self.client.is_closed()
    }

    /// Runs one or more statements that have no parameters.
    pub fn batch(&mut self, sql: &str) -> Result<()> {
        let client = Arc::clone(&self.client);
        self.wait_for(client.batch_execute(sql))
    }

    /// Runs a statement, and returns the number of rows that it changed.
    pub fn execute(&mut self, sql: &'static str, parameters: Parameters) -> Result<u64> {
        let (statement, client) = (self.prepared(sql)?, Arc::clone(&self.client));
        self.wait_for(client.execute(&statement, parameters))
    }

    pub fn rows(&mut self, sql: &'static str, parameters: Parameters) -> Result<Vec<Row>> {
        let (statement, client) = (self.prepared(sql)?, Arc::clone(&self.client));
        self.wait_for(client.query(&statement, parameters))
    }

    /// Runs a query that must give a row. If it gives none, the store is damaged.
    pub fn row(&mut self, sql: &'static str, parameters: Parameters) -> Result<Row> {
        self.rows(sql, parameters)?.pop().ok_or_else(|| super::damaged("a row is missing"))
    }

    /// Visits the rows of a query as they arrive. The timeout applies to each row.
    pub fn each_row(
        &mut self,
        sql: &'static str,
        parameters: Parameters,
        mut visit: impl FnMut(&Row) -> Result<()>,
    ) -> Result<()> {
        let (statement, client) = (self.prepared(sql)?, Arc::clone(&self.client));
        let mut rows = pin!(self.wait_for(client.query_raw(&statement, parameters.iter().copied()))?);
        while let Some(row) = self.wait_for(async { rows.next().await.transpose() })? {
            visit(&row).inspect_err(|_| self.has_failed = true)?;
        }
        Ok(())
    }

    /// Starts a transaction and its heartbeat. `sql` must start with `BEGIN`.
    pub fn begin(&mut self, sql: &str) -> Result<()> {
        let (client, pause) = (Arc::clone(&self.client), self.database.short_timeout / 2);
        self.heartbeat = Some(BackgroundTask::spawn(&self.database.runtime, async move {
            tokio::time::sleep(pause).await;
            while client.check_connection().await.is_ok() {
                tokio::time::sleep(pause).await;
            }
        }));
        self.batch(sql)
    }

    pub fn commit(&mut self) -> Result<()> {
        self.heartbeat = None;
        self.batch("COMMIT")
    }

    /// Ends a transaction that was left open.
    pub fn roll_back(&mut self) {
        if self.heartbeat.take().is_some() && self.is_healthy() {
            self.batch("ROLLBACK").ok();
        }
    }

    fn prepared(&mut self, sql: &'static str) -> Result<Statement> {
        if let Some(known) = self.statements.get(sql) {
            return Ok(known.clone());
        }
        let client = Arc::clone(&self.client);
        let statement = self.wait_for(client.prepare(sql))?;
        self.statements.insert(sql, statement.clone());
        Ok(statement)
    }

    /// Waits for a call of the driver, and marks the connection as failed after an error.
    fn wait_for<T>(&mut self, call: impl Future<Output = Result<T, tokio_postgres::Error>>) -> Result<T> {
        let monitor = self.aborts_on_outage.then_some(&self.database.sync_monitor);
        let answer = block_on(call, self.timeout, monitor).and_then(|answer| answer.map_err(database_error));
        answer.inspect_err(|_| self.has_failed = true)
    }
}

pub fn column<'a, T: FromSql<'a>>(row: &'a Row, name: &str) -> Result<T> {
    row.try_get(name).map_err(database_error)
}

fn database_error(error: tokio_postgres::Error) -> Error {
    match error.as_db_error() {
        Some(refusal) if *refusal.code() == SqlState::LOCK_NOT_AVAILABLE => {
            Error::server_with_public_message(
                "another change takes too long (setting limits.queue_seconds); try again later",
            )
        }
        Some(refusal) => Error::server(format_args!("the database answers: {}", refusal.message()))
            .with_client_message("the database has refused the request"),
        None => Error::server(format_args!("the database cannot be reached: {}", with_causes(&error)))
            .with_client_message("the database cannot be reached"),
    }
}

/// A waker that unparks the thread in [`block_on`].
struct ThreadWaker(Thread);

impl Wake for ThreadWaker {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}

/// Blocks until `future` is ready, `timeout` has passed, or `monitor` reports an outage. The runtime's own `block_on`
/// has no deadline, and panics on a thread of another runtime.
fn block_on<T>(
    future: impl Future<Output = T>,
    timeout: Duration,
    monitor: Option<&SyncMonitor>,
) -> Result<T> {
    let waker = Waker::from(Arc::new(ThreadWaker(thread::current())));
    let (mut future, mut waited) = (pin!(future), Duration::ZERO);
    loop {
        if let Poll::Ready(value) = future.as_mut().poll(&mut Context::from_waker(&waker)) {
            return Ok(value);
        }
        if waited > timeout {
            return Err(Error::server_with_public_message(format_args!(
                "the database cannot be reached: no answer in {} s (setting limits.store_seconds)",
                timeout.as_secs_f64()
            )));
        }
        monitor.map_or(Ok(()), SyncMonitor::check_reachable)?;
        let start = Instant::now();
        thread::park_timeout(OUTAGE_CHECK_INTERVAL);
        // Time in which this process was suspended does not count against the database.
        waited += start.elapsed().min(2 * OUTAGE_CHECK_INTERVAL);
    }
}
