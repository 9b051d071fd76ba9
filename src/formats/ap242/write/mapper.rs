//! The tools that all export rules use to make an entity from an object.
//!
//! [`Mapper::entity`] copies each role into the attribute of the same name, which is the reverse of the import,
//! and nests the object's children and assignments in it. A rule lists only the pairs whose names differ.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::entity::{AttributeValue, Entity, Uid};
use super::mapping::{self, classes, identifiers};
use super::schema::{self, Attribute, ID, Requirement};
use crate::formats::ap242::mapper::names_match;
use crate::model::draft::{is_placeholder, is_unstated};
use crate::model::graph::{CompactSet, Field, IdSet, ObjectId, Objects, Selection, Value, View};
use crate::model::names::*;
use crate::model::{Form, RoleId};

/// Pairs of a role and the attribute that it is copied to, where their names differ.
pub type RoleRenames<'a> = &'a [(RoleId, &'static str)];

/// In [`RoleRenames`], marks a role that is not copied because the rule handles it in another way.
pub const WRITTEN_ELSEWHERE: &str = "";

/// Limits on the depth and size of lists, conditions and specified occurrences, which are written nested.
const MAX_LEVELS: usize = 32;
const MAX_MEMBERS: usize = 100_000;

/// The state of one export: which objects are included, and what could not be written.
pub struct Mapper<'a> {
    pub view: &'a View,
    selected: &'a CompactSet,
    left_out: IdSet,
    report: RefCell<PassReport>,
}

/// What one pass over the selection found, for the export's warnings.
#[derive(Default)]
pub struct PassReport {
    /// The objects that are expressed in the file without an entity of their own, such as aliases.
    pub written_inline: IdSet,
    /// How often each kind of data could not be written.
    pub losses: BTreeMap<String, usize>,
}

impl<'a> Mapper<'a> {
    pub fn new(selection: &'a Selection) -> Self {
        let (left_out, record) = Default::default();
        Self { view: &selection.view, selected: &selection.objects, left_out, report: record }
    }

    /// Excludes these objects, and in turn every object that is linked to an excluded one by a required, single role.
    pub fn leave_out(&mut self, mut waiting: Vec<ObjectId>) {
        while let Some(id) = waiting.pop() {
            if self.left_out.insert(id) {
                let needing =
                    self.view.links_to(id).filter(|(role, _)| role.is_required() && !role.is_many());
                waiting.extend(needing.map(|(_, holder)| holder));
            }
        }
    }

    pub fn take_report(&self) -> PassReport {
        self.report.take()
    }

    /// Records that an object is expressed inside another entity, so that it is not reported as lost.
    pub fn mark_written_inline(&self, id: ObjectId) {
        self.report.borrow_mut().written_inline.insert(id);
    }

    pub fn record_loss(&self, what: String) {
        *self.report.borrow_mut().losses.entry(what).or_default() += 1;
    }

    /// Whether the object is selected and has not been left out.
    pub fn is_included(&self, id: ObjectId) -> bool {
        self.selected.contains(id) && !self.left_out.contains(id)
    }

    pub fn targets(&self, id: ObjectId, role: RoleId) -> impl Iterator<Item = ObjectId> {
        self.view.targets(id, role).filter(|&target| self.is_included(target))
    }

    pub fn incoming(&self, id: ObjectId, role: RoleId) -> impl Iterator<Item = ObjectId> {
        self.view.incoming(id, role).filter(|&holder| self.is_included(holder))
    }

    /// The included objects that link to `id`, with their roles. Export-control marks are always among them, even
    /// if they are not selected.
    pub fn links_to(&self, id: ObjectId) -> impl Iterator<Item = (RoleId, ObjectId)> {
        self.view.links_to(id).filter(|&(role, holder)| {
            self.is_included(holder)
                || role == Classification_association::Classified_element
                    && classes::is_export_control_mark(self, holder)
        })
    }

    /// A reference to the object, if it is included.
    pub fn reference_to(&self, id: ObjectId) -> Option<AttributeValue> {
        self.is_included(id).then_some(AttributeValue::Reference(Uid::Of(id)))
    }

    pub fn reference_to_owner(&self, id: ObjectId) -> Option<AttributeValue> {
        self.reference_to(self.view.owner(id)?)
    }

    /// Whether the tree reached from `id` through `role` is small enough to be written nested. A cycle never is.
    pub fn is_bounded(&self, id: ObjectId, role: RoleId) -> bool {
        let (mut level, mut room) = (vec![id], MAX_MEMBERS);
        for _ in 0..MAX_LEVELS {
            level = level.iter().flat_map(|&id| self.view.targets(id, role)).take(room).collect();
            room -= level.len();
            if level.is_empty() {
                return room > 0;
            }
        }
        false
    }

    /// Makes an entity with the object's values, its children and its assignments.
    pub fn entity(&self, kind: &'static str, id: ObjectId, renamed: RoleRenames) -> Entity {
        let mut entity = self.entity_with_values_only(kind, id, renamed);
        // AP242 has no separate entity for an object's shape, so what links to the shape goes in here too.
        let shapes = self.incoming(id, Item_shape::Described_object);
        for (role, holder) in std::iter::once(id).chain(shapes).flat_map(|id| self.links_to(id)) {
            let Some(nested) = mapping::nested_entity(self, role, holder, id, kind) else { continue };
            match schema::entity_type(kind).attribute_holding(nested.kind) {
                Some(attribute) => entity.values.push((attribute, nested.into())),
                // Without a uid it is only a link, so the final count of unwritten objects would miss it.
                None if nested.uid.is_none() => self.record_loss(format!("{} on {kind}", nested.kind)),
                None => {}
            }
        }
        entity
    }

    /// Makes an entity with only the object's values.
    pub fn entity_with_values_only(&self, kind: &'static str, id: ObjectId, renamed: RoleRenames) -> Entity {
        let mut entity = Entity::new(kind).with_uid(Uid::Of(id));
        let schema = schema::entity_type(kind);
        for run in self.view.fields(id).chunk_by(|a, b| a.role == b.role) {
            let Some(&Field { role, .. }) = run.first() else { continue };
            let attribute = match renamed.iter().find(|pair| pair.0 == role) {
                Some(&(_, WRITTEN_ELSEWHERE)) => continue,
                _ if role.form() != Form::Element => continue,
                Some(&(_, name)) => schema.attribute(name),
                None => schema.attributes.iter().find(|attribute| names_match(role.name(), attribute.name)),
            };
            for field in run {
                let is_blank = field.value.as_text().is_some_and(is_unstated)
                    || field.value.as_reference().is_some_and(|target| is_placeholder(self.view, target));
                match attribute {
                    Some(attribute)
                        if !is_blank
                            || attribute.requirement != Requirement::Optional
                            || attribute.name == "Id" =>
                    {
                        let values = self.attribute_values(id, field, attribute);
                        entity.values.extend(values.into_iter().map(|value| (attribute.name, value)));
                    }
                    None if !is_blank && !field.is_assumed() => {
                        self.record_loss(format!("{}.{}", role.declared_by(), role.name()))
                    }
                    _ => {}
                }
            }
        }
        entity
    }

    fn attribute_values(&self, id: ObjectId, field: &Field, attribute: &Attribute) -> Vec<AttributeValue> {
        match (&field.value, attribute.member) {
            (Value::Text(text), Some(ID)) if attribute.name == "Id" => identifiers::id_values(self, id, text),
            (Value::Text(text), Some("CharacterString")) => self.local_text(id, field.role, text),
            (&Value::Reference(target), _) => {
                let converted = mapping::reference_value(self, target, attribute);
                if converted.is_none() && self.selected.contains(target) && !mapping::is_implied(self, target)
                {
                    self.record_loss(format!("{}.{}", field.role.declared_by(), field.role.name()));
                }
                Vec::from_iter(converted)
            }
            (value, _) => vec![self.view.lexical_form(value).into_owned().into()],
        }
    }

    /// Returns a text, followed by its translations.
    fn local_text(&self, id: ObjectId, role: RoleId, text: &str) -> Vec<AttributeValue> {
        let language = role.language().and_then(|language| self.view.text(id, language));
        let translations = role.translations().and_then(|translations| self.view.target(id, translations));
        if language.is_none() && translations.is_none() {
            return vec![text.into()];
        }
        let others = translations.into_iter().flat_map(|list| {
            let texts = |role| self.view.values(list, role).filter_map(Value::as_text);
            texts(Translations::Translation).zip(texts(Translations::Translation_language).map(Some))
        });
        let strings = std::iter::once((text, language)).chain(others);
        strings
            .map(|(text, language)| AttributeValue::Localized(text.to_owned(), language.map(str::to_owned)))
            .collect()
    }
}
