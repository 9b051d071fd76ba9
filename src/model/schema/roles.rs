//! Roles: the fields of a type. A role holds values, references to other objects, or children (a *composition*).
//!
//! The object that has a reference is its *holder*, and the object that it names is its *target*.

use std::fmt;
use std::num::NonZeroU16;

use super::{ROLES, RoleRow, TypeId};

/// A role, such as `Item::Id`. A subtype has the same `RoleId` for a role that it inherits.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RoleId(NonZeroU16);

/// What a role holds.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    Text,
    /// Text that may come with its language and its translations. Each of those is a role of its own.
    LocalText,
    Number,
    Integer,
    Boolean,
    Reference,
    Child,
}

/// How a role appears in XML.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Form {
    Element,
    /// An attribute of the preceding [`Kind::LocalText`] role: `xml:lang` or `translations`. If that text is
    /// repeated, each one has its own language.
    Attribute,
    /// Not in XML: the server keeps the value, and never sends or accepts it.
    Internal,
}

/// One step of a walk from object to object: a role and a direction.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Step {
    /// To the targets of a reference, or to children.
    Forward(RoleId),
    /// To the holders of a reference, or to the owner.
    Inverse(RoleId),
}

impl Step {
    pub fn reversed(self) -> Self {
        match self {
            Self::Forward(role) => Self::Inverse(role),
            Self::Inverse(role) => Self::Forward(role),
        }
    }
}

impl RoleId {
    /// The role at this index of the table. It is stored plus one, so that `Option<RoleId>` takes no extra space.
    pub(super) const fn at(index: usize) -> Self {
        Self(NonZeroU16::MIN.saturating_add(index as u16))
    }

    pub fn all() -> impl Iterator<Item = Self> {
        (0..ROLES.len()).map(Self::at)
    }

    #[inline]
    fn row(self) -> &'static RoleRow {
        &ROLES[self.index()]
    }

    /// The position in [`Self::all`], for tables that live only in memory.
    pub fn index(self) -> usize {
        usize::from(self.0.get()) - 1
    }

    pub fn name(self) -> &'static str {
        self.row().name
    }

    pub fn declared_by(self) -> TypeId {
        self.row().declared_by
    }

    pub fn kind(self) -> Kind {
        self.row().kind
    }

    pub fn form(self) -> Form {
        self.row().form
    }

    pub fn is_extension(self) -> bool {
        self.declared_by().is_extension()
    }

    /// The fewest values that an object may have.
    pub fn min_count(self) -> usize {
        self.row().min
    }

    /// The most values that an object may have, if there is a bound.
    pub fn max_count(self) -> Option<usize> {
        self.row().max
    }

    pub fn is_required(self) -> bool {
        self.min_count() > 0
    }

    pub fn is_many(self) -> bool {
        self.max_count() != Some(1)
    }

    /// Whether this leads to other objects.
    pub fn is_link(self) -> bool {
        matches!(self.kind(), Kind::Reference | Kind::Child)
    }

    /// Whether this is a list of references (`xs:IDREFS`).
    #[inline]
    pub fn is_list(self) -> bool {
        self.kind() == Kind::Reference && self.is_many()
    }

    /// Whether this is a list of references whose members are independent, such as the items of a class. Merging
    /// claims unites such sets, whereas any other list comes whole from one claim.
    #[inline]
    pub fn is_set(self) -> bool {
        self.is_list() && !self.is_value_reference()
    }

    /// Whether this is a reference whose targets are part of the holder's meaning, such as the start date of an
    /// effectivity. The schema marks these with `value="true"`.
    pub fn is_value_reference(self) -> bool {
        self.row().is_value
    }

    /// Whether the holder cannot be shown without every target of this reference.
    #[inline]
    pub fn is_essential(self) -> bool {
        self.kind() == Kind::Reference && (self.is_value_reference() || self.is_required() && !self.is_many())
    }

    /// The types that a reference may name, or the declared type of a child.
    pub fn targets(self) -> &'static [TypeId] {
        self.row().targets
    }

    /// Whether an object of type `ty` may be a target or a child in this role.
    #[inline]
    pub fn accepts(self, ty: TypeId) -> bool {
        self.targets().iter().any(|&target| ty.is_a(target))
    }

    /// The role that holds the language of this local text.
    pub fn language(self) -> Option<Self> {
        (self.kind() == Kind::LocalText).then_some(Self::at(self.index() + 1))
    }

    /// The role that refers to the translations of this local text.
    pub fn translations(self) -> Option<Self> {
        (self.kind() == Kind::LocalText && !self.is_many()).then_some(Self::at(self.index() + 2))
    }

    /// The role of the XML element that carries this one: for an attribute its local text, and otherwise itself.
    pub fn element(self) -> Self {
        match (self.form(), self.kind()) {
            (Form::Attribute, Kind::Text) => Self::at(self.index() - 1),
            (Form::Attribute, _) => Self::at(self.index() - 2),
            _ => self,
        }
    }
}

impl fmt::Display for RoleId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}.{}", self.declared_by(), self.name())
    }
}

impl fmt::Debug for RoleId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
