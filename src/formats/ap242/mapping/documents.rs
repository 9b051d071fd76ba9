//! The import rules for documents, files and their properties.

use crate::formats::ap242::entity::Entity;
use crate::formats::ap242::mapper::Mapper;
use crate::model::draft::is_unstated;
use crate::model::graph::ObjectId;
use crate::model::names::*;

pub fn map(mapper: &mut Mapper) {
    mapper.map_as_roots("FormatProperty", Document_format_property, &[]);
    mapper.map_as_roots("CreationProperty", Document_creation_property, &[]);
    mapper.map_each("File", file);
    mapper.map_each("Document", document);
    mapper.map_each("DocumentVersion", |mapper, entity| {
        let version = mapper.add_to_parent(entity, Document_version, &[])?;
        mapper.set_as_owner_fallback(version)
    });
    mapper.map_each("DocumentDefinition", definition);
    // The model has no relationship between documents, so their first versions are related.
    mapper.map_as_children("DocumentRelationship", Document_version_relationship, &[]);
    mapper.map_as_children("DocumentVersionRelationship", Document_version_relationship, &[]);
    mapper.map_as_children("DocumentDefinitionRelationship", Document_structure, &[]);
}

fn document<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let document = mapper.add_root(entity, Document, &[("Id", Document::Document_id)])?;
    let types = entity.texts("DocumentTypes");
    types.iter().filter(|name| !is_unstated(name)).for_each(|name| classify(mapper, document, name));
    Some(document)
}

/// Adds a document to the category with this name, such as `contract`.
pub fn classify(mapper: &mut Mapper, document: ObjectId, name: &str) {
    let name = (Specific_document_classification::Classification_name, &name as _);
    let classification = mapper.draft.shared(None, Specific_document_classification, &[name]);
    mapper.draft.edit(classification).set(Specific_document_classification::Associated_document, document);
}

fn definition<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let ty = if entity.is_a("PhysicalDocumentDefinition") { Physical_document } else { Digital_document };
    let renamed = [
        (
            if entity.has("Description") { "Description" } else { "Name" },
            Document_representation::Description,
        ),
        ("DocumentContent", Document_representation::Content),
        ("DocumentCreation", Document_representation::Creation),
        ("DocumentFormat", Document_representation::Representation_format),
        ("DocumentSize", Document_representation::Size),
    ];
    let representation = mapper.add_to_parent(entity, ty, &renamed)?;
    mapper.set_as_owner_fallback(representation)
}

fn file<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let renamed = [
        ("Id", Document_file::File_id),
        ("FileContent", Document_file::Content),
        ("FileCreation", Document_file::Creation),
        ("FileSize", Document_file::Size),
    ];
    let file =
        mapper.add_root(entity, if entity.is_a("Hardcopy") { Hardcopy } else { Digital_file }, &renamed)?;
    if let Some(name) = entity.text("FileType") {
        let ty = mapper.draft.shared(
            None,
            Document_type_property,
            &[(Document_type_property::Document_type_name, &name)],
        );
        mapper.draft.edit(file).set(Document_file::Document_file_type, ty);
    }
    for (place, name) in locations(entity) {
        let place = mapper.draft.shared(
            None,
            Document_location_property,
            &[(Document_location_property::Location_name, &place)],
        );
        let name = (External_file_id_and_location::External_id, &name as _);
        let location = mapper.draft.shared(Some(place), External_file_id_and_location, &[name]);
        mapper.draft.edit(file).set(Document_file::External_id_and_location, location);
    }
    if !entity.has("Id") {
        let name = locations(entity).into_iter().find_map(|(place, name)| name.or(place));
        mapper.draft.edit(file).set(Document_file::File_id, name);
    }
    Some(file)
}

/// Each place where a file is kept, with its name there.
pub fn locations(file: Entity<'_>) -> Vec<(Option<&str>, Option<&str>)> {
    let forms = [("FileLocations", "SourceId", "ExternalId"), ("Locations", "Source", "Id")];
    let read = |(list, place, name)| {
        file.members(list)
            .into_iter()
            .map(move |location| (location.mark_mapped().text(place), location.text(name)))
    };
    forms.into_iter().flat_map(read).collect()
}

pub fn content<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let types: Vec<_> =
        entity.members("GeometryTypes").into_iter().filter_map(|ty| ty.text("Class")).collect();
    let languages = entity.texts("Languages");
    let content = mapper.add_root(entity, Document_content_property, &[])?;
    for tag in languages {
        let (code, country) =
            tag.split_once('-').map_or((tag, None), |(code, country)| (code, Some(country)));
        let language = mapper.draft.shared(
            None,
            Language,
            &[(Language::Language_code, &code), (Language::Country_code, &country)],
        );
        mapper.draft.edit(content).set(Document_content_property::Languages, language);
    }
    let types = (!types.is_empty()).then(|| types.join(", "));
    Some(mapper.draft.edit(content).set(Document_content_property::Geometry_type, types).id())
}

/// Maps a size if it has both a width and a height, which the model requires.
pub fn rectangular_size<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let ty = if entity.has("Size") { Named_size } else { Rectangular_size };
    (entity.has("Width") && entity.has("Height")).then(|| mapper.add_root(entity, ty, &[]))?
}
