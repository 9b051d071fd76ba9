//! Gives the system back what a load or a login has needed and serving does not.

/// The allocator of `plm` would do so only in the course of later requests. Under any other, this does nothing.
#[allow(unsafe_code)]
pub fn give_back() {
    // SAFETY: it takes no pointer, and may be called at any time from any thread.
    unsafe { libmimalloc_sys::mi_collect(true) }
}

/// Runs work that needs much memory for a moment, such as hashing a password.
pub fn briefly<T>(work: impl FnOnce() -> T) -> T {
    let outcome = work();
    give_back();
    outcome
}
