//! The import rules for assignments of people, dates, approvals, documents, projects and events to other objects.

use super::changes::ACTUAL_DATES;
use super::{dates, people};
use crate::formats::ap242::entity::Entity;
use crate::formats::ap242::mapper::Mapper;
use crate::model::TypeId;
use crate::model::graph::ObjectId;
use crate::model::names::*;

pub fn map(mapper: &mut Mapper) {
    mapper.map_each("OrganizationOrPersonInOrganizationAssignment", |mapper, entity| {
        let party = people::party(mapper, entity, "AssignedPersonOrOrganization")?;
        assign_in_role(mapper, entity, party, Person_organization_assignment)
    });
    mapper.map_each("DateTimeAssignment", |mapper, entity| {
        let date = dates::date(mapper, entity.get("AssignedDate")?)?;
        actual_date(mapper, entity, date)
            .or_else(|| assign_in_role(mapper, entity, date, Date_time_assignment))
    });
    mapper.map_each("DateAndPersonAssignment", |mapper, entity| {
        let dated = people::dated_person(mapper, entity.member("AssignedDateAndPerson")?)?;
        assign_in_role(mapper, entity, dated, Date_and_person_assignment)
    });
    mapper.map_each("ApprovalAssignment", |mapper, entity| {
        let approval = mapper.target(entity, "AssignedApproval", Approval)?;
        mapper.add_subject(entity, approval, Approval::Is_applied_to)
    });
    mapper.map_each("DocumentAssignment", |mapper, entity| {
        let ty =
            if entity.has("DocumentPortion") { Partial_document_assignment } else { Document_assignment };
        mapper.add_to_parent(entity, ty, &[])
    });
    mapper.map_each("ProjectAssignment", project);
    mapper.map_each("EventAssignment", event);
}

/// Stores an assigned "actual start" or "actual end" in the activity itself. AP242's planned activity has no
/// attributes for those dates, but the model's activity has.
fn actual_date<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>, date: ObjectId) -> Option<ObjectId> {
    let activity = entity.parent_entity().filter(|parent| parent.is_a("PlannedActivity"))?.object()?;
    let (role, _) = ACTUAL_DATES.into_iter().find(|&(_, name)| entity.text("Role") == Some(name))?;
    mapper.draft.value(activity, role).is_none().then(|| mapper.draft.edit(activity).set(role, date).id())
}

/// Assigns `owner`, a person or a date, to the entity's subject. Subjects with the same role and description
/// share one assignment object.
fn assign_in_role<'d>(
    mapper: &mut Mapper<'d>,
    entity: Entity<'d>,
    owner: ObjectId,
    ty: TypeId,
) -> Option<ObjectId> {
    let list = ty.role("Is_applied_to")?;
    let subject = mapper.subject_of(entity, list)?;
    let (role, description) =
        (entity.text("Role"), entity.text("Description").filter(|text| !text.is_empty()));
    let values = [(ty.role("Role")?, &role as _), (ty.role("Description")?, &description as _)];
    let assignment = mapper.draft.shared(Some(owner), ty, &values);
    Some(mapper.draft.edit(assignment).set(list, subject).id())
}

fn project<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let (project, parent) =
        (mapper.target(entity, "AssignedProject", Project)?, mapper.parent_object(entity)?);
    let is_work = mapper.nearest_fitting(parent, |ty| ty == Activity).is_some();
    mapper.add_subject(entity, project, if is_work { Project::Work_program } else { Project::Is_applied_to })
}

/// Makes the subject the event's context. The model allows only one, so only the first assignment is mapped.
fn event<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let event = mapper.target(entity, "AssignedEvent", Event_reference)?;
    let is_free = mapper.draft.value(event, Event_reference::Event_context).is_none();
    is_free.then(|| mapper.add_subject(entity, event, Event_reference::Event_context))?
}
