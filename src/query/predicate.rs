//! Predicates: the filters from which the standard's six predicates and the named queries' parameters are built.

use std::ops::{Bound, RangeBounds};

use jiff::civil::Date;
use lean_string::LeanString;

use super::Move;
use super::path::{back, children_of_type, to};
use super::pattern::Pattern;
use crate::base::error::{Error, Result};
use crate::model::graph::Value;
use crate::model::graph::product::ID_OWNER;
use crate::model::names::*;
use crate::model::{RoleId, TypeId};

/// A test on one object.
#[derive(Clone, Debug)]
pub enum Predicate {
    /// A value in one of the roles matches the pattern. A text also matches if one of its translations does.
    Matches {
        roles: Vec<RoleId>,
        pattern: Pattern,
        language: Option<String>,
    },
    /// A value in one of the roles lies in the range.
    InRange {
        roles: Vec<RoleId>,
        range: ValueRange,
    },
    /// The object has one of these uids, which are sorted.
    Uids(Vec<LeanString>),
    /// The object is stored as one of these types or a subtype, even if a view without extensions shows another.
    Is(Vec<TypeId>),
    /// The view shows the object as exactly this type.
    IsExactly(TypeId),
    /// The move leads to an object that passes.
    Related(Move, Box<Predicate>),
    All(Vec<Predicate>),
    Any(Vec<Predicate>),
    Not(Box<Predicate>),
}

impl Predicate {
    pub fn matches(roles: Vec<RoleId>, value: &str, language: Option<&str>) -> Self {
        // The WSDL types a language as xs:QName, so a toolkit may give it a prefix.
        let language =
            language.and_then(|name| name.trim().rsplit(':').next()).filter(|name| !name.is_empty());
        Self::Matches { roles, pattern: Pattern::new(value), language: language.map(str::to_owned) }
    }

    pub(super) fn text(role: RoleId, value: &str) -> Self {
        Self::matches(vec![role], value, None)
    }

    /// Matches an id. With a `scope` (the id of an organization), that organization must own the id, or use it as its
    /// alias for the object.
    pub fn identifier(roles: Vec<RoleId>, value: &str, scope: Option<&str>) -> Self {
        let id = Self::matches(roles, value, None);
        let Some(scope) = scope else { return id };
        let organization = || Self::text(Organization::Id, scope);
        let in_scope = |role| Self::related(to([role]), organization());
        let assignment = Self::All(vec![
            Self::text(Person_organization_assignment::Role, ID_OWNER),
            Self::related(
                Move::Owner,
                Self::Any(vec![organization(), in_scope(Person_in_organization::Associated_organization)]),
            ),
        ]);
        let is_assigned = Self::related(back([Person_organization_assignment::Is_applied_to]), assignment);
        // The model has no id owner for organizations and effectivities. An organization owns its own id, and those of
        // the effectivities that concern it.
        let is_owned = Self::Any(vec![
            Self::related(Move::SelfAndOwners, is_assigned),
            organization(),
            in_scope(Effectivity::Concerned_organization),
        ]);
        let alias = Self::All(vec![
            Self::text(Alias_identification::Alias_id, value),
            in_scope(Alias_identification::Alias_scope),
        ]);
        Self::Any(vec![
            Self::All(vec![id, is_owned]),
            Self::related(children_of_type(Alias_identification), alias),
        ])
    }

    /// Matches a value between two bounds, which must be both numbers or both dates.
    pub fn in_range(roles: Vec<RoleId>, lower: Bound<&str>, upper: Bound<&str>) -> Result<Self> {
        let on = |kind: RangeKind| {
            Some(ValueRange { kind, bounds: (kind.parse_bound(lower)?, kind.parse_bound(upper)?) })
        };
        let range = on(RangeKind::Number).or_else(|| on(RangeKind::Date)).ok_or_else(|| {
            Error::invalid("only numbers, such as 12.5, or only dates, such as 2024-03-01, can be compared")
        })?;
        Ok(Self::InRange { roles, range })
    }

    pub fn uids<'a>(uids: impl IntoIterator<Item = &'a str, IntoIter: Clone>) -> Self {
        let given = uids.into_iter().map(str::trim).filter(|uid| !uid.is_empty());
        // Allocate once: there may be millions, and a growing `Vec` briefly takes up to three times its size.
        let mut uids = Vec::with_capacity(given.clone().count());
        uids.extend(given.map(LeanString::from));
        uids.sort_unstable();
        Self::Uids(uids)
    }

    pub fn is(ty: TypeId) -> Self {
        Self::Is(vec![ty])
    }

    pub fn related(movement: Move, predicate: Self) -> Self {
        Self::Related(movement, Box::new(predicate))
    }

    /// Matches if the move reaches any object at all.
    pub(super) fn has(movement: Move) -> Self {
        Self::related(movement, Self::All(Vec::new()))
    }

    pub fn negated(self) -> Self {
        Self::Not(Box::new(self))
    }
}

/// A range of numbers or of dates.
#[derive(Clone, Debug)]
pub struct ValueRange {
    kind: RangeKind,
    bounds: (Bound<f64>, Bound<f64>),
}

impl ValueRange {
    /// Whether the value lies in the range. Text is parsed, since the model keeps dates and many numbers as text. Text
    /// that does not parse lies in no range.
    pub fn contains(&self, value: &Value) -> bool {
        let comparable = match (value, self.kind) {
            (&Value::Number(number), RangeKind::Number) => Some(number),
            (Value::Text(text), RangeKind::Number) => RangeKind::Number.parse_value(text),
            // A time may follow the day.
            (Value::Text(text), RangeKind::Date) => {
                text.trim_start().split(['T', ' ']).next().and_then(|day| RangeKind::Date.parse_value(day))
            }
            _ => None,
        };
        comparable.is_some_and(|comparable| self.bounds.contains(&comparable))
    }
}

/// The kind of value that a range compares.
#[derive(Clone, Copy, Debug)]
enum RangeKind {
    Number,
    Date,
}

impl RangeKind {
    /// Parses a number, or turns a date into a number that sorts in the same order.
    fn parse_value(self, text: &str) -> Option<f64> {
        let text = text.trim();
        match self {
            Self::Number => text.parse().ok().filter(|number: &f64| number.is_finite()),
            Self::Date => {
                let date = Date::strptime("%Y-%m-%d", text).ok()?;
                Some(f64::from(date.year()) * 1000.0 + f64::from(date.day_of_year()))
            }
        }
    }

    fn parse_bound(self, bound: Bound<&str>) -> Option<Bound<f64>> {
        match bound {
            Bound::Included(text) => self.parse_value(text).map(Bound::Included),
            Bound::Excluded(text) => self.parse_value(text).map(Bound::Excluded),
            Bound::Unbounded => Some(Bound::Unbounded),
        }
    }
}
