//! The history: the numbered commits of a store, each with what it replaced.
//!
//! It stays on the disk, and only the calls here read it. *State N* is the graph after commit N, and state 0 is the
//! empty store. A [`History`] lists the commits, and steps a graph back to an earlier state:
//!
//! ```text
//! let history = service.history();
//! let number = history.last_commit_at(&graph, yesterday)?;
//! let past = history.step_back(&graph, number, &budget)?;
//! ```
//!
//! Nothing here knows about rights. A header names objects of all projects, so filter it before a user sees it.

use std::collections::BTreeSet;
use std::ops::{ControlFlow, RangeInclusive};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::replaced::{PastGraph, Rewind};
use super::{ContentHash, HistoryEntry, HistoryParts, Store};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::model::graph::{Graph, LastCommit, Object, ObjectId, Runs, SourceId, Transaction};

/// A summary is cut to this many characters.
const MAX_SUMMARY_CHARS: usize = 300;
/// What reading one commit costs a budget, apart from its bytes.
const STEPS_PER_COMMIT: usize = 16;
const BYTES_PER_STEP: usize = 16;

/// What the history says about a commit, apart from the old values. It is stored as JSON, so its field names are part
/// of the store format.
#[derive(Clone, Default, PartialEq, Debug, Serialize, Deserialize)]
pub struct CommitHeader {
    /// Commits are numbered from 1, without gaps.
    pub number: u64,
    /// Milliseconds since 1970. It is never less than that of the commit before. See [`Self::timestamp`].
    pub time: i64,
    /// `None` for the operator.
    pub user: Option<String>,
    /// As in the audit trail, such as `import` or `write`.
    pub action: String,
    /// The projects whose claims it changed, sorted.
    pub projects: Vec<String>,
    /// One line. It may be empty.
    pub summary: String,
    #[serde(default, skip_serializing_if = "Runs::is_empty")]
    pub added: Runs,
    #[serde(default, skip_serializing_if = "Runs::is_empty")]
    pub changed: Runs,
    #[serde(default, skip_serializing_if = "Runs::is_empty")]
    pub removed: Runs,
    /// The file contents that objects named before it, and that the same objects do not name after it.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub replaced_contents: BTreeSet<ContentHash>,
}

impl CommitHeader {
    /// Describes a transaction that began with `before` as the next commit, made now. The caller adds who made it and
    /// why, and the contents that it replaces.
    pub fn of(before: &Graph, transaction: &Transaction) -> Self {
        let (after, last) = (transaction.graph(), before.last_commit());
        let time = Timestamp::now().as_millisecond().max(last.time);
        let mut header = Self { number: last.number + 1, time, ..Self::default() };
        let (mut ids, mut sources) = (transaction.changed_objects().as_slice().to_vec(), Vec::new());
        // Most are in order already, which this sort makes use of.
        ids.sort();
        for id in ids {
            let (old, new) = (before.get(id), after.get(id));
            match (old, new) {
                (None, Some(_)) => header.added.push(id),
                (Some(_), None) => header.removed.push(id),
                _ if old != new => header.changed.push(id),
                _ => continue,
            }
            push_sources_that_differ(old, new, &mut sources);
            push_sources_that_differ(new, old, &mut sources);
        }
        if sources.is_empty() {
            sources.extend(transaction.changed_sources());
        }
        let projects = sources.into_iter().filter_map(|id| Some(after.source(id)?.project.as_str()));
        header.projects = BTreeSet::from_iter(projects).into_iter().map(str::to_owned).collect();
        header
    }

    /// Sets the summary to `text`, made into one line of limited length.
    pub fn set_summary(&mut self, text: &str) {
        let mut chars = text.trim().chars().map(|c| if c.is_control() { ' ' } else { c });
        self.summary = chars.by_ref().take(MAX_SUMMARY_CHARS).collect();
        self.summary.extend(chars.next().map(|_| "..."));
    }

    pub fn timestamp(&self) -> Timestamp {
        Timestamp::from_millisecond(self.time).unwrap_or_default()
    }

    /// Whether the commit added, changed or removed this object.
    pub fn touches(&self, id: ObjectId) -> bool {
        [&self.added, &self.changed, &self.removed].iter().any(|runs| runs.contains(id))
    }

    /// What a graph remembers of this commit.
    pub fn as_last_commit(&self) -> LastCommit {
        LastCommit { number: self.number, time: self.time }
    }

    pub(super) fn to_bytes(&self) -> Result<Vec<u8>> {
        serde_json::to_vec(self).map_err(Error::server)
    }

    /// Decodes the header of a stored entry.
    pub fn of_entry(entry: &HistoryEntry) -> Result<Self> {
        let header = serde_json::from_slice::<Self>(&entry.header).ok();
        header.filter(|header| header.number == entry.number).ok_or_else(|| unreadable(entry.number))
    }
}

/// Adds the sources of the claims that `one` has and `other` lacks. A run of the same source is added once.
fn push_sources_that_differ(one: Option<&Object>, other: Option<&Object>, sources: &mut Vec<SourceId>) {
    for claim in one.into_iter().flat_map(|one| one.claims_not_in(other)) {
        if sources.last() != Some(&claim.0) && other.and_then(|other| other.claim_of(claim.0)) != Some(claim)
        {
            sources.push(claim.0);
        }
    }
}

/// Read access to the history of a store.
#[derive(Clone, Copy)]
pub struct History<'a>(&'a dyn Store);

impl<'a> History<'a> {
    pub fn of(store: &'a dyn Store) -> Self {
        Self(store)
    }

    /// The number of the oldest state that is kept. It is 0 until the store is pruned, or 1 if it was migrated.
    ///
    /// The commit with this number is still listed. But what it replaced is gone, so it cannot be undone.
    pub fn oldest_state(self) -> Result<u64> {
        self.0.oldest_state()
    }

    /// Visits the headers of the kept commits, from number `newest` backwards, until `visit` breaks. `newest` must not
    /// be after the last commit.
    pub fn visit_commits(
        self,
        newest: u64,
        budget: &Budget,
        mut visit: impl FnMut(CommitHeader) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        self.read(self.oldest_state()?.max(1)..=newest, HistoryParts::Header, |entry| {
            budget.spend(cost_of(&entry))?;
            visit(CommitHeader::of_entry(&entry)?)
        })
    }

    /// The header of one commit that led to `graph`.
    pub fn commit(self, graph: &Graph, number: u64) -> Result<CommitHeader> {
        self.check_kept(graph, number)?;
        self.header(number)?
            .ok_or_else(|| Error::invalid("there is no commit 0: commits are numbered from 1"))
    }

    /// The number of the state that was the newest at `time`, among those up to `graph`. It is 0 before the first
    /// commit. Fails if that state is not kept.
    pub fn last_commit_at(self, graph: &Graph, time: Timestamp) -> Result<u64> {
        let (last, oldest) = (graph.last_commit(), self.oldest_state()?);
        if last.time <= time.as_millisecond() {
            return Ok(last.number);
        }
        let is_later = |header: &CommitHeader| header.time > time.as_millisecond();
        if let Some(first) = self.header(oldest)?.filter(is_later) {
            return Err(Error::invalid(format_args!(
                "the history does not reach back to {time}: it starts with commit {oldest}, at {:.3}",
                first.timestamp()
            )));
        }
        let (mut not_later, mut later) = (oldest, last.number);
        while not_later + 1 < later {
            let middle = not_later.midpoint(later);
            if self.header(middle)?.as_ref().is_some_and(is_later) {
                later = middle
            } else {
                not_later = middle
            }
        }
        Ok(not_later)
    }

    /// Returns state `number`, by taking back from `graph` the commits after it. Only those commits are read.
    ///
    /// `graph` may itself be a past state. [`Graph::next_id`] stays as it is, so that no id is used twice.
    pub fn step_back(self, graph: &Graph, number: u64, budget: &Budget) -> Result<PastGraph> {
        self.check_kept(graph, number)?;
        let (mut rewind, last) = (Rewind::new(graph), graph.last_commit());
        self.read(number + 1..=last.number, HistoryParts::All, |entry| {
            let header = CommitHeader::of_entry(&entry)?;
            budget.spend(cost_of(&entry) + header.added.len() as usize)?;
            // After a failover, a database may have given this number to another commit.
            let fits = header.number < last.number || header.time == last.time;
            let taken = fits.then(|| rewind.take_back(&header, &entry.replaced)).flatten();
            taken.map(ControlFlow::Continue).ok_or_else(|| unreadable(entry.number))
        })
        .or_else(|error| self.check_kept(graph, number).and(Err(error)))?;
        Ok(rewind.finish(self.header(number)?.map(|header| header.as_last_commit()).unwrap_or_default()))
    }

    /// The file contents that the states from `oldest` on name, apart from those that `graph` still names.
    pub fn past_contents(self, graph: &Graph, oldest: u64) -> Result<BTreeSet<ContentHash>> {
        let mut contents = BTreeSet::new();
        self.read(oldest + 1..=graph.last_commit().number, HistoryParts::Header, |entry| {
            contents.extend(CommitHeader::of_entry(&entry)?.replaced_contents);
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(contents)
    }

    /// Fails with a message for the user, unless state `number` is kept and is not after `graph`.
    pub fn check_kept(self, graph: &Graph, number: u64) -> Result<()> {
        let (last, oldest) = (graph.last_commit().number, self.oldest_state()?);
        if number > last {
            return Err(Error::invalid(format_args!("there is no commit {number}: the last one is {last}")));
        } else if number < oldest {
            return Err(Error::invalid(format_args!(
                "the state after commit {number} is not kept: the history starts with commit {oldest}"
            )));
        }
        Ok(())
    }

    /// `None` for number 0.
    fn header(self, number: u64) -> Result<Option<CommitHeader>> {
        let mut found = None;
        self.read(number.max(1)..=number, HistoryParts::Header, |entry| {
            found = Some(CommitHeader::of_entry(&entry)?);
            Ok(ControlFlow::Break(()))
        })?;
        Ok(found)
    }

    fn read(
        self,
        numbers: RangeInclusive<u64>,
        parts: HistoryParts,
        mut visit: impl FnMut(HistoryEntry) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        if numbers.is_empty() { Ok(()) } else { self.0.read_history(numbers, parts, &mut visit) }
    }
}

fn cost_of(entry: &HistoryEntry) -> usize {
    STEPS_PER_COMMIT + (entry.header.len() + entry.replaced.len()) / BYTES_PER_STEP
}

fn unreadable(number: u64) -> Error {
    Error::server_with_public_message(format_args!(
        "the store's history is damaged: commit {number} does not fit the objects"
    ))
}
