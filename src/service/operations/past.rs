//! Past snapshots: how a session with `as_of` gets its permissions, and the small cache behind that.
//!
//! Building one is heavy work that reads the history, and holds no commit lock. A session without `as_of` never
//! comes here.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use super::audit::AuditAction;
use super::{Service, Session};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::threads::lock;
use crate::model::graph::{Edit, Graph, IdBitmap, IdSet, LastCommit, Objects};
use crate::model::names::Classification_association;
use crate::service::access::{DeletedMarks, Permissions};
use crate::service::history::AsOf;

/// Each cached state takes as much memory as has changed since.
const CACHED_STATES: usize = 4;

/// The permissions of this many scopes are kept with each.
const SCOPES_PER_STATE: usize = 16;

/// The past states that were used last. The least recently used is at the front.
#[derive(Default)]
pub(super) struct PastCache(Mutex<VecDeque<Arc<PastState>>>);

/// An earlier graph, and how it relates to a later one.
struct PastState {
    graph: Graph,
    /// The commit of that later graph.
    later: LastCommit,
    /// At least the objects that differ between the two.
    changed: IdSet,
    deleted: DeletedMarks,
    /// They depend on the rights and marks of the later graph too.
    permissions: Mutex<VecDeque<Arc<Permissions>>>,
}

/// One user's way back through the history.
pub(super) struct Lookback<'a> {
    service: &'a Service,
    budget: &'a Budget,
    pub today: Arc<Permissions>,
    /// The permissions in the state that it has reached.
    pub state: Arc<Permissions>,
    deleted: DeletedMarks,
}

/// One step of a [`Lookback`].
pub(super) struct StepBack {
    pub before: Arc<Permissions>,
    pub after: Arc<Permissions>,
    pub changed: IdSet,
    /// They lead from `after` to `before`.
    pub edits: Vec<Edit>,
}

impl Lookback<'_> {
    /// Goes back to the state after commit `number`.
    pub fn step_to(&mut self, number: u64) -> Result<StepBack> {
        let after = Arc::clone(&self.state);
        if number == after.graph().last_commit().number {
            return Ok(StepBack {
                before: Arc::clone(&after),
                after,
                changed: IdSet::default(),
                edits: Vec::new(),
            });
        }
        let PastState { graph, changed, deleted, .. } =
            self.service.rewind(after.graph(), number, self.budget)?;
        self.deleted.add_earlier(&deleted);
        let edits = graph.edits_since(after.graph(), &changed);
        self.state = Arc::new(after.earlier(&self.today, graph, &edits, &self.deleted, self.budget)?);
        Ok(StepBack { before: Arc::clone(&self.state), after, changed, edits })
    }
}

impl Service {
    /// Starts at the present. It fails for a user who may not look back.
    pub(super) fn look_back<'a>(&'a self, session: &Session, budget: &'a Budget) -> Result<Lookback<'a>> {
        let scope = self.authenticator.scope(session)?.for_past()?;
        budget.require_heavy()?;
        let today = self.snapshot.load().permissions(scope, budget)?;
        Ok(Lookback {
            service: self,
            budget,
            state: Arc::clone(&today),
            today,
            deleted: DeletedMarks::default(),
        })
    }

    /// What the session may do in a past state.
    pub(super) fn past_permissions(
        &self,
        session: &Session,
        as_of: AsOf,
        budget: &Budget,
    ) -> Result<Arc<Permissions>> {
        let today = self.look_back(session, budget)?.today;
        let number = self.commit_number(today.graph(), as_of)?;
        if number == today.graph().last_commit().number {
            return Ok(today);
        }
        let state = self.past_state(today.graph(), number, budget)?;
        if let Some(known) = lock(&state.permissions).iter().find(|known| known.scope == today.scope) {
            return Ok(Arc::clone(known));
        }
        let edits = state.graph.edits_since(today.graph(), &state.changed);
        let permissions =
            Arc::new(today.earlier(&today, state.graph.clone(), &edits, &state.deleted, budget)?);
        let mut known = lock(&state.permissions);
        known.push_front(Arc::clone(&permissions));
        known.truncate(SCOPES_PER_STATE);
        Ok(permissions)
    }

    /// Checks that the session may read this state, and names it by its commit. So the state stays the same even if
    /// the time has not come yet.
    pub(super) fn pinned(&self, session: &Session, as_of: AsOf) -> Result<AsOf> {
        self.authenticator.scope(session)?.for_past()?;
        self.commit_number(&self.snapshot.load_full().graph, as_of).map(AsOf::Commit)
    }

    fn commit_number(&self, graph: &Graph, as_of: AsOf) -> Result<u64> {
        match as_of {
            AsOf::Commit(number) => self.history().check_kept(graph, number).map(|()| number),
            AsOf::Time(time) => self.history().last_commit_at(graph, time),
        }
    }

    /// The state after commit `number`, from the cache if possible. A cached one costs only the commits since it was
    /// last used.
    fn past_state(&self, present: &Graph, number: u64, budget: &Budget) -> Result<Arc<PastState>> {
        let is_it = |state: &Arc<PastState>| state.graph.last_commit().number == number;
        let cached = lock(&self.past.0).iter().find(|state| is_it(state)).cloned();
        let state = match cached.filter(|state| state.later.number <= present.last_commit().number) {
            Some(cached) if cached.later == present.last_commit() => cached,
            Some(cached) => {
                let mut since = self.rewind(present, cached.later.number, budget)?;
                // After a failover, a database may have given the number to another commit.
                if since.graph.last_commit() == cached.later {
                    since.changed.extend(cached.changed.iter());
                    since.deleted.add_earlier(&cached.deleted);
                    Arc::new(PastState { graph: cached.graph.clone(), ..since })
                } else {
                    Arc::new(self.rewind(present, number, budget)?)
                }
            }
            None => Arc::new(self.rewind(present, number, budget)?),
        };
        let mut cache = lock(&self.past.0);
        cache.retain(|state| !is_it(state));
        cache.push_back(Arc::clone(&state));
        if cache.len() > CACHED_STATES {
            cache.pop_front();
        }
        Ok(state)
    }

    /// Steps `later` back to the state after commit `number`.
    fn rewind(&self, later: &Graph, number: u64, budget: &Budget) -> Result<PastState> {
        let (history, mut deleted) = (self.history(), DeletedMarks::default());
        let past = history.step_back(later, number, budget)?;
        if number + 1 == later.last_commit().number {
            deleted.note(&past.graph, later, &past.changed);
        } else {
            let mut graph = later.clone();
            for commit in self.commits_that_may_delete_marked(&past.graph, later, budget)? {
                let after = history.step_back(&graph, commit, budget)?.graph;
                let before = history.step_back(&after, commit - 1, budget)?;
                deleted.note(&before.graph, &after, &before.changed);
                graph = before.graph;
            }
        }
        let (graph, changed) = (past.graph, past.changed);
        Ok(PastState { graph, later: later.last_commit(), changed, deleted, permissions: Mutex::default() })
    }

    /// The commits between two graphs that may have deleted an old object along with its export-control mark, newest
    /// first. Their headers rule out nearly all others, which saves building the states around those.
    fn commits_that_may_delete_marked(
        &self,
        earlier: &Graph,
        later: &Graph,
        budget: &Budget,
    ) -> Result<Vec<u64>> {
        let (mut deletions, mut restored, undo) = (Vec::new(), IdBitmap::default(), AuditAction::Undo.name());
        self.history().visit_commits(later.last_commit().number, budget, |header| {
            if header.number <= earlier.last_commit().number {
                return Ok(ControlFlow::Break(()));
            }
            if header.action == undo {
                header.added.iter().for_each(|id| _ = restored.insert(id));
            }
            deletions.extend((!header.removed.is_empty()).then_some((header.number, header.removed)));
            Ok(ControlFlow::Continue(()))
        })?;
        let is_markable = |id| {
            restored.contains(id)
                || earlier
                    .type_of(id)
                    .is_some_and(|ty| Classification_association::Classified_element.accepts(ty))
        };
        let may_be_mark = |id| earlier.type_of(id).is_none_or(|ty| ty.is_a(Classification_association));
        deletions.retain(|(_, removed)| removed.iter().any(is_markable) && removed.iter().any(may_be_mark));
        Ok(deletions.into_iter().map(|(number, _)| number).collect())
    }
}
