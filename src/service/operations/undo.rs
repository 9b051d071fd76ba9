//! `plm undo`: a new commit that takes an earlier one back.

use std::ops::ControlFlow;
use std::sync::Arc;

use serde::Serialize;

use super::audit::AuditAction;
use super::commit::PendingCommit;
use super::commit_details::no_such_commit;
use super::commits::{Effect, step_over};
use super::past::StepBack;
use super::{Service, Session};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::graph::{IdSet, View};
use crate::service::access::DeletedMarks;
use crate::service::history;
use crate::service::write::{self, PastCommit};

/// A refusal names this many of the commits that stand in the way.
const NAMED_COMMITS: usize = 10;

/// What an undo has done, or would do.
#[derive(Serialize)]
pub struct UndoReport {
    /// The number of the commit that is taken back.
    pub undone: u64,
    /// The number of the new commit. `None` in a dry run.
    pub commit: Option<u64>,
    pub dry_run: bool,
    pub summary: String,
    #[serde(flatten)]
    pub effect: Effect,
}

/// The result of an undo that the user has the rights for.
pub enum UndoOutcome {
    Done(UndoReport),
    /// Later commits do not allow it.
    Refused(UndoRefusal),
}

/// Why a commit cannot be undone.
pub struct UndoRefusal {
    pub reason: String,
    /// The numbers of the later commits that `reason` names, newest first.
    pub later_commits: Vec<u64>,
}

impl Service {
    /// Restores what commit `number` replaced. The states around that commit are built before the commit lock is taken.
    pub fn undo(&self, session: &Session, number: u64, dry_run: bool) -> Result<UndoOutcome> {
        self.check_may_change(session)?;
        let budget = &Budget::new(self.limits());
        let mut lookback = self.look_back(session, budget)?;
        let header = self.kept_commit(lookback.today.graph(), number)?;
        let step = step_over(&mut lookback, &header)?;
        step.entry(&header, budget)?.ok_or_else(|| no_such_commit(number))?;

        let past = PastCommit { before: &step.before, after: &step.after, objects: &step.changed };
        let make = |pending: &mut PendingCommit| {
            let obstacles = write::undo(&mut pending.transaction, &past, &pending.permissions)?;
            pending.detail = format!("commit {number}");
            let budget = &Budget::for_commit(self.limits());
            pending.summary = Some(format!("undo commit {number}: {}", pending.describe_net(budget)?));
            let undoing = pending.as_step(budget)?;
            let changes = undoing.net_changes(budget)?;
            Ok((obstacles, undoing, changes))
        };
        let ((obstacles, undoing, (subjects, objects)), commit) = match dry_run {
            true => (self.dry_run(session, make)?, None),
            false => self.commit(session, AuditAction::Undo, make).map(|done| (done.outcome, done.number))?,
        };
        if !obstacles.is_empty() {
            return self.name_obstacles(session, number, &obstacles).map(UndoOutcome::Refused);
        } else if undoing.changed.is_empty() {
            let reason = format!("nothing of commit {number} is left to undo");
            return Ok(UndoOutcome::Refused(UndoRefusal { reason, later_commits: Vec::new() }));
        }
        let (summary, effect) =
            (history::summarize(&subjects, objects), Effect::new(undoing.after.graph(), &subjects, objects));
        Ok(UndoOutcome::Done(UndoReport { undone: number, commit, dry_run, summary, effect }))
    }

    /// A refusal that names the commits after `number` in which the user sees one of these objects change.
    fn name_obstacles(&self, session: &Session, number: u64, obstacles: &IdSet) -> Result<UndoRefusal> {
        let budget = &Budget::new(self.limits());
        let (mut lookback, mut named) = (self.look_back(session, budget)?, Vec::new());
        self.each_commit(lookback.today.graph().last_commit().number, budget, |header| {
            if header.number <= number || named.len() == NAMED_COMMITS {
                return Ok(ControlFlow::Break(()));
            }
            let changed =
                [&header.added, &header.changed, &header.removed].into_iter().flat_map(|runs| runs.iter());
            let touched = Vec::from_iter(changed.filter(|&id| obstacles.contains(id)));
            if !touched.is_empty() {
                let step = step_over(&mut lookback, header)?;
                let is_seen = touched.iter().any(|&id| step.before.sees(id) || step.after.sees(id));
                let entry = step.entry(header, budget)?.filter(|_| is_seen);
                named.extend(
                    entry.map(|entry| (entry.number, format!("commit {} ({})", entry.number, entry.summary))),
                );
            }
            Ok(ControlFlow::Continue(()))
        })?;
        let refusal = format!("commit {number} cannot be undone, since later commits depend on it");
        let (later_commits, named): (Vec<_>, Vec<_>) = named.into_iter().unzip();
        let reason =
            if named.is_empty() { refusal } else { format!("{refusal}. First undo {}", named.join(", ")) };
        Ok(UndoRefusal { reason, later_commits })
    }
}

impl PendingCommit {
    /// One line that says what the transaction changes, whoever may see it.
    pub(super) fn describe(&self) -> String {
        let changed = self.transaction.changed_objects();
        history::summarize(
            &history::subjects(self.permissions.graph(), self.transaction.graph(), changed),
            changed.len(),
        )
    }

    /// Like [`Self::describe`], without the parts that end up as they were.
    pub(super) fn describe_net(&self, budget: &Budget) -> Result<String> {
        let (graphs, changed) =
            ([self.permissions.graph(), self.transaction.graph()], self.transaction.changed_objects());
        let views = graphs.map(|graph| View::unrestricted(Arc::new(graph.clone())));
        let edits = graphs[0].edits_since(graphs[1], changed);
        let (subjects, objects) = history::net_changes(views.each_ref(), graphs, changed, &edits, budget)?;
        Ok(history::summarize(&subjects, objects))
    }

    /// The transaction as its author would see it in the history.
    pub(super) fn as_step(&self, budget: &Budget) -> Result<StepBack> {
        let (before, graph) = (Arc::clone(&self.permissions), self.transaction.graph());
        let changed = self.transaction.changed_objects().clone();
        let forward = graph.edits_since(before.graph(), &changed);
        let after =
            Arc::new(before.earlier(&before, graph.clone(), &forward, &DeletedMarks::default(), budget)?);
        Ok(StepBack { edits: before.graph().edits_since(graph, &changed), before, after, changed })
    }
}
