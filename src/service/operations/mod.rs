//! [`Service`] and its methods, with one file for each group of operations.
//!
//! - Sessions: `callers`, `sign_on`.
//! - Reading: `analysis`, `compare`, `session_view`, `lists`, `export`, `outbox`.
//! - Changing: `commit`, `import`, `sources`.
//! - History: `past`, `commits`, `undo`, `overwrites`.
//! - File contents: `files`, `contents`.
//! - Subscriptions: `subscriptions`, `notify`.
//! - Administration: `audit`, `backup`, `retention`, `check`, `health`, `cluster`.
//!
//! This file opens the service, and has logging in, `query`, `write` and `delete`.

mod analysis;
mod audit;
mod backup;
mod callers;
mod check;
mod cluster;
mod commit;
mod commit_details;
mod commits;
mod compare;
mod contents;
mod export;
mod files;
mod health;
mod import;
mod lists;
mod notify;
mod origin;
mod outbox;
mod overwrites;
mod past;
mod retention;
mod session_view;
mod sign_on;
mod sources;
mod subscriptions;
mod undo;

use std::net::IpAddr;
use std::sync::{Arc, Mutex, RwLock};

use arc_swap::ArcSwap;

pub use crate::service::accounts::{Login, Session, SessionTicket};
pub use crate::service::write::Message;
pub use crate::store::Spool;
pub use audit::{AuditAction, Event, LogRequest};
pub use backup::restore;
pub use callers::Profile;
pub use check::StoreCheckReport;
pub use commit_details::{CommitDetails, NamedItem, SubjectDetails};
pub use commits::{ChangedSubject, CommitEntry, CommitList, Effect, HistoryRequest};
pub use compare::outline_of_file;
pub use export::{ExportFormat, ExportOptions, Exported};
pub use files::{Download, FilePermit, TransferDirection};
pub use health::Health;
pub use import::InsertOptions;
pub use lists::ListEntry;
pub use origin::Origin;
pub use outbox::ExportReceipt;
pub use retention::PruneReport;
pub use session_view::SessionView;
pub use sources::{ProjectEntry, RemovalReport, SourceEntry};
pub use undo::{UndoOutcome, UndoRefusal, UndoReport};

use crate::base::budget::Budget;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::Limits;
use crate::formats::container::Entry;
use crate::model::graph::Selection;
use crate::query::tree::{StructureTree, TreeRequest};
use crate::query::{self, Query};
use crate::service::access::{Permissions, Right, Snapshot};
use crate::service::accounts::{Authenticator, Sessions, Signer, UserStorage, Users};
use crate::service::settings::Settings;
use crate::service::sign_on::SignOn;
use crate::service::write;
use crate::store::{ContentHash, Journal, SharedStore, Store};

/// An open store with its users and sessions. Each operation of the server or the command line is a method of it.
pub struct Service {
    settings: Settings,
    store: Arc<dyn Store>,
    journal: Journal,
    snapshot: ArcSwap<Snapshot>,
    /// Read-locked by each [`contents::ContentPin`]. Removing a content needs the write lock.
    contents_lock: RwLock<()>,
    /// Contents that may be unused, and are checked once that write lock can be had.
    maybe_unused_contents: Mutex<Vec<ContentHash>>,
    authenticator: Authenticator,
    sessions: Sessions,
    signer: Signer,
    sign_on: Option<SignOn>,
    outbox: outbox::Outbox,
    lists: lists::ListCache,
    past: past::PastCache,
    size: Arc<health::StoreSize>,
}

impl Service {
    /// Opens the store, or makes an empty one.
    pub fn open(settings: &Settings) -> Result<Self> {
        Self::with_store(settings.store_location().open()?, settings)
    }

    /// Opens the store, and fails if there is none. It is for commands that only read: a mistyped location must not
    /// look like an empty store.
    pub fn open_existing(settings: &Settings) -> Result<Self> {
        Self::with_store(settings.store_location().open_existing()?, settings)
    }

    pub fn exists(settings: &Settings) -> Result<bool> {
        settings.store_location().has_store()
    }

    fn with_store(store: Arc<dyn Store>, settings: &Settings) -> Result<Self> {
        let users = UserStorage::of(settings.store_location(), || Ok(Arc::clone(&store)))?;
        let (journal, graph) = Journal::open(Arc::clone(&store))?;
        let service = Self {
            settings: settings.clone(),
            journal,
            snapshot: ArcSwap::from_pointee(Snapshot::new(graph)),
            contents_lock: RwLock::default(),
            maybe_unused_contents: Mutex::default(),
            authenticator: Authenticator::new(users, &store, &settings.limits),
            sessions: Sessions::new(&store, &settings.limits),
            sign_on: SignOn::new(&settings.sign_on)?,
            signer: Signer::new(store.as_shared().map(SharedStore::secret))?,
            outbox: outbox::Outbox::new(&store),
            lists: lists::ListCache::default(),
            past: past::PastCache::default(),
            size: Arc::default(),
            store,
        };
        service.start_history_if_migrated()?;
        service.reload_changed_records();
        service.remove_unused_contents(service.store.list_contents()?);
        if service.has_sign_on() {
            service.authenticator.require_logins();
        }
        Ok(service)
    }

    pub fn limits(&self) -> &Limits {
        &self.settings.limits
    }

    pub fn has_users(&self) -> bool {
        self.authenticator.has_users()
    }

    /// Like [`Self::has_users`], without looking for new ones.
    pub fn is_known_to_have_users(&self) -> bool {
        !self.authenticator.allows_anonymous()
    }

    /// The users as they are now. It never waits for a database.
    pub fn users(&self) -> Result<Arc<Users>> {
        self.authenticator.read_users()
    }

    /// Changes the stored users. `change` runs again if another server has changed them meanwhile.
    pub fn update_users<T>(&self, change: impl FnMut(&mut Users) -> Result<T>) -> Result<T> {
        self.authenticator.users.update(change)
    }

    /// Refuses to listen beyond loopback if there are neither users nor single sign-on, and measures the store. Call
    /// it before listening.
    pub fn prepare_to_listen(&self, is_loopback: bool) -> Result<()> {
        if self.authenticator.read_users()?.by_name.is_empty() && !is_loopback && !self.has_sign_on() {
            return Err(Error::invalid(
                "a server with no users lets anyone in, so it listens on loopback only. Add one with plm user add",
            ));
        }
        self.size.measure(&*self.store);
        Ok(())
    }

    /// `get_connection` (3.4). Hashing a password is slow.
    pub fn connect(&self, login: &Login, client: Option<IpAddr>) -> Result<SessionTicket> {
        self.sessions.open(self.log_in(login, client)?)
    }

    /// Checks credentials, and returns a session for one call, without a ticket.
    pub fn log_in(&self, login: &Login, client: Option<IpAddr>) -> Result<Session> {
        let identity = self.authenticator.authenticate(login, client).inspect_err(|error| {
            if *error.kind() == ErrorKind::Authentication {
                // A name that is no user's may be a password in the wrong field.
                let user = login.user.filter(|&name| {
                    self.authenticator.users.current().is_ok_and(|users| users.by_name.contains_key(name))
                });
                self.record_event(&Event::new(AuditAction::FailedLogin, user, client));
            }
        })?;
        let mut session = Session::new(identity, login, client);
        session.last_read = self.snapshot.load().graph.last_commit().number;
        if let Some(project) = &session.project
            && !self.authenticator.scope(&session)?.has_any_right()
        {
            return Err(write::denied(&session, format_args!("work in the project {project}")));
        }
        session.as_of = login.as_of.map(|as_of| self.pinned(&session, as_of)).transpose()?;
        if session.identity.user_name().is_some() {
            self.record_event(&Event::of(AuditAction::Login, &session));
        }
        Ok(session)
    }

    pub fn session(&self, id: &str, signature: &str) -> Result<Session> {
        self.sessions.resume(id, signature)
    }

    /// `close` (3.6.8).
    pub fn close(&self, session: &Session) {
        self.sessions.close(session);
    }

    /// `query` (3.6.1).
    pub fn query(&self, session: &Session, query: &Query, budget: &Budget) -> Result<Selection> {
        let permissions = self.permissions(session, budget)?;
        self.noting_read(session, &permissions, budget, || {
            query::run(permissions.view(session.extensions), query, budget)
        })
    }

    pub fn tree(&self, session: &Session, request: &TreeRequest) -> Result<StructureTree> {
        let permissions = self.permissions(session, &Budget::new(self.limits()))?;
        StructureTree::new(permissions.view(true).clone(), request, self.limits())
    }

    /// `write` (3.6.2).
    pub fn write(&self, session: &Session, entries: &[Entry]) -> Result<Vec<Message>> {
        let committed = self.commit(session, AuditAction::Write, |change| {
            let messages = write::write(&mut change.transaction, entries, &change.permissions, session)?;
            change.summary = Some(change.describe());
            Ok((messages, Arc::clone(&change.permissions), change.replaced_values()))
        })?;
        let (mut messages, before, replaced) = committed.outcome;
        // The write is stored, so a failure here must not look as if it were not.
        messages.extend(self.overwrite_warnings(session, &before, replaced).unwrap_or_else(|error| {
            vec![Message::Note(format!("warning: lost updates were not looked for: {}", error.for_client()))]
        }));
        Ok(messages)
    }

    /// `delete` (3.6.5).
    pub fn delete(&self, session: &Session, uids: &[&str]) -> Result<()> {
        let committed = self.commit(session, AuditAction::Delete, |change| {
            write::delete(&mut change.transaction, uids, &change.permissions, session)?;
            change.summary = Some(change.describe());
            Ok(())
        });
        committed.map(drop)
    }

    pub fn may_create(&self, session: &Session) -> Result<bool> {
        Ok(self.authenticator.scope(session)?.has(Right::Create))
    }

    /// Creates a temporary file for bytes that are too many for memory.
    pub fn spool(&self) -> Result<Spool> {
        self.store.create_spool()
    }

    /// What the session may do in the snapshot that it reads: the present one, unless it has `as_of`.
    fn permissions(&self, session: &Session, budget: &Budget) -> Result<Arc<Permissions>> {
        match session.as_of {
            None => self.snapshot.load().permissions(self.authenticator.scope(session)?, budget),
            Some(as_of) => self.past_permissions(session, as_of, budget),
        }
    }
}
