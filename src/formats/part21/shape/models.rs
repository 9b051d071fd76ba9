//! Geometric and external models, their relationships and accuracy (PLM Services 2.4.4.2 to 2.4.4.9).

use foldhash::{HashMap, HashSet};

use super::elements::object_of;
use super::representations::Representations;
use super::units::converted_amount;
use crate::formats::part21::Mapper;
use crate::formats::part21::syntax::Entity;
use crate::model::draft::is_unstated;
use crate::model::graph::ObjectId;
use crate::model::names::*;

/// Usage guide 3.3.3: geometry that goes with a part and is not its shape, such as tooling.
const AUXILIARY: &str = "auxiliary geometry";

pub fn map<'f>(mapper: &mut Mapper<'f>, representations: &Representations<'f>) {
    external_models(mapper);
    let mut associations = HashSet::default();
    for link in mapper.file.all("shape_definition_representation") {
        mapper.draft.at_line(link.line());
        if associate(mapper, representations, link, &mut associations).is_some() {
            mapper.mark_mapped(link);
            mapper.use_entity(link, "definition");
        } else if let Some(property) = link.entity("definition") {
            mapper.mark_as_geometry(property);
        }
    }
    for link in mapper.file.all("representation_relationship") {
        if !mapper.is_mapped(link)
            && (extent(mapper, link).or_else(|| relate(mapper, representations, link))).is_some()
        {
            mapper.mark_mapped(link);
        }
    }
    accuracies(mapper);
}

/// Maps the models that are in other files (usage guide 3.2.3). A file holds at most one model, so representations that
/// name the same file share it.
fn external_models(mapper: &mut Mapper) {
    let mut models = HashMap::default();
    mapper.map_each("property_definition_representation", |mapper, link| {
        let property = link.entity("definition")?;
        property.text("name").filter(|name| name.trim().eq_ignore_ascii_case("external definition"))?;
        let file = mapper.target(property, "definition", Digital_file)?;
        let representation = link.entity("used_representation")?.filter_type("representation")?;
        let model = *models.entry(file).or_insert_with(|| {
            let is_picture = is_2d(representation) && !representation.is_a("shape_representation");
            let space = space(mapper, representation);
            let mut model = mapper
                .draft
                .child(file, if is_picture { External_picture } else { External_geometric_model });
            model.set(External_model::Model_id, representation.text("name"));
            model.set(External_model::Is_defined_in, space).id()
        });
        mapper.bind(representation, model);
        mapper.mark_mapped(property);
        Some(model)
    });
}

/// Maps a `shape_definition_representation`. `associations` holds the pairs of shape and model that are linked already.
fn associate<'f>(
    mapper: &mut Mapper<'f>,
    representations: &Representations<'f>,
    link: Entity<'f>,
    associations: &mut HashSet<(ObjectId, ObjectId)>,
) -> Option<()> {
    let (property, representation) = (link.entity("definition")?, link.entity("used_representation")?);
    let subject = property.entity("definition")?;
    let definition = mapper.object_as(subject, Design_discipline_item_definition);
    let is_shape = property.is_a("product_definition_shape");
    let external = mapper.object_as(representation, External_geometric_model);
    let (shape, role) = match definition {
        Some(definition) if !is_shape => (mapper.draft.shape(definition), AUXILIARY),
        Some(definition) => {
            let shape = object_of(mapper, property)?;
            if external.is_none() && representations.belongs_to(representation, definition) {
                let model = mapper.draft.geometric_model(definition);
                bind_and_name(mapper, model, representation);
                return Some(());
            }
            (shape, representations.role(link))
        }
        // The shape of an aspect or a usage only points into the geometry. It is kept only if it is external.
        None if external.is_none() && !is_external(representation) => return None,
        None => (object_of(mapper, if is_shape { property } else { subject })?, representations.role(link)),
    };
    mapper.draft.type_of(shape).role_for_child(Shape_description_association)?;
    let model = external.or(mapper.object_as(representation, Geometric_model)).unwrap_or_else(|| {
        let space = space(mapper, representation);
        let model = mapper.draft.root(Geometric_model).set(Geometric_model::Is_defined_in, space).id();
        bind_and_name(mapper, model, representation);
        model
    });
    if associations.insert((shape, model)) {
        mapper
            .draft
            .child(shape, Shape_description_association)
            .set(Shape_description_association::Role, role)
            .set(Shape_description_association::Defining_geometry, model);
    }
    Some(())
}

/// Binds a representation to its model. The model is named after the first one that has a name.
fn bind_and_name<'f>(mapper: &mut Mapper<'f>, model: ObjectId, representation: Entity<'f>) {
    if mapper.draft.value(model, Geometric_model::Model_id).is_none() {
        let name = mapper.text(representation, "id").or(representation.text("name"));
        let name = name.filter(|name| !is_unstated(name));
        mapper.draft.edit(model).set(Geometric_model::Model_id, name);
    }
    if mapper.object(representation).is_none() {
        mapper.bind(representation, model);
    }
}

fn space(mapper: &mut Mapper, representation: Entity) -> ObjectId {
    if !is_2d(representation) {
        return mapper.draft.millimetre_space();
    }
    mapper.draft.shared(None, Cartesian_coordinate_space_2d, &[])
}

pub fn is_2d(representation: Entity) -> bool {
    representation.get("context_of_items").get("coordinate_space_dimension").number() == Some(2.0)
}

fn is_external(representation: Entity) -> bool {
    let context_type = representation.get("context_of_items").get("context_type").text();
    context_type.is_some_and(|text| text.trim().eq_ignore_ascii_case("external"))
}

fn model_of<'f>(mapper: &Mapper<'f>, representation: Entity<'f>) -> Option<ObjectId> {
    let model = mapper.object(representation)?;
    Geometric_model_relationship::Related.accepts(mapper.draft.type_of(model)).then_some(model)
}

fn relate<'f>(
    mapper: &mut Mapper<'f>,
    representations: &Representations<'f>,
    link: Entity<'f>,
) -> Option<()> {
    let related = model_of(mapper, link.entity("rep_1")?)?;
    let relating = model_of(mapper, link.entity("rep_2")?).filter(|&relating| relating != related)?;
    mapper.draft.at_line(link.line());
    let placement = representations.transformation(link, link.entity("rep_1")?).map(|placement| {
        mapper.use_entity(link, "transformation_operator");
        mapper.draft.transformation(&placement)
    });
    let mut relationship = mapper.draft.child(relating, Geometric_model_relationship);
    relationship
        .set(Geometric_model_relationship::Related, related)
        .set(Geometric_model_relationship::Relation_type, link.text("name"))
        .set(Geometric_model_relationship::Description, link.text("description"));
    if let Some(placement) = placement {
        relationship
            .specialize(Geometric_model_relationship_with_transformation)
            .set(Geometric_model_relationship_with_transformation::Model_placement, placement);
    }
    Some(())
}

/// Sets the extent of a model, if `link` is a `model extent association`.
fn extent<'f>(mapper: &mut Mapper<'f>, link: Entity<'f>) -> Option<()> {
    link.text("name").filter(|name| name == "model extent association")?;
    let model = model_of(mapper, link.entity("rep_1")?)?;
    let holder = link.entity("rep_2")?;
    let (item, extent) = holder.entities("items").find_map(|item| Some((item, converted_amount(item)?)))?;
    match mapper.draft.type_of(model) {
        Geometric_model => _ = mapper.draft.edit(model).set(Geometric_model::Model_extent, extent),
        External_geometric_model => {
            mapper.draft.edit(model).set(External_geometric_model::Model_extent, extent.to_string());
        }
        _ => return None,
    }
    mapper.mark_mapped(holder);
    mapper.mark_mapped(item);
    mapper.use_entity(item, "unit_component");
    mapper.use_entity(holder, "context_of_items");
    Some(())
}

/// Maps the accuracy of each model. Models with the same accuracy share one object.
fn accuracies(mapper: &mut Mapper) {
    for representation in mapper.file.all("shape_representation") {
        let Some(model) = model_of(mapper, representation) else { continue };
        let of_context = representation.get("context_of_items").get("uncertainty").entities();
        for measure in representation.entities("uncertainty").chain(of_context) {
            let Some(value) = converted_amount(measure).filter(|value| value.is_finite()) else { continue };
            let description = measure.text("description").filter(|text| !is_unstated(text));
            mapper.draft.at_line(measure.line());
            let accuracy = mapper.draft.shared(
                None,
                Accuracy,
                &[
                    (Accuracy::Accuracy_value, &value),
                    (Accuracy::Accuracy_type, &measure.text("name")),
                    (Accuracy::Description, &description),
                ],
            );
            mapper.draft.edit(accuracy).set(Accuracy::Is_defined_for, model);
            mapper.mark_mapped(measure);
        }
    }
}
