//! A counter of the objects, claims, fields and index entries that a thread visits, for tests of cost.
//!
//! Tests of a query can count the steps of its budget, but a commit has no budget. Outside tests, counting compiles
//! to nothing.

#[cfg(test)]
thread_local! {
    static STEPS: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

#[cfg(test)]
pub fn count(steps: usize) {
    STEPS.set(STEPS.get() + steps);
}

#[cfg(not(test))]
#[inline]
pub fn count(_steps: usize) {}

/// The steps that `work` takes on this thread.
#[cfg(test)]
pub fn steps_of(work: impl FnOnce()) -> usize {
    let before = STEPS.get();
    work();
    STEPS.get() - before
}
