//! The export rules for organizations, people, addresses and approvals.

use super::{classes, dates};
use crate::formats::ap242::mapping::dates::NO_DATE;
use crate::formats::ap242::mapping::identifiers::has_id_owner;
use crate::formats::ap242::write::entity::Entity;
use crate::formats::ap242::write::mapper::{ELSEWHERE, Mapper};
use crate::model::RoleId;
use crate::model::graph::product::{ID_OWNER, Product};
use crate::model::graph::{ObjectId, Objects};
use crate::model::names::*;

pub fn organization(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let addresses = [
        (Organization::Postal_address, "postal address"),
        (Organization::Delivery_address, "delivery address"),
        (Organization::Visitor_address, "visitor address"),
    ];
    let mut renamed = vec![(Organization::Organization_name, "Name")];
    renamed.extend(addresses.map(|(role, _)| (role, ELSEWHERE)));
    let addresses = addresses.into_iter().filter_map(|(role, purpose)| address(mapper, id, role, purpose));
    mapper.entity("Organization", id, &renamed).with("AddressAssignment", addresses).done()
}

/// Maps a person. The model's single name cannot be split, so all of it is the `LastName`.
pub fn person(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    mapper.entity("Person", id, &[(Person::Person_name, "LastName")]).done()
}

pub fn person_in_organization(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let location = Person_in_organization::Location;
    mapper
        .entity(
            "PersonInOrganization",
            id,
            &[(Person_in_organization::Role, "PersonRole"), (location, ELSEWHERE)],
        )
        .with("AssociatedPerson", mapper.refer_to_owner(id))
        .with("AddressAssignment", address(mapper, id, location, "location"))
        .done()
}

fn address(mapper: &Mapper, id: ObjectId, role: RoleId, purpose: &str) -> Option<Entity> {
    let address = mapper.refer(mapper.view.target(id, role)?);
    Entity::new("AddressAssignment").with("AssignedAddress", address).with("Role", [purpose]).done()
}

pub fn approval(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let status = mapper.view.owner(id)?;
    // AP242 has the status as a mere text, which cannot carry an export-control mark. So omit the approval.
    if classes::is_marked(mapper, status) {
        return None;
    }
    let approvers = mapper.targets(id, Approval::Is_approved_by).filter_map(|dated| {
        let approver =
            Entity::new("ApprovingPersonOrganization").with("Approver", mapper.refer_to_owner(dated));
        approver.with("DateApproved", date_of(mapper, dated)).done()
    });
    let renamed = [
        (Approval::Is_applied_to, ELSEWHERE),
        (Approval::Is_approved_by, ELSEWHERE),
        (Approval::Scope, "ApprovalScope"),
        (Approval::Actual_date, "ValidDate"),
    ];
    mapper
        .entity("Approval", id, &renamed)
        .with("Status", mapper.view.text(status, Approval_status::Status_name))
        .with("ApprovedBy", approvers)
        .done()
}

pub fn dated_person(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    Entity::new("DateAndPersonOrganization")
        .with("Date", [date_of(mapper, id).as_deref().unwrap_or(NO_DATE)])
        .with("PersonOrOrganization", mapper.refer_to_owner(id))
        .done()
}

fn date_of(mapper: &Mapper, dated: ObjectId) -> Option<String> {
    dates::date(mapper, mapper.view.target(dated, Date_and_person_organization::Actual_date)?)
}

/// Maps the assignment of a person or an organization, unless it gives the id owner, which is written in the `Id`.
pub fn assignment(mapper: &Mapper, id: ObjectId, host: ObjectId) -> Option<Entity> {
    let view = mapper.view;
    let is_in_id = view.text(id, Person_organization_assignment::Role) == Some(ID_OWNER)
        && has_id_owner(view.type_of(host)?)
        && view.id_owner(host) == view.owner(id);
    let assignment = in_role(mapper, "OrganizationOrPersonInOrganizationAssignment", id);
    assignment.with("AssignedPersonOrOrganization", mapper.refer_to_owner(id)).done().filter(|_| !is_in_id)
}

pub fn dated_assignment(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let dated = dated_person(mapper, mapper.view.owner(id)?);
    in_role(mapper, "DateAndPersonAssignment", id).with("AssignedDateAndPerson", dated).done()
}

/// Starts an entity with an assignment's role and description. It has no uid, since each subject gets its own copy.
pub fn in_role(mapper: &Mapper, kind: &'static str, id: ObjectId) -> Entity {
    let text = |name| mapper.view.text(id, mapper.view.type_of(id)?.role(name)?);
    mapper.carry(id);
    Entity::new(kind).with("Role", text("Role")).with("Description", text("Description"))
}
