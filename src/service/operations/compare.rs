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
use crate::service::history::AsOf;
use crate::service::import::{
    self, DEFAULT_PROJECT, FileSource, ImportContext, ImportOptions, ImportReport, Unrestricted,
};
use crate::service::settings::Settings;

impl Service {
    /// Lists the differences between two stored structures, the old and the new. Each may have a past state of its own.
    /// Otherwise both are read from one snapshot.
    pub fn compare(
        &self,
        session: &Session,
        [old, new]: &[ComparisonSide; 2],
        as_of: [Option<AsOf>; 2],
        budget: &Budget,
    ) -> Result<Vec<Difference>> {
        let state = |as_of: Option<AsOf>| {
            let mut session = session.clone();
            session.as_of = as_of.or(session.as_of);
            self.permissions(&session, budget)
        };
        if as_of[0] == as_of[1] {
            return compare::compare_sides(state(as_of[0])?.view(true), old, new, budget);
        }
        let outline = |side, as_of| DetachedStructure::of_side(state(as_of)?.view(true), side, budget);
        compare::compare(&outline(old, as_of[0])?, &outline(new, as_of[1])?, budget)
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
