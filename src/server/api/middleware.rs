//! The middleware before every route of the API. It checks the origin, the method and the names of the query
//! parameters, and finds out who is calling.

use actix_web::body::BoxBody;
use actix_web::dev::{ServiceRequest, ServiceResponse};
use actix_web::http::Method;
use actix_web::http::header::{self, HeaderValue};
use actix_web::middleware::Next;
use actix_web::{HttpMessage, HttpRequest, HttpResponse, ResponseError, web};

use super::caller::{Credential, MaybeCaller};
use super::openapi::{self, DOCUMENT_PATH};
use super::origin::RequestOrigin;
use super::{Code, PREFIX, Problem, cookie, header_text, parameters};
use crate::server::State;

pub async fn wrap(
    state: web::Data<State>,
    mut request: ServiceRequest,
    next: Next<BoxBody>,
) -> actix_web::Result<ServiceResponse> {
    // Route a HEAD as a GET. actix remembers the original method, and still leaves the body out.
    if request.method() == Method::HEAD {
        request.head_mut().method = Method::GET;
    }
    let origin = RequestOrigin::classify(&state, request.request());
    let mut response = match check_request(&state, request.request(), &origin).await {
        Ok(None) => next.call(request).await?,
        Ok(Some(response)) => request.into_response(response),
        Err(problem) => request.into_response(problem.error_response()),
    };
    origin.add_cors_headers(response.response_mut());
    for (name, value) in [
        (header::CACHE_CONTROL, "no-store"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::CONTENT_SECURITY_POLICY, "default-src 'none'; frame-ancestors 'none'"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    Ok(response)
}

/// Checks a request, and stores its [`MaybeCaller`] for the handler. Returns a response if no handler is to run: for a
/// CORS preflight, or for an unknown route or method.
async fn check_request(
    state: &web::Data<State>,
    request: &HttpRequest,
    origin: &RequestOrigin,
) -> Result<Option<HttpResponse>, Problem> {
    if let Some(response) = origin.preflight(request) {
        return Ok(Some(response));
    }
    let pattern = request.match_pattern().unwrap_or_default();
    let (path, credential) = (pattern.strip_prefix(PREFIX).unwrap_or_default(), credential(request, origin));
    if path != DOCUMENT_PATH {
        origin.check_allowed(request, &credential)?;
    }
    let Some((_, operation)) = openapi::operations(path).find(|(method, _)| request.method() == method)
    else {
        return Ok(Some(no_route(path)));
    };
    parameters::check_names(request.query_string(), openapi::query_parameters(operation))?;
    let credential = if path == DOCUMENT_PATH { Credential::None } else { credential };
    let visitor = MaybeCaller::authenticate(state, request, credential).await;
    request.extensions_mut().insert(visitor);
    Ok(None)
}

/// The request's bearer token, or else its session cookie. The cookie counts only from the server's own origin,
/// since a browser adds it by itself.
fn credential(request: &HttpRequest, origin: &RequestOrigin) -> Credential {
    let authorization = header_text(request, header::AUTHORIZATION).and_then(|value| value.split_once(' '));
    // Any other scheme is meant for a proxy.
    match authorization.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")) {
        Some((_, token)) => Credential::Bearer(token.trim().to_owned()),
        None if matches!(origin, RequestOrigin::Own) => cookie::credential(request),
        None => Credential::None,
    }
}

/// Responds with 405 if the path takes other methods, and else with 404.
fn no_route(path: &str) -> HttpResponse {
    let methods = Vec::from_iter(openapi::operations(path).map(|(method, _)| method.to_string()));
    if methods.is_empty() {
        let detail = format_args!("there is no such route; see {PREFIX}{DOCUMENT_PATH}");
        return Problem::new(Code::NotFound, detail).error_response();
    }
    let allowed = methods.join(", ").replace("GET", "GET, HEAD");
    let mut response =
        Problem::new(Code::MethodNotAllowed, format_args!("this route takes {allowed}")).error_response();
    if let Ok(value) = HeaderValue::try_from(allowed) {
        response.headers_mut().insert(header::ALLOW, value);
    }
    response
}
