//! Read access to the elements and attributes of a parsed document.

use std::fmt::{self, Debug, Display};
use std::hash::{Hash, Hasher};

use quick_xml::events::Event;
use quick_xml::{Reader, XmlVersion};

use super::{Document, Name, Node, Position, PositionIndex, Span, XML_NAMESPACE, XSI_NAMESPACE};
use crate::base::error::Error;

/// A handle to one element of a [`Document`]. It is cheap to copy.
#[derive(Clone, Copy)]
pub struct Element<'d> {
    document: &'d Document<'d>,
    index: u32,
}

/// One attribute of an [`Element`].
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Attribute<'d> {
    /// The name without its prefix.
    pub name: &'d str,
    pub namespace: Option<&'d str>,
    pub value: &'d str,
}

impl<'d> Element<'d> {
    pub(super) fn root_of(document: &'d Document<'d>) -> Self {
        Self { document, index: 0 }
    }

    /// The name without its prefix.
    pub fn name(self) -> &'d str {
        self.document.text(self.node().name.local)
    }

    /// The namespace URI, or `None` if there is none or the prefix is not declared.
    pub fn namespace(self) -> Option<&'d str> {
        self.namespace_of(self.node().name)
    }

    /// The element's own text, untrimmed. It is empty if there is only white space between child elements.
    pub fn text(self) -> &'d str {
        self.document.text(self.node().text)
    }

    /// The element as it is written, from its start tag to its end tag.
    pub fn source(self) -> &'d str {
        self.document.text(self.node().source)
    }

    /// All attributes except namespace declarations.
    pub fn attributes(self) -> impl Iterator<Item = Attribute<'d>> {
        self.stored_attributes().iter().map(move |&(name, value)| Attribute {
            name: self.document.text(name.local),
            namespace: self.namespace_of(name),
            value: self.document.text(value),
        })
    }

    /// The attribute with this local name, in any namespace or none.
    pub fn attribute(self, name: &str) -> Option<&'d str> {
        let found = self.stored_attributes().iter().find(|(key, _)| self.document.text(key.local) == name);
        found.map(|&(_, value)| self.document.text(value))
    }

    pub fn attribute_in(self, namespace: &str, name: &str) -> Option<&'d str> {
        let is_wanted = |found: &Attribute| found.name == name && found.namespace == Some(namespace);
        self.attributes().find(is_wanted).map(|attribute| attribute.value)
    }

    /// The local name of the type that `xsi:type` names, however a toolkit spells that attribute.
    pub fn xsi_type(self) -> Option<&'d str> {
        let name = self.attribute_in(XSI_NAMESPACE, "type");
        let name = name.or_else(|| self.attribute("type")).or_else(|| self.attribute("xsi_type"))?;
        let name = name.trim();
        Some(&name[name.bytes().rposition(|byte| byte == b':').map_or(0, |colon| colon + 1)..])
    }

    /// The element's index in document order. The root has 0.
    pub fn index(self) -> usize {
        self.index as usize
    }

    /// Resolves a prefix at this element. The empty prefix gives the default namespace. This parses the start
    /// tags of the element and its ancestors again.
    pub fn namespace_for(self, prefix: &str) -> Option<String> {
        let key = if prefix.is_empty() { "xmlns".to_owned() } else { format!("xmlns:{prefix}") };
        let declared = std::iter::successors(Some(self), |element| element.parent()).find_map(|element| {
            let (Event::Start(tag) | Event::Empty(tag)) =
                Reader::from_str(element.source()).read_event().ok()?
            else {
                return None;
            };
            let declaration = tag.attributes().flatten().find(|attribute| attribute.key.0 == key)?;
            Some(declaration.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
        });
        declared.filter(|uri| !uri.is_empty())
    }

    pub fn parent(self) -> Option<Self> {
        (self.index > 0).then(|| self.at(self.node().parent))
    }

    pub fn children(self) -> impl Iterator<Item = Self> + Clone {
        let end = self.node().end;
        let inside = move |index: u32| (index < end).then(|| self.at(index));
        std::iter::successors(inside(self.index + 1), move |child| inside(child.node().end))
    }

    pub fn children_named(self, name: &str) -> impl Iterator<Item = Self> + Clone {
        self.children().filter(move |child| child.name() == name)
    }

    /// The first child with this local name.
    pub fn child(self, name: &str) -> Option<Self> {
        self.children_named(name).next()
    }

    /// All elements inside this one, in document order.
    pub fn descendants(self) -> impl Iterator<Item = Self> + Clone {
        (self.index + 1..self.node().end).map(move |index| self.at(index))
    }

    /// The line and column of the start tag. The first call scans the whole text; later ones take constant time.
    pub fn position(self) -> Position {
        let source = &self.document.source;
        let positions = self.document.positions.get_or_init(|| PositionIndex::of(source));
        positions.at(source, self.node().source.start as usize)
    }

    /// Makes an "invalid input" error that gives this element's position.
    pub fn error(self, message: impl Display) -> Error {
        Error::invalid(message).at(self.position())
    }

    fn at(self, index: u32) -> Self {
        Self { index, ..self }
    }

    fn node(self) -> &'d Node {
        &self.document.tree.nodes[self.index as usize]
    }

    fn stored_attributes(self) -> &'d [(Name, Span)] {
        let tree = &self.document.tree;
        let next = tree.nodes.get(self.index as usize + 1);
        let end = next.map_or(tree.attributes.len(), |next| next.first_attribute as usize);
        &tree.attributes[self.node().first_attribute as usize..end]
    }

    fn namespace_of(self, name: Name) -> Option<&'d str> {
        if name.namespace == Name::XML_NAMESPACE {
            return Some(XML_NAMESPACE);
        }
        let declared = self.document.tree.namespaces.get(name.namespace as usize)?;
        Some(self.document.text(*declared)).filter(|uri| !uri.is_empty())
    }
}

/// Two handles are equal if they stand for the same element of the same document.
impl PartialEq for Element<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index && std::ptr::eq(self.document, other.document)
    }
}

impl Eq for Element<'_> {}

impl Hash for Element<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.index.hash(state);
    }
}

impl Debug for Element<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "<{}> at {}", self.name(), self.position())
    }
}
