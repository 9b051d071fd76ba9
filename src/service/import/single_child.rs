//! The case that two files each bring a child for the same owner, in a role that holds only one.

use super::binding::Binding;
use crate::model::draft::{Dataset, Notes};
use crate::model::graph::{Graph, IdSet, ObjectId, Objects, Owner, SourceId};
use crate::model::{Kind, RoleId};

/// Moves each child whose role is occupied to the extension role for further children. If there is no such role, it
/// drops the child with a warning.
pub fn resolve_single_child_conflicts(
    data: Dataset,
    bindings: &[Binding],
    graph: &Graph,
    source: SourceId,
    notes: &mut Notes,
) -> Dataset {
    let stored = |id: ObjectId| bindings.get(id.index())?.stored();
    let restated: IdSet = bindings.iter().filter_map(|binding| binding.stored()).collect();
    let (mut moves, mut surplus) = (Vec::new(), IdSet::default());
    for (id, record) in data.iter() {
        let Some(owner) = record.owner.filter(|owner| !owner.role.is_many()) else { continue };
        // What only this source stated is about to be withdrawn, unless it is stated again.
        let stays = |child| {
            let is_claimed =
                graph.get(child).is_some_and(|child| child.sources().any(|other| other != source));
            is_claimed || restated.contains(child)
        };
        let role = match stored(id) {
            Some(same) => graph.owner_of(same).map(|owner| owner.role),
            None if stored(owner.id)
                .and_then(|holder| graph.target(holder, owner.role))
                .is_some_and(stays) =>
            {
                overflow_role(owner.role)
            }
            None => continue,
        };
        match role {
            Some(role) if role == owner.role => {}
            Some(role) => moves.push((id, Owner { role, ..owner })),
            None => {
                notes.warn(
                    record.line,
                    format_args!(
                        "{} is left out: its owner can hold only one, and has another file's",
                        record.ty
                    ),
                );
                surplus.insert(id);
            }
        }
    }
    if moves.is_empty() {
        return data.without(surplus, notes);
    }
    let mut records = data.into_records();
    for (id, owner) in moves {
        records[id.index()].iter_mut().for_each(|child| child.owner = Some(owner));
        records[owner.id.index()].iter_mut().for_each(|holder| holder.ty = owner.role.declared_by());
    }
    Dataset::new(records).without(surplus, notes)
}

/// The role, of the same type or a subtype, that holds any number of the children of which `single` holds one.
fn overflow_role(single: RoleId) -> Option<RoleId> {
    let holds_more =
        |role: &RoleId| role.kind() == Kind::Child && role.is_many() && role.targets() == single.targets();
    RoleId::all().filter(holds_more).find(|role| role.declared_by().is_a(single.declared_by()))
}
