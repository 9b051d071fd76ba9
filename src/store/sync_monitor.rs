//! The monitor that keeps this process in sync with a shared store, and knows whether that store is reachable.
//!
//! One thread runs *rounds*: it asks the store for its newest position, and catches up. A request waits for the next
//! round that begins after it arrived, so it sees every commit that was acknowledged before. All waiting requests share
//! one round.

use std::sync::{Condvar, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use tokio::sync::oneshot;

use super::{LogPosition, lock};
use crate::base::error::{Error, Result};

/// The longest time between two rounds.
const POLL_INTERVAL: Duration = Duration::from_secs(1);
/// The time between two attempts to reach a store that does not answer.
const RETRY_PAUSE: Duration = Duration::from_millis(100);
/// After an outage, changes wait this long, so that the other servers have reconnected before the first one is made.
const WRITE_DELAY_AFTER_OUTAGE: Duration = Duration::from_secs(1);

/// Tracks whether a shared store is reachable and whether this process has caught up with it.
pub struct SyncMonitor {
    state: Mutex<SyncState>,
    wakeup: Condvar,
}

struct SyncState {
    /// The requests that wait for the next round.
    waiting: Vec<oneshot::Sender<()>>,
    /// Whether the next round should begin at once.
    is_due: bool,
    /// Why the last round failed.
    failure: Option<RoundFailure>,
    /// Whether a round is catching up.
    is_catching_up: bool,
    /// When the last round that succeeded began.
    last_synced_at: Instant,
    /// When the last outage ended.
    reconnected_at: Option<Instant>,
}

/// The cause of a failed round.
struct RoundFailure {
    error: Error,
    /// Whether the store answered, and only catching up failed.
    has_answered: bool,
}

impl SyncMonitor {
    pub(super) fn new() -> Self {
        let state = SyncState {
            waiting: Vec::new(),
            is_due: true,
            failure: None,
            is_catching_up: false,
            last_synced_at: Instant::now(),
            reconnected_at: None,
        };
        Self { state: Mutex::new(state), wakeup: Condvar::new() }
    }

    /// Waits until this process has every commit that was acknowledged before the call. Returns `false` if that cannot
    /// be confirmed, as during an outage.
    pub async fn await_current(&self) -> bool {
        let (done, waiting) = oneshot::channel();
        {
            let mut state = lock(&self.state);
            // After a failed round, wait only if the store is back and this process is catching up, and catching up is
            // not what failed.
            if state.failure.as_ref().is_some_and(|failure| failure.has_answered || !state.is_catching_up) {
                return false;
            }
            state.waiting.push(done);
        }
        self.wakeup.notify_one();
        waiting.await.is_ok()
    }

    /// Fails with the last round's error, if it had one.
    pub fn check_reachable(&self) -> Result<()> {
        lock(&self.state).failure.as_ref().map_or(Ok(()), |failure| Err(failure.error.clone()))
    }

    /// How long ago this process was last known to be up to date. Zero unless it is catching up or a round has failed.
    pub fn lag(&self) -> Duration {
        let state = lock(&self.state);
        if state.failure.is_some() || state.is_catching_up {
            state.last_synced_at.elapsed()
        } else {
            Duration::ZERO
        }
    }

    /// Fails during an outage, and sleeps if one has only just ended. Call it before work that may change the store.
    pub(super) fn wait_until_writable(&self) -> Result<()> {
        self.check_reachable()?;
        let regained = lock(&self.state).reconnected_at;
        thread::sleep(
            regained.map_or(Duration::ZERO, |time| WRITE_DELAY_AFTER_OUTAGE.saturating_sub(time.elapsed())),
        );
        Ok(())
    }

    /// Makes the next round begin at once.
    pub(super) fn wake(&self) {
        lock(&self.state).is_due = true;
        self.wakeup.notify_one();
    }

    /// Waits until a round is due, and runs it: `ask` gets the newest position, and `catch_up` moves to it.
    ///
    /// A first failure that comes sooner than `timeout` may be due to one broken connection, so it is retried once.
    pub(super) fn run_round(
        &self,
        timeout: Duration,
        ask: impl Fn() -> Result<LogPosition>,
        catch_up: &dyn Fn(LogPosition) -> Result<()>,
    ) {
        let (waiting, has_failed) = self.wait_for_next_round();
        let start = Instant::now();
        let attempt = || {
            let head = ask().map_err(|error| RoundFailure { error, has_answered: false })?;
            lock(&self.state).is_catching_up = true;
            catch_up(head).map_err(|error| RoundFailure { error, has_answered: true })
        };
        let outcome = attempt().or_else(|failure| {
            if has_failed || start.elapsed() >= timeout { Err(failure) } else { attempt() }
        });

        let mut state = lock(&self.state);
        state.is_catching_up = false;
        match outcome {
            Ok(()) => {
                state.last_synced_at = start;
                if state.failure.take().is_some() {
                    state.reconnected_at = Some(Instant::now());
                    tracing::info!("the store answers again, and this server has caught up");
                }
                drop(state);
                waiting.into_iter().for_each(|done| done.send(()).unwrap_or_default());
            }
            Err(failure) => {
                if !has_failed {
                    tracing::error!(error = %failure.error, "lost the store; reads go on from memory");
                }
                state.failure = Some(failure);
                state.waiting.clear();
            }
        }
    }

    /// Blocks until a round is due. Returns the requests that wait for it, and whether the last round failed.
    fn wait_for_next_round(&self) -> (Vec<oneshot::Sender<()>>, bool) {
        let has_answered = lock(&self.state).failure.as_ref().map(|failure| failure.has_answered);
        if let Some(has_answered) = has_answered {
            thread::sleep(if has_answered { POLL_INTERVAL } else { RETRY_PAUSE });
        }
        let is_quiet =
            |state: &mut SyncState| !state.is_due && state.waiting.is_empty() && state.failure.is_none();
        let waited = self.wakeup.wait_timeout_while(lock(&self.state), POLL_INTERVAL, is_quiet);
        let (mut state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        state.is_due = false;
        (std::mem::take(&mut state.waiting), has_answered.is_some())
    }
}
