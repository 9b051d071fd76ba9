//! External files and their locations (PLM Services 2.4.3.5 and 2.4.3.9, usage guide 7 and 9.6).

use super::support::*;
use crate::model::draft::FileReference;
use crate::model::names::*;

const STEP_EXTENSIONS: &[&str] = &["stp", "step", "p21", "stpz", "stpx", "stpxz"];

pub fn map(mapper: &mut Mapper) {
    mapper.map_each("document_file", file);
}

pub fn assign(mapper: &mut Mapper) {
    mapper.apply_each("external_identification_assignment", location);
    for file in mapper.file.all("document_file") {
        add_file_references(mapper, file);
    }
}

fn file<'f>(mapper: &mut Mapper<'f>, file: Entity<'f>) -> Option<ObjectId> {
    let medium = mapper.use_referrer(file, "document_representation_type", "represented_document");
    let ty = if medium.is_some_and(|medium| is_named(medium, "physical")) { Hardcopy } else { Digital_file };
    let kind = non_blank(mapper.use_entity(file, "kind").and_then(|kind| kind.text("product_data_type")));
    let kind = kind.map(|name| {
        mapper.draft.shared(
            None,
            Document_type_property,
            &[(Document_type_property::Document_type_name, &name)],
        )
    });
    let id = non_blank(file.text("id")).or_else(|| path(mapper, file).map(Text::from));
    mapper
        .add_root(file, ty)
        .set(Document_file::File_id, id)
        .set(Document_file::Document_file_type, kind)
        .add_string_value("name", file.text("document.name"))
        .add_string_value("description", file.text("document.description"))
        .done()
}

fn location<'f>(mapper: &mut Mapper<'f>, assignment: Entity<'f>) -> Option<()> {
    mapper.use_role(assignment);
    let source = mapper.use_entity(assignment, "source").and_then(|source| source.text("source_id"));
    let id = non_blank(assignment.text("assigned_id"));
    for object in mapper.listed_objects(assignment, "items") {
        let ty = mapper.draft.type_of(object);
        if ty.is_a(Document_file) {
            let place = location_property(mapper, &source);
            let values = [(External_file_id_and_location::External_id, &id as _)];
            let location = mapper.draft.shared(Some(place), External_file_id_and_location, &values);
            mapper.draft.edit(object).set(Document_file::External_id_and_location, location);
        } else if ty.is_a(Document_representation) {
            let place = location_property(mapper, &source);
            mapper
                .edit(assignment, object)
                .set(Document_representation::Common_location, place)
                .add_string_value("external id", id.as_ref());
        } else if let Some(owner) = mapper.owner_for(assignment, object, Alias_identification) {
            mapper
                .add_child(assignment, owner, Alias_identification)
                .set(Alias_identification::Alias_id, &id)
                .set(Alias_identification::Description, non_blank(source.clone()));
        }
    }
    Some(())
}

fn location_property(mapper: &mut Mapper, name: &Option<Text>) -> ObjectId {
    mapper.draft.shared(
        None,
        Document_location_property,
        &[(Document_location_property::Location_name, name)],
    )
}

/// Returns the path of an external file. Exporters put it into the assigned id, the source, or the file's own id.
fn path<'f>(mapper: &mut Mapper<'f>, file: Entity<'f>) -> Option<String> {
    let assignments = mapper.referrers(file, "external_identification_assignment", "items");
    let located = assignments.into_iter().find_map(|assignment| {
        let source = non_blank(assignment.get("source").get("source_id").text());
        match (source, non_blank(assignment.text("assigned_id"))) {
            (Some(folder), Some(name)) if is_relative(&folder) && !folder.ends_with(&*name) => {
                Some(format!("{}/{name}", folder.trim_end_matches(['/', '\\'])))
            }
            (source, name) => name.or(source).map(Text::into_owned),
        }
    });
    located.or_else(|| non_blank(file.text("id")).filter(|id| id.contains('.')).map(Text::into_owned))
}

/// Whether a folder is relative. An absolute one is of no use, since it is on the sender's machine.
fn is_relative(folder: &str) -> bool {
    !folder.starts_with(['/', '\\']) && !folder.contains(':')
}

/// Tells the importer about a digital file: once for each definition whose geometry or structure it holds, or else once
/// without a definition.
fn add_file_references<'f>(mapper: &mut Mapper<'f>, entity: Entity<'f>) -> Option<()> {
    let file = mapper.object_as(entity, Digital_file)?;
    let path = path(mapper, entity)?;
    let views =
        if holds_a_model(mapper, entity, &path) { described_definitions(mapper, entity) } else { Vec::new() };
    let definitions = if views.is_empty() { vec![None] } else { views.into_iter().map(Some).collect() };
    let reference = |definition| FileReference {
        file,
        path: path.clone(),
        definition,
        is_optional: false,
        line: entity.line(),
    };
    mapper.draft.notes().files.extend(definitions.into_iter().map(reference));
    Some(())
}

/// Whether a file holds geometry or structure, judged by its properties, its kind or its extension.
fn holds_a_model<'f>(mapper: &mut Mapper<'f>, file: Entity<'f>, path: &str) -> bool {
    let mut properties = mapper.referrers(file, "property_definition", "definition").into_iter();
    properties.any(|property| is_named(property, "external definition"))
        || normalize_name(file.get("kind").get("product_data_type").text()) == "geometry"
        || STEP_EXTENSIONS.contains(&&*normalize_name(path.rsplit_once('.').map(|parts| parts.1)))
}

/// Returns the definitions to which a file is assigned, directly or as part of a managed document (usage guide 3.2.3).
fn described_definitions<'f>(mapper: &mut Mapper<'f>, file: Entity<'f>) -> Vec<ObjectId> {
    let mut documents = vec![file];
    let mut views = Vec::new();
    for holder in mapper.referrers(file, "product_definition_with_associated_documents", "documentation_ids")
    {
        views.push(holder);
        for level in [Some(holder), holder.entity("formation"), super::products::product_of(holder)]
            .into_iter()
            .flatten()
        {
            let equivalences = mapper.referrers(level, "document_product_equivalence", "related_product");
            documents.extend(
                equivalences.iter().filter_map(|equivalence| equivalence.entity("relating_document")),
            );
        }
    }
    for document in documents {
        let references = mapper.referrers(document, "document_reference", "assigned_document");
        views.extend(references.iter().flat_map(|reference| reference.entities("items")));
    }
    views.sort();
    views.dedup();
    views.into_iter().filter_map(|view| mapper.object_as(view, Design_discipline_item_definition)).collect()
}
