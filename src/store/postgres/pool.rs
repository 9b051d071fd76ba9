//! The pool of connections to the database.

use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use tokio::runtime::{Builder, Runtime};

use super::address::Address;
use super::connection::{Connection, Database};
use crate::base::error::{Error, Result};
use crate::base::limits::{Limits, seconds};
use crate::store::{Contact, lock};

/// [`Pool::acquire`] waits while this many connections are in use. [`Pool::acquire_urgent`] may exceed it.
const SIZE: usize = 8;

/// A connection pool. It opens connections on demand, and keeps the healthy ones for the next call.
pub struct Pool {
    pub database: Arc<Database>,
    stock: Mutex<Stock>,
    returned: Condvar,
    /// Runs the I/O of all connections. `None` only while the pool is dropped.
    runtime: Option<Runtime>,
}

/// The idle connections, and the number of those in use.
#[derive(Default)]
struct Stock {
    idle: Vec<Connection>,
    lent: usize,
}

impl Pool {
    /// Creates a pool, without connecting yet.
    pub fn new(url: &str, limits: &Limits) -> Result<Self> {
        let patience = seconds(limits.store_seconds);
        let address = Address::parse(url, patience).map_err(|error| error.at("the setting store"))?;
        let runtime =
            Builder::new_multi_thread().worker_threads(1).thread_name("postgres").enable_all().build();
        let runtime = runtime.map_err(Error::server)?;
        let database =
            Database { address, runtime: runtime.handle().clone(), contact: Contact::new(), patience };
        Ok(Self {
            database: database.into(),
            stock: Mutex::default(),
            returned: Condvar::new(),
            runtime: Some(runtime),
        })
    }

    /// Runs `work`, and names the store in its error.
    pub fn named<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        work().map_err(|error| error.at(format_args!("the store in {}", self.database.address.name)))
    }

    /// Runs `work` on a connection from [`Self::acquire`], and names the store in its error.
    pub fn with<T>(&self, work: impl FnOnce(&mut Connection) -> Result<T>) -> Result<T> {
        self.named(|| work(&mut *self.lend()?))
    }

    /// Waits for a free connection, whose calls have the long timeout. Fails at once during an outage.
    pub fn lend(&self) -> Result<Loan<'_>> {
        self.database.contact.admit()?;
        let patience = self.database.long_patience();
        let waited =
            self.returned.wait_timeout_while(lock(&self.stock), patience, |stock| stock.lent >= SIZE);
        let (mut stock, timeout) = waited.unwrap_or_else(PoisonError::into_inner);
        if timeout.timed_out() {
            return Err(Error::unavailable("all connections to the database are busy; try again later"));
        }
        stock.lent += 1;
        drop(stock);
        let mut loan = self.counted_loan(true)?;
        loan.patience = patience;
        Ok(loan)
    }

    /// Gets a connection for work that requests are waiting for, such as catching up. It never queues, tries even
    /// during an outage, and has the short timeout.
    pub fn lend_urgently(&self) -> Result<Loan<'_>> {
        lock(&self.stock).lent += 1;
        let mut loan = self.counted_loan(false)?;
        loan.patience = self.database.patience;
        Ok(loan)
    }

    /// Takes an idle connection or opens one. The caller has already counted it in `in_use`.
    fn counted_loan(&self, heeds_contact: bool) -> Result<Loan<'_>> {
        let idle = {
            let mut stock = lock(&self.stock);
            stock.idle.retain(Connection::is_sound);
            stock.idle.pop()
        };
        match idle.map_or_else(|| Connection::open(&self.database, heeds_contact), Ok) {
            Ok(mut connection) => {
                connection.heeds_contact = heeds_contact;
                Ok(Loan { pool: self, connection: Some(connection) })
            }
            Err(error) => {
                self.take_back(None);
                Err(error)
            }
        }
    }

    fn take_back(&self, connection: Option<Connection>) {
        let mut stock = lock(&self.stock);
        stock.idle.extend(connection.filter(Connection::is_sound));
        stock.lent -= 1;
        self.returned.notify_one();
    }

    /// Closes the idle connections. After a failover they may be dead and still look open.
    pub fn close_idle(&self) {
        lock(&self.stock).idle.clear();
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
pub struct Loan<'a> {
    pool: &'a Pool,
    /// `None` only while it is dropped.
    connection: Option<Connection>,
}

impl Deref for Loan<'_> {
    type Target = Connection;

    fn deref(&self) -> &Connection {
        self.connection.as_ref().expect("it is there until the drop")
    }
}

impl DerefMut for Loan<'_> {
    fn deref_mut(&mut self) -> &mut Connection {
        self.connection.as_mut().expect("it is there until the drop")
    }
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        self.roll_back();
        self.pool.take_back(self.connection.take());
    }
}
