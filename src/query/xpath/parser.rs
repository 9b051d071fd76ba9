//! The parser, which turns text into a type-checked syntax tree. `limits.xpath_nesting` bounds its recursion.

use super::functions::{FUNCTIONS, Function};
use super::plan::push_step;
use super::scanner::Scanner;
use super::syntax::{AXES, Axis, Comparison::*, Expr, NameTest, NodeTest, Operator, Operator::*, Step, Type};
use super::tree::PREFIXES;
use crate::base::error::{Error, Result, did_you_mean};
use crate::base::limits::Limits;

/// The binary operators, from the lowest precedence to the highest. `<=` is listed before its prefix `<`.
const PRECEDENCE: [&[(&str, Operator)]; 6] = [
    &[("or", Or)],
    &[("and", And)],
    &[("=", Compare(Equal)), ("!=", Compare(NotEqual))],
    &[
        ("<=", Compare(LessOrEqual)),
        ("<", Compare(Less)),
        (">=", Compare(GreaterOrEqual)),
        (">", Compare(Greater)),
    ],
    &[("+", Add), ("-", Subtract)],
    &[("*", Multiply), ("div", Divide), ("mod", Modulo)],
];

const NODE_TYPES: [(&str, NodeTest); 4] = [
    ("node", NodeTest::Any),
    ("text", NodeTest::Text),
    ("comment", NodeTest::Nothing),
    ("processing-instruction", NodeTest::Nothing),
];

pub fn parse(text: &str, variables: &[(String, String)], limits: &Limits) -> Result<Expr> {
    let mut parser = Parser { input: Scanner::new(text), variables, limits, depth: 0, parts: 0 };
    let expr = parser.chain(0)?;
    if parser.input.is_done() { Ok(expr) } else { Err(parser.input.expected("an operator or the end")) }
}

struct Parser<'a> {
    input: Scanner<'a>,
    variables: &'a [(String, String)],
    limits: &'a Limits,
    depth: usize,
    parts: usize,
}

impl Parser<'_> {
    /// Parses an expression within brackets or parentheses.
    fn nested(&mut self) -> Result<Expr> {
        if self.depth == self.limits.xpath_nesting {
            let error = Error::limit("the expression nests too deeply", "xpath_nesting", self.depth);
            return Err(self.input.add_position(error));
        }
        self.depth += 1;
        let expr = self.chain(0);
        self.depth -= 1;
        expr
    }

    /// Counts a step, a predicate or a value against `limits.query_steps`.
    fn count_part(&mut self) -> Result<()> {
        if self.parts == self.limits.query_steps {
            let what = "the expression has too many steps, predicates and values";
            return Err(self.input.add_position(Error::limit(what, "query_steps", self.parts)));
        }
        self.parts += 1;
        Ok(())
    }

    /// Parses operands joined by the operators of `PRECEDENCE[level]`.
    fn chain(&mut self, level: usize) -> Result<Expr> {
        let Some(operators) = PRECEDENCE.get(level) else { return self.signed() };
        let first = self.chain(level + 1)?;
        let mut rest = Vec::new();
        while let Some(&(_, operator)) = operators.iter().find(|(symbol, _)| self.input.eat(symbol)) {
            rest.push((operator, self.chain(level + 1)?));
        }
        Ok(if rest.is_empty() { first } else { Expr::Chain(Box::new(first), rest) })
    }

    fn signed(&mut self) -> Result<Expr> {
        let signs = std::iter::from_fn(|| self.input.eat("-").then_some(())).count();
        let operand = self.union()?;
        Ok(match signs {
            0 => operand,
            _ if signs % 2 == 0 => Expr::Call(Function::Number, vec![operand]),
            _ => Expr::Negate(Box::new(operand)),
        })
    }

    fn union(&mut self) -> Result<Expr> {
        let position = self.input;
        let first = self.path()?;
        if !self.input.next_is("|") {
            return Ok(first);
        }
        let mut parts = vec![require_node_set(first, position, "|")?];
        while self.input.eat("|") {
            let position = self.input;
            parts.push(require_node_set(self.path()?, position, "|")?);
        }
        Ok(Expr::Union(parts))
    }

    fn path(&mut self) -> Result<Expr> {
        let position = self.input;
        let mut steps = Vec::new();
        let start = if self.input.next_is("/") {
            let mut ahead = self.input;
            if ahead.eat("/") && !self.input.next_is("//") && !starts_step(ahead) {
                self.input = ahead;
                return self.count_part().map(|()| Expr::Root);
            }
            Expr::Root
        } else if let Some(mut value) = self.primary()? {
            self.count_part()?;
            if self.input.next_is("[") {
                value = Expr::Filter(
                    Box::new(require_node_set(value, position, "a predicate")?),
                    self.predicates()?,
                );
            }
            if !self.input.next_is("/") {
                return Ok(value);
            }
            require_node_set(value, position, "/")?
        } else if starts_step(self.input) {
            self.step(&mut steps)?;
            Expr::ContextNode
        } else {
            return Err(self.input.expected("a path or a value"));
        };
        loop {
            if self.input.eat("//") {
                push_step(&mut steps, Axis::DescendantOrSelf, NodeTest::Any, Vec::new());
            } else if !self.input.eat("/") {
                return Ok(Expr::Path(Box::new(start), steps));
            }
            self.step(&mut steps)?;
        }
    }

    fn step(&mut self, steps: &mut Vec<Step>) -> Result<()> {
        self.count_part()?;
        if self.input.eat("..") {
            push_step(steps, Axis::Parent, NodeTest::Any, Vec::new());
        } else if !self.input.eat(".") {
            let axis = self.axis()?;
            let test = self.node_test(axis)?;
            push_step(steps, axis, test, self.predicates()?);
        }
        Ok(())
    }

    fn axis(&mut self) -> Result<Axis> {
        if self.input.eat("@") {
            return Ok(Axis::Attribute);
        }
        let mut ahead = self.input;
        let Some((None, name)) = ahead.name().filter(|_| ahead.eat("::")) else { return Ok(Axis::Child) };
        let axis = look_up(&AXES, name, "axis", self.input)?;
        self.input = ahead;
        Ok(*axis)
    }

    fn node_test(&mut self, axis: Axis) -> Result<NodeTest> {
        let position = self.input;
        let (prefix, local) = self.input.name().ok_or_else(|| position.expected("a name or a node test"))?;
        if prefix.is_none() && self.input.eat("(") {
            let test = look_up(&NODE_TYPES, local, "node test", position)?;
            if local == "processing-instruction" {
                self.input.literal()?;
            }
            return self.input.expect(")").map(|()| test.clone());
        }
        let local = (local != "*").then(|| local.to_owned());
        let namespace = match prefix {
            Some(prefix) => Some(*look_up(&PREFIXES, prefix, "prefix", position)?),
            None => (axis == Axis::Attribute && local.is_some()).then_some(""),
        };
        Ok(NodeTest::Name(NameTest { namespace, local }))
    }

    fn predicates(&mut self) -> Result<Vec<Expr>> {
        let mut predicates = Vec::new();
        while self.input.eat("[") {
            self.count_part()?;
            predicates.push(self.nested()?);
            self.input.expect("]")?;
        }
        Ok(predicates)
    }

    /// Parses a primary expression (3.1). Returns `None` if a location path starts here instead.
    fn primary(&mut self) -> Result<Option<Expr>> {
        let position = self.input;
        if self.input.eat("(") {
            let inner = self.nested()?;
            return self.input.expect(")").map(|()| Some(inner));
        }
        if self.input.eat("$") {
            let (_, name) = self.input.name().ok_or_else(|| self.input.expected("the name of a variable"))?;
            return Ok(Some(Expr::Text(look_up(self.variables, name, "variable", position)?.clone())));
        }
        if let Some(text) = self.input.literal()? {
            return Ok(Some(Expr::Text(text.to_owned())));
        }
        if let Some(number) = self.input.number() {
            return Ok(Some(Expr::Number(number)));
        }
        let mut ahead = self.input;
        match ahead.name().filter(|_| ahead.eat("(")) {
            Some((None, name)) if NODE_TYPES.iter().all(|test| test.0 != name) => {
                self.input = ahead;
                self.call(name, position).map(Some)
            }
            Some((Some(_), _)) => Err(position.error("XPath 1.0 has no function with a prefix")),
            _ => Ok(None),
        }
    }

    fn call(&mut self, name: &str, position: Scanner) -> Result<Expr> {
        let function = *look_up(&FUNCTIONS, name, "function", position)?;
        let signature = function.signature();
        let mut arguments = Vec::new();
        while !self.input.eat(")") {
            if !arguments.is_empty() && !self.input.eat(",") {
                return Err(self.input.expected(", or )"));
            }
            let (start, argument) = (self.input, self.nested()?);
            arguments.push(if signature.takes_nodes {
                require_node_set(argument, start, name)?
            } else {
                argument
            });
        }
        if !signature.arguments.contains(&arguments.len()) {
            let wanted = match (*signature.arguments.start(), *signature.arguments.end()) {
                (1, 1) => "1 argument".to_owned(),
                (least, usize::MAX) => format!("at least {least} arguments"),
                (least, most) if least == most => format!("{least} arguments"),
                (least, most) => format!("{least} or {most} arguments"),
            };
            return Err(position.error(format_args!("{name} takes {wanted}, not {}", arguments.len())));
        }
        // Section 4: if a function's only argument is left out, it is the context node.
        if arguments.is_empty() && signature.arguments.contains(&1) {
            arguments.push(Expr::ContextNode);
        }
        Ok(Expr::Call(function, arguments))
    }
}

fn starts_step(input: Scanner) -> bool {
    input.next_is_name() || ["*", "@", "."].iter().any(|symbol| input.next_is(symbol))
}

/// Fails unless `expr` is a node-set. `user` names the operator or function that needs one.
fn require_node_set(expr: Expr, position: Scanner, user: &str) -> Result<Expr> {
    match expr.ty() {
        Type::Nodes => Ok(expr),
        other => Err(position.error(format_args!("{user} needs a node-set, not {}", other.description()))),
    }
}

/// Finds `name` in `table`, or fails with the nearest name as a suggestion.
fn look_up<'t, T>(
    table: &'t [(impl AsRef<str>, T)],
    name: &str,
    what: &str,
    position: Scanner,
) -> Result<&'t T> {
    table.iter().find(|row| row.0.as_ref() == name).map(|row| &row.1).ok_or_else(|| {
        let hint = did_you_mean(name, table.iter().map(|row| row.0.as_ref()));
        position.error(format_args!("there is no {what} {name:.100}{hint}"))
    })
}
