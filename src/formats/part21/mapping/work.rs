//! Requests, orders and activities (PLM Services 2.4.10, usage guide 15.1 and 15.2), with AP203's changes.

use super::support::*;
use super::values;
use crate::model::draft::UNKNOWN;
use crate::model::names::*;

/// The role in which a request is assigned to the action that resolves it, where no directive links the two.
pub const RESOLVED_REQUEST: &str = "resolved request";

const ACTION_ENDS: [&str; 2] = ["relating_action", "related_action"];

/// Maps requests, orders, and every action and method that is not part of a process plan.
pub fn map(mapper: &mut Mapper) {
    mapper.map_each("versioned_action_request", request);
    mapper.map_each("action_method", method);
    mapper.map_each("action_request_solution", solution);
    mapper.map_each("action", activity);
    mapper.map_each("action_directive", order);
    mapper.map_each("action_relationship", |mapper, relationship| {
        mapper.map_relationship(
            relationship,
            ACTION_ENDS,
            &[Activity_relationship, Process_plan_relationship],
        )
    });
    mapper.map_each("versioned_action_request_relationship", |mapper, relationship| {
        let ends = ["relating_versioned_action_request", "related_versioned_action_request"];
        mapper.map_extended_relationship(
            relationship,
            ends,
            Work_request_with_relationships,
            Work_request_relationship,
        )
    });
    mapper.map_each("action_directive_relationship", |mapper, relationship| {
        mapper.map_extended_relationship(
            relationship,
            ["relating", "related"],
            Work_order_with_relationships,
            Work_order_relationship,
        )
    });
}

pub fn assign(mapper: &mut Mapper) {
    mapper.map_each("action_request_assignment", scope);
    mapper.apply_each("action_assignment", activity_elements);
    mapper.map_each("element_delivery", delivery);
}

fn request<'f>(mapper: &mut Mapper<'f>, request: Entity<'f>) -> Option<ObjectId> {
    let status = status(mapper, request, "action_request_status", "assigned_request");
    mapper
        .add_root(request, Work_request)
        .copy_text(Work_request::Id, "id")
        .copy_text(Work_request::Version_id, "version")
        .copy_text(Work_request::Request_type, "purpose")
        .copy_text(Work_request::Description, "description")
        .set(Work_request::Status, status)
        .done()
}

/// Returns the last status of a request or action. The model holds only one, so earlier ones count as not mapped.
fn status<'f>(
    mapper: &mut Mapper<'f>,
    work: Entity<'f>,
    ty: &'static str,
    attribute: &'static str,
) -> Option<Text<'f>> {
    let status = mapper.referrers(work, ty, attribute).pop()?;
    mapper.mark_mapped(status);
    non_blank(status.text("status"))
}

/// Adds an assignment's items to the scope of its request, whatever the role (usage guide 15.1.1.3).
///
/// The assignment is bound to the request, since AP203 attaches the request's approvals and dates to it.
fn scope<'f>(mapper: &mut Mapper<'f>, assignment: Entity<'f>) -> Option<ObjectId> {
    let request = mapper.target(assignment, "assigned_action_request", Work_request)?;
    mapper.use_role(assignment);
    let scope = mapper.item_targets(assignment, Work_request::Scope);
    mapper.edit(assignment, request).set_all(Work_request::Scope, scope).done()
}

fn method<'f>(mapper: &mut Mapper<'f>, method: Entity<'f>) -> Option<ObjectId> {
    mapper
        .add_root(method, Activity_method)
        .copy_text(Activity_method::Name, "name")
        .copy_text(Activity_method::Description, "description")
        .or_copy_text(Activity_method::Description, "purpose")
        .copy_text(Activity_method::Consequence, "consequence")
        .done()
}

fn solution<'f>(mapper: &mut Mapper<'f>, solution: Entity<'f>) -> Option<ObjectId> {
    let method = mapper.target(solution, "method", Activity_method)?;
    let description = mapper.text(solution, "description");
    mapper
        .add_child(solution, method, Activity_method_assignment)
        .copy_references(Activity_method_assignment::Associated_request, "request")
        .copy_text(Activity_method_assignment::Relation_type, "name")
        .add_string_value("description", description)
        .done()
}

fn activity<'f>(mapper: &mut Mapper<'f>, action: Entity<'f>) -> Option<ObjectId> {
    if action.is_a("element_delivery") {
        return None;
    }
    let status = status(mapper, action, "action_status", "assigned_action");
    let is_internal = match &*normalize_name(action.get("chosen_method").get("purpose").text()) {
        "internal" => Some(true),
        "external" => Some(false),
        _ => None,
    };
    let method = mapper.target(action, "chosen_method", Activity_method);
    mapper
        .add_root(action, Activity)
        .copy_text(Activity::Id, "id")
        .copy_text(Activity::Activity_type, "name")
        .copy_text(Activity::Description, "description")
        .set(Activity::Status, status)
        .set(Activity::Internal, is_internal)
        .set(Activity::Chosen_method, method)
        .done()
}

/// Maps a directive to an order. Its requests go to its activities, which resolve them in the model. An order without
/// activities gets a placeholder.
fn order<'f>(mapper: &mut Mapper<'f>, directive: Entity<'f>) -> Option<ObjectId> {
    let actions = mapper.referrers(directive, "directed_action", "directive");
    let mut activities: Vec<_> =
        actions.into_iter().filter_map(|action| mapper.object_as(action, Activity)).collect();
    if activities.is_empty() {
        activities.push(mapper.draft.root(Activity).assume(Activity::Id, UNKNOWN).id());
    }
    for &activity in &activities {
        mapper
            .edit(directive, activity)
            .copy_references(Activity::Resolved_request, "requests")
            .add_string_value("analysis", directive.text("analysis"));
    }
    mapper
        .add_root(directive, Work_order)
        .copy_text(Work_order::Id, "name")
        .copy_text(Work_order::Work_order_type, "description")
        .copy_text(Work_order::Description, "comment")
        .set_all(Work_order::Is_controlling, activities)
        .done()
}

fn activity_elements<'f>(mapper: &mut Mapper<'f>, assignment: Entity<'f>) -> Option<()> {
    let role = mapper.use_role(assignment);
    let action = mapper.target(assignment, "assigned_action", PLM_object)?;
    let objects = mapper.listed_objects(assignment, "items");
    let slots = [("test activity", Physical_instance_test_result::Test_activity)];
    let objects = mapper.set_role_fields(objects, &slots, &role.normalized_name, action);
    if !mapper.draft.type_of(action).is_a(Activity) {
        return objects.is_empty().then_some(());
    }
    if role.normalized_name == RESOLVED_REQUEST {
        let requests = mapper.accepted_targets(assignment, objects, Activity::Resolved_request);
        mapper.draft.edit(action).set_all(Activity::Resolved_request, requests);
        return Some(());
    }
    // AP203 attaches the approvals and dates of the work to its `change` or `start_work`.
    let is_the_work = assignment.is_a("change") || assignment.is_a("start_work");
    if is_the_work {
        mapper.bind(assignment, action);
    }
    // Usage guide 15.2.1.3: without a role, the items are the result.
    let role = role.name.unwrap_or("output".into());
    for target in mapper.accepted_targets(assignment, objects, Activity_element::Element) {
        let mut element = mapper.draft.child(action, Activity_element);
        let element = element.set(Activity_element::Element, target).set(Activity_element::Role, &role).id();
        if !is_the_work {
            mapper.bind_also(assignment, element);
        }
    }
    Some(())
}

fn delivery<'f>(mapper: &mut Mapper<'f>, delivery: Entity<'f>) -> Option<ObjectId> {
    let assignment = *mapper.referrers(delivery, "action_assignment", "assigned_action").first()?;
    let element = assignment.entities("items").find_map(|item| mapper.object_as(item, Activity_element))?;
    let quantity = values::first_value(mapper, delivery);
    mapper.mark_mapped(assignment);
    mapper.add_child(delivery, element, Element_delivery).set(Element_delivery::Quantity, quantity).done()
}
