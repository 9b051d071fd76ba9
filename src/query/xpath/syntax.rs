//! The syntax tree, and what can be told from it without a document.

use super::functions::Function;
use super::{Lookup, Name};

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
    /// Has one value wherever it is evaluated, so that is done once.
    Shared(Box<Expr>),
}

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

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub axis: Axis,
    pub test: NodeTest,
    /// The predicates before the first that depends on position. They can test one node at a time.
    pub filters: Vec<Expr>,
    /// The other predicates.
    pub ranked: Vec<Expr>,
    /// This descendant step was written `//name`, so positions count among the children of each parent.
    pub ranks_by_parent: bool,
    /// What an index can answer of the filters.
    pub lookup: Option<Lookup>,
}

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

#[derive(Clone, Debug)]
pub enum NodeTest {
    Name(NameTest),
    Any,
    Text,
    /// `comment()` and `processing-instruction()`.
    Nothing,
}

/// A part that is `None` matches anything.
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

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Type {
    Nodes,
    Text,
    Number,
    Boolean,
}

impl Type {
    pub fn described(self) -> &'static str {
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
            Self::Shared(inner) => inner.ty(),
            Self::Union(_) | Self::Filter(..) | Self::Root | Self::ContextNode | Self::Path(..) => {
                Type::Nodes
            }
        }
    }

    pub fn reads_node(&self) -> bool {
        self.any_in_context(&|expr| matches!(expr, Self::ContextNode | Self::Call(Function::Lang, _)))
    }

    pub fn reads_position(&self) -> bool {
        self.any_in_context(&|expr| matches!(expr, Self::Call(Function::Position | Function::Last, _)))
    }

    /// Whether, as a predicate, it depends on where a node stands among the others.
    pub fn is_ranked(&self) -> bool {
        self.ty() == Type::Number || self.reads_position()
    }

    /// Looks at the parts that share this expression's context. Predicates have their own.
    fn any_in_context(&self, test: &impl Fn(&Self) -> bool) -> bool {
        let within = |part: &Self| part.any_in_context(test);
        test(self)
            || match self {
                Self::Negate(part) | Self::Filter(part, _) | Self::Path(part, _) => within(part),
                Self::Chain(first, rest) => within(first) || rest.iter().any(|(_, part)| within(part)),
                Self::Union(parts) | Self::Call(_, parts) => parts.iter().any(within),
                Self::Text(_) | Self::Number(_) | Self::Root | Self::ContextNode | Self::Shared(_) => false,
            }
    }
}
