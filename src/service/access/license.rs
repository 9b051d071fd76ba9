//! Export licenses: whom a contract admits, and when (AP242 change management practices, 7.1.1).

use jiff::civil::Date;

use crate::model::RoleId;
use crate::model::draft::is_placeholder;
use crate::model::graph::export_control::text_matches;
use crate::model::graph::{Graph, ObjectId, Objects};
use crate::model::names::*;

/// A user to whom export control applies, and the date on which their licenses are checked.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Licensee {
    pub user: String,
    pub organization: Option<String>,
    pub today: Date,
}

/// A contract that is an active export license.
pub struct License {
    first_day: Date,
    last_day: Date,
    /// The ids of the authorized organizations.
    organizations: Vec<String>,
    people: Vec<NamedPerson>,
}

/// A person whom a license names.
struct NamedPerson {
    /// The person's id in their organization, and their name. A user's name may be either.
    names: Vec<String>,
    /// The id of their organization. `None` if the data gives them none.
    organization: Option<String>,
}

/// The references by which a status, a date or a party is given to a contract.
pub const TERM_ROLES: [RoleId; 4] = [
    Approval::Is_applied_to,
    Date_and_person_assignment::Is_applied_to,
    Date_time_assignment::Is_applied_to,
    Person_organization_assignment::Is_applied_to,
];

impl License {
    /// Reads a contract as a license. `None` if it is of another type, is not active, or has a date that cannot be
    /// read.
    pub fn read(graph: &Graph, contract: ObjectId) -> Option<Self> {
        // Each statement comes with its owner, which is the status, the date or the party.
        let about = |role: RoleId| {
            let own = graph.incoming(contract, role).filter(move |&id| share_a_project(graph, id, contract));
            own.filter_map(|statement| Some((statement, graph.owner(statement)?)))
        };
        let in_role = |link, role, name| {
            about(link)
                .filter(move |&(statement, _)| text_matches(graph, statement, role, name))
                .map(|(_, owner)| owner)
        };
        let has_status = |name| {
            about(Approval::Is_applied_to)
                .any(|(_, status)| text_matches(graph, status, Approval_status::Status_name, name))
        };
        if !text_matches(graph, contract, Contract::Contract_type, "export license")
            || !has_status("active")
            || has_status("inactive")
        {
            return None;
        }
        let days = |name| {
            in_role(Date_time_assignment::Is_applied_to, Date_time_assignment::Role, name)
                .map(|date| graph.text(date, Date_time::Date)?.get(..10)?.parse().ok())
                .collect::<Option<Vec<Date>>>()
        };

        let parties = || {
            in_role(
                Person_organization_assignment::Is_applied_to,
                Person_organization_assignment::Role,
                "authorized",
            )
        };
        let dated = in_role(
            Date_and_person_assignment::Is_applied_to,
            Date_and_person_assignment::Role,
            "authorized",
        );
        let under_it = assigned_people(graph, contract)
            .flat_map(|person| graph.targets(person, Person::Person_in_organization).chain([person]));
        let people = parties().chain(dated.filter_map(|dated| graph.owner(dated))).chain(under_it);
        Some(Self {
            first_day: days("start")?.into_iter().max().unwrap_or(Date::MIN),
            last_day: days("end")?.into_iter().min().unwrap_or(Date::MAX),
            organizations: parties()
                .filter_map(|id| graph.text(id, Organization::Id))
                .map(Into::into)
                .collect(),
            people: people.filter_map(|member| NamedPerson::read(graph, member)).collect(),
        })
    }

    /// The ids of the organizations whose users it may admit.
    pub fn organizations(&self) -> impl Iterator<Item = &str> {
        let of_people = self.people.iter().filter_map(|person| person.organization.as_deref());
        self.organizations.iter().map(String::as_str).chain(of_people)
    }

    /// Whether the license is valid for this user on this date. A license that names people admits only those. Any
    /// other admits all users of its organizations.
    pub fn admits(&self, Licensee { user, organization, today }: &Licensee) -> bool {
        let Some(organization) = organization else { return false };
        let is_authorized = self.organizations.contains(organization);
        let is_the_user = |person: &NamedPerson| {
            person.names.contains(user)
                && person.organization.as_ref().map_or(is_authorized, |own| own == organization)
        };
        (self.first_day..=self.last_day).contains(today)
            && if self.people.is_empty() { is_authorized } else { self.people.iter().any(is_the_user) }
    }
}

impl NamedPerson {
    /// `None` if `member` is no `Person_in_organization`.
    fn read(graph: &Graph, member: ObjectId) -> Option<Self> {
        let organization = graph.target(member, Person_in_organization::Associated_organization)?;
        let name = graph.text(graph.owner(member)?, Person::Person_name);
        let id = graph.text(organization, Organization::Id).filter(|_| !is_placeholder(graph, organization));
        Some(Self {
            names: graph
                .text(member, Person_in_organization::Id)
                .into_iter()
                .chain(name)
                .map(Into::into)
                .collect(),
            organization: id.map(Into::into),
        })
    }
}

/// The people to whom the contract is assigned, each as a `Person` or a `Person_in_organization`.
pub fn assigned_people(graph: &Graph, contract: ObjectId) -> impl Iterator<Item = ObjectId> {
    let is_own = move |&assignment: &ObjectId| share_a_project(graph, assignment, contract);
    let held = graph.targets(contract, Contract::Contract_assignment).filter(is_own);
    let holding = graph.incoming(contract, Document_assignment::Assigned_document).filter(is_own);
    held.filter_map(|assignment| graph.target(assignment, Contract_assignment::Is_applied_to))
        .chain(holding.filter_map(|assignment| graph.owner(assignment)))
        .filter(|&id| graph.is_a(id, Person) || graph.is_a(id, Person_in_organization))
}

pub fn share_a_project(graph: &Graph, one: ObjectId, other: ObjectId) -> bool {
    graph.projects(one).any(|project| graph.projects(other).any(|theirs| theirs == project))
}
