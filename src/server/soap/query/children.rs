//! Access by name to the child elements of a query. A child that no code asks for is an error.

use crate::base::error::{Result, did_you_mean};
use crate::formats::xml::Element;

/// The children of one element of a query. Take each by its name, then call [`Self::finish`] to refuse the rest.
pub struct ChildElements<'d> {
    element: Element<'d>,
    type_name: &'d str,
    /// For each child, whether it has been asked for.
    is_consumed: Vec<bool>,
    /// The names that have been asked for. A fault suggests the nearest one.
    known_names: Vec<&'static str>,
}

impl<'d> ChildElements<'d> {
    pub fn new(element: Element<'d>, type_name: &'d str) -> Self {
        let is_consumed = element.children().map(|child| !is_given(child)).collect();
        Self { element, type_name, is_consumed, known_names: Vec::new() }
    }

    /// Takes the children that `is_named` accepts. `name` is the spelling that a fault may suggest.
    pub fn take(&mut self, name: Option<&'static str>, is_named: impl Fn(&str) -> bool) -> Vec<Element<'d>> {
        self.take_iter(name, is_named).collect()
    }

    /// Like [`Self::take`], but takes each child only when the iterator reaches it.
    pub fn take_iter(
        &mut self,
        name: Option<&'static str>,
        is_named: impl Fn(&str) -> bool,
    ) -> impl Iterator<Item = Element<'d>> {
        debug_assert!(name.is_none_or(super::is_element_name), "{name:?}");
        self.known_names.extend(name);
        self.element.children().zip(&mut self.is_consumed).filter_map(move |(child, is_consumed)| {
            let is_taken = !*is_consumed && is_named(child.name());
            *is_consumed |= is_taken;
            is_taken.then_some(child)
        })
    }

    /// All children that are not `xsi:nil`, taken or not.
    pub fn all(&self) -> impl Iterator<Item = Element<'d>> + Clone + use<'d> {
        self.element.children().filter(|&child| is_given(child))
    }

    pub fn many(&mut self, name: &'static str) -> Vec<Element<'d>> {
        self.take(Some(name), |found| found.eq_ignore_ascii_case(name))
    }

    pub fn optional(&mut self, name: &'static str) -> Result<Option<Element<'d>>> {
        at_most_one(&self.many(name))
    }

    /// Parses a child's text, or returns `None` if the child is absent or blank.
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

    /// Reads a boolean child. It is false if absent.
    pub fn flag(&mut self, name: &'static str) -> Result<bool> {
        Ok(self.parsed(name, "true or false", flag)?.unwrap_or_default())
    }

    /// Takes the last children, all required, and finishes. An unknown name is reported before a missing one.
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

    /// Fails if a child has not been taken, or if the element has text of its own.
    pub fn finish(&self) -> Result<()> {
        if let Some((child, _)) =
            self.element.children().zip(&self.is_consumed).find(|(_, is_consumed)| !**is_consumed)
        {
            let hint = did_you_mean(child.name(), self.known_names.iter().copied());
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

/// Whether the element is not `xsi:nil`. Some toolkits write that for what the caller has left out.
fn is_given(element: Element) -> bool {
    element.attribute("nil").and_then(flag) != Some(true)
}

pub fn at_most_one<'d>(elements: &[Element<'d>]) -> Result<Option<Element<'d>>> {
    match elements {
        [_, second, ..] => Err(second.error(format_args!("{} is given twice", second.name()))),
        _ => Ok(elements.first().copied()),
    }
}

/// The element's text, not trimmed. Fails if the element has children.
pub fn text(element: Element<'_>) -> Result<&str> {
    match element.children().next() {
        Some(child) => Err(child.error(format_args!("{} takes text, not elements", element.name()))),
        None => Ok(element.text()),
    }
}

/// The name in `xsi:type`. Queries and predicates are abstract types, so they must have one.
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
