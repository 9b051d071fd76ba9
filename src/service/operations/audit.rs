//! The audit trail: who logged in, changed, fetched or backed up what, and when.

use std::collections::VecDeque;
use std::net::IpAddr;

use serde::{Deserialize, Serialize};

use super::{Service, Session};
use crate::base::error::{Error, Result};
use crate::model::graph::{ObjectId, Runs, Uid};

/// The kind of an entry in the audit trail.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum AuditAction {
    Login,
    FailedLogin,
    Import,
    Insert,
    Write,
    Delete,
    Upload,
    Download,
    Export,
    Backup,
    Restore,
    Migrate,
    Prune,
}

impl AuditAction {
    /// The word for it in the audit trail and in the history, such as `import`.
    pub(super) fn name(self) -> String {
        serde_json::to_value(self).unwrap_or_default().as_str().unwrap_or_default().to_owned()
    }
}

/// One entry of the audit trail. It is stored as JSON, so its field names are part of the store format.
#[derive(Debug, Serialize, Deserialize)]
pub struct Event {
    /// RFC 3339, in UTC.
    pub time: String,
    pub action: AuditAction,
    /// None for the operator, and for a failed login with an unknown name.
    pub user: Option<String>,
    pub client: Option<IpAddr>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub detail: String,
    #[serde(default, skip_serializing_if = "Runs::is_empty")]
    pub added: Runs,
    #[serde(default, skip_serializing_if = "Runs::is_empty")]
    pub changed: Runs,
    #[serde(default, skip_serializing_if = "Runs::is_empty")]
    pub removed: Runs,
    #[serde(default, skip_serializing_if = "Runs::is_empty")]
    pub fetched: Runs,
}

impl Event {
    pub(super) fn new(action: AuditAction, user: Option<&str>, client: Option<IpAddr>) -> Self {
        let time = format!("{:.3}", jiff::Timestamp::now());
        let [added, changed, removed, fetched] = Default::default();
        Self {
            time,
            action,
            user: user.map(str::to_owned),
            client,
            detail: String::new(),
            added,
            changed,
            removed,
            fetched,
        }
    }

    pub(super) fn of(action: AuditAction, session: &Session) -> Self {
        Self::new(action, session.identity.user_name(), session.client)
    }

    pub(super) fn to_bytes(&self) -> Result<Vec<u8>> {
        serde_json::to_vec(self).map_err(Error::server)
    }

    pub(super) fn from_bytes(bytes: &[u8]) -> Result<Self> {
        serde_json::from_slice(bytes).map_err(|error| {
            Error::server(format_args!("an entry of the audit trail cannot be read: {error}"))
        })
    }

    /// Leaves out all other objects, and returns whether this one took part.
    fn narrow_to(&mut self, id: ObjectId) -> bool {
        let mut all = [&mut self.added, &mut self.changed, &mut self.removed, &mut self.fetched];
        all.iter_mut().for_each(|runs| runs.narrow_to(id));
        all.iter().any(|runs| !runs.is_empty())
    }
}

/// Which entries of the audit trail to return.
#[derive(Clone, Default, Debug, Serialize, Deserialize)]
pub struct LogRequest {
    /// Only the history of this object, which may have been deleted.
    pub uid: Option<String>,
    /// Only this many of the newest entries.
    pub last: Option<usize>,
}

impl Service {
    /// The audit trail, oldest entry first.
    pub fn audit_log(&self, session: &Session, request: &LogRequest) -> Result<VecDeque<Event>> {
        self.authenticator.check_admin(session)?;
        let graph = &self.snapshot.load_full().graph;
        let was_given_out = |uid: &Uid| graph.id_of(*uid).is_some();
        let object = request
            .uid
            .as_deref()
            .map(|uid| Uid::parse(uid).filter(was_given_out).ok_or_else(|| Error::no_such_object(uid)));
        let object = object.transpose()?;
        let mut events = VecDeque::new();
        self.store.read_audit(&mut |bytes| {
            let mut event = Event::from_bytes(bytes)?;
            if object.is_none_or(|uid| event.narrow_to(uid.id)) {
                events.push_back(event);
            }
            if request.last.is_some_and(|last| events.len() > last) {
                events.pop_front();
            }
            Ok(())
        })?;
        Ok(events)
    }

    /// Adds an event that changes no object to the audit trail. A failure is only logged, since reading must go on
    /// when the disk is full.
    pub(super) fn record_event(&self, event: &Event) {
        let outcome = event.to_bytes().and_then(|bytes| self.store.add_audit(bytes));
        if let Err(error) = outcome {
            tracing::error!(%error, ?event, "cannot add to the audit trail");
        }
    }
}
