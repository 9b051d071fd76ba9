//! Keeps a graph in a store: appends each transaction, and compacts when history outweighs data.

use std::sync::Arc;

use super::{Decoder, Store, encode};
use crate::error::Result;
use crate::graph::{Field, Graph, Object, Transaction};

/// What a page costs besides its records, in fields.
pub(super) const PAGE_WEIGHT: u64 = 20;
/// History this light is not worth a compaction.
const SLACK: u64 = 5000;
/// This much text weighs as much as a field.
const TEXT_BYTES: usize = 32;

/// Roughly what a record costs to store and to read, in fields.
pub(super) fn weight(object: Option<&Object>) -> u64 {
    let fields = object.into_iter().flat_map(Object::statements).flat_map(|(.., fields)| fields);
    let of_field = |field: &Field| 1 + field.value.as_text().map_or(0, |text| text.len() / TEXT_BYTES);
    1 + fields.map(of_field).sum::<usize>() as u64
}

pub struct Journal {
    store: Arc<dyn Store>,
    /// The weight of all stored records, and of those that are not outdated.
    stored: u64,
    live: u64,
    /// After a failed sync, a system may show bytes that its disk lacks. Nothing is built on those.
    has_failed: bool,
}

impl Journal {
    pub fn open(store: Arc<dyn Store>) -> Result<(Self, Graph)> {
        let mut decoder = Decoder::default();
        store.read_pages(&mut |page| decoder.add_page(page))?;
        let stored = decoder.weight();
        let graph = decoder.into_graph(store.mark());
        let live = graph.iter().map(|(_, object)| weight(Some(object))).sum();
        Ok((Self { store, stored, live, has_failed: false }, graph))
    }

    /// Makes the transaction, which began at `before`, durable together with its entry of the audit trail.
    pub fn commit(&mut self, before: &Graph, transaction: &Transaction, audit: Vec<u8>) -> Result<()> {
        if self.has_failed {
            self.compact(before)?;
        }
        let (after, objects) = (transaction.graph(), transaction.changed_objects());
        let mut pages = encode::pages(after, transaction.changed_sources(), objects.iter());
        self.store.append(&mut pages, &mut std::iter::once(audit)).inspect_err(|_| self.has_failed = true)?;

        let total = |graph: &Graph| {
            objects.iter().filter_map(|id| graph.get(id)).map(|o| weight(Some(o))).sum::<u64>()
        };
        let added = total(after);
        self.stored += PAGE_WEIGHT + added;
        self.live = self.live + added - total(before);
        Ok(())
    }

    /// Rewrites the store as just `graph`, once more than half of it is history.
    pub fn compact_if_due(&mut self, graph: &Graph) -> Result<()> {
        if self.stored > 2 * self.live + SLACK { self.compact(graph) } else { Ok(()) }
    }

    fn compact(&mut self, graph: &Graph) -> Result<()> {
        // One that fails is not due again at once, or on a nearly full disk every commit would try.
        self.stored = self.live;
        self.store.replace(&mut encode::snapshot_pages(graph))?;
        tracing::debug!(objects = graph.len(), "compacted the store");
        self.has_failed = false;
        Ok(())
    }
}
