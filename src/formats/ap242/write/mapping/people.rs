//! The export rules for organizations, people, addresses and approvals.

use super::{classes, dates};
use crate::formats::ap242::mapping::dates::NO_DATE;
use crate::formats::ap242::mapping::identifiers::has_id_owner;
use crate::formats::ap242::write::entity::Entity;
use crate::formats::ap242::write::mapper::{Mapper, WRITTEN_ELSEWHERE};
use crate::model::RoleId;
use crate::model::graph::product::{ID_OWNER, ProductStructure};
use crate::model::graph::{ObjectId, Objects};
use crate::model::names::*;

pub fn organization(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let addresses = [
        (Organization::Postal_address, "postal address"),
        (Organization::Delivery_address, "delivery address"),
        (Organization::Visitor_address, "visitor address"),
    ];
    let mut renamed = vec![(Organization::Organization_name, "Name")];
    renamed.extend(addresses.map(|(role, _)| (role, WRITTEN_ELSEWHERE)));
    let addresses = addresses.into_iter().filter_map(|(role, purpose)| address(mapper, id, role, purpose));
    mapper.entity("Organization", id, &renamed).with("AddressAssignment", addresses).complete()
}

/// Maps a person. The model's single name cannot be split, so all of it is the `LastName`.
pub fn person(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    mapper.entity("Person", id, &[(Person::Person_name, "LastName")]).complete()
}

pub fn person_in_organization(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let location = Person_in_organization::Location;
    mapper
        .entity(
            "PersonInOrganization",
            id,
            &[(Person_in_organization::Role, "PersonRole"), (location, WRITTEN_ELSEWHERE)],
        )
        .with("AssociatedPerson", mapper.reference_to_owner(id))
        .with("AddressAssignment", address(mapper, id, location, "location"))
        .complete()
}

fn address(mapper: &Mapper, id: ObjectId, role: RoleId, purpose: &str) -> Option<Entity> {
    let address = mapper.reference_to(mapper.view.target(id, role)?);
    Entity::new("AddressAssignment").with("AssignedAddress", address).with("Role", [purpose]).complete()
}

pub fn approval(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let status = mapper.view.owner(id)?;
    // AP242 has the status as a mere text, which cannot carry an export-control mark. So omit the approval.
    if classes::has_export_control_mark(mapper, status) {
        return None;
    }
    let approvers = mapper.targets(id, Approval::Is_approved_by).filter_map(|dated| {
        let approver =
            Entity::new("ApprovingPersonOrganization").with("Approver", mapper.reference_to_owner(dated));
        approver.with("DateApproved", date_of(mapper, dated)).complete()
    });
    let renamed = [
        (Approval::Is_applied_to, WRITTEN_ELSEWHERE),
        (Approval::Is_approved_by, WRITTEN_ELSEWHERE),
        (Approval::Scope, "ApprovalScope"),
        (Approval::Actual_date, "ValidDate"),
    ];
    mapper
        .entity("Approval", id, &renamed)
        .with("Status", mapper.view.text(status, Approval_status::Status_name))
        .with("ApprovedBy", approvers)
        .complete()
}

pub fn dated_person(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    Entity::new("DateAndPersonOrganization")
        .with("Date", [date_of(mapper, id).as_deref().unwrap_or(NO_DATE)])
        .with("PersonOrOrganization", mapper.reference_to_owner(id))
        .complete()
}

fn date_of(mapper: &Mapper, dated: ObjectId) -> Option<String> {
    dates::date(mapper, mapper.view.target(dated, Date_and_person_organization::Actual_date)?)
}

/// Maps the assignment of a person or an organization, unless it gives the id owner, which is written in the `Id`.
pub fn assignment(mapper: &Mapper, id: ObjectId, parent: ObjectId) -> Option<Entity> {
    let view = mapper.view;
    let is_in_id = view.text(id, Person_organization_assignment::Role) == Some(ID_OWNER)
        && has_id_owner(view.type_of(parent)?)
        && view.id_owner(parent) == view.owner(id);
    let assignment = assignment_with_role(mapper, "OrganizationOrPersonInOrganizationAssignment", id);
    assignment
        .with("AssignedPersonOrOrganization", mapper.reference_to_owner(id))
        .complete()
        .filter(|_| !is_in_id)
}

pub fn dated_assignment(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let dated = dated_person(mapper, mapper.view.owner(id)?);
    assignment_with_role(mapper, "DateAndPersonAssignment", id)
        .with("AssignedDateAndPerson", dated)
        .complete()
}

/// Starts an entity with an assignment's role and description. It has no uid, since each subject gets its own copy.
pub fn assignment_with_role(mapper: &Mapper, kind: &'static str, id: ObjectId) -> Entity {
    let text = |name| mapper.view.text(id, mapper.view.type_of(id)?.role(name)?);
    mapper.mark_written_inline(id);
    Entity::new(kind).with("Role", text("Role")).with("Description", text("Description"))
}
