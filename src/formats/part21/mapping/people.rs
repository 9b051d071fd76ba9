//! Organizations, people and addresses (PLM Services 2.4.8.1 and 2.4.8.3 to 2.4.8.5, usage guide 13.1).

use super::dates;
use super::support::*;
use crate::model::names::*;

const ID_OWNER: &str = "id owner";

/// The fields of an `Address`, each with its attribute, in the order of STEP's `address`.
pub const ADDRESS_FIELDS: &[(RoleId, &str)] = &[
    (Address::Internal_location, "internal_location"),
    (Address::Street_number, "street_number"),
    (Address::Street, "street"),
    (Address::Postal_box, "postal_box"),
    (Address::Town, "town"),
    (Address::Region, "region"),
    (Address::Postal_code, "postal_code"),
    (Address::Country, "country"),
    (Address::Facsimile_number, "facsimile_number"),
    (Address::Telephone_number, "telephone_number"),
    (Address::Electronic_mail_address, "electronic_mail_address"),
    (Address::Telex_number, "telex_number"),
];

/// The roles of an assigned organization for which the model has a field.
const ORGANIZATION_ROLE_FIELDS: &[RoleField] = &[
    ("alias scope", Alias_identification::Alias_scope),
    ("concerned organization", Activity::Concerned_organization),
    ("concerned organization", Effectivity::Concerned_organization),
    ("concerned organization", Manufacturing_configuration::Concerned_organization),
    ("destination", Element_delivery::Destination),
    ("scope", Approval::Scope),
    ("supplier", Supplier_solution::Supplier),
    ("supplying organization", Activity::Supplying_organization),
    ("validity context", Property_value_association::Validity_context),
];

/// The roles whose field takes a person or organization together with a date. AP203's initiator is the requestor.
const DATED_ROLE_FIELDS: &[RoleField] = &[
    ("requestor", Work_request::Requestor),
    ("initiator", Work_request::Requestor),
    ("requestor", Activity::Requestor),
    ("notified person or organization", Work_request::Notified_person),
];

/// The roles of a date that says when somebody acted.
pub const SIGNATURE_DATE_ROLES: &[&str] = &["actual", "sign off", "sign off date"];

pub fn map(mapper: &mut Mapper) {
    mapper.map_each("organization", organization);
    mapper.map_each("person", person);
    mapper.map_each("person_and_organization", person_in_organization);
    mapper.map_each("address", address);
}

pub fn assign(mapper: &mut Mapper) {
    mapper.apply_each("organization_assignment", |mapper, entity| {
        assignment(mapper, entity, "assigned_organization")
    });
    mapper.apply_each("person_and_organization_assignment", |mapper, entity| {
        assignment(mapper, entity, "assigned_person_and_organization")
    });
}

fn organization<'f>(mapper: &mut Mapper<'f>, organization: Entity<'f>) -> Option<ObjectId> {
    mapper
        .add_root(organization, Organization)
        .copy_text(Organization::Id, "id")
        .copy_text(Organization::Organization_name, "name")
        .copy_text(Organization::Organization_type, "description")
        .done()
}

fn person<'f>(mapper: &mut Mapper<'f>, person: Entity<'f>) -> Option<ObjectId> {
    let words = |attribute| {
        let value = person.get(attribute);
        std::iter::once(value).chain(value.list()).filter_map(|word| non_blank(word.text()))
    };
    let parts = ["prefix_titles", "first_name", "middle_names", "last_name", "suffix_titles"];
    let name = parts.into_iter().flat_map(words).collect::<Vec<_>>().join(" ");
    mapper
        .add_root(person, Person)
        .set(Person::Person_name, name)
        .or_copy_text(Person::Person_name, "id")
        .done()
}

fn person_in_organization<'f>(mapper: &mut Mapper<'f>, member: Entity<'f>) -> Option<ObjectId> {
    let person = mapper.target(member, "the_person", Person)?;
    let id = mapper.assignments(member, "identification_assignment", &["id"]).first().copied();
    let id =
        id.map_or_else(|| member.get("the_person").get("id"), |assignment| assignment.get("assigned_id"));
    mapper
        .add_child(member, person, Person_in_organization)
        .copy_references(Person_in_organization::Associated_organization, "the_organization")
        .copy_text(Person_in_organization::Role, "name")
        .set(Person_in_organization::Id, non_blank(id.text()))
        .done()
}

fn address<'f>(mapper: &mut Mapper<'f>, entity: Entity<'f>) -> Option<ObjectId> {
    let address = ADDRESS_FIELDS
        .iter()
        .fold(mapper.add_root(entity, Address), |address, row| address.copy_text(row.0, row.1))
        .id();
    let (holders, role) = if entity.is_a("personal_address") && entity.is_a("organizational_address") {
        (members_at(mapper, entity), Person_in_organization::Location)
    } else if entity.is_a("personal_address") {
        (mapper.listed_objects(entity, "people"), Person::Preferred_business_address)
    } else {
        let role = match &*normalize_name(entity.text("description")) {
            "visitor address" => Organization::Visitor_address,
            "delivery address" => Organization::Delivery_address,
            _ => Organization::Postal_address,
        };
        (mapper.listed_objects(entity, "organizations"), role)
    };
    if !mapper.set_if_free(holders, role, address) {
        mapper.warn(entity, format_args!("is not given to a holder that has a {} already", role.name()));
    }
    Some(address)
}

/// Returns the `Person_in_organization`s for an address that names both a person and an organization.
fn members_at<'f>(mapper: &mut Mapper<'f>, address: Entity<'f>) -> Vec<ObjectId> {
    let (Some(person), Some(organization)) =
        (address.entities("people").next(), address.entities("organizations").next())
    else {
        return Vec::new();
    };
    let members = mapper.referrers(person, "person_and_organization", "the_person").into_iter();
    let members = members.filter(|member| member.entity("the_organization") == Some(organization));
    members.filter_map(|member| mapper.object(member)).collect()
}

/// Returns the party that an attribute refers to: an organization, or a person in an organization.
pub fn party<'f>(mapper: &mut Mapper<'f>, entity: Entity<'f>, attribute: &str) -> Option<ObjectId> {
    match mapper.target(entity, attribute, Person) {
        Some(person) => Some(mapper.draft.placeholder_membership(person)),
        None => mapper.target(entity, attribute, Organization).or(mapper.target(
            entity,
            attribute,
            Person_in_organization,
        )),
    }
}

/// Returns the `Date_and_person_organization` for a party and the date on which it acted, which may be unknown.
pub fn party_with_date(mapper: &mut Mapper, party: ObjectId, date: Option<ObjectId>) -> ObjectId {
    let date = date.or_else(|| mapper.draft.placeholder(Date_time));
    mapper.draft.shared(
        Some(party),
        Date_and_person_organization,
        &[(Date_and_person_organization::Actual_date, &date)],
    )
}

fn assignment<'f>(mapper: &mut Mapper<'f>, assignment: Entity<'f>, attribute: &str) -> Option<()> {
    let party = party(mapper, assignment, attribute)?;
    let mut role = mapper.use_role(assignment);
    if role.normalized_name == ID_OWNER {
        role.name = Some(ID_OWNER.into());
    }
    let date = dates::assigned_date(mapper, assignment, SIGNATURE_DATE_ROLES);
    let signature = date.map(|date| party_with_date(mapper, party, Some(date)));
    if let Some(signature) = signature {
        mapper.bind(assignment, signature);
    }

    let mut others = Vec::new();
    for item in assignment.entities("items") {
        let objects = mapper.objects_or_warn(assignment, item);
        let mut objects =
            mapper.set_role_fields(objects, ORGANIZATION_ROLE_FIELDS, &role.normalized_name, party);
        let has_dated_slot = |&id: &ObjectId| {
            DATED_ROLE_FIELDS
                .iter()
                .any(|slot| slot.0 == role.normalized_name && mapper.draft.type_of(id).has(slot.1))
        };
        if objects.iter().any(has_dated_slot) {
            let date = date.or_else(|| dates::assigned_date(mapper, item, &["request date"]));
            let requestor = party_with_date(mapper, party, date);
            objects = mapper.set_role_fields(objects, DATED_ROLE_FIELDS, &role.normalized_name, requestor);
        }
        others.extend(objects);
    }
    let targets = mapper.accepted_targets(assignment, others, Person_organization_assignment::Is_applied_to);
    if targets.is_empty() {
        return Some(());
    }
    // An id owner is stored without its date, so that readers need to look in one place only.
    match signature.filter(|_| role.normalized_name != ID_OWNER) {
        Some(signature) => mapper
            .add_child(assignment, signature, Date_and_person_assignment)
            .set(Date_and_person_assignment::Role, role.name)
            .set(Date_and_person_assignment::Description, role.description)
            .set_all(Date_and_person_assignment::Is_applied_to, targets),
        None => mapper
            .add_child(assignment, party, Person_organization_assignment)
            .set(Person_organization_assignment::Role, role.name)
            .set(Person_organization_assignment::Description, role.description)
            .set_all(Person_organization_assignment::Is_applied_to, targets),
    };
    Some(())
}
