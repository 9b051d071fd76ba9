//! The record of each request, for the metrics and the access log.
//!
//! It gives a request its id, and counts and logs it when the last byte of the response has been sent.

use std::borrow::Cow;
use std::net::IpAddr;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Instant;

use actix_web::body::{BodySize, BoxBody, MessageBody};
use actix_web::dev::ServiceResponse;
use actix_web::http::Method;
use actix_web::http::header::{HeaderName, HeaderValue};
use actix_web::web::Bytes;
use actix_web::{HttpRequest, web};

use super::metrics::FailureKind;
use super::{State, address};
use crate::base::request_id::RequestId;

static REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

/// The label for an operation or a method that the server does not know.
pub const OTHER_LABEL: &str = "other";

/// The status that is logged for a request that was dropped before it had a response, as in nginx.
const STATUS_ABANDONED: u16 = 499;

const MAX_LOGGED_PATH_CHARS: usize = 200;

/// The operation and the failure to record for a request, where its route and its status say too little. A handler
/// can put one into the extensions of its response.
#[derive(Clone, Copy, Default)]
pub struct RequestOutcome {
    pub operation: Option<&'static str>,
    pub failure: Option<FailureKind>,
}

/// What is known about one request in progress. Dropping it updates the metrics and writes the access log.
pub struct RequestRecord {
    pub state: web::Data<State>,
    pub id: RequestId,
    started: Instant,
    /// The method that the client sent. The JSON API later turns a HEAD into a GET.
    method: &'static str,
    operation: Cow<'static, str>,
    status: u16,
    failure: Option<FailureKind>,
    /// `None` if the access log is off.
    log_entry: Option<AccessLogEntry>,
}

/// The details of a request that only the access log needs.
struct AccessLogEntry {
    client: Option<IpAddr>,
    method: &'static str,
    path: String,
}

/// A response body that holds its request's record, so that the record is dropped when the body has been sent.
pub struct RecordedBody {
    body: BoxBody,
    _record: RequestRecord,
}

impl RequestRecord {
    pub fn start(state: web::Data<State>, request: &HttpRequest) -> Self {
        let given = state.addresses.forwarded_header(request, &REQUEST_ID);
        let id = given.and_then(|id| RequestId::parse(id.as_bytes())).unwrap_or_else(RequestId::generate);
        let log_entry = state.has_access_log.then(|| AccessLogEntry::new(request));
        let (started, operation) = (Instant::now(), OTHER_LABEL.into());
        Self {
            state,
            id,
            started,
            method: method_label(request),
            operation,
            status: STATUS_ABANDONED,
            failure: None,
            log_entry,
        }
    }

    /// Notes the result, sets the header `X-Request-Id`, and moves the record into the response's body.
    pub fn attach_to(mut self, mut response: ServiceResponse) -> ServiceResponse<RecordedBody> {
        let outcome: RequestOutcome = response.response().extensions().get().copied().unwrap_or_default();
        self.operation =
            outcome.operation.map_or_else(|| route_label(self.method, response.request()), Cow::Borrowed);
        self.status = response.status().as_u16();
        self.failure = outcome.failure.or(FailureKind::from_status(self.status));
        if let Ok(id) = HeaderValue::from_bytes(self.id.as_bytes()) {
            response.headers_mut().insert(REQUEST_ID.clone(), id);
        }
        response.map_body(|_, body| RecordedBody { body, _record: self })
    }
}

/// The label of a route, such as `GET /api/v1/parts/{uid}`. It uses the pattern and not the path, so that clients
/// cannot create new labels.
fn route_label(method: &str, request: &HttpRequest) -> Cow<'static, str> {
    match (method, request.match_pattern()) {
        (OTHER_LABEL, _) | (_, None) => OTHER_LABEL.into(),
        (method, Some(pattern)) => format!("{method} {pattern}").into(),
    }
}

fn method_label(request: &HttpRequest) -> &'static str {
    match *request.method() {
        Method::GET => "GET",
        Method::HEAD => "HEAD",
        Method::POST => "POST",
        Method::PUT => "PUT",
        Method::DELETE => "DELETE",
        Method::OPTIONS => "OPTIONS",
        _ => OTHER_LABEL,
    }
}

impl AccessLogEntry {
    /// Cuts the path at its first unusual character, to keep secrets out of the log. A query may hold a permit or a
    /// sign-on code, and so may the path if a client has escaped the question mark.
    fn new(request: &HttpRequest) -> Self {
        let is_plain = |c: &char| c.is_ascii_alphanumeric() || "/-_.".contains(*c);
        let path = request.path().chars().take_while(is_plain).take(MAX_LOGGED_PATH_CHARS).collect();
        Self { client: address::client_ip(request), method: method_label(request), path }
    }
}

impl Drop for RequestRecord {
    fn drop(&mut self) {
        let (operation, time) = (&*self.operation, self.started.elapsed());
        self.state.metrics.record(operation, self.failure, time);
        let Some(AccessLogEntry { client, method, path }) = &self.log_entry else { return };
        self.id.sync_scope(|| {
            tracing::info!(
                client = client.map(tracing::field::display),
                method,
                path,
                operation,
                status = self.status,
                fault = self.failure.map(FailureKind::name),
                seconds = time.as_micros() as f64 / 1e6,
                "request"
            );
        });
    }
}

impl MessageBody for RecordedBody {
    type Error = <BoxBody as MessageBody>::Error;

    fn size(&self) -> BodySize {
        self.body.size()
    }

    fn poll_next(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Bytes, Self::Error>>> {
        Pin::new(&mut self.body).poll_next(context)
    }
}
