//! The 34 queries of the PDTnet conformance point, in the order of PLM Services 3.11.

use super::{Parameter, ParameterKind, QueryDefinition, details, find_all};
use crate::model::names::*;
use crate::query::path::{back, children_of_type, to};
use crate::query::{Move, Path, Predicate};

/// A step that selects the usages that the move reaches, except those of specified instances. Such a usage only names a
/// deeper part, and adds none to the structure.
fn usages(movement: Move) -> Path {
    let is_specified =
        Predicate::related(to([Next_higher_assembly::Related]), Predicate::is(Specified_instance));
    Path::select(movement)
        .filter(Predicate::is(Assembly_component_relationship))
        .filter(is_specified.negated())
}

fn property_values() -> Path {
    Path::select_matching(details::property_associations()).then(details::property_value())
}

pub fn queries() -> Vec<QueryDefinition> {
    let (query, select, find, via) = (QueryDefinition::new, Path::select, Path::select_matching, Path::via);
    let (text, id, name) = (Parameter::text, Parameter::id, Parameter::name);
    let initial_context = || [to([Design_discipline_item_definition::Initial_context])];
    vec![
        query("Alias_identification_query", "The aliases of an object, each with the organization that uses it.")
            .path(find(children_of_type(Alias_identification)).then([select(to([Alias_identification::Alias_scope]))])),
        query("Alternative_solution_query", "The solutions for a component, a function or another solution.")
            .path(find(back([Alternative_solution::Base_element])).then(details::complex_product())),
        query("Application_context_query", "Application contexts.")
            .with_parameters([text(&[Application_context::Application_domain]), text(&[Application_context::Life_cycle_stage])])
            .path(find_all(Application_context)),
        query("Approval_query", "The approvals of an object, with their status, approvers, dates and scope.")
            .with_parameters([text(&[Approval::Level])])
            .path(find(back([Approval::Is_applied_to])).then(details::approval())),
        query("Approval_relationship_query", "The relationships of an approval, and the related approvals.")
            .with_parameters([text(&[Approval_relationship::Relation_type])])
            .path(
                find(to([Approval::Approval_relationship]))
                    .then([select(to([Approval_relationship::Related])).then(details::approval())]),
            ),
        query(
            "Assembly_structure_query",
            "The usages in an assembly, each with its instance, quantity and placement, and the child's definition.",
        )
        .path(usages(to([Assembly_definition::Item_definition_instance_relationship])).then([
            select(to([Next_higher_assembly::Related])).then([select(Move::Owner)]),
            select(to([Next_higher_assembly::Placement])),
        ])),
        query("Associated_date_time_query", "The dates assigned to an object, with or without a person.")
            .with_parameters([text(&[Date_time_assignment::Role, Date_and_person_assignment::Role])])
            .path(find(details::dates()).then([select(Move::Owner)])),
        query(
            "Associated_document_query",
            "The documents, versions, representations and files assigned to an object.",
        )
        .with_parameters([text(&[Document_assignment::Role])])
        .path(find(children_of_type(Document_assignment)).then([select(to([Document_assignment::Assigned_document]))])),
        query(
            "Associated_file_query",
            "The files of a representation, with their type, size, format, content, origin and location.",
        )
        .path(
            find(to([Digital_document::File, Physical_document::Component]))
                .then([details::document_properties(), select(to([Digital_file::External_model]))]),
        ),
        query(
            "Associated_organization_query",
            "The organizations and people assigned to an object, with their addresses.",
        )
        .with_parameters([text(&[Person_organization_assignment::Role])])
        .path(find(back([Person_organization_assignment::Is_applied_to])).then(details::assignee())),
        query(
            "Associated_property_query",
            "The property values of an object, of its shape and of the shape's elements, each with its unit and \
             definition. Colours and bounding boxes are such values. Without `Value_name`, also its materials.",
        )
        .with_parameters([text(&[Property_value::Value_name]).on_related([Move::Owner, Move::Owner])])
        .path(property_values())
        .path(
            via(back([Item_shape::Described_object]))
                .then([property_values(), via(to([Item_shape::Shape_element])).then([property_values()])]),
        )
        .path(find(back([Material::Described_element])).then([select(to([Material::Material_property_association]))])),
        query("Class_structure_query", "The components and functions of a product class.")
            .with_parameters([text(&[Class_structure_relationship::Relation_type])])
            .path(
                find(to([Product_class::Class_structure_relationship]))
                    .then([select(to([Class_structure_relationship::Related])).then(details::complex_product())]),
            ),
        query("Complex_product_query", "Components, functions and solutions.")
            .with_parameters([id(Complex_product::Id), text(&[Complex_product::Version_id])])
            .path(find_all(Complex_product).then(details::complex_product())),
        query(
            "Configuration_query",
            "The configurations of an object, with the class and the specification or condition of each. \
             Without parameters, also the dated, serial and lot configurations of an instance.",
        )
        .with_parameters([text(&[Configuration::Configuration_type]), text(&[Configuration::Inheritance_type])])
        .path(find(children_of_type(Configuration)).then([select(to([Configuration::Is_solution_for]))]))
        .path(
            find(children_of_type(Manufacturing_configuration))
                .then([select(to([Manufacturing_configuration::Concerned_organization]))]),
        ),
        query("Design_discipline_item_definition_query", "The definitions of a version, with their contexts.")
            .with_parameters([
                id(Design_discipline_item_definition::Id),
                text(&[Application_context::Application_domain]).on_related(initial_context()),
                text(&[Application_context::Life_cycle_stage]).on_related(initial_context()),
            ])
            .path(
                find(to([Item_version::Design_discipline_item_definition]))
                    .then([select(to([Design_discipline_item_definition::Additional_context]))]),
            ),
        query("Document_classification_query", "The classifications of a document.")
            .with_parameters([text(&[Specific_document_classification::Classification_name])])
            .path(find(back([Specific_document_classification::Associated_document]))),
        query(
            "Document_property_query",
            "The size, format, content, origin and location of a representation or a file.",
        )
        .path(details::document_properties()),
        query("Document_query", "Documents.")
            .with_parameters([
                Parameter::new("Document_id", ParameterKind::Id(Document::Document_id, "Document_id_scope")),
                name(Document::Name),
            ])
            .path(find_all(Document)),
        query("Document_representation_query", "The representations of a document version.")
            .with_parameters([id(Document_representation::Id)])
            .path(find(to([Document_version::Document_representation]))),
        query("Document_structure_query", "The representations that a representation relates to, such as its parts.")
            .with_parameters([text(&[Document_structure::Relation_type])])
            .path(
                find(to([Document_representation::Document_structure]))
                    .then([select(to([Document_structure::Related]))]),
            ),
        query("Document_version_query", "The versions of a document.")
            .with_parameters([id(Document_version::Id)])
            .path(find(to([Document::Document_version]))),
        query("Effectivity_assignment_query", "The effectivities assigned to an object, with their dates and events.")
            .with_parameters([text(&[Effectivity_assignment::Role])])
            .path(
                find(back([Effectivity_assignment::Effective_element]))
                    .then([select(Move::Owner).then(details::effectivity())]),
            ),
        query("Effectivity_query", "Effectivities, with their dates, events, organizations and relationships.")
            .with_parameters([
                id(Effectivity::Id),
                text(&[Effectivity::Version_id]).unpublished(),
                text(&[Effectivity::Effectivity_context]).published_as("Effectifity_context"),
            ])
            .path(find_all(Effectivity).then(details::effectivity()).then([select(to([Effectivity_with_conditions::Effectivity_relationship]))])),
        query("Item_classification_query", "The classifications of an item.")
            .with_parameters([text(&[Specific_item_classification::Classification_name])])
            .path(find(back([Specific_item_classification::Associated_item]))),
        query("Item_query", "Items.").with_parameters([id(Item::Id), name(Item::Name)]).path(find_all(Item)),
        query(
            "Item_relationship_query",
            "The relationships that a version holds, with their changes and the related versions.",
        )
        .with_parameters([text(&[Item_version_relationship::Relation_type])])
        .path(
            find(to([Item_version::Item_version_relationship]))
                .then([select(to([Item_version_relationship::Related, Item_version_relationship::Change]))]),
        ),
        query(
            "Item_use_query",
            "The usages of a definition, each with its instance, quantity and placement, and the parent's definition.",
        )
        .path(via(children_of_type(Item_instance)).then([usages(back([Next_higher_assembly::Related])).then([
            select(Move::Owner),
            select(to([Next_higher_assembly::Related, Next_higher_assembly::Placement])),
        ])])),
        query("Item_version_query", "The versions of an item.")
            .with_parameters([id(Item_version::Id)])
            .path(find(to([Item::Item_version]))),
        query("Object_by_uid_query", "The object with this uid.")
            .with_parameters([Parameter::new("uid", ParameterKind::Uid)])
            .path(find(Move::Stay)),
        query("Objects_by_uids_query", "The objects with these uids.")
            .with_parameters([Parameter::new("uid", ParameterKind::Uids).spelt_in_standard("uids")])
            .path(find(Move::Stay)),
        query("Organization_query", "Organizations, with their addresses.")
            .with_parameters([
                id(Organization::Id),
                text(&[Organization::Organization_name]),
                text(&[Organization::Organization_type]),
            ])
            .path(find_all(Organization).then(details::addresses())),
        query("Product_class_query", "Product classes.")
            .with_parameters([id(Product_class::Id), name(Product_class::Name)])
            .path(find_all(Product_class)),
        query(
            "Product_structure_query",
            "The components, functions and instances below a component, a function or a solution, with their \
             placements.",
        )
        .with_parameters([text(&[Product_structure_relationship::Relation_type])])
        .path(find(to([Complex_product::Product_structure_relationship])).then([
            select(to([Product_structure_relationship::Related]))
                .then(details::complex_product())
                .then([select(to([Single_instance::Instance_placement]))]),
        ])),
        query("Simple_property_query", "The simple property values of an object.")
            .spelt_in_standard("Simple_property_value_query")
            .with_parameters([text(&[Simple_property_value::Value_name])])
            .path(find(children_of_type(Simple_property_value))),
    ]
}
