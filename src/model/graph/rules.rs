//! The model's validity rules for one object. Import, `write` and `plm check` all use them.
//!
//! Each function returns a message that describes the violation, or `None` if there is none.

use super::{Field, ObjectId, Objects, Owner, Value, fields_with_role};
use crate::model::{Form, Kind, RoleId, TypeId, is_language};

/// Checks that an object of type `ty` may have this owner, or none. `type_of` gives the types of other objects.
#[inline]
pub fn owner_violation(
    ty: TypeId,
    owner: Option<Owner>,
    type_of: impl Fn(ObjectId) -> Option<TypeId>,
) -> Option<String> {
    if ty.is_abstract() {
        return Some(format!("{ty} is abstract"));
    }
    let Some(Owner { id, role }) = owner else {
        return ty.root_kind().is_none().then(|| "its owner cannot contain such an object".to_owned());
    };
    match type_of(id) {
        None => Some("its owner is missing".to_owned()),
        Some(holder) if holder.has(role) && role.kind() == Kind::Child && role.accepts(ty) => None,
        Some(holder) => Some(format!("{holder} cannot contain it as {}", role.name())),
    }
}

/// Checks that an object of type `ty` may hold this field.
#[inline]
pub fn field_violation(
    ty: TypeId,
    field: &Field,
    type_of: impl Fn(ObjectId) -> Option<TypeId>,
) -> Option<String> {
    let (role, name) = (field.role, field.role.name());
    if !ty.has(role) {
        return Some(format!("{ty} has no {name}"));
    }
    match (role.kind(), &field.value) {
        (Kind::Text, Value::Text(text)) if role.form() == Form::Attribute && !is_language(text) => {
            Some(format!("{text:?} is no language code"))
        }
        (Kind::Integer, Value::Number(number)) if number.fract() != 0.0 || number.abs() > 1e15 => {
            Some(format!("{name} must be an integer"))
        }
        (Kind::Reference, &Value::Reference(target)) => match type_of(target) {
            None => Some(format!("the target of {name} is missing")),
            Some(target) => (!role.accepts(target)).then(|| format!("{name} cannot refer to {target}")),
        },
        (Kind::Text | Kind::LocalText, Value::Text(_))
        | (Kind::Number | Kind::Integer, Value::Number(_))
        | (Kind::Boolean, Value::Boolean(_)) => None,
        _ => Some(format!("{name} has the wrong kind of value")),
    }
}

/// Checks that `count` values or children are neither too few nor too many for a role.
pub fn count_violation(role: RoleId, count: usize) -> Option<String> {
    let name = role.name();
    match role.max_count() {
        _ if count == 0 && role.is_required() => Some(format!("it has no {name}")),
        _ if count < role.min_count() => Some(format!("{name} needs {} values", role.min_count())),
        Some(max) if count > max => Some(format!("it has {count} of {name}, and at most {max} are allowed")),
        _ => None,
    }
}

/// Checks the number of values in each role of `ty`, except compositions. `fields` must be sorted by role.
pub fn field_count_violation(ty: TypeId, fields: &[Field]) -> Option<String> {
    // Fast path: every field is the only value of a single-valued role, and no required role is missing.
    let is_plain = |field: &Field| !field.role.is_many();
    let is_given =
        |&role: &RoleId| role.kind() == Kind::Child || fields.iter().any(|field| field.role == role);
    if fields.is_sorted_by(|a, b| a.role < b.role)
        && fields.iter().all(is_plain)
        && ty.required_roles().iter().all(is_given)
    {
        return None;
    }
    let count = |role| fields_with_role(fields, role).len();
    ty.roles().iter().filter(|role| role.kind() != Kind::Child).find_map(|&role| {
        // Each repeated local text has its own language.
        let is_unpaired =
            role.is_many() && role.language().is_some_and(|language| count(language) != count(role));
        if is_unpaired {
            Some(format!("a {} has no language", role.name()))
        } else {
            count_violation(role, count(role))
        }
    })
}

/// Checks a stored object against all rules, and returns the first violation.
pub fn first_violation(objects: &impl Objects, id: ObjectId) -> Option<String> {
    let (ty, fields, type_of) = (objects.type_of(id)?, objects.fields(id), |id| objects.type_of(id));
    // Two children tell "none", "one" and "too many" apart, and there may be millions.
    let miscounted_children =
        |role: RoleId| count_violation(role, objects.incoming(id, role).take(2).count());
    owner_violation(ty, objects.owner_of(id), type_of)
        .or_else(|| fields.iter().find_map(|field| field_violation(ty, field, type_of)))
        .or_else(|| field_count_violation(ty, fields))
        .or_else(|| ty.compositions().iter().copied().find_map(miscounted_children))
}
