//! The writer that numbers entities, writes them out, and tracks which objects have been written.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Write};

use foldhash::HashMap;

use super::parameter::{EntityRef, Parameter, Parameters, Record, UNSET};
use crate::model::graph::{IdSet, ObjectId, Objects, View};
use crate::model::names::*;
use crate::model::{RoleId, TypeId};

/// The output file, with the entity that was written for each object.
///
/// Its methods take `&self`, so that an entity can be written while the parameters of another are being built.
pub struct Writer<'a> {
    pub view: &'a View,
    state: RefCell<State<'a>>,
}

/// The mutable part of a [`Writer`].
struct State<'a> {
    out: &'a mut dyn Write,
    /// After the first failure nothing more is written.
    outcome: io::Result<()>,
    count: u64,
    /// The entities that are written only once, by their text.
    shared: HashMap<String, EntityRef>,
    /// The entity that stands for each object.
    entities: HashMap<ObjectId, EntityRef>,
    /// The objects whose data is in the file, with or without an entity of their own.
    written: IdSet,
    warnings: BTreeMap<String, usize>,
}

/// The name of an `applied_*` entity, and the types that the PDM Schema allows among its items.
pub struct AssignmentType(pub &'static str, pub &'static [TypeId]);

impl<'a> Writer<'a> {
    pub fn new(view: &'a View, out: &'a mut dyn Write) -> Self {
        let (shared, instances, carried, warnings) = Default::default();
        let state =
            State { out, outcome: Ok(()), count: 0, shared, entities: instances, written: carried, warnings };
        Self { view, state: RefCell::new(state) }
    }

    /// Writes a new entity.
    pub fn add(&self, name: &str, parameters: Parameters) -> EntityRef {
        self.emit(&format_entity(&[Record(name, parameters)]))
    }

    /// Writes an entity, unless this method has written an equal one. Then it returns that.
    pub fn add_shared(&self, name: &str, parameters: Parameters) -> EntityRef {
        self.add_shared_complex(&[Record(name, parameters)])
    }

    pub fn add_complex(&self, parts: &[Record]) -> EntityRef {
        self.emit(&format_entity(parts))
    }

    pub fn add_shared_complex(&self, parts: &[Record]) -> EntityRef {
        let text = format_entity(parts);
        let known = self.state.borrow().shared.get(&text).copied();
        known.unwrap_or_else(|| {
            let instance = self.emit(&text);
            self.state.borrow_mut().shared.insert(text, instance);
            instance
        })
    }

    fn emit(&self, text: &str) -> EntityRef {
        let state = &mut *self.state.borrow_mut();
        state.count += 1;
        if state.outcome.is_ok() {
            state.outcome = writeln!(state.out, "#{}={text};", state.count);
        }
        EntityRef(state.count)
    }

    /// Calls `write` for each object of a type, and binds the object to the entity returned, if any.
    pub fn write_each(&self, ty: TypeId, write: impl Fn(&Self, ObjectId) -> Option<EntityRef>) {
        let mut objects: Vec<_> = self.view.of_type(ty).collect();
        objects.sort_unstable();
        for id in objects {
            write(self, id).into_iter().for_each(|instance| self.bind(id, instance));
        }
    }

    /// Makes the entity stand for the object, unless another does already, and marks the object as written.
    pub fn bind(&self, id: ObjectId, instance: EntityRef) {
        self.state.borrow_mut().entities.entry(id).or_insert(instance);
        self.mark_written(id);
    }

    /// Records that an object's data is in the file, so that it is not reported as lost.
    pub fn mark_written(&self, id: ObjectId) {
        self.state.borrow_mut().written.insert(id);
    }

    pub fn is_written(&self, id: ObjectId) -> bool {
        self.state.borrow().written.contains(id)
    }

    pub fn warn(&self, what: impl Display) {
        *self.state.borrow_mut().warnings.entry(what.to_string()).or_default() += 1;
    }

    pub fn entity_of(&self, id: ObjectId) -> Option<EntityRef> {
        self.state.borrow().entities.get(&id).copied()
    }

    pub fn owner_entity(&self, id: ObjectId) -> Option<EntityRef> {
        self.entity_of(self.view.owner(id)?)
    }

    pub fn target_entity(&self, id: ObjectId, role: RoleId) -> Option<EntityRef> {
        self.entity_of(self.view.target(id, role)?)
    }

    pub fn target_entities(&self, id: ObjectId, role: RoleId) -> Vec<EntityRef> {
        self.view.targets(id, role).filter_map(|target| self.entity_of(target)).collect()
    }

    /// Returns the text of a field, or an empty one, for an attribute that STEP requires.
    pub fn text(&self, id: ObjectId, role: RoleId) -> &'a str {
        self.optional_text(id, role).unwrap_or_default()
    }

    pub fn optional_text(&self, id: ObjectId, role: RoleId) -> Option<&'a str> {
        self.view.text(id, role)
    }

    /// Returns the text of a simple property, and marks that as written. The reader keeps in those the attributes for
    /// which the model has no field.
    pub fn use_string_value(&self, id: ObjectId, name: &str) -> Option<&'a str> {
        let mut notes = self.view.targets(id, self.view.type_of(id)?.role_for_child(Simple_string_value)?);
        let note =
            notes.find(|&note| self.optional_text(note, Simple_string_value::Value_name) == Some(name))?;
        self.mark_written(note);
        self.optional_text(note, Simple_string_value::Value_specification)
    }

    /// Writes a `name_attribute`, `description_attribute` or `id_attribute`, if there is a text.
    pub fn add_derived_attribute(&self, carrier: &str, text: Option<&str>, holder: EntityRef) {
        if let Some(text) = text.filter(|text| !text.is_empty()) {
            self.add(carrier, &[&text, &holder]);
        }
    }

    /// Writes an assignment: the `parameters`, and then the list of those `items` that have an entity. Warns of the
    /// other items, and writes nothing if the list is empty.
    pub fn assign(
        &self,
        AssignmentType(name, allowed): &AssignmentType,
        parameters: Parameters,
        items: impl IntoIterator<Item = ObjectId>,
    ) -> Option<EntityRef> {
        let mut listed = Vec::new();
        for (id, ty) in items.into_iter().filter_map(|id| Some((id, self.view.type_of(id)?))) {
            let (instance, name) = (self.entity_of(id), name.to_lowercase());
            if instance.is_none() {
                self.warn(format_args!("not written as Part 21: {name} to {ty}"));
            } else if !allowed.iter().any(|&allowed| ty.is_a(allowed)) {
                self.warn(format_args!("written, though the PDM Schema does not list it: {name} to {ty}"));
            }
            listed.extend(instance);
        }
        listed.sort_unstable();
        listed.dedup();
        (!listed.is_empty()).then(|| self.add(name, &[parameters, &[&listed]].concat()))
    }

    /// Gives a role to an assignment whose entity has no attribute for it. Returns the assignment.
    pub fn add_role_association(&self, assignment: EntityRef, role: &str) -> EntityRef {
        self.add("ROLE_ASSOCIATION", &[&self.add_shared("OBJECT_ROLE", &[&role, &UNSET]), &assignment]);
        assignment
    }

    /// Writes a relationship from the object's owner to its `Related`, as an entity of type `name`.
    ///
    /// `before` are the parameters that precede its name. `kind` is that name if the object has no `Relation_type`.
    pub fn add_relationship(
        &self,
        id: ObjectId,
        name: &str,
        before: Parameters,
        kind: &str,
    ) -> Option<EntityRef> {
        let ty = self.view.type_of(id)?;
        let text = |role| self.optional_text(id, ty.role(role)?);
        let (relating, related) = (self.owner_entity(id)?, self.target_entity(id, ty.role("Related")?)?);
        let own: Parameters =
            &[&text("Relation_type").unwrap_or(kind), &text("Description"), &relating, &related];
        Some(self.add(name, &[before, own].concat()))
    }

    /// Returns each warning once, with how often it was given, or else the first error of the output.
    pub fn finish(self) -> io::Result<Vec<String>> {
        let State { outcome, warnings, .. } = self.state.into_inner();
        outcome.map(|()| warnings.into_iter().map(|(what, count)| format!("{what} ({count})")).collect())
    }
}

/// Formats a simple or complex entity. The parts of a complex one must be in alphabetical order.
fn format_entity(parts: &[Record]) -> String {
    let (mut text, mut sorted) = (String::new(), Vec::from_iter(parts));
    sorted.sort_by_key(|part| part.0);
    sorted.iter().for_each(|part| part.write_to(&mut text));
    if parts.len() > 1 { format!("({text})") } else { text }
}
