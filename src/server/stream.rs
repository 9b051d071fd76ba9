//! Streaming of a long SOAP reply. A helper thread writes chunks in advance while the HTTP worker sends them.
//! Without it, the benchmark's large replies take 40 to 50% longer.
//!
//! A client that stops reading ties up only the chunks that wait for it, and no thread.

use std::sync::{Arc, Mutex};
use std::{io, iter, mem};

use actix_web::web::Bytes;
use futures_util::stream::{self, Stream, StreamExt};
use tokio::sync::{Semaphore, mpsc};
use tokio::task::{spawn_blocking, yield_now};

use super::chunks::{Chunk, ReplyChunks};
use super::queue::QueuePermit;
use crate::base::threads::lock;

/// The worker writes this many chunks itself, since a helper is not worth starting for a shorter reply.
const CHUNKS_BEFORE_HELPER: usize = 3;

/// A helper hands over this many chunks at a time, since waking the worker costs a good part of writing one.
const CHUNKS_PER_BATCH: usize = 8;

/// How many batches may wait for the client: about 2 MB.
const MAX_BATCHES_AHEAD: usize = 4;

/// The permits and buffers of the helpers. If no permit is free, the worker writes the reply itself.
pub struct HelperPool {
    permits: Arc<Semaphore>,
    /// Buffers to reuse. Without this list, each thread that has ever helped would keep such memory of its own.
    free_buffers: Mutex<Vec<Chunk>>,
    max_free_buffers: usize,
}

/// A chunk whose buffer returns to the pool when it has been sent.
struct PooledChunk(Chunk, Arc<HelperPool>);

/// Chunks that are handed over together.
struct Batch {
    chunks: Vec<Bytes>,
    is_last: bool,
}

/// Who writes the next chunks of a reply.
enum ChunkProducer {
    Worker { pieces: Box<ReplyChunks>, written: usize, helpers: Arc<HelperPool> },
    Helper { batches: mpsc::Receiver<Batch>, _turn: QueuePermit },
    Done,
}

impl HelperPool {
    pub fn for_cores(cores: usize) -> Arc<Self> {
        let permits = Arc::new(Semaphore::new(if cores > 1 { cores } else { 0 }));
        Arc::new(Self {
            permits,
            free_buffers: Mutex::default(),
            max_free_buffers: cores * (MAX_BATCHES_AHEAD + 1) * CHUNKS_PER_BATCH,
        })
    }

    /// Streams the remaining chunks of a reply. There must be at least one.
    pub fn stream(self: &Arc<Self>, chunks: ReplyChunks) -> impl Stream<Item = io::Result<Bytes>> + use<> {
        let source =
            ChunkProducer::Worker { pieces: Box::new(chunks), written: 0, helpers: Arc::clone(self) };
        let batches = stream::unfold(source, |source| source.try_start_helper().next());
        batches.flat_map(stream::iter).then(|chunk| async {
            // Let the worker serve its other requests between chunks.
            yield_now().await;
            chunk
        })
    }

    /// Writes batches in advance until the reply is done. It holds a thread only while the channel has room.
    async fn write_ahead(self: Arc<Self>, mut chunks: Box<ReplyChunks>, mut batches: mpsc::Sender<Batch>) {
        while !chunks.is_done() && batches.reserve_many(MAX_BATCHES_AHEAD / 2).await.is_ok() {
            let helpers = Arc::clone(&self);
            let writing = spawn_blocking(move || {
                helpers.fill_channel(&mut chunks, &batches);
                (chunks, batches)
            });
            let Ok(returned) = writing.await else { return };
            (chunks, batches) = returned;
        }
    }

    fn fill_channel(self: &Arc<Self>, chunks: &mut ReplyChunks, batches: &mpsc::Sender<Batch>) {
        while !chunks.is_done()
            && let Ok(room) = batches.try_reserve()
        {
            let batch = iter::from_fn(|| (!chunks.is_done()).then(|| self.write_chunk(chunks)))
                .take(CHUNKS_PER_BATCH)
                .collect();
            room.send(Batch { chunks: batch, is_last: chunks.is_done() });
            // On a busy machine, this spares a worker the wait for the end of this thread's time slice.
            std::thread::yield_now();
        }
    }

    fn write_chunk(self: &Arc<Self>, chunks: &mut ReplyChunks) -> Bytes {
        let used = lock(&self.free_buffers).pop().unwrap_or_default();
        Bytes::from_owner(PooledChunk(chunks.next_chunk(used), Arc::clone(self)))
    }
}

impl AsRef<[u8]> for PooledChunk {
    fn as_ref(&self) -> &[u8] {
        self.0.as_ref()
    }
}

impl Drop for PooledChunk {
    fn drop(&mut self) {
        let Self(chunk, helpers) = self;
        let mut spare = lock(&helpers.free_buffers);
        if chunk.is_reusable() && spare.len() < helpers.max_free_buffers {
            spare.push(mem::take(chunk));
        }
    }
}

impl ChunkProducer {
    /// Hands the reply to a helper, if it has proved long and a permit is free.
    fn try_start_helper(self) -> Self {
        match self {
            Self::Worker { pieces: chunks, written: CHUNKS_BEFORE_HELPER.., helpers }
                if let Ok(permit) = Arc::clone(&helpers.permits).try_acquire_owned() =>
            {
                let (sender, batches) = mpsc::channel(MAX_BATCHES_AHEAD);
                tokio::spawn(helpers.write_ahead(chunks, sender));
                Self::Helper { batches, _turn: permit }
            }
            other => other,
        }
    }

    async fn next(mut self) -> Option<(Vec<io::Result<Bytes>>, Self)> {
        let batch = match &mut self {
            Self::Worker { pieces: chunks, written, .. } => {
                *written += 1;
                let chunk = Bytes::from_owner(chunks.next_chunk(Chunk::default()));
                Some(Batch { chunks: vec![chunk], is_last: chunks.is_done() })
            }
            Self::Helper { batches, .. } => batches.recv().await,
            Self::Done => return None,
        };
        Some(match batch {
            Some(Batch { chunks, is_last }) => {
                (chunks.into_iter().map(Ok).collect(), if is_last { Self::Done } else { self })
            }
            // The helper has died. The error leaves the reply without its last chunk, so the client sees it is cut.
            None => (vec![Err(io::Error::other("the reply failed inside the server"))], Self::Done),
        })
    }
}
