//! The syntax tree, and what can be told from it without a document.

use super::functions::Function;
use super::{IndexLookup, Name};

/// A node of the syntax tree.
#[derive(Clone, Debug)]
pub enum Expr {
    Text(String),
    Number(f64),
    Negate(Box<Expr>),
    /// Operators of one precedence, applied from the left. It is flat so that its length costs no stack.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    Union(Vec<Expr>),
    Call(Function, Vec<Expr>),
    /// A node-set and its predicates.
    Filter(Box<Expr>, Vec<Expr>),
    Root,
    ContextNode,
    /// A node-set and the steps from it.
    Path(Box<Expr>, Vec<Step>),
    /// An expression whose value is the same in every context, so it is evaluated once and cached.
    Invariant(Box<Expr>),
}

/// A binary operator.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Operator {
    Or,
    And,
    Compare(Comparison),
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
}

/// A comparison operator (3.4).
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// A location step (2.1), with its predicates split for evaluation.
#[derive(Clone, Debug)]
pub struct Step {
    pub axis: Axis,
    pub test: NodeTest,
    /// The predicates before the first that depends on position. They can test one node at a time.
    pub filters: Vec<Expr>,
    /// The predicates from the first that depends on position onwards.
    pub positional: Vec<Expr>,
    /// Whether this descendant step was written `//name`, so that positions count among each parent's children.
    pub positions_per_parent: bool,
    /// The part of the filters that an index can answer.
    pub lookup: Option<IndexLookup>,
}

/// An axis (2.2). `Itself` is XPath's `self`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Axis {
    Ancestor,
    AncestorOrSelf,
    Attribute,
    Child,
    Descendant,
    DescendantOrSelf,
    Following,
    FollowingSibling,
    Namespace,
    Parent,
    Preceding,
    PrecedingSibling,
    Itself,
}

pub const AXES: [(&str, Axis); 13] = [
    ("ancestor", Axis::Ancestor),
    ("ancestor-or-self", Axis::AncestorOrSelf),
    ("attribute", Axis::Attribute),
    ("child", Axis::Child),
    ("descendant", Axis::Descendant),
    ("descendant-or-self", Axis::DescendantOrSelf),
    ("following", Axis::Following),
    ("following-sibling", Axis::FollowingSibling),
    ("namespace", Axis::Namespace),
    ("parent", Axis::Parent),
    ("preceding", Axis::Preceding),
    ("preceding-sibling", Axis::PrecedingSibling),
    ("self", Axis::Itself),
];

/// A node test (2.3).
#[derive(Clone, Debug)]
pub enum NodeTest {
    Name(NameTest),
    Any,
    Text,
    /// `comment()` and `processing-instruction()`, which match nothing here.
    Nothing,
}

/// A test on the name of a node. A part that is `None` matches anything.
#[derive(Clone, Debug)]
pub struct NameTest {
    pub namespace: Option<&'static str>,
    pub local: Option<String>,
}

impl NameTest {
    pub fn matches(&self, name: Name) -> bool {
        self.local.as_ref().is_none_or(|local| local == name.local)
            && self.namespace.is_none_or(|namespace| namespace == name.namespace)
    }
}

/// The type of an expression's value.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Type {
    Nodes,
    Text,
    Number,
    Boolean,
}

impl Type {
    pub fn description(self) -> &'static str {
        match self {
            Self::Nodes => "a node-set",
            Self::Text => "a string",
            Self::Number => "a number",
            Self::Boolean => "a boolean",
        }
    }
}

impl Expr {
    pub fn ty(&self) -> Type {
        match self {
            Self::Text(_) => Type::Text,
            Self::Number(_) | Self::Negate(_) => Type::Number,
            Self::Chain(_, rest) => match rest.first() {
                Some((Operator::Or | Operator::And | Operator::Compare(_), _)) => Type::Boolean,
                _ => Type::Number,
            },
            Self::Call(function, _) => function.signature().result,
            Self::Invariant(inner) => inner.ty(),
            Self::Union(_) | Self::Filter(..) | Self::Root | Self::ContextNode | Self::Path(..) => {
                Type::Nodes
            }
        }
    }

    /// Whether the value depends on the context node.
    pub fn uses_context_node(&self) -> bool {
        self.any_in_context(&|expr| matches!(expr, Self::ContextNode | Self::Call(Function::Lang, _)))
    }

    /// Whether the value depends on the context position or size.
    pub fn uses_context_position(&self) -> bool {
        self.any_in_context(&|expr| matches!(expr, Self::Call(Function::Position | Function::Last, _)))
    }

    /// Whether, as a predicate, it depends on a node's position, as `[2]` and `[position() < 3]` do.
    pub fn is_positional(&self) -> bool {
        self.ty() == Type::Number || self.uses_context_position()
    }

    /// Whether `test` holds for this expression, or for a part with the same context. Predicates have their own.
    fn any_in_context(&self, test: &impl Fn(&Self) -> bool) -> bool {
        let within = |part: &Self| part.any_in_context(test);
        test(self)
            || match self {
                Self::Negate(part) | Self::Filter(part, _) | Self::Path(part, _) => within(part),
                Self::Chain(first, rest) => within(first) || rest.iter().any(|(_, part)| within(part)),
                Self::Union(parts) | Self::Call(_, parts) => parts.iter().any(within),
                Self::Text(_) | Self::Number(_) | Self::Root | Self::ContextNode | Self::Invariant(_) => {
                    false
                }
            }
    }
}
