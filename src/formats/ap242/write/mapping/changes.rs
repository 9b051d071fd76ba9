//! The export rules for requests, orders, observations, activities and projects.
//!
//! They follow section 5 of the change management practices.

use super::{classes, dates, properties};
use crate::formats::ap242::mapping::changes::{ACTUAL_DATES, CONTROLLED_ROLE, SCOPE_ROLE, VERSION_ID};
use crate::formats::ap242::write::entity::{AttributeValue, Entity, Uid};
use crate::formats::ap242::write::mapper::{Mapper, WRITTEN_ELSEWHERE};
use crate::model::TypeId;
use crate::model::draft::UNKNOWN;
use crate::model::graph::{ObjectId, Objects, fields_with_role};
use crate::model::names::*;

/// The types that work can be about, each with its element name in a select and whether it can hold a
/// `WorkRequestAssignment`.
const SUBJECTS: &[(TypeId, &str, bool)] = &[
    (Item, "Part", true),
    (Item_version, "PartVersion", true),
    (Design_discipline_item_definition, "PartView", true),
    (Item_definition_relationship, "PartViewRelationship", true),
    (Contract, "Contract", true),
    (Document, "Document", true),
    (Document_version, "DocumentVersion", true),
    (Document_representation, "DocumentDefinition", true),
    (Document_file, "File", true),
    (Activity_method, "ActivityMethod", true),
    (Alternative_solution, "AlternativeSolution", false),
    (Complex_product, "BreakdownElement", false),
    (Item_instance, "Occurrence", false),
    (Item_instance_relationship, "OccurrenceRelationship", false),
    (Item_definition_instance_relationship, "ViewOccurrenceRelationship", false),
    (Geometric_model, "Representation", false),
    (Property_value_association, "PropertyValueAssignment", false),
    (Product_class, "ProductClass", false),
    (Product_identification, "ProductConfiguration", false),
    (Manufacturing_configuration, "ConfiguredAssemblyEffectivity", false),
    (Specification, "Specification", false),
    (Specification_category, "SpecificationCategory", false),
    (Specification_expression, "Condition", false),
    (Class_category_association, "SpecificationCategoryAssignment", false),
    (Class_condition_association, "SpecificationConditionAssignment", false),
    (Class_specification_association, "SpecificationAssignment", false),
];

pub fn can_hold_request_assignment(mapper: &Mapper, subject: ObjectId) -> bool {
    SUBJECTS.iter().any(|row| row.2 && mapper.view.is_a(subject, row.0))
}

/// A reference to a subject of work, named after its type. Records a loss if there can be none.
fn subject_reference(mapper: &Mapper, subject: ObjectId) -> Option<AttributeValue> {
    let row = SUBJECTS.iter().find(|row| mapper.view.is_a(subject, row.0));
    let value = row
        .zip(mapper.reference_to(subject))
        .map(|(row, reference)| AttributeValue::choice(row.1, reference));
    if value.is_none() {
        mapper.record_loss(format!("{} as the subject of work", mapper.view.type_of(subject)?));
    }
    value
}

/// Maps a request or an observation. By section 5.1.1, `Scope` is only a request's context, so a subject is
/// listed there only if it cannot hold an assignment.
pub fn request(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let scope = mapper
        .targets(id, Work_request::Scope)
        .filter(|&subject| !can_hold_request_assignment(mapper, subject));
    let scope = scope.filter_map(|subject| subject_reference(mapper, subject));
    let mut renamed = vec![(Work_request::Scope, WRITTEN_ELSEWHERE)];
    if !mapper.view.is_a(id, Observation) {
        return mapper.entity("WorkRequest", id, &renamed).with("Scope", scope).complete();
    }
    renamed
        .extend([(Work_request::Request_type, "ObservationType"), (Work_request::Requestor, "ObservedBy")]);
    mapper.entity("Observation", id, &renamed).with("ObservationContext", scope).complete()
}

/// Makes the assignment that marks the entity containing it as a subject of a request or an observation.
pub fn request_assignment(mapper: &Mapper, request: ObjectId) -> Option<Entity> {
    let (kind, attribute) = if mapper.view.is_a(request, Observation) {
        ("ObservationAssignment", "AssignedObservation")
    } else {
        ("WorkRequestAssignment", "AssignedWorkRequest")
    };
    Entity::new(kind).with(attribute, mapper.reference_to(request)).with("Role", [CONTROLLED_ROLE]).complete()
}

pub fn request_relationship(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let is_observed = mapper.view.is_a(mapper.view.owner(id)?, Observation);
    mapper
        .entity(if is_observed { "ObservationRelationship" } else { "WorkRequestRelationship" }, id, &[])
        .complete()
}

/// Maps an order. Its `InResponseTo` lists the requests that every one of its activities resolves.
pub fn order(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let activities = || mapper.targets(id, Work_order::Is_controlling);
    let first = activities().next();
    let requests = first.into_iter().flat_map(|first| mapper.targets(first, Activity::Resolved_request));
    let requests = requests.filter(|&request| {
        !mapper.view.is_a(request, Observation)
            && activities()
                .all(|activity| mapper.view.has_link(activity, Activity::Resolved_request, request))
    });
    let elements = first.into_iter().flat_map(|first| mapper.targets(first, Activity::Activity_element));
    let scope = elements.filter(|&element| order_with_scope_element(mapper, element) == Some(id)).filter_map(
        |element| {
            mapper.mark_written_inline(element);
            subject_reference(mapper, mapper.view.target(element, Activity_element::Element)?)
        },
    );
    mapper
        .entity(
            "WorkOrder",
            id,
            &[(Work_order::Work_order_type, "OrderType"), (Work_order::Is_controlling, WRITTEN_ELSEWHERE)],
        )
        .with("InResponseTo", requests.filter_map(|request| mapper.reference_to(request)))
        .with("Scope", scope)
        .complete()
}

/// The order in whose `Scope` an activity element is written, if any. Only elements of its first activity can be.
fn order_with_scope_element(mapper: &Mapper, element: ObjectId) -> Option<ObjectId> {
    let view = mapper.view;
    let is_scope = view.text(element, Activity_element::Role) == Some(SCOPE_ROLE)
        && view.type_of(element) == Some(Activity_element)
        && mapper.links_to(element).next().is_none();
    let activity = view.owner(element).filter(|_| is_scope)?;
    let order = mapper.incoming(activity, Work_order::Is_controlling).next()?;
    (mapper.targets(order, Work_order::Is_controlling).next() == Some(activity)).then_some(order)
}

/// Whether the activity is a placeholder that the model requires, and says nothing that its order's entity does not.
fn is_placeholder_for_order(mapper: &Mapper, id: ObjectId) -> bool {
    let is_sole = |order| mapper.targets(order, Work_order::Is_controlling).nth(1).is_none();
    fields_with_role(mapper.view.fields(id), Activity::Id)
        .iter()
        .all(|it| it.is_assumed() && it.value.as_text() == Some(UNKNOWN))
        && !mapper
            .targets(id, Activity::Resolved_request)
            .any(|request| mapper.view.is_a(request, Observation))
        && mapper.links_to(id).all(|(role, holder)| match role {
            Work_order::Is_controlling => is_sole(holder),
            _ => order_with_scope_element(mapper, holder).is_some(),
        })
}

/// Maps an activity. In AP242 it is either planned or actual, so one that is both is written as planned, with its
/// actual dates as assignments.
pub fn activity(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    if is_placeholder_for_order(mapper, id) {
        mapper.mark_written_inline(id);
        return None;
    }
    let view = mapper.view;
    let has = |role| view.target(id, role).is_some();
    let version =
        mapper.targets(id, Activity::Simple_property_value).find(|&note| is_version_id(mapper, note));
    let is_planned =
        version.is_some() || has(Activity::Planned_start_date) || has(Activity::Planned_end_date);
    let mut orders =
        mapper.incoming(id, Work_order::Is_controlling).filter_map(|order| mapper.reference_to(order));
    let directive = orders.next();
    let kind = match (is_planned, &directive) {
        (true, Some(_)) => "DirectedPlannedActivity",
        (true, None) => "PlannedActivity",
        (false, Some(_)) => "DirectedActualActivity",
        (false, None) => "ActualActivity",
    };
    let mut renamed = vec![(Activity::Resolved_request, WRITTEN_ELSEWHERE)];
    renamed.extend(ACTUAL_DATES.iter().filter(|_| is_planned).map(|&(role, _)| (role, WRITTEN_ELSEWHERE)));
    let mut activity = mapper.entity(kind, id, &renamed);
    if let Some(directive) = directive {
        activity = activity.with("Directive", [directive]);
    }
    if is_planned {
        let actual = ACTUAL_DATES.into_iter().filter_map(|(role, name)| {
            let date = dates::date(mapper, view.target(id, role)?);
            Entity::new("DateTimeAssignment").with("AssignedDate", date).with("Role", [name]).complete()
        });
        let version = version.and_then(|note| view.text(note, Simple_string_value::Value_specification));
        activity = activity.with("VersionId", version).with("DateTimeAssignment", actual);
    }
    for assignment in mapper
        .targets(id, Activity::Resolved_request)
        .filter_map(|request| request_assignment(mapper, request))
    {
        activity = activity.with(assignment.kind, [assignment]);
    }
    let further = orders.map(|order| {
        Entity::new("WorkOrderAssignment").with("AssignedWorkOrder", [order]).with("Role", [CONTROLLED_ROLE])
    });
    let deliveries = mapper
        .targets(id, Activity::Activity_element)
        .flat_map(|element| mapper.targets(element, Activity_element::Element_delivery))
        .filter_map(|delivered| delivery(mapper, delivered));
    activity.with("WorkOrderAssignment", further).with("ElementDelivery", deliveries).complete()
}

pub fn is_version_id(mapper: &Mapper, note: ObjectId) -> bool {
    mapper.view.text(note, Simple_property_value::Value_name) == Some(VERSION_ID)
        && mapper.view.owner(note).is_some_and(|owner| mapper.view.is_a(owner, Activity))
}

pub fn element(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let mut links = mapper.links_to(id).peekable();
    let is_only_delivered = links.peek().is_some()
        && links.all(|(role, _)| role == Activity_element::Element_delivery)
        && mapper.view.type_of(id) == Some(Activity_element);
    if is_only_delivered || order_with_scope_element(mapper, id).is_some() {
        return None;
    }
    let classified = Activity_element_with_relationships::Classified_as;
    let classes = mapper
        .view
        .targets(id, classified)
        .filter_map(|class| classes::classification(mapper, class).complete());
    mapper
        .entity(
            "ActivityAssignment",
            id,
            &[(Activity_element::Element, WRITTEN_ELSEWHERE), (classified, WRITTEN_ELSEWHERE)],
        )
        .with("AssignedActivity", mapper.reference_to_owner(id))
        .with("ClassifiedAs", classes)
        .complete()
}

fn delivery(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let (view, element) = (mapper.view, mapper.view.owner(id)?);
    mapper.mark_written_inline(element);
    Entity::new("ElementDelivery")
        .with_uid(Uid::Of(id))
        .with(
            "DeliverableElements",
            subject_reference(mapper, view.target(element, Activity_element::Element)?),
        )
        .with("Destination", mapper.reference_to(view.target(id, Element_delivery::Destination)?))
        .with("Quantity", properties::value(mapper, view.target(id, Element_delivery::Quantity)?)?.complete())
        .with("Role", view.text(element, Activity_element::Role))
        .complete()
}

pub fn method(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    mapper.entity("ActivityMethod", id, &[(Activity_method::Description, "Purpose")]).complete()
}

pub fn project(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    mapper
        .entity(
            "Project",
            id,
            &[(Project::Is_applied_to, WRITTEN_ELSEWHERE), (Project::Work_program, WRITTEN_ELSEWHERE)],
        )
        .complete()
}
