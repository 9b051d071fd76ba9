//! The audit trail: who logged in, changed, fetched or backed up what, and when.

use std::collections::VecDeque;
use std::net::IpAddr;

use serde::{Deserialize, Serialize};

use super::{Service, Session};
use crate::base::error::{Error, ErrorKind, Result};
use crate::model::graph::{ObjectId, Runs, Uid};

/// The kind of an entry in the audit trail.
#[derive(
    Clone,
    Copy,
    PartialEq,
    Eq,
    Debug,
    Serialize,
    Deserialize,
    strum::VariantArray,
    strum::IntoStaticStr,
    strum::EnumMessage,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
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
    Undo,
    Remove,
}

impl AuditAction {
    /// The word for it in the audit trail and in the history, such as `import`.
    pub(super) fn name(self) -> String {
        <&str>::from(self).to_owned()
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

    /// Leaves out all other objects, and returns whether one of these took part. They must be in rising order.
    fn narrow_to(&mut self, ids: &[ObjectId]) -> bool {
        let mut all = [&mut self.added, &mut self.changed, &mut self.removed, &mut self.fetched];
        for runs in &mut all {
            let kept = match runs.len() < ids.len() as u64 {
                true => Vec::from_iter(runs.iter().filter(|id| ids.binary_search(id).is_ok())),
                false => ids.iter().copied().filter(|&id| runs.contains(id)).collect(),
            };
            **runs = Runs::of(&kept);
        }
        all.iter().any(|runs| !runs.is_empty())
    }
}

/// Which entries of the audit trail to return.
#[derive(Clone, Default, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct LogRequest {
    /// Only the entries about the object with this uid, or about the item with this id. It may have been deleted.
    pub uid: Option<String>,
    /// Only this many of the newest entries.
    pub last: Option<usize>,
    pub user: Option<String>,
    /// Only these kinds, unless it is empty.
    pub actions: Vec<AuditAction>,
    /// The first and the last millisecond since 1970 that is wanted.
    pub since: Option<i64>,
    pub until: Option<i64>,
}

impl LogRequest {
    fn admits(&self, event: &Event) -> bool {
        let time = || event.time.parse().ok().map(jiff::Timestamp::as_millisecond);
        (self.user.is_none() || self.user == event.user)
            && (self.actions.is_empty() || self.actions.contains(&event.action))
            && (self.since.is_none() || self.since <= time())
            && (self.until.is_none() || time() <= self.until)
    }
}

impl Service {
    /// The audit trail, oldest entry first.
    pub fn audit_log(&self, session: &Session, request: &LogRequest) -> Result<VecDeque<Event>> {
        self.authenticator.check_admin(session)?;
        let objects = request.uid.as_deref().map(|name| self.objects_named(session, name)).transpose()?;
        let mut events = VecDeque::new();
        self.store.read_audit(&mut |bytes| {
            let mut event = Event::from_bytes(bytes)?;
            if request.admits(&event) && objects.as_ref().is_none_or(|ids| event.narrow_to(ids)) {
                events.push_back(event);
            }
            if request.last.is_some_and(|last| events.len() > last) {
                events.pop_front();
            }
            Ok(())
        })?;
        Ok(events)
    }

    /// The object with this uid, or else the objects of the item with this id, in rising order.
    fn objects_named(&self, session: &Session, name: &str) -> Result<Vec<ObjectId>> {
        if let Some(id) = Uid::parse(name).and_then(|uid| self.snapshot.load().graph.id_of(uid)) {
            return Ok(vec![id]);
        }
        let objects = self.objects_of_part(session, name).map_err(|error| match error.kind() {
            kind @ ErrorKind::NoSuchObject(_) => Error::new(
                kind.clone(),
                format_args!("no object has the uid {name}, and no item has or had that id"),
            ),
            _ => error,
        })?;
        let mut ids = objects.as_slice().to_vec();
        ids.sort_unstable();
        Ok(ids)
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
