//! Graceful shutdown: first `/readyz` fails, then the port closes, then the open requests finish.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use actix_web::dev::Server;

use crate::base::limits::clamped_duration;
use crate::service::settings::ServerSettings;

/// The timing of a shutdown, and whether one has begun.
pub struct Shutdown {
    has_begun: AtomicBool,
    /// How long the port stays open after the signal, so that a load balancer can notice.
    drain: Duration,
    /// How long open requests may take after the port has closed.
    grace: Duration,
}

impl Shutdown {
    pub fn new(settings: &ServerSettings) -> Self {
        // A negative setting counts as zero: no wait.
        let wait = |setting: f64| clamped_duration(setting.max(0.0));
        let (drain, grace) = (wait(settings.drain_seconds), wait(settings.shutdown_seconds));
        Self { has_begun: false.into(), drain, grace }
    }

    pub fn has_begun(&self) -> bool {
        self.has_begun.load(Ordering::Relaxed)
    }

    /// Runs `server` until it has stopped. Its own signal handling and shutdown timeout must be turned off.
    pub async fn run(&self, server: Server, mut signals: Signals) -> io::Result<()> {
        let handle = server.handle();
        let steps = async {
            tokio::time::sleep(self.drain).await;
            // The call itself starts the stop, so its future is not needed. `server` ends when the stop is done.
            drop(handle.stop(true));
            tokio::time::sleep(self.grace).await;
        };
        let cutoff = async {
            signals.next().await;
            self.has_begun.store(true, Ordering::Relaxed);
            tokio::select! {
                () = steps => "server.shutdown_seconds have passed",
                () = signals.next() => "a second signal has come",
            }
        };
        tokio::select! {
            outcome = server => outcome,
            cause = cutoff => {
                tracing::warn!("requests that are still open are cut off: {cause}");
                Ok(())
            }
        }
    }
}

/// SIGTERM and SIGINT. They are caught from the moment that this is made.
#[cfg(unix)]
pub struct Signals([tokio::signal::unix::Signal; 2]);

#[cfg(unix)]
impl Signals {
    pub fn catch() -> io::Result<Self> {
        use tokio::signal::unix::{SignalKind, signal};
        Ok(Self([signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?]))
    }

    async fn next(&mut self) {
        let [terminate, interrupt] = &mut self.0;
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    }
}

#[cfg(windows)]
pub struct Signals(tokio::signal::windows::CtrlC);

#[cfg(windows)]
impl Signals {
    pub fn catch() -> io::Result<Self> {
        tokio::signal::windows::ctrl_c().map(Self)
    }

    async fn next(&mut self) {
        self.0.recv().await;
    }
}
