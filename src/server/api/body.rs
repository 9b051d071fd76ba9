//! The extractors for the body of a request. Unlike actix's own, they keep to the limits of time and memory.

use std::future::{Ready, ready};

use actix_web::dev::Payload;
use actix_web::http::header::{self, HeaderMap};
use actix_web::{FromRequest, HttpRequest, web};
use futures_util::future::LocalBoxFuture;
use serde::de::DeserializeOwned;

use super::{Code, Problem, header_text};
use crate::base::error::{Error, Result};
use crate::base::limits::ByteLimit;
use crate::server::soap::SMALL_MESSAGE_BYTES;
use crate::server::{BodyReceiver, Reservation, State};
use crate::service::Spool;

/// A JSON body, limited to the size that an anonymous client may send.
///
/// Do not rename it: utoipa recognizes a handler's request body by the type name `Json`.
pub struct Json<T> {
    pub value: T,
    /// The memory reserved for the body. Keep it for as long as the value.
    pub memory: Reservation,
}

impl<T: DeserializeOwned + 'static> FromRequest for Json<T> {
    type Error = Problem;
    type Future = LocalBoxFuture<'static, Result<Self, Problem>>;

    fn from_request(request: &HttpRequest, payload: &mut Payload) -> Self::Future {
        let opened = open_body(request, payload, "application/json");
        Box::pin(async move {
            let (state, mut receiver) = opened?;
            let (limit, mut memory, mut bytes) =
                (state.limits().largest_anonymous_body(), state.memory.reserve(), Vec::new());
            receiver.receive(&mut bytes, limit.max_bytes, &mut memory).await?;
            limit.check("the request", bytes.len() as u64)?;
            // A small body needs no reservation while it waits, since a queue's length limits how many there are.
            if bytes.len() as u64 <= SMALL_MESSAGE_BYTES {
                memory.release();
            }
            let value = serde_json::from_slice(&bytes)
                .map_err(|error| Error::invalid(error).at("the body is wrong"))?;
            Ok(Self { value, memory })
        })
    }
}

/// A body of the type `multipart/form-data` that has not been read, so that a handler can check the rights first.
pub struct Upload {
    state: web::Data<State>,
    receiver: BodyReceiver,
    headers: HeaderMap,
}

impl FromRequest for Upload {
    type Error = Problem;
    type Future = Ready<Result<Self, Problem>>;

    fn from_request(request: &HttpRequest, payload: &mut Payload) -> Self::Future {
        let opened = open_body(request, payload, "multipart/form-data");
        ready(opened.map(|(state, receiver)| Self { state, receiver, headers: request.headers().clone() }))
    }
}

impl Upload {
    /// Writes the body to a temporary file. It also returns the headers, which hold the multipart boundary.
    pub async fn receive(self) -> Result<(HeaderMap, Spool)> {
        let Self { state, receiver, headers } = self;
        let (limit, mut memory) = (
            ByteLimit { setting: "import_bytes", max_bytes: state.limits().import_bytes },
            state.memory.reserve(),
        );
        memory.mark_authenticated()?;
        Ok((headers, receiver.spool(state.service.spool()?, limit, &mut memory).await?))
    }
}

/// Checks the content type and the encoding, and prepares to receive the body.
fn open_body(
    request: &HttpRequest,
    payload: &mut Payload,
    media_type: &str,
) -> Result<(web::Data<State>, BodyReceiver), Problem> {
    let given = header_text(request, header::CONTENT_TYPE).and_then(|value| value.split(';').next());
    if !given.is_some_and(|given| given.trim().eq_ignore_ascii_case(media_type))
        || header_text(request, header::CONTENT_ENCODING).is_some_and(|coding| coding != "identity")
    {
        let detail = format_args!("Content-Type must be {media_type}, with no Content-Encoding");
        return Err(Problem::new(Code::UnsupportedMediaType, detail));
    }
    let state: &web::Data<State> =
        request.app_data().ok_or_else(|| Error::server("the route has no state"))?;
    Ok((state.clone(), BodyReceiver::new(request, payload.take(), state.limits())))
}
