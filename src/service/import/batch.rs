//! The files of one import, parsed and ready to be merged into the store.
//!
//! Reading is the slow part of an import, and needs no lock. Only [`ImportBatch::apply`] belongs in the commit.

use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};

use super::file::{LoadedFile, NO_PRODUCT_DATA};
use super::file_source::files_and_folders;
use super::fingerprint::{self, UnchangedFiles};
use super::linked_files::FileLoader;
use super::merge::Tally;
use super::revision::{RevisionFinder, is_claimed};
use super::source_file::SourceFile;
use super::sources::SourceWriter;
use super::{ConflictMode, FileSource, ImportContext, ImportReport, SourceReport};
use crate::base::error::{Error, Result};
use crate::model::graph::{Fingerprint, Graph, Objects, SourceId, Transaction};
use crate::model::names::*;

/// The files of one import: those that were parsed, and those that are skipped as unchanged.
pub struct ImportBatch {
    /// The paths that are as they were at their last import.
    skipped: Vec<String>,
    /// The sources of those paths and of the files that they link to.
    unchanged: Vec<(SourceId, Fingerprint)>,
    passed_over: Vec<String>,
    files: Vec<LoadedFile>,
    sets: Vec<FileSet>,
}

/// A named file with all that it links to, or a zip with its members. It has one entry in the report.
struct FileSet {
    report: SourceReport,
    /// Each file after those that it links to.
    files: Vec<usize>,
}

impl ImportBatch {
    /// Reads the named files, and skips those that have not changed since they were imported into `stored`. `named`
    /// is what [`super::files_in`] returns.
    pub fn read(
        file_source: &mut FileSource,
        named: &[PathBuf],
        stored: Option<&Graph>,
        context: &ImportContext,
    ) -> Result<Self> {
        let (named, folders) = files_and_folders(named);
        let stored = stored.filter(|_| context.options.on_conflict != ConflictMode::Update);
        let mut unchanged = UnchangedFiles::default();
        let mut unread = Vec::new();
        for &path in &named {
            let is_unchanged =
                stored.map(|graph| unchanged.add(file_source, path, graph, context)).transpose()?;
            unread.extend((is_unchanged != Some(true)).then_some(path));
        }

        let mut loader = FileLoader::new(file_source, context);
        let unread = unread.into_iter().filter(|path| !unchanged.covers(path));
        let numbers = unread.map(|path| loader.load(path)).collect::<Result<Vec<_>>>()?;
        let (mut sets, mut passed_over) = (Vec::new(), Vec::new());
        for root in loader.roots(&numbers) {
            let (path, mut set) = (&loader.file(root).path, loader.reached_from([root]));
            let is_empty = |&number: &usize| !loader.file(number).has_product_data;
            if set.iter().all(is_empty) && !path.ancestors().any(|folder| folders.contains(folder)) {
                return Err(Error::invalid(NO_PRODUCT_DATA).at(path.display()));
            }
            let listed = set.iter().filter(|number| is_empty(number)).map(|&number| loader.file(number));
            passed_over.extend(listed.filter(|file| !file.is_linked && !file.is_zip).map(LoadedFile::name));
            set.retain(|number| !is_empty(number));
            let mut report = SourceReport::named(path.display());
            set.iter()
                .map(|&number| loader.file(number))
                .for_each(|file| report.add_notes(&file.name(), &file.notes));
            sets.extend((!set.is_empty()).then_some(FileSet { report, files: set }));
        }
        let skipped = unchanged.roots().filter(|path| !loader.has_loaded(path));
        let skipped = Vec::from_iter(skipped.map(|path: &Path| path.to_string_lossy().into_owned()));
        if let Some(first) = passed_over.first().filter(|_| sets.is_empty() && skipped.is_empty()) {
            return Err(Error::invalid(NO_PRODUCT_DATA).at(first));
        }
        Ok(Self {
            skipped,
            unchanged: unchanged.into_sources(),
            passed_over,
            files: loader.into_files(),
            sets,
        })
    }

    /// Whether a commit has changed the objects of a source since it was skipped, so that it must be read after all.
    pub fn is_outdated(&self, graph: &Graph, project: &str) -> bool {
        let is_as_seen = |(id, seen): &(SourceId, Fingerprint)| {
            graph
                .source(*id)
                .is_some_and(|source| source.project == project && source.fingerprint.as_ref() == Some(seen))
        };
        !self.unchanged.iter().all(is_as_seen)
    }

    /// Merges each parsed file into the transaction.
    pub fn apply(mut self, transaction: &mut Transaction, context: &ImportContext) -> Result<ImportReport> {
        let skipped = |name| SourceReport { name, skipped: true, ..SourceReport::default() };
        let (is_stored, mut unchanged) = self.stored_sets(transaction.graph(), context);
        unchanged.extend(self.unchanged.iter().map(|&(source, _)| source));
        let mut seen = HashSet::default();
        let open = self.sets.iter().zip(&is_stored).filter(|(_, is_stored)| !**is_stored);
        let mut wanted = Vec::from_iter(
            open.flat_map(|(set, _)| set.files.iter().copied()).filter(|&file| seen.insert(file)),
        );
        wanted.reverse();
        let revisions =
            RevisionFinder::new(transaction.graph(), context).find(&self.files, &wanted, &unchanged)?;

        let mut sources = Vec::from_iter(self.skipped.into_iter().map(skipped));
        unchanged.extend(revisions.iter().filter_map(|revision| revision.source));
        let mut writer = SourceWriter::new(context, unchanged);
        let mut ids = HashMap::default();
        for (FileSet { mut report, files }, is_stored) in self.sets.into_iter().zip(is_stored) {
            // The import may hold two copies of a file.
            let is_copy = |&number: &usize| {
                revisions[number].source.is_none()
                    && fingerprint::stored_source(
                        transaction.graph(),
                        &self.files[number].fingerprint,
                        context,
                    )
                    .is_some()
            };
            if is_stored || context.options.on_conflict != ConflictMode::Update && files.iter().all(is_copy) {
                sources.push(skipped(report.name));
                continue;
            }
            let mut tally = Tally::new(transaction.graph());
            report.revises =
                files.last().and_then(|&root| writer.revised_name(transaction.graph(), &revisions[root]));
            for number in files {
                if !ids.contains_key(&number) {
                    let file = &mut self.files[number];
                    let stored = writer.merge_file(
                        transaction,
                        file,
                        &revisions[number],
                        &ids,
                        &mut tally,
                        &mut report,
                    )?;
                    ids.insert(number, stored);
                }
            }
            writer.remove_unlinked(transaction, &mut tally)?;
            tally.write_to(&mut report);
            sources.push(report);
        }
        Ok(ImportReport {
            dry_run: context.options.dry_run,
            sources,
            passed_over: self.passed_over,
            stored_as: writer.sources().collect(),
            ..ImportReport::default()
        })
    }

    /// For each set, whether the store has all of it already, under whatever name. Also the sources of those sets.
    fn stored_sets(&self, graph: &Graph, context: &ImportContext) -> (Vec<bool>, HashSet<SourceId>) {
        if context.options.on_conflict == ConflictMode::Update {
            return (vec![false; self.sets.len()], HashSet::default());
        }
        let source_of = |file: &LoadedFile| fingerprint::stored_source(graph, &file.fingerprint, context);
        let current = Vec::from_iter(self.files.iter().map(source_of));
        let present = HashSet::from_iter(
            current.iter().flatten().chain(self.unchanged.iter().map(|(id, _)| id)).copied(),
        );
        // An earlier file of a product is stored if its version is, or if the import has the newest file too.
        let is_earlier = |file: &LoadedFile| {
            SourceFile::with_content(graph, file.hash.as_str()).any(|stored| {
                let keepers =
                    graph.get(stored.representation).into_iter().flat_map(|object| object.sources());
                let mut products = keepers.filter_map(|source| graph.current_source_of(source));
                products.any(|source| {
                    let is_left_behind = |id| graph.is_a(id, Item_version) && !is_claimed(graph, id, source);
                    let has_version = || stored.assigned_to(graph).any(is_left_behind);
                    graph.source(source).is_some_and(|source| source.project == context.project)
                        && stored.objects().into_iter().all(|id| context.rights.may_see(id))
                        && (present.contains(&source) || has_version())
                })
            })
        };
        let is_stored = |set: &FileSet| {
            set.files.iter().all(|&number| current[number].is_some() || is_earlier(&self.files[number]))
        };
        let stored = Vec::from_iter(self.sets.iter().map(is_stored));
        let files =
            self.sets.iter().zip(&stored).filter(|(_, stored)| **stored).flat_map(|(set, _)| &set.files);
        let sources = files.filter_map(|&number| current[number]).collect();
        (stored, sources)
    }
}
