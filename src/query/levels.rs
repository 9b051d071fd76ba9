//! The evaluation of one query, without its next queries, over the levels of `Maximum_recursion_number`.
//!
//! A named query takes a large level in batches, which two threads may share.

use std::sync::{LazyLock, Mutex};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::completion::ReplyObjects;
use super::engine::Engine;
use super::{Path, Predicate, Query, Selector};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::threads::lock;
use crate::model::TypeId;
use crate::model::graph::{CompactSet, ObjectId, View};

/// How many start objects a named query takes at a time, so that its lists fit in the processor's cache.
const BATCH_SIZE: usize = if cfg!(test) { 8 } else { 2048 };

/// From this many start objects on, two threads share a level. It is small in tests, so that they run both cases.
const PARALLEL_THRESHOLD: usize = if cfg!(test) { 16 } else { 512 };

/// A level that two threads share is split into at least this many batches, so that neither waits long.
const MIN_PARALLEL_BATCHES: usize = 8;

/// The threads that help with large queries, which would otherwise take 20% longer.
///
/// In rayon's global pool, a query would wait behind a long import.
static HELPERS: LazyLock<Option<ThreadPool>> = LazyLock::new(|| ThreadPoolBuilder::new().build().ok());

/// The objects that one query has found, over all its levels.
#[derive(Default)]
pub struct FoundObjects {
    /// The selected objects alone. Filled only if this query or a next one starts from just these.
    selected: CompactSet,
    /// The selected objects with all that they require (rule 1).
    pub with_required: ReplyObjects,
}

/// One level of recursion while it runs. It records results, and the start objects of the next level.
struct Level<'a> {
    query: &'a Query,
    found: &'a mut FoundObjects,
    /// The start objects of the first level, and those collected for the next. `None` on the last level.
    next: Option<(&'a CompactSet, &'a mut CompactSet)>,
}

impl Query {
    /// Runs this query alone. It starts from the result of the query `before` it, or else from all objects.
    pub(super) fn find(
        &self,
        view: &mut View,
        before: Option<&FoundObjects>,
        budget: &Budget,
    ) -> Result<FoundObjects> {
        let start = before.map(|found| {
            if self.starts_from_selected_only() { &found.selected } else { &found.with_required.objects }
        });
        let list = |start: Option<&CompactSet>| start.map(|start| Vec::from_iter(start.iter()));
        match &self.selector {
            Selector::Named(definition, arguments) => {
                let engine =
                    if start.is_some_and(|start| start.len() >= PARALLEL_THRESHOLD) || self.levels > 1 {
                        Engine::new(view, budget).in_batches()
                    } else {
                        Engine::new(view, budget)
                    };
                self.search_levels(start, self.levels, |start, level| match start {
                    Some(start) => level.walk_in_batches(start, &engine, &definition.paths, arguments),
                    None => level.walk(None, &engine, &definition.paths, arguments),
                })
            }
            // An algorithm handles its levels itself.
            Selector::Algorithm(answer, types) => self.search_levels(start, 1, |start, level| {
                let selected = answer.select(view, types, list(start).as_deref(), self.levels, budget)?;
                level.add(view, selected.iter().collect(), budget)
            }),
            Selector::Location(path) => self.search_levels(start, self.levels, |start, level| {
                level.walk(
                    list(start).as_deref(),
                    &Engine::new(view, budget),
                    std::slice::from_ref(path),
                    &[],
                )
            }),
            Selector::XPath(expression) => self.search_levels(start, self.levels, |start, level| {
                let start = start.map(|start| start.iter().collect());
                level.add(view, expression.select(view, start.as_ref(), budget)?.iter().collect(), budget)
            }),
        }
    }

    /// Calls `search` for each level, until one finds no new start objects. Each level starts where a next query would
    /// (PLM Services 3.7.6).
    fn search_levels(
        &self,
        first: Option<&CompactSet>,
        levels: usize,
        mut search: impl FnMut(Option<&CompactSet>, &mut Level) -> Result<()>,
    ) -> Result<FoundObjects> {
        let (mut found, mut later) = (FoundObjects::default(), None);
        for remaining in (0..levels).rev() {
            let mut next_starts = CompactSet::default();
            let next = first.filter(|_| remaining > 0).map(|first| (first, &mut next_starts));
            search(later.as_ref().or(first), &mut Level { query: self, found: &mut found, next })?;
            if next_starts.is_empty() {
                break;
            }
            later = Some(next_starts);
        }
        Ok(found)
    }

    /// Whether it may find something from an object of this type.
    #[inline]
    fn can_start_at(&self, ty: TypeId) -> bool {
        if let Selector::Named(definition, _) = self.selector { definition.can_start_at(ty) } else { true }
    }

    /// Whether only named queries made of paths follow, so that the order in which this one finds its objects cannot
    /// matter. An algorithm that follows numbers the objects that it computes in that order.
    fn ignores_order(&self) -> bool {
        self.next.iter().all(|next| matches!(next.selector, Selector::Named(..)) && next.ignores_order())
    }

    /// Whether the query starts only from what was selected before, and not from what that requires too (rule 3).
    fn starts_from_selected_only(&self) -> bool {
        match self.selector {
            Selector::Named(definition, _) => definition.is_extension,
            Selector::Algorithm(..) => true,
            Selector::Location(_) | Selector::XPath(_) => false,
        }
    }
}

impl Level<'_> {
    fn walk(
        &mut self,
        start: Option<&[ObjectId]>,
        engine: &Engine,
        paths: &[Path],
        arguments: &[Predicate],
    ) -> Result<()> {
        let mut selected = Vec::new();
        engine.walk(paths, start, arguments, &mut selected)?;
        self.add(engine.view, selected, engine.budget)
    }

    /// Walks the paths from `start` in batches. A second thread helps with a large level, if order does not matter.
    fn walk_in_batches(
        &mut self,
        start: &CompactSet,
        engine: &Engine,
        paths: &[Path],
        arguments: &[Predicate],
    ) -> Result<()> {
        let is_parallel = start.len() >= PARALLEL_THRESHOLD && self.query.ignores_order();
        let helper = is_parallel.then(|| engine.budget.for_helper()).flatten();
        let size =
            if helper.is_some() { (start.len() / MIN_PARALLEL_BATCHES).min(BATCH_SIZE) } else { BATCH_SIZE };
        let rest = Mutex::new(start.iter());
        let walk_rest = |level: &mut Level, engine: &Engine| loop {
            let mut batch = Vec::with_capacity(size.min(start.len()));
            batch.extend(lock(&rest).by_ref().take(size));
            level.walk(Some(&batch), engine, paths, arguments)?;
            if batch.len() < size {
                return Ok(());
            }
        };
        let Some((budget, helpers)) = helper.and_then(|budget| Some((budget, HELPERS.as_ref()?))) else {
            return walk_rest(self, engine);
        };
        let view = engine.view;

        // The helper thread gets a copy of the results so far, so that it passes only new objects to the next level.
        let (query, first) = (self.query, self.next.as_ref().map(|&(first, _)| first));
        let mut found = FoundObjects {
            selected: self.found.selected.clone(),
            with_required: self.found.with_required.fork(),
        };
        let help = || {
            let (mut next_starts, budget) = (CompactSet::default(), budget);
            let mut level =
                Level { query, found: &mut found, next: first.map(|first| (first, &mut next_starts)) };
            walk_rest(&mut level, &Engine::new(view, &budget).in_batches()).map(|()| (next_starts, budget))
        };
        let mut helped = None;
        helpers.in_place_scope(|scope| {
            scope.spawn(|_| helped = Some(help()));
            walk_rest(self, engine)
        })?;
        let (more, budget) = helped.expect("a scope waits for what it has spawned")?;
        engine.budget.spend_helper_steps(budget)?;
        self.found.with_required.merge(found.with_required);
        self.found.selected.merge(found.selected);
        if let Some((_, next_starts)) = &mut self.next {
            next_starts.merge(more);
        }
        Ok(())
    }

    /// Records the selected objects and what they require, and notes the new ones as starts of the next level.
    fn add(&mut self, view: &View, mut selected: Vec<ObjectId>, budget: &Budget) -> Result<()> {
        let Self { query, found, next } = self;
        let mut start_next_at = |id| {
            if let Some((first, next_starts)) = next
                && !first.contains(id)
            {
                next_starts.insert(id);
            }
        };
        let starts_from_selected_only = query.starts_from_selected_only();
        if starts_from_selected_only || query.next.iter().any(Query::starts_from_selected_only) {
            selected.retain(|&id| found.selected.insert(id));
        }
        if starts_from_selected_only {
            selected.iter().copied().for_each(&mut start_next_at);
        }
        found.with_required.add(view, selected, budget, |id, ty| {
            if !starts_from_selected_only && query.can_start_at(ty) {
                start_next_at(id);
            }
        })
    }
}
