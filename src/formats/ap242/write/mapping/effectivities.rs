//! The export rules for effectivities: when, and for which units or variants, an object is valid.

use super::{configuration, dates, properties};
use crate::formats::ap242::write::entity::{Entity, NULL};
use crate::formats::ap242::write::mapper::{Mapper, WRITTEN_ELSEWHERE};
use crate::model::RoleId;
use crate::model::graph::{ObjectId, Objects};
use crate::model::names::*;

pub fn effectivity(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let has = |role| mapper.view.values(id, role).next().is_some();
    let renamed = [
        (Effectivity::Period, "EffectivityPeriod"),
        (Effectivity_with_conditions::Serial_start_number, "StartId"),
        (Effectivity_with_conditions::Serial_end_number, "EndId"),
        (Effectivity_with_conditions::Lot_size, WRITTEN_ELSEWHERE),
        (Effectivity_with_conditions::Effective_work, WRITTEN_ELSEWHERE),
    ];
    let kinds = [
        (Effectivity_with_conditions::Serial_start_number, "SerialEffectivity"),
        (Effectivity_with_conditions::Lot_id, "LotEffectivity"),
        (Effectivity_with_conditions::Lot_size, "LotEffectivity"),
        (Effectivity_with_conditions::Condition, "ConditionalEffectivity"),
        (Effectivity::Period, "TimeIntervalEffectivity"),
        (Effectivity::Start_definition, "DatedEffectivity"),
        (Effectivity::End_definition, "DatedEffectivity"),
    ];
    let kind = kinds.into_iter().find(|&(role, _)| has(role)).map_or("Effectivity", |row| row.1);
    let effectivity = mapper.entity(kind, id, &renamed);
    if kind != "LotEffectivity" {
        return effectivity.complete();
    }
    effectivity.with("LotSize", lot_size(mapper, id, Effectivity_with_conditions::Lot_size)).complete()
}

/// Makes a lot's size. The schema requires a number, so an unknown size is written as NaN.
fn lot_size(mapper: &Mapper, id: ObjectId, role: RoleId) -> Option<Entity> {
    let size =
        mapper.view.text(id, role).map(str::trim).filter(|size| size.parse().is_ok_and(f64::is_finite));
    let value = Entity::new("NumericalValue").with("ValueComponent", [size.unwrap_or("NaN")]);
    value.with("Unit", properties::unit(NULL)).complete()
}

/// Makes the assignment for the subject that is linked in `role`. One that names both a view and its version is
/// written only for the view.
pub fn assignment(mapper: &Mapper, id: ObjectId, role: RoleId) -> Option<Entity> {
    let (element, view) =
        (Effectivity_assignment::Effective_element, Effectivity_assignment_to_view::Effective_view);
    if role == element && mapper.targets(id, view).next().is_some() {
        return None;
    }
    let assignment = mapper.entity(
        "EffectivityAssignment",
        id,
        &[(element, WRITTEN_ELSEWHERE), (view, WRITTEN_ELSEWHERE)],
    );
    assignment.with("AssignedEffectivity", mapper.reference_to_owner(id)).complete()
}

/// Makes the assignment of an effectivity to an object in its `Effective_work`.
pub fn work_assignment(mapper: &Mapper, effectivity: ObjectId) -> Option<Entity> {
    complete_as_effective(
        Entity::new("EffectivityAssignment").with("AssignedEffectivity", mapper.reference_to(effectivity)),
    )
}

fn complete_as_effective(assignment: Entity) -> Option<Entity> {
    assignment.with("EffectivityIndication", ["true"]).with("Role", ["required"]).complete()
}

/// Maps a `Configuration` to an effectivity that depends on the condition that it is a solution for.
pub fn variant_configuration(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let effectivity = mapper.entity_with_values_only(
        "ConditionalConfiguration",
        id,
        &[(Configuration::Is_solution_for, WRITTEN_ELSEWHERE)],
    );
    let effectivity =
        effectivity.shared().with("Condition", configuration::condition_of(mapper, id)).complete();
    complete_as_effective(Entity::new("EffectivityAssignment").with("AssignedEffectivity", effectivity))
}

/// Maps a `Manufacturing_configuration` to an entity that is nested in its product design.
pub fn configured_assembly(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let text = |role| mapper.view.text(id, role).filter(|text| !text.is_empty());
    let day = |role| text(role).map_or(Some(None), |text| dates::date_time(text).map(Some));
    let domain = match mapper.view.type_of(id)? {
        Serial_configuration => Entity::new("SerialEffectivity")
            .with("StartId", text(Serial_configuration::Serial_start_number))
            .with("EndId", text(Serial_configuration::Serial_end_number)),
        Lot_configuration => Entity::new("LotEffectivity")
            .with("LotId", text(Lot_configuration::Lot_id))
            .with("LotSize", lot_size(mapper, id, Lot_configuration::Lot_size)),
        _ => Entity::new("DatedEffectivity")
            .with("StartDefinition", day(Dated_configuration::Start_date)?)
            .with("EndDefinition", day(Dated_configuration::End_date)?),
    };
    let organizations = mapper.view.targets(id, Manufacturing_configuration::Concerned_organization);
    let domain = domain
        .shared()
        .with("ConcernedOrganizations", organizations.filter_map(|it| mapper.reference_to(it)));
    let renamed =
        mapper.view.fields(id).iter().map(|field| (field.role, WRITTEN_ELSEWHERE)).collect::<Vec<_>>();
    mapper
        .entity("ConfiguredAssemblyEffectivity", id, &renamed)
        .with("ConfiguredElements", mapper.reference_to_owner(id))
        .with("EffectivityDomain", domain.complete())
        .complete()
}
