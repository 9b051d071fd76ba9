//! Ends a query that runs too long.

use std::cell::Cell;
use std::time::{Duration, Instant};

use crate::base::error::{Error, Result};
use crate::base::limits::Limits;

/// Steps between two looks at the clock.
const STRIDE: u64 = 4096;

const LIGHT_STEPS: u64 = 5 * STRIDE;

/// Every loop whose length depends on the data or the request pays into a budget.
pub struct Budget {
    started: Instant,
    seconds: f64,
    spent: Cell<u64>,
    /// From how many steps on [`Self::check`] is due.
    next_check: Cell<u64>,
    is_light: bool,
    pub expanded_rows: u64,
}

impl Budget {
    pub fn new(limits: &Limits) -> Self {
        Self {
            started: Instant::now(),
            seconds: limits.query_seconds,
            spent: Cell::new(0),
            next_check: Cell::new(STRIDE),
            is_light: false,
            expanded_rows: limits.expanded_rows,
        }
    }

    /// A budget that only a light query stays within. One that overruns it is run again among the heavy ones.
    pub fn light(limits: &Limits) -> Self {
        Self { is_light: true, ..Self::new(limits) }
    }

    /// A budget for a second thread, which ends at the same time. A light query gets none.
    pub fn for_helper(&self) -> Option<Self> {
        (!self.is_light).then(|| Self { spent: Cell::new(0), next_check: Cell::new(STRIDE), ..*self })
    }

    /// Pays for what a helper has done.
    pub fn settle(&self, helper: Self) -> Result<()> {
        self.spend(helper.spent.get() as usize)
    }

    /// Whether a [`Self::light`] budget ran out of steps.
    pub fn is_overrun(&self) -> bool {
        self.is_light && self.spent.get() > LIGHT_STEPS
    }

    /// Overruns a light budget, before work that cannot stop halfway.
    pub fn require_heavy(&self) -> Result<()> {
        self.spend(LIGHT_STEPS as usize + 1)
    }

    /// Bounds a result that can be far larger than the data.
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
    pub fn spend(&self, steps: usize) -> Result<()> {
        let spent = self.spent.get().saturating_add(steps as u64);
        self.spent.set(spent);
        if spent < self.next_check.get() { Ok(()) } else { self.check() }
    }

    #[cold]
    fn check(&self) -> Result<()> {
        if self.is_overrun() {
            return Err(Error::server("the query is not a light one"));
        }
        let next = self.spent.get().saturating_add(STRIDE);
        self.next_check.set(if self.is_light { next.min(LIGHT_STEPS + 1) } else { next });
        if !self.is_light {
            // On a busy machine, a worker with light requests need not wait for this thread's turn to end.
            std::thread::yield_now();
        }
        let allowed = Duration::try_from_secs_f64(self.seconds).unwrap_or(Duration::MAX);
        if self.started.elapsed() > allowed {
            return Err(Error::limit("the query takes too many seconds", "query_seconds", self.seconds));
        }
        Ok(())
    }

    /// Whether `test` holds for one of the items. Pays a step for each that it tries.
    // Unoptimized, inlining only widens the frames of recursive callers.
    #[cfg_attr(not(debug_assertions), inline(always))]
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
