//! Imports: of files on the disk, of uploaded files, and of a container (`insert`, 3.6.4).

use std::path::PathBuf;
use std::sync::Arc;

use super::audit::AuditAction;
use super::commit::{Committed, PendingCommit};
use super::{Message, Service, Session, Spool};
use crate::base::budget::Budget;
use crate::base::disk::Seekable;
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::formats::archive::Zip;
use crate::formats::container;
use crate::formats::xml::Element;
use crate::model::graph::{Graph, IdSet, ObjectId, Objects, SourceId, View};
use crate::service::access::{Permissions, Right, Snapshot};
use crate::service::import::outcome::{ImportOutcome, ImportViews};
use crate::service::import::{
    self, ConflictMode, FileSource, ImportBatch, ImportContext, ImportOptions, ImportReport, ImportRights,
    ProgressCallback, SourceReport,
};
use crate::service::settings::Settings;
use crate::service::write;
use crate::store::{ContentHash, HashedContent, SharedStore};

/// The properties of `insert`.
pub struct InsertOptions<'a> {
    pub project: Option<&'a str>,
    /// The name of the source. Inserting under the same name again replaces what the earlier container stated.
    pub source: Option<&'a str>,
    pub on_conflict: ConflictMode,
    pub dry_run: bool,
}

impl Service {
    /// Opens the store, or makes an empty one, and loads files and folders of this machine.
    pub fn open_and_import(
        settings: &Settings,
        named: &[PathBuf],
        options: &ImportOptions,
        progress: ProgressCallback,
    ) -> Result<(Self, ImportReport)> {
        let (service, files) = (Self::open(settings)?, import::files_in(named, &settings.data)?);
        let report =
            service.import_from(&Session::operator(), FileSource::disk(), &files, options, progress)?;
        Ok((service, report))
    }

    /// Loads the named members of a zip, which also holds the files that they refer to.
    pub fn import_upload(
        &self,
        session: &Session,
        zip: Box<dyn Seekable>,
        named: &[PathBuf],
        options: &ImportOptions,
    ) -> Result<ImportReport> {
        self.import_from(session, FileSource::archive(Zip::open(zip)?), named, options, &|_, _, _| {})
    }

    /// Loads a zip as if it were a named folder.
    pub fn import_folder(
        &self,
        session: &Session,
        zip: &Spool,
        options: &ImportOptions,
    ) -> Result<ImportReport> {
        let mut file_source = FileSource::archive(Zip::open(Box::new(zip.reopen().map_err(Error::server)?))?);
        let files = file_source.files_to_load(self.limits());
        self.import_from(session, file_source, &files, options, &|_, _, _| {})
    }

    fn import_from(
        &self,
        session: &Session,
        mut file_source: FileSource,
        files: &[PathBuf],
        options: &ImportOptions,
        progress: ProgressCallback,
    ) -> Result<ImportReport> {
        // A server that has lost its database says so before it reads anything.
        self.store.as_shared().map_or(Ok(()), SharedStore::check_reachable)?;
        let contents = self.new_contents();
        let keep = |content: &HashedContent| if options.dry_run { Ok(()) } else { contents.add(content) };
        let importer =
            ImportRequest { session, options, limits: self.limits(), progress, store_content: &keep };
        // Only the first attempt skips unchanged files, so the second cannot be outdated.
        let mut may_skip = true;
        loop {
            let permissions = self.permissions(session, &Budget::for_commit(self.limits()))?;
            let stored = may_skip.then(|| permissions.graph());
            let batch = importer.with_context(&permissions, |context| {
                ImportBatch::read(&mut file_source, files, stored, context)
            })?;
            contents.flush()?;
            let committed = self.commit_import(&importer, AuditAction::Import, |commit, context| {
                if batch.is_outdated(commit.transaction.graph(), context.project) {
                    return Ok(None);
                }
                let mut report = batch.apply(&mut commit.transaction, context)?;
                let loaded = report.sources.iter().filter(|source| !source.skipped);
                commit.detail += &Vec::from_iter(loaded.map(|source| source.name.as_str())).join(", ");
                report.outcome = self.outcome_of(commit, context, &report)?;
                commit.summary = report.outcome.summary();
                Ok(Some(report))
            })?;
            match committed.outcome {
                Some(mut report) => {
                    report.outcome.commit = committed.number;
                    return Ok(report);
                }
                None => may_skip = false,
            }
        }
    }

    /// Describes an import that is about to be committed, as far as its author may see it.
    fn outcome_of(
        &self,
        commit: &PendingCommit,
        context: &ImportContext,
        report: &ImportReport,
    ) -> Result<ImportOutcome> {
        let PendingCommit { transaction, permissions, .. } = commit;
        let (budget, graph) = (&Budget::for_commit(self.limits()), transaction.graph().clone());
        let after = if transaction.is_empty() {
            permissions.view(true).clone()
        } else if permissions.is_unrestricted() {
            View::unrestricted(Arc::new(graph))
        } else {
            let current = self.snapshot.load();
            // A commit may have overtaken a dry run.
            let next = match std::ptr::eq(&*current.graph, permissions.graph()) {
                true => current.next(graph, transaction.changed_objects()),
                false => Snapshot::new(graph),
            };
            next.permissions_if_committed(permissions.scope.clone(), budget)?.view(true).clone()
        };
        let (before, stored, is_dry_run) =
            (permissions.view(true), permissions.graph(), context.options.dry_run);
        let views = ImportViews { before, after: &after, stored, transaction, is_dry_run, budget };
        ImportOutcome::of(&views, context.project, report)
    }

    /// `insert` (3.6.4): imports a container as if it were a file.
    pub fn insert(
        &self,
        session: &Session,
        container: Element,
        insert: &InsertOptions,
    ) -> Result<Vec<Message>> {
        let options = ImportOptions {
            project: insert.project.map(str::to_owned),
            on_conflict: insert.on_conflict,
            encoding: None,
            dry_run: insert.dry_run,
        };
        // Without a name, only the very same text is the same source.
        let source = insert
            .source
            .map_or_else(|| ContentHash::of(container.source().as_bytes()).to_string(), str::to_owned);
        let mut report = SourceReport::named(format_args!("{}{source}", import::INSERTED));
        let entries = container::parse_entries(container)?;
        let (data, notes) = container::to_draft(&entries).finish();
        report.add_notes("data", &notes);
        let is_sound: Vec<_> =
            (0..).map(ObjectId).take(entries.len()).map(|id| data.get(id).is_some()).collect();
        let importer = ImportRequest {
            session,
            options: &options,
            limits: self.limits(),
            progress: &|_, _, _| {},
            store_content: &|_| Ok(()),
        };
        let Committed { outcome: (ids, first_new), .. } =
            self.commit_import(&importer, AuditAction::Insert, |commit, context| {
                commit.detail += &report.name;
                let transaction = &mut commit.transaction;
                let first_new = transaction.graph().next_id();
                Ok((
                    import::apply_dataset(transaction, data, insert.source.is_some(), &mut report, context)?,
                    first_new,
                ))
            })?;

        let mut messages = Vec::new();
        for ((entry, id), is_sound) in entries.iter().zip(ids).zip(is_sound) {
            let uid = entry.uid.to_owned();
            if !is_sound {
                messages.push(Message::NotWritten {
                    uid,
                    reason: format!("{} is not written: it breaks the model, as the warnings say", entry.ty),
                });
            } else if id < first_new || !insert.dry_run {
                let new = self.snapshot.load().graph.uid(id);
                messages.extend((new.to_string() != uid).then_some(Message::UidChanged { uid, new }));
            }
        }
        messages.extend(report.warnings.iter().map(|warning| Message::Note(format!("warning: {warning}"))));
        messages.extend(
            insert
                .dry_run
                .then(|| Message::Note(format!("dry run, nothing is written. Objects: {}", report.objects))),
        );
        Ok(messages)
    }

    /// Commits what `state` does, unless it is a dry run. `state` may add to the audit entry's detail.
    fn commit_import<T>(
        &self,
        importer: &ImportRequest,
        action: AuditAction,
        state: impl FnOnce(&mut PendingCommit, &ImportContext) -> Result<T>,
    ) -> Result<Committed<T>> {
        let make = |commit: &mut PendingCommit| {
            importer.with_context(&Arc::clone(&commit.permissions), |context| {
                commit.detail = format!("project {}: ", context.project);
                state(commit, context)
            })
        };
        if importer.options.dry_run {
            self.dry_run(importer.session, make).map(|outcome| Committed { outcome, number: None })
        } else {
            self.commit(importer.session, action, make)
        }
    }
}

/// The part of an import's context that is the same in every snapshot.
struct ImportRequest<'a> {
    session: &'a Session,
    options: &'a ImportOptions,
    limits: &'a Limits,
    progress: ProgressCallback<'a>,
    store_content: &'a dyn Fn(&HashedContent) -> Result<()>,
}

impl ImportRequest<'_> {
    fn with_context<T>(
        &self,
        permissions: &Permissions,
        work: impl FnOnce(&ImportContext) -> Result<T>,
    ) -> Result<T> {
        let (&Self { session, options, limits, progress, store_content: keep }, before) =
            (self, permissions.graph());
        let named = options.project.as_deref().map(|name| super::sources::named_project(before, name));
        let project = match named.transpose()? {
            Some(named) if permissions.scope.has_in(Right::Create, named) => named.to_owned(),
            Some(named) => {
                return Err(write::denied(session, format_args!("create objects in the project {named}")));
            }
            None => write::project_for(before, permissions, session, std::iter::empty())?,
        };
        let rights = ImporterRights { before, permissions, session };
        work(&ImportContext {
            options,
            project: &project,
            limits,
            rights: &rights,
            progress,
            store_content: keep,
        })
    }
}

/// The rights of an import that runs in a session.
struct ImporterRights<'a> {
    before: &'a Graph,
    permissions: &'a Permissions,
    session: &'a Session,
}

impl ImporterRights<'_> {
    /// Whether an earlier file of this import has created the object.
    fn is_new(&self, id: ObjectId) -> bool {
        id >= self.before.next_id()
    }
}

impl ImportRights for ImporterRights<'_> {
    fn may_see(&self, id: ObjectId) -> bool {
        self.is_new(id) || self.permissions.sees(id)
    }

    fn may_match(&self, id: ObjectId) -> bool {
        let is_word = || {
            self.before.type_of(id).is_some_and(|ty| ty.is_reference_data())
                && self.permissions.may(Right::Create, id)
        };
        self.is_new(id) || self.permissions.may(Right::Write, id) || is_word()
    }

    fn may_change(&self, id: ObjectId) -> bool {
        self.is_new(id) || self.permissions.may_change(id)
    }

    fn check_removal(&self, lost: &IdSet) -> Result<()> {
        write::check_removal(
            self.before,
            &lost.iter().filter(|&id| self.before.get(id).is_some()).collect(),
            self.permissions,
        )
    }

    fn check_reload(&self, source: SourceId) -> Result<()> {
        if self.permissions.is_unrestricted()
            || self.before.claimed_by(source).all(|id| self.permissions.may_withdraw(id))
        {
            return Ok(());
        }
        Err(write::denied(self.session, "change what was loaded under this name before"))
    }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::Path;
    use std::sync::{Once, mpsc};
    use std::time::Duration;

    use super::*;
    use crate::model::names::Item;
    use crate::testing::step::assembly;

    struct Site {
        service: Service,
        folder: tempfile::TempDir,
    }

    impl Site {
        fn new() -> Self {
            let folder = tempfile::tempdir().unwrap();
            let settings = Settings { data: folder.path().join("data"), ..Settings::default() };
            for name in ["a", "b"] {
                fs::write(folder.path().join(name), assembly(name, 2, &[])).unwrap();
            }
            Self { service: Service::open(&settings).unwrap(), folder }
        }

        /// Calls `meanwhile` when it begins to parse.
        fn import(&self, names: &[&str], dry_run: bool, meanwhile: impl Fn() + Sync) -> Result<ImportReport> {
            let files = Vec::from_iter(names.iter().map(|name| self.folder.path().join(name)));
            let (options, once) = (ImportOptions { dry_run, ..ImportOptions::default() }, Once::new());
            let progress = |_: &Path, _, _| once.call_once(&meanwhile);
            self.service.import_from(&Session::operator(), FileSource::disk(), &files, &options, &progress)
        }

        fn item(&self, id: &str) -> Option<String> {
            let graph = &self.service.snapshot.load().graph;
            graph.with_text(Item::Id, id).next().map(|id| graph.uid(id).to_string())
        }
    }

    /// A call that waits for a lock which its own thread holds would hang the tests.
    fn without_deadlock(test: impl FnOnce(Site) + Send + 'static) {
        let (done, end) = mpsc::channel();
        std::thread::spawn(move || {
            test(Site::new());
            done.send(())
        });
        end.recv_timeout(Duration::from_secs(300)).unwrap();
    }

    #[test]
    fn a_commit_goes_through_while_an_import_parses() {
        without_deadlock(|site| {
            site.import(&["a"], false, || drop(site.import(&["b"], false, || {}).unwrap())).unwrap();
            assert!(site.item("a").is_some() && site.item("b").is_some());
        });
    }

    #[test]
    fn the_summary_names_the_product_and_counts_the_parts() {
        let outcome = Site::new().import(&["a"], false, || {}).unwrap().outcome;
        let summary = outcome.summary().unwrap();
        assert!(
            summary.starts_with('a') && summary.ends_with(": 3 parts added, 0 changed, 0 removed"),
            "{summary}"
        );
    }

    #[test]
    fn a_dry_run_goes_through_during_a_commit() {
        without_deadlock(|site| {
            let _commit = site.service.lock_for_commit().unwrap();
            assert_eq!(site.import(&["a"], true, || {}).unwrap().sources[0].items.added, 3);
            assert!(site.item("a").is_none() && site.service.store.list_contents().unwrap().is_empty());
        });
    }

    #[test]
    fn a_skipped_file_is_read_after_all_if_its_objects_change_meanwhile() {
        without_deadlock(|site| {
            site.import(&["a"], false, || {}).unwrap();
            let delete = || site.service.delete(&Session::operator(), &[&site.item("a-1").unwrap()]).unwrap();
            let report = site.import(&["a", "b"], false, delete).unwrap();
            assert_eq!(Vec::from_iter(report.sources.iter().map(|source| source.items.added)), [1, 3]);
        });
    }

    #[test]
    fn a_failed_import_removes_its_contents_but_for_those_that_another_has_come_to_need() {
        without_deadlock(|site| {
            assert!(site.import(&["a", "missing"], false, || {}).is_err());
            assert_eq!(site.service.store.list_contents().unwrap(), []);

            let (needed, unused) = (site.service.new_contents(), site.service.new_contents());
            for contents in [&needed, &unused] {
                contents.add(&HashedContent::new(b"drawing")).and_then(|()| contents.flush()).unwrap();
            }
            drop(unused);
            assert_eq!(site.service.store.list_contents().unwrap().len(), 1);
            drop(needed);
            assert_eq!(site.service.store.list_contents().unwrap(), []);
        });
    }
}
