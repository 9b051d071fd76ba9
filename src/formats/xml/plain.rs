//! The quick way through a usual message: only tags, attributes, and texts that are read as they stand.
//!
//! It gives the tree that `parse` would, or none. Whatever is unusual or wrong is left to quick-xml.

use super::checks::plain_name_length;
use super::{Name, Node, ROOM, Span, Tree};
use crate::limits::Limits;

/// Attributes in a tag, and prefixes in scope. Both are searched one by one.
const MOST: usize = 24;

/// The bytes that a text or a value may hold as they are. U+FFFE and U+FFFF start with 0xef.
static STANDS: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], b' ' as usize);
    while byte < table.len() {
        table[byte] = !matches!(byte as u8, b'<' | b'&' | b']' | b'"' | b'\'' | 0xef);
        byte += 1;
    }
    table
};

pub fn parse(source: &str, limits: &Limits) -> Option<Tree> {
    u32::try_from(source.len()).ok()?;
    let tree = Tree::with_room();
    let mut reader =
        Reader { bytes: source.as_bytes(), at: 0, limits, tree, scope: Vec::with_capacity(ROOM) };
    reader.document().map(|()| reader.tree)
}

/// How much of an element has been read.
enum Read {
    /// It has no children.
    Whole,
    StartOf(u32),
}

struct Reader<'s> {
    bytes: &'s [u8],
    at: usize,
    limits: &'s Limits,
    tree: Tree,
    /// Each prefix with its namespace and the node that declares it, the innermost last.
    scope: Vec<(&'s [u8], u32, u32)>,
}

impl<'s> Reader<'s> {
    fn document(&mut self) -> Option<()> {
        if self.skip(b"<?xml ") {
            self.skip_while(|byte| matches!(byte, b' '..=b'~') && !matches!(byte, b'?' | b'<' | b'>'));
            self.skip(b"?>").then_some(())?;
        }
        let (mut open, mut depth) = (0, 0);
        loop {
            self.skip_blanks();
            if depth > 0 && self.bytes[self.at..].starts_with(b"</") {
                self.end_tag(open)?;
                (open, depth) = (self.tree.nodes[open as usize].parent, depth - 1);
            } else if depth >= self.limits.xml_depth {
                return None;
            } else if let Read::StartOf(node) = self.element(open)? {
                (open, depth) = (node, depth + 1);
            }
            if depth == 0 {
                self.skip_blanks();
                return (self.at == self.bytes.len()).then_some(());
            }
        }
    }

    fn element(&mut self, parent: u32) -> Option<Read> {
        let (start, node) = (self.at, self.tree.nodes.len() as u32);
        let first_attribute = self.tree.attributes.len();
        self.skip(b"<").then_some(())?;
        let (prefix, local) = self.name()?;
        self.attributes(node)?;
        let name = Name { local, namespace: self.namespace(prefix) };
        let (text, source) = (Span::default(), self.since(start));
        self.tree.nodes.push(Node {
            name,
            text,
            source,
            parent,
            end: 0,
            first_attribute: first_attribute as u32,
        });
        if self.skip(b"/>") {
            self.tree.nodes[node as usize].text = self.since(self.at);
            self.close(node);
            return Some(Read::Whole);
        }
        self.skip(b">").then_some(())?;
        let content = self.at;
        self.skip_while(|byte| STANDS[usize::from(byte)] || matches!(byte, b'\t' | b'\n' | b'"' | b'\''));
        if !self.bytes[self.at..].starts_with(b"</") {
            self.at = content;
            self.skip_blanks();
            // Blanks with a carriage return are no text that stands as it is.
            return (!self.bytes[self.at..].starts_with(b"</")).then_some(Read::StartOf(node));
        }
        self.tree.nodes[node as usize].text = self.since(content);
        self.end_tag(node).map(|()| Read::Whole)
    }

    fn attributes(&mut self, node: u32) -> Option<()> {
        let first = self.tree.attributes.len();
        let mut count = 0;
        while self.skip_blanks() && self.bytes.get(self.at)?.is_ascii_alphabetic() {
            count += 1;
            let start = self.at;
            let (prefix, local) = self.name()?;
            let value = self.value().filter(|_| count <= self.limits.xml_attributes.min(MOST))?;
            let declared = match (prefix, self.of(local)) {
                (b"xmlns", declared) | (declared @ b"", b"xmlns") => declared,
                (_, own)
                    if self.tree.attributes[first..].iter().any(|(other, _)| self.of(other.local) == own) =>
                {
                    return None;
                }
                // Until all prefixes of the tag are declared, the namespace holds the place of the name.
                _ => {
                    self.tree.attributes.push((Name { local, namespace: start as u32 }, value));
                    continue;
                }
            };
            if self.scope.len() == MOST
                || self.scope.iter().any(|known| (known.2, known.0) == (node, declared))
            {
                return None;
            }
            self.scope.push((declared, self.tree.namespaces.len() as u32, node));
            self.tree.namespaces.push(value);
        }
        for index in first..self.tree.attributes.len() {
            let Name { local, namespace: start } = self.tree.attributes[index].0;
            self.tree.attributes[index].0.namespace = match start == local.start {
                true => Name::NO_NAMESPACE,
                false => self.namespace(self.of(Span { start, end: local.start - 1 })),
            };
        }
        Some(())
    }

    fn value(&mut self) -> Option<Span> {
        let &[b'=', quote @ (b'"' | b'\''), ..] = &self.bytes[self.at..] else { return None };
        self.at += 2;
        let start = self.at;
        self.skip_while(|byte| STANDS[usize::from(byte)]);
        Some(self.since(start)).filter(|_| self.skip(&[quote]))
    }

    fn end_tag(&mut self, node: u32) -> Option<()> {
        let Node { name, source, .. } = self.tree.nodes[node as usize];
        let written = self.of(Span { start: source.start + 1, end: name.local.end });
        (self.skip(b"</") && self.skip(written) && self.skip(b">")).then(|| self.close(node))
    }

    fn close(&mut self, node: u32) {
        while self.scope.pop_if(|last| last.2 == node).is_some() {}
        let end = self.tree.nodes.len() as u32;
        let node = &mut self.tree.nodes[node as usize];
        (node.source.end, node.end) = (self.at as u32, end);
    }

    /// The prefix, which may be empty, and the local name.
    fn name(&mut self) -> Option<(&'s [u8], Span)> {
        let first = self.local_name()?;
        if self.skip(b":") { Some((self.of(first), self.local_name()?)) } else { Some((b"", first)) }
    }

    fn local_name(&mut self) -> Option<Span> {
        let start = self.at;
        self.at += plain_name_length(&self.bytes[start..]);
        (self.at > start).then(|| self.since(start))
    }

    fn namespace(&self, prefix: &[u8]) -> u32 {
        let declared =
            || self.scope.iter().rfind(|known| known.0 == prefix).map_or(Name::NO_NAMESPACE, |known| known.1);
        if prefix == b"xml" { Name::XML_NAMESPACE } else { declared() }
    }

    #[inline(always)]
    fn skip(&mut self, expected: &[u8]) -> bool {
        let is_there = self.bytes[self.at..].starts_with(expected);
        self.at += if is_there { expected.len() } else { 0 };
        is_there
    }

    /// Returns whether there were any.
    fn skip_blanks(&mut self) -> bool {
        self.skip_while(|byte| matches!(byte, b' ' | b'\t' | b'\r' | b'\n'))
    }

    #[inline(always)]
    fn skip_while(&mut self, test: impl Fn(u8) -> bool) -> bool {
        let rest = &self.bytes[self.at..];
        let length = rest.iter().position(|&byte| !test(byte)).unwrap_or(rest.len());
        self.at += length;
        length > 0
    }

    fn since(&self, start: usize) -> Span {
        Span { start: start as u32, end: self.at as u32 }
    }

    fn of(&self, span: Span) -> &'s [u8] {
        &self.bytes[span.start as usize..span.end as usize]
    }
}
