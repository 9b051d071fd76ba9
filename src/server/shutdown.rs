//! Stops in steps: `/readyz` turns, then the port closes, then the open requests finish.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use actix_web::dev::Server;

use crate::base::limits::seconds;
use crate::service::settings::ServerSettings;

pub struct Shutdown {
    has_begun: AtomicBool,
    drain: Duration,
    grace: Duration,
}

impl Shutdown {
    pub fn new(settings: &ServerSettings) -> Self {
        // Zero is no wait, and so is less.
        let wait = |setting: f64| seconds(setting.max(0.0));
        let (drain, grace) = (wait(settings.drain_seconds), wait(settings.shutdown_seconds));
        Self { has_begun: false.into(), drain, grace }
    }

    pub fn has_begun(&self) -> bool {
        self.has_begun.load(Ordering::Relaxed)
    }

    /// Runs a server that handles no signals and has no timeout of its own, until it has stopped.
    pub async fn run(&self, server: Server, mut signals: Signals) -> io::Result<()> {
        let handle = server.handle();
        let steps = async {
            tokio::time::sleep(self.drain).await;
            // The call gives the order. The server's own end tells that it has been carried out.
            drop(handle.stop(true));
            tokio::time::sleep(self.grace).await;
        };
        let patience = async {
            signals.next().await;
            self.has_begun.store(true, Ordering::Relaxed);
            tokio::select! {
                () = steps => "server.shutdown_seconds have passed",
                () = signals.next() => "a second signal has come",
            }
        };
        tokio::select! {
            outcome = server => outcome,
            cause = patience => {
                tracing::warn!("requests that are still open are cut off: {cause}");
                Ok(())
            }
        }
    }
}

/// The signals to stop. They are caught from the moment that this is made.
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
