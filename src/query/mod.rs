//! From a query to the objects of its reply. `docs/queries.md` states the semantics.
//!
//! A query sees a [`View`] and nothing else. Named queries and `Location_path` are both trees of
//! [`Path`]s, which one engine walks. A few extension queries are algorithms instead: see [`Answer`].

mod answer;
mod appearance;
mod close;
pub mod compare;
pub mod configured;
pub mod designation;
mod engine;
pub mod export;
pub mod impact;
mod index;
pub mod named;
pub mod outline;
mod page;
mod path;
mod pattern;
mod predicate;
mod reach;
pub mod space;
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
use crate::graph::{IdSet, ObjectId, Selection, View};
use crate::limits::Limits;
use crate::model::TypeId;
use answer::Answer;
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
    /// With the types that it starts from.
    Answer(Answer, &'static [TypeId]),
    Location(Path),
    XPath(xpath::Expression),
}

impl Query {
    pub fn named(definition: &'static Definition, arguments: named::Arguments) -> Result<Self> {
        let selector = match definition.algorithm {
            Some(algorithm) => Selector::Answer((algorithm.read)(arguments)?, algorithm.starts),
            None => Selector::Named(definition, definition.predicates(arguments)),
        };
        Ok(Self::new(selector).recursing(0))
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

    /// Sets `Maximum_recursion_number`. A negative one means all levels, and so does 0 for an [`Answer`].
    pub fn recursing(self, number: i64) -> Self {
        let levels = match (number, &self.selector) {
            (0, Selector::Answer(..)) => usize::MAX,
            _ => usize::try_from(number).unwrap_or(usize::MAX).max(1),
        };
        Self { levels, ..self }
    }

    /// Adds a `Next_query`.
    pub fn then(mut self, next: Self) -> Self {
        self.next.push(next);
        self
    }

    /// Adds what this query and those that follow it select or need to `reply`.
    fn answer(
        &self,
        view: &mut View,
        before: Option<&Found>,
        reply: &mut IdSet,
        budget: &Budget,
    ) -> Result<()> {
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
    fn find(&self, view: &mut View, start: Option<&IdSet>, budget: &Budget) -> Result<Found> {
        let mut found = Found::default();
        self.add_level(view, start.map(IdSet::as_slice), &mut found, budget)?;
        // An answer goes through its levels itself.
        let Some(start) = start.filter(|_| !matches!(self.selector, Selector::Answer(..))) else {
            return Ok(found);
        };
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
        view: &mut View,
        start: Option<&[ObjectId]>,
        found: &mut Found,
        budget: &Budget,
    ) -> Result<()> {
        let known = found.selected.len();
        match &self.selector {
            Selector::Named(definition, arguments) => {
                Engine::new(view, budget).walk(&definition.paths, start, arguments, &mut found.selected)?;
            }
            Selector::Answer(answer, types) => {
                found.selected = answer.select(view, types, start, self.levels, budget)?;
            }
            Selector::Location(path) => {
                Engine::new(view, budget).walk(
                    std::slice::from_ref(path),
                    start,
                    &[],
                    &mut found.selected,
                )?;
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
            Selector::Answer(..) => &found.selected,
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
pub fn run(view: &View, query: &Query, budget: &Budget) -> Result<Selection> {
    let (mut view, mut objects) = (view.clone(), IdSet::default());
    query.answer(&mut view, None, &mut objects, budget)?;
    close::fill_lists(&view, &mut objects, budget)?;
    Ok(Selection { view, objects })
}
