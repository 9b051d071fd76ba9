//! The checks of written objects against the model, and against cycles in the structure.

use foldhash::HashMap;

use super::plan::Refusal;
use crate::model::RoleId;
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{Graph, IdSet, ObjectId, Objects, depth_first, rules};

/// Returns a refusal for each written object that breaks the model or closes a cycle. `written` holds the entry and
/// the object of each change that led from `before` to `graph`.
pub fn faults(graph: &Graph, before: &Graph, written: &[(usize, ObjectId)]) -> Vec<Refusal> {
    let is_surplus = |id| {
        graph
            .owner_of(id)
            .is_some_and(|owner| !owner.role.is_many() && graph.target(owner.id, owner.role) != Some(id))
    };
    let fault = |id| match is_surplus(id) {
        true => Some("its owner can hold only one".to_owned()),
        false => fault_since(graph, before, id),
    };
    let mut refusals: Vec<_> = written.iter().filter_map(|&(index, id)| Some((index, fault(id)?))).collect();

    let is_new_edge = |id| graph.is_usage(id) && before.used_definition(id) != graph.used_definition(id);
    let edges = || {
        written
            .iter()
            .filter(|&&(_, id)| is_new_edge(id))
            .filter_map(|&(index, id)| Some((index, graph.owner(id)?, graph.used_definition(id)?)))
    };
    let circle = strong_components(graph, edges().map(|(_, parent, _)| parent));
    let closing = edges().filter(|(_, parent, child)| circle.get(parent) == circle.get(child));
    refusals
        .extend(closing.map(|(index, ..)| (index, "it would make an assembly a part of itself".to_owned())));
    refusals
}

/// How the object breaks the model, if it does. If it has only gained members since `before`, just those are checked:
/// a class may have millions.
fn fault_since(graph: &Graph, before: &Graph, id: ObjectId) -> Option<String> {
    let object = graph.get(id)?;
    let is_sound_member = |(member, role): (_, RoleId)| {
        role.max_count().is_none() && graph.type_of(member).is_some_and(|ty| role.accepts(ty))
    };
    let is_sound = before.get(id).is_some_and(|old| object.equals_ignoring_sets(old))
        && graph.links_not_in(before, id).all(is_sound_member);
    if is_sound { None } else { rules::first_violation(graph, id) }
}

/// Maps each definition above `starts` to one member of its strongly connected component (Kosaraju).
///
/// The search goes upwards, since an assembly has far fewer definitions above it than below.
fn strong_components(graph: &Graph, starts: impl Iterator<Item = ObjectId>) -> HashMap<ObjectId, ObjectId> {
    let up = depth_first(starts, |child| graph.where_used(child).filter_map(|usage| graph.owner(usage)));
    if up.back_edges.is_empty() {
        return up.finished.into_iter().map(|definition| (definition, definition)).collect();
    }
    let reached: IdSet = up.finished.iter().copied().collect();
    let mut circle = HashMap::default();
    for &first in up.finished.iter().rev() {
        let is_open = |id: &ObjectId| reached.contains(*id) && !circle.contains_key(id);
        let children =
            |parent| graph.usages(parent).filter_map(|usage| graph.used_definition(usage)).filter(is_open);
        let members = depth_first([first].into_iter().filter(is_open), children).finished;
        circle.extend(members.into_iter().map(|member| (member, first)));
    }
    circle
}
