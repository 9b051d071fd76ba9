//! Product classes, their configurations, and effectivities (usage guide 14).

use super::dates::DateEntity;
use super::support::*;
use super::{parts, units};

const EFFECTIVITY_ASSIGNMENT: AssignmentType = AssignmentType(
    "APPLIED_EFFECTIVITY_ASSIGNMENT",
    &[
        Design_discipline_item_definition,
        Document_representation,
        Document_version,
        Item_definition_instance_relationship,
        Item_definition_relationship,
        Item_instance,
        Item_version,
    ],
);

/// The fields for the first serial number, the last serial number, the lot and the lot's size.
type SerialAndLotFields = [RoleId; 4];

pub fn write(w: &Writer) {
    w.write_each(Product_class, |w, id| {
        let segment = w.use_string_value(id, "market segment").unwrap_or_default();
        let market = w.add_shared("PRODUCT_CONCEPT_CONTEXT", &[&"", &parts::application(w, ""), &segment]);
        let (name, description) =
            (w.text(id, Product_class::Name), w.optional_text(id, Product_class::Description));
        Some(w.add("PRODUCT_CONCEPT", &[&w.text(id, Product_class::Id), &name, &description, &market]))
    });
    w.write_each(Product_design, |w, id| {
        let configuration = configuration(w, w.view.target(id, Product_design::Product)?)?;
        Some(w.add("CONFIGURATION_DESIGN", &[&configuration, &w.owner_entity(id)?]))
    });
    w.write_each(Product_identification, configuration);
    w.write_each(Manufacturing_configuration, manufacturing_configuration);
    w.write_each(Effectivity, effectivity);
}

pub fn assign(w: &Writer) {
    w.write_each(Effectivity_assignment, assignment);
    for (id, effectivity) in
        w.view.of_type(Effectivity_with_conditions).filter_map(|id| Some((id, w.entity_of(id)?)))
    {
        w.assign(
            &EFFECTIVITY_ASSIGNMENT,
            &[&effectivity],
            w.view.targets(id, Effectivity_with_conditions::Effective_work),
        );
    }
}

fn configuration(w: &Writer, id: ObjectId) -> Option<EntityRef> {
    use Product_identification::{Description, Id, Name};
    w.entity_of(id).or_else(|| {
        let own: Parameters = &[
            &w.text(id, Id),
            &w.text(id, Name),
            &w.optional_text(id, Description),
            &w.owner_entity(id)?,
            &w.use_string_value(id, "purpose"),
        ];
        Some(w.add("CONFIGURATION_ITEM", own)).inspect(|&item| w.bind(id, item))
    })
}

fn manufacturing_configuration(w: &Writer, id: ObjectId) -> Option<EntityRef> {
    let (usage, design) =
        (w.owner_entity(id)?, w.target_entity(id, Manufacturing_configuration::Is_solution_for)?);
    let period = [Dated_configuration::Start_date, Dated_configuration::End_date];
    let units = [
        Serial_configuration::Serial_start_number,
        Serial_configuration::Serial_end_number,
        Lot_configuration::Lot_id,
        Lot_configuration::Lot_size,
    ];
    let own = [
        Record("CONFIGURATION_EFFECTIVITY", &[&design]),
        Record("EFFECTIVITY", &[&""]),
        Record("PRODUCT_DEFINITION_EFFECTIVITY", &[&usage]),
    ];
    Some(add_effectivity(
        w,
        id,
        &own,
        period.map(|role| DateEntity::new(w, w.optional_text(id, role)?, None)),
        units,
    ))
}

fn effectivity(w: &Writer, id: ObjectId) -> Option<EntityRef> {
    use Effectivity_with_conditions::{Condition, Lot_id, Lot_size, Serial_end_number, Serial_start_number};
    // The schema has no conditions. Without its condition, the effectivity would hold where it should not.
    if w.view.target(id, Condition).is_some() {
        return None;
    }
    let period = [Effectivity::Start_definition, Effectivity::End_definition]
        .map(|role| DateEntity::from_field(w, id, role));
    let own = [Record("EFFECTIVITY", &[&w.text(id, Effectivity::Id)])];
    let entity =
        add_effectivity(w, id, &own, period, [Serial_start_number, Serial_end_number, Lot_id, Lot_size]);
    w.add_derived_attribute("NAME_ATTRIBUTE", w.optional_text(id, Effectivity::Effectivity_context), entity);
    w.add_derived_attribute("DESCRIPTION_ATTRIBUTE", w.optional_text(id, Effectivity::Description), entity);
    let bounds = [Effectivity::Start_definition, Effectivity::End_definition, Effectivity::Period];
    if bounds
        .into_iter()
        .filter_map(|role| w.view.target(id, role))
        .any(|bound| !w.view.is_a(bound, Date_time))
    {
        w.warn("written without that bound: an effectivity that an event or a duration bounds");
    }
    Some(entity)
}

/// Writes an effectivity from the records in `own`, plus one for each range that it has: dates, serial numbers, a lot.
fn add_effectivity(
    w: &Writer,
    id: ObjectId,
    own: &[Record],
    period: [Option<DateEntity>; 2],
    units: SerialAndLotFields,
) -> EntityRef {
    let [start, end] = period.map(|moment| moment.map(|moment| moment.entity));
    let [first, last, lot, size] = units.map(|role| w.optional_text(id, role));
    let size = lot.and(size).and_then(|size| size.parse().ok());
    let size = size.map(|size| units::add_with_unit(w, "MEASURE_WITH_UNIT", &[], size, None));
    let ranges: [(bool, Record); 3] = [
        (start.or(end).is_some(), Record("DATED_EFFECTIVITY", &[&end, &start])),
        (
            first.or(last).is_some(),
            Record("SERIAL_NUMBERED_EFFECTIVITY", &[&first.unwrap_or_default(), &last]),
        ),
        (lot.is_some(), Record("LOT_EFFECTIVITY", &[&lot, &size])),
    ];
    let ranges: Vec<_> =
        ranges.into_iter().filter_map(|(is_stated, range)| is_stated.then_some(range)).collect();
    match (own, &ranges[..]) {
        ([Record(_, inherited)], [Record(name, range)]) => w.add(name, &[*inherited, *range].concat()),
        _ => w.add_complex(&[own, &ranges].concat()),
    }
}

/// Writes the assignment of an effectivity. One that says "not effective" is left out, since the schema cannot say
/// that.
fn assignment(w: &Writer, id: ObjectId) -> Option<EntityRef> {
    let is_effective =
        w.view.values(id, Effectivity_assignment::Effectivity_indication).ne([&Value::Boolean(false)]);
    let roles = [Effectivity_assignment_to_view::Effective_view, Effectivity_assignment::Effective_element];
    let element = roles.into_iter().find_map(|role| w.view.target(id, role)).filter(|_| is_effective)?;
    Some(w.add_role_association(
        w.assign(&EFFECTIVITY_ASSIGNMENT, &[&w.owner_entity(id)?], [element])?,
        w.text(id, Effectivity_assignment::Role),
    ))
}
