//! The export rules for parts, their views and occurrences, and the usages that make assemblies of them.

use super::shapes;
use crate::formats::ap242::write::entity::{Entity, NULL};
use crate::formats::ap242::write::mapper::{Mapper, WRITTEN_ELSEWHERE};
use crate::model::RoleId;
use crate::model::geometry::Placement;
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{ObjectId, Objects, Value};
use crate::model::names::*;

pub fn part(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let classes = mapper.incoming(id, Specific_item_classification::Associated_item);
    let types = classes
        .filter_map(|class| mapper.view.text(class, Specific_item_classification::Classification_name));
    mapper.entity("Part", id, &[]).with("PartTypes", types).complete()
}

pub fn view(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let kind = match mapper.view.type_of(id)? {
        Assembly_definition => "AssemblyDefinition",
        Collection_definition => "CollectionDefinition",
        _ => "PartView",
    };
    let mut view = mapper.entity(kind, id, &[(Design_discipline_item_definition::Name, "Description")]);
    // The import takes a view for an assembly only if it has an `AssemblyType` or a usage, so add one if needed.
    let is_shown =
        view.values.iter().any(|value| matches!(value.0, "AssemblyType" | "ViewOccurrenceRelationship"));
    if kind == "AssemblyDefinition" && !is_shown {
        view = view.with("AssemblyType", [NULL]);
    }
    shapes::with_geometry(mapper, view, id).complete()
}

pub fn occurrence(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let kind = match mapper.view.type_of(id)? {
        Specified_instance => return None,
        Quantified_instance | Selected_instance => "QuantifiedOccurrence",
        _ => "SingleOccurrence",
    };
    let renamed = [
        (Selected_instance::Selected_quantity, "Quantity"),
        (Selected_instance::Selection_control, "Criterion"),
    ];
    mapper.entity(kind, id, &renamed).complete()
}

/// Makes the entity that is nested in the occurrence that it specifies. Its assembly is not written, since it
/// follows from the upper usages.
pub fn specified_occurrence(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let renamed = [
        (Specified_instance::Related_instance, WRITTEN_ELSEWHERE),
        (Specified_instance::Assembly_context, WRITTEN_ELSEWHERE),
    ];
    let is_bounded = mapper.is_bounded(id, Specified_instance::Related_instance);
    is_bounded.then(|| mapper.entity("SpecifiedOccurrence", id, &renamed).complete())?
}

pub fn usage(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let mut notes = mapper.view.targets(id, Item_definition_instance_relationship::Simple_property_value);
    let (kind, relation) = match mapper.view.type_of(id)? {
        General_item_definition_instance_relationship => {
            return mapper.entity("ViewOccurrenceRelationship", id, &[]).complete();
        }
        Collected_item_association => {
            return mapper
                .entity("CollectedPartRelationship", id, &[])
                .with("RelationType", ["collection"])
                .complete();
        }
        // Written as a usage, this link would put the part into the structure a second time.
        _ if !mapper.view.is_usage(id) => {
            let relationship = mapper.entity("ViewOccurrenceRelationship", id, &[]);
            return relationship.with("RelationType", ["specified occurrence"]).complete();
        }
        _ if notes.any(|note| is_promissory_marker(mapper, note)) => {
            ("PromissoryAssemblyOccurrenceUsage", "promissory assembly occurrence")
        }
        _ => ("NextAssemblyOccurrenceUsage", "next assembly occurrence"),
    };
    let role = Assembly_component_relationship::Placement;
    let usage = mapper.entity(kind, id, &[(role, WRITTEN_ELSEWHERE)]);
    usage.with("RelationType", [relation]).with("Placement", placement(mapper, id, role)).complete()
}

/// Whether a simple property only says that a usage is promissory.
pub fn is_promissory_marker(mapper: &Mapper, note: ObjectId) -> bool {
    mapper.view.text(note, Simple_property_value::Value_name) == Some("usage")
        && mapper.view.text(note, Simple_string_value::Value_specification) == Some("promissory")
}

pub fn view_relationship(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let (kind, relation, placed) = match mapper.view.type_of(id)? {
        Make_from_relationship => ("MakeFromRelationship", "make from", None),
        Replaced_definition_relationship => ("ReplacedPartViewRelationship", "replacement", None),
        Tool_part_relationship => ("ToolPartRelationship", "tool", Some(Tool_part_relationship::Placement)),
        Geometrical_relationship => {
            ("GeometricalRelationship", "geometrical", Some(Geometrical_relationship::Definition_placement))
        }
        _ => return mapper.entity("PartViewRelationship", id, &[]).complete(),
    };
    let mut renamed = vec![(Tool_part_relationship::Used_technology_description, "Description")];
    renamed.extend(placed.map(|role| (role, WRITTEN_ELSEWHERE)));
    let relationship = mapper.entity(kind, id, &renamed).with("RelationType", [relation]);
    match placed {
        Some(role) => relationship.with("Placement", placement(mapper, id, role)).complete(),
        None => relationship.complete(),
    }
}

pub fn replaced_usage(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    mapper.entity("ReplacedUsageRelationship", id, &[]).with("RelationType", ["replacement"]).complete()
}

/// Makes a `CartesianTransformation` in millimetres. Its matrix lists the child's x, y and z directions in turn.
fn placement(mapper: &Mapper, id: ObjectId, role: RoleId) -> Option<Entity> {
    let Placement { axes, origin } = mapper.view.placement_in(mapper.targets(id, role).next()?)?;
    let listed = |numbers: &[f64]| {
        let texts =
            numbers.iter().map(|&number| mapper.view.lexical_form(&Value::Number(number)).into_owned());
        [texts.collect::<Vec<_>>().join(" ")]
    };
    Entity::new("CartesianTransformation")
        .with("RotationMatrix", listed(axes.as_flattened()))
        .with("TranslationVector", listed(&origin))
        .complete()
}
