//! A bounded queue for blocking work: a few jobs run, some wait, and the rest are refused at once.
//!
//! The server has one for each kind of work, so that one kind cannot starve another. Most callers use [`Queue::run`].

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::base::error::{Error, Result};
use crate::base::limits::{Limits, clamped_duration};
use crate::base::request_id;

/// A limit on how many jobs of one kind run at a time, how many wait, and for how long.
pub struct Queue {
    running: Arc<Semaphore>,
    waiting: Semaphore,
    max_waiting: usize,
    max_wait: Duration,
}

/// The right to run one job. Dropping it lets the next job start.
pub type QueuePermit = OwnedSemaphorePermit;

impl Queue {
    pub fn new(max_running: usize, limits: &Limits) -> Self {
        let length = limits.queued_requests.min(Semaphore::MAX_PERMITS);
        Self {
            running: Arc::new(Semaphore::new(max_running)),
            waiting: Semaphore::new(length),
            max_waiting: length,
            max_wait: clamped_duration(limits.queue_seconds),
        }
    }

    /// Waits for a permit. Fails if the queue is full, or if the wait exceeds `limits.queue_seconds`.
    pub async fn acquire(&self) -> Result<QueuePermit> {
        if let Ok(permit) = self.running.clone().try_acquire_owned() {
            return Ok(permit);
        }
        let busy = |limit| {
            Error::server_with_public_message(format_args!("the server is busy, try again later: {limit}"))
        };
        let _place = (self.waiting.try_acquire())
            .map_err(|_| busy(Error::limit("too many requests wait", "queued_requests", self.max_waiting)))?;
        let permit = tokio::time::timeout(self.max_wait, self.running.clone().acquire_owned()).await;
        let waited = self.max_wait.as_secs_f64();
        permit
            .map_err(|_| busy(Error::limit("the request waits too many seconds", "queue_seconds", waited)))?
            .map_err(Error::server)
    }

    /// Waits for a permit, and runs `work` on the blocking pool. The permit is held until `work` ends, even if the
    /// client goes away.
    pub async fn run<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
        let permit = self.acquire().await?;
        let working = tokio::task::spawn_blocking(request_id::propagate(move || {
            let _permit = permit;
            work()
        }));
        working.await.map_err(|_| Error::server_with_public_message("the request failed inside the server"))
    }
}

#[cfg(test)]
mod tests {
    use std::pin::pin;

    use futures_util::FutureExt;

    use super::*;

    #[tokio::test]
    async fn one_runs_one_waits_and_the_next_is_refused() {
        let queue = Queue::new(1, &Limits { queued_requests: 1, ..Limits::default() });
        let first = queue.acquire().await.unwrap();
        let mut second = pin!(queue.acquire());
        assert!(second.as_mut().now_or_never().is_none());

        let refusal = queue.acquire().await.unwrap_err().to_string();
        assert!(refusal.contains("busy") && refusal.contains("limits.queued_requests"), "{refusal}");

        drop(first);
        drop(second.await.unwrap());
        assert_eq!(queue.run(|| 7).await.unwrap(), 7);
    }

    #[tokio::test]
    async fn nobody_waits_for_ever() {
        let queue = Queue::new(1, &Limits { queue_seconds: 0.01, ..Limits::default() });
        let _first = queue.acquire().await.unwrap();
        assert!(queue.acquire().await.unwrap_err().to_string().contains("limits.queue_seconds"));
    }

    #[tokio::test]
    async fn a_panic_is_an_error_and_gives_its_turn_back() {
        let queue = Queue::new(1, &Limits { queued_requests: 0, ..Limits::default() });
        assert!(queue.run(|| panic!("a bug")).await.is_err());
        assert_eq!(queue.run(|| 7).await.unwrap(), 7);
    }
}
