//! Where an item came from. It tells twins apart: items that have the same id.

use jiff::Timestamp;

use super::session_view::SessionView;
use super::sources::path_of;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{IdSet, ObjectId, Objects, SourceId};
use crate::model::names::*;
use crate::query::tree;
use crate::service::access::Right;
use crate::service::import::{SourceFile, source_assignments};

/// The origin of an item, as far as the user may know it.
#[derive(Default)]
pub struct Origin {
    pub project: Option<String>,
    /// The name of the imported file. An item that was written has none.
    pub source: Option<String>,
    /// The date in that file's header.
    pub date: Option<Timestamp>,
}

impl SessionView {
    /// The strongest source of a visible item, among those in the user's projects.
    pub fn origin(&self, item: ObjectId, budget: &Budget) -> Result<Origin> {
        let (permissions, graph) = (&self.0, self.0.graph());
        let Some(project) = permissions.projects_with(Right::View, item).next() else {
            return Ok(Origin::default());
        };
        let mut origin = Origin { project: Some(project.to_owned()), ..Origin::default() };
        for id in graph.get(item).into_iter().flat_map(|object| object.sources()) {
            budget.spend(1)?;
            let Some(source) = graph.source(id).filter(|it| it.project == project && !it.is_written()) else {
                continue;
            };
            if self.sees_all_of(id, budget)? {
                (origin.source, origin.date) =
                    (Some(path_of(graph, id, source)), self.file_date(item, id, budget)?);
            }
            break;
        }
        Ok(origin)
    }

    /// The name of a source could betray any of its objects.
    fn sees_all_of(&self, source: SourceId, budget: &Budget) -> Result<bool> {
        if self.0.sees_everything() {
            return Ok(true);
        }
        for id in self.0.graph().claimed_by(source) {
            budget.spend(1)?;
            if !self.0.sees(id) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The date of the source's file. It is assigned to the file's top-level items, so this climbs to one of them.
    fn file_date(&self, mut item: ObjectId, source: SourceId, budget: &Budget) -> Result<Option<Timestamp>> {
        let (view, graph, mut seen) = (self.view(), self.0.graph(), IdSet::default());
        let is_stated =
            |&id: &ObjectId| graph.get(id).is_some_and(|it| it.sources().any(|own| own == source));
        while seen.insert(item) {
            let assignments = Vec::from_iter(source_assignments(graph, item));
            budget.spend(1 + assignments.len())?;
            let file = assignments.into_iter().rev().filter(is_stated).find_map(|assignment| {
                let version = view.target(assignment, Document_assignment::Assigned_document)?;
                SourceFile::held_by(view, view.target(version, Document_version::Document_representation)?)
            });
            if let Some(file) = file {
                return Ok(file.date(view));
            }
            let mut usages = tree::nodes_of(view, item).into_iter().flat_map(|node| view.where_used(node));
            let found = usages.find_map(|usage| match budget.spend(1) {
                Ok(()) => is_stated(&usage).then_some(Ok(usage)),
                Err(error) => Some(Err(error)),
            });
            let Some(parent) = found.transpose()?.and_then(|usage| view.item_of(usage)) else { break };
            item = parent;
        }
        Ok(None)
    }
}
