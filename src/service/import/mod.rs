//! Importing: from files to a transaction. `docs/reference/import.md` states the rules.
//!
//! [`ImportBatch::read`] parses the files, without any lock. [`ImportBatch::apply`] then merges them into the store.
//!
//! Reading:
//!
//! - `file_source`, `file`: finding files on the disk or in a zip, and parsing one.
//! - `linked_files`: files that refer to each other, joined into one source.
//! - `fingerprint`, `batch`: skipping the sources that have not changed, and reading the others.
//!
//! Merging:
//!
//! - `keys`, `anchor`, `binding`: which stored object each object of a file is.
//! - `items`, `content`: the same for items, which are also compared by their content.
//! - `merge`, `single_child`: adding, replacing and removing the source's claims.
//!
//! `report` and `outcome` tell what was done, and `upload` packs files for a remote server.

mod anchor;
mod batch;
mod binding;
mod content;
#[cfg(test)]
mod cost;
mod file;
mod file_source;
mod fingerprint;
mod items;
mod keys;
mod linked_files;
mod merge;
pub mod outcome;
mod report;
mod single_child;
#[cfg(test)]
mod tests;
mod upload;

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub use batch::ImportBatch;
pub use file_source::{FileSource, files_in};
pub use report::{ImportReport, SourceReport};
pub use upload::pack;

use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::model::draft::{Dataset, Notes};
use crate::model::graph::{Fingerprint, IdSet, ObjectId, Source, SourceId, Transaction};
use crate::store::{ContentHash, HashedContent};
use merge::SourceMerge;

/// The project of an import that names none.
pub const DEFAULT_PROJECT: &str = "default";

/// What to do when a file gives a stored version other children or another extent.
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
    /// Make a second item, and warn
    #[default]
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

/// Replaces all that the source `report.name` states with `data`, and fills in the report. Returns the stored number
/// of each object.
pub fn apply_dataset(
    transaction: &mut Transaction,
    data: Dataset,
    fingerprint: Option<Fingerprint>,
    report: &mut SourceReport,
    context: &ImportContext,
) -> Result<Vec<ObjectId>> {
    let (project, on_conflict, name) = (context.project, context.options.on_conflict, report.name.clone());
    let known = transaction.graph().find_source(project, &name).map(|(id, _)| id);
    known.map(|id| context.rights.check_reload(id)).transpose()?;
    let source = transaction.find_or_add_source(project, &name);
    let merge = SourceMerge { source, on_conflict, rights: context.rights, links: Default::default() };
    let mut notes = Notes::default();
    let merged = merge.run(transaction, data, &mut notes).map_err(|error| error.at(&name))?;
    transaction
        .put_source(source, Source { project: project.into(), name: name.as_str().into(), fingerprint });
    merge::report_cycles(transaction.graph(), &merged.ids, context.rights, &mut notes);
    report.add_notes(&name, &notes);
    (report.items, report.objects, report.conflicts) = (merged.items, merged.objects, merged.conflicts);
    Ok(merged.ids)
}
