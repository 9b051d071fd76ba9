//! From a query to the objects of its reply. `docs/queries.md` states the semantics.
//!
//! A query sees a [`View`] and nothing else. Named queries and `Location_path` are both trees of
//! [`Path`]s, which one engine walks.

mod close;
pub mod compare;
pub mod configured;
pub mod designation;
mod engine;
pub mod export;
mod index;
pub mod named;
pub mod outline;
mod page;
mod path;
mod pattern;
mod predicate;
mod reach;
#[cfg(test)]
mod tests;
pub mod tree;
pub mod xpath;

use close::close;
pub use page::Page;
pub use path::{Move, Path};
pub use predicate::Predicate;
pub use reach::Reach;

use crate::budget::Budget;
use crate::error::Result;
use crate::graph::{IdSet, ObjectId, View};
use crate::limits::Limits;
use engine::Engine;
use named::Definition;

/// A query whose names have all been checked, with the queries that follow it.
pub struct Query {
    selector: Selector,
    levels: usize,
    next: Vec<Query>,
}

enum Selector {
    /// With the predicates that its parameters stand for.
    Named(&'static Definition, Vec<Predicate>),
    Location(Path),
    XPath(xpath::Expression),
}

impl Query {
    /// `arguments` pairs each value with the published name of its parameter.
    pub fn named(definition: &'static Definition, arguments: &[(&str, &str)]) -> Self {
        Self::new(Selector::Named(definition, definition.predicates(arguments)))
    }

    pub fn location_path(first_step: Path) -> Self {
        Self::new(Selector::Location(first_step))
    }

    pub fn xpath(expression: &str, limits: &Limits) -> Result<Self> {
        Ok(Self::new(Selector::XPath(xpath::Expression::parse(expression, limits)?)))
    }

    fn new(selector: Selector) -> Self {
        Self { selector, levels: 1, next: Vec::new() }
    }

    /// Sets `Maximum_recursion_number`. A negative one means all levels.
    pub fn recursing(self, number: i64) -> Self {
        Self { levels: usize::try_from(number).unwrap_or(usize::MAX).max(1), ..self }
    }

    /// Adds a `Next_query`.
    pub fn then(mut self, next: Self) -> Self {
        self.next.push(next);
        self
    }

    /// Adds what this query and those that follow it select or need to `reply`.
    fn answer(&self, view: &View, before: Option<&Found>, reply: &mut IdSet, budget: &Budget) -> Result<()> {
        let found = self.find(view, before.map(|before| self.starts_in(before)), budget)?;
        for next in &self.next {
            next.answer(view, Some(&found), reply, budget)?;
        }
        let smaller = if found.needed.len() > reply.len() {
            std::mem::replace(reply, found.needed)
        } else {
            found.needed
        };
        reply.extend(smaller.iter());
        Ok(())
    }

    /// PLM Services 3.7.6: each level starts where a next query would. No `start` means all objects.
    fn find(&self, view: &View, start: Option<&IdSet>, budget: &Budget) -> Result<Found> {
        let mut found = Found::default();
        self.add_level(view, start.map(IdSet::as_slice), &mut found, budget)?;
        let Some(start) = start else { return Ok(found) };
        let mut visited = 0;
        for _ in 1..self.levels {
            let reached = self.starts_in(&found).as_slice();
            let fresh: Vec<_> =
                reached[visited..].iter().copied().filter(|&id| !start.contains(id)).collect();
            if fresh.is_empty() {
                break;
            }
            visited = reached.len();
            self.add_level(view, Some(&fresh), &mut found, budget)?;
        }
        Ok(found)
    }

    fn add_level(
        &self,
        view: &View,
        start: Option<&[ObjectId]>,
        found: &mut Found,
        budget: &Budget,
    ) -> Result<()> {
        let known = found.selected.len();
        let engine = Engine::new(view, budget);
        match &self.selector {
            Selector::Named(definition, arguments) => {
                engine.walk(&definition.paths, start, arguments, &mut found.selected)?;
            }
            Selector::Location(path) => {
                engine.walk(std::slice::from_ref(path), start, &[], &mut found.selected)?;
            }
            Selector::XPath(expression) => {
                let start = start.map(|start| start.iter().copied().collect());
                found.selected.extend(expression.select(view, start.as_ref(), budget)?.iter());
            }
        }
        close::add_with_needs(view, &found.selected.as_slice()[known..], &mut found.needed, budget)
    }

    fn starts_in<'a>(&self, found: &'a Found) -> &'a IdSet {
        match self.selector {
            Selector::Named(definition, _) if definition.is_extension => &found.selected,
            _ => &found.needed,
        }
    }
}

/// The result of one query, without those that follow it.
#[derive(Default)]
struct Found {
    selected: IdSet,
    /// What is selected, and all that it cannot be shown without.
    needed: IdSet,
}

/// All objects of the reply to `query`. Written with the references among them, they are a valid container.
pub fn run(view: &View, query: &Query, budget: &Budget) -> Result<IdSet> {
    let mut reply = IdSet::default();
    query.answer(view, None, &mut reply, budget)?;
    close::fill_lists(view, &mut reply, budget)?;
    Ok(reply)
}
