//! The API's errors, as problem details (RFC 9457).

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use actix_web::http::{StatusCode, header};
use actix_web::{HttpResponse, ResponseError};
use serde::Serialize;
use utoipa::openapi::{Ref, RefOr, Response};
use utoipa::{IntoResponses, ToSchema};

use crate::base::error::{Error, ErrorKind};
use crate::base::request_id::RequestId;
use crate::service::UndoRefusal;

/// The kind of a problem, for a program to act on.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Code {
    Invalid,
    Unauthenticated,
    SessionExpired,
    Forbidden,
    CrossOrigin,
    NotFound,
    MethodNotAllowed,
    Conflict,
    UnsupportedMediaType,
    RangeNotSatisfiable,
    Limit,
    Server,
    Busy,
}

/// Why a request has failed (RFC 9457).
#[derive(Debug, Serialize, ToSchema)]
pub struct Problem {
    /// Always `about:blank`. The `code` tells problems apart.
    r#type: &'static str,
    /// The name of the HTTP status.
    title: &'static str,
    status: u16,
    /// The place and the cause, for people.
    detail: String,
    code: Code,
    /// As in the header `X-Request-Id`, and in the server's log.
    request_id: String,
    /// Only a refused undo has it: the numbers of up to ten commits that must be undone first, newest first.
    #[serde(skip_serializing_if = "Option::is_none")]
    later_commits: Option<Vec<u64>>,
}

impl Problem {
    pub const MEDIA_TYPE: &str = "application/problem+json";

    pub fn new(code: Code, detail: impl Display) -> Self {
        let (status, title) = match code {
            Code::Invalid => (400, "Bad Request"),
            Code::Unauthenticated | Code::SessionExpired => (401, "Unauthorized"),
            Code::Forbidden | Code::CrossOrigin => (403, "Forbidden"),
            Code::NotFound => (404, "Not Found"),
            Code::MethodNotAllowed => (405, "Method Not Allowed"),
            Code::Conflict => (409, "Conflict"),
            Code::UnsupportedMediaType => (415, "Unsupported Media Type"),
            Code::RangeNotSatisfiable => (416, "Range Not Satisfiable"),
            Code::Limit => (422, "Unprocessable Content"),
            Code::Server => (500, "Internal Server Error"),
            Code::Busy => (503, "Service Unavailable"),
        };
        let request_id = RequestId::current().map(|id| id.as_str().to_owned()).unwrap_or_default();
        Self {
            r#type: "about:blank",
            title,
            status,
            detail: detail.to_string(),
            code,
            request_id,
            later_commits: None,
        }
    }
}

impl From<UndoRefusal> for Problem {
    fn from(UndoRefusal { reason, later_commits }: UndoRefusal) -> Self {
        Self { later_commits: Some(later_commits), ..Self::new(Code::Conflict, reason) }
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let code = match error.kind() {
            ErrorKind::Authentication => Code::Unauthenticated,
            // The service's own message names a SOAP operation, so it is replaced.
            ErrorKind::SessionExpired => {
                return Self::new(Code::SessionExpired, "the session has expired or is closed; log in again");
            }
            ErrorKind::Authorization => Code::Forbidden,
            ErrorKind::NoSuchObject(_) => Code::NotFound,
            ErrorKind::Invalid | ErrorKind::QueryNotSupported => Code::Invalid,
            ErrorKind::Limit => Code::Limit,
            ErrorKind::Server => {
                tracing::warn!("a request failed {:?}", error.to_string());
                Code::Server
            }
            ErrorKind::Busy => Code::Busy,
        };
        Self::new(code, error.for_client())
    }
}

impl Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.detail)
    }
}

impl ResponseError for Problem {
    fn status_code(&self) -> StatusCode {
        StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
    }

    fn error_response(&self) -> HttpResponse {
        let mut response = HttpResponse::build(self.status_code());
        if let Code::Unauthenticated | Code::SessionExpired = self.code {
            response.insert_header((header::WWW_AUTHENTICATE, "Bearer"));
        }
        response.content_type(Self::MEDIA_TYPE).json(self)
    }
}

impl IntoResponses for Problem {
    fn responses() -> BTreeMap<String, RefOr<Response>> {
        ["4XX", "5XX"].map(|range| (range.to_owned(), Ref::from_response_name("Problem").into())).into()
    }
}
