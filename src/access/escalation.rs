//! Narrowed grants and export control follow the data, so a change to the data is a change to rights.
//!
//! Rather than listing the ways (a license for oneself, a renamed item, a new usage), this compares the
//! rights before and after.

use super::{Permissions, Right, Snapshot, export_control};
use crate::budget::Budget;
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Graph, IdSet, ObjectId, Objects};
use crate::model::names::{Document, Document_file};

impl Permissions {
    /// Refuses a next state that gives its author more, or takes from others what is not the author's to take.
    pub fn check_change(&self, next: &Snapshot, changed: &IdSet, budget: &Budget) -> Result<()> {
        if self.scope.everywhere.contains(&Right::Write) {
            return Ok(());
        }
        let after = self.after(&next.graph, changed, budget)?;
        let cause =
            if self.gains_sight(&after) || self.gains_rights(&after) || self.gains_content(&after, changed) {
                "widen the user's own rights"
            } else if self.marks_foreign_objects(&next.graph) {
                "put an object which the user may not change under export control"
            } else {
                return Ok(());
            };
        Err(Error::new(ErrorKind::Authorization, format_args!("nothing is changed: that would {cause}")))
    }

    fn gains_sight(&self, after: &Self) -> bool {
        self.view(true).hidden().except(after.view(true).hidden()).any(|id| after.sees(id))
    }

    /// Only parts, documents and files count. Referring to a unit or a format is no grab for it.
    fn gains_rights(&self, after: &Self) -> bool {
        let counts = |&id: &ObjectId| {
            let ty = self.graph().type_of(id);
            ty.is_some_and(|ty| ty.is_structural() || ty.is_a(Document) || ty.is_a(Document_file))
        };
        let mut covered = after.covered().filter(counts);
        covered.any(|id| Right::ALL.into_iter().any(|right| after.may(right, id) && !self.may(right, id)))
    }

    /// An import can take a stored file into a second project, in which its author may download.
    fn gains_content(&self, after: &Self, changed: &IdSet) -> bool {
        let mut files = changed.iter().filter(|&id| self.graph().is_a(id, Document_file));
        files.any(|file| after.may(Right::Download, file) && !self.may(Right::Download, file))
    }

    fn marks_foreign_objects(&self, next: &Graph) -> bool {
        let known: IdSet = export_control::marked(self.graph()).collect();
        export_control::marked(next)
            .any(|id| !known.contains(id) && self.graph().get(id).is_some() && !self.may(Right::Write, id))
    }
}
