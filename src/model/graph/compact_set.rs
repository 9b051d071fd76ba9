//! A set of object ids for large results. It never takes more than one bit for each object of the graph.

use either::Either;

use super::{IdBitVec, IdSet, ObjectId};

/// A set of ids that is an [`IdSet`] while it is small, and an [`IdBitVec`] after that. Giving up the order of
/// insertion saves four bytes for each member.
#[derive(Clone, Default, Debug)]
pub struct CompactSet {
    few: IdSet,
    many: IdBitVec,
    len: usize,
}

impl CompactSet {
    /// Returns whether `id` is new.
    #[inline]
    pub fn insert(&mut self, id: ObjectId) -> bool {
        let is_new = if self.is_large() { self.many.insert(id) } else { self.insert_among_few(id) };
        self.len += usize::from(is_new);
        is_new
    }

    #[inline(never)]
    fn insert_among_few(&mut self, id: ObjectId) -> bool {
        let is_new = self.few.insert(id);
        if self.few.is_dense() {
            self.many = std::mem::take(&mut self.few).into_bits();
        }
        is_new
    }

    #[inline]
    pub fn contains(&self, id: ObjectId) -> bool {
        if self.is_large() { self.many.contains(id) } else { self.is_among_few(id) }
    }

    #[inline(never)]
    fn is_among_few(&self, id: ObjectId) -> bool {
        self.few.contains(id)
    }

    /// Adds all members of `other`, at the cost of the smaller set.
    pub fn merge(&mut self, other: Self) {
        let smaller = if other.len > self.len { std::mem::replace(self, other) } else { other };
        if smaller.is_large() {
            self.len += self.many.add_all(&smaller.many);
        } else {
            self.extend(smaller.iter());
        }
    }

    /// Whether the set has become a bit vector. Testing candidates is then quicker than iterating over it.
    #[inline]
    pub fn is_large(&self) -> bool {
        !self.many.is_empty()
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The members: in order of insertion if the set is small, and in order of creation if it is large.
    pub fn iter(&self) -> impl Iterator<Item = ObjectId> {
        if self.is_large() {
            Either::Left(IdBitVec::members(&self.many))
        } else {
            Either::Right(self.few.iter())
        }
    }

    /// The members in order of creation.
    pub fn into_sorted(self) -> impl Iterator<Item = ObjectId> + Send {
        let mut few = self.few.as_slice().to_vec();
        few.sort_unstable();
        few.into_iter().chain(IdBitVec::members(self.many))
    }
}

impl Extend<ObjectId> for CompactSet {
    fn extend<I: IntoIterator<Item = ObjectId>>(&mut self, ids: I) {
        ids.into_iter().for_each(|id| _ = self.insert(id));
    }
}

impl FromIterator<ObjectId> for CompactSet {
    fn from_iter<I: IntoIterator<Item = ObjectId>>(ids: I) -> Self {
        let mut set = Self::default();
        set.extend(ids);
        set
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn equals_a_btree_set_at_every_size() {
        let (mut set, mut plain) = (CompactSet::default(), BTreeSet::new());
        for step in 0..6000_u32 {
            let (id, other) = (ObjectId(step * step % 9973), ObjectId(step * 7 % 9973));
            assert_eq!(set.insert(id), plain.insert(id));
            assert_eq!((set.len(), set.contains(other)), (plain.len(), plain.contains(&other)));
            if step % 500 == 0 {
                assert_eq!(BTreeSet::from_iter(set.iter()), plain);
                let mut united = CompactSet::from_iter((0..1500).map(ObjectId));
                united.merge(set.clone());
                let expected = BTreeSet::from_iter((0..1500).map(ObjectId).chain(set.iter()));
                assert!(united.len() == expected.len() && united.iter().eq(expected));
                assert!(set.clone().into_sorted().eq(plain.iter().copied()));
            }
        }
        assert!(set.is_large());
    }
}
