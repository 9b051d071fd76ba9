//! The step from one snapshot to the next: applying a [`ChangeSet`] to the objects and to every index.

use std::iter;

use lean_string::LeanStr;

use super::paged::PagedVec;
use super::sorted::SortedSet;
use super::{Graph, Incoming, Object, ObjectHeader, ObjectId, Source, SourceId, Value};
use crate::base::threads::join_if_large;
use crate::model::RoleId;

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
    /// Collects the index entries of the old and the new state of each changed object. `entries` lists those of one
    /// state. It also gets the other state, and may leave out the entries that both have.
    fn of<'a, I: Iterator<Item = T>>(
        graph: &'a Graph,
        changes: &'a [(ObjectId, Option<Object>)],
        entries: impl Fn(ObjectId, &'a Object, Option<&'a Object>) -> I,
    ) -> Self {
        // Reserve generously: memory that is never written costs nothing, but a growing list is copied.
        let (mut removed, mut added) = (Vec::new(), Vec::with_capacity(2 * changes.len()));
        for (id, new) in changes {
            let (old, new) = (graph.get(*id), new.as_ref());
            if let Some(old) = old {
                entries(*id, old, new).for_each(|entry| removed.push(entry));
            }
            if let Some(new) = new {
                entries(*id, new, old).for_each(|entry| added.push(entry));
            }
        }
        Self { removed, added }
    }

    /// Sorts both lists, and drops duplicates and the entries that are in both.
    fn normalized(self, sort: impl Fn(&mut [T])) -> Self {
        let Self { mut removed, mut added } = self;
        for list in [&mut removed, &mut added] {
            sort(list);
            list.dedup();
        }
        let kept: Vec<_> = removed.extract_if(.., |entry| added.binary_search(entry).is_ok()).collect();
        added.retain(|entry| kept.binary_search(entry).is_err());
        Self { removed, added }
    }

    fn update(self, index: &mut SortedSet<T>, sort: impl Fn(&mut [T]))
    where
        T: Clone,
    {
        let Self { removed, added } = self.normalized(sort);
        index.update(&removed, &added);
    }
}

impl Graph {
    /// Applies a change set to this graph. Earlier clones of it stay as they were.
    pub fn apply(&mut self, ChangeSet { mut objects, sources }: ChangeSet) {
        sources.into_iter().for_each(|(id, source)| self.sources.put(id, source));
        if objects.is_empty() {
            return;
        }
        self.substrings.invalidate(objects.iter().map(|(id, _)| *id));
        objects.iter_mut().flat_map(|(_, object)| object).for_each(|new| new.index_if_large(&self.sources));
        let size = objects.len();
        let ((texts, overridable, claims), (links, types)) = join_if_large(
            size,
            || {
                (
                    Delta::of(self, &objects, |id, object, _| texts(id, object)),
                    Delta::of(self, &objects, overridable_references),
                    Delta::of(self, &objects, claims),
                )
            },
            || {
                (
                    Delta::of(self, &objects, links),
                    Delta::of(self, &objects, |id, object, _| iter::once((object.ty, id))),
                )
            },
        );
        let update_texts = || {
            texts.update(&mut self.by_text, sort_texts);
            overridable.update(&mut self.overridable_references, <[_]>::sort_unstable);
            claims.update(&mut self.by_source, <[_]>::sort);
        };
        let update_objects = || {
            // Files list their objects in long runs of one type, which this sort makes use of.
            types.update(&mut self.by_type, <[_]>::sort);
            self.next_id = objects.iter().map(|(id, _)| id.0.saturating_add(1)).fold(self.next_id, u32::max);
            let heads = objects.iter().map(|(id, object)| (id.0, object.as_ref().map(ObjectHeader::of)));
            self.headers.update(heads, |old, head| *old = head);
            self.objects.update(objects.into_iter().map(|(id, object)| (id.0, object)), |old, object| {
                self.len = self.len + usize::from(object.is_some()) - usize::from(old.is_some());
                *old = object;
            });
            let Delta { removed, added } = links.normalized(sort_links);
            update_incoming(&mut self.incoming, &removed, |set, links| set.update(links, &[]));
            update_incoming(&mut self.incoming, &added, |set, links| set.update(&[], links));
        };
        join_if_large(size, update_texts, update_objects);
    }
}

/// Calls `update` once for each target in the sorted `links`, with its set of incoming links and its part of `links`.
fn update_incoming(
    incoming: &mut PagedVec<Incoming>,
    links: &[Link],
    update: impl Fn(&mut Incoming, &[(RoleId, ObjectId)]),
) {
    let mut changed = Vec::new();
    incoming.update(links.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0.0, run)), |set, run| {
        changed.clear();
        changed.extend(run.iter().map(|&(_, role, holder)| (role, holder)));
        update(set, &changed);
    });
}

/// Sorts entries of the text index. It compares copies of the first 32 bytes, which saves following pointers, and
/// then sorts the few ties by their whole texts.
fn sort_texts(texts: &mut [(RoleId, LeanStr, ObjectId)]) {
    const COMPARED: usize = 32;
    let start = |text: &str| {
        let (mut bytes, len) = ([0; COMPARED], text.len().min(COMPARED));
        bytes[..len].copy_from_slice(&text.as_bytes()[..len]);
        let words = bytes.as_chunks().0;
        std::array::from_fn::<_, { COMPARED / 8 }, _>(|index| u64::from_be_bytes(words[index]))
    };
    texts.sort_by_cached_key(|(role, text, id)| (*role, start(text), text.len().min(COMPARED) as u8, *id));
    let is_tie = |a: &LeanStr, b: &LeanStr| a.len().min(b.len()) >= COMPARED && start(a) == start(b);
    texts.chunk_by_mut(|a, b| is_tie(&a.1, &b.1)).for_each(<[_]>::sort);
}

/// Sorts links. A long list first gets a counting sort by target, which leaves only short runs to compare.
pub fn sort_links(links: &mut [Link]) {
    let targets = links.iter().map(|link| link.0.index() + 1).max().unwrap_or(0);
    if links.len() < targets / 4 {
        return links.sort_unstable();
    }
    let mut next = vec![0_u32; targets];
    links.iter().for_each(|link| next[link.0.index()] += 1);
    next.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
    let unsorted = links.to_vec();
    for link in unsorted {
        let place = &mut next[link.0.index()];
        links[*place as usize] = link;
        *place += 1;
    }
    links.chunk_by_mut(|a, b| a.0 == b.0).for_each(<[_]>::sort_unstable);
}

fn links<'a>(id: ObjectId, object: &'a Object, other: Option<&'a Object>) -> impl Iterator<Item = Link> {
    object.links_not_in(other).map(move |(target, role)| (target, role, id))
}

fn claims<'a>(
    id: ObjectId,
    object: &'a Object,
    other: Option<&'a Object>,
) -> impl Iterator<Item = (SourceId, ObjectId)> {
    let sources = object.claims_not_in(other).map(|(source, ..)| source);
    sources.filter(|&source| source != SourceId::COMPUTED).map(move |source| (source, id))
}

fn texts(id: ObjectId, object: &Object) -> impl Iterator<Item = (RoleId, LeanStr, ObjectId)> {
    object.value_fields().iter().filter_map(move |field| match &field.value {
        Value::Text(text) if Graph::is_indexed(field.role) => Some((field.role, text.clone(), id)),
        _ => None,
    })
}

/// An object's entries in `Graph::overridable_references`.
fn overridable_references<'a>(
    id: ObjectId,
    object: &'a Object,
    other: Option<&'a Object>,
) -> impl Iterator<Item = (ObjectId, ObjectId, SourceId)> {
    // Include even the only claim of an indexed object: it is not visited again when a second one is added.
    let may_have_rivals = object.is_shared() || object.claim_index().is_some();
    let statements = may_have_rivals.then(|| object.claims_not_in(other)).into_iter().flatten();
    statements.flat_map(move |(source, _, fields)| {
        // The stated members of a set are all in the merged object.
        let may_lose = fields.iter().filter(|field| !field.role.is_set() || field.is_assumed());
        may_lose.filter_map(move |field| Some((field.value.as_reference()?, id, source)))
    })
}
