//! What a commit has changed, link by link.
//!
//! Whatever is derived from a snapshot, such as a user's view, follows a commit by reading its edits. One more
//! member of the class `part` is then one edit, however many members the class has.

use super::{Field, Graph, IdSet, Link, Object, ObjectId};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Edit {
    Added(ObjectId),
    /// A text, a number or a flag of the object is another one.
    Changed(ObjectId),
    /// The object is deleted, or has another type or other projects.
    Replaced(ObjectId),
    Linked(Link),
    Unlinked(Link),
}

impl Graph {
    /// The edits that led from `before` to this graph, in which no object differs but the `changed` ones.
    pub fn edits_since(&self, before: &Self, changed: &IdSet) -> Vec<Edit> {
        let mut edits = Vec::new();
        for id in changed.iter() {
            let (old, new) = (before.get(id), self.get(id));
            let has_projects_of = |one: &Self, other: &Self| {
                other.projects(id).all(|project| one.projects(id).any(|own| own == project))
            };
            let is_kept = old.zip(new).is_some_and(|(old, new)| old.ty == new.ty && old.owner == new.owner)
                && has_projects_of(self, before)
                && has_projects_of(before, self);
            match (old, new) {
                (None, Some(_)) => edits.push(Edit::Added(id)),
                (Some(_), _) if !is_kept => edits.push(Edit::Replaced(id)),
                _ => {}
            }

            let [old_fields, new_fields] = differing([old, new].map(|o| o.map_or(&[][..], Object::fields)));
            if is_kept && !plain_values(old_fields).eq(plain_values(new_fields)) {
                edits.push(Edit::Changed(id));
            }
            edits.extend(links(id, old, old_fields).filter(|&link| !self.has(link)).map(Edit::Unlinked));
            edits.extend(links(id, new, new_fields).filter(|&link| !before.has(link)).map(Edit::Linked));
        }
        edits
    }
}

/// Two lists of fields without the start and the end that they have in common.
fn differing([old, new]: [&[Field]; 2]) -> [&[Field]; 2] {
    if std::ptr::eq(old, new) {
        return [&[], &[]];
    }
    let start = old.iter().zip(new).take_while(|(old, new)| old == new).count();
    let (old, new) = (&old[start..], &new[start..]);
    let end = old.iter().rev().zip(new.iter().rev()).take_while(|(old, new)| old == new).count();
    [&old[..old.len() - end], &new[..new.len() - end]]
}

fn plain_values(fields: &[Field]) -> impl Iterator<Item = &Field> {
    fields.iter().filter(|field| field.value.as_reference().is_none())
}

/// The link to the object's owner, and the references among `fields`.
fn links(holder: ObjectId, object: Option<&Object>, fields: &[Field]) -> impl Iterator<Item = Link> {
    let owner = object.and_then(|object| object.owner).map(|owner| (owner.role, owner.id));
    let references = fields.iter().filter_map(|field| Some((field.role, field.value.as_reference()?)));
    owner.into_iter().chain(references).map(move |(role, target)| Link { holder, role, target })
}
