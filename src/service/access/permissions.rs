//! The rights of one user on each object of a snapshot (use case 2.2.4).

use std::sync::Arc;

use super::export_control::ExportControl;
use super::granted::GrantedObjects;
use super::propagation::CoverageLevel;
use super::{Right, Scope};
use crate::model::graph::{Graph, Object, ObjectId, Objects, View};

/// What one user, given by a [`Scope`], may do with each object of one snapshot.
pub struct Permissions {
    pub scope: Scope,
    graph: Arc<Graph>,
    pub(super) granted: Arc<GrantedObjects>,
    pub(super) export_control: Arc<ExportControl>,
    /// The visible objects, without this server's extensions to the model.
    standard: View,
    /// The visible objects, with the extensions.
    extended: View,
}

impl Permissions {
    pub(super) fn new(
        graph: &Arc<Graph>,
        scope: Scope,
        granted: Arc<GrantedObjects>,
        export_control: Arc<ExportControl>,
    ) -> Self {
        let standard = View::with_visibility(Arc::clone(graph), granted.visibility.clone(), false);
        let extended = standard.with_extensions();
        Self { scope, graph: Arc::clone(graph), granted, export_control, standard, extended }
    }

    /// The objects that are under export control, whether or not the user sees them.
    pub fn export_controlled(&self) -> impl Iterator<Item = ObjectId> {
        self.export_control.marked()
    }

    pub fn view(&self, extensions: bool) -> &View {
        if extensions { &self.extended } else { &self.standard }
    }

    /// The whole snapshot, hidden objects included, for access checks. Nothing read from it may reach the user
    /// unchecked.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub fn sees_everything(&self) -> bool {
        self.extended.is_unrestricted()
    }

    /// Whether the user may see and change every object.
    pub fn is_unrestricted(&self) -> bool {
        self.sees_everything() && self.scope.everywhere.contains(&Right::Write)
    }

    pub fn sees(&self, id: ObjectId) -> bool {
        self.extended.type_of(id).is_some()
    }

    pub fn may(&self, right: Right, id: ObjectId) -> bool {
        self.sees(id) && self.projects_with(right, id).next().is_some()
    }

    /// Whether the user has the right in each of the object's projects, so that no one else's data is touched.
    pub fn may_in_all_projects(&self, right: Right, id: ObjectId) -> bool {
        self.sees(id) && self.projects_with(right, id).count() == self.graph.projects(id).count()
    }

    /// Whether the user may give the object other values. Reference data needs `write` in every project that uses it.
    pub fn may_change(&self, id: ObjectId) -> bool {
        let is_vocabulary = self.graph.type_of(id).is_some_and(|ty| ty.is_reference_data());
        if is_vocabulary { self.may_in_all_projects(Right::Write, id) } else { self.may(Right::Write, id) }
    }

    /// Whether the user may remove one source's claim on the object, as importing a file again does.
    ///
    /// Reference data that other sources state too, such as a unit, stays in the store. So a user with `write` only
    /// needs to see it.
    pub fn may_withdraw(&self, id: ObjectId) -> bool {
        let stays =
            self.graph.get(id).is_some_and(Object::is_shared) && self.graph.is_under_reference_data(id);
        let level = if stays { CoverageLevel::View } else { CoverageLevel::Rights };
        self.sees(id)
            && self
                .graph
                .projects(id)
                .any(|project| self.has_right_at_level(Right::Write, project, id, level))
    }

    /// Those of the object's projects in which the right covers it.
    pub fn projects_with(&self, right: Right, id: ObjectId) -> impl Iterator<Item = &str> {
        let level = if right == Right::View { CoverageLevel::View } else { CoverageLevel::Rights };
        self.graph.projects(id).filter(move |project| self.has_right_at_level(right, project, id, level))
    }

    /// Whether the user has the right in the project, by a grant that covers the object at least to this level.
    fn has_right_at_level(&self, right: Right, project: &str, id: ObjectId, level: CoverageLevel) -> bool {
        let mut grants = self.scope.grants.iter().zip(&self.granted.coverages);
        self.scope.everywhere.contains(&right)
            || grants.any(|(grant, coverage)| {
                grant.project == project
                    && grant.has(right)
                    && coverage.as_ref().is_none_or(|coverage| coverage.at_least(level).contains(id))
            })
    }
}
