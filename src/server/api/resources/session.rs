//! The resources for sessions: logging in, who the caller is, and tickets for SOAP.

use std::net::IpAddr;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::base::error::{ErrorKind, Result};
use crate::server::api::schemas;
use crate::server::soap::description::{CONNECTION_PATH, EXTENSION_PATH};
use crate::service::access::Right;
use crate::service::sign_on;
use crate::service::{Login, Profile, Service, Session, SessionTicket};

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
    #[schema(value_type = Vec<schemas::Right>)]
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
    #[schema(value_type = Vec<schemas::Right>)]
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

impl Me {
    fn new(service: &Service, base_url: String, profile: Option<Profile>) -> Self {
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

/// Describes the caller. `session` is an error if the caller is not logged in.
pub fn me(service: &Service, session: Result<Session>, base_url: String) -> Result<Me> {
    let profile = match session.and_then(|session| service.profile(&session)) {
        Ok(profile) => Some(profile),
        Err(error) if matches!(error.kind(), ErrorKind::Authentication | ErrorKind::SessionExpired) => None,
        Err(error) => return Err(error),
    };
    Ok(Me::new(service, base_url, profile))
}

pub fn log_in(service: &Service, credentials: &Credentials, client: Option<IpAddr>) -> Result<SessionTicket> {
    let login = Login {
        user: credentials.user.as_deref().map(str::trim),
        password: Some(&credentials.password),
        project: credentials.project.as_deref(),
        extensions: true,
        as_of: None,
    };
    service.connect(&login, client)
}

pub fn soap_ticket(service: &Service, session: &Session, base_url: &str) -> Result<SoapTicket> {
    let SessionTicket { id, signature } = service.open_child_session(session)?;
    let [location, extension_location] =
        [CONNECTION_PATH, EXTENSION_PATH].map(|path| format!("{base_url}{path}"));
    Ok(SoapTicket { id, signature, location, extension_location })
}
