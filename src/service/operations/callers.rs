//! Sessions that come without `get_connection`, and questions about a session's user and rights.

use std::collections::BTreeSet;
use std::net::IpAddr;

use super::audit::{AuditAction, Event};
use super::{Login, Service, Session, SessionTicket};
use crate::base::error::Result;
use crate::service::access::{Grant, Right};
use crate::service::accounts::Identity;
use crate::service::write::denied;

/// Who a session is, and what it may do now.
#[derive(Default)]
pub struct Profile {
    pub user: Option<String>,
    pub organization: Option<String>,
    pub admin: bool,
    /// The rights that it has in at least one project.
    pub rights: Vec<Right>,
    pub grants: Vec<Grant>,
}

impl Service {
    /// A session for one call, if this is an API token. It is quick, and leaves nothing in the audit trail.
    pub fn session_of_token(&self, token: &str, client: Option<IpAddr>) -> Result<Option<Session>> {
        Ok(self
            .authenticator
            .identity_of_token(token)?
            .map(|identity| Session::new(identity, &Login::default(), client)))
    }

    /// Refuses a session whose credentials are no longer valid.
    pub fn check_session(&self, session: &Session) -> Result<()> {
        self.authenticator.scope(session).map(drop)
    }

    /// A session without credentials, which only a server with no users gives.
    pub fn anonymous_session(&self) -> Option<Session> {
        (!self.has_users()).then(|| Session::new(Identity::Anyone, &Login::default(), None))
    }

    /// A further session for the same identity and project, with extensions. It ends with `session`.
    pub fn open_child_session(&self, session: &Session) -> Result<SessionTicket> {
        self.check_session(session)?;
        let mut child = session.clone();
        (child.extensions, child.last_read) = (true, self.snapshot.load().graph.last_commit().number);
        let ticket = self.sessions.open_child(child, session)?;
        if session.identity.user_name().is_some() {
            self.record_event(&Event::of(AuditAction::Login, session));
        }
        Ok(ticket)
    }

    /// Refuses a session that has neither `write` nor `create`. Call it before reading a request's data.
    pub fn check_may_change(&self, session: &Session) -> Result<()> {
        let scope = self.authenticator.scope(session)?;
        if scope.has(Right::Write) || scope.has(Right::Create) {
            Ok(())
        } else {
            Err(denied(session, "write"))
        }
    }

    pub fn profile(&self, session: &Session) -> Result<Profile> {
        let (scope, users) = (self.authenticator.scope(session)?, self.authenticator.read_users()?);
        let name = session.identity.user_name();
        let user = name.and_then(|name| users.by_name.get(name));
        let rights = Vec::from_iter(Right::ALL.into_iter().filter(|&right| scope.has(right)));
        let mut grants = match user.filter(|user| !user.admin) {
            Some(user) => user.grants.clone(),
            None => {
                let snapshot = self.snapshot.load();
                let stored = snapshot
                    .graph
                    .sources()
                    .filter(|&(id, _)| snapshot.graph.claimed_by(id).next().is_some())
                    .map(|(_, source)| &*source.project);
                let grant = |project| Grant {
                    rights: rights.iter().copied().collect(),
                    ..Grant::with_all_rights(project)
                };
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
}
