//! The import rules for property definitions, values and their assignments, and for materials.

use super::{classes, placements, units};
use crate::formats::ap242::entity::Entity;
use crate::formats::ap242::mapper::Mapper;
use crate::model::geometry::{BoundingBox, Vector, scaled};
use crate::model::graph::ObjectId;
use crate::model::names::*;

pub fn map_definitions(mapper: &mut Mapper) {
    mapper.map_as_roots("PropertyDefinition", General_property, &[("Definition", Property::Id)]);
}

pub fn map(mapper: &mut Mapper) {
    mapper.map_each("MaterialIdentification", material);
    mapper.map_each("PropertyValueAssignment", assignment);
    mapper.map_each("ShapeDependentProperty", shape_dependent_property);
}

fn material<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let subject = mapper.subject_of(entity, Material::Described_element)?;
    let material = mapper.draft.shared(None, Material, &[(Material::Material_name, &entity.text("Id"))]);
    Some(entity.bind(mapper.draft.edit(material).set(Material::Described_element, subject).id()))
}

fn assignment<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<()> {
    let subject = described_object(mapper, entity)?;
    let (classifications, context) =
        (entity.members("ClassifiedAs"), entity.member("ValueAssignmentContext"));
    let description = entity.text("Description").or_else(|| entity.text("Role"));
    for stated in entity.members("AssignedPropertyValues") {
        let Some(association) = assign_value(mapper, stated, subject) else { continue };
        mapper.draft.edit(association).set(Property_value_association::Description, description);
        if let Some(context) = context {
            mapper.defer_reference(
                entity,
                association,
                Property_value_association::Validity_context,
                context,
            );
        }
        for &classification in classifications.iter().chain(&stated.members("ClassifiedAs")) {
            classes::classify(mapper, entity, association, classification);
        }
    }
    Some(())
}

/// The object that a property describes: that of the parent entity, or the nearest one that can have properties.
fn described_object<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let roles =
        [Item_property_association::Described_element, Process_property_association::Described_element];
    let parent = mapper.parent_object(entity)?;
    mapper.nearest_fitting_or_warn(entity, parent, |ty| roles.iter().any(|role| role.accepts(ty)))
}

/// Gives `subject` one property value, and returns the association between them.
fn assign_value<'d>(mapper: &mut Mapper<'d>, stated: Entity<'d>, subject: ObjectId) -> Option<ObjectId> {
    let value = value(mapper, stated)?;
    let defined = stated.member("Definition").and_then(Entity::object);
    let name = stated.text("Definition").or_else(|| stated.text("Name")).unwrap_or_default();
    let property = defined.unwrap_or_else(|| mapper.draft.general_property(name));
    if !stated.has("Name") {
        mapper.draft.edit(value).set(Property_value::Value_name, name);
    }
    let association = mapper.draft.assign_property(subject, property, value);
    let representation = mapper.draft.owner_chain(association).nth(1)?;
    mapper
        .draft
        .edit(representation)
        .set(Property_value_representation::Value_determination, stated.text("DeterminationMethod"))
        .set(
            Property_value_representation::Qualifier,
            stated.text("Qualifiers").or_else(|| stated.text("Qualifications")),
        );
    Some(association)
}

/// Maps a property value or a quantity. Its attributes decide the type, since a quantity often has no `xsi:type`.
pub fn value<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let renamed = [
        ("Name", Property_value::Value_name),
        ("Unit", Value_with_unit::Unit_component),
        ("ValueComponent", String_value::Value_specification),
        ("ValueComponent", Value_limit::Limit),
        ("Qualifier", Value_limit::Limit_qualifier),
        ("LimitedValue", Numerical_value::Value_component),
    ];
    let ty = match entity.kind() {
        _ if entity.object().is_some() => return entity.object(),
        "StringValue" | "BooleanValue" | "LogicalValue" => String_value,
        _ if entity.has("Values") => Value_list,
        _ if entity.has("TolerancedValue") => return toleranced_value(mapper, entity),
        _ if entity.has("Numerator") => {
            let quotient = Some(entity.number("Numerator")? / entity.number("Denominator")?)
                .filter(|n| n.is_finite())?;
            let id = mapper.add_root(entity, Numerical_value, &renamed)?;
            return Some(mapper.draft.edit(id).set(Numerical_value::Value_component, quotient).id());
        }
        _ if entity.has("LowerLimit") => Value_range,
        _ if entity.has("Qualifier") => Value_limit,
        _ => {
            let mut parts = entity
                .children()
                .filter(|part| matches!(part.element.name(), "ValueComponent" | "LimitedValue"));
            let component = parts.next()?;
            if component.children().next().is_some() {
                String_value
            } else {
                // Leave out an unreadable number here. An invalid value would cause its holder to be dropped too.
                component.as_numbers::<1>()?;
                Numerical_value
            }
        }
    };
    mapper.add_root(entity, ty, &renamed)
}

/// Maps a value with a tolerance to a list of two: the nominal value, and the range of its deviations.
fn toleranced_value<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let unit = mapper.target(entity, "Unit", Unit);
    let [nominal, lower, upper] =
        ["TolerancedValue", "LowerLimit", "UpperLimit"].map(|name| entity.number(name));
    let nominal = mapper.draft.numerical_value("nominal", nominal?, unit);
    let tolerance = mapper
        .draft
        .root(Value_range)
        .set(Value_range::Value_name, "tolerance")
        .set(Value_range::Unit_component, unit)
        .set(Value_range::Lower_limit, lower)
        .set(Value_range::Upper_limit, upper)
        .id();
    let list = mapper.add_root(entity, Value_list, &[("Name", Property_value::Value_name)])?;
    Some(mapper.draft.edit(list).set_all(Value_list::Values, [nominal, tolerance]).id())
}

/// Maps a bounding box, a centre of mass or another property of a shape. Points are converted to millimetres.
fn shape_dependent_property<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let subject = described_object(mapper, entity)?;
    let scale = match entity.member("DefinedIn") {
        Some(space) => units::millimetres_per_unit(mapper, Some(space)),
        None => placements::scale_of_view(mapper, entity.parent_entity()?),
    };
    let point = |attribute| placements::vector(entity, attribute).map(|point| scaled(point, scale));
    let (name, value) = match entity.kind() {
        "BoundingBox" => {
            mapper
                .draft
                .bounding_box(subject, &BoundingBox::around([point("PointMin")?, point("PointMax")?])?);
            return Some(subject);
        }
        "CentreOfMass" => ("centre of mass", coordinates(mapper, point("CentrePoint")?)),
        _ => {
            let (name, stated) = (entity.text("PropertyType")?, entity.member("PropertyValue")?);
            let is_point = stated.has("Coordinates");
            (
                name,
                if is_point { coordinates(mapper, point("PropertyValue")?) } else { value(mapper, stated)? },
            )
        }
    };
    mapper.draft.edit(value).set(Property_value::Value_name, entity.text("Id").unwrap_or(name));
    let property = mapper.draft.general_property(name);
    let association = mapper.draft.assign_property(subject, property, value);
    let description = entity.text("Description").or_else(|| entity.text("Role"));
    Some(
        entity.bind(
            mapper.draft.edit(association).set(Property_value_association::Description, description).id(),
        ),
    )
}

fn coordinates(mapper: &mut Mapper, [x, y, z]: Vector) -> ObjectId {
    let unit = Some(mapper.draft.unit("millimetre"));
    let numbers =
        [("x", x), ("y", y), ("z", z)].map(|(name, value)| mapper.draft.numerical_value(name, value, unit));
    mapper.draft.root(Value_list).set_all(Value_list::Values, numbers).id()
}
