//! The version of the loaders: a hash of their source code, so that nobody can forget to raise it.
//!
//! It is part of each source's fingerprint, so a file is imported afresh after the loaders have changed.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::{fs, io};

/// All that decides which objects a file becomes: the import, the layers below it that it uses, the generator of the
/// model's tables, and the versions of the libraries.
const SOURCES: [&str; 7] =
    ["src/base", "src/model", "src/formats", "src/service/import", "xsd", "build", "Cargo.lock"];

pub fn version() -> io::Result<u64> {
    let mut hasher = DefaultHasher::new();
    let mut waiting = Vec::from(SOURCES.map(PathBuf::from));
    SOURCES.iter().for_each(|folder| println!("cargo::rerun-if-changed={folder}"));
    while let Some(path) = waiting.pop() {
        if path.is_dir() {
            waiting
                .extend(fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?);
            waiting.sort();
        } else if path.exists() {
            fs::read(path)?.hash(&mut hasher);
        }
    }
    Ok(hasher.finish())
}
