//! A compressed set of object ids, for sets that are kept for a long time.

use roaring::RoaringBitmap;

use super::ObjectId;

/// A set of ids in a Roaring bitmap. It takes about two bytes for each member, and never much more than one bit for
/// each object of the graph.
#[derive(Clone, Default, Debug)]
pub struct IdBitmap(RoaringBitmap);

impl IdBitmap {
    #[inline]
    pub fn contains(&self, id: ObjectId) -> bool {
        !self.is_empty() && self.0.contains(id.0)
    }

    /// Returns whether `id` is new.
    pub fn insert(&mut self, id: ObjectId) -> bool {
        self.0.insert(id.0)
    }

    pub fn remove(&mut self, id: ObjectId) {
        self.0.remove(id.0);
    }

    pub fn add_all(&mut self, other: &Self) {
        self.0 |= &other.0;
    }

    pub fn len(&self) -> usize {
        self.0.len() as usize
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// About how much memory it holds.
    pub fn bytes(&self) -> usize {
        self.0.serialized_size()
    }

    /// The members, in order of creation.
    pub fn iter(&self) -> impl Iterator<Item = ObjectId> {
        self.0.iter().map(ObjectId)
    }

    /// The members that `other` lacks.
    pub fn difference(&self, other: &Self) -> impl Iterator<Item = ObjectId> + use<> {
        let difference = if std::ptr::eq(self, other) { RoaringBitmap::new() } else { &self.0 - &other.0 };
        difference.into_iter().map(ObjectId)
    }

    /// What is in one of the two sets and not in the other.
    pub fn symmetric_difference(&self, other: &Self) -> impl Iterator<Item = ObjectId> + use<> {
        self.difference(other).chain(other.difference(self))
    }
}

impl Extend<ObjectId> for IdBitmap {
    fn extend<I: IntoIterator<Item = ObjectId>>(&mut self, ids: I) {
        self.0.extend(ids.into_iter().map(|id| id.0));
    }
}

impl FromIterator<ObjectId> for IdBitmap {
    fn from_iter<I: IntoIterator<Item = ObjectId>>(ids: I) -> Self {
        Self(ids.into_iter().map(|id| id.0).collect())
    }
}
