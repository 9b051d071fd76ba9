//! The trait [`Objects`], which lets the same code read a graph, a view or a loaded file.

use either::Either;

use super::{Field, ObjectId, Owner, Value, fields_with_role};
use crate::model::{Kind, RoleId, Step, TypeId};

/// Read access to a collection of objects. An object that does not exist has no type, owner or fields.
pub trait Objects {
    fn type_of(&self, id: ObjectId) -> Option<TypeId>;

    fn owner_of(&self, id: ObjectId) -> Option<Owner>;

    /// All values, sorted by role. Read references through [`Self::targets`], which leaves out hidden ones.
    fn fields(&self, id: ObjectId) -> &[Field];

    /// The values of one role.
    #[inline]
    fn fields_in(&self, id: ObjectId, role: RoleId) -> &[Field] {
        fields_with_role(self.fields(id), role)
    }

    /// The children of `id` in `role`, or the objects that refer to it in `role`, in order of creation.
    fn incoming(&self, id: ObjectId, role: RoleId) -> impl Iterator<Item = ObjectId>;

    /// The children of `id` and the holders of references to it, by role and then in order of creation.
    fn links_to(&self, id: ObjectId) -> impl Iterator<Item = (RoleId, ObjectId)>;

    /// Whether the reader may not see this object. Only a view hides any.
    fn hides(&self, _id: ObjectId) -> bool {
        false
    }

    #[inline]
    fn is_a(&self, id: ObjectId, ty: TypeId) -> bool {
        self.type_of(id).is_some_and(|found| found.is_a(ty))
    }

    #[inline]
    fn owner(&self, id: ObjectId) -> Option<ObjectId> {
        self.owner_of(id).map(|owner| owner.id)
    }

    /// The object, then its owners up to the root.
    fn owner_chain(&self, id: ObjectId) -> impl Iterator<Item = ObjectId> {
        std::iter::successors(Some(id), |&id| self.owner(id))
    }

    /// Whether the object or one of its owners is reference data, such as a status.
    fn is_under_reference_data(&self, id: ObjectId) -> bool {
        self.owner_chain(id).any(|id| self.type_of(id).is_some_and(TypeId::is_reference_data))
    }

    #[inline]
    fn values(&self, id: ObjectId, role: RoleId) -> impl Iterator<Item = &Value> {
        self.fields_in(id, role).iter().map(|field| &field.value)
    }

    fn text(&self, id: ObjectId, role: RoleId) -> Option<&str> {
        self.values(id, role).next()?.as_text()
    }

    fn number(&self, id: ObjectId, role: RoleId) -> Option<f64> {
        self.values(id, role).next()?.as_number()
    }

    /// The children in a composition, or the targets of a reference.
    #[inline]
    fn targets(&self, id: ObjectId, role: RoleId) -> impl Iterator<Item = ObjectId> {
        if role.kind() == Kind::Child {
            Either::Left(self.incoming(id, role))
        } else {
            Either::Right(self.values(id, role).filter_map(Value::as_reference).filter(|&id| !self.hides(id)))
        }
    }

    fn target(&self, id: ObjectId, role: RoleId) -> Option<ObjectId> {
        self.targets(id, role).next()
    }

    /// The objects that one step leads to from `id`.
    fn follow(&self, id: ObjectId, step: Step) -> impl Iterator<Item = ObjectId> {
        match step {
            Step::Forward(role) => Either::Left(self.targets(id, role)),
            Step::Inverse(role) if role.kind() == Kind::Child => {
                let owner = self.owner_of(id).filter(|owner| owner.role == role);
                Either::Right(Either::Left(owner.map(|owner| owner.id).into_iter()))
            }
            Step::Inverse(role) => Either::Right(Either::Right(self.incoming(id, role))),
        }
    }

    /// Follows the steps from `start`, and returns the objects at the end. Each comes once for every path to it.
    fn walk(&self, start: ObjectId, steps: impl IntoIterator<Item = Step>) -> Vec<ObjectId> {
        let advance =
            |ids: Vec<ObjectId>, step| ids.into_iter().flat_map(|id| self.follow(id, step)).collect();
        steps.into_iter().fold(vec![start], advance)
    }
}
