//! The objects that a grant covers when it is narrowed to an assembly.
//!
//! The grant starts at the items with the assembly's id, and [propagates](super::propagation) along links within its
//! project. After a commit it is updated in two passes. First every object whose level may have fallen is removed.
//! Then the grant propagates again, to those objects and along the new links.

use std::sync::Arc;

use super::propagation::{CoverageLevel, Propagation, propagated_level, propagation_of};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::Step;
use crate::model::graph::{Edit, Graph, IdBitmap, IdSet, ObjectId, Objects};
use crate::model::names::Item;

const LEVELS: [CoverageLevel; 3] = [CoverageLevel::View, CoverageLevel::Rights, CoverageLevel::AllVersions];

/// The objects that one narrowed grant covers, each with its level. It is cheap to clone and can be cached, since it
/// does not hold the snapshot.
#[derive(Clone, Default)]
pub struct Coverage {
    /// The items at which the grant starts.
    roots: Arc<IdBitmap>,
    /// For each level, the objects that have that level or a higher one.
    by_level: [Arc<IdBitmap>; 3],
}

impl Coverage {
    pub fn at_least(&self, level: CoverageLevel) -> &Arc<IdBitmap> {
        &self.by_level[level as usize]
    }

    fn level(&self, id: ObjectId) -> Option<CoverageLevel> {
        LEVELS.into_iter().take_while(|&level| self.at_least(level).contains(id)).last()
    }

    /// Returns the coverage in `graph`, which is the result of `edits`, and the objects that have entered or left it.
    ///
    /// To compute a coverage from scratch, call this on the empty one with no edits.
    pub fn updated(
        &self,
        graph: &Graph,
        (project, assembly): (&str, &str),
        edits: impl Iterator<Item = Edit>,
        budget: &Budget,
    ) -> Result<(Self, Vec<ObjectId>)> {
        let mut walk = CoverageUpdate::new(graph, project, self.clone(), budget);
        let tops: IdBitmap =
            graph.with_text(Item::Id, assembly).filter(|&id| walk.is_in_project(id)).collect();
        let mut invalidated = Vec::from_iter(self.roots.difference(&tops));
        walk.to_recompute.extend(tops.difference(&self.roots));
        walk.coverage.roots = Arc::new(tops);

        edits.for_each(|edit| walk.note_edit(edit, &mut invalidated));
        walk.invalidate(invalidated)?;
        walk.propagate()?;

        let moved = self
            .at_least(CoverageLevel::View)
            .symmetric_difference(walk.coverage.at_least(CoverageLevel::View));
        Ok((walk.coverage, moved.collect()))
    }

    /// About how much memory it holds.
    pub fn bytes(&self) -> usize {
        self.by_level.iter().map(|set| set.bytes()).sum()
    }
}

/// One run of [`Coverage::updated`].
struct CoverageUpdate<'a> {
    graph: &'a Graph,
    project: &'a str,
    coverage: Coverage,
    /// The objects whose level has risen, and has not been propagated yet.
    raised: Vec<(ObjectId, CoverageLevel)>,
    /// The objects whose level must be computed from all their links. They wait until `raised` is empty, so that a
    /// long list is read once in each round and not once for each member.
    to_recompute: IdSet,
    budget: &'a Budget,
}

impl<'a> CoverageUpdate<'a> {
    fn new(graph: &'a Graph, project: &'a str, coverage: Coverage, budget: &'a Budget) -> Self {
        Self { graph, project, coverage, raised: Vec::new(), to_recompute: IdSet::default(), budget }
    }

    fn is_in_project(&self, id: ObjectId) -> bool {
        self.graph.projects(id).any(|project| project == self.project)
    }

    /// Adds the objects whose level may fall to `invalidated`, and those whose level may rise to `to_recompute`.
    fn note_edit(&mut self, edit: Edit, invalidated: &mut Vec<ObjectId>) {
        let (link, is_new) = match edit {
            Edit::Added(_) | Edit::ValueChanged(_) => return,
            Edit::Replaced(id) => {
                self.to_recompute.insert(id);
                return invalidated.push(id);
            }
            Edit::Linked(link) => (link, true),
            Edit::Unlinked(link) => (link, false),
        };
        for (from, step, to) in link
            .both_directions()
            .into_iter()
            .filter(|&(_, step, _)| propagation_of(step) != Propagation::Nothing)
        {
            let (carried, theirs, own) =
                (propagation_of(step), self.coverage.level(from), self.coverage.level(to));
            let (may_fall, may_rise) = match (is_new, carried) {
                (true, Propagation::Mention) => (own.is_some(), theirs.is_some()),
                (true, _) => (
                    carried == Propagation::Shared && own >= Some(CoverageLevel::Rights),
                    theirs.and_then(|level| carried.max_level_from(level)) > own,
                ),
                // The removed link may have been the only one from a hidden object to a shared one.
                (false, _) => (
                    theirs.is_some_and(|level| self.may_depend_on(to, step, level)),
                    carried == Propagation::Shared && own == Some(CoverageLevel::View),
                ),
            };
            invalidated.extend(may_fall.then_some(to));
            self.to_recompute.extend(may_rise.then_some(to));
        }
    }

    /// Whether `to` may have got its level by this step, from an object of this level.
    fn may_depend_on(&self, to: ObjectId, step: Step, level: CoverageLevel) -> bool {
        let Some(own) = self.coverage.level(to).filter(|_| !self.coverage.roots.contains(to)) else {
            return false;
        };
        // An object with `Rights` can raise itself to `AllVersions`, as a contract does that is assigned to itself.
        propagation_of(step) == Propagation::Mention
            || propagation_of(step).max_level_from(level) >= Some(own.min(CoverageLevel::Rights))
    }

    /// The level that `from` currently gives along this step.
    fn level_via(&self, from: ObjectId, step: Step) -> Option<CoverageLevel> {
        propagated_level(self.graph, from, self.coverage.level(from)?, step)
    }

    /// Removes these objects, and all that may depend on them, from the coverage. They go to `to_recompute`.
    fn invalidate(&mut self, mut invalidated: Vec<ObjectId>) -> Result<()> {
        while let Some(id) = invalidated.pop() {
            let Some(level) = self.coverage.level(id) else { continue };
            for set in &mut self.coverage.by_level[..=level as usize] {
                Arc::make_mut(set).remove(id);
            }
            self.to_recompute.insert(id);
            for step in self.graph.steps_from(id).filter(|&step| propagation_of(step) != Propagation::Nothing)
            {
                for to in self.graph.follow(id, step) {
                    self.budget.spend(1)?;
                    invalidated.extend(self.may_depend_on(to, step, level).then_some(to));
                }
            }
        }
        Ok(())
    }

    /// Raises levels until nothing changes.
    fn propagate(&mut self) -> Result<()> {
        while !self.to_recompute.is_empty() {
            for id in std::mem::take(&mut self.to_recompute).iter() {
                if let Some(level) = self.compute_level(id)? {
                    self.raise(id, level);
                }
            }
            while let Some((id, level)) = self.raised.pop() {
                self.propagate_from(id, level)?;
            }
        }
        Ok(())
    }

    fn propagate_from(&mut self, from: ObjectId, level: CoverageLevel) -> Result<()> {
        let graph = self.graph;
        for step in graph.steps_from(from) {
            let (carried, offer) = (propagation_of(step), propagated_level(graph, from, level, step));
            if offer.is_none() && carried != Propagation::Mention {
                continue;
            }
            for to in graph.follow(from, step) {
                self.budget.spend(1)?;
                match offer {
                    Some(offer) if self.coverage.at_least(offer).contains(to) => {}
                    Some(offer) if carried != Propagation::Shared => self.raise(to, offer),
                    _ => _ = self.to_recompute.insert(to),
                }
            }
        }
        Ok(())
    }

    /// The highest level that the object's links give it.
    fn compute_level(&self, id: ObjectId) -> Result<Option<CoverageLevel>> {
        if self.coverage.roots.contains(id) {
            return Ok(Some(CoverageLevel::AllVersions));
        }
        let (mut best, mut is_shared, mut is_only_ours) = (None, false, true);
        for back in self.graph.steps_from(id) {
            let step = back.reversed();
            let Some(most) = propagation_of(step).max_level_from(CoverageLevel::AllVersions) else {
                continue;
            };
            let mut covered = self.graph.follow_within(id, back, self.coverage.at_least(CoverageLevel::View));
            if propagation_of(step) != Propagation::Shared {
                self.budget.any(covered, |from| {
                    best = best.max(self.level_via(from, step));
                    Ok(best >= Some(most))
                })?;
                continue;
            }
            let is_foreign = |from| Ok(self.level_via(from, step) < Some(CoverageLevel::Rights));
            is_only_ours = is_only_ours && !self.budget.any(self.graph.follow(id, back), is_foreign)?;
            is_shared = is_shared || is_only_ours || covered.any(|from| self.level_via(from, step).is_some());
        }
        Ok(best.max(is_shared.then_some(if is_only_ours {
            CoverageLevel::Rights
        } else {
            CoverageLevel::View
        })))
    }

    /// Raises the object to the offered level, if it is in the grant's project.
    fn raise(&mut self, id: ObjectId, offer: CoverageLevel) {
        // A relationship is covered no further than what it mentions, unless it is another object's content.
        let essential = self.graph.type_of(id).map_or(&[][..], |ty| ty.essential_roles());
        let mentions =
            essential.iter().filter(|&&role| propagation_of(Step::Inverse(role)) == Propagation::Mention);
        let mentioned = mentions
            .flat_map(|&role| self.graph.targets(id, role))
            .filter(|_| offer < CoverageLevel::AllVersions);
        let level = mentioned.map(|target| self.coverage.level(target)).fold(Some(offer), Ord::min);

        let Some(level) = level.filter(|&level| !self.coverage.at_least(level).contains(id)) else { return };
        if self.is_in_project(id) {
            for set in &mut self.coverage.by_level[..=level as usize] {
                Arc::make_mut(set).insert(id);
            }
            self.raised.push((id, level));
        }
    }
}
