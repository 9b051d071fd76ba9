//! Adds to a selection what a valid and meaningful container needs (rules 1 and 2 of `docs/queries.md`).

use std::sync::LazyLock;

use crate::budget::Budget;
use crate::error::Result;
use crate::graph::{CompactSet, IdSet, ObjectId, Objects, View, values_of};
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
    let mut reply = CompactSet::default();
    add_with_needs(view, selected.iter().collect(), &mut reply, budget)?;
    fill_lists(view, &mut reply, budget)?;
    Ok(reply.iter().collect())
}

/// Rule 1. `closed` holds all that its members need, before and after. Returns what it has gained.
pub(super) fn add_with_needs(
    view: &View,
    mut added: Vec<ObjectId>,
    closed: &mut CompactSet,
    budget: &Budget,
) -> Result<Vec<ObjectId>> {
    let (essential, mut next) = (&*ESSENTIAL, 0);
    added.retain(|&id| closed.insert(id));
    while let Some(&id) = added.get(next) {
        next += 1;
        let Some(ty) = view.type_of(id) else { continue };
        let mut add = |needed: Option<ObjectId>| added.extend(needed.filter(|&id| closed.insert(id)));
        add(view.owner(id));
        let mut steps = 1;
        for &role in &essential[ty.index()] {
            // A view hides an object along with an essential target, so these are all visible.
            let targets = values_of(view.fields(id), role);
            targets.iter().for_each(|field| add(field.value.as_reference()));
            steps += targets.len();
        }
        budget.spend(steps)?;
    }
    Ok(added)
}

/// Rule 2. It works in rounds, so that the result does not depend on the order of `reply`.
pub(super) fn fill_lists(view: &View, reply: &mut CompactSet, budget: &Budget) -> Result<()> {
    let mut missing = fillers(view, reply.iter(), reply, budget)?;
    while !missing.is_empty() {
        let added = add_with_needs(view, missing, reply, budget)?;
        missing = fillers(view, added.into_iter(), reply, budget)?;
    }
    Ok(())
}

/// A member for each required list of the holders that `reply` would leave empty.
fn fillers(
    view: &View,
    holders: impl Iterator<Item = ObjectId>,
    reply: &CompactSet,
    budget: &Budget,
) -> Result<Vec<ObjectId>> {
    let (required, mut fillers) = (&*REQUIRED, Vec::new());
    for id in holders {
        budget.spend(1)?;
        for &role in view.type_of(id).map_or(&[][..], |ty| &required[ty.index()]) {
            if !shows_a_member(view, id, role, reply, budget)? {
                fillers.extend(filler(view, id, role, budget)?);
            }
        }
    }
    Ok(fillers)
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
