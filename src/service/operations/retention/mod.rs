//! Where the history starts: at the migration of an older store, or at the commit before which it was pruned.

use serde::{Deserialize, Serialize};

use super::audit::{AuditAction, Event};
use super::backup::used_contents;
use super::{Service, Session};
use crate::base::error::Result;
use crate::model::graph::Transaction;
use crate::store::{CommitHeader, History};

/// What a prune has destroyed.
#[derive(PartialEq, Debug, Serialize, Deserialize)]
pub struct PruneReport {
    /// The oldest state that is kept now.
    pub oldest: u64,
    /// The number of earlier states that are gone.
    pub states: u64,
    /// The number of file contents that only those states named.
    pub contents: usize,
}

impl Service {
    /// The commits of the store. It checks no rights.
    pub(super) fn history(&self) -> History<'_> {
        History::of(&*self.store)
    }

    /// Makes commit 1 in a store that has data from format 1, so that no state from before is asked of its history.
    pub(super) fn start_history_if_migrated(&self) -> Result<()> {
        let lacks_history = || {
            let graph = &self.snapshot.load().graph;
            graph.last_commit().number == 0 && (graph.next_id().0 > 0 || graph.next_source_id().0 > 0)
        };
        if !lacks_history() {
            return Ok(());
        }
        let mut commit_lock = self.lock_for_commit()?;
        // Another server may have been quicker.
        if !lacks_history() {
            return Ok(());
        }
        let graph = &*self.snapshot.load_full().graph;
        let mut header = CommitHeader::of(graph, &Transaction::new(graph.clone()));
        header.action = AuditAction::Migrate.name();
        header.set_summary("migrated from store format 1; the history starts here");
        let event = Event { detail: header.summary.clone(), ..Event::new(AuditAction::Migrate, None, None) };
        commit_lock.start_history(&header, event.to_bytes()?, &|graph, changed| self.publish(graph, changed))
    }

    /// Destroys the states before commit `number`, and the file contents that only they name. The state after that
    /// commit stays. Other commits wait meanwhile.
    pub fn prune_before(&self, session: &Session, number: u64) -> Result<PruneReport> {
        self.authenticator.check_admin(session)?;
        let mut commit_lock = self.lock_for_commit()?;
        let (graph, history) = (&*self.snapshot.load_full().graph, self.history());
        let was_oldest = history.oldest_state()?;
        // Asking for less than an earlier prune is no error. It also finishes one that was killed before its end.
        let oldest = number.max(was_oldest);
        history.check_kept(graph, oldest)?;
        let kept = history.past_contents(graph, oldest)?;
        let event =
            Event { detail: format!("before commit {oldest}"), ..Event::of(AuditAction::Prune, session) };
        let released = commit_lock.prune(oldest, &kept, event.to_bytes()?)?;
        // The page log still holds outdated copies of objects.
        if let Err(error) = commit_lock.compact_now(&|graph, changed| self.publish(graph, changed)) {
            tracing::warn!(%error, "cannot compact the store");
        }
        let used = used_contents(graph);
        let contents = released.iter().filter(|hash| !used.contains(hash)).count();
        self.remove_unused_contents(released);
        Ok(PruneReport { oldest, states: oldest - was_oldest, contents })
    }
}

#[cfg(test)]
mod tests;
