//! What the JSON API needs beyond the operations of the standard.

use std::collections::BTreeSet;
use std::net::IpAddr;
use std::sync::Arc;

use super::audit::{Action, Event};
use super::commit::content_of;
use super::files::may_download;
use super::{Login, Service, Session, Ticket};
use crate::access::{Grant, Identity, Permissions, Right};
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::{ObjectId, View};
use crate::settings::{ApiSettings, Url};
use crate::write::denied;

/// One snapshot, as far as a session may see it.
pub struct Reading(pub(super) Arc<Permissions>);

/// Who a session is, and what it may do now.
#[derive(Default)]
pub struct Profile {
    pub user: Option<String>,
    pub organization: Option<String>,
    pub admin: bool,
    /// Those that it has anywhere.
    pub rights: Vec<Right>,
    pub grants: Vec<Grant>,
}

impl Reading {
    /// With extensions.
    pub fn view(&self) -> &View {
        self.0.view(true)
    }

    /// Whether a download of the file would succeed.
    pub fn may_download(&self, file: ObjectId, budget: &Budget) -> Result<bool> {
        if !self.0.sees_everything() {
            // It may take a look at all that the file has brought.
            budget.require_heavy()?;
        }
        Ok(content_of(self.0.graph(), file).is_some() && may_download(&self.0, file))
    }
}

impl Service {
    pub fn reading(&self, session: &Session, budget: &Budget) -> Result<Reading> {
        self.permissions(session, budget).map(Reading)
    }

    /// A session for one call. A token comes with every call, so only a wrong one goes into the audit trail.
    pub fn session_of_bearer(&self, token: &str, client: Option<IpAddr>) -> Result<Session> {
        let login = Login { password: Some(token), ..Login::default() };
        match self.gate.holder_of(token)? {
            Some(identity) => Ok(Session::new(identity, &login, client)),
            None => self.log_in(&login, client),
        }
    }

    /// A session without credentials, which only a server with no users gives.
    pub fn session_of_anyone(&self) -> Option<Session> {
        (!self.has_users()).then(|| Session::new(Identity::Anyone, &Login::default(), None))
    }

    /// A further session for the same identity and project, with extensions. It ends with `session`.
    pub fn connect_again(&self, session: &Session) -> Result<Ticket> {
        self.gate.scope(session)?;
        let login = Login { project: session.project.as_deref(), extensions: true, ..Login::default() };
        let child = Session::new(session.identity.clone(), &login, session.client);
        let ticket = self.sessions.open_child(child, session)?;
        if session.identity.user_name().is_some() {
            self.record(&Event::of(Action::Login, session));
        }
        Ok(ticket)
    }

    /// Refuses a session that may change nothing, before its data is read.
    pub fn check_may_change(&self, session: &Session) -> Result<()> {
        let scope = self.gate.scope(session)?;
        if scope.has(Right::Write) || scope.has(Right::Create) {
            Ok(())
        } else {
            Err(denied(session, "write"))
        }
    }

    pub fn profile(&self, session: &Session) -> Result<Profile> {
        let (scope, users) = (self.gate.scope(session)?, self.gate.read_users()?);
        let name = session.identity.user_name();
        let user = name.and_then(|name| users.by_name.get(name));
        let rights = Vec::from_iter(Right::ALL.into_iter().filter(|&right| scope.has(right)));
        let mut grants = match user.filter(|user| !user.admin) {
            Some(user) => user.grants.clone(),
            None => {
                let snapshot = self.snapshot.load();
                let stored = snapshot.graph.sources().map(|(_, source)| &*source.project);
                let grant =
                    |project| Grant { rights: rights.iter().copied().collect(), ..Grant::owning(project) };
                BTreeSet::from_iter(stored.chain(session.project.as_deref())).into_iter().map(grant).collect()
            }
        };
        grants.retain(|grant| session.project.as_ref().is_none_or(|project| *project == grant.project));
        Ok(Profile {
            user: name.map(str::to_owned),
            organization: user.and_then(|user| user.organization.clone()),
            admin: user.is_some_and(|user| user.admin),
            rights,
            grants,
        })
    }

    pub fn api_settings(&self) -> &ApiSettings {
        &self.settings.api
    }

    pub fn partner_url(&self, organization_id: &str) -> Option<&str> {
        self.settings.api.partners.get(organization_id).map(|Url(url)| url.as_str())
    }
}
