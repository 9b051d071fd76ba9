//! General classes and classification systems (PLM Services 2.4.5.2 to 2.4.5.4).
//!
//! The model has no security classifications, so those become classes too (usage guide 13.4).

use super::properties;
use super::support::*;
use crate::model::names::*;

const SECURITY: &str = "security classification";
const SOURCE: &str = "source";

const ROLE_FIELDS: &[RoleField] = &[
    ("class system membership", General_classification::Used_classification_system),
    ("class system membership", Approval_status::Used_classification_system),
    ("class system membership", Document_type_property::Used_classification_system),
    ("class system membership", Named_size::Referenced_standard),
];

pub fn map(mapper: &mut Mapper) {
    mapper.map_each("class_system", |mapper, system| {
        let system =
            mapper.add_root(system, Classification_system).copy_text(Classification_system::Id, "name");
        system.copy_text(Classification_system::Description, "description").done()
    });
    mapper.map_each("class", class);
    mapper.map_each("group_relationship", hierarchy);
    mapper.map_each("security_classification", security_level);
}

pub fn assign(mapper: &mut Mapper) {
    mapper.apply_each("classification_assignment", assignment);
    mapper.apply_each("security_classification_assignment", |mapper, assignment| {
        let level = mapper.target(assignment, "assigned_security_classification", General_classification)?;
        let objects = mapper.listed_objects(assignment, "items");
        associate(mapper, assignment, level, objects, Some(SECURITY.into()), None)
    });
}

/// Puts a version into the class `made` or `bought`.
pub fn classify_by_source(mapper: &mut Mapper, version: ObjectId, source: &str) {
    let system = system(mapper, SOURCE);
    let class = mapper.draft.shared(
        None,
        General_classification,
        &[
            (General_classification::Id, &source),
            (General_classification::Used_classification_system, &system),
        ],
    );
    mapper
        .draft
        .child(class, Classification_association)
        .set(Classification_association::Role, SOURCE)
        .set(Classification_association::Classified_element, version);
}

/// Makes the reference to the external library that defines a class or property, if the entity names one.
pub fn library_reference<'f>(mapper: &mut Mapper<'f>, item: Entity<'f>) -> Option<ObjectId> {
    let source = mapper.use_entity(item, "source")?;
    mapper
        .add_root(source, External_library_reference)
        .set(External_library_reference::External_id, item.text("item_id"))
        .copy_text(External_library_reference::Library_type, "source_id")
        .copy_text(External_library_reference::Description, "description")
        .done()
}

fn system(mapper: &mut Mapper, id: &str) -> ObjectId {
    mapper.draft.shared(None, Classification_system, &[(Classification_system::Id, &id)])
}

fn class<'f>(mapper: &mut Mapper<'f>, class: Entity<'f>) -> Option<ObjectId> {
    let source = library_reference(mapper, class);
    mapper
        .add_root(class, General_classification)
        .copy_text(General_classification::Id, "group.name")
        .copy_text(General_classification::Description, "group.description")
        .set(General_classification::Classification_source, source)
        .done()
}

/// Maps a security classification to a class. Equal ones are not shared, since each may have its own officer, date and
/// approval.
fn security_level<'f>(mapper: &mut Mapper<'f>, classification: Entity<'f>) -> Option<ObjectId> {
    let level = mapper.use_entity(classification, "security_level").and_then(|level| level.text("name"));
    let system = system(mapper, &non_blank(classification.text("name")).unwrap_or(SECURITY.into()));
    mapper
        .add_root(classification, General_classification)
        .set(General_classification::Id, level)
        .copy_text(General_classification::Description, "purpose")
        .set(General_classification::Used_classification_system, system)
        .done()
}

/// Maps a relationship between two classes, or between two specification categories (PLM Services 2.4.9.5).
fn hierarchy<'f>(mapper: &mut Mapper<'f>, relationship: Entity<'f>) -> Option<ObjectId> {
    let (ty, role) = match &*normalize_name(relationship.text("name")) {
        "class hierarchy" => (General_classification, General_classification_hierarchy::Sub_classification),
        "specification category hierarchy" => {
            (Specification_category, Specification_category_hierarchy::Sub_category)
        }
        _ => return None,
    };
    let upper = mapper.target(relationship, "relating_group", ty)?;
    mapper.add_child(relationship, upper, role.declared_by()).copy_references(role, "related_group").done()
}

fn assignment<'f>(mapper: &mut Mapper<'f>, assignment: Entity<'f>) -> Option<()> {
    let class = mapper.target(assignment, "assigned_class", PLM_object)?;
    let role = mapper.use_role(assignment);
    let objects = mapper.listed_objects(assignment, "items");
    let objects = mapper.set_role_fields(objects, ROLE_FIELDS, &role.normalized_name, class);
    if !mapper.draft.type_of(class).is_a(General_classification) {
        return objects.is_empty().then_some(());
    }
    let is_definitional = properties::is_definitional(&role.normalized_name);
    let name = role.description.or(role.name.filter(|_| is_definitional.is_none()));
    associate(mapper, assignment, class, objects, name, is_definitional)
}

fn associate<'f>(
    mapper: &mut Mapper<'f>,
    assignment: Entity<'f>,
    class: ObjectId,
    objects: Vec<ObjectId>,
    role: Option<Text>,
    is_definitional: Option<bool>,
) -> Option<()> {
    for target in mapper.accepted_targets(assignment, objects, Classification_association::Classified_element)
    {
        let association = mapper
            .add_child(assignment, class, Classification_association)
            .set(Classification_association::Classified_element, target)
            .set(Classification_association::Role, &role)
            .set(Classification_association::Definitional, is_definitional)
            .id();
        mapper.bind_also(assignment, association);
    }
    Some(())
}
