//! Imports: of files on the disk, of uploaded files, and of a container (`insert`, 3.6.4).

use std::path::PathBuf;

use super::audit::Action;
use super::commit::Change;
use super::{Message, Service, Session, Spool};
use crate::access::{Permissions, Right};
use crate::disk::Seekable;
use crate::error::{Error, Result};
use crate::formats::archive::Zip;
use crate::formats::container;
use crate::formats::xml::Element;
use crate::graph::{Graph, IdSet, ObjectId, Objects, SourceId, Transaction, Uid};
use crate::import::{self, ConflictMode, Context, Options, Place, Progress, Report, Rights, SourceReport};
use crate::settings::Settings;
use crate::store::{ContentHash, Hashed};
use crate::write;

/// The properties of `insert`.
pub struct Insert<'a> {
    pub project: Option<&'a str>,
    /// Inserting under the same name again brings the store in line with the new container.
    pub source: Option<&'a str>,
    pub on_conflict: ConflictMode,
    pub dry_run: bool,
}

impl Service {
    /// Opens the store, or makes an empty one, and loads files and folders of this machine.
    pub fn open_and_import(
        settings: &Settings,
        named: &[PathBuf],
        options: &Options,
        progress: Progress,
    ) -> Result<(Self, Report)> {
        let (place, service) = Place::read_ahead(named, &settings.limits, || Self::open(settings));
        let (service, files) = (service?, import::files_in(named, &settings.data)?);
        let report = service.import_from(&Session::operator(), place, &files, options, progress)?;
        Ok((service, report))
    }

    /// Loads the named members of a zip, which also holds the files that they refer to.
    pub fn import_upload(
        &self,
        session: &Session,
        zip: Box<dyn Seekable>,
        named: &[PathBuf],
        options: &Options,
    ) -> Result<Report> {
        self.import_from(session, Place::archive(Zip::open(zip)?), named, options, &|_, _, _| {})
    }

    /// Loads a zip as if it were a named folder.
    pub fn import_folder(&self, session: &Session, zip: &Spool, options: &Options) -> Result<Report> {
        let mut place = Place::archive(Zip::open(Box::new(zip.reopen().map_err(Error::server)?))?);
        let files = place.files_to_load(self.limits());
        self.import_from(session, place, &files, options, &|_, _, _| {})
    }

    fn import_from(
        &self,
        session: &Session,
        place: Place,
        files: &[PathBuf],
        options: &Options,
        progress: Progress,
    ) -> Result<Report> {
        self.commit(session, Action::Import, |change| {
            let report = self.importing(change, session, options, progress, |transaction, context| {
                import::files(transaction, place, files, context)
            })?;
            let loaded =
                report.sources.iter().filter(|source| !source.skipped).map(|source| source.name.as_str());
            change.detail += &Vec::from_iter(loaded).join(", ");
            Ok(report)
        })
    }

    pub fn insert(&self, session: &Session, container: Element, insert: &Insert) -> Result<Vec<Message>> {
        let options = Options {
            project: insert.project.map(str::to_owned),
            on_conflict: insert.on_conflict,
            encoding: None,
            dry_run: insert.dry_run,
        };
        // Without a name, only the very same text is the same source.
        let source = insert
            .source
            .map_or_else(|| ContentHash::of(container.source().as_bytes()).to_string(), str::to_owned);
        let mut report = SourceReport::named(format_args!("insert:{source}"));
        let entries = container::entries(container)?;
        let (data, notes) = container::draft(&entries).finish();
        report.add_notes("data", &notes);
        let is_sound: Vec<_> =
            (0..).map(ObjectId).take(entries.len()).map(|id| data.get(id).is_some()).collect();
        let (ids, first_new) = self.commit(session, Action::Insert, |change| {
            let outcome = self.importing(change, session, &options, &|_, _, _| {}, |transaction, context| {
                let first_new = transaction.graph().next_id();
                Ok((import::state(transaction, data, None, &mut report, context)?, first_new))
            });
            change.detail += &report.name;
            outcome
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
                let new = Uid { mark: self.store.mark(), id };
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

    /// Runs `load` with the session's rights.
    fn importing<T>(
        &self,
        change: &mut Change,
        session: &Session,
        options: &Options,
        progress: Progress,
        load: impl FnOnce(&mut Transaction, &Context) -> Result<T>,
    ) -> Result<T> {
        let (before, permissions) = (change.transaction.graph().clone(), &*change.permissions);
        let project = match &options.project {
            Some(named) if permissions.scope.has_in(Right::Create, named) => named.clone(),
            Some(named) => {
                return Err(write::denied(session, format_args!("create objects in the project {named}")));
            }
            None => write::project_for(&before, permissions, session, std::iter::empty())?,
        };
        let keep = |content: &Hashed| {
            if !options.dry_run && self.store.open_content(&content.hash()).is_err() {
                let spool = self.store.spool()?.filled_with(content).map_err(|error| {
                    Error::server(format_args!("cannot keep the file in the store: {error}"))
                })?;
                change.contents.keep(spool)?;
            }
            Ok(())
        };
        change.detail = format!("project {project}: ");
        change.is_dry_run = options.dry_run;
        let rights = ImporterRights { before: &before, permissions, session };
        load(
            &mut change.transaction,
            &Context {
                options,
                project: &project,
                limits: self.limits(),
                rights: &rights,
                progress,
                keep: &keep,
            },
        )
    }
}

struct ImporterRights<'a> {
    before: &'a Graph,
    permissions: &'a Permissions,
    session: &'a Session,
}

impl ImporterRights<'_> {
    /// Whether an earlier file of this import has made it.
    fn is_new(&self, id: ObjectId) -> bool {
        id >= self.before.next_id()
    }
}

impl Rights for ImporterRights<'_> {
    fn may_join(&self, id: ObjectId) -> bool {
        let is_word = || {
            self.before.type_of(id).is_some_and(|ty| ty.is_vocabulary())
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
