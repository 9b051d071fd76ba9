//! The merging of written values with stored ones: attributes are replaced, and relationships are added (3.6.2).

use foldhash::HashSet;

use crate::model::graph::{
    Claim, Field, FieldStatus, Graph, Object, ObjectId, Objects, Precedence, SourceId, fields_with_role,
};
use crate::model::{Form, Kind, RoleId, TypeId};

/// The fields that must change to make the stored object `id` agree with `given`. `ty` is the type that the client
/// gave it.
pub fn differences(graph: &Graph, id: ObjectId, given: &[Field], ty: TypeId) -> Vec<Field> {
    let (mut changes, stored) = (Vec::new(), |role| graph.fields_in(id, role));
    for element in ty.elements().filter(|role| role.kind() != Kind::Child) {
        if element.is_set() {
            let mut seen = HashSet::default();
            let is_member =
                |field: &Field| field.value.as_reference().is_some_and(|to| graph.has_link(id, element, to));
            let new = fields_with_role(given, element)
                .iter()
                .filter(|field| !is_member(field) && seen.insert(&field.value));
            changes.extend(new.cloned());
            continue;
        }
        // A text, its language and its translations always come from one claim, so they change together.
        let roles = || [Some(element), element.language(), element.translations()].into_iter().flatten();
        let current = Vec::from_iter(roles().flat_map(stored).cloned());
        let mut wanted = Vec::from_iter(roles().flat_map(|role| wanted(stored, given, role)));
        if have_same_values(&current, &wanted) {
            continue;
        }
        if fields_with_role(&wanted, element).is_empty() {
            wanted = vec![Field::cleared(element)];
        }
        changes.append(&mut wanted);
    }
    changes
}

/// The values that one role is to have.
fn wanted<'a>(stored: impl Fn(RoleId) -> &'a [Field], given: &[Field], role: RoleId) -> Vec<Field> {
    let (old, new) = (stored(role), fields_with_role(given, role));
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
        // A reply may leave references out, so a client that writes it back does not mean to remove them.
        (Kind::Reference, _) => true,
        // Axis 1.4 loses `xml:lang`, so a text that has not changed keeps its language.
        (_, Form::Attribute) => {
            have_same_values(stored(role.element()), fields_with_role(given, role.element()))
        }
        // Toolkits read an empty element as no value, and leave it out when they write.
        _ => old.iter().all(|field| field.value.as_text() == Some("")),
    };
    if new.is_empty() && stays_if_absent { old } else { new }.iter().map(stated).collect()
}

/// Compares roles and values, and ignores whether a value is stated or assumed. So writing back an assumed value does
/// not make it a stated one.
fn have_same_values(one: &[Field], other: &[Field]) -> bool {
    one.iter()
        .map(|field| (field.role, &field.value))
        .eq(other.iter().map(|field| (field.role, &field.value)))
}

/// The object after `source` has stated `changes`, which take precedence over all other claims. Members are added to
/// their sets.
pub fn with_changes(
    graph: &Graph,
    object: &Object,
    source: SourceId,
    ty: TypeId,
    changes: Vec<Field>,
) -> Option<Object> {
    let earlier = object.claim_of(source).map(|(.., fields)| fields);
    let has_rivals = object.is_shared() || earlier.is_none();
    let is_replaced = |role: RoleId| !role.is_set() && !fields_with_role(&changes, role.element()).is_empty();
    let mut fields = Vec::new();
    for run in earlier.iter().flat_map(|fields| fields.chunk_by(|a, b| a.role == b.role)) {
        let role = run[0].role;
        let now = if role.is_set() { run } else { object.fields_in(role) };
        // This claim moves to the front. Its earlier values that have been overridden since must not win again.
        let is_kept = run[0].status == FieldStatus::Cleared && now.is_empty();
        if !is_replaced(role) {
            fields.extend_from_slice(if is_kept { run } else { now });
        }
    }
    fields.extend(changes);
    fields.retain(|field| field.status != FieldStatus::Cleared || has_rivals);
    fields.sort_by_key(|field| field.role);
    graph.with_claim(object, Claim { source, ty, fields: fields.into() }, Precedence::First)
}
