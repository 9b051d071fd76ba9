//! One commit at a time: from the current snapshot, through the store, to the next.

use std::sync::{Arc, PoisonError};

use super::Service;
use crate::access::Snapshot;
use crate::error::Result;
use crate::graph::Transaction;

impl Service {
    pub(super) fn commit<T>(&self, change: impl FnOnce(&mut Transaction) -> Result<T>) -> Result<T> {
        let mut journal = self.journal.lock().unwrap_or_else(PoisonError::into_inner);
        let before = self.snapshot.load_full();
        let mut transaction = Transaction::new((*before.graph).clone());
        let outcome = change(&mut transaction)?;
        if !transaction.is_empty() {
            journal.commit(&before.graph, &transaction, b"{}".to_vec())?;
            let after = Arc::new(Snapshot::new(transaction.into_graph()));
            self.snapshot.store(Arc::clone(&after));
            if let Err(error) = journal.compact_if_due(&after.graph) {
                tracing::warn!(%error, "cannot compact the store");
            }
        }
        Ok(outcome)
    }
}
