//! The limit on failed logins from each address.

use std::net::{IpAddr, Ipv6Addr};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::base::clock;
use crate::base::error::{Error, Result};
use crate::base::random;
use crate::store::{RecordKey, ReplicatedEntry, ReplicatedMap, Store};

const WINDOW_SECONDS: f64 = 60.0;

#[derive(Serialize, Deserialize)]
struct FailedLogin {
    network: Option<IpAddr>,
    time: i64,
}

impl ReplicatedEntry for FailedLogin {
    const KIND: &str = "failure";
}

/// The failed logins of the last minute, on all servers that share the store.
pub struct LoginThrottle {
    per_minute: usize,
    failures: ReplicatedMap<FailedLogin>,
}

impl LoginThrottle {
    pub fn new(store: &Arc<dyn Store>, per_minute: usize) -> Self {
        Self { per_minute, failures: ReplicatedMap::new(store) }
    }

    /// Refuses a client that has failed too often, before anything is hashed for it.
    pub fn check(&self, client: Option<IpAddr>) -> Result<()> {
        self.discard_old();
        let own = network(client);
        if self.failures.read().values().filter(|failure| failure.network == own).count()
            >= self.per_minute.max(1)
        {
            let what = "too many failed logins from this address; wait a minute";
            return Err(Error::limit(what, "failed_logins_per_minute", self.per_minute));
        }
        Ok(())
    }

    pub fn note_failure(&self, client: Option<IpAddr>) -> Result<()> {
        self.failures.add(
            &random::token()?,
            FailedLogin { network: network(client), time: clock::now() },
            |_| Ok(()),
        )
    }

    /// Writes pending changes to a shared store.
    pub fn sync(&self) -> Result<()> {
        self.discard_old();
        self.failures.flush()
    }

    pub(super) fn reload_record(&self, key: &RecordKey) {
        self.failures.reload_record(key);
    }

    /// Forgets the failures outside the window. That includes those in the future, which mean that a clock was set
    /// back.
    fn discard_old(&self) {
        self.failures.remove_stale(|failure| clock::seconds_since(failure.time).abs() >= WINDOW_SECONDS);
    }
}

/// The address that failures are counted under. For IPv6 it is the /64 network, since one host can choose among all
/// of that.
fn network(client: Option<IpAddr>) -> Option<IpAddr> {
    client.map(|address| match address {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        IpAddr::V4(_) => address,
    })
}
