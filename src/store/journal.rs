//! The journal, which keeps a graph in a [`Store`] as a log of pages.
//!
//! It appends each transaction with its entry in the history, reads the commits of other processes, and compacts the log once more than half of it is
//! outdated. To commit, call [`Journal::lock_for_commit`], build a transaction on the newest graph, and pass it to
//! [`CommitLock::commit`].
//!
//! Sizes here are *costs*: rough estimates of the work to store and read something, where one field costs 1.

use std::collections::BTreeSet;
use std::iter;
use std::sync::{Arc, Mutex, MutexGuard};

use super::{
    Appended, CommitHeader, ContentHash, HistoryEntry, LogPosition, PageDecoder, PageWriter, Store, encode,
    replaced,
};
use crate::base::error::{Error, Result};
use crate::base::memory;
use crate::base::threads::{LARGE, join_if_large, lock};
use crate::model::graph::{Field, Graph, IdSet, Object, ObjectId, Transaction};

/// The cost of a page, apart from its records.
pub(super) const PAGE_COST: u64 = 20;
/// The cost of outdated records that is tolerated in any case, so that a small store is not compacted all the time.
const COMPACTION_SLACK: u64 = 5000;
/// This many bytes of text cost as much as one field.
const TEXT_BYTES_PER_FIELD: usize = 32;

/// Estimates the cost of an object's record. `None` stands for a deleted object.
pub(super) fn record_cost(object: Option<&Object>) -> u64 {
    let fields = object.into_iter().flat_map(Object::claim_refs).flat_map(|(.., fields)| fields);
    let of_field =
        |field: &Field| 1 + field.value.as_text().map_or(0, |text| text.len() / TEXT_BYTES_PER_FIELD);
    1 + fields.map(of_field).sum::<usize>() as u64
}

/// The total cost of those of the objects that exist in `graph`.
fn total_cost(graph: &Graph, ids: &IdSet) -> u64 {
    ids.iter().filter_map(|id| graph.get(id)).map(|object| record_cost(Some(object))).sum()
}

/// A callback for the commits of other processes. It gets the new graph, and the ids of the objects that changed.
pub type PublishFn<'a> = &'a dyn Fn(&Graph, &IdSet);

/// The newest graph that this process knows, together with the store that keeps it durable.
pub struct Journal {
    store: Arc<dyn Store>,
    /// Held by the thread that makes this process's next commit. The value is [`CommitLock::has_failed`].
    commit_mutex: Mutex<bool>,
    /// Never held while a commit is written or waited for, so that catching up is not blocked by either.
    state: Mutex<JournalState>,
}

/// The graph at one position of the log, and the costs that decide when to compact.
struct JournalState {
    graph: Graph,
    position: LogPosition,
    /// The cost of all records in the log.
    stored_cost: u64,
    /// The cost of the records that are not outdated.
    live_cost: u64,
}

impl JournalState {
    fn read(store: &dyn Store) -> Result<Self> {
        let mut decoder = PageDecoder::default();
        let position = store.read_pages(&mut |page| decoder.add_page(page))?;
        let stored = decoder.cost();
        let graph = decoder.into_graph(store.store_id());
        let live = graph.iter().map(|(_, object)| record_cost(Some(object))).sum();
        Ok(Self { graph, position, stored_cost: stored, live_cost: live })
    }

    /// Moves on to the graph after one or more commits. `added` is the cost of the changed objects in that graph.
    fn advance(&mut self, graph: Graph, changed: &IdSet, added: u64, position: LogPosition) {
        self.live_cost = self.live_cost + added - total_cost(&self.graph, changed);
        self.stored_cost = if position.base == self.position.base {
            self.stored_cost + PAGE_COST + added
        } else {
            self.live_cost
        };
        (self.graph, self.position) = (graph, position);
    }

    fn is_compaction_due(&self) -> bool {
        self.stored_cost > 2 * self.live_cost + COMPACTION_SLACK
    }
}

impl Journal {
    /// Reads the whole store, and returns the journal with the graph that it holds.
    pub fn open(store: Arc<dyn Store>) -> Result<(Self, Graph)> {
        let state = JournalState::read(&*store)?;
        let graph = state.graph.clone();
        Ok((Self { store, commit_mutex: Mutex::default(), state: Mutex::new(state) }, graph))
    }

    /// Applies what other processes have committed. A caller that knows the store's newest position passes it as
    /// `head`, which saves a query if nothing is new.
    pub fn catch_up(&self, head: Option<LogPosition>, publish: PublishFn) -> Result<()> {
        let state = &mut *lock(&self.state);
        let Some(shared) = self.store.as_shared().filter(|_| head != Some(state.position)) else {
            return Ok(());
        };
        let mut decoder = PageDecoder::default();
        match shared.read_pages_after(state.position, &mut |page| decoder.add_page(page))? {
            Some(position) if position == state.position => {}
            Some(position) => {
                let (changed, mut graph) = (decoder.changed_objects(), state.graph.clone());
                decoder.apply_to(&mut graph);
                let added = total_cost(&graph, &changed);
                state.advance(graph, &changed, added, position);
                publish(&state.graph, &changed);
            }
            // The pages since our position are gone: either compactions have removed them, or the database has gone
            // back in time.
            None => {
                tracing::info!(
                    "the commits since this server's state are not known; reading the whole store"
                );
                let old = std::mem::replace(state, JournalState::read(&*self.store)?).graph;
                let ids = (0..old.next_id().max(state.graph.next_id()).0).map(ObjectId);
                publish(&state.graph, &ids.filter(|&id| old.get(id) != state.graph.get(id)).collect());
            }
        }
        Ok(())
    }

    /// Waits until no other thread or process commits, then catches up. On return the published graph is the newest.
    pub fn lock_for_commit<'a>(&'a self, publish: PublishFn) -> Result<CommitLock<'a>> {
        self.store.as_shared().map_or(Ok(()), |shared| shared.check_reachable())?;
        let has_failed = lock(&self.commit_mutex);
        Ok(CommitLock { journal: self, writer: Some(self.begin_and_catch_up(publish)?), has_failed })
    }

    fn begin_and_catch_up(&self, publish: PublishFn) -> Result<Box<dyn PageWriter + '_>> {
        let writer = self.store.begin_write()?;
        self.catch_up(Some(writer.position()), publish).map(|()| writer)
    }
}

/// The exclusive right to make one commit. Other processes wait until it has committed, and other threads until it is
/// dropped.
pub struct CommitLock<'a> {
    journal: &'a Journal,
    writer: Option<Box<dyn PageWriter + 'a>>,
    /// Whether a commit to a data folder has failed. After a failed sync, the system's cache may show bytes that the
    /// disk lacks, so the next commit first rewrites the log.
    has_failed: MutexGuard<'a, bool>,
}

impl<'a> CommitLock<'a> {
    /// Makes the transaction durable together with its history and its audit entry. Then calls `publish`, unless
    /// [`Journal::catch_up`] has already read and published this commit.
    pub fn commit(
        &mut self,
        transaction: &Transaction,
        header: &CommitHeader,
        audit: Vec<u8>,
        publish: impl FnOnce(),
    ) -> Result<()> {
        let before = lock(&self.journal.state).graph.clone();
        let replaced = replaced::encode(&before, transaction.graph(), header, transaction.changed_sources());
        self.append(transaction, header, replaced, audit, |_| publish())
    }

    /// Makes a commit that changes nothing, and with which the history of a migrated store starts.
    pub fn start_history(&mut self, header: &CommitHeader, audit: Vec<u8>, publish: PublishFn) -> Result<()> {
        let nothing = Transaction::new(lock(&self.journal.state).graph.clone());
        self.append(&nothing, header, Vec::new(), audit, |graph| publish(graph, &IdSet::default()))
    }

    /// See [`PageWriter::prune`].
    pub fn prune(
        &mut self,
        oldest: u64,
        kept: &BTreeSet<ContentHash>,
        audit: Vec<u8>,
    ) -> Result<Vec<ContentHash>> {
        self.take_writer()?.prune(oldest, kept, audit)
    }

    fn take_writer(&mut self) -> Result<Box<dyn PageWriter + 'a>> {
        if *self.has_failed {
            self.compact(self.journal.store.begin_write()?)?;
        }
        self.writer.take().ok_or_else(|| Error::server("a commit lock is for one commit"))
    }

    fn append(
        &mut self,
        transaction: &Transaction,
        header: &CommitHeader,
        replaced: Vec<u8>,
        audit: Vec<u8>,
        publish: impl FnOnce(&Graph),
    ) -> Result<()> {
        let entry = HistoryEntry { number: header.number, header: header.to_bytes()?, replaced };
        let (writer, objects, mut after) =
            (self.take_writer()?, transaction.changed_objects(), transaction.graph().clone());
        let before = writer.position();
        after.set_last_commit(header.as_last_commit());
        if objects.len() >= LARGE {
            // Later, the store's threads would each hold on to a share of what a load has just freed.
            memory::release_freed();
        }
        let append = || {
            writer.append(Appended {
                pages: &mut encode::encode_pages(&after, transaction.changed_sources(), objects.iter()),
                history: &mut iter::once(entry),
                audit: &mut iter::once(audit),
                retained: &header.replaced_contents,
            })
        };
        let (added, appending) = join_if_large(objects.len(), || total_cost(&after, objects), append);
        let position =
            appending.inspect_err(|_| *self.has_failed = self.journal.store.as_shared().is_none())?;
        let mut state = lock(&self.journal.state);
        if state.position == before {
            state.advance(after, objects, added, position);
            publish(&state.graph);
        }
        Ok(())
    }

    /// Rewrites the log as just the newest graph, if more than half of it is outdated. Call it after the commit.
    pub fn compact_if_due(&mut self, publish: PublishFn) -> Result<()> {
        let is_due = || lock(&self.journal.state).is_compaction_due();
        if !is_due() {
            return Ok(());
        }
        let writer = self.journal.begin_and_catch_up(publish)?;
        // Another process may have been quicker.
        if is_due() { self.compact(writer) } else { Ok(()) }
    }

    /// Rewrites the log as just the newest graph.
    pub fn compact_now(&mut self, publish: PublishFn) -> Result<()> {
        self.compact(self.journal.begin_and_catch_up(publish)?)
    }

    fn compact(&mut self, writer: Box<dyn PageWriter + '_>) -> Result<()> {
        let (before, graph) = {
            let mut state = lock(&self.journal.state);
            // Reset first, so that a failed compaction is not due again at once. On a nearly full disk, every commit
            // would otherwise try one.
            state.stored_cost = state.live_cost;
            (state.position, state.graph.clone())
        };
        let position = writer.replace(&mut encode::snapshot_pages(&graph))?;
        tracing::debug!(objects = graph.len(), "compacted the store");
        *self.has_failed = false;
        let mut state = lock(&self.journal.state);
        if state.position == before {
            state.position = position;
        }
        Ok(())
    }
}
