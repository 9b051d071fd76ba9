//! The outbox: exported files that wait to be downloaded. They are no objects, so a read-only server can have them.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use serde::{Deserialize, Serialize};

use super::files::{Download, may_download};
use super::{Session, Spool};
use crate::base::clock;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::Limits;
use crate::base::random;
use crate::model::graph::ObjectId;
use crate::model::graph::Runs;
use crate::service::access::{Permissions, Scope};
use crate::service::accounts::Identity;
use crate::store::{ContentHash, RecordKey, ReplicatedEntry, ReplicatedMap, Store};

/// No object's uid starts like this.
const PREFIX: &str = "export-";

/// What the client is told of an exported file.
pub struct ExportReceipt {
    pub uid: String,
    pub name: String,
    pub warnings: Vec<String>,
}

/// An exported file that is about to be put into the outbox.
pub(super) struct PendingExport {
    pub name: String,
    pub content: Spool,
    /// Who made it, and with which rights.
    pub identity: Identity,
    pub scope: Scope,
    pub objects: Vec<ObjectId>,
    /// The files whose content it holds.
    pub files: Vec<ObjectId>,
}

/// An exported file in the outbox, as it is kept in memory and in a shared store.
#[derive(Serialize, Deserialize)]
struct OutboxEntry {
    name: String,
    made: i64,
    identity: Identity,
    /// A digest of the scope.
    rights: String,
    objects: Runs,
    files: Runs,
    hash: String,
    bytes: u64,
    /// `None` if the content is in the shared store.
    #[serde(skip)]
    content: Option<Spool>,
}

impl ReplicatedEntry for OutboxEntry {
    const KIND: &str = "export";
}

impl OutboxEntry {
    fn has_expired(&self, limits: &Limits) -> bool {
        clock::seconds_since(self.made) > limits.file_url_seconds
    }
}

/// The exported files of all users, each kept until it expires or newer ones displace it.
pub(super) struct Outbox {
    store: Arc<dyn Store>,
    /// By uid, without its prefix.
    entries: ReplicatedMap<OutboxEntry>,
    /// Gives each entry of this server a time of its own, so that it is clear which is older.
    last_made: AtomicI64,
}

impl Outbox {
    pub fn new(store: &Arc<dyn Store>) -> Self {
        Self { store: Arc::clone(store), entries: ReplicatedMap::new(store), last_made: 0.into() }
    }

    pub fn is_export_uid(uid: &str) -> bool {
        uid.starts_with(PREFIX)
    }

    /// Adds an exported file, and returns its uid. The user's oldest exports are removed to make room for it.
    pub fn put(&self, pending: PendingExport, limits: &Limits) -> Result<String> {
        let PendingExport { name, content, identity, scope, objects, files } = pending;
        let (id, hash, bytes) = (random::token()?, content.hash().to_string(), content.len());
        let content = if self.entries.is_shared() {
            self.store.put_content(content).map(|_| None)?
        } else {
            Some(content)
        };
        let (user, now) = (identity.user_name().map(str::to_owned), clock::now());
        self.last_made.fetch_max(now, Ordering::Relaxed);
        let made = self.last_made.fetch_add(1, Ordering::Relaxed);
        let (objects, files, rights) = (Runs::of(&objects), Runs::of(&files), scope_digest(&scope));
        self.entries.add(
            &id,
            OutboxEntry { name, made, identity, rights, objects, files, hash, bytes, content },
            |_| Ok(()),
        )?;
        self.evict_old(user.as_deref(), limits);
        Ok(format!("{PREFIX}{id}"))
    }

    fn evict_old(&self, user: Option<&str>, limits: &Limits) {
        self.entries.remove_stale(|entry| entry.has_expired(limits));
        let mut own = Vec::from_iter(
            (self.entries.read().iter())
                .filter(|(_, entry)| entry.identity.user_name() == user)
                .map(|(id, entry)| (Reverse(entry.made), id.clone(), entry.bytes)),
        );
        own.sort_unstable();
        let mut total = 0;
        for (newer, (_, id, bytes)) in own.into_iter().enumerate() {
            total += bytes;
            if newer > 0 && (newer >= limits.exports_per_user || total > limits.export_bytes) {
                self.entries.remove(&id);
            }
        }
    }

    /// Opens an exported file, but only for the user who exported it, and only while their rights cover all that is
    /// in it.
    pub fn open(
        &self,
        uid: &str,
        session: &Session,
        permissions: &Permissions,
        limits: &Limits,
    ) -> Result<Download> {
        self.entries.remove_stale(|entry| entry.has_expired(limits));
        let entry = uid.strip_prefix(PREFIX).and_then(|id| self.entries.read().get(id).cloned());
        let entry = entry
            .filter(|entry| entry.identity == session.identity)
            .ok_or_else(|| Error::no_such_object(uid))?;
        // The rights on an object that has been deleted since cannot be checked, so it passes only if the scope is
        // unchanged.
        let has_same_rights = scope_digest(&permissions.scope) == entry.rights;
        let has_gone = |id| permissions.graph().get(id).is_none() && has_same_rights;
        if !entry.objects.iter().all(|id| permissions.sees(id) || has_gone(id))
            || !entry.files.iter().all(|id| may_download(permissions, id) || has_gone(id))
        {
            let message = "your rights no longer cover all that this export holds; export again";
            return Err(Error::new(ErrorKind::Authorization, message));
        }
        let content = match &entry.content {
            Some(spool) => Box::new(spool.reopen().map_err(Error::server)?),
            None => self
                .store
                .open_content(&ContentHash::parse(&entry.hash).ok_or_else(|| Error::no_such_object(uid))?)?,
        };
        Ok(Download { name: entry.name.clone(), hash: entry.hash.clone(), content })
    }

    /// The contents that its entries need.
    pub fn contents(&self) -> BTreeSet<ContentHash> {
        self.entries.read().values().filter_map(|entry| ContentHash::parse(&entry.hash)).collect()
    }

    /// Removes expired entries, and writes pending changes to a shared store.
    pub fn sync(&self, limits: &Limits) -> Result<()> {
        self.entries.remove_stale(|entry| entry.has_expired(limits));
        self.entries.flush()
    }

    /// Reloads an entry, if that is the record which has changed in the store.
    pub fn reload_record(&self, key: &RecordKey) {
        self.entries.reload_record(key);
    }
}

fn scope_digest(scope: &Scope) -> String {
    ContentHash::of(format!("{scope:?}").as_bytes()).to_string()
}
