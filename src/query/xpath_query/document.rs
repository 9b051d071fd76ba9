//! A view presented as the XML document that the container writer would print. Nodes only point into the graph.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::iter::{empty, once};

use either::Either;

use crate::model::graph::{ObjectId, Objects, Value, View, fields_with_role};
use crate::model::{Kind, RoleId, TypeId};
use crate::query::xpath::{Axis, IndexLookup, Name, NameTest, NodeKind, Nodes, PREFIXES, XmlTree};

pub const CONTAINER_UID: &str = "container";

/// A node of the document: an element, or one of its attributes, its namespaces or its text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Node {
    pub element: Element,
    pub part: NodePart,
}

/// An element of the document, identified by what it shows of the graph.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Element {
    /// Not an element, but the node above the container.
    Root,
    Container,
    Object(ObjectId),
    /// One value of a role, or a whole list of references.
    Value {
        holder: ObjectId,
        role: RoleId,
        index: u32,
    },
}

/// Which node of an element is meant: the element itself, a namespace, an attribute or its text. The variants are in
/// document order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum NodePart {
    Itself,
    /// Holds an index into [`PREFIXES`].
    Namespace(u8),
    Uid,
    Version,
    Type,
    Language,
    Translations,
    Text,
}

impl From<Element> for Node {
    fn from(element: Element) -> Self {
        Self { element, part: NodePart::Itself }
    }
}

impl Node {
    pub fn of_object(id: ObjectId) -> Self {
        Element::Object(id).into()
    }

    /// The nearest object that is or holds this node.
    pub fn object(self) -> Option<ObjectId> {
        match self.element {
            Element::Object(id) | Element::Value { holder: id, .. } => Some(id),
            Element::Root | Element::Container => None,
        }
    }
}

/// A view as an [`XmlTree`].
pub struct ViewDocument<'v> {
    pub view: &'v View,
    /// For each type of root object, by index, its objects in document order. Filled on first use.
    roots: Vec<OnceCell<Vec<ObjectId>>>,
}

pub fn name_of_kind(kind: TypeId) -> Name<'static> {
    Name::new("plm", kind.name())
}

pub fn name_of_role(role: RoleId) -> Name<'static> {
    Name::new(prefix(role.is_extension()), role.name())
}

fn prefix(is_extension: bool) -> &'static str {
    if is_extension { "ext" } else { "plm" }
}

impl<'v> ViewDocument<'v> {
    pub fn new(view: &'v View) -> Self {
        Self { view, roots: TypeId::all().map(|_| OnceCell::new()).collect() }
    }

    /// The elements of one role of an object.
    pub fn elements(&self, holder: ObjectId, role: RoleId) -> impl Iterator<Item = Node> {
        let count = match role.kind() {
            Kind::Child => return Either::Left(self.view.incoming(holder, role).map(Node::of_object)),
            Kind::Reference => usize::from(self.view.target(holder, role).is_some()),
            _ => fields_with_role(self.view.fields(holder), role).len(),
        };
        Either::Right((0..count as u32).map(move |index| Element::Value { holder, role, index }.into()))
    }

    pub fn roles(&self, id: ObjectId) -> impl Iterator<Item = RoleId> + use<> {
        self.view.type_of(id).into_iter().flat_map(TypeId::elements)
    }

    fn roots_of(&self, kind: TypeId) -> &[ObjectId] {
        self.roots[kind.index()].get_or_init(|| {
            let mut ids: Vec<_> = self.view.of_type(kind).collect();
            ids.sort();
            ids
        })
    }

    fn root_kind(&self, id: ObjectId) -> Option<TypeId> {
        self.view.type_of(id)?.root_kind()
    }

    fn stored_value(&self, holder: ObjectId, role: RoleId, index: u32) -> Option<&'v Value> {
        fields_with_role(self.view.fields(holder), role).get(index as usize).map(|field| &field.value)
    }

    /// Returns the type to write as `xsi:type`, or `None` if the element's name implies it.
    fn xsi_type(&self, id: ObjectId) -> Option<TypeId> {
        let declared = match self.view.owner_of(id) {
            Some(owner) => owner.role.targets().first().copied(),
            None => self.root_kind(id),
        };
        self.view.type_of(id).filter(|&ty| Some(ty) != declared)
    }

    /// Returns the value of an attribute, or `None` if the element does not have it.
    fn attribute(&self, element: Element, part: NodePart) -> Option<Cow<'v, str>> {
        let view = self.view;
        match (element, part) {
            (Element::Container, NodePart::Uid) => Some(CONTAINER_UID.into()),
            (Element::Container, NodePart::Version) => Some("1.0".into()),
            (Element::Object(id), NodePart::Uid) => Some(view.uid(id).to_string().into()),
            (Element::Object(id), NodePart::Type) => {
                self.xsi_type(id).map(|ty| format!("{}:{ty}", prefix(ty.is_extension())).into())
            }
            (Element::Value { holder, role, index }, NodePart::Language) => {
                self.stored_value(holder, role.language()?, index).map(|language| view.lexical_form(language))
            }
            (Element::Value { holder, role, .. }, NodePart::Translations) => {
                view.target(holder, role.translations()?).map(|id| view.uid(id).to_string().into())
            }
            _ => None,
        }
    }

    fn content(&self, holder: ObjectId, role: RoleId, index: u32) -> Option<Cow<'v, str>> {
        if !role.is_list() {
            return self.stored_value(holder, role, index).map(|value| self.view.lexical_form(value));
        }
        let uids: Vec<_> = self.view.targets(holder, role).map(|id| self.view.uid(id).to_string()).collect();
        Some(uids.join(" ").into())
    }

    /// Returns a key that sorts an element among its siblings.
    fn sibling_order(&self, element: Element) -> (u32, u32) {
        let (group, place) = match element {
            Element::Root | Element::Container => (0, 0),
            Element::Object(id) => match self.view.owner_of(id) {
                Some(owner) => (owner.role.index(), id.0),
                None => (self.root_kind(id).map_or(0, TypeId::index), id.0),
            },
            Element::Value { role, index, .. } => (role.index(), index),
        };
        (group as u32, place)
    }
}

impl XmlTree for ViewDocument<'_> {
    type Node = Node;
    /// The sort keys among siblings, from the root down. The model limits the depth.
    type Order = (Vec<(u32, u32)>, NodePart);

    fn root(&self) -> Node {
        Element::Root.into()
    }

    fn kind(&self, node: Node) -> NodeKind {
        match node.part {
            NodePart::Itself if node.element == Element::Root => NodeKind::Root,
            NodePart::Itself => NodeKind::Element,
            NodePart::Namespace(_) => NodeKind::Namespace,
            NodePart::Text => NodeKind::Text,
            _ => NodeKind::Attribute,
        }
    }

    fn name(&self, node: Node) -> Name<'_> {
        match (node.part, node.element) {
            (NodePart::Text, _) | (_, Element::Root) => Name::default(),
            (NodePart::Itself, Element::Container) => Name::new("plm", "PLM_container"),
            (NodePart::Itself, Element::Object(id)) => match self.view.owner_of(id) {
                Some(owner) => name_of_role(owner.role),
                None => self.root_kind(id).map(name_of_kind).unwrap_or_default(),
            },
            (NodePart::Itself, Element::Value { role, .. }) => name_of_role(role),
            (NodePart::Namespace(place), _) => Name::new("", PREFIXES[usize::from(place)].0),
            (NodePart::Uid, _) => Name::new("", "uid"),
            (NodePart::Version, _) => Name::new("", "version_id"),
            (NodePart::Type, _) => Name::new("xsi", "type"),
            (NodePart::Language, _) => Name::new("xml", "lang"),
            (NodePart::Translations, _) => Name::new("", "translations"),
        }
    }

    fn value(&self, node: Node) -> Option<Cow<'_, str>> {
        match (node.part, node.element) {
            (NodePart::Itself | NodePart::Text, Element::Value { holder, role, index }) => {
                self.content(holder, role, index)
            }
            (NodePart::Namespace(place), _) => Some(PREFIXES[usize::from(place)].1.into()),
            (part, element) => self.attribute(element, part),
        }
    }

    fn parent(&self, node: Node) -> Option<Node> {
        let parent = match node.element {
            element if node.part != NodePart::Itself => element,
            Element::Root => return None,
            Element::Container => Element::Root,
            Element::Object(id) => self.view.owner(id).map_or(Element::Container, Element::Object),
            Element::Value { holder, .. } => Element::Object(holder),
        };
        Some(parent.into())
    }

    fn children(&self, node: Node) -> Nodes<'_, Node> {
        match node.element {
            _ if node.part != NodePart::Itself => Box::new(empty()),
            Element::Root => Box::new(once(Element::Container.into())),
            Element::Container => Box::new(
                TypeId::root_kinds().flat_map(|kind| self.roots_of(kind)).copied().map(Node::of_object),
            ),
            Element::Object(id) => Box::new(self.roles(id).flat_map(move |role| self.elements(id, role))),
            Element::Value { holder, role, index } => {
                let has_text = self.stored_value(holder, role, index).and_then(Value::as_text) != Some("");
                Box::new(has_text.then_some(Node { part: NodePart::Text, ..node }).into_iter())
            }
        }
    }

    fn attributes(&self, node: Node) -> Nodes<'_, Node> {
        let parts =
            [NodePart::Uid, NodePart::Version, NodePart::Type, NodePart::Language, NodePart::Translations]
                .into_iter();
        let exists = move |&part: &NodePart| {
            node.part == NodePart::Itself && self.attribute(node.element, part).is_some()
        };
        Box::new(parts.filter(exists).map(move |part| Node { part, ..node }))
    }

    fn namespaces(&self, node: Node) -> Nodes<'_, Node> {
        let is_element = self.kind(node) == NodeKind::Element;
        let declared = (0..)
            .zip(PREFIXES)
            .filter(move |(_, (prefix, _))| is_element && (*prefix != "ext" || self.view.has_extensions()));
        Box::new(declared.map(move |(place, _)| Node { part: NodePart::Namespace(place), ..node }))
    }

    fn order(&self, node: Node) -> Self::Order {
        let lineage = std::iter::successors(Some(Node::from(node.element)), |&below| self.parent(below));
        let mut ranks: Vec<_> = lineage.map(|level| self.sibling_order(level.element)).collect();
        ranks.reverse();
        (ranks, node.part)
    }

    fn by_id(&self, uid: &str) -> Option<Node> {
        if uid == CONTAINER_UID {
            return Some(Element::Container.into());
        }
        self.view.resolve(uid).map(Node::of_object)
    }

    fn shortcut<'a>(
        &'a self,
        from: Node,
        axis: Axis,
        test: &'a NameTest,
        lookup: Option<&'a IndexLookup>,
    ) -> Option<Nodes<'a, Option<Node>>> {
        self.candidates(from, axis, test, lookup)
    }
}
