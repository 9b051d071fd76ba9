//! The loading of one file: it is unpacked and parsed, and the files that it refers to are found.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use super::file_source::{FileSource, candidate_paths};
use super::source_file::{SourceFile, date_in_header};
use super::{ImportContext, fingerprint};
use crate::base::bytes::Bytes;
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::base::threads::{ENTITY_BYTES, join_if_large};
use crate::formats::archive::{self, Zip};
use crate::formats::{ReadOptions, detect, package};
use crate::model::draft::{Dataset, Draft, FileReference, Notes};
use crate::model::graph::{Fingerprint, ObjectId};
use crate::model::names::*;
use crate::store::ContentHash;

pub const NO_PRODUCT_DATA: &str = "this file holds no product data";

/// One parsed file, and what became of its references to other files.
pub struct LoadedFile {
    /// For a member of a zip, the zip's path and then its own.
    pub path: PathBuf,
    pub data: Dataset,
    pub notes: Notes,
    pub hash: ContentHash,
    pub fingerprint: Fingerprint,
    /// The file itself in `data`. A package has none.
    pub source_file: Option<SourceFile>,
    pub has_product_data: bool,
    pub has_missing_link: bool,
    /// Whether another file of the import links to it.
    pub is_linked: bool,
    /// Whether it is a zip of several files, which counts as a folder. Its members are in `linked`.
    pub is_zip: bool,
    pub is_in_zip: bool,
    /// The files that it refers to and that were found.
    pub found: Vec<PathBuf>,
    /// The files of product data among those, each with the definition that it stands for.
    pub linked: Vec<(PathBuf, Option<ObjectId>)>,
    /// What those definitions are in the linked files. The loader fills it in once it has them all.
    pub links: Vec<Link>,
}

/// A stub in one file, and the definition in another file that it stands for.
pub struct Link {
    pub item: ObjectId,
    pub definition: ObjectId,
    /// The other file's number in its loader.
    pub file: usize,
    pub target: ObjectId,
}

impl LoadedFile {
    /// A file that refers to no other.
    fn new(path: &Path, (data, notes): (Dataset, Notes), hash: ContentHash, context: &ImportContext) -> Self {
        Self {
            path: path.to_owned(),
            has_product_data: data.id_bound() > 0,
            data,
            notes,
            fingerprint: fingerprint::of(&hash, BTreeMap::new(), context),
            hash,
            source_file: None,
            has_missing_link: false,
            is_linked: false,
            is_zip: false,
            is_in_zip: false,
            found: Vec::new(),
            linked: Vec::new(),
            links: Vec::new(),
        }
    }

    pub fn name(&self) -> String {
        self.path.to_string_lossy().into_owned()
    }
}

/// What is inside a gzip, or a zip of one file: `Some(None)` if the bytes are not packed, and `None` for any other zip.
pub fn unpack_single(bytes: &Bytes, limits: &Limits) -> Result<Option<Option<Bytes>>> {
    if !archive::is_zip(bytes) {
        return archive::is_gzip(bytes).then(|| archive::gunzip(bytes, limits)).transpose().map(Some);
    }
    let mut zip = Zip::open(Box::new(Cursor::new(bytes.clone())))?;
    let members: Vec<_> = zip.members().map(Path::to_owned).take(2).collect();
    match members.as_slice() {
        [only] if !package::is_package(&zip) => Ok(Some(Some(zip.read(only, limits)?))),
        _ => Ok(None),
    }
}

/// Unpacks and parses one file, and stores its content and that of the files it refers to. It does not load linked
/// files. For a zip of several files, it returns those too.
pub fn open(
    file_source: &mut FileSource,
    path: &Path,
    context: &ImportContext,
) -> Result<(LoadedFile, Option<FileSource>)> {
    let limits = context.limits;
    let bytes = file_source.read(path, limits)?;
    let Some(unpacked) = unpack_single(&bytes, limits)? else {
        let (mut zip, hash) = (Zip::open(Box::new(Cursor::new(bytes.clone())))?, ContentHash::of(&bytes));
        if !package::is_package(&zip) {
            let file =
                LoadedFile { is_zip: true, ..LoadedFile::new(path, Default::default(), hash, context) };
            return Ok((file, Some(FileSource::archive(zip))));
        }
        let keep = |content: &[u8]| context.keep_content(content).map(drop);
        let finished = package::read(&mut zip, ReadOptions::new(limits), &keep)?.finish();
        return Ok((LoadedFile::new(path, finished, hash, context), None));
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
    let keep = || (context.keep_content(&bytes), unpacked.as_deref().map(ContentHash::of));
    let (read, (kept, text_hash)) = join_if_large(text.len() / ENTITY_BYTES, read, keep);
    let ((mut draft, format), hash) = (read?, kept?);
    let has_product_data = draft.has_product_data();
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let source_file = SourceFile::add(&mut draft, &name, &hash, format, date_in_header(text));
    drop((bytes, unpacked));

    let mut finder = ReferenceFinder {
        file_source,
        path,
        context,
        tried: BTreeMap::new(),
        found: Vec::new(),
        linked: Vec::new(),
        has_missing_link: false,
    };
    for reference in std::mem::take(&mut draft.notes().files) {
        finder.follow(&reference, &mut draft)?;
    }
    let file = LoadedFile {
        fingerprint: fingerprint::of(text_hash.as_ref().unwrap_or(&hash), finder.tried, context),
        source_file: Some(source_file),
        has_product_data,
        has_missing_link: finder.has_missing_link,
        found: finder.found,
        linked: finder.linked,
        ..LoadedFile::new(path, draft.finish(), hash, context)
    };
    Ok((file, None))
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
    /// Each relative path that was tried, with the hash of what was found.
    tried: BTreeMap<String, Option<ContentHash>>,
    has_missing_link: bool,
    found: Vec<PathBuf>,
    linked: Vec<(PathBuf, Option<ObjectId>)>,
}

impl ReferenceFinder<'_> {
    fn follow(&mut self, reference: &FileReference, draft: &mut Draft) -> Result<()> {
        let folder = self.path.parent().unwrap_or(Path::new(""));
        for candidate in candidate_paths(&reference.path) {
            let Some(found) = self.file_source.find(folder, &candidate) else {
                self.tried.insert(candidate, None);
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
            self.tried.insert(candidate, Some(hash));
            self.found.push(found.clone());
            if self.file_source.is_product_data(&found) {
                draft.edit(reference.file).assume(Digital_file::Loaded_as, "referenced file");
                self.linked.push((found, reference.definition));
            }
            return Ok(());
        }
        if !reference.is_optional {
            self.has_missing_link = true;
            draft.notes().warn(
                reference.line,
                format_args!("the file {:?} is not in this file's folder", reference.path),
            );
        }
        Ok(())
    }
}
