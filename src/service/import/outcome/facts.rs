//! What is known of one object, as names and values that can be compared between two states or two versions.

use std::collections::BTreeMap;

use super::touched::DESCRIBING_ROLES;
use super::{ChangeKind, ChangeValue};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::Step::Forward;
use crate::model::draft::is_unstated;
use crate::model::graph::product::{BOUNDING_BOX, ProductStructure};
use crate::model::graph::{ObjectId, Objects, Value, View};
use crate::model::names::*;
use crate::model::{Kind, RoleId};
use crate::query::object_name::text_or_empty;
use crate::query::property_values;

/// This many characters of a content's hash stand for it.
const HASH_CHARS: usize = 12;

/// The values of each fact, by its kind and its name. They do not depend on uids.
pub type Facts = BTreeMap<(ChangeKind, String), Vec<ChangeValue>>;

/// Collects the facts of an object.
pub struct FactReader<'a> {
    view: &'a View,
    budget: &'a Budget,
    pub facts: Facts,
}

impl<'a> FactReader<'a> {
    pub fn new(view: &'a View, budget: &'a Budget) -> Self {
        Self { view, budget, facts: Facts::new() }
    }

    fn add(&mut self, kind: ChangeKind, name: &str, value: ChangeValue) -> Result<()> {
        self.facts.entry((kind, name.to_owned())).or_default().push(value);
        self.budget.spend(1)
    }

    /// Reads an object's own texts and numbers, and what it refers to.
    pub fn read_attributes(&mut self, id: ObjectId) -> Result<()> {
        let view = self.view;
        for role in value_roles(view, id) {
            let kind = if role == Item::Name { ChangeKind::Name } else { ChangeKind::Other };
            for text in texts(view, id, role, true) {
                self.add(kind, &in_words(role.name()), text.into())?;
            }
        }
        let hash = view.text(id, Digital_file::Content_hash).and_then(|hash| hash.get(..HASH_CHARS));
        hash.map_or(Ok(()), |hash| self.add(ChangeKind::Document, "content", hash.to_owned().into()))
    }

    /// Reads the properties, approvals, dates, people and classes that other objects state about this one.
    pub fn read_statements(&mut self, id: ObjectId) -> Result<()> {
        let view = self.view;
        for subject in view.incoming(id, Item_shape::Described_object).chain([id]) {
            for statement in DESCRIBING_ROLES.into_iter().flat_map(|role| view.incoming(subject, role)) {
                self.read_statement(statement)?;
            }
        }
        Ok(())
    }

    /// Reads the documents, aliases and so on that a part holds. Its structure is compared in another way.
    pub fn read_children(&mut self, id: ObjectId) -> Result<()> {
        let view = self.view;
        let is_structure = |role: &RoleId| {
            role.targets().iter().any(|&ty| ty.is_structural() || ty == Item_version_relationship)
        };
        for holder in view.incoming(id, Item_shape::Described_object).chain([id]) {
            let roles = view.type_of(holder).map_or(&[][..], |ty| ty.compositions()).iter().copied();
            let roles = roles.filter(|role| {
                !is_structure(role) && role.declared_by() != Item_shape || role.accepts(Simple_string_value)
            });
            roles
                .flat_map(|role| view.targets(holder, role))
                .try_for_each(|child| self.read_statement(child))?;
        }
        Ok(())
    }

    fn read_statement(&mut self, id: ObjectId) -> Result<()> {
        let view = self.view;
        let Some(ty) = view.type_of(id) else { return Ok(()) };
        if ty.is_a(Simple_property_value) {
            return self.read_property(id);
        } else if ty.is_a(Property_value_association) {
            return self.read_property(view.owner_chain(id).last().unwrap_or(id));
        } else if view
            .target(id, Document_assignment::Assigned_document)
            .is_some_and(|it| is_source_file(view, it))
        {
            return Ok(());
        }
        let kinds = [
            (Approval, ChangeKind::Approval),
            (Document_assignment, ChangeKind::Document),
            (Material, ChangeKind::Property),
        ];
        let kind = kinds.into_iter().find(|row| ty.is_a(row.0)).map_or(ChangeKind::Other, |row| row.1);
        let role = ty.role("Role").and_then(|role| view.text(id, role)).filter(|role| !is_unstated(role));
        let name = match role {
            _ if ty.is_a(Specific_item_classification) => "category".to_owned(),
            Some(role) if kind == ChangeKind::Other => role.to_owned(),
            _ if kind == ChangeKind::Document => "document".to_owned(),
            _ => in_words(ty.standard_type().name()),
        };
        self.add(kind, &name, label(view, id, true).into())
    }

    fn read_property(&mut self, value: ObjectId) -> Result<()> {
        let (view, name) = (self.view, property_values::name(self.view, value));
        if name == BOUNDING_BOX {
            return Ok(());
        }
        let value = ChangeValue {
            text: property_values::text(view, value, self.budget)?,
            number: view.number(value, Numerical_value::Value_component).filter(|number| number.is_finite()),
            unit: property_values::unit(view, value).map(str::to_owned),
            shape: None,
        };
        self.add(ChangeKind::Property, name, value)
    }
}

/// Whether this is a file that product data was imported from, or its document. What it changes is told by its parts.
pub fn is_source_file(view: &View, id: ObjectId) -> bool {
    let version = view.target(id, Document::Document_version).unwrap_or(id);
    let files =
        view.walk(version, [Document_version::Document_representation, Digital_document::File].map(Forward));
    files.into_iter().chain([id]).any(|file| view.text(file, Digital_file::Loaded_as).is_some())
}

/// Describes an object by its values and those of its owners. A part is described by its id and version.
pub fn label(view: &View, id: ObjectId, with_references: bool) -> String {
    let is_part =
        |id| [Item, Item_version, Design_discipline_item_definition].iter().any(|&ty| view.is_a(id, ty));
    if is_part(id) || view.is_a(id, Item_instance) || view.is_usage(id) {
        let [item, version] = [Item::Id, Item_version::Id].map(|role| text_or_empty(view, id, &[role]));
        return if version.is_empty() { item.to_owned() } else { format!("{item}@{version}") };
    }
    let is_own = |&id: &ObjectId| view.type_of(id).is_some_and(|ty| !ty.is_structural());
    let mut chain = Vec::from_iter([id].into_iter().chain(view.owner_chain(id).skip(1).take_while(is_own)));
    chain.reverse();
    let values = |id| {
        let roles = value_roles(view, id).filter(|role| !role.is_list() && role.name() != "Role");
        roles.flat_map(move |role| texts(view, id, role, with_references))
    };
    Vec::from_iter(chain.into_iter().flat_map(values)).join(", ")
}

/// The roles that hold an object's own values. What it is applied to is no such value.
fn value_roles(view: &View, id: ObjectId) -> impl Iterator<Item = RoleId> {
    let roles = view.type_of(id).into_iter().flat_map(|ty| ty.elements());
    roles.filter(|role| role.kind() != Kind::Child && !DESCRIBING_ROLES.contains(role))
}

/// The stated values of a role, as texts.
fn texts(view: &View, id: ObjectId, role: RoleId, with_references: bool) -> impl Iterator<Item = String> {
    let stated = view.fields_in(id, role).iter().filter(|field| !field.is_assumed());
    let texts = stated.filter_map(move |field| match field.value {
        Value::Text(ref text) => Some(text.to_string()),
        Value::Number(number) => Some(number.to_string()),
        Value::Boolean(flag) => Some(flag.to_string()),
        Value::Reference(target) => with_references.then(|| label(view, target, false)),
    });
    texts.filter(|text| !is_unstated(text))
}

/// Turns a name of the model into words: `Life_cycle_stage` into `life cycle stage`.
pub fn in_words(name: &str) -> String {
    name.to_lowercase().replace('_', " ")
}
