//! Returns freed memory to the operating system.
//!
//! The allocator keeps what an import or a password hash has freed, and would return it only in the course of later
//! requests. An idle server would seem to need far more than it does: 277 MB and not 191 MB, after the
//! benchmark's import.

/// Returns what this thread and rayon's threads have freed. Under another allocator than mimalloc, it does nothing.
pub fn release_freed() {
    release_on_this_thread();
    rayon::spawn_broadcast(|_| release_on_this_thread());
}

/// Runs work that needs much memory for a moment, such as hashing a password, and then returns that memory.
pub fn release_after<T>(work: impl FnOnce() -> T) -> T {
    let outcome = work();
    release_on_this_thread();
    outcome
}

#[allow(unsafe_code)]
fn release_on_this_thread() {
    // SAFETY: it takes no pointer, and may be called at any time from any thread.
    unsafe { libmimalloc_sys::mi_collect(true) }
}
