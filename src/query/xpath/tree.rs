//! What the evaluator needs to know about a document.

use std::borrow::Cow;
use std::hash::Hash;

use super::{Axis, Lookup, NameTest};
use crate::formats::xml::{XML_NAMESPACE, XSI_NAMESPACE};
use crate::model::{EXTENSION_NAMESPACE, MODEL_NAMESPACE};

/// The prefixes that an expression may use, with their namespaces.
pub const PREFIXES: [(&str, &str); 4] =
    [("xml", XML_NAMESPACE), ("xsi", XSI_NAMESPACE), ("plm", MODEL_NAMESPACE), ("ext", EXTENSION_NAMESPACE)];

/// No tree here holds comments or processing instructions.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum NodeKind {
    Root,
    Element,
    Attribute,
    Namespace,
    Text,
}

/// The parts that a name lacks are empty.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct Name<'a> {
    pub prefix: &'a str,
    pub local: &'a str,
    pub namespace: &'a str,
}

impl<'a> Name<'a> {
    /// `prefix` is empty or one of [`PREFIXES`].
    pub fn new(prefix: &'a str, local: &'a str) -> Self {
        let namespace = PREFIXES.iter().find(|known| known.0 == prefix).map_or("", |known| known.1);
        Self { prefix, local, namespace }
    }
}

pub type Nodes<'a, N> = Box<dyn Iterator<Item = N> + 'a>;

pub trait Tree {
    type Node: Copy + Eq + Hash + 'static;
    type Order: Ord;

    fn root(&self) -> Self::Node;

    fn kind(&self, node: Self::Node) -> NodeKind;

    fn name(&self, node: Self::Node) -> Name<'_>;

    /// The string value. `None` leaves it to be joined from the text below the node.
    fn value(&self, node: Self::Node) -> Option<Cow<'_, str>>;

    fn parent(&self, node: Self::Node) -> Option<Self::Node>;

    /// In document order.
    fn children(&self, node: Self::Node) -> Nodes<'_, Self::Node>;

    fn attributes(&self, node: Self::Node) -> Nodes<'_, Self::Node>;

    fn namespaces(&self, node: Self::Node) -> Nodes<'_, Self::Node>;

    /// A key that sorts nodes in document order.
    fn order(&self, node: Self::Node) -> Self::Order;

    /// The element that has this unique id.
    fn by_id(&self, id: &str) -> Option<Self::Node>;

    /// A way to avoid walking an axis: nodes on it, each once and in any order, among which are all the
    /// elements that pass `test` and fit `lookup`. A look that finds none gives `None`, to be paid for.
    fn shortcut<'a>(
        &'a self,
        _from: Self::Node,
        _axis: Axis,
        _test: &'a NameTest,
        _lookup: Option<&'a Lookup>,
    ) -> Option<Nodes<'a, Option<Self::Node>>> {
        None
    }
}
