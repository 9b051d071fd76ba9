//! Sends a SOAP reply: whole if it is small, else as a stream.

use std::convert::Infallible;
use std::io::Write;
use std::mem;

use actix_web::body::{BodyStream, MessageBody};
use actix_web::http::header::{self, HeaderValue};
use actix_web::http::{ConnectionType, StatusCode, Version};
use actix_web::web::Bytes;
use actix_web::{HttpRequest, HttpResponse};
use flate2::{Compression, write::GzEncoder};
use futures_util::stream::{self, StreamExt};

use super::metrics::Failure;
use super::observe::{OTHER, Outcome};
use crate::soap::Reply;

/// Room for the usual reply to a query for one object.
const FIRST_CAPACITY: usize = 2048;

/// A piece starts this far into its buffer. AMD processors copy ten times slower to a place that lies just a few
/// bytes further into a page than the source, as the place after a chunk's header otherwise does.
const SKEW: usize = 256;

/// The pieces of a reply as they go on the wire.
struct Pieces {
    reply: Reply,
    gzip: Option<GzEncoder<Vec<u8>>>,
}

pub fn send(reply: Reply, request: &HttpRequest) -> HttpResponse {
    let status = StatusCode::from_u16(reply.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    let mut response = HttpResponse::new(status);
    let (operation, failure) = (reply.operation.or(Some(OTHER)), reply.failure.as_ref().map(Failure::of));
    response.extensions_mut().insert(Outcome { operation, failure });
    let mut set = |name, value| response.headers_mut().insert(name, HeaderValue::from_static(value));
    set(header::CONTENT_TYPE, reply.version.content_type());
    let gzip = accepts_gzip(request).then(|| {
        set(header::CONTENT_ENCODING, "gzip");
        GzEncoder::new(Vec::new(), Compression::fast())
    });
    let mut pieces = Pieces { reply, gzip };
    let first = pieces.take();
    if pieces.reply.is_done() {
        return response.set_body(first.boxed());
    }
    if request.version() == Version::HTTP_10 {
        // It has no chunks: the end of the connection is the end of the reply.
        response.head_mut().no_chunking(true);
        response.head_mut().set_connection_type(ConnectionType::Close);
    }
    // A client that stops reading is not polled, so it holds one piece and no thread.
    let rest = stream::unfold(pieces, |mut pieces| async {
        if pieces.reply.is_done() {
            return None;
        }
        // The worker's other requests go first.
        tokio::task::yield_now().await;
        Some((pieces.take(), pieces))
    });
    response.set_body(BodyStream::new(stream::iter([first]).chain(rest).map(Ok::<_, Infallible>)).boxed())
}

impl Pieces {
    fn take(&mut self) -> Bytes {
        let mut piece = Vec::with_capacity(FIRST_CAPACITY);
        piece.resize(SKEW, 0);
        self.reply.write_piece(&mut piece);
        let piece = Bytes::from(piece).slice(SKEW..);
        let Some(gzip) = &mut self.gzip else { return piece };
        let written = gzip.write_all(&piece);
        let written = if self.reply.is_done() { written.and_then(|()| gzip.try_finish()) } else { written };
        written.expect("writing to memory cannot fail");
        mem::take(gzip.get_mut()).into()
    }
}

/// RFC 9110, 12.5.3. A weight of zero refuses a coding.
fn accepts_gzip(request: &HttpRequest) -> bool {
    let values = request.headers().get_all(header::ACCEPT_ENCODING).filter_map(|value| value.to_str().ok());
    values.flat_map(|value| value.split(',')).any(|offer| {
        let (coding, weight) = offer.split_once(';').unwrap_or((offer, ""));
        let is_refused = weight.split_once('=').is_some_and(|(_, weight)| weight.trim().parse() == Ok(0.0));
        coding.trim().eq_ignore_ascii_case("gzip") && !is_refused
    })
}
