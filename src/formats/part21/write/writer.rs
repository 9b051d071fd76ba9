//! Writes entities, and keeps track of which objects they carry.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Write};

use foldhash::HashMap;

use super::parameter::{Instance, Parameter, Parameters, Record, UNSET};
use crate::model::graph::{IdSet, ObjectId, Objects, View};
use crate::model::names::*;
use crate::model::{RoleId, TypeId};

/// Its methods take `&self`, so that an entity can be written among the parameters of another.
pub struct Writer<'a> {
    pub view: &'a View,
    state: RefCell<State<'a>>,
}

struct State<'a> {
    out: &'a mut dyn Write,
    /// After the first failure nothing more is written.
    outcome: io::Result<()>,
    count: u64,
    shared: HashMap<String, Instance>,
    instances: HashMap<ObjectId, Instance>,
    carried: IdSet,
    warnings: BTreeMap<String, usize>,
}

/// An `applied_*` entity, and the types that the PDM Schema lets it list.
pub struct Assignment(pub &'static str, pub &'static [TypeId]);

impl<'a> Writer<'a> {
    pub fn new(view: &'a View, out: &'a mut dyn Write) -> Self {
        let (shared, instances, carried, warnings) = Default::default();
        let state = State { out, outcome: Ok(()), count: 0, shared, instances, carried, warnings };
        Self { view, state: RefCell::new(state) }
    }

    pub fn add(&self, name: &str, parameters: Parameters) -> Instance {
        self.emit(&spelled(&[Record(name, parameters)]))
    }

    /// The one entity with this name and these parameters.
    pub fn shared(&self, name: &str, parameters: Parameters) -> Instance {
        self.shared_complex(&[Record(name, parameters)])
    }

    pub fn complex(&self, parts: &[Record]) -> Instance {
        self.emit(&spelled(parts))
    }

    pub fn shared_complex(&self, parts: &[Record]) -> Instance {
        let text = spelled(parts);
        let known = self.state.borrow().shared.get(&text).copied();
        known.unwrap_or_else(|| {
            let instance = self.emit(&text);
            self.state.borrow_mut().shared.insert(text, instance);
            instance
        })
    }

    fn emit(&self, text: &str) -> Instance {
        let state = &mut *self.state.borrow_mut();
        state.count += 1;
        if state.outcome.is_ok() {
            state.outcome = writeln!(state.out, "#{}={text};", state.count);
        }
        Instance(state.count)
    }

    /// Writes an entity for each object of a type. An object for which `write` gives none is not carried.
    pub fn each(&self, ty: TypeId, write: impl Fn(&Self, ObjectId) -> Option<Instance>) {
        let mut objects: Vec<_> = self.view.of_type(ty).collect();
        objects.sort_unstable();
        for id in objects {
            write(self, id).into_iter().for_each(|instance| self.bind(id, instance));
        }
    }

    /// From now on `instance` stands for the object, unless another does already.
    pub fn bind(&self, id: ObjectId, instance: Instance) {
        self.state.borrow_mut().instances.entry(id).or_insert(instance);
        self.carry(id);
    }

    pub fn carry(&self, id: ObjectId) {
        self.state.borrow_mut().carried.insert(id);
    }

    pub fn is_carried(&self, id: ObjectId) -> bool {
        self.state.borrow().carried.contains(id)
    }

    pub fn warn(&self, what: impl Display) {
        *self.state.borrow_mut().warnings.entry(what.to_string()).or_default() += 1;
    }

    pub fn instance(&self, id: ObjectId) -> Option<Instance> {
        self.state.borrow().instances.get(&id).copied()
    }

    pub fn owner(&self, id: ObjectId) -> Option<Instance> {
        self.instance(self.view.owner(id)?)
    }

    pub fn target(&self, id: ObjectId, role: RoleId) -> Option<Instance> {
        self.instance(self.view.target(id, role)?)
    }

    pub fn targets(&self, id: ObjectId, role: RoleId) -> Vec<Instance> {
        self.view.targets(id, role).filter_map(|target| self.instance(target)).collect()
    }

    /// For a required attribute.
    pub fn text(&self, id: ObjectId, role: RoleId) -> &'a str {
        self.optional(id, role).unwrap_or_default()
    }

    pub fn optional(&self, id: ObjectId, role: RoleId) -> Option<&'a str> {
        self.view.text(id, role)
    }

    /// The text of a simple property that the reader made of an attribute.
    pub fn note(&self, id: ObjectId, name: &str) -> Option<&'a str> {
        let mut notes = self.view.targets(id, self.view.type_of(id)?.role_for_child(Simple_string_value)?);
        let note = notes.find(|&note| self.optional(note, Simple_string_value::Value_name) == Some(name))?;
        self.carry(note);
        self.optional(note, Simple_string_value::Value_specification)
    }

    /// A `name_attribute`, `description_attribute` or `id_attribute`, if there is a text.
    pub fn attribute(&self, carrier: &str, text: Option<&str>, holder: Instance) {
        if let Some(text) = text.filter(|text| !text.is_empty()) {
            self.add(carrier, &[&text, &holder]);
        }
    }

    /// Applies something to those of `items` that have an entity. The list follows the `parameters`.
    pub fn assign(
        &self,
        Assignment(name, allowed): &Assignment,
        parameters: Parameters,
        items: impl IntoIterator<Item = ObjectId>,
    ) -> Option<Instance> {
        let mut listed = Vec::new();
        for (id, ty) in items.into_iter().filter_map(|id| Some((id, self.view.type_of(id)?))) {
            let (instance, name) = (self.instance(id), name.to_lowercase());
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

    /// For the assignments whose role is no attribute.
    pub fn give_role(&self, assignment: Instance, role: &str) -> Instance {
        self.add("ROLE_ASSOCIATION", &[&self.shared("OBJECT_ROLE", &[&role, &UNSET]), &assignment]);
        assignment
    }

    /// A relationship from the object's owner to its `Related`, with `before` its name and description.
    pub fn relate(&self, id: ObjectId, name: &str, before: Parameters, kind: &str) -> Option<Instance> {
        let ty = self.view.type_of(id)?;
        let text = |role| self.optional(id, ty.role(role)?);
        let (relating, related) = (self.owner(id)?, self.target(id, ty.role("Related")?)?);
        let own: Parameters =
            &[&text("Relation_type").unwrap_or(kind), &text("Description"), &relating, &related];
        Some(self.add(name, &[before, own].concat()))
    }

    /// Each warning once, with how often it was given.
    pub fn finish(self) -> io::Result<Vec<String>> {
        let State { outcome, warnings, .. } = self.state.into_inner();
        outcome.map(|()| warnings.into_iter().map(|(what, count)| format!("{what} ({count})")).collect())
    }
}

/// The parts of a complex entity must stand in alphabetical order.
fn spelled(parts: &[Record]) -> String {
    let (mut text, mut sorted) = (String::new(), Vec::from_iter(parts));
    sorted.sort_by_key(|part| part.0);
    sorted.iter().for_each(|part| part.spell(&mut text));
    if parts.len() > 1 { format!("({text})") } else { text }
}
