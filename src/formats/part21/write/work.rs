//! Requests, orders, activities and projects (usage guide 15).

use foldhash::HashMap;

use super::support::*;
use crate::formats::part21::mapping::RESOLVED_REQUEST;
use crate::model::graph::{Field, IdSet, fields_with_role};

/// The types to which the PDM Schema lets a request or an action be assigned.
const CHANGEABLE_TYPES: &[TypeId] = &[
    Design_discipline_item_definition,
    Document_representation,
    Document_version,
    Item_definition_instance_relationship,
    Item_definition_relationship,
    Item_instance,
    Item_version,
    Manufacturing_configuration,
];
const REQUEST_ASSIGNMENT: AssignmentType =
    AssignmentType("APPLIED_ACTION_REQUEST_ASSIGNMENT", CHANGEABLE_TYPES);
const ACTION_ASSIGNMENT: AssignmentType = AssignmentType("APPLIED_ACTION_ASSIGNMENT", CHANGEABLE_TYPES);
const PROJECT_ASSIGNMENT: AssignmentType =
    AssignmentType("APPLIED_ORGANIZATIONAL_PROJECT_ASSIGNMENT", &[Activity, Product_class]);

pub fn write(w: &Writer) {
    w.write_each(Activity_method, |w, id| {
        Some(method(w, Some(id), w.view.incoming(id, Activity::Chosen_method)))
    });
    w.write_each(Work_request, |w, id| Some(request(w, id)));
    w.write_each(Activity_method_assignment, solution);
    let directed: HashMap<_, _> = w.view.of_type(Work_order).map(|id| (id, common_requests(w, id))).collect();
    w.write_each(Work_order, |w, id| Some(order(w, id, &directed[&id])));
    w.write_each(Activity, |w, id| activity(w, id, &directed));
    w.write_each(Activity_relationship, |w, id| w.add_relationship(id, "ACTION_RELATIONSHIP", &[], ""));
    w.write_each(Activity_element, |w, id| {
        let assignment = w.assign(
            &ACTION_ASSIGNMENT,
            &[&w.owner_entity(id)?],
            w.view.target(id, Activity_element::Element),
        )?;
        Some(w.add_role_association(assignment, w.text(id, Activity_element::Role)))
    });
    w.write_each(Project, |w, id| Some(project(w, id)));
    w.write_each(Project_relationship, |w, id| {
        w.add_relationship(id, "ORGANIZATIONAL_PROJECT_RELATIONSHIP", &[], "")
    });
}

/// Writes a method, or a blank one without `id`, since every action needs one. Its `purpose` says whether the
/// `activities` are internal or external.
fn method(w: &Writer, id: Option<ObjectId>, activities: impl Iterator<Item = ObjectId>) -> EntityRef {
    let mut flags: Vec<_> = activities.map(|id| w.view.values(id, Activity::Internal).next()).collect();
    flags.dedup();
    let purpose = match flags[..] {
        [Some(Value::Boolean(true))] => "internal",
        [Some(Value::Boolean(false))] => "external",
        _ => "",
    };
    let text = |role| id.map_or("", |id| w.text(id, role));
    let own: Parameters = &[
        &text(Activity_method::Name),
        &text(Activity_method::Description),
        &text(Activity_method::Consequence),
        &purpose,
    ];
    if id.is_some() { w.add("ACTION_METHOD", own) } else { w.add_shared("ACTION_METHOD", own) }
}

fn request(w: &Writer, id: ObjectId) -> EntityRef {
    use Work_request::{Description, Id, Request_type, Scope, Status, Version_id};
    let own: Parameters = &[
        &w.text(id, Id),
        &w.text(id, Version_id),
        &w.text(id, Request_type),
        &w.optional_text(id, Description),
    ];
    let request = w.add("VERSIONED_ACTION_REQUEST", own);
    status(w, "ACTION_REQUEST_STATUS", w.text(id, Status), request);
    w.assign(&REQUEST_ASSIGNMENT, &[&request], w.view.targets(id, Scope));
    if w.view.is_a(id, Observation) {
        w.warn("written as a request, without its name: Observation");
    }
    request
}

fn status(w: &Writer, entity: &str, status: &str, work: EntityRef) {
    if !status.is_empty() {
        w.add(entity, &[&status, &work]);
    }
}

fn solution(w: &Writer, id: ObjectId) -> Option<EntityRef> {
    let request = w.target_entity(id, Activity_method_assignment::Associated_request)?;
    let solution = w.add("ACTION_REQUEST_SOLUTION", &[&w.owner_entity(id)?, &request]);
    w.add_derived_attribute(
        "NAME_ATTRIBUTE",
        w.optional_text(id, Activity_method_assignment::Relation_type),
        solution,
    );
    w.add_derived_attribute("DESCRIPTION_ATTRIBUTE", w.use_string_value(id, "description"), solution);
    Some(solution)
}

/// Returns the requests that all activities of an order resolve. Those become the requests of its directive.
fn common_requests(w: &Writer, id: ObjectId) -> IdSet {
    let activities = || w.view.targets(id, Work_order::Is_controlling);
    let first = activities().take(1).flat_map(|first| w.view.targets(first, Activity::Resolved_request));
    first
        .filter(|&request| activities().all(|id| w.view.has_link(id, Activity::Resolved_request, request)))
        .collect()
}

fn order(w: &Writer, id: ObjectId, requests: &IdSet) -> EntityRef {
    let activities = w.view.targets(id, Work_order::Is_controlling);
    let requests = Vec::from_iter(requests.iter().filter_map(|request| w.entity_of(request)));
    let analysis =
        activities.filter_map(|activity| w.use_string_value(activity, "analysis")).last().unwrap_or_default();
    let [number, kind, comment] =
        [Work_order::Id, Work_order::Work_order_type, Work_order::Description].map(|role| w.text(id, role));
    w.add("ACTION_DIRECTIVE", &[&number, &kind, &analysis, &comment, &requests])
}

fn activity(w: &Writer, id: ObjectId, directed: &HashMap<ObjectId, IdSet>) -> Option<EntityRef> {
    let mut orders = w.view.incoming(id, Work_order::Is_controlling);
    let order = orders.next();
    orders.for_each(|_| w.warn("not written as Part 21: a second order of one activity"));
    if order.is_some() && is_placeholder_activity(w, id) {
        w.mark_written(id);
        return None;
    }
    let method =
        w.target_entity(id, Activity::Chosen_method).unwrap_or_else(|| method(w, None, [id].into_iter()));
    let own: Parameters =
        &[&w.text(id, Activity::Activity_type), &w.optional_text(id, Activity::Description), &method];
    let action = match order.and_then(|order| w.entity_of(order)) {
        Some(directive) => w.add("DIRECTED_ACTION", &[own, &[&directive]].concat()),
        None => w.add("EXECUTED_ACTION", own),
    };
    w.add_derived_attribute("ID_ATTRIBUTE", w.optional_text(id, Activity::Id), action);
    status(w, "ACTION_STATUS", w.text(id, Activity::Status), action);

    let is_directed = |request| order.is_some_and(|order| directed[&order].contains(request));
    let others = w.view.targets(id, Activity::Resolved_request).filter(|&request| !is_directed(request));
    if let Some(assignment) = w.assign(&ACTION_ASSIGNMENT, &[&action], others) {
        w.add_role_association(assignment, RESOLVED_REQUEST);
    }
    Some(action)
}

/// Whether an activity is the placeholder of an order that was imported without activities.
fn is_placeholder_activity(w: &Writer, id: ObjectId) -> bool {
    fields_with_role(w.view.fields(id), Activity::Id).iter().all(Field::is_assumed)
        && w.text(id, Activity::Id) == crate::model::draft::UNKNOWN
        && w.view.target(id, Activity::Activity_element).is_none()
}

fn project(w: &Writer, id: ObjectId) -> EntityRef {
    let assignments = w.view.incoming(id, Person_organization_assignment::Is_applied_to);
    let organizations =
        assignments.filter_map(|id| w.view.owner(id)).filter(|&id| w.view.is_a(id, Organization));
    let organizations = Vec::from_iter(organizations.filter_map(|id| w.entity_of(id)));
    let own: Parameters =
        &[&w.text(id, Project::Name), &w.optional_text(id, Project::Description), &organizations];
    let project = w.add("ORGANIZATIONAL_PROJECT", own);
    w.add_derived_attribute("ID_ATTRIBUTE", w.optional_text(id, Project::Id), project);
    for (role, name) in
        [(Project::Work_program, "work program"), (Project::Is_applied_to, "affecting project")]
    {
        let items = Vec::from_iter(w.view.targets(id, role));
        if items.is_empty() {
            continue;
        }
        w.assign(
            &PROJECT_ASSIGNMENT,
            &[&project, &w.add_shared("ORGANIZATIONAL_PROJECT_ROLE", &[&name, &UNSET])],
            items,
        );
    }
    project
}
