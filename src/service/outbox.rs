//! Exported files that wait to be downloaded. They are no objects, so a read-only server can have them.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::files::{Download, may_download};
use super::{Session, Spool};
use crate::access::{Identity, Permissions, Scope};
use crate::error::{Error, ErrorKind, Result};
use crate::graph::ObjectId;
use crate::limits::Limits;
use crate::random;

/// No object's uid starts like this.
const PREFIX: &str = "export-";

/// What the client is told of an exported file.
pub struct Receipt {
    pub uid: String,
    pub name: String,
    pub warnings: Vec<String>,
}

pub(super) struct Parcel {
    pub name: String,
    pub content: Spool,
    /// Who made it, and with which rights.
    pub identity: Identity,
    pub scope: Scope,
    pub objects: Vec<ObjectId>,
    /// The files whose content it holds.
    pub files: Vec<ObjectId>,
}

struct Entry {
    uid: String,
    made: Instant,
    parcel: Arc<Parcel>,
}

/// The oldest entry comes first.
#[derive(Default)]
pub(super) struct Outbox(Mutex<Vec<Entry>>);

impl Outbox {
    pub fn names(uid: &str) -> bool {
        uid.starts_with(PREFIX)
    }

    /// Returns its uid. The user's oldest exports make room for it.
    pub fn put(&self, parcel: Parcel, limits: &Limits) -> Result<String> {
        let uid = format!("{PREFIX}{}", random::token()?);
        let (mut count, mut bytes) = (1, parcel.content.len());
        let mut entries = self.current(limits);
        entries.reverse();
        entries.retain(|Entry { parcel: other, .. }| {
            other.identity.user_name() != parcel.identity.user_name() || {
                (count, bytes) = (count + 1, bytes + other.content.len());
                count <= limits.exports_per_user && bytes <= limits.export_bytes
            }
        });
        entries.reverse();
        entries.push(Entry { uid: uid.clone(), made: Instant::now(), parcel: Arc::new(parcel) });
        Ok(uid)
    }

    /// The file, for the user who exported it, while that user may still have all that is in it.
    pub fn open(
        &self,
        uid: &str,
        session: &Session,
        permissions: &Permissions,
        limits: &Limits,
    ) -> Result<Download> {
        let is_wanted = |entry: &&Entry| entry.uid == uid && entry.parcel.identity == session.identity;
        let parcel = self.current(limits).iter().find(is_wanted).map(|entry| Arc::clone(&entry.parcel));
        let parcel = parcel.ok_or_else(|| Error::no_such_object(uid))?;
        // What has been deleted since cannot be judged again, so it passes only under the same rights.
        let has_gone = |id| permissions.graph().get(id).is_none() && permissions.scope == parcel.scope;
        if !parcel.objects.iter().all(|&id| permissions.sees(id) || has_gone(id))
            || !parcel.files.iter().all(|&id| may_download(permissions, id) || has_gone(id))
        {
            let message = "your rights no longer cover all that this export holds; export again";
            return Err(Error::new(ErrorKind::Authorization, message));
        }
        let content = Box::new(parcel.content.reopen().map_err(Error::server)?);
        Ok(Download { name: parcel.name.clone(), hash: parcel.content.hash().to_string(), content })
    }

    fn current(&self, limits: &Limits) -> MutexGuard<'_, Vec<Entry>> {
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        entries.retain(|entry| entry.made.elapsed().as_secs_f64() <= limits.file_url_seconds);
        entries
    }
}
