//! A sorted set that is tiny when it holds one entry, and shares its chunks with clones when it is large.
//!
//! Most objects have one incoming link and a few have millions, so neither a plain array nor a tree fits.

use std::sync::Arc;

/// With the two counters of its `Arc`, a chunk then just fits a size that allocators have.
const CHUNK: usize = 510;

#[derive(Clone, Default)]
pub enum SortedSet<T> {
    #[default]
    Empty,
    One(T),
    Few(Box<[T]>),
    /// No chunk is empty.
    Many(Arc<[Arc<[T]>]>),
}

impl<T: Clone + Ord> SortedSet<T> {
    /// The entries that follow those for which `is_before` holds.
    #[inline(always)]
    pub fn after(&self, is_before: impl Fn(&T) -> bool) -> Entries<'_, T> {
        let all = self.iter();
        // It is often so, and then a search would only bring more memory into the cache.
        if all.later.is_empty() && all.chunk.first().is_none_or(|first| !is_before(first)) {
            return all;
        }
        all.after(is_before)
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Empty)
    }

    #[inline(always)]
    pub fn iter(&self) -> Entries<'_, T> {
        Entries { chunk: self.as_slice(), later: if let Self::Many(chunks) = self { chunks } else { &[] } }
    }

    #[inline(always)]
    fn as_slice(&self) -> &[T] {
        match self {
            Self::One(entry) => std::slice::from_ref(entry),
            Self::Few(entries) => entries,
            Self::Empty | Self::Many(_) => &[],
        }
    }

    /// Removes, then adds. Both lists are sorted and hold nothing twice.
    pub fn update(&mut self, mut removed: &[T], mut added: &[T]) {
        if removed.is_empty() && added.is_empty() {
            return;
        }
        let Self::Many(chunks) = self else {
            *self = match self {
                Self::Empty => Self::from_sorted(added),
                _ => Self::from_sorted(&merged(self.as_slice(), removed, added)),
            };
            return;
        };
        let mut updated = Vec::with_capacity(chunks.len() + 1);
        for (index, chunk) in chunks.iter().enumerate() {
            let bound = chunks.get(index + 1).map(|next| &next[0]);
            let (removed, added) = (take_below(&mut removed, bound), take_below(&mut added, bound));
            if removed.is_empty() && added.is_empty() {
                updated.push(Arc::clone(chunk));
            } else {
                updated.extend(chunked(&merged(chunk, removed, added)));
            }
        }
        *self = if updated.is_empty() { Self::Empty } else { Self::Many(updated.into()) };
    }

    fn from_sorted(entries: &[T]) -> Self {
        match entries {
            [] => Self::Empty,
            [entry] => Self::One(entry.clone()),
            few if few.len() <= CHUNK => Self::Few(few.into()),
            many => Self::Many(chunked(many).collect()),
        }
    }
}

pub struct Entries<'a, T> {
    chunk: &'a [T],
    later: &'a [Arc<[T]>],
}

impl<T> Entries<'_, T> {
    /// Of all entries of a set.
    fn after(mut self, is_before: impl Fn(&T) -> bool) -> Self {
        let skipped = self.later.partition_point(|chunk| chunk.last().is_some_and(&is_before));
        self.later = &self.later[skipped..];
        let chunk = self.later.split_off_first().map_or(self.chunk, |first| first);
        Self { chunk: &chunk[chunk.partition_point(is_before)..], ..self }
    }
}

impl<'a, T> Iterator for Entries<'a, T> {
    type Item = &'a T;

    #[inline(always)]
    fn next(&mut self) -> Option<&'a T> {
        if self.chunk.is_empty() {
            self.chunk = self.later.split_off_first()?;
        }
        self.chunk.split_off_first()
    }
}

fn take_below<'a, T: Ord>(entries: &mut &'a [T], bound: Option<&T>) -> &'a [T] {
    let count = bound.map_or(entries.len(), |bound| entries.partition_point(|entry| entry < bound));
    entries.split_off(..count).unwrap_or_default()
}

/// Cuts evenly, so that adding to a full chunk leaves no sliver.
fn chunked<T: Clone>(entries: &[T]) -> impl Iterator<Item = Arc<[T]>> {
    let count = entries.len().div_ceil(CHUNK).max(1);
    entries.chunks(entries.len().div_ceil(count).max(1)).map(Arc::from)
}

fn merged<T: Clone + Ord>(entries: &[T], removed: &[T], mut added: &[T]) -> Vec<T> {
    let mut result = Vec::with_capacity(entries.len() + added.len());
    for entry in entries {
        result.extend_from_slice(take_below(&mut added, Some(entry)));
        if added.first() != Some(entry) && removed.binary_search(entry).is_err() {
            result.push(entry.clone());
        }
    }
    result.extend_from_slice(added);
    result
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::collection::{btree_set, vec};
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(32))]

        #[test]
        fn equals_a_btree_set(
            updates in vec((btree_set(0..3000u16, 0..1500), btree_set(0..3000u16, 0..900)), 1..6),
            start in 0..3000u16,
        ) {
            let (mut set, mut plain) = (SortedSet::default(), BTreeSet::new());
            for (removed, added) in updates {
                let (earlier, plain_earlier) = (set.clone(), plain.clone());
                set.update(&Vec::from_iter(removed.clone()), &Vec::from_iter(added.clone()));
                plain = &(&plain - &removed) | &added;
                prop_assert!(set.after(|&entry| entry < start).eq(plain.range(start..)));
                prop_assert!(earlier.iter().eq(&plain_earlier));
            }
        }
    }
}
