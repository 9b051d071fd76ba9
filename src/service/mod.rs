//! The operations as plain Rust calls, and the only door to the store.

mod commit;
mod import;

use std::net::IpAddr;
use std::sync::{Arc, Mutex};

use arc_swap::ArcSwap;

use crate::access::{Scope, Sessions, Snapshot};
pub use crate::access::{Session, Ticket};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::graph::{Mark, Selection, View};
use crate::limits::Limits;
use crate::query::tree::{Tree, TreeRequest};
use crate::query::{self, Query};
use crate::random;
use crate::settings::Settings;
use crate::store::{Journal, SledStore, Store};

/// The properties of `get_connection`.
#[derive(Default)]
pub struct Login<'a> {
    pub user: Option<&'a str>,
    pub password: Option<&'a str>,
    pub project: Option<&'a str>,
    pub extensions: bool,
}

pub struct Service {
    settings: Settings,
    store: Arc<dyn Store>,
    /// Whoever holds it makes the next commit.
    journal: Mutex<Journal>,
    snapshot: ArcSwap<Snapshot>,
    sessions: Sessions,
}

impl Service {
    /// Opens the store, or makes an empty one.
    pub fn open(settings: &Settings) -> Result<Self> {
        let store: Arc<dyn Store> =
            Arc::new(SledStore::open(&settings.data, Mark::from_random(random::bytes()?))?);
        let (journal, graph) = Journal::open(Arc::clone(&store))?;
        Ok(Self {
            settings: settings.clone(),
            store,
            journal: Mutex::new(journal),
            snapshot: ArcSwap::from_pointee(Snapshot::new(graph)),
            sessions: Sessions::new(&settings.limits),
        })
    }

    /// For commands that only read: a mistyped folder must not look like an empty store.
    pub fn open_existing(settings: &Settings) -> Result<Self> {
        if !Self::exists(settings) {
            let data = settings.data.display();
            return Err(Error::invalid(format_args!(
                "there is no store in {data}. Load files with plm import, or name the folder with --data"
            )));
        }
        Self::open(settings)
    }

    pub fn exists(settings: &Settings) -> bool {
        SledStore::exists(&settings.data)
    }

    pub fn limits(&self) -> &Limits {
        &self.settings.limits
    }

    pub fn has_users(&self) -> bool {
        false
    }

    pub fn connect(&self, login: &Login, _client: Option<IpAddr>) -> Result<Ticket> {
        self.sessions.open(Session::new(
            None,
            login.project.filter(|name| !name.is_empty()),
            login.extensions,
        ))
    }

    pub fn session(&self, id: &str, signature: &str) -> Result<Session> {
        self.sessions.resume(id, signature)
    }

    pub fn close(&self, session: &Session) {
        self.sessions.close(session);
    }

    pub fn query(&self, session: &Session, query: &Query, budget: &Budget) -> Result<Selection> {
        let view = self.view(session, budget)?;
        Ok(Selection { objects: query::run(&view, query, budget)?, view })
    }

    pub fn tree(&self, session: &Session, request: &TreeRequest) -> Result<Tree> {
        Tree::new(self.view(session, &Budget::new(self.limits()))?, request, self.limits())
    }

    fn view(&self, session: &Session, budget: &Budget) -> Result<View> {
        let scope =
            Scope { project: session.project.as_deref().map(str::to_owned), extensions: session.extensions };
        self.snapshot.load().view(&scope, budget)
    }
}
