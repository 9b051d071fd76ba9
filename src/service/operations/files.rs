//! Downloading and uploading the content of a `Digital_file`, through signed URLs (3.6.6 and 3.6.7).

use std::net::IpAddr;

use serde::{Deserialize, Serialize};

use super::audit::{AuditAction, Event};
use super::commit::content_hash_of;
use super::outbox::Outbox;
use super::{Service, Session, Spool};
use crate::base::budget::Budget;
use crate::base::disk::Seekable;
use crate::base::error::{Error, ErrorKind, Result};
use crate::model::graph::{Field, FieldStatus, Graph, ObjectId, Objects, Source, Value, fields_with_role};
use crate::model::names::Digital_file;
use crate::service::access::{Permissions, Right};
use crate::service::write;

/// Whether a file URL is for downloading or for uploading.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub enum TransferDirection {
    Download,
    Upload,
}

/// The signed part of a file URL: who may transfer which file, and until when. The rights are checked again when it
/// is used, so it ends with them.
#[derive(Serialize, Deserialize)]
pub struct FilePermit {
    uid: String,
    direction: TransferDirection,
    session: Session,
    expires: f64,
}

/// A file that is ready to be sent to a client.
pub struct Download {
    pub name: String,
    /// The SHA-256 of the content.
    pub hash: String,
    pub content: Box<dyn Seekable>,
}

impl Service {
    /// Returns a signed permit to download or upload one file's content, for a limited time.
    pub fn issue_permit(&self, session: &Session, uid: &str, direction: TransferDirection) -> Result<String> {
        let permit = FilePermit {
            uid: uid.to_owned(),
            direction,
            session: session.clone(),
            expires: now() + self.limits().file_url_seconds,
        };
        self.check_permit(&permit)?;
        self.signer.sign(&permit)
    }

    /// Checks a signed permit and its user's rights, before any content is transferred.
    pub fn verify_permit(
        &self,
        signed: &str,
        uid: &str,
        direction: TransferDirection,
        client: Option<IpAddr>,
    ) -> Result<FilePermit> {
        let refused = |why: &str| Error::new(ErrorKind::Authorization, why);
        let permit = self
            .signer
            .verify::<FilePermit>(signed)
            .filter(|permit| permit.uid == uid && permit.direction == direction);
        let mut permit = permit.ok_or_else(|| {
            refused("this URL is not one that the running server has signed for this file and direction")
        })?;
        if permit.expires < now() {
            return Err(refused("this URL has expired (setting limits.file_url_seconds); ask for a new one"));
        }
        permit.session.client = client;
        self.check_permit(&permit)?;
        Ok(permit)
    }

    fn check_permit(&self, permit: &FilePermit) -> Result<()> {
        let permissions = self.permissions(&permit.session, &Budget::new(self.limits()))?;
        if permit.direction == TransferDirection::Download && Outbox::is_export_uid(&permit.uid) {
            return self.outbox.open(&permit.uid, &permit.session, &permissions, self.limits()).map(drop);
        }
        permit.file(&permissions).map(drop)
    }

    pub fn download(&self, permit: &FilePermit) -> Result<Download> {
        let pin = self.pin_contents();
        let permissions = self.permissions(&permit.session, &Budget::new(self.limits()))?;
        if Outbox::is_export_uid(&permit.uid) {
            let download = self.outbox.open(&permit.uid, &permit.session, &permissions, self.limits())?;
            self.record_event(&Event {
                detail: download.name.clone(),
                ..Event::of(AuditAction::Download, &permit.session)
            });
            return Ok(download);
        }
        let (file, graph) = (permit.file(&permissions)?, permissions.graph());
        let hash = content_hash_of(graph, file).ok_or_else(|| no_content(&permit.uid))?;
        let name = graph.text(file, Digital_file::File_id).unwrap_or_default().to_owned();
        let content = self.store.open_content(&hash)?;
        drop(pin);
        let mut event = Event { detail: name.clone(), ..Event::of(AuditAction::Download, &permit.session) };
        event.fetched.push(file);
        self.record_event(&event);
        Ok(Download { name, hash: hash.to_string(), content })
    }

    /// Makes the spooled bytes the file's content. Until this returns, the old content stands.
    pub fn upload(&self, permit: &FilePermit, spool: Spool) -> Result<()> {
        let (contents, hash) = (self.new_contents(), spool.hash());
        contents.add_spool(spool)?;
        contents.flush()?;
        self.commit(&permit.session, AuditAction::Upload, |change| {
            let (permissions, transaction) = (&change.permissions, &mut change.transaction);
            let (file, graph) = (permit.file(permissions)?, permissions.graph());
            if content_hash_of(graph, file).as_ref() == Some(&hash) {
                return Ok(());
            }
            let mut projects = [Right::Write, Right::Create]
                .into_iter()
                .flat_map(|right| permissions.projects_with(right, file));
            let (object, project) =
                graph.get(file).zip(projects.next()).ok_or_else(|| Error::no_such_object(&permit.uid))?;
            let content = vec![
                Field::stated(Digital_file::Content_hash, Value::Text(hash.as_str().into())),
                Field::cleared(Digital_file::Loaded_as),
            ];
            let source = transaction.find_or_add_source(project, Source::WRITTEN);
            transaction.invalidate_fingerprints_of([file]);
            let changed = write::with_changes(transaction.graph(), object, source, object.ty, content);
            transaction.put(vec![(file, changed)]);
            change.detail = graph.text(file, Digital_file::File_id).unwrap_or_default().to_owned();
            change.summary = Some(format!("upload to {}", change.detail));
            Ok(())
        })
        .map(|committed| committed.outcome)
    }
}

impl FilePermit {
    /// The file, if the rights allow now what the permit is for.
    fn file(&self, permissions: &Permissions) -> Result<ObjectId> {
        let Self { uid, session, .. } = self;
        let (view, graph) = (permissions.view(session.extensions), permissions.graph());
        let file = view.resolve(uid).ok_or_else(|| Error::no_such_object(uid))?;
        if let Some(ty) = view.type_of(file).filter(|ty| !ty.is_a(Digital_file)) {
            return Err(Error::invalid(format_args!(
                "{uid} is of the type {ty}, and only a Digital_file has content"
            )));
        }
        let is_empty = content_hash_of(graph, file).is_none();
        let may = |right| permissions.may(right, file);
        let (is_allowed, verb) = match self.direction {
            // Giving a new file its first content is a part of creating it.
            TransferDirection::Upload => (may(Right::Write) || is_empty && may(Right::Create), "change"),
            TransferDirection::Download => (may_download(permissions, file), "download"),
        };
        if !is_allowed {
            return Err(write::denied(session, format_args!("{verb} the file {uid}")));
        }
        if is_empty && self.direction == TransferDirection::Download {
            return Err(no_content(uid));
        }
        Ok(file)
    }
}

pub(super) fn may_download(permissions: &Permissions, file: ObjectId) -> bool {
    permissions.may(Right::Download, file) && sees_all_imported_from(permissions.graph(), file, permissions)
}

/// Whether the user sees every object that was imported from this file. The file's content reveals all of them, so
/// nobody else may download it.
fn sees_all_imported_from(graph: &Graph, file: ObjectId, permissions: &Permissions) -> bool {
    let content = fields_with_role(graph.fields(file), Digital_file::Content_hash);
    let importers = |standing| {
        let statements = graph.get(file).into_iter().flat_map(|object| object.claim_refs());
        let have_loaded_it = statements.filter(|&(.., fields)| {
            fields_with_role(fields, Digital_file::Loaded_as).iter().any(|field| field.status == standing)
                && fields_with_role(fields, Digital_file::Content_hash) == content
        });
        Vec::from_iter(have_loaded_it.map(|(source, ..)| source))
    };
    // A package only carries the file, and may hold fewer objects than the file does. So a source that has parsed the
    // file counts first.
    let readers = importers(FieldStatus::Stated);
    let importers = if readers.is_empty() { importers(FieldStatus::Assumed) } else { readers };
    importers.is_empty()
        || permissions.sees_everything()
        || importers.into_iter().any(|source| {
            // An earlier file of a product also reveals the parts that the newest one still has.
            let sources = [source].into_iter().chain(graph.current_source_of(source));
            sources.flat_map(|source| graph.claimed_by(source)).all(|id| permissions.sees(id))
        })
}

fn no_content(uid: &str) -> Error {
    Error::invalid(format_args!(
        "the file {uid} has no content: it was not found at its import, and none was uploaded"
    ))
}

fn now() -> f64 {
    jiff::Timestamp::now().as_duration().as_secs_f64()
}
