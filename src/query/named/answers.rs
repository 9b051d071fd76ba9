//! The definitions of the extension queries that run an [`AlgorithmQuery`].
//!
//! `docs/reference/structures.md` has their rules.

use super::{Arguments, Definition, Parameter, Test};
use crate::base::error::{Error, Result};
use crate::model::TypeId;
use crate::model::names::*;
use crate::query::answer::{Answer, PARTS};
use crate::query::configured::Conditions;
use crate::query::space::{self, Region};

/// The types that an algorithm can start from, and the function that parses its arguments.
#[derive(Clone, Copy)]
pub struct Algorithm {
    pub starts: &'static [TypeId],
    pub read: fn(Arguments) -> Result<Answer>,
}

pub fn queries() -> Vec<Definition> {
    let query = |name, summary, starts, read| Definition {
        algorithm: Some(Algorithm { starts, read }),
        ..Definition::new(name, summary)
    };
    let one = |name, meaning| Parameter::new(name, Test::Own { meaning, repeats: false });
    vec![
        query(
            "Configured_structure_query",
            "The usages at all levels that are [valid for the parameters](structures.md#configured-structure), each \
             with its instance, quantity and placement, and the child's definition.",
            PARTS,
            conditions as fn(Arguments) -> _,
        )
        .by([
            one("Date", "A day, such as `2024-03-01`"),
            one("Serial_number", "The serial number of a unit"),
            one("Lot", "The id of a lot"),
            one("Product_configuration", "The id of a `Product_identification`"),
            Parameter::new(
                "Specification",
                Test::Own { meaning: "The id of a chosen `Specification`. It may repeat", repeats: true },
            ),
            one("Approval_status", "The name of a status"),
        ]),
        query(
            "Change_impact_query",
            "[What a change affects](structures.md#change-impact): the parts, every assembly above them with its \
             usages, their documents, and the other open changes on the same parts.",
            &[Activity, Design_discipline_item_definition, Item, Item_version, Work_order, Work_request],
            |_| Ok(Answer::ChangeImpact),
        ),
        query(
            "Design_space_query",
            "A [virtual container](structures.md#design-space) of the instances that lie near a part or in a box, \
             each with its placement relative to the assembly.",
            PARTS,
            region,
        )
        .by([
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
            |_| Ok(Answer::Appearance),
        ),
    ]
}

/// Returns the non-empty values of the parameter `name`.
fn all(arguments: Arguments, name: &str) -> impl Iterator<Item = String> {
    arguments.iter().filter(move |pair| pair.0 == name && !pair.1.is_empty()).map(|pair| pair.1.to_owned())
}

fn parsed<T>(arguments: Arguments, name: &str, parse: fn(&str) -> Result<T>) -> Result<Option<T>> {
    all(arguments, name).next().map(|text| parse(text.trim()).map_err(|error| error.at(name))).transpose()
}

fn conditions(arguments: Arguments) -> Result<Answer> {
    let one = |name| all(arguments, name).next();
    Ok(Answer::ConfiguredStructure(Conditions {
        date: one("Date"),
        serial_number: one("Serial_number"),
        lot: one("Lot"),
        product_configuration: one("Product_configuration"),
        specifications: all(arguments, "Specification").collect(),
        approval_status: one("Approval_status"),
    }))
}

fn region(arguments: Arguments) -> Result<Answer> {
    let flag = |text: &str| match text {
        "true" | "1" => Ok(true),
        "false" | "0" => Ok(false),
        _ => Err(Error::invalid(format_args!("{text:?} is neither true nor false"))),
    };
    Ok(Answer::DesignSpace(Region {
        part: all(arguments, "Part_id").next(),
        instance: all(arguments, "Instance_id").next(),
        distance: parsed(arguments, "Distance", space::read_distance)?,
        corners: parsed(arguments, "Box", space::read_corners)?,
        wholly_inside: parsed(arguments, "Wholly_inside", flag)?.unwrap_or_default(),
    }))
}
