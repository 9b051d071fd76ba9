//! Helpers for assignments: entities that apply something, in a role, to a list of items.
//!
//! For example, a `date_assignment` applies a date in the role `planned start` to some activities. "Role" in this sense
//! is STEP's word. A `RoleId` is a field of the model.

use super::{Entity, Mapper, ObjectId, RoleId, Text, TypeId, non_blank, normalize_name};
use crate::formats::part21::shape;
use crate::model::draft::IntoValue;
use crate::model::graph::Value;
use crate::model::names::*;

/// The role of an assignment, such as `creator`. It is empty if the file gives none.
#[derive(Default)]
pub struct AssignmentRole<'f> {
    pub name: Option<Text<'f>>,
    pub description: Option<Text<'f>>,
    /// The name in the form in which it is compared.
    pub normalized_name: String,
}

/// The name of a role in STEP, and a field that the model has for it: `("scope", Approval::Scope)`.
pub type RoleField = (&'static str, RoleId);

impl<'f> Mapper<'f> {
    /// Returns the role of an assignment, from its attribute or else from a `role_association`, and marks it as used.
    pub fn use_role(&mut self, assignment: Entity<'f>) -> AssignmentRole<'f> {
        let role = self.use_entity(assignment, "role").or_else(|| {
            let association = self.use_referrer(assignment, "role_association", "item_with_role")?;
            self.use_entity(association, "role")
        });
        let Some(role) = role else { return AssignmentRole::default() };
        let name = non_blank(role.text("name"));
        AssignmentRole {
            normalized_name: normalize_name(name.as_ref()),
            name,
            description: non_blank(self.text(role, "description")),
        }
    }

    /// Returns the assignments of type `ty` that list `item` and have one of these roles.
    pub fn assignments(&mut self, item: Entity<'f>, ty: &'static str, roles: &[&str]) -> Vec<Entity<'f>> {
        let mut all = self.referrers(item, ty, "items");
        all.retain(|assignment| roles.contains(&&*normalize_name(assignment.get("role").get("name").text())));
        all
    }

    /// Returns all objects of an entity. That of a shape entity is made on demand.
    pub fn objects_of(&mut self, entity: Entity<'f>) -> Vec<ObjectId> {
        let first = shape::object_of(self, entity);
        first.into_iter().chain(self.further_objects(entity).iter().copied()).collect()
    }

    /// Returns the objects of an `item` to which `entity` applies, and warns if there are none.
    pub fn objects_or_warn(&mut self, entity: Entity<'f>, item: Entity<'f>) -> Vec<ObjectId> {
        let objects = self.objects_of(item);
        if objects.is_empty() {
            self.warn(entity, format_args!("is not applied to {item}, which has no object in the model"));
        }
        objects
    }

    /// Returns the objects of the entities that an attribute lists, and warns of each entity that has none.
    pub fn listed_objects(&mut self, entity: Entity<'f>, attribute: &str) -> Vec<ObjectId> {
        entity.entities(attribute).flat_map(|item| self.objects_or_warn(entity, item)).collect()
    }

    /// Returns the objects of an assignment's items that the field `role` can refer to.
    pub fn item_targets(&mut self, assignment: Entity<'f>, role: RoleId) -> Vec<ObjectId> {
        let objects = self.listed_objects(assignment, "items");
        self.accepted_targets(assignment, objects, role)
    }

    /// Applies [`Self::accepted_object`] to each object, keeping those that the field `role` can refer to.
    pub fn accepted_targets(
        &mut self,
        entity: Entity<'f>,
        objects: Vec<ObjectId>,
        role: RoleId,
    ) -> Vec<ObjectId> {
        objects
            .into_iter()
            .filter_map(|object| self.accepted_object(entity, object, |ty| role.accepts(ty)))
            .collect()
    }

    /// Like [`Self::accepted_object`], for an object that can own a child of type `child`.
    pub fn owner_for(&mut self, entity: Entity<'f>, object: ObjectId, child: TypeId) -> Option<ObjectId> {
        self.accepted_object(entity, object, |ty| ty.role_for_child(child).is_some())
    }

    /// Returns the object if its type `fits`, or else its substitute: the instance of a usage, or the object that a
    /// shape describes. Warns if neither fits.
    pub fn accepted_object(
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
    pub fn set_role_fields(
        &mut self,
        mut objects: Vec<ObjectId>,
        role_fields: &[RoleField],
        role: &str,
        value: impl IntoValue,
    ) -> Vec<ObjectId> {
        let Some(value) = value.to_value(&mut self.draft) else { return objects };
        objects.retain(|&object| {
            let role_field = self.free_field(object, role_fields, role, &value);
            role_field.map(|role_field| self.draft.edit(object).set(role_field, &value).id()).is_none()
        });
        objects
    }

    /// Stores `value` in the field `role` of each object where it is free. Returns whether it was free in all.
    pub fn set_if_free(&mut self, objects: Vec<ObjectId>, role: RoleId, value: ObjectId) -> bool {
        self.set_role_fields(objects, &[("", role)], "", value).is_empty()
    }

    /// Finds a field for `role` that the object has, that accepts `value`, and that is a list, unset or equal to
    /// `value`.
    fn free_field(
        &self,
        object: ObjectId,
        role_fields: &[RoleField],
        role: &str,
        value: &Value,
    ) -> Option<RoleId> {
        role_fields.iter().filter(|role_field| role_field.0 == role).map(|role_field| role_field.1).find(
            |&role_field| {
                self.draft.type_of(object).has(role_field)
                    && value
                        .as_reference()
                        .is_none_or(|target| role_field.accepts(self.draft.type_of(target)))
                    && (role_field.is_many()
                        || self.draft.value(object, role_field).is_none_or(|present| present == value))
            },
        )
    }
}
