//! Logging in and out, who the caller is, and tickets for SOAP.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Reply;
use super::caller::{Caller, Visitor};
use super::openapi::{BaseUrl, Operation};
use super::route::{Json, Output, to_json};
use crate::access::Right;
use crate::error::{ErrorKind, Result};
use crate::service::{Login, Profile, Service, Ticket};
use crate::sign_on;
use crate::soap::description::{CONNECTION_PATH, EXTENSION_PATH};

/// Who the caller is, and what the caller may do.
#[derive(Serialize, ToSchema)]
pub struct Me {
    /// Without users, anyone may read and nobody may change anything.
    has_users: bool,
    /// Whether the caller may use the other routes.
    authenticated: bool,
    user: Option<String>,
    /// The id of the user's organization.
    organization: Option<String>,
    admin: bool,
    /// The rights that the caller has in at least one project.
    rights: Vec<Right>,
    projects: Vec<Project>,
    /// The server's URL, with no slash at its end.
    base_url: String,
    /// Where a browser begins a single sign-on, if the server has one. It takes `?next=`, a path of the portal.
    sign_on_url: Option<String>,
    server_version: &'static str,
}

/// The caller's rights in a project.
#[derive(Serialize, ToSchema)]
struct Project {
    name: String,
    /// The id of an item. With one, the rights cover only that assembly and what is below it.
    assembly: Option<String>,
    rights: Vec<Right>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Credentials {
    /// It may be left out with a token.
    user: Option<String>,
    /// A password or an API token.
    #[schema(format = Password)]
    password: String,
    /// The one project that the session shall see and create in.
    project: Option<String>,
}

/// The content of the SOAP header `session_context`, and where to send it.
#[derive(Serialize, ToSchema)]
pub struct SoapTicket {
    id: String,
    signature: String,
    /// The URL of the port `PLM_connection`.
    location: String,
    /// The URL of the extension port.
    extension_location: String,
}

pub struct LoggedIn(Me, Ticket);

pub struct LoggedOut;

impl Me {
    fn new(service: &Service, BaseUrl(base_url): BaseUrl, profile: Option<Profile>) -> Self {
        let authenticated = profile.is_some();
        let Profile { user, organization, admin, rights, grants } = profile.unwrap_or_default();
        let projects = grants.into_iter().map(|grant| Project {
            name: grant.project,
            assembly: grant.assembly,
            rights: Vec::from_iter(grant.rights),
        });
        Self {
            has_users: service.has_users(),
            authenticated,
            user,
            organization,
            admin,
            rights,
            projects: projects.collect(),
            sign_on_url: service.has_sign_on().then(|| format!("{base_url}{}", sign_on::PATH)),
            base_url,
            server_version: env!("CARGO_PKG_VERSION"),
        }
    }
}

pub fn me(Visitor { service, session, .. }: Visitor, url: BaseUrl) -> Result<Json<Me>> {
    let profile = match session.and_then(|session| service.profile(&session)) {
        Ok(profile) => Some(profile),
        Err(error) if matches!(error.kind(), ErrorKind::Authentication | ErrorKind::SessionExpired) => None,
        Err(error) => return Err(error),
    };
    Ok(Json(Me::new(&service, url, profile)))
}

pub fn log_in(visitor: Visitor, url: BaseUrl, Json(credentials): Json<Credentials>) -> Result<LoggedIn> {
    let Visitor { service, client, session: earlier } = visitor;
    let login = Login {
        user: credentials.user.as_deref().map(str::trim),
        password: Some(&credentials.password),
        project: credentials.project.as_deref().map(str::trim),
        extensions: true,
    };
    let ticket = service.connect(&login, client)?;
    // The new cookie replaces the only way to the earlier session.
    earlier.iter().for_each(|session| service.close(session));
    let profile = service.profile(&service.session(&ticket.id, &ticket.signature)?)?;
    Ok(LoggedIn(Me::new(&service, url, Some(profile)), ticket))
}

pub fn log_out(Visitor { service, session, .. }: Visitor) -> Result<LoggedOut> {
    session.iter().for_each(|session| service.close(session));
    Ok(LoggedOut)
}

pub fn soap_ticket(Caller { service, session }: Caller, BaseUrl(base_url): BaseUrl) -> Result<SoapTicket> {
    let Ticket { id, signature } = service.connect_again(&session)?;
    let [location, extension_location] =
        [CONNECTION_PATH, EXTENSION_PATH].map(|path| format!("{base_url}{path}"));
    Ok(SoapTicket { id, signature, location, extension_location })
}

impl Output for LoggedIn {
    fn reply(self) -> Result<Reply> {
        Ok(Reply::LoggedIn(to_json(&self.0)?, self.1))
    }

    fn describe(operation: &mut Operation) {
        let schema = operation.schema::<Me>();
        operation.gives_json(200, "The session is open, and the cookie is set.", schema);
    }
}

impl Output for LoggedOut {
    fn reply(self) -> Result<Reply> {
        Ok(Reply::LoggedOut)
    }

    fn describe(operation: &mut Operation) {
        operation.gives_nothing("The session is closed, and the cookie is removed.");
    }
}

impl Output for SoapTicket {
    fn reply(self) -> Result<Reply> {
        to_json(&self).map(Reply::Created)
    }

    fn describe(operation: &mut Operation) {
        let schema = operation.schema::<Self>();
        operation.gives_json(201, "The SOAP session is open.", schema);
    }
}
