//! The routes for downloads, exports and imports.

use actix_web::web::Path;
use actix_web::{get, post};
use utoipa::openapi::{ArrayBuilder, KnownFormat, ObjectBuilder, RefOr, Schema, SchemaFormat, Type};
use utoipa::{PartialSchema, ToSchema};
use utoipa_actix_web::service_config::ServiceConfig;

use crate::server::api::body::Upload;
use crate::server::api::caller::Caller;
use crate::server::api::parameters::{AsOfParameter, FilterParameters, ObjectPath, Query};
use crate::server::api::reply::{Attachment, Reply};
use crate::server::api::resources::transfer::{self, ExportParameters, ImportParameters, Report};
use crate::server::api::{Code, Problem, form};

pub fn register(config: &mut ServiceConfig) {
    config.service(download).service(export).service(import_files);
}

/// The content of a file.
#[utoipa::path(params(ObjectPath, AsOfParameter))]
#[get("/files/{uid}")]
async fn download(caller: Caller, path: Path<ObjectPath>) -> Result<Attachment, Problem> {
    let opening = caller.run(&caller.state.transfer_queue, move |service, session| {
        transfer::download(service, session, &path.uid)
    });
    Ok(Attachment { file: opening.await?, warning_count: None })
}

/// A part and all below it, as a file.
#[utoipa::path(params(ObjectPath, ExportParameters, FilterParameters, AsOfParameter))]
#[get("/parts/{uid}/export")]
async fn export(
    caller: Caller,
    path: Path<ObjectPath>,
    Query(asked): Query<ExportParameters>,
    Query(filter): Query<FilterParameters>,
) -> Result<Attachment, Problem> {
    let (file, warnings) =
        caller.run_heavy(move |reader| transfer::export(reader, &path.uid, &asked, filter.into())).await?;
    Ok(Attachment { file, warning_count: Some(warnings) })
}

/// Load files, all or none. They are read like a folder: they may refer to each other, and those that are no
/// product data are content for those that name them. A file updates the stored product that it holds,
/// whatever its name.
#[utoipa::path(
    params(ImportParameters),
    request_body(content = inline(Files), content_type = "multipart/form-data")
)]
#[post("/imports")]
async fn import_files(
    caller: Caller,
    Query(asked): Query<ImportParameters>,
    upload: Upload,
) -> Result<Reply<Report>, Problem> {
    let service = &caller.state.service;
    if !service.may_create(&caller.session)? {
        let why = match service.has_users() {
            true => "an import needs the right create in a project",
            false => "a server with no users changes nothing. Add one with plm user add",
        };
        return Err(Problem::new(Code::Forbidden, why));
    }
    let (headers, body) = upload.receive().await?;
    let importing = caller.run(&caller.state.command_queue, move |service, session| {
        let zip = form::to_zip(&headers, body, service.spool()?)?;
        Reply::from_value(&transfer::import(service, session, &zip, asked)?)
    });
    importing.await
}

/// The schema of the form of an import.
struct Files;

impl ToSchema for Files {}

impl PartialSchema for Files {
    fn schema() -> RefOr<Schema> {
        let file = ObjectBuilder::new()
            .schema_type(Type::String)
            .format(Some(SchemaFormat::KnownFormat(KnownFormat::Binary)));
        let about = "Each with a file name, which may have folders before it.";
        let files = ArrayBuilder::new().items(file).min_items(Some(1)).description(Some(about));
        ObjectBuilder::new().property("file", files).required("file").into()
    }
}
