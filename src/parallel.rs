//! Work on more than one thread.

use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::{panic, thread};

/// From this many objects or entities on, work is worth a second thread.
pub const LARGE: usize = 10_000;

/// Runs `aside` on a thread of its own, if the work has a large `size` and the system gives one.
pub fn both<A: Send, H>(size: usize, aside: impl FnOnce() -> A + Send, here: impl FnOnce() -> H) -> (A, H) {
    if size < LARGE {
        return (aside(), here());
    }
    let (waiting, mut done) = (Mutex::new(Some(aside)), None);
    let run = || lock(&waiting).take().map(|work| work());
    let own = thread::scope(|scope| {
        let helper = thread::Builder::new().spawn_scoped(scope, run);
        // It may have been put on this core, and would then wait for the end of this thread's turn.
        thread::yield_now();
        let own = here();
        done = match helper {
            Ok(helper) => helper.join().unwrap_or_else(|cause| panic::resume_unwind(cause)),
            Err(_) => run(),
        };
        own
    });
    (done.expect("the work is taken once, and by the one that is asked"), own)
}

/// Lets `consume` work on the items while the next ones are made, if the work has a large `size`.
pub fn ahead<T: Send, R>(
    size: usize,
    mut items: impl Iterator<Item = T> + Send,
    consume: impl FnOnce(&mut dyn Iterator<Item = T>) -> R,
) -> R {
    const WAITING: usize = 4;
    if size < LARGE {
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
