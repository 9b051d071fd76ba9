//! Object types and their inheritance.

use std::fmt;
use std::num::NonZeroU16;
use std::sync::LazyLock;

use super::{Form, RoleId, TYPES, TypeRow};

/// An object type. Its subtypes sort directly after it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypeId(NonZeroU16);

impl TypeId {
    /// It counts from one, so that an `Option` of it takes no more room.
    pub(super) const fn at(index: usize) -> Self {
        Self(NonZeroU16::MIN.saturating_add(index as u16))
    }

    pub fn all() -> impl Iterator<Item = Self> {
        (0..TYPES.len()).map(Self::at)
    }

    /// The types that name the container's elements.
    pub fn root_kinds() -> impl Iterator<Item = Self> {
        Self::all().filter(|&ty| ty.root_kind() == Some(ty))
    }

    /// The types that are no subtypes of the others, each once.
    pub fn outermost(mut types: Vec<Self>) -> Vec<Self> {
        types.sort_unstable();
        types.dedup_by(|later, earlier| later.is_a(*earlier));
        types
    }

    /// The type with this name, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|ty| ty.name().eq_ignore_ascii_case(name))
    }

    #[inline]
    fn row(self) -> &'static TypeRow {
        &TYPES[self.index()]
    }

    /// The position in [`Self::all`], for tables that live only in memory.
    pub fn index(self) -> usize {
        usize::from(self.0.get()) - 1
    }

    pub fn name(self) -> &'static str {
        self.row().name
    }

    pub fn is_abstract(self) -> bool {
        self.row().is_abstract
    }

    pub fn is_extension(self) -> bool {
        self.row().is_extension
    }

    /// Whether this is `other` or one of its subtypes.
    #[inline]
    pub fn is_a(self, other: Self) -> bool {
        (other.index()..other.row().subtypes_end).contains(&self.index())
    }

    /// The type of what is both, if anything can be.
    pub fn intersection(self, other: Self) -> Option<Self> {
        if self.is_a(other) { Some(self) } else { other.is_a(self).then_some(other) }
    }

    /// This type, then its base types.
    pub fn ancestry(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |ty| ty.row().base)
    }

    /// The nearest type that the standard defines.
    #[inline]
    pub fn standard(self) -> Self {
        self.ancestry().find(|ty| !ty.is_extension()).unwrap_or(self)
    }

    /// The type that names the container's element for such an object. `None` for contained objects.
    pub fn root_kind(self) -> Option<Self> {
        self.row().root_kind
    }

    /// Inherited and own roles, in the order of the XML form.
    pub fn roles(self) -> &'static [RoleId] {
        self.row().roles
    }

    /// The roles that need at least one value or child.
    pub fn required_roles(self) -> &'static [RoleId] {
        self.row().required
    }

    /// The references without whose every target an object cannot be shown.
    #[inline]
    pub fn essential_roles(self) -> &'static [RoleId] {
        static ROLES: LazyLock<Vec<Vec<RoleId>>> = LazyLock::new(|| roles_by_type(RoleId::is_essential));
        &ROLES[self.index()]
    }

    /// The lists and compositions that need a member, of which any one will do.
    #[inline]
    pub fn required_lists(self) -> &'static [RoleId] {
        static ROLES: LazyLock<Vec<Vec<RoleId>>> = LazyLock::new(|| {
            roles_by_type(|role| role.is_link() && role.is_required() && !role.is_essential())
        });
        &ROLES[self.index()]
    }

    /// The roles that hold children.
    pub fn compositions(self) -> &'static [RoleId] {
        self.row().compositions
    }

    /// The roles that are elements of the XML form.
    pub fn elements(self) -> impl Iterator<Item = RoleId> {
        self.roles().iter().copied().filter(|role| role.form() == Form::Element)
    }

    /// The element with this name, in any letter case.
    pub fn role(self, name: &str) -> Option<RoleId> {
        self.elements().find(|role| role.name().eq_ignore_ascii_case(name))
    }

    #[inline]
    pub fn has(self, role: RoleId) -> bool {
        self.is_a(role.declared_by())
    }

    /// The first role in which this type contains a `child`.
    pub fn role_for_child(self, child: Self) -> Option<RoleId> {
        self.compositions().iter().copied().find(|role| role.accepts(child))
    }
}

fn roles_by_type(is_wanted: fn(RoleId) -> bool) -> Vec<Vec<RoleId>> {
    TypeId::all().map(|ty| ty.roles().iter().copied().filter(|&role| is_wanted(role)).collect()).collect()
}

impl fmt::Display for TypeId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Debug for TypeId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
