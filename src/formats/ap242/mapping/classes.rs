//! The import rules for classes, classifications, security classifications and certifications.

use super::nested;
use crate::formats::ap242::entity::Entity;
use crate::formats::ap242::mapper::Mapper;
use crate::model::graph::ObjectId;
use crate::model::names::*;

/// The id of the classification system that holds security levels. The model has no types for those or for
/// certifications, so both become classes.
pub const SECURITY: &str = "security classification";
const CERTIFICATION: &str = "certification";

pub fn map(mapper: &mut Mapper) {
    mapper.map_as_roots("ExternalClassSystem", Classification_system, &[]);
    let renamed = [
        ("DefinedIn", General_classification::Used_classification_system),
        ("Class", General_classification::Id),
    ];
    mapper.map_as_roots("Class", General_classification, &renamed);
    mapper.map_each("SubsetMember", |mapper, entity| {
        let (class, subset) = (mapper.parent_object(entity)?, class(mapper, entity, "Subset")?);
        let mut hierarchy = mapper.draft.child(class, General_classification_hierarchy);
        Some(hierarchy.set(General_classification_hierarchy::Sub_classification, subset).id())
    });
    mapper.map_each("ClassAttribute", |mapper, entity| {
        // The model allows only values that a property has, so these count as not mapped.
        entity.mark_read(&["AllowedValues"]);
        let attribute = mapper.add_root(entity, Classification_attribute, &[])?;
        mapper.add_subject(entity, attribute, Classification_attribute::Associated_classification)
    });
    mapper.map_each("Classification", |mapper, entity| {
        // The role goes into each association.
        entity.mark_read(&["Role"]);
        if !nested::is_specified_reference(entity) {
            entity.bind(class(mapper, entity, "Class")?);
        }
        Some(())
    });
    mapper.map_each("SecurityClassification", |mapper, entity| {
        class_in_system(mapper, entity, SECURITY, "Level")
    });
    mapper.map_each("Certification", |mapper, entity| class_in_system(mapper, entity, CERTIFICATION, "Name"));
}

pub fn map_assignments(mapper: &mut Mapper) {
    for entity in mapper.index.entities() {
        let is_open = |child: Entity| child.element.name() == "ClassifiedAs" && !child.state().is_read.get();
        if let Some(object) = entity.object().filter(|_| entity.children().any(is_open)) {
            mapper.draft.at_line(entity.line());
            for classification in entity.members("ClassifiedAs") {
                classify(mapper, entity, object, classification);
            }
        }
    }
    mapper.map_each("SecurityClassificationAssignment", |mapper, entity| {
        let name = entity.member("AssignedSecurityClassification")?.text("Id");
        assignment(mapper, entity, "AssignedSecurityClassification", name.unwrap_or(SECURITY))
    });
    mapper.map_each("CertificationAssignment", |mapper, entity| {
        let role =
            entity.text("Role").or_else(|| entity.member("AssignedCertification")?.text("CertificationType"));
        assignment(mapper, entity, "AssignedCertification", role.unwrap_or(CERTIFICATION))
    });
}

fn assignment<'d>(
    mapper: &mut Mapper<'d>,
    entity: Entity<'d>,
    attribute: &str,
    role: &str,
) -> Option<ObjectId> {
    let class = mapper.target(entity, attribute, General_classification)?;
    let subject = mapper.subject_of(entity, Classification_association::Classified_element)?;
    Some(entity.bind(associate(mapper, class, subject, Some(role))))
}

/// The class that an attribute refers to, or the one with the id that it gives.
fn class<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>, attribute: &str) -> Option<ObjectId> {
    let stated = entity.member(attribute)?;
    if stated.state().is_entity.get() {
        return mapper.resolve_reference(entity, stated, |ty| ty == General_classification);
    }
    Some(mapper.draft.shared(
        None,
        General_classification,
        &[(General_classification::Id, &stated.as_text())],
    ))
}

/// Maps an entity to a class in the named system. The text of `attribute` is the class's id.
fn class_in_system(mapper: &mut Mapper, entity: Entity, system: &str, attribute: &str) -> Option<ObjectId> {
    let system = mapper.draft.shared(None, Classification_system, &[(Classification_system::Id, &system)]);
    let values = [
        (General_classification::Id, &entity.text(attribute) as _),
        (General_classification::Used_classification_system, &system as _),
    ];
    let class = mapper.draft.shared(None, General_classification, &values);
    let is_new = mapper.draft.value(class, General_classification::Description).is_none();
    let description = is_new.then(|| entity.text("Description"));
    Some(entity.bind(mapper.draft.edit(class).set(General_classification::Description, description).id()))
}

/// Applies a `Classification` to `object`, which was made from `entity`.
pub fn classify<'d>(
    mapper: &mut Mapper<'d>,
    entity: Entity<'d>,
    object: ObjectId,
    classification: Entity<'d>,
) -> Option<ObjectId> {
    if nested::is_specified_reference(classification) {
        return None;
    }
    let class = mapper.resolve_reference(entity, classification, |ty| ty == General_classification)?;
    if mapper.draft.type_of(object).is_a(Activity_element) {
        let mut element = mapper.draft.edit(object);
        element.specialize(Activity_element_with_relationships);
        return Some(element.set(Activity_element_with_relationships::Classified_as, class).id());
    }
    let subject = mapper.nearest_fitting_or_warn(classification, object, |ty| {
        Classification_association::Classified_element.accepts(ty)
    })?;
    Some(associate(mapper, class, subject, classification.text("Role")))
}

fn associate(mapper: &mut Mapper, class: ObjectId, subject: ObjectId, role: Option<&str>) -> ObjectId {
    let mut association = mapper.draft.child(class, Classification_association);
    association.set(Classification_association::Role, role);
    association.set(Classification_association::Classified_element, subject).id()
}
