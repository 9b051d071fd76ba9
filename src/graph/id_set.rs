//! A set of objects that costs what it holds, however large the graph is.

use foldhash::HashSet;

use super::ObjectId;

/// Past this many members, clearing a bitmap of the whole graph is cheaper than hashing on.
const SPARSE_LIMIT: usize = 2048;

/// Remembers the order of insertion, so that it can be its own work list.
#[derive(Clone, Default, Debug)]
pub struct IdSet {
    members: Vec<ObjectId>,
    sparse: HashSet<ObjectId>,
    dense: Vec<u64>,
}

impl IdSet {
    /// Returns whether `id` is new.
    pub fn insert(&mut self, id: ObjectId) -> bool {
        let is_new = if self.is_dense() { set_bit(&mut self.dense, id) } else { self.sparse.insert(id) };
        if is_new {
            self.members.push(id);
            if self.members.len() == SPARSE_LIMIT {
                for member in std::mem::take(&mut self.sparse) {
                    set_bit(&mut self.dense, member);
                }
            }
        }
        is_new
    }

    pub fn contains(&self, id: ObjectId) -> bool {
        if self.is_dense() {
            self.dense.get(id.index() / 64).is_some_and(|word| word >> (id.0 % 64) & 1 == 1)
        } else {
            self.sparse.contains(&id)
        }
    }

    /// Whether the set is large enough that testing membership beats going through it.
    pub fn is_dense(&self) -> bool {
        self.members.len() >= SPARSE_LIMIT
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

fn set_bit(words: &mut Vec<u64>, id: ObjectId) -> bool {
    let (word, bit) = (id.index() / 64, 1 << (id.0 % 64));
    if words.len() <= word {
        words.resize(word + 1, 0);
    }
    let is_new = words[word] & bit == 0;
    words[word] |= bit;
    is_new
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
