//! A set of objects as one bit for each number.

use super::ObjectId;

#[derive(Clone, Default, Debug)]
pub struct IdBits(Vec<u64>);

impl IdBits {
    #[inline]
    pub fn contains(&self, id: ObjectId) -> bool {
        let (word, bit) = place(id);
        self.0.get(word).is_some_and(|word| word & bit != 0)
    }

    /// Returns whether `id` is new.
    #[inline]
    pub fn insert(&mut self, id: ObjectId) -> bool {
        let (word, bit) = place(id);
        if self.0.len() <= word {
            self.0.resize(word + 1, 0);
        }
        let is_new = self.0[word] & bit == 0;
        self.0[word] |= bit;
        is_new
    }

    pub fn remove(&mut self, id: ObjectId) {
        let (word, bit) = place(id);
        if let Some(word) = self.0.get_mut(word) {
            *word &= !bit;
        }
        while self.0.pop_if(|last| *last == 0).is_some() {}
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The members that `other` lacks, in order of creation.
    pub fn except<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = ObjectId> + 'a {
        let others = other.0.iter().chain(std::iter::repeat(&0));
        (0_u32..).zip(self.0.iter().zip(others)).flat_map(|(index, (own, other))| {
            let mut rest = own & !other;
            std::iter::from_fn(move || {
                let lowest = (rest != 0).then(|| rest.trailing_zeros())?;
                rest &= rest - 1;
                Some(ObjectId(index * u64::BITS + lowest))
            })
        })
    }
}

impl FromIterator<ObjectId> for IdBits {
    fn from_iter<I: IntoIterator<Item = ObjectId>>(ids: I) -> Self {
        let mut bits = Self::default();
        ids.into_iter().for_each(|id| _ = bits.insert(id));
        bits
    }
}

#[inline]
fn place(id: ObjectId) -> (usize, u64) {
    (id.index() / u64::BITS as usize, 1 << (id.0 % u64::BITS))
}
