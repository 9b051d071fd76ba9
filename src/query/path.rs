//! Paths: trees of location steps (PLM Services 3.9), with the builder functions that define the named queries.

use super::{Page, Predicate};
use crate::model::{Kind, RoleId, Step, TypeId};

/// One step of a path, with the steps that continue from it.
#[derive(Clone, Debug)]
pub struct Path {
    pub movement: Move,
    /// The step reaches only the objects that pass all of these.
    pub predicates: Vec<Predicate>,
    /// Whether the objects must also match the arguments of the named query.
    pub takes_arguments: bool,
    /// Applied one after another to the objects that pass the predicates.
    pub pages: Vec<Page>,
    /// Whether the objects are part of the result, or only on the way to it.
    pub selects: bool,
    pub next: Vec<Path>,
}

/// The way in which a step gets from one object to others.
#[derive(Clone, PartialEq, Debug)]
pub enum Move {
    Stay,
    /// Along any of these links.
    Links(Vec<Step>),
    Owner,
    Children,
    /// To the object itself and its owners, up to the root.
    SelfAndOwners,
    /// To the object itself, its children, their children and so on.
    SelfAndDescendants,
}

impl Move {
    pub(super) fn reversed(&self) -> Self {
        match self {
            Self::Stay => Self::Stay,
            Self::Links(steps) => Self::Links(steps.iter().map(|step| step.reversed()).collect()),
            Self::Owner => Self::Children,
            Self::Children => Self::Owner,
            Self::SelfAndOwners => Self::SelfAndDescendants,
            Self::SelfAndDescendants => Self::SelfAndOwners,
        }
    }

    /// Whether it may lead anywhere from an object of this type.
    pub(super) fn can_start_at(&self, ty: TypeId) -> bool {
        let Self::Links(steps) = self else { return true };
        steps.iter().any(|step| match step {
            Step::Forward(role) => ty.has(*role),
            Step::Inverse(role) => role.accepts(ty),
        })
    }

    /// Whether the move can reach one object more than once, even from distinct start objects.
    pub(super) fn can_yield_duplicates(&self) -> bool {
        match self {
            Self::Stay | Self::Children => false,
            Self::Links(steps) => {
                !steps.iter().all(|step| matches!(step, Step::Forward(role) if role.kind() == Kind::Child))
            }
            Self::Owner | Self::SelfAndOwners | Self::SelfAndDescendants => true,
        }
    }
}

/// A move to the targets of these references, or to the children in these roles.
pub(super) fn to(roles: impl IntoIterator<Item = RoleId>) -> Move {
    Move::Links(roles.into_iter().map(Step::Forward).collect())
}

/// The reverse of [`to`]: a move to the objects that refer to this one, or own it, in these roles.
pub(super) fn back(roles: impl IntoIterator<Item = RoleId>) -> Move {
    to(roles).reversed()
}

/// A move to the children of this type, in whichever role holds them.
pub(super) fn children_of_type(ty: TypeId) -> Move {
    to(RoleId::all().filter(|role| role.kind() == Kind::Child && role.accepts(ty)))
}

impl Path {
    /// A step that selects what it reaches.
    pub fn select(movement: Move) -> Self {
        Self {
            movement,
            predicates: Vec::new(),
            takes_arguments: false,
            pages: Vec::new(),
            selects: true,
            next: Vec::new(),
        }
    }

    /// A step that selects what it reaches, if that matches the arguments of the named query.
    pub(super) fn select_matching(movement: Move) -> Self {
        Self { takes_arguments: true, ..Self::select(movement) }
    }

    /// A step that selects nothing, and only leads to the next steps.
    pub(super) fn via(movement: Move) -> Self {
        Self { selects: false, ..Self::select(movement) }
    }

    /// Whether the step has no filter, no page and no next step.
    pub(super) fn is_unfiltered_leaf(&self) -> bool {
        self.next.is_empty() && self.predicates.is_empty() && self.pages.is_empty() && !self.takes_arguments
    }

    /// Adds a predicate, which applies after any pages that were added before.
    pub fn filter(mut self, predicate: Predicate) -> Self {
        self.pages.last_mut().map_or(&mut self.predicates, |page| &mut page.predicates).push(predicate);
        self
    }

    /// Adds steps that start from what this one reaches.
    pub fn then(mut self, next: impl IntoIterator<Item = Self>) -> Self {
        self.next.extend(next);
        self
    }
}
