//! The routes below `/objects`.

use actix_web::get;
use actix_web::web::Path;
use utoipa_actix_web::service_config::ServiceConfig;

use crate::server::api::Problem;
use crate::server::api::caller::Caller;
use crate::server::api::page::{Page, PageParameters};
use crate::server::api::parameters::{AsOfParameter, ObjectPath, Query};
use crate::server::api::reply::{Reply, Tagged};
use crate::server::api::resources::changes::{self, Affected, Change, OpenParameter};
use crate::server::api::resources::details::{self, Alias, AssignedDocument, PropertyValue, StoredObject};
use crate::server::api::resources::history::{self, Event, GivenApproval};

pub fn register(config: &mut ServiceConfig) {
    config
        .service(get_object)
        .service(list_properties)
        .service(list_documents)
        .service(list_approvals)
        .service(list_aliases)
        .service(list_history)
        .service(list_object_changes)
        .service(list_impact);
}

/// Any object, as it is stored. The lists below this path take a part's definition, version and item
/// together, and the same of a document. An item or a document stands for its latest version.
#[utoipa::path(params(ObjectPath, AsOfParameter))]
#[get("/objects/{uid}")]
async fn get_object(caller: Caller, path: Path<ObjectPath>) -> Result<Tagged<StoredObject>, Problem> {
    caller.read(move |reader| details::object(reader, &path.uid)).await.map(Tagged)
}

/// The property values of an object.
#[utoipa::path(params(ObjectPath, PageParameters, AsOfParameter))]
#[get("/objects/{uid}/properties")]
async fn list_properties(
    caller: Caller,
    path: Path<ObjectPath>,
    Query(page): Query<PageParameters>,
) -> Result<Reply<Page<PropertyValue>>, Problem> {
    let paging = page.checked()?;
    caller.read(move |reader| details::properties(reader, &path.uid, paging)).await
}

/// The documents of an object, with their files. A document lists itself.
#[utoipa::path(params(ObjectPath, PageParameters, AsOfParameter))]
#[get("/objects/{uid}/documents")]
async fn list_documents(
    caller: Caller,
    path: Path<ObjectPath>,
    Query(page): Query<PageParameters>,
) -> Result<Reply<Page<AssignedDocument>>, Problem> {
    let paging = page.checked()?;
    caller.read(move |reader| details::documents(reader, &path.uid, paging)).await
}

/// The approvals of an object, the latest first.
#[utoipa::path(params(ObjectPath, PageParameters, AsOfParameter))]
#[get("/objects/{uid}/approvals")]
async fn list_approvals(
    caller: Caller,
    path: Path<ObjectPath>,
    Query(page): Query<PageParameters>,
) -> Result<Reply<Page<GivenApproval>>, Problem> {
    let paging = page.checked()?;
    caller.read(move |reader| history::approvals(reader, &path.uid, paging)).await
}

/// The other ids of an object.
#[utoipa::path(params(ObjectPath, PageParameters, AsOfParameter))]
#[get("/objects/{uid}/aliases")]
async fn list_aliases(
    caller: Caller,
    path: Path<ObjectPath>,
    Query(page): Query<PageParameters>,
) -> Result<Reply<Page<Alias>>, Problem> {
    let paging = page.checked()?;
    caller.read(move |reader| details::aliases(reader, &path.uid, paging)).await
}

/// What has happened to an object. It covers all versions of a part, and the changes that name them. The
/// latest comes first, and what has no date last.
#[utoipa::path(params(ObjectPath, PageParameters, AsOfParameter))]
#[get("/objects/{uid}/history")]
async fn list_history(
    caller: Caller,
    path: Path<ObjectPath>,
    Query(page): Query<PageParameters>,
) -> Result<Reply<Page<Event>>, Problem> {
    let paging = page.checked()?;
    caller.read(move |reader| history::history(reader, &path.uid, paging)).await
}

/// The requests and activities that name an object.
#[utoipa::path(params(ObjectPath, OpenParameter, PageParameters, AsOfParameter))]
#[get("/objects/{uid}/changes")]
async fn list_object_changes(
    caller: Caller,
    path: Path<ObjectPath>,
    Query(asked): Query<OpenParameter>,
    Query(page): Query<PageParameters>,
) -> Result<Reply<Page<Change>>, Problem> {
    let paging = page.checked()?;
    caller.read(move |reader| changes::of_object(reader, &path.uid, asked.open, paging)).await
}

/// What a change affects, or what a change of this part would.
#[utoipa::path(params(ObjectPath, PageParameters, AsOfParameter))]
#[get("/objects/{uid}/impact")]
async fn list_impact(
    caller: Caller,
    path: Path<ObjectPath>,
    Query(page): Query<PageParameters>,
) -> Result<Reply<Page<Affected>>, Problem> {
    let paging = page.checked()?;
    caller.read(move |reader| changes::impact(reader, &path.uid, paging)).await
}
