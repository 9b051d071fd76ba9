//! Sources: where objects come from. A source is the newest file of one product, or all `write` calls in one project.
//!
//! What only the earlier files of a product stated, such as its earlier versions, belongs to a second source. That one
//! has the same name, followed by ` (earlier)`.

use std::hash::BuildHasher;
use std::sync::LazyLock;

use lean_string::LeanStr;

use super::Graph;
use super::paged::PagedVec;
use super::sorted::SortedSet;

/// A source's number in its graph.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct SourceId(pub u32);

impl SourceId {
    /// The stand-in source of computed objects, which exist for one reply only.
    pub(super) const COMPUTED: Self = Self(u32::MAX);
}

/// An origin of claims, identified by its project and its name: a canonical path or the name of an upload. If another
/// product has that name already, the source's number follows it, as in `assembly.stp #7`. An object belongs
/// to the projects of its sources.
#[derive(Clone, Default, PartialEq, Debug)]
pub struct Source {
    pub project: LeanStr,
    pub name: LeanStr,
    /// Identifies the content that was imported last. It is cleared when anything else changes what the source
    /// stated, so that the next import is not skipped.
    pub fingerprint: Option<Fingerprint>,
}

impl Source {
    /// The name of the source that stands for all `write` operations in its project.
    pub const WRITTEN: &str = "";

    pub fn is_written(&self) -> bool {
        self.name == Self::WRITTEN
    }

    pub(super) const EARLIER: &str = " (earlier)";

    /// Whether it holds the earlier versions and files of another source.
    pub fn holds_earlier_states(&self) -> bool {
        self.name.ends_with(Self::EARLIER)
    }

    /// The name without the number that makes it unique.
    pub fn path(&self) -> &str {
        let numbered = self.name.rsplit_once(" #").filter(|(_, number)| number.parse::<u32>().is_ok());
        numbered.map_or(&self.name, |(path, _)| path)
    }

    /// The path without its folders.
    pub fn file_name(&self) -> &str {
        self.path().rsplit(['/', '\\']).next().unwrap_or_default()
    }
}

impl Graph {
    /// The source that holds the earlier versions and files of this one.
    pub fn earlier_source_of(&self, id: SourceId) -> Option<SourceId> {
        let Source { project, name, .. } = self.source(id)?;
        Some(self.find_source(project, &format!("{name}{}", Source::EARLIER))?.0)
    }

    /// The source whose earlier versions and files this one holds.
    pub fn current_source_of(&self, id: SourceId) -> Option<SourceId> {
        let Source { project, name, .. } = self.source(id)?;
        Some(self.find_source(project, name.strip_suffix(Source::EARLIER)?)?.0)
    }

    /// The sources of a project that have this fingerprint.
    pub fn sources_with(&self, project: &str, fingerprint: &Fingerprint) -> impl Iterator<Item = SourceId> {
        let hash = hash_of(project, fingerprint.digest);
        let alike = self
            .sources
            .by_digest
            .after(move |entry| entry.0 < hash)
            .take_while(move |entry| entry.0 == hash);
        alike.map(|entry| entry.1).filter(move |&id| {
            self.source(id).is_some_and(|source| {
                source.project == project && source.fingerprint.as_ref() == Some(fingerprint)
            })
        })
    }
}

/// A digest of an import's input. It tells, without parsing, that importing a source again would change nothing.
#[derive(Clone, PartialEq, Debug)]
pub struct Fingerprint {
    /// The files that the source refers to, found or not, relative to its folder.
    pub files: Vec<String>,
    /// Covers the source, those files, and the loader's version and options.
    pub digest: [u8; 32],
}

/// All sources of a graph, by number and by name.
#[derive(Clone, Default)]
pub(super) struct SourceTable {
    all: PagedVec<Source>,
    count: u32,
    /// The sources by the hash of their project and name.
    by_name: SortedSet<(u64, SourceId)>,
    /// The sources by the hash of their project and fingerprint.
    by_digest: SortedSet<(u64, SourceId)>,
    /// The name and number of each project. They are numbered in order of appearance.
    projects: SortedSet<(LeanStr, u32)>,
    project_count: u32,
}

/// A cheap key that is equal for all sources of one project.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(super) enum ProjectKey {
    Known(u32),
    /// The source is not in the table, so it counts as a project of its own.
    Missing(SourceId),
}

impl SourceTable {
    pub fn get(&self, id: SourceId) -> Option<&Source> {
        self.all.get(id.0).filter(|_| id.0 < self.count)
    }

    pub fn next_id(&self) -> SourceId {
        SourceId(self.count)
    }

    pub fn find(&self, project: &str, name: &str) -> Option<(SourceId, &Source)> {
        let hash = hash_of(project, name);
        let alike = self.by_name.after(|entry| entry.0 < hash).take_while(|entry| entry.0 == hash);
        alike
            .filter_map(|&(_, id)| Some((id, self.get(id)?)))
            .find(|(_, source)| source.name == name && source.project == project)
    }

    pub fn put(&mut self, id: SourceId, source: Source) {
        let entry = |source: &Source| (hash_of(&source.project, source.name.as_str()), id);
        let (old, new) = (self.get(id).map(entry), entry(&source));
        if old != Some(new) {
            self.by_name.update(old.as_slice(), &[new]);
        }
        let new = source.fingerprint.as_ref().map(|found| (hash_of(&source.project, found.digest), id));
        let old = self.digest_entry(id);
        if old != new {
            self.by_digest.update(old.as_slice(), new.as_slice());
        }
        if self.project_number(&source.project).is_none() {
            self.projects.update(&[], &[(source.project.clone(), self.project_count)]);
            self.project_count += 1;
        }
        *self.all.get_mut(id.0) = source;
        self.count = self.count.max(id.0.saturating_add(1));
    }

    /// Forgets the sources from `first` on. Their projects keep their numbers.
    pub fn truncate(&mut self, first: SourceId) {
        let entry = |id| self.get(id).map(|source| (hash_of(&source.project, source.name.as_str()), id));
        let mut dropped = Vec::from_iter((first.0..self.count).map(SourceId).filter_map(entry));
        dropped.sort_unstable();
        self.by_name.update(&dropped, &[]);
        let mut dropped =
            Vec::from_iter((first.0..self.count).map(SourceId).filter_map(|id| self.digest_entry(id)));
        dropped.sort_unstable();
        self.by_digest.update(&dropped, &[]);
        self.count = self.count.min(first.0);
    }

    fn digest_entry(&self, id: SourceId) -> Option<(u64, SourceId)> {
        let source = self.get(id)?;
        Some((hash_of(&source.project, source.fingerprint.as_ref()?.digest), id))
    }

    pub fn project_key(&self, id: SourceId) -> ProjectKey {
        let number = self.get(id).and_then(|source| self.project_number(&source.project));
        number.map_or(ProjectKey::Missing(id), ProjectKey::Known)
    }

    fn project_number(&self, project: &str) -> Option<u32> {
        let (name, number) = self.projects.after(|entry| entry.0.as_str() < project).next()?;
        (name == project).then_some(*number)
    }
}

fn hash_of(project: &str, key: impl std::hash::Hash) -> u64 {
    static HASHER: LazyLock<foldhash::quality::RandomState> = LazyLock::new(Default::default);
    HASHER.hash_one((project, key))
}
