//! The middleware that every request passes before its route.
//!
//! It gives the request an id, records it for the metrics and the access log, refuses a wrong `Host`, and on a shared
//! store waits until this server is up to date.

use actix_web::body::BoxBody;
use actix_web::dev::{ServiceRequest, ServiceResponse};
use actix_web::http::StatusCode;
use actix_web::http::header::{HeaderName, RETRY_AFTER};
use actix_web::middleware::Next;
use actix_web::web;

use super::request_log::{RecordedBody, RequestRecord};
use super::{State, address};

/// The header of a reply that may lack recent writes: for how many seconds the server has been without its store.
const LAG: &str = "plm-lag";

/// These paths report on this server as it is, so they do not wait for it to catch up.
const PROBES: [&str; 3] = ["/healthz", "/readyz", "/metrics"];

pub async fn receive(
    state: web::Data<State>,
    request: ServiceRequest,
    next: Next<BoxBody>,
) -> actix_web::Result<ServiceResponse<RecordedBody>> {
    let record = RequestRecord::start(state, request.request());
    let response = record.id.scope(route(&record.state, request, next)).await?;
    Ok(record.attach_to(response))
}

async fn route(
    state: &State,
    request: ServiceRequest,
    next: Next<BoxBody>,
) -> actix_web::Result<ServiceResponse> {
    // On a shared store, a request first waits until this server has what the others have acknowledged.
    let is_current = PROBES.contains(&request.path()) || state.service.await_current().await;
    let lag = (!is_current).then(|| state.service.lag().as_secs());
    let mut response = match address::host_refusal(state, request.request()) {
        Some(refusal) => request.into_response(refusal),
        None => next.call(request).await?,
    };
    if response.status() == StatusCode::SERVICE_UNAVAILABLE {
        response.headers_mut().insert(RETRY_AFTER, 1.into());
    }
    if let Some(lag) = lag {
        response.headers_mut().insert(HeaderName::from_static(LAG), lag.into());
    }
    Ok(response)
}
