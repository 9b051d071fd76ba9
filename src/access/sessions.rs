//! Open sessions. They live in memory, and end when closed or idle.

use std::net::IpAddr;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{PoisonError, RwLock};
use std::time::Instant;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use subtle::ConstantTimeEq;

use super::{Identity, Login};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::random;

/// What a client must show to use its session.
pub struct Ticket {
    pub id: String,
    pub signature: String,
}

/// The default is the operator's, without extensions.
#[derive(Clone, Default, Serialize, Deserialize)]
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
}

impl Session {
    pub fn new(identity: Identity, login: &Login, client: Option<IpAddr>) -> Self {
        let project = login.project.filter(|project| !project.is_empty()).map(str::to_owned);
        Self { id: String::new(), identity, project, extensions: login.extensions, client }
    }
}

struct Entry {
    session: Session,
    signature: String,
    /// Milliseconds since [`Sessions::started`].
    last_used: AtomicU64,
}

pub struct Sessions {
    started: Instant,
    idle_seconds: f64,
    per_user: usize,
    open: RwLock<HashMap<String, Entry>>,
}

impl Sessions {
    pub fn new(limits: &Limits) -> Self {
        Self {
            started: Instant::now(),
            idle_seconds: limits.idle_session_seconds,
            per_user: limits.sessions_per_user,
            open: RwLock::default(),
        }
    }

    pub fn open(&self, session: Session) -> Result<Ticket> {
        let ticket = Ticket { id: random::token()?, signature: random::token()? };
        let now = self.now();
        let mut open = self.open.write().unwrap_or_else(PoisonError::into_inner);
        open.retain(|_, entry| !self.is_idle(entry, now));
        if open
            .values()
            .filter(|entry| entry.session.identity.user_name() == session.identity.user_name())
            .count()
            >= self.per_user
        {
            return Err(Error::limit(
                "too many sessions are open; close one",
                "sessions_per_user",
                self.per_user,
            ));
        }
        let session = Session { id: ticket.id.clone(), ..session };
        open.insert(
            session.id.clone(),
            Entry { session, signature: ticket.signature.clone(), last_used: now.into() },
        );
        Ok(ticket)
    }

    /// A ticket that was never valid gets the same answer as one that has expired.
    pub fn resume(&self, id: &str, signature: &str) -> Result<Session> {
        let now = self.now();
        let open = self.open.read().unwrap_or_else(PoisonError::into_inner);
        let is_valid = |entry: &&Entry| {
            entry.signature.as_bytes().ct_eq(signature.as_bytes()).into() && !self.is_idle(entry, now)
        };
        let entry = open.get(id).filter(is_valid).ok_or_else(|| {
            let limit = format_args!("setting limits.idle_session_seconds is {}", self.idle_seconds);
            Error::new(
                ErrorKind::SessionExpired,
                format_args!(
                    "the session has expired ({limit}) or is closed; open a new one with get_connection"
                ),
            )
        })?;
        entry.last_used.store(now, Ordering::Relaxed);
        Ok(entry.session.clone())
    }

    pub fn close(&self, session: &Session) {
        self.open.write().unwrap_or_else(PoisonError::into_inner).remove(&session.id);
    }

    fn now(&self) -> u64 {
        self.started.elapsed().as_millis() as u64
    }

    fn is_idle(&self, entry: &Entry, now: u64) -> bool {
        now.saturating_sub(entry.last_used.load(Ordering::Relaxed)) as f64 > self.idle_seconds * 1000.0
    }
}
