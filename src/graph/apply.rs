//! Turns a snapshot and a change set into the next snapshot.

use std::iter;

use arcstr::ArcStr;

use super::sorted::SortedSet;
use super::{Graph, Head, Object, ObjectId, Source, SourceId, Value};
use crate::model::RoleId;
use crate::parallel::{self, LARGE};

/// The content of one commit.
#[derive(Default, Clone, PartialEq, Debug)]
pub struct ChangeSet {
    /// New states, at most one per object. `None` deletes.
    pub objects: Vec<(ObjectId, Option<Object>)>,
    pub sources: Vec<(SourceId, Source)>,
}

/// A target, a role and a holder.
type Link = (ObjectId, RoleId, ObjectId);

/// What a change takes out of one index, and what it puts in.
struct Delta<T> {
    removed: Vec<T>,
    added: Vec<T>,
}

impl<T: Ord> Delta<T> {
    /// Both lists are sorted, hold nothing twice, and have nothing in common.
    fn of<'a, I: Iterator<Item = T>>(
        graph: &'a Graph,
        changes: &'a [(ObjectId, Option<Object>)],
        entries: impl Fn(ObjectId, &'a Object) -> I,
        sort: impl Fn(&mut [T]),
    ) -> Self {
        let (mut removed, mut added) = (Vec::new(), Vec::new());
        for (id, new) in changes {
            removed.extend(graph.get(*id).into_iter().flat_map(|old| entries(*id, old)));
            new.iter().flat_map(|new| entries(*id, new)).for_each(|entry| added.push(entry));
        }
        for list in [&mut removed, &mut added] {
            sort(list);
            list.dedup();
        }
        let kept: Vec<_> = removed.extract_if(.., |entry| added.binary_search(entry).is_ok()).collect();
        added.retain(|entry| kept.binary_search(entry).is_err());
        Self { removed, added }
    }
}

impl Graph {
    /// Earlier clones of the graph stay as they were.
    pub fn apply(&mut self, ChangeSet { objects, sources }: ChangeSet) {
        for (id, source) in sources {
            *self.sources.get_mut(id.0) = source;
            self.source_count = self.source_count.max(id.0.saturating_add(1));
        }
        let (graph, changes) = (&*self, &objects[..]);
        let ((by_type, by_text, outweighed), links) = parallel::both_if(
            changes.len() >= LARGE,
            || {
                let by_type =
                    graph.updated(&graph.by_type, changes, |id, object| iter::once((object.ty, id)));
                let by_text = graph.updated(&graph.by_text, changes, texts);
                (by_type, by_text, graph.updated(&graph.outweighed, changes, outweighed))
            },
            || Delta::of(graph, changes, links, sort_links),
        );
        (self.by_type, self.by_text, self.outweighed) = (by_type, by_text, outweighed);

        self.next_id = objects.iter().map(|(id, _)| id.0.saturating_add(1)).fold(self.next_id, u32::max);
        let heads = objects.iter().map(|(id, object)| (id.0, object.as_ref().map(Head::of)));
        self.heads.update(heads, |old, head| *old = head.unwrap_or_default());
        self.objects.update(objects.into_iter().map(|(id, object)| (id.0, object)), |old, object| {
            self.len = self.len + usize::from(object.is_some()) - usize::from(old.is_some());
            *old = object;
        });
        self.relink(&links.removed, |set, links| set.update(links, &[]));
        self.relink(&links.added, |set, links| set.update(&[], links));
    }

    fn updated<'a, T: Ord + Clone, I: Iterator<Item = T>>(
        &'a self,
        index: &SortedSet<T>,
        changes: &'a [(ObjectId, Option<Object>)],
        entries: impl Fn(ObjectId, &'a Object) -> I,
    ) -> SortedSet<T> {
        // Files tend to list their objects in runs that are in order, which this sort makes use of.
        let (Delta { removed, added }, mut index) =
            (Delta::of(self, changes, entries, <[T]>::sort), index.clone());
        index.update(&removed, &added);
        index
    }

    fn relink(
        &mut self,
        links: &[Link],
        update: impl Fn(&mut SortedSet<(RoleId, ObjectId)>, &[(RoleId, ObjectId)]),
    ) {
        let mut changed = Vec::new();
        self.incoming.update(links.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0.0, run)), |set, run| {
            changed.clear();
            changed.extend(run.iter().map(|&(_, role, holder)| (role, holder)));
            update(set, &changed);
        });
    }
}

/// Many links are dealt out by target first, which leaves only short runs to compare.
pub fn sort_links(links: &mut [Link]) {
    let targets = links.iter().map(|link| link.0.index() + 1).max().unwrap_or(0);
    if links.len() < targets / 4 {
        return links.sort_unstable();
    }
    let mut next = vec![0_u32; targets];
    links.iter().for_each(|link| next[link.0.index()] += 1);
    next.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
    for link in links.to_vec() {
        let place = &mut next[link.0.index()];
        links[*place as usize] = link;
        *place += 1;
    }
    links.chunk_by_mut(|a, b| a.0 == b.0).for_each(<[_]>::sort_unstable);
}

fn links(id: ObjectId, object: &Object) -> impl Iterator<Item = Link> {
    object.links().map(move |(target, role)| (target, role, id))
}

fn texts(id: ObjectId, object: &Object) -> impl Iterator<Item = (RoleId, ArcStr, ObjectId)> {
    object.fields().iter().filter_map(move |field| match &field.value {
        Value::Text(text) if Graph::is_indexed(field.role) => Some((field.role, text.clone(), id)),
        _ => None,
    })
}

fn outweighed(id: ObjectId, object: &Object) -> impl Iterator<Item = (ObjectId, ObjectId)> {
    let fields = object.statements().filter(|_| object.is_shared()).flat_map(|(.., fields)| fields);
    // The stated members of a set are all in the merged object.
    let may_lose = fields.filter(|field| !field.role.is_set() || field.is_assumed());
    may_lose.filter_map(move |field| Some((field.value.as_reference()?, id)))
}
