//! The JSON API: typed resources, read from the same view as SOAP. `docs/reference/json-api.md` is its manual.
//!
//! A request passes the `middleware` and reaches a handler in `routes`. The handler takes a `Caller` if it needs a
//! session, and runs a function of `resources` in a queue. That function reads objects through a `reader`.
//!
//! - Input: `caller`, `cookie`, `origin` (CORS), `parameters`, `body` and `form`.
//! - Output: `reply`, `page` (paged lists) and `problem` (errors).
//! - The OpenAPI document: `openapi` builds it from the handlers' attributes and signatures, and `schemas` adds types.

mod body;
mod caller;
pub mod cookie;
mod form;
mod middleware;
mod openapi;
mod origin;
mod page;
mod parameters;
mod problem;
mod reader;
mod reply;
mod resources;
mod routes;
mod schemas;

use actix_web::http::header::AsHeaderName;
use actix_web::middleware::from_fn;
use actix_web::{HttpRequest, web};
use utoipa_actix_web::service_config::ServiceConfig;

pub use problem::{Code, Problem};

/// Every error below this path is sent as a [`Problem`], even for an unknown version of the API.
const ROOT: &str = "/api";

/// Every route starts with this.
const PREFIX: &str = "/api/v1";

pub fn routes(config: &mut web::ServiceConfig) {
    let version = web::scope(&PREFIX[ROOT.len()..])
        .configure(|config| routes::register(&mut ServiceConfig::new(config)));
    config.service(web::scope(ROOT).wrap(from_fn(middleware::wrap)).service(version));
}

pub fn is_for_api(request: &HttpRequest) -> bool {
    request.path().strip_prefix(ROOT).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// A header's value. One that is not text gives `"?"`, so that it counts as wrong and not as absent.
fn header_text(request: &HttpRequest, name: impl AsHeaderName) -> Option<&str> {
    request.headers().get(name).map(|value| value.to_str().unwrap_or("?"))
}
