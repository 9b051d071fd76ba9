//! The HTTP endpoint for SOAP. It receives a message and decides where to answer it.
//!
//! A small message that takes little work is answered on the HTTP worker. Any other waits in a queue. A message of
//! more than `limits.anonymous_body_bytes` is received in full only if its start names a valid session.

use std::borrow::Cow;
use std::net::IpAddr;

use actix_web::http::{StatusCode, header};
use actix_web::{HttpRequest, HttpResponse, web};

use super::body::{BodyReceiver, inflate, inflated_size};
use super::memory::Reservation;
use super::metrics::FailureKind;
use super::queue::Queue;
use super::request_log::{OTHER_LABEL, RequestOutcome};
use super::{State, pages, response};
use crate::base::error::{Error, Result};
use crate::base::limits::ByteLimit;
use crate::server::soap::description::{CONNECTION_PATH, EXTENSION_PATH, FACTORY_PATH};
use crate::server::soap::{self, Admission, Fault, QueueKind, Reply, SMALL_MESSAGE_BYTES, Version};

/// The URL paths of the WSDL's ports.
pub const SOAP_PATHS: [&str; 3] = [CONNECTION_PATH, FACTORY_PATH, EXTENSION_PATH];

/// A SOAP request that owns its data, so that it can move to another thread.
struct Message {
    state: web::Data<State>,
    /// The bytes received so far, not yet decompressed.
    body: Vec<u8>,
    memory: Reservation,
    is_gzip: bool,
    charset: Option<String>,
    version: Version,
    base_url: String,
    client: Option<IpAddr>,
}

/// Answers a POST to one of the [`SOAP_PATHS`].
pub async fn answer(state: web::Data<State>, request: HttpRequest, payload: web::Payload) -> HttpResponse {
    let message = match Message::from_headers(&request, state.clone()) {
        Ok(message) => message,
        // Basic Profile R1115.
        Err(error) => return pages::plain_text(StatusCode::UNSUPPORTED_MEDIA_TYPE, error),
    };
    let version = message.version;
    let receiver = BodyReceiver::new(&request, payload.into_inner(), state.limits());
    let reply = receive_and_answer(&state, message, receiver).await;
    let reply = reply.unwrap_or_else(|error| Fault::from_error(error, version).into_reply());
    let outcome = RequestOutcome {
        operation: reply.operation.or(Some(OTHER_LABEL)),
        failure: reply.failure.as_ref().map(FailureKind::from_error_kind),
    };
    let mut response = response::send(reply, &request, &state.helpers);
    response.extensions_mut().insert(outcome);
    response
}

/// Receives the body and answers it. The futures that wait in a queue are boxed: they would otherwise enlarge this
/// future, which is copied for every request.
async fn receive_and_answer(
    state: &State,
    mut message: Message,
    mut receiver: BodyReceiver,
) -> Result<Reply> {
    let anonymous = state.limits().anonymous_body_bytes.min(state.limits().body_bytes);
    let small = SMALL_MESSAGE_BYTES.min(anonymous);
    receiver.receive(&mut message.body, small, &mut message.memory).await?;
    let queue_kind = match message.small_content(small)? {
        Some(content) => match message.soap_request(&content).answer_if_light() {
            Ok(reply) => return Ok(reply),
            Err(queue_kind) => queue_kind,
        },
        None => return Box::pin(answer_large(state, message, receiver, anonymous)).await,
    };
    // A small message needs no reservation while it waits, since the queue's length limits how many there are.
    message.memory.release();
    let answering = move || {
        let content = message.small_content(small)?.unwrap_or_default();
        Ok(message.soap_request(&content).answer())
    };
    Box::pin(queue_for(state, queue_kind).run(answering)).await?
}

fn queue_for(state: &State, queue_kind: QueueKind) -> &Queue {
    match queue_kind {
        QueueKind::Login => &state.login_queue,
        QueueKind::Heavy => &state.heavy_queue,
        QueueKind::Commit => &state.commit_queue,
    }
}

async fn answer_large(
    state: &State,
    message: Message,
    mut receiver: BodyReceiver,
    anonymous: u64,
) -> Result<Reply> {
    let has_session = message.soap_request(&message.content_start(SMALL_MESSAGE_BYTES)).has_session();
    let (message, admission) =
        match receive_large(state, message, &mut receiver, anonymous, has_session).await {
            Ok(received) => received,
            Err(refusal) => {
                if has_session {
                    receiver.discard(state.limits().body_bytes).await;
                }
                return Err(refusal);
            }
        };
    message
        .memory
        .eviction_signal()
        .run_unless_evicted(
            queue_for(state, admission.queue_kind).run(move || message.answer_large(admission)),
        )
        .await?
}

/// Receives the first `anonymous` bytes, checks the session in them, and then receives the rest.
async fn receive_large(
    state: &State,
    mut message: Message,
    receiver: &mut BodyReceiver,
    anonymous: u64,
    has_session: bool,
) -> Result<(Message, Admission)> {
    if has_session {
        message.memory.mark_authenticated()?;
    }
    receiver.receive(&mut message.body, anonymous, &mut message.memory).await?;
    message.memory.grow_to(message.body.len() as u64)?;
    let eviction = message.memory.eviction_signal();
    let admitting =
        state.login_queue.run(move || message.admit(anonymous).map(|admission| (message, admission)));
    let (mut message, admission) = eviction.run_unless_evicted(admitting).await??;
    admission.size_limit.check("the request", receiver.content_length)?;
    receiver.receive(&mut message.body, admission.size_limit.max_bytes, &mut message.memory).await?;
    admission.size_limit.check("the request", message.body.len() as u64)?;
    Ok((message, admission))
}

impl Message {
    /// Makes a message from the request's headers. Its body is still empty.
    fn from_headers(request: &HttpRequest, state: web::Data<State>) -> Result<Self> {
        let text = |name| request.headers().get(name).map_or("", |value| value.to_str().unwrap_or("?"));
        let mut content_type = text(header::CONTENT_TYPE).split(';');
        let version = content_type.next().and_then(|media_type| Version::from_media_type(media_type.trim()));
        let version = version.ok_or_else(|| {
            Error::invalid("Content-Type must be text/xml (SOAP 1.1) or application/soap+xml (SOAP 1.2)")
        })?;
        let charset = content_type
            .filter_map(|parameter| parameter.split_once('='))
            .find(|(name, _)| name.trim().eq_ignore_ascii_case("charset"))
            .map(|(_, value)| value.trim().trim_matches('"').to_owned());
        let coding = text(header::CONTENT_ENCODING).trim();
        let is_any = |names: [&str; 2]| names.iter().any(|name| name.eq_ignore_ascii_case(coding));
        let is_gzip = is_any(["gzip", "x-gzip"]);
        if !is_gzip && !is_any(["", "identity"]) {
            return Err(Error::invalid("Content-Encoding must be gzip, or absent"));
        }
        let base_url = state.addresses.base_url(request);
        let client = state.addresses.client_ip(request);
        let memory = state.memory.reserve();
        Ok(Self { state, body: Vec::new(), memory, is_gzip, charset, version, base_url, client })
    }

    /// The decompressed body, or `None` if it has more than `max_bytes` before or after decompression.
    fn small_content(&self, max_bytes: u64) -> Result<Option<Cow<'_, [u8]>>> {
        let fits = |bytes: &[u8]| bytes.len() as u64 <= max_bytes;
        if !self.is_gzip || !fits(&self.body) {
            return Ok(fits(&self.body).then_some(Cow::Borrowed(&self.body)));
        }
        let mut content = Vec::new();
        inflate(&self.body, &mut content, max_bytes)?;
        Ok(fits(&content).then_some(Cow::Owned(content)))
    }

    /// The start of the content: what has been received so far, decompressed up to about `max_bytes`.
    fn content_start(&self, max_bytes: u64) -> Cow<'_, [u8]> {
        if !self.is_gzip {
            return Cow::Borrowed(&self.body);
        }
        // The rest of the stream may be still to come. If it is broken, reading all of it will say so.
        let mut start = Vec::new();
        inflate(&self.body, &mut start, max_bytes).ok();
        Cow::Owned(start)
    }

    /// Refuses a message of more than `anonymous` bytes, unless its start names a session.
    fn admit(&mut self, anonymous: u64) -> Result<Admission> {
        let start = self.content_start(anonymous);
        let is_short = start.len().max(self.body.len()) as u64 <= anonymous;
        let size = ByteLimit { setting: "anonymous_body_bytes", max_bytes: anonymous };
        match self.soap_request(&start).admit() {
            Ok(Some(admission)) => self.memory.mark_authenticated().map(|()| admission),
            // A short message is parsed in full later. That gives the right fault, in the right version of SOAP.
            _ if is_short => Ok(Admission { queue_kind: QueueKind::Heavy, size_limit: size }),
            Ok(None) => {
                Err(Error::limit("the request has no session and too many bytes", size.setting, anonymous))
            }
            Err(refusal) => Err(refusal),
        }
    }

    fn answer_large(mut self, Admission { queue_kind, size_limit: limit }: Admission) -> Result<Reply> {
        // A change also takes memory for the objects that it makes.
        let weight = if queue_kind == QueueKind::Commit { 2 } else { 1 };
        self.memory.grow_to(weight * self.body.len() as u64)?;
        if self.is_gzip {
            let size = inflated_size(&self.body, limit.max_bytes)?;
            limit.check("the request", size)?;
            self.memory.grow_to(weight * size)?;
            let mut content = Vec::with_capacity(size as usize);
            inflate(&self.body, &mut content, size)?;
            self.body = content;
        }
        Ok(self.soap_request(&self.body).answer())
    }

    fn soap_request<'a>(&'a self, body: &'a [u8]) -> soap::Request<'a> {
        soap::Request {
            service: &self.state.service,
            body,
            charset: self.charset.as_deref(),
            version: self.version,
            base_url: &self.base_url,
            client: self.client,
        }
    }
}
