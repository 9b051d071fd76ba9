//! The background work of a server that shares its store with others: following their commits, exchanging sessions,
//! and removing unused contents.

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use super::Service;
use crate::base::error::{Error, Result};
use crate::base::limits::clamped_duration;
use crate::store::{LogPosition, SharedStore};

impl Service {
    /// Starts the threads that keep this process up to date, for as long as the service lives. A store that is not
    /// shared needs none.
    pub fn start_cluster_tasks(self: &Arc<Self>) -> Result<()> {
        if self.store.as_shared().is_none() {
            return Ok(());
        }
        self.spawn_periodic("follower", Duration::ZERO, |service, shared| {
            shared.sync_once(&|head| {
                service.reload_changed_records();
                service.catch_up(Some(head))
            });
            Ok(())
        })?;
        self.spawn_periodic("sessions", self.sessions.sync_interval(), |service, _| {
            service.sessions.sync()?;
            service.authenticator.throttle.sync()?;
            service.outbox.sync(service.limits())
        })?;
        self.spawn_periodic(
            "sweeper",
            clamped_duration(self.limits().unused_content_seconds) / 4,
            |service, shared| {
                shared.remove_unused_contents(&|mut hashes| {
                    service.catch_up(None)?;
                    let exported = service.outbox.contents();
                    hashes.retain(|hash| service.is_content_unused(hash) && !exported.contains(hash));
                    Ok(hashes)
                })
            },
        )
    }

    /// Waits until this server has all that any server has acknowledged. Returns `false`, and soon, if the store
    /// cannot be reached.
    pub async fn await_current(&self) -> bool {
        match self.store.as_shared() {
            Some(shared) => shared.sync_monitor().await_current().await,
            None => true,
        }
    }

    /// Applies the commits of other processes. `head` saves asking, if the newest position is known.
    pub(super) fn catch_up(&self, head: Option<LogPosition>) -> Result<()> {
        self.journal.catch_up(head, &|graph, changed| self.publish(graph, changed))
    }

    /// Reloads the users, failed logins, sessions and exports whose records have changed in a shared store.
    pub(super) fn reload_changed_records(&self) {
        for key in self.store.as_shared().into_iter().flat_map(SharedStore::take_changed_records) {
            self.authenticator.reload_record(&key);
            self.sessions.reload_record(&key);
            self.outbox.reload_record(&key);
        }
    }

    /// Starts a thread that runs `work` once in each `pause`, until the service is dropped.
    fn spawn_periodic(
        self: &Arc<Self>,
        name: &'static str,
        pause: Duration,
        work: fn(&Self, &dyn SharedStore) -> Result<()>,
    ) -> Result<()> {
        let service = Arc::downgrade(self);
        let turn = move || {
            let service = service.upgrade()?;
            let shared = service.store.as_shared()?;
            let start = Instant::now();
            // The loss of the contact is logged once, where it is noticed.
            if let (Err(error), Ok(())) = (work(&service, shared), shared.sync_monitor().check_reachable()) {
                tracing::warn!(%error, chore = name, "it will be tried again");
            }
            Some(pause.saturating_sub(start.elapsed()))
        };
        let working = thread::Builder::new().name(name.to_owned()).spawn(move || {
            while let Some(rest) = turn() {
                thread::sleep(rest);
            }
        });
        working.map(drop).map_err(Error::server)
    }
}
