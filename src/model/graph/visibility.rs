//! [`Visibility`]: which objects one reader sees.
//!
//! A reader sees the objects that are allowed, except those that cannot be shown without a hidden one. A usage, for
//! example, cannot be shown without its part. The sets here are about as large as what a supplier may see, or as what
//! an administrator may not. So in neither case does the cost grow with the store.

use std::sync::Arc;

use super::closure::{self, Rule};
use super::dependents::Needs;
use super::{Graph, IdBitmap, IdSet, ObjectId, Objects};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::{Kind, RoleId, Step};

/// The objects that one reader sees. It is cheap to clone and can be cached, since it does not hold the snapshot.
#[derive(Clone, Default)]
pub struct Visibility {
    /// Nothing outside this set is visible. `None` stands for all objects.
    within: Option<Arc<IdBitmap>>,
    /// The objects that are hidden although they are in `scope`.
    hidden: Arc<IdBitmap>,
    /// Like `hidden`, for a reader without extensions. It also holds the children in extension roles, and whatever
    /// cannot be shown without them.
    hidden_from_standard: Arc<IdBitmap>,
}

impl Visibility {
    /// Shows the objects that are in `scope` and not `forbidden`, unless they cannot be shown without a hidden one.
    pub fn new(
        graph: &Graph,
        within: Option<Arc<IdBitmap>>,
        forbidden: &IdBitmap,
        budget: &Budget,
    ) -> Result<Self> {
        let empty = Self { within, ..Self::default() };
        let suspects = match empty.within() {
            Some(within) => {
                budget.spend(within.len())?;
                let rule = Unshowable { graph, within: Some(within) };
                let is_suspect = |&id: &ObjectId| {
                    forbidden.contains(id) || is_in_added_role(graph, id) || rule.follows(id, &empty.hidden)
                };
                within.iter().filter(is_suspect).collect()
            }
            None => {
                let roles = RoleId::all().filter(|role| role.is_extension() && role.kind() == Kind::Child);
                let children = |role: RoleId| {
                    graph.of_type(role.declared_by()).flat_map(move |id| graph.incoming(id, role))
                };
                forbidden.iter().chain(roles.flat_map(children)).collect()
            }
        };
        empty.updated(graph, |id| forbidden.contains(id), suspects, budget)
    }

    /// Shows exactly these objects. They must include everything that they cannot be shown without.
    pub(super) fn only(objects: IdBitmap) -> Self {
        Self { within: Some(Arc::new(objects)), ..Self::default() }
    }

    /// Returns the visibility in a later `graph`. The cost depends only on the size of the change.
    ///
    /// `moved` lists the objects that have entered or left `scope`. `to_check` must hold those that have become
    /// forbidden or allowed, those that were added or replaced, and both ends of each added or removed link.
    pub fn after_change(
        &self,
        graph: &Graph,
        (within, moved): (Option<Arc<IdBitmap>>, &[ObjectId]),
        forbidden: &IdBitmap,
        mut suspects: IdSet,
        budget: &Budget,
    ) -> Result<Self> {
        let next = Self { within, ..self.clone() };
        for &id in moved {
            suspects.insert(id);
            // An object that enters the scope can only reveal others, which matters only if some are hidden.
            if !next.is_within(id) || !self.hidden_from_standard.is_empty() {
                suspects.extend(Unshowable { graph, within: next.within() }.dependents(id));
            }
        }
        next.updated(graph, |id| forbidden.contains(id), suspects, budget)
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
        mut suspects: IdSet,
        budget: &Budget,
    ) -> Result<Self> {
        let Self { within, mut hidden, mut hidden_from_standard } = self;
        let rule = Unshowable { graph, within: within.as_deref() };
        let is_forbidden = |id| is_forbidden(id) && rule.is_within(id);
        suspects.extend(closure::update(&mut hidden, &rule, is_forbidden, suspects.clone(), budget)?);
        let is_missed = |id| hidden.contains(id) || is_in_added_role(graph, id) && rule.is_within(id);
        closure::update(&mut hidden_from_standard, &rule, is_missed, suspects, budget)?;
        Ok(Self { within, hidden, hidden_from_standard })
    }

    /// The set outside which nothing is visible. `None` stands for all objects.
    pub fn within(&self) -> Option<&IdBitmap> {
        self.within.as_deref()
    }

    #[inline]
    pub fn is_within(&self, id: ObjectId) -> bool {
        self.within().is_none_or(|within| within.contains(id))
    }

    #[inline]
    pub(super) fn hides(&self, id: ObjectId, extensions: bool) -> bool {
        !self.is_within(id) || if extensions { &self.hidden } else { &self.hidden_from_standard }.contains(id)
    }

    pub(super) fn is_whole(&self) -> bool {
        self.within.is_none() && self.hidden.is_empty()
    }

    /// The objects that are visible here and were not in `earlier`. The result may hold others too.
    pub fn gains_since(&self, earlier: &Self, graph: &Graph) -> Vec<ObjectId> {
        let mut gains = Vec::from_iter(earlier.hidden.difference(&self.hidden));
        match (earlier.within(), self.within()) {
            (None, _) => {}
            (Some(earlier), Some(now)) => gains.extend(now.difference(earlier)),
            (Some(_), None) => gains.extend(graph.iter().map(|(id, _)| id)),
        }
        gains
    }

    /// About how much memory it holds.
    pub fn bytes(&self) -> usize {
        self.within().map_or(0, IdBitmap::bytes) + self.hidden.bytes() + self.hidden_from_standard.bytes()
    }
}

fn is_in_added_role(graph: &Graph, id: ObjectId) -> bool {
    graph.owner_of(id).is_some_and(|owner| owner.role.is_extension())
}

/// The rule that hides an object if its owner, an essential target, or every member of a required list is hidden.
struct Unshowable<'a> {
    graph: &'a Graph,
    within: Option<&'a IdBitmap>,
}

impl Unshowable<'_> {
    fn is_within(&self, id: ObjectId) -> bool {
        self.graph.type_of(id).is_some() && self.within.is_none_or(|within| within.contains(id))
    }
}

impl Rule for Unshowable<'_> {
    fn follows(&self, id: ObjectId, hidden: &IdBitmap) -> bool {
        let Some(ty) = self.graph.type_of(id).filter(|_| self.is_within(id)) else { return false };
        let is_missing = |id| hidden.contains(id) || self.within.is_some_and(|within| !within.contains(id));
        let has_no_member = |&role: &RoleId| {
            let is_shown = |member| !hidden.contains(member);
            let has_one = match self.within {
                Some(within) => self.graph.follow_into(id, Step::Forward(role), within).any(is_shown),
                None => self.graph.targets(id, role).any(is_shown),
            };
            !has_one && self.graph.target(id, role).is_some()
        };
        self.graph.needed_by(id).any(is_missing) || ty.required_lists().iter().any(has_no_member)
    }

    fn dependents(&self, id: ObjectId) -> impl Iterator<Item = ObjectId> {
        Needs::to_be_shown(self.graph).dependents(id).filter(|&id| self.is_within(id))
    }
}
