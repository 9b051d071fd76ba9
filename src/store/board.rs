//! Short-lived values, such as sessions. They are in memory, and in a shared store they are records too.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use foldhash::HashMap;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{RecordKey, Store, lock, update_record};
use crate::base::error::{Error, Result};

pub trait Notice: Serialize + DeserializeOwned {
    /// Its records have the keys `live-KIND-ID`.
    const KIND: &str;

    /// Takes over what only this process knows, when a newer record replaces `old`.
    fn inherit(&mut self, _old: &Self) {}
}

/// By their ids, which consist of lower-case letters, digits and hyphens.
pub type Notices<T> = HashMap<String, Arc<T>>;

/// A change holds here at once. If the store cannot take it, it is owed until [`Self::settle`] succeeds.
pub struct Board<T> {
    notices: RwLock<Notices<T>>,
    /// `None` unless it is shared.
    store: Option<Arc<dyn Store>>,
    /// What the store is yet to hear of, and `None` for a removal. Locked first.
    owed: Mutex<BTreeMap<String, Option<Arc<T>>>>,
    /// Held while a change is sent, so that a removal never overtakes its addition.
    sending: Mutex<()>,
}

impl<T: Notice> Board<T> {
    pub fn new(store: &Arc<dyn Store>) -> Self {
        let store = store.shared().map(|_| Arc::clone(store));
        Self { notices: RwLock::default(), store, owed: Mutex::default(), sending: Mutex::default() }
    }

    pub fn is_shared(&self) -> bool {
        self.store.is_some()
    }

    pub fn read(&self) -> RwLockReadGuard<'_, Notices<T>> {
        self.notices.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// `admit` sees the others, and may refuse it.
    pub fn add(&self, id: &str, notice: T, admit: impl FnOnce(&Notices<T>) -> Result<()>) -> Result<()> {
        {
            let (mut owed, mut notices, notice) = (lock(&self.owed), self.write(), Arc::new(notice));
            admit(&notices)?;
            owed.extend(self.is_shared().then(|| (id.to_owned(), Some(Arc::clone(&notice)))));
            notices.insert(id.to_owned(), notice);
        }
        self.send_or_owe(id);
        Ok(())
    }

    pub fn remove(&self, id: &str) {
        {
            let mut owed = lock(&self.owed);
            let removed = self.write().remove_entry(id).filter(|_| self.is_shared());
            owed.extend(removed.map(|(id, _)| (id, None)));
        }
        self.send_or_owe(id);
    }

    /// It never waits for the store, which hears of it at the next [`Self::settle`].
    pub fn discard(&self, is_stale: impl Fn(&T) -> bool) {
        let mut owed = lock(&self.owed);
        for (id, _) in self.write().extract_if(|_, notice| is_stale(notice)) {
            owed.extend(self.is_shared().then_some((id, None)));
        }
    }

    /// Changes the record, unless it has been removed. It comes back through [`Self::learn`].
    pub fn amend(&self, id: &str, change: impl Fn(&mut T)) -> Result<()> {
        let Some(store) = &self.store else { return Ok(()) };
        update_record(&**store, &RecordKey::live(T::KIND, id), |record| {
            let Some(bytes) = record else { return Ok(()) };
            let mut notice = serde_json::from_slice(bytes).map_err(Error::server)?;
            change(&mut notice);
            serde_json::to_vec(&notice).map(|new| *bytes = new).map_err(Error::server)
        })
    }

    pub fn settle(&self) -> Result<()> {
        let ids = Vec::from_iter(lock(&self.owed).keys().cloned());
        ids.iter().try_for_each(|id| self.send(id))
    }

    /// Takes note of a record that has changed, if it is of this kind.
    pub fn learn(&self, key: &RecordKey) {
        let (Some(store), Some(id)) = (&self.store, key.live_id(T::KIND)) else { return };
        let mut owed = lock(&self.owed);
        if owed.get(id).is_some_and(Option::is_none) {
            return;
        }
        // An addition that got no answer has arrived after all. Sent again, it could undo a removal.
        owed.remove(id);
        let record = store.read_record(key).ok().flatten();
        let notice = record.and_then(|bytes| serde_json::from_slice::<T>(&bytes).ok());
        let mut notices = self.write();
        let old = notices.remove(id);
        if let Some(mut notice) = notice {
            old.inspect(|old| notice.inherit(old));
            notices.insert(id.to_owned(), Arc::new(notice));
        }
    }

    fn send_or_owe(&self, id: &str) {
        if let Err(error) = self.send(id) {
            tracing::warn!(%error, kind = T::KIND, "the other servers will hear of a change only later");
        }
    }

    fn send(&self, id: &str) -> Result<()> {
        let Some(store) = &self.store else { return Ok(()) };
        let _alone = lock(&self.sending);
        let Some(notice) = lock(&self.owed).get(id).cloned() else { return Ok(()) };
        // Without the contact, a record that seems to be gone may be stored.
        store.shared().map_or(Ok(()), |shared| shared.contact().check())?;
        let bytes = notice.as_deref().map(serde_json::to_vec).transpose().map_err(Error::server)?;
        update_record(&**store, &RecordKey::live(T::KIND, id), |record| {
            record.clone_from(&bytes);
            Ok(())
        })?;
        let mut owed = lock(&self.owed);
        // It may have been removed meanwhile.
        if owed.get(id).is_some_and(|now| now.is_some() == notice.is_some()) {
            owed.remove(id);
        }
        Ok(())
    }

    fn write(&self) -> RwLockWriteGuard<'_, Notices<T>> {
        self.notices.write().unwrap_or_else(PoisonError::into_inner)
    }
}
