//! Backups: one zip with the objects, the history, the audit trail, the file contents and the users.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::iter;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::audit::{AuditAction, Event};
use super::commit::content_hash_of;
use super::{Service, Session};
use crate::base::error::{Error, Result};
use crate::base::random;
use crate::model::graph::{Graph, StoreId};
use crate::model::names::Digital_file;
use crate::service::accounts::UserStorage;
use crate::store::{
    self, Appended, CommitHeader, ContentHash, FORMAT_VERSION, HistoryEntry, HistoryParts, PageDecoder,
    RecordKey, Store, StoreLocation,
};

const MANIFEST: &str = "plm-backup.json";
const AUDIT: &str = "audit.jsonl";
/// A member with history ends with the first commit that takes it past this size.
const HISTORY_MEMBER_BYTES: usize = 1 << 20;

/// The list of what a backup holds. It is written last.
#[derive(Serialize, Deserialize)]
struct Manifest {
    format: u32,
    mark: String,
    pages: usize,
    /// The number of members with history. Format 1 has none.
    #[serde(default)]
    history: usize,
    /// The oldest state that the history keeps.
    #[serde(default)]
    oldest: u64,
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
            io::ErrorKind::InvalidData => {
                Error::server_with_public_message(format_args!("cannot make the backup: {error}"))
            }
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
        let (mut contents, mut history) = (used_contents(&graph), 0);
        let oldest = self.pack_history(&graph, &mut contents, &mut |mut member| {
            history += 1;
            add(&history_name(history - 1), &mut member).map(drop)
        })?;
        for hash in contents {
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
            history,
            oldest,
            has_users,
            records,
        };
        add(MANIFEST, &mut serde_json::to_vec(&manifest).map_err(Error::server)?.as_slice())?;
        zip.finish().map_err(|error| failed(error.into()))?;
        self.record_event(&Event::of(AuditAction::Backup, session));
        Ok(())
    }

    /// Passes the commits that led to `graph` to `add_member`, newest first, and adds the contents that they name.
    /// Returns the oldest state.
    fn pack_history(
        &self,
        graph: &Graph,
        contents: &mut BTreeSet<ContentHash>,
        add_member: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<u64> {
        let (mut oldest, last, mut member) =
            (self.store.oldest_state()?, graph.last_commit().number, Vec::new());
        if last == 0 {
            return Ok(0);
        }
        let first = oldest.clamp(1, last);
        self.store.read_history(first..=last, HistoryParts::All, &mut |entry| {
            if entry.replaced.is_empty() {
                oldest = entry.number;
            } else {
                contents.extend(CommitHeader::of_entry(&entry)?.replaced_contents);
            }
            for part in [&entry.header, &entry.replaced] {
                member.extend((part.len() as u64).to_be_bytes());
                member.extend_from_slice(part);
            }
            if member.len() > HISTORY_MEMBER_BYTES || entry.number == first {
                add_member(&std::mem::take(&mut member))?;
            }
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(oldest)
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
    let mut graph = decoder.into_graph(store.store_id());
    graph.set_uid_prefix(graph.next_id(), new_uid_prefix(&graph)?);

    let retained = unpack_history(zip, manifest, &graph, store)?;
    for hash in &used_contents(&graph) | &retained {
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
    store.begin_write()?.append(Appended {
        pages: &mut store::snapshot_pages(&graph),
        history: &mut iter::empty(),
        audit: &mut entries.chain([restored]),
        retained: &retained,
    })?;
    outcome
}

/// A prefix for the uids of new objects. The old store may have given out any number after the backup was made.
fn new_uid_prefix(graph: &Graph) -> Result<StoreId> {
    loop {
        let prefix = StoreId::from_random(random::bytes()?);
        if prefix != graph.store_id() && graph.uid_prefixes().iter().all(|&(_, used)| used != prefix) {
            return Ok(prefix);
        }
    }
}

/// Stores the commits that led to `graph`, oldest first, and returns the contents that they name.
fn unpack_history(
    zip: &mut Zip,
    manifest: &Manifest,
    graph: &Graph,
    store: &dyn Store,
) -> Result<BTreeSet<ContentHash>> {
    let (mut contents, mut number) = (BTreeSet::new(), manifest.oldest.saturating_sub(1));
    for name in (0..manifest.history).rev().map(history_name) {
        let unreadable = || damaged(format_args!("{name} does not hold the next commits"));
        let (member, mut entries) = (read(zip, &name)?, Vec::new());
        for (header, replaced) in split_entries(&member).ok_or_else(unreadable)?.into_iter().rev() {
            number = number.saturating_add(1);
            let entry = HistoryEntry { number, header: header.to_vec(), replaced: replaced.to_vec() };
            let header = CommitHeader::of_entry(&entry).map_err(|_| unreadable())?;
            if replaced.is_empty() != (number == manifest.oldest) {
                return Err(unreadable());
            } else if number > manifest.oldest {
                contents.extend(header.replaced_contents);
            }
            entries.push(entry);
        }
        store.begin_write()?.append(Appended {
            pages: &mut iter::empty(),
            history: &mut entries.into_iter(),
            audit: &mut iter::empty(),
            retained: &BTreeSet::new(),
        })?;
    }
    if number != graph.last_commit().number || store.oldest_state()? != manifest.oldest {
        return Err(damaged("its history does not end where its objects do"));
    }
    Ok(contents)
}

/// Splits a member with history into the header of each commit and what it replaced.
fn split_entries(mut member: &[u8]) -> Option<Vec<(&[u8], &[u8])>> {
    fn part<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
        let length = u64::from_be_bytes(rest.split_off(..8)?.try_into().ok()?);
        rest.split_off(..usize::try_from(length).ok()?)
    }
    let mut entries = Vec::new();
    while !member.is_empty() {
        entries.push((part(&mut member)?, part(&mut member)?));
    }
    Some(entries)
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

fn history_name(number: usize) -> String {
    format!("history/{number}")
}

fn content_name(hash: &ContentHash) -> String {
    format!("files/{hash}")
}

fn damaged(how: impl std::fmt::Display) -> Error {
    Error::invalid(format_args!("this is no plm backup, or it is damaged: {how}"))
}
