//! A set of object ids that is kept for a long time, such as the objects that a user may not see.

use std::sync::Arc;

use super::ObjectId;

const WORDS: usize = 64;
const BLOCK_IDS: usize = WORDS * u64::BITS as usize;

type Block = [u64; WORDS];

/// A set of ids, as one bit for each id. A block of 4,096 ids without a member takes no memory, and clones share the
/// blocks that neither has changed.
///
/// A query asks of every object whether it is hidden, so a look-up must not search. In a Roaring bitmap, these
/// look-ups took a fifth of a large query's time.
#[derive(Clone, Default, Debug)]
pub struct IdBitmap {
    blocks: Vec<Option<Arc<Block>>>,
    len: usize,
}

impl IdBitmap {
    #[inline]
    pub fn contains(&self, id: ObjectId) -> bool {
        let (block, word, bit) = position(id);
        self.block(block).is_some_and(|block| block[word] & bit != 0)
    }

    /// Returns whether `id` is new.
    pub fn insert(&mut self, id: ObjectId) -> bool {
        let is_new = !self.contains(id);
        if is_new {
            self.flip(id);
            self.len += 1;
        }
        is_new
    }

    pub fn remove(&mut self, id: ObjectId) {
        if self.contains(id) {
            self.flip(id);
            self.len -= 1;
        }
    }

    pub fn add_all(&mut self, other: &Self) {
        self.extend(other.difference(self));
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// About how much memory it holds.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.blocks) + self.blocks.iter().flatten().count() * size_of::<Block>()
    }

    /// The members, in order of creation.
    pub fn iter(&self) -> impl Iterator<Item = ObjectId> {
        (0..self.blocks.len()).filter_map(|index| Some(members(index, *self.block(index)?))).flatten()
    }

    /// The members that `other` lacks.
    pub fn difference(&self, other: &Self) -> impl Iterator<Item = ObjectId> + use<> {
        let mut ids = Vec::new();
        for index in 0..self.blocks.len() {
            match (self.block(index), other.block(index)) {
                (Some(ours), None) => ids.extend(members(index, *ours)),
                (Some(ours), Some(theirs)) if !std::ptr::eq(ours, theirs) => {
                    ids.extend(members(index, std::array::from_fn(|word| ours[word] & !theirs[word])));
                }
                _ => {}
            }
        }
        ids.into_iter()
    }

    /// What is in one of the two sets and not in the other.
    pub fn symmetric_difference(&self, other: &Self) -> impl Iterator<Item = ObjectId> + use<> {
        self.difference(other).chain(other.difference(self))
    }

    #[inline]
    fn block(&self, index: usize) -> Option<&Block> {
        self.blocks.get(index)?.as_deref()
    }

    fn flip(&mut self, id: ObjectId) {
        let (block, word, bit) = position(id);
        if self.blocks.len() <= block {
            self.blocks.resize(block + 1, None);
        }
        Arc::make_mut(self.blocks[block].get_or_insert_with(|| Arc::new([0; WORDS])))[word] ^= bit;
    }
}

/// The block of an id, the word in that block, and the bit in that word.
#[inline]
fn position(id: ObjectId) -> (usize, usize, u64) {
    (id.index() / BLOCK_IDS, id.index() % BLOCK_IDS / u64::BITS as usize, 1 << (id.0 % u64::BITS))
}

/// The ids whose bits are set in the block with this index.
fn members(index: usize, block: Block) -> impl Iterator<Item = ObjectId> {
    block.into_iter().zip(index * WORDS..).flat_map(|(word, number)| {
        let nonzero = |bits: u64| (bits != 0).then_some(bits);
        std::iter::successors(nonzero(word), move |&rest| nonzero(rest & (rest - 1)))
            .map(move |rest| ObjectId(number as u32 * u64::BITS + rest.trailing_zeros()))
    })
}

impl Extend<ObjectId> for IdBitmap {
    fn extend<I: IntoIterator<Item = ObjectId>>(&mut self, ids: I) {
        for id in ids {
            self.insert(id);
        }
    }
}

impl FromIterator<ObjectId> for IdBitmap {
    fn from_iter<I: IntoIterator<Item = ObjectId>>(ids: I) -> Self {
        let mut set = Self::default();
        set.extend(ids);
        set
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded_config;

    fn ids() -> impl Strategy<Value = BTreeSet<ObjectId>> {
        let id = prop_oneof![0..130_u32, 4030..4160_u32, 0..50_000_u32];
        prop::collection::btree_set(id.prop_map(ObjectId), 0..120)
    }

    proptest! {
        #![proptest_config(seeded_config(100))]

        #[test]
        fn it_behaves_as_a_plain_set_and_a_clone_stays_as_it_was(first in ids(), added in ids(), removed in ids()) {
            let old = IdBitmap::from_iter(first.iter().copied());
            let mut new = old.clone();
            new.add_all(&added.iter().copied().collect());
            removed.iter().for_each(|&id| new.remove(id));
            let expected = &(&first | &added) - &removed;

            prop_assert!(old.iter().eq(first.iter().copied()));
            prop_assert!(new.iter().eq(expected.iter().copied()));
            prop_assert_eq!(new.len(), expected.len());
            prop_assert!(first.iter().chain(&removed).all(|&id| new.contains(id) == expected.contains(&id)));
            prop_assert_eq!(BTreeSet::from_iter(new.symmetric_difference(&old)), &expected ^ &first);
        }
    }
}
