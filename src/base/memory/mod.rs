//! Gives the system back what a load or a login has needed, and arranges the rest for serving.

#[cfg(target_os = "linux")]
mod huge_pages;

/// Moves what the process holds to larger pages, on a thread of its own. Queries then wait less for memory.
pub fn settle() {
    #[cfg(target_os = "linux")]
    std::thread::Builder::new()
        .spawn(|| huge_pages::gather().inspect_err(|error| tracing::debug!(%error, "no huge pages")))
        .ok();
}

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
