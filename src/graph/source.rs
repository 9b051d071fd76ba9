//! Where objects come from.

use lean_string::LeanStr;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct SourceId(pub u32);

/// A project plus a canonical path or upload name. An object belongs to the projects of its sources.
#[derive(Clone, Default, PartialEq, Debug)]
pub struct Source {
    pub project: LeanStr,
    pub name: LeanStr,
    /// What was loaded last. Cleared when anything else changes what the source stated.
    pub fingerprint: Option<Fingerprint>,
}

impl Source {
    /// The name of the source that stands for all `write` operations in its project.
    pub const WRITTEN: &str = "";

    pub fn is_written(&self) -> bool {
        self.name == Self::WRITTEN
    }
}

/// Enough to tell, without parsing, that loading a source again would change nothing.
#[derive(Clone, PartialEq, Debug)]
pub struct Fingerprint {
    /// The files that the source refers to, directly or not, found or not, relative to its folder.
    pub files: Vec<String>,
    /// Covers the source, those files, and the loader's version and options.
    pub digest: [u8; 32],
}
