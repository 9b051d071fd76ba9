//! The [`Draft`]: the objects of one file, before they are matched against the store.
//!
//! A loader adds what its file says, and no more. [`Draft::finish`] then makes that valid under the model: it fills
//! in required values that are missing, and drops invalid objects with a warning.
//!
//! - [`edit`] sets the values of one object, and [`constructs`] builds common groups of objects.
//! - [`complete`] holds `finish`, whose results are a [`Dataset`] and [`Notes`].
//! - [`texts`] lets equal texts share memory.

mod complete;
mod constructs;
mod dataset;
mod edit;
mod notes;
mod texts;

use foldhash::HashMap;

pub use complete::is_placeholder;
pub use constructs::UNKNOWN;
pub use dataset::Dataset;
pub use edit::{ANY_VERSION, IntoValue, ObjectEditor, is_unstated};
pub use notes::{FileReference, MappingOutcome, Notes, Warning};

use crate::model::graph::{Field, IdBitVec, IdSet, ObjectId, Owner, Value, fields_with_role};
use crate::model::names::*;
use crate::model::{RoleId, TypeId};

/// One object of a draft. References hold the draft's own numbers.
#[derive(Clone, Debug)]
pub struct Record {
    pub ty: TypeId,
    pub owner: Option<Owner>,
    /// Sorted by role.
    pub fields: Vec<Field>,
    /// The line of the file that the object comes from, or 0 if there is none.
    pub line: u32,
}

/// The objects of one file, while a loader builds them. They need not be valid until [`Draft::finish`].
#[derive(Default)]
pub struct Draft {
    records: Vec<Record>,
    line: u32,
    /// The newest object of each type. The next one is likely to need room for as many fields.
    newest: Vec<Option<ObjectId>>,
    texts: texts::TextInterner,
    /// The objects made by [`Self::shared`], by type, owner and fields.
    shared: HashMap<(TypeId, Option<ObjectId>, Vec<Field>), ObjectId>,
    /// The `Item_shape` of each definition or instance that has one.
    shapes: HashMap<ObjectId, ObjectId>,
    /// The `Geometric_model` of each definition that has one.
    models: HashMap<ObjectId, ObjectId>,
    notes: Notes,
}

impl Draft {
    pub fn with_capacity(objects: usize) -> Self {
        Self { records: Vec::with_capacity(objects), ..Self::default() }
    }

    /// Sets the line of the file that the following objects and warnings belong to.
    pub fn at_line(&mut self, line: u32) {
        self.line = line;
    }

    pub fn warn(&mut self, message: impl std::fmt::Display) {
        self.notes.warn(self.line, message);
    }

    /// The notes, to count entities in and to record references to other files.
    pub fn notes(&mut self) -> &mut Notes {
        &mut self.notes
    }

    /// Adds an object that has no owner.
    pub fn root(&mut self, ty: TypeId) -> ObjectEditor<'_> {
        self.push(ty, None)
    }

    /// Adds an object in the role that its owner has for the type. If there is none, `finish` drops it.
    pub fn child(&mut self, owner: ObjectId, ty: TypeId) -> ObjectEditor<'_> {
        let role = self.type_of(owner).role_for_child(ty);
        self.push(ty, role.map(|role| Owner { id: owner, role }))
    }

    /// Adds an object in a given role, for owners that have several for one type.
    pub fn child_in(&mut self, owner: ObjectId, role: RoleId, ty: TypeId) -> ObjectEditor<'_> {
        self.push(ty, Some(Owner { id: owner, role }))
    }

    /// Returns the object with this type, owner and values, and adds it at the first call. It is for objects that a
    /// file should have only once, such as a unit, a context or a status.
    pub fn shared(
        &mut self,
        owner: Option<ObjectId>,
        ty: TypeId,
        values: &[(RoleId, &dyn IntoValue)],
    ) -> ObjectId {
        let stated =
            |(role, value): &(RoleId, &dyn IntoValue)| Some(Field::stated(*role, value.to_value(self)?));
        let mut fields: Vec<Field> = values.iter().filter_map(stated).collect();
        fields.sort_by_key(|field| field.role);
        let key = (ty, owner, fields);
        if let Some(&id) = self.shared.get(&key) {
            return id;
        }
        let id = match owner {
            Some(owner) => self.child(owner, ty).id(),
            None => self.root(ty).id(),
        };
        self.records[id.index()].fields.clone_from(&key.2);
        self.shared.insert(key, id);
        id
    }

    pub fn edit(&mut self, id: ObjectId) -> ObjectEditor<'_> {
        ObjectEditor::new(self, id)
    }

    pub fn type_of(&self, id: ObjectId) -> TypeId {
        self.records[id.index()].ty
    }

    /// The object, then its owners up to the root.
    pub fn owner_chain(&self, id: ObjectId) -> impl Iterator<Item = ObjectId> {
        std::iter::successors(Some(id), |id| self.records[id.index()].owner.map(|owner| owner.id))
    }

    /// The first value that has been set in a role.
    pub fn value(&self, id: ObjectId, role: RoleId) -> Option<&Value> {
        self.values(id, role).next()
    }

    pub fn values(&self, id: ObjectId, role: RoleId) -> impl Iterator<Item = &Value> {
        fields_with_role(&self.records[id.index()].fields, role).iter().map(|field| &field.value)
    }

    /// The items at which a structure starts: those that have no instance, or that have an assembly definition
    /// without one.
    pub fn top_level_items(&self) -> Vec<ObjectId> {
        let (mut used, mut items, mut assemblies) = (IdBitVec::default(), Vec::new(), Vec::new());
        for (id, record) in (0..).map(ObjectId).zip(&self.records) {
            match record.ty {
                ty if ty.is_a(Item) => items.push(id),
                ty if ty.is_a(Assembly_definition) => assemblies.push(id),
                ty if ty.is_a(Item_instance) => {
                    _ = self.owner_chain(id).skip(1).all(|owner| used.insert(owner))
                }
                _ => {}
            }
        }
        let tops = items.into_iter().chain(assemblies).filter(|&id| !used.contains(id));
        let items: IdSet = tops.filter_map(|top| self.owner_chain(top).last()).collect();
        items.iter().collect()
    }

    /// Whether there is anything but the contexts and units that even bare geometry has.
    pub fn has_product_data(&self) -> bool {
        let setting = [Application_context, Unit, Cartesian_coordinate_space];
        self.records.iter().any(|record| !setting.iter().any(|&ty| record.ty.is_a(ty)))
    }

    fn push(&mut self, ty: TypeId, owner: Option<Owner>) -> ObjectEditor<'_> {
        let id = ObjectId(self.records.len() as u32);
        if self.newest.len() <= ty.index() {
            self.newest.resize(ty.index() + 1, None);
        }
        let like =
            self.newest[ty.index()].replace(id).map_or(0, |last| self.records[last.index()].fields.len());
        let fields = Vec::with_capacity(if like < edit::EXACT_CAPACITY_LIMIT { like } else { 0 });
        self.records.push(Record { ty, owner, fields, line: self.line });
        self.edit(id)
    }
}
