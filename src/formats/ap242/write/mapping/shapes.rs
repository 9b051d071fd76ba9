//! The export rules for geometric models, without their geometry, and for shape elements.

use super::properties;
use crate::formats::ap242::write::entity::{AttributeValue, Entity, Uid};
use crate::formats::ap242::write::mapper::{Mapper, WRITTEN_ELSEWHERE};
use crate::model::graph::{ObjectId, Objects};
use crate::model::names::*;

/// Whether a model names a file or is the subject of work. Any other says nothing, since its geometry is not stored.
fn is_worth_writing(mapper: &Mapper, model: ObjectId) -> bool {
    mapper.view.is_a(model, External_geometric_model)
        || [Activity_element::Element, Work_request::Scope]
            .into_iter()
            .any(|role| mapper.incoming(model, role).next().is_some())
}

/// Maps a model, inside a coordinate space of its own. The schema requires an item, so the origin is added as one.
pub fn model(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    if !is_worth_writing(mapper, id) {
        return None;
    }
    let renamed = [
        (Geometric_model::Model_id, "Id"),
        (Geometric_model::Is_defined_in, WRITTEN_ELSEWHERE),
        (External_model::Model_id, "Id"),
        (External_model::Is_defined_in, WRITTEN_ELSEWHERE),
    ];
    let model = match mapper.view.owner(id) {
        Some(file) => mapper
            .entity("ExternalGeometricModel", id, &renamed)
            .with("ExternalFile", mapper.reference_to(file)),
        None => mapper.entity("GeometricModel", id, &renamed),
    };
    let origin = Uid::Secondary(id);
    Entity::new("GeometricCoordinateSpace")
        .with("Units", properties::unit("millimetre"))
        .with("Representations", [model.with("Items", [AttributeValue::Reference(origin)]).complete()?])
        .with("Items", [Entity::new("AxisPlacement").with_uid(origin).with("Position", ["0 0 0"])])
        .with("DimensionCount", ["3"])
        .complete()
}

/// Adds a view's models. The first that is not auxiliary is its `DefiningGeometry`.
pub fn with_geometry(mapper: &Mapper, view: Entity, id: ObjectId) -> Entity {
    let shapes = mapper.incoming(id, Item_shape::Described_object);
    let (mut defining, mut auxiliary) = (None, Vec::new());
    for association in
        shapes.flat_map(|shape| mapper.targets(shape, Item_shape::Shape_description_association))
    {
        let mut models = mapper.targets(association, Shape_description_association::Defining_geometry);
        let Some(model) = models.find(|&model| is_worth_writing(mapper, model)) else { continue };
        if defining.is_none()
            && mapper.view.text(association, Shape_description_association::Role) != Some("auxiliary")
        {
            defining = mapper.reference_to(model);
        } else {
            auxiliary.extend(mapper.reference_to(model));
        }
    }
    view.with("DefiningGeometry", defining).with("AuxiliaryGeometry", auxiliary)
}

pub fn element(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    mapper.entity("ShapeElement", id, &[(Shape_element::Element_name, "Name")]).complete()
}
