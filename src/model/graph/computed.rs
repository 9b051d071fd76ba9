//! Objects that exist for one reply only, such as a placement relative to the top of an assembly.

use super::{ChangeSet, Claim, Field, Graph, Object, ObjectId, Objects, Owner, SourceId, Value};
use crate::model::{RoleId, TypeId};

/// A list of computed objects that is being built. They may refer to stored objects, and be their children.
///
/// Get one from [`super::View::begin_computed`], and pass it to [`super::View::with_computed`].
pub struct ComputedObjects {
    /// A private clone of the snapshot. It is never committed.
    graph: Graph,
    objects: Vec<Object>,
}

impl ComputedObjects {
    pub(super) fn new(graph: Graph) -> Self {
        Self { graph, objects: Vec::new() }
    }

    pub fn count(&self) -> usize {
        self.objects.len()
    }

    /// Adds an object and returns its id. `values` must hold all that the type requires.
    pub fn add(
        &mut self,
        owner: Option<ObjectId>,
        ty: TypeId,
        values: impl IntoIterator<Item = (RoleId, Value)>,
    ) -> ObjectId {
        let mut fields = Vec::from_iter(values.into_iter().map(|(role, value)| Field::stated(role, value)));
        fields.sort_by_key(|field| field.role);
        let owner = owner.and_then(|id| Some(Owner { id, role: self.type_of(id)?.role_for_child(ty)? }));
        let id = ObjectId(self.graph.next_id().0 + self.objects.len() as u32);
        self.objects
            .push(Object::new(owner, Claim { source: SourceId::COMPUTED, ty, fields: fields.into() }));
        id
    }

    fn type_of(&self, id: ObjectId) -> Option<TypeId> {
        match id.index().checked_sub(self.graph.next_id().index()) {
            Some(index) => self.objects.get(index).map(|object| object.ty),
            None => self.graph.type_of(id),
        }
    }

    pub(super) fn into_graph(mut self) -> Graph {
        let ids = (self.graph.next_id().0..).map(ObjectId);
        let objects = ids.zip(self.objects.into_iter().map(Some)).collect();
        self.graph.apply(ChangeSet { objects, sources: Vec::new() });
        self.graph
    }
}
