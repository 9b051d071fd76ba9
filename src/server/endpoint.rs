//! The way of a SOAP request: what is small and light is answered on the worker, the rest in a queue.

use std::borrow::Cow;
use std::net::IpAddr;

use actix_web::dev::Payload;
use actix_web::http::{StatusCode, header};
use actix_web::{HttpRequest, HttpResponse, web};

use super::body::{Receiver, inflate};
use super::metrics::Failure;
use super::observe::{OTHER, Outcome};
use super::queue::Queue;
use super::{State, pages, response};
use crate::error::{Error, Result};
use crate::soap::description::{CONNECTION_PATH, EXTENSION_PATH, FACTORY_PATH};
use crate::soap::{self, Fault, Lane, Reply, Version};

pub const PORTS: [&str; 3] = [CONNECTION_PATH, FACTORY_PATH, EXTENSION_PATH];

/// A body up to this size is parsed in well under a millisecond.
const SMALL_BODY: u64 = 64 << 10;

/// A request in a form that can move to another thread.
struct Message {
    state: web::Data<State>,
    /// As it came, and as far as it has come.
    body: Vec<u8>,
    is_gzip: bool,
    charset: Option<String>,
    version: Version,
    base_url: String,
    client: Option<IpAddr>,
}

pub async fn answer(
    state: &web::Data<State>,
    request: &HttpRequest,
    payload: Payload,
) -> (HttpResponse, Option<Outcome>) {
    let message = match Message::announced_by(request, state.clone()) {
        Ok(message) => message,
        // Basic Profile R1115.
        Err(error) => return (pages::plain(StatusCode::UNSUPPORTED_MEDIA_TYPE, error), None),
    };
    let version = message.version;
    let reply = receive_and_answer(state, message, Receiver::new(payload, state.limits())).await;
    let reply = reply.unwrap_or_else(|error| Fault::of(error, version).into_reply());
    let outcome = Outcome {
        operation: reply.operation.or(Some(OTHER)),
        failure: reply.failure.as_ref().map(Failure::of),
    };
    (response::send(reply, request, &state.helpers), Some(outcome))
}

/// The ways that wait are boxed, since each request would otherwise copy the room for them.
async fn receive_and_answer(state: &State, mut message: Message, mut receiver: Receiver) -> Result<Reply> {
    let anonymous = state.limits().anonymous_body_bytes.min(state.limits().body_bytes);
    receiver.receive(&mut message.body, anonymous).await?;
    let lane = match message.content(SMALL_BODY.min(anonymous))? {
        Some(content) => match message.request(&content).answer_at_once() {
            Ok(reply) => return Ok(reply),
            Err(lane) => lane,
        },
        None => return Box::pin(answer_large(state, message, receiver, anonymous)).await,
    };
    Box::pin(queue(state, lane).run(move || message.answer())).await?
}

fn queue(state: &State, lane: Lane) -> &Queue {
    match lane {
        Lane::Login => &state.logins,
        Lane::Heavy => &state.heavy,
        Lane::Commit => &state.commits,
    }
}

async fn answer_large(
    state: &State,
    message: Message,
    mut receiver: Receiver,
    anonymous: u64,
) -> Result<Reply> {
    let (lane, mut message) =
        state.logins.run(move || message.admit(anonymous).map(|lane| (lane, message))).await??;
    let mut turn = None;
    if message.body.len() as u64 > anonymous {
        turn = Some(state.large_bodies.turn().await?);
        receiver.receive(&mut message.body, state.limits().body_bytes).await?;
    }
    if message.body.len() as u64 > state.limits().body_bytes {
        return Err(too_large(state));
    }
    let answering = queue(state, lane).run(move || {
        let _turn = turn;
        message.answer()
    });
    answering.await?
}

fn too_large(state: &State) -> Error {
    Error::limit("the request has too many bytes", "body_bytes", state.limits().body_bytes)
}

impl Message {
    /// The message that the headers announce, with no body yet.
    fn announced_by(request: &HttpRequest, state: web::Data<State>) -> Result<Self> {
        let text = |name| request.headers().get(name).map_or("", |value| value.to_str().unwrap_or("?"));
        let mut content_type = text(header::CONTENT_TYPE).split(';');
        let version = content_type.next().and_then(|media_type| Version::of_media_type(media_type.trim()));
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
        let client = state.addresses.client(request);
        Ok(Self { state, body: Vec::new(), is_gzip, charset, version, base_url, client })
    }

    /// The body without its compression, unless it has more than `most` bytes with or without.
    fn content(&self, most: u64) -> Result<Option<Cow<'_, [u8]>>> {
        let fits = |bytes: &[u8]| bytes.len() as u64 <= most;
        if !self.is_gzip || !fits(&self.body) {
            return Ok(fits(&self.body).then_some(Cow::Borrowed(&self.body)));
        }
        let mut content = Vec::new();
        inflate(&self.body, &mut content, most)?;
        Ok(fits(&content).then_some(Cow::Owned(content)))
    }

    /// Refuses a message of more than `anonymous` bytes, unless its start names a session.
    fn admit(&self, anonymous: u64) -> Result<Lane> {
        let mut inflated = Vec::new();
        if self.is_gzip {
            // The rest of the stream may be still to come. If it is broken, reading all of it will say so.
            inflate(&self.body, &mut inflated, anonymous).ok();
        }
        let start = if self.is_gzip { &inflated } else { &self.body };
        if start.len().max(self.body.len()) as u64 <= anonymous || self.request(start).has_session()? {
            return Ok(self.request(start).lane_of_large());
        }
        Err(Error::limit("the request has no session and too many bytes", "anonymous_body_bytes", anonymous))
    }

    fn answer(&self) -> Result<Reply> {
        let content = self.content(self.state.limits().body_bytes)?.ok_or_else(|| too_large(&self.state))?;
        Ok(self.request(&content).answer())
    }

    fn request<'a>(&'a self, body: &'a [u8]) -> soap::Request<'a> {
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
