//! Hands out the children of an element by name, and refuses those that nobody asks for.

use crate::error::{Result, nearest};
use crate::formats::xml::Element;

pub struct Parts<'d> {
    element: Element<'d>,
    type_name: &'d str,
    unclaimed: Vec<Element<'d>>,
    known: Vec<&'static str>,
}

impl<'d> Parts<'d> {
    pub fn of(element: Element<'d>, type_name: &'d str) -> Self {
        // Some toolkits write xsi:nil for what the caller has left out.
        let is_given = |child: &Element| child.attribute("nil").and_then(flag) != Some(true);
        Self {
            element,
            type_name,
            unclaimed: element.children().filter(is_given).collect(),
            known: Vec::new(),
        }
    }

    /// The children that `is_named` accepts. `name` is the one that a fault suggests.
    pub fn take(&mut self, name: Option<&'static str>, is_named: impl Fn(&str) -> bool) -> Vec<Element<'d>> {
        self.known.extend(name);
        self.unclaimed.extract_if(.., |child| is_named(child.name())).collect()
    }

    pub fn many(&mut self, name: &'static str) -> Vec<Element<'d>> {
        self.take(Some(name), |found| found.eq_ignore_ascii_case(name))
    }

    pub fn optional(&mut self, name: &'static str) -> Result<Option<Element<'d>>> {
        at_most_one(&self.many(name))
    }

    /// A value that may be absent or blank.
    pub fn parsed<T>(
        &mut self,
        name: &'static str,
        expected: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>> {
        let Some(element) = self.optional(name)? else { return Ok(None) };
        let text = text(element)?.trim();
        let refuse = || element.error(format_args!("{name} must be {expected}, and is {text:?}"));
        if text.is_empty() { Ok(None) } else { parse(text).map(Some).ok_or_else(refuse) }
    }

    /// False if it is absent.
    pub fn flag(&mut self, name: &'static str) -> Result<bool> {
        Ok(self.parsed(name, "true or false", flag)?.unwrap_or_default())
    }

    /// The last parts of an element, all required. An unknown name is reported before a missing one.
    pub fn finish_with<const N: usize>(mut self, names: [&'static str; N]) -> Result<[Element<'d>; N]> {
        let found = names.map(|name| self.optional(name));
        self.finish()?;
        let mut parts = [self.element; N];
        for ((part, found), name) in parts.iter_mut().zip(found).zip(names) {
            *part = self.require(found?, name)?;
        }
        Ok(parts)
    }

    pub fn require(&self, part: Option<Element<'d>>, name: &str) -> Result<Element<'d>> {
        part.ok_or_else(|| self.element.error(format_args!("{} needs {name}", self.type_name)))
    }

    pub fn finish(&self) -> Result<()> {
        if let Some(child) = self.unclaimed.first() {
            let hint = nearest(child.name(), self.known.iter().copied());
            return Err(child.error(format_args!(
                "{} has no parameter {}{hint}",
                self.type_name,
                child.name()
            )));
        }
        if !self.element.text().trim().is_empty() {
            return Err(self.element.error(format_args!("{} takes elements, not text", self.type_name)));
        }
        Ok(())
    }
}

pub fn at_most_one<'d>(elements: &[Element<'d>]) -> Result<Option<Element<'d>>> {
    match elements {
        [_, second, ..] => Err(second.error(format_args!("{} is given twice", second.name()))),
        _ => Ok(elements.first().copied()),
    }
}

/// A value as it is written. White space counts.
pub fn text(element: Element<'_>) -> Result<&str> {
    match element.children().next() {
        Some(child) => Err(child.error(format_args!("{} takes text, not elements", element.name()))),
        None => Ok(element.text()),
    }
}

/// What `xsi:type` names. Queries and predicates are abstract, so they need it.
pub fn type_name<'d>(element: Element<'d>, example: &str) -> Result<&'d str> {
    let refuse = || element.error(format_args!("{} needs an xsi:type, such as {example}", element.name()));
    element.xsi_type().filter(|name| !name.is_empty()).ok_or_else(refuse)
}

fn flag(text: &str) -> Option<bool> {
    match text {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    }
}
