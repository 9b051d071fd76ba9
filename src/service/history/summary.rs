//! What a commit has changed: the parts, documents and changes that it is about, and one line that names them.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::text::pluralize;
use crate::model::graph::product::VALUE_TO_ELEMENT;
use crate::model::graph::{Edit, Field, Graph, IdSet, ObjectId, Objects, View};
use crate::model::names::*;
use crate::model::{RoleId, Step};
use crate::service::import::outcome::changed_roots;

/// A summary names this many subjects of each kind of change, and counts the rest.
const NAMED_SUBJECTS: usize = 3;

/// A longer id is cut in a summary.
const MAX_ID_CHARS: usize = 60;

/// The roles that hold the id by which people know an object.
const ID_ROLES: [RoleId; 12] = [
    Item::Id,
    Document::Document_id,
    Document_file::File_id,
    Work_request::Id,
    Work_order::Id,
    Activity::Id,
    Project::Id,
    Product_class::Id,
    Complex_product::Id,
    Specification::Id,
    Organization::Organization_name,
    Person::Person_name,
];

/// The references from a statement to what it is about.
const APPLYING_ROLES: [RoleId; 5] = [
    Approval::Is_applied_to,
    Classification_association::Classified_element,
    Date_and_person_assignment::Is_applied_to,
    Date_time_assignment::Is_applied_to,
    Person_organization_assignment::Is_applied_to,
];

/// What a commit has done to a [`Subject`].
#[derive(
    Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Serialize, strum::VariantArray, strum::IntoStaticStr,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum SubjectChange {
    Added,
    Changed,
    Removed,
}

/// A part, a document or another object with an id, that a commit is about.
#[derive(PartialEq, Eq, Debug)]
pub struct Subject {
    pub change: SubjectChange,
    pub object: ObjectId,
    pub is_part: bool,
    pub id: String,
}

/// The objects that look different in the two views. Another project's claim on a shared part is no difference,
/// unless it changes a value. `edits` lead from `after` to `before`, whose snapshots are `graphs`.
pub fn visibly_changed(
    [before, after]: [&View; 2],
    graphs: [&Graph; 2],
    changed: &IdSet,
    edits: &[Edit],
) -> IdSet {
    let differs = |&id: &ObjectId| {
        let is_same =
            || graphs[0].get(id).zip(graphs[1].get(id)).is_some_and(|(a, b)| a.equals_ignoring_sets(b));
        before.type_of(id) != after.type_of(id) || !is_same() && !values(before, id).eq(values(after, id))
    };
    let relinked = edits.iter().filter_map(|edit| match *edit {
        Edit::Linked(link) => before.has_link(link.holder, link.role, link.target).then_some(link.holder),
        Edit::Unlinked(link) => after.has_link(link.holder, link.role, link.target).then_some(link.holder),
        _ => None,
    });
    changed.iter().filter(differs).chain(relinked).collect()
}

fn values(view: &View, id: ObjectId) -> impl Iterator<Item = &Field> {
    view.fields(id).iter().filter(|field| field.value.as_reference().is_none())
}

/// What the `changed` objects belong to or describe: parts first, then by change and id.
pub fn subjects<O: Objects>(before: &O, after: &O, changed: &IdSet) -> Vec<Subject> {
    let mut found = BTreeMap::new();
    for id in changed.iter() {
        let state = if after.type_of(id).is_some() { after } else { before };
        let mut described = BTreeSet::from_iter(described_by(state, id));
        // One approval may apply to many parts. Gaining or losing one changes nothing for the others.
        if before.type_of(id).is_some() && after.type_of(id).is_some() {
            let moved = &described ^ &BTreeSet::from_iter(described_by(before, id));
            described = if moved.is_empty() { described } else { moved };
        }
        for described in described {
            let state = if after.type_of(described).is_some() { after } else { before };
            let root = state.owner_chain(described).last().unwrap_or(described);
            found.entry(root).or_insert_with(|| {
                let change = match (before.type_of(root), after.type_of(root)) {
                    (None, _) => SubjectChange::Added,
                    (_, None) => SubjectChange::Removed,
                    _ => SubjectChange::Changed,
                };
                let id = ID_ROLES.iter().find_map(|&role| state.text(root, role))?.to_owned();
                Some(Subject { change, object: root, is_part: state.is_a(root, Item), id })
            });
        }
    }
    let mut subjects = Vec::from_iter(found.into_values().flatten());
    subjects.sort_by(|a, b| (!a.is_part, a.change, &a.id).cmp(&(!b.is_part, b.change, &b.id)));
    subjects
}

/// Like [`subjects`] of what has [`visibly_changed`], with the count of those objects. But a part counts as changed only
/// if the report of an import would say so: a file replaces many objects by others that say the same.
pub fn net_changes(
    views: [&View; 2],
    graphs: [&Graph; 2],
    changed: &IdSet,
    edits: &[Edit],
    budget: &Budget,
) -> Result<(Vec<Subject>, usize)> {
    let visible = visibly_changed(views, graphs, changed, edits);
    let mut subjects = subjects(views[0], views[1], &visible);
    let is_in_doubt = |subject: &Subject| subject.is_part && subject.change == SubjectChange::Changed;
    if subjects.iter().any(is_in_doubt) {
        let differing = changed_roots(views, graphs, changed, budget)?;
        let counts = |subject: &Subject| !is_in_doubt(subject) || differing.contains(subject.object);
        // A write may have changed only what such a report leaves out, such as the name of a usage.
        if subjects.iter().any(counts) {
            subjects.retain(counts);
        }
    }
    Ok((subjects, visible.len()))
}

/// The objects that change, for a user, when this one does.
fn described_by(objects: &impl Objects, id: ObjectId) -> Vec<ObjectId> {
    let Some(ty) = objects.type_of(id) else { return Vec::new() };
    let users = |instance| objects.incoming(instance, Item_definition_instance_relationship::Related);
    if let Some(&role) = APPLYING_ROLES.iter().find(|&&role| ty.has(role)) {
        objects.targets(id, role).collect()
    } else if ty.is_a(Item_instance) {
        users(id).collect()
    } else if let Some(value) =
        objects.owner_chain(id).last().filter(|&root| objects.is_a(root, Property_value))
    {
        let lists = objects.follow(value, Step::Inverse(Value_list::Values)).chain([value]);
        let quantified = objects.incoming(value, Quantified_instance::Quantity).flat_map(users);
        lists.flat_map(|value| objects.walk(value, VALUE_TO_ELEMENT)).chain(quantified).collect()
    } else {
        vec![id]
    }
}

/// One line such as `added G-130; changed G-100, G-110`. It names the parts, or else the other subjects, or else
/// counts the changed objects.
pub fn summarize(subjects: &[Subject], objects: usize) -> String {
    let Some(first) = subjects.first() else {
        return format!("changed {}", pluralize(objects, "object", "objects"));
    };
    let named = &subjects[..subjects.partition_point(|subject| subject.is_part == first.is_part)];
    let clause = |run: &[Subject]| {
        let ids = Vec::from_iter(run.iter().take(NAMED_SUBJECTS).map(|subject| match subject.id.trim() {
            "" => "(no id)".to_owned(),
            id => id.chars().take(MAX_ID_CHARS).collect(),
        }));
        let more =
            Some(run.len() - ids.len()).filter(|&more| more > 0).map(|more| format!(" and {more} more"));
        format!("{} {}{}", <&str>::from(run[0].change), ids.join(", "), more.unwrap_or_default())
    };
    Vec::from_iter(named.chunk_by(|a, b| a.change == b.change).map(clause)).join("; ")
}

/// The ids of these items, in order.
pub fn sorted_ids(graph: &Graph, items: impl Iterator<Item = ObjectId>) -> Vec<String> {
    let mut ids = Vec::from_iter(items.filter_map(|item| graph.text(item, Item::Id)).map(str::to_owned));
    ids.sort_unstable();
    ids
}
