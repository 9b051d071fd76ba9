//! The export rules for an object's id, its id owner and its aliases.

use crate::formats::ap242::mapping::identifiers::DEFAULT_ID_ROLE;
use crate::formats::ap242::write::entity::{AttributeValue, Entity};
use crate::formats::ap242::write::mapper::Mapper;
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{ObjectId, Objects};
use crate::model::names::*;

/// The values of an `Id` attribute: the id itself, and then the aliases.
pub fn id_values(mapper: &Mapper, object: ObjectId, id: &str) -> Vec<AttributeValue> {
    let view = mapper.view;
    let owner = view.id_owner(object).filter(|&owner| mapper.is_included(owner));
    let role = view.type_of(object).and_then(|ty| ty.role_for_child(Alias_identification));
    let mut identifiers = vec![identifier(id, None, owner)];
    for alias in role.into_iter().flat_map(|role| mapper.targets(object, role)) {
        mapper.mark_written_inline(alias);
        if view.text(alias, Alias_identification::Alias_version_id).is_some() {
            mapper.record_loss("Alias_identification.Alias_version_id".to_owned());
        }
        identifiers.push(identifier(
            view.text(alias, Alias_identification::Alias_id).unwrap_or_default(),
            view.text(alias, Alias_identification::Description),
            mapper.targets(alias, Alias_identification::Alias_scope).next(),
        ));
    }
    if owner.is_none() && identifiers.len() == 1 { vec![id.into()] } else { identifiers }
}

fn identifier(id: &str, meaning: Option<&str>, context: Option<ObjectId>) -> AttributeValue {
    let role = Entity::new("Class").with("Id", [meaning.unwrap_or(DEFAULT_ID_ROLE)]);
    AttributeValue::Identifier { id: id.to_owned(), role: Box::new(role), context }
}
