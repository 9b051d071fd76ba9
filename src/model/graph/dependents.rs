//! The objects that must be deleted or hidden along with others, such as the usages of a deleted part.
//!
//! Each public function takes the set of `lost` objects, and returns it with their dependents added.

use super::{IdSet, ObjectId, Objects};
use crate::model::{Kind, RoleId};

/// Adds every object that breaks a minimum multiplicity once `lost` is gone (PLM Services 3.6.5).
pub fn with_broken(objects: &impl Objects, lost: IdSet) -> IdSet {
    DependencyRule { objects, needs_all: |role| role.is_required() && !role.is_many() }.with_dependents(lost)
}

/// Like [`with_broken`], and also adds the objects whose meaning would change, such as a number without its unit.
pub fn with_unshowable(objects: &impl Objects, lost: IdSet) -> IdSet {
    DependencyRule::for_showing(objects).with_dependents(lost)
}

/// Like [`with_unshowable`], and also adds the values, points and geometric models that only described lost objects.
pub fn with_orphans(objects: &impl Objects, lost: IdSet) -> IdSet {
    let mut lost = with_unshowable(objects, lost);
    let mut next = 0;
    while next < lost.len() {
        let fresh = lost.as_slice()[next..].iter().copied();
        let targets = fresh.flat_map(|id| {
            objects.fields(id).iter().filter_map(|field| field.value.as_reference()).chain(objects.owner(id))
        });
        let candidates: IdSet =
            targets.filter(|&id| objects.type_of(id).is_some_and(|ty| ty.is_anonymous())).collect();
        next = lost.len();
        for id in candidates.iter() {
            if objects.links_to(id).all(|(_, holder)| lost.contains(holder)) {
                lost.insert(id);
            }
        }
    }
    lost
}

/// The rule for which objects depend on which. An object is lost with its owner, with a target that it needs, and
/// with the last member of a required list.
pub(super) struct DependencyRule<'a, O> {
    objects: &'a O,
    /// Whether the holder of this reference is lost as soon as any one of its targets is.
    needs_all: fn(RoleId) -> bool,
}

impl<'a, O: Objects> DependencyRule<'a, O> {
    /// The rule for what an object cannot be shown without.
    pub(super) fn for_showing(objects: &'a O) -> Self {
        Self { objects, needs_all: RoleId::is_essential }
    }

    /// Adds all that is lost with `lost`.
    fn with_dependents(&self, mut lost: IdSet) -> IdSet {
        let mut next = 0;
        while next < lost.len() {
            // A list is looked at once per round, not once per member.
            let dependents = lost.as_slice()[next..].iter().flat_map(|&id| self.dependents(id));
            let round: IdSet = dependents.filter(|&id| !lost.contains(id)).collect();
            next = lost.len();
            for id in round.iter() {
                if self.is_lost(id, |other| lost.contains(other)) {
                    lost.insert(id);
                }
            }
        }
        lost
    }

    fn is_lost(&self, id: ObjectId, is_lost: impl Fn(ObjectId) -> bool) -> bool {
        let lacks = |&role: &RoleId| {
            let mut targets = self.objects.targets(id, role).peekable();
            if role.kind() == Kind::Reference && (self.needs_all)(role) {
                targets.any(&is_lost)
            } else {
                role.is_required() && targets.peek().is_some() && targets.all(&is_lost)
            }
        };
        let mut links =
            self.objects.type_of(id).into_iter().flat_map(|ty| ty.roles()).filter(|role| role.is_link());
        self.objects.owner(id).is_some_and(&is_lost) || links.any(lacks)
    }

    /// The objects that may be lost with this one.
    pub(super) fn dependents(&self, id: ObjectId) -> impl Iterator<Item = ObjectId> + use<'a, O> {
        let needs_all = self.needs_all;
        let counts = move |&(role, _): &(RoleId, _)| {
            role.kind() == Kind::Child || role.is_required() || needs_all(role)
        };
        let owner = self.objects.owner_of(id).filter(|owner| owner.role.is_required());
        self.objects.links_to(id).filter(counts).map(|(_, holder)| holder).chain(owner.map(|owner| owner.id))
    }
}
