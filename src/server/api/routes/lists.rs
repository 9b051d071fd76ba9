//! The routes that list or search the whole store, show the graph of one change, or compare two structures.

use actix_web::get;
use actix_web::web::Path;
use utoipa_actix_web::service_config::ServiceConfig;

use crate::server::api::Problem;
use crate::server::api::caller::Caller;
use crate::server::api::page::{Page, PageParameters};
use crate::server::api::parameters::{AsOfParameter, CompareParameters, FilterParameters, ObjectPath, Query};
use crate::server::api::reader::Reference;
use crate::server::api::reply::Reply;
use crate::server::api::resources::changes::{self, Change, ChangeGraph, OpenParameter};
use crate::server::api::resources::parts::{self, Product};
use crate::server::api::resources::search::{self, Hit, SearchParameters};
use crate::server::api::resources::structure::{self, Difference};

pub fn register(config: &mut ServiceConfig) {
    config
        .service(list_products)
        .service(find)
        .service(list_changes)
        .service(get_change)
        .service(list_configurations)
        .service(list_specifications)
        .service(compare);
}

/// The parts that no assembly uses. Assemblies come first, then the order is by id.
#[utoipa::path(params(PageParameters, AsOfParameter))]
#[get("/products")]
async fn list_products(
    caller: Caller,
    Query(page): Query<PageParameters>,
) -> Result<Reply<Page<Product>>, Problem> {
    let paging = page.checked()?;
    caller.read(move |reader| parts::products(reader, paging)).await
}

/// Find items, documents and changes. A whole match comes first, then one at the start of a text.
#[utoipa::path(params(SearchParameters, PageParameters, AsOfParameter), operation_id = "search")]
#[get("/search")]
async fn find(
    caller: Caller,
    Query(asked): Query<SearchParameters>,
    Query(page): Query<PageParameters>,
) -> Result<Reply<Page<Hit>>, Problem> {
    let paging = page.checked()?;
    caller.read(move |reader| search::search(reader, &asked, paging)).await
}

/// Observations, requests, orders and activities, by id.
#[utoipa::path(params(OpenParameter, PageParameters, AsOfParameter))]
#[get("/changes")]
async fn list_changes(
    caller: Caller,
    Query(asked): Query<OpenParameter>,
    Query(page): Query<PageParameters>,
) -> Result<Reply<Page<Change>>, Problem> {
    let paging = page.checked()?;
    caller.read(move |reader| changes::all(reader, asked.open, paging)).await
}

/// A change as a graph.
#[utoipa::path(params(ObjectPath, AsOfParameter))]
#[get("/changes/{uid}")]
async fn get_change(caller: Caller, path: Path<ObjectPath>) -> Result<Reply<ChangeGraph>, Problem> {
    caller.read(move |reader| changes::graph(reader, &path.uid)).await
}

/// Product configurations. Their ids are the values of `product_configuration`.
#[utoipa::path(params(PageParameters, AsOfParameter))]
#[get("/configurations")]
async fn list_configurations(
    caller: Caller,
    Query(page): Query<PageParameters>,
) -> Result<Reply<Page<Reference>>, Problem> {
    let paging = page.checked()?;
    caller.read(move |reader| search::configurations(reader, paging)).await
}

/// Options. Their ids are the values of `specifications`.
#[utoipa::path(params(PageParameters, AsOfParameter))]
#[get("/specifications")]
async fn list_specifications(
    caller: Caller,
    Query(page): Query<PageParameters>,
) -> Result<Reply<Page<Reference>>, Problem> {
    let paging = page.checked()?;
    caller.read(move |reader| search::specifications(reader, paging)).await
}

/// What differs between two structures, at all levels.
#[utoipa::path(params(CompareParameters, FilterParameters, PageParameters, AsOfParameter))]
#[get("/compare")]
async fn compare(
    caller: Caller,
    Query(sides): Query<CompareParameters>,
    Query(filter): Query<FilterParameters>,
    Query(page): Query<PageParameters>,
) -> Result<Reply<Page<Difference>>, Problem> {
    let ((sides, as_of), paging) = (sides.with_conditions(filter.into())?, page.checked()?);
    caller.read_heavy(move |reader| structure::compare(reader, &sides, as_of, paging)).await
}
