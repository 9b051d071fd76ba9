//! One query, level by level, without those that follow it.

use std::sync::{LazyLock, Mutex};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::close::Closed;
use super::engine::Engine;
use super::{Path, Predicate, Query, Selector};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::threads::lock;
use crate::model::TypeId;
use crate::model::graph::{CompactSet, ObjectId, View};

/// A named query starts from this many objects at a time. So its lists stay short, and in the processor's cache.
const BATCH: usize = if cfg!(test) { 8 } else { 2048 };

/// From this many start objects on, two threads share a level. Tests take both ways.
const SHARED: usize = if cfg!(test) { 16 } else { 512 };

/// Two threads take at least this many batches between them, so that neither is left waiting long.
const SHARES: usize = 8;

/// The threads that help with large queries. In rayon's global pool, a query would wait behind a long import.
static HELPERS: LazyLock<Option<ThreadPool>> = LazyLock::new(|| ThreadPoolBuilder::new().build().ok());

#[derive(Default)]
pub struct Found {
    /// Empty unless a query starts from it.
    selected: CompactSet,
    /// What is selected, and all that it cannot be shown without.
    pub needed: Closed,
}

/// One level of a search.
struct Level<'a> {
    query: &'a Query,
    found: &'a mut Found,
    /// Where the first level has started, and where the next one starts. `None` for the last one.
    next: Option<(&'a CompactSet, &'a mut CompactSet)>,
}

impl Query {
    /// With no query `before` it, it starts from all objects.
    pub(super) fn find(&self, view: &mut View, before: Option<&Found>, budget: &Budget) -> Result<Found> {
        let start = before
            .map(|found| if self.starts_in_selected() { &found.selected } else { &found.needed.objects });
        let list = |start: Option<&CompactSet>| start.map(|start| Vec::from_iter(start.iter()));
        match &self.selector {
            Selector::Named(definition, arguments) => {
                let engine = if start.is_some_and(|start| start.len() >= SHARED) || self.levels > 1 {
                    Engine::new(view, budget).in_batches()
                } else {
                    Engine::new(view, budget)
                };
                self.by_levels(start, self.levels, |start, level| match start {
                    Some(start) => level.walk_from(start, &engine, &definition.paths, arguments),
                    None => level.walk(None, &engine, &definition.paths, arguments),
                })
            }
            // An answer goes through its levels itself.
            Selector::Answer(answer, types) => self.by_levels(start, 1, |start, level| {
                let selected = answer.select(view, types, list(start).as_deref(), self.levels, budget)?;
                level.add(view, selected.iter().collect(), budget)
            }),
            Selector::Location(path) => self.by_levels(start, self.levels, |start, level| {
                level.walk(
                    list(start).as_deref(),
                    &Engine::new(view, budget),
                    std::slice::from_ref(path),
                    &[],
                )
            }),
            Selector::XPath(expression) => self.by_levels(start, self.levels, |start, level| {
                let start = start.map(|start| start.iter().collect());
                level.add(view, expression.select(view, start.as_ref(), budget)?.iter().collect(), budget)
            }),
        }
    }

    /// PLM Services 3.7.6: each level starts where a next query would.
    fn by_levels(
        &self,
        first: Option<&CompactSet>,
        levels: usize,
        mut search: impl FnMut(Option<&CompactSet>, &mut Level) -> Result<()>,
    ) -> Result<Found> {
        let (mut found, mut later) = (Found::default(), None);
        for remaining in (0..levels).rev() {
            let mut fresh = CompactSet::default();
            let next = first.filter(|_| remaining > 0).map(|first| (first, &mut fresh));
            search(later.as_ref().or(first), &mut Level { query: self, found: &mut found, next })?;
            if fresh.is_empty() {
                break;
            }
            later = Some(fresh);
        }
        Ok(found)
    }

    /// Whether it may find something from an object of this type.
    #[inline]
    fn can_start_at(&self, ty: TypeId) -> bool {
        if let Selector::Named(definition, _) = self.selector { definition.can_start_at(ty) } else { true }
    }

    /// Whether it makes no difference in which order this query finds its objects. An answer that follows
    /// numbers what it computes in that order.
    fn ignores_order(&self) -> bool {
        self.next.iter().all(|next| matches!(next.selector, Selector::Named(..)) && next.ignores_order())
    }

    fn starts_in_selected(&self) -> bool {
        match self.selector {
            Selector::Named(definition, _) => definition.is_extension,
            Selector::Answer(..) => true,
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

    fn walk_from(
        &mut self,
        start: &CompactSet,
        engine: &Engine,
        paths: &[Path],
        arguments: &[Predicate],
    ) -> Result<()> {
        let is_shared = start.len() >= SHARED && self.query.ignores_order();
        let helper = is_shared.then(|| engine.budget.for_helper()).flatten();
        let size = if helper.is_some() { (start.len() / SHARES).min(BATCH) } else { BATCH };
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

        // The helper starts from what earlier levels have found, so that it gives only new objects to the next.
        let (query, first) = (self.query, self.next.as_ref().map(|&(first, _)| first));
        let mut found = Found { selected: self.found.selected.clone(), needed: self.found.needed.branch() };
        let help = || {
            let (mut fresh, budget) = (CompactSet::default(), budget);
            let mut level = Level { query, found: &mut found, next: first.map(|first| (first, &mut fresh)) };
            walk_rest(&mut level, &Engine::new(view, &budget).in_batches()).map(|()| (fresh, budget))
        };
        let mut helped = None;
        helpers.in_place_scope(|scope| {
            scope.spawn(|_| helped = Some(help()));
            walk_rest(self, engine)
        })?;
        let (more, budget) = helped.expect("a scope waits for what it has spawned")?;
        engine.budget.settle(budget)?;
        self.found.needed.absorb(found.needed);
        self.found.selected.absorb(found.selected);
        if let Some((_, fresh)) = &mut self.next {
            fresh.absorb(more);
        }
        Ok(())
    }

    fn add(&mut self, view: &View, mut selected: Vec<ObjectId>, budget: &Budget) -> Result<()> {
        let Self { query, found, next } = self;
        let mut start_next_at = |id| {
            if let Some((first, fresh)) = next
                && !first.contains(id)
            {
                fresh.insert(id);
            }
        };
        let starts_in_selected = query.starts_in_selected();
        if starts_in_selected || query.next.iter().any(Query::starts_in_selected) {
            selected.retain(|&id| found.selected.insert(id));
        }
        if starts_in_selected {
            selected.iter().copied().for_each(&mut start_next_at);
        }
        found.needed.add(view, selected, budget, |id, ty| {
            if !starts_in_selected && query.can_start_at(ty) {
                start_next_at(id);
            }
        })
    }
}
