//! How people name an object: by its uid, by an item's id, or as `ID@VERSION`.

use crate::base::budget::Budget;
use crate::base::error::{Error, ErrorKind, Result};
use crate::model::RoleId;
use crate::model::draft::is_unstated;
use crate::model::graph::{ObjectId, Objects, View};
use crate::model::names::*;

/// The one object, item or version that `name` means.
pub fn find(view: &View, name: &str) -> Result<ObjectId> {
    if let Some(id) = view.resolve(name) {
        return Ok(id);
    }
    let mut found = Vec::from_iter(view.with_text(Item::Id, name));
    // An id may itself hold an @.
    if let (true, Some((item, wanted))) = (found.is_empty(), name.rsplit_once('@')) {
        let versions = view.with_text(Item::Id, item).flat_map(|id| view.targets(id, Item::Item_version));
        let wanted = if is_unstated(wanted) { "" } else { wanted };
        found.extend(versions.filter(|&id| stated(view, id, &[Item_version::Id]) == wanted));
    }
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

/// An item or a document stands for its latest version, and anything else for itself.
pub fn latest(view: &View, id: ObjectId, budget: &Budget) -> Result<ObjectId> {
    let mut versions = [Item::Item_version, Document::Document_version].into_iter();
    match versions.find(|role| view.is_a(id, role.declared_by())) {
        Some(role) => Ok(super::close::filler(view, id, role, budget)?.unwrap_or(id)),
        None => Ok(id),
    }
}

/// The first text in one of the roles, of the object or an owner. It is empty if the file does not know.
pub fn stated<'v>(view: &'v View, id: ObjectId, roles: &[RoleId]) -> &'v str {
    let text = view.lineage(id).find_map(|id| roles.iter().find_map(|&role| view.text(id, role)));
    text.filter(|text| !is_unstated(text)).unwrap_or_default()
}
