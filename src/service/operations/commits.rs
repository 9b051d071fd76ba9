//! The list of commits, and the history of one part, as far as a user may see them.
//!
//! The list is made by walking back from the present, and comparing what the user sees on both sides of each commit.
//! So it reads the history only as far as the page reaches.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::audit::AuditAction;
use super::past::{Lookback, StepBack};
use super::{Service, Session};
use crate::base::budget::Budget;
use crate::base::error::{Error, ErrorKind, Result};
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{Graph, IdSet, ObjectId, Objects, View};
use crate::model::names::*;
use crate::query::object_name;
use crate::service::access::{Permissions, Right};
use crate::service::accounts::Identity;
use crate::service::history::{self, PartChange, PartFacts, Subject, SubjectChange};
use crate::store::CommitHeader;

/// This many headers are read at a time.
const HEADERS_PER_READ: usize = 256;

/// A commit lists this many of its subjects.
const LISTED_SUBJECTS: usize = 20;

/// Which commits to list.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct HistoryRequest {
    /// Only those that changed this part, which may have been deleted: a uid, an id or `ID@VERSION`.
    pub item: Option<String>,
    /// Only those with a lower number.
    pub before: Option<u64>,
    /// At most this many.
    pub limit: Option<usize>,
    /// Whether the [`Effect`]s may be left empty. For the operator, the headers alone then give the list.
    pub summaries_only: bool,
}

/// Some commits, newest first.
#[derive(Serialize)]
pub struct CommitList {
    pub commits: Vec<CommitEntry>,
    /// The value of `before` that continues the list. `None` at its end.
    pub next: Option<u64>,
}

/// One commit, as one user may know it.
#[derive(Serialize)]
pub struct CommitEntry {
    pub number: u64,
    /// RFC 3339, in UTC.
    pub time: String,
    /// `None` for the operator.
    pub user: Option<String>,
    pub action: String,
    pub projects: Vec<String>,
    pub summary: String,
    #[serde(flatten)]
    pub effect: Effect,
    /// In the history of a part, what has changed in it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub changes: Option<Vec<PartChange>>,
}

/// What a change looks like to one user.
#[derive(Default, Serialize)]
pub struct Effect {
    /// How many objects it adds, changes or removes.
    pub objects: usize,
    /// The first of the parts and other things that it is about.
    pub subjects: Vec<ChangedSubject>,
    /// How many of those there are in all.
    pub subject_count: usize,
}

/// A part or another object with an id, and what a change does to it.
#[derive(Serialize)]
pub struct ChangedSubject {
    pub uid: String,
    pub id: String,
    pub is_part: bool,
    pub change: SubjectChange,
}

impl Effect {
    pub(super) fn new(graph: &Graph, subjects: &[Subject], objects: usize) -> Self {
        let listed =
            subjects.iter().take(LISTED_SUBJECTS).map(|&Subject { change, object, is_part, ref id }| {
                ChangedSubject { uid: graph.uid(object).to_string(), id: id.clone(), is_part, change }
            });
        Self { objects, subjects: listed.collect(), subject_count: subjects.len() }
    }
}

impl StepBack {
    fn views(&self) -> [&View; 2] {
        [self.before.view(true), self.after.view(true)]
    }

    fn graphs(&self) -> [&Graph; 2] {
        [self.before.graph(), self.after.graph()]
    }

    /// What the user sees the step change, without the parts that end up as they were.
    pub(super) fn net_changes(&self, budget: &Budget) -> Result<(Vec<Subject>, usize)> {
        history::net_changes(self.views(), self.graphs(), &self.changed, &self.edits, budget)
    }

    /// What the user sees the step's one commit change: the subjects, and the number of objects.
    pub(super) fn visible_changes(
        &self,
        header: &CommitHeader,
        budget: &Budget,
    ) -> Result<(Vec<Subject>, usize)> {
        if header.action == AuditAction::Undo.name() {
            return self.net_changes(budget);
        }
        let changed = history::visibly_changed(self.views(), self.graphs(), &self.changed, &self.edits);
        Ok((history::subjects(self.before.view(true), self.after.view(true), &changed), changed.len()))
    }

    /// Describes the one commit that this step has taken back. `None` if the user sees nothing of it.
    pub(super) fn entry(&self, header: &CommitHeader, budget: &Budget) -> Result<Option<CommitEntry>> {
        let (subjects, objects) = self.visible_changes(header, budget)?;
        // The stored summary was written for all of the commit, and may name any of it.
        let summary = match self.shows_all(header) {
            true => header.summary.clone(),
            false if objects == 0 => return Ok(None),
            false => history::summarize(&subjects, objects),
        };
        let effect = Effect::new(self.after.graph(), &subjects, objects);
        Ok(Some(CommitEntry { effect, ..CommitEntry::new(header, summary, &self.after) }))
    }

    /// Whether the user sees all that the commit has changed, and all that this belongs to.
    fn shows_all(&self, header: &CommitHeader) -> bool {
        let (Self { before, after, changed, .. }, [old, new]) = (self, self.views());
        if !header.projects.iter().all(|project| after.scope.has_in(Right::View, project)) {
            return false;
        }
        if changed.is_empty() {
            return after.scope.has_everywhere(Right::View) && after.sees_everything();
        }
        before.sees_everything() && after.sees_everything()
            || changed.iter().all(|id| before.sees(id) || after.sees(id))
                && history::subjects(old, new, changed)
                    == history::subjects(before.graph(), after.graph(), changed)
    }
}

impl CommitEntry {
    fn new(header: &CommitHeader, summary: String, permissions: &Permissions) -> Self {
        let projects =
            header.projects.iter().filter(|project| permissions.scope.has_in(Right::View, project));
        Self {
            number: header.number,
            time: format!("{:.3}", header.timestamp()),
            user: header.user.clone(),
            action: header.action.clone(),
            projects: projects.cloned().collect(),
            summary,
            effect: Effect::default(),
            changes: None,
        }
    }
}

impl Service {
    /// Lists the commits that have changed something which the session may see.
    pub fn commits(&self, session: &Session, request: &HistoryRequest) -> Result<CommitList> {
        let (start, budget) = (Instant::now(), &Budget::new(self.limits()));
        let mut lookback = self.look_back(session, budget)?;
        let (last, oldest) = (lookback.today.graph().last_commit().number, self.history().oldest_state()?);
        let newest = request.before.map_or(last, |before| before.saturating_sub(1).min(last));
        let mut part = request.item.as_deref().map(TrackedPart::new);
        if let Some(part) = &mut part {
            part.read(lookback.state.view(true), budget)?;
            lookback.step_to(newest.max(oldest))?;
            part.read(lookback.state.view(true), budget)?;
        }
        let needs_no_steps =
            request.summaries_only && session.identity == Identity::Operator && session.project.is_none();
        let mut list = CommitList { commits: Vec::new(), next: None };
        self.each_commit(newest, budget, |header| {
            // A walk that is too long ends early, so that it can be continued and does not fail.
            let is_late =
                header.number < newest && start.elapsed().as_secs_f64() > self.limits().query_seconds / 2.0;
            if is_late || request.limit.is_some_and(|limit| list.commits.len() >= limit) {
                list.next = Some(header.number + 1);
                return Ok(ControlFlow::Break(()));
            }
            list.commits.extend(match &mut part {
                // What the oldest commit replaced is gone, so nothing tells who may know of it.
                None if header.number == oldest => Some(&lookback.today)
                    .filter(|today| today.scope.has_everywhere(Right::View))
                    .map(|today| CommitEntry::new(header, "the history starts here".to_owned(), today)),
                None if needs_no_steps => {
                    Some(CommitEntry::new(header, header.summary.clone(), &lookback.today))
                }
                None if is_foreign(header, &lookback.state) => None,
                None => step_over(&mut lookback, header)?.entry(header, budget)?,
                Some(part)
                    if header.number == oldest || part.is_untouched_by(header, lookback.state.graph()) =>
                {
                    None
                }
                Some(part) => part.entry(&step_over(&mut lookback, header)?, header, budget)?,
            });
            Ok(ControlFlow::Continue(()))
        })?;
        match part {
            Some(part) if part.items.is_empty() && list.next.is_none() && request.before.is_none() => {
                Err(part.unknown())
            }
            _ => Ok(list),
        }
    }

    /// The objects of the parts with this name: as they are now, or else as they were when they were deleted.
    pub(super) fn objects_of_part(&self, session: &Session, name: &str) -> Result<IdSet> {
        let budget = &Budget::new(self.limits());
        let (mut lookback, mut part) = (self.look_back(session, budget)?, TrackedPart::new(name));
        let oldest = self.history().oldest_state()?;
        part.read(lookback.state.view(true), budget)?;
        self.each_commit(lookback.today.graph().last_commit().number, budget, |header| {
            if !part.items.is_empty() {
                return Ok(ControlFlow::Break(()));
            }
            if header.number > oldest && !header.removed.is_empty() {
                part.read(lookback.step_to(header.number - 1)?.before.view(true), budget)?;
            }
            Ok(ControlFlow::Continue(()))
        })?;
        let objects: IdSet = part.items.values().flat_map(|facts| facts.objects().iter()).collect();
        if objects.is_empty() { Err(part.unknown()) } else { Ok(objects) }
    }

    /// Visits the kept commits from `newest` backwards. No read of the store is open during a visit, so it may read
    /// the history itself.
    pub(super) fn each_commit(
        &self,
        mut newest: u64,
        budget: &Budget,
        mut visit: impl FnMut(&CommitHeader) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        // Most walks are short.
        let mut count = 8;
        loop {
            let mut headers = Vec::new();
            self.history().visit_commits(newest, budget, |header| {
                headers.push(header);
                Ok(if headers.len() < count { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
            })?;
            for header in &headers {
                if visit(header)?.is_break() {
                    return Ok(());
                }
            }
            let Some(last) = headers.get(count - 1) else { return Ok(()) };
            (newest, count) = (last.number - 1, HEADERS_PER_READ.min(2 * count));
        }
    }
}

/// Goes back to just before the commit, and returns the step over it alone.
pub(super) fn step_over(lookback: &mut Lookback, header: &CommitHeader) -> Result<StepBack> {
    lookback.step_to(header.number)?;
    lookback.step_to(header.number - 1)
}

/// Whether the header alone shows that the commit is only about other people's projects. `later` is a state after it.
fn is_foreign(header: &CommitHeader, later: &Permissions) -> bool {
    let is_own = |id| later.sees(id) && (header.added.is_empty() || !is_reference_data(later.graph(), id));
    !later.scope.has_everywhere(Right::View)
        && !header.projects.iter().any(|project| later.scope.has_in(Right::View, project))
        && !header.changed.iter().any(is_own)
}

fn is_reference_data(graph: &Graph, id: ObjectId) -> bool {
    graph.type_of(id).is_some_and(|ty| ty.is_reference_data())
}

/// The items that a name has stood for so far on a walk back. An item stays the same one under an earlier id.
struct TrackedPart<'a> {
    name: &'a str,
    /// The version that the name has, if it turns out to be `ID@VERSION`.
    version: Option<String>,
    /// The facts of each item, in the state that the walk has reached.
    items: BTreeMap<ObjectId, PartFacts>,
}

impl<'a> TrackedPart<'a> {
    fn new(name: &'a str) -> Self {
        Self { name, version: None, items: BTreeMap::new() }
    }

    /// Adds the items that have the name in this view, with no facts. Returns whether there were new ones.
    fn find(&mut self, view: &View) -> bool {
        let named = object_name::items_or_versions(view, self.name);
        if let Some(&version) =
            named.first().filter(|&&id| self.items.is_empty() && view.is_a(id, Item_version))
        {
            self.version = Some(object_name::text_or_empty(view, version, &[Item_version::Id]).to_owned());
        }
        let mut found = Vec::from_iter(
            named.into_iter().chain(view.resolve(self.name)).filter_map(|id| view.item_of(id)),
        );
        found.retain(|item| !self.items.contains_key(item));
        self.items.extend(found.iter().map(|&item| (item, PartFacts::default())));
        !found.is_empty()
    }

    fn read(&mut self, view: &View, budget: &Budget) -> Result<()> {
        self.find(view);
        self.items
            .iter_mut()
            .try_for_each(|(&item, facts)| PartFacts::of(view, item, budget).map(|new| *facts = new))
    }

    /// Whether the header alone shows that the commit has not changed the part. `later` is a state after it, with no
    /// deletion in between. Only a deletion or another import takes links away, so for others the later links tell.
    fn is_untouched_by(&self, header: &CommitHeader, later: &Graph) -> bool {
        let is_write = header.action == AuditAction::Write.name();
        let is_about = |id| self.items.values().any(|facts| facts.is_about(id, later));
        let is_harmless = |id| match is_reference_data(later, id) {
            true => !header.added.is_empty(),
            false => is_write && !is_about(id),
        };
        header.removed.is_empty()
            && header.changed.iter().all(is_harmless)
            && !header.added.iter().any(is_about)
    }

    /// Moves on to the state before the commit. Returns the commit if it has changed the part.
    fn entry(
        &mut self,
        step: &StepBack,
        header: &CommitHeader,
        budget: &Budget,
    ) -> Result<Option<CommitEntry>> {
        let ([before, after], mut changes) = (step.views(), Vec::new());
        let has_new_items = self.find(before);
        for (&item, facts) in &mut self.items {
            if has_new_items || facts.may_change_by(&step.edits, step.graphs()) {
                *facts = PartFacts::of(before, item, budget)?;
                changes.extend(PartFacts::of(after, item, budget)?.changes_since(facts));
            }
        }
        changes.retain(|change| {
            self.version.as_ref().zip(change.version.as_ref()).is_none_or(|(one, other)| one == other)
        });
        let entry = if changes.is_empty() { None } else { step.entry(header, budget)? };
        Ok(entry.map(|entry| CommitEntry { changes: Some(changes), ..entry }))
    }

    fn unknown(&self) -> Error {
        let message = format_args!("no part has or had {:?} as its uid, its id or its ID@VERSION", self.name);
        Error::new(ErrorKind::NoSuchObject(self.name.to_owned()), message)
    }
}
