//! The merge of each file of an import as its own source, once it is decided which source it revises.

use foldhash::{HashMap, HashSet};

use super::file::LoadedFile;
use super::made_up;
use super::merge::{OriginNames, SourceMerge, Tally, report_cycles};
use super::outline::Outline;
use super::retain::move_claims;
use super::revision::Revision;
use super::{ConflictMode, ImportContext, SourceReport};
use crate::base::error::Result;
use crate::model::draft::{Dataset, Notes};
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{Graph, ObjectId, Objects, Source, SourceId, Transaction};
use crate::model::names::*;

/// Merges the files of one import, one after the other.
pub struct SourceWriter<'a> {
    context: &'a ImportContext<'a>,
    /// The stored sources of the import's files, skipped or not.
    present: HashSet<SourceId>,
    /// The sources of the files that have been merged.
    merged: HashSet<SourceId>,
    /// The sources of files that may have lost their last link.
    unlinked: Vec<SourceId>,
    origins: OriginNames,
}

impl<'a> SourceWriter<'a> {
    pub fn new(context: &'a ImportContext<'a>, present: HashSet<SourceId>) -> Self {
        Self {
            context,
            present,
            merged: HashSet::default(),
            unlinked: Vec::new(),
            origins: OriginNames::default(),
        }
    }

    /// The sources of all files of the import so far.
    pub fn sources(&self) -> impl Iterator<Item = SourceId> {
        self.present.union(&self.merged).copied()
    }

    /// The name of the stored file that a revision replaces.
    pub fn revised_name(&self, graph: &Graph, revision: &Revision) -> Option<String> {
        let source = revision.source.and_then(|source| graph.source(source));
        revision.file.map(|file| file.name(graph)).or(source.map(Source::file_name)).map(str::to_owned)
    }

    /// Takes the file's data and merges it. `ids` has the stored numbers of the objects of the files that it links to.
    /// Returns those of its own.
    pub fn merge_file(
        &mut self,
        transaction: &mut Transaction,
        file: &mut LoadedFile,
        revision: &Revision,
        ids: &HashMap<usize, Vec<ObjectId>>,
        tally: &mut Tally,
        report: &mut SourceReport,
    ) -> Result<Vec<ObjectId>> {
        let (name, mut data, mut notes) = (file.name(), std::mem::take(&mut file.data), Notes::default());
        let graph = transaction.graph();
        let is_same_content = revision.file.is_some_and(|stored| stored.hash(graph) == file.hash.as_str());
        let is_older = prepare(&mut data, file, revision, graph, &mut notes);

        let source = revision.source.unwrap_or_else(|| transaction.add_source(self.context.project, &name));
        for &absorbed in &revision.absorbed {
            let claimed = Vec::from_iter(transaction.graph().claimed_by(absorbed));
            move_claims(transaction, &claimed, absorbed, source);
        }
        transaction.forget_fingerprints(revision.absorbed.iter().copied());
        // A file that leaves the source of a whole set takes its earlier state along.
        if let Some(stored) = revision.file.filter(|_| revision.source.is_none() && !is_same_content) {
            let earlier = transaction.find_or_add_earlier_source(source);
            for &set in &revision.outranked {
                move_claims(transaction, &[stored.version, stored.representation], set, earlier);
                transaction.copy_claim(stored.file, set, earlier);
            }
        }

        let links = file.links.iter().filter_map(|link| {
            Some((link.item, (link.definition, *ids.get(&link.file)?.get(link.target.index())?)))
        });
        // Asked to update from another path, the user expects to hear what is replaced.
        let has_moved = transaction.graph().source(source).is_some_and(|source| source.path() != name);
        let mode = self.context.options.on_conflict;
        let compares_with_itself = mode == ConflictMode::Revise || mode == ConflictMode::Update && has_moved;
        let merge = SourceMerge {
            links: links.collect(),
            file: file.source_file,
            has_missing_link: file.has_missing_link,
            compares_with_itself,
            is_older,
            ..self.merge(transaction.graph(), source, revision)
        };
        let changes = transaction.change_count();
        let outcome = merge.run(transaction, data, tally, &mut notes).map_err(|error| error.at(&name))?;
        let has_changed = transaction.change_count() > changes;
        if has_changed {
            transaction.forget_fingerprints(
                revision.outranked.iter().copied().filter(|id| !self.merged.contains(id)),
            );
        }
        // The top file alone says nothing new if the store has it with the files that it links to.
        let has_fingerprint =
            transaction.graph().source(source).is_some_and(|source| source.fingerprint.is_some());
        if has_changed || !file.has_missing_link || !has_fingerprint {
            transaction.set_fingerprint(source, file.fingerprint.clone());
        }
        if has_changed && !is_same_content {
            transaction.rename_source(source, &name);
        }
        if !file.is_linked {
            report_cycles(transaction.graph(), &outcome.ids, self.context.rights, &mut notes);
        }
        report.add_notes(&name, &notes);
        self.merged.insert(source);
        self.unlinked.extend(outcome.unlinked);
        Ok(outcome.ids)
    }

    /// Removes the parts that came only through a link, once nothing uses them. Their files stay.
    pub fn remove_unlinked(&mut self, transaction: &mut Transaction, tally: &mut Tally) -> Result<()> {
        while let Some(source) = self.unlinked.pop() {
            let graph = transaction.graph();
            let is_current = graph.source(source).is_some_and(|source| {
                source.project == self.context.project && !source.holds_earlier_states()
            });
            if !is_current || self.present.contains(&source) || self.merged.contains(&source) {
                continue;
            }
            let outline = Outline::of_source(graph, source);
            let is_used =
                |item| made_up::definitions(graph, item).any(|view| graph.where_used(view).next().is_some());
            if outline.main_file(graph).is_some_and(|file| file.is_only_linked(graph))
                && !outline.tops.iter().any(|top| is_used(top.item))
                && self.context.rights.check_reload(source).is_ok()
            {
                let revision = Revision::default();
                let merge = self.merge(graph, source, &revision);
                let outcome = merge.run(transaction, Dataset::default(), tally, &mut Notes::default())?;
                transaction.forget_fingerprints([source]);
                self.unlinked.extend(outcome.unlinked);
            }
        }
        Ok(())
    }

    /// The merge of plain data, which has no file and no links, as `source`.
    pub fn merge<'b>(&'b self, graph: &Graph, source: SourceId, revision: &'b Revision) -> SourceMerge<'b> {
        SourceMerge {
            source,
            earlier: graph.earlier_source_of(source),
            revision,
            on_conflict: self.context.options.on_conflict,
            rights: self.context.rights,
            merged: &self.merged,
            origins: &self.origins,
            links: HashMap::default(),
            file: None,
            has_missing_link: false,
            compares_with_itself: self.context.options.on_conflict == ConflictMode::Revise,
            is_older: false,
            keeps_earlier_states: true,
        }
    }
}

/// Adjusts a file's data to the stored file that it revises. Returns whether it is dated before that one.
fn prepare(
    data: &mut Dataset,
    file: &LoadedFile,
    revision: &Revision,
    graph: &Graph,
    notes: &mut Notes,
) -> bool {
    let Some(own) = file.source_file else {
        made_up::label(data, &file.path.file_name().unwrap_or_default().to_string_lossy());
        return false;
    };
    // The same content under another name is no change.
    if let Some(stored) = revision.file.filter(|stored| stored.hash(graph) == file.hash.as_str()) {
        own.rename(data, stored.name(graph));
    }
    let is_only_linked = match revision.source {
        Some(_) => revision.file.is_some_and(|stored| stored.is_only_linked(graph)),
        None => file.is_linked,
    };
    if is_only_linked {
        own.mark_as_only_linked(data);
    }
    let name = data.text(own.file, Digital_file::File_id).unwrap_or_default().to_owned();
    made_up::label(data, &name);

    let Some(stored) = revision.file else { return false };
    let Some((ours, theirs)) = own.date(data).zip(stored.date(graph)).filter(|(ours, theirs)| ours < theirs)
    else {
        return false;
    };
    let ([ours, theirs], stored) = ([ours, theirs].map(|date| date.strftime("%F %T")), stored.name(graph));
    notes.warn(
        0,
        format_args!("this file is dated {ours}, before the stored {stored} of {theirs}, which it revises"),
    );
    true
}
