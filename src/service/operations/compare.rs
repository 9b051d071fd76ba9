//! The comparison of two structures, each from the store or from a file.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Service, Session};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::graph::{Graph, StoreId, Transaction, View};
use crate::query::compare::{self, Difference};
use crate::query::configured::Conditions;
use crate::query::detached::{ComparisonSide, DetachedStructure};
use crate::service::import::{
    self, DEFAULT_PROJECT, FileSource, ImportContext, ImportOptions, ImportReport, Unrestricted,
};
use crate::service::settings::Settings;

impl Service {
    /// Lists the differences between two stored structures. Both are read from one snapshot.
    pub fn compare(
        &self,
        session: &Session,
        old: &ComparisonSide,
        new: &ComparisonSide,
    ) -> Result<Vec<Difference>> {
        let budget = Budget::new(self.limits());
        compare::compare_sides(self.permissions(session, &budget)?.view(true), old, new, &budget)
    }

    /// The outline of one stored structure, for a client that has the other in a file.
    pub fn outline(&self, session: &Session, side: &ComparisonSide) -> Result<DetachedStructure> {
        let budget = Budget::new(self.limits());
        DetachedStructure::of_side(self.permissions(session, &budget)?.view(true), side, &budget)
    }
}

/// The outline of the structure in a file and in those that it refers to. Nothing is stored.
pub fn outline_of_file(
    file: PathBuf,
    conditions: &Conditions,
    settings: &Settings,
) -> Result<(DetachedStructure, ImportReport)> {
    let context = ImportContext {
        options: &ImportOptions::default(),
        project: DEFAULT_PROJECT,
        limits: &settings.limits,
        rights: &Unrestricted,
        progress: &|_, _, _| {},
        store_content: &|_| Ok(()),
    };
    let mut transaction = Transaction::new(Graph::new(StoreId::from_random([0; 5])));
    let report = import::import_files(
        &mut transaction,
        FileSource::disk(),
        &import::files_in(&[file], &settings.data)?,
        &context,
    )?;
    let view = View::unrestricted(Arc::new(transaction.into_graph()));
    Ok((DetachedStructure::of_file(&view, conditions, &settings.limits)?, report))
}
