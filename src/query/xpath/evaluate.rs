//! The core of the evaluator: operators, conversions, and the accounting for the limits on time and memory.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::syntax::{Expr, Operator};
use super::value::{Value, format_number, node_bytes, parse_number};
use super::{NodeKind, XPath, XmlTree};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};

/// Handling this much text costs about as much as visiting a node.
const BYTES_PER_STEP: usize = 32;

/// The children of each parent, in document order.
type ChildLists<N> = HashMap<N, Rc<[N]>>;

/// An evaluator of one expression on one tree. Its caches serve any number of context nodes.
pub struct Evaluator<'a, T: XmlTree> {
    xpath: &'a XPath,
    pub(super) tree: &'a T,
    pub(super) budget: &'a Budget,
    /// The bytes of the intermediate values that are alive while the current subexpression is evaluated.
    temporary_bytes: Cell<usize>,
    /// The bytes in the caches.
    cached_bytes: Cell<usize>,
    /// The value of each [`Expr::Invariant`] that has been evaluated.
    invariant_values: RefCell<HashMap<*const Expr, Value<'a, T::Node>>>,
    /// The children of parents that have many, for the sibling axes.
    pub(super) child_lists: RefCell<ChildLists<T::Node>>,
}

/// The evaluation context (section 1): a node, its position from 1, and the size of its node-set.
#[derive(Clone, Copy)]
pub(super) struct Context<N> {
    pub node: N,
    pub position: usize,
    pub size: usize,
}

impl<N> Context<N> {
    pub fn of(node: N) -> Self {
        Self { node, position: 1, size: 1 }
    }
}

impl<'a, T: XmlTree> Evaluator<'a, T> {
    pub fn new(xpath: &'a XPath, tree: &'a T, budget: &'a Budget) -> Self {
        let (temporary_bytes, cached_bytes, invariant_values, child_lists) = Default::default();
        Self { xpath, tree, budget, temporary_bytes, cached_bytes, invariant_values, child_lists }
    }

    /// Visits the selected nodes, in an order that is always the same but need not be the document's.
    pub fn for_each(&self, context: T::Node, mut visit: impl FnMut(T::Node) -> Result<()>) -> Result<()> {
        let value = self.memory_scope(|| self.evaluate(&self.xpath.expr, Context::of(context)))?;
        value.nodes().iter().try_for_each(|&node| self.budget.spend(1).and_then(|()| visit(node)))
    }

    /// The result at the root, as `boolean()` gives it.
    pub fn as_boolean(&self) -> Result<bool> {
        self.evaluate_boolean(&self.xpath.expr, Context::of(self.tree.root()))
    }

    /// The result at the root: the string value of each node in document order, or else one string.
    pub fn as_strings(&self) -> Result<Vec<String>> {
        match self.evaluate(&self.xpath.expr, Context::of(self.tree.root()))? {
            Value::Nodes(set) => {
                let nodes = self.sorted(set.nodes.clone())?;
                nodes.into_iter().map(|node| Ok(self.string_value(node)?.into_owned())).collect()
            }
            scalar => Ok(vec![self.text(scalar)?.into_owned()]),
        }
    }

    /// Evaluates an expression. This and the other recursive functions are kept small, so that the deepest expression
    /// fits a thread's stack.
    pub(super) fn evaluate(&self, expr: &'a Expr, context: Context<T::Node>) -> Result<Value<'a, T::Node>> {
        let temporary_bytes = self.temporary_bytes.get();
        let value = match expr {
            Expr::Chain(first, rest) => self.chain(first, rest, context),
            _ => self.operand(expr, context),
        };
        self.temporary_bytes.set(temporary_bytes);
        value.and_then(|value| self.charge_for_value(value))
    }

    /// Charges a new value to the limits on memory and time, and returns it.
    fn charge_for_value(&self, value: Value<'a, T::Node>) -> Result<Value<'a, T::Node>> {
        self.count_temporary(value.bytes())?;
        self.charge_for_text(if let Value::Text(text) = &value { text } else { "" })?;
        Ok(value)
    }

    fn operand(&self, expr: &'a Expr, context: Context<T::Node>) -> Result<Value<'a, T::Node>> {
        let nodes = match expr {
            Expr::Text(text) => return Ok(Value::Text(Cow::Borrowed(text))),
            Expr::Number(number) => return Ok(Value::Number(*number)),
            Expr::Negate(operand) => {
                return Ok(Value::Number(-self.number(self.evaluate(operand, context)?)?));
            }
            Expr::Chain(first, rest) => return self.chain(first, rest, context),
            Expr::Call(function, arguments) => return self.call(*function, arguments, context),
            Expr::Invariant(inner) => return self.invariant_values(inner, context),
            Expr::Union(parts) => self.union(parts, context),
            Expr::Filter(nodes, predicates) => self.filter(nodes, predicates, context),
            Expr::Root => Ok(vec![self.tree.root()]),
            Expr::ContextNode => Ok(vec![context.node]),
            Expr::Path(start, steps) => self.path(start, steps, context, usize::MAX),
        };
        nodes.map(Value::from_nodes)
    }

    /// Evaluates an expression as a boolean. A path stops at its first node.
    pub(super) fn evaluate_boolean(&self, expr: &'a Expr, context: Context<T::Node>) -> Result<bool> {
        self.memory_scope(|| match expr {
            Expr::Path(start, steps) => self.path(start, steps, context, 1).map(|nodes| !nodes.is_empty()),
            _ => self.evaluate(expr, context).map(|value| value.is_true()),
        })
    }

    fn chain(
        &self,
        first: &'a Expr,
        rest: &'a [(Operator, Expr)],
        context: Context<T::Node>,
    ) -> Result<Value<'a, T::Node>> {
        let operand = |expr| match rest.first() {
            Some((Operator::Or | Operator::And, _)) => {
                self.evaluate_boolean(expr, context).map(Value::Boolean)
            }
            _ => self.evaluate(expr, context),
        };
        let temporary_bytes = self.temporary_bytes.get();
        let mut left = operand(first)?;
        for (operator, right) in rest {
            if matches!((operator, left.is_true()), (Operator::Or, true) | (Operator::And, false)) {
                break;
            }
            left = operand(right).and_then(|right| self.apply(*operator, left, right))?;
            self.temporary_bytes.set(temporary_bytes);
        }
        Ok(left)
    }

    fn apply(
        &self,
        operator: Operator,
        left: Value<'a, T::Node>,
        right: Value<'a, T::Node>,
    ) -> Result<Value<'a, T::Node>> {
        let calculate: fn(f64, f64) -> f64 = match operator {
            // The left side did not short-circuit, so the right side is the result.
            Operator::Or | Operator::And => return Ok(right),
            Operator::Compare(comparison) => {
                return self.compare(comparison, left, right).map(Value::Boolean);
            }
            Operator::Add => |a, b| a + b,
            Operator::Subtract => |a, b| a - b,
            Operator::Multiply => |a, b| a * b,
            Operator::Divide => |a, b| a / b,
            Operator::Modulo => |a, b| a % b,
        };
        Ok(Value::Number(calculate(self.number(left)?, self.number(right)?)))
    }

    fn union(&self, parts: &'a [Expr], context: Context<T::Node>) -> Result<Vec<T::Node>> {
        let mut union = DistinctNodes::default();
        for part in parts {
            self.add_new(&mut union, self.memory_scope(|| self.evaluate(part, context))?.nodes())?;
        }
        Ok(union.nodes)
    }

    fn invariant_values(&self, expr: &'a Expr, context: Context<T::Node>) -> Result<Value<'a, T::Node>> {
        let key = std::ptr::from_ref(expr);
        if let Some(value) = self.invariant_values.borrow().get(&key) {
            return Ok(value.clone());
        }
        let mut value = self.memory_scope(|| self.evaluate(expr, context))?;
        self.count_cached(value.bytes())?;
        if let Value::Nodes(set) = &mut value
            && let Some(set) = Rc::get_mut(set)
        {
            set.strings = Some(OnceCell::new());
        }
        self.invariant_values.borrow_mut().insert(key, value.clone());
        Ok(value)
    }

    pub(super) fn text(&self, value: Value<'a, T::Node>) -> Result<Cow<'a, str>> {
        Ok(match value {
            Value::Nodes(set) => {
                self.first(&set.nodes)?.map_or(Ok("".into()), |node| self.string_value(node))?
            }
            Value::Text(text) => text,
            Value::Number(number) => format_number(number),
            Value::Boolean(flag) => Cow::Borrowed(if flag { "true" } else { "false" }),
        })
    }

    pub(super) fn number(&self, value: Value<'a, T::Node>) -> Result<f64> {
        Ok(match value {
            Value::Number(number) => number,
            Value::Boolean(flag) => f64::from(flag),
            other => parse_number(&self.text(other)?),
        })
    }

    pub(super) fn string_value(&self, node: T::Node) -> Result<Cow<'a, str>> {
        if let Some(text) = self.tree.value(node) {
            self.charge_for_text(&text)?;
            return self.count_temporary(text.len()).map(|()| text);
        }
        let mut joined = String::new();
        for below in self.subtree(node) {
            self.budget.spend(1)?;
            if self.tree.kind(below) == NodeKind::Text {
                joined += &self.string_value(below)?;
            }
        }
        Ok(joined.into())
    }

    /// The first of the nodes in document order.
    pub(super) fn first(&self, nodes: &[T::Node]) -> Result<Option<T::Node>> {
        if let [only] = nodes {
            return Ok(Some(*only));
        }
        self.budget.spend(nodes.len())?;
        Ok(nodes.iter().copied().min_by_key(|&node| self.tree.order(node)))
    }

    pub(super) fn sorted(&self, mut nodes: Vec<T::Node>) -> Result<Vec<T::Node>> {
        self.memory_scope(|| self.count_temporary(nodes.len() * 3 * size_of::<T::Order>()))?;
        self.budget.spend(nodes.len())?;
        nodes.sort_by_cached_key(|&node| self.tree.order(node));
        Ok(nodes)
    }

    pub(super) fn add_new(&self, set: &mut DistinctNodes<T::Node>, nodes: &[T::Node]) -> Result<()> {
        for &node in nodes {
            self.budget.spend(1)?;
            if set.seen.insert(node) {
                self.count_temporary(2 * node_bytes::<T::Node>())?;
                set.nodes.push(node);
            }
        }
        Ok(())
    }

    fn charge_for_text(&self, text: &str) -> Result<()> {
        self.budget.spend(1 + text.len() / BYTES_PER_STEP)
    }

    /// Runs `work`, and then releases the temporary memory that it counted.
    pub(super) fn memory_scope<R>(&self, work: impl FnOnce() -> R) -> R {
        let before = self.temporary_bytes.get();
        let result = work();
        self.temporary_bytes.set(before);
        result
    }

    /// Counts memory until the current [`Self::memory_scope`] ends. Fails beyond `limits.xpath_bytes`.
    pub(super) fn count_temporary(&self, bytes: usize) -> Result<()> {
        self.temporary_bytes.update(|temporary_bytes| temporary_bytes + bytes);
        if (self.temporary_bytes.get() + self.cached_bytes.get()) as u64 > self.xpath.max_bytes {
            let what = "the XPath expression needs too many bytes of memory";
            return Err(Error::limit(what, "xpath_bytes", self.xpath.max_bytes));
        }
        Ok(())
    }

    /// Counts memory until the evaluator is dropped. Fails beyond `limits.xpath_bytes`.
    pub(super) fn count_cached(&self, bytes: usize) -> Result<()> {
        self.cached_bytes.update(|cached_bytes| cached_bytes + bytes);
        self.count_temporary(0)
    }
}

/// A set of nodes, in the order in which they were first added.
pub(super) struct DistinctNodes<N> {
    pub nodes: Vec<N>,
    seen: HashSet<N>,
}

impl<N> Default for DistinctNodes<N> {
    fn default() -> Self {
        Self { nodes: Vec::new(), seen: HashSet::default() }
    }
}
