//! The evaluation of specifications, and of expressions over them, for a choice of options.

use foldhash::HashMap;

use super::{Verdict, all_of};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::graph::{IdSet, ObjectId, Objects, View, depth_first};
use crate::model::names::*;

/// A choice of options, with the value of every `Specification_expression` under it.
pub struct Options {
    /// The chosen specifications and all that they include. Any other specification does not hold.
    chosen: IdSet,
    expressions: HashMap<ObjectId, Verdict>,
}

impl Options {
    /// Evaluates all expressions and applies the inclusions, again and again until no more specifications are added.
    pub fn new(view: &View, chosen: IdSet, budget: &Budget) -> Result<Self> {
        budget.spend(view.of_type(Specification_expression).count())?;
        let operands = |id| view.targets(id, Specification_expression::Operand);
        let order = depth_first(view.of_type(Specification_expression), operands).finished;
        let mut options = Self { chosen, expressions: HashMap::default() };
        loop {
            options.expressions.clear();
            for &id in order.iter().filter(|&&id| view.is_a(id, Specification_expression)) {
                let verdicts = Vec::from_iter(operands(id).map(|operand| options.verdict(view, operand)));
                budget.spend(verdicts.len())?;
                options.expressions.insert(id, combine(&operation(view, id), &verdicts));
            }
            let before = options.chosen.len();
            options.apply_inclusions(view, budget)?;
            if options.chosen.len() == before {
                return Ok(options);
            }
        }
    }

    /// Whether a specification or an expression holds. Where an expression contains itself, that operand is undecided.
    pub fn verdict(&self, view: &View, id: ObjectId) -> Verdict {
        if view.is_a(id, Specification) {
            Some(self.chosen.contains(id))
        } else {
            *self.expressions.get(&id)?
        }
    }

    /// Applies each `Specification_inclusion` whose condition holds. An included expression adds its operands only if
    /// it is an `and`, since no other operation says which of them to choose.
    fn apply_inclusions(&mut self, view: &View, budget: &Budget) -> Result<()> {
        let mut included = IdSet::default();
        for inclusion in view.of_type(Specification_inclusion) {
            budget.spend(1)?;
            if view.owner(inclusion).and_then(|condition| self.verdict(view, condition)) == Some(true) {
                included.extend(view.target(inclusion, Specification_inclusion::Included_specification));
            }
        }
        let mut next = 0;
        while let Some(&id) = included.as_slice().get(next) {
            next += 1;
            if view.is_a(id, Specification) {
                self.chosen.insert(id);
            } else if operation(view, id) == "and" {
                included.extend(view.targets(id, Specification_expression::Operand));
            }
        }
        budget.spend(next)
    }
}

/// Returns the operation of an expression in one spelling. Files write `oneof`, `ONE OF` or `one_of`.
fn operation(view: &View, expression: ObjectId) -> String {
    let stated = view.text(expression, Specification_expression::Operation).unwrap_or_default();
    stated.to_lowercase().replace([' ', '_'], "")
}

fn combine(operation: &str, operands: &[Verdict]) -> Verdict {
    let none = all_of(operands.iter().map(|operand| operand.map(|holds| !holds)));
    match operation {
        "and" => all_of(operands.iter().copied()),
        "or" => none.map(|none| !none),
        "not" => none,
        "oneof" | "xor" => match operands.iter().filter(|&&operand| operand == Some(true)).count() {
            2.. => Some(false),
            count => (!operands.contains(&None)).then_some(count == 1),
        },
        _ => None,
    }
}
