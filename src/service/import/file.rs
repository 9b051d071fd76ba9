//! The loading of one file: it is unpacked and parsed, the files that it refers to are found, and it is kept as a
//! document.

use std::cell::RefCell;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use super::ImportContext;
use super::file_source::{FileSource, candidate_paths};
use crate::base::bytes::Bytes;
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::base::threads::{ENTITY_BYTES, join_if_large};
use crate::formats::archive::{self, Zip};
use crate::formats::{ReadOptions, detect, package};
use crate::model::draft::{Dataset, Draft, FileReference, Notes};
use crate::model::graph::ObjectId;
use crate::model::names::*;
use crate::store::ContentHash;

/// One parsed file, and what became of its references to other files.
pub struct LoadedFile {
    pub data: Dataset,
    pub notes: Notes,
    pub hash: ContentHash,
    /// Each path that was tried for a reference, with the hash of what was found.
    pub tried: Vec<(PathBuf, Option<ContentHash>)>,
    /// The files that were found.
    pub found: Vec<PathBuf>,
    /// The files of product data among those, each with the definition that it stands for.
    pub linked: Vec<(PathBuf, Option<ObjectId>)>,
}

/// What a path turns out to hold.
pub enum OpenedFile {
    File(Box<LoadedFile>),
    /// A zip of several files, which counts as a folder.
    Archive(FileSource, ContentHash),
}

/// Unpacks and parses one file, and stores its content and that of the files it refers to. It does not load linked
/// files.
pub fn open(file_source: &mut FileSource, path: &Path, context: &ImportContext) -> Result<OpenedFile> {
    let limits = context.limits;
    let bytes = file_source.read(path, limits)?;
    let unpacked = if archive::is_zip(&bytes) {
        let mut zip = Zip::open(Box::new(Cursor::new(bytes.clone())))?;
        if package::is_package(&zip) {
            let keep = |content: &[u8]| context.keep_content(content).map(drop);
            let (data, notes) = package::read(&mut zip, ReadOptions::new(limits), &keep)?.finish();
            let (hash, (tried, found, linked)) = (ContentHash::of(&bytes), Default::default());
            return Ok(OpenedFile::File(Box::new(LoadedFile { data, notes, hash, tried, found, linked })));
        }
        let members: Vec<_> = zip.members().map(Path::to_owned).take(2).collect();
        match members.as_slice() {
            [only] => Some(zip.read(only, limits)?),
            _ => return Ok(OpenedFile::Archive(FileSource::archive(zip), ContentHash::of(&bytes))),
        }
    } else {
        archive::is_gzip(&bytes).then(|| archive::gunzip(&bytes, limits)).transpose()?
    };
    let text = unpacked.as_deref().unwrap_or(&bytes);
    let (progress, encoding) = (context.progress, context.options.encoding.as_deref());
    let read = || {
        let progress = |done| progress(path, done, text.len() as u64);
        progress(0);
        let lent = RefCell::new(&mut *file_source);
        let neighbour = |reference: &str| read_referenced(&mut lent.borrow_mut(), path, reference, limits);
        detect::read(
            text,
            &ReadOptions { limits, encoding, progress: &progress, read_linked_file: &neighbour },
        )
    };
    let (read, kept) = join_if_large(text.len() / ENTITY_BYTES, read, || context.keep_content(&bytes));
    let ((mut draft, format), hash) = (read?, kept?);
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    add_source_document(&mut draft, &name, &hash, format);
    drop((bytes, unpacked));

    let mut finder = ReferenceFinder {
        file_source,
        path,
        context,
        tried: Vec::new(),
        found: Vec::new(),
        linked: Vec::new(),
    };
    for reference in std::mem::take(&mut draft.notes().files) {
        finder.follow(&reference, &mut draft)?;
    }
    let (data, notes) = draft.finish();
    Ok(OpenedFile::File(Box::new(LoadedFile {
        data,
        notes,
        hash,
        tried: finder.tried,
        found: finder.found,
        linked: finder.linked,
    })))
}

/// The unpacked bytes of the file that the one at `path` calls `reference`. Errors are left for [`ReferenceFinder`]
/// to report.
fn read_referenced(
    file_source: &mut FileSource,
    path: &Path,
    reference: &str,
    limits: &Limits,
) -> Option<Bytes> {
    let folder = path.parent()?;
    let found =
        candidate_paths(reference).iter().find_map(|candidate| file_source.find(folder, candidate))?;
    let bytes = file_source.read(&found, limits).ok()?;
    if archive::is_zip(&bytes) {
        let mut zip = Zip::open(Box::new(Cursor::new(bytes))).ok()?;
        let first = zip.members().next()?.to_owned();
        return zip.read(&first, limits).ok();
    }
    if archive::is_gzip(&bytes) { archive::gunzip(&bytes, limits).ok() } else { Some(bytes) }
}

/// Looks for the files that one file refers to. Its lists become those of the [`LoadedFile`].
struct ReferenceFinder<'a> {
    file_source: &'a mut FileSource,
    path: &'a Path,
    context: &'a ImportContext<'a>,
    tried: Vec<(PathBuf, Option<ContentHash>)>,
    found: Vec<PathBuf>,
    linked: Vec<(PathBuf, Option<ObjectId>)>,
}

impl ReferenceFinder<'_> {
    fn follow(&mut self, reference: &FileReference, draft: &mut Draft) -> Result<()> {
        let folder = self.path.parent().unwrap_or(Path::new(""));
        for candidate in candidate_paths(&reference.path) {
            let Some(found) = self.file_source.find(folder, &candidate) else {
                self.tried.push((folder.join(candidate), None));
                continue;
            };
            // A file of product data is not attached: it may hold parts that a reader of this one may not see.
            if reference.is_optional && self.file_source.is_product_data(&found) {
                return Ok(());
            }
            let at = |error: Error| error.at(found.display());
            let bytes = self.file_source.read(&found, self.context.limits).map_err(at)?;
            let hash = self.context.keep_content(&bytes)?;
            draft.edit(reference.file).set(Digital_file::Content_hash, hash.as_str());
            self.tried.push((folder.join(candidate), Some(hash)));
            self.found.push(found.clone());
            if self.file_source.is_product_data(&found) {
                draft.edit(reference.file).assume(Digital_file::Loaded_as, "referenced file");
                self.linked.push((found, reference.definition));
            }
            return Ok(());
        }
        if !reference.is_optional {
            draft.notes().warn(
                reference.line,
                format_args!("the file {:?} is not in this file's folder", reference.path),
            );
        }
        Ok(())
    }
}

/// Adds the file itself as a document that is assigned to its top-level items, with one version for each content.
fn add_source_document(draft: &mut Draft, name: &str, hash: &ContentHash, format: &str) {
    draft.at_line(0);
    let items = draft.top_level_items();
    let data_format =
        draft.shared(None, Document_format_property, &[(Document_format_property::Data_format, &format)]);
    let file = draft
        .root(Digital_file)
        .set(Digital_file::File_id, name)
        .assume(Digital_file::File_format, data_format)
        .set(Digital_file::Content_hash, hash.as_str())
        .set(Digital_file::Loaded_as, format)
        .id();
    let document = draft.root(Document).set(Document::Document_id, name).set(Document::Name, name).id();
    let version =
        draft.child(document, Document_version).set(Document_version::Id, hash.as_str().get(..12)).id();
    draft
        .child(version, Digital_document)
        .set(Digital_document::Id, "source")
        .set(Digital_document::File, file);
    for item in items {
        draft
            .child(item, Document_assignment)
            .set(Document_assignment::Assigned_document, version)
            .set(Document_assignment::Role, "source file");
    }
}
