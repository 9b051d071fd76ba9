//! Importing: from files to a transaction. `docs/reference/import.md` states the rules.
//!
//! [`ImportBatch::read`] parses the files, without any lock. [`ImportBatch::apply`] then merges them into the store.
//!
//! Reading:
//!
//! - `file_source`, `file`: finding files on the disk or in a zip, and parsing one.
//! - `source_file`: the file itself, which is kept as a document.
//! - `linked_files`: files that refer to each other.
//! - `fingerprint`, `batch`: skipping the files that have not changed, and reading the others.
//!
//! Deciding:
//!
//! - `outline`, `revision`: which stored source, if any, each file revises.
//!
//! Merging:
//!
//! - `sources`: each file in turn, as that source or a new one.
//! - `keys`, `anchor`, `binding`: which stored object each object of a file is.
//! - `items`, `content`, `made_up`: the same for items, which are also compared by their content.
//! - `merge`, `claims`, `single_child`: adding, replacing and removing the source's claims.
//! - `retain`, `versions`: what stays of the revised file, and the links from its versions to the new ones.
//! - `values`: the warnings about values that differ.
//!
//! `report` and `outcome` tell what was done, and `upload` packs files for a remote server.

mod anchor;
mod batch;
mod binding;
mod claims;
mod content;
#[cfg(test)]
mod cost;
mod file;
mod file_source;
mod fingerprint;
mod items;
mod keys;
mod linked_files;
mod made_up;
mod merge;
pub mod outcome;
mod outline;
mod report;
mod retain;
mod revision;
mod single_child;
mod source_file;
mod sources;
#[cfg(test)]
mod tests;
mod upload;
mod values;
mod versions;

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub use batch::ImportBatch;
pub use file_source::{FileSource, files_in};
pub use report::{ImportReport, SourceReport};
pub use source_file::{SourceFile, source_assignments};
pub use upload::pack;

use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::model::draft::{Dataset, Notes};
use crate::model::graph::{IdSet, ObjectId, SourceId, Transaction};
use crate::store::{ContentHash, HashedContent};
use merge::{SourceMerge, Tally};
use revision::RevisionFinder;
use sources::SourceWriter;

/// The project of an import that names none.
pub const DEFAULT_PROJECT: &str = "default";

/// What the name of an inserted container's source starts with.
pub const INSERTED: &str = "insert:";

/// What to do when a file gives a stored version other children or another shape.
#[derive(
    Clone,
    Copy,
    Default,
    PartialEq,
    Eq,
    Debug,
    Serialize,
    Deserialize,
    strum::VariantArray,
    strum::IntoStaticStr,
    strum::EnumMessage,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum ConflictMode {
    /// Update the version if the file is the same product, and else keep both
    #[default]
    Auto,
    /// Put the changed content into a next version
    Revise,
    /// Make a second item, and warn
    KeepBoth,
    /// Replace what is stored
    Update,
    /// Refuse the whole import
    Fail,
}

/// The choices that a user makes for one import.
#[derive(Clone, Default, Debug, Serialize, Deserialize)]
pub struct ImportOptions {
    /// The project to import into. `None` means the only one that the user may create in, or else the default.
    pub project: Option<String>,
    pub on_conflict: ConflictMode,
    pub encoding: Option<String>,
    pub dry_run: bool,
}

/// What the importing user may do with objects that are stored already.
pub trait ImportRights {
    /// Whether a message may mention this object.
    fn may_see(&self, id: ObjectId) -> bool;
    /// Whether an object of a file may be matched to this stored one.
    fn may_match(&self, id: ObjectId) -> bool;
    /// Whether the file may override what other sources state about this object.
    fn may_change(&self, id: ObjectId) -> bool;
    /// Refuses if the user may not delete these objects.
    fn check_removal(&self, lost: &IdSet) -> Result<()>;
    /// Refuses if the user may not import this source again.
    fn check_reload(&self, source: SourceId) -> Result<()>;
}

/// The rights of whoever can open the data folder.
pub struct Unrestricted;

impl ImportRights for Unrestricted {
    fn may_see(&self, _: ObjectId) -> bool {
        true
    }

    fn may_match(&self, _: ObjectId) -> bool {
        true
    }

    fn may_change(&self, _: ObjectId) -> bool {
        true
    }

    fn check_removal(&self, _: &IdSet) -> Result<()> {
        Ok(())
    }

    fn check_reload(&self, _: SourceId) -> Result<()> {
        Ok(())
    }
}

/// A callback that gets the file that is being read, the bytes that are done, and its size in bytes.
pub type ProgressCallback<'a> = &'a (dyn Fn(&Path, u64, u64) + Sync);

/// What every step of an import needs: its options, limits, rights and callbacks.
pub struct ImportContext<'a> {
    pub options: &'a ImportOptions,
    pub project: &'a str,
    pub limits: &'a Limits,
    pub rights: &'a dyn ImportRights,
    pub progress: ProgressCallback<'a>,
    /// Called with the content of each file that objects will refer to, so that it can be stored.
    pub store_content: &'a dyn Fn(&HashedContent) -> Result<()>,
}

impl ImportContext<'_> {
    fn keep_content(&self, bytes: &[u8]) -> Result<ContentHash> {
        let content = HashedContent::new(bytes);
        (self.store_content)(&content).map(|()| content.hash())
    }
}

/// Reads the named files and applies them in one call. It is for a graph that nobody else changes.
pub fn import_files(
    transaction: &mut Transaction,
    mut place: FileSource,
    named: &[PathBuf],
    context: &ImportContext,
) -> Result<ImportReport> {
    ImportBatch::read(&mut place, named, Some(transaction.graph()), context)?.apply(transaction, context)
}

/// Merges an inserted container as the source `report.name`, and fills in the report. Returns the stored number of
/// each object.
///
/// If the client has chosen that name, `data` replaces all that the source stated.
pub fn apply_dataset(
    transaction: &mut Transaction,
    data: Dataset,
    is_named: bool,
    report: &mut SourceReport,
    context: &ImportContext,
) -> Result<Vec<ObjectId>> {
    let name = report.name.clone();
    let known = transaction.graph().find_source(context.project, &name).map(|(id, _)| id);
    known.map(|id| context.rights.check_reload(id)).transpose()?;
    let revision = RevisionFinder::new(transaction.graph(), context).find_for_container(&data, known);
    let source = transaction.find_or_add_source(context.project, &name);
    let (writer, graph) = (SourceWriter::new(context, Default::default()), transaction.graph());
    let merge = SourceMerge { keeps_earlier_states: !is_named, ..writer.merge(graph, source, &revision) };
    let (mut tally, mut notes) = (Tally::new(graph), Notes::default());
    let merged = merge.run(transaction, data, &mut tally, &mut notes).map_err(|error| error.at(&name))?;
    transaction.forget_fingerprints(revision.outranked.iter().copied());
    merge::report_cycles(transaction.graph(), &merged.ids, context.rights, &mut notes);
    report.add_notes(&name, &notes);
    tally.write_to(report);
    Ok(merged.ids)
}
