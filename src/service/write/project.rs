//! The choice of the project that new objects belong to.

use std::collections::BTreeSet;

use super::denied;
use crate::base::error::{Error, Result};
use crate::model::TypeId;
use crate::model::graph::{Graph, ObjectId, Objects};
use crate::model::names::Item_instance;
use crate::service::access::{Permissions, Right};
use crate::service::accounts::Session;
use crate::service::import::DEFAULT_PROJECT;

/// The one project that a call creates its objects in, or why there is none.
///
/// `owners` are the stored objects that get a new child, each with that child's type.
pub fn project_for(
    graph: &Graph,
    permissions: &Permissions,
    session: &Session,
    owners: impl Iterator<Item = (ObjectId, TypeId)>,
) -> Result<String> {
    let scope = &permissions.scope;
    if !scope.has(Right::Create) {
        return Err(denied(session, "create objects"));
    }
    // An instance is stored under the used part, and an approval under a shared status. Such an owner says nothing
    // about the project.
    let mut telling = owners
        .filter(|&(owner, child)| !child.is_a(Item_instance) && !graph.is_under_reference_data(owner))
        .map(|(owner, _)| BTreeSet::from_iter(graph.projects(owner)));
    let mut candidates = BTreeSet::from_iter(scope.projects_with(Right::Create));
    // Only an administrator may create in projects that no grant names.
    if candidates.is_empty() {
        candidates = telling.next().unwrap_or_else(|| [DEFAULT_PROJECT].into());
    }
    for projects in telling {
        if candidates.len() > 1 {
            candidates.retain(|project| projects.contains(project));
        }
    }
    match Vec::from_iter(candidates)[..] {
        [only] => Ok(only.to_owned()),
        _ => Err(Error::invalid(
            "new objects could belong to several projects; name one with the property project, or --project",
        )),
    }
}
