//! The routes below `/subscriptions`. Each may write the subscription list, so it runs only once, in the heavy queue.

use actix_web::web::Path;
use actix_web::{HttpResponse, delete, get, post, put};
use utoipa_actix_web::service_config::ServiceConfig;

use crate::server::api::Problem;
use crate::server::api::caller::Caller;
use crate::server::api::page::{Page, PageParameters};
use crate::server::api::parameters::{ObjectPath, Query};
use crate::server::api::reply::{CustomResponse, Reply};
use crate::server::api::resources::subscriptions::{self, Subscription};

pub fn register(config: &mut ServiceConfig) {
    config
        .service(list_subscriptions)
        .service(get_subscription)
        .service(subscribe)
        .service(unsubscribe)
        .service(confirm_subscription);
}

/// The caller's subscriptions, each with what has changed.
#[utoipa::path(params(PageParameters))]
#[get("/subscriptions")]
async fn list_subscriptions(
    caller: Caller,
    Query(page): Query<PageParameters>,
) -> Result<Reply<Page<Subscription>>, Problem> {
    let paging = page.checked()?;
    caller.read_heavy(move |reader| subscriptions::list(reader, paging)).await
}

/// The subscription to one object.
#[utoipa::path(params(ObjectPath))]
#[get("/subscriptions/{uid}")]
async fn get_subscription(caller: Caller, path: Path<ObjectPath>) -> Result<Reply<Subscription>, Problem> {
    caller.read_heavy(move |reader| subscriptions::one(reader, &path.uid)).await
}

/// Subscribe to a part, a document or a change. Doing so again confirms nothing.
#[utoipa::path(params(ObjectPath))]
#[put("/subscriptions/{uid}")]
async fn subscribe(caller: Caller, path: Path<ObjectPath>) -> Result<Reply<Subscription>, Problem> {
    caller.read_heavy(move |reader| subscriptions::add(reader, &path.uid)).await
}

/// End a subscription.
#[utoipa::path(params(ObjectPath), responses((status = 204, description = "It is done.")))]
#[delete("/subscriptions/{uid}")]
async fn unsubscribe(caller: Caller, path: Path<ObjectPath>) -> Result<CustomResponse, Problem> {
    caller.run_heavy(move |reader| subscriptions::remove(reader, &path.uid)).await?;
    Ok(CustomResponse(HttpResponse::NoContent().finish()))
}

/// Take note of an object's changes. The reply has those that were confirmed.
#[utoipa::path(params(ObjectPath))]
#[post("/subscriptions/{uid}/confirm")]
async fn confirm_subscription(
    caller: Caller,
    path: Path<ObjectPath>,
) -> Result<Reply<Subscription>, Problem> {
    caller.read_heavy(move |reader| subscriptions::confirm(reader, &path.uid)).await
}
