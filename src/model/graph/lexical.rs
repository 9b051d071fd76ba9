//! Values as the text of their XML form, before any escaping.

use std::borrow::Cow;

use super::{Value, View};

impl View {
    /// Returns a value as text. For a reference, that is the uid of its target.
    pub fn lexical_form<'a>(&self, value: &'a Value) -> Cow<'a, str> {
        match *value {
            Value::Text(ref text) => Cow::Borrowed(text),
            Value::Number(number) => Cow::Owned(format_double(number)),
            Value::Boolean(flag) => Cow::Borrowed(if flag { "true" } else { "false" }),
            Value::Reference(id) => Cow::Owned(self.uid(id).to_string()),
        }
    }
}

/// Formats a number as the shortest `xs:double` that parses back to it. Only very large and very small numbers get an
/// exponent, because XPath 1.0 cannot read one.
fn format_double(number: f64) -> String {
    if number.is_infinite() {
        String::from(if number > 0.0 { "INF" } else { "-INF" })
    } else if number == 0.0 || (1e-9..1e21).contains(&number.abs()) {
        number.to_string()
    } else {
        format!("{number:E}")
    }
}
