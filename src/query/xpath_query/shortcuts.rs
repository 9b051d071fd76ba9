//! Shortcuts for XPath steps: they find elements through the model's tables and the graph's indexes, without a walk.

use either::Either;

use super::document::{Element, Node, NodePart, ViewDocument, name_of_kind, name_of_role};
use crate::model::graph::{Graph, IdSet, ObjectId, Objects};
use crate::model::{Form, Kind, RoleId, TypeId};
use crate::query::xpath::{Axis, IndexKey, IndexLookup, NameTest, Nodes, XmlTree};

/// Where elements of one name can appear: as root objects of a type, or in a role of other objects.
#[derive(Clone, Copy)]
enum ElementLocation {
    InContainer(TypeId),
    InObjects(RoleId),
}

impl ViewDocument<'_> {
    /// Implements [`XmlTree::shortcut`].
    pub fn candidates<'a>(
        &'a self,
        from: Node,
        axis: Axis,
        test: &'a NameTest,
        lookup: Option<&'a IndexLookup>,
    ) -> Option<Nodes<'a, Option<Node>>> {
        if from.part != NodePart::Itself || test.local.is_none() && lookup.is_none() {
            return None;
        }
        let kinds = TypeId::root_kinds()
            .filter(|&kind| test.matches(name_of_kind(kind)))
            .map(ElementLocation::InContainer);
        match (from.element, axis) {
            (Element::Object(id), Axis::Child) if test.local.is_some() => {
                let roles = self.roles(id).filter(|&role| has_name(role, test));
                Some(Box::new(roles.flat_map(move |role| self.elements(id, role)).map(Some)))
            }
            (Element::Container, Axis::Child) => Some(self.elements_in(kinds.collect(), lookup)),
            (Element::Root | Element::Container, Axis::Descendant | Axis::DescendantOrSelf) => {
                let has_container = from.element == Element::Root || axis == Axis::DescendantOrSelf;
                let container = has_container.then_some(Element::Container.into());
                let locations = kinds.chain(roles_named(test).map(ElementLocation::InObjects)).collect();
                Some(Box::new(container.map(Some).into_iter().chain(self.elements_in(locations, lookup))))
            }
            _ => None,
        }
    }

    /// Returns the elements in these locations. It may return other objects too, which the name test then drops.
    fn elements_in<'a>(
        &'a self,
        locations: Vec<ElementLocation>,
        lookup: Option<&'a IndexLookup>,
    ) -> Nodes<'a, Option<Node>> {
        let types: Vec<TypeId> = locations.iter().filter_map(|location| location.object_type()).collect();
        let is_by_uid = |key: &IndexKey| key.name.local.as_deref() == Some("uid") && !key.is_prefix;
        match lookup.filter(|keys| keys.iter().all(|key| key.axis == Axis::Child || is_by_uid(key))) {
            // Only an object has child elements or a uid.
            Some(keys) => {
                let is_for_roots =
                    locations.iter().all(|location| matches!(location, ElementLocation::InContainer(_)));
                let found = keys.iter().flat_map(move |key| self.objects_for_key(key, &types));
                let mut seen = IdSet::default();
                Box::new(found.map(move |id| {
                    let is_in_place = !is_for_roots || self.view.owner(id).is_none();
                    (is_in_place && seen.insert(id)).then(|| Node::of_object(id))
                }))
            }
            None => {
                let objects = TypeId::most_general(types).into_iter().flat_map(|ty| self.view.of_type(ty));
                let values =
                    locations.into_iter().filter_map(ElementLocation::value_role).flat_map(move |role| {
                        self.view
                            .of_type(role.declared_by())
                            .flat_map(move |holder| self.elements(holder, role).map(Some).chain([None]))
                    });
                Box::new(objects.map(Node::of_object).map(Some).chain(values))
            }
        }
    }

    /// Returns all objects of the types that match the key, and maybe others.
    fn objects_for_key<'a>(&'a self, key: &'a IndexKey, types: &[TypeId]) -> Nodes<'a, ObjectId> {
        if key.axis == Axis::Attribute {
            return Box::new(self.by_id(&key.text).and_then(Node::object).into_iter());
        }
        let holder_types = |role: RoleId| {
            TypeId::most_general(types.iter().filter_map(|ty| ty.intersection(role.declared_by())).collect())
        };
        let roles = roles_named(&key.name).map(|role| (role, holder_types(role)));
        let roles: Vec<_> = roles.filter(|(_, holders)| !holders.is_empty()).collect();
        Box::new(roles.into_iter().flat_map(move |(role, holders)| match Graph::is_indexed(role) {
            true if key.is_prefix => Either::Left(Either::Left(self.view.with_prefix(role, &key.text))),
            true => Either::Left(Either::Right(self.view.with_text(role, &key.text))),
            false => Either::Right(holders.into_iter().flat_map(|ty| self.view.of_type(ty))),
        }))
    }
}

impl ElementLocation {
    /// The declared type, if the elements here are objects.
    fn object_type(self) -> Option<TypeId> {
        match self {
            Self::InContainer(kind) => Some(kind),
            Self::InObjects(role) => role.targets().first().copied().filter(|_| role.kind() == Kind::Child),
        }
    }

    fn value_role(self) -> Option<RoleId> {
        match self {
            Self::InObjects(role) if role.kind() != Kind::Child => Some(role),
            _ => None,
        }
    }
}

fn has_name(role: RoleId, test: &NameTest) -> bool {
    test.local.as_ref().is_none_or(|local| local == role.name()) && test.matches(name_of_role(role))
}

fn roles_named(test: &NameTest) -> impl Iterator<Item = RoleId> {
    RoleId::all().filter(|&role| role.form() == Form::Element && has_name(role, test))
}
