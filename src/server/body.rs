//! Takes in the body of a request, within bounds of size and time.

use std::io::{Read, Write};
use std::time::Duration;

use actix_web::HttpRequest;
use actix_web::dev::Payload;
use actix_web::http::header::CONTENT_LENGTH;
use flate2::read::MultiGzDecoder;
use futures_util::{FutureExt, StreamExt};
use tokio::time::{Instant, timeout_at};

use crate::error::{Error, Result};
use crate::limits::{Limits, seconds};
use crate::service::Spool;

/// Bytes a second that a client must keep up, so that it cannot hold its place by a trickle.
const SLOWEST_RATE: f64 = 4096.0;

const SPOOLED_PIECE: u64 = 256 << 10;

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
        let mut deadline = None;
        while bytes.len() as u64 <= most {
            // A small body is usually there already, and then needs neither a timer nor the time.
            let chunk = match self.payload.next().now_or_never() {
                Some(chunk) => chunk,
                None => {
                    let deadline = *deadline.get_or_insert_with(|| Instant::now() + self.patience);
                    Box::pin(timeout_at(deadline, self.payload.next())).await.map_err(|_| self.too_slow())?
                }
            };
            let Some(chunk) = chunk else { break };
            let chunk = chunk.map_err(|error| Error::invalid(format_args!("the body is broken: {error}")))?;
            bytes.extend_from_slice(&chunk);
            if let Some(deadline) = &mut deadline {
                let earned = Duration::from_secs_f64(chunk.len() as f64 / SLOWEST_RATE);
                *deadline = (*deadline + earned).min(Instant::now() + self.patience);
            }
        }
        Ok(())
    }

    /// Moves the whole body to the disk, unless it has more bytes than the limit, given with its setting.
    pub async fn spool(
        mut self,
        request: &HttpRequest,
        mut spool: Spool,
        (setting, most): (&str, u64),
    ) -> Result<Spool> {
        let announced = request
            .headers()
            .get(CONTENT_LENGTH)
            .and_then(|value| value.to_str().ok()?.parse().ok())
            .unwrap_or(0);
        loop {
            let mut piece = Vec::new();
            if announced <= most {
                self.receive(&mut piece, SPOOLED_PIECE).await?;
            }
            if announced.max(spool.len() + piece.len() as u64) > most {
                return Err(Error::limit("the upload has too many bytes", setting, most));
            }
            let is_last = piece.len() as u64 <= SPOOLED_PIECE;
            let writing = tokio::task::spawn_blocking(move || spool.write_all(&piece).map(|()| spool));
            spool = writing
                .await
                .map_err(Error::server)?
                .map_err(|error| Error::server(format_args!("cannot store the upload: {error}")))?;
            if is_last {
                return if spool.len() < announced {
                    Err(Error::invalid("the body is cut short"))
                } else {
                    Ok(spool)
                };
            }
        }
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
