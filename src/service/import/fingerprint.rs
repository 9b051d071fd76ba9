//! Fingerprints, which tell that a file would load as it did last time. At the same path they do so without parsing.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::ImportContext;
use super::file::unpack_single;
use super::file_source::FileSource;
use crate::base::error::Result;
use crate::model::graph::{Fingerprint, Graph, SourceId};
use crate::model::names::Digital_file;
use crate::store::{ContentHash, HashedContent};

/// Changes whenever the loaders do, so that a new version reads every file again.
const LOADER_VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), "+", env!("LOADER_VERSION"));

/// The fingerprint of a file. `text` is the hash of its unpacked bytes. `others` has each path that was tried for one
/// of its references, relative to its folder, with the hash of what was found.
pub fn of(
    text: &ContentHash,
    others: BTreeMap<String, Option<ContentHash>>,
    context: &ImportContext,
) -> Fingerprint {
    let encoding = context.options.encoding.as_deref().unwrap_or_default();
    let hashes = others.values().map(|hash| hash.as_ref().map_or("", ContentHash::as_str));
    let lines = Vec::from_iter([LOADER_VERSION, encoding, text.as_str()].into_iter().chain(hashes));
    Fingerprint { digest: Sha256::digest(lines.join("\n")).into(), files: others.into_keys().collect() }
}

/// The source of the project that has this fingerprint, whatever its name.
pub fn stored_source(graph: &Graph, fingerprint: &Fingerprint, context: &ImportContext) -> Option<SourceId> {
    graph.sources_with(context.project, fingerprint).find(|&source| is_known(graph, source, context))
}

/// Whether the user may learn that the store has this source's file.
fn is_known(graph: &Graph, source: SourceId, context: &ImportContext) -> bool {
    context.rights.check_reload(source).is_ok()
        || graph.claimed_by(source).all(|id| context.rights.may_see(id))
}

/// The files of an import that are as they were when their paths were last imported.
#[derive(Default)]
pub struct UnchangedFiles {
    /// Each file that was looked at, and `None` if it has changed.
    checked: BTreeMap<PathBuf, Option<UnchangedFile>>,
    roots: Vec<PathBuf>,
    /// The files that the roots refer to, directly or not.
    covered: BTreeSet<PathBuf>,
}

struct UnchangedFile {
    source: (SourceId, Fingerprint),
    /// The files that it refers to, each with whether it holds product data.
    found: Vec<(PathBuf, bool)>,
}

impl UnchangedFiles {
    /// Adds `root` if neither it nor any file that it leads to has changed. Returns whether that is so.
    pub fn add(
        &mut self,
        files: &mut FileSource,
        root: &Path,
        graph: &Graph,
        context: &ImportContext,
    ) -> Result<bool> {
        if self.covers(root) {
            return Ok(true);
        }
        let (mut reached, mut waiting) = (BTreeSet::new(), vec![root.to_owned()]);
        while let Some(path) = waiting.pop() {
            if !self.checked.contains_key(&path) {
                self.checked.insert(path.clone(), check(files, &path, graph, context)?);
            }
            let Some(file) = &self.checked[&path] else { return Ok(false) };
            for (found, is_product_data) in &file.found {
                if found != root && !self.covers(found) && reached.insert(found.clone()) && *is_product_data {
                    waiting.push(found.clone());
                }
            }
        }
        self.covered.extend(reached);
        self.roots.push(root.to_owned());
        Ok(true)
    }

    /// Whether an unchanged file refers to this one.
    pub fn covers(&self, path: &Path) -> bool {
        self.covered.contains(path)
    }

    /// The unchanged files that no other one refers to.
    pub fn roots(&self) -> impl Iterator<Item = &Path> {
        self.roots.iter().map(PathBuf::as_path).filter(|path| !self.covers(path))
    }

    pub fn into_sources(mut self) -> Vec<(SourceId, Fingerprint)> {
        let paths = self.roots.iter().chain(&self.covered);
        paths.filter_map(|path| Some(self.checked.remove(path)??.source)).collect()
    }
}

/// Compares a file with the fingerprint of the source at its path. It hands what it reads to the store, which repairs
/// a copy that is damaged or missing.
fn check(
    files: &mut FileSource,
    path: &Path,
    graph: &Graph,
    context: &ImportContext,
) -> Result<Option<UnchangedFile>> {
    let source = graph.find_source(context.project, &path.to_string_lossy());
    let Some((id, last)) = source.and_then(|(id, source)| Some((id, source.fingerprint.as_ref()?))) else {
        return Ok(None);
    };
    let hash_and_repair = |bytes: &[u8]| {
        let content = HashedContent::new(bytes);
        if graph.with_text(Digital_file::Content_hash, content.hash().as_str()).next().is_some() {
            (context.store_content)(&content)?;
        }
        Result::Ok(content.hash())
    };
    // Loading the file will say what is wrong with it.
    let Ok(bytes) = files.read(path, context.limits) else { return Ok(None) };
    let Ok(Some(unpacked)) = unpack_single(&bytes, context.limits) else { return Ok(None) };
    let packed = hash_and_repair(&bytes)?;
    let text = unpacked.map_or(packed, |text| ContentHash::of(&text));

    let (mut others, mut found) = (BTreeMap::new(), Vec::new());
    for relative in &last.files {
        let other = files.find(path.parent().unwrap_or(Path::new("")), relative);
        let bytes = other.as_ref().and_then(|other| files.read(other, context.limits).ok());
        others.insert(relative.clone(), bytes.map(|bytes| hash_and_repair(&bytes)).transpose()?);
        found.extend(other.map(|other| (other.clone(), files.is_product_data(&other))));
    }
    let is_same = of(&text, others, context) == *last && is_known(graph, id, context);
    Ok(is_same.then(|| UnchangedFile { source: (id, last.clone()), found }))
}
