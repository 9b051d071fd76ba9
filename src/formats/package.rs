//! The package format: a zip that holds a container, the content of its files, and a manifest of checksums.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::archive::Zip;
use super::xml::Document;
use super::{ReadOptions, container};
use crate::base::bytes::Bytes;
use crate::base::disk::Seekable;
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::base::text::safe_file_name;
use crate::model::draft::Draft;
use crate::model::graph::{ObjectId, Objects, Selection};
use crate::model::names::Digital_file;

const MANIFEST: &str = "plm-manifest.json";
const STRUCTURE: &str = "structure.xml";
const VERSION: u32 = 1;
/// A container of more objects is written as zip64. A member over 4 GiB needs that, but old tools cannot read it.
const ZIP64_OBJECTS: usize = 4_000_000;
/// A file of more bytes is written as zip64.
const ZIP64_BYTES: u64 = 1 << 31;

/// The content of `plm-manifest.json`.
#[derive(Serialize, Deserialize)]
struct Manifest {
    version: u32,
    structure: ZipMember,
    files: Vec<FileEntry>,
}

/// One file in the zip, with its size and checksum.
#[derive(Clone, Serialize, Deserialize)]
struct ZipMember {
    path: String,
    bytes: u64,
    sha256: String,
}

/// The manifest's entry for the content of one `Digital_file`.
#[derive(Serialize, Deserialize)]
struct FileEntry {
    /// The uid of the `Digital_file` in the container.
    uid: String,
    #[serde(flatten)]
    member: ZipMember,
    /// Set if objects were imported from this file, which restricts who may download it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    loaded_as: Option<String>,
}

/// Writes a package. `files` are the `Digital_file` objects whose content goes in, and `open` opens that content.
pub fn write(
    selection: Selection,
    files: &[ObjectId],
    open: &dyn Fn(ObjectId) -> io::Result<Box<dyn Seekable>>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (view, mut zip) = (selection.view.clone(), ZipWriter::new_stream(out));
    let mut add = |path: String, is_large, write: &mut dyn FnMut(&mut dyn Write) -> io::Result<()>| {
        zip.start_file(&path, SimpleFileOptions::default().large_file(is_large))?;
        let mut hashing = HashingWriter { out: &mut zip, hasher: Sha256::new(), bytes: 0 };
        write(&mut hashing)?;
        io::Result::Ok(ZipMember {
            path,
            bytes: hashing.bytes,
            sha256: hex::encode(hashing.hasher.finalize()),
        })
    };
    let is_large = selection.objects.len() > ZIP64_OBJECTS;
    let mut writer = Some(container::Writer::document(selection));
    let structure =
        add(STRUCTURE.to_owned(), is_large, &mut |out| writer.take().map_or(Ok(()), |it| it.write_to(out)))?;

    let mut manifest = Manifest { version: VERSION, structure, files: Vec::new() };
    // The keys are paths in lower case, since some file systems ignore case.
    let mut members = BTreeMap::<String, ZipMember>::new();
    for &file in files {
        let name = safe_file_name(view.text(file, Digital_file::File_id).unwrap_or_default());
        let name = name.replace([':', '*', '?', '"', '<', '>', '|'], "_");
        let (uid, hash) = (view.uid(file).to_string(), view.text(file, Digital_file::Content_hash));
        let member = match members.get(&format!("files/{name}").to_lowercase()) {
            Some(same) if Some(same.sha256.as_str()) == hash => same.clone(),
            other => {
                let path =
                    if other.is_some() { format!("files-{uid}/{name}") } else { format!("files/{name}") };
                let mut content = open(file)?;
                let is_large = content.seek(SeekFrom::End(0))? > ZIP64_BYTES;
                content.rewind()?;
                add(path, is_large, &mut |out| io::copy(&mut content, out).map(drop))?
            }
        };
        members.insert(member.path.to_lowercase(), member.clone());
        let loaded_as = view.text(file, Digital_file::Loaded_as).map(str::to_owned);
        manifest.files.push(FileEntry { uid, member, loaded_as });
    }
    add(MANIFEST.to_owned(), false, &mut |out| Ok(serde_json::to_writer_pretty(out, &manifest)?))?;
    zip.finish()?.flush()
}

/// A writer that hashes and counts the bytes that pass through it.
struct HashingWriter<W> {
    out: W,
    hasher: Sha256,
    bytes: u64,
}

impl<W: Write> Write for HashingWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write_all(bytes)?;
        self.hasher.update(bytes);
        self.bytes += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

pub fn is_package(zip: &Zip) -> bool {
    zip.contains(Path::new(MANIFEST))
}

/// Reads a package, and calls `keep` with the content of each file. One wrong checksum fails the whole package.
pub fn read(zip: &mut Zip, options: ReadOptions, keep: &dyn Fn(&[u8]) -> Result<()>) -> Result<Draft> {
    let manifest = read_manifest(zip, options.limits).map_err(|error| error.at(MANIFEST))?;
    let in_structure = |error: Error| error.at(&manifest.structure.path);
    let bytes = manifest.structure.read(zip, options.limits)?;
    let document = Document::from_file(&bytes, options).map_err(in_structure)?;
    let entries = container::parse_entries(document.root()).map_err(in_structure)?;
    let mut draft = container::to_draft(&entries);

    let numbered = entries.iter().zip((0..).map(ObjectId));
    let files: HashMap<_, _> = numbered
        .filter(|(entry, _)| entry.ty.is_a(Digital_file))
        .map(|(entry, id)| (entry.uid, id))
        .collect();
    let mut verified = BTreeSet::new();
    for FileEntry { uid, member, loaded_as } in &manifest.files {
        let file = files.get(uid.as_str()).ok_or_else(|| {
            Error::invalid(format_args!("the structure has no Digital_file with the uid {uid}")).at(MANIFEST)
        })?;
        if verified.insert((Path::new(&member.path), &member.sha256)) {
            keep(&member.read(zip, options.limits)?)?;
        }
        draft
            .edit(*file)
            .set(Digital_file::Content_hash, member.sha256.as_str())
            .assume(Digital_file::Loaded_as, loaded_as.as_deref());
    }
    let own = [MANIFEST, &manifest.structure.path].map(Path::new);
    let listed: BTreeSet<_> = verified.into_iter().map(|(path, _)| path).chain(own).collect();
    for stray in zip.members().filter(|path| !listed.contains(path)) {
        draft.notes().warn(0, format_args!("{} is not in the manifest, and is left out", stray.display()));
    }
    Ok(draft)
}

fn read_manifest(zip: &mut Zip, limits: &Limits) -> Result<Manifest> {
    let manifest: Manifest =
        serde_json::from_slice(&zip.read(Path::new(MANIFEST), limits)?).map_err(Error::invalid)?;
    match manifest.version {
        VERSION => Ok(manifest),
        other => Err(Error::invalid(format_args!("it has version {other}, and this plm reads {VERSION}"))),
    }
}

impl ZipMember {
    /// Unpacks the member, and checks its size and checksum.
    fn read(&self, zip: &mut Zip, limits: &Limits) -> Result<Bytes> {
        let bytes = zip.read(Path::new(&self.path), limits).map_err(|error| error.at(&self.path))?;
        if bytes.len() as u64 != self.bytes || hex::encode(Sha256::digest(&bytes)) != self.sha256 {
            return Err(
                Error::invalid("it does not have the checksum that the manifest states").at(&self.path)
            );
        }
        Ok(bytes)
    }
}
