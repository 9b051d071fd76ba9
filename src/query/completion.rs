//! Completion of a selection: adding the objects without which its container would be invalid or meaningless.
//!
//! These are rules 1 and 2 of `docs/reference/queries.md`. By rule 1, a version brings its item. By rule 2, an item
//! that has no version in the reply gets its latest one, since the schema requires one.

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::Step::Forward;
use crate::model::graph::{CompactSet, Field, IdSet, ObjectId, Objects, View, fields_with_role};
use crate::model::names::*;
use crate::model::{Kind, RoleId, TypeId};

/// Up to this many fields, a linear scan is cheaper than a search for each role.
const FEW_FIELDS: usize = 8;

/// For items and documents: the role that holds the versions, and the two links from a version to its successor.
const VERSION_LINKS: [[RoleId; 3]; 2] = [
    [Item::Item_version, Item_version::Item_version_relationship, Item_version_relationship::Related],
    [
        Document::Document_version,
        Document_version::Document_version_relationship,
        Document_version_relationship::Related,
    ],
];

/// Returns `selected` with all that a container needs to show it (rules 1 and 2).
pub fn with_required_objects(view: &View, selected: IdSet, budget: &Budget) -> Result<IdSet> {
    let mut reply = ReplyObjects::default();
    reply.add(view, selected.as_slice().to_vec(), budget, |_, _| {})?;
    Ok(reply.fill_required_lists(view, budget)?.iter().collect())
}

/// The objects of a reply that is being built. With each object, it holds all that this requires (rule 1).
#[derive(Default)]
pub(super) struct ReplyObjects {
    pub objects: CompactSet,
    /// The objects that have a required list, and are yet to be checked under rule 2.
    unchecked_list_holders: CompactSet,
}

impl ReplyObjects {
    /// Adds objects with their owners and essential references (rule 1). Calls `on_added` for each new one.
    #[inline]
    pub fn add(
        &mut self,
        view: &View,
        mut added: Vec<ObjectId>,
        budget: &Budget,
        mut on_added: impl FnMut(ObjectId, TypeId),
    ) -> Result<()> {
        let (Self { objects, unchecked_list_holders }, mut next) = (self, 0);
        added.retain(|&id| objects.insert(id));
        added.reserve(added.len() + 4);
        let mut fetched = 0;
        while let Some(&id) = added.get(next) {
            // Prefetch: the objects of a small reply lie far apart in memory, and the writer needs them soon.
            if next == fetched && !objects.is_large() {
                view.prefetch_with_links(&added[next..], |ty| !ty.required_lists().is_empty());
                fetched = added.len();
            }
            next += 1;
            let Some(head) = view.header(id) else { continue };
            on_added(id, head.ty);
            if let Some(owner) = head.owner().filter(|owner| objects.insert(owner.id)) {
                added.push(owner.id);
            }
            let (essential, mut steps) = (head.ty.essential_roles(), 1);
            if !head.ty.required_lists().is_empty() {
                unchecked_list_holders.insert(id);
            }
            if !essential.is_empty() {
                // These are all visible: a view that hides an essential target also hides what refers to it.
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

    /// Returns a copy for a second thread to add to. It must be merged back with [`Self::merge`].
    pub fn fork(&self) -> Self {
        Self { objects: self.objects.clone(), unchecked_list_holders: CompactSet::default() }
    }

    pub fn merge(&mut self, other: Self) {
        self.objects.merge(other.objects);
        self.unchecked_list_holders.merge(other.unchecked_list_holders);
    }

    /// Adds a member to each required list that would be empty (rule 2), and returns all objects. It works in rounds,
    /// so that the result does not depend on the order of the objects.
    pub fn fill_required_lists(mut self, view: &View, budget: &Budget) -> Result<CompactSet> {
        while !self.unchecked_list_holders.is_empty() {
            let mut missing_members = Vec::new();
            for id in std::mem::take(&mut self.unchecked_list_holders).iter() {
                budget.spend(1)?;
                for &role in view.type_of(id).map_or(&[][..], TypeId::required_lists) {
                    if !has_member_in_reply(view, id, role, &self.objects, budget)? {
                        missing_members.extend(representative_member(view, id, role, budget)?);
                    }
                }
            }
            if !missing_members.is_empty() {
                self.add(view, missing_members, budget, |_, _| {})?;
            }
        }
        Ok(self.objects)
    }
}

/// Calls `visit` for the target of each reference in `roles`.
#[inline]
fn for_each_target(fields: &[Field], roles: &[RoleId], mut visit: impl FnMut(ObjectId)) {
    if fields.len() > FEW_FIELDS {
        let values = roles.iter().flat_map(|&role| fields_with_role(fields, role));
        return values.filter_map(|field| field.value.as_reference()).for_each(visit);
    }
    for field in fields {
        if let Some(target) = field.value.as_reference().filter(|_| roles.contains(&field.role)) {
            visit(target);
        }
    }
}

/// Whether `reply` holds a member of the list `role` of `holder`. One assignment can list every item of a store, so
/// this scans the shorter of the list and the reply.
fn has_member_in_reply(
    view: &View,
    holder: ObjectId,
    role: RoleId,
    reply: &CompactSet,
    budget: &Budget,
) -> Result<bool> {
    if role.kind() == Kind::Reference && fields_with_role(view.fields(holder), role).len() > reply.len() {
        budget.any(reply.iter(), |id| Ok(view.has_link(holder, role, id)))
    } else {
        budget.any(view.targets(holder, role), |member| Ok(reply.contains(member)))
    }
}

/// Returns the member that represents a list. For versions, that is the newest one without a successor (or the newest,
/// if all have one). For any other list, it is the first member.
pub(super) fn representative_member(
    view: &View,
    holder: ObjectId,
    role: RoleId,
    budget: &Budget,
) -> Result<Option<ObjectId>> {
    let Some(&[_, relationship, related]) = VERSION_LINKS.iter().find(|links| links[0] == role) else {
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
