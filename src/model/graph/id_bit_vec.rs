//! An uncompressed set of object ids, for sets that hold much of a graph.

use std::borrow::Borrow;

use super::ObjectId;

/// A set of ids, as one bit for each id up to the highest member.
#[derive(Clone, Default, Debug)]
pub struct IdBitVec(Vec<u64>);

impl IdBitVec {
    #[inline]
    pub fn contains(&self, id: ObjectId) -> bool {
        let (word, bit) = word_and_bit(id);
        self.0.get(word).is_some_and(|word| word & bit != 0)
    }

    /// Returns whether `id` is new.
    #[inline]
    pub fn insert(&mut self, id: ObjectId) -> bool {
        let (word, bit) = word_and_bit(id);
        let word = match self.0.get_mut(word) {
            Some(word) => word,
            None => self.grow_to(word),
        };
        let is_new = *word & bit == 0;
        *word |= bit;
        is_new
    }

    #[cold]
    fn grow_to(&mut self, word: usize) -> &mut u64 {
        self.0.resize(word + 1, 0);
        &mut self.0[word]
    }

    /// Adds the members of `other`, and returns how many were new.
    pub fn add_all(&mut self, other: &Self) -> usize {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        let add = |(own, &other): (&mut u64, &u64)| {
            (other & !std::mem::replace(own, *own | other)).count_ones() as usize
        };
        self.0.iter_mut().zip(&other.0).map(add).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The members of an owned or a borrowed set, in order of creation.
    pub fn members(bits: impl Borrow<Self>) -> impl Iterator<Item = ObjectId> {
        let (mut next_word, mut rest) = (0, 0_u64);
        std::iter::from_fn(move || {
            while rest == 0 {
                rest = *bits.borrow().0.get(next_word)?;
                next_word += 1;
            }
            let lowest = rest.trailing_zeros();
            rest &= rest - 1;
            Some(ObjectId((next_word as u32 - 1) * u64::BITS + lowest))
        })
    }
}

impl FromIterator<ObjectId> for IdBitVec {
    fn from_iter<I: IntoIterator<Item = ObjectId>>(ids: I) -> Self {
        let mut bits = Self::default();
        ids.into_iter().for_each(|id| _ = bits.insert(id));
        bits
    }
}

#[inline]
fn word_and_bit(id: ObjectId) -> (usize, u64) {
    (id.index() / u64::BITS as usize, 1 << (id.0 % u64::BITS))
}
