//! The optimizer: rewrites that keep an expression's meaning and make it cheaper.

use super::functions::Function;
use super::syntax::{Axis, Comparison, Expr, NameTest, NodeTest, Operator, Step};

/// A condition that an index may answer: a child or an attribute has this text, as in `[Id='P-1']`.
#[derive(Clone, Debug)]
pub struct IndexKey {
    /// [`Axis::Child`] or [`Axis::Attribute`].
    pub axis: Axis,
    pub name: NameTest,
    pub text: String,
    /// Whether the value only has to start with `text`.
    pub is_prefix: bool,
}

/// Alternative keys. Every element that passes a step's filters matches at least one of them.
pub type IndexLookup = Vec<IndexKey>;

/// Adds a step to a path. `//name` becomes one descendant step, so that no node-set holds the whole document.
pub fn push_step(steps: &mut Vec<Step>, axis: Axis, test: NodeTest, mut filters: Vec<Expr>) {
    let positional = filters.split_off(filters.iter().position(Expr::is_positional).unwrap_or(filters.len()));
    let is_anywhere = |step: &mut Step| {
        matches!((step.axis, &step.test), (Axis::DescendantOrSelf, NodeTest::Any))
            && step.filters.is_empty()
            && step.positional.is_empty()
    };
    let positions_per_parent = axis == Axis::Child && steps.pop_if(is_anywhere).is_some();
    let axis = if positions_per_parent { Axis::Descendant } else { axis };
    let lookup = most_selective(&filters);
    steps.push(Step { axis, test, filters, positional, positions_per_parent, lookup });
}

/// Picks, among conditions that must all hold, the look-up that is likely to give the fewest elements. One on an id is
/// preferred.
fn most_selective<'a>(conditions: impl IntoIterator<Item = &'a Expr>) -> Option<IndexLookup> {
    let is_id =
        |key: &IndexKey| key.name.local.as_ref().is_some_and(|name| name.to_lowercase().ends_with("id"));
    conditions.into_iter().filter_map(lookup).min_by_key(|keys| !keys.iter().all(is_id))
}

fn lookup(condition: &Expr) -> Option<IndexLookup> {
    match condition {
        Expr::Chain(first, rest) => {
            let operands = std::iter::once(&**first).chain(rest.iter().map(|(_, operand)| operand));
            match rest.as_slice() {
                [(Operator::Compare(Comparison::Equal), second)] => {
                    key(first, second, false).or_else(|| key(second, first, false))
                }
                [(Operator::And, _), ..] => most_selective(operands),
                [(Operator::Or, _), ..] => Some(operands.map(lookup).collect::<Option<Vec<_>>>()?.concat()),
                _ => None,
            }
        }
        Expr::Call(Function::StartsWith, arguments) => key(arguments.first()?, arguments.get(1)?, true),
        _ => None,
    }
}

fn key(path: &Expr, value: &Expr, is_prefix: bool) -> Option<IndexLookup> {
    let (Expr::Path(start, steps), Expr::Text(text)) = (path, value) else { return None };
    let [Step { axis: axis @ (Axis::Child | Axis::Attribute), test: NodeTest::Name(name), .. }] = &steps[..]
    else {
        return None;
    };
    // An empty text is no key: `starts-with(Id, '')` also holds for an element without `Id`.
    (matches!(**start, Expr::ContextNode) && name.local.is_some() && !text.is_empty())
        .then(|| vec![IndexKey { axis: *axis, name: name.clone(), text: text.clone(), is_prefix }])
}

/// Wraps in [`Expr::Invariant`] the parts that would be evaluated again and again to the same value, such as the right
/// side of `//Item_instance[@uid = //Related]`. `is_repeated` says whether `expr` may run more than once.
pub fn mark_invariants(expr: &mut Expr, is_repeated: bool) {
    let is_trivial = matches!(expr, Expr::Text(_) | Expr::Number(_) | Expr::Root);
    if is_repeated && !is_trivial && !expr.uses_context_node() && !expr.uses_context_position() {
        mark_invariants(expr, false);
        *expr = Expr::Invariant(Box::new(std::mem::replace(expr, Expr::Root)));
        return;
    }
    match expr {
        Expr::Negate(operand) => mark_invariants(operand, is_repeated),
        Expr::Chain(first, rest) => {
            mark_invariants(first, is_repeated);
            rest.iter_mut().for_each(|(_, operand)| mark_invariants(operand, is_repeated));
        }
        Expr::Union(parts) | Expr::Call(_, parts) => {
            parts.iter_mut().for_each(|part| mark_invariants(part, is_repeated))
        }
        Expr::Filter(nodes, predicates) => {
            mark_invariants(nodes, is_repeated);
            predicates.iter_mut().for_each(|predicate| mark_invariants(predicate, true));
        }
        Expr::Path(start, steps) => {
            mark_invariants(start, is_repeated);
            let predicates =
                steps.iter_mut().flat_map(|step| step.filters.iter_mut().chain(&mut step.positional));
            predicates.for_each(|predicate| mark_invariants(predicate, true));
        }
        Expr::Text(_) | Expr::Number(_) | Expr::Root | Expr::ContextNode | Expr::Invariant(_) => {}
    }
}
