//! The files of one import, parsed and ready to be merged into the store.
//!
//! Reading is the slow part of an import, and needs no lock. Only [`ImportBatch::apply`] belongs in the commit.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::linked_files::FileLoader;
use super::{
    ConflictMode, FileSource, ImportContext, ImportReport, SourceReport, apply_dataset, fingerprint,
};
use crate::base::error::Result;
use crate::model::draft::Dataset;
use crate::model::graph::{Fingerprint, Graph, Source, SourceId, Transaction};

/// The sources of one import: those that were parsed, and those that are skipped as unchanged.
pub struct ImportBatch {
    /// The sources that are as they were at their last import, by name.
    skipped: Vec<(String, Fingerprint)>,
    loaded: Vec<(SourceReport, Fingerprint, Dataset)>,
}

impl ImportBatch {
    /// Reads the named files, and skips those that have not changed since they were imported into `stored`.
    ///
    /// A file that another refers to is a part of that one's source.
    pub fn read(
        file_source: &mut FileSource,
        named: &[PathBuf],
        stored: Option<&Graph>,
        context: &ImportContext,
    ) -> Result<Self> {
        let stored = stored.filter(|_| context.options.on_conflict != ConflictMode::Update);
        let (mut skipped, mut covered) = (Vec::new(), BTreeSet::new());
        for path in named {
            let name = path.to_string_lossy();
            let Some((id, last)) = stored.and_then(|graph| last_loaded(graph, context.project, &name)) else {
                continue;
            };
            context.rights.check_reload(id)?;
            if let Some(referenced) = fingerprint::files_if_unchanged(file_source, path, last, context) {
                covered.extend(referenced.into_iter().chain([path.clone()]));
                skipped.push((name.into_owned(), last.clone()));
            }
        }

        let mut loader = FileLoader::new(file_source, context);
        let unread = named.iter().filter(|path| !covered.contains(*path));
        let numbers = unread.map(|path| loader.load(path)).collect::<Result<Vec<_>>>()?;
        let mut loaded = Vec::new();
        for root in loader.roots(&numbers) {
            let mut report = SourceReport::named(loader.file(root).0.display());
            let fingerprint = fingerprint::of_loaded(&loader, root, context);
            let data = loader.take_dataset(root, &mut report)?;
            loaded.push((report, fingerprint, data));
        }
        Ok(Self { skipped, loaded })
    }

    /// Whether a commit has changed the objects of a source since it was skipped, so that it must be read after all.
    pub fn is_outdated(&self, graph: &Graph, project: &str) -> bool {
        let is_as_seen = |name, seen| last_loaded(graph, project, name).is_some_and(|(_, last)| last == seen);
        !self.skipped.iter().all(|(name, seen)| is_as_seen(name, seen))
    }

    /// Merges each parsed source into the transaction.
    pub fn apply(self, transaction: &mut Transaction, context: &ImportContext) -> Result<ImportReport> {
        let mut report = ImportReport { dry_run: context.options.dry_run, ..ImportReport::default() };
        for (name, _) in self.skipped {
            let source = transaction.graph().find_source(context.project, &name);
            source.map(|(id, _)| context.rights.check_reload(id)).transpose()?;
            report.sources.push(SourceReport { name, skipped: true, ..SourceReport::default() });
        }
        for (mut source, fingerprint, data) in self.loaded {
            apply_dataset(transaction, data, Some(fingerprint), &mut source, context)?;
            report.sources.push(source);
        }
        Ok(report)
    }
}

fn last_loaded<'a>(graph: &'a Graph, project: &str, name: &str) -> Option<(SourceId, &'a Fingerprint)> {
    let (id, Source { fingerprint, .. }) = graph.find_source(project, name)?;
    Some((id, fingerprint.as_ref()?))
}
