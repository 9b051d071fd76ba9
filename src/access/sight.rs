//! From the objects that are granted to those that are hidden, and from one snapshot's to the next one's.

use std::sync::Arc;

use crate::budget::Budget;
use crate::error::Result;
use crate::graph::closure::{self, Rule};
use crate::graph::{Graph, Hidden, IdBits, IdSet, ObjectId, Objects};
use crate::model::names::Geometric_model;
use crate::model::{Kind, RoleId};

/// It holds no graph, so keeping it keeps no snapshot alive.
#[derive(Clone)]
pub struct Sight {
    /// What is granted, and what that borrows. `None` if all is granted.
    inside: Option<Arc<IdBits>>,
    controlled: Arc<IdSet>,
    pub hidden: Hidden,
}

/// What a sight is made from.
pub struct Grounds<'a> {
    pub graph: &'a Graph,
    /// `None` if all is granted.
    pub is_granted: Option<&'a dyn Fn(ObjectId) -> bool>,
    /// What export control forbids.
    pub controlled: IdSet,
}

impl Sight {
    /// `suspects` holds what commits have touched since the `earlier` sight, and what else is granted otherwise.
    pub fn of(grounds: Grounds, earlier: Option<&Self>, suspects: IdSet, budget: &Budget) -> Result<Self> {
        match earlier.filter(|earlier| earlier.inside.is_some() == grounds.is_granted.is_some()) {
            Some(earlier) => Ok(earlier.mended(grounds, suspects)),
            None => budget
                .spend(grounds.is_granted.map_or(0, |_| grounds.graph.len()))
                .map(|()| Self::new(grounds)),
        }
    }

    fn new(Grounds { graph, is_granted, controlled }: Grounds) -> Self {
        let all = || graph.iter().map(|(id, _)| id);
        let inside = is_granted.map(|is_granted| {
            let (granted, rule): (IdBits, _) =
                (all().filter(|&id| is_granted(id)).collect(), Borrowing(graph));
            let lenders = IdBits::members(&granted).flat_map(|id| rule.dependents(id));
            let doubted = lenders.filter(|&id| !granted.contains(id)).collect();
            let mut inside = Arc::new(granted);
            closure::mend(&mut inside, &rule, is_granted, doubted);
            inside
        });
        let outside = inside.iter().flat_map(|inside| all().filter(|&id| !inside.contains(id)));
        let hidden = Hidden::new(graph, &outside.chain(controlled.iter()).collect());
        Self { inside, controlled: Arc::new(controlled), hidden }
    }

    fn mended(&self, Grounds { graph, is_granted, controlled }: Grounds, mut suspects: IdSet) -> Self {
        let (mut inside, rule) = (self.inside.clone(), Borrowing(graph));
        if let Some((inside, is_granted)) = inside.as_mut().zip(is_granted) {
            let lenders =
                suspects.iter().filter(|&id| inside.contains(id)).flat_map(|id| rule.dependents(id));
            let doubted = suspects.iter().chain(lenders.filter(|&id| !inside.contains(id))).collect();
            suspects.extend(closure::mend(inside, &rule, is_granted, doubted));
        }
        suspects.extend(controlled.symmetric_difference(&self.controlled));
        let is_outside = |id| inside.as_ref().is_some_and(|inside| !inside.contains(id));
        let is_forbidden = |id| graph.get(id).is_some() && (is_outside(id) || controlled.contains(id));
        let hidden = self.hidden.mended(graph, is_forbidden, suspects);
        Self { inside, controlled: Arc::new(controlled), hidden }
    }
}

/// A granted object brings the words and values without which it could not be shown.
///
/// A part that two projects share has one context, for instance, and only one of them may have stated it.
struct Borrowing<'a>(&'a Graph);

impl Rule for Borrowing<'_> {
    fn follows(&self, id: ObjectId, is_inside: impl Fn(ObjectId) -> bool) -> bool {
        let root = self.0.lineage(id).last().and_then(|root| self.0.type_of(root));
        let is_inert =
            root.is_some_and(|ty| ty.is_vocabulary() || ty.is_anonymous() && !ty.is_a(Geometric_model));
        is_inert && self.0.links_to(id).any(|(role, holder)| is_needed(role) && is_inside(holder))
    }

    fn dependents(&self, id: ObjectId) -> impl Iterator<Item = ObjectId> {
        let links = self.0.get(id).into_iter().flat_map(|object| object.links());
        links.filter(|&(_, role)| is_needed(role)).map(|(target, _)| target)
    }
}

/// Whether a link leads to the owner, or to a target that is essential.
fn is_needed(role: RoleId) -> bool {
    role.kind() == Kind::Child || role.is_essential()
}
