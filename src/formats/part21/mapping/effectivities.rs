//! Effectivity by date, serial number and lot (PLM Services 2.4.9.13 and 2.4.9.14,
//! usage guide 14.2 and 14.3).

use super::support::*;
use super::{dates, instances, values};
use crate::model::names::*;

/// The fields that an effectivity can inherit from another.
const PERIOD_FIELDS: [RoleId; 3] =
    [Effectivity::Start_definition, Effectivity::End_definition, Effectivity::Period];

pub fn map(mapper: &mut Mapper) {
    mapper.map_each("configuration_effectivity", manufacturing_configuration);
    mapper.map_each("effectivity", effectivity);
    inherit_periods(mapper);
    mapper.map_each("effectivity_relationship", |mapper, relationship| {
        let ends = ["relating_effectivity", "related_effectivity"];
        mapper.map_extended_relationship(
            relationship,
            ends,
            Effectivity_with_conditions,
            Effectivity_relationship,
        )
    });
}

pub fn assign(mapper: &mut Mapper) {
    mapper.apply_each("effectivity_assignment", assignment);
}

/// Returns the start and the end of an effectivity. The first edition of AP203 has them in the other order.
fn start_and_end<'f>(mapper: &mut Mapper<'f>, effectivity: Entity<'f>) -> [Option<ObjectId>; 2] {
    let mut attributes = ["effectivity_start_date", "effectivity_end_date"];
    let schemas = mapper.file.header("file_schema").map(|header| header.get("schema_identifiers"));
    let mut schemas =
        schemas.into_iter().flat_map(|schemas| schemas.list()).map(|schema| normalize_name(schema.text()));
    if schemas.any(|schema| schema.starts_with("config control design")) {
        attributes.reverse();
    }
    let bounds = attributes.map(|attribute| dates::date_or_event(mapper, effectivity, attribute));
    let [start, end] = bounds.map(|bound| dates::day(mapper, bound?));
    if start.zip(end).is_some_and(|(start, end)| end < start) {
        mapper.warn(effectivity, "ends before it starts");
    }
    bounds
}

fn lot_size<'f>(mapper: &mut Mapper<'f>, effectivity: Entity<'f>) -> Option<String> {
    let size = effectivity.entity("effectivity_lot_size")?.filter_type("measure_with_unit")?;
    mapper.mark_mapped(size);
    values::unit_of(mapper, size);
    Some(size.get("value_component").number()?.to_string())
}

fn manufacturing_configuration<'f>(mapper: &mut Mapper<'f>, effectivity: Entity<'f>) -> Option<ObjectId> {
    let instance = instances::of_usage(mapper, effectivity.entity("usage")?)?;
    let design = mapper.target(effectivity, "configuration", Product_design)?;
    let configuration = if effectivity.is_a("serial_numbered_effectivity") {
        mapper
            .add_child(effectivity, instance, Serial_configuration)
            .copy_text(Serial_configuration::Serial_start_number, "effectivity_start_id")
            .copy_text(Serial_configuration::Serial_end_number, "effectivity_end_id")
    } else if effectivity.is_a("lot_effectivity") {
        let size = lot_size(mapper, effectivity);
        mapper
            .add_child(effectivity, instance, Lot_configuration)
            .copy_text(Lot_configuration::Lot_id, "effectivity_lot_id")
            .set(Lot_configuration::Lot_size, size)
    } else {
        let [start, end] = start_and_end(mapper, effectivity).map(|bound| dates::as_text(mapper, bound?));
        mapper
            .add_child(effectivity, instance, Dated_configuration)
            .set(Dated_configuration::Start_date, start)
            .set(Dated_configuration::End_date, end)
    };
    configuration.set(Manufacturing_configuration::Is_solution_for, design).done()
}

fn effectivity<'f>(mapper: &mut Mapper<'f>, entity: Entity<'f>) -> Option<ObjectId> {
    let interval = mapper.use_entity(entity, "effectivity_period");
    let [start, end] = match interval {
        Some(interval) => {
            ["primary_bound", "secondary_bound"].map(|bound| dates::date_or_event(mapper, interval, bound))
        }
        None => start_and_end(mapper, entity),
    };
    let period = interval.and_then(|interval| values::duration(mapper, interval.entity("duration")?));
    let size = lot_size(mapper, entity);
    let has_conditions = entity.is_a("serial_numbered_effectivity") || entity.is_a("lot_effectivity");
    let effectivity = mapper
        .add_root(entity, if has_conditions { Effectivity_with_conditions } else { Effectivity })
        .copy_text(Effectivity::Id, "id")
        .copy_text(Effectivity::Effectivity_context, "name")
        .copy_text(Effectivity::Description, "description")
        .set(Effectivity::Start_definition, start)
        .set(Effectivity::End_definition, end)
        .set(Effectivity::Period, period)
        .copy_text(Effectivity_with_conditions::Serial_start_number, "effectivity_start_id")
        .copy_text(Effectivity_with_conditions::Serial_end_number, "effectivity_end_id")
        .copy_text(Effectivity_with_conditions::Lot_id, "effectivity_lot_id")
        .set(Effectivity_with_conditions::Lot_size, size)
        .id();
    for usage in mapper.listed_objects(entity, "usage") {
        apply(mapper, entity, effectivity, usage, None);
    }
    Some(effectivity)
}

/// Copies periods along `inheritance` relationships to effectivities that have none, whatever their order in the file.
fn inherit_periods(mapper: &mut Mapper) {
    let has_period =
        |mapper: &Mapper, id| PERIOD_FIELDS.iter().any(|&role| mapper.reference(id, role).is_some());
    let mut open: Vec<_> = mapper.file.all("effectivity").collect();
    while let Some(giver) = open.pop() {
        let Some(from) = mapper.object(giver).filter(|&id| has_period(mapper, id)) else { continue };
        for relationship in mapper.referrers(giver, "effectivity_relationship", "relating_effectivity") {
            if let Some(heir) =
                relationship.entity("related_effectivity").filter(|_| is_named(relationship, "inheritance"))
                && let Some(to) = mapper.object_as(heir, Effectivity).filter(|&id| !has_period(mapper, id))
            {
                for role in PERIOD_FIELDS {
                    let value = mapper.reference(from, role);
                    mapper.draft.edit(to).set(role, value);
                }
                mapper.mark_mapped(relationship);
                open.push(heir);
            }
        }
    }
}

fn assignment<'f>(mapper: &mut Mapper<'f>, assignment: Entity<'f>) -> Option<()> {
    let effectivity = mapper.target(assignment, "assigned_effectivity", Effectivity)?;
    let role = mapper.use_role(assignment).name;
    for object in mapper.listed_objects(assignment, "items") {
        apply(mapper, assignment, effectivity, object, role.as_deref());
    }
    Some(())
}

/// Applies an effectivity to an object. For a definition, the assignment names its version, and an extension names the
/// definition itself.
fn apply<'f>(
    mapper: &mut Mapper<'f>,
    entity: Entity<'f>,
    effectivity: ObjectId,
    object: ObjectId,
    role: Option<&str>,
) -> Option<ObjectId> {
    let ty = mapper.draft.type_of(object);
    if Effectivity_with_conditions::Effective_work.accepts(ty) {
        let mut effectivity = mapper.draft.edit(effectivity);
        return Some(
            effectivity
                .specialize(Effectivity_with_conditions)
                .set(Effectivity_with_conditions::Effective_work, object)
                .id(),
        );
    }
    let view = ty.is_a(Design_discipline_item_definition).then_some(object);
    let element = match view {
        Some(view) => mapper.draft.owner_chain(view).nth(1)?,
        None => mapper
            .accepted_object(entity, object, |ty| Effectivity_assignment::Effective_element.accepts(ty))?,
    };
    mapper
        .add_child(
            entity,
            effectivity,
            if view.is_some() { Effectivity_assignment_to_view } else { Effectivity_assignment },
        )
        .set(Effectivity_assignment::Effective_element, element)
        .set(Effectivity_assignment::Role, role)
        .set(Effectivity_assignment::Effectivity_indication, !entity.is_a("applied_ineffectivity_assignment"))
        .set(Effectivity_assignment_to_view::Effective_view, view)
        .done()
}
