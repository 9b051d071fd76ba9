//! The rules that map objects to AP242 entities, with one module for each subject.
//!
//! The tables here choose the rule for each type. A function that is named after a thing, such as `part`, makes
//! the entity for one object and returns `None` if it writes none. `docs/reference/ap242-xml.md` has the rules as
//! a table.

mod breakdowns;
mod changes;
pub mod classes;
mod configuration;
mod dates;
mod documents;
mod effectivities;
pub mod identifiers;
mod parts;
mod people;
mod properties;
mod shapes;

use super::entity::{AttributeValue, Entity};
use super::mapper::{Mapper, WRITTEN_ELSEWHERE};
use super::schema::Attribute;
use crate::model::draft::is_placeholder;
use crate::model::graph::{ObjectId, Objects};
use crate::model::names::*;
use crate::model::{Kind, RoleId, TypeId};

/// How an object becomes an entity.
#[derive(Clone, Copy)]
enum Rule {
    /// An entity of this type, with each role copied to the attribute of the same name.
    Generic(&'static str),
    /// The entity that this function makes.
    Custom(fn(&Mapper, ObjectId) -> Option<Entity>),
}
use Rule::{Custom, Generic};

/// The rules for objects that become top-level entities. Here and in [`CHILDREN`], the first matching row is used.
const ROOTS: &[(TypeId, Rule)] = &[
    (Item, Custom(parts::part)),
    (Application_context, Generic("ViewContext")),
    (Geometric_model, Custom(shapes::model)),
    (External_geometric_model, Custom(shapes::model)),
    (Organization, Custom(people::organization)),
    (Person, Custom(people::person)),
    (Person_in_organization, Custom(people::person_in_organization)),
    (Address, Generic("Address")),
    (Approval, Custom(people::approval)),
    (Event_reference, Custom(dates::event)),
    (Contract, Custom(documents::contract)),
    (Document, Custom(documents::document)),
    (Document_file, Custom(documents::file)),
    (Property, Custom(properties::definition)),
    (General_classification, Custom(classes::class)),
    (Effectivity, Custom(effectivities::effectivity)),
    (Product_class, Custom(configuration::class)),
    (Specification_inclusion, Custom(configuration::inclusion)),
    (Alternative_solution, Custom(breakdowns::solution)),
    (Complex_product, Custom(breakdowns::element)),
    (Specification_category, Generic("SpecificationCategory")),
    (Work_request, Custom(changes::request)),
    (Work_order, Custom(changes::order)),
    (Activity, Custom(changes::activity)),
    (Activity_method, Custom(changes::method)),
    (Project, Custom(changes::project)),
];

/// The rules for objects that are nested in the entity of their owner.
const CHILDREN: &[(TypeId, Rule)] = &[
    (Item_version, Generic("PartVersion")),
    (Design_discipline_item_definition, Custom(parts::view)),
    (Item_instance, Custom(parts::occurrence)),
    (Item_definition_instance_relationship, Custom(parts::usage)),
    (Item_version_relationship, Generic("PartVersionRelationship")),
    (Item_definition_relationship, Custom(parts::view_relationship)),
    (Replaced_usage_relationship, Custom(parts::replaced_usage)),
    (Item_instance_relationship, Generic("OccurrenceRelationship")),
    (Shape_element, Custom(shapes::element)),
    (Shape_element_relationship, Generic("ShapeElementRelationship")),
    (Approval_relationship, Generic("ApprovalRelationship")),
    (Document_version, Generic("DocumentVersion")),
    (Document_representation, Custom(documents::definition)),
    (Document_version_relationship, Generic("DocumentVersionRelationship")),
    (Document_structure, Generic("DocumentDefinitionRelationship")),
    (Document_assignment, Custom(documents::assignment)),
    (Contract_relationship, Generic("ContractRelationship")),
    (Simple_string_value, Custom(properties::simple_property)),
    (Property_relationship, Generic("PropertyDefinitionRelationship")),
    (General_classification_hierarchy, Custom(classes::subset)),
    (Effectivity_relationship, Generic("EffectivityRelationship")),
    (Configuration, Custom(effectivities::variant_configuration)),
    (Product_identification, Generic("ProductConfiguration")),
    (Specification_category_hierarchy, Generic("SpecificationCategoryHierarchy")),
    (Class_category_association, Custom(configuration::category_assignment)),
    (Class_specification_association, Custom(configuration::specification_assignment)),
    (Class_condition_association, Custom(configuration::condition_assignment)),
    (Class_inclusion_association, Custom(configuration::inclusion_assignment)),
    (Class_structure_relationship, Custom(breakdowns::assignment)),
    (Product_structure_relationship, Custom(breakdowns::relationship)),
    (Complex_product_relationship, Generic("AlternativeSolutionRelationship")),
    (Activity_relationship, Generic("ActivityRelationship")),
    (Activity_element_relationship, Generic("AssignmentObjectRelationship")),
    (Work_request_relationship, Custom(changes::request_relationship)),
    (Work_order_relationship, Generic("WorkOrderRelationship")),
    (Observation_consequence, Generic("ObservationConsequence")),
    (Project_relationship, Generic("ProjectRelationship")),
];

/// The types that are written only as part of something else, and so are never reported as lost.
const IMPLIED: &[TypeId] = &[
    Approval_status,
    Cartesian_coordinate_space,
    Classification_system,
    Date_and_person_organization,
    Date_time,
    Document_location_property,
    Document_type_property,
    External_file_id_and_location,
    Item_shape,
    Language,
    Shape_description_association,
    Specific_document_classification,
    Specific_item_classification,
    Unit,
];

pub fn exchange_context() -> Option<Entity> {
    Entity::new("ExchangeContext").with("DefaultUnit", properties::unit("millimetre")).complete()
}

/// The top-level entities for an object.
pub fn roots(mapper: &Mapper, id: ObjectId) -> impl Iterator<Item = Entity> {
    let roots =
        mapper.is_included(id).then(|| [apply_rule(mapper, ROOTS, id), breakdowns::breakdown(mapper, id)]);
    roots.into_iter().flatten().flatten()
}

fn apply_rule(mapper: &Mapper, table: &[(TypeId, Rule)], id: ObjectId) -> Option<Entity> {
    let ty = mapper.view.type_of(id)?;
    match table.iter().find(|row| ty.is_a(row.0))?.1 {
        Generic(kind) => mapper.entity(kind, id, &[]).complete(),
        Custom(map) => map(mapper, id),
    }
}

/// Makes the entity that is nested in another object's entity because `holder` is linked to that object in `role`.
///
/// In the model, an assignment refers to its subjects. In AP242, each subject contains its assignments.
pub fn nested_entity(
    mapper: &Mapper,
    role: RoleId,
    holder: ObjectId,
    parent: ObjectId,
    kind: &str,
) -> Option<Entity> {
    let pointer = |kind, attribute| Entity::new(kind).with(attribute, mapper.reference_to(holder)).complete();
    let of_owner = |kind, attribute, renamed: &[_]| {
        let renamed = [&[(role, WRITTEN_ELSEWHERE)], renamed].concat();
        mapper.entity(kind, holder, &renamed).with(attribute, mapper.reference_to_owner(holder)).complete()
    };
    match role {
        _ if role.kind() == Kind::Child => apply_rule(mapper, CHILDREN, holder),
        Specified_instance::Related_instance => parts::specified_occurrence(mapper, holder),
        Person_organization_assignment::Is_applied_to => people::assignment(mapper, holder, parent),
        Date_and_person_assignment::Is_applied_to => people::dated_assignment(mapper, holder),
        Date_time_assignment::Is_applied_to => dates::assignment(mapper, holder),
        Approval::Is_applied_to => pointer("ApprovalAssignment", "AssignedApproval"),
        Event_reference::Event_context => pointer("EventAssignment", "AssignedEvent"),
        Project::Is_applied_to | Project::Work_program => pointer("ProjectAssignment", "AssignedProject"),
        Contract_assignment::Is_applied_to => of_owner("ContractAssignment", "AssignedContract", &[]),
        Item_property_association::Described_element | Process_property_association::Described_element => {
            properties::assignment(mapper, holder, role)
        }
        Material::Described_element => properties::material(mapper, holder),
        Classification_association::Classified_element => classes::association(mapper, holder, kind),
        Effectivity_assignment::Effective_element | Effectivity_assignment_to_view::Effective_view => {
            effectivities::assignment(mapper, holder, role)
        }
        Effectivity_with_conditions::Effective_work => effectivities::work_assignment(mapper, holder),
        Manufacturing_configuration::Is_solution_for => effectivities::configured_assembly(mapper, holder),
        Product_design::Product => of_owner("ProductDesignAssociation", "AssociatedDesign", &[]),
        Specification::Category => {
            mapper.entity("Specification", holder, &[(role, WRITTEN_ELSEWHERE)]).complete()
        }
        Work_request::Scope => changes::can_hold_request_assignment(mapper, parent)
            .then(|| changes::request_assignment(mapper, holder))?,
        Activity_element::Element => changes::element(mapper, holder),
        Activity_method_assignment::Associated_request => of_owner(
            "ActivityMethodAssignment",
            "AssignedActivityMethod",
            &[(Activity_method_assignment::Relation_type, "Role")],
        ),
        _ => None,
    }
}

/// Makes the attribute value for a reference to `id`: inline where AP242 expects that, or else by uid.
pub fn reference_value(mapper: &Mapper, id: ObjectId, attribute: &Attribute) -> Option<AttributeValue> {
    let is_select = attribute.member.is_some();
    let bare = |kind| mapper.entity_with_values_only(kind, id, &[]).complete();
    let entity = match mapper.view.type_of(id)? {
        Date_time => return dates::date(mapper, id).map(AttributeValue::from),
        Duration if is_select => {
            return Some(AttributeValue::choice("Duration", dates::duration(mapper, id)?));
        }
        Duration => return dates::duration(mapper, id).map(AttributeValue::from),
        Event_reference if is_select => {
            return Some(AttributeValue::choice("Event", mapper.reference_to(id)?));
        }
        Date_and_person_organization => people::dated_person(mapper, id),
        Unit => properties::unit(mapper.view.text(id, Unit::Unit_name)?),
        Classification_system => bare("ExternalClassSystem").map(Entity::shared),
        Document_format_property => bare("FormatProperty").map(Entity::shared),
        Document_creation_property => bare("CreationProperty").map(Entity::shared),
        Document_content_property => documents::content(mapper, id),
        Document_size_property => bare("SizeProperty"),
        Rectangular_size => bare("RectangularSize"),
        Named_size => bare("NamedSize"),
        ty if ty.is_a(Property_value) => properties::value(mapper, id)?.complete(),
        _ => return mapper.reference_to(id),
    };
    entity.map(AttributeValue::from)
}

/// Whether nothing is lost if an object has no entity: it only serves other objects, or it is blank or a placeholder.
pub fn is_implied(mapper: &Mapper, id: ObjectId) -> bool {
    let view = mapper.view;
    let is_blank = || view.owner(id).is_some() && view.fields(id).iter().all(|field| field.is_assumed());
    view.type_of(id).is_none_or(|ty| ty.is_anonymous() || IMPLIED.iter().any(|&implied| ty.is_a(implied)))
        || is_placeholder(view, id)
        || is_blank()
}
