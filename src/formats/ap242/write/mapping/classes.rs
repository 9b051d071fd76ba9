//! Classes, classifications and security classifications, export-control marks among them.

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
    // A reader may share one class between all that have this level, and would then mark them all.
    renamed.extend((name == RELEVANCE).then_some((General_classification::Description, ELSEWHERE)));
    mapper.entity("SecurityClassification", id, &renamed).with("Id", [name]).done()
}

pub fn subset(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let role = General_classification_hierarchy::Sub_classification;
    let subset = class_select(mapper, mapper.view.target(id, role)?);
    mapper.bare("SubsetMember", id, &[(role, ELSEWHERE)]).with("Subset", subset).done()
}

/// Every kind of entity that can be marked takes either a security classification or a classification.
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

fn class_select(mapper: &Mapper, class: ObjectId) -> Option<Datum> {
    let reference = mapper.refer(class).filter(|_| main_security_name(mapper, class).is_none());
    let by_name = || mapper.view.text(class, General_classification::Id).map(Datum::from);
    reference.map(|class| Datum::choice("Class", class)).or_else(by_name)
}

/// A class is a security level if its first association says so.
fn main_security_name<'a>(mapper: &Mapper<'a>, class: ObjectId) -> Option<&'a str> {
    security_name(mapper, mapper.view.target(class, General_classification::Classification_association)?)
}

/// The id of the security classification that an association stands for, if it stands for one.
///
/// From XML the id is in the role, and from Part 21 in the system. The other of the two tells the kind.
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
