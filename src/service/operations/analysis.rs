//! Impact analysis and spatial search, for the command line. SOAP reaches the same code through `query`.

use super::{Service, Session};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::query::impact::{Impact, ImpactRequest};
use crate::query::space::{DesignSpaceResult, Region};
use crate::query::tree;

impl Service {
    /// Finds what a change to the requested objects would affect.
    pub fn impact(&self, session: &Session, request: &ImpactRequest) -> Result<Impact> {
        let budget = Budget::new(self.limits());
        let view = self.permissions(session, &budget)?.view(true).clone();
        let starts = request.start_objects(&view)?;
        Impact::new(view, &starts, usize::MAX, &budget)
    }

    /// Finds the parts of an assembly in a region. Without an `assembly`, it searches every one that nothing uses.
    pub fn space(
        &self,
        session: &Session,
        assembly: Option<&str>,
        region: &Region,
        depth: Option<usize>,
    ) -> Result<DesignSpaceResult> {
        let budget = Budget::new(self.limits());
        let view = self.permissions(session, &budget)?.view(true).clone();
        let roots = assembly.map(|id| tree::nodes_with_id(&view, id)).transpose()?;
        DesignSpaceResult::search(
            view,
            roots.map(FromIterator::from_iter),
            region,
            depth.unwrap_or(usize::MAX),
            &budget,
        )
    }
}
