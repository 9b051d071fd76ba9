//! `X_path` queries (PLM Services 3.10): XPath 1.0 over the XML form of a view, which is never written out.
//!
//! `document` presents the view as an XML tree, and `shortcuts` answers steps from the graph's indexes.

mod document;
#[cfg(test)]
mod equivalence;
mod shortcuts;
#[cfg(test)]
mod tests;

use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::model::graph::{IdSet, View};
use crate::query::xpath::{Evaluator, XPath, XmlTree};
use document::{Node, ViewDocument};

/// An XPath expression that is known to select nodes.
#[derive(Clone, Debug)]
pub struct Expression(XPath);

impl Expression {
    pub fn parse(text: &str, limits: &Limits) -> Result<Self> {
        let xpath = XPath::parse(text, &[], limits)?;
        match xpath.scalar_type() {
            None => Ok(Self(xpath)),
            Some(scalar) => Err(Error::invalid(format_args!(
                "the XPath expression gives {scalar}, but a query must select nodes, as //Item[Id='x'] does"
            ))),
        }
    }

    /// Evaluates the expression from each object of `start`, or else from the root, and returns the objects of the
    /// selected nodes. A node that is no object gives the nearest object around it, and the container gives all.
    pub fn select(&self, view: &View, start: Option<&IdSet>, budget: &Budget) -> Result<IdSet> {
        let document = ViewDocument::new(view);
        let evaluator = Evaluator::new(&self.0, &document, budget);
        let root = start.is_none().then(|| document.root());
        let contexts = root.into_iter().chain(start.into_iter().flat_map(IdSet::iter).map(Node::of_object));

        let (mut selected, mut selects_all) = (IdSet::default(), false);
        for context in contexts.take(if self.0.is_absolute() { 1 } else { usize::MAX }) {
            evaluator.for_each(context, |node| {
                selects_all |= node.object().is_none();
                selected.extend(node.object());
                Ok(())
            })?;
            if selects_all {
                return view.all().map(|id| budget.spend(1).map(|()| id)).collect();
            }
        }
        Ok(selected)
    }
}
