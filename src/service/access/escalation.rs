//! The check that a commit does not widen its author's own rights.
//!
//! Narrowed grants and export control depend on the data, so a change to the data can change rights. Rather than
//! listing the ways (a license for oneself, a renamed item, a new usage), this compares the rights before and after.

use std::sync::Arc;

use super::propagation::CoverageLevel;
use super::{Permissions, Right, Snapshot};
use crate::base::budget::Budget;
use crate::base::error::{Error, ErrorKind, Result};
use crate::model::graph::{IdSet, ObjectId, Objects};
use crate::model::names::{Document, Document_file};

impl Permissions {
    /// Refuses a commit that gives its author more rights, or that puts an object which the author may not change
    /// under export control. `next` is the snapshot that the commit would lead to.
    pub fn check_no_escalation(&self, next: &Snapshot, changed: &IdSet, budget: &Budget) -> Result<()> {
        if self.scope.everywhere.contains(&Right::Write) {
            return Ok(());
        }
        let after = next.permissions_if_committed(self.scope.clone(), budget)?;
        let cause = if self.gains_visibility(&after, changed)
            || self.gains_rights(&after)
            || self.gains_download(&after, changed)
        {
            "widen the user's own rights"
        } else if self.marks_foreign_objects(&after) {
            "put an object which the user may not change under export control"
        } else {
            return Ok(());
        };
        Err(Error::new(ErrorKind::Authorization, format_args!("nothing is changed: that would {cause}")))
    }

    fn gains_visibility(&self, after: &Self, changed: &IdSet) -> bool {
        // Only an undo can add a claim to a hidden object. It gives a project back a unit or a context that it had.
        let is_stated_again = |id| {
            changed.contains(id)
                && self.graph().is_under_reference_data(id)
                && after.graph().projects(id).count() > self.graph().projects(id).count()
        };
        let gains = after.granted.visibility.newly_visible_since(&self.granted.visibility, after.graph());
        gains.into_iter().any(|id| {
            self.graph().get(id).is_some() && !self.sees(id) && after.sees(id) && !is_stated_again(id)
        })
    }

    /// Whether a narrowed grant newly gives a right on a stored part, document or file. Other objects do not count:
    /// anyone may start to refer to a unit or a format.
    fn gains_rights(&self, after: &Self) -> bool {
        let counts = |&id: &ObjectId| {
            let ty = self.graph().type_of(id);
            ty.is_some_and(|ty| ty.is_structural() || ty.is_a(Document) || ty.is_a(Document_file))
        };
        let grants = after.granted.coverages.iter().flatten().zip(self.granted.coverages.iter().flatten());
        let newly = grants.flat_map(|(now, was)| {
            now.at_least(CoverageLevel::Rights).difference(was.at_least(CoverageLevel::Rights))
        });
        let mut covered = newly.filter(counts);
        covered.any(|id| Right::ALL.into_iter().any(|right| after.may(right, id) && !self.may(right, id)))
    }

    /// Whether a stored file becomes downloadable. An import can add it to a second project, in which its author may
    /// download.
    fn gains_download(&self, after: &Self, changed: &IdSet) -> bool {
        let mut files = changed.iter().filter(|&id| self.graph().is_a(id, Document_file));
        files.any(|file| after.may(Right::Download, file) && !self.may(Right::Download, file))
    }

    /// Whether an object that the author may not change comes under export control.
    fn marks_foreign_objects(&self, after: &Self) -> bool {
        let is_foreign = |id| self.graph().get(id).is_some() && !self.may(Right::Write, id);
        !Arc::ptr_eq(&self.export_control, &after.export_control)
            && after.export_controlled().any(|id| !self.export_control.is_marked(id) && is_foreign(id))
    }
}
