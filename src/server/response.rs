//! Sends a SOAP reply: whole if it is small, else as a stream.

use std::sync::Arc;

use actix_web::body::{BodyStream, MessageBody};
use actix_web::http::header::{self, HeaderValue};
use actix_web::http::{ConnectionType, StatusCode, Version};
use actix_web::web::Bytes;
use actix_web::{HttpRequest, HttpResponse};
use futures_util::stream::{self, StreamExt};

use super::chunks::{Chunk, ReplyChunks};
use super::stream::HelperPool;
use crate::server::soap::Reply;

pub fn send(reply: Reply, request: &HttpRequest, helpers: &Arc<HelperPool>) -> HttpResponse {
    let status = StatusCode::from_u16(reply.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    let mut response = HttpResponse::new(status);
    let mut set = |name, value| response.headers_mut().insert(name, HeaderValue::from_static(value));
    set(header::CONTENT_TYPE, reply.version.content_type());
    let is_gzip = accepts_gzip(request);
    if is_gzip {
        set(header::CONTENT_ENCODING, "gzip");
    }
    let mut chunks = ReplyChunks::new(reply, is_gzip);
    let first = Bytes::from_owner(chunks.next_chunk(Chunk::default()));
    if chunks.is_done() {
        return response.set_body(first.boxed());
    }
    if request.version() == Version::HTTP_10 {
        // HTTP/1.0 has no chunked encoding: the end of the connection is the end of the reply.
        response.head_mut().no_chunking(true);
        response.head_mut().set_connection_type(ConnectionType::Close);
    }
    let all = stream::iter([Ok(first)]).chain(helpers.stream(chunks));
    response.set_body(BodyStream::new(all).boxed())
}

/// Whether `Accept-Encoding` lists gzip with a weight other than zero (RFC 9110, 12.5.3).
fn accepts_gzip(request: &HttpRequest) -> bool {
    let values = request.headers().get_all(header::ACCEPT_ENCODING).filter_map(|value| value.to_str().ok());
    values.flat_map(|value| value.split(',')).any(|offer| {
        let (coding, weight) = offer.split_once(';').unwrap_or((offer, ""));
        let is_refused = weight.split_once('=').is_some_and(|(_, weight)| weight.trim().parse() == Ok(0.0));
        coding.trim().eq_ignore_ascii_case("gzip") && !is_refused
    })
}
