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

mod algorithm_query;
mod appearance;
pub mod compare;
mod completion;
pub mod configured;
pub mod detached;
mod engine;
pub mod export;
pub mod impact;
mod index_lookup;
mod levels;
pub mod named;
mod nearest;
pub mod object_name;
mod page;
mod path;
mod pattern;
mod predicate;
pub mod property_values;
mod reachable_types;
mod related_data;
pub mod space;
#[cfg(test)]
mod tests;
pub mod text_search;
pub mod tree;
pub mod xpath;
pub mod xpath_query;

use completion::{ReplyObjects, with_required_objects};
pub use page::Page;
pub use path::{Move, Path};
pub use predicate::Predicate;
pub use reachable_types::ReachableTypes;

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::model::TypeId;
use crate::model::graph::{Selection, View};
use algorithm_query::AlgorithmQuery;
use levels::FoundObjects;
use named::QueryDefinition;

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
    Named(&'static QueryDefinition, Vec<Predicate>),
    /// A named query that runs an algorithm, with the types that it can start from.
    Algorithm(AlgorithmQuery, &'static [TypeId]),
    Location(Path),
    XPath(xpath_query::Expression),
}

impl Query {
    #[cfg(test)]
    pub fn named(definition: &'static QueryDefinition, arguments: named::Arguments) -> Result<Self> {
        Self::named_from_iter(definition, arguments.iter().copied())
    }

    /// Builds a named query. The arguments are an iterator, since there may be too many to collect.
    pub fn named_from_iter<'a>(
        definition: &'static QueryDefinition,
        arguments: impl Iterator<Item = (&'a str, &'a str)> + Clone,
    ) -> Result<Self> {
        let selector = match definition.algorithm {
            Some(algorithm) => Selector::Algorithm(
                (algorithm.parse_arguments)(&Vec::from_iter(arguments))?,
                algorithm.start_types,
            ),
            None => Selector::Named(definition, definition.predicates(arguments)),
        };
        Ok(Self::new(selector).with_recursion(0))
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
    pub fn with_recursion(self, number: i64) -> Self {
        let levels = match (number, &self.selector) {
            (0, Selector::Algorithm(..)) => usize::MAX,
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
    pub fn filters_usages(&self) -> bool {
        matches!(
            self.selector,
            Selector::Algorithm(AlgorithmQuery::ConfiguredStructure(_) | AlgorithmQuery::DesignSpace(_), _)
        ) || self.next.iter().any(Self::filters_usages)
    }

    /// Runs this query and its next queries. Adds to `reply` what they select, and what that requires (rule 1).
    fn collect_reply(
        &self,
        view: &mut View,
        before: Option<&FoundObjects>,
        reply: &mut ReplyObjects,
        budget: &Budget,
    ) -> Result<()> {
        let found = self.find(view, before, budget)?;
        for next in &self.next {
            next.collect_reply(view, Some(&found), reply, budget)?;
        }
        reply.merge(found.with_required);
        Ok(())
    }
}

/// Runs `query`, and returns all objects of its reply. With the references among them, they form a valid container.
pub fn run(view: &View, query: &Query, budget: &Budget) -> Result<Selection> {
    let (mut view, mut reply) = (view.clone(), ReplyObjects::default());
    query.collect_reply(&mut view, None, &mut reply, budget)?;
    let objects = reply.fill_required_lists(&view, budget)?;
    Ok(Selection { view, objects })
}
