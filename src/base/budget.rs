//! The budget of a query: a step counter that enforces its time limit.
//!
//! A query runs as a plain function call, so nothing can interrupt it from outside. Instead its loops call
//! [`Budget::spend`], which returns an error once the time is up.

use std::cell::Cell;
use std::time::{Duration, Instant};

use crate::base::error::{Error, Result};
use crate::base::limits::Limits;

/// The number of steps between two checks of the clock.
const CHECK_INTERVAL: u64 = 4096;

/// The most steps that a light query may take.
const MAX_LIGHT_STEPS: u64 = 5 * CHECK_INTERVAL;

/// The time and work that one query may use. Every loop whose length depends on the data or on the request must spend
/// from it.
pub struct Budget {
    started: Instant,
    seconds: f64,
    spent: Cell<u64>,
    /// The value of `spent` at which [`Self::check`] runs next.
    next_check: Cell<u64>,
    is_light: bool,
    /// The most rows that a result may have.
    pub expanded_rows: u64,
}

impl Budget {
    pub fn new(limits: &Limits) -> Self {
        Self {
            started: Instant::now(),
            seconds: limits.query_seconds,
            spent: Cell::new(0),
            next_check: Cell::new(CHECK_INTERVAL),
            is_light: false,
            expanded_rows: limits.expanded_rows,
        }
    }

    /// Makes a budget that also has a small limit on steps. A query that exceeds it is heavy, and the caller runs it
    /// again in the queue for heavy work.
    pub fn light(limits: &Limits) -> Self {
        Self { is_light: true, ..Self::new(limits) }
    }

    /// Makes a budget with no time limit, for the checks of rights in a commit. A commit is not a query: a large
    /// import must not fail at its end because it took longer than `query_seconds`.
    pub fn for_commit(limits: &Limits) -> Self {
        Self { seconds: f64::INFINITY, ..Self::new(limits) }
    }

    /// Makes a budget with the same deadline for a second thread. Returns `None` for a light query.
    pub fn for_helper(&self) -> Option<Self> {
        (!self.is_light).then(|| Self { spent: Cell::new(0), next_check: Cell::new(CHECK_INTERVAL), ..*self })
    }

    /// Spends the steps that were counted by a budget from [`Self::for_helper`].
    pub fn spend_helper_steps(&self, helper: Self) -> Result<()> {
        self.spend(helper.spent.get() as usize)
    }

    /// Whether a [`Self::light`] budget ran out of steps.
    pub fn exceeds_light_limit(&self) -> bool {
        self.is_light && self.spent.get() > MAX_LIGHT_STEPS
    }

    /// Fails if the budget is light. Call it before long work that cannot stop halfway.
    pub fn require_heavy(&self) -> Result<()> {
        self.spend(MAX_LIGHT_STEPS as usize + 1)
    }

    /// Fails if a result has too many rows. An expanded structure can be far larger than the stored data.
    pub fn check_rows(&self, rows: usize) -> Result<()> {
        if rows as u64 > self.expanded_rows {
            return Err(Error::limit("the result has too many rows", "expanded_rows", self.expanded_rows));
        }
        Ok(())
    }

    #[cfg(test)]
    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    /// Pays for `steps` small pieces of work, each about as costly as visiting one object.
    #[inline]
    pub fn spend(&self, steps: usize) -> Result<()> {
        let spent = self.spent.get().saturating_add(steps as u64);
        self.spent.set(spent);
        if spent < self.next_check.get() { Ok(()) } else { self.check() }
    }

    #[cold]
    fn check(&self) -> Result<()> {
        if self.exceeds_light_limit() {
            return Err(Error::server("the query is not a light one"));
        }
        let next = self.spent.get().saturating_add(CHECK_INTERVAL);
        self.next_check.set(if self.is_light { next.min(MAX_LIGHT_STEPS + 1) } else { next });
        if !self.is_light {
            // On a busy machine, let light requests run before this thread's time slice ends.
            std::thread::yield_now();
        }
        let allowed = Duration::try_from_secs_f64(self.seconds).unwrap_or(Duration::MAX);
        if self.started.elapsed() > allowed {
            return Err(Error::limit("the query takes too many seconds", "query_seconds", self.seconds));
        }
        Ok(())
    }

    /// Whether `test` holds for one of the items. Pays a step for each that it tries.
    #[inline]
    pub fn any<T>(
        &self,
        items: impl IntoIterator<Item = T>,
        mut test: impl FnMut(T) -> Result<bool>,
    ) -> Result<bool> {
        for item in items {
            self.spend(1)?;
            if test(item)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
