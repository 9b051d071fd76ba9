//! The resources for downloads, exports and imports.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::import_outcome;
use crate::base::error::Result;
use crate::formats::csv::Layout;
use crate::query::configured::Conditions;
use crate::query::export::Detail;
use crate::server::api::reader::Reader;
use crate::server::api::schemas;
use crate::service::import::outcome::ImportOutcome;
use crate::service::import::{self, ConflictMode, ImportOptions, SourceReport};
use crate::service::{Download, ExportFormat, ExportOptions, Service, Session, Spool, TransferDirection};

#[derive(Deserialize, IntoParams)]
pub struct ExportParameters {
    /// What to write.
    #[param(inline, value_type = schemas::Format)]
    format: ExportFormat,
    /// Only this many levels below the part. Without it, all.
    depth: Option<usize>,
    /// How much to say about the structure. The default is `full`.
    #[param(inline, value_type = Option<schemas::Detail>)]
    detail: Option<Detail>,
    /// The form of a csv file. The default is `indented`.
    #[param(inline, value_type = Option<schemas::Layout>)]
    layout: Option<Layout>,
    /// Whether a container also holds this server's extension types.
    extensions: Option<bool>,
}

#[derive(Deserialize, IntoParams)]
pub struct ImportParameters {
    /// Where new objects go. It may be left out if the caller can create in only one project.
    project: Option<String>,
    /// What to do when a file gives a stored version other children or another extent. The default is `auto`.
    #[param(inline, value_type = Option<schemas::ConflictMode>)]
    on_conflict: Option<ConflictMode>,
    /// The encoding of files that do not tell theirs, such as `shift_jis`.
    encoding: Option<String>,
    /// Report, and change nothing.
    dry_run: Option<bool>,
}

/// What an import did, with one entry per source. `plm import --json` prints it as it is.
#[derive(Serialize, ToSchema)]
pub struct Report {
    dry_run: bool,
    #[schema(value_type = Vec<schemas::SourceReport>)]
    sources: Vec<SourceReport>,
    /// The files that hold no product data.
    passed_over: Vec<String>,
    #[serde(flatten)]
    #[schema(value_type = import_outcome::ImportOutcome)]
    outcome: ImportOutcome,
}

pub fn download(service: &Service, session: &Session, uid: &str) -> Result<Download> {
    let signed = service.issue_permit(session, uid, TransferDirection::Download)?;
    service.download(&service.verify_permit(&signed, uid, TransferDirection::Download, session.client)?)
}

/// Exports a part. Returns the file and the number of warnings.
pub fn export(
    reader: &Reader,
    uid: &str,
    asked: &ExportParameters,
    conditions: Conditions,
) -> Result<(Download, usize)> {
    let (detail, layout) = (asked.detail.unwrap_or_default(), asked.layout.unwrap_or_default());
    let options = ExportOptions { format: asked.format, depth: asked.depth, detail, layout, conditions };
    let mut session = reader.session.clone();
    session.extensions = asked.extensions.unwrap_or_default();
    let (file, warnings) =
        reader.service.export_part(&session, &reader.uid(reader.resolve_node(uid)?), &options)?;
    Ok((file, warnings.len()))
}

pub fn import(service: &Service, session: &Session, zip: &Spool, asked: ImportParameters) -> Result<Report> {
    let options = ImportOptions {
        project: asked.project,
        on_conflict: asked.on_conflict.unwrap_or_default(),
        encoding: asked.encoding,
        dry_run: asked.dry_run.unwrap_or_default(),
    };
    let import::ImportReport { dry_run, sources, passed_over, outcome, .. } =
        service.import_folder(session, zip, &options)?;
    Ok(Report { dry_run, sources, passed_over, outcome })
}
