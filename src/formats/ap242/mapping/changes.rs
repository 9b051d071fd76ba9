//! The import rules for requests, orders, observations, activities and projects.
//!
//! They follow section 5 of the change management practices.

use foldhash::HashMap;

use super::properties;
use crate::formats::ap242::entity::Entity;
use crate::formats::ap242::mapper::Mapper;
use crate::model::draft::UNKNOWN;
use crate::model::graph::ObjectId;
use crate::model::names::*;
use crate::model::{RoleId, TypeId};

/// Each activity of an order is linked to each of its requests. If that would take more links than this, only the
/// first activity is.
const MAX_REPEATED_LINKS: usize = 10_000;

/// The role that the practices recommend for the assignment of a request, an order or an observation.
pub const CONTROLLED_ROLE: &str = "controlled";

/// The role of the activity elements that hold the `Scope` of an order.
pub const SCOPE_ROLE: &str = "scope";

/// The name of the simple property that holds the version of an activity.
pub const VERSION_ID: &str = "version id";

/// The roles in which a planned activity is assigned its actual dates.
pub const ACTUAL_DATES: [(RoleId, &str); 2] =
    [(Activity::Actual_start_date, "actual start"), (Activity::Actual_end_date, "actual end")];

/// The activities of each order, in the order of the file.
type ActivitiesByOrder = HashMap<ObjectId, Vec<ObjectId>>;

pub fn map(mapper: &mut Mapper) {
    mapper.map_each("ActivityMethod", method);
    mapper.map_each("Activity", activity);
    mapper.map_each("WorkRequest", |mapper, entity| request(mapper, entity, Work_request, "Scope"));
    mapper.map_each("Observation", observation);
    mapper.map_as_roots("WorkOrder", Work_order, &[("OrderType", Work_order::Work_order_type)]);
    mapper.map_each("Project", project);

    let mut controlled = ActivitiesByOrder::default();
    for entity in mapper.index.with_base_type("Activity") {
        if let Some((order, activity)) = mapper.target(entity, "Directive", Work_order).zip(entity.object()) {
            add_activity_to_order(mapper, &mut controlled, order, activity);
        }
    }
    mapper.map_each("WorkOrderAssignment", |mapper, entity| {
        let activity =
            entity.parent_entity()?.object().filter(|&parent| mapper.draft.type_of(parent) == Activity)?;
        let order = mapper.target(entity, "AssignedWorkOrder", Work_order)?;
        add_activity_to_order(mapper, &mut controlled, order, activity);
        entity.get("Role")
    });
    mapper.map_each("WorkOrder", |mapper, entity| order_requests_and_scope(mapper, entity, &controlled));
    mapper.map_each("WorkOrderAssignment", order_assignment);
    mapper.map_each("WorkRequestAssignment", |mapper, entity| {
        request_assignment(mapper, entity, "AssignedWorkRequest")
    });
    mapper.map_each("ObservationAssignment", |mapper, entity| {
        request_assignment(mapper, entity, "AssignedObservation")
    });
    mapper.map_each("ActivityAssignment", activity_assignment);
    mapper.map_each("ActivityMethodAssignment", method_assignment);
    mapper.map_each("ElementDelivery", delivery);

    mapper.map_as_children("ActivityRelationship", Activity_relationship, &[]);
    mapper.map_as_children("ProjectRelationship", Project_relationship, &[]);
    mapper.map_as_children("ObservationConsequence", Observation_consequence, &[]);
    for (base_type, holder, ty) in [
        ("WorkRequestRelationship", Work_request_with_relationships, Work_request_relationship),
        ("ObservationRelationship", Observation, Work_request_relationship),
        ("WorkOrderRelationship", Work_order_with_relationships, Work_order_relationship),
        ("AssignmentObjectRelationship", Activity_element_with_relationships, Activity_element_relationship),
    ] {
        mapper.map_each(base_type, |mapper, entity| extension_relationship(mapper, entity, holder, ty));
    }
    mapper.map_each("SuppliedObjectRelationship", supplied_object_relationship);
}

fn method<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let name = if entity.has("Name") { "Name" } else { "Id" };
    let description = if entity.has("Description") { "Description" } else { "Purpose" };
    mapper.add_root(
        entity,
        Activity_method,
        &[(name, Activity_method::Name), (description, Activity_method::Description)],
    )
}

/// Maps an activity: planned or actual, directed or not. The model has no version, so that becomes a property.
fn activity<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let activity = mapper.add_root(entity, Activity, &[])?;
    if let Some(version) = entity.text("VersionId") {
        mapper.draft.add_string_value(activity, VERSION_ID, version);
    }
    Some(activity)
}

fn project<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let project = mapper.add_root(entity, Project, &[])?;
    for responsible in entity.members("ResponsibleOrganizations") {
        let Some(organization) = mapper.resolve_reference(entity, responsible, |ty| ty == Organization)
        else {
            continue;
        };
        let role = (Person_organization_assignment::Role, &"responsible" as _);
        let assignment = mapper.draft.shared(Some(organization), Person_organization_assignment, &[role]);
        mapper.draft.edit(assignment).set(Person_organization_assignment::Is_applied_to, project);
    }
    Some(project)
}

/// Maps a request or an observation. An activity in its scope resolves it: that is how files before Edition 4 say so.
fn request<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>, ty: TypeId, scope: &str) -> Option<ObjectId> {
    let scope = entity.members(scope);
    let renamed = [("ObservationType", Work_request::Request_type), ("ObservedBy", Work_request::Requestor)];
    let request = mapper.add_root(entity, ty, &renamed)?;
    for subject in scope {
        match subject.object().filter(|&id| mapper.draft.type_of(id) == Activity) {
            Some(activity) => add_resolved_request(mapper, activity, request),
            None => mapper.defer_reference(entity, request, Work_request::Scope, subject),
        }
    }
    Some(request)
}

fn observation<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let observation = request(mapper, entity, Observation, "ObservationContext")?;
    if let Some(activity) = mapper.target(entity, "AssociatedActivity", Activity) {
        add_resolved_request(mapper, activity, observation);
    }
    Some(observation)
}

fn add_resolved_request(mapper: &mut Mapper, activity: ObjectId, request: ObjectId) {
    mapper.draft.edit(activity).set(Activity::Resolved_request, request);
    mapper.set_fallback(request, activity);
}

fn add_activity_to_order(
    mapper: &mut Mapper,
    controlled: &mut ActivitiesByOrder,
    order: ObjectId,
    activity: ObjectId,
) {
    mapper.draft.edit(order).set(Work_order::Is_controlling, activity);
    mapper.set_fallback(order, activity);
    controlled.entry(order).or_default().push(activity);
}

/// Returns the first activity of an order, and makes a placeholder if it has none.
fn main_activity(mapper: &mut Mapper, order: ObjectId) -> ObjectId {
    mapper.nearest_fitting(order, |ty| ty == Activity).unwrap_or_else(|| {
        let activity = mapper.draft.root(Activity).assume(Activity::Id, UNKNOWN).id();
        mapper.draft.edit(order).assume(Work_order::Is_controlling, activity);
        mapper.set_fallback(order, activity);
        activity
    })
}

/// Copies an order's requests and scope to its activities, since the model's order has no roles for them.
fn order_requests_and_scope<'d>(
    mapper: &mut Mapper<'d>,
    entity: Entity<'d>,
    controlled: &ActivitiesByOrder,
) -> Option<()> {
    let order = entity.object()?;
    let (requests, scope) = (entity.members("InResponseTo"), entity.members("Scope"));
    if requests.is_empty() && scope.is_empty() && !entity.has("PropertyValueAssignment") {
        return Some(());
    }
    let main = [main_activity(mapper, order)];
    let all = controlled.get(&order).filter(|all| all.len() * requests.len() <= MAX_REPEATED_LINKS);
    for request in requests {
        let Some(request) = mapper.resolve_reference(entity, request, |ty| ty.is_a(Work_request)) else {
            continue;
        };
        all.map_or(&main[..], Vec::as_slice)
            .iter()
            .for_each(|&activity| add_resolved_request(mapper, activity, request));
    }
    for subject in scope {
        if let Some(subject) =
            mapper.resolve_reference(entity, subject, |ty| Activity_element::Element.accepts(ty))
        {
            add_activity_element(mapper, main[0], subject, Some(SCOPE_ROLE));
        }
    }
    Some(())
}

fn order_assignment<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let (order, parent) =
        (mapper.target(entity, "AssignedWorkOrder", Work_order)?, mapper.parent_object(entity)?);
    if mapper.draft.type_of(parent) == Activity {
        return Some(parent);
    }
    let activity = main_activity(mapper, order);
    assign_activity(mapper, entity, activity, parent)
}

fn request_assignment<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>, attribute: &str) -> Option<ObjectId> {
    let (request, parent) = (mapper.target(entity, attribute, Work_request)?, mapper.parent_object(entity)?);
    // Any other role is lost. It stays unread, so that the statistics report it.
    if entity.peek_text("Role") == Some(CONTROLLED_ROLE) {
        entity.mark_read(&["Role"]);
    }
    if mapper.draft.type_of(parent) != Activity {
        return mapper.add_subject(entity, request, Work_request::Scope);
    }
    add_resolved_request(mapper, parent, request);
    Some(request)
}

fn activity_assignment<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let (activity, parent) =
        (mapper.target(entity, "AssignedActivity", Activity)?, mapper.parent_object(entity)?);
    assign_activity(mapper, entity, activity, parent)
}

/// Makes an object an element of `activity`. An activity, request or order cannot be an element, so `activity` (a
/// comment, say) is related to that one's main activity. A request without one is resolved by `activity`.
fn assign_activity<'d>(
    mapper: &mut Mapper<'d>,
    entity: Entity<'d>,
    activity: ObjectId,
    parent: ObjectId,
) -> Option<ObjectId> {
    let ty = mapper.draft.type_of(parent);
    if ty == Activity || ty.is_a(Work_request) || ty.is_a(Work_order) {
        return match mapper.nearest_fitting(parent, |ty| ty == Activity).filter(|&main| main != activity) {
            Some(main) => {
                let id = mapper.add_child(
                    entity,
                    main,
                    Activity_relationship,
                    &[("Role", Activity_relationship::Relation_type)],
                )?;
                Some(mapper.draft.edit(id).set(Activity_relationship::Related, activity).id())
            }
            None if ty.is_a(Work_request) => {
                add_resolved_request(mapper, activity, parent);
                Some(parent)
            }
            None => None,
        };
    }
    let subject =
        mapper.nearest_fitting_or_warn(entity, parent, |ty| Activity_element::Element.accepts(ty))?;
    let id = add_activity_element(mapper, activity, subject, entity.text("Role"));
    if entity.has("Description") {
        mapper.draft.edit(id).specialize(Activity_element_with_relationships);
    }
    Some(mapper.copy_attributes(entity, id, &[]))
}

fn add_activity_element(
    mapper: &mut Mapper,
    activity: ObjectId,
    subject: ObjectId,
    role: Option<&str>,
) -> ObjectId {
    let mut element = mapper.draft.child(activity, Activity_element);
    element.set(Activity_element::Element, subject).set(Activity_element::Role, role).id()
}

fn method_assignment<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let method = mapper.target(entity, "AssignedActivityMethod", Activity_method)?;
    let request = mapper.subject_of(entity, Activity_method_assignment::Associated_request)?;
    let renamed = [("Role", Activity_method_assignment::Relation_type)];
    let id = mapper.add_child(entity, method, Activity_method_assignment, &renamed)?;
    Some(mapper.draft.edit(id).set(Activity_method_assignment::Associated_request, request).id())
}

fn delivery<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<()> {
    let (activity, destination) =
        (mapper.parent_object(entity)?, mapper.target(entity, "Destination", Organization)?);
    let quantity = properties::value(mapper, entity.member("Quantity")?)?;
    for delivered in entity.members("DeliverableElements") {
        let Some(subject) =
            mapper.resolve_reference(entity, delivered, |ty| Activity_element::Element.accepts(ty))
        else {
            continue;
        };
        let element = add_activity_element(mapper, activity, subject, entity.text("Role"));
        let mut delivery = mapper.draft.child(element, Element_delivery);
        delivery.set(Element_delivery::Quantity, quantity).set(Element_delivery::Destination, destination);
    }
    Some(())
}

/// Maps a relationship that needs an extension: the parent object first becomes the subtype `holder`.
fn extension_relationship<'d>(
    mapper: &mut Mapper<'d>,
    entity: Entity<'d>,
    holder: TypeId,
    ty: TypeId,
) -> Option<ObjectId> {
    let parent = mapper.parent_object(entity)?;
    mapper.draft.edit(parent).specialize(holder);
    mapper.add_child(entity, parent, ty, &[])
}

/// Maps the link to a supplier's version of an object, with the relationship type that suits the parent object.
fn supplied_object_relationship<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let parent = mapper.parent_object(entity)?;
    let parent = mapper.draft.type_of(parent);
    let (holder, ty) = [
        (Work_request, Work_request_with_relationships, Work_request_relationship),
        (Work_order, Work_order_with_relationships, Work_order_relationship),
        (Activity, Activity, Activity_relationship),
        (Project, Project, Project_relationship),
        (Contract, Contract, Contract_relationship),
        (Document, Document, Document_version_relationship),
        (Document_version, Document_version, Document_version_relationship),
        (Item_instance, Item_instance, General_item_instance_relationship),
        (Complex_product, Complex_product, Complex_product_relationship),
    ]
    .into_iter()
    .find_map(|(base, holder, ty)| parent.is_a(base).then_some((holder, ty)))
    .unwrap_or((Item_version, Item_version_relationship));
    let id = extension_relationship(mapper, entity, holder, ty)?;
    Some(mapper.draft.edit(id).set(ty.role("Relation_type")?, "supplied item").id())
}
