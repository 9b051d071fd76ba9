//! The simple responses: the WSDL, its schemas, and errors as plain text.

use std::fmt::Display;

use actix_web::http::header::{self, HeaderValue};
use actix_web::http::{Method, StatusCode};
use actix_web::{HttpRequest, HttpResponse, web};

use super::State;
use crate::base::error::{Error, ErrorKind};
use crate::base::request_id::RequestId;
use crate::server::soap::description;

const XML: &str = "text/xml; charset=utf-8";

/// Answers any request to a SOAP path other than a POST: with the WSDL for `GET ?wsdl`, and else with 405.
pub async fn wsdl(state: web::Data<State>, request: HttpRequest) -> HttpResponse {
    let is_read = matches!(*request.method(), Method::GET | Method::HEAD);
    if is_read && request.query_string().trim_end_matches('=').eq_ignore_ascii_case("wsdl") {
        let wsdl = description::wsdl(request.path(), &state.addresses.base_url(&request));
        return HttpResponse::Ok().content_type(XML).body(wsdl);
    }
    // Basic Profile R1114.
    let mut response =
        plain_text(StatusCode::METHOD_NOT_ALLOWED, "send SOAP with POST, or GET this URL with ?wsdl");
    response.headers_mut().insert(header::ALLOW, HeaderValue::from_static("POST"));
    response
}

pub async fn schema(name: web::Path<String>) -> HttpResponse {
    match description::schema(&name) {
        Some(schema) => HttpResponse::Ok().content_type(XML).body(schema),
        None => not_found().await,
    }
}

pub async fn not_found() -> HttpResponse {
    plain_text(
        StatusCode::NOT_FOUND,
        "there is nothing here; the portal is at /, and the WSDL at /PLM_connection_factory?wsdl",
    )
}

/// The plain-text response for an error outside SOAP and the JSON API.
pub fn error_response(error: Error) -> HttpResponse {
    let status = match error.kind() {
        ErrorKind::Authentication | ErrorKind::SessionExpired | ErrorKind::Authorization => {
            StatusCode::FORBIDDEN
        }
        ErrorKind::NoSuchObject(_) => StatusCode::NOT_FOUND,
        ErrorKind::Invalid | ErrorKind::QueryNotSupported => StatusCode::BAD_REQUEST,
        ErrorKind::Limit => StatusCode::PAYLOAD_TOO_LARGE,
        ErrorKind::Busy => StatusCode::SERVICE_UNAVAILABLE,
        ErrorKind::Server => {
            tracing::warn!("a request failed {:?}", error.to_string());
            let id = RequestId::current().map(|id| format!(" (request {})", id.as_str())).unwrap_or_default();
            return plain_text(StatusCode::INTERNAL_SERVER_ERROR, format_args!("{}{id}", error.for_client()));
        }
    };
    plain_text(status, error)
}

pub fn plain_text(status: StatusCode, text: impl Display) -> HttpResponse {
    HttpResponse::build(status)
        .content_type("text/plain; charset=utf-8")
        .insert_header((header::X_CONTENT_TYPE_OPTIONS, "nosniff"))
        .body(format!("{text}\n"))
}
