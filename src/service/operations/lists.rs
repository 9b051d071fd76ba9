//! A cache of the long lists that clients read page by page, so that only the first page makes the list.
//!
//! A list is kept for one snapshot and one set of rights. So it is never out of date, and never reaches a user
//! who sees something else. It holds numbers of objects, and does not keep its snapshot alive.

use std::any::Any;
use std::collections::VecDeque;
use std::fmt;
use std::sync::{Arc, Mutex, Weak};

use super::{Service, SessionView};
use crate::base::error::Result;
use crate::base::threads::lock;
use crate::model::graph::Graph;

/// Enough for the longest structure that `limits.expanded_rows` allows by default.
const MAX_BYTES: usize = 64 << 20;

const MAX_LISTS: usize = 256;

/// A member of a list that can be cached.
pub trait ListEntry: Send + Sync + 'static {
    /// The memory that it owns beyond its own size.
    fn heap_bytes(&self) -> usize {
        0
    }
}

/// The cached lists. The least recently used is at the front, and is evicted first.
#[derive(Default)]
pub(super) struct ListCache(Mutex<VecDeque<CachedList>>);

struct CachedList {
    snapshot: Weak<Graph>,
    name: String,
    bytes: usize,
    entries: Arc<dyn Any + Send + Sync>,
}

impl Service {
    /// Returns a cached list, or else the one that `make` gives. A list is cached only if it is longer than a page.
    ///
    /// `name` is the key, and must hold all that the list depends on, apart from the snapshot and the user's rights.
    pub fn cached_list<E: ListEntry>(
        &self,
        session_view: &SessionView,
        name: fmt::Arguments,
        page_len: usize,
        make: impl FnOnce() -> Result<Vec<E>>,
    ) -> Result<Arc<Vec<E>>> {
        let (snapshot, name) =
            (session_view.view().weak_snapshot(), format!("{name} for {:?}", session_view.0.scope));
        if let Some(known) = self.lists.get(&snapshot, &name) {
            return Ok(known);
        }
        let mut entries = make()?;
        entries.shrink_to_fit();
        let entries = Arc::new(entries);
        if entries.len() > page_len {
            self.lists.insert(&snapshot, name, &entries);
        }
        Ok(entries)
    }
}

impl ListCache {
    fn get<E: ListEntry>(&self, snapshot: &Weak<Graph>, name: &str) -> Option<Arc<Vec<E>>> {
        let mut lists = lock(&self.0);
        let place = lists.iter().position(|list| list.has_key(snapshot, name))?;
        let list = lists.remove(place)?;
        let entries = Arc::clone(&list.entries);
        lists.push_back(list);
        entries.downcast().ok()
    }

    fn insert<E: ListEntry>(&self, snapshot: &Weak<Graph>, name: String, entries: &Arc<Vec<E>>) {
        let bytes =
            name.len() + entries.iter().map(|entry| size_of::<E>() + entry.heap_bytes()).sum::<usize>();
        if bytes > MAX_BYTES {
            return;
        }
        let mut lists = lock(&self.0);
        lists.retain(|list| list.snapshot.strong_count() > 0 && !list.has_key(snapshot, &name));
        lists.push_back(CachedList { snapshot: snapshot.clone(), name, bytes, entries: entries.clone() });
        let mut total: usize = lists.iter().map(|list| list.bytes).sum();
        while (total > MAX_BYTES || lists.len() > MAX_LISTS)
            && let Some(oldest) = lists.pop_front()
        {
            total -= oldest.bytes;
        }
    }
}

impl CachedList {
    fn has_key(&self, snapshot: &Weak<Graph>, name: &str) -> bool {
        self.snapshot.ptr_eq(snapshot) && self.name == name
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::graph::StoreId;
    use crate::service::settings::Settings;

    impl Service {
        /// A service on an empty store that shows this graph.
        pub fn holding(graph: &Graph) -> (Self, tempfile::TempDir) {
            let folder = tempfile::tempdir().unwrap();
            let settings = Settings { data: folder.path().join("data"), ..Default::default() };
            let service = Self::open(&settings).unwrap();
            service.publish(graph, &graph.iter().map(|(id, _)| id).collect());
            (service, folder)
        }
    }

    /// It claims to own this many bytes.
    struct Heavy(usize);

    impl ListEntry for Heavy {
        fn heap_bytes(&self) -> usize {
            self.0
        }
    }

    fn graph() -> Arc<Graph> {
        Arc::new(Graph::new(StoreId::from_random([0; 5])))
    }

    #[test]
    fn the_lists_that_were_not_used_for_longest_make_room() {
        let (cache, graph) = (ListCache::default(), graph());
        let snapshot = Arc::downgrade(&graph);
        let add = |name: &str, bytes| cache.insert(&snapshot, name.to_owned(), &Arc::new(vec![Heavy(bytes)]));
        let has = |name| cache.get::<Heavy>(&snapshot, name).is_some();
        add("first", MAX_BYTES / 3);
        add("second", MAX_BYTES / 3);
        assert!(has("first"));
        add("third", MAX_BYTES / 3);
        add("too long", MAX_BYTES);
        assert_eq!(["first", "second", "third", "too long"].map(has), [true, false, true, false]);

        (0..MAX_LISTS).for_each(|number| add(&number.to_string(), 0));
        assert_eq!(["third", "0"].map(has), [false, true]);
    }

    #[test]
    fn a_list_belongs_to_its_snapshot_and_goes_after_it() {
        let (cache, old, new) = (ListCache::default(), graph(), graph());
        let [snapshot, other] = [&old, &new].map(Arc::downgrade);
        let list = Arc::new(vec![Heavy(0)]);
        cache.insert(&snapshot, "list".to_owned(), &list);
        assert!(cache.get::<Heavy>(&other, "list").is_none());

        drop(old);
        cache.insert(&other, "list".to_owned(), &Arc::new(vec![Heavy(0)]));
        assert_eq!(Arc::strong_count(&list), 1);
    }
}
