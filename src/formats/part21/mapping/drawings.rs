//! The drawings in AP214 files, which become documents. Their sheets are counted as geometry.

use super::documents;
use super::support::*;
use crate::model::names::*;

const DRAWING: &str = "drawing";

pub fn map(mapper: &mut Mapper) {
    mapper.map_each("drawing_definition", drawing);
    mapper.map_each("drawing_revision", revision);
    mapper.apply_each("presented_item_representation", presented_items);
}

fn drawing<'f>(mapper: &mut Mapper<'f>, drawing: Entity<'f>) -> Option<ObjectId> {
    let document = mapper.add_root(drawing, Document).copy_text(Document::Document_id, "drawing_number").id();
    documents::categorize(mapper, document, [Some(DRAWING.into()), drawing.text("drawing_type")]);
    Some(document)
}

fn revision<'f>(mapper: &mut Mapper<'f>, revision: Entity<'f>) -> Option<ObjectId> {
    let document = mapper.target(revision, "drawing_identifier", Document)?;
    if let Some(title) = mapper.use_referrer(revision, "draughting_title", "items") {
        mapper.edit(title, document).or_copy_text(Document::Name, "contents");
    }
    mapper
        .add_child(revision, document, Document_version)
        .copy_text(Document_version::Id, "revision_identifier")
        .done()
}

/// Assigns a drawing to the objects that it shows. Any other presentation of a part is counted as geometry.
fn presented_items<'f>(mapper: &mut Mapper<'f>, link: Entity<'f>) -> Option<()> {
    let items = link.entity("item")?;
    let Some(revision) = mapper.target(link, "presentation", Document_version) else {
        mapper.mark_as_geometry(link);
        mapper.mark_as_geometry(items);
        return None;
    };
    mapper.mark_used(items);
    for object in mapper.listed_objects(items, "items") {
        documents::assign_to(mapper, link, revision, object, Some(DRAWING));
    }
    Some(())
}
