//! Comparisons (3.4). Two node-sets are compared in one pass over each, not pair by pair.

use std::borrow::Cow;

use foldhash::HashSet;

use super::syntax::Comparison::{self, *};
use super::value::{NodeSet, Value, parse_number};
use super::{Evaluator, XmlTree};
use crate::base::error::Result;

impl Comparison {
    /// The comparison that holds with the operands swapped.
    fn mirrored(self) -> Self {
        match self {
            Less => Greater,
            LessOrEqual => GreaterOrEqual,
            Greater => Less,
            GreaterOrEqual => LessOrEqual,
            Equal | NotEqual => self,
        }
    }

    fn is_ordering(self) -> bool {
        !matches!(self, Equal | NotEqual)
    }

    fn holds<V: PartialOrd>(self, left: V, right: V) -> bool {
        match self {
            Equal => left == right,
            NotEqual => left != right,
            Less => left < right,
            LessOrEqual => left <= right,
            Greater => left > right,
            GreaterOrEqual => left >= right,
        }
    }
}

impl<'a, T: XmlTree> Evaluator<'a, T> {
    pub(super) fn compare(
        &self,
        comparison: Comparison,
        left: Value<'a, T::Node>,
        right: Value<'a, T::Node>,
    ) -> Result<bool> {
        match (left, right) {
            (Value::Nodes(left), Value::Nodes(right))
                if left.strings.is_some() && right.strings.is_none() =>
            {
                self.compare_sets(comparison.mirrored(), &right, &left)
            }
            (Value::Nodes(left), Value::Nodes(right)) => self.compare_sets(comparison, &left, &right),
            (left, right @ Value::Nodes(_)) => self.compare(comparison.mirrored(), right, left),
            (left @ Value::Nodes(_), Value::Boolean(right)) => Ok(comparison.holds(left.is_true(), right)),
            (Value::Nodes(left), Value::Text(right)) if comparison == Equal && left.strings.is_some() => {
                Ok(self.strings(&left)?.contains(&right))
            }
            (Value::Nodes(left), Value::Text(right)) if !comparison.is_ordering() => {
                self.any_string(&left, |text| comparison.holds(text, &right))
            }
            (Value::Nodes(left), right) => {
                let right = self.number(right)?;
                self.any_string(&left, |text| comparison.holds(parse_number(text), right))
            }
            (Value::Boolean(flag), other) | (other, Value::Boolean(flag)) if !comparison.is_ordering() => {
                Ok(comparison.holds(flag, other.is_true()))
            }
            (Value::Text(left), Value::Text(right)) if !comparison.is_ordering() => {
                Ok(comparison.holds(left, right))
            }
            (left, right) => Ok(comparison.holds(self.number(left)?, self.number(right)?)),
        }
    }

    fn compare_sets(
        &self,
        comparison: Comparison,
        left: &NodeSet<'a, T::Node>,
        right: &NodeSet<'a, T::Node>,
    ) -> Result<bool> {
        let others = self.strings(right)?;
        if comparison.is_ordering() {
            self.budget.spend(others.len())?;
            let easiest = if matches!(comparison, Less | LessOrEqual) { f64::max } else { f64::min };
            let bound = others.iter().map(|other| parse_number(other)).fold(f64::NAN, easiest);
            return self.any_string(left, |text| comparison.holds(parse_number(text), bound));
        }
        self.any_string(left, |text| match comparison {
            Equal => others.contains(text),
            _ => others.len() > usize::from(others.contains(text)),
        })
    }

    fn any_string(&self, set: &NodeSet<'a, T::Node>, test: impl Fn(&str) -> bool) -> Result<bool> {
        for &node in &set.nodes {
            if test(&self.memory_scope(|| self.string_value(node))?) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn strings<'s>(&self, set: &'s NodeSet<'a, T::Node>) -> Result<Cow<'s, HashSet<Cow<'a, str>>>> {
        if let Some(strings) = set.strings.as_ref().and_then(|cell| cell.get()) {
            return Ok(Cow::Borrowed(strings));
        }
        let mut strings = HashSet::default();
        for &node in &set.nodes {
            let text = self.memory_scope(|| self.string_value(node))?;
            let bytes = text.len() + 2 * size_of_val(&text);
            if strings.insert(text) {
                if set.strings.is_some() { self.count_cached(bytes) } else { self.count_temporary(bytes) }?;
            }
        }
        Ok(match &set.strings {
            Some(cell) => Cow::Borrowed(cell.get_or_init(|| strings)),
            None => Cow::Owned(strings),
        })
    }
}
