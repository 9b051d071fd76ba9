//! The objects that a grant covers when it is narrowed to an assembly.
//!
//! The grant starts at the items with the assembly's id, and [propagates](super::propagation) along links within its
//! project. After a commit it is updated in two passes. First every object whose level may have fallen is removed.
//! Then the grant propagates again, to those objects and along the new links.

use std::sync::Arc;

use super::carrying::{Carries, Level, carries, passed_on};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::Step;
use crate::model::graph::{Edit, Graph, IdBitmap, IdSet, ObjectId, Objects};
use crate::model::names::Item;

const LEVELS: [Level; 3] = [Level::View, Level::Rights, Level::Whole];

/// The objects that one narrowed grant covers, each with its level. It is cheap to clone and can be cached, since it
/// does not hold the snapshot.
#[derive(Clone, Default)]
pub struct Coverage {
    /// The items at which the grant starts.
    tops: Arc<IdBitmap>,
    /// For each level, the objects that have that level or a higher one.
    by_level: [Arc<IdBitmap>; 3],
}

impl Coverage {
    pub fn at_least(&self, level: Level) -> &Arc<IdBitmap> {
        &self.by_level[level as usize]
    }

    fn level(&self, id: ObjectId) -> Option<Level> {
        LEVELS.into_iter().take_while(|&level| self.at_least(level).contains(id)).last()
    }

    /// Returns the coverage in `graph`, which is the result of `edits`, and the objects that have entered or left it.
    ///
    /// To compute a coverage from scratch, call this on the empty one with no edits.
    pub fn after(
        &self,
        graph: &Graph,
        (project, assembly): (&str, &str),
        edits: impl Iterator<Item = Edit>,
        budget: &Budget,
    ) -> Result<(Self, Vec<ObjectId>)> {
        let mut walk = Walk::new(graph, project, self.clone(), budget);
        let tops: IdBitmap =
            graph.with_text(Item::Id, assembly).filter(|&id| walk.is_in_project(id)).collect();
        let mut doubted = Vec::from_iter(self.tops.difference(&tops));
        walk.undecided.extend(tops.difference(&self.tops));
        walk.coverage.tops = Arc::new(tops);

        edits.for_each(|edit| walk.note(edit, &mut doubted));
        walk.take_out(doubted)?;
        walk.spread()?;

        let moved = self.at_least(Level::View).symmetric_difference(walk.coverage.at_least(Level::View));
        Ok((walk.coverage, moved.collect()))
    }

    /// About how much memory it holds.
    pub fn bytes(&self) -> usize {
        self.by_level.iter().map(|set| set.bytes()).sum()
    }
}

/// One run of [`Coverage::updated`].
struct Walk<'a> {
    graph: &'a Graph,
    project: &'a str,
    coverage: Coverage,
    /// The objects whose level has risen, and has not been propagated yet.
    risen: Vec<(ObjectId, Level)>,
    /// The objects whose level must be computed from all their links. They wait until `raised` is empty, so that a
    /// long list is read once in each round and not once for each member.
    undecided: IdSet,
    budget: &'a Budget,
}

impl<'a> Walk<'a> {
    fn new(graph: &'a Graph, project: &'a str, coverage: Coverage, budget: &'a Budget) -> Self {
        Self { graph, project, coverage, risen: Vec::new(), undecided: IdSet::default(), budget }
    }

    fn is_in_project(&self, id: ObjectId) -> bool {
        self.graph.projects(id).any(|project| project == self.project)
    }

    /// Adds the objects whose level may fall to `invalidated`, and those whose level may rise to `to_recompute`.
    fn note(&mut self, edit: Edit, doubted: &mut Vec<ObjectId>) {
        let (link, is_new) = match edit {
            Edit::Added(_) | Edit::Changed(_) => return,
            Edit::Replaced(id) => {
                self.undecided.insert(id);
                return doubted.push(id);
            }
            Edit::Linked(link) => (link, true),
            Edit::Unlinked(link) => (link, false),
        };
        for (from, step, to) in
            link.ways().into_iter().filter(|&(_, step, _)| carries(step) != Carries::Nothing)
        {
            let (carried, theirs, own) = (carries(step), self.coverage.level(from), self.coverage.level(to));
            let (may_fall, may_rise) = match (is_new, carried) {
                (true, Carries::Mention) => (own.is_some(), theirs.is_some()),
                (true, _) => (
                    carried == Carries::Shared && own >= Some(Level::Rights),
                    theirs.and_then(|level| carried.at_most(level)) > own,
                ),
                // The removed link may have been the only one from a hidden object to a shared one.
                (false, _) => (
                    theirs.is_some_and(|level| self.may_rest_on(to, step, level)),
                    carried == Carries::Shared && own == Some(Level::View),
                ),
            };
            doubted.extend(may_fall.then_some(to));
            self.undecided.extend(may_rise.then_some(to));
        }
    }

    /// Whether `to` may have got its level by this step, from an object of this level.
    fn may_rest_on(&self, to: ObjectId, step: Step, level: Level) -> bool {
        let Some(own) = self.coverage.level(to).filter(|_| !self.coverage.tops.contains(to)) else {
            return false;
        };
        // An object with `Rights` can raise itself to `AllVersions`, as a contract does that is assigned to itself.
        carries(step) == Carries::Mention || carries(step).at_most(level) >= Some(own.min(Level::Rights))
    }

    /// The level that `from` currently gives along this step.
    fn offer(&self, from: ObjectId, step: Step) -> Option<Level> {
        passed_on(self.graph, from, self.coverage.level(from)?, step)
    }

    /// Removes these objects, and all that may depend on them, from the coverage. They go to `to_recompute`.
    fn take_out(&mut self, mut doubted: Vec<ObjectId>) -> Result<()> {
        while let Some(id) = doubted.pop() {
            let Some(level) = self.coverage.level(id) else { continue };
            for set in &mut self.coverage.by_level[..=level as usize] {
                Arc::make_mut(set).remove(id);
            }
            self.undecided.insert(id);
            for step in self.graph.steps_from(id).filter(|&step| carries(step) != Carries::Nothing) {
                for to in self.graph.follow(id, step) {
                    self.budget.spend(1)?;
                    doubted.extend(self.may_rest_on(to, step, level).then_some(to));
                }
            }
        }
        Ok(())
    }

    /// Raises levels until nothing changes.
    fn spread(&mut self) -> Result<()> {
        while !self.undecided.is_empty() {
            for id in std::mem::take(&mut self.undecided).iter() {
                if let Some(level) = self.deserved(id)? {
                    self.raise(id, level);
                }
            }
            while let Some((id, level)) = self.risen.pop() {
                self.pass_on(id, level)?;
            }
        }
        Ok(())
    }

    fn pass_on(&mut self, from: ObjectId, level: Level) -> Result<()> {
        let graph = self.graph;
        for step in graph.steps_from(from) {
            let (carried, offer) = (carries(step), passed_on(graph, from, level, step));
            if offer.is_none() && carried != Carries::Mention {
                continue;
            }
            for to in graph.follow(from, step) {
                self.budget.spend(1)?;
                match offer {
                    Some(offer) if self.coverage.at_least(offer).contains(to) => {}
                    Some(offer) if carried != Carries::Shared => self.raise(to, offer),
                    _ => _ = self.undecided.insert(to),
                }
            }
        }
        Ok(())
    }

    /// The highest level that the object's links give it.
    fn deserved(&self, id: ObjectId) -> Result<Option<Level>> {
        if self.coverage.tops.contains(id) {
            return Ok(Some(Level::Whole));
        }
        let (mut best, mut is_shared, mut is_only_ours) = (None, false, true);
        for back in self.graph.steps_from(id) {
            let step = back.reversed();
            let Some(most) = carries(step).at_most(Level::Whole) else { continue };
            let mut covered = self.graph.follow_into(id, back, self.coverage.at_least(Level::View));
            if carries(step) != Carries::Shared {
                self.budget.any(covered, |from| {
                    best = best.max(self.offer(from, step));
                    Ok(best >= Some(most))
                })?;
                continue;
            }
            let is_foreign = |from| Ok(self.offer(from, step) < Some(Level::Rights));
            is_only_ours = is_only_ours && !self.budget.any(self.graph.follow(id, back), is_foreign)?;
            is_shared = is_shared || is_only_ours || covered.any(|from| self.offer(from, step).is_some());
        }
        Ok(best.max(is_shared.then_some(if is_only_ours { Level::Rights } else { Level::View })))
    }

    /// Raises the object to the offered level, if it is in the grant's project.
    fn raise(&mut self, id: ObjectId, offer: Level) {
        // A relationship is covered no further than what it mentions, unless it is another object's content.
        let essential = self.graph.type_of(id).map_or(&[][..], |ty| ty.essential_roles());
        let mentions = essential.iter().filter(|&&role| carries(Step::Inverse(role)) == Carries::Mention);
        let mentioned =
            mentions.flat_map(|&role| self.graph.targets(id, role)).filter(|_| offer < Level::Whole);
        let level = mentioned.map(|target| self.coverage.level(target)).fold(Some(offer), Ord::min);

        let Some(level) = level.filter(|&level| !self.coverage.at_least(level).contains(id)) else { return };
        if self.is_in_project(id) {
            for set in &mut self.coverage.by_level[..=level as usize] {
                Arc::make_mut(set).insert(id);
            }
            self.risen.push((id, level));
        }
    }
}
