//! The container reader, for a file or for the data of a `write` or an `insert`.
//!
//! [`parse_entries`] turns the XML into a flat list of objects, and [`to_draft`] resolves their references.

use foldhash::HashMap;

use crate::base::error::{Error, Result, did_you_mean};
use crate::formats::xml::Element;
use crate::model::draft::{Draft, MappingOutcome};
use crate::model::graph::{ObjectId, Value};
use crate::model::{Kind, RoleId, TypeId};

/// One object as it is written in a container. Its references are still uids.
pub struct Entry<'d> {
    pub uid: &'d str,
    pub ty: TypeId,
    /// The owner's index in the list of entries, and the role that holds this object. An owner comes first.
    pub owner: Option<(usize, RoleId)>,
    /// The values, in document order.
    pub values: Vec<(RoleId, EntryValue<'d>)>,
    /// One error for each value that could not be read and is left out.
    pub errors: Vec<Error>,
    pub line: u32,
}

/// A value of an [`Entry`].
#[derive(Clone)]
pub enum EntryValue<'d> {
    Text(&'d str),
    /// A number or a boolean.
    Scalar(Value),
    /// A reference, not yet resolved.
    Uid(&'d str),
}

pub fn is_container(root: Element) -> bool {
    root.name() == "PLM_container"
}

/// Builds a draft in which entry `n` is `ObjectId(n)`. A bad value or a dangling reference is left out with a
/// warning, which loses only what depends on it.
pub fn to_draft(entries: &[Entry]) -> Draft {
    let mut draft = Draft::default();
    let mut ids: Vec<ObjectId> = Vec::with_capacity(entries.len());
    let mut by_uid = HashMap::default();
    let mut counts: HashMap<TypeId, u64> = HashMap::default();
    for entry in entries {
        entry.errors.iter().for_each(|fault| draft.notes().warn(0, fault));
        draft.at_line(entry.line);
        let id = match entry.owner {
            Some((owner, role)) => draft.child_in(ids[owner], role, entry.ty).id(),
            None => draft.root(entry.ty).id(),
        };
        ids.push(id);
        *counts.entry(entry.ty).or_default() += 1;
        if *by_uid.entry(entry.uid).or_insert(id) != id && !entry.uid.is_empty() {
            draft.warn(format_args!("the uid {} is used twice; references mean the first", entry.uid));
        }
    }
    for (entry, &id) in entries.iter().zip(&ids) {
        draft.at_line(entry.line);
        for (role, value) in &entry.values {
            match value {
                EntryValue::Text(text) => _ = draft.edit(id).set(*role, text),
                EntryValue::Scalar(value) => _ = draft.edit(id).set(*role, value),
                EntryValue::Uid(uid) => match by_uid.get(uid) {
                    Some(target) => _ = draft.edit(id).set(*role, target),
                    None => {
                        draft.warn(format_args!("{role} refers to {uid}, which the container does not hold"))
                    }
                },
            }
        }
    }
    for (ty, count) in counts {
        draft.notes().count(MappingOutcome::Mapped, ty.name(), count);
    }
    draft
}

/// Parses all objects, in document order. Namespaces are ignored, since SOAP toolkits disagree about them.
pub fn parse_entries(container: Element<'_>) -> Result<Vec<Entry<'_>>> {
    let mut entries = Vec::new();
    for root in container.children().filter(|element| !is_nil(*element)) {
        let kinds = TypeId::root_kinds;
        let declared = TypeId::named(root.name()).filter(|ty| ty.root_kind().is_some()).ok_or_else(|| {
            let hint = did_you_mean(root.name(), kinds().map(TypeId::name));
            root.error(format_args!("a container holds no {}{hint}", root.name()))
        })?;
        let mut waiting = vec![(root, declared, None)];
        while let Some((element, declared, owner)) = waiting.pop() {
            let ty = actual_type(element, declared)?;
            let uid = element.attribute("uid").unwrap_or_default().trim();
            let mut entry = Entry {
                uid,
                ty,
                owner,
                values: Vec::new(),
                errors: Vec::new(),
                line: element.position().line,
            };
            let first_child = waiting.len();
            for part in element.children().filter(|element| !is_nil(*element)) {
                let role = role_of(part, ty)?;
                match role.kind() {
                    Kind::Child => waiting.push((part, role.targets()[0], Some((entries.len(), role)))),
                    _ => entry.errors.extend(read_values(part, role, &mut entry.values).err()),
                }
            }
            waiting[first_child..].reverse();
            entries.push(entry);
        }
    }
    Ok(entries)
}

/// Whether `xsi:nil` is set. Some toolkits send an absent element that way.
fn is_nil(element: Element) -> bool {
    matches!(element.attribute("nil"), Some("true" | "1"))
}

/// The type that `xsi:type` names, or else `declared`. It must be `declared` or a subtype, and not abstract.
fn actual_type(element: Element, declared: TypeId) -> Result<TypeId> {
    let name = element.xsi_type().unwrap_or(declared.name());
    let is_possible = |ty: &TypeId| ty.is_a(declared) && !ty.is_abstract();
    element.xsi_type().map_or(Some(declared), TypeId::named).filter(is_possible).ok_or_else(|| {
        let hint = did_you_mean(name, TypeId::all().filter(is_possible).map(TypeId::name));
        element.error(format_args!("{} cannot have the type {name}{hint}", element.name()))
    })
}

fn role_of(element: Element, ty: TypeId) -> Result<RoleId> {
    let name = element.name();
    ty.role(name).ok_or_else(|| {
        element
            .error(format_args!("{ty} has no {name}{}", did_you_mean(name, ty.elements().map(RoleId::name))))
    })
}

/// Appends the values in one element, with their language and translations.
fn read_values<'d>(
    element: Element<'d>,
    role: RoleId,
    values: &mut Vec<(RoleId, EntryValue<'d>)>,
) -> Result<()> {
    if let Some(child) = element.children().next() {
        return Err(child.error(format_args!("{role} holds text, not elements")));
    }
    if !role.is_many() && values.iter().any(|&(earlier, _)| earlier == role) {
        return Err(element.error(format_args!("{role} is given twice")));
    }
    let text = element.text();
    let not_a = |what: &str| element.error(format_args!("{role} must be {what}, not {:?}", text.trim()));
    match role.kind() {
        Kind::Reference if !role.is_many() && text.split_whitespace().count() > 1 => {
            return Err(not_a("one uid"));
        }
        Kind::Reference => values.extend(text.split_whitespace().map(|uid| (role, EntryValue::Uid(uid)))),
        Kind::Number | Kind::Integer => {
            let number = text.trim().parse().map_err(|_| not_a("a number"))?;
            values.push((role, EntryValue::Scalar(Value::Number(number))));
        }
        Kind::Boolean => {
            let flag = boolean(text).ok_or_else(|| not_a("true or false"))?;
            values.push((role, EntryValue::Scalar(Value::Boolean(flag))));
        }
        Kind::Text | Kind::LocalText | Kind::Child => values.push((role, EntryValue::Text(text))),
    }
    let attribute = |name| element.attribute(name).map(str::trim).filter(|value| !value.is_empty());
    values.extend(role.language().zip(attribute("lang").map(EntryValue::Text)));
    values.extend(role.translations().zip(attribute("translations").map(EntryValue::Uid)));
    Ok(())
}

fn boolean(text: &str) -> Option<bool> {
    match text.trim() {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    }
}
