//! Files that come and go: downloads, exports and imports.

use std::fs::File;
use std::io::BufWriter;

use serde::Deserialize;
use serde_json::json;
use utoipa::IntoParams;

use super::caller::{Caller, Reader};
use super::openapi::Operation;
use super::route::{Body, Call, Input, Json, Output, Query, Uid};
use super::{Reply, multipart};
use crate::error::{Error, Result};
use crate::formats::csv::Layout;
use crate::import::{ConflictMode, Options, Report};
use crate::query::configured::Conditions;
use crate::query::export::Detail;
use crate::service::{Direction, Download, ExportOptions, Format};

#[derive(Deserialize, IntoParams)]
pub struct Exporting {
    /// What to write.
    #[param(inline)]
    format: Format,
    /// Only this many levels below the part. Without it, all.
    depth: Option<usize>,
    /// How much to say about the structure. The default is `full`.
    #[param(inline)]
    detail: Option<Detail>,
    /// The form of a csv file. The default is `indented`.
    #[param(inline)]
    layout: Option<Layout>,
    /// Whether a container also holds this server's extension types.
    extensions: Option<bool>,
}

#[derive(Deserialize, IntoParams)]
pub struct Importing {
    /// Where new objects go. It may be left out if the caller can create in only one project.
    project: Option<String>,
    /// What to do when a file gives a stored version other children or another extent. The default is `keep-both`.
    #[param(inline)]
    on_conflict: Option<ConflictMode>,
    /// The encoding of files that do not tell theirs, such as `shift_jis`.
    encoding: Option<String>,
    /// Report, and change nothing.
    dry_run: Option<bool>,
}

/// A body of the type `multipart/form-data`.
pub struct Form {
    content_type: String,
    body: File,
}

impl Input for Form {
    fn read(call: &Call) -> Result<Self> {
        let spool = call.request.upload.as_ref().ok_or_else(|| Error::invalid("the request has no body"))?;
        Ok(Self {
            content_type: call.request.content_type.clone(),
            body: spool.reopen().map_err(Error::server)?,
        })
    }

    fn describe(operation: &mut Operation) {
        let files = json!({
            "type": "array",
            "minItems": 1,
            "items": { "type": "string", "format": "binary" },
            "description": "Each with a file name, which may have folders before it."
        });
        let schema = json!({ "type": "object", "required": ["file"], "properties": { "file": files } });
        operation.takes_body(Body::Files, schema);
    }
}

pub struct Attachment(Download, Option<usize>);

impl Output for Attachment {
    fn reply(self) -> Result<Reply> {
        Ok(Reply::File(self.0, self.1))
    }

    fn describe(operation: &mut Operation) {
        for (status, description) in [(200, "The file."), (206, "The range of it that was asked for.")] {
            let header =
                |kind, description| json!({ "schema": { "type": kind }, "description": description });
            let headers = json!({
                "Content-Disposition": header("string", "An attachment, with the file's name."),
                "Plm-Warnings": header("integer", "Of an export: how many things it could not hold."),
            });
            let content = json!({ "application/octet-stream": {} });
            operation
                .gives(status, json!({ "description": description, "headers": headers, "content": content }));
        }
    }
}

pub fn download(Caller { service, session }: Caller, Uid(uid): Uid) -> Result<Attachment> {
    let signed = service.permit(&session, &uid, Direction::Download)?;
    let permit = service.redeem(&signed, &uid, Direction::Download, session.client)?;
    Ok(Attachment(service.download(&permit)?, None))
}

pub fn export(
    Caller { service, mut session }: Caller,
    reader: Reader,
    Uid(uid): Uid,
    Query(asked): Query<Exporting>,
    conditions: Conditions,
) -> Result<Attachment> {
    let (detail, layout) = (asked.detail.unwrap_or_default(), asked.layout.unwrap_or_default());
    let options = ExportOptions { format: asked.format, depth: asked.depth, detail, layout, conditions };
    session.extensions = asked.extensions.unwrap_or_default();
    let (file, warnings) = service.export_part(&session, &reader.uid(reader.node(&uid)?), &options)?;
    Ok(Attachment(file, Some(warnings.len())))
}

pub fn import(
    Caller { service, session }: Caller,
    Query(asked): Query<Importing>,
    form: Form,
) -> Result<Json<Report>> {
    let options = Options {
        project: asked.project,
        on_conflict: asked.on_conflict.unwrap_or_default(),
        encoding: asked.encoding,
        dry_run: asked.dry_run.unwrap_or_default(),
    };
    let mut packed = BufWriter::new(service.spool()?);
    multipart::to_zip(&form.content_type, form.body, &mut packed)?;
    let spool = packed.into_inner().map_err(|error| Error::server(error.error()))?;
    service.import_folder(&session, &spool, &options).map(Json)
}
