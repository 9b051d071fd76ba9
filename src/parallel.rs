//! Work on more than one thread.

use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::{panic, thread};

/// From this many objects or entities on, work is worth a second thread.
pub const LARGE: usize = 10_000;

/// Runs `aside` on a thread of its own, or after `here` if the system gives none.
pub fn both<A: Send, H>(aside: impl FnOnce() -> A + Send, here: impl FnOnce() -> H) -> (A, H) {
    let (waiting, mut done) = (Mutex::new(Some(aside)), None);
    let run = || lock(&waiting).take().map(|work| work());
    let own = thread::scope(|scope| {
        let helper = thread::Builder::new().spawn_scoped(scope, run);
        let own = here();
        done = match helper {
            Ok(helper) => helper.join().unwrap_or_else(|cause| panic::resume_unwind(cause)),
            Err(_) => run(),
        };
        own
    });
    (done.expect("the work is taken once, and by the one that is asked"), own)
}

/// Like [`both`] if `is_large`.
pub fn both_if<A: Send, H>(
    is_large: bool,
    aside: impl FnOnce() -> A + Send,
    here: impl FnOnce() -> H,
) -> (A, H) {
    if is_large { both(aside, here) } else { (aside(), here()) }
}

/// Lets `consume` work on the items while the next ones are made, if `is_large`.
pub fn ahead_if<T: Send, R>(
    is_large: bool,
    mut items: impl Iterator<Item = T> + Send,
    consume: impl FnOnce(&mut dyn Iterator<Item = T>) -> R,
) -> R {
    const WAITING: usize = 4;
    if !is_large {
        return consume(&mut items);
    }
    let items = Mutex::new(items);
    let next = || lock(&items).next();
    thread::scope(|scope| {
        let (sender, receiver) = mpsc::sync_channel(WAITING);
        let make = move || std::iter::from_fn(next).try_for_each(|item| sender.send(item).ok());
        // The end of the channel is the end of the items only if their maker has not failed.
        let mut maker = thread::Builder::new().spawn_scoped(scope, make).ok();
        let rest = std::iter::from_fn(|| {
            maker.take().map(|maker| maker.join().unwrap_or_else(|cause| panic::resume_unwind(cause)));
            next()
        });
        consume(&mut receiver.into_iter().chain(rest))
    })
}

/// A panic of one request must not fail all later ones, so poison is ignored.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
