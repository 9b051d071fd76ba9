//! The JSON API: typed resources, read out of the same view as SOAP. `docs/reference/json-api.md` is its manual.
//!
//! A request passes the `middleware` and reaches a handler in `routes`. That takes a `Caller` if it needs a session,
//! and has a function of `resources` run in a queue. Its attributes and signature make its OpenAPI operation.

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

/// All below this path answers with problems, whatever its version.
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

/// A value that is no text counts as a wrong one, and not as absent.
fn header_text(request: &HttpRequest, name: impl AsHeaderName) -> Option<&str> {
    request.headers().get(name).map(|value| value.to_str().unwrap_or("?"))
}
