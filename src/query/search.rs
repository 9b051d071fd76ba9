//! One query, level by level, without those that follow it.

use super::close::Closed;
use super::engine::Engine;
use super::{Query, Selector};
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::{CompactSet, ObjectId, View};
use crate::model::TypeId;

/// A named query starts from this many objects at a time. So its lists stay short, and in the processor's cache.
const BATCH: usize = if cfg!(test) { 8 } else { 2048 };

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
                let engine = if start.is_some_and(|start| start.len() > BATCH) || self.levels > 1 {
                    Engine::new(view, budget).in_batches()
                } else {
                    Engine::new(view, budget)
                };
                self.by_levels(start, self.levels, |start, level| {
                    let mut rest = start.map(CompactSet::iter);
                    loop {
                        let batch = rest.as_mut().map(|rest| {
                            let mut batch = Vec::with_capacity(start.map_or(0, CompactSet::len).min(BATCH));
                            batch.extend(rest.take(BATCH));
                            batch
                        });
                        let mut selected = Vec::new();
                        engine.walk(&definition.paths, batch.as_deref(), arguments, &mut selected)?;
                        level.add(view, selected, budget)?;
                        if batch.is_none_or(|batch| batch.len() < BATCH) {
                            return Ok(());
                        }
                    }
                })
            }
            // An answer goes through its levels itself.
            Selector::Answer(answer, types) => self.by_levels(start, 1, |start, level| {
                let selected = answer.select(view, types, list(start).as_deref(), self.levels, budget)?;
                level.add(view, selected.iter().collect(), budget)
            }),
            Selector::Location(path) => self.by_levels(start, self.levels, |start, level| {
                let (paths, mut selected) = (std::slice::from_ref(path), Vec::new());
                Engine::new(view, budget).walk(paths, list(start).as_deref(), &[], &mut selected)?;
                level.add(view, selected, budget)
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

    fn starts_in_selected(&self) -> bool {
        match self.selector {
            Selector::Named(definition, _) => definition.is_extension,
            Selector::Answer(..) => true,
            Selector::Location(_) | Selector::XPath(_) => false,
        }
    }
}

impl Level<'_> {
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
