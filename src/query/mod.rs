//! The query layer: it selects the objects of a reply, and answers questions about product structures.
//!
//! It sees only a [`View`], and must not know SOAP envelopes or disks. Build a [`Query`] and pass it to [`run`].
//! `docs/reference/queries.md` has the rules, which the comments here cite by number.
//!
//! - Kinds of query: `named`, `xpath_query` (built on `xpath`) and `algorithm_query`. A `Location_path` is a [`Path`],
//!   whose names `reachable_types` checks.
//! - Paths: `path`, `predicate`, `pattern` and `page` define them. `engine` and `index_lookup` evaluate them, for named
//!   queries and `Location_path` alike.
//! - Replies: `levels` handles recursion, and `completion` adds the objects that make a container valid.
//! - Structures: `tree`, `configured`, `compare` (of two `detached` structures), `impact`, `space`, `appearance`.
//! - Exports: `export` chooses the structure, and `related_data` adds what describes it.
//! - Finding an object that a person names: `object_name`, `text_search`.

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

/// A query that is ready to run, with its `Next_query` elements. All names in it have been checked.
pub struct Query {
    selector: Selector,
    /// How many levels of recursion to run. `usize::MAX` means all.
    levels: usize,
    next: Vec<Query>,
}

/// The kind of a query, with what it needs to select its objects.
enum Selector {
    /// A named query made of paths, with the predicates built from its arguments.
    Named(&'static Definition, Vec<Predicate>),
    /// A named query that runs an algorithm, with the types that it can start from.
    Answer(Answer, &'static [TypeId]),
    Location(Path),
    XPath(xpath_query::Expression),
}

impl Query {
    #[cfg(test)]
    pub fn named(definition: &'static Definition, arguments: named::Arguments) -> Result<Self> {
        Self::named_from_iter(definition, arguments.iter().copied())
    }

    /// Builds a named query. The arguments are an iterator, since there may be too many to collect.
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

    /// Sets `Maximum_recursion_number`. A negative one means all levels, and so does 0 for an [`AlgorithmQuery`].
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

    /// Whether this query or a next one filters the usages of a structure. If it does, a result without usages means
    /// that none passed, and not that none was asked for.
    pub fn chooses_usages(&self) -> bool {
        matches!(self.selector, Selector::Answer(Answer::ConfiguredStructure(_) | Answer::DesignSpace(_), _))
            || self.next.iter().any(Self::chooses_usages)
    }

    /// Runs this query and its next queries. Adds to `reply` what they select, and what that requires (rule 1).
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

/// Runs `query`, and returns all objects of its reply. With the references among them, they form a valid container.
pub fn run(view: &View, query: &Query, budget: &Budget) -> Result<Selection> {
    let (mut view, mut reply) = (view.clone(), Closed::default());
    query.answer(&mut view, None, &mut reply, budget)?;
    let objects = reply.with_fillers(&view, budget)?;
    Ok(Selection { view, objects })
}
