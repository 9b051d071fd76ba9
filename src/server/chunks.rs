//! The chunks in which a SOAP reply is sent, compressed if the client accepts that.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};

use crate::server::soap::Reply;

/// Room for the usual reply to a query for one object.
const INITIAL_CAPACITY: usize = 2048;

/// A reply that is being written one chunk at a time.
pub struct ReplyChunks {
    reply: Reply,
    gzip: Option<GzEncoder<Vec<u8>>>,
}

/// The bytes of one chunk. Its buffer can be reused for another.
#[derive(Default)]
pub struct Chunk(Vec<u8>);

impl ReplyChunks {
    pub fn new(reply: Reply, is_gzip: bool) -> Self {
        Self { reply, gzip: is_gzip.then(|| GzEncoder::new(Vec::new(), Compression::fast())) }
    }

    pub fn is_done(&self) -> bool {
        self.reply.is_done()
    }

    /// Writes the next chunk, reusing the buffer of `used`.
    pub fn next_chunk(&mut self, used: Chunk) -> Chunk {
        let Chunk(mut bytes) = used;
        bytes.clear();
        bytes.reserve(INITIAL_CAPACITY);
        self.reply.write_chunk(&mut bytes);
        if let Some(gzip) = &mut self.gzip {
            let written = gzip.write_all(&bytes);
            let written =
                if self.reply.is_done() { written.and_then(|()| gzip.try_finish()) } else { written };
            written.expect("writing to memory cannot fail");
            bytes.clear();
            bytes.append(gzip.get_mut());
        }
        Chunk(bytes)
    }
}

impl Chunk {
    /// Whether the buffer is small enough to keep for reuse. One object with a long text or list can make it large.
    pub fn is_reusable(&self) -> bool {
        self.0.capacity() <= 128 << 10
    }
}

impl AsRef<[u8]> for Chunk {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}
