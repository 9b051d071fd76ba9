//! The warning against lost updates: a `write` replaces a value that another user has set since the session last read.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::commit::PendingCommit;
use super::{Message, Service, Session};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::threads::lock;
use crate::model::RoleId;
use crate::model::graph::{Graph, ObjectId, Objects, Value, View};
use crate::service::access::{Permissions, Right};
use crate::service::accounts::ForeignChanges;
use crate::service::history;
use crate::store::CommitHeader;

/// A longer text is cut in a warning.
const MAX_QUOTED_CHARS: usize = 200;

impl PendingCommit {
    /// The values of stored objects that the transaction changes. A set is left out, since a `write` only adds to it.
    pub(super) fn replaced_values(&self) -> BTreeSet<(ObjectId, RoleId)> {
        let (before, after) = (self.permissions.graph(), self.transaction.graph());
        let stored =
            self.transaction.changed_objects().iter().filter_map(|id| Some((id, before.type_of(id)?)));
        let values = stored.flat_map(|(id, ty)| ty.elements().map(move |role| (id, role)));
        values.filter(|&(id, role)| !role.is_set() && differs(before, after, id, role)).collect()
    }
}

fn differs(one: &Graph, other: &Graph, id: ObjectId, role: RoleId) -> bool {
    !one.values(id, role).eq(other.values(id, role))
}

impl Service {
    /// Runs a query, and notes that the session has seen its snapshot.
    pub(super) fn noting_read<T>(
        &self,
        session: &Session,
        permissions: &Permissions,
        budget: &Budget,
        query: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let commit = permissions.graph().last_commit().number;
        if commit <= session.last_read || session.reads.is_none() {
            return query();
        }
        // The session's next write may go to another server. Telling the store waits, which light work must not.
        let is_shared = permissions.scope.has(Right::Write)
            && self.store.as_shared().is_some_and(|it| it.sync_monitor().check_reachable().is_ok());
        if is_shared {
            budget.require_heavy()?;
        }
        let answer = query()?;
        self.sessions.note_read(session, commit);
        if is_shared && let Err(error) = self.sessions.share_read(session, commit) {
            tracing::debug!(%error, "other servers may warn this session of an update that it has seen");
        }
        Ok(answer)
    }

    /// A warning for each of the `replaced` values that another user has set since the session's last query. `before`
    /// is the state that the write began with. Call it after the commit, since it may read the history.
    pub(super) fn overwrite_warnings(
        &self,
        session: &Session,
        before: &Permissions,
        mut replaced: BTreeSet<(ObjectId, RoleId)>,
    ) -> Result<Vec<Message>> {
        let (budget, mut warnings) = (&Budget::new(self.limits()), Vec::new());
        let (since, mut graph) = (session.last_read, before.graph().clone());
        let Some(reads) = session.reads.as_ref().filter(|_| !replaced.is_empty()) else {
            return Ok(warnings);
        };
        let is_foreign = |header: &CommitHeader| header.user.as_deref() != session.identity.user_name();
        {
            let mut foreign = lock(&reads.foreign);
            self.catch_up_with_others(&mut foreign, since, graph.last_commit().number, is_foreign, budget)?;
            replaced.retain(|&(id, _)| foreign.objects.contains(id));
        }
        if replaced.is_empty() {
            return Ok(warnings);
        }
        let since = since.max(self.history().oldest_state()?);
        self.each_commit(graph.last_commit().number, budget, |header| {
            if header.number <= since || replaced.is_empty() {
                return Ok(ControlFlow::Break(()));
            }
            budget.spend(replaced.len())?;
            if replaced.iter().any(|&(id, _)| header.touches(id)) {
                let after = self.history().step_back(&graph, header.number, budget)?.graph;
                graph = self.history().step_back(&after, header.number - 1, budget)?.graph;
                let set_here =
                    Vec::from_iter(replaced.extract_if(.., |&(id, role)| differs(&graph, &after, id, role)));
                let lost = set_here.into_iter().filter(|_| is_foreign(header));
                warnings.extend(lost.map(|(id, role)| warning(before.view(true), id, role, header)));
            }
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(warnings)
    }

    /// Adds the objects that other users have changed after commit `since`, up to commit `last`. It reads each commit
    /// once, however often the session writes.
    fn catch_up_with_others(
        &self,
        foreign: &mut ForeignChanges,
        since: u64,
        last: u64,
        is_foreign: impl Fn(&CommitHeader) -> bool,
        budget: &Budget,
    ) -> Result<()> {
        if foreign.up_to <= since {
            *foreign = ForeignChanges { up_to: since, ..ForeignChanges::default() };
        }
        if foreign.up_to >= last {
            return Ok(());
        }
        self.history().visit_commits(last, budget, |header| {
            if is_foreign(&header) {
                header
                    .added
                    .iter()
                    .chain(header.changed.iter())
                    .for_each(|id| _ = foreign.objects.insert(id));
            }
            Ok(if header.number > foreign.up_to + 1 {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            })
        })?;
        foreign.up_to = last;
        Ok(())
    }
}

fn warning(view: &View, id: ObjectId, role: RoleId, header: &CommitHeader) -> Message {
    let text = |value: &Value| match value {
        Value::Text(text) => Some(format!("{:?}", String::from_iter(text.chars().take(MAX_QUOTED_CHARS)))),
        Value::Number(number) => Some(number.to_string()),
        Value::Boolean(flag) => Some(flag.to_string()),
        Value::Reference(target) => view.type_of(*target).map(|_| view.uid(*target).to_string()),
    };
    let value = Vec::from_iter(view.values(id, role).filter_map(text)).join(", ");
    let (user, number) = (header.user.as_deref().unwrap_or("the operator"), header.number);
    let subjects = history::subjects(view, view, &[id].into_iter().collect());
    let name = subjects.first().map_or(role.to_string(), |subject| format!("{role} of {}", subject.id));
    let what = if value.is_empty() { format!("cleared {name}") } else { format!("set {name} to {value}") };
    let warning = format!(
        "warning: {user} {what} in commit {number}, after this session's last query. This write has replaced that"
    );
    Message::Overwritten { uid: view.uid(id).to_string(), warning }
}
