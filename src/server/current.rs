//! On a shared store, a request first waits until this server has what the others have acknowledged.

use actix_web::body::MessageBody;
use actix_web::dev::{ServiceRequest, ServiceResponse};
use actix_web::http::header::HeaderName;
use actix_web::middleware::Next;
use actix_web::web;

use super::State;

/// On a reply that may lack writes: for how many seconds the server has been without its store.
const LAG: &str = "plm-lag";

/// They tell of this server as it is.
const PROBES: [&str; 3] = ["/healthz", "/readyz", "/metrics"];

pub async fn wait(
    state: web::Data<State>,
    request: ServiceRequest,
    next: Next<impl MessageBody>,
) -> actix_web::Result<ServiceResponse<impl MessageBody>> {
    if PROBES.contains(&request.path()) || state.service.await_current().await {
        return next.call(request).await;
    }
    let lag = state.service.lag().as_secs();
    let mut response = next.call(request).await?;
    response.headers_mut().insert(HeaderName::from_static(LAG), lag.into());
    Ok(response)
}
