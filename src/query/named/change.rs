//! The extension queries for change management (use case 2.2.23), for which the standard defines none.
//!
//! A function such as `with_order_details` takes a step that reaches orders, and adds the steps to their details.

use super::{Parameter, ParameterKind, QueryDefinition, details, find_all};
use crate::model::TypeId;
use crate::model::names::*;
use crate::query::path::{back, to};
use crate::query::{Move, Path, Predicate};

pub fn queries() -> Vec<QueryDefinition> {
    let (query, text) = (QueryDefinition::new, Parameter::text);
    vec![
        query(
            "Work_request_query",
            "Work requests, with their people, dates, approvals, documents and proposed solutions.",
        )
        .with_parameters([
            text(&[Work_request::Id]),
            text(&[Work_request::Status]),
            text(&[Work_request::Request_type]),
        ])
        .path(with_request_details(find_all(Work_request))),
        query(
            "Work_order_query",
            "Work orders, with their activities, people, dates, approvals and documents.",
        )
        .with_parameters([text(&[Work_order::Id]), text(&[Work_order::Work_order_type])])
        .path(
            with_order_details(find_all(Work_order)).then([Path::select(to([Work_order::Is_controlling]))]),
        ),
        query("Activity_query", "Activities, with their method, people, dates, approvals and documents.")
            .with_parameters([
                text(&[Activity::Id]),
                text(&[Activity::Status]),
                text(&[Activity::Activity_type]),
            ])
            .path(with_activity_details(find_all(Activity))),
        query("Observation_query", "Observations, with the details of a request and their consequences.")
            .with_parameters([text(&[Observation::Id])])
            .path(with_request_details(find_all(Observation))),
        query(
            "Contract_query",
            "Contracts, with their people, dates, approvals, assignments and relationships.",
        )
        .with_parameters([Parameter::new("Id", ParameterKind::Text(&[Contract::Document_id]))])
        .path(find_all(Contract).then(details::administrative_data()).then([
            Path::select(to([Contract::Contract_assignment, Contract::Contract_relationship])),
            Path::select(back([Document_assignment::Assigned_document])),
        ])),
        query(
            "Change_management_query",
            "The changes to an object. Started from product data, it finds the activities and requests that \
             name the object, its children or its owners. It adds the requests, activities and orders that \
             belong to those. Started from a request, an order or an activity, it follows the same links \
             the other way, to the affected objects. Each change comes with its status, dates, people, \
             approvals and effectivities.",
        )
        .path(changes_of_product_data())
        .path(
            with_request_details_and_scope(start_at(Work_request))
                .then([with_activity_details_and_elements(resolving_activities())]),
        )
        .path(
            with_order_details(start_at(Work_order))
                .then([with_activity_details_and_elements(Path::select(to([Work_order::Is_controlling])))]),
        )
        .path(with_activity_details_and_elements(start_at(Activity))),
    ]
}

fn start_at(ty: TypeId) -> Path {
    Path::select(Move::Stay).filter(Predicate::is(ty))
}

/// The path from product data to the changes that name it, its owners or its children. It does not start from an
/// `Activity_method`, which is a detail of activities and requests, and would lead to all that share it.
fn changes_of_product_data() -> Path {
    let types = Activity_element::Element.targets().iter().copied().filter(|&ty| ty != Activity_method);
    // To a designer, a usage and its instance are one thing. But the instance is stored under the used part, so it
    // needs a step of its own.
    let instances = Path::via(to([Next_higher_assembly::Related])).then(changes_of_object());
    Path::via(Move::Stay).filter(Predicate::Is(types.collect())).then([
        Path::via(Move::Owner).then([Path::via(Move::SelfAndOwners).then(changes_of_object())]),
        Path::via(Move::SelfAndDescendants).then(changes_of_object()).then([instances]),
    ])
}

/// The paths from an object to the changes that name it directly. What else they affect stays out of the reply.
fn changes_of_object() -> [Path; 3] {
    let in_scope = || back([Work_request::Scope]);
    let resolved = || with_request_details(Path::select(to([Activity::Resolved_request])));
    let is_change = Predicate::Is(vec![Activity, Activity_element, Work_order, Work_request]);
    let way_to_change = [Move::Owner, details::effectivity_bounds(), to([Event_reference::Event_context])];
    let is_bound_by_change =
        way_to_change.into_iter().rfold(is_change, |test, movement| Predicate::related(movement, test));
    [
        with_element_details(Path::select(back([Activity_element::Element])))
            .then([with_activity_details_and_orders(Path::select(Move::Owner)).then([resolved()])]),
        Path::select(Move::Stay).filter(Predicate::has(in_scope())).then([with_request_details(
            Path::select(in_scope()),
        )
        .then([
            effectivities(&[]),
            with_activity_details_and_orders(resolving_activities()).then([resolved()]),
        ])]),
        effectivity_assignments().filter(is_bound_by_change),
    ]
}

fn resolving_activities() -> Path {
    Path::select(back([Activity::Resolved_request]))
}

fn effectivity_assignments() -> Path {
    Path::select(back([Effectivity_assignment::Effective_element]))
        .then([Path::select(Move::Owner).then(details::effectivity())])
}

/// The path from a request, an order or an activity to its effectivities, and to those that start or end with it.
/// `next` continues from each effectivity.
fn effectivities(next: &[Path]) -> Path {
    let effectivity = |movement| Path::select(movement).then(details::effectivity()).then(next.to_vec());
    Path::via(Move::Stay).then([
        Path::via(back([Event_reference::Event_context]))
            .then([effectivity(details::effectivity_bounds().reversed())]),
        effectivity(back([Effectivity_with_conditions::Effective_work])),
    ])
}

fn with_request_details(step: Path) -> Path {
    let solutions = Path::select(back([Activity_method_assignment::Associated_request]));
    let parts = to([
        Work_request::Notified_person,
        Work_request_with_relationships::Work_request_relationship,
        Observation::Observation_consequence,
    ]);
    step.then(details::administrative_data())
        .then([Path::select(parts), solutions.then(details::administrative_data())])
}

fn with_request_details_and_scope(step: Path) -> Path {
    with_request_details(step).then([
        Path::select(to([Work_request::Scope])),
        Path::select(back([Observation_consequence::Request])),
        effectivities(&[]),
    ])
}

fn with_order_details(step: Path) -> Path {
    step.then(details::administrative_data())
        .then([Path::select(to([Work_order_with_relationships::Work_order_relationship]))])
}

fn with_activity_details(step: Path) -> Path {
    step.then(details::administrative_data()).then([Path::select(to([
        Activity::Concerned_organization,
        Activity::Supplying_organization,
        Activity::Requestor,
        Activity::Actual_end_date,
        Activity::Planned_end_date,
        Activity::Planned_start_date,
        Activity::Actual_start_date,
        Activity::Chosen_method,
    ]))])
}

fn with_activity_details_and_orders(step: Path) -> Path {
    with_activity_details(step).then([
        with_order_details(Path::select(back([Work_order::Is_controlling]))).then([effectivities(&[])]),
        Path::select(to([Activity::Activity_relationship])),
        effectivities(&[]),
    ])
}

fn with_activity_details_and_elements(step: Path) -> Path {
    with_activity_details_and_orders(step).then([
        with_element_details(Path::select(to([Activity::Activity_element])))
            .then([Path::select(to([Activity_element_with_relationships::Activity_element_relationship]))]),
        with_request_details_and_scope(Path::select(to([Activity::Resolved_request]))),
        effectivities(&[Path::select(to([Effectivity::Effectivity_assignment]))]),
    ])
}

/// Adds to a step that reaches an `Activity_element` its details, the affected object and their effectivities.
fn with_element_details(step: Path) -> Path {
    step.then(details::administrative_data()).then([
        Path::select(to([
            Activity_element::Element_delivery,
            Activity_element_with_relationships::Classified_as,
        ])),
        effectivities(&[]),
        Path::select(to([Activity_element::Element])).then([effectivity_assignments()]),
    ])
}
