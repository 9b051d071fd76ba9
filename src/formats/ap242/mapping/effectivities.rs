//! The import rules for effectivities: when, and for which units or variants, an object is valid.

use jiff::Span;
use jiff::civil::Date;

use super::configuration;
use crate::formats::ap242::entity::Entity;
use crate::formats::ap242::mapper::Mapper;
use crate::model::graph::ObjectId;
use crate::model::names::*;

pub fn map(mapper: &mut Mapper) {
    mapper.map_each("Effectivity", effectivity);
    mapper.map_each("EffectivityAssignment", assignment);
    mapper.map_each("ConfiguredAssemblyEffectivity", configured_assembly);
}

/// The range of an effectivity, read from the attribute names of any edition.
enum Bounds<'d> {
    Serial { start: &'d str, end: Option<&'d str> },
    Lot { id: Option<&'d str>, size: Option<&'d str> },
    Dates,
}

impl<'d> Bounds<'d> {
    fn of(entity: Entity<'d>) -> Self {
        if let Some(start) = entity.text("StartId").or_else(|| entity.text("StartNumber")) {
            Self::Serial { start, end: entity.text("EndId").or_else(|| entity.text("EndNumber")) }
        } else if let Some(size) = entity.member("LotSize") {
            let id = entity.text("LotId").or_else(|| entity.text("Id"));
            Self::Lot { id, size: size.mark_mapped().text("ValueComponent") }
        } else {
            Self::Dates
        }
    }
}

fn effectivity<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let ty = if entity.has("Condition") { Effectivity_with_conditions } else { Effectivity };
    entity.mark_read(&["LotSize", "LotId"]);
    let id = mapper.add_root(entity, ty, &[("EffectivityPeriod", Effectivity::Period)])?;
    let mut edit = mapper.draft.edit(id);
    let summary = match Bounds::of(entity) {
        Bounds::Serial { start, end } => {
            edit.set(Effectivity_with_conditions::Serial_start_number, start);
            edit.set(Effectivity_with_conditions::Serial_end_number, end);
            end.map_or_else(
                || format!("serial numbers from {start}"),
                |end| format!("serial numbers {start} to {end}"),
            )
        }
        Bounds::Lot { id, size } => {
            edit.set(Effectivity_with_conditions::Lot_id, id)
                .set(Effectivity_with_conditions::Lot_size, size);
            format!("lot {}", id.unwrap_or_default())
        }
        Bounds::Dates => return Some(id),
    };
    // The summary is for clients without extensions, which would otherwise see an effectivity with no bounds.
    edit.specialize(Effectivity_with_conditions);
    Some(edit.assume(Effectivity::Description, (!entity.has("Description")).then_some(summary)).id())
}

fn assignment<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let (parent, effectivity) =
        (mapper.parent_object(entity)?, mapper.target(entity, "AssignedEffectivity", Effectivity)?);
    let is_effective = entity.get("EffectivityIndication").and_then(Entity::as_boolean).unwrap_or(true);
    if is_effective {
        if let Some(configuration) = variant_configuration(mapper, entity, parent) {
            return Some(entity.bind(configuration));
        }
        let work = Effectivity_with_conditions::Effective_work;
        if work.accepts(mapper.draft.type_of(parent)) {
            return Some(
                mapper.draft.edit(effectivity).specialize(Effectivity_with_conditions).set(work, parent).id(),
            );
        }
    }
    let subject = mapper.subject_of(entity, Effectivity_assignment::Effective_element)?;
    let assignment = mapper.add_child(entity, effectivity, Effectivity_assignment, &[])?;
    let is_of_view = mapper.draft.type_of(parent).is_a(Design_discipline_item_definition);
    let mut edit = mapper.draft.edit(assignment);
    if is_of_view {
        edit.specialize(Effectivity_assignment_to_view)
            .set(Effectivity_assignment_to_view::Effective_view, parent);
    }
    edit.set(Effectivity_assignment::Effective_element, subject);
    Some(edit.set(Effectivity_assignment::Effectivity_indication, is_effective).id())
}

/// Maps the assignment to a `Configuration` of the object, if the effectivity depends on a product class's condition.
fn variant_configuration<'d>(
    mapper: &mut Mapper<'d>,
    assignment: Entity<'d>,
    parent: ObjectId,
) -> Option<ObjectId> {
    let effectivity = assignment.member("AssignedEffectivity")?;
    let mut associations =
        effectivity.member("Condition")?.self_and_ancestors().take(2).filter_map(Entity::object);
    let association =
        associations.find(|&id| Configuration::Is_solution_for.accepts(mapper.draft.type_of(id)))?;
    let owner = mapper.nearest_fitting(parent, |ty| ty.role_for_child(Configuration).is_some())?;
    assignment.mark_read(&["Role"]);
    let mut configuration = mapper.draft.child(owner, Configuration);
    configuration
        .set(Configuration::Is_solution_for, association)
        .set(Configuration::Configuration_type, effectivity.text("ConfigurationType"))
        .set(Configuration::Inheritance_type, effectivity.text("InheritanceType"));
    Some(configuration.id())
}

/// Maps an effectivity within one product design, which the model calls a manufacturing configuration.
fn configured_assembly<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<()> {
    let design =
        configuration::referenced_or_parent(mapper, entity, "ResolvedConfiguration", Product_design)?;
    let domain = entity.member("EffectivityDomain")?;
    let days = date_range(domain);
    let (ty, values) = match Bounds::of(domain) {
        Bounds::Serial { start, end } => (
            Serial_configuration,
            [
                (Serial_configuration::Serial_start_number, Some(start)),
                (Serial_configuration::Serial_end_number, end),
            ],
        ),
        Bounds::Lot { id, size } => {
            (Lot_configuration, [(Lot_configuration::Lot_id, id), (Lot_configuration::Lot_size, size)])
        }
        Bounds::Dates => {
            let Some((start, end)) = &days else {
                entity.warn("an effectivity of a design needs serial numbers, a lot or dates");
                return None;
            };
            let end = (Dated_configuration::End_date, end.as_deref());
            (Dated_configuration, [(Dated_configuration::Start_date, *start), end])
        }
    };
    for element in
        ["ConfiguredElement", "ConfiguredElements"].into_iter().flat_map(|name| entity.members(name))
    {
        let Some(instance) = mapper.resolve_reference(entity, element, |ty| ty.is_a(Item_instance)) else {
            continue;
        };
        let mut edit = mapper.draft.child(instance, ty);
        edit.set(Manufacturing_configuration::Is_solution_for, design);
        values.iter().for_each(|&(role, value)| _ = edit.set(role, value));
    }
    Some(())
}

/// The first and the last day of an effectivity. Returns `None` if an event bounds it, or if nothing does.
fn date_range(effectivity: Entity<'_>) -> Option<(Option<&str>, Option<String>)> {
    let day = |name| match effectivity.get(name) {
        Some(bound) => bound.text("DateTimeString")?.split('T').next().map(Some),
        None => Some(None),
    };
    let (start, end) = (day("StartDefinition")?, day("EndDefinition")?);
    let end = match (start, end, effectivity.text("EffectivityPeriod")) {
        (Some(start), None, Some(period)) => {
            Some(start.parse::<Date>().ok()?.checked_add(period.parse::<Span>().ok()?).ok()?.to_string())
        }
        _ => end.map(str::to_owned),
    };
    (start.is_some() || end.is_some()).then_some((start, end))
}
