//! A compact copy of an object's type and owner. For most objects, a query reads nothing else.

use super::{Object, ObjectId, Owner};
use crate::model::{RoleId, TypeId};

/// An object's type and owner, in eight bytes.
#[derive(Clone, Copy)]
pub struct ObjectHeader {
    pub ty: TypeId,
    /// The role in which the owner holds the object. `None` for a root object.
    role: Option<RoleId>,
    /// Valid only if there is a `role`.
    owner: ObjectId,
}

impl ObjectHeader {
    pub(super) fn of(&Object { ty, owner, .. }: &Object) -> Self {
        Self { ty, role: owner.map(|owner| owner.role), owner: owner.map_or(ObjectId(0), |owner| owner.id) }
    }

    #[inline]
    pub fn owner(self) -> Option<Owner> {
        self.role.map(|role| Owner { id: self.owner, role })
    }
}
