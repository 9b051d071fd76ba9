//! The JSON API: typed resources, read out of the same view as SOAP. `docs/api.md` is its manual.
//!
//! A handler is a plain function. The types of its arguments say what it needs, a session included, and those
//! types and that of its result also make its part of the OpenAPI document.

mod caller;
mod changes;
mod details;
mod geometry;
mod history;
mod multipart;
mod openapi;
mod page;
mod parts;
mod problem;
mod reference;
mod route;
mod routes;
mod search;
mod session;
mod structure;
mod subscriptions;
#[cfg(test)]
mod tests;
mod transfer;

use std::net::IpAddr;
use std::sync::Arc;

pub use caller::{COOKIE, Credential, admit_upload};
pub use problem::{Code, Problem};
pub use route::{Body, Lane, Route};
pub use routes::{DOCUMENT_PATH, ROUTES};

use crate::service::{Download, Service, Spool, Ticket};

/// Every route starts with this.
pub const PREFIX: &str = "/api/v1";

/// A request for one route, in a form that can move to another thread.
pub struct Request {
    pub service: Arc<Service>,
    pub credential: Credential,
    pub client: Option<IpAddr>,
    pub base_url: String,
    /// What stands for `{uid}` in the route's path.
    pub uid: String,
    pub query: String,
    pub content_type: String,
    pub json: Vec<u8>,
    pub upload: Option<Spool>,
}

pub enum Reply {
    Json(Vec<u8>),
    Created(Vec<u8>),
    /// JSON, and the session that the client's cookie shall name from now on.
    LoggedIn(Vec<u8>, Ticket),
    LoggedOut,
    Nothing,
    /// With the number of its warnings, if it is an export.
    File(Download, Option<usize>),
}
