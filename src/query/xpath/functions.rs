//! The core function library (section 4).

use std::borrow::Cow;
use std::ops::RangeInclusive;

use foldhash::HashMap;

use super::evaluate::{Context, DistinctNodes};
use super::syntax::{Expr, Type};
use super::value::{Value, parse_number, round, words};
use super::{Evaluator, Name, XmlTree};
use crate::base::error::Result;

/// The arguments that a function takes, and the type that it returns.
pub struct Signature {
    pub arguments: RangeInclusive<usize>,
    /// Whether the arguments must be node-sets. Otherwise they are converted to what the function needs.
    pub takes_nodes: bool,
    pub result: Type,
}

macro_rules! library {
    ($($name:literal $function:ident $arguments:expr, $takes_nodes:literal => $result:ident;)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub enum Function { $($function),* }

        pub const FUNCTIONS: [(&str, Function); 27] = [$(($name, Function::$function)),*];

        impl Function {
            pub fn signature(self) -> Signature {
                match self {
                    $(Self::$function => {
                        Signature { arguments: $arguments, takes_nodes: $takes_nodes, result: Type::$result }
                    })*
                }
            }
        }
    };
}

library! {
    "last" Last 0..=0, false => Number;
    "position" Position 0..=0, false => Number;
    "count" Count 1..=1, true => Number;
    "id" Id 1..=1, false => Nodes;
    "local-name" LocalName 0..=1, true => Text;
    "namespace-uri" NamespaceUri 0..=1, true => Text;
    "name" Name 0..=1, true => Text;
    "string" String 0..=1, false => Text;
    "concat" Concat 2..=usize::MAX, false => Text;
    "starts-with" StartsWith 2..=2, false => Boolean;
    "contains" Contains 2..=2, false => Boolean;
    "substring-before" SubstringBefore 2..=2, false => Text;
    "substring-after" SubstringAfter 2..=2, false => Text;
    "substring" Substring 2..=3, false => Text;
    "string-length" StringLength 0..=1, false => Number;
    "normalize-space" NormalizeSpace 0..=1, false => Text;
    "translate" Translate 3..=3, false => Text;
    "boolean" Boolean 1..=1, false => Boolean;
    "not" Not 1..=1, false => Boolean;
    "true" True 0..=0, false => Boolean;
    "false" False 0..=0, false => Boolean;
    "lang" Lang 1..=1, false => Boolean;
    "number" Number 0..=1, false => Number;
    "sum" Sum 1..=1, true => Number;
    "floor" Floor 1..=1, false => Number;
    "ceiling" Ceiling 1..=1, false => Number;
    "round" Round 1..=1, false => Number;
}

impl<'a, T: XmlTree> Evaluator<'a, T> {
    /// Evaluates a function call. The parser has checked the number of arguments.
    pub(super) fn call(
        &self,
        function: Function,
        arguments: &'a [Expr],
        context: Context<T::Node>,
    ) -> Result<Value<'a, T::Node>> {
        let value = |index: usize| self.evaluate(&arguments[index], context);
        let text = |index| self.text(value(index)?);
        let number = |index| self.number(value(index)?);
        let name = || -> Result<Name<'a>> {
            Ok(self.first(value(0)?.nodes())?.map(|node| self.tree.name(node)).unwrap_or_default())
        };
        let owned = |text: String| Value::Text(Cow::Owned(text));
        let side = |pick: for<'s> fn((&'s str, &'s str)) -> &'s str| -> Result<_> {
            Ok(owned(text(0)?.split_once(&*text(1)?).map_or("", pick).to_owned()))
        };
        match function {
            Function::Last => Ok(Value::Number(context.size as f64)),
            Function::Position => Ok(Value::Number(context.position as f64)),
            Function::Count => value(0).map(|set| Value::Number(set.nodes().len() as f64)),
            Function::Id => self.by_ids(value(0)?).map(Value::from_nodes),
            Function::LocalName => name().map(|name| Value::Text(name.local.into())),
            Function::NamespaceUri => name().map(|name| Value::Text(name.namespace.into())),
            Function::Name => name().map(|name| match name.prefix {
                "" => Value::Text(name.local.into()),
                prefix => owned(format!("{prefix}:{}", name.local)),
            }),
            Function::String => text(0).map(Value::Text),
            Function::Concat => {
                let held =
                    |index| text(index).and_then(|text| self.count_temporary(text.len()).map(|()| text));
                (0..arguments.len()).map(held).collect::<Result<String>>().map(owned)
            }
            Function::StartsWith => Ok(Value::Boolean(text(0)?.starts_with(&*text(1)?))),
            Function::Contains => Ok(Value::Boolean(text(0)?.contains(&*text(1)?))),
            Function::SubstringBefore => side(|sides| sides.0),
            Function::SubstringAfter => side(|sides| sides.1),
            Function::Substring => {
                let length = (arguments.len() == 3).then(|| number(2)).transpose()?;
                Ok(owned(substring(&text(0)?, number(1)?, length)))
            }
            Function::StringLength => text(0).map(|text| Value::Number(text.chars().count() as f64)),
            Function::NormalizeSpace => text(0).map(|text| owned(normalize_space(&text))),
            Function::Translate => Ok(owned(translate(&text(0)?, &text(1)?, &text(2)?))),
            Function::Boolean => self.evaluate_boolean(&arguments[0], context).map(Value::Boolean),
            Function::Not => self.evaluate_boolean(&arguments[0], context).map(|flag| Value::Boolean(!flag)),
            Function::True => Ok(Value::Boolean(true)),
            Function::False => Ok(Value::Boolean(false)),
            Function::Lang => {
                text(0).map(|wanted| Value::Boolean(self.is_in_language(context.node, &wanted)))
            }
            Function::Number => number(0).map(Value::Number),
            Function::Sum => self.sum(value(0)?.nodes()).map(Value::Number),
            Function::Floor => number(0).map(f64::floor).map(Value::Number),
            Function::Ceiling => number(0).map(f64::ceil).map(Value::Number),
            Function::Round => number(0).map(round).map(Value::Number),
        }
    }

    fn by_ids(&self, ids: Value<'a, T::Node>) -> Result<Vec<T::Node>> {
        let mut found = DistinctNodes::default();
        let mut add = |list: Cow<str>| {
            words(&list).try_for_each(|id| self.add_new(&mut found, self.tree.by_id(id).as_slice()))
        };
        match ids {
            Value::Nodes(set) => {
                set.nodes.iter().try_for_each(|&node| add(self.memory_scope(|| self.string_value(node))?))?;
            }
            other => add(self.text(other)?)?,
        }
        Ok(found.nodes)
    }

    fn is_in_language(&self, node: T::Node, wanted: &str) -> bool {
        let mut attributes = self.self_and_ancestors(node).flat_map(|level| self.tree.attributes(level));
        let stated = attributes.find(|&attribute| self.tree.name(attribute) == Name::new("xml", "lang"));
        stated.and_then(|attribute| self.tree.value(attribute)).is_some_and(|language| {
            language.split_at_checked(wanted.len()).is_some_and(|(start, rest)| {
                start.eq_ignore_ascii_case(wanted) && (rest.is_empty() || rest.starts_with('-'))
            })
        })
    }

    /// Adds in document order, as rounding depends on the order.
    fn sum(&self, nodes: &[T::Node]) -> Result<f64> {
        let add = |sum, node| Ok(sum + parse_number(&self.memory_scope(|| self.string_value(node))?));
        self.sorted(nodes.to_vec())?.into_iter().try_fold(0.0, add)
    }
}

fn substring(text: &str, start: f64, length: Option<f64>) -> String {
    let start = round(start);
    let range = start..length.map_or(f64::INFINITY, |length| start + round(length));
    (1u64..)
        .zip(text.chars())
        .filter(|&(position, _)| range.contains(&(position as f64)))
        .map(|(_, c)| c)
        .collect()
}

fn normalize_space(text: &str) -> String {
    words(text).flat_map(|word| [" ", word]).skip(1).collect()
}

fn translate(text: &str, from: &str, to: &str) -> String {
    let (mut replacements, mut to) = (HashMap::default(), to.chars());
    for c in from.chars() {
        replacements.entry(c).or_insert(to.next());
    }
    text.chars().filter_map(|c| replacements.get(&c).copied().unwrap_or(Some(c))).collect()
}
