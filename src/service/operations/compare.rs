//! The comparison of two structures, each from the store or from a file.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Service, Session};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::graph::{Graph, Mark, Transaction, View};
use crate::query::compare::{self, Difference};
use crate::query::configured::Conditions;
use crate::query::outline::{Outline, Side};
use crate::service::import::{self, Context, DEFAULT_PROJECT, Options, Place, Report, Unrestricted};
use crate::service::settings::Settings;

impl Service {
    /// Lists the differences between two stored structures. Both are read from one snapshot.
    pub fn compare(&self, session: &Session, old: &Side, new: &Side) -> Result<Vec<Difference>> {
        let budget = Budget::new(self.limits());
        compare::sides(self.permissions(session, &budget)?.view(true), old, new, &budget)
    }

    /// The outline of one stored structure, for a client that has the other in a file.
    pub fn outline(&self, session: &Session, side: &Side) -> Result<Outline> {
        let budget = Budget::new(self.limits());
        Outline::of_side(self.permissions(session, &budget)?.view(true), side, &budget)
    }
}

/// The outline of the structure in a file and in those that it refers to. Nothing is stored.
pub fn outline_of_file(
    file: PathBuf,
    conditions: &Conditions,
    settings: &Settings,
) -> Result<(Outline, Report)> {
    let context = Context {
        options: &Options::default(),
        project: DEFAULT_PROJECT,
        limits: &settings.limits,
        rights: &Unrestricted,
        progress: &|_, _, _| {},
        keep: &|_| Ok(()),
    };
    let mut transaction = Transaction::new(Graph::new(Mark::from_random([0; 5])));
    let report = import::files(
        &mut transaction,
        Place::disk(),
        &import::files_in(&[file], &settings.data)?,
        &context,
    )?;
    let view = View::whole(Arc::new(transaction.into_graph()));
    Ok((Outline::of_file(&view, conditions, &settings.limits)?, report))
}
