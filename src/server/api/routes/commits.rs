//! The routes of the store's history.

use actix_web::web::Path;
use actix_web::{get, post};
use utoipa_actix_web::service_config::ServiceConfig;

use crate::server::api::caller::Caller;
use crate::server::api::page::PageParameters;
use crate::server::api::parameters::{AsOfParameter, ObjectPath, Query};
use crate::server::api::reply::Reply;
use crate::server::api::resources::commits::{
    self, CommitDetails, CommitPage, CommitParameters, CommitPath, ItemParameter, UndoParameters, UndoReport,
};
use crate::server::api::{Code, Problem};
use crate::service::UndoOutcome;

pub fn register(config: &mut ServiceConfig) {
    config.service(list_commits).service(get_commit).service(list_part_commits).service(undo_commit);
}

/// The commits that have changed something which the caller may see, newest first. It needs a grant on a whole
/// project. With `as_of`, the list starts at the commit that made that state.
#[utoipa::path(params(ItemParameter, CommitParameters, AsOfParameter))]
#[get("/commits")]
async fn list_commits(
    caller: Caller,
    Query(only): Query<ItemParameter>,
    Query(asked): Query<CommitParameters>,
) -> Result<Reply<CommitPage>, Problem> {
    let listing = caller.run(&caller.state.heavy_queue, move |service, session| {
        Reply::from_value(&commits::list(service, session, only.item, &asked)?)
    });
    listing.await
}

/// One commit, with the old and new values of the parts that it has changed. Paging applies to `details`.
#[utoipa::path(params(CommitPath, PageParameters))]
#[get("/commits/{number}")]
async fn get_commit(
    caller: Caller,
    path: Path<CommitPath>,
    Query(page): Query<PageParameters>,
) -> Result<Reply<CommitDetails>, Problem> {
    let (number, paging) = (number_in(&path)?, page.checked()?);
    let reading = caller.run(&caller.state.heavy_queue, move |service, session| {
        Reply::from_value(&commits::details(service, session, number, paging)?)
    });
    reading.await
}

/// The commits that have changed a part, with old and new values. It covers all versions of the part's item, which
/// may have been deleted.
#[utoipa::path(params(ObjectPath, CommitParameters))]
#[get("/parts/{uid}/commits")]
async fn list_part_commits(
    caller: Caller,
    path: Path<ObjectPath>,
    Query(asked): Query<CommitParameters>,
) -> Result<Reply<CommitPage>, Problem> {
    let listing = caller.run(&caller.state.heavy_queue, move |service, session| {
        Reply::from_value(&commits::list(service, session, Some(path.into_inner().uid), &asked)?)
    });
    listing.await
}

/// Take a commit back, by a new commit. If later commits depend on it, the answer is 409 and names them.
#[utoipa::path(params(CommitPath, UndoParameters))]
#[post("/commits/{number}/undo")]
async fn undo_commit(
    caller: Caller,
    path: Path<CommitPath>,
    Query(asked): Query<UndoParameters>,
) -> Result<Reply<UndoReport>, Problem> {
    let (number, dry_run) = (number_in(&path)?, asked.dry_run.unwrap_or_default());
    let undoing = caller
        .run(&caller.state.command_queue, move |service, session| service.undo(session, number, dry_run));
    match undoing.await? {
        UndoOutcome::Done(report) => Ok(Reply::from_value(&report.into())?),
        UndoOutcome::Refused(refusal) => Err(refusal.into()),
    }
}

fn number_in(CommitPath { number }: &CommitPath) -> Result<u64, Problem> {
    number
        .parse()
        .map_err(|_| Problem::new(Code::NotFound, format_args!("{number:?} is not the number of a commit")))
}
