//! An XPath 1.0 evaluator for any [`XmlTree`]: the graph for `X_path` queries, a reply for the conformance runner.
//!
//! Parse an [`XPath`], and run it with an [`Evaluator`]. One thing differs from the W3C recommendation, as PLM Services
//! 4.5.1.2 needs it: an element name without a prefix matches in every namespace. Section numbers in this module are
//! the recommendation's.
//!
//! - Parsing: `scanner` and `parser` build the tree of `syntax`, and `plan` optimizes it.
//! - Evaluating: `evaluate`, with `paths`, `axes`, `compare`, `functions` and `value`.
//! - Documents: `tree` has the trait, and `parsed` implements it for parsed XML.

mod axes;
mod compare;
mod evaluate;
mod functions;
mod parsed;
mod parser;
mod paths;
mod plan;
mod scanner;
mod syntax;
#[cfg(test)]
mod tests;
mod tree;
mod value;

pub use evaluate::Evaluator;
pub use parsed::ParsedTree;
pub use plan::{IndexKey, IndexLookup};
pub use syntax::{Axis, NameTest};
pub use tree::{Name, NodeKind, Nodes, PREFIXES, XmlTree};

use crate::base::error::Result;
use crate::base::limits::Limits;
use syntax::{Expr, Type};

/// A parsed expression. Its types are checked, so only a limit can stop its evaluation.
#[derive(Clone, Debug)]
pub struct XPath {
    expr: Expr,
    max_bytes: u64,
}

impl XPath {
    /// Parses `text`. `variables` holds each variable's name and string value. Errors give the character position.
    pub fn parse(text: &str, variables: &[(String, String)], limits: &Limits) -> Result<Self> {
        let mut expr = parser::parse(text, variables, limits)?;
        plan::mark_invariants(&mut expr, true);
        Ok(Self { expr, max_bytes: limits.xpath_bytes })
    }

    /// Names the type of the result, such as `a number`. `None` if it is a node-set.
    pub fn scalar_type(&self) -> Option<&'static str> {
        Some(self.expr.ty()).filter(|&ty| ty != Type::Nodes).map(Type::description)
    }

    /// Whether the result is the same from every context node.
    pub fn is_absolute(&self) -> bool {
        !self.expr.uses_context_node()
    }
}
