//! Reads a query element into a checked [`Query`].
//!
//! Elements are matched by their local names, in any letter case and order, because the standard's own
//! examples need that. Anything unknown is a fault: to skip it would widen the answer.
//!
//! `location` reads location paths, and `children` hands out the child elements of any query.

mod children;
mod location;

use crate::base::error::{Error, ErrorKind, Result, did_you_mean};
use crate::base::limits::Limits;
use crate::formats::xml::Element;
use crate::query::Query;
use crate::query::named::{ParameterName, QueryDefinition};
use children::ChildElements;

const LOCATION_PATH: &str = "Location_path";
const X_PATH: &str = "X_path";
const RECURSION: &str = "Maximum_recursion_number";
const NEXT_QUERY: &str = "Next_query";
const WILDCARDS_PER_STEP: usize = 100;

/// Reads a query. `element` may have any name, and gives the type of the query in `xsi:type`.
pub fn read(element: Element, limits: &Limits) -> Result<Query> {
    // Each wildcard adds a segment to a pattern, which takes many times the memory of its text.
    let wildcards: usize = element.descendants().map(|inner| inner.text().matches('*').count()).sum();
    if wildcards / WILDCARDS_PER_STEP > limits.query_steps {
        let what =
            format_args!("the query has too many wildcards, of which {WILDCARDS_PER_STEP} count as a step");
        return Err(Error::limit(what, "query_steps", limits.query_steps).at(element.position()));
    }
    QueryReader { limits, steps: 0 }.query(element)
}

/// The state of reading one query, which enforces `limits.query_steps`.
struct QueryReader<'a> {
    limits: &'a Limits,
    /// The queries, steps and predicates so far.
    steps: usize,
}

impl QueryReader<'_> {
    fn count_step(&mut self, element: Element) -> Result<()> {
        self.steps += 1;
        if self.steps <= self.limits.query_steps {
            return Ok(());
        }
        let what = "the query has too many steps and predicates";
        Err(Error::limit(what, "query_steps", self.limits.query_steps).at(element.position()))
    }

    fn query(&mut self, element: Element) -> Result<Query> {
        self.count_step(element)?;
        let type_name = children::type_name(element, "Item_query")?;
        let mut children = ChildElements::new(element, type_name);
        let recursion = children.parsed(RECURSION, "a whole number", |text| text.parse().ok())?;
        let next = children.many(NEXT_QUERY);
        let query = if type_name.eq_ignore_ascii_case(LOCATION_PATH) {
            let [first] = children.finish_with(["First_step"])?;
            Query::location_path(self.first_step(first)?)
        } else if type_name.eq_ignore_ascii_case(X_PATH) {
            let [expression] = children.finish_with(["Expression"])?;
            Query::xpath(children::text(expression)?, self.limits)
                .map_err(|error| error.at(expression.position()))?
        } else {
            named(
                QueryDefinition::named(type_name).ok_or_else(|| unsupported(element, type_name))?,
                children,
            )?
        };
        let query = query.with_recursion(recursion.unwrap_or(0));
        next.into_iter().try_fold(query, |query, next| Ok(query.then(self.query(next)?)))
    }
}

/// Reads the parameters of a named query, such as `Item_query`.
fn named(definition: &'static QueryDefinition, mut children: ChildElements) -> Result<Query> {
    let (mut single, mut repeating) = (Vec::new(), Vec::new());
    for ParameterName { name, repeats, is_published } in definition.parameter_names() {
        let mut elements =
            children.take_iter(is_published.then_some(name.published), |found| name.matches(found));
        if repeats {
            elements.try_for_each(|element| children::text(element).map(drop))?;
            repeating.push(name);
        } else if let Some(element) = children::at_most_one(&Vec::from_iter(elements))? {
            single.push((name.published, children::text(element)?));
        }
    }
    children.finish()?;
    // A repeating parameter may have millions of values, so they are not collected.
    let repeated = repeating.iter().flat_map(|&name| {
        children
            .all()
            .filter(move |element| name.matches(element.name()))
            .map(move |element| (name.published, element.text()))
    });
    Query::named_from_iter(definition, single.iter().copied().chain(repeated))
}

/// Whether some query can hold an element of this name.
pub fn is_element_name(name: &str) -> bool {
    let mut own = [RECURSION, NEXT_QUERY, "First_step", "Expression"].iter().chain(&location::ELEMENT_NAMES);
    own.any(|own| own.eq_ignore_ascii_case(name))
        || QueryDefinition::all()
            .iter()
            .flat_map(QueryDefinition::parameter_names)
            .any(|known| known.name.matches(name))
}

/// The error for an unknown type of query (PLM Services 3.7.5).
fn unsupported(element: Element, type_name: &str) -> Error {
    let known = QueryDefinition::all().iter().map(|definition| definition.name.published);
    let hint = did_you_mean(type_name, known.chain([LOCATION_PATH, X_PATH]));
    Error::new(ErrorKind::QueryNotSupported, format_args!("there is no query {type_name}{hint}"))
        .at(element.position())
}
