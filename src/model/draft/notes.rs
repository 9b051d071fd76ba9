//! What a loader reports besides the objects: warnings, counts of entities, and references to other files.

use std::collections::BTreeMap;
use std::fmt::Display;

use serde::{Deserialize, Serialize};

use crate::model::graph::ObjectId;

/// A loader's report on one file.
#[derive(Default, Debug)]
pub struct Notes {
    pub warnings: Vec<Warning>,
    /// The number of entities in the file, by outcome and by entity type.
    pub entity_counts: BTreeMap<MappingOutcome, BTreeMap<String, u64>>,
    pub files: Vec<FileReference>,
}

/// A problem in a file that does not stop its import.
#[derive(Clone, PartialEq, Debug)]
pub struct Warning {
    /// 0 if it concerns the whole file.
    pub line: u32,
    pub message: String,
}

/// What a loader did with an entity of its file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MappingOutcome {
    Mapped,
    /// Shape and presentation, which are summarised and not stored.
    Geometry,
    NotMapped,
}

/// A file that the loaded one names. The importer looks for it in the same folder.
#[derive(Clone, PartialEq, Debug)]
pub struct FileReference {
    /// The `Digital_file` that stands for it.
    pub file: ObjectId,
    /// As the loaded file spells it.
    pub path: String,
    /// The definition whose structure or geometry it holds, if any.
    pub definition: Option<ObjectId>,
    /// Whether the file may be missing: exchanges of metadata name many files that they do not carry. An optional
    /// file is never imported. Its content is stored if it is there, unless it is product data.
    pub is_optional: bool,
    pub line: u32,
}

impl Notes {
    pub fn warn(&mut self, line: u32, message: impl Display) {
        self.warnings.push(Warning { line, message: message.to_string() });
    }

    /// Adds `count` entities of one type to `entity_counts`.
    pub fn count(&mut self, outcome: MappingOutcome, entity_type: &str, count: u64) {
        if count > 0 {
            *self.entity_counts.entry(outcome).or_default().entry(entity_type.to_owned()).or_default() +=
                count;
        }
    }
}
