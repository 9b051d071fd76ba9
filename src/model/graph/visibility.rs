//! [`Visibility`]: which objects one reader sees.
//!
//! A reader sees the objects that are allowed, except those that cannot be shown without a hidden one. A usage, for
//! example, cannot be shown without its part. The sets here are about as large as what a supplier may see, or as what
//! an administrator may not. So in neither case does the cost grow with the store.

use std::sync::Arc;

use super::closure::{self, ClosureRule};
use super::dependents::DependencyRule;
use super::{Graph, IdBitmap, IdSet, ObjectId, Objects};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::{Kind, RoleId, Step};

/// The objects that one reader sees. It is cheap to clone and can be cached, since it does not hold the snapshot.
#[derive(Clone, Default)]
pub struct Visibility {
    /// Nothing outside this set is visible. `None` stands for all objects.
    scope: Option<Arc<IdBitmap>>,
    /// The objects that are hidden although they are in `scope`.
    hidden: Arc<IdBitmap>,
    /// Like `hidden`, for a reader without extensions. It also holds the children in extension roles, and whatever
    /// cannot be shown without them.
    hidden_without_extensions: Arc<IdBitmap>,
}

impl Visibility {
    /// Shows the objects that are in `scope` and not `forbidden`, unless they cannot be shown without a hidden one.
    pub fn new(
        graph: &Graph,
        scope: Option<Arc<IdBitmap>>,
        forbidden: &IdBitmap,
        budget: &Budget,
    ) -> Result<Self> {
        let empty = Self { scope, ..Self::default() };
        let to_check = match empty.scope() {
            Some(scope) => {
                budget.spend(scope.len())?;
                let rule = HidingRule { graph, scope: Some(scope) };
                let needs_check = |&id: &ObjectId| {
                    forbidden.contains(id)
                        || is_in_extension_role(graph, id)
                        || rule.is_implied(id, &empty.hidden)
                };
                scope.iter().filter(needs_check).collect()
            }
            None => {
                let roles = RoleId::all().filter(|role| role.is_extension() && role.kind() == Kind::Child);
                let children = |role: RoleId| {
                    graph.of_type(role.declared_by()).flat_map(move |id| graph.incoming(id, role))
                };
                forbidden.iter().chain(roles.flat_map(children)).collect()
            }
        };
        empty.updated(graph, |id| forbidden.contains(id), to_check, budget)
    }

    /// Shows exactly these objects. They must include everything that they cannot be shown without.
    pub(super) fn only(objects: IdBitmap) -> Self {
        Self { scope: Some(Arc::new(objects)), ..Self::default() }
    }

    /// Returns the visibility in a later `graph`. The cost depends only on the size of the change.
    ///
    /// `moved` lists the objects that have entered or left `scope`. `to_check` must hold those that have become
    /// forbidden or allowed, those that were added or replaced, and both ends of each added or removed link.
    pub fn after_change(
        &self,
        graph: &Graph,
        (scope, moved): (Option<Arc<IdBitmap>>, &[ObjectId]),
        forbidden: &IdBitmap,
        mut to_check: IdSet,
        budget: &Budget,
    ) -> Result<Self> {
        let next = Self { scope, ..self.clone() };
        for &id in moved {
            to_check.insert(id);
            // An object that enters the scope can only reveal others, which matters only if some are hidden.
            if !next.is_in_scope(id) || !self.hidden_without_extensions.is_empty() {
                to_check.extend(HidingRule { graph, scope: next.scope() }.dependents(id));
            }
        }
        next.updated(graph, |id| forbidden.contains(id), to_check, budget)
    }

    /// Also hides `more`, and whatever cannot be shown without them.
    pub(super) fn without(&self, graph: &Graph, more: &IdSet, budget: &Budget) -> Result<Self> {
        self.clone().updated(graph, |id| self.hidden.contains(id) || more.contains(id), more.clone(), budget)
    }

    /// Brings both sets of hidden objects up to date, starting from the objects in `to_check`.
    fn updated(
        self,
        graph: &Graph,
        is_forbidden: impl Fn(ObjectId) -> bool,
        mut to_check: IdSet,
        budget: &Budget,
    ) -> Result<Self> {
        let Self { scope, mut hidden, mut hidden_without_extensions } = self;
        let rule = HidingRule { graph, scope: scope.as_deref() };
        let is_forbidden = |id| is_forbidden(id) && rule.is_in_scope(id);
        to_check.extend(closure::update(&mut hidden, &rule, is_forbidden, to_check.clone(), budget)?);
        let is_missed = |id| hidden.contains(id) || is_in_extension_role(graph, id) && rule.is_in_scope(id);
        closure::update(&mut hidden_without_extensions, &rule, is_missed, to_check, budget)?;
        Ok(Self { scope, hidden, hidden_without_extensions })
    }

    /// The set outside which nothing is visible. `None` stands for all objects.
    pub fn scope(&self) -> Option<&IdBitmap> {
        self.scope.as_deref()
    }

    #[inline]
    pub fn is_in_scope(&self, id: ObjectId) -> bool {
        self.scope().is_none_or(|scope| scope.contains(id))
    }

    #[inline]
    pub(super) fn hides(&self, id: ObjectId, extensions: bool) -> bool {
        !self.is_in_scope(id)
            || if extensions { &self.hidden } else { &self.hidden_without_extensions }.contains(id)
    }

    pub(super) fn is_unrestricted(&self) -> bool {
        self.scope.is_none() && self.hidden.is_empty()
    }

    /// The objects that are visible here and were not in `earlier`. The result may hold others too.
    pub fn newly_visible_since(&self, earlier: &Self, graph: &Graph) -> Vec<ObjectId> {
        let mut gains = Vec::from_iter(earlier.hidden.difference(&self.hidden));
        match (earlier.scope(), self.scope()) {
            (None, _) => {}
            (Some(earlier), Some(now)) => gains.extend(now.difference(earlier)),
            (Some(_), None) => gains.extend(graph.iter().map(|(id, _)| id)),
        }
        gains
    }

    /// About how much memory it holds.
    pub fn bytes(&self) -> usize {
        self.scope().map_or(0, IdBitmap::bytes) + self.hidden.bytes() + self.hidden_without_extensions.bytes()
    }
}

fn is_in_extension_role(graph: &Graph, id: ObjectId) -> bool {
    graph.owner_of(id).is_some_and(|owner| owner.role.is_extension())
}

/// The rule that hides an object if its owner, an essential target, or every member of a required list is hidden.
struct HidingRule<'a> {
    graph: &'a Graph,
    scope: Option<&'a IdBitmap>,
}

impl HidingRule<'_> {
    fn is_in_scope(&self, id: ObjectId) -> bool {
        self.graph.type_of(id).is_some() && self.scope.is_none_or(|scope| scope.contains(id))
    }
}

impl ClosureRule for HidingRule<'_> {
    fn is_implied(&self, id: ObjectId, hidden: &IdBitmap) -> bool {
        let Some(ty) = self.graph.type_of(id).filter(|_| self.is_in_scope(id)) else { return false };
        let is_missing = |id| hidden.contains(id) || self.scope.is_some_and(|scope| !scope.contains(id));
        let has_no_member = |&role: &RoleId| {
            let is_shown = |member| !hidden.contains(member);
            let has_one = match self.scope {
                Some(scope) => self.graph.follow_within(id, Step::Forward(role), scope).any(is_shown),
                None => self.graph.targets(id, role).any(is_shown),
            };
            !has_one && self.graph.target(id, role).is_some()
        };
        self.graph.prerequisites(id).any(is_missing) || ty.required_lists().iter().any(has_no_member)
    }

    fn dependents(&self, id: ObjectId) -> impl Iterator<Item = ObjectId> {
        DependencyRule::for_showing(self.graph).dependents(id).filter(|&id| self.is_in_scope(id))
    }
}
