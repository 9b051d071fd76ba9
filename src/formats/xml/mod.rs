//! The XML parser that the whole crate uses, and the escaping that XML writers need.
//!
//! A [`Document`] is an immutable tree, read through [`Element`] handles. It stores elements and attributes as
//! two flat lists of offsets into the XML text, so text is copied only where a reference such as `&amp;` or a
//! line end changes it. Entities that a DTD declares are never expanded, and nothing recurses.
//!
//! - `decode`: bytes to text.
//! - `parse`: text to the tree, with the well-formedness rules in `checks`.
//! - `element`: reading the tree.
//! - `position`: lines and columns for messages.
//! - `escape`: escaping for output.

mod checks;
mod decode;
mod element;
pub mod escape;
mod parse;
mod position;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::sync::OnceLock;

pub use checks::is_local_name;
pub use element::{Attribute, Element};
pub use parse::{StartTag, StartTagCheck};
pub use position::Position;

use super::ReadOptions;
use crate::base::error::Result;
use crate::base::limits::Limits;
use parse::DoctypePolicy;
use position::PositionIndex;

pub const XSI_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema-instance";
pub const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";

/// The initial capacity of each list, chosen so that none grows for a usual request.
const INITIAL_CAPACITY: usize = 16;

/// A parsed, well-formed XML document.
pub struct Document<'a> {
    source: Cow<'a, str>,
    tree: Tree,
    positions: OnceLock<PositionIndex>,
    warning: Option<String>,
}

impl<'a> Document<'a> {
    /// Reads a message. `charset` is the one that HTTP gives, if any. A DTD is refused.
    pub fn from_message(bytes: &'a [u8], charset: Option<&str>, limits: &Limits) -> Result<Self> {
        let source = decode::message(bytes, charset)?;
        let tree = parse::parse(&source, DoctypePolicy::Refused, limits, &|_| {})?;
        Ok(Self { source, tree, positions: OnceLock::new(), warning: None })
    }

    /// Reads a large message from a client. Its tree may take only four times the memory of its bytes. The
    /// callback sees each start tag, and can refuse the message there.
    pub fn from_large_message(
        bytes: &'a [u8],
        charset: Option<&str>,
        limits: &Limits,
        check_tag: StartTagCheck,
    ) -> Result<Self> {
        let source = decode::message(bytes, charset)?;
        let tree = parse::parse_checked(&source, limits, check_tag)?;
        Ok(Self { source, tree, positions: OnceLock::new(), warning: None })
    }

    /// Reads the first part of a message that is still arriving. Elements that are still open count as closed.
    pub fn from_start_of_message(
        bytes: &'a [u8],
        charset: Option<&str>,
        limits: &Limits,
        check_tag: StartTagCheck,
    ) -> Result<Self> {
        // The last character may be cut, and has at most four bytes.
        let without = |cut: usize| decode::message(&bytes[..bytes.len().saturating_sub(cut)], charset);
        let source = (1..4).fold(without(0), |source, cut| source.or_else(|_| without(cut)))?;
        let tree = parse::parse_truncated(&source, limits, check_tag)?;
        Ok(Self { source, tree, positions: OnceLock::new(), warning: None })
    }

    /// Reads a file. A DTD is ignored, and an encoding that is not declared is guessed.
    pub fn from_file(bytes: &'a [u8], options: ReadOptions) -> Result<Self> {
        let (source, warning) = decode::file(bytes, options.encoding)?;
        let scale = bytes.len() as f64 / source.len().max(1) as f64;
        let progress = |offset: usize| (options.progress)((offset as f64 * scale) as u64);
        let tree = parse::parse(&source, DoctypePolicy::Ignored, options.limits, &progress)?;
        Ok(Self { source, tree, positions: OnceLock::new(), warning })
    }

    pub fn root(&self) -> Element<'_> {
        Element::root_of(self)
    }

    /// A warning for the user, if the encoding was guessed.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    fn text(&self, span: Span) -> &str {
        span.resolve(&self.source, &self.tree.rewritten)
    }
}

/// Whether the bytes start as XML does, in any encoding that [`Document`] reads.
pub fn is_xml(bytes: &[u8]) -> bool {
    decode::start(bytes).trim_start().starts_with('<')
}

/// The elements and attributes of a document, as flat lists.
struct Tree {
    /// The elements in document order, so the descendants of a node follow it. Never empty once parsed.
    nodes: Vec<Node>,
    attributes: Vec<(Name, Span)>,
    namespaces: Vec<Span>,
    /// The texts that differ from how they are written, such as `<` for `&lt;`, one after the other.
    rewritten: String,
}

impl Tree {
    fn preallocated() -> Self {
        Self {
            nodes: Vec::with_capacity(INITIAL_CAPACITY),
            attributes: Vec::with_capacity(INITIAL_CAPACITY),
            namespaces: Vec::with_capacity(INITIAL_CAPACITY),
            rewritten: String::new(),
        }
    }

    /// Reserves room for all of `source`, but at most `most` bytes. A list that had to grow would take up to
    /// three times its size.
    fn reserve_for(&mut self, source: &str, most: usize) {
        let count = |pattern: &str| memchr::memmem::find_iter(source.as_bytes(), pattern).count();
        let nodes = (count("<") - count("</")).min(most / size_of::<Node>() + 1);
        let left = most.saturating_sub(nodes * size_of::<Node>());
        self.nodes.reserve_exact(nodes);
        self.attributes.reserve_exact(count("=").min(left / size_of::<(Name, Span)>()));
    }

    /// The memory that the lists take, in bytes.
    fn size_in_bytes(&self) -> usize {
        size_of_val(&*self.nodes) + size_of_val(&*self.attributes) + size_of_val(&*self.namespaces)
    }
}

/// One element in a [`Tree`].
struct Node {
    name: Name,
    text: Span,
    /// The whole element, from its start tag to its end tag.
    source: Span,
    parent: u32,
    /// The index of the first later node that is not a descendant.
    end: u32,
    /// The index of its first attribute. Its attributes end where those of the next node start.
    first_attribute: u32,
}

/// The name of an element or an attribute.
#[derive(Clone, Copy)]
struct Name {
    local: Span,
    /// An index into [`Tree::namespaces`], or one of the constants.
    namespace: u32,
}

impl Name {
    const NO_NAMESPACE: u32 = u32::MAX;
    const XML_NAMESPACE: u32 = u32::MAX - 1;
}

/// A byte range of the XML text. Offsets beyond the end of that text point into [`Tree::rewritten`].
#[derive(Clone, Copy, Default)]
struct Span {
    start: u32,
    end: u32,
}

impl Span {
    #[inline]
    fn resolve<'t>(self, source: &'t str, rewritten: &'t str) -> &'t str {
        let (start, end) = (self.start as usize, self.end as usize);
        match start.checked_sub(source.len()) {
            None => &source[start..end],
            Some(start) => &rewritten[start..end - source.len()],
        }
    }
}
