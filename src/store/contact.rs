//! Whether a shared store answers, and whether this process has all that is in it.
//!
//! One thread asks for the newest position and catches up, round after round. A request waits for the
//! next round that begins after it came, so it sees whatever was acknowledged before. All requests that
//! wait share one round.

use std::sync::{Condvar, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use tokio::sync::oneshot;

use super::{Position, lock};
use crate::base::error::{Error, Result};

/// The longest time between two rounds.
const PULSE: Duration = Duration::from_secs(1);
/// The time between two attempts to regain the contact.
const RETRY_PAUSE: Duration = Duration::from_millis(100);
/// After an outage, changes wait this long, so that the other servers are back before the first one.
const HEAD_START: Duration = Duration::from_secs(1);

pub struct Contact {
    state: Mutex<State>,
    woken: Condvar,
}

struct State {
    waiting: Vec<oneshot::Sender<()>>,
    is_due: bool,
    /// Why the last round failed.
    failure: Option<Failure>,
    /// Whether a round is catching up.
    is_behind: bool,
    /// When the last round that succeeded began.
    confirmed: Instant,
    regained: Option<Instant>,
}

struct Failure {
    error: Error,
    /// Whether the store answered, and only catching up failed.
    has_answered: bool,
}

impl Contact {
    pub(super) fn new() -> Self {
        let state = State {
            waiting: Vec::new(),
            is_due: true,
            failure: None,
            is_behind: false,
            confirmed: Instant::now(),
            regained: None,
        };
        Self { state: Mutex::new(state), woken: Condvar::new() }
    }

    /// Returns once this process has all that was acknowledged before the call, or `false` if it cannot know.
    pub async fn await_current(&self) -> bool {
        let (done, waiting) = oneshot::channel();
        {
            let mut state = lock(&self.state);
            // Once the store is back, it is worth waiting for the catching up, unless that is what fails.
            if state.failure.as_ref().is_some_and(|failure| failure.has_answered || !state.is_behind) {
                return false;
            }
            state.waiting.push(done);
        }
        self.woken.notify_one();
        waiting.await.is_ok()
    }

    /// The reason why the contact is lost, if it is.
    pub fn check(&self) -> Result<()> {
        lock(&self.state).failure.as_ref().map_or(Ok(()), |failure| Err(failure.error.clone()))
    }

    /// How long ago this process last knew that it had all. Zero while it does.
    pub fn lag(&self) -> Duration {
        let state = lock(&self.state);
        if state.failure.is_some() || state.is_behind { state.confirmed.elapsed() } else { Duration::ZERO }
    }

    /// Call it before work that may change the store.
    pub(super) fn admit(&self) -> Result<()> {
        self.check()?;
        let regained = lock(&self.state).regained;
        thread::sleep(regained.map_or(Duration::ZERO, |time| HEAD_START.saturating_sub(time.elapsed())));
        Ok(())
    }

    /// Has the next round begin at once.
    pub(super) fn wake(&self) {
        lock(&self.state).is_due = true;
        self.woken.notify_one();
    }

    /// A failure that takes less than `patience` may be that of one connection, so it gets a second try.
    pub(super) fn round(
        &self,
        patience: Duration,
        ask: impl Fn() -> Result<Position>,
        catch_up: &dyn Fn(Position) -> Result<()>,
    ) {
        let (waiting, has_failed) = self.await_reason();
        let start = Instant::now();
        let attempt = || {
            let head = ask().map_err(|error| Failure { error, has_answered: false })?;
            lock(&self.state).is_behind = true;
            catch_up(head).map_err(|error| Failure { error, has_answered: true })
        };
        let outcome = attempt().or_else(|failure| {
            if has_failed || start.elapsed() >= patience { Err(failure) } else { attempt() }
        });

        let mut state = lock(&self.state);
        state.is_behind = false;
        match outcome {
            Ok(()) => {
                state.confirmed = start;
                if state.failure.take().is_some() {
                    state.regained = Some(Instant::now());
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

    /// Returns who waits for this round, and whether the last one failed.
    fn await_reason(&self) -> (Vec<oneshot::Sender<()>>, bool) {
        let has_answered = lock(&self.state).failure.as_ref().map(|failure| failure.has_answered);
        if let Some(has_answered) = has_answered {
            thread::sleep(if has_answered { PULSE } else { RETRY_PAUSE });
        }
        let is_quiet =
            |state: &mut State| !state.is_due && state.waiting.is_empty() && state.failure.is_none();
        let waited = self.woken.wait_timeout_while(lock(&self.state), PULSE, is_quiet);
        let (mut state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        state.is_due = false;
        (std::mem::take(&mut state.waiting), has_answered.is_some())
    }
}
