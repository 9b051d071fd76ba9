//! The export rules for classes, classifications and security classifications, including export-control marks.

use crate::formats::ap242::mapping::classes::SECURITY;
use crate::formats::ap242::write::entity::{Datum, Entity};
use crate::formats::ap242::write::mapper::{ELSEWHERE, Mapper};
use crate::formats::ap242::write::schema;
use crate::model::graph::marks::{self, RELEVANCE};
use crate::model::graph::{ObjectId, Objects};
use crate::model::names::*;

pub fn is_mark(mapper: &Mapper, association: ObjectId) -> bool {
    marks::is_mark(mapper.view, association)
}

pub fn is_marked(mapper: &Mapper, id: ObjectId) -> bool {
    let mut associations = mapper.view.incoming(id, Classification_association::Classified_element);
    associations.any(|association| is_mark(mapper, association))
}

pub fn class(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let system = General_classification::Used_classification_system;
    let Some(name) = main_security_name(mapper, id) else {
        return mapper.entity("Class", id, &[(system, "DefinedIn")]).done();
    };
    let mut renamed = vec![(General_classification::Id, "Level"), (system, ELSEWHERE)];
    // The description can itself be a mark. An importer that shares one class per level would mark all its users.
    renamed.extend((name == RELEVANCE).then_some((General_classification::Description, ELSEWHERE)));
    mapper.entity("SecurityClassification", id, &renamed).with("Id", [name]).done()
}

pub fn subset(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let role = General_classification_hierarchy::Sub_classification;
    let subset = class_select(mapper, mapper.view.target(id, role)?);
    mapper.bare("SubsetMember", id, &[(role, ELSEWHERE)]).with("Subset", subset).done()
}

/// Maps a `Classification_association`. A security level is written as a plain classification if the containing
/// entity cannot hold a `SecurityClassificationAssignment`. Every entity that can be marked holds one of the two.
pub fn association(mapper: &Mapper, id: ObjectId, host_kind: &str) -> Option<Entity> {
    let (view, class) = (mapper.view, mapper.view.owner(id)?);
    let level = view.text(class, General_classification::Id);
    let takes = |kind| schema::kind(host_kind).place_for(kind).is_some();
    let entity = match security_name(mapper, id) {
        Some(name) if takes("SecurityClassificationAssignment") => {
            let main = mapper.refer(class).filter(|_| main_security_name(mapper, class) == Some(name));
            let other =
                || Entity::new("SecurityClassification").shared().with("Id", [name]).with("Level", level);
            let assigned = main.or_else(|| other().done().map(Datum::from));
            Entity::new("SecurityClassificationAssignment").with("AssignedSecurityClassification", assigned)
        }
        Some(name) => Entity::new("Classification").shared().with("Class", level).with("Role", [name]),
        None => classification(mapper, class).with("Role", view.text(id, Classification_association::Role)),
    };
    mapper.carry(id);
    entity.done()
}

pub fn classification(mapper: &Mapper, class: ObjectId) -> Entity {
    Entity::new("Classification").shared().with("Class", class_select(mapper, class))
}

/// A reference to a class, or its id as text if it is not written as a `Class`.
fn class_select(mapper: &Mapper, class: ObjectId) -> Option<Datum> {
    let reference = mapper.refer(class).filter(|_| main_security_name(mapper, class).is_none());
    let by_name = || mapper.view.text(class, General_classification::Id).map(Datum::from);
    reference.map(|class| Datum::choice("Class", class)).or_else(by_name)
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
        _ if is_mark(mapper, association) => Some(RELEVANCE),
        (Some(SECURITY), name) | (name, Some(SECURITY)) => name.or(Some(SECURITY)),
        _ => None,
    }
}
