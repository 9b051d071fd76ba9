//! Shapes and their portions, which STEP calls aspects (PLM Services 2.4.4.1, 2.4.4.7 and 2.4.4.8).

use foldhash::HashSet;

use crate::formats::part21::Mapper;
use crate::formats::part21::syntax::Entity;
use crate::model::draft::is_unstated;
use crate::model::graph::ObjectId;
use crate::model::names::*;

/// Returns the object of any entity that product data may describe or be assigned to.
///
/// The object of a shape, an aspect, a relationship of aspects or a representation is made at the first call, since CAD
/// files have many of those that nothing refers to.
pub fn object_of<'f>(mapper: &mut Mapper<'f>, entity: Entity<'f>) -> Option<ObjectId> {
    if entity.is_a("shape_aspect_relationship") {
        get_or_make(mapper, entity, relationship)
    } else if entity.is_a("shape_aspect") {
        get_or_make(mapper, entity, element)
    } else if entity.is_a("product_definition_shape") {
        get_or_make(mapper, entity, item_shape)
    } else if entity.is_a("shape_representation") {
        get_or_make(mapper, entity, model)
    } else {
        mapper.object(entity)
    }
}

fn get_or_make<'f>(
    mapper: &mut Mapper<'f>,
    entity: Entity<'f>,
    make: fn(&mut Mapper<'f>, Entity<'f>) -> Option<ObjectId>,
) -> Option<ObjectId> {
    mapper.object(entity).or_else(|| make(mapper, entity).inspect(|&object| mapper.bind(entity, object)))
}

/// Returns the instance of a usage, and any other object unchanged.
pub fn instance_or_self(mapper: &Mapper, object: ObjectId) -> ObjectId {
    let instance = mapper.draft.value(object, Item_definition_instance_relationship::Related);
    let is_usage = mapper.draft.type_of(object).is_a(Item_definition_instance_relationship);
    instance.and_then(|value| value.as_reference()).filter(|_| is_usage).unwrap_or(object)
}

fn item_shape<'f>(mapper: &mut Mapper<'f>, shape: Entity<'f>) -> Option<ObjectId> {
    let described = instance_or_self(mapper, mapper.object(shape.entity("definition")?)?);
    if !Item_shape::Described_object.accepts(mapper.draft.type_of(described)) {
        return None;
    }
    let object = mapper.draft.shape(described);
    let description = shape.text("description").filter(|text| !is_unstated(text));
    Some(mapper.draft.edit(object).set(Item_shape::Description, description).id())
}

fn model<'f>(mapper: &mut Mapper<'f>, representation: Entity<'f>) -> Option<ObjectId> {
    let links = mapper.referrers(representation, "shape_definition_representation", "used_representation");
    let definition = links.iter().find_map(|link| {
        let shape = link.entity("definition")?.filter_type("product_definition_shape")?;
        mapper.target(shape, "definition", Design_discipline_item_definition)
    })?;
    Some(mapper.draft.geometric_model(definition))
}

fn element<'f>(mapper: &mut Mapper<'f>, aspect: Entity<'f>) -> Option<ObjectId> {
    let shape =
        get_or_make(mapper, aspect.entity("of_shape")?.filter_type("product_definition_shape")?, item_shape)?;
    let mut element = mapper.draft.child(shape, Shape_element);
    element.set(Shape_element::Element_name, aspect.text("name"));
    Some(element.set(Shape_element::Description, aspect.text("description")).id())
}

fn relationship<'f>(mapper: &mut Mapper<'f>, relationship: Entity<'f>) -> Option<ObjectId> {
    let mut end = |attribute| {
        get_or_make(mapper, relationship.entity(attribute)?.filter_type("shape_aspect")?, element)
    };
    let (relating, related) = (end("relating_shape_aspect")?, end("related_shape_aspect")?);
    let mut object = mapper.draft.child(relating, Shape_element_relationship);
    object
        .set(Shape_element_relationship::Related, related)
        .set(Shape_element_relationship::Relation_type, relationship.text("name"))
        .set(Shape_element_relationship::Description, relationship.text("description"));
    Some(object.id())
}

/// Maps the plain `shape_aspect`s that have a name and do not point into the geometry, and their relationships. CAD
/// systems use the others to mark faces and datums.
pub fn map(mapper: &mut Mapper) {
    let file = mapper.file;
    let usages = file.all("item_identified_representation_usage");
    let markers: HashSet<_> = usages.filter_map(|usage| usage.entity("definition")).collect();
    for aspect in file.all_of_kinds(|kind| kind.name() == "SHAPE_ASPECT") {
        if aspect.text("name").is_some_and(|name| !is_unstated(&name)) && !markers.contains(&aspect) {
            mapper.draft.at_line(aspect.line());
            object_of(mapper, aspect);
        }
    }
    mapper.map_each("shape_aspect_relationship", |mapper, entity| {
        mapper.target(entity, "relating_shape_aspect", Shape_element)?;
        mapper.target(entity, "related_shape_aspect", Shape_element)?;
        relationship(mapper, entity)
    });
}
