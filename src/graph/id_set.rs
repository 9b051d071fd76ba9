//! A set of objects that costs what it holds, however large the graph is.

use foldhash::HashSet;

use super::{IdBits, ObjectId};

/// Up to this many members, going through them is cheaper than hashing.
const FEW: usize = 16;

/// Past this many members, clearing a bitmap of the whole graph is cheaper than hashing on. Tests take both ways.
const SPARSE_LIMIT: usize = if cfg!(test) { 64 } else { 1024 };

/// Remembers the order of insertion, so that it can be its own work list.
#[derive(Clone, Default, Debug)]
pub struct IdSet {
    members: Vec<ObjectId>,
    sparse: HashSet<ObjectId>,
    dense: IdBits,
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

    fn insert_sparse(&mut self, id: ObjectId) -> bool {
        if self.members.len() < FEW {
            return !self.members.contains(&id);
        } else if self.sparse.is_empty() {
            self.sparse.reserve(12 * FEW);
            self.sparse.extend(&self.members);
        }
        let is_new = self.sparse.insert(id);
        if self.sparse.len() == SPARSE_LIMIT {
            self.dense = std::mem::take(&mut self.sparse).into_iter().collect();
        }
        is_new
    }

    #[inline]
    pub fn contains(&self, id: ObjectId) -> bool {
        match self.members.len() {
            SPARSE_LIMIT.. => self.dense.contains(id),
            0..=FEW => self.members.contains(&id),
            _ => self.sparse.contains(&id),
        }
    }

    /// What is in one of the two sets and not in the other.
    pub fn symmetric_difference<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = ObjectId> + 'a {
        self.iter().filter(|&id| !other.contains(id)).chain(other.iter().filter(|&id| !self.contains(id)))
    }

    pub(super) fn is_dense(&self) -> bool {
        self.members.len() >= SPARSE_LIMIT
    }

    /// Of a set that is dense.
    pub(super) fn into_bits(self) -> IdBits {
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
