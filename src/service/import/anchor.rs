//! Objects with no identity of their own, such as points and addresses, are found through what holds them.

use crate::model::draft::Dataset;
use crate::model::graph::{Graph, ObjectId, Objects};
use crate::model::{Kind, RoleId};

/// Enough for a point of an axis placement of a transformation, and it ends a circle.
const MOST_STEPS: usize = 4;

/// A stored object, and the roles that lead from it to a held one.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Anchor {
    stored: ObjectId,
    /// The last step first.
    roles: Vec<RoleId>,
}

impl Anchor {
    /// The first object above `id` for which `stored` knows a counterpart.
    pub fn of(data: &Dataset, id: ObjectId, stored: impl Fn(ObjectId) -> Option<ObjectId>) -> Option<Self> {
        let holders = |id| data.links_to(id).filter(|(role, _)| role.kind() == Kind::Reference);
        let above = |&(_, id): &(RoleId, ObjectId)| {
            data.owner_of(id).map(|owner| (owner.role, owner.id)).or_else(|| holders(id).next())
        };
        holders(id).find_map(|first| {
            let way = || std::iter::successors(Some(first), above).take(MOST_STEPS);
            let (last, stored) = way().enumerate().find_map(|(step, (_, id))| Some((step, stored(id)?)))?;
            Some(Self { stored, roles: way().take(last + 1).map(|(role, _)| role).collect() })
        })
    }

    /// The stored objects that stand where the held one does.
    pub fn held(&self, graph: &Graph) -> Vec<ObjectId> {
        self.roles.iter().rev().fold(vec![self.stored], |holders, &role| {
            let mut held: Vec<_> = holders.into_iter().flat_map(|id| graph.targets(id, role)).collect();
            held.sort_unstable();
            held.dedup();
            held
        })
    }
}
