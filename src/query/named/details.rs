//! Shared paths to the details that come with the objects of a named query, because a client needs them (rule 5).
//!
//! Owners, required references and values are not listed: every reply has those.

use crate::model::names::*;
use crate::query::path::{back, children_of_type, to};
use crate::query::{Move, Path};

pub fn addresses() -> [Path; 1] {
    [Path::select(to([
        Organization::Visitor_address,
        Organization::Delivery_address,
        Organization::Postal_address,
    ]))]
}

/// From a `Person_organization_assignment` to its organization or person, with their addresses.
pub fn assignee() -> [Path; 1] {
    let person = Path::select(Move::Owner).then([Path::select(to([Person::Preferred_business_address]))]);
    let in_organization = Path::select(to([Person_in_organization::Associated_organization]));
    [Path::select(Move::Owner).then(addresses()).then([
        person,
        in_organization.then(addresses()),
        Path::select(to([Person_in_organization::Location])),
    ])]
}

/// From an approval to who gave it, when, and for whom.
pub fn approval() -> [Path; 1] {
    [Path::select(to([
        Approval::Is_approved_by,
        Approval::Planned_date,
        Approval::Actual_date,
        Approval::Scope,
    ]))]
}

pub fn complex_product() -> [Path; 1] {
    [Path::select(to([
        Product_component::Is_influenced_by,
        Product_component::Is_relevant_for,
        Product_component::Component_placement,
        Product_function::Is_relevant_for,
        Final_solution::Final_specification,
    ]))]
}

/// From a representation or a file to its size, format, content, origin and location.
pub fn document_properties() -> Path {
    let properties = to([
        Document_representation::Creation,
        Document_representation::Common_location,
        Document_representation::Representation_format,
        Document_representation::Size,
        Document_representation::Content,
        Document_file::Document_file_type,
        Document_file::External_id_and_location,
        Document_file::Size,
        Document_file::File_format,
        Document_file::Content,
        Document_file::Creation,
    ]);
    let parts = to([
        Document_content_property::Real_world_scale,
        Document_content_property::Languages,
        Document_format_property::Size_format,
        Document_type_property::Used_classification_system,
    ]);
    let paper = to([Rectangular_size::Density, Named_size::Referenced_standard]);
    Path::select(properties).then([Path::select(parts).then([Path::select(paper)])])
}

/// From an effectivity to its organization, its condition, its start and end, and what those events refer to.
pub fn effectivity() -> [Path; 2] {
    [
        Path::select(to([Effectivity::Concerned_organization, Effectivity_with_conditions::Condition])),
        Path::select(effectivity_bounds()).then([Path::select(to([Event_reference::Event_context]))]),
    ]
}

pub fn effectivity_bounds() -> Move {
    to([Effectivity::Start_definition, Effectivity::End_definition])
}

/// From an object to the assignments that date it.
pub fn dates() -> Move {
    back([Date_time_assignment::Is_applied_to, Date_and_person_assignment::Is_applied_to])
}

/// From an object to the associations that give it a property value.
pub fn property_associations() -> Move {
    back([Item_property_association::Described_element, Process_property_association::Described_element])
}

/// From a `Property_value_association` to its context, its value, and the property that this is a value of.
pub fn property_value() -> [Path; 2] {
    let definition = Path::select(to([Property_value_representation::Definition]));
    [
        Path::select(to([Property_value_association::Validity_context])),
        Path::select(Move::Owner).then([
            Path::select(Move::Owner),
            definition.then([Path::select(to([Property::Property_source]))]),
        ]),
    ]
}

/// From a request, an order or the like to its dates, people, approvals, documents and properties.
pub fn administrative_data() -> [Path; 6] {
    [
        Path::select(dates()),
        Path::select(back([Person_organization_assignment::Is_applied_to])),
        Path::select(back([Approval::Is_applied_to])).then(approval()),
        Path::select(children_of_type(Document_assignment)),
        Path::select(children_of_type(Simple_property_value)),
        Path::select(property_associations()),
    ]
}
