//! The check of the names in a `Location_path` against the types that each step can reach.
//!
//! A name means only the roles of those types. So `Id` after `Item` is `Item.Id`, which has an index, and a misspelt
//! name gets a suggestion that is valid at that step.

use super::{Move, Path, Predicate};
use crate::base::error::{Error, Result, did_you_mean};
use crate::model::{Form, Kind, RoleId, Step, TypeId};

/// The declaring type of the roles that lead to root objects.
const CONTAINER: &str = "PLM_container";

/// The types, with their subtypes, that the objects at one step of a path can have.
#[derive(Clone)]
pub struct ReachableTypes(Vec<TypeId>);

impl ReachableTypes {
    /// All types, which is where a first step starts.
    pub fn anything() -> Self {
        Self(vec![crate::model::names::PLM_object])
    }

    pub fn type_named(name: &str) -> Result<TypeId> {
        TypeId::named(name).ok_or_else(|| {
            let hint = did_you_mean(name, TypeId::all().map(TypeId::name));
            Error::invalid(format_args!("the model has no type {name}{hint}"))
        })
    }

    /// Builds a first step, and returns it with the types that it reaches. Unlike in later steps, `role` can also name
    /// a kind of root object, such as `Item`, which counts as a role of the container.
    pub fn first_step(
        &self,
        role: &str,
        declared_by: Option<&str>,
        is_inverse: bool,
    ) -> Result<(Path, Self)> {
        let kinds = TypeId::root_kinds;
        let is_container = declared_by.map(|name| name.eq_ignore_ascii_case(CONTAINER));
        let kind = kinds().find(|kind| kind.name().eq_ignore_ascii_case(role));
        match (kind, is_container) {
            (Some(kind), None | Some(true)) if !is_inverse => {
                Ok((Path::select(Move::Stay).filter(Predicate::is(kind)), Self(vec![kind])))
            }
            (_, Some(true)) => {
                let hint = did_you_mean(role, kinds().map(TypeId::name));
                let direction = if is_inverse { "inverse " } else { "" };
                Err(Error::invalid(format_args!("{CONTAINER} has no {direction}role {role}{hint}")))
            }
            _ => {
                let others = kinds().filter(|_| declared_by.is_none() && !is_inverse).map(TypeId::name);
                let (movement, reachable) = self.follow_or_hint(role, declared_by, is_inverse, others)?;
                Ok((Path::select(movement), reachable))
            }
        }
    }

    /// Returns the move along the roles with this name, and the types that it reaches.
    pub fn follow(&self, role: &str, declared_by: Option<&str>, is_inverse: bool) -> Result<(Move, Self)> {
        self.follow_or_hint(role, declared_by, is_inverse, std::iter::empty())
    }

    fn follow_or_hint(
        &self,
        name: &str,
        declared_by: Option<&str>,
        is_inverse: bool,
        other_names: impl Iterator<Item = &'static str>,
    ) -> Result<(Move, Self)> {
        // Clients name a subtype that inherits the role as often as the type that declares it.
        let holder = declared_by.map(Self::type_named).transpose()?;
        let fits = |role: &RoleId| {
            let is_here =
                if is_inverse { self.overlaps(role.targets()) } else { self.overlaps(&[role.declared_by()]) };
            role.is_link() && is_here && holder.is_none_or(|holder| holder.has(*role))
        };
        let roles: Vec<_> = element_roles_named(name).filter(fits).collect();
        if roles.is_empty() {
            let hint = did_you_mean(name, element_roles().filter(fits).map(RoleId::name).chain(other_names));
            let of_holder = holder.map(|holder| format!(" of {holder}")).unwrap_or_default();
            let direction = if is_inverse { "to" } else { "from" };
            return Err(Error::invalid(format_args!(
                "no role {name}{of_holder} leads {direction} {self}{hint}"
            )));
        }
        let steps = roles.into_iter().map(if is_inverse { Step::Inverse } else { Step::Forward });
        let movement = Move::Links(steps.collect());
        let reachable = Self::after(&movement);
        Ok((movement, reachable))
    }

    /// Returns the types that a move can reach from any object.
    pub(super) fn after(movement: &Move) -> Self {
        let Move::Links(steps) = movement else { return Self::anything() };
        let mut types = Vec::new();
        for &step in steps {
            match step {
                Step::Forward(role) => types.extend(role.targets()),
                Step::Inverse(role) => types.push(role.declared_by()),
            }
        }
        Self::of(types)
    }

    /// The types that a step is meant to start from.
    pub(super) fn start_of(path: &Path) -> Self {
        match (&path.movement, path.predicates.first()) {
            (Move::Stay, Some(Predicate::Is(types))) => Self::of(types.clone()),
            (movement, _) => Self::after(&movement.reversed()),
        }
    }

    pub(super) fn types(&self) -> &[TypeId] {
        &self.0
    }

    pub(super) fn of(types: Vec<TypeId>) -> Self {
        Self(TypeId::most_general(types))
    }

    /// Keeps only the types whose objects can be a `ty`. If there is none, nothing changes.
    pub fn narrow(&mut self, ty: TypeId) {
        if self.overlaps(&[ty]) {
            *self = Self::of(self.0.iter().filter_map(|other| other.intersection(ty)).collect());
        }
    }

    /// Returns the roles that hold the attribute with this name. A reference counts as an attribute, whose value is the
    /// target's uid.
    pub fn attribute(&self, name: &str) -> Result<Vec<RoleId>> {
        let fits = |role: &RoleId| role.kind() != Kind::Child && self.overlaps(&[role.declared_by()]);
        let roles: Vec<_> = element_roles_named(name).filter(fits).collect();
        if roles.is_empty() {
            let hint = did_you_mean(name, element_roles().filter(fits).map(RoleId::name));
            return Err(Error::invalid(format_args!("there is no attribute {name} in {self}{hint}")));
        }
        Ok(roles)
    }

    /// Whether an object can be both of one of these types and of one of `types`.
    fn overlaps(&self, types: &[TypeId]) -> bool {
        types.iter().any(|&ty| self.0.iter().any(|&other| ty.intersection(other).is_some()))
    }
}

impl std::fmt::Display for ReachableTypes {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        const SHOWN: usize = 4;
        let names: Vec<_> = self.0.iter().take(SHOWN).map(|ty| ty.name()).collect();
        write!(f, "{}{}", names.join(" or "), if self.0.len() > SHOWN { " or the like" } else { "" })
    }
}

fn element_roles() -> impl Iterator<Item = RoleId> {
    RoleId::all().filter(|role| role.form() == Form::Element)
}

fn element_roles_named(name: &str) -> impl Iterator<Item = RoleId> {
    element_roles().filter(move |role| role.name().eq_ignore_ascii_case(name))
}
