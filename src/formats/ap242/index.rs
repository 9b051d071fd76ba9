//! The index of one AP242 file, which also tracks what the mapping has done with each element.

use std::cell::{Cell, RefCell};
use std::fmt::Display;

use foldhash::HashMap;

use super::entity::Entity;
use crate::base::error::Result;
use crate::formats::xml::{Document, Element};
use crate::model::draft::Warning;
use crate::model::graph::ObjectId;

/// How many entities with one uid are considered as the target of a reference.
const MAX_DUPLICATES: usize = 8;

/// The entities of one file by uid and by base type, with the state of each element and the warnings so far.
pub struct FileIndex<'d> {
    entities: Vec<Element<'d>>,
    by_base_type: HashMap<&'d str, Vec<Element<'d>>>,
    by_uid: HashMap<&'d str, Element<'d>>,
    /// The later entities that repeat a uid.
    duplicates: HashMap<&'d str, Vec<Element<'d>>>,
    /// One state for each element, in document order.
    states: Vec<ElementState>,
    warnings: RefCell<Vec<Warning>>,
}

/// What the mapping has done with one element.
#[derive(Clone, Default)]
pub struct ElementState {
    pub is_entity: Cell<bool>,
    /// For an attribute: the mapping has read it.
    pub is_read: Cell<bool>,
    /// For an entity: what it states is in the draft.
    pub is_mapped: Cell<bool>,
    /// For an entity: it was mapped by a rule of its own, so its unread attributes are counted as not mapped.
    pub has_own_rule: Cell<bool>,
    /// For an entity: the object that it became.
    pub object: Cell<Option<ObjectId>>,
}

impl<'d> FileIndex<'d> {
    pub fn new(document: &'d Document) -> Result<Self> {
        let root = document.root();
        root.child("DataContainer").ok_or_else(|| root.error("an AP242 file needs a DataContainer"))?;
        let states = vec![ElementState::default(); root.descendants().count() + 1];
        let (entities, by_base_type, by_uid, duplicates, warnings) = Default::default();
        let mut index = Self { entities, by_base_type, by_uid, duplicates, states, warnings };
        let elements = root.children_named("DataContainer").flat_map(Element::descendants);
        elements.filter(|&element| is_entity(element)).for_each(|element| index.add(element));
        Ok(index)
    }

    fn add(&mut self, element: Element<'d>) {
        self.state(element).is_entity.set(true);
        self.entities.push(element);
        self.by_base_type.entry(super::entity::base_type_of(element)).or_default().push(element);
        let Some(uid) = element.attribute("uid").map(str::trim) else { return };
        let first = *self.by_uid.entry(uid).or_insert(element);
        if first != element {
            let line = first.position().line;
            self.warn(
                element,
                format_args!("the uid {uid:?} is already that of {} in line {line}", first.name()),
            );
            let duplicates = self.duplicates.entry(uid).or_default();
            duplicates.extend((duplicates.len() < MAX_DUPLICATES).then_some(element));
        }
    }

    /// All entities, in the order of the file.
    pub fn entities(&self) -> impl Iterator<Item = Entity<'_>> {
        self.entities.iter().map(|&element| Entity::new(self, element))
    }

    /// The entities with this base type, in the order of the file.
    pub fn with_base_type(&self, name: &str) -> impl Iterator<Item = Entity<'_>> + use<'_, 'd> {
        self.by_base_type.get(name).into_iter().flatten().map(|&element| Entity::new(self, element))
    }

    /// The entities with this uid. A valid file has at most one.
    pub fn with_uid(&self, uid: &str) -> impl Iterator<Item = Entity<'_>> + use<'_, 'd> {
        let duplicates = self.duplicates.get(uid.trim()).into_iter().flatten();
        self.by_uid.get(uid.trim()).into_iter().chain(duplicates).map(|&element| Entity::new(self, element))
    }

    pub fn state(&self, element: Element) -> &ElementState {
        &self.states[element.index()]
    }

    pub fn warn(&self, element: Element, message: impl Display) {
        let warning = Warning { line: element.position().line, message: message.to_string() };
        self.warnings.borrow_mut().push(warning);
    }

    /// Returns the warnings by line, without duplicates. The mapping may meet the same problem several times.
    pub fn take_warnings(&self) -> Vec<Warning> {
        let mut warnings = self.warnings.take();
        warnings.sort_by(|a, b| (a.line, &a.message).cmp(&(b.line, &b.message)));
        warnings.dedup();
        warnings
    }
}

/// Whether an element is an entity. Each should have a uid, but exporters omit some that nothing refers to.
fn is_entity(element: Element) -> bool {
    let is_listed = |parent: Element| matches!(parent.name(), "DataContainer" | "Versions" | "Views");
    element.attribute("uidRef").is_none()
        && (element.attribute("uid").is_some()
            || element.xsi_type().is_some()
            || element.name().ends_with("Assignment")
            || element.name().ends_with("Relationship")
            || element.parent().is_some_and(is_listed))
}
