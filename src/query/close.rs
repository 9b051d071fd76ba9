//! Adds to a selection what a valid and meaningful container needs (rules 1 and 2 of `docs/queries.md`).

use std::sync::LazyLock;

use crate::budget::Budget;
use crate::error::Result;
use crate::graph::{IdSet, ObjectId, Objects, View, values_of};
use crate::model::Step::Forward;
use crate::model::names::*;
use crate::model::{Kind, RoleId, TypeId};

/// By type, the references whose targets always come along.
static ESSENTIAL: LazyLock<Vec<Vec<RoleId>>> = LazyLock::new(|| roles_by_type(RoleId::is_essential));

/// By type, the lists and compositions of which any one member will do.
static REQUIRED: LazyLock<Vec<Vec<RoleId>>> =
    LazyLock::new(|| roles_by_type(|role| role.is_link() && role.is_required() && !role.is_essential()));

/// For each kind of version: where its owner keeps it, and the two links to a version that follows it.
const SUCCESSION: [[RoleId; 3]; 2] = [
    [Item::Item_version, Item_version::Item_version_relationship, Item_version_relationship::Related],
    [
        Document::Document_version,
        Document_version::Document_version_relationship,
        Document_version_relationship::Related,
    ],
];

fn roles_by_type(is_wanted: fn(RoleId) -> bool) -> Vec<Vec<RoleId>> {
    TypeId::all().map(|ty| ty.roles().iter().copied().filter(|&role| is_wanted(role)).collect()).collect()
}

/// The objects of a container that shows `selected`.
pub fn close(view: &View, selected: IdSet, budget: &Budget) -> Result<IdSet> {
    let mut reply = IdSet::default();
    add_with_needs(view, selected.as_slice(), &mut reply, budget)?;
    fill_lists(view, &mut reply, budget)?;
    Ok(reply)
}

/// Rule 1. `closed` holds all that its members need, before and after.
pub(super) fn add_with_needs(
    view: &View,
    new: &[ObjectId],
    closed: &mut IdSet,
    budget: &Budget,
) -> Result<()> {
    let essential = &*ESSENTIAL;
    let mut next = closed.len();
    closed.extend(new.iter().copied());
    while let Some(&id) = closed.as_slice().get(next) {
        next += 1;
        let Some(ty) = view.type_of(id) else { continue };
        closed.extend(view.owner(id));
        let mut steps = 1;
        for &role in &essential[ty.index()] {
            // A view hides an object along with an essential target, so these are all visible.
            let targets = values_of(view.fields(id), role);
            closed.extend(targets.iter().filter_map(|field| field.value.as_reference()));
            steps += targets.len();
        }
        budget.spend(steps)?;
    }
    Ok(())
}

/// Rule 2. It works in rounds, so that the result does not depend on the order of `reply`.
pub(super) fn fill_lists(view: &View, reply: &mut IdSet, budget: &Budget) -> Result<()> {
    let required = &*REQUIRED;
    let mut checked = 0;
    while checked < reply.len() {
        let mut fillers = Vec::new();
        for &id in &reply.as_slice()[checked..] {
            budget.spend(1)?;
            for &role in view.type_of(id).map_or(&[][..], |ty| &required[ty.index()]) {
                if !shows_a_member(view, id, role, reply, budget)? {
                    fillers.extend(filler(view, id, role, budget)?);
                }
            }
        }
        checked = reply.len();
        add_with_needs(view, &fillers, reply, budget)?;
    }
    Ok(())
}

/// One assignment can list every item of a store, so this goes through the shorter of list and reply.
fn shows_a_member(
    view: &View,
    holder: ObjectId,
    role: RoleId,
    reply: &IdSet,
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
