//! The definitions of the extension queries that run an [`AlgorithmQuery`].
//!
//! `docs/reference/structures.md` has their rules.

use super::{Arguments, Parameter, ParameterKind, QueryDefinition};
use crate::base::error::{Error, Result};
use crate::model::TypeId;
use crate::model::names::*;
use crate::query::algorithm_query::{AlgorithmQuery, PART_TYPES};
use crate::query::configured::Conditions;
use crate::query::space::{self, Region};

/// The types that an algorithm can start from, and the function that parses its arguments.
#[derive(Clone, Copy)]
pub struct AlgorithmDefinition {
    pub start_types: &'static [TypeId],
    pub parse_arguments: fn(Arguments) -> Result<AlgorithmQuery>,
}

pub fn queries() -> Vec<QueryDefinition> {
    let query = |name, summary, start_types, parse_arguments| QueryDefinition {
        algorithm: Some(AlgorithmDefinition { start_types, parse_arguments }),
        ..QueryDefinition::new(name, summary)
    };
    let one = |name, meaning| Parameter::new(name, ParameterKind::ForAlgorithm { meaning, repeats: false });
    vec![
        query(
            "Configured_structure_query",
            "The usages at all levels that are [valid for the parameters](structures.md#configured-structure), each \
             with its instance, quantity and placement, and the child's definition.",
            PART_TYPES,
            parse_conditions as fn(Arguments) -> _,
        )
        .with_parameters([
            one("Date", "A day, such as `2024-03-01`"),
            one("Serial_number", "The serial number of a unit"),
            one("Lot", "The id of a lot"),
            one("Product_configuration", "The id of a `Product_identification`"),
            Parameter::new(
                "Specification",
                ParameterKind::ForAlgorithm { meaning: "The id of a chosen `Specification`. It may repeat", repeats: true },
            ),
            one("Approval_status", "The name of a status"),
        ]),
        query(
            "Change_impact_query",
            "[What a change affects](structures.md#change-impact): the parts, every assembly above them with its \
             usages, their documents, and the other open changes on the same parts.",
            &[Activity, Design_discipline_item_definition, Item, Item_version, Work_order, Work_request],
            |_| Ok(AlgorithmQuery::ChangeImpact),
        ),
        query(
            "Design_space_query",
            "A [virtual container](structures.md#design-space) of the instances that lie near a part or in a box, \
             each with its placement relative to the assembly.",
            PART_TYPES,
            parse_region,
        )
        .with_parameters([
            one("Part_id", "The id of the item to search around"),
            one("Instance_id", "The id of one of its instances, to search around that alone"),
            one("Distance", "How far from the part, in millimetres"),
            one("Box", "Two opposite corners, in millimetres: `x y z x y z`"),
            one("Wholly_inside", "`true` leaves out what only reaches into the box"),
        ]),
        query(
            "Appearance_query",
            "The colour and visibility values that are [in effect](part21-shape.md#instances) for an object, each \
             with the definition or instance that states it.",
            &[Assembly_component_relationship, Design_discipline_item_definition, Item_instance],
            |_| Ok(AlgorithmQuery::Appearance),
        ),
    ]
}

/// Returns the non-empty values of the parameter `name`.
fn values_named(arguments: Arguments, name: &str) -> impl Iterator<Item = String> {
    arguments.iter().filter(move |pair| pair.0 == name && !pair.1.is_empty()).map(|pair| pair.1.to_owned())
}

fn parsed<T>(arguments: Arguments, name: &str, parse: fn(&str) -> Result<T>) -> Result<Option<T>> {
    values_named(arguments, name)
        .next()
        .map(|text| parse(text.trim()).map_err(|error| error.at(name)))
        .transpose()
}

fn parse_conditions(arguments: Arguments) -> Result<AlgorithmQuery> {
    let one = |name| values_named(arguments, name).next();
    Ok(AlgorithmQuery::ConfiguredStructure(Conditions {
        date: one("Date"),
        serial_number: one("Serial_number"),
        lot: one("Lot"),
        product_configuration: one("Product_configuration"),
        specifications: values_named(arguments, "Specification").collect(),
        approval_status: one("Approval_status"),
    }))
}

fn parse_region(arguments: Arguments) -> Result<AlgorithmQuery> {
    let flag = |text: &str| match text {
        "true" | "1" => Ok(true),
        "false" | "0" => Ok(false),
        _ => Err(Error::invalid(format_args!("{text:?} is neither true nor false"))),
    };
    Ok(AlgorithmQuery::DesignSpace(Region {
        part: values_named(arguments, "Part_id").next(),
        instance: values_named(arguments, "Instance_id").next(),
        distance: parsed(arguments, "Distance", space::read_distance)?,
        corners: parsed(arguments, "Box", space::read_corners)?,
        wholly_inside: parsed(arguments, "Wholly_inside", flag)?.unwrap_or_default(),
    }))
}
