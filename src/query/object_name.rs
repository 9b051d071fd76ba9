//! The names by which people refer to an object: a uid, an item's id, or `ID@VERSION`.

use crate::base::budget::Budget;
use crate::base::error::{Error, ErrorKind, Result};
use crate::model::RoleId;
use crate::model::draft::is_unstated;
use crate::model::graph::{ObjectId, Objects, View};
use crate::model::names::*;

/// Returns the object that `name` means. It fails if there is none, or more than one.
pub fn find(view: &View, name: &str) -> Result<ObjectId> {
    if let Some(id) = view.resolve(name) {
        return Ok(id);
    }
    let found = items_or_versions(view, name);
    match found.as_slice() {
        [one] => Ok(*one),
        [] => Err(Error::new(
            ErrorKind::NoSuchObject(name.to_owned()),
            format_args!("{name:?} is no uid, no id of an item and no ID@VERSION"),
        )),
        several => {
            let uids = Vec::from_iter(several.iter().map(|&id| view.uid(id).to_string()));
            Err(Error::invalid(format_args!(
                "{name:?} is not unique. Name one by its uid: {}",
                uids.join(", ")
            )))
        }
    }
}

/// Returns the items with the id `name`, or else the versions that it names as `ID@VERSION`.
pub fn items_or_versions(view: &View, name: &str) -> Vec<ObjectId> {
    let items = Vec::from_iter(view.with_text(Item::Id, name));
    // Both ids may themselves hold an @. The longest id of an item wins.
    let versions = name.rmatch_indices('@').map(|(at, _)| {
        let wanted = Some(&name[at + 1..]).filter(|version| !is_unstated(version)).unwrap_or_default();
        let all = view.with_text(Item::Id, &name[..at]).flat_map(|id| view.targets(id, Item::Item_version));
        Vec::from_iter(all.filter(|&id| text_or_empty(view, id, &[Item_version::Id]) == wanted))
    });
    [items].into_iter().chain(versions).find(|found| !found.is_empty()).unwrap_or_default()
}

/// Returns the latest version of an item or a document. Any other object is returned as it is.
pub fn latest_version(view: &View, id: ObjectId, budget: &Budget) -> Result<ObjectId> {
    let mut versions = [Item::Item_version, Document::Document_version].into_iter();
    match versions.find(|role| view.is_a(id, role.declared_by())) {
        Some(role) => Ok(super::completion::representative_member(view, id, role, budget)?.unwrap_or(id)),
        None => Ok(id),
    }
}

/// Returns the first text in one of the roles, looking at the object and then at its owners. The result is empty if
/// there is none, or if it is a marker for an unknown value, such as `/NULL`.
pub fn text_or_empty<'v>(view: &'v View, id: ObjectId, roles: &[RoleId]) -> &'v str {
    let text = view.owner_chain(id).find_map(|id| roles.iter().find_map(|&role| view.text(id, role)));
    text.filter(|text| !is_unstated(text)).unwrap_or_default()
}
