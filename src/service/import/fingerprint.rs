//! Fingerprints, which tell without parsing that a source would load as it did last time.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::ImportContext;
use super::file_source::FileSource;
use super::linked_files::FileLoader;
use crate::model::graph::Fingerprint;
use crate::store::ContentHash;

/// Changes whenever the loaders do, so that a new version reads every file again.
const LOADER_VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), "+", env!("LOADER_VERSION"));

/// The fingerprint of a file that has just been loaded, with all the files that it refers to.
pub fn of_loaded(loader: &FileLoader, root: usize, context: &ImportContext) -> Fingerprint {
    let (path, file) = loader.file(root);
    let tried = loader.reached_from([root]).into_iter().flat_map(|number| &loader.file(number).1.tried);
    let relative = |tried: &Path| {
        let names =
            tried.strip_prefix(folder(path)).unwrap_or(tried).iter().map(|name| name.to_string_lossy());
        Vec::from_iter(names).join("/")
    };
    fingerprint(&file.hash, tried.map(|(tried, hash)| (relative(tried), hash.clone())).collect(), context)
}

/// Returns the files that `root` refers to, if it and all of them still have the fingerprint `last`.
pub fn files_if_unchanged(
    file_source: &mut FileSource,
    root: &Path,
    last: &Fingerprint,
    context: &ImportContext,
) -> Option<Vec<PathBuf>> {
    let found: Vec<_> = last.files.iter().map(|relative| file_source.find(folder(root), relative)).collect();
    let mut hash =
        |path: &Path| file_source.read(path, context.limits).ok().map(|bytes| ContentHash::of(&bytes));
    let others = last
        .files
        .iter()
        .zip(&found)
        .map(|(name, path)| (name.clone(), path.as_deref().and_then(&mut hash)))
        .collect();
    (fingerprint(&hash(root)?, others, context) == *last).then(|| found.into_iter().flatten().collect())
}

fn fingerprint(
    root: &ContentHash,
    others: BTreeMap<String, Option<ContentHash>>,
    context: &ImportContext,
) -> Fingerprint {
    let encoding = context.options.encoding.as_deref().unwrap_or_default();
    let hashes = others.values().map(|hash| hash.as_ref().map_or("", ContentHash::as_str));
    let lines = Vec::from_iter([LOADER_VERSION, encoding, root.as_str()].into_iter().chain(hashes));
    Fingerprint { digest: Sha256::digest(lines.join("\n")).into(), files: others.into_keys().collect() }
}

fn folder(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}
