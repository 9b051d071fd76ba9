//! The export rules for documents, files and contracts.

use crate::formats::ap242::write::entity::Entity;
use crate::formats::ap242::write::mapper::{Mapper, WRITTEN_ELSEWHERE};
use crate::model::graph::{ObjectId, Objects};
use crate::model::is_language;
use crate::model::names::*;

pub fn document(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let classes = mapper.incoming(id, Specific_document_classification::Associated_document);
    let types = classes
        .filter_map(|class| mapper.view.text(class, Specific_document_classification::Classification_name));
    mapper.entity("Document", id, &[(Document::Document_id, "Id")]).with("DocumentTypes", types).complete()
}

pub fn contract(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let mut renamed = vec![(Document::Document_id, "Id")];
    let is_named_by_id = mapper.view.text(id, Document::Name) == mapper.view.text(id, Document::Document_id);
    renamed.extend(is_named_by_id.then_some((Document::Name, WRITTEN_ELSEWHERE)));
    mapper.entity("Contract", id, &renamed).complete()
}

pub fn definition(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let is_digital = mapper.view.is_a(id, Digital_document);
    let renamed = [
        (Document_representation::Content, "DocumentContent"),
        (Document_representation::Creation, "DocumentCreation"),
        (Document_representation::Representation_format, "DocumentFormat"),
        (Document_representation::Size, "DocumentSize"),
    ];
    let kind = if is_digital { "DigitalDocumentDefinition" } else { "PhysicalDocumentDefinition" };
    mapper.entity(kind, id, &renamed).complete()
}

pub fn file(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let view = mapper.view;
    let renamed = [
        (Document_file::File_id, "Id"),
        (Document_file::Content, "FileContent"),
        (Document_file::Creation, "FileCreation"),
        (Document_file::Size, "FileSize"),
        (Document_file::Document_file_type, WRITTEN_ELSEWHERE),
        (Document_file::External_id_and_location, WRITTEN_ELSEWHERE),
    ];
    let ty = view.target(id, Document_file::Document_file_type);
    let locations = mapper.targets(id, Document_file::External_id_and_location).filter_map(|location| {
        let place = view.text(view.owner(location)?, Document_location_property::Location_name);
        let name = view.text(location, External_file_id_and_location::External_id);
        Entity::new("FileLocationIdentification").with("SourceId", place).with("ExternalId", name).complete()
    });
    mapper
        .entity(if view.is_a(id, Hardcopy) { "Hardcopy" } else { "DigitalFile" }, id, &renamed)
        .with("FileType", ty.and_then(|ty| view.text(ty, Document_type_property::Document_type_name)))
        .with("FileLocations", locations)
        .complete()
}

pub fn content(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let view = mapper.view;
    let languages = view.targets(id, Document_content_property::Languages).filter_map(|language| {
        let codes = [Language::Language_code, Language::Country_code].map(|role| view.text(language, role));
        Some(codes.into_iter().flatten().collect::<Vec<_>>().join("-")).filter(|tag| is_language(tag))
    });
    let geometry = view.text(id, Document_content_property::Geometry_type);
    let geometry = geometry.map(|name| Entity::new("Classification").shared().with("Class", [name]));
    let renamed = [
        (Document_content_property::Languages, WRITTEN_ELSEWHERE),
        (Document_content_property::Geometry_type, WRITTEN_ELSEWHERE),
    ];
    mapper
        .entity_with_values_only("ContentProperty", id, &renamed)
        .with("Languages", languages)
        .with("GeometryTypes", geometry)
        .complete()
}

/// Maps a document assignment. A contract is no document in AP242, so it gets a `ContractAssignment`.
pub fn assignment(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let role = Document_assignment::Assigned_document;
    let assigned = mapper.view.owner_chain(mapper.view.target(id, role)?).last()?;
    if !mapper.view.is_a(assigned, Contract) {
        return mapper.entity("DocumentAssignment", id, &[]).complete();
    }
    let assignment = mapper.entity("ContractAssignment", id, &[(role, WRITTEN_ELSEWHERE)]);
    assignment.with("AssignedContract", mapper.reference_to(assigned)).complete()
}
