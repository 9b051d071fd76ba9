//! A snapshot of the store, with the cache from which each request gets its permissions.
//!
//! Computing the objects that some grants give access to costs as much as they cover, so the result is cached. The
//! first request after a commit updates it from the commit's edits.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, Weak};

use quick_cache::Weighter;
use quick_cache::sync::Cache;

use super::export_control::ExportControl;
use super::granted::{GrantInputs, GrantedObjects};
use super::{Grant, Permissions, Right, Scope};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::threads::lock;
use crate::model::graph::{Edit, Graph, IdSet, ObjectId, SourceId};

/// The memory for the cache. The entry for a module of 1,000 parts takes about 50 KB, and for 100,000 parts 500 KB.
const CACHE_BYTES: u64 = 256 << 20;

/// What an entry of the cache takes beside its sets.
const ENTRY_BYTES: usize = 2048;

/// The edits of at most this many commits are kept. An older cache entry is computed from scratch.
const RECENT_COMMITS: usize = 1024;

/// This many edits may always be kept, and one for every fourth object of the store besides.
const RECENT_EDITS: usize = 16_384;

/// The state of all objects after one commit, with what is needed to find a user's permissions on them quickly.
pub struct Snapshot {
    pub graph: Arc<Graph>,
    /// Unique within this process. A later snapshot has a higher number.
    number: u64,
    /// The commits that led here, oldest first.
    recent: Vec<Arc<CommitEdits>>,
    projects: Arc<BTreeSet<String>>,
    export_control: OnceLock<Arc<ExportControl>>,
    /// Shared by successive snapshots.
    cache: Arc<Cache<CacheKey, CacheEntry, ByteWeighter>>,
}

/// The edits of one recent commit.
struct CommitEdits {
    /// The number of the snapshot that it began with.
    before: u64,
    edits: Vec<Edit>,
}

/// The parts of a scope that decide what it sees. Users with the same grants and licenses share a cache entry.
#[derive(Clone, PartialEq, Eq, Hash)]
struct CacheKey {
    views_everywhere: bool,
    grants: Vec<Grant>,
    /// The contracts that admit the user. `None` if export control does not apply.
    licenses: Option<Vec<ObjectId>>,
}

#[derive(Clone, Default)]
struct CacheEntry {
    latest: Option<Arc<CachedGrants>>,
    /// Held while `latest` is computed, so that requests which arrive together compute it once.
    compute_lock: Arc<Mutex<()>>,
}

/// The granted objects, with the snapshot and the export-control data that they were computed for.
struct CachedGrants {
    snapshot: u64,
    export_control: Weak<ExportControl>,
    granted: Arc<GrantedObjects>,
}

#[derive(Clone)]
struct ByteWeighter;

impl Weighter<CacheKey, CacheEntry> for ByteWeighter {
    fn weight(&self, _: &CacheKey, entry: &CacheEntry) -> u64 {
        (ENTRY_BYTES + entry.latest.as_ref().map_or(0, |known| known.granted.bytes())) as u64
    }
}

impl Snapshot {
    pub fn new(graph: Graph) -> Self {
        Self {
            projects: Arc::new(graph.sources().map(|(_, source)| source.project.to_string()).collect()),
            graph: Arc::new(graph),
            number: next_number(),
            recent: Vec::new(),
            export_control: OnceLock::new(),
            cache: Arc::new(Cache::with_weighter(1024, CACHE_BYTES, ByteWeighter)),
        }
    }

    /// The snapshot after a commit that has changed these objects.
    pub fn next(&self, graph: Graph, changed: &IdSet) -> Self {
        let mut room = RECENT_EDITS + graph.len() / 4;
        if changed.len() > room {
            return Self::new(graph);
        }
        let edits = graph.edits_since(&self.graph, changed);
        let export_control = self.export_control.get().filter(|known| known.is_valid_after(&edits, &graph));

        let commit = Arc::new(CommitEdits { before: self.number, edits });
        let newest_first = [&commit].into_iter().chain(self.recent.iter().rev()).take(RECENT_COMMITS);
        let fitting = newest_first.map_while(|commit| {
            room = room.checked_sub(commit.edits.len())?;
            Some(Arc::clone(commit))
        });
        let mut recent = Vec::from_iter(fitting);
        recent.reverse();

        let mut projects = Arc::clone(&self.projects);
        let new_sources =
            (self.graph.next_source_id().0..).map_while(|number| graph.source(SourceId(number)));
        for source in new_sources.filter(|source| !self.projects.contains(source.project.as_str())) {
            Arc::make_mut(&mut projects).insert(source.project.to_string());
        }
        Self {
            graph: Arc::new(graph),
            number: next_number(),
            recent,
            projects,
            export_control: export_control.cloned().map(OnceLock::from).unwrap_or_default(),
            cache: Arc::clone(&self.cache),
        }
    }

    /// Like [`Self::next`], for what other processes have done to a shared store.
    pub fn next_from_store(&self, graph: Graph, changed: &IdSet) -> Self {
        // A database that is put back to an earlier day may have given a source's number to another project.
        let has_same_sources = self
            .graph
            .sources()
            .all(|(id, old)| graph.source(id).is_some_and(|new| new.project == old.project));
        if has_same_sources { self.next(graph, changed) } else { Self::new(graph) }
    }

    /// What the scope may do in this snapshot.
    pub fn permissions(&self, scope: Scope, budget: &Budget) -> Result<Arc<Permissions>> {
        let export_control = self.export_control(budget)?;
        let key = CacheKey::of(&scope, &export_control);
        let granted = match self.latest(&key).filter(|known| known.snapshot == self.number) {
            Some(known) => Arc::clone(&known.granted),
            None => self.compute_and_cache(key, &export_control, budget)?,
        };
        Ok(Arc::new(Permissions::new(&self.graph, scope, granted, export_control)))
    }

    /// The permissions in a snapshot that may never be committed, and so must leave nothing in the cache.
    pub fn permissions_if_committed(&self, scope: Scope, budget: &Budget) -> Result<Permissions> {
        let export_control = self.export_control(budget)?;
        let key = CacheKey::of(&scope, &export_control);
        let granted = self.compute_granted(&key, self.latest(&key).as_deref(), &export_control, budget)?;
        Ok(Permissions::new(&self.graph, scope, granted, export_control))
    }

    fn export_control(&self, budget: &Budget) -> Result<Arc<ExportControl>> {
        if self.export_control.get().is_none() {
            budget.require_heavy()?;
        }
        Ok(Arc::clone(self.export_control.get_or_init(|| Arc::new(ExportControl::read(&self.graph)))))
    }

    fn latest(&self, key: &CacheKey) -> Option<Arc<CachedGrants>> {
        self.cache.get(key)?.latest
    }

    fn compute_and_cache(
        &self,
        key: CacheKey,
        control: &Arc<ExportControl>,
        budget: &Budget,
    ) -> Result<Arc<GrantedObjects>> {
        let CacheEntry { compute_lock: working, .. } =
            self.cache.get_or_insert_with(&key, || Ok::<_, Error>(CacheEntry::default()))?;
        let _working = match working.try_lock() {
            Ok(guard) => guard,
            // A worker for light requests must not wait.
            Err(_) => budget.require_heavy().map(|()| lock(&working))?,
        };
        let earlier = self.latest(&key);
        if let Some(known) = earlier.as_ref().filter(|known| known.snapshot == self.number) {
            return Ok(Arc::clone(&known.granted));
        }
        let granted = self.compute_granted(&key, earlier.as_deref(), control, budget)?;
        if earlier.is_none_or(|earlier| earlier.snapshot < self.number) {
            let export_control = Arc::downgrade(control);
            let known = CachedGrants { snapshot: self.number, export_control, granted: Arc::clone(&granted) };
            self.cache.insert(
                key,
                CacheEntry { latest: Some(Arc::new(known)), compute_lock: Arc::clone(&working) },
            );
        }
        Ok(granted)
    }

    /// Computes the granted objects: from `earlier` if the edits since then are still kept, and else from scratch.
    fn compute_granted(
        &self,
        key: &CacheKey,
        earlier: Option<&CachedGrants>,
        control: &Arc<ExportControl>,
        budget: &Budget,
    ) -> Result<Arc<GrantedObjects>> {
        let with_same_marks =
            earlier.filter(|earlier| earlier.export_control.as_ptr() == Arc::as_ptr(control));
        let forbidden = match (&key.licenses, with_same_marks) {
            (None, _) => Arc::default(),
            (Some(_), Some(earlier)) => Arc::clone(&earlier.granted.forbidden),
            (Some(licenses), None) => {
                budget.spend(control.marked().size_hint().0)?;
                control.forbidden(&self.graph, licenses)
            }
        };
        let has_project = |project: &String| {
            key.grants
                .iter()
                .any(|grant| grant.project == *project && grant.assembly.is_none() && grant.has(Right::View))
        };
        let has_all_projects = key.views_everywhere || self.projects.iter().all(has_project);
        let inputs = GrantInputs { graph: &self.graph, grants: &key.grants, has_all_projects, forbidden };
        match earlier.and_then(|earlier| Some((earlier, self.edits_since(earlier.snapshot)?))) {
            Some((earlier, edits)) => earlier.granted.updated(inputs, &edits, budget),
            None => GrantedObjects::new(inputs, budget),
        }
        .map(Arc::new)
    }

    /// The edits of each commit since a snapshot, if they are still kept.
    fn edits_since(&self, snapshot: u64) -> Option<Vec<&[Edit]>> {
        let first = self.recent.binary_search_by_key(&snapshot, |commit| commit.before).ok()?;
        Some(self.recent[first..].iter().map(|commit| &commit.edits[..]).collect())
    }
}

impl CacheKey {
    fn of(scope: &Scope, export_control: &ExportControl) -> Self {
        Self {
            views_everywhere: scope.everywhere.contains(&Right::View),
            grants: scope.grants.clone(),
            licenses: scope.licensee.as_ref().map(|licensee| export_control.licenses_of(licensee)),
        }
    }
}

fn next_number() -> u64 {
    static NUMBERS: AtomicU64 = AtomicU64::new(0);
    NUMBERS.fetch_add(1, Ordering::Relaxed)
}
