//! What a user may see, worked out from `docs/reference/access.md` in the plainest way, and a store of only that.

use std::collections::BTreeSet;

use super::narrowed_oracle;
use crate::model::graph::{ChangeSet, Claim, Graph, Object, ObjectId, Objects, SourceId};
use crate::model::names::*;
use crate::service::access::{Grant, Right};

pub type Set = BTreeSet<ObjectId>;

pub fn visible(graph: &Graph, grants: &[Grant], unlicensed: &Set) -> Set {
    let granted = with_words(graph, with_right(graph, grants, Right::View));
    showable(graph, &granted & &uncontrolled(graph, unlicensed))
}

/// The objects on which some grant gives the right, if they are visible.
pub fn with_right(graph: &Graph, grants: &[Grant], right: Right) -> Set {
    let covered = |grant: &Grant| {
        let own =
            all(graph).filter(|&id| graph.projects(id).any(|project| project == grant.project)).collect();
        let Some(assembly) = &grant.assembly else { return own };
        let covered = narrowed_oracle::covered(graph, &own, assembly);
        if right == Right::View { covered.viewed } else { covered.owned }
    };
    grants.iter().filter(|grant| grant.rights.contains(&right)).flat_map(covered).collect()
}

/// A store that has never held anything else. Objects keep their uids, so that replies can be equal.
pub fn store_of(graph: &Graph, kept: &Set) -> Graph {
    let copy = |&id: &ObjectId| {
        let object = graph.get(id).unwrap();
        let mut fields = object.fields().to_vec();
        fields.retain(|field| field.value.as_reference().is_none_or(|target| kept.contains(&target)));
        (
            id,
            Some(Object::new(
                object.owner,
                Claim { source: SourceId(0), ty: object.ty, fields: fields.into() },
            )),
        )
    };
    let mut store = Graph::new(graph.store_id());
    store.apply(ChangeSet { objects: kept.iter().map(copy).collect(), sources: Vec::new() });
    store
}

fn all(graph: &Graph) -> impl Iterator<Item = ObjectId> {
    graph.iter().map(|(id, _)| id)
}

fn until_stable(mut set: Set, step: impl Fn(&Set) -> Set) -> Set {
    loop {
        let next = step(&set);
        if next == set {
            return set;
        }
        set = next;
    }
}

/// The owner, and the targets without which the object cannot be shown.
fn needs(graph: &Graph, id: ObjectId) -> impl Iterator<Item = ObjectId> {
    let essential = graph.fields(id).iter().filter(|field| field.role.is_essential());
    essential.filter_map(|field| field.value.as_reference()).chain(graph.owner(id))
}

fn showable(graph: &Graph, set: Set) -> Set {
    until_stable(set, |set| {
        let is_complete = |&id: &ObjectId| {
            let mut required =
                graph.type_of(id).unwrap().elements().filter(|role| role.is_link() && role.is_required());
            needs(graph, id).all(|needed| set.contains(&needed))
                && required.all(|role| graph.targets(id, role).any(|member| set.contains(&member)))
        };
        set.iter().copied().filter(is_complete).collect()
    })
}

fn with_words(graph: &Graph, set: Set) -> Set {
    let is_word = |&id: &ObjectId| {
        let root = graph.type_of(graph.owner_chain(id).last().unwrap()).unwrap();
        root.is_reference_data() || root.is_anonymous() && root != Geometric_model
    };
    until_stable(set, |set| set | &set.iter().flat_map(|&id| needs(graph, id)).filter(is_word).collect())
}

/// All but the unlicensed objects, the values that only they had, and their files.
fn uncontrolled(graph: &Graph, unlicensed: &Set) -> Set {
    until_stable(&all(graph).collect::<Set>() - unlicensed, |left| {
        let left = showable(graph, left.clone());
        let is_trace = |id| {
            let ty = graph.type_of(id).unwrap();
            let is_file = ty.is_a(Document_file);
            let is_document = |holder| graph.is_a(holder, Document_representation);
            let holders = graph.links_to(id).map(|(_, holder)| holder);
            let holders = holders
                .filter(|&holder| !is_file || is_document(holder) || graph.is_a(holder, Document_assignment));
            let (staying, gone): (Vec<_>, Vec<_>) = holders.partition(|holder| left.contains(holder));
            let is_orphan = staying.is_empty() && !gone.is_empty();
            is_orphan && (is_file || ty.is_anonymous()) || is_file && gone.into_iter().any(is_document)
        };
        left.iter().copied().filter(|&id| !is_trace(id)).collect()
    })
}
