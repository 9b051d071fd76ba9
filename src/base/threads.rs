//! Two helpers for code that runs on several threads: splitting large work, and locking a mutex.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// From this many objects or entities on, work is worth a second thread.
pub const LARGE: usize = 10_000;

/// The bytes that an entity of a STEP file roughly takes. It turns a file's length into a size for [`join_if_large`].
pub const ENTITY_BYTES: usize = 64;

/// Runs both closures: side by side if `size` is [`LARGE`], and otherwise one after the other.
///
/// Only `aside` goes to rayon. So `here` may hold a lock, and small work never waits for a free thread.
pub fn join_if_large<A: Send, H>(
    size: usize,
    aside: impl FnOnce() -> A + Send,
    here: impl FnOnce() -> H,
) -> (A, H) {
    if size < LARGE {
        return (aside(), here());
    }
    let mut from_aside = None;
    let from_here = rayon::in_place_scope(|scope| {
        scope.spawn(|_| from_aside = Some(aside()));
        here()
    });
    (from_aside.expect("a scope waits for what it has spawned"), from_here)
}

/// Locks a mutex and ignores poison, since a panic in one request must not fail all later ones.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
