//! Helpers for assignments: entities that apply something, in a role, to a list of items.
//!
//! For example, a `date_assignment` applies a date in the role `planned start` to some activities. "Role" in this sense
//! is STEP's word. A `RoleId` is a field of the model.

use super::{Entity, Mapper, ObjectId, RoleId, Text, TypeId, label, stated};
use crate::formats::part21::shape;
use crate::model::draft::IntoValue;
use crate::model::graph::Value;
use crate::model::names::*;

/// The role of an assignment, such as `creator`. It is empty if the file gives none.
#[derive(Default)]
pub struct Role<'f> {
    pub name: Option<Text<'f>>,
    pub description: Option<Text<'f>>,
    /// The name in the form in which it is compared.
    pub label: String,
}

/// The name of a role in STEP, and a field that the model has for it: `("scope", Approval::Scope)`.
pub type Slot = (&'static str, RoleId);

impl<'f> Mapper<'f> {
    /// Returns the role of an assignment, from its attribute or else from a `role_association`, and marks it as used.
    pub fn role(&mut self, assignment: Entity<'f>) -> Role<'f> {
        let role = self.take(assignment, "role").or_else(|| {
            let association = self.take_referrer(assignment, "role_association", "item_with_role")?;
            self.take(association, "role")
        });
        let Some(role) = role else { return Role::default() };
        let name = stated(role.text("name"));
        Role { label: label(name.as_ref()), name, description: stated(self.text(role, "description")) }
    }

    /// Returns the assignments of type `ty` that list `item` and have one of these roles.
    pub fn assignments(&mut self, item: Entity<'f>, ty: &'static str, roles: &[&str]) -> Vec<Entity<'f>> {
        let mut all = self.referrers(item, ty, "items");
        all.retain(|assignment| roles.contains(&&*label(assignment.get("role").get("name").text())));
        all
    }

    /// Returns all objects of an entity. That of a shape entity is made on demand.
    pub fn objects(&mut self, entity: Entity<'f>) -> Vec<ObjectId> {
        let first = shape::object_of(self, entity);
        first.into_iter().chain(self.further_objects(entity).iter().copied()).collect()
    }

    /// Returns the objects of an `item` to which `entity` applies, and warns if there are none.
    pub fn objects_for(&mut self, entity: Entity<'f>, item: Entity<'f>) -> Vec<ObjectId> {
        let objects = self.objects(item);
        if objects.is_empty() {
            self.warn(entity, format_args!("is not applied to {item}, which has no object in the model"));
        }
        objects
    }

    /// Returns the objects of the entities that an attribute lists, and warns of each entity that has none.
    pub fn listed(&mut self, entity: Entity<'f>, attribute: &str) -> Vec<ObjectId> {
        entity.entities(attribute).flat_map(|item| self.objects_for(entity, item)).collect()
    }

    /// Returns the objects of an assignment's items that the field `role` can refer to.
    pub fn items(&mut self, assignment: Entity<'f>, role: RoleId) -> Vec<ObjectId> {
        let objects = self.listed(assignment, "items");
        self.targets(assignment, objects, role)
    }

    /// Applies [`Self::accepted_object`] to each object, keeping those that the field `role` can refer to.
    pub fn targets(&mut self, entity: Entity<'f>, objects: Vec<ObjectId>, role: RoleId) -> Vec<ObjectId> {
        objects.into_iter().filter_map(|object| self.nearest(entity, object, |ty| role.accepts(ty))).collect()
    }

    /// Like [`Self::accepted_object`], for an object that can own a child of type `child`.
    pub fn owner_for(&mut self, entity: Entity<'f>, object: ObjectId, child: TypeId) -> Option<ObjectId> {
        self.nearest(entity, object, |ty| ty.role_for_child(child).is_some())
    }

    /// Returns the object if its type `fits`, or else its substitute: the instance of a usage, or the object that a
    /// shape describes. Warns if neither fits.
    pub fn nearest(
        &mut self,
        entity: Entity<'f>,
        object: ObjectId,
        fits: impl Fn(TypeId) -> bool,
    ) -> Option<ObjectId> {
        let stand_ins = [Item_definition_instance_relationship::Related, Item_shape::Described_object];
        let stand_in = stand_ins.into_iter().find_map(|role| self.reference(object, role));
        let nearest = [Some(object), stand_in].into_iter().flatten().find(|&id| fits(self.draft.type_of(id)));
        if nearest.is_none() {
            let ty = self.draft.type_of(object);
            self.warn(entity, format_args!("is not applied to its {ty}: the model has no place for that"));
        }
        nearest
    }

    /// Returns the object that a field of `object` refers to in the draft.
    pub fn reference(&self, object: ObjectId, role: RoleId) -> Option<ObjectId> {
        self.draft.value(object, role)?.as_reference()
    }

    /// Stores `value` in each object that has a free field for the STEP role `role`. Returns the other objects.
    pub fn fill_slots(
        &mut self,
        mut objects: Vec<ObjectId>,
        slots: &[Slot],
        role: &str,
        value: impl IntoValue,
    ) -> Vec<ObjectId> {
        let Some(value) = value.to_value(&mut self.draft) else { return objects };
        objects.retain(|&object| {
            let slot = self.free_slot(object, slots, role, &value);
            slot.map(|slot| self.draft.edit(object).set(slot, &value).id()).is_none()
        });
        objects
    }

    /// Stores `value` in the field `role` of each object where it is free. Returns whether it was free in all.
    pub fn fill_role(&mut self, objects: Vec<ObjectId>, role: RoleId, value: ObjectId) -> bool {
        self.fill_slots(objects, &[("", role)], "", value).is_empty()
    }

    /// Finds a field for `role` that the object has, that accepts `value`, and that is a list, unset or equal to
    /// `value`.
    fn free_slot(&self, object: ObjectId, slots: &[Slot], role: &str, value: &Value) -> Option<RoleId> {
        slots.iter().filter(|slot| slot.0 == role).map(|slot| slot.1).find(|&slot| {
            self.draft.type_of(object).has(slot)
                && value.as_reference().is_none_or(|target| slot.accepts(self.draft.type_of(target)))
                && (slot.is_many() || self.draft.value(object, slot).is_none_or(|present| present == value))
        })
    }
}
