//! A map of short-lived values, such as sessions, that all servers on one store share.
//!
//! Each server has the whole map in memory. In a shared store each entry is also a record, through which the other
//! servers learn of it. With a data folder the map is in memory only.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use foldhash::HashMap;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{RecordKey, Store, lock, update_record};
use crate::base::error::{Error, Result};

/// A value that can be kept in a [`ReplicatedMap`]. It is stored as JSON.
pub trait ReplicatedEntry: Serialize + DeserializeOwned {
    /// Its records have the keys `live-KIND-ID`.
    const KIND: &str;

    /// Copies from `old` what only this process knows, when this value replaces it as read from the store.
    fn keep_local_state(&mut self, _old: &Self) {}
}

/// The entries of a map by their ids, which consist of lower-case letters, digits and hyphens.
pub type EntryMap<T> = HashMap<String, Arc<T>>;

/// A map whose changes are copied to the other servers. A change takes effect in this process at once. If the store
/// cannot take it, it stays pending until [`Self::flush`] succeeds.
pub struct ReplicatedMap<T> {
    entries: RwLock<EntryMap<T>>,
    /// `None` unless the store is shared.
    store: Option<Arc<dyn Store>>,
    /// The changes that are not stored yet, with `None` for a removal. Lock it before `entries`.
    pending: Mutex<BTreeMap<String, Option<Arc<T>>>>,
    /// Held while a change is sent, so that a removal never overtakes its addition.
    sending: Mutex<()>,
}

impl<T: ReplicatedEntry> ReplicatedMap<T> {
    pub fn new(store: &Arc<dyn Store>) -> Self {
        let store = store.as_shared().map(|_| Arc::clone(store));
        Self { entries: RwLock::default(), store, pending: Mutex::default(), sending: Mutex::default() }
    }

    pub fn is_shared(&self) -> bool {
        self.store.is_some()
    }

    pub fn read(&self) -> RwLockReadGuard<'_, EntryMap<T>> {
        self.entries.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds an entry, unless `admit` refuses it after looking at the existing ones.
    pub fn add(&self, id: &str, entry: T, admit: impl FnOnce(&EntryMap<T>) -> Result<()>) -> Result<()> {
        {
            let (mut pending, mut entries, entry) = (lock(&self.pending), self.write(), Arc::new(entry));
            admit(&entries)?;
            pending.extend(self.is_shared().then(|| (id.to_owned(), Some(Arc::clone(&entry)))));
            entries.insert(id.to_owned(), entry);
        }
        self.send_or_leave_pending(id);
        Ok(())
    }

    pub fn remove(&self, id: &str) {
        {
            let mut pending = lock(&self.pending);
            let removed = self.write().remove_entry(id).filter(|_| self.is_shared());
            pending.extend(removed.map(|(id, _)| (id, None)));
        }
        self.send_or_leave_pending(id);
    }

    /// Removes the stale entries without waiting for the store, which is told at the next [`Self::flush`].
    pub fn remove_stale(&self, is_stale: impl Fn(&T) -> bool) {
        let mut pending = lock(&self.pending);
        for (id, _) in self.write().extract_if(|_, entry| is_stale(entry)) {
            pending.extend(self.is_shared().then_some((id, None)));
        }
    }

    /// Changes an entry's record in a shared store, unless it has been removed. The entry in memory changes only with
    /// the next [`Self::reload_record`].
    pub fn update_stored(&self, id: &str, change: impl Fn(&mut T)) -> Result<()> {
        let Some(store) = &self.store else { return Ok(()) };
        update_record(&**store, &RecordKey::live(T::KIND, id), |record| {
            let Some(bytes) = record else { return Ok(()) };
            let mut entry = serde_json::from_slice(bytes).map_err(Error::server)?;
            change(&mut entry);
            serde_json::to_vec(&entry).map(|new| *bytes = new).map_err(Error::server)
        })
    }

    /// Sends all pending changes to the store.
    pub fn flush(&self) -> Result<()> {
        let ids = Vec::from_iter(lock(&self.pending).keys().cloned());
        ids.iter().try_for_each(|id| self.send(id))
    }

    /// Updates the map from a record that has changed in the store. Ignores keys of other kinds, and entries whose
    /// removal is pending.
    pub fn reload_record(&self, key: &RecordKey) {
        let (Some(store), Some(id)) = (&self.store, key.live_id(T::KIND)) else { return };
        let mut pending = lock(&self.pending);
        if pending.get(id).is_some_and(Option::is_none) {
            return;
        }
        // A pending addition has reached the store after all, though no answer came. Sending it again could undo a
        // removal.
        pending.remove(id);
        let record = store.read_record(key).ok().flatten();
        let entry = record.and_then(|bytes| serde_json::from_slice::<T>(&bytes).ok());
        let mut entries = self.write();
        let old = entries.remove(id);
        if let Some(mut entry) = entry {
            old.inspect(|old| entry.keep_local_state(old));
            entries.insert(id.to_owned(), Arc::new(entry));
        }
    }

    fn send_or_leave_pending(&self, id: &str) {
        if let Err(error) = self.send(id) {
            tracing::warn!(%error, kind = T::KIND, "the other servers will hear of a change only later");
        }
    }

    /// Writes the pending change of one entry to the store, if there is one.
    fn send(&self, id: &str) -> Result<()> {
        let Some(store) = &self.store else { return Ok(()) };
        let _alone = lock(&self.sending);
        let Some(entry) = lock(&self.pending).get(id).cloned() else { return Ok(()) };
        // During an outage the local copy of the records may be stale: one that seems to be gone may still be stored.
        store.as_shared().map_or(Ok(()), |shared| shared.sync_monitor().check_reachable())?;
        let bytes = entry.as_deref().map(serde_json::to_vec).transpose().map_err(Error::server)?;
        update_record(&**store, &RecordKey::live(T::KIND, id), |record| {
            record.clone_from(&bytes);
            Ok(())
        })?;
        let mut pending = lock(&self.pending);
        // It may have been removed meanwhile.
        if pending.get(id).is_some_and(|now| now.is_some() == entry.is_some()) {
            pending.remove(id);
        }
        Ok(())
    }

    fn write(&self) -> RwLockWriteGuard<'_, EntryMap<T>> {
        self.entries.write().unwrap_or_else(PoisonError::into_inner)
    }
}
