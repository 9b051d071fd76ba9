//! Cross-origin checks (CORS): which web pages may call the API, and the headers that tell the browser so.

use actix_web::http::Method;
use actix_web::http::header::{self, HeaderValue};
use actix_web::{HttpRequest, HttpResponse};

use super::caller::Credential;
use super::{Code, Problem, header_text};
use crate::server::State;
use crate::service::settings::Origin;

/// Where a request comes from.
pub enum RequestOrigin {
    /// A page of this server, or a program that is no browser.
    Own,
    /// A page whose origin is in `api.cors_origins`.
    Listed(HeaderValue),
    /// A page of any other origin.
    Foreign,
}

impl RequestOrigin {
    pub fn classify(state: &State, request: &HttpRequest) -> Self {
        let origin = header_text(request, header::ORIGIN);
        let is_own = match header_text(request, "sec-fetch-site") {
            // The browser sets this header itself, so it is right behind any proxy. Over plain HTTP it is not sent.
            Some(site) => matches!(site, "same-origin" | "none"),
            None => origin.is_none_or(|origin| {
                let base_url = state.addresses.base_url(request);
                Origin::of(&base_url).is_some_and(|own| own.matches(origin))
            }),
        };
        let listed = &state.cors_origins;
        let is_listed = origin.is_some_and(|origin| listed.iter().any(|known| known.matches(origin)));
        match request.headers().get(header::ORIGIN) {
            _ if is_own => Self::Own,
            Some(origin) if is_listed => Self::Listed(origin.clone()),
            _ => Self::Foreign,
        }
    }

    /// Refuses a foreign page. A listed page may read, but needs a bearer token for any other method.
    pub fn check_allowed(&self, request: &HttpRequest, credential: &Credential) -> Result<(), Problem> {
        let detail = match self {
            Self::Own => return Ok(()),
            Self::Listed(_) if request.method().is_safe() || matches!(credential, Credential::Bearer(_)) => {
                return Ok(());
            }
            Self::Listed(_) => "a page of another origin must send an API token",
            Self::Foreign => {
                "the request comes from a page whose origin is not in the setting api.cors_origins"
            }
        };
        Err(Problem::new(Code::CrossOrigin, detail))
    }

    /// The response to a CORS preflight request from a listed page. `None` for any other request.
    pub fn preflight(&self, request: &HttpRequest) -> Option<HttpResponse> {
        (matches!(self, Self::Listed(_)) && request.method() == Method::OPTIONS).then(|| {
            HttpResponse::NoContent()
                .insert_header((header::ACCESS_CONTROL_ALLOW_METHODS, "GET, HEAD, POST, PUT, DELETE"))
                .insert_header((
                    header::ACCESS_CONTROL_ALLOW_HEADERS,
                    "Authorization, Content-Type, Range, If-Range, If-None-Match",
                ))
                .insert_header((header::ACCESS_CONTROL_MAX_AGE, 600))
                .finish()
        })
    }

    /// Adds the headers that let a listed page read the response. Cookies are never allowed.
    pub fn add_cors_headers(&self, response: &mut HttpResponse) {
        let headers = response.headers_mut();
        headers.append(header::VARY, HeaderValue::from_static("Origin"));
        if let Self::Listed(origin) = self {
            headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin.clone());
            headers.insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, HeaderValue::from_static("*"));
        }
    }
}
