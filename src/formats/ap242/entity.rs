//! Access to an entity's attributes, in any of the forms that the schemas allow.

use std::fmt::Display;

use super::index::{ElementState, FileIndex};
use super::subtypes;
use crate::formats::xml::Element;
use crate::model::graph::ObjectId;

/// The most nested elements and references that are followed to find a text. It ends a cycle of references.
const MAX_STEPS: usize = 8;

/// An element of the file: an entity, or one of its attributes.
#[derive(Clone, Copy)]
pub struct Entity<'d> {
    index: &'d FileIndex<'d>,
    pub element: Element<'d>,
}

impl<'d> Entity<'d> {
    pub fn new(index: &'d FileIndex<'d>, element: Element<'d>) -> Self {
        Self { index, element }
    }

    /// The type as the file names it.
    pub fn kind(self) -> &'d str {
        self.element.xsi_type().unwrap_or(self.element.name())
    }

    /// The topmost supertype, which decides the rule that maps this entity.
    pub fn base_type(self) -> &'d str {
        base_type_of(self.element)
    }

    pub fn is_a(self, kind: &str) -> bool {
        subtypes::ancestry(self.kind()).any(|found| found == kind)
    }

    pub fn line(self) -> u32 {
        self.element.position().line
    }

    pub fn warn(self, message: impl Display) {
        self.index.warn(self.element, message);
    }

    pub fn state(self) -> &'d ElementState {
        self.index.state(self.element)
    }

    /// The object that stands for this entity, once it is made.
    pub fn object(self) -> Option<ObjectId> {
        self.state().object.get()
    }

    /// Records that this entity became `object`, and returns that.
    pub fn bind(self, object: ObjectId) -> ObjectId {
        self.mark_mapped().state().object.set(Some(object));
        object
    }

    /// Counts the entity as mapped, although it may have no object of its own.
    pub fn mark_mapped(self) -> Self {
        self.state().is_mapped.set(true);
        self
    }

    /// Marks attributes as read without copying them, for example because the object's type already says the same.
    pub fn mark_read(self, names: &[&str]) {
        names.iter().for_each(|name| self.attributes(name).for_each(drop));
    }

    /// The nearest entity that contains this one.
    pub fn parent_entity(self) -> Option<Self> {
        let parents = std::iter::successors(self.element.parent(), |element| element.parent());
        parents.map(|element| self.at(element)).find(|parent| parent.state().is_entity.get())
    }

    /// This entity, then those that contain it.
    pub fn self_and_ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |entity| entity.parent_entity())
    }

    /// This entity, then any other that has its uid.
    pub fn self_and_duplicates(self) -> impl Iterator<Item = Self> {
        let same = self.element.attribute("uid").into_iter().flat_map(|uid| self.index.with_uid(uid));
        std::iter::once(self).chain(same.filter(move |duplicate| duplicate.element != self.element))
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.element.children().map(move |element| self.at(element))
    }

    pub fn has(self, name: &str) -> bool {
        self.element.child(name).is_some()
    }

    /// Returns the first attribute with this name, and marks it as read.
    pub fn get(self, name: &str) -> Option<Self> {
        self.attributes(name).next()
    }

    fn attributes(self, name: &str) -> impl Iterator<Item = Self> {
        let named = self.children().filter(move |child| child.element.name() == name);
        named.inspect(|attribute| attribute.state().is_read.set(true))
    }

    /// The entities or values that an attribute holds, with references resolved.
    pub fn members(self, name: &str) -> Vec<Self> {
        self.attributes(name).flat_map(Self::as_members).collect()
    }

    /// The first of an attribute's members.
    pub fn member(self, name: &str) -> Option<Self> {
        self.get(name)?.as_members().into_iter().next()
    }

    /// The members of this attribute: its children if it only wraps them, or else itself. References are resolved.
    pub fn as_members(self) -> Vec<Self> {
        let is_wrapper = !self.state().is_entity.get() && self.children().next().is_some();
        if is_wrapper {
            self.children().filter_map(Self::resolved).collect()
        } else {
            Vec::from_iter(self.resolved())
        }
    }

    /// The entity that this element's `uidRef` names, or the element itself if it has none.
    fn resolved(self) -> Option<Self> {
        if self.element.attribute("uidRef").is_some() { self.resolve_uid_in("uidRef") } else { Some(self) }
    }

    /// The entity whose uid is in an XML attribute such as `uidRef`. Warns if the file has no such entity.
    pub fn resolve_uid_in(self, attribute: &str) -> Option<Self> {
        let uid = self.element.attribute(attribute)?;
        let found = self.index.with_uid(uid).next();
        if found.is_none() {
            self.warn(format_args!(
                "{} refers to the uid {uid:?}, which is not in the file",
                self.element.name()
            ));
        }
        found
    }

    pub fn text(self, name: &str) -> Option<&'d str> {
        self.get(name)?.as_text()
    }

    /// Like `text`, but does not mark the attribute as read.
    pub fn peek_text(self, name: &str) -> Option<&'d str> {
        self.at(self.element.child(name)?).as_text()
    }

    /// The text of each item in a list attribute, such as `PartTypes`.
    pub fn texts(self, name: &str) -> Vec<&'d str> {
        self.attributes(name).flat_map(Self::children).filter_map(Self::as_text).collect()
    }

    /// The text of a string, an identifier, a descriptor, a class or a proxy.
    pub fn as_text(self) -> Option<&'d str> {
        let mut at = self;
        for _ in 0..MAX_STEPS {
            let element = at.mark_mapped().element;
            let first = at.children().next();
            at = match (element.attribute("id"), first) {
                (Some(id), _) if !id.is_empty() || first.is_none() || element.name() == "Identifier" => {
                    at.identifiers()
                        .filter(|same| same.identifier_value() == id)
                        .for_each(|same| _ = same.mark_mapped());
                    return Some(id);
                }
                _ if element.attribute("uidRef").is_some() => {
                    let named = at.resolved()?.mark_mapped();
                    ["Id", "Name", "Class", "Individual"]
                        .into_iter()
                        .find_map(|name| named.element.child(name))
                        .map(|name| named.at(name))?
                }
                _ if element.name() == "Descriptor" => at.get("Text")?,
                (_, Some(first)) => first,
                _ if matches!(element.name(), "CharacterString" | "LocalizedString") => {
                    return Some(element.text());
                }
                _ => return Some(element.text().trim()),
            };
        }
        None
    }

    /// The `Identifier` entities of an `Id` attribute.
    pub fn identifiers(self) -> impl Iterator<Item = Self> {
        self.children().filter(|child| child.element.name() == "Identifier")
    }

    /// The value of an `Identifier`.
    pub fn identifier_value(self) -> &'d str {
        self.element.attribute("id").unwrap_or_default()
    }

    /// The language, if stated, and the text of each `LocalizedString` of a descriptor.
    pub fn as_localized(self) -> Vec<(Option<&'d str>, &'d str)> {
        let holder = self.get("Descriptor").and_then(|first| first.mark_mapped().get("Text")).unwrap_or(self);
        let strings = holder.attributes("LocalizedString").map(|string| string.mark_mapped().element);
        strings.map(|string| (string.attribute("lang").map(str::trim), string.text())).collect()
    }

    pub fn number(self, name: &str) -> Option<f64> {
        self.get(name)?.as_numbers().map(|[number]| number)
    }

    /// Parses exactly `N` numbers, separated by white space or commas. Warns if the text is anything else.
    pub fn as_numbers<const N: usize>(self) -> Option<[f64; N]> {
        let text = self.as_text()?;
        let words = text.split([' ', '\t', '\n', ',']).filter(|word| !word.is_empty());
        let numbers: Option<Vec<f64>> =
            words.map(|word| word.parse().ok().filter(|n: &f64| n.is_finite())).collect();
        let numbers = numbers.and_then(|numbers| numbers.try_into().ok());
        if numbers.is_none() {
            let expected = if N == 1 { "a number".to_owned() } else { format!("{N} numbers") };
            self.warn(format_args!("{} is left out: it should be {expected}", self.element.name()));
        }
        numbers
    }

    pub fn as_boolean(self) -> Option<bool> {
        match self.as_text()?.to_ascii_lowercase().as_str() {
            "true" | "1" => Some(true),
            "false" | "0" => Some(false),
            _ => {
                self.warn(format_args!("{} is left out: it should be true or false", self.element.name()));
                None
            }
        }
    }

    fn at(self, element: Element<'d>) -> Self {
        Self { element, ..self }
    }
}

/// The topmost supertype of an entity, which decides the rule that maps it.
pub fn base_type_of(element: Element<'_>) -> &str {
    // All that is added to an object of another file is named `SubObject`, so its type is given elsewhere.
    let added = || element.parent()?.attribute("elementName").or(element.xsi_type());
    subtypes::base_type(if element.name() == "SubObject" {
        added().unwrap_or_default()
    } else {
        element.name()
    })
}
