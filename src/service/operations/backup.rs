//! Backups: one zip with the objects, the audit trail, the file contents and the users.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::audit::{AuditAction, Event};
use super::commit::content_hash_of;
use super::{Service, Session};
use crate::base::error::{Error, Result};
use crate::model::graph::{Graph, StoreId};
use crate::model::names::Digital_file;
use crate::service::accounts::UserStorage;
use crate::store::{self, ContentHash, FORMAT_VERSION, PageDecoder, RecordKey, Store, StoreLocation};

const MANIFEST: &str = "plm-backup.json";
const AUDIT: &str = "audit.jsonl";

/// The list of what a backup holds. It is written last.
#[derive(Serialize, Deserialize)]
struct Manifest {
    format: u32,
    mark: String,
    pages: usize,
    /// Whether the users' file must be there. A name in a zip has no checksum, and a store that loses its users lets
    /// anyone in.
    has_users: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    records: Vec<String>,
}

impl Service {
    /// Writes the store as it is at one moment. Commits go on meanwhile.
    pub fn backup(&self, session: &Session, out: &mut dyn Write) -> Result<()> {
        self.authenticator.check_admin(session)?;
        let _pin = self.pin_contents();
        let failed = |error: io::Error| match error.kind() {
            // It names the damaged content, which the administrator can upload again.
            io::ErrorKind::InvalidData => Error::unavailable(format_args!("cannot make the backup: {error}")),
            _ => Error::server(format_args!("cannot make the backup: {error}")),
        };
        let mut zip = ZipWriter::new_stream(out);
        let options = SimpleFileOptions::default()
            .compression_method(CompressionMethod::Deflated)
            .compression_level(Some(1))
            .large_file(true);

        // Before the graph is fixed, so that no record knows of an object that the backup lacks.
        let mut records = Vec::new();
        for key in self.store.list_records()?.into_iter().filter(RecordKey::is_backed_up) {
            let Some(value) = self.store.read_record(&key)? else { continue };
            zip.start_file(format!("records/{key}"), options).map_err(|error| failed(error.into()))?;
            zip.write_all(&value).map_err(failed)?;
            records.push(key.to_string());
        }

        zip.start_file(AUDIT, options).map_err(|error| failed(error.into()))?;
        // Commits wait only until the trail's end is fixed, so that it ends where the graph does.
        let mut no_commit = Some(self.lock_for_commit()?);
        let graph = Arc::clone(&self.snapshot.load().graph);
        self.store.read_audit(&mut |entry| {
            no_commit = None;
            zip.write_all(&[entry, b"\n"].concat()).map_err(failed)
        })?;
        drop(no_commit);

        let mut add = |name: &str, content: &mut dyn Read| {
            zip.start_file(name, options)
                .map_err(io::Error::from)
                .and_then(|()| io::copy(content, &mut zip))
                .map_err(failed)
        };
        let mut pages = 0;
        for page in store::snapshot_pages(&graph) {
            add(&page_name(pages), &mut page.as_slice())?;
            pages += 1;
        }
        for hash in used_contents(&graph) {
            let unreadable =
                |error: Error| error.with_client_message(format_args!("cannot read the content {hash}"));
            add(&content_name(&hash), &mut self.store.open_content(&hash).map_err(unreadable)?)?;
        }
        let users = self.authenticator.users.text()?;
        let has_users =
            users.map(|text| add(UserStorage::FILE_NAME, &mut text.as_slice())).transpose()?.is_some();
        let manifest = Manifest {
            format: FORMAT_VERSION,
            mark: graph.store_id().as_str().to_owned(),
            pages,
            has_users,
            records,
        };
        add(MANIFEST, &mut serde_json::to_vec(&manifest).map_err(Error::server)?.as_slice())?;
        zip.finish().map_err(|error| failed(error.into()))?;
        self.record_event(&Event::of(AuditAction::Backup, session));
        Ok(())
    }
}

type Zip = ZipArchive<BufReader<File>>;

/// Makes a store from a backup, at a location that is new or empty. Returns the number of objects.
pub fn restore(backup: &Path, place: StoreLocation) -> Result<usize> {
    let named = |error: Error| error.at(backup.display());
    let (mut zip, manifest, mark) = open(backup).map_err(named)?;
    place.restore(mark, |store, place| {
        let users = UserStorage::of(place, || Ok(Arc::clone(&store)))?;
        unpack(&mut zip, &manifest, &*store, &users).map_err(named)
    })
}

fn open(backup: &Path) -> Result<(Zip, Manifest, StoreId)> {
    let mut zip =
        ZipArchive::new(BufReader::new(File::open(backup).map_err(Error::invalid)?)).map_err(damaged)?;
    let manifest: serde_json::Value = serde_json::from_slice(&read(&mut zip, MANIFEST)?).map_err(damaged)?;
    // A newer manifest may have other fields.
    store::check_format(u32::deserialize(&manifest["format"]).map_err(damaged)?)?;
    let manifest = Manifest::deserialize(manifest).map_err(damaged)?;
    let mark = StoreId::parse(&manifest.mark).ok_or_else(|| damaged("its mark is unreadable"))?;
    Ok((zip, manifest, mark))
}

fn unpack(zip: &mut Zip, manifest: &Manifest, store: &dyn Store, users: &UserStorage) -> Result<usize> {
    let mut decoder = PageDecoder::default();
    for number in 0..manifest.pages {
        decoder.add_page(&read(zip, &page_name(number))?)?;
    }
    let graph = decoder.into_graph(store.store_id());

    for hash in used_contents(&graph) {
        let (name, mut spool) = (content_name(&hash), store.create_spool()?);
        // Only the system's errors have a number: a full disk is no damage.
        io::copy(&mut zip.by_name(&name).map_err(|error| damaged(error).at(&name))?, &mut spool).map_err(
            |error| {
                if error.raw_os_error().is_some() { Error::server(error) } else { damaged(error).at(&name) }
            },
        )?;
        if store.put_content(spool)? != hash {
            return Err(damaged(format_args!("the content {hash} is not what its name says")));
        }
    }
    for name in &manifest.records {
        let key = RecordKey::parse(name).ok_or_else(|| damaged("the key of a record is unreadable"))?;
        store.compare_and_swap_record(&key, None, Some(&read(zip, &format!("records/{key}"))?))?;
    }
    if manifest.has_users {
        users.restore(&read(zip, UserStorage::FILE_NAME)?)?;
    }
    let mut outcome = Ok(graph.len());
    let entries = BufReader::new(zip.by_name(AUDIT).map_err(|error| damaged(error).at(AUDIT))?).split(b'\n');
    let entries =
        entries.map_while(|entry| entry.map_err(|error| outcome = Err(damaged(error).at(AUDIT))).ok());
    let restored = Event::new(AuditAction::Restore, None, None).to_bytes()?;
    store.begin_write()?.append(&mut store::snapshot_pages(&graph), &mut entries.chain([restored]))?;
    outcome
}

fn read(zip: &mut Zip, name: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let outcome =
        zip.by_name(name).map_err(io::Error::from).and_then(|mut member| member.read_to_end(&mut bytes));
    outcome.map(|_| bytes).map_err(|error| damaged(format_args!("{name}: {error}")))
}

pub(super) fn used_contents(graph: &Graph) -> BTreeSet<ContentHash> {
    graph.of_type(Digital_file).filter_map(|file| content_hash_of(graph, file)).collect()
}

fn page_name(number: usize) -> String {
    format!("pages/{number}")
}

fn content_name(hash: &ContentHash) -> String {
    format!("files/{hash}")
}

fn damaged(how: impl std::fmt::Display) -> Error {
    Error::invalid(format_args!("this is no plm backup, or it is damaged: {how}"))
}
