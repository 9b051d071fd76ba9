//! The objects that a list of grants gives access to in one snapshot, and their update after commits.

use std::sync::Arc;

use super::coverage::Coverage;
use super::propagation::CoverageLevel;
use super::{Grant, Right};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::graph::closure::{self, ClosureRule};
use crate::model::graph::{Edit, Graph, IdBitmap, IdSet, ObjectId, Objects, Visibility};
use crate::model::names::Geometric_model;
use crate::model::{Kind, RoleId, Step};

/// What each of a list of grants reaches, and which of that stays visible after export control.
///
/// It can be cached, since it does not hold the snapshot.
#[derive(Default)]
pub struct GrantedObjects {
    /// One entry for each grant. It is `None` for a grant on a whole project.
    pub coverages: Vec<Option<Coverage>>,
    /// The objects that the grants cover, and the reference data and values that those need. `None` means all
    /// objects.
    within: Option<Arc<IdBitmap>>,
    /// What export control forbids.
    pub forbidden: Arc<IdBitmap>,
    pub visibility: Visibility,
}

/// All that [`GrantedObjects`] is computed from.
pub struct GrantInputs<'a> {
    pub graph: &'a Graph,
    pub grants: &'a [Grant],
    /// Whether the user may view the whole of every project.
    pub has_all_projects: bool,
    pub forbidden: Arc<IdBitmap>,
}

/// Reading this many edits costs about as much as working out one object anew.
const EDITS_PER_OBJECT: usize = 16;

impl GrantedObjects {
    /// Computes it from scratch. The cost is proportional to what the grants cover.
    pub fn new(inputs: GrantInputs, budget: &Budget) -> Result<Self> {
        let GrantInputs { graph, grants, .. } = inputs;
        let (coverages, _) = coverages(&inputs, &[], std::iter::empty(), budget)?;
        let mut within = None;
        if !inputs.has_all_projects {
            let mut granted = IdBitmap::default();
            for (grant, coverage) in grants.iter().zip(&coverages).filter(|(grant, _)| grant.has(Right::View))
            {
                match coverage {
                    Some(coverage) => granted.add_all(coverage.at_least(CoverageLevel::View)),
                    None => add_project(&mut granted, graph, &grant.project, budget)?,
                }
            }
            budget.spend(granted.len())?;
            let needed = granted.iter().flat_map(|id| graph.prerequisites(id));
            let missing = needed.filter(|&id| !granted.contains(id)).collect();
            let mut granted = Arc::new(granted);
            closure::update(&mut granted, &NeededReferenceData(graph), |_| false, missing, budget)?;
            within = Some(granted);
        }
        let visibility = Visibility::new(graph, within.clone(), &inputs.forbidden, budget)?;
        Ok(Self { coverages, within, forbidden: inputs.forbidden, visibility })
    }

    /// Returns the result for the same grants after some commits. The cost is proportional to the edits, or to what
    /// the grants cover if that is less.
    pub fn updated(&self, inputs: GrantInputs, commits: &[&[Edit]], budget: &Budget) -> Result<Self> {
        let count = commits.iter().map(|edits| edits.len()).sum::<usize>();
        let is_cheaper_anew =
            self.within.as_ref().is_some_and(|within| within.len() < count / EDITS_PER_OBJECT);
        if is_cheaper_anew || self.within.is_none() != inputs.has_all_projects {
            return Self::new(inputs, budget);
        }
        budget.spend(count)?;
        let (graph, edits) = (inputs.graph, commits.iter().flat_map(|edits| edits.iter().copied()));
        let (coverages, moved) = coverages(&inputs, &self.coverages, edits.clone(), budget)?;
        let is_granted = |id| {
            let mut viewing =
                inputs.grants.iter().zip(&coverages).filter(|(grant, _)| grant.has(Right::View));
            viewing.any(|(grant, coverage)| match coverage {
                Some(coverage) => coverage.at_least(CoverageLevel::View).contains(id),
                None => graph.projects(id).any(|project| project == grant.project),
            })
        };

        let mut to_recheck: IdSet = moved.into_iter().collect();
        for edit in edits {
            match edit {
                Edit::Added(id) if self.within.is_none() || is_granted(id) => _ = to_recheck.insert(id),
                Edit::Replaced(id) => _ = to_recheck.insert(id),
                // A list looks the same when it gains or loses a hidden member.
                Edit::Linked(link) | Edit::Unlinked(link)
                    if self.visibility.is_in_scope(link.holder)
                        && (is_needed(link.role) || self.visibility.is_in_scope(link.target)) =>
                {
                    to_recheck.extend([link.holder, link.target]);
                }
                _ => {}
            }
        }

        let (mut within, mut moved) = (self.within.clone(), Vec::new());
        if let Some(within) = &mut within {
            moved =
                closure::update(within, &NeededReferenceData(graph), is_granted, to_recheck.clone(), budget)?;
        }
        to_recheck.extend(inputs.forbidden.symmetric_difference(&self.forbidden));
        let visibility = self.visibility.after_change(
            graph,
            (within.clone(), &moved),
            &inputs.forbidden,
            to_recheck,
            budget,
        )?;
        Ok(Self { coverages, within, forbidden: inputs.forbidden, visibility })
    }

    /// Whether the user may view the whole of every project.
    pub fn has_all_projects(&self) -> bool {
        self.within.is_none()
    }

    /// About how much memory it holds.
    pub fn bytes(&self) -> usize {
        let coverages = self.coverages.iter().flatten().map(Coverage::bytes);
        coverages.sum::<usize>() + self.forbidden.bytes() + self.visibility.bytes()
    }
}

/// The coverage of each narrowed grant, and the objects that have entered or left any.
fn coverages(
    inputs: &GrantInputs,
    earlier: &[Option<Coverage>],
    edits: impl Iterator<Item = Edit> + Clone,
    budget: &Budget,
) -> Result<(Vec<Option<Coverage>>, Vec<ObjectId>)> {
    let (mut coverages, mut all_moved) = (Vec::new(), Vec::new());
    for (index, grant) in inputs.grants.iter().enumerate() {
        let Some(assembly) = &grant.assembly else {
            coverages.push(None);
            continue;
        };
        let earlier = earlier.get(index).cloned().flatten().unwrap_or_default();
        let (coverage, moved) =
            earlier.updated(inputs.graph, (&grant.project, assembly), edits.clone(), budget)?;
        coverages.push(Some(coverage));
        all_moved.extend(moved);
    }
    Ok((coverages, all_moved))
}

fn add_project(set: &mut IdBitmap, graph: &Graph, project: &str, budget: &Budget) -> Result<()> {
    for (source, _) in graph.sources().filter(|(_, source)| source.project == project) {
        for id in graph.claimed_by(source) {
            budget.spend(1)?;
            set.insert(id);
        }
    }
    Ok(())
}

/// The rule that a granted object brings along the reference data and values without which it cannot be shown.
///
/// A part that two projects share has one context, for instance, and only one of them may have stated it.
struct NeededReferenceData<'a>(&'a Graph);

impl ClosureRule for NeededReferenceData<'_> {
    fn is_implied(&self, id: ObjectId, within: &IdBitmap) -> bool {
        let root = self.0.owner_chain(id).last().and_then(|root| self.0.type_of(root));
        let is_word_or_value =
            root.is_some_and(|ty| ty.is_reference_data() || ty.is_anonymous() && !ty.is_a(Geometric_model));
        let leads_to_who_needs_it = |step: &Step| match *step {
            Step::Forward(role) => role.kind() == Kind::Child,
            Step::Inverse(role) => role.is_essential(),
        };
        let mut steps = self.0.steps_from(id).filter(leads_to_who_needs_it);
        is_word_or_value && steps.any(|step| self.0.follow_within(id, step, within).next().is_some())
    }

    fn dependents(&self, id: ObjectId) -> impl Iterator<Item = ObjectId> {
        self.0.prerequisites(id)
    }
}

/// Whether a link leads to the owner, or to a target that is essential.
fn is_needed(role: RoleId) -> bool {
    role.kind() == Kind::Child || role.is_essential()
}
