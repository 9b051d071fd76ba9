//! Where the files of an import come from, the disk or an archive, and how one file finds another there.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use crate::base::bytes::{Bytes, IN_MEMORY};
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::formats::archive::{self, Zip};
use crate::formats::detect;

/// A file in a named folder is refused, and not just passed over, if it has one of these endings.
const STEP_EXTENSIONS: [&str; 6] = ["stp", "step", "p21", "stpx", "stpz", "stpxz"];

const READ_CHUNK_BYTES: u64 = 1 << 20;

/// The disk or a zip archive, as something to find and read files in.
pub struct FileSource {
    archive: Option<Zip>,
    /// For each folder that was searched: its names in lower case, and as they are.
    listings: BTreeMap<PathBuf, BTreeMap<String, PathBuf>>,
}

impl FileSource {
    pub fn disk() -> Self {
        Self { archive: None, listings: BTreeMap::new() }
    }

    pub fn archive(zip: Zip) -> Self {
        let mut listings: BTreeMap<_, BTreeMap<_, _>> = BTreeMap::new();
        for path in zip.members().flat_map(Path::ancestors) {
            if let Some(folder) = path.parent() {
                listings.entry(folder.to_owned()).or_default().insert(lower_case_name(path), path.to_owned());
            }
        }
        Self { archive: Some(zip), listings }
    }

    pub fn read(&mut self, path: &Path, limits: &Limits) -> Result<Bytes> {
        match &mut self.archive {
            Some(zip) => zip.read(path, limits),
            None => read_file(path, limits),
        }
    }

    /// Whether a file that nobody named should be loaded.
    pub fn is_product_data(&mut self, path: &Path) -> bool {
        let ending = path.extension().unwrap_or_default();
        if STEP_EXTENSIONS.iter().any(|known| ending.eq_ignore_ascii_case(known)) {
            return true;
        }
        let start = match &mut self.archive {
            Some(zip) => zip.read_start(path),
            None => File::open(path).map(archive::read_start).unwrap_or_default(),
        };
        if archive::is_zip(&start) && self.archive.is_none() {
            let zip = File::open(path).ok().and_then(|file| Zip::open(Box::new(file)).ok());
            return zip.is_some_and(|zip| !Self::archive(zip).product_files().is_empty());
        }
        detect::is_product_data(&if archive::is_gzip(&start) { archive::gunzip_start(&start) } else { start })
    }

    /// The members of an archive that should be loaded.
    pub fn product_files(&mut self) -> Vec<PathBuf> {
        let members: Vec<_> = self.archive.iter().flat_map(Zip::members).map(Path::to_owned).collect();
        members.into_iter().filter(|member| self.is_product_data(member)).collect()
    }

    /// The archive as [`files_in`] lists a folder: itself, and the members that hold product data, zips included. If
    /// none does, all: loading them will say why not.
    pub fn files_to_load(&mut self, limits: &Limits) -> Vec<PathBuf> {
        let members: Vec<_> = self.archive.iter().flat_map(Zip::members).map(Path::to_owned).collect();
        let (wanted, others): (Vec<_>, _) = members
            .into_iter()
            .partition(|member| self.is_product_data(member) || self.is_nested_archive(member, limits));
        if wanted.is_empty() { others } else { [PathBuf::new()].into_iter().chain(wanted).collect() }
    }

    /// Whether a member is itself a zip with product data.
    fn is_nested_archive(&mut self, member: &Path, limits: &Limits) -> bool {
        let is_zip = self.archive.as_mut().is_some_and(|zip| archive::is_zip(&zip.read_start(member)));
        let open = || Zip::open(Box::new(Cursor::new(self.read(member, limits).ok()?))).ok();
        is_zip.then(open).flatten().is_some_and(|zip| !Self::archive(zip).product_files().is_empty())
    }

    /// The file at `relative` inside `folder`, in any letter case. Links that lead outside do not count.
    pub fn find(&mut self, folder: &Path, relative: &str) -> Option<PathBuf> {
        let mut path = folder.to_owned();
        for name in relative.split('/') {
            let exact = path.join(name);
            let exists = self.archive.as_ref().map_or_else(|| exact.exists(), |zip| zip.contains(&exact));
            path = if exists { exact } else { self.listing(&path).get(&name.to_lowercase())?.clone() };
        }
        match &self.archive {
            Some(zip) => zip.contains(&path).then_some(path),
            None => path.canonicalize().ok().filter(|real| real.starts_with(folder) && real.is_file()),
        }
    }

    fn listing(&mut self, folder: &Path) -> &BTreeMap<String, PathBuf> {
        let is_disk = self.archive.is_none();
        self.listings.entry(folder.to_owned()).or_insert_with(|| {
            let paths = if is_disk { entries(folder).unwrap_or_default() } else { BTreeSet::new() };
            paths.into_iter().map(|path| (lower_case_name(&path), path)).collect()
        })
    }
}

fn read_file(path: &Path, limits: &Limits) -> Result<Bytes> {
    let file = File::open(path).map_err(Error::invalid)?;
    let len = file.metadata().map_err(Error::invalid)?.len();
    archive::check_size(len, limits)?;
    if len <= IN_MEMORY as u64 {
        let mut bytes = Vec::new();
        return (&file).read_to_end(&mut bytes).map(|_| bytes.into()).map_err(Error::invalid);
    }
    Bytes::gather(|held| Ok((&file).take(READ_CHUNK_BYTES).read_to_end(held).map_err(Error::invalid)? > 0))
}

/// The relative paths at which to look for a file that another calls `reference`, best first. None of them leaves the
/// folder. For `parts\bush.stp` they are `parts/bush.stp` and `bush.stp`.
pub fn candidate_paths(reference: &str) -> Vec<String> {
    let names: Vec<_> = reference.trim().split(['/', '\\']).filter(|&name| name != ".").collect();
    let is_plain = |name: &&str| !name.is_empty() && *name != ".." && !name.contains([':', '\0']);
    let whole = names.iter().all(is_plain).then(|| names.join("/"));
    // Exporters often write the path that the file had on their own machine.
    let last = names.last().copied().filter(is_plain).map(str::to_owned);
    let mut candidates: Vec<_> = whole.into_iter().chain(last).filter(|path| !path.is_empty()).collect();
    candidates.dedup();
    candidates
}

/// The canonical paths of the named files, and of the product data in and below the named folders. Those folders are
/// listed too, with a separator at the end, since a file that was only found in one may be passed over.
///
/// Hidden entries and the folder `excluded` are passed over.
pub fn files_in(named: &[PathBuf], excluded: &Path) -> Result<Vec<PathBuf>> {
    let excluded = excluded.canonicalize().ok();
    let mut files = Vec::new();
    for name in named {
        let at = |error| Error::invalid(error).at(name.display());
        let path = name.canonicalize().map_err(at)?;
        if !path.is_dir() {
            files.push(path);
            continue;
        }
        files.push(path.join(""));
        let (first, mut seen, mut waiting) = (files.len(), BTreeSet::new(), vec![path]);
        while let Some(path) = waiting.pop() {
            if !seen.insert(path.clone()) || Some(&path) == excluded.as_ref() {
                continue;
            }
            if path.is_dir() {
                let visible = entries(&path)
                    .map_err(at)?
                    .into_iter()
                    .filter(|entry| !lower_case_name(entry).starts_with('.'));
                waiting.extend(visible.rev().filter_map(|entry| entry.canonicalize().ok()));
            } else if path.is_file() && FileSource::disk().is_product_data(&path) {
                files.push(path);
            }
        }
        if files.len() == first {
            return Err(Error::invalid("the folder holds no STEP file").at(name.display()));
        }
    }
    let mut seen = BTreeSet::new();
    files.retain(|file| seen.insert(file.clone()));
    Ok(files)
}

/// Splits what [`files_in`] returns into the files and the folders.
pub fn files_and_folders(paths: &[PathBuf]) -> (Vec<&Path>, BTreeSet<&Path>) {
    let is_folder = |path: &&Path| path.to_string_lossy().chars().last().is_none_or(std::path::is_separator);
    let (folders, files): (Vec<_>, _) = paths.iter().map(PathBuf::as_path).partition(is_folder);
    (files, folders.into_iter().collect())
}

fn entries(folder: &Path) -> std::io::Result<BTreeSet<PathBuf>> {
    fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect()
}

fn lower_case_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
}
