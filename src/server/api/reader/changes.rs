//! Finds the change requests and activities that refer to an object.

use super::Reader;
use crate::base::error::Result;
use crate::model::RoleId;
use crate::model::graph::{IdSet, ObjectId, Objects};
use crate::model::names::*;
use crate::query::impact::is_open;

/// The roles by which a request, or an element of an activity, refers to an object.
const REFERRING_ROLES: [RoleId; 2] = [Work_request::Scope, Activity_element::Element];

/// The requests and activities that refer to one of the objects.
pub fn referring_to(reader: &Reader, objects: impl IntoIterator<Item = ObjectId>) -> Result<IdSet> {
    let view = &reader.view;
    let holders = objects
        .into_iter()
        .flat_map(|id| REFERRING_ROLES.into_iter().flat_map(move |role| view.incoming(id, role)));
    Ok(reader
        .collect_within_budget(holders)?
        .into_iter()
        .map(|holder| view.owner(holder).unwrap_or(holder))
        .collect())
}

/// How many open requests and activities refer to one of the objects.
pub fn count_open(reader: &Reader, objects: impl IntoIterator<Item = ObjectId>) -> Result<usize> {
    Ok(referring_to(reader, objects)?.iter().filter(|&id| is_open(&reader.view, id)).count())
}
