//! Bounds the failed logins of each address.

use std::collections::VecDeque;
use std::net::{IpAddr, Ipv6Addr};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use foldhash::HashMap;

use crate::error::{Error, Result};

const WINDOW: Duration = Duration::from_secs(60);

pub struct Throttle {
    per_minute: usize,
    failures: Mutex<HashMap<Option<IpAddr>, VecDeque<Instant>>>,
}

impl Throttle {
    pub fn new(per_minute: usize) -> Self {
        Self { per_minute, failures: Mutex::default() }
    }

    /// Refuses a client that has failed too often, before anything is hashed for it.
    pub fn admit(&self, client: Option<IpAddr>) -> Result<()> {
        let mut failures = self.lock();
        failures.retain(|_, times| {
            times.retain(|time| time.elapsed() < WINDOW);
            !times.is_empty()
        });
        if failures.get(&network(client)).is_some_and(|times| times.len() >= self.per_minute) {
            let what = "too many failed logins from this address; wait a minute";
            return Err(Error::limit(what, "failed_logins_per_minute", self.per_minute));
        }
        Ok(())
    }

    pub fn note_failure(&self, client: Option<IpAddr>) {
        self.lock().entry(network(client)).or_default().push_back(Instant::now());
    }

    fn lock(&self) -> MutexGuard<'_, HashMap<Option<IpAddr>, VecDeque<Instant>>> {
        self.failures.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// One IPv6 host can choose among a whole /64.
fn network(client: Option<IpAddr>) -> Option<IpAddr> {
    client.map(|address| match address {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        IpAddr::V4(_) => address,
    })
}
