//! What stands before every route, and takes SOAP past them.
//!
//! It is one middleware, since each costs a request about a microsecond.

use actix_web::body::BoxBody;
use actix_web::dev::{ServiceRequest, ServiceResponse};
use actix_web::http::header::{HeaderName, RETRY_AFTER};
use actix_web::http::{Method, StatusCode};
use actix_web::middleware::Next;
use actix_web::web;

use super::request_log::{RecordedBody, RequestOutcome, RequestRecord};
use super::soap_endpoint::{self, SOAP_PATHS};
use super::{State, address};

/// On a reply that may lack writes: for how many seconds the server has been without its store.
const LAG: &str = "plm-lag";

/// They tell of this server as it is.
const PROBES: [&str; 3] = ["/healthz", "/readyz", "/metrics"];

pub async fn receive(
    state: web::Data<State>,
    request: ServiceRequest,
    next: Next<BoxBody>,
) -> actix_web::Result<ServiceResponse<RecordedBody>> {
    let record = RequestRecord::start(state, request.request());
    let (response, outcome) = record.id.scope(pass(&record.state, request, next)).await?;
    Ok(record.attach_to(response, outcome))
}

async fn pass(
    state: &web::Data<State>,
    request: ServiceRequest,
    next: Next<BoxBody>,
) -> actix_web::Result<(ServiceResponse, Option<RequestOutcome>)> {
    // On a shared store, a request first waits until this server has what the others have acknowledged.
    let is_current = PROBES.contains(&request.path()) || state.service.await_current().await;
    let lag = (!is_current).then(|| state.service.lag().as_secs());
    let (mut response, outcome) = match address::host_refusal(state, request.request()) {
        Some(refusal) => (request.into_response(refusal), None),
        // This spares each query the router's lookups and allocations.
        None if request.method() == Method::POST && SOAP_PATHS.contains(&request.match_info().as_str()) => {
            let (request, payload) = request.into_parts();
            let (response, outcome) = soap_endpoint::answer(state, &request, payload).await;
            (ServiceResponse::new(request, response), outcome)
        }
        None => (next.call(request).await?, None),
    };
    if response.status() == StatusCode::SERVICE_UNAVAILABLE {
        response.headers_mut().insert(RETRY_AFTER, 1.into());
    }
    if let Some(lag) = lag {
        response.headers_mut().insert(HeaderName::from_static(LAG), lag.into());
    }
    Ok((response, outcome))
}
