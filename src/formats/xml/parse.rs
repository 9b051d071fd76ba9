//! The parser: builds the tree from the events of quick-xml, and enforces the limits on depth and attributes.

use std::borrow::Cow;

use foldhash::HashMap;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::attributes::Attribute;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::checks::{
    explain_attribute_error, explain_error, fail, first_forbidden, forbidden_character, split_name,
    unknown_entity,
};
use super::{INITIAL_CAPACITY, Name, Node, Position, Span, Tree};
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::base::text::is_forbidden_in_xml;

/// Bytes between two reports of progress.
const PROGRESS_STRIDE: usize = 1 << 20;

/// What to do if the document has a DTD.
#[derive(Clone, Copy, PartialEq)]
pub enum DoctypePolicy {
    Refused,
    Ignored,
}

/// What a [`StartTagCheck`] is told about an element.
pub struct StartTag<'a> {
    /// The number of ancestors, so 0 for the root.
    pub depth: usize,
    /// The name without its prefix.
    pub name: &'a str,
    /// Whether `xsi:nil` marks the element as absent.
    pub is_nil: bool,
}

/// A callback for each start tag as it is read. If it returns an error, parsing stops with that error.
pub type StartTagCheck<'a> = &'a mut dyn FnMut(StartTag) -> Result<()>;

pub fn parse(
    source: &str,
    doctype: DoctypePolicy,
    limits: &Limits,
    progress: &dyn Fn(usize),
) -> Result<Tree> {
    let mut parser = Parser::new(source, doctype, limits);
    parser.run(progress).map_err(|error| error.at(Position::of(source, parser.offset)))?;
    Ok(parser.tree)
}

/// Parses a message, with a check of each start tag and a limit on the size of the tree.
pub fn parse_checked(source: &str, limits: &Limits, check_tag: StartTagCheck) -> Result<Tree> {
    let mut parser = Parser::with_tag_check(source, limits, check_tag);
    parser.run(&|_| {}).map_err(|error| error.at(Position::of(source, parser.offset)))?;
    Ok(parser.tree)
}

/// Parses up to the first error, which is usually that `source` is truncated, and closes the open elements. Fails
/// if there is no element, or if the callback refuses one.
pub fn parse_truncated(source: &str, limits: &Limits, check_tag: StartTagCheck) -> Result<Tree> {
    let mut parser = Parser::with_tag_check(source, limits, check_tag);
    if let Err(error) = parser.run(&|_| {}) {
        if parser.tree.nodes.is_empty() || parser.is_refused_by_check {
            return Err(error.at(Position::of(source, parser.offset)));
        }
        parser.open.retain(|open| open.node < parser.tree.nodes.len());
        while let Some(open) = parser.open.last() {
            let end = parser.offset.max(open.content);
            parser.end(end, end)?;
        }
    }
    Ok(parser.tree)
}

/// The state while one document is parsed.
struct Parser<'s> {
    source: &'s str,
    doctype: DoctypePolicy,
    limits: &'s Limits,
    check_tag: Option<StartTagCheck<'s>>,
    /// Whether the error came from `check_tag`.
    is_refused_by_check: bool,
    /// Where the current event starts. Errors are reported at this offset.
    offset: usize,
    tree: Tree,
    open: Vec<OpenElement>,
    /// The text read so far of each open element, outermost first.
    pending: String,
    /// The namespace of each prefix in scope. The default one has the empty prefix.
    scope: HashMap<&'s str, u32>,
    /// The namespace bindings that open elements have replaced, to restore at their end tags.
    shadowed: Vec<(&'s str, u32)>,
    /// The prefix, name and value of each attribute of the current tag. They are resolved after the last one,
    /// since a tag may declare a prefix after using it.
    unresolved_attributes: Vec<((&'s str, &'s str), Span)>,
}

/// An element whose end tag is still to come.
struct OpenElement {
    node: usize,
    /// The offset just after its start tag.
    content: usize,
    /// Where its text so far ends, as long as that text is an unchanged slice that starts at `content`. Such text
    /// is not copied to the parser's `pending`.
    verbatim_end: Option<usize>,
    /// Where its text starts in the parser's `pending`.
    pending: usize,
    /// Where its entries start in the parser's `shadowed`.
    shadowed: usize,
}

impl<'s> Parser<'s> {
    fn new(source: &'s str, doctype: DoctypePolicy, limits: &'s Limits) -> Self {
        Self {
            source,
            doctype,
            limits,
            check_tag: None,
            is_refused_by_check: false,
            offset: 0,
            tree: Tree::preallocated(),
            open: Vec::with_capacity(INITIAL_CAPACITY),
            pending: String::with_capacity(8 * INITIAL_CAPACITY),
            scope: HashMap::default(),
            shadowed: Vec::with_capacity(INITIAL_CAPACITY),
            unresolved_attributes: Vec::with_capacity(INITIAL_CAPACITY),
        }
    }

    fn with_tag_check(source: &'s str, limits: &'s Limits, check_tag: StartTagCheck<'s>) -> Self {
        let mut parser =
            Self { check_tag: Some(check_tag), ..Self::new(source, DoctypePolicy::Refused, limits) };
        parser.tree.reserve_for(source, max_tree_bytes(source));
        parser
    }

    fn run(&mut self, progress: &dyn Fn(usize)) -> Result<()> {
        span(0, self.source.len())?;
        if let Some((offset, c)) = first_forbidden(self.source) {
            self.offset = offset;
            return Err(forbidden_character(c));
        }
        // quick-xml would skip a second byte-order mark without counting it.
        let start = self.source.len() - self.source.trim_start_matches('\u{feff}').len();
        let mut reader = Reader::from_str(&self.source[start..]);
        reader.config_mut().check_comments = true;
        self.offset = start;
        loop {
            let event = reader.read_event().map_err(explain_error)?;
            let end = start + reader.buffer_position() as usize;
            match event {
                Event::Start(tag) => self.start(&tag, end)?,
                Event::Empty(tag) => self.start(&tag, end).and_then(|()| self.end(end, end))?,
                Event::End(_) => self.end(self.offset, end)?,
                Event::Text(text) if self.open.is_empty() && text.trim_ascii().is_empty() => {}
                Event::Text(text) if memchr::memchr2(b']', b'\r', text.as_bytes()).is_none() => {
                    match self.open.last_mut() {
                        Some(open) if open.verbatim_end == Some(self.offset) => open.verbatim_end = Some(end),
                        _ => self.pending_text()?.push_str(&text),
                    }
                }
                Event::Text(text) if text.contains("]]>") => return fail("]]> must be written ]]&gt;"),
                Event::Text(text) => self.text(&text)?,
                Event::CData(text) => self.text(&text)?,
                Event::GeneralRef(reference) => self.reference(&reference)?,
                Event::Decl(_) if !self.source[start..self.offset].trim_ascii().is_empty() => {
                    return fail("the XML declaration must come first");
                }
                Event::DocType(_) if self.doctype == DoctypePolicy::Refused => {
                    return fail("a message must not have a DTD");
                }
                Event::DocType(_) if !self.tree.nodes.is_empty() => {
                    return fail("a DTD must come before the root element");
                }
                Event::Decl(_) | Event::DocType(_) | Event::PI(_) | Event::Comment(_) => {}
                Event::Eof => return self.finish(),
            }
            if end / PROGRESS_STRIDE != self.offset / PROGRESS_STRIDE {
                progress(end);
            }
            self.offset = end;
        }
    }

    fn start(&mut self, tag: &BytesStart, content: usize) -> Result<()> {
        if self.open.is_empty() && !self.tree.nodes.is_empty() {
            return fail("there is a second root element");
        }
        if self.open.len() >= self.limits.xml_depth {
            return Err(Error::limit("elements are nested too deeply", "xml_depth", self.limits.xml_depth));
        }
        let node = self.tree.nodes.len();
        let parent = self.open.last().map_or(0, |open| open.node as u32);
        self.open.push(OpenElement {
            node,
            content,
            verbatim_end: Some(content),
            pending: self.pending.len(),
            shadowed: self.shadowed.len(),
        });
        let first_attribute = self.tree.attributes.len() as u32;
        let written_name = split_name(tag.name().0)?;
        if !tag.attributes_raw().is_empty() {
            self.attributes(tag)?;
        }
        let name = self.name(written_name, true)?;
        let source = span(self.offset, content)?;
        self.tree.nodes.push(Node { name, text: Span::default(), source, parent, end: 0, first_attribute });
        self.check_tag(written_name.1, first_attribute as usize)
    }

    fn check_tag(&mut self, name: &str, first_attribute: usize) -> Result<()> {
        let Some(check_tag) = &mut self.check_tag else { return Ok(()) };
        let text = |span: Span| span.resolve(self.source, &self.tree.rewritten);
        let is_nil = self.tree.attributes[first_attribute..]
            .iter()
            .any(|&(key, value)| text(key.local) == "nil" && matches!(text(value), "true" | "1"));
        check_tag(StartTag { depth: self.open.len() - 1, name, is_nil })
            .inspect_err(|_| self.is_refused_by_check = true)?;
        if self.tree.size_in_bytes() > max_tree_bytes(self.source) {
            return fail(
                "the message has too many elements and attributes for its size: nearly all are empty",
            );
        }
        Ok(())
    }

    fn attributes(&mut self, tag: &BytesStart) -> Result<()> {
        let most = self.limits.xml_attributes;
        for (count, attribute) in tag.attributes().enumerate() {
            if count >= most {
                return Err(Error::limit("an element has too many attributes", "xml_attributes", most));
            }
            let attribute = attribute.map_err(|error| explain_attribute_error(&error, tag))?;
            let key = self.in_source(attribute.key.0);
            let name = split_name(key)?;
            if !matches!(self.source.as_bytes()[..self.offset_of(key)], [.., b' ' | b'\t' | b'\r' | b'\n']) {
                return fail(format_args!("a space is missing before the attribute {key}"));
            }
            let value = self.value(&attribute)?;
            match name {
                ("xmlns", prefix) | (prefix @ "", "xmlns") => {
                    let before = self.scope.insert(prefix, self.tree.namespaces.len() as u32);
                    self.shadowed.push((prefix, before.unwrap_or(Name::NO_NAMESPACE)));
                    self.tree.namespaces.push(value);
                }
                _ => self.unresolved_attributes.push((name, value)),
            }
        }
        for &(key, value) in &self.unresolved_attributes {
            let name = self.name(key, false)?;
            self.tree.attributes.push((name, value));
        }
        self.unresolved_attributes.clear();
        Ok(())
    }

    fn value(&mut self, attribute: &Attribute) -> Result<Span> {
        if !attribute.value.bytes().any(|byte| matches!(byte, ..b' ' | b'&' | b'<')) {
            return self.span_of(&attribute.value);
        } else if attribute.value.contains('<') {
            return fail(format_args!("< must be written &lt; in the attribute {}", attribute.key.0));
        }
        match attribute.normalized_value(XmlVersion::Implicit1_0).map_err(explain_error)? {
            Cow::Borrowed(value) => self.span_of(value),
            Cow::Owned(value) => match first_forbidden(&value) {
                Some((_, c)) => Err(forbidden_character(c)),
                None => self.tree.rewrite(self.source, &value),
            },
        }
    }

    #[inline]
    fn name(&self, (prefix, local): (&str, &str), is_element: bool) -> Result<Name> {
        let namespace = match prefix {
            "" if !is_element => Name::NO_NAMESPACE,
            "xml" => Name::XML_NAMESPACE,
            _ => self.scope.get(prefix).copied().unwrap_or(Name::NO_NAMESPACE),
        };
        Ok(Name { local: self.span_of(local)?, namespace })
    }

    fn end(&mut self, content_end: usize, end: usize) -> Result<()> {
        let Some(open) = self.open.pop() else { return fail("an end tag has no start tag") };
        let text =
            open.verbatim_end.map_or(&self.pending[open.pending..], |end| &self.source[open.content..end]);
        let has_children = self.tree.nodes.len() > open.node + 1;
        let text = if has_children && text.trim_ascii().is_empty() {
            Span::default()
        } else if open.verbatim_end == Some(content_end) || text == &self.source[open.content..content_end] {
            span(open.content, content_end)?
        } else {
            self.tree.rewrite(self.source, text)?
        };
        self.pending.truncate(open.pending);
        if self.shadowed.len() > open.shadowed && !self.open.is_empty() {
            self.scope.extend(self.shadowed.drain(open.shadowed..).rev());
        }
        let count = self.tree.nodes.len() as u32;
        let node = &mut self.tree.nodes[open.node];
        (node.text, node.source.end, node.end) = (text, end as u32, count);
        Ok(())
    }

    /// Appends text, with every kind of line end turned into a line feed (XML 1.0, 2.11).
    fn text(&mut self, mut text: &str) -> Result<()> {
        let pending = self.pending_text()?;
        while let Some((line, rest)) = text.split_once('\r') {
            pending.extend([line, "\n"]);
            text = rest.strip_prefix('\n').unwrap_or(rest);
        }
        pending.push_str(text);
        Ok(())
    }

    fn reference(&mut self, reference: &BytesRef) -> Result<()> {
        let pending = self.pending_text()?;
        match reference.resolve_char_ref().map_err(explain_error)? {
            Some(c) if is_forbidden_in_xml(c) => return Err(forbidden_character(c)),
            Some(c) => pending.push(c),
            None => *pending += resolve_xml_entity(reference).ok_or_else(|| unknown_entity(reference))?,
        }
        Ok(())
    }

    /// The buffer to which more text of the innermost open element is appended.
    fn pending_text(&mut self) -> Result<&mut String> {
        let Some(open) = self.open.last_mut() else { return fail("there is text outside the root element") };
        if let Some(end) = open.verbatim_end.take() {
            self.pending.push_str(&self.source[open.content..end]);
        }
        Ok(&mut self.pending)
    }

    fn finish(&self) -> Result<()> {
        match self.open.last().map(|open| &self.tree.nodes[open.node]) {
            Some(node) => fail(format_args!(
                "the input is truncated: <{}> of line {} is not closed",
                node.name.local.resolve(self.source, ""),
                Position::of(self.source, node.source.start as usize).line
            )),
            None if self.tree.nodes.is_empty() => fail("there is no root element"),
            None => Ok(()),
        }
    }

    /// The offset of `part`, which must be a slice of the source. All names and unchanged values from quick-xml are.
    fn offset_of(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.source.as_ptr().addr()
    }

    fn span_of(&self, part: &str) -> Result<Span> {
        span(self.offset_of(part), self.offset_of(part) + part.len())
    }

    /// Returns the same slice with the lifetime of the source.
    fn in_source(&self, part: &str) -> &'s str {
        &self.source[self.offset_of(part)..][..part.len()]
    }
}

impl Tree {
    /// Stores a text that is not a slice of the source, and returns its span.
    fn rewrite(&mut self, source: &str, text: &str) -> Result<Span> {
        let start = source.len() + self.rewritten.len();
        self.rewritten.push_str(text);
        span(start, start + text.len())
    }
}

/// The most memory that the tree of a checked message may take. It allows an element for every ten bytes.
fn max_tree_bytes(source: &str) -> usize {
    source.len().saturating_mul(4).saturating_add(1 << 20)
}

fn span(start: usize, end: usize) -> Result<Span> {
    let end = u32::try_from(end).map_err(|_| Error::invalid("an XML document must be smaller than 4 GiB"))?;
    Ok(Span { start: start as u32, end })
}
