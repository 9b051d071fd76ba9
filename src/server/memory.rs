//! The memory budget that the bodies of all requests share (`limits.request_memory_bytes`).
//!
//! Each request has a [`Reservation`], which grows with its body. Anonymous requests, which have not shown a session
//! yet, share a quarter of the budget. When that is full the oldest are evicted, so that nobody can lock others out by
//! holding it. Authenticated requests share the rest. When that is full, the request that asks for more is refused.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use tokio::sync::Notify;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::Limits;
use crate::base::threads::lock;

/// The memory charged for one byte of a body: the byte itself, and what it is parsed into.
const COST_PER_BYTE: u64 = 5;

/// The memory charged for the buffers of a connection.
const COST_PER_REQUEST: u64 = 16 << 10;

/// The memory for requests, and who holds it.
pub struct MemoryBudget {
    total: u64,
    reserved: Mutex<Reserved>,
}

/// How much of the budget is reserved.
#[derive(Default)]
struct Reserved {
    authenticated_bytes: u64,
    anonymous_bytes: u64,
    /// The bytes of each anonymous request and the signal that evicts it, in the order of their arrival.
    anonymous: BTreeMap<u64, (u64, Arc<Notify>)>,
    arrivals: u64,
}

/// One request's share of the budget. Dropping it gives the memory back.
pub struct Reservation {
    budget: Arc<MemoryBudget>,
    /// The largest body size that it has been asked to cover.
    size: u64,
    state: ReservationState,
}

/// Which share of the budget a reservation is charged to.
enum ReservationState {
    /// Anonymous, and holding nothing yet.
    New,
    Anonymous {
        arrival: u64,
        eviction: Arc<Notify>,
    },
    Authenticated {
        bytes: u64,
    },
}

impl MemoryBudget {
    pub fn new(limits: &Limits) -> Arc<Self> {
        Arc::new(Self { total: limits.request_memory_bytes, reserved: Mutex::default() })
    }

    /// An empty reservation for a request that has shown no session yet.
    pub fn reserve(self: &Arc<Self>) -> Reservation {
        Reservation { budget: Arc::clone(self), size: 0, state: ReservationState::New }
    }

    fn busy_error(&self) -> Error {
        let limit =
            Error::limit("requests take too many bytes of memory", "request_memory_bytes", self.total);
        Error::new(ErrorKind::Busy, format_args!("the server is busy, try again later: {limit}"))
    }
}

/// The memory charged for a body of `size` bytes. It is capped at three quarters of `share`, so that the largest
/// request fits if it is alone, and still leaves room for small ones.
fn cost(size: u64, share: u64) -> u64 {
    size.saturating_mul(COST_PER_BYTE).saturating_add(COST_PER_REQUEST).min(share / 4 * 3)
}

impl Reservation {
    /// Grows to cover a body of `size` bytes. Fails if the budget is full, or if the request has been evicted.
    pub fn grow_to(&mut self, size: u64) -> Result<()> {
        self.size = self.size.max(size);
        let anonymous_share = self.budget.total / 4;
        let mut reserved = lock(&self.budget.reserved);
        if let ReservationState::New = self.state {
            let (arrival, eviction) = (reserved.arrivals, Arc::new(Notify::new()));
            reserved.arrivals += 1;
            reserved.anonymous.insert(arrival, (0, Arc::clone(&eviction)));
            self.state = ReservationState::Anonymous { arrival, eviction };
        }
        let fits = match &mut self.state {
            ReservationState::New => true,
            ReservationState::Anonymous { arrival, .. } => {
                reserved.grow_anonymous(*arrival, cost(self.size, anonymous_share), anonymous_share)
            }
            ReservationState::Authenticated { bytes } => {
                let share = self.budget.total - anonymous_share;
                let more = cost(self.size, share) - *bytes;
                let fits = more <= share - reserved.authenticated_bytes;
                if fits {
                    reserved.authenticated_bytes += more;
                    *bytes += more;
                }
                fits
            }
        };
        if fits { Ok(()) } else { Err(self.budget.busy_error()) }
    }

    /// Moves the reservation to the share of authenticated requests, where it is never evicted. Call it once the
    /// request has shown a session.
    pub fn mark_authenticated(&mut self) -> Result<()> {
        if !self.is_authenticated() {
            self.release();
            self.state = ReservationState::Authenticated { bytes: 0 };
        }
        self.grow_to(0)
    }

    pub fn is_authenticated(&self) -> bool {
        matches!(self.state, ReservationState::Authenticated { .. })
    }

    /// The signal that fires when newer requests need this memory. Whoever gets it must free the body.
    pub fn eviction_signal(&self) -> EvictionSignal {
        EvictionSignal(match &self.state {
            ReservationState::Anonymous { eviction, .. } => {
                Some((Arc::clone(eviction), Arc::clone(&self.budget)))
            }
            _ => None,
        })
    }

    pub fn release(&mut self) {
        match std::mem::replace(&mut self.state, ReservationState::New) {
            ReservationState::New => {}
            ReservationState::Anonymous { arrival, .. } => {
                let mut reserved = lock(&self.budget.reserved);
                reserved.anonymous_bytes -= reserved.anonymous.remove(&arrival).map_or(0, |(bytes, _)| bytes);
            }
            ReservationState::Authenticated { bytes } => {
                lock(&self.budget.reserved).authenticated_bytes -= bytes
            }
        }
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.release();
    }
}

/// The signal that an anonymous request has lost its [`Reservation`].
pub struct EvictionSignal(Option<(Arc<Notify>, Arc<MemoryBudget>)>);

impl EvictionSignal {
    /// Runs `work`. If the signal comes first, it drops `work` and fails with a "busy" error.
    pub async fn run_unless_evicted<T>(self, work: impl Future<Output = Result<T>>) -> Result<T> {
        let Some((signal, budget)) = self.0 else { return work.await };
        tokio::select! {
            biased;
            () = signal.notified() => Err(budget.busy_error()),
            outcome = work => outcome,
        }
    }
}

impl Reserved {
    /// Raises an anonymous request's reservation to `bytes`, and evicts the oldest until all fit in `share`. Returns
    /// whether this request has kept its reservation.
    fn grow_anonymous(&mut self, arrival: u64, bytes: u64, share: u64) -> bool {
        let Some((held, _)) = self.anonymous.get_mut(&arrival) else { return false };
        self.anonymous_bytes += bytes - std::mem::replace(held, bytes);
        while self.anonymous_bytes > share
            && let Some((_, (bytes, eviction))) = self.anonymous.pop_first()
        {
            self.anonymous_bytes -= bytes;
            eviction.notify_one();
        }
        self.anonymous.contains_key(&arrival)
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    const MIB: u64 = 1 << 20;

    fn budget() -> Arc<MemoryBudget> {
        MemoryBudget::new(&Limits { request_memory_bytes: 48 * MIB, ..Limits::default() })
    }

    fn identified(budget: &Arc<MemoryBudget>, size: u64) -> Result<Reservation> {
        let mut reservation = budget.reserve();
        reservation.mark_authenticated().and_then(|()| reservation.grow_to(size)).map(|()| reservation)
    }

    #[test]
    fn the_oldest_anonymous_request_makes_room() {
        let budget = budget();
        let _session = identified(&budget, 5 * MIB).unwrap();
        let mut requests = [(); 3].map(|()| budget.reserve());
        requests.iter_mut().for_each(|request| request.grow_to(MIB).unwrap());
        let is_evicted = |request: &Reservation| {
            request
                .eviction_signal()
                .run_unless_evicted(std::future::pending::<Result<()>>())
                .now_or_never()
                .is_some()
        };
        assert_eq!(requests.each_ref().map(is_evicted), [true, false, false]);
        assert_eq!(requests[0].grow_to(1).unwrap_err().kind(), &ErrorKind::Busy);
        drop(requests);
        assert_eq!(lock(&budget.reserved).anonymous_bytes, 0);
    }

    #[test]
    fn a_request_of_any_size_fits_alone_and_leaves_room_for_small_ones() {
        let budget = budget();
        let huge = identified(&budget, u64::MAX).unwrap();
        let small = identified(&budget, MIB).unwrap();
        assert_eq!(identified(&budget, MIB).err().unwrap().kind(), &ErrorKind::Busy);
        drop((huge, small));
        assert_eq!(lock(&budget.reserved).authenticated_bytes, 0);
    }
}
