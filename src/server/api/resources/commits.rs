//! The resources of the store's history: commits, what they changed in a part, and undo.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::base::error::Result;
use crate::server::api::page::{Paging, checked_limit};
use crate::server::api::schemas;
use crate::service::history::PartChange;
use crate::service::{self, ChangedSubject, CommitEntry, HistoryRequest, Service, Session};

const DEFAULT_LIMIT: usize = 50;
const MAX_LIMIT: usize = 1000;

#[derive(Deserialize, IntoParams)]
pub struct CommitParameters {
    /// Only the commits with a lower number. Give the `next` of the page before.
    before: Option<u64>,
    /// The most commits to give.
    #[param(default = 50, minimum = 1, maximum = 1000)]
    limit: Option<usize>,
}

#[derive(Deserialize, IntoParams)]
pub struct ItemParameter {
    /// Only the commits that changed the parts with this id, or `ID@VERSION`. They may have been deleted.
    pub item: Option<String>,
}

#[derive(Deserialize, IntoParams)]
pub struct CommitPath {
    /// The `number` of a commit.
    #[param(value_type = u64)]
    pub number: String,
}

#[derive(Deserialize, IntoParams)]
pub struct UndoParameters {
    /// Report, and change nothing.
    pub dry_run: Option<bool>,
}

/// Some commits, newest first.
#[derive(Serialize, ToSchema)]
pub struct CommitPage {
    items: Vec<Commit>,
    /// The value of `before` for the next page, which may be empty. It is null at the end of the history.
    next: Option<u64>,
}

/// One change of the store, as far as the caller may see it.
#[derive(Serialize, ToSchema)]
struct Commit {
    /// Give it as `as_of` to read the store as this commit left it.
    number: u64,
    #[schema(format = DateTime)]
    time: String,
    /// It is null for a command that ran on the store itself.
    user: Option<String>,
    /// Such as `import`, `insert`, `write`, `delete`, `upload`, `remove` or `undo`.
    action: String,
    projects: Vec<String>,
    summary: String,
    #[serde(flatten)]
    effect: CommitEffect,
    /// In the history of a part, what has changed in it. Otherwise it is null.
    #[schema(value_type = Option<Vec<schemas::PartChange>>)]
    changes: Option<Vec<PartChange>>,
}

#[derive(Serialize, ToSchema)]
struct CommitEffect {
    /// How many objects are added, changed or removed.
    objects: usize,
    /// The first 20 of the parts, documents and changes that those belong to. Parts come first.
    #[schema(value_type = Vec<schemas::ChangedSubject>)]
    subjects: Vec<ChangedSubject>,
    /// How many subjects there are in all.
    subject_count: usize,
}

/// One commit in full.
#[derive(Serialize, ToSchema)]
pub struct CommitDetails {
    #[serde(flatten)]
    commit: Commit,
    /// One page of all its subjects, of which there are `subject_count`.
    details: Vec<SubjectDetails>,
    /// The first 100 of the top-level items that are, or hold, an added or changed part.
    products: Vec<AffectedProduct>,
    product_count: usize,
}

#[derive(Serialize, ToSchema)]
struct SubjectDetails {
    #[serde(flatten)]
    #[schema(value_type = schemas::ChangedSubject)]
    subject: ChangedSubject,
    /// Its type in the model, such as `Item` or `Document`.
    r#type: &'static str,
    name: String,
    /// The first 200 differences of a changed part. Any other subject has none.
    #[schema(value_type = Vec<schemas::PartChange>)]
    changes: Vec<PartChange>,
    change_count: usize,
}

#[derive(Serialize, ToSchema)]
struct AffectedProduct {
    uid: String,
    id: String,
    name: String,
}

/// What an undo has done, or would do.
#[derive(Serialize, ToSchema)]
pub struct UndoReport {
    /// The number of the commit that is taken back.
    undone: u64,
    /// The number of the new commit. It is null in a dry run.
    commit: Option<u64>,
    dry_run: bool,
    summary: String,
    #[serde(flatten)]
    effect: CommitEffect,
}

impl From<CommitEntry> for Commit {
    fn from(
        CommitEntry { number, time, user, action, projects, summary, effect, changes }: CommitEntry,
    ) -> Self {
        Self { number, time, user, action, projects, summary, effect: effect.into(), changes }
    }
}

impl From<service::Effect> for CommitEffect {
    fn from(service::Effect { objects, subjects, subject_count }: service::Effect) -> Self {
        Self { objects, subjects, subject_count }
    }
}

impl From<service::UndoReport> for UndoReport {
    fn from(service::UndoReport { undone, commit, dry_run, summary, effect }: service::UndoReport) -> Self {
        Self { undone, commit, dry_run, summary, effect: effect.into() }
    }
}

pub fn list(
    service: &Service,
    session: &Session,
    item: Option<String>,
    asked: &CommitParameters,
) -> Result<CommitPage> {
    let limit = Some(checked_limit(asked.limit, DEFAULT_LIMIT, MAX_LIMIT)?);
    let after_state = service.commit_of_session(session)?.map(|number| number + 1);
    let before = asked.before.into_iter().chain(after_state).min();
    let list = service.commits(session, &HistoryRequest { item, before, limit, summaries_only: false })?;
    Ok(CommitPage { items: list.commits.into_iter().map(Commit::from).collect(), next: list.next })
}

pub fn details(service: &Service, session: &Session, number: u64, paging: Paging) -> Result<CommitDetails> {
    let listed = paging.offset..paging.offset.saturating_add(paging.limit);
    let service::CommitDetails { entry, subjects, products, product_count } =
        service.commit_details(session, number, listed)?;
    let subject = |service::SubjectDetails { subject, type_name, name, changes, change_count }| {
        SubjectDetails { subject, r#type: type_name, name, changes, change_count }
    };
    let product = |service::NamedItem { uid, id, name }| AffectedProduct { uid, id, name };
    Ok(CommitDetails {
        commit: entry.into(),
        details: subjects.into_iter().map(subject).collect(),
        products: products.into_iter().map(product).collect(),
        product_count,
    })
}
