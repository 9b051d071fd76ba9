//! The import rules for an object's id, its id owner and its aliases.

use crate::formats::ap242::entity::Entity;
use crate::formats::ap242::mapper::Mapper;
use crate::model::draft::is_unstated;
use crate::model::graph::ObjectId;
use crate::model::names::*;
use crate::model::{RoleId, TypeId};

/// The role of an ordinary id, which has no special meaning.
pub const DEFAULT_ID_ROLE: &str = "identification information";

/// Sets an object's id, id owner and aliases. The id is `Id/@id`, or else the first `Identifier`. Every other
/// `Identifier` is an alias.
pub fn set_id_and_aliases<'d>(
    mapper: &mut Mapper<'d>,
    attribute: Entity<'d>,
    object: ObjectId,
    role: RoleId,
) {
    let id = attribute.as_text();
    mapper.draft.edit(object).set(role, id);
    let main = main_identifier(attribute);
    let owner = main.and_then(id_context).or(mapper.defaults.id_owner);
    if let Some(owner) = owner.and_then(organization).and_then(Entity::object) {
        set_id_owner(mapper, owner, object);
    }
    if mapper.draft.type_of(object).role_for_child(Alias_identification).is_none() {
        return;
    }
    for alias in attribute.identifiers().filter(|alias| main.is_none_or(|main| main.element != alias.element))
    {
        let meaning = alias.resolve_uid_in("idRoleRef").and_then(|class| class.text("Id"));
        let id = mapper
            .draft
            .child(object, Alias_identification)
            .set(Alias_identification::Alias_id, alias.identifier_value())
            .set(Alias_identification::Description, meaning.filter(|&meaning| meaning != DEFAULT_ID_ROLE))
            .id();
        if let Some(scope) = id_context(alias).and_then(organization) {
            mapper.defer_reference(alias, id, Alias_identification::Alias_scope, scope);
        }
        alias.bind(id);
    }
}

/// The `Identifier` that holds or repeats the id.
pub fn main_identifier(attribute: Entity<'_>) -> Option<Entity<'_>> {
    let id = attribute.as_text()?;
    attribute.identifiers().find(|identifier| identifier.identifier_value() == id)
}

/// The entity that an `Identifier` names as the one that gave out the id.
pub fn id_context(identifier: Entity<'_>) -> Option<Entity<'_>> {
    identifier.resolve_uid_in("idContextRef")
}

/// The organization that an id's context names, directly or by one of its identifiers. One with neither id nor
/// name is ignored.
pub fn organization(context: Entity<'_>) -> Option<Entity<'_>> {
    let organization = context
        .self_and_duplicates()
        .flat_map(Entity::self_and_ancestors)
        .find(|entity| entity.base_type() == "Organization")?;
    let is_stated = |name| organization.peek_text(name).is_some_and(|text| !is_unstated(text));
    (is_stated("Id") || is_stated("Name")).then_some(organization)
}

/// Whether objects of this type can have an id owner. Others, such as versions, are identified through their owner.
pub fn has_id_owner(ty: TypeId) -> bool {
    let is_owned =
        [Item, Document, Work_request, Work_order, Activity, Project, Product_class, Complex_product];
    is_owned.iter().any(|&owned| ty.is_a(owned))
}

/// Makes `organization` the id owner of `object`, if its type can have one.
pub fn set_id_owner(mapper: &mut Mapper, organization: ObjectId, object: ObjectId) {
    if has_id_owner(mapper.draft.type_of(object)) {
        let role = (Person_organization_assignment::Role, &"id owner" as _);
        let assignment = mapper.draft.shared(Some(organization), Person_organization_assignment, &[role]);
        mapper.draft.edit(assignment).set(Person_organization_assignment::Is_applied_to, object);
    }
}
