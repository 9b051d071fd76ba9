//! Export control, as in section 7.1.1 of the AP242 change management practices.

use jiff::civil::Date;

use crate::graph::marks::{is_mark, says};
use crate::graph::{Graph, IdSet, ObjectId, Objects, dependents};
use crate::model::RoleId;
use crate::model::names::*;

/// The references by which a document or a part has a file.
const HAS_FILE: [RoleId; 3] =
    [Digital_document::File, Physical_document::Component, Document_assignment::Assigned_document];

/// The marked objects for which the organization has no valid license today, with their values and files.
pub fn hidden(graph: &Graph, organization: Option<&str>, today: Date) -> IdSet {
    let is_valid = |contract| {
        organization.is_some_and(|organization| is_license_for(graph, contract, organization, today))
    };
    let unlicensed = marked(graph).filter(|&object| !contracts(graph, object).any(is_valid));
    let mut hidden = dependents::with_traces(graph, unlicensed.collect());
    hidden.extend(files_of(graph, &hidden));
    dependents::with_traces(graph, hidden)
}

/// The objects whose export license relevance is `yes`.
pub fn marked(graph: &Graph) -> impl Iterator<Item = ObjectId> {
    let affirming = graph
        .of_type(General_classification)
        .filter(|&class| says(graph, class, General_classification::Id, "yes"));
    let associations =
        affirming.flat_map(|class| graph.targets(class, General_classification::Classification_association));
    associations
        .filter(|&association| is_mark(graph, association))
        .filter_map(|association| graph.target(association, Classification_association::Classified_element))
}

/// The content of each hidden document, and the files that are assigned to nothing but what is hidden.
fn files_of(graph: &Graph, hidden: &IdSet) -> Vec<ObjectId> {
    let targets =
        hidden.iter().flat_map(|id| HAS_FILE.into_iter().flat_map(move |role| graph.targets(id, role)));
    let files: IdSet = targets.filter(|&id| graph.is_a(id, Document_file)).collect();
    let is_hidden = |&file: &ObjectId| {
        let holders = || HAS_FILE.into_iter().flat_map(|role| graph.incoming(file, role));
        holders().any(|holder| hidden.contains(holder) && graph.is_a(holder, Document_representation))
            || holders().all(|holder| hidden.contains(holder))
    };
    files.iter().filter(is_hidden).collect()
}

/// The contracts on this very object: nothing is inherited. Only its own projects can license it.
fn contracts(graph: &Graph, object: ObjectId) -> impl Iterator<Item = ObjectId> {
    let role = graph.type_of(object).and_then(|ty| ty.role_for_child(Document_assignment));
    let assignments = role.into_iter().flat_map(move |role| graph.targets(object, role));
    let assignments = assignments.chain(graph.incoming(object, Contract_assignment::Is_applied_to));
    let own = assignments.filter(move |&assignment| share_a_project(graph, assignment, object));
    own.filter_map(|assignment| {
        let named = graph.target(assignment, Document_assignment::Assigned_document).unwrap_or(assignment);
        graph.lineage(named).last().filter(|&root| graph.is_a(root, Contract))
    })
}

fn is_license_for(graph: &Graph, contract: ObjectId, organization: &str, today: Date) -> bool {
    // What is said about the contract, by the owner of each statement: a status, a date or a party.
    let about = |role: RoleId| {
        let own = graph.incoming(contract, role).filter(move |&id| share_a_project(graph, id, contract));
        own.filter_map(|statement| Some((statement, graph.owner(statement)?)))
    };
    let has_status = |name| {
        about(Approval::Is_applied_to)
            .any(|(_, status)| says(graph, status, Approval_status::Status_name, name))
    };
    let dates = |role| {
        let in_role = about(Date_time_assignment::Is_applied_to)
            .filter(move |&(assignment, _)| says(graph, assignment, Date_time_assignment::Role, role));
        in_role.map(|(_, date)| {
            graph.text(date, Date_time::Date).and_then(|text| text.get(..10)?.parse::<Date>().ok())
        })
    };
    let is_authorized = about(Person_organization_assignment::Is_applied_to).any(|(assignment, party)| {
        says(graph, assignment, Person_organization_assignment::Role, "authorized")
            && graph.text(party, Organization::Id) == Some(organization)
    });
    // A date that cannot be read closes the license.
    says(graph, contract, Contract::Contract_type, "export license")
        && has_status("active")
        && !has_status("inactive")
        && dates("start").all(|start| start.is_some_and(|start| start <= today))
        && dates("end").all(|end| end.is_some_and(|end| today <= end))
        && is_authorized
}

fn share_a_project(graph: &Graph, one: ObjectId, other: ObjectId) -> bool {
    graph.projects(one).any(|project| graph.projects(other).any(|theirs| theirs == project))
}
