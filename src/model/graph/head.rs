//! An object's type and owner in eight bytes. A query asks for little else of most objects.

use super::{Object, ObjectId, Owner};
use crate::model::{RoleId, TypeId};

#[derive(Clone, Copy)]
pub struct Head {
    pub ty: TypeId,
    role: Option<RoleId>,
    /// It means nothing without a role.
    owner: ObjectId,
}

impl Head {
    pub(super) fn of(&Object { ty, owner, .. }: &Object) -> Self {
        Self { ty, role: owner.map(|owner| owner.role), owner: owner.map_or(ObjectId(0), |owner| owner.id) }
    }

    pub fn owner(self) -> Option<Owner> {
        self.role.map(|role| Owner { id: self.owner, role })
    }
}
