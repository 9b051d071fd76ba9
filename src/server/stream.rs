//! Streaming of a long SOAP reply. A helper thread writes chunks in advance while the HTTP worker sends them.
//!
//! A client that stops reading ties up only the chunks that wait for it, and no thread.

use std::sync::{Arc, Mutex};
use std::{io, iter, mem};

use actix_web::web::Bytes;
use futures_util::stream::{self, Stream, StreamExt};
use tokio::sync::{Semaphore, mpsc};
use tokio::task::{spawn_blocking, yield_now};

use super::pieces::{Piece, Pieces};
use super::queue::Turn;
use crate::base::threads::lock;

/// The worker writes this many chunks itself, since a helper is not worth starting for a shorter reply.
const WITHOUT_HELP: usize = 3;

/// A helper hands over this many chunks at a time, since waking the worker costs a good part of writing one.
const BATCH: usize = 8;

/// How many batches may wait for the client: about 2 MB.
const AHEAD: usize = 4;

/// The permits and buffers of the helpers. If no permit is free, the worker writes the reply itself.
pub struct Helpers {
    turns: Arc<Semaphore>,
    /// Buffers to reuse. Without this list, each thread that has ever helped would keep such memory of its own.
    spare: Mutex<Vec<Piece>>,
    most_spare: usize,
}

/// A chunk whose buffer returns to the pool when it has been sent.
struct Lent(Piece, Arc<Helpers>);

/// Chunks that are handed over together.
struct Batch {
    pieces: Vec<Bytes>,
    is_last: bool,
}

/// Who writes the next chunks of a reply.
enum Source {
    Worker { pieces: Box<Pieces>, written: usize, helpers: Arc<Helpers> },
    Helper { batches: mpsc::Receiver<Batch>, _turn: Turn },
    Done,
}

impl Helpers {
    pub fn for_cores(cores: usize) -> Arc<Self> {
        let turns = Arc::new(Semaphore::new(if cores > 1 { cores } else { 0 }));
        Arc::new(Self { turns, spare: Mutex::default(), most_spare: cores * (AHEAD + 1) * BATCH })
    }

    /// Streams the remaining chunks of a reply. There must be at least one.
    pub fn stream(self: &Arc<Self>, pieces: Pieces) -> impl Stream<Item = io::Result<Bytes>> + use<> {
        let source = Source::Worker { pieces: Box::new(pieces), written: 0, helpers: Arc::clone(self) };
        let batches = stream::unfold(source, |source| source.with_help().next());
        batches.flat_map(stream::iter).then(|piece| async {
            // Let the worker serve its other requests between chunks.
            yield_now().await;
            piece
        })
    }

    /// Writes batches in advance until the reply is done. It holds a thread only while the channel has room.
    async fn write_ahead(self: Arc<Self>, mut pieces: Box<Pieces>, mut batches: mpsc::Sender<Batch>) {
        while !pieces.is_done() && batches.reserve_many(AHEAD / 2).await.is_ok() {
            let helpers = Arc::clone(&self);
            let writing = spawn_blocking(move || {
                helpers.fill(&mut pieces, &batches);
                (pieces, batches)
            });
            let Ok(returned) = writing.await else { return };
            (pieces, batches) = returned;
        }
    }

    fn fill(self: &Arc<Self>, pieces: &mut Pieces, batches: &mpsc::Sender<Batch>) {
        while !pieces.is_done()
            && let Ok(room) = batches.try_reserve()
        {
            let batch =
                iter::from_fn(|| (!pieces.is_done()).then(|| self.write(pieces))).take(BATCH).collect();
            room.send(Batch { pieces: batch, is_last: pieces.is_done() });
        }
    }

    fn write(self: &Arc<Self>, pieces: &mut Pieces) -> Bytes {
        let used = lock(&self.spare).pop().unwrap_or_default();
        Bytes::from_owner(Lent(pieces.take(used), Arc::clone(self)))
    }
}

impl AsRef<[u8]> for Lent {
    fn as_ref(&self) -> &[u8] {
        self.0.as_ref()
    }
}

impl Drop for Lent {
    fn drop(&mut self) {
        let Self(piece, helpers) = self;
        let mut spare = lock(&helpers.spare);
        if piece.is_of_usual_size() && spare.len() < helpers.most_spare {
            spare.push(mem::take(piece));
        }
    }
}

impl Source {
    /// Hands the reply to a helper, if it has proved long and a permit is free.
    fn with_help(self) -> Self {
        match self {
            Self::Worker { pieces, written: WITHOUT_HELP.., helpers }
                if let Ok(turn) = Arc::clone(&helpers.turns).try_acquire_owned() =>
            {
                let (sender, batches) = mpsc::channel(AHEAD);
                tokio::spawn(helpers.write_ahead(pieces, sender));
                Self::Helper { batches, _turn: turn }
            }
            other => other,
        }
    }

    async fn next(mut self) -> Option<(Vec<io::Result<Bytes>>, Self)> {
        let batch = match &mut self {
            Self::Worker { pieces, written, .. } => {
                *written += 1;
                let piece = Bytes::from_owner(pieces.take(Piece::default()));
                Some(Batch { pieces: vec![piece], is_last: pieces.is_done() })
            }
            Self::Helper { batches, .. } => batches.recv().await,
            Self::Done => return None,
        };
        Some(match batch {
            Some(Batch { pieces, is_last }) => {
                (pieces.into_iter().map(Ok).collect(), if is_last { Self::Done } else { self })
            }
            // The helper has died. The error leaves the reply without its last chunk, so the client sees it is cut.
            None => (vec![Err(io::Error::other("the reply failed inside the server"))], Self::Done),
        })
    }
}
