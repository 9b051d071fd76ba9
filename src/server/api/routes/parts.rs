//! The routes below `/parts`. The export is in `files`.

use actix_web::get;
use actix_web::web::Path;
use utoipa_actix_web::service_config::ServiceConfig;

use crate::server::api::Problem;
use crate::server::api::caller::Caller;
use crate::server::api::page::{Page, PageParameters};
use crate::server::api::parameters::{AsOfParameter, DepthParameter, FilterParameters, ObjectPath, Query};
use crate::server::api::reader::Reference;
use crate::server::api::reply::{Reply, Tagged};
use crate::server::api::resources::geometry::{self, Neighbour, NeighbourParameters, Scene, SceneParameters};
use crate::server::api::resources::parts::{self, PartDetails, Version};
use crate::server::api::resources::structure::{self, BomLine, Row, Usage};

pub fn register(config: &mut ServiceConfig) {
    config
        .service(get_part)
        .service(list_versions)
        .service(list_children)
        .service(list_parents)
        .service(list_part_configurations)
        .service(list_structure)
        .service(list_bom)
        .service(get_scene)
        .service(list_neighbours);
}

/// A part. Under `/parts`, the uid is that of a definition, a version or an item. An item stands for its
/// latest version, and a version for its first definition.
#[utoipa::path(params(ObjectPath, AsOfParameter))]
#[get("/parts/{uid}")]
async fn get_part(caller: Caller, path: Path<ObjectPath>) -> Result<Tagged<PartDetails>, Problem> {
    caller.read(move |reader| parts::details(reader, &path.uid)).await.map(Tagged)
}

/// Each definition of each version of the part's item.
#[utoipa::path(params(ObjectPath, PageParameters, AsOfParameter))]
#[get("/parts/{uid}/versions")]
async fn list_versions(
    caller: Caller,
    path: Path<ObjectPath>,
    Query(page): Query<PageParameters>,
) -> Result<Reply<Page<Version>>, Problem> {
    let paging = page.checked()?;
    caller.read(move |reader| parts::versions(reader, &path.uid, paging)).await
}

/// What an assembly is made of, one level down.
#[utoipa::path(params(ObjectPath, FilterParameters, PageParameters, AsOfParameter))]
#[get("/parts/{uid}/children")]
async fn list_children(
    caller: Caller,
    path: Path<ObjectPath>,
    Query(filter): Query<FilterParameters>,
    Query(page): Query<PageParameters>,
) -> Result<Reply<Page<Usage>>, Problem> {
    let (conditions, paging) = (filter.into(), page.checked()?);
    caller.read(move |reader| structure::children(reader, &path.uid, &conditions, paging)).await
}

/// Where a part is used, one level up.
#[utoipa::path(params(ObjectPath, FilterParameters, PageParameters, AsOfParameter))]
#[get("/parts/{uid}/parents")]
async fn list_parents(
    caller: Caller,
    path: Path<ObjectPath>,
    Query(filter): Query<FilterParameters>,
    Query(page): Query<PageParameters>,
) -> Result<Reply<Page<Usage>>, Problem> {
    let (conditions, paging) = (filter.into(), page.checked()?);
    caller.read(move |reader| structure::parents(reader, &path.uid, &conditions, paging)).await
}

/// The product configurations that a version of the part's item is the design of.
#[utoipa::path(params(ObjectPath, PageParameters, AsOfParameter))]
#[get("/parts/{uid}/configurations")]
async fn list_part_configurations(
    caller: Caller,
    path: Path<ObjectPath>,
    Query(page): Query<PageParameters>,
) -> Result<Reply<Page<Reference>>, Problem> {
    let paging = page.checked()?;
    caller.read(move |reader| parts::configurations(reader, &path.uid, paging)).await
}

/// The configured structure, expanded. Each row comes before its children.
#[utoipa::path(params(ObjectPath, DepthParameter, FilterParameters, PageParameters, AsOfParameter))]
#[get("/parts/{uid}/structure")]
async fn list_structure(
    caller: Caller,
    path: Path<ObjectPath>,
    Query(asked): Query<DepthParameter>,
    Query(filter): Query<FilterParameters>,
    Query(page): Query<PageParameters>,
) -> Result<Reply<Page<Row>>, Problem> {
    let (conditions, paging) = (filter.into(), page.checked()?);
    caller.read(move |reader| structure::expanded(reader, &path.uid, asked.depth, &conditions, paging)).await
}

/// The bill of materials. Each part below is in it once for each unit, with its total quantity.
#[utoipa::path(params(ObjectPath, FilterParameters, PageParameters, AsOfParameter))]
#[get("/parts/{uid}/bom")]
async fn list_bom(
    caller: Caller,
    path: Path<ObjectPath>,
    Query(filter): Query<FilterParameters>,
    Query(page): Query<PageParameters>,
) -> Result<Reply<Page<BomLine>>, Problem> {
    let (conditions, paging) = (filter.into(), page.checked()?);
    caller.read(move |reader| structure::bom(reader, &path.uid, &conditions, paging)).await
}

/// The boxes, placements and colours of an assembly.
#[utoipa::path(params(ObjectPath, SceneParameters, FilterParameters, AsOfParameter))]
#[get("/parts/{uid}/scene")]
async fn get_scene(
    caller: Caller,
    path: Path<ObjectPath>,
    Query(size): Query<SceneParameters>,
    Query(filter): Query<FilterParameters>,
) -> Result<Reply<Scene>, Problem> {
    let conditions = filter.into();
    caller.read(move |reader| geometry::scene(reader, &path.uid, &size, &conditions)).await
}

/// Search the design space of an assembly. It needs `part` or `box`, and compares bounding boxes.
#[utoipa::path(params(ObjectPath, NeighbourParameters, FilterParameters, PageParameters, AsOfParameter))]
#[get("/parts/{uid}/neighbours")]
async fn list_neighbours(
    caller: Caller,
    path: Path<ObjectPath>,
    Query(around): Query<NeighbourParameters>,
    Query(filter): Query<FilterParameters>,
    Query(page): Query<PageParameters>,
) -> Result<Reply<Page<Neighbour>>, Problem> {
    let (conditions, paging) = (filter.into(), page.checked()?);
    caller.read(move |reader| geometry::neighbours(reader, &path.uid, &around, &conditions, paging)).await
}
