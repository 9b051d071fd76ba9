//! Organizations and people, and the assignments of those, of dates and of further ids (usage guide 12 and 13).

use super::dates::DateEntity;
use super::support::*;
use crate::formats::part21::mapping::ADDRESS_FIELDS;
use crate::model::draft::is_placeholder;

/// The types to which the PDM Schema lets a person or an organization be assigned.
const ASSIGNABLE_TYPES: &[TypeId] = &[
    Activity,
    Activity_element,
    Alias_identification,
    Approval,
    Design_discipline_item_definition,
    Document,
    Document_file,
    Document_representation,
    Document_version,
    General_classification,
    Item,
    Item_version,
    Product_identification,
    Work_request,
];

const ID_ASSIGNMENT: AssignmentType = AssignmentType(
    "APPLIED_IDENTIFICATION_ASSIGNMENT",
    &[
        Approval_status,
        Design_discipline_item_definition,
        Document,
        Document_file,
        Document_representation,
        Document_version,
        Item,
        Item_version,
        Organization,
    ],
);

const ORGANIZATION_ADDRESSES: [(RoleId, &str); 3] = [
    (Organization::Postal_address, "postal address"),
    (Organization::Visitor_address, "visitor address"),
    (Organization::Delivery_address, "delivery address"),
];

/// The fields that STEP expresses as the assignment of a person or an organization, each with the name of its role.
const PARTY_FIELDS: [(RoleId, &str); 9] = [
    (Activity::Concerned_organization, "concerned organization"),
    (Activity::Requestor, "requestor"),
    (Activity::Supplying_organization, "supplying organization"),
    (Alias_identification::Alias_scope, "alias scope"),
    (Approval::Scope, "scope"),
    (Effectivity::Concerned_organization, "concerned organization"),
    (Manufacturing_configuration::Concerned_organization, "concerned organization"),
    (Work_request::Notified_person, "notified person or organization"),
    (Work_request::Requestor, "requestor"),
];

const DATE_FIELDS: [(RoleId, &str); 8] = [
    (Activity::Actual_start_date, "actual start"),
    (Activity::Actual_end_date, "actual end"),
    (Activity::Planned_start_date, "planned start"),
    (Activity::Planned_end_date, "planned end"),
    (Project::Actual_start_date, "actual start"),
    (Project::Actual_end_date, "actual end"),
    (Project::Planned_start_date, "planned start"),
    (Project::Planned_end_date, "planned end"),
];

const VERSION_FIELDS: [RoleId; 6] = [
    Alias_identification::Alias_version_id,
    Document_file::Version_id,
    Effectivity::Version_id,
    Product_class::Version_id,
    Product_identification::Version_id,
    Work_order::Version_id,
];

pub fn write(w: &Writer) {
    for ty in [Organization, Person_in_organization] {
        w.write_each(ty, |w, id| (!is_placeholder(w.view, id)).then(|| party(w, id))?);
    }
}

/// Returns the entity of a party (an organization, or a person in one), and writes it at the first call. So a
/// placeholder is written only if something refers to it.
pub fn party(w: &Writer, id: ObjectId) -> Option<EntityRef> {
    w.entity_of(id).or_else(|| {
        let entity =
            if w.view.is_a(id, Organization) { organization(w, id) } else { person_in_organization(w, id)? };
        w.bind(id, entity);
        Some(entity)
    })
}

fn organization(w: &Writer, id: ObjectId) -> EntityRef {
    let (name, kind) =
        (w.text(id, Organization::Organization_name), w.optional_text(id, Organization::Organization_type));
    let organization = w.add("ORGANIZATION", &[&w.text(id, Organization::Id), &name, &kind]);
    for (role, description) in ORGANIZATION_ADDRESSES {
        address(w, w.view.target(id, role), "ORGANIZATIONAL_ADDRESS", &[&[organization], &description]);
    }
    organization
}

/// Writes a person in an organization. The model does not split a name, so all of it becomes the last name.
fn person_in_organization(w: &Writer, id: ObjectId) -> Option<EntityRef> {
    let organization = party(w, w.view.target(id, Person_in_organization::Associated_organization)?)?;
    let (owner, number) = (w.view.owner(id)?, w.text(id, Person_in_organization::Id));
    let person = w.entity_of(owner).unwrap_or_else(|| {
        let person =
            w.add("PERSON", &[&number, &w.text(owner, Person::Person_name), &UNSET, &UNSET, &UNSET, &UNSET]);
        address(
            w,
            w.view.target(owner, Person::Preferred_business_address),
            "PERSONAL_ADDRESS",
            &[&[person], &UNSET],
        );
        w.bind(owner, person);
        person
    });
    let member = w.add("PERSON_AND_ORGANIZATION", &[&person, &organization]);
    w.add_derived_attribute("NAME_ATTRIBUTE", w.optional_text(id, Person_in_organization::Role), member);
    Some(member)
}

fn address(w: &Writer, address: Option<ObjectId>, entity: &str, own: Parameters) {
    let Some(address) = address else { return };
    let lines: Vec<_> = ADDRESS_FIELDS.iter().map(|&(role, _)| w.optional_text(address, role)).collect();
    let parameters: Vec<_> = lines.iter().map(|line| line as _).chain(own.iter().copied()).collect();
    w.add(entity, &parameters);
    w.mark_written(address);
}

pub fn assign(w: &Writer) {
    let identify = |text: &str, role: &str, description: Option<&str>, id| {
        w.assign(&ID_ASSIGNMENT, &[&text, &w.add_shared("IDENTIFICATION_ROLE", &[&role, &description])], [id])
    };
    w.write_each(Alias_identification, |w, id| {
        let description = w.optional_text(id, Alias_identification::Description);
        identify(w.text(id, Alias_identification::Alias_id), "alias", description, w.view.owner(id)?)
    });
    let holders = |role: RoleId| w.view.of_type(role.declared_by()).filter(|&id| w.entity_of(id).is_some());
    for role in VERSION_FIELDS {
        for id in holders(role).filter(|&id| !w.text(id, role).is_empty()) {
            identify(w.text(id, role), "version", None, id);
        }
    }
    for (role, name) in PARTY_FIELDS {
        for id in holders(role) {
            for party in w.view.targets(id, role).filter(|&party| !is_unknown(w, party)) {
                assign_party(w, party, name, [id]);
            }
        }
    }
    for (role, name) in DATE_FIELDS {
        for id in holders(role) {
            DateEntity::from_field(w, id, role).and_then(|moment| moment.assign(w, name, [id]));
        }
    }
    for [role, items] in [
        [Person_organization_assignment::Role, Person_organization_assignment::Is_applied_to],
        [Date_and_person_assignment::Role, Date_and_person_assignment::Is_applied_to],
    ] {
        w.write_each(role.declared_by(), |w, id| {
            assign_party(w, w.view.owner(id)?, w.text(id, role), w.view.targets(id, items))
        });
    }
    w.write_each(Date_time_assignment, |w, id| {
        let items = w.view.targets(id, Date_time_assignment::Is_applied_to);
        DateEntity::of(w, w.view.owner(id)?)?.assign(w, w.text(id, Date_time_assignment::Role), items)
    });
}

/// Whether a party is a placeholder, and its date too if it has one.
fn is_unknown(w: &Writer, party: ObjectId) -> bool {
    is_placeholder(w.view, party)
        && w.view
            .targets(party, Date_and_person_organization::Actual_date)
            .all(|date| is_placeholder(w.view, date))
}

/// Assigns a party to `items` in a role. `id` is the party, or a `Date_and_person_organization` of it.
fn assign_party(
    w: &Writer,
    id: ObjectId,
    role: &str,
    items: impl IntoIterator<Item = ObjectId>,
) -> Option<EntityRef> {
    let who = if w.view.is_a(id, Date_and_person_organization) { w.view.owner(id)? } else { id };
    let (name, kind) = match w.view.is_a(who, Organization) {
        true => ("APPLIED_ORGANIZATION_ASSIGNMENT", "ORGANIZATION_ROLE"),
        false => ("APPLIED_PERSON_AND_ORGANIZATION_ASSIGNMENT", "PERSON_AND_ORGANIZATION_ROLE"),
    };
    let assignment = w.assign(
        &AssignmentType(name, ASSIGNABLE_TYPES),
        &[&party(w, who)?, &w.add_shared(kind, &[&role])],
        items,
    )?;
    if let Some(moment) = DateEntity::from_field(w, id, Date_and_person_organization::Actual_date) {
        moment.assign_to_entity(w, "actual", assignment);
    }
    Some(assignment)
}
