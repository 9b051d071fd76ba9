//! Sessions for users of single sign-on. Every call may wait for the provider.

use std::net::IpAddr;

use super::audit::{AuditAction, Event};
use super::{Login, Service, Session, SessionTicket};
use crate::base::error::{Error, ErrorKind, Result};
use crate::service::sign_on::{
    AuthorizationResponse, PendingSignOn, SignOn, UserUpdate, VerifiedPerson, not_begun_error,
};

impl Service {
    pub fn has_sign_on(&self) -> bool {
        self.sign_on.is_some()
    }

    /// Starts a sign-on. Returns the provider's URL, and the signed [`PendingSignOn`] that the browser must bring
    /// back.
    pub fn begin_sign_on(&self, base_url: &str, destination: String) -> Result<(String, String)> {
        let (url, flow) = self.sign_on()?.begin(base_url, destination)?;
        Ok((url, self.signer.sign(&flow)?))
    }

    /// Finishes a sign-on. Returns the page that it began with, and the ticket of a new session.
    pub fn finish_sign_on(
        &self,
        flow: &str,
        answer: AuthorizationResponse,
        client: Option<IpAddr>,
    ) -> Result<(String, SessionTicket)> {
        let flow: PendingSignOn = self.signer.verify(flow).ok_or_else(not_begun_error)?;
        let person = self.sign_on()?.finish(&flow, answer)?;
        let session = self.session_of_person(&person, client).inspect_err(|error| {
            if *error.kind() == ErrorKind::Authorization {
                let detail = format!("sign-on of {}: {error}", person.name());
                self.record_event(&Event { detail, ..Event::new(AuditAction::FailedLogin, None, client) });
            }
        })?;
        let event = Event { detail: "sign-on".to_owned(), ..Event::of(AuditAction::Login, &session) };
        let ticket = self.sessions.open(session)?;
        self.record_event(&event);
        Ok((flow.destination, ticket))
    }

    /// A session for one call, for an access token of the provider's.
    pub fn session_of_access_token(&self, token: &str, client: Option<IpAddr>) -> Result<Session> {
        self.session_of_person(&self.sign_on()?.verify_access_token(token)?, client)
    }

    fn session_of_person(&self, person: &VerifiedPerson, client: Option<IpAddr>) -> Result<Session> {
        let update = || self.update_users(|users| person.apply_to(users));
        match person.needed_update(&*self.users()?) {
            UserUpdate::Rights => update()?,
            // Reading must go on without the database, and on a full disk.
            UserUpdate::Time if self.health().is_reachable => {
                update().unwrap_or_else(|error| tracing::warn!(%error, "cannot note the time of a sign-on"));
            }
            UserUpdate::Time | UserUpdate::None => {}
        }
        let login = Login { extensions: true, ..Login::default() };
        Ok(Session::new(person.identity_in(&*self.users()?)?, &login, client))
    }

    fn sign_on(&self) -> Result<&SignOn> {
        self.sign_on.as_ref().ok_or_else(|| Error::invalid("this server has no single sign-on"))
    }
}
