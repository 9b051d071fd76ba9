//! Export control: the marked objects of a snapshot, and what is forbidden to a user who lacks their licenses.
//!
//! It follows section 7.1.1 of the AP242 change management practices. The marks are read once for all users,
//! and again only after a commit that touches them.

use std::sync::Arc;

use foldhash::HashMap;

use super::license::{self, License, Licensee, share_a_project};
use crate::model::RoleId;
use crate::model::graph::export_control::{is_mark, text_matches};
use crate::model::graph::{Edit, Graph, IdBitmap, IdSet, ObjectId, Objects, dependents};
use crate::model::names::*;

/// The references by which a document or a part has a file.
const FILE_ROLES: [RoleId; 3] =
    [Digital_document::File, Physical_document::Component, Document_assignment::Assigned_document];

/// The export-control marks and licenses of one snapshot.
pub struct ExportControl {
    /// Each marked object, with the contracts on it.
    marked: HashMap<ObjectId, Vec<ObjectId>>,
    /// For the id of an organization, the contracts that may admit its users, in order of creation.
    licenses: HashMap<String, Vec<(ObjectId, Arc<License>)>>,
    forbidden_without_license: Arc<IdBitmap>,
    /// Any edit of these objects may change the marks or what they hide.
    involved: IdBitmap,
    /// The objects next to the `involved` ones, and the terms of licenses. Any edit of these matters too, except a
    /// new link.
    neighbours: IdBitmap,
}

impl ExportControl {
    pub fn read(graph: &Graph) -> Self {
        let classes =
            Vec::from_iter(graph.of_type(General_classification).filter(|&id| is_yes_class(graph, id)));
        let marks = classes
            .iter()
            .flat_map(|&class| graph.targets(class, General_classification::Classification_association))
            .filter(|&association| is_mark(graph, association));
        let marked: HashMap<_, Vec<_>> = marks
            .filter_map(|mark| graph.target(mark, Classification_association::Classified_element))
            .map(|object| (object, contracts(graph, object).collect()))
            .collect();
        let all_contracts: IdBitmap = marked.values().flatten().copied().collect();

        let mut licenses = HashMap::<_, Vec<_>>::default();
        for contract in all_contracts.iter() {
            let Some(license) = License::read(graph, contract).map(Arc::new) else { continue };
            for organization in license.organizations() {
                licenses.entry(organization.to_owned()).or_default().push((contract, Arc::clone(&license)));
            }
        }

        let forbidden = with_values_and_files(graph, marked.keys().copied().collect());
        let people = all_contracts.iter().flat_map(|contract| license::assigned_people(graph, contract));
        let involved: IdBitmap =
            forbidden.iter().chain(classes).chain(all_contracts.iter()).chain(people).collect();
        let linked = |id| graph.steps_from(id).flat_map(move |step| graph.follow(id, step));
        let terms = all_contracts.iter().flat_map(|contract| license_terms(graph, contract));
        let neighbours = involved.iter().flat_map(linked).chain(terms).collect();
        Self { marked, licenses, forbidden_without_license: Arc::new(forbidden), involved, neighbours }
    }

    /// Whether this is still correct for `graph`, which is the result of `edits`.
    pub fn is_valid_after(&self, edits: &[Edit], graph: &Graph) -> bool {
        let is_watched = |id| self.involved.contains(id) || self.neighbours.contains(id);
        !edits.iter().any(|&edit| match edit {
            Edit::Added(id) | Edit::ValueChanged(id) | Edit::Replaced(id) => {
                is_watched(id) || is_yes_class(graph, id)
            }
            Edit::Linked(link) => self.involved.contains(link.holder) || self.involved.contains(link.target),
            Edit::Unlinked(link) => is_watched(link.holder) || is_watched(link.target),
        })
    }

    /// The objects whose export license relevance is `yes`.
    pub fn marked(&self) -> impl Iterator<Item = ObjectId> {
        self.marked.keys().copied()
    }

    pub fn is_marked(&self, id: ObjectId) -> bool {
        self.marked.contains_key(&id)
    }

    /// The contracts that admit a user, in order of creation.
    pub fn licenses_of(&self, licensee: &Licensee) -> Vec<ObjectId> {
        let offered = licensee.organization.iter().filter_map(|id| self.licenses.get(id)).flatten();
        offered.filter(|(_, license)| license.admits(licensee)).map(|&(contract, _)| contract).collect()
    }

    /// The marked objects that none of these contracts is on, with their values and files.
    pub fn forbidden(&self, graph: &Graph, licenses: &[ObjectId]) -> Arc<IdBitmap> {
        if licenses.is_empty() {
            return Arc::clone(&self.forbidden_without_license);
        }
        let is_held = |contract| licenses.binary_search(contract).is_ok();
        let unlicensed = self.marked.iter().filter(|(_, contracts)| !contracts.iter().any(is_held));
        Arc::new(with_values_and_files(graph, unlicensed.map(|(&object, _)| object).collect()))
    }
}

/// Whether the object is a class with the id `yes`.
fn is_yes_class(graph: &Graph, id: ObjectId) -> bool {
    graph.is_a(id, General_classification) && text_matches(graph, id, General_classification::Id, "yes")
}

/// The statuses, dates, people and organizations that a contract is read from.
fn license_terms(graph: &Graph, contract: ObjectId) -> impl Iterator<Item = ObjectId> {
    let statements = license::TERM_ROLES.into_iter().flat_map(move |role| graph.incoming(contract, role));
    let owners = statements.flat_map(|statement| graph.owner_chain(statement));
    let people = license::assigned_people(graph, contract);
    let memberships = people.flat_map(|id| graph.targets(id, Person::Person_in_organization));
    owners
        .chain(memberships)
        .flat_map(|id| graph.targets(id, Person_in_organization::Associated_organization).chain([id]))
}

/// The objects, and all that must be hidden with them: what depends on them, their values and their files.
pub(super) fn with_values_and_files(graph: &Graph, objects: IdSet) -> IdBitmap {
    let mut hidden = dependents::with_orphans(graph, objects);
    hidden.extend(files_of(graph, &hidden));
    dependents::with_orphans(graph, hidden).iter().collect()
}

/// The content of each hidden document, and the files that are assigned to nothing but what is hidden.
fn files_of(graph: &Graph, hidden: &IdSet) -> Vec<ObjectId> {
    let targets =
        hidden.iter().flat_map(|id| FILE_ROLES.into_iter().flat_map(move |role| graph.targets(id, role)));
    let files: IdSet = targets.filter(|&id| graph.is_a(id, Document_file)).collect();
    let is_hidden = |&file: &ObjectId| {
        let holders = || FILE_ROLES.into_iter().flat_map(|role| graph.incoming(file, role));
        holders().any(|holder| hidden.contains(holder) && graph.is_a(holder, Document_representation))
            || holders().all(|holder| hidden.contains(holder))
    };
    files.iter().filter(is_hidden).collect()
}

/// The contracts that are assigned to this very object, in one of its own projects. Nothing is inherited.
pub(super) fn contracts(graph: &Graph, object: ObjectId) -> impl Iterator<Item = ObjectId> {
    let role = graph.type_of(object).and_then(|ty| ty.role_for_child(Document_assignment));
    let assignments = role.into_iter().flat_map(move |role| graph.targets(object, role));
    let assignments = assignments.chain(graph.incoming(object, Contract_assignment::Is_applied_to));
    let own = assignments.filter(move |&assignment| share_a_project(graph, assignment, object));
    own.filter_map(|assignment| {
        let named = graph.target(assignment, Document_assignment::Assigned_document).unwrap_or(assignment);
        graph.owner_chain(named).last().filter(|&root| graph.is_a(root, Contract))
    })
}
