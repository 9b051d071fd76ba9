//! The rules by which the claims of several sources merge into one object.
//!
//! All functions here take the claims strongest first.

use super::{Claim, Field, FieldStatus, IdSet, fields_with_role, step_counter};
use crate::model::{RoleId, TypeId};

/// The most specific of the claims' types.
pub fn merged_type(claims: &[&Claim]) -> Option<TypeId> {
    claims.iter().map(|claim| claim.ty).reduce(|ty, next| if next.is_a(ty) { next } else { ty })
}

/// Merges the fields in `roles`. A set gets the members of all claims. Any other role comes from the first claim that
/// states it.
pub fn merged_fields(claims: &[&Claim], roles: impl Iterator<Item = RoleId>) -> Box<[Field]> {
    step_counter::count(claims.len());
    let mut fields = Vec::new();
    for role in roles {
        if role.is_set() {
            add_members(claims, role, &mut fields);
        } else if let Some(claim) = deciding_claim(claims, role.element()) {
            fields.extend(
                fields_with_role(&claim.fields, role).iter().filter(|field| is_not_cleared(field)).cloned(),
            );
        }
    }
    step_counter::count(fields.len());
    fields.into()
}

fn is_not_cleared(field: &Field) -> bool {
    field.status != FieldStatus::Cleared
}

/// The first claim that states or clears `role`, or else the first that assumes a value for it.
fn deciding_claim<'a>(claims: &[&'a Claim], role: RoleId) -> Option<&'a Claim> {
    let with_role =
        || claims.iter().copied().filter(|claim| !fields_with_role(&claim.fields, role).is_empty());
    let is_stated = |claim: &&Claim| !fields_with_role(&claim.fields, role).iter().all(Field::is_assumed);
    with_role().find(is_stated).or_else(|| with_role().next())
}

/// Appends the members of a set from all claims, each once. Assumed members count only if there are no others.
fn add_members(claims: &[&Claim], role: RoleId, fields: &mut Vec<Field>) {
    let lists = || claims.iter().map(|claim| fields_with_role(&claim.fields, role));
    let all_assumed = lists().flatten().all(Field::is_assumed);
    let mut seen = IdSet::default();
    fields.reserve(lists().map(<[_]>::len).sum());
    for field in lists().flatten().filter(|field| field.is_assumed() == all_assumed && is_not_cleared(field))
    {
        if field.value.as_reference().is_none_or(|member| seen.insert(member)) {
            fields.push(field.clone());
        }
    }
}
