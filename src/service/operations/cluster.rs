//! The background work of a server that shares its store with others: following their commits, exchanging sessions,
//! and removing unused contents.

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use super::Service;
use crate::base::error::{Error, Result};
use crate::base::limits::seconds;
use crate::store::{Position, Shared};

impl Service {
    /// Starts the threads that keep this process up to date, for as long as the service lives. A store that is not
    /// shared needs none.
    pub fn start_following(self: &Arc<Self>) -> Result<()> {
        if self.store.shared().is_none() {
            return Ok(());
        }
        self.repeat("follower", Duration::ZERO, |service, shared| {
            shared.follow(&|head| {
                service.learn_records();
                service.catch_up(Some(head))
            });
            Ok(())
        })?;
        self.repeat("sessions", self.sessions.pause(), |service, _| {
            service.sessions.share()?;
            service.gate.throttle.share()?;
            service.outbox.share(service.limits())
        })?;
        self.repeat("sweeper", seconds(self.limits().unused_content_seconds) / 4, |service, shared| {
            shared.sweep(&|mut hashes| {
                service.catch_up(None)?;
                let exported = service.outbox.contents();
                hashes.retain(|hash| service.is_unused(hash) && !exported.contains(hash));
                Ok(hashes)
            })
        })
    }

    /// Waits until this server has all that any server has acknowledged. Returns `false`, and soon, if the store
    /// cannot be reached.
    pub async fn await_current(&self) -> bool {
        match self.store.shared() {
            Some(shared) => shared.contact().await_current().await,
            None => true,
        }
    }

    /// Applies the commits of other processes. `head` saves asking, if the newest position is known.
    pub(super) fn catch_up(&self, head: Option<Position>) -> Result<()> {
        self.journal.catch_up(head, &|graph, changed| self.publish(graph, changed))
    }

    /// Reloads the users, failed logins, sessions and exports whose records have changed in a shared store.
    pub(super) fn learn_records(&self) {
        for key in self.store.shared().into_iter().flat_map(Shared::take_changed_records) {
            self.gate.learn(&key);
            self.sessions.learn(&key);
            self.outbox.learn(&key);
        }
    }

    /// Starts a thread that runs `work` once in each `pause`, until the service is dropped.
    fn repeat(
        self: &Arc<Self>,
        name: &'static str,
        pause: Duration,
        work: fn(&Self, &dyn Shared) -> Result<()>,
    ) -> Result<()> {
        let service = Arc::downgrade(self);
        let turn = move || {
            let service = service.upgrade()?;
            let shared = service.store.shared()?;
            let start = Instant::now();
            // The loss of the contact is logged once, where it is noticed.
            if let (Err(error), Ok(())) = (work(&service, shared), shared.contact().check()) {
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
