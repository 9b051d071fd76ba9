//! What one reader may not see: what is forbidden, and whatever cannot be shown without it.

use std::sync::Arc;

use super::closure::mend;
use super::dependents::Needs;
use super::{Graph, IdBits, IdSet, ObjectId, Objects};
use crate::model::{Kind, RoleId};

/// Cheap to clone.
#[derive(Clone, Default)]
pub struct Hidden {
    pub(super) extended: Arc<IdBits>,
    /// From a reader without extensions, what only the added roles contain is hidden too.
    pub(super) standard: Arc<IdBits>,
}

impl Hidden {
    pub fn new(graph: &Graph, forbidden: &IdSet) -> Self {
        let roles = RoleId::all().filter(|role| role.is_extension() && role.kind() == Kind::Child);
        let added = roles
            .flat_map(|role| graph.of_type(role.declared_by()).flat_map(move |id| graph.incoming(id, role)));
        Self::default().mended(graph, |id| forbidden.contains(id), forbidden.iter().chain(added).collect())
    }

    /// What is hidden in `graph`. `suspects` holds what has become forbidden or allowed since, and what
    /// [`Graph::touched_since`] gives.
    pub fn mended(
        &self,
        graph: &Graph,
        is_forbidden: impl Fn(ObjectId) -> bool,
        mut suspects: IdSet,
    ) -> Self {
        let (Self { mut extended, mut standard }, rule) = (self.clone(), Needs::to_be_shown(graph));
        suspects.extend(mend(&mut extended, &rule, is_forbidden, suspects.clone()));
        let is_added = |id| graph.owner_of(id).is_some_and(|owner| owner.role.is_extension());
        mend(&mut standard, &rule, |id| extended.contains(id) || is_added(id), suspects);
        Self { extended, standard }
    }

    /// Hides these too.
    pub(super) fn with(&self, graph: &Graph, more: &IdSet) -> Self {
        self.mended(graph, |id| self.extended.contains(id) || more.contains(id), more.clone())
    }
}

impl Graph {
    /// The objects that may be seen otherwise for the change that led from `before` to this graph, by itself:
    /// the changed ones, those that they no longer lead to, and the owners that need a child.
    pub fn touched_since(&self, before: &Self, changed: &IdSet) -> IdSet {
        let mut touched = changed.clone();
        for id in changed.iter() {
            if let Some(old) = before.get(id) {
                let is_gone = |&(target, role): &_| !self.has_link(id, role, target);
                touched.extend(old.links().filter(is_gone).map(|(target, _)| target));
            }
            touched.extend(self.owner_of(id).filter(|owner| owner.role.is_required()).map(|owner| owner.id));
        }
        touched
    }
}
