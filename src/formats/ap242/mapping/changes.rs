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
const MOST_REPEATED_LINKS: usize = 10_000;

/// The role that the practices recommend for the assignment of a request, an order or an observation.
pub const CONTROLLED: &str = "controlled";

/// The role of the activity elements that hold the `Scope` of an order.
pub const SCOPE: &str = "scope";

/// The name of the simple property that holds the version of an activity.
pub const VERSION_ID: &str = "version id";

/// The roles in which a planned activity is assigned its actual dates.
pub const ACTUAL_DATES: [(RoleId, &str); 2] =
    [(Activity::Actual_start_date, "actual start"), (Activity::Actual_end_date, "actual end")];

/// The activities of each order, in the order of the file.
type Controlled = HashMap<ObjectId, Vec<ObjectId>>;

pub fn map(mapper: &mut Mapper) {
    mapper.each("ActivityMethod", method);
    mapper.each("Activity", activity);
    mapper.each("WorkRequest", |mapper, entity| request(mapper, entity, Work_request, "Scope"));
    mapper.each("Observation", observation);
    mapper.roots("WorkOrder", Work_order, &[("OrderType", Work_order::Work_order_type)]);
    mapper.each("Project", project);

    let mut controlled = Controlled::default();
    for entity in mapper.source.family("Activity") {
        if let Some((order, activity)) = mapper.target(entity, "Directive", Work_order).zip(entity.object()) {
            control(mapper, &mut controlled, order, activity);
        }
    }
    mapper.each("WorkOrderAssignment", |mapper, entity| {
        let activity = entity.host()?.object().filter(|&host| mapper.draft.type_of(host) == Activity)?;
        let order = mapper.target(entity, "AssignedWorkOrder", Work_order)?;
        control(mapper, &mut controlled, order, activity);
        entity.get("Role")
    });
    mapper.each("WorkOrder", |mapper, entity| order_content(mapper, entity, &controlled));
    mapper.each("WorkOrderAssignment", order_assignment);
    mapper.each("WorkRequestAssignment", |mapper, entity| {
        request_assignment(mapper, entity, "AssignedWorkRequest")
    });
    mapper.each("ObservationAssignment", |mapper, entity| {
        request_assignment(mapper, entity, "AssignedObservation")
    });
    mapper.each("ActivityAssignment", activity_assignment);
    mapper.each("ActivityMethodAssignment", method_assignment);
    mapper.each("ElementDelivery", delivery);

    mapper.children("ActivityRelationship", Activity_relationship, &[]);
    mapper.children("ProjectRelationship", Project_relationship, &[]);
    mapper.children("ObservationConsequence", Observation_consequence, &[]);
    for (family, holder, ty) in [
        ("WorkRequestRelationship", Work_request_with_relationships, Work_request_relationship),
        ("ObservationRelationship", Observation, Work_request_relationship),
        ("WorkOrderRelationship", Work_order_with_relationships, Work_order_relationship),
        ("AssignmentObjectRelationship", Activity_element_with_relationships, Activity_element_relationship),
    ] {
        mapper.each(family, |mapper, entity| extended(mapper, entity, holder, ty));
    }
    mapper.each("SuppliedObjectRelationship", supplied);
}

fn method<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let name = if entity.has("Name") { "Name" } else { "Id" };
    let description = if entity.has("Description") { "Description" } else { "Purpose" };
    mapper.root(
        entity,
        Activity_method,
        &[(name, Activity_method::Name), (description, Activity_method::Description)],
    )
}

/// Maps an activity: planned or actual, directed or not. The model has no version, so that becomes a property.
fn activity<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let activity = mapper.root(entity, Activity, &[])?;
    if let Some(version) = entity.text("VersionId") {
        mapper.draft.note(activity, VERSION_ID, version);
    }
    Some(activity)
}

fn project<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let project = mapper.root(entity, Project, &[])?;
    for responsible in entity.members("ResponsibleOrganizations") {
        let Some(organization) = mapper.object_for(entity, responsible, |ty| ty == Organization) else {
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
    let request = mapper.root(entity, ty, &renamed)?;
    for subject in scope {
        match subject.object().filter(|&id| mapper.draft.type_of(id) == Activity) {
            Some(activity) => resolve(mapper, activity, request),
            None => mapper.link(entity, request, Work_request::Scope, subject),
        }
    }
    Some(request)
}

fn observation<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let observation = request(mapper, entity, Observation, "ObservationContext")?;
    if let Some(activity) = mapper.target(entity, "AssociatedActivity", Activity) {
        resolve(mapper, activity, observation);
    }
    Some(observation)
}

fn resolve(mapper: &mut Mapper, activity: ObjectId, request: ObjectId) {
    mapper.draft.edit(activity).set(Activity::Resolved_request, request);
    mapper.depute(request, activity);
}

fn control(mapper: &mut Mapper, controlled: &mut Controlled, order: ObjectId, activity: ObjectId) {
    mapper.draft.edit(order).set(Work_order::Is_controlling, activity);
    mapper.depute(order, activity);
    controlled.entry(order).or_default().push(activity);
}

/// Returns the first activity of an order, and makes a placeholder if it has none.
fn main_activity(mapper: &mut Mapper, order: ObjectId) -> ObjectId {
    mapper.stand_in(order, |ty| ty == Activity).unwrap_or_else(|| {
        let activity = mapper.draft.root(Activity).assume(Activity::Id, UNKNOWN).id();
        mapper.draft.edit(order).assume(Work_order::Is_controlling, activity);
        mapper.depute(order, activity);
        activity
    })
}

/// Copies an order's requests and scope to its activities, since the model's order has no roles for them.
fn order_content<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>, controlled: &Controlled) -> Option<()> {
    let order = entity.object()?;
    let (requests, scope) = (entity.members("InResponseTo"), entity.members("Scope"));
    if requests.is_empty() && scope.is_empty() && !entity.has("PropertyValueAssignment") {
        return Some(());
    }
    let main = [main_activity(mapper, order)];
    let all = controlled.get(&order).filter(|all| all.len() * requests.len() <= MOST_REPEATED_LINKS);
    for request in requests {
        let Some(request) = mapper.object_for(entity, request, |ty| ty.is_a(Work_request)) else { continue };
        all.map_or(&main[..], Vec::as_slice).iter().for_each(|&activity| resolve(mapper, activity, request));
    }
    for subject in scope {
        if let Some(subject) = mapper.object_for(entity, subject, |ty| Activity_element::Element.accepts(ty))
        {
            element(mapper, main[0], subject, Some(SCOPE));
        }
    }
    Some(())
}

fn order_assignment<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let (order, host) = (mapper.target(entity, "AssignedWorkOrder", Work_order)?, mapper.host(entity)?);
    if mapper.draft.type_of(host) == Activity {
        return Some(host);
    }
    let activity = main_activity(mapper, order);
    concern(mapper, entity, activity, host)
}

fn request_assignment<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>, attribute: &str) -> Option<ObjectId> {
    let (request, host) = (mapper.target(entity, attribute, Work_request)?, mapper.host(entity)?);
    // Any other role is lost. It stays unread, so that the statistics report it.
    if entity.peek("Role") == Some(CONTROLLED) {
        entity.imply(&["Role"]);
    }
    if mapper.draft.type_of(host) != Activity {
        return mapper.apply(entity, request, Work_request::Scope);
    }
    resolve(mapper, host, request);
    Some(request)
}

fn activity_assignment<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let (activity, host) = (mapper.target(entity, "AssignedActivity", Activity)?, mapper.host(entity)?);
    concern(mapper, entity, activity, host)
}

/// Makes an object an element of `activity`. An activity, request or order cannot be an element, so `activity` (a
/// comment, say) is related to that one's main activity. A request without one is resolved by `activity`.
fn concern<'d>(
    mapper: &mut Mapper<'d>,
    entity: Entity<'d>,
    activity: ObjectId,
    host: ObjectId,
) -> Option<ObjectId> {
    let ty = mapper.draft.type_of(host);
    if ty == Activity || ty.is_a(Work_request) || ty.is_a(Work_order) {
        return match mapper.stand_in(host, |ty| ty == Activity).filter(|&main| main != activity) {
            Some(main) => {
                let id = mapper.child(
                    entity,
                    main,
                    Activity_relationship,
                    &[("Role", Activity_relationship::Relation_type)],
                )?;
                Some(mapper.draft.edit(id).set(Activity_relationship::Related, activity).id())
            }
            None if ty.is_a(Work_request) => {
                resolve(mapper, activity, host);
                Some(host)
            }
            None => None,
        };
    }
    let subject = mapper.fitting(entity, host, |ty| Activity_element::Element.accepts(ty))?;
    let id = element(mapper, activity, subject, entity.text("Role"));
    if entity.has("Description") {
        mapper.draft.edit(id).refine(Activity_element_with_relationships);
    }
    Some(mapper.fill(entity, id, &[]))
}

fn element(mapper: &mut Mapper, activity: ObjectId, subject: ObjectId, role: Option<&str>) -> ObjectId {
    let mut element = mapper.draft.child(activity, Activity_element);
    element.set(Activity_element::Element, subject).set(Activity_element::Role, role).id()
}

fn method_assignment<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let method = mapper.target(entity, "AssignedActivityMethod", Activity_method)?;
    let request = mapper.subject(entity, Activity_method_assignment::Associated_request)?;
    let renamed = [("Role", Activity_method_assignment::Relation_type)];
    let id = mapper.child(entity, method, Activity_method_assignment, &renamed)?;
    Some(mapper.draft.edit(id).set(Activity_method_assignment::Associated_request, request).id())
}

fn delivery<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<()> {
    let (activity, destination) = (mapper.host(entity)?, mapper.target(entity, "Destination", Organization)?);
    let quantity = properties::value(mapper, entity.member("Quantity")?)?;
    for delivered in entity.members("DeliverableElements") {
        let Some(subject) = mapper.object_for(entity, delivered, |ty| Activity_element::Element.accepts(ty))
        else {
            continue;
        };
        let element = element(mapper, activity, subject, entity.text("Role"));
        let mut delivery = mapper.draft.child(element, Element_delivery);
        delivery.set(Element_delivery::Quantity, quantity).set(Element_delivery::Destination, destination);
    }
    Some(())
}

/// Maps a relationship that needs an extension: the parent object first becomes the subtype `holder`.
fn extended<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>, holder: TypeId, ty: TypeId) -> Option<ObjectId> {
    let host = mapper.host(entity)?;
    mapper.draft.edit(host).refine(holder);
    mapper.child(entity, host, ty, &[])
}

/// Maps the link to a supplier's version of an object, with the relationship type that suits the parent object.
fn supplied<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let host = mapper.host(entity)?;
    let host = mapper.draft.type_of(host);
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
    .find_map(|(base, holder, ty)| host.is_a(base).then_some((holder, ty)))
    .unwrap_or((Item_version, Item_version_relationship));
    let id = extended(mapper, entity, holder, ty)?;
    Some(mapper.draft.edit(id).set(ty.role("Relation_type")?, "supplied item").id())
}
