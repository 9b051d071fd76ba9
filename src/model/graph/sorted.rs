//! A sorted set that is tiny when it holds one entry, and shares its chunks with clones when it is large.
//!
//! Most objects have one incoming link and a few have millions, so neither a plain array nor a tree fits.

use std::cmp::Ordering;
use std::sync::Arc;

/// A sorted set, stored in copy-on-write chunks once it is large. A change copies one chunk of at most `CHUNK`
/// entries. With the two counters of its `Arc`, the default just fits a size class of the allocator.
#[derive(Clone, Default, Debug)]
pub enum SortedSet<T, const CHUNK: usize = 510> {
    #[default]
    Empty,
    One(T),
    Few(Box<[T]>),
    /// No chunk is empty.
    Many(Arc<[Arc<[T]>]>),
}

impl<T: Clone + Ord, const CHUNK: usize> SortedSet<T, CHUNK> {
    /// Skips the leading entries for which `is_before` holds, by binary search, and iterates over the rest.
    #[inline]
    pub fn after(&self, is_before: impl Fn(&T) -> bool) -> Entries<'_, T> {
        let all = self.iter();
        // Often there is nothing to skip, and a search would only load more memory into the cache.
        if all.later.is_empty() && all.chunk.first().is_none_or(|first| !is_before(first)) {
            return all;
        }
        all.after(is_before)
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Empty)
    }

    #[inline]
    pub fn iter(&self) -> Entries<'_, T> {
        Entries { chunk: self.as_slice(), later: if let Self::Many(chunks) = self { chunks } else { &[] } }
    }

    #[inline]
    fn as_slice(&self) -> &[T] {
        match self {
            Self::One(entry) => std::slice::from_ref(entry),
            Self::Few(entries) => entries,
            Self::Empty | Self::Many(_) => &[],
        }
    }

    /// Removes the entries in `removed`, then adds those in `added`. Both must be sorted and free of duplicates.
    pub fn update(&mut self, mut removed: &[T], mut added: &[T]) {
        if removed.is_empty() && added.is_empty() {
            return;
        }
        let Self::Many(chunks) = self else {
            *self = self.updated(removed, added);
            return;
        };
        let mut edits = Vec::new();
        while let Some(first) = least(removed, added) {
            let index = chunks.partition_point(|chunk| chunk[0] <= *first).saturating_sub(1);
            let bound = chunks.get(index + 1).map(|next| &next[0]);
            let (removed, added) = (take_below(&mut removed, bound), take_below(&mut added, bound));
            edits.push((index, merged(&chunks[index], removed, added)));
        }
        if edits.iter().all(|(_, entries)| (1..=CHUNK).contains(&entries.len())) {
            let chunks = Arc::make_mut(chunks);
            return edits.into_iter().for_each(|(index, entries)| chunks[index] = entries.into());
        }
        let (mut updated, mut next) = (Vec::with_capacity(chunks.len() + 1), 0);
        for (index, entries) in edits {
            updated.extend_from_slice(&chunks[next..index]);
            updated.extend(Self::chunked(&entries));
            next = index + 1;
        }
        updated.extend_from_slice(&chunks[next..]);
        *self = if updated.is_empty() { Self::Empty } else { Self::Many(updated.into()) };
    }

    /// Like a clone followed by [`Self::update`], but copies a small set only once.
    pub fn updated(&self, removed: &[T], added: &[T]) -> Self {
        match self {
            Self::Empty => Self::from_sorted(added),
            Self::One(_) | Self::Few(_) => match merged(self.as_slice(), removed, added) {
                few if (2..=CHUNK).contains(&few.len()) => Self::Few(few.into()),
                entries => Self::from_sorted(&entries),
            },
            Self::Many(_) => {
                let mut clone = self.clone();
                clone.update(removed, added);
                clone
            }
        }
    }

    pub fn last(&self) -> Option<&T> {
        if let Self::Many(chunks) = self { chunks.last()?.last() } else { self.as_slice().last() }
    }

    /// The entries that `other` lacks. The chunks that both share are not read.
    pub fn difference<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a T> {
        let (mut ours, mut theirs) = (self.iter(), other.iter());
        std::iter::from_fn(move || {
            loop {
                let (own, others) = (ours.rest_of_chunk(), theirs.rest_of_chunk());
                let entry = own.first()?;
                if std::ptr::eq(own, others) {
                    (ours.chunk, theirs.chunk) = (&[], &[]);
                    continue;
                }
                super::step_counter::count(1);
                match others.first().map(|other| entry.cmp(other)) {
                    Some(Ordering::Greater) => _ = theirs.next(),
                    Some(Ordering::Equal) => {
                        let common = own.iter().zip(others).take_while(|(a, b)| a == b).count();
                        (ours.chunk, theirs.chunk) = (&own[common..], &others[common..]);
                    }
                    Some(Ordering::Less) | None => return ours.next(),
                }
            }
        })
    }

    /// Splits entries into chunks of equal size, so that adding to a full chunk does not leave a tiny one.
    fn chunked(entries: &[T]) -> impl Iterator<Item = Arc<[T]>> {
        let count = entries.len().div_ceil(CHUNK).max(1);
        entries.chunks(entries.len().div_ceil(count).max(1)).map(Arc::from)
    }

    fn from_sorted(entries: &[T]) -> Self {
        match entries {
            [] => Self::Empty,
            [entry] => Self::One(entry.clone()),
            few if few.len() <= CHUNK => Self::Few(few.into()),
            many => Self::Many(Self::chunked(many).collect()),
        }
    }
}

/// An iterator over a [`SortedSet`].
pub struct Entries<'a, T> {
    chunk: &'a [T],
    later: &'a [Arc<[T]>],
}

impl<'a, T> Entries<'a, T> {
    /// The unread entries of the current chunk, or the next chunk if there are none. Empty only at the end of the
    /// set.
    fn rest_of_chunk(&mut self) -> &'a [T] {
        if self.chunk.is_empty() {
            self.chunk = self.later.split_off_first().map_or(&[], |next| next);
        }
        self.chunk
    }

    /// Does the search of [`SortedSet::after`]. The iterator must still be at the start of its set.
    #[inline]
    fn after(mut self, is_before: impl Fn(&T) -> bool) -> Self {
        let skipped = self.later.partition_point(|chunk| chunk.last().is_some_and(&is_before));
        self.later = &self.later[skipped..];
        let chunk = self.later.split_off_first().map_or(self.chunk, |first| first);
        Self { chunk: &chunk[chunk.partition_point(is_before)..], ..self }
    }
}

impl<'a, T> Iterator for Entries<'a, T> {
    type Item = &'a T;

    #[inline]
    fn next(&mut self) -> Option<&'a T> {
        super::step_counter::count(1);
        if self.chunk.is_empty() {
            self.chunk = self.later.split_off_first()?;
        }
        self.chunk.split_off_first()
    }
}

/// Splits off the leading entries that are less than `bound`, or all of them if there is no bound.
fn take_below<'a, T: Ord>(entries: &mut &'a [T], bound: Option<&T>) -> &'a [T] {
    let count = bound.map_or(entries.len(), |bound| entries.partition_point(|entry| entry < bound));
    entries.split_off(..count).unwrap_or_default()
}

fn least<'a, T: Ord>(one: &'a [T], other: &'a [T]) -> Option<&'a T> {
    one.first().into_iter().chain(other.first()).min()
}

/// Returns `entries` without `removed` and with `added`. All three are sorted.
fn merged<T: Clone + Ord>(mut entries: &[T], mut removed: &[T], mut added: &[T]) -> Vec<T> {
    let mut result = Vec::with_capacity(entries.len() + added.len());
    while let Some(next) = least(removed, added).filter(|_| !entries.is_empty()) {
        result.extend_from_slice(take_below(&mut entries, Some(next)));
        let take_next = |list: &mut &[T]| list.first() == Some(next) && list.split_off_first().is_some();
        take_next(&mut entries);
        take_next(&mut removed);
        if take_next(&mut added) {
            result.push(next.clone());
        }
    }
    result.extend_from_slice(entries);
    result.extend_from_slice(added);
    result
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::collection::{btree_set, vec};
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded_config;

    proptest! {
        #![proptest_config(seeded_config(32))]

        #[test]
        fn equals_a_btree_set(
            updates in vec((btree_set(0..3000u16, 0..1500), btree_set(0..3000u16, 0..900)), 1..6),
            start in 0..3000u16,
        ) {
            let (mut set, mut plain) = (SortedSet::<_, 30>::default(), BTreeSet::new());
            for (removed, added) in updates {
                let (earlier, plain_earlier) = (set.clone(), plain.clone());
                set.update(&Vec::from_iter(removed.clone()), &Vec::from_iter(added.clone()));
                plain = &(&plain - &removed) | &added;
                prop_assert!(set.after(|&entry| entry < start).eq(plain.range(start..)));
                prop_assert!(earlier.iter().eq(&plain_earlier));
                prop_assert!(set.difference(&earlier).eq(plain.difference(&plain_earlier)));
                prop_assert_eq!(set.last(), plain.last());
            }
        }
    }
}
