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

use super::entity::{Datum, Entity};
use super::mapper::{ELSEWHERE, Mapper};
use super::schema::Attribute;
use crate::model::draft::is_placeholder;
use crate::model::graph::{ObjectId, Objects};
use crate::model::names::*;
use crate::model::{Kind, RoleId, TypeId};

/// How an object becomes an entity.
#[derive(Clone, Copy)]
enum Rule {
    /// An entity of this type, with each role copied to the attribute of the same name.
    Plain(&'static str),
    /// The entity that this function makes.
    By(fn(&Mapper, ObjectId) -> Option<Entity>),
}
use Rule::{By, Plain};

/// The rules for objects that become top-level entities. Here and in [`CHILDREN`], the first matching row is used.
const ROOTS: &[(TypeId, Rule)] = &[
    (Item, By(parts::part)),
    (Application_context, Plain("ViewContext")),
    (Geometric_model, By(shapes::model)),
    (External_geometric_model, By(shapes::model)),
    (Organization, By(people::organization)),
    (Person, By(people::person)),
    (Person_in_organization, By(people::person_in_organization)),
    (Address, Plain("Address")),
    (Approval, By(people::approval)),
    (Event_reference, By(dates::event)),
    (Contract, By(documents::contract)),
    (Document, By(documents::document)),
    (Document_file, By(documents::file)),
    (Property, By(properties::definition)),
    (General_classification, By(classes::class)),
    (Effectivity, By(effectivities::effectivity)),
    (Product_class, By(configuration::class)),
    (Specification_inclusion, By(configuration::inclusion)),
    (Alternative_solution, By(breakdowns::solution)),
    (Complex_product, By(breakdowns::element)),
    (Specification_category, Plain("SpecificationCategory")),
    (Work_request, By(changes::request)),
    (Work_order, By(changes::order)),
    (Activity, By(changes::activity)),
    (Activity_method, By(changes::method)),
    (Project, By(changes::project)),
];

/// The rules for objects that are nested in the entity of their owner.
const CHILDREN: &[(TypeId, Rule)] = &[
    (Item_version, Plain("PartVersion")),
    (Design_discipline_item_definition, By(parts::view)),
    (Item_instance, By(parts::occurrence)),
    (Item_definition_instance_relationship, By(parts::usage)),
    (Item_version_relationship, Plain("PartVersionRelationship")),
    (Item_definition_relationship, By(parts::view_relationship)),
    (Replaced_usage_relationship, By(parts::replaced_usage)),
    (Item_instance_relationship, Plain("OccurrenceRelationship")),
    (Shape_element, By(shapes::element)),
    (Shape_element_relationship, Plain("ShapeElementRelationship")),
    (Approval_relationship, Plain("ApprovalRelationship")),
    (Document_version, Plain("DocumentVersion")),
    (Document_representation, By(documents::definition)),
    (Document_version_relationship, Plain("DocumentVersionRelationship")),
    (Document_structure, Plain("DocumentDefinitionRelationship")),
    (Document_assignment, By(documents::assignment)),
    (Contract_relationship, Plain("ContractRelationship")),
    (Simple_string_value, By(properties::simple)),
    (Property_relationship, Plain("PropertyDefinitionRelationship")),
    (General_classification_hierarchy, By(classes::subset)),
    (Effectivity_relationship, Plain("EffectivityRelationship")),
    (Configuration, By(effectivities::variant)),
    (Product_identification, Plain("ProductConfiguration")),
    (Specification_category_hierarchy, Plain("SpecificationCategoryHierarchy")),
    (Class_category_association, By(configuration::category_assignment)),
    (Class_specification_association, By(configuration::specification_assignment)),
    (Class_condition_association, By(configuration::condition_assignment)),
    (Class_inclusion_association, By(configuration::inclusion_assignment)),
    (Class_structure_relationship, By(breakdowns::assignment)),
    (Product_structure_relationship, By(breakdowns::relationship)),
    (Complex_product_relationship, Plain("AlternativeSolutionRelationship")),
    (Activity_relationship, Plain("ActivityRelationship")),
    (Activity_element_relationship, Plain("AssignmentObjectRelationship")),
    (Work_request_relationship, By(changes::request_relationship)),
    (Work_order_relationship, Plain("WorkOrderRelationship")),
    (Observation_consequence, Plain("ObservationConsequence")),
    (Project_relationship, Plain("ProjectRelationship")),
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
    Entity::new("ExchangeContext").with("DefaultUnit", properties::unit("millimetre")).done()
}

/// The top-level entities for an object.
pub fn roots(mapper: &Mapper, id: ObjectId) -> impl Iterator<Item = Entity> {
    let roots = mapper.has(id).then(|| [apply(mapper, ROOTS, id), breakdowns::breakdown(mapper, id)]);
    roots.into_iter().flatten().flatten()
}

fn apply(mapper: &Mapper, table: &[(TypeId, Rule)], id: ObjectId) -> Option<Entity> {
    let ty = mapper.view.type_of(id)?;
    match table.iter().find(|row| ty.is_a(row.0))?.1 {
        Plain(kind) => mapper.entity(kind, id, &[]).done(),
        By(map) => map(mapper, id),
    }
}

/// Makes the entity that is nested in another object's entity because `holder` is linked to that object in `role`.
///
/// In the model, an assignment refers to its subjects. In AP242, each subject contains its assignments.
pub fn guest(mapper: &Mapper, role: RoleId, holder: ObjectId, host: ObjectId, kind: &str) -> Option<Entity> {
    let pointer = |kind, attribute| Entity::new(kind).with(attribute, mapper.refer(holder)).done();
    let of_owner = |kind, attribute, renamed: &[_]| {
        let renamed = [&[(role, ELSEWHERE)], renamed].concat();
        mapper.entity(kind, holder, &renamed).with(attribute, mapper.refer_to_owner(holder)).done()
    };
    match role {
        _ if role.kind() == Kind::Child => apply(mapper, CHILDREN, holder),
        Specified_instance::Related_instance => parts::specified_occurrence(mapper, holder),
        Person_organization_assignment::Is_applied_to => people::assignment(mapper, holder, host),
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
        Effectivity_with_conditions::Effective_work => effectivities::of_work(mapper, holder),
        Manufacturing_configuration::Is_solution_for => effectivities::configured_assembly(mapper, holder),
        Product_design::Product => of_owner("ProductDesignAssociation", "AssociatedDesign", &[]),
        Specification::Category => mapper.entity("Specification", holder, &[(role, ELSEWHERE)]).done(),
        Work_request::Scope => {
            changes::takes_assignment(mapper, host).then(|| changes::subject(mapper, holder))?
        }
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
pub fn embedded(mapper: &Mapper, id: ObjectId, attribute: &Attribute) -> Option<Datum> {
    let is_select = attribute.member.is_some();
    let bare = |kind| mapper.bare(kind, id, &[]).done();
    let entity = match mapper.view.type_of(id)? {
        Date_time => return dates::date(mapper, id).map(Datum::from),
        Duration if is_select => return Some(Datum::choice("Duration", dates::duration(mapper, id)?)),
        Duration => return dates::duration(mapper, id).map(Datum::from),
        Event_reference if is_select => return Some(Datum::choice("Event", mapper.refer(id)?)),
        Date_and_person_organization => people::dated_person(mapper, id),
        Unit => properties::unit(mapper.view.text(id, Unit::Unit_name)?),
        Classification_system => bare("ExternalClassSystem").map(Entity::shared),
        Document_format_property => bare("FormatProperty").map(Entity::shared),
        Document_creation_property => bare("CreationProperty").map(Entity::shared),
        Document_content_property => documents::content(mapper, id),
        Document_size_property => bare("SizeProperty"),
        Rectangular_size => bare("RectangularSize"),
        Named_size => bare("NamedSize"),
        ty if ty.is_a(Property_value) => properties::value(mapper, id)?.done(),
        _ => return mapper.refer(id),
    };
    entity.map(Datum::from)
}

/// Whether nothing is lost if an object has no entity: it only serves other objects, or it is blank or a placeholder.
pub fn is_implied(mapper: &Mapper, id: ObjectId) -> bool {
    let view = mapper.view;
    let is_blank = || view.owner(id).is_some() && view.fields(id).iter().all(|field| field.is_assumed());
    view.type_of(id).is_none_or(|ty| ty.is_anonymous() || IMPLIED.iter().any(|&implied| ty.is_a(implied)))
        || is_placeholder(view, id)
        || is_blank()
}
