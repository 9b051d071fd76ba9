//! One state of the store, with the permissions that sessions have asked for.

use std::sync::{Arc, Mutex};

use foldhash::HashMap;

use super::Scope;
use super::permissions::{Permissions, Sights};
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::{Graph, IdSet, ObjectId};
use crate::parallel::lock;

/// The permissions of this many scopes are remembered.
const CACHED_SCOPES: usize = 256;

/// A history may always hold this many objects, and a quarter of the store besides.
const SHORT_HISTORY: usize = 4096;

pub struct Snapshot {
    pub graph: Arc<Graph>,
    cache: Mutex<HashMap<Scope, Arc<Permissions>>>,
    history: Arc<Mutex<History>>,
    /// How much of `touched` had happened.
    position: usize,
}

/// What a run of snapshots shares, so that the first request after a commit pays only for what has changed.
#[derive(Default)]
struct History {
    touched: Vec<ObjectId>,
    /// What each scope saw when it last asked, and at which position.
    seen: HashMap<Scope, (Sights, usize)>,
}

impl Snapshot {
    pub fn new(graph: Graph) -> Self {
        Self { graph: Arc::new(graph), cache: Mutex::default(), history: Arc::default(), position: 0 }
    }

    /// The snapshot after a commit that has changed these objects.
    pub fn next(&self, graph: Graph, changed: &IdSet) -> Self {
        let mut history = lock(&self.history);
        // A database that is put back to an earlier day may have given a source's number to another project.
        let is_moved =
            self.graph.sources().zip(graph.sources()).any(|(old, new)| old.1.project != new.1.project);
        if is_moved || history.touched.len() + changed.len() > SHORT_HISTORY + graph.len() / 4 {
            return Self::new(graph);
        }
        let touched = graph.touched_since(&self.graph, changed);
        history.touched.extend(touched.iter());
        Self { history: Arc::clone(&self.history), position: history.touched.len(), ..Self::new(graph) }
    }

    pub fn permissions(&self, scope: Scope, budget: &Budget) -> Result<Arc<Permissions>> {
        if let Some(known) = lock(&self.cache).get(&scope) {
            return Ok(Arc::clone(known));
        }
        let earlier = self.seen_earlier(&scope, budget)?;
        let permissions = Arc::new(Permissions::new(&self.graph, scope.clone(), earlier, budget)?);
        remember(&mut lock(&self.history).seen, scope.clone(), (permissions.sights.clone(), self.position));
        remember(&mut lock(&self.cache), scope, Arc::clone(&permissions));
        Ok(permissions)
    }

    /// What the scope saw in an earlier snapshot, and what has been touched since.
    fn seen_earlier(&self, scope: &Scope, budget: &Budget) -> Result<Option<(Sights, IdSet)>> {
        let history = lock(&self.history);
        let Some((sights, position)) = history.seen.get(scope) else { return Ok(None) };
        let Some(touched) = history.touched.get(*position..self.position) else { return Ok(None) };
        budget.spend(touched.len())?;
        Ok(Some((sights.clone(), touched.iter().copied().collect())))
    }
}

fn remember<T>(known: &mut HashMap<Scope, T>, scope: Scope, value: T) {
    if known.len() >= CACHED_SCOPES && !known.contains_key(&scope) {
        known.clear();
    }
    known.insert(scope, value);
}
