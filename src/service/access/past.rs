//! What a user may see of an earlier snapshot.
//!
//! Today's grants apply, as far as they are on whole projects. Export control hides an object if it hides it today,
//! if it did then, or if it did when the object was deleted. So the past shows nothing that has been made a secret
//! since, and nothing that was one at the time.

use std::sync::Arc;

use foldhash::HashMap;

use super::export_control::{ExportControl, contracts, with_values_and_files};
use super::granted::GrantInputs;
use super::license::License;
use super::{Permissions, Right, Scope};
use crate::base::budget::Budget;
use crate::base::error::{Error, ErrorKind, Result};
use crate::model::graph::export_control::is_mark;
use crate::model::graph::{Edit, Graph, IdBitmap, IdSet, ObjectId, Objects};
use crate::model::names::*;

/// The licenses of one marked object, each with its contract.
type Licenses = Vec<(ObjectId, Arc<License>)>;

/// The objects that were under export control when they were deleted, with their licenses at that moment.
#[derive(Clone, Default)]
pub struct DeletedMarks(Arc<HashMap<ObjectId, Licenses>>);

impl DeletedMarks {
    /// Adds the marked objects that one commit has deleted. Call it for the newest commit first: of an object that
    /// was deleted twice, the last time counts.
    pub fn note(&mut self, before: &Graph, after: &Graph, changed: &IdSet) {
        let marks = changed
            .iter()
            .filter(|&id| before.is_a(id, Classification_association) && is_mark(before, id))
            .filter_map(|mark| before.target(mark, Classification_association::Classified_element));
        for object in marks.filter(|&object| after.get(object).is_none()) {
            let license = |contract| Some((contract, Arc::new(License::read(before, contract)?)));
            let licenses = || contracts(before, object).filter_map(license).collect();
            Arc::make_mut(&mut self.0).entry(object).or_insert_with(licenses);
        }
    }

    /// Adds the deletions of earlier commits.
    pub fn add_earlier(&mut self, earlier: &Self) {
        for (&object, licenses) in earlier.0.iter() {
            Arc::make_mut(&mut self.0).entry(object).or_insert_with(|| licenses.clone());
        }
    }
}

impl Scope {
    /// The part of the scope that reaches into the past: its grants on whole projects.
    pub fn for_past(mut self) -> Result<Self> {
        self.grants.retain(|grant| grant.assembly.is_none());
        if self.has(Right::View) {
            return Ok(self);
        }
        let message = "looking at the past needs the right view on a whole project";
        Err(Error::new(ErrorKind::Authorization, message))
    }
}

impl Permissions {
    /// The same user's permissions in `graph`, an earlier state that `edits` lead to from this one. The cost depends
    /// on the edits, and on how much is under export control.
    ///
    /// `today` must have a scope from [`Scope::for_past`]. `deleted` covers the commits between `graph` and today.
    pub fn earlier(
        &self,
        today: &Self,
        graph: Graph,
        edits: &[Edit],
        deleted: &DeletedMarks,
        budget: &Budget,
    ) -> Result<Self> {
        let control = match self.export_control.is_valid_after(edits, &graph) {
            true => Arc::clone(&self.export_control),
            false => Arc::new(ExportControl::read(&graph)),
        };
        let inputs = GrantInputs {
            graph: &graph,
            grants: &today.scope.grants,
            has_all_projects: today.granted.has_all_projects(),
            forbidden: Arc::new(today.forbidden_in(&graph, &control, deleted, budget)?),
        };
        let granted = Arc::new(self.granted.updated(inputs, &[edits], budget)?);
        Ok(Self::new(&Arc::new(graph), today.scope.clone(), granted, control))
    }

    /// What export control forbids today's user in an earlier `graph`, whose own marks are `then`.
    fn forbidden_in(
        &self,
        graph: &Graph,
        then: &ExportControl,
        deleted: &DeletedMarks,
        budget: &Budget,
    ) -> Result<IdBitmap> {
        let Some(licensee) = &self.scope.licensee else { return Ok(IdBitmap::default()) };
        // A license that has been withdrawn since opens nothing in the past either.
        let still_admits = |contract| {
            self.graph().get(contract).is_none()
                || License::read(self.graph(), contract).is_some_and(|license| license.admits(licensee))
        };
        let mut held = then.licenses_of(licensee);
        held.retain(|&contract| still_admits(contract));
        let is_licensed = |licenses: &Licenses| {
            licenses.iter().any(|(contract, license)| license.admits(licensee) && still_admits(*contract))
        };
        let gone = deleted
            .0
            .iter()
            .filter(|&(&id, licenses)| self.graph().get(id).is_none() && !is_licensed(licenses));

        let forbidden_then = then.forbidden(graph, &held);
        let all = forbidden_then.iter().chain(self.granted.forbidden.iter()).chain(gone.map(|(&id, _)| id));
        let mut existing: IdSet = all.filter(|&id| graph.get(id).is_some()).collect();
        for marked in self.export_controlled().filter(|&id| self.granted.forbidden.contains(id)) {
            existing.extend(forerunners(self.graph(), marked, graph));
        }
        budget.spend(existing.len() + deleted.0.len())?;
        Ok(with_values_and_files(graph, existing))
    }
}

/// The deleted objects of an `earlier` graph that had the project, the id and the version of an object of `today`.
/// A file that was loaded without its marks, taken back and loaded again leaves such objects in the past.
fn forerunners(today: &Graph, object: ObjectId, earlier: &Graph) -> Vec<ObjectId> {
    let kinds = [
        (Item::Id, Item::Item_version, Item_version::Id),
        (Document::Document_id, Document::Document_version, Document_version::Id),
    ];
    let mut found = Vec::new();
    for (id_role, versions, version_role) in kinds {
        let text = |role| today.owner_chain(object).find_map(|id| today.text(id, role));
        let is_in_project =
            |&id: &_| earlier.projects(id).any(|it| today.projects(object).any(|own| own == it));
        for root in
            text(id_role).into_iter().flat_map(|id| earlier.with_text(id_role, id)).filter(is_in_project)
        {
            match text(version_role) {
                None => found.push(root),
                version => found.extend(
                    earlier.targets(root, versions).filter(|&id| earlier.text(id, version_role) == version),
                ),
            }
        }
    }
    found.retain(|&id| today.get(id).is_none());
    found
}
