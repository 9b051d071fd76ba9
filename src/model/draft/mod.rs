//! The objects of one file, before they meet the store.
//!
//! A loader states what its file says, and no more. [`Draft::finish`] then makes that valid under the
//! model: it fills in what is required and not stated, and drops with a warning what cannot stand.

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
pub use edit::{ANY_VERSION, Edit, IntoValue, is_unstated};
pub use notes::{Fate, FileReference, Notes, Warning};

use crate::model::graph::{Field, IdBits, IdSet, ObjectId, Owner, Value, values_of};
use crate::model::names::{Assembly_definition, Item, Item_instance};
use crate::model::{RoleId, TypeId};

/// One object of a draft. References hold the draft's own numbers.
#[derive(Clone, Debug)]
pub struct Record {
    pub ty: TypeId,
    pub owner: Option<Owner>,
    /// Sorted by role.
    pub fields: Vec<Field>,
    /// Where in its file it comes from. 0 if nowhere.
    pub line: u32,
}

#[derive(Default)]
pub struct Draft {
    records: Vec<Record>,
    line: u32,
    /// By type, its newest object. The next one is likely to get as many fields.
    newest: Vec<Option<ObjectId>>,
    texts: texts::Texts,
    shared: HashMap<(TypeId, Option<ObjectId>, Vec<Field>), ObjectId>,
    shapes: HashMap<ObjectId, ObjectId>,
    models: HashMap<ObjectId, ObjectId>,
    notes: Notes,
}

impl Draft {
    pub fn with_room_for(objects: usize) -> Self {
        Self { records: Vec::with_capacity(objects), ..Self::default() }
    }

    /// Objects and warnings from here on belong to this line of the file.
    pub fn at_line(&mut self, line: u32) {
        self.line = line;
    }

    pub fn warn(&mut self, message: impl std::fmt::Display) {
        self.notes.warn(self.line, message);
    }

    /// The tally of entities, and the references to other files.
    pub fn notes(&mut self) -> &mut Notes {
        &mut self.notes
    }

    /// Adds an object that the container holds directly.
    pub fn root(&mut self, ty: TypeId) -> Edit<'_> {
        self.push(ty, None)
    }

    /// Adds an object in the role that its owner has for the type. If there is none, `finish` drops it.
    pub fn child(&mut self, owner: ObjectId, ty: TypeId) -> Edit<'_> {
        let role = self.type_of(owner).role_for_child(ty);
        self.push(ty, role.map(|role| Owner { id: owner, role }))
    }

    /// Adds an object in a given role, for owners that have several for one type.
    pub fn child_in(&mut self, owner: ObjectId, role: RoleId, ty: TypeId) -> Edit<'_> {
        self.push(ty, Some(Owner { id: owner, role }))
    }

    /// The one object of this type, owner and values, made at the first call: a unit, a context, a status.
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

    pub fn edit(&mut self, id: ObjectId) -> Edit<'_> {
        Edit::new(self, id)
    }

    pub fn type_of(&self, id: ObjectId) -> TypeId {
        self.records[id.index()].ty
    }

    /// The object, then its owners up to the root.
    pub fn lineage(&self, id: ObjectId) -> impl Iterator<Item = ObjectId> {
        std::iter::successors(Some(id), |id| self.records[id.index()].owner.map(|owner| owner.id))
    }

    /// The first value that has been set in a role.
    pub fn value(&self, id: ObjectId, role: RoleId) -> Option<&Value> {
        self.values(id, role).next()
    }

    pub fn values(&self, id: ObjectId, role: RoleId) -> impl Iterator<Item = &Value> {
        values_of(&self.records[id.index()].fields, role).iter().map(|field| &field.value)
    }

    /// The items at which a structure starts: nothing uses them, or one of their assemblies.
    pub fn top_level_items(&self) -> Vec<ObjectId> {
        let (mut used, mut items, mut assemblies) = (IdBits::default(), Vec::new(), Vec::new());
        for (id, record) in (0..).map(ObjectId).zip(&self.records) {
            match record.ty {
                ty if ty.is_a(Item) => items.push(id),
                ty if ty.is_a(Assembly_definition) => assemblies.push(id),
                ty if ty.is_a(Item_instance) => _ = self.lineage(id).skip(1).all(|owner| used.insert(owner)),
                _ => {}
            }
        }
        let tops = items.into_iter().chain(assemblies).filter(|&id| !used.contains(id));
        let items: IdSet = tops.filter_map(|top| self.lineage(top).last()).collect();
        items.iter().collect()
    }

    fn push(&mut self, ty: TypeId, owner: Option<Owner>) -> Edit<'_> {
        let id = ObjectId(self.records.len() as u32);
        if self.newest.len() <= ty.index() {
            self.newest.resize(ty.index() + 1, None);
        }
        let like =
            self.newest[ty.index()].replace(id).map_or(0, |last| self.records[last.index()].fields.len());
        let fields = Vec::with_capacity(if like < edit::SHORT { like } else { 0 });
        self.records.push(Record { ty, owner, fields, line: self.line });
        self.edit(id)
    }
}
