//! The builder that makes an object from an entity, attribute by attribute, and helpers for relationships.

use super::{Entity, Mapper, ObjectId, RoleId, TypeId, is_named, non_blank};
use crate::formats::part21::mapping::languages;
use crate::model::draft::{IntoValue, is_unstated};
use crate::model::names::*;

/// A builder that sets the fields of an object from the attributes of an entity.
pub struct ObjectBuilder<'m, 'f> {
    mapper: &'m mut Mapper<'f>,
    entity: Entity<'f>,
    object: ObjectId,
}

impl<'f> Mapper<'f> {
    /// Adds a root object, to be filled from `entity`.
    pub fn add_root(&mut self, entity: Entity<'f>, ty: TypeId) -> ObjectBuilder<'_, 'f> {
        let object = self.draft.root(ty).id();
        self.edit(entity, object)
    }

    /// Adds a child of `owner`, to be filled from `entity`.
    pub fn add_child(&mut self, entity: Entity<'f>, owner: ObjectId, ty: TypeId) -> ObjectBuilder<'_, 'f> {
        let object = self.draft.child(owner, ty).id();
        self.edit(entity, object)
    }

    /// Returns a builder that fills an existing object from `entity`.
    pub fn edit(&mut self, entity: Entity<'f>, object: ObjectId) -> ObjectBuilder<'_, 'f> {
        ObjectBuilder { mapper: self, entity, object }
    }

    /// Maps a relationship to the first of `types` that can relate the objects at its two ends.
    pub fn map_relationship(
        &mut self,
        entity: Entity<'f>,
        [relating, related]: [&str; 2],
        types: &[TypeId],
    ) -> Option<ObjectId> {
        let (relating, related) =
            (self.target(entity, relating, PLM_object)?, self.target(entity, related, PLM_object)?);
        let joins = |ty: &&TypeId| {
            self.draft.type_of(relating).role_for_child(**ty).is_some()
                && ty.role("Related").is_some_and(|role| role.accepts(self.draft.type_of(related)))
        };
        let ty = *types.iter().find(joins)?;
        self.add_relationship(entity, relating, ty, related).done()
    }

    /// Maps a relationship that the standard lacks. The relating object is first changed to the extension type
    /// `holder`, which can own a `ty`.
    pub fn map_extended_relationship(
        &mut self,
        entity: Entity<'f>,
        ends: [&str; 2],
        holder: TypeId,
        ty: TypeId,
    ) -> Option<ObjectId> {
        let relating = self.target(entity, ends[0], holder.standard_type())?;
        self.draft.edit(relating).specialize(holder);
        self.map_relationship(entity, ends, &[ty])
    }

    /// Adds a relationship. The entity's name becomes its `Relation_type`, and the description is copied.
    pub fn add_relationship(
        &mut self,
        entity: Entity<'f>,
        relating: ObjectId,
        ty: TypeId,
        related: ObjectId,
    ) -> ObjectBuilder<'_, 'f> {
        let object = self.draft.child(relating, ty).id();
        if let Some(role) = ty.role("Related") {
            self.draft.edit(object).set(role, related);
        }
        for (role, attribute) in [("Relation_type", "name"), ("Description", "description")] {
            if let Some(role) = ty.role(role) {
                self.edit(entity, object).copy_text(role, attribute);
            }
        }
        // PLM Services 2.4.6.9
        if is_named(entity, "change") && ty.role_for_child(Change).is_some() {
            self.add_child(entity, object, Change).copy_text(Change::Description, "description");
        }
        self.edit(entity, object)
    }

    /// Records a relationship that the model has no type for, as a simple property of type `kind` whose value is the id
    /// of the related entity.
    pub fn relate_by_id(
        &mut self,
        entity: Entity<'f>,
        relating: ObjectId,
        related: &str,
        kind: &str,
    ) -> Option<ObjectId> {
        self.add_child(entity, relating, Simple_string_value)
            .copy_text(Simple_string_value::Value_name, "name")
            .set(Simple_string_value::Value_type, kind)
            .set(Simple_string_value::Value_specification, entity.get(related).get("id").text())
            .done()
    }
}

impl<'f> ObjectBuilder<'_, 'f> {
    /// Makes the following calls read their attributes from another entity.
    pub fn with_entity(self, entity: Entity<'f>) -> Self {
        Self { entity, ..self }
    }

    /// Copies a text attribute to a field. A blank text is copied only if the field is required.
    pub fn copy_text(self, role: RoleId, attribute: &str) -> Self {
        match self.mapper.text(self.entity, attribute).filter(|text| role.is_required() || !is_unstated(text))
        {
            Some(text) => self.set_with_translations(role, attribute, &text),
            None => self,
        }
    }

    /// Copies a text attribute that is not blank, if the field is still unset or blank.
    pub fn or_copy_text(self, role: RoleId, attribute: &str) -> Self {
        let present = self.mapper.draft.value(self.object, role).and_then(|value| value.as_text());
        match present.is_none_or(is_unstated).then(|| non_blank(self.entity.text(attribute))).flatten() {
            Some(text) => self.set_with_translations(role, attribute, &text),
            None => self,
        }
    }

    fn set_with_translations(self, role: RoleId, attribute: &str, text: &str) -> Self {
        if role.language().is_some() {
            languages::translate(self.mapper, self.entity, attribute, self.object, role);
        }
        self.set(role, text)
    }

    /// Sets a field to the objects of the entities that an attribute refers to.
    pub fn copy_references(self, role: RoleId, attribute: &str) -> Self {
        let targets = self.entity.entities(attribute).filter_map(|target| self.mapper.object(target));
        let targets: Vec<_> = targets.collect();
        self.set_all(role, targets)
    }

    pub fn set(self, role: RoleId, value: impl IntoValue) -> Self {
        self.mapper.draft.edit(self.object).set(role, value);
        self
    }

    pub fn set_all(self, role: RoleId, values: impl IntoIterator<Item = impl IntoValue>) -> Self {
        self.mapper.draft.edit(self.object).set_all(role, values);
        self
    }

    /// Keeps a text that has no field as a simple property (a `Simple_string_value`), unless it is blank.
    #[inline]
    pub fn add_string_value(self, name: &str, text: Option<impl AsRef<str>>) -> Self {
        if let Some(text) = non_blank(text.as_ref().map(|text| text.as_ref().into())) {
            self.mapper.draft.add_string_value(self.object, name, &text);
        }
        self
    }

    pub fn id(self) -> ObjectId {
        self.object
    }

    /// Returns the object in the form that [`Mapper::map_each`] expects.
    pub fn done(self) -> Option<ObjectId> {
        Some(self.object)
    }
}
