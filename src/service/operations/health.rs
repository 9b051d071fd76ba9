//! The health of the store, for monitoring. Asking never waits for a disk or a database.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::thread;
use std::time::Duration;

use super::Service;
use crate::store::Store;

/// The least time between two measurements of the store's size.
const MIN_MEASURE_INTERVAL: Duration = Duration::from_secs(1);

/// The state of the store, as this server knows it.
pub struct Health {
    pub is_reachable: bool,
    /// The size of the store. It is measured in the background, so this is the result of an earlier call.
    pub bytes: u64,
    pub objects: usize,
    /// How long ago this server last knew that it had every commit. Zero while it does.
    pub lag: Duration,
}

/// The last measured size of the store.
#[derive(Default)]
pub(super) struct StoreSize {
    bytes: AtomicU64,
    is_being_measured: AtomicBool,
}

impl StoreSize {
    pub fn measure(&self, store: &dyn Store) {
        match store.size() {
            Ok(bytes) => self.bytes.store(bytes, Ordering::Relaxed),
            Err(error) => tracing::debug!(%error, "cannot measure the store"),
        }
    }
}

impl Service {
    pub fn health(&self) -> Health {
        let bytes = self.size.bytes.load(Ordering::Relaxed);
        if !self.size.is_being_measured.swap(true, Ordering::Relaxed) {
            let (size, store) = (Arc::clone(&self.size), Arc::clone(&self.store));
            let measuring = thread::Builder::new().spawn(move || {
                size.measure(&*store);
                drop(store);
                thread::sleep(MIN_MEASURE_INTERVAL);
                size.is_being_measured.store(false, Ordering::Relaxed);
            });
            if measuring.is_err() {
                self.size.is_being_measured.store(false, Ordering::Relaxed);
            }
        }
        let is_reachable =
            self.store.as_shared().is_none_or(|shared| shared.sync_monitor().check_reachable().is_ok());
        Health { is_reachable, bytes, objects: self.snapshot.load().graph.len(), lag: self.lag() }
    }

    /// See [`Health::lag`].
    pub fn lag(&self) -> Duration {
        self.store.as_shared().map_or(Duration::ZERO, |shared| shared.sync_monitor().lag())
    }
}
