//! What an import did, or would do.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::outcome::ImportOutcome;
use crate::model::draft::{MappingOutcome, Notes};
use crate::model::graph::SourceId;

/// The result of an import, with one entry for each source. `plm import --json` prints it as it is.
#[derive(Default, Debug, Serialize, Deserialize)]
pub struct ImportReport {
    pub dry_run: bool,
    pub sources: Vec<SourceReport>,
    /// The files of a named folder or zip that hold no product data.
    #[serde(default)]
    pub passed_over: Vec<String>,
    /// The stored sources that hold the files now, skipped or not. A file's name does not tell its source.
    #[serde(skip)]
    pub stored_as: BTreeSet<SourceId>,
    #[serde(flatten)]
    pub outcome: ImportOutcome,
}

/// What an import did with one source.
#[derive(Default, Debug, Serialize, Deserialize)]
pub struct SourceReport {
    pub name: String,
    /// Neither the files nor their objects have changed since the last import, so they were not read.
    pub skipped: bool,
    /// The stored file of the same product that this one takes the place of.
    #[serde(default)]
    pub revises: Option<String>,
    pub items: Counts,
    pub objects: Counts,
    pub conflicts: usize,
    /// How many entities of each type were turned into objects. The next two count the geometry and the rest.
    pub mapped: BTreeMap<String, u64>,
    pub geometry: BTreeMap<String, u64>,
    pub not_mapped: BTreeMap<String, u64>,
    pub warnings: Vec<Warning>,
}

/// How many objects or items an import has added, changed, left unchanged and removed.
#[derive(Default, Clone, Copy, PartialEq, Debug, Serialize, Deserialize)]
pub struct Counts {
    pub added: u64,
    pub changed: u64,
    pub unchanged: u64,
    pub removed: u64,
}

/// A problem in a file that did not stop the import.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Warning {
    pub file: String,
    pub line: Option<u32>,
    pub message: String,
}

impl SourceReport {
    pub fn named(name: impl std::fmt::Display) -> Self {
        Self { name: name.to_string(), ..Self::default() }
    }

    pub fn add_notes(&mut self, file: &str, notes: &Notes) {
        let mut warnings: Vec<_> = notes.warnings.iter().collect();
        warnings.sort_by_key(|warning| warning.line);
        self.warnings.extend(warnings.into_iter().map(|warning| Warning {
            file: file.to_owned(),
            line: Some(warning.line).filter(|&line| line > 0),
            message: warning.message.clone(),
        }));
        for (fate, counts) in &notes.entity_counts {
            let totals = match fate {
                MappingOutcome::Mapped => &mut self.mapped,
                MappingOutcome::Geometry => &mut self.geometry,
                MappingOutcome::NotMapped => &mut self.not_mapped,
            };
            counts.iter().for_each(|(entity, count)| *totals.entry(entity.clone()).or_default() += count);
        }
    }
}

impl std::fmt::Display for Warning {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}: line {line}: {}", self.file, self.message),
            None => write!(f, "{}: {}", self.file, self.message),
        }
    }
}

impl std::fmt::Display for Counts {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Self { added, changed, unchanged, removed } = self;
        write!(f, "{added} added, {changed} changed, {unchanged} unchanged, {removed} removed")
    }
}
