//! From a query to the objects of its reply. `docs/reference/queries.md` states the semantics.
//!
//! A query sees a [`View`] and nothing else. Named queries and `Location_path` are both trees of
//! [`Path`]s, which one engine walks. A few extension queries are algorithms instead: see [`Answer`].

mod answer;
mod appearance;
mod close;
pub mod compare;
pub mod configured;
mod description;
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
mod search;
pub mod space;
#[cfg(test)]
mod tests;
pub mod text_search;
pub mod tree;
pub mod xpath;
pub mod xpath_query;

use close::{Closed, close};
pub use page::Page;
pub use path::{Move, Path};
pub use predicate::Predicate;
pub use reach::Reach;

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::model::TypeId;
use crate::model::graph::{Selection, View};
use answer::Answer;
use named::Definition;
use search::Found;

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
    XPath(xpath_query::Expression),
}

impl Query {
    #[cfg(test)]
    pub fn named(definition: &'static Definition, arguments: named::Arguments) -> Result<Self> {
        Self::named_from_iter(definition, arguments.iter().copied())
    }

    /// For arguments that may be too many to collect.
    pub fn named_from_iter<'a>(
        definition: &'static Definition,
        arguments: impl Iterator<Item = (&'a str, &'a str)> + Clone,
    ) -> Result<Self> {
        let selector = match definition.algorithm {
            Some(algorithm) => {
                Selector::Answer((algorithm.read)(&Vec::from_iter(arguments))?, algorithm.starts)
            }
            None => Selector::Named(definition, definition.predicates(arguments)),
        };
        Ok(Self::new(selector).recursing(0))
    }

    pub fn location_path(first_step: Path) -> Self {
        Self::new(Selector::Location(first_step))
    }

    pub fn xpath(expression: &str, limits: &Limits) -> Result<Self> {
        Ok(Self::new(Selector::XPath(xpath_query::Expression::parse(expression, limits)?)))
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

    /// Whether it chooses among the usages of a structure. If it then selects none, none is meant.
    pub fn chooses_usages(&self) -> bool {
        matches!(self.selector, Selector::Answer(Answer::ConfiguredStructure(_) | Answer::DesignSpace(_), _))
            || self.next.iter().any(Self::chooses_usages)
    }

    /// Adds what this query and those that follow it select or need to `reply`.
    fn answer(
        &self,
        view: &mut View,
        before: Option<&Found>,
        reply: &mut Closed,
        budget: &Budget,
    ) -> Result<()> {
        let found = self.find(view, before, budget)?;
        for next in &self.next {
            next.answer(view, Some(&found), reply, budget)?;
        }
        reply.absorb(found.needed);
        Ok(())
    }
}

/// All objects of the reply to `query`. Written with the references among them, they are a valid container.
pub fn run(view: &View, query: &Query, budget: &Budget) -> Result<Selection> {
    let (mut view, mut reply) = (view.clone(), Closed::default());
    query.answer(&mut view, None, &mut reply, budget)?;
    let objects = reply.with_fillers(&view, budget)?;
    Ok(Selection { view, objects })
}
