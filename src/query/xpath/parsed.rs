//! The [`XmlTree`] for parsed XML, which treats one element as a document of its own.
//!
//! Each XML writer chooses its own prefixes, so they are replaced by [`PREFIXES`], in `xsi:type` values too. There are
//! no namespace nodes.

use std::borrow::Cow;
use std::iter::{empty, successors};

use foldhash::HashMap;

use super::{Name, NodeKind, Nodes, PREFIXES, XmlTree};
use crate::formats::xml::Element;
use crate::model::TypeId;

/// A parsed element and its descendants, as a flat list of nodes.
pub struct ParsedTree<'d> {
    /// All nodes in document order. A node is an index into this list.
    entries: Vec<Entry<'d>>,
    by_uid: HashMap<&'d str, usize>,
}

struct Entry<'d> {
    kind: NodeKind,
    name: Name<'d>,
    value: Option<Cow<'d, str>>,
    parent: usize,
    /// The index of the first later node that is not inside this one.
    end: usize,
}

impl<'d> ParsedTree<'d> {
    /// Builds a document whose top element is `top`, renamed to `name`.
    pub fn new(top: Element<'d>, name: Name<'d>) -> Self {
        let mut parsed = Self { entries: Vec::new(), by_uid: HashMap::default() };
        let root = parsed.push(NodeKind::Root, Name::default(), None, 0);
        let mut indexes = HashMap::default();
        indexes.insert(top.index(), parsed.push_element(top, name, root));
        for element in top.descendants() {
            let parent =
                element.parent().and_then(|parent| indexes.get(&parent.index()).copied()).unwrap_or(root);
            let name = name_in(element.namespace(), element.name());
            indexes.insert(element.index(), parsed.push_element(element, name, parent));
        }
        for index in (1..parsed.entries.len()).rev() {
            let Entry { parent, end, .. } = parsed.entries[index];
            parsed.entries[parent].end = parsed.entries[parent].end.max(end);
        }
        parsed
    }

    fn push_element(&mut self, element: Element<'d>, name: Name<'d>, parent: usize) -> usize {
        let index = self.push(NodeKind::Element, name, None, parent);
        for attribute in element.attributes() {
            let name = name_in(attribute.namespace, attribute.name);
            let is_type = name == Name::new("xsi", "type");
            let value = if is_type { type_name(attribute.value) } else { attribute.value.into() };
            self.push(NodeKind::Attribute, name, Some(value), index);
            if name == Name::new("", "uid") {
                self.by_uid.entry(attribute.value).or_insert(index);
            }
        }
        if !element.text().is_empty() {
            self.push(NodeKind::Text, Name::default(), Some(element.text().into()), index);
        }
        index
    }

    fn push(&mut self, kind: NodeKind, name: Name<'d>, value: Option<Cow<'d, str>>, parent: usize) -> usize {
        let index = self.entries.len();
        self.entries.push(Entry { kind, name, value, parent, end: index + 1 });
        index
    }

    /// Returns the attributes of a node, and then its children.
    fn attributes_and_children(&self, node: usize) -> impl Iterator<Item = usize> {
        let within = move |index: usize| (index < self.entries[node].end).then_some(index);
        successors(within(node + 1), move |&last| within(self.entries[last].end))
    }
}

fn name_in<'d>(namespace: Option<&'d str>, local: &'d str) -> Name<'d> {
    let namespace = namespace.unwrap_or_default();
    let prefix = PREFIXES.iter().find(|known| known.1 == namespace).map_or("", |known| known.0);
    Name { prefix, local, namespace }
}

/// Gives an `xsi:type` value the prefix `plm` or `ext`, or none if the model has no such type.
fn type_name(written: &str) -> Cow<'_, str> {
    let local = written.trim().rsplit(':').next().unwrap_or_default();
    match TypeId::named(local) {
        Some(ty) if ty.is_extension() => format!("ext:{local}").into(),
        Some(_) => format!("plm:{local}").into(),
        None => local.into(),
    }
}

impl XmlTree for ParsedTree<'_> {
    type Node = usize;
    type Order = usize;

    fn root(&self) -> usize {
        0
    }

    fn kind(&self, node: usize) -> NodeKind {
        self.entries[node].kind
    }

    fn name(&self, node: usize) -> Name<'_> {
        self.entries[node].name
    }

    fn value(&self, node: usize) -> Option<Cow<'_, str>> {
        self.entries[node].value.as_deref().map(Cow::Borrowed)
    }

    fn parent(&self, node: usize) -> Option<usize> {
        (node > 0).then(|| self.entries[node].parent)
    }

    fn children(&self, node: usize) -> Nodes<'_, usize> {
        Box::new(
            self.attributes_and_children(node).skip_while(|&inner| self.kind(inner) == NodeKind::Attribute),
        )
    }

    fn attributes(&self, node: usize) -> Nodes<'_, usize> {
        Box::new(
            self.attributes_and_children(node).take_while(|&inner| self.kind(inner) == NodeKind::Attribute),
        )
    }

    fn namespaces(&self, _: usize) -> Nodes<'_, usize> {
        Box::new(empty())
    }

    fn order(&self, node: usize) -> usize {
        node
    }

    fn by_id(&self, id: &str) -> Option<usize> {
        self.by_uid.get(id).copied()
    }
}
