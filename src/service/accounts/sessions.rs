//! Open sessions. They end when closed or idle, and hold on all servers that share a store.

use std::net::IpAddr;
use std::sync::atomic::{AtomicI64, AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use subtle::ConstantTimeEq;

use super::{Identity, Login};
use crate::base::clock;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::{Limits, clamped_duration};
use crate::base::random;
use crate::model::graph::IdBitmap;
use crate::service::access::project_name;
use crate::service::history::AsOf;
use crate::store::{EntryMap, RecordKey, ReplicatedEntry, ReplicatedMap, Store};

/// The fraction of the idle time within which other servers learn that a session was used. They let it live that much
/// longer.
const SYNC_SLACK: f64 = 0.1;

/// What a client must show to use its session.
pub struct SessionTicket {
    pub id: String,
    pub signature: String,
}

/// Who makes a call, and with which options.
#[derive(Clone, Serialize, Deserialize)]
pub struct Session {
    /// Empty for a caller that has shown credentials, and holds no ticket.
    #[serde(skip)]
    id: String,
    pub identity: Identity,
    /// The one project that the session sees and creates in, if it named one.
    pub project: Option<String>,
    pub extensions: bool,
    #[serde(skip)]
    pub client: Option<IpAddr>,
    /// The past state that the session reads in place of the present. Such a session changes nothing.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub as_of: Option<AsOf>,
    /// The newest commit that its queries have seen, or that there was at its login.
    #[serde(default)]
    pub last_read: u64,
    /// `None` for a caller that holds no ticket.
    #[serde(skip)]
    pub reads: Option<Arc<SessionReads>>,
}

/// What this server knows of an open session's reading, for the warning against lost updates.
#[derive(Default)]
pub struct SessionReads {
    /// The newest commit that its queries on this server have seen.
    last_read: AtomicU64,
    pub foreign: Mutex<ForeignChanges>,
}

/// The objects that other users have changed since a session's last query. It may hold earlier changes too.
#[derive(Default)]
pub struct ForeignChanges {
    /// The last commit that it covers.
    pub up_to: u64,
    pub objects: IdBitmap,
}

impl Session {
    pub fn new(identity: Identity, login: &Login, client: Option<IpAddr>) -> Self {
        let project =
            login.project.map(project_name).filter(|project| !project.is_empty()).map(str::to_owned);
        Self {
            id: String::new(),
            identity,
            project,
            extensions: login.extensions,
            client,
            as_of: None,
            last_read: 0,
            reads: None,
        }
    }

    /// The session of whoever runs `plm` on the store itself. It has every right, so never give it to a client.
    pub fn operator() -> Self {
        Self::new(Identity::Operator, &Login::default(), None)
    }
}

/// An open session, as it is kept in memory and in a shared store.
#[derive(Serialize, Deserialize)]
struct SessionEntry {
    session: Session,
    client: Option<IpAddr>,
    signature: String,
    /// The id of the session that this one ends with.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    parent: Option<String>,
    /// When it was last used, as far as all servers have been told.
    used: i64,
    /// When it was last used on this server.
    #[serde(skip)]
    used_here: AtomicI64,
    #[serde(skip)]
    reads: Arc<SessionReads>,
}

impl ReplicatedEntry for SessionEntry {
    const KIND: &str = "session";

    fn keep_local_state(&mut self, old: &Self) {
        self.used_here = old.used_here().into();
        self.reads = Arc::clone(&old.reads);
    }
}

impl SessionEntry {
    fn used_here(&self) -> i64 {
        self.used_here.load(Ordering::Relaxed)
    }

    fn is_unused_for(&self, milliseconds: f64, now: i64) -> bool {
        now.saturating_sub(self.used_here()) as f64 > milliseconds
            && now.saturating_sub(self.used) as f64 > milliseconds * (1.0 + SYNC_SLACK)
    }
}

/// The table of open sessions.
pub struct Sessions {
    idle_seconds: f64,
    per_user: usize,
    open: ReplicatedMap<SessionEntry>,
}

impl Sessions {
    pub fn new(store: &Arc<dyn Store>, limits: &Limits) -> Self {
        Self {
            idle_seconds: limits.idle_session_seconds,
            per_user: limits.sessions_per_user,
            open: ReplicatedMap::new(store),
        }
    }

    pub fn open(&self, session: Session) -> Result<SessionTicket> {
        self.add(session, None)
    }

    /// Opens a session that ends with `parent`, if that holds a ticket. Using it counts as a use of `parent`.
    pub fn open_child(&self, session: Session, parent: &Session) -> Result<SessionTicket> {
        self.add(session, Some(parent.id.clone()).filter(|id| !id.is_empty()))
    }

    fn add(&self, session: Session, parent: Option<String>) -> Result<SessionTicket> {
        let ticket = SessionTicket { id: random::token()?, signature: random::token()? };
        let (now, user) = (clock::now(), session.identity.user_name().map(str::to_owned));
        self.discard_idle(now);
        let admit = |open: &EntryMap<SessionEntry>| {
            let own = open.values().filter(|entry| entry.session.identity.user_name() == user.as_deref());
            if own.filter(|entry| !self.is_idle(entry, now)).count() < self.per_user {
                return Ok(());
            }
            Err(Error::limit("too many sessions are open; close one", "sessions_per_user", self.per_user))
        };
        let (client, signature) = (session.client, ticket.signature.clone());
        let used = if self.open.is_shared() { now } else { 0 };
        self.open.add(
            &ticket.id,
            SessionEntry {
                session,
                client,
                signature,
                parent,
                used,
                used_here: now.into(),
                reads: Arc::default(),
            },
            admit,
        )?;
        Ok(ticket)
    }

    /// Returns the session of a ticket, and marks it as used. A ticket that was never valid gets the same error as
    /// one that has expired.
    pub fn resume(&self, id: &str, signature: &str) -> Result<Session> {
        let (now, open) = (clock::now(), self.open.read());
        let is_valid = |entry: &&Arc<SessionEntry>| {
            entry.signature.as_bytes().ct_eq(signature.as_bytes()).into() && !self.is_idle(entry, now)
        };
        let expired = || {
            let limit = format_args!("setting limits.idle_session_seconds is {}", self.idle_seconds);
            Error::new(
                ErrorKind::SessionExpired,
                format_args!(
                    "the session has expired ({limit}) or is closed; open a new one with get_connection"
                ),
            )
        };
        let entry = open.get(id).filter(is_valid).ok_or_else(expired)?;
        if let Some(parent) = &entry.parent {
            let parent = open.get(parent).filter(|parent| !self.is_idle(parent, now)).ok_or_else(expired)?;
            parent.used_here.store(now, Ordering::Relaxed);
        }
        entry.used_here.store(now, Ordering::Relaxed);
        let last_read = entry.session.last_read.max(entry.reads.last_read.load(Ordering::Relaxed));
        let reads = Some(Arc::clone(&entry.reads));
        Ok(Session { id: id.to_owned(), client: entry.client, last_read, reads, ..entry.session.clone() })
    }

    /// Notes that a query of the session has seen this commit.
    pub fn note_read(&self, session: &Session, commit: u64) {
        session.reads.iter().for_each(|reads| _ = reads.last_read.fetch_max(commit, Ordering::Relaxed));
    }

    /// Tells the same to the other servers of a shared store, and waits for that.
    pub fn share_read(&self, session: &Session, commit: u64) -> Result<()> {
        self.open
            .update_stored(&session.id, |entry| entry.session.last_read = entry.session.last_read.max(commit))
    }

    pub fn close(&self, session: &Session) {
        self.open.remove(&session.id);
        self.open.remove_stale(|entry| entry.parent.as_ref() == Some(&session.id));
    }

    /// Writes pending changes and times of last use to a shared store. Call it once in each [`Self::sync_interval`].
    pub fn sync(&self) -> Result<()> {
        self.open.flush()?;
        let news = |(id, entry): (&String, &Arc<SessionEntry>)| {
            let untold = entry.used_here().saturating_sub(entry.used) as f64 / 1000.0;
            (untold > self.idle_seconds * SYNC_SLACK / 2.0).then(|| (id.clone(), entry.used_here()))
        };
        let news = Vec::from_iter(self.open.read().iter().filter_map(news));
        for (id, time) in news {
            self.open.update_stored(&id, |entry| entry.used = entry.used.max(time))?;
        }
        self.discard_idle(clock::now());
        Ok(())
    }

    pub fn sync_interval(&self) -> Duration {
        clamped_duration((self.idle_seconds * SYNC_SLACK / 4.0).min(0.5))
    }

    /// Reloads a session, if that is the record which has changed in the store.
    pub fn reload_record(&self, key: &RecordKey) {
        self.open.reload_record(key);
    }

    fn is_idle(&self, entry: &SessionEntry, now: i64) -> bool {
        entry.is_unused_for(self.idle_seconds * 1000.0, now)
    }

    /// Removes sessions after twice the idle time, and no sooner: a server that is cut off from the store may still
    /// be serving them.
    fn discard_idle(&self, now: i64) {
        self.open.remove_stale(|entry| entry.is_unused_for(2.0 * self.idle_seconds * 1000.0, now));
    }
}
