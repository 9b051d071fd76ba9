//! The import rules for organizations, people, addresses and approvals.

use super::dates;
use crate::formats::ap242::entity::Entity;
use crate::formats::ap242::mapper::Mapper;
use crate::model::TypeId;
use crate::model::graph::ObjectId;
use crate::model::names::*;

pub fn map_organizations(mapper: &mut Mapper) {
    mapper.map_each("Organization", organization);
}

pub fn map(mapper: &mut Mapper) {
    mapper.map_each("Person", person);
    mapper.map_each("PersonInOrganization", person_in_organization);
    mapper.map_as_roots("Address", Address, &[]);
    mapper.map_each("AddressAssignment", address_assignment);
    mapper.map_each("Approval", approval);
    mapper.map_as_children("ApprovalRelationship", Approval_relationship, &[]);
}

fn organization<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let types = Some(entity.texts("OrganizationTypes").join(", ")).filter(|types| !types.is_empty());
    let id = mapper.add_root(entity, Organization, &[("Name", Organization::Organization_name)])?;
    Some(mapper.draft.edit(id).set(Organization::Organization_type, types).id())
}

/// Maps a person. The model has a single name, so titles and names are joined in spoken order.
fn person<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let mut parts = entity.texts("PrefixTitles");
    parts.extend(entity.text("FirstName"));
    parts.extend(entity.texts("MiddleNames"));
    parts.extend(entity.text("LastName"));
    parts.extend(entity.texts("SuffixTitles"));
    parts.retain(|part| !part.is_empty());
    Some(entity.bind(mapper.draft.root(Person).set(Person::Person_name, parts.join(" ")).id()))
}

/// Maps a membership. If it has no id, it takes the person's, for which the model has no other place.
fn person_in_organization<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let person = mapper.target(entity, "AssociatedPerson", Person)?;
    let id = mapper.add_child(
        entity,
        person,
        Person_in_organization,
        &[("PersonRole", Person_in_organization::Role)],
    )?;
    if !entity.has("Id") {
        mapper.draft.edit(id).set(Person_in_organization::Id, entity.member("AssociatedPerson")?.text("Id"));
    }
    Some(id)
}

fn address_assignment<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let (parent, address) =
        (mapper.parent_object(entity)?, mapper.target(entity, "AssignedAddress", Address)?);
    let purpose = entity.text("Role").unwrap_or_default().to_lowercase();
    let role = match mapper.draft.type_of(parent) {
        Person => Person::Preferred_business_address,
        Person_in_organization => Person_in_organization::Location,
        Organization if purpose.contains("delivery") => Organization::Delivery_address,
        Organization if purpose.contains("visitor") => Organization::Visitor_address,
        Organization => Organization::Postal_address,
        _ => return None,
    };
    mapper.draft.value(parent, role).is_none().then(|| mapper.draft.edit(parent).set(role, address).id())
}

fn approval<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let status =
        mapper.draft.shared(None, Approval_status, &[(Approval_status::Status_name, &entity.text("Status"))]);
    let renamed = [
        ("ApprovedBy", Approval::Is_approved_by),
        ("ApprovalScope", Approval::Scope),
        ("ValidDate", Approval::Actual_date),
    ];
    mapper.add_child(entity, status, Approval, &renamed)
}

/// Maps a `DateAndPersonOrganization` or an `ApprovingPersonOrganization`.
pub fn dated_person<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let attribute = ["PersonOrOrganization", "Approver"].into_iter().find(|name| entity.has(name))?;
    let party = party(mapper, entity, attribute)?;
    let date =
        entity.get("Date").or_else(|| entity.get("DateApproved")).and_then(|date| dates::date(mapper, date));
    let date = (Date_and_person_organization::Actual_date, &date as _);
    Some(entity.bind(mapper.draft.shared(Some(party), Date_and_person_organization, &[date])))
}

/// The `Organization` or `Person_in_organization` that an attribute names.
pub fn party<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>, attribute: &str) -> Option<ObjectId> {
    let is_party = |ty: TypeId| matches!(ty, Organization | Person_in_organization | Person);
    let party = mapper.resolve_reference(entity, entity.member(attribute)?, is_party)?;
    Some(if mapper.draft.type_of(party) == Person {
        mapper.draft.placeholder_membership(party)
    } else {
        party
    })
}
