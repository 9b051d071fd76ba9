//! Anchors, which locate objects that have no identity of their own, such as points and addresses, through the
//! objects that refer to them.

use crate::model::draft::Dataset;
use crate::model::graph::{Graph, ObjectId, Objects};
use crate::model::{Kind, RoleId};

/// The longest path of an anchor. It is enough for a point of an axis placement of a transformation, and it ends a
/// cycle.
const MAX_STEPS: usize = 4;

/// A stored object, and the path of roles from it to an object without identity.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Anchor {
    stored: ObjectId,
    /// The last step first.
    roles: Vec<RoleId>,
}

impl Anchor {
    /// Follows referrers and owners up from `id`, to the first object for which `stored` knows a counterpart.
    pub fn of(data: &Dataset, id: ObjectId, stored: impl Fn(ObjectId) -> Option<ObjectId>) -> Option<Self> {
        let holders = |id| data.links_to(id).filter(|(role, _)| role.kind() == Kind::Reference);
        let above = |&(_, id): &(RoleId, ObjectId)| {
            data.owner_of(id).map(|owner| (owner.role, owner.id)).or_else(|| holders(id).next())
        };
        holders(id).find_map(|first| {
            let way = || std::iter::successors(Some(first), above).take(MAX_STEPS);
            let (last, stored) = way().enumerate().find_map(|(step, (_, id))| Some((step, stored(id)?)))?;
            Some(Self { stored, roles: way().take(last + 1).map(|(role, _)| role).collect() })
        })
    }

    /// The stored objects at the end of the path.
    pub fn resolve(&self, graph: &Graph) -> Vec<ObjectId> {
        self.roles.iter().rev().fold(vec![self.stored], |holders, &role| {
            let mut held: Vec<_> = holders.into_iter().flat_map(|id| graph.targets(id, role)).collect();
            held.sort_unstable();
            held.dedup();
            held
        })
    }
}
