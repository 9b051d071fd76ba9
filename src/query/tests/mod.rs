//! Tests that put requests to the engine as clients write them.

mod cost;
mod examples;
mod location;
mod naive;
mod properties;
mod pump;
mod reference;
mod semantics;
mod text_search;

use super::Query;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::formats::xml::{Document, XSI_NAMESPACE};

fn read(request: &str) -> Result<Query> {
    let limits = Limits::default();
    let request = format!("<request xmlns:xsi='{XSI_NAMESPACE}'>{request}</request>");
    let document = Document::from_message(request.as_bytes(), None, &limits)?;
    crate::server::soap::query::read(document.root().children().next().unwrap(), &limits)
}

/// The XML of a chain such as `Item_query Id=pump; Name=P* > Item_version_query`. `n` is short for
/// `Maximum_recursion_number`.
fn chain(text: &str) -> String {
    fn lines(element: &str, text: &str) -> Vec<String> {
        let (first, rest) = text.split_once(" > ").unwrap_or((text, ""));
        let (name, arguments) = first.split_once(' ').unwrap_or((first, ""));
        let tag = |(name, value)| format!("<{name}>{value}</{name}>");
        let arguments = arguments.split("; ").filter_map(|argument| argument.split_once('='));
        let (levels, arguments): (Vec<_>, Vec<_>) = arguments.partition(|pair| pair.0 == "n");
        let levels = levels.into_iter().map(|pair| tag(("Maximum_recursion_number", pair.1)));
        let next = if rest.is_empty() { Vec::new() } else { lines("Next_query", rest) };
        let inner = levels.chain(next).chain(arguments.into_iter().map(tag));
        let inner: Vec<_> = inner.map(|line| format!("  {line}")).collect();
        let is_extension = super::named::QueryDefinition::named(name).is_some_and(|query| query.is_extension);
        let start = format!("<{element} xsi:type=\"{}:{name}\"", if is_extension { "ext" } else { "svc" });
        if inner.is_empty() {
            return vec![format!("{start}/>")];
        }
        [vec![format!("{start}>")], inner, vec![format!("</{element}>")]].concat()
    }
    lines("query", text).join("\n")
}
