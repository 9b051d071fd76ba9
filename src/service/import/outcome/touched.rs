//! From the objects of a transaction to the stored parts, and other objects with an id, that may have changed.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::graph::product::VALUE_TO_ELEMENT;
use crate::model::graph::{Graph, IdSet, ObjectId, Objects};
use crate::model::names::*;
use crate::model::{Kind, RoleId};

/// The roles by which people know an object. The report names only objects that have one.
pub const ID_ROLES: [RoleId; 17] = [
    Item::Id,
    Activity::Id,
    Complex_product::Id,
    Design_constraint::Constraint_id,
    Document::Document_id,
    Document_file::File_id,
    Organization::Organization_name,
    Person::Person_name,
    Physical_instance::Serial_number,
    Process_operation_definition::Id,
    Process_plan::Plan_id,
    Product_class::Id,
    Project::Id,
    Specification::Id,
    Specification_category::Id,
    Work_order::Id,
    Work_request::Id,
];

/// The references from a statement, such as an approval, to what it is about.
pub const DESCRIBING_ROLES: [RoleId; 12] = [
    Approval::Is_applied_to,
    Classification_association::Classified_element,
    Contract_assignment::Is_applied_to,
    Date_and_person_assignment::Is_applied_to,
    Date_time_assignment::Is_applied_to,
    Effectivity_assignment::Effective_element,
    Item_property_association::Described_element,
    Material::Described_element,
    Person_organization_assignment::Is_applied_to,
    Process_property_association::Described_element,
    Project::Is_applied_to,
    Specific_item_classification::Associated_item,
];

/// By stored root object: where to look in it. For an item that is itself or its versions.
pub type Subjects = BTreeMap<ObjectId, BTreeSet<ObjectId>>;

pub fn subjects([before, after]: [&Graph; 2], changed: &IdSet, budget: &Budget) -> Result<Subjects> {
    let mut subjects = Subjects::new();
    if before.len() == 0 {
        return Ok(subjects);
    }
    let (mut waiting, mut next) = (differing(before, after, changed), 0);
    while let Some(&id) = waiting.as_slice().get(next) {
        next += 1;
        for graph in [before, after].into_iter().filter(|graph| graph.type_of(id).is_some()) {
            let described = described_by(graph, id);
            budget.spend(1 + described.len())?;
            waiting.extend(described);
            if let Some((root, subject)) =
                subject_of(graph, id).filter(|&(root, _)| before.type_of(root).is_some())
            {
                subjects.entry(root).or_default().insert(subject);
            }
        }
    }
    Ok(subjects)
}

/// The stored objects that are removed, or have other values or statements, and the new children of stored objects.
/// An object that has only gained or lost a claim is none of those.
fn differing(before: &Graph, after: &Graph, changed: &IdSet) -> IdSet {
    let mut found = IdSet::default();
    for id in changed.iter() {
        let old = before.get(id);
        if old.is_some_and(|old| !after.get(id).is_some_and(|new| new.equals_ignoring_sets(old))) {
            found.insert(id);
        }
        for (target, role) in after.links_not_in(before, id).chain(before.links_not_in(after, id)) {
            let is_stored = before.type_of(target).is_some();
            if DESCRIBING_ROLES.contains(&role) {
                found.extend(is_stored.then_some(target));
            } else if old.is_some() || is_stored && role.kind() == Kind::Child {
                found.insert(id);
            }
        }
    }
    found
}

/// The objects that change, for a user, when this one does.
fn described_by(graph: &Graph, id: ObjectId) -> Vec<ObjectId> {
    let root = graph.owner_chain(id).last().unwrap_or(id);
    // An instance sits under the child, but it is the parent that it describes.
    if let Some(instance) = instance_above(graph, id) {
        graph.incoming(instance, Item_definition_instance_relationship::Related).collect()
    } else if graph.is_a(root, Item_shape) {
        graph.targets(root, Item_shape::Described_object).collect()
    } else if graph.is_a(root, Geometric_model) {
        graph.incoming(id, Next_higher_assembly::Placement).collect()
    } else if graph.type_of(root).is_some_and(|ty| ty.is_anonymous()) {
        let holders =
            graph.links_to(root).filter(|(role, _)| role.kind() != Kind::Child).map(|(_, holder)| holder);
        holders.chain(graph.walk(root, VALUE_TO_ELEMENT)).collect()
    } else {
        let roles = DESCRIBING_ROLES.into_iter().chain([Effectivity::Effectivity_assignment]);
        roles.flat_map(|role| graph.targets(id, role)).collect()
    }
}

/// The root that the report would name for an object, and the object to compare.
fn subject_of(graph: &Graph, id: ObjectId) -> Option<(ObjectId, ObjectId)> {
    let (ty, root) = (graph.type_of(id)?, graph.owner_chain(id).last()?);
    if graph.is_a(root, Item) {
        let version = graph.owner_chain(id).find(|&id| graph.is_a(id, Item_version));
        return instance_above(graph, id).is_none().then_some((root, version.unwrap_or(root)));
    }
    // A statement under a person or an organization is told with what it is about.
    let is_statement = id != root
        && (graph.is_under_reference_data(id) || DESCRIBING_ROLES.iter().any(|&role| ty.has(role)));
    let has_id = ID_ROLES.iter().any(|role| graph.is_a(root, role.declared_by()));
    (has_id && !is_statement).then_some((root, id))
}

fn instance_above(graph: &Graph, id: ObjectId) -> Option<ObjectId> {
    graph.owner_chain(id).find(|&id| graph.is_a(id, Item_instance))
}
