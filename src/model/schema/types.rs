//! Object types and their inheritance.

use std::fmt;
use std::num::NonZeroU16;
use std::sync::LazyLock;

use super::{Form, RoleId, TYPES, TypeRow};

/// An object type, such as `Item`. Its subtypes sort directly after it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypeId(NonZeroU16);

impl TypeId {
    /// The type at this index of the table. It is stored plus one, so that `Option<TypeId>` takes no extra space.
    pub(super) const fn at(index: usize) -> Self {
        Self(NonZeroU16::MIN.saturating_add(index as u16))
    }

    pub fn all() -> impl Iterator<Item = Self> {
        (0..TYPES.len()).map(Self::at)
    }

    /// The types that have an element of their own in `PLM_container`. See [`Self::root_kind`].
    pub fn root_kinds() -> impl Iterator<Item = Self> {
        Self::all().filter(|&ty| ty.root_kind() == Some(ty))
    }

    /// Removes duplicates, and each type that is a subtype of another one in the list.
    pub fn most_general(mut types: Vec<Self>) -> Vec<Self> {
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

    /// The more specific of the two types, or `None` if neither is a subtype of the other.
    pub fn intersection(self, other: Self) -> Option<Self> {
        if self.is_a(other) { Some(self) } else { other.is_a(self).then_some(other) }
    }

    /// This type, then its base types.
    pub fn ancestry(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |ty| ty.row().base)
    }

    /// This type if the standard defines it, and otherwise the nearest base type that it does define.
    #[inline]
    pub fn standard_type(self) -> Self {
        self.ancestry().find(|ty| !ty.is_extension()).unwrap_or(self)
    }

    /// The type whose name such an object has as an element of `PLM_container`: this type or a base type. `None` if
    /// such objects are always children.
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

    /// The references for which [`RoleId::is_essential`] holds.
    #[inline]
    pub fn essential_roles(self) -> &'static [RoleId] {
        static ROLES: LazyLock<Vec<Vec<RoleId>>> = LazyLock::new(|| roles_by_type(RoleId::is_essential));
        &ROLES[self.index()]
    }

    /// The lists and compositions that need at least one member, no matter which.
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

    /// Finds a role by the name of its XML element, in any letter case.
    pub fn role(self, name: &str) -> Option<RoleId> {
        self.elements().find(|role| role.name().eq_ignore_ascii_case(name))
    }

    /// Whether this type declares or inherits `role`.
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
