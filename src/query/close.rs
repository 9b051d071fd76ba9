//! Adds to a selection what a valid and meaningful container needs (rules 1 and 2 of `docs/reference/queries.md`).

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::Step::Forward;
use crate::model::graph::{CompactSet, Field, IdSet, ObjectId, Objects, View, values_of};
use crate::model::names::*;
use crate::model::{Kind, RoleId, TypeId};

/// Up to this many fields, going through them is cheaper than searching.
const FEW_FIELDS: usize = 8;

/// For each kind of version: where its owner keeps it, and the two links to a version that follows it.
const SUCCESSION: [[RoleId; 3]; 2] = [
    [Item::Item_version, Item_version::Item_version_relationship, Item_version_relationship::Related],
    [
        Document::Document_version,
        Document_version::Document_version_relationship,
        Document_version_relationship::Related,
    ],
];

/// The objects of a container that shows `selected`.
pub fn close(view: &View, selected: IdSet, budget: &Budget) -> Result<IdSet> {
    let mut reply = Closed::default();
    reply.add(view, selected.as_slice().to_vec(), budget, |_, _| {})?;
    Ok(reply.with_fillers(view, budget)?.iter().collect())
}

/// A set that holds all that its members need under rule 1.
#[derive(Default)]
pub(super) struct Closed {
    pub objects: CompactSet,
    /// The members that rule 2 has yet to look at.
    with_lists: CompactSet,
}

impl Closed {
    /// Rule 1. It tells `gained` of each new member.
    #[inline]
    pub fn add(
        &mut self,
        view: &View,
        mut added: Vec<ObjectId>,
        budget: &Budget,
        mut gained: impl FnMut(ObjectId, TypeId),
    ) -> Result<()> {
        let (Self { objects, with_lists }, mut next) = (self, 0);
        added.retain(|&id| objects.insert(id));
        added.reserve(added.len() + 4);
        let mut fetched = 0;
        while let Some(&id) = added.get(next) {
            // The objects of a small reply lie far apart, and the writer will need them soon.
            if next == fetched && !objects.is_large() {
                view.fetch_more(&added[next..], |ty| !ty.required_lists().is_empty());
                fetched = added.len();
            }
            next += 1;
            let Some(head) = view.head(id) else { continue };
            gained(id, head.ty);
            if let Some(owner) = head.owner().filter(|owner| objects.insert(owner.id)) {
                added.push(owner.id);
            }
            let (essential, mut steps) = (head.ty.essential_roles(), 1);
            if !head.ty.required_lists().is_empty() {
                with_lists.insert(id);
            }
            if !essential.is_empty() {
                // A view hides an object along with an essential target, so these are all visible.
                for_each_target(view.fields(id), essential, |target| {
                    if objects.insert(target) {
                        added.push(target);
                    }
                    steps += 1;
                });
            }
            budget.spend(steps)?;
        }
        Ok(())
    }

    /// A set to go on with beside this one, and to be absorbed by it.
    pub fn branch(&self) -> Self {
        Self { objects: self.objects.clone(), with_lists: CompactSet::default() }
    }

    pub fn absorb(&mut self, other: Self) {
        self.objects.absorb(other.objects);
        self.with_lists.absorb(other.with_lists);
    }

    /// Rule 2. It works in rounds, so that the result does not depend on the order of the members.
    pub fn with_fillers(mut self, view: &View, budget: &Budget) -> Result<CompactSet> {
        while !self.with_lists.is_empty() {
            let mut fillers = Vec::new();
            for id in std::mem::take(&mut self.with_lists).iter() {
                budget.spend(1)?;
                for &role in view.type_of(id).map_or(&[][..], TypeId::required_lists) {
                    if !shows_a_member(view, id, role, &self.objects, budget)? {
                        fillers.extend(filler(view, id, role, budget)?);
                    }
                }
            }
            if !fillers.is_empty() {
                self.add(view, fillers, budget, |_, _| {})?;
            }
        }
        Ok(self.objects)
    }
}

/// Visits the targets in these roles.
fn for_each_target(fields: &[Field], roles: &[RoleId], mut visit: impl FnMut(ObjectId)) {
    if fields.len() > FEW_FIELDS {
        let values = roles.iter().flat_map(|&role| values_of(fields, role));
        return values.filter_map(|field| field.value.as_reference()).for_each(visit);
    }
    for field in fields {
        if let Some(target) = field.value.as_reference().filter(|_| roles.contains(&field.role)) {
            visit(target);
        }
    }
}

/// One assignment can list every item of a store, so this goes through the shorter of list and reply.
fn shows_a_member(
    view: &View,
    holder: ObjectId,
    role: RoleId,
    reply: &CompactSet,
    budget: &Budget,
) -> Result<bool> {
    if role.kind() == Kind::Reference && values_of(view.fields(holder), role).len() > reply.len() {
        budget.any(reply.iter(), |id| Ok(view.refers(holder, role, id)))
    } else {
        budget.any(view.targets(holder, role), |member| Ok(reply.contains(member)))
    }
}

/// The newest version that no other follows, or else the first member.
pub(super) fn filler(
    view: &View,
    holder: ObjectId,
    role: RoleId,
    budget: &Budget,
) -> Result<Option<ObjectId>> {
    let Some(&[_, relationship, related]) = SUCCESSION.iter().find(|links| links[0] == role) else {
        return Ok(view.target(holder, role));
    };
    let mut latest = None;
    for version in view.targets(holder, role) {
        budget.spend(1)?;
        let later = view.targets(version, relationship).flat_map(|id| view.follow(id, Forward(related)));
        let is_followed =
            budget.any(later, |later| Ok(later != version && view.owner(later) == Some(holder)))?;
        latest = latest.max(Some((!is_followed, version)));
    }
    Ok(latest.map(|(_, version)| version))
}
