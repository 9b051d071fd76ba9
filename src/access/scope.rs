//! From what a reader may see to a view.

use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;

use crate::budget::Budget;
use crate::error::Result;
use crate::graph::{Graph, IdSet, View};

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Scope {
    pub project: Option<String>,
    pub extensions: bool,
}

/// One state of the store, with the views that readers have asked for.
pub struct Snapshot {
    pub graph: Arc<Graph>,
    views: Mutex<HashMap<Scope, View>>,
}

impl Snapshot {
    pub fn new(graph: Graph) -> Self {
        Self { graph: Arc::new(graph), views: Mutex::default() }
    }

    pub fn view(&self, scope: &Scope, budget: &Budget) -> Result<View> {
        let views = || self.views.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(view) = views().get(scope) {
            return Ok(view.clone());
        }
        let mut forbidden = IdSet::default();
        if let Some(project) = &scope.project {
            budget.spend(self.graph.len())?;
            let is_granted =
                |source| self.graph.source(source).is_some_and(|source| source.project == *project);
            forbidden.extend(
                self.graph.iter().filter(|(_, object)| !object.sources().any(is_granted)).map(|(id, _)| id),
            );
        }
        let view = View::new(Arc::clone(&self.graph), forbidden, scope.extensions);
        views().insert(scope.clone(), view.clone());
        Ok(view)
    }
}
