//! Who calls. A handler gets a session, or a view, only by taking one of these as an argument.

use std::net::IpAddr;
use std::rc::Rc;
use std::sync::Arc;

use super::openapi::Operation;
use super::route::{Call, Input};
use super::{PREFIX, Request};
use crate::budget::Budget;
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{ObjectId, View};
use crate::service::{Reading, Service, Session};

/// The name of the cookie that holds a session's ticket.
pub const COOKIE: &str = "plm_session";

pub enum Credential {
    None,
    Bearer(String),
    /// What has come of a bearer token of the sign-on provider.
    SignedOn(Result<Session>),
    Cookie {
        id: String,
        signature: String,
    },
}

/// Anybody, with a session or with the reason for having none.
pub struct Visitor {
    pub service: Arc<Service>,
    pub client: Option<IpAddr>,
    pub session: Result<Session>,
}

/// Somebody who may use the API.
pub struct Caller {
    pub service: Arc<Service>,
    pub session: Session,
}

/// A caller with one snapshot, as far as the caller may see it.
pub struct Reader {
    pub service: Arc<Service>,
    pub reading: Reading,
    pub view: View,
    pub budget: Rc<Budget>,
}

fn session_of(request: &Request) -> Result<Session> {
    let Request { service, client, .. } = request;
    let mut session = match &request.credential {
        Credential::Bearer(token) => service.session_of_bearer(token, *client)?,
        Credential::SignedOn(session) => session.clone()?,
        Credential::Cookie { id, signature } if service.has_users() => service.session(id, signature)?,
        _ => service.session_of_anyone().ok_or_else(|| {
            let how =
                format_args!("log in at {PREFIX}/session, or send an API token as Authorization: Bearer");
            Error::new(ErrorKind::Authentication, how)
        })?,
    };
    session.client = *client;
    Ok(session)
}

/// Call before a large body is taken in.
pub fn admit_upload(request: &Request) -> Result<()> {
    if request.service.may_create(&session_of(request)?)? {
        return Ok(());
    }
    let why = match request.service.has_users() {
        true => "an import needs the right create in a project",
        false => "a server with no users changes nothing. Add one with plm user add",
    };
    Err(Error::new(ErrorKind::Authorization, why))
}

impl Input for Visitor {
    fn read(call: &Call) -> Result<Self> {
        let Request { service, client, .. } = call.request;
        Ok(Self { service: Arc::clone(service), client: *client, session: session_of(call.request) })
    }

    fn describe(_: &mut Operation) {}
}

impl Input for Caller {
    fn read(call: &Call) -> Result<Self> {
        Ok(Self { service: Arc::clone(&call.request.service), session: session_of(call.request)? })
    }

    fn describe(operation: &mut Operation) {
        operation.needs_session = true;
    }
}

impl Input for Reader {
    fn read(call: &Call) -> Result<Self> {
        let Caller { service, session } = Caller::read(call)?;
        let reading = service.reading(&session, &call.budget)?;
        Ok(Self { service, view: reading.view().clone(), reading, budget: Rc::clone(&call.budget) })
    }

    fn describe(operation: &mut Operation) {
        Caller::describe(operation);
    }
}

impl Reader {
    pub fn find(&self, uid: &str) -> Result<ObjectId> {
        self.view.resolve(uid).ok_or_else(|| Error::no_such_object(uid))
    }

    pub fn uid(&self, id: ObjectId) -> String {
        self.view.uid(id).to_string()
    }

    /// Collects what may be many, and pays for each.
    pub fn gather<T>(&self, found: impl IntoIterator<Item = T>) -> Result<Vec<T>> {
        found.into_iter().map(|one| self.budget.spend(1).map(|()| one)).collect()
    }
}
