//! The difference between two snapshots, as a list of small edits.
//!
//! Data that is derived from a snapshot, such as a user's visibility, is updated from these edits after a commit. A
//! new member of the class `part` is one edit, however many members the class has.

use std::collections::BTreeSet;

use super::{Field, Graph, IdSet, Link, Object, ObjectId};

/// One difference between two snapshots.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Edit {
    Added(ObjectId),
    /// A text, a number or a boolean of the object has changed.
    ValueChanged(ObjectId),
    /// The object was deleted, or its type, owner or projects have changed.
    Replaced(ObjectId),
    Linked(Link),
    Unlinked(Link),
}

impl Graph {
    /// The edits that lead from `before` to this graph. `changed` must hold every object that differs.
    pub fn edits_since(&self, before: &Self, changed: &IdSet) -> Vec<Edit> {
        let mut edits = Vec::new();
        for id in changed.iter() {
            let (old, new) = (before.get(id), self.get(id));
            let projects = |graph| BTreeSet::from_iter(Self::projects(graph, id));
            let is_kept = old.zip(new).is_some_and(|(old, new)| old.ty == new.ty && old.owner == new.owner)
                && (self.projects(id).eq(before.projects(id)) || projects(self) == projects(before));
            match (old, new) {
                (None, Some(_)) => edits.push(Edit::Added(id)),
                (Some(_), _) if !is_kept => edits.push(Edit::Replaced(id)),
                _ => {}
            }

            if is_kept && !plain_values(old).eq(plain_values(new)) {
                edits.push(Edit::ValueChanged(id));
            }
            let link = |(target, role)| Link { holder: id, role, target };
            edits.extend(before.links_not_in(self, id).map(link).map(Edit::Unlinked));
            edits.extend(self.links_not_in(before, id).map(link).map(Edit::Linked));
        }
        edits
    }
}

fn plain_values(object: Option<&Object>) -> impl Iterator<Item = &Field> {
    object.into_iter().flat_map(Object::value_fields).filter(|field| field.value.as_reference().is_none())
}
