//! The export rules for classes, classifications and security classifications, including export-control marks.

use crate::formats::ap242::mapping::classes::SECURITY;
use crate::formats::ap242::write::entity::{AttributeValue, Entity};
use crate::formats::ap242::write::mapper::{Mapper, WRITTEN_ELSEWHERE};
use crate::formats::ap242::write::schema;
use crate::model::graph::export_control::{self, EXPORT_LICENSE_RELEVANCE};
use crate::model::graph::{ObjectId, Objects};
use crate::model::names::*;

pub fn is_export_control_mark(mapper: &Mapper, association: ObjectId) -> bool {
    export_control::is_mark(mapper.view, association)
}

pub fn has_export_control_mark(mapper: &Mapper, id: ObjectId) -> bool {
    let mut associations = mapper.view.incoming(id, Classification_association::Classified_element);
    associations.any(|association| is_export_control_mark(mapper, association))
}

pub fn class(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let system = General_classification::Used_classification_system;
    let Some(name) = main_security_name(mapper, id) else {
        return mapper.entity("Class", id, &[(system, "DefinedIn")]).complete();
    };
    let mut renamed = vec![(General_classification::Id, "Level"), (system, WRITTEN_ELSEWHERE)];
    // The description can itself be a mark. An importer that shares one class per level would mark all its users.
    renamed.extend(
        (name == EXPORT_LICENSE_RELEVANCE)
            .then_some((General_classification::Description, WRITTEN_ELSEWHERE)),
    );
    mapper.entity("SecurityClassification", id, &renamed).with("Id", [name]).complete()
}

pub fn subset(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let role = General_classification_hierarchy::Sub_classification;
    let subset = class_reference_or_id(mapper, mapper.view.target(id, role)?);
    mapper
        .entity_with_values_only("SubsetMember", id, &[(role, WRITTEN_ELSEWHERE)])
        .with("Subset", subset)
        .complete()
}

/// Maps a `Classification_association`. A security level is written as a plain classification if the containing
/// entity cannot hold a `SecurityClassificationAssignment`. Every entity that can be marked holds one of the two.
pub fn association(mapper: &Mapper, id: ObjectId, parent_kind: &str) -> Option<Entity> {
    let (view, class) = (mapper.view, mapper.view.owner(id)?);
    let level = view.text(class, General_classification::Id);
    let takes = |kind| schema::entity_type(parent_kind).attribute_holding(kind).is_some();
    let entity = match security_name(mapper, id) {
        Some(name) if takes("SecurityClassificationAssignment") => {
            let main = mapper.reference_to(class).filter(|_| main_security_name(mapper, class) == Some(name));
            let other =
                || Entity::new("SecurityClassification").shared().with("Id", [name]).with("Level", level);
            let assigned = main.or_else(|| other().complete().map(AttributeValue::from));
            Entity::new("SecurityClassificationAssignment").with("AssignedSecurityClassification", assigned)
        }
        Some(name) => Entity::new("Classification").shared().with("Class", level).with("Role", [name]),
        None => classification(mapper, class).with("Role", view.text(id, Classification_association::Role)),
    };
    mapper.mark_written_inline(id);
    entity.complete()
}

pub fn classification(mapper: &Mapper, class: ObjectId) -> Entity {
    Entity::new("Classification").shared().with("Class", class_reference_or_id(mapper, class))
}

/// A reference to a class, or its id as text if it is not written as a `Class`.
fn class_reference_or_id(mapper: &Mapper, class: ObjectId) -> Option<AttributeValue> {
    let reference = mapper.reference_to(class).filter(|_| main_security_name(mapper, class).is_none());
    let by_name = || mapper.view.text(class, General_classification::Id).map(AttributeValue::from);
    reference.map(|class| AttributeValue::choice("Class", class)).or_else(by_name)
}

/// The id of the security classification that a class is written as, if any. Its first association decides.
fn main_security_name<'a>(mapper: &Mapper<'a>, class: ObjectId) -> Option<&'a str> {
    security_name(mapper, mapper.view.target(class, General_classification::Classification_association)?)
}

/// The id of the security classification that an association represents, if any.
///
/// An AP242 XML import stores the id as the association's role, and a Part 21 import as the system's id. The
/// other of those two fields is then "security classification".
fn security_name<'a>(mapper: &Mapper<'a>, association: ObjectId) -> Option<&'a str> {
    let view = mapper.view;
    let system = view.target(view.owner(association)?, General_classification::Used_classification_system);
    let system = system.and_then(|system| view.text(system, Classification_system::Id));
    match (system, view.text(association, Classification_association::Role)) {
        _ if is_export_control_mark(mapper, association) => Some(EXPORT_LICENSE_RELEVANCE),
        (Some(SECURITY), name) | (name, Some(SECURITY)) => name.or(Some(SECURITY)),
        _ => None,
    }
}
