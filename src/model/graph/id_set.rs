//! The general-purpose set of object ids. A small one is cheap, however large the graph is.

use super::{IdBitVec, ObjectId};

/// Up to this many members, a linear search is cheaper than hashing.
const MAX_LINEAR_SEARCH: usize = 8;

/// From this many members on, a bit vector for the whole graph is cheaper than hashing. The limit is low in tests, so
/// that those cover both forms.
const SPARSE_LIMIT: usize = if cfg!(test) { 64 } else { 1024 };

/// The initial size of the hash table: a power of two, and enough for one level of a usual structure.
const INITIAL_SLOTS: usize = if cfg!(test) { 64 } else { 512 };

/// The multiplier of Fibonacci hashing, which spreads consecutive ids evenly.
const GOLDEN_RATIO: u32 = 0x9e37_79b9;

/// A set of ids that keeps the order of insertion, so that a traversal can use it as its work list too.
#[derive(Clone, Default, Debug)]
pub struct IdSet {
    members: Vec<ObjectId>,
    /// A hash table with open addressing. A slot holds 0, or a place in `members` plus one.
    slots: Vec<u16>,
    /// Replaces `slots` from [`SPARSE_LIMIT`] members on.
    dense: IdBitVec,
}

impl IdSet {
    /// Returns whether `id` is new.
    #[inline]
    pub fn insert(&mut self, id: ObjectId) -> bool {
        let is_new = if self.is_dense() { self.dense.insert(id) } else { self.insert_sparse(id) };
        if is_new {
            self.members.push(id);
        }
        is_new
    }

    #[inline]
    fn insert_sparse(&mut self, id: ObjectId) -> bool {
        let count = self.members.len();
        if count < MAX_LINEAR_SEARCH {
            return !self.members.contains(&id);
        } else if self.slots.len() <= 2 * count {
            self.grow();
        }
        let Err(slot) = self.search(id) else { return false };
        self.slots[slot] = count as u16 + 1;
        if count + 1 == SPARSE_LIMIT {
            (self.dense, self.slots) = (self.iter().chain([id]).collect(), Vec::new());
        }
        true
    }

    #[cold]
    fn grow(&mut self) {
        self.slots = vec![0; (4 * self.slots.len()).max(INITIAL_SLOTS)];
        self.members.reserve(self.slots.len() / 2 - self.members.len());
        for (place, index) in (1..).zip(0..self.members.len()) {
            let (Ok(slot) | Err(slot)) = self.search(self.members[index]);
            self.slots[slot] = place;
        }
    }

    /// Returns `Ok` with the slot of a member, or `Err` with the free slot that it would take. The table is at most
    /// half full, so there always is one.
    #[inline]
    fn search(&self, id: ObjectId) -> Result<usize, usize> {
        let mut slot = (id.0.wrapping_mul(GOLDEN_RATIO) >> 16) as usize;
        loop {
            slot = (slot + 1) & (self.slots.len() - 1);
            match usize::from(self.slots[slot]).checked_sub(1) {
                None => return Err(slot),
                Some(place) if self.members[place] == id => return Ok(slot),
                Some(_) => {}
            }
        }
    }

    #[inline]
    pub fn contains(&self, id: ObjectId) -> bool {
        match self.members.len() {
            SPARSE_LIMIT.. => self.dense.contains(id),
            0..=MAX_LINEAR_SEARCH => self.members.contains(&id),
            _ => self.search(id).is_ok(),
        }
    }

    pub(super) fn is_dense(&self) -> bool {
        self.members.len() >= SPARSE_LIMIT
    }

    /// Returns the members as a bit vector. The set must be dense.
    pub(super) fn into_bits(self) -> IdBitVec {
        self.dense
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    /// The members in order of insertion.
    pub fn as_slice(&self) -> &[ObjectId] {
        &self.members
    }

    pub fn iter(&self) -> impl Iterator<Item = ObjectId> {
        self.members.iter().copied()
    }
}

impl Extend<ObjectId> for IdSet {
    fn extend<I: IntoIterator<Item = ObjectId>>(&mut self, ids: I) {
        ids.into_iter().for_each(|id| {
            self.insert(id);
        });
    }
}

impl FromIterator<ObjectId> for IdSet {
    fn from_iter<I: IntoIterator<Item = ObjectId>>(ids: I) -> Self {
        let mut set = Self::default();
        set.extend(ids);
        set
    }
}
