//! Receives the body of a request, within the limits on size, time and memory.

use std::io::{self, Read, Write};
use std::time::Duration;

use actix_web::HttpRequest;
use actix_web::dev::Payload;
use actix_web::http::header::CONTENT_LENGTH;
use actix_web::web::Bytes;
use flate2::read::MultiGzDecoder;
use futures_util::{FutureExt, StreamExt};
use tokio::time::{Instant, timeout_at};

use super::memory::Reservation;
use crate::base::error::{Error, Result};
use crate::base::limits::{ByteLimit, Limits, clamped_duration};
use crate::server::soap::SMALL_MESSAGE_BYTES;
use crate::service::Spool;

/// The bytes per second that a client must keep up, so that it cannot hold resources by sending very slowly.
const MIN_BYTES_PER_SECOND: f64 = 4096.0;

/// About how many bytes are written to the disk at a time.
pub const SPOOL_CHUNK_BYTES: u64 = 128 << 10;

/// How long a refused client may pause before it is cut off.
const TIMEOUT_AFTER_REFUSAL: Duration = Duration::from_secs(2);

/// A reader of a request's body that gives up on a client that is too slow.
pub struct BodyReceiver {
    payload: Payload,
    /// `Content-Length`, or 0.
    pub content_length: u64,
    received: u64,
    timeout: Duration,
    deadline: Option<Instant>,
}

impl BodyReceiver {
    pub fn new(request: &HttpRequest, payload: Payload, limits: &Limits) -> Self {
        let announced =
            request.headers().get(CONTENT_LENGTH).and_then(|value| value.to_str().ok()?.parse().ok());
        let timeout = clamped_duration(limits.slow_client_seconds);
        Self { payload, content_length: announced.unwrap_or(0), received: 0, timeout, deadline: None }
    }

    /// Appends to `bytes` until the body ends, or until `bytes` is longer than `max_bytes`.
    pub async fn receive(
        &mut self,
        bytes: &mut Vec<u8>,
        max_bytes: u64,
        memory: &mut Reservation,
    ) -> Result<()> {
        self.deadline = None;
        while bytes.len() as u64 <= max_bytes {
            let Some(chunk) = self.next_chunk(bytes.len(), memory).await? else { break };
            let length = bytes.len() + chunk.len();
            if length as u64 > SMALL_MESSAGE_BYTES {
                memory.grow_to(length as u64)?;
            }
            if length > bytes.capacity()
                && self.received == length as u64
                && self.received <= self.content_length
            {
                bytes.reserve_exact(capacity_for(length, self.content_length) - bytes.len());
            }
            bytes.extend_from_slice(&chunk);
        }
        Ok(())
    }

    /// Writes the whole body to a temporary file.
    pub async fn spool(
        mut self,
        mut spool: Spool,
        limit: ByteLimit,
        memory: &mut Reservation,
    ) -> Result<Spool> {
        limit.check("the upload", self.content_length)?;
        loop {
            let mut chunk = Vec::new();
            self.receive(&mut chunk, SPOOL_CHUNK_BYTES, memory).await?;
            limit.check("the upload", self.received)?;
            let is_last = chunk.len() as u64 <= SPOOL_CHUNK_BYTES;
            let writing = tokio::task::spawn_blocking(move || spool.write_all(&chunk).map(|()| spool));
            spool = writing
                .await
                .map_err(Error::server)?
                .map_err(|error| Error::server(format_args!("cannot store the upload: {error}")))?;
            if is_last {
                return if spool.len() < self.content_length {
                    Err(Error::invalid("the body is cut short"))
                } else {
                    Ok(spool)
                };
            }
        }
    }

    /// Reads and drops the rest of the body, up to `max_bytes` in all. Many clients read an error response only after
    /// they have sent everything.
    pub async fn discard(mut self, max_bytes: u64) {
        (self.timeout, self.deadline) = (self.timeout.min(TIMEOUT_AFTER_REFUSAL), None);
        while self.received <= max_bytes
            && let Ok(chunk) = self.wait_for_chunk().await
            && let Ok(Some(_)) = self.record_chunk(chunk)
        {}
    }

    /// Returns the next chunk. If it has to wait, it first reserves memory for the `held` bytes already received.
    async fn next_chunk(&mut self, held: usize, memory: &mut Reservation) -> Result<Option<Bytes>> {
        // A small body is usually there already, and then needs no timer and no reservation.
        let chunk = match self.payload.next().now_or_never() {
            Some(chunk) => chunk,
            None => {
                memory.grow_to(held as u64)?;
                Box::pin(memory.eviction_signal().run_unless_evicted(self.wait_for_chunk())).await?
            }
        };
        self.record_chunk(chunk)
    }

    async fn wait_for_chunk(&mut self) -> Result<PayloadItem> {
        let deadline = *self.deadline.get_or_insert_with(|| Instant::now() + self.timeout);
        timeout_at(deadline, self.payload.next()).await.map_err(|_| {
            Error::limit(
                "the request stalls too many seconds",
                "slow_client_seconds",
                self.timeout.as_secs_f64(),
            )
        })
    }

    /// Counts a received chunk, and extends the deadline by the time that its size earns.
    fn record_chunk(&mut self, chunk: PayloadItem) -> Result<Option<Bytes>> {
        let Some(chunk) = chunk else { return Ok(None) };
        let chunk = chunk.map_err(|error| Error::invalid(format_args!("the body is broken: {error}")))?;
        self.received += chunk.len() as u64;
        if let Some(deadline) = &mut self.deadline {
            let earned = Duration::from_secs_f64(chunk.len() as f64 / MIN_BYTES_PER_SECOND);
            *deadline = (*deadline + earned).min(Instant::now() + self.timeout);
        }
        Ok(Some(chunk))
    }
}

type PayloadItem = Option<Result<Bytes, actix_web::error::PayloadError>>;

/// A buffer capacity of at least `length` and less than four times that. It grows in steps that end exactly at
/// the announced length.
fn capacity_for(length: usize, announced: u64) -> usize {
    let steps = std::iter::successors(Some(announced), |room| Some(room / 4));
    steps.take_while(|&room| room >= length.max(1) as u64).last().map_or(length, |room| room as usize)
}

/// Decompresses `gzip` onto `bytes`, and stops one byte past `max_bytes`. After an error, `bytes` keeps what was
/// decompressed so far.
pub fn inflate(gzip: &[u8], bytes: &mut Vec<u8>, max_bytes: u64) -> Result<()> {
    MultiGzDecoder::new(gzip).take(max_bytes.saturating_add(1)).read_to_end(bytes).map(drop).map_err(not_gzip)
}

/// How many bytes [`inflate`] would append. It takes no memory for them.
pub fn inflated_size(gzip: &[u8], max_bytes: u64) -> Result<u64> {
    io::copy(&mut MultiGzDecoder::new(gzip).take(max_bytes.saturating_add(1)), &mut io::sink())
        .map_err(not_gzip)
}

fn not_gzip(error: io::Error) -> Error {
    Error::invalid(format_args!("the body is not valid gzip: {error}"))
}
