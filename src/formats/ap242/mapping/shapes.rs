//! The import rules for geometric models and shape elements. The geometry in a model is not stored.

use crate::formats::ap242::entity::Entity;
use crate::formats::ap242::mapper::Mapper;
use crate::model::graph::ObjectId;
use crate::model::names::*;

pub fn map_models(mapper: &mut Mapper) {
    mapper.map_each("PartView", geometry);
}

pub fn map_elements(mapper: &mut Mapper) {
    mapper.map_each("ShapeElement", element);
    mapper.map_as_children("ShapeElementRelationship", Shape_element_relationship, &[]);
}

fn geometry<'d>(mapper: &mut Mapper<'d>, view: Entity<'d>) -> Option<()> {
    let definition = view.object()?;
    for (attribute, role) in
        [("DefiningGeometry", "detailed representation"), ("AuxiliaryGeometry", "auxiliary")]
    {
        for entity in view.members(attribute) {
            if attribute == "DefiningGeometry" && entity.object().is_none() && !entity.has("ExternalFile") {
                let own = mapper.draft.geometric_model(definition);
                copy_id_and_description(mapper, entity, own);
            } else if let Some(model) = entity.object().or_else(|| model(mapper, entity)) {
                let shape = mapper.draft.shape(definition);
                let mut association = mapper.draft.child(shape, Shape_description_association);
                association.set(Shape_description_association::Role, role);
                association.set(Shape_description_association::Defining_geometry, model);
            }
        }
    }
    Some(())
}

/// Makes a model object for a geometric model, a saved view, or an item of geometry or annotation that something
/// is assigned to.
pub fn model<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let space = mapper.draft.millimetre_space();
    let file = entity.member("ExternalFile").and_then(Entity::object);
    if let Some(file) = file.filter(|&file| mapper.draft.type_of(file) == Digital_file) {
        // A file holds one model, so all that name the file share it.
        let model = mapper.draft.shared(
            Some(file),
            External_geometric_model,
            &[(External_model::Is_defined_in, &space)],
        );
        return Some(
            entity.bind(mapper.draft.edit(model).set(External_model::Model_id, entity.text("Id")).id()),
        );
    }
    let model = mapper.draft.root(Geometric_model).set(Geometric_model::Is_defined_in, space).id();
    Some(copy_id_and_description(mapper, entity, model))
}

/// Copies the entity's id and description to `model`, and binds the entity to it.
fn copy_id_and_description(mapper: &mut Mapper, entity: Entity, model: ObjectId) -> ObjectId {
    let name = entity.text("Name");
    let id = entity.text("Id").or_else(|| entity.member("External")?.mark_mapped().text("Id"));
    let mut edit = mapper.draft.edit(model);
    edit.set(Geometric_model::Model_id, id.or(name));
    entity.bind(edit.set(Geometric_model::Description, entity.text("Description").or(name)).id())
}

fn element<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let parent = entity.self_and_ancestors().find(|parent| parent.base_type() != "ShapeElement")?.object()?;
    let described =
        mapper.nearest_fitting_or_warn(entity, parent, |ty| Item_shape::Described_object.accepts(ty))?;
    let shape = mapper.draft.shape(described);
    let name = if entity.has("Name") { "Name" } else { "Id" };
    mapper.add_child(entity, shape, Shape_element, &[(name, Shape_element::Element_name)])
}
