//! The export rules for property definitions, values and their units, and materials.

use super::{changes, parts};
use crate::formats::ap242::write::entity::{AttributeValue, Entity, NULL};
use crate::formats::ap242::write::mapper::{Mapper, WRITTEN_ELSEWHERE};
use crate::model::RoleId;
use crate::model::graph::{ObjectId, Objects};
use crate::model::names::*;

const SI_PREFIXES: [&str; 8] = ["nano", "micro", "milli", "centi", "deci", "kilo", "mega", ""];
const SI_NAMES: [&str; 10] =
    ["metre", "gram", "second", "ampere", "kelvin", "newton", "pascal", "radian", "volt", "watt"];

pub fn definition(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let ty = mapper.view.type_of(id)?;
    // The names of the other subtypes give the property type: `Mass_property` is "mass".
    let subject =
        ty.name().strip_suffix("_property").filter(|_| !ty.is_a(General_property) && ty != Material_property);
    let definition =
        mapper.entity("PropertyDefinition", id, &[(Material_property::Property_name, "PropertyType")]);
    definition.with("PropertyType", subject.map(str::to_lowercase)).complete()
}

/// Maps a property value association. `role` is its link to the subject.
pub fn assignment(mapper: &Mapper, id: ObjectId, role: RoleId) -> Option<Entity> {
    let view = mapper.view;
    let representation = view.owner(id)?;
    let definition = view.target(representation, Property_value_representation::Definition)?;
    let global_unit = view.target(representation, Property_value_representation::Global_unit);
    let value = value_with_default_unit(mapper, view.owner(representation)?, global_unit)?
        .with("Definition", mapper.reference_to(definition))
        .with(
            "DeterminationMethod",
            view.text(representation, Property_value_representation::Value_determination),
        )
        .with(
            "Qualifiers",
            view.text(representation, Property_value_representation::Qualifier).map(qualifier),
        );
    let renamed =
        [(role, WRITTEN_ELSEWHERE), (Property_value_association::Validity_context, "ValueAssignmentContext")];
    mapper
        .entity("PropertyValueAssignment", id, &renamed)
        .with("AssignedPropertyValues", value.complete())
        .complete()
}

/// Maps a simple property, unless it is already written as a usage's type or an activity's version.
pub fn simple_property(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    if parts::is_promissory_marker(mapper, id) || changes::is_version_id(mapper, id) {
        mapper.mark_written_inline(id);
        return None;
    }
    let name = mapper.view.text(id, Simple_property_value::Value_name);
    let renamed = [
        (Simple_property_value::Value_name, "Name"),
        (Simple_property_value::Value_type, WRITTEN_ELSEWHERE),
        (Simple_string_value::Value_specification, "ValueComponent"),
    ];
    let value = mapper
        .entity_with_values_only("StringValue", id, &renamed)
        .with("Definition", name.map(|name| AttributeValue::choice("PropertyDefinitionString", name)));
    let uid = value.uid?;
    let value = Entity { uid: None, ..value }.complete();
    Entity::new("PropertyValueAssignment").with_uid(uid).with("AssignedPropertyValues", value).complete()
}

pub fn material(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    // This runs once for each subject, and `Mapper::entity` would visit all the subjects every time.
    let mut material =
        Entity::new("MaterialIdentification").with("Id", mapper.view.text(id, Material::Material_name));
    for association in mapper.view.incoming(id, Classification_association::Classified_element) {
        let mark = super::classes::is_export_control_mark(mapper, association);
        let assignment = mark.then(|| super::classes::association(mapper, association, material.kind));
        material = material.with("SecurityClassificationAssignment", assignment.flatten());
    }
    mapper.mark_written_inline(id);
    material.complete()
}

pub fn value(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    value_with_default_unit(mapper, id, None)
}

fn value_with_default_unit(mapper: &Mapper, id: ObjectId, global_unit: Option<ObjectId>) -> Option<Entity> {
    mapper.is_bounded(id, Value_list::Values).then(|| bounded_value(mapper, id, global_unit))?
}

/// Maps a value that `is_bounded` has accepted, so the recursion into lists ends.
fn bounded_value(mapper: &Mapper, id: ObjectId, global_unit: Option<ObjectId>) -> Option<Entity> {
    let view = mapper.view;
    let renamed = [
        (Property_value::Value_name, "Name"),
        (String_value::Value_specification, "ValueComponent"),
        (Value_limit::Limit, "ValueComponent"),
        (Value_limit::Limit_qualifier, WRITTEN_ELSEWHERE),
        (Value_list::Values, WRITTEN_ELSEWHERE),
        (Value_with_unit::Unit_component, WRITTEN_ELSEWHERE),
    ];
    let bare = |kind| mapper.entity_with_values_only(kind, id, &renamed);
    let measure = match view.type_of(id)? {
        String_value => return Some(bare("StringValue")),
        Value_list => {
            let members = view.targets(id, Value_list::Values);
            let members = members.filter_map(|member| bounded_value(mapper, member, global_unit)?.complete());
            return Some(bare("ValueList").with("Values", members));
        }
        Value_range => bare("ValueRange"),
        Value_limit => {
            bare("ValueLimit").with("Qualifier", view.text(id, Value_limit::Limit_qualifier).map(qualifier))
        }
        _ => bare("NumericalValue"),
    };
    let stated = view.target(id, Value_with_unit::Unit_component).or(global_unit);
    Some(measure.with("Unit", unit(stated.and_then(|unit| view.text(unit, Unit::Unit_name)).unwrap_or(NULL))))
}

fn qualifier(name: &str) -> Entity {
    Entity::new("PreDefinedTypeQualifier").shared().with("Name", [name])
}

pub fn unit(name: &str) -> Option<Entity> {
    let unit = Entity::new("Unit").shared();
    let split = |prefix| Some((prefix, name.strip_prefix(prefix).filter(|rest| SI_NAMES.contains(rest))?));
    match SI_PREFIXES.into_iter().find_map(split) {
        Some((prefix, name)) => {
            let prefix = Some(prefix).filter(|prefix| !prefix.is_empty());
            unit.with("Kind", ["SI system"]).with("Name", [name]).with("Prefix", prefix).complete()
        }
        None => unit.with("Name", [name]).complete(),
    }
}
