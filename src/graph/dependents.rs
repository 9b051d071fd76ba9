//! What else goes when some objects go.

use foldhash::HashSet;

use super::{IdSet, Objects};
use crate::model::{Kind, RoleId};

/// Adds every object that breaks a minimum multiplicity once `lost` is gone (PLM Services 3.6.5).
pub fn broken(objects: &impl Objects, lost: IdSet) -> IdSet {
    spread(objects, lost, |role| role.is_required() && !role.is_many())
}

/// Adds what is [`broken`], and what would mean something else, such as a number without its unit.
pub fn unshowable(objects: &impl Objects, lost: IdSet) -> IdSet {
    spread(objects, lost, RoleId::is_essential)
}

/// Adds what is [`unshowable`], and the values, points and models that only described what is lost.
pub fn with_traces(objects: &impl Objects, lost: IdSet) -> IdSet {
    let mut lost = unshowable(objects, lost);
    let mut next = 0;
    while next < lost.len() {
        let fresh = lost.as_slice()[next..].iter().copied();
        let targets = fresh.flat_map(|id| {
            objects.fields(id).iter().filter_map(|field| field.value.as_reference()).chain(objects.owner(id))
        });
        let suspects: IdSet =
            targets.filter(|&id| objects.type_of(id).is_some_and(|ty| ty.is_anonymous())).collect();
        next = lost.len();
        for id in suspects.iter() {
            if objects.links_to(id).all(|(_, holder)| lost.contains(holder)) {
                lost.insert(id);
            }
        }
    }
    lost
}

/// `needs` tells the references whose holder cannot do without a single one of their targets.
fn spread(objects: &impl Objects, mut lost: IdSet, needs: impl Fn(RoleId) -> bool) -> IdSet {
    let mut next = 0;
    while next < lost.len() {
        // A list is looked at once per round, not once per member that it loses.
        let mut shortened = HashSet::default();
        while let Some(&id) = lost.as_slice().get(next) {
            next += 1;
            for (role, holder) in objects.links_to(id) {
                if role.kind() == Kind::Child || needs(role) {
                    lost.insert(holder);
                } else if role.is_required() {
                    shortened.insert((holder, role));
                }
            }
            let owner = objects.owner_of(id).filter(|owner| owner.role.is_required());
            shortened.extend(owner.map(|owner| (owner.id, owner.role)));
        }
        let mut shortened = Vec::from_iter(shortened);
        shortened.sort_unstable();
        for (holder, role) in shortened {
            if objects.targets(holder, role).all(|member| lost.contains(member)) {
                lost.insert(holder);
            }
        }
    }
    lost
}
