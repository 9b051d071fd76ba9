//! Backups: one zip with the objects, the audit trail, the file contents and the users.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::sync::{Arc, PoisonError};

use serde::{Deserialize, Serialize};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::audit::{Action, Event};
use super::commit::content_of;
use super::{Service, Session};
use crate::access::UserFile;
use crate::disk;
use crate::error::{Error, Result};
use crate::graph::{Graph, Mark};
use crate::model::names::Digital_file;
use crate::store::{self, ContentHash, Decoder, FORMAT_VERSION, SledStore, Store};

const MANIFEST: &str = "plm-backup.json";
const AUDIT: &str = "audit.jsonl";

/// Written last.
#[derive(Serialize, Deserialize)]
struct Manifest {
    format: u32,
    mark: String,
    pages: usize,
}

impl Service {
    /// Writes the store as it is at one moment. Commits go on meanwhile.
    pub fn backup(&self, session: &Session, out: &mut dyn Write) -> Result<()> {
        self.gate.check_admin(session)?;
        let _pin = self.contents.read();
        let (graph, audit) = {
            let _no_commit = self.journal.lock().unwrap_or_else(PoisonError::into_inner);
            let mut audit = Vec::new();
            self.store.read_audit(&mut |entry| {
                audit.extend([entry, b"\n"].concat());
                Ok(())
            })?;
            (Arc::clone(&self.snapshot.load().graph), audit)
        };

        let failed = |error| Error::server(format_args!("cannot write the backup: {error}"));
        let mut zip = ZipWriter::new_stream(out);
        let options = SimpleFileOptions::default()
            .compression_method(CompressionMethod::Deflated)
            .compression_level(Some(1));
        let mut add = |name: &str, content: &mut dyn Read| {
            zip.start_file(name, options.large_file(true))
                .map_err(io::Error::from)
                .and_then(|()| io::copy(content, &mut zip))
                .map_err(failed)
        };
        let mut manifest =
            Manifest { format: FORMAT_VERSION, mark: graph.mark().as_str().to_owned(), pages: 0 };
        for page in store::snapshot_pages(&graph) {
            add(&page_name(manifest.pages), &mut page.as_slice())?;
            manifest.pages += 1;
        }
        add(AUDIT, &mut audit.as_slice())?;
        for hash in contents(&graph) {
            add(&content_name(&hash), &mut self.store.open_content(&hash)?)?;
        }
        match File::open(self.gate.users.path()) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            users => _ = add(UserFile::NAME, &mut users.map_err(failed)?)?,
        }
        add(MANIFEST, &mut serde_json::to_vec(&manifest).map_err(Error::server)?.as_slice())?;
        zip.finish().map_err(|error| failed(error.into()))?;
        self.record(&Event::of(Action::Backup, session));
        Ok(())
    }
}

/// Makes the folder `data`, which must be new or empty, from a backup. Returns the number of objects.
pub fn restore(backup: &Path, data: &Path) -> Result<usize> {
    let in_folder = |error| Error::server(error).at(data.display());
    if fs::read_dir(data).is_ok_and(|mut entries| entries.next().is_some()) {
        return Err(Error::invalid(format_args!(
            "{} is not empty. Restore into a new folder, with --data",
            data.display()
        )));
    }
    // The folder gets its name only when it is complete.
    let data = std::path::absolute(data).map_err(in_folder)?;
    let parent = disk::folder_of(&data);
    disk::create_folder(parent).map_err(in_folder)?;
    let building = tempfile::Builder::new().prefix(".plm-restore").tempdir_in(parent).map_err(in_folder)?;
    let folder = building.path().join("data");
    let objects = unpack(backup, &folder).map_err(|error| error.at(backup.display()))?;
    fs::rename(&folder, &data).and_then(|()| disk::sync(parent)).map_err(in_folder)?;
    Ok(objects)
}

fn unpack(backup: &Path, folder: &Path) -> Result<usize> {
    let mut zip =
        ZipArchive::new(BufReader::new(File::open(backup).map_err(Error::invalid)?)).map_err(damaged)?;
    let manifest: Manifest = serde_json::from_slice(&read(&mut zip, MANIFEST)?).map_err(damaged)?;
    if manifest.format != FORMAT_VERSION {
        return Err(Error::invalid(format_args!(
            "it has format {}, and this plm reads format {FORMAT_VERSION}. Use a newer plm",
            manifest.format
        )));
    }
    let mark = Mark::parse(&manifest.mark).ok_or_else(|| damaged("its mark is unreadable"))?;
    let mut decoder = Decoder::default();
    for number in 0..manifest.pages {
        decoder.add_page(&read(&mut zip, &page_name(number))?)?;
    }
    let graph = decoder.into_graph(mark);

    let store = SledStore::open(folder, mark)?;
    for hash in contents(&graph) {
        let mut spool = store.spool()?;
        io::copy(&mut zip.by_name(&content_name(&hash)).map_err(damaged)?, &mut spool).map_err(damaged)?;
        if store.keep_content(spool)? != hash {
            return Err(damaged(format_args!("the content {hash} is not what its name says")));
        }
    }
    let audit = read(&mut zip, AUDIT)?;
    store.append(
        &mut store::snapshot_pages(&graph),
        &mut BufRead::split(audit.as_slice(), b'\n').map_while(io::Result::ok),
    )?;
    if zip.index_for_name(UserFile::NAME).is_some() {
        disk::write(&folder.join(UserFile::NAME), &read(&mut zip, UserFile::NAME)?).map_err(Error::server)?;
    }
    Ok(graph.len())
}

fn read(zip: &mut ZipArchive<BufReader<File>>, name: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let outcome =
        zip.by_name(name).map_err(io::Error::from).and_then(|mut member| member.read_to_end(&mut bytes));
    outcome.map(|_| bytes).map_err(|error| damaged(format_args!("{name}: {error}")))
}

pub(super) fn contents(graph: &Graph) -> BTreeSet<ContentHash> {
    graph.of_type(Digital_file).filter_map(|file| content_of(graph, file)).collect()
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
