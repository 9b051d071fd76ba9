//! The interface through which the evaluator reads a document.

use std::borrow::Cow;
use std::hash::Hash;

use super::{Axis, IndexLookup, NameTest};
use crate::formats::xml::{XML_NAMESPACE, XSI_NAMESPACE};
use crate::model::{EXTENSION_NAMESPACE, MODEL_NAMESPACE};

/// The prefixes that an expression may use, with their namespaces.
pub const PREFIXES: [(&str, &str); 4] =
    [("xml", XML_NAMESPACE), ("xsi", XSI_NAMESPACE), ("plm", MODEL_NAMESPACE), ("ext", EXTENSION_NAMESPACE)];

/// The kind of a node. No tree here holds comments or processing instructions.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum NodeKind {
    Root,
    Element,
    Attribute,
    Namespace,
    Text,
}

/// The qualified name of a node. A part that it lacks is empty.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct Name<'a> {
    pub prefix: &'a str,
    pub local: &'a str,
    pub namespace: &'a str,
}

impl<'a> Name<'a> {
    /// Builds a name whose `prefix` is empty or one of [`PREFIXES`].
    pub fn new(prefix: &'a str, local: &'a str) -> Self {
        let namespace = PREFIXES.iter().find(|known| known.0 == prefix).map_or("", |known| known.1);
        Self { prefix, local, namespace }
    }
}

pub type Nodes<'a, N> = Box<dyn Iterator<Item = N> + 'a>;

/// A read-only XML document that XPath can be evaluated on.
pub trait XmlTree {
    type Node: Copy + Eq + Hash + 'static;
    type Order: Ord;

    fn root(&self) -> Self::Node;

    fn kind(&self, node: Self::Node) -> NodeKind;

    fn name(&self, node: Self::Node) -> Name<'_>;

    /// Returns the string value, or `None` if the evaluator should join it from the text nodes below.
    fn value(&self, node: Self::Node) -> Option<Cow<'_, str>>;

    fn parent(&self, node: Self::Node) -> Option<Self::Node>;

    /// Returns the children in document order.
    fn children(&self, node: Self::Node) -> Nodes<'_, Self::Node>;

    fn attributes(&self, node: Self::Node) -> Nodes<'_, Self::Node>;

    fn namespaces(&self, node: Self::Node) -> Nodes<'_, Self::Node>;

    /// A key that sorts nodes in document order.
    fn order(&self, node: Self::Node) -> Self::Order;

    /// The element that has this unique id.
    fn by_id(&self, id: &str) -> Option<Self::Node>;

    /// Returns the candidates for a step without walking the axis, or `None` if the tree has no faster way.
    ///
    /// They are nodes on the axis, each once and in any order, and include all elements that pass `test` and match
    /// `lookup`. An item `None` stands for work that found no node, so that the caller can charge it to the budget.
    fn shortcut<'a>(
        &'a self,
        _from: Self::Node,
        _axis: Axis,
        _test: &'a NameTest,
        _lookup: Option<&'a IndexLookup>,
    ) -> Option<Nodes<'a, Option<Self::Node>>> {
        None
    }
}
