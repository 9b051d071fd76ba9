//! Ways to walk an object's links without scanning the long lists of shared objects.
//!
//! The class `part` refers to every item, and every definition refers to one context. A walk that has no use for such
//! a role skips all of its links at once.

use super::{Graph, IdBitmap, ObjectId, Objects};
use crate::model::{Kind, RoleId, Step, TypeId};

/// A reference from `holder` to `target`, or the link from a child to its owner.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Link {
    pub holder: ObjectId,
    pub role: RoleId,
    pub target: ObjectId,
}

impl Link {
    /// The link in both directions, each as (start, step, end).
    pub fn both_directions(self) -> [(ObjectId, Step, ObjectId); 2] {
        let step = step_to_target(self.role);
        [(self.holder, step, self.target), (self.target, step.reversed(), self.holder)]
    }
}

/// The step from the holder of a link to its target.
fn step_to_target(role: RoleId) -> Step {
    if role.kind() == Kind::Child { Step::Inverse(role) } else { Step::Forward(role) }
}

impl Graph {
    /// The steps that lead from an object to at least one other, each once. The cost depends on the number of steps,
    /// and not on the number of links.
    pub fn steps_from(&self, id: ObjectId) -> impl Iterator<Item = Step> {
        let mut fields = self.fields(id);
        let own = std::iter::from_fn(move || {
            let role = fields.first()?.role;
            let is_single = fields.get(1).is_none_or(|next| next.role != role);
            fields =
                &fields[if is_single { 1 } else { fields.partition_point(|field| field.role == role) }..];
            Some(role)
        });
        let incoming = self.incoming_set(id);
        let others = std::iter::successors(incoming.iter().next(), move |&&(role, _)| {
            incoming.after(|link| link.0 <= role).next()
        });
        let owner = self.owner_of(id).map(|owner| Step::Inverse(owner.role));
        let references = own.filter(|role| role.kind() == Kind::Reference).map(Step::Forward);
        owner.into_iter().chain(references).chain(others.map(|&(role, _)| step_to_target(role).reversed()))
    }

    /// The owner, and the targets without which the object cannot be shown.
    pub fn prerequisites(&self, id: ObjectId) -> impl Iterator<Item = ObjectId> {
        let essential = self.type_of(id).map_or(&[][..], TypeId::essential_roles);
        self.owner(id).into_iter().chain(essential.iter().flat_map(move |&role| self.targets(id, role)))
    }

    /// The members of `set` that `step` leads to from `id`. Some may come twice.
    ///
    /// It takes turns between the object's links and the members of the set, and stops when either runs out. So the
    /// cost is that of the shorter one.
    pub fn follow_within(&self, id: ObjectId, step: Step, set: &IdBitmap) -> impl Iterator<Item = ObjectId> {
        let (Step::Forward(role) | Step::Inverse(role)) = step;
        let is_linked = move |&member: &ObjectId| match step == step_to_target(role) {
            true => self.has_link(id, role, member),
            false => self.has_link(member, role, id),
        };
        let (mut neighbours, mut members) = (self.follow(id, step), None);
        std::iter::from_fn(move || {
            loop {
                let neighbour = neighbours.next()?;
                if set.contains(neighbour) {
                    return Some(neighbour);
                }
                let member = members.get_or_insert_with(|| set.iter()).next()?;
                if is_linked(&member) {
                    return Some(member);
                }
            }
        })
    }
}
