//! Export control, as in section 7.1.1 of the AP242 change management practices.

use jiff::civil::Date;

use crate::graph::{Graph, ObjectId, Objects};
use crate::model::RoleId;
use crate::model::names::*;

const RELEVANCE: &str = "export license relevance";

/// The objects that are marked relevant, and for which the organization has no valid license today.
pub fn unlicensed<'a>(
    graph: &'a Graph,
    organization: Option<&'a str>,
    today: Date,
) -> impl Iterator<Item = ObjectId> + 'a {
    marked(graph).filter(move |&object| {
        let is_valid = |contract| {
            organization.is_some_and(|organization| is_license_for(graph, contract, organization, today))
        };
        !contracts(graph, object).any(is_valid)
    })
}

fn marked(graph: &Graph) -> impl Iterator<Item = ObjectId> {
    let affirming = graph
        .of_type(General_classification)
        .filter(|&class| says(graph, class, General_classification::Id, "yes"));
    let relevant = affirming.filter(|&class| {
        let system = graph.target(class, General_classification::Used_classification_system);
        let names = [Classification_system::Id, Classification_system::Description];
        says(graph, class, General_classification::Description, RELEVANCE)
            || system.is_some_and(|system| names.into_iter().any(|name| says(graph, system, name, RELEVANCE)))
    });
    let associations =
        relevant.flat_map(|class| graph.targets(class, General_classification::Classification_association));
    associations
        .filter_map(|association| graph.target(association, Classification_association::Classified_element))
}

/// The contracts on this very object: nothing is inherited. Only its own projects can license it.
fn contracts(graph: &Graph, object: ObjectId) -> impl Iterator<Item = ObjectId> {
    let role = graph.type_of(object).and_then(|ty| ty.role_for_child(Document_assignment));
    let assignments = role.into_iter().flat_map(move |role| graph.targets(object, role));
    let assignments = assignments.chain(graph.incoming(object, Contract_assignment::Is_applied_to));
    let own = assignments.filter(move |&assignment| {
        graph.projects(assignment).any(|project| graph.projects(object).any(|own| own == project))
    });
    own.filter_map(|assignment| {
        let named = graph.target(assignment, Document_assignment::Assigned_document).unwrap_or(assignment);
        graph.lineage(named).last().filter(|&root| graph.is_a(root, Contract))
    })
}

fn is_license_for(graph: &Graph, contract: ObjectId, organization: &str, today: Date) -> bool {
    // What is said about the contract, by the owner of each statement: a status, a date or a party.
    let about = |role: RoleId| {
        let statements = graph.incoming(contract, role);
        let own = statements.filter(move |&statement| {
            graph.projects(statement).any(|project| graph.projects(contract).any(|own| own == project))
        });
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

/// Compares as people spell: a mark that is missed for its letter case would show the object to all.
fn says(graph: &Graph, id: ObjectId, role: RoleId, expected: &str) -> bool {
    graph.text(id, role).is_some_and(|text| {
        text.trim().to_lowercase().replace("licence", "license").replace('_', " ") == expected
    })
}
