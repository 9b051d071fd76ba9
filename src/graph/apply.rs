//! Turns a snapshot and a change set into the next snapshot.

use arcstr::ArcStr;

use super::sorted::SortedSet;
use super::{Graph, Object, ObjectId, Source, SourceId, Value};
use crate::model::{RoleId, TypeId};

/// The content of one commit.
#[derive(Default, Clone, PartialEq, Debug)]
pub struct ChangeSet {
    /// New states, at most one per object. `None` deletes.
    pub objects: Vec<(ObjectId, Option<Object>)>,
    pub sources: Vec<(SourceId, Source)>,
}

/// The index entries of some objects.
#[derive(Default)]
struct Entries {
    links: Vec<(ObjectId, RoleId, ObjectId)>,
    types: Vec<(TypeId, ObjectId)>,
    texts: Vec<(RoleId, ArcStr, ObjectId)>,
}

impl Entries {
    fn add(&mut self, id: ObjectId, object: &Object) {
        self.types.push((object.ty, id));
        self.links.extend(object.links().map(|(target, role)| (target, role, id)));
        for field in object.fields() {
            if let Value::Text(text) = &field.value
                && Graph::is_indexed(field.role)
            {
                self.texts.push((field.role, text.clone(), id));
            }
        }
    }

    fn sort(&mut self) {
        self.links.sort_unstable();
        self.links.dedup();
        self.types.sort_unstable();
        self.texts.sort_unstable();
        self.texts.dedup();
    }
}

impl Graph {
    /// Earlier clones of the graph stay as they were.
    pub fn apply(&mut self, changes: ChangeSet) {
        for (id, source) in changes.sources {
            *self.sources.get_mut(id.0) = source;
            self.source_count = self.source_count.max(id.0.saturating_add(1));
        }
        let (mut removed, mut added) = (Entries::default(), Entries::default());
        for (id, object) in changes.objects {
            self.next_id = self.next_id.max(id.0.saturating_add(1));
            if let Some(object) = &object {
                added.add(id, object);
            }
            *self.types.get_mut(id.0) = object.as_ref().map(|object| object.ty);
            if let Some(old) = std::mem::replace(&mut self.slots.get_mut(id.0).object, object) {
                removed.add(id, &old);
            }
        }
        removed.sort();
        added.sort();
        self.len = self.len + added.types.len() - removed.types.len();
        self.by_type.update(&removed.types, &added.types);
        self.by_text.update(&removed.texts, &added.texts);
        self.relink(&removed.links, &added.links, |set, links| set.update(links, &[]));
        self.relink(&added.links, &removed.links, |set, links| set.update(&[], links));
    }

    /// Updates each target with those of its `links` that are not also in `unchanged`.
    fn relink(
        &mut self,
        links: &[(ObjectId, RoleId, ObjectId)],
        unchanged: &[(ObjectId, RoleId, ObjectId)],
        update: impl Fn(&mut SortedSet<(RoleId, ObjectId)>, &[(RoleId, ObjectId)]),
    ) {
        let mut changed = Vec::new();
        for run in links.chunk_by(|a, b| a.0 == b.0) {
            changed.clear();
            let differing = run.iter().filter(|link| unchanged.binary_search(link).is_err());
            changed.extend(differing.map(|&(_, role, holder)| (role, holder)));
            if !changed.is_empty() {
                update(&mut self.slots.get_mut(run[0].0.0).incoming, &changed);
            }
        }
    }
}
