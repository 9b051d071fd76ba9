//! The imported file itself, which is kept as a version of a document. All files of one product share the document.

use std::sync::LazyLock;

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;

use super::binding::Binder;
use crate::formats::detect::SNIFFED_BYTES;
use crate::model::draft::{Dataset, Draft};
use crate::model::graph::{FieldStatus, Graph, ObjectId, Objects};
use crate::model::names::*;
use crate::store::ContentHash;

/// The role in which a file's document is assigned to the file's top-level items.
pub const SOURCE_FILE: &str = "source file";
/// The id of the `Digital_document` that holds an imported file.
pub const SOURCE: &str = "source";
/// The description of a document whose file was imported only because another file links to it.
const LINKED: &str = "imported through a link";
/// What the description of a document's version has before the date from the file's header.
const DATED: &str = "file dated ";
/// How many stored files with the same content are looked at.
const MAX_COPIES: usize = 16;

/// The objects that stand for one imported file, in a dataset or in the store.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct SourceFile {
    pub document: ObjectId,
    pub version: ObjectId,
    pub representation: ObjectId,
    pub file: ObjectId,
}

impl SourceFile {
    /// Adds the file to its own draft, as a document that is assigned to its top-level items.
    pub fn add(
        draft: &mut Draft,
        name: &str,
        hash: &ContentHash,
        format: &str,
        date: Option<Timestamp>,
    ) -> Self {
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
        let version = draft
            .child(document, Document_version)
            .set(Document_version::Id, hash.as_str().get(..12))
            .set(Document_version::Description, date.map(|date| format!("{DATED}{date}")))
            .id();
        let representation = draft
            .child(version, Digital_document)
            .set(Digital_document::Id, SOURCE)
            .set(Digital_document::File, file)
            .id();
        for item in items {
            draft
                .child(item, Document_assignment)
                .set(Document_assignment::Assigned_document, version)
                .set(Document_assignment::Role, SOURCE_FILE);
        }
        Self { document, version, representation, file }
    }

    /// The imported file that a `Digital_document` holds, if it holds one.
    pub fn held_by(objects: &impl Objects, representation: ObjectId) -> Option<Self> {
        objects.text(representation, Digital_document::Id).filter(|&id| id == SOURCE)?;
        let file = objects.target(representation, Digital_document::File)?;
        let version = objects.owner(representation)?;
        Some(Self { document: objects.owner(version)?, version, representation, file })
    }

    /// The stored files with this content.
    pub fn with_content<'a>(graph: &'a Graph, hash: &'a str) -> impl Iterator<Item = Self> + 'a {
        let files = graph.with_text(Digital_file::Content_hash, hash).take(MAX_COPIES);
        let holders = files.flat_map(|file| graph.incoming(file, Digital_document::File).take(MAX_COPIES));
        holders.filter_map(|holder| Self::held_by(graph, holder))
    }

    pub fn objects(&self) -> [ObjectId; 4] {
        [self.document, self.version, self.representation, self.file]
    }

    pub fn name<'a>(&self, objects: &'a impl Objects) -> &'a str {
        objects.text(self.file, Digital_file::File_id).unwrap_or_default()
    }

    pub fn hash<'a>(&self, objects: &'a impl Objects) -> &'a str {
        objects.text(self.file, Digital_file::Content_hash).unwrap_or_default()
    }

    pub fn format<'a>(&self, objects: &'a impl Objects) -> &'a str {
        objects.text(self.file, Digital_file::Loaded_as).unwrap_or_default()
    }

    pub fn date(&self, objects: &impl Objects) -> Option<Timestamp> {
        objects.text(self.version, Document_version::Description)?.strip_prefix(DATED)?.parse().ok()
    }

    /// The top-level items of the file. Once a newer file has left them behind, it gives their versions.
    pub fn assigned_to(&self, objects: &impl Objects) -> impl Iterator<Item = ObjectId> {
        let assignments = objects.incoming(self.version, Document_assignment::Assigned_document);
        assignments.filter(|&id| is_source_assignment(objects, id)).filter_map(|id| objects.owner(id))
    }

    pub fn is_only_linked(&self, objects: &impl Objects) -> bool {
        objects.text(self.document, Document::Description) == Some(LINKED)
    }

    pub fn mark_as_only_linked(&self, data: &mut Dataset) {
        data.set_text(self.document, Document::Description, LINKED, FieldStatus::Assumed);
    }

    pub fn rename(&self, data: &mut Dataset, name: &str) {
        let places = [(self.document, Document::Document_id), (self.document, Document::Name)];
        for (id, role) in places.into_iter().chain([(self.file, Digital_file::File_id)]) {
            data.set_text(id, role, name, FieldStatus::Stated);
        }
    }
}

fn is_source_assignment(objects: &impl Objects, assignment: ObjectId) -> bool {
    objects.text(assignment, Document_assignment::Role) == Some(SOURCE_FILE)
}

/// The assignments that tie an item to the files in which it is at the top.
pub fn source_assignments(graph: &Graph, item: ObjectId) -> impl Iterator<Item = ObjectId> {
    graph.targets(item, Item::Document_assignment).filter(|&id| is_source_assignment(graph, id))
}

impl Binder<'_> {
    /// Binds the file's own document to that of the file it revises. A name alone never joins two documents.
    pub fn bind_source_file(&mut self, ours: SourceFile) {
        let (data, graph, revised) = (self.data, self.graph, self.merge.revision.file);
        let is_same = |stored: &SourceFile| match revised {
            Some(revised) => stored.document == revised.document,
            None => {
                stored.name(graph) == ours.name(data)
                    && stored.objects().into_iter().all(|id| self.merge.rights.may_match(id))
            }
        };
        let same = SourceFile::with_content(graph, ours.hash(data)).find(is_same);
        self.bind(ours.document, revised.or(same).map(|stored| stored.document));
        self.bind(ours.version, same.map(|same| same.version));
        self.bind(ours.representation, same.map(|same| same.representation));
        if let Some(same) = same {
            self.bind(ours.file, Some(same.file));
        }
    }
}

/// The time stamp in the header of a Part 21 or AP242 XML file. One without a zone counts as UTC.
pub fn date_in_header(bytes: &[u8]) -> Option<Timestamp> {
    static STARTS: LazyLock<[memchr::memmem::Finder; 2]> =
        LazyLock::new(|| ["FILE_NAME", "TimeStamp>"].map(memchr::memmem::Finder::new));
    let start = &bytes[..bytes.len().min(SNIFFED_BYTES)];
    let after = |finder: &memchr::memmem::Finder| {
        Some(String::from_utf8_lossy(&start[finder.find(start)? + finder.needle().len()..]))
    };
    let text = match after(&STARTS[0]) {
        // The second text. Two apostrophes in a row are one apostrophe inside a text.
        Some(rest) => {
            let mut pieces = rest.split('\'').skip(1);
            while pieces.nth(1)?.is_empty() {}
            pieces.next()?.to_owned()
        }
        None => after(&STARTS[1])?.split('<').next()?.to_owned(),
    };
    let civil = || Offset::UTC.to_timestamp(text.trim().parse::<DateTime>().ok()?).ok();
    text.trim().parse().ok().or_else(civil)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_date_is_read_from_either_header() {
        let date = |text: &str| date_in_header(text.as_bytes()).map(|date| date.to_string());
        let noon = Some("2024-05-01T12:00:00Z".to_owned());
        assert_eq!(date("FILE_NAME('a','2024-05-01T12:00:00',(''))"), noon);
        assert_eq!(date("FILE_NAME ('it''s', /* time_stamp */\n '2024-05-01T14:00:00+02:00',"), noon);
        assert_eq!(date("FILE_NAME('','2024-05-01T12:00:00',"), noon);
        assert_eq!(date("<Header><TimeStamp>2024-05-01T12:00:00Z</TimeStamp>"), noon);
        for undated in ["FILE_NAME('a','',", "FILE_NAME('a','last May'", "FILE_NAME('a", "FILE_NAME", ""] {
            assert_eq!(date(undated), None);
        }
    }
}
