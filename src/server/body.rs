//! Takes in the body of a request, within bounds of size and time.

use std::io::Read;
use std::time::Duration;

use actix_web::web::Payload;
use flate2::read::MultiGzDecoder;
use futures_util::{FutureExt, StreamExt};
use tokio::time::{Instant, timeout_at};

use super::seconds;
use crate::error::{Error, Result};
use crate::limits::Limits;

/// Bytes a second that a client must keep up, so that it cannot hold its place by a trickle.
const SLOWEST_RATE: f64 = 4096.0;

pub struct Receiver {
    payload: Payload,
    patience: Duration,
}

impl Receiver {
    pub fn new(payload: Payload, limits: &Limits) -> Self {
        Self { payload, patience: seconds(limits.slow_client_seconds) }
    }

    /// Appends to `bytes` until the body ends, or they are more than `most`.
    pub async fn receive(&mut self, bytes: &mut Vec<u8>, most: u64) -> Result<()> {
        let mut deadline = Instant::now() + self.patience;
        while bytes.len() as u64 <= most {
            // A small body is usually there already, and then needs no timer.
            let chunk = match self.payload.next().now_or_never() {
                Some(chunk) => chunk,
                None => timeout_at(deadline, self.payload.next()).await.map_err(|_| self.too_slow())?,
            };
            let Some(chunk) = chunk else { break };
            let chunk = chunk.map_err(|error| Error::invalid(format_args!("the body is broken: {error}")))?;
            bytes.extend_from_slice(&chunk);
            let earned = Duration::from_secs_f64(chunk.len() as f64 / SLOWEST_RATE);
            deadline = (deadline + earned).min(Instant::now() + self.patience);
        }
        Ok(())
    }

    fn too_slow(&self) -> Error {
        Error::limit(
            "the request stalls too many seconds",
            "slow_client_seconds",
            self.patience.as_secs_f64(),
        )
    }
}

/// Appends what `gzip` holds to `bytes`, but stops one byte past `most`. After an error they hold the start.
pub fn inflate(gzip: &[u8], bytes: &mut Vec<u8>, most: u64) -> Result<()> {
    match MultiGzDecoder::new(gzip).take(most.saturating_add(1)).read_to_end(bytes) {
        Ok(_) => Ok(()),
        Err(error) => Err(Error::invalid(format_args!("the body is not valid gzip: {error}"))),
    }
}
