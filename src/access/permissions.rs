//! From grants and a snapshot to a view, and to the rights on each object in it (use case 2.2.4).

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use foldhash::HashMap;

use super::{Grant, Right, Scope, export_control};
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::{Graph, IdSet, ObjectId, Objects, View, description};
use crate::model::names::*;

/// A snapshot remembers the permissions of this many scopes.
const CACHED_SCOPES: usize = 256;

/// One state of the store, with the permissions that sessions have asked for.
pub struct Snapshot {
    pub graph: Arc<Graph>,
    cache: Mutex<HashMap<Scope, Arc<Permissions>>>,
}

impl Snapshot {
    pub fn new(graph: Graph) -> Self {
        Self { graph: Arc::new(graph), cache: Mutex::default() }
    }

    pub fn permissions(&self, scope: Scope, budget: &Budget) -> Result<Arc<Permissions>> {
        if let Some(known) = self.cache().get(&scope) {
            return Ok(Arc::clone(known));
        }
        let permissions = Arc::new(Permissions::new(&self.graph, scope.clone(), budget)?);
        let mut cache = self.cache();
        if cache.len() >= CACHED_SCOPES {
            cache.clear();
        }
        cache.insert(scope, Arc::clone(&permissions));
        Ok(permissions)
    }

    fn cache(&self) -> MutexGuard<'_, HashMap<Scope, Arc<Permissions>>> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// What one scope may do in one snapshot.
pub struct Permissions {
    pub scope: Scope,
    graph: Arc<Graph>,
    /// For each grant that is narrowed to an assembly, what it covers.
    pub(super) covered: Vec<Option<IdSet>>,
    standard: View,
    extended: View,
}

impl Permissions {
    fn new(graph: &Arc<Graph>, scope: Scope, budget: &Budget) -> Result<Self> {
        let whole = View::whole(Arc::clone(graph));
        let covered =
            scope.grants.iter().map(|grant| covered_by(graph, grant, budget)).collect::<Result<_>>()?;
        let mut permissions =
            Self { scope, graph: Arc::clone(graph), covered, standard: whole.clone(), extended: whole };

        let mut forbidden = IdSet::default();
        if !graph.sources().all(|(_, source)| permissions.has_throughout(Right::View, &source.project)) {
            budget.spend(graph.len())?;
            forbidden = outside(graph, |id| permissions.projects_with(Right::View, id).next().is_some());
        }
        if let Some((organization, today)) = &permissions.scope.export_control {
            let controlled = export_control::hidden(graph, organization.as_deref(), *today);
            budget.spend(controlled.len())?;
            forbidden.extend(controlled.iter());
        }
        permissions.standard = View::new(Arc::clone(graph), forbidden, false);
        permissions.extended = permissions.standard.with_extensions();
        Ok(permissions)
    }

    pub fn view(&self, extensions: bool) -> &View {
        if extensions { &self.extended } else { &self.standard }
    }

    /// The whole snapshot, for the code that judges. Nothing read from it may reach the user unchecked.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub fn sees_everything(&self) -> bool {
        self.extended.is_whole()
    }

    /// Whether it may see and change every object.
    pub fn is_unrestricted(&self) -> bool {
        self.sees_everything() && self.scope.everywhere.contains(&Right::Write)
    }

    pub fn sees(&self, id: ObjectId) -> bool {
        self.extended.type_of(id).is_some()
    }

    pub fn may(&self, right: Right, id: ObjectId) -> bool {
        self.sees(id) && self.projects_with(right, id).next().is_some()
    }

    /// Whether it has the right in each of the object's projects, so that no one else's data is touched.
    pub fn may_in_all_projects(&self, right: Right, id: ObjectId) -> bool {
        self.sees(id) && self.projects_with(right, id).count() == self.graph.projects(id).count()
    }

    /// Whether it may give the object other values. A shared word needs the right of all who use it.
    pub fn may_change(&self, id: ObjectId) -> bool {
        let is_vocabulary = self.graph.type_of(id).is_some_and(|ty| ty.is_vocabulary());
        if is_vocabulary { self.may_in_all_projects(Right::Write, id) } else { self.may(Right::Write, id) }
    }

    /// Those of the object's projects in which the right covers it, once for each of its sources.
    pub fn projects_with(&self, right: Right, id: ObjectId) -> impl Iterator<Item = &str> {
        self.graph
            .projects(id)
            .filter(move |project| self.holds(right, project, |covered| covered.contains(id)))
    }

    fn has_throughout(&self, right: Right, project: &str) -> bool {
        self.holds(right, project, |_| false)
    }

    fn holds(&self, right: Right, project: &str, is_within: impl Fn(&IdSet) -> bool) -> bool {
        let mut grants = self.scope.grants.iter().zip(&self.covered);
        self.scope.everywhere.contains(&right)
            || grants.any(|(grant, covered)| {
                grant.project == project
                    && grant.rights.contains(&right)
                    && covered.as_ref().is_none_or(&is_within)
            })
    }
}

/// The assembly as its project alone has it, and all that describes it.
fn covered_by(graph: &Arc<Graph>, grant: &Grant, budget: &Budget) -> Result<Option<IdSet>> {
    let Some(assembly) = &grant.assembly else { return Ok(None) };
    budget.spend(graph.len())?;
    let others = outside(graph, |id| graph.projects(id).any(|project| project == grant.project));
    let project = View::new(Arc::clone(graph), others, true);
    let structure = description::structure_below(&project, project.with_text(Item::Id, assembly));
    Ok(Some(description::described(&project, &structure)))
}

/// What is not granted, apart from the words and values without which a granted object could not be shown.
///
/// A part that two projects share has one context, for instance, and only one of them may have stated it.
fn outside(graph: &Graph, is_granted: impl Fn(ObjectId) -> bool) -> IdSet {
    let mut inside: IdSet = graph.iter().map(|(id, _)| id).filter(|&id| is_granted(id)).collect();
    let is_inert = |id| {
        let root = graph.lineage(id).last().and_then(|root| graph.type_of(root));
        root.is_some_and(|ty| ty.is_vocabulary() || ty.is_anonymous() && !ty.is_a(Geometric_model))
    };
    let mut next = 0;
    while let Some(object) = inside.as_slice().get(next).and_then(|&id| graph.get(id)) {
        next += 1;
        for (target, role) in object.links() {
            let is_needed = role.is_essential() || object.owner.is_some_and(|owner| owner.role == role);
            if is_needed && !inside.contains(target) && is_inert(target) {
                inside.insert(target);
            }
        }
    }
    graph.iter().map(|(id, _)| id).filter(|&id| !inside.contains(id)).collect()
}
