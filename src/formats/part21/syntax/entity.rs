//! One entity instance, and its attributes by name.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use super::{AttributeSlot, EntityKind, StepFile, Value};

/// A handle to one entity in a file, such as `#12=PRODUCT(...)`. Entities are ordered by their position in the file.
#[derive(Clone, Copy)]
pub struct Entity<'f> {
    pub(super) file: &'f StepFile<'f>,
    pub(super) index: u32,
}

impl<'f> Entity<'f> {
    pub(super) fn new(file: &'f StepFile<'f>, index: u32) -> Self {
        Self { file, index }
    }

    /// Returns the entity's position among all entities, from 0 and without gaps, for use as an index into tables.
    pub fn index(self) -> usize {
        self.index as usize
    }

    /// Returns the 12 of `#12`.
    pub fn number(self) -> u64 {
        self.file.number(self.index)
    }

    pub fn line(self) -> u32 {
        self.file.lines.line_at(self.file.index.offset(self.index))
    }

    pub fn kind(self) -> &'f EntityKind {
        &self.file.index.kinds[self.kind_number()]
    }

    /// Returns the position of the entity's kind in [`StepFile::kinds`].
    pub fn kind_number(self) -> usize {
        self.file.index.kind_number(self.index)
    }

    #[inline]
    pub fn is_a(self, ty: &str) -> bool {
        self.kind().is_a(ty)
    }

    /// Returns the entity if it is of this type or a subtype.
    pub fn filter_type(self, ty: &str) -> Option<Self> {
        self.is_a(ty).then_some(self)
    }

    /// Returns an attribute. The value is unset if the entity has no attribute of that name.
    ///
    /// Where two supertypes use one name, say which is meant: `characterized_object.name`.
    #[inline]
    pub fn get(self, attribute: &str) -> Value<'f> {
        self.kind().slot(attribute).map_or(Value::unset(self), |slot| self.get_by_slot(slot))
    }

    /// Like [`Self::get`], with a slot that was looked up in the entity's kind beforehand.
    #[inline]
    pub fn get_by_slot(self, slot: &AttributeSlot) -> Value<'f> {
        self.file
            .index
            .attribute(self.index, slot)
            .map_or(Value::unset(self), |offset| Value::new(self, offset))
    }

    #[inline]
    pub fn text(self, attribute: &str) -> Option<Cow<'f, str>> {
        self.get(attribute).text()
    }

    #[inline]
    pub fn entity(self, attribute: &str) -> Option<Self> {
        self.get(attribute).entity()
    }

    /// Returns the entities that an attribute refers to, whether it is a list or a single reference.
    #[inline]
    pub fn entities(self, attribute: &str) -> impl Iterator<Item = Self> + use<'f> {
        self.get(attribute).entities()
    }

    /// Returns all attributes as one list. For a simple instance, they can be read by position.
    pub fn parameters(self) -> Value<'f> {
        Value::new(self, self.file.index.offset(self.index))
    }
}

impl fmt::Display for Entity<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} #{}", self.kind().name(), self.number())
    }
}

impl PartialEq for Entity<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

impl Eq for Entity<'_> {}

impl PartialOrd for Entity<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Entity<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.index.cmp(&other.index)
    }
}

impl Hash for Entity<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.index.hash(state);
    }
}
