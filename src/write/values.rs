//! How written values meet stored ones: attributes are replaced, and relationships are added (3.6.2).

use foldhash::HashSet;

use crate::graph::{Claim, Field, Object, SourceId, Standing, values_of};
use crate::model::{Form, Kind, RoleId, TypeId};

/// What must be stated to make `stored` agree with the `given` fields of an object that was read as `ty`.
pub fn differences(stored: &[Field], given: &[Field], ty: TypeId) -> Vec<Field> {
    let mut changes = Vec::new();
    for element in ty.elements().filter(|role| role.kind() != Kind::Child) {
        // A text, its language and its translations always come from one claim, so they change together.
        let roles = || [Some(element), element.language(), element.translations()].into_iter().flatten();
        let current = Vec::from_iter(roles().flat_map(|role| values_of(stored, role)).cloned());
        let mut wanted = Vec::from_iter(roles().flat_map(|role| wanted(stored, given, role)));
        if have_same_values(&current, &wanted) {
            continue;
        }
        if element.is_set() {
            wanted.drain(..current.len());
        } else if values_of(&wanted, element).is_empty() {
            wanted = vec![Field::cleared(element)];
        }
        changes.append(&mut wanted);
    }
    changes
}

/// The values that one role is to have.
fn wanted(stored: &[Field], given: &[Field], role: RoleId) -> Vec<Field> {
    let (old, new) = (values_of(stored, role), values_of(given, role));
    let stated = |field: &Field| Field::stated(role, field.value.clone());
    if role.is_list() {
        let mut members: HashSet<_> = old.iter().map(|field| &field.value).collect();
        return old
            .iter()
            .chain(new.iter().filter(|field| members.insert(&field.value)))
            .map(stated)
            .collect();
    }
    let stays_if_absent = match (role.kind(), role.form()) {
        // A reply is a partial view.
        (Kind::Reference, _) => true,
        // Axis 1.4 loses `xml:lang`, so a text that has not changed keeps its language.
        (_, Form::Attribute) => {
            have_same_values(values_of(stored, role.element()), values_of(given, role.element()))
        }
        // Toolkits read an empty element as no value, and leave it out when they write.
        _ => old.iter().all(|field| field.value.as_text() == Some("")),
    };
    if new.is_empty() && stays_if_absent { old } else { new }.iter().map(stated).collect()
}

/// However the values stand: writing back an assumed one does not make it a statement.
fn have_same_values(one: &[Field], other: &[Field]) -> bool {
    one.iter()
        .map(|field| (field.role, &field.value))
        .eq(other.iter().map(|field| (field.role, &field.value)))
}

/// The object after `source` has stated `changes`, which outweigh all other claims. Members join their sets.
pub fn with_changes(object: &Object, source: SourceId, ty: TypeId, changes: Vec<Field>) -> Option<Object> {
    let mut claims = object.claims();
    let earlier =
        claims.iter().position(|claim| claim.source == source).map(|rank| claims.remove(rank).fields);
    let is_replaced = |role: RoleId| !role.is_set() && !values_of(&changes, role.element()).is_empty();
    let mut fields = Vec::new();
    for run in earlier.iter().flat_map(|fields| fields.chunk_by(|a, b| a.role == b.role)) {
        let (role, now) = (run[0].role, values_of(object.fields(), run[0].role));
        // What the source stated earlier and has lost since must not win again by moving to the front.
        let is_kept = role.is_set() || run[0].standing == Standing::Cleared && now.is_empty();
        if !is_replaced(role) {
            fields.extend_from_slice(if is_kept { run } else { now });
        }
    }
    fields.extend(changes);
    fields.retain(|field| field.standing != Standing::Cleared || !claims.is_empty());
    fields.sort_by_key(|field| field.role);
    claims.insert(0, Claim { source, ty, fields: fields.into() });
    Object::merged(object.owner, claims)
}
