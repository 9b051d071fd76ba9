//! From grants and a snapshot to a view, and to the rights on each object in it (use case 2.2.4).

use std::sync::Arc;

use super::sight::{Grounds, Sight};
use super::{Grant, Right, Scope, export_control};
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::{Graph, IdSet, ObjectId, Objects, View, description};
use crate::model::names::*;

/// What one scope may do in one snapshot.
pub struct Permissions {
    pub scope: Scope,
    graph: Arc<Graph>,
    pub(super) sights: Sights,
    standard: View,
    extended: View,
}

/// All that the permissions of a later snapshot can build on.
#[derive(Clone, Default)]
pub(super) struct Sights {
    whole: Option<Sight>,
    /// By grant, if it is narrowed to an assembly.
    narrowed: Vec<Option<Narrowed>>,
}

#[derive(Clone)]
struct Narrowed {
    /// The store as the grant's project alone has it.
    project: Sight,
    /// The assembly in there, and all that describes it.
    covered: Arc<IdSet>,
}

impl Permissions {
    /// `earlier` is what the scope saw in another snapshot, and what has been touched since.
    pub(super) fn new(
        graph: &Arc<Graph>,
        scope: Scope,
        earlier: Option<(Sights, IdSet)>,
        budget: &Budget,
    ) -> Result<Self> {
        let (earlier, mut suspects) = earlier.unwrap_or_default();
        let mut sights = Sights::default();
        for (index, grant) in scope.grants.iter().enumerate() {
            let before = earlier.narrowed.get(index).and_then(Option::as_ref);
            let narrowed = Narrowed::of(graph, grant, before, &suspects, budget)?;
            if let Some((before, now)) = before.zip(narrowed.as_ref()) {
                suspects.extend(now.covered.symmetric_difference(&before.covered));
            }
            sights.narrowed.push(narrowed);
        }
        let whole = View::whole(Arc::clone(graph));
        let mut permissions =
            Self { scope, graph: Arc::clone(graph), sights, standard: whole.clone(), extended: whole };

        let is_granted = |id| permissions.projects_with(Right::View, id).next().is_some();
        let has_all =
            graph.sources().all(|(_, source)| permissions.has_throughout(Right::View, &source.project));
        let controlled = match &permissions.scope.export_control {
            Some((organization, today)) => export_control::hidden(graph, organization.as_deref(), *today),
            None => IdSet::default(),
        };
        budget.spend(controlled.len())?;
        let grounds = Grounds { graph, is_granted: (!has_all).then_some(&is_granted), controlled };
        let sight = Sight::of(grounds, earlier.whole.as_ref(), suspects, budget)?;
        permissions.standard = View::hiding(Arc::clone(graph), sight.hidden.clone(), false);
        permissions.extended = permissions.standard.with_extensions();
        permissions.sights.whole = Some(sight);
        Ok(permissions)
    }

    /// The same scope's in a state that may never be committed.
    pub(super) fn after(&self, graph: &Arc<Graph>, changed: &IdSet, budget: &Budget) -> Result<Self> {
        let earlier = (self.sights.clone(), graph.touched_since(&self.graph, changed));
        Self::new(graph, self.scope.clone(), Some(earlier), budget)
    }

    /// What the narrowed grants cover.
    pub(super) fn covered(&self) -> impl Iterator<Item = ObjectId> {
        self.sights.narrowed.iter().flatten().flat_map(|narrowed| narrowed.covered.iter())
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
        let mut grants = self.scope.grants.iter().zip(&self.sights.narrowed);
        self.scope.everywhere.contains(&right)
            || grants.any(|(grant, narrowed)| {
                grant.project == project
                    && grant.rights.contains(&right)
                    && narrowed.as_ref().is_none_or(|narrowed| is_within(&narrowed.covered))
            })
    }
}

impl Narrowed {
    fn of(
        graph: &Arc<Graph>,
        grant: &Grant,
        earlier: Option<&Self>,
        touched: &IdSet,
        budget: &Budget,
    ) -> Result<Option<Self>> {
        let Some(assembly) = &grant.assembly else { return Ok(None) };
        budget.spend(earlier.map_or(0, |earlier| earlier.covered.len()))?;
        let is_granted = |id| graph.projects(id).any(|project| project == grant.project);
        let grounds = Grounds { graph, is_granted: Some(&is_granted), controlled: IdSet::default() };
        let project = Sight::of(grounds, earlier.map(|earlier| &earlier.project), touched.clone(), budget)?;
        let view = View::hiding(Arc::clone(graph), project.hidden.clone(), true);
        let structure = description::structure_below(&view, view.with_text(Item::Id, assembly));
        Ok(Some(Self { project, covered: Arc::new(description::described(&view, &structure)) }))
    }
}
