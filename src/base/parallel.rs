//! Work on more than one thread.

use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::thread::{self, Scope, ScopedJoinHandle};
use std::{io, panic};

/// From this many objects or entities on, work is worth a second thread.
pub const LARGE: usize = 10_000;

/// What an entity of a file roughly takes.
pub const ENTITY_BYTES: usize = 64;

/// The core that a thread was on.
#[derive(Clone, Copy)]
pub struct Core(#[cfg(target_os = "linux")] usize);

#[cfg(target_os = "linux")]
impl Core {
    pub fn current() -> Self {
        Self(rustix::thread::sched_getcpu())
    }

    /// Moves this thread to another core, if it is on that one. Linux may put a helper on the core of the
    /// thread that it is to help, and part them only milliseconds later.
    pub fn leave(self) {
        use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};
        if Self::current().0 == self.0
            && self.0 < CpuSet::MAX_CPU
            && let Ok(allowed) = sched_getaffinity(None)
        {
            let mut others = allowed;
            others.unset(self.0);
            // It fails if there is no other.
            sched_setaffinity(None, &others).and_then(|()| sched_setaffinity(None, &allowed)).ok();
        }
    }
}

#[cfg(not(target_os = "linux"))]
impl Core {
    pub fn current() -> Self {
        Self()
    }

    pub fn leave(self) {}
}

/// Starts a thread that works beside this one.
fn start_helper<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> io::Result<ScopedJoinHandle<'scope, T>> {
    let core = Core::current();
    let helper = thread::Builder::new().spawn_scoped(scope, move || {
        core.leave();
        work()
    });
    // On this core, it would wait for the end of this thread's turn before it could leave.
    thread::yield_now();
    helper
}

/// Runs `aside` on a thread of its own, if the work has a large `size`.
pub fn both<A: Send, H>(size: usize, aside: impl FnOnce() -> A + Send, here: impl FnOnce() -> H) -> (A, H) {
    if size < LARGE { (aside(), here()) } else { side_by_side(aside, here) }
}

/// Runs `aside` on a thread of its own, if the system gives one.
pub fn side_by_side<A: Send, H>(aside: impl FnOnce() -> A + Send, here: impl FnOnce() -> H) -> (A, H) {
    let (waiting, mut done) = (Mutex::new(Some(aside)), None);
    let run = || lock(&waiting).take().map(|work| work());
    let own = thread::scope(|scope| {
        let helper = start_helper(scope, run);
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
        let mut maker = start_helper(scope, make).ok();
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
