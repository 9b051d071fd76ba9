//! The tokenizer (3.7). The parser asks for the kind of token that it expects, which settles whether `*` and `div` are
//! names or operators.

use std::fmt::Display;

use super::value::is_space;
use crate::base::error::{Error, Result};

/// A position in the text of an expression, always at the start of a token. Copy it to look ahead.
#[derive(Clone, Copy)]
pub struct Scanner<'a> {
    text: &'a str,
    rest: &'a str,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, rest: text.trim_start_matches(is_space) }
    }

    pub fn is_done(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn next_is(&self, symbol: &str) -> bool {
        self.rest.starts_with(symbol)
    }

    pub fn next_is_name(&self) -> bool {
        self.rest.starts_with(starts_name)
    }

    /// Consumes `symbol` if it comes next, and returns whether it did. An operator name such as `or` does not match the
    /// start of a longer name.
    pub fn eat(&mut self, symbol: &str) -> bool {
        let is_word = symbol.starts_with(starts_name);
        let is_next =
            self.rest.strip_prefix(symbol).is_some_and(|rest| !(is_word && rest.starts_with(starts_name)));
        if is_next {
            self.take(symbol.len());
        }
        is_next
    }

    pub fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(symbol)) }
    }

    /// Consumes a name, and returns its prefix, if any, and its local part, which may be `*`.
    pub fn name(&mut self) -> Option<(Option<&'a str>, &'a str)> {
        let part = |text: &str| if text.starts_with('*') { 1 } else { name_length(text) };
        let (first, after) = self.rest.split_at(part(self.rest));
        let local = after.strip_prefix(':').filter(|_| first != "*").map(|rest| &rest[..part(rest)]);
        match local {
            _ if first.is_empty() => None,
            Some(local) if !local.is_empty() => {
                self.take(first.len() + 1 + local.len());
                Some((Some(first), local))
            }
            _ => Some((None, self.take(first.len()))),
        }
    }

    pub fn literal(&mut self) -> Result<Option<&'a str>> {
        let Some(quote) = self.rest.chars().next().filter(|c| matches!(c, '"' | '\'')) else {
            return Ok(None);
        };
        let (content, _) =
            self.rest[1..].split_once(quote).ok_or_else(|| self.error("this string never ends"))?;
        self.take(content.len() + 2);
        Ok(Some(content))
    }

    pub fn number(&mut self) -> Option<f64> {
        let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
        let whole = digits(self.rest);
        let length = whole + self.rest[whole..].strip_prefix('.').map_or(0, |fraction| 1 + digits(fraction));
        let number = self.rest[..length].parse().ok()?;
        self.take(length);
        Some(number)
    }

    pub fn expected(&self, what: &str) -> Error {
        let found: String = self.rest.chars().take(20).collect();
        if found.is_empty() {
            self.error(format_args!("expected {what}, but the expression ends"))
        } else {
            self.error(format_args!("expected {what}, found {found:?}"))
        }
    }

    pub fn error(&self, message: impl Display) -> Error {
        self.add_position(Error::invalid(message))
    }

    /// Adds the current character position to an error.
    pub fn add_position(&self, error: Error) -> Error {
        let read = &self.text[..self.text.len() - self.rest.len()];
        error.at(format_args!("XPath, character {}", read.chars().count() + 1))
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (token, rest) = self.rest.split_at(length);
        self.rest = rest.trim_start_matches(is_space);
        token
    }
}

fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

fn name_length(text: &str) -> usize {
    let continues =
        |c: char| c.is_alphanumeric() || matches!(c, '_' | '-' | '.' | '·' | '\u{300}'..='\u{36f}');
    if text.starts_with(starts_name) { text.find(|c| !continues(c)).unwrap_or(text.len()) } else { 0 }
}
