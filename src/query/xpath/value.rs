//! The four types of value, and the conversions that need no document (4.2 to 4.4).

use std::borrow::Cow;
use std::cell::OnceCell;
use std::rc::Rc;

use foldhash::HashSet;

/// The value of an expression. `N` is the tree's type of node.
#[derive(Clone)]
pub enum Value<'a, N> {
    Nodes(Rc<NodeSet<'a, N>>),
    Text(Cow<'a, str>),
    Number(f64),
    Boolean(bool),
}

/// An XPath node-set.
pub struct NodeSet<'a, N> {
    /// Each node once. They are put in document order only where that matters.
    pub nodes: Vec<N>,
    /// The string values of the nodes, gathered on first use. Present only for the cached value of an invariant
    /// expression, which is compared many times.
    pub strings: Option<OnceCell<HashSet<Cow<'a, str>>>>,
}

impl<N> Value<'_, N> {
    pub fn from_nodes(nodes: Vec<N>) -> Self {
        Self::Nodes(Rc::new(NodeSet { nodes, strings: None }))
    }

    /// Returns the nodes of a node-set. Other types give none, but the parser rejects them where nodes are needed.
    pub fn nodes(&self) -> &[N] {
        if let Self::Nodes(set) = self { &set.nodes } else { &[] }
    }

    pub fn is_true(&self) -> bool {
        match self {
            Self::Nodes(set) => !set.nodes.is_empty(),
            Self::Text(text) => !text.is_empty(),
            Self::Number(number) => *number != 0.0 && !number.is_nan(),
            Self::Boolean(flag) => *flag,
        }
    }

    /// Estimates the memory that this value holds and shares with no other.
    pub fn bytes(&self) -> usize {
        match self {
            Self::Nodes(set) if Rc::strong_count(set) == 1 => set.nodes.len() * node_bytes::<N>(),
            Self::Text(Cow::Owned(text)) => text.len(),
            _ => 0,
        }
    }
}

/// Estimates the memory that a node takes in a growing list or a hash set.
pub fn node_bytes<N>() -> usize {
    2 * size_of::<N>()
}

pub fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\r' | '\n')
}

pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(is_space).filter(|word| !word.is_empty())
}

/// Parses a number, or gives NaN. XPath 1.0 allows no exponent, no plus sign and no word for infinity.
pub fn parse_number(text: &str) -> f64 {
    let text = text.trim_matches(is_space);
    let is_plain = text.strip_prefix('-').unwrap_or(text).bytes().all(|c| c.is_ascii_digit() || c == b'.');
    text.parse().ok().filter(|_| is_plain).unwrap_or(f64::NAN)
}

pub fn format_number(number: f64) -> Cow<'static, str> {
    match number {
        f64::INFINITY => "Infinity".into(),
        f64::NEG_INFINITY => "-Infinity".into(),
        0.0 => "0".into(),
        _ => number.to_string().into(),
    }
}

/// Rounds as XPath does: halves go up, so -2.5 becomes -2.
pub fn round(number: f64) -> f64 {
    let below = number.floor();
    (if number - below >= 0.5 { below + 1.0 } else { below }).copysign(number)
}
