//! Aliases and other additional ids and names of objects (PLM Services 2.4.7, usage guide 7.1.4 and 12).

use super::support::*;
use crate::model::names::*;

/// The roles of an `identification_assignment` for which the model has a field.
const ROLE_FIELDS: &[RoleField] = &[
    ("id", Person_in_organization::Id),
    ("inventory number", Physical_instance::Inventory_number),
    ("lot context", Physical_instance::Lot_id),
    ("version", Alias_identification::Alias_version_id),
    ("version", Document_file::Version_id),
    ("version", Effectivity::Version_id),
    ("version", General_classification::Version_id),
    ("version", Process_operation_definition::Version_id),
    ("version", Process_plan_version::Version_id),
    ("version", Product_class::Version_id),
    ("version", Product_identification::Version_id),
    ("version", Property::Version_id),
    ("version", Specification::Version_id),
    ("version", Work_order::Version_id),
];

pub fn assign(mapper: &mut Mapper) {
    // Aliases come first, since they may have versions.
    mapper.apply_each("identification_assignment", |mapper, assignment| {
        (mapper.use_role(assignment).normalized_name == "alias")
            .then(|| identification(mapper, assignment))?
    });
    mapper.apply_each("identification_assignment", identification);
}

/// Stores each derived attribute that is still unmapped as a simple property, if its object can have one.
pub fn keep_other_attributes(mapper: &mut Mapper) {
    for &(name, carrier, reference) in DERIVED_ATTRIBUTES {
        mapper.apply_each(carrier, |mapper, attribute| {
            let object = mapper.target(attribute, reference, PLM_object)?;
            mapper.draft.type_of(object).role_for_child(Simple_string_value)?;
            mapper.edit(attribute, object).add_string_value(name, attribute.text("attribute_value"));
            Some(())
        });
    }
}

/// Puts an assigned id into the field for its role. If there is none, it becomes an alias described by that role.
fn identification<'f>(mapper: &mut Mapper<'f>, assignment: Entity<'f>) -> Option<()> {
    let role = mapper.use_role(assignment);
    let id = assignment.text("assigned_id")?;
    let objects = mapper.listed_objects(assignment, "items");
    let description = role.description.or(role.name.filter(|_| role.normalized_name != "alias"));
    for object in mapper.set_role_fields(objects, ROLE_FIELDS, &role.normalized_name, &id) {
        if let Some(owner) = mapper.owner_for(assignment, object, Alias_identification) {
            let alias = mapper
                .add_child(assignment, owner, Alias_identification)
                .set(Alias_identification::Alias_id, &id)
                .set(Alias_identification::Description, &description)
                .id();
            mapper.bind_also(assignment, alias);
        }
    }
    Some(())
}
