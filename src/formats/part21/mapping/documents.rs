//! Documents and their assignment to product data (PLM Services 2.4.3, usage guide 5, 8, 10 and 11).

use super::products::ProductKinds;
use super::support::*;
use crate::model::names::*;

const CERTIFICATION: &str = "certification";

pub fn map<'f>(mapper: &mut Mapper<'f>, products: &ProductKinds) {
    if products.has_documents() {
        mapper.map_each("product", |mapper, product| {
            products.is_document(product).then(|| document(mapper, product))
        });
        mapper.map_each("product_definition_formation", version);
        mapper.map_each("product_definition", representation);
    }
    mapper.apply_each("document_product_equivalence", equivalence);
    mapper.map_each("document", plain_document);
    mapper.map_each("certification", certification);
    mapper.map_each("document_relationship", relationship);
}

pub fn assign(mapper: &mut Mapper) {
    mapper.apply_each("document_reference", reference);
    mapper.apply_each("document_usage_constraint_assignment", partial_reference);
    mapper.apply_each("certification_assignment", certification_assignment);
    for (ty, attribute) in [
        ("product_definition_with_associated_documents", "documentation_ids"),
        ("action_method_with_associated_documents", "documents"),
    ] {
        for holder in mapper.file.all(ty) {
            associated_documents(mapper, holder, attribute);
        }
    }
}

fn document<'f>(mapper: &mut Mapper<'f>, entity: Entity<'f>) -> ObjectId {
    mapper
        .add_root(entity, Document)
        .copy_text(Document::Document_id, "id")
        .copy_text(Document::Name, "name")
        .copy_text(Document::Description, "description")
        .id()
}

fn version<'f>(mapper: &mut Mapper<'f>, formation: Entity<'f>) -> Option<ObjectId> {
    let document = mapper.target(formation, "of_product", Document)?;
    mapper
        .add_child(formation, document, Document_version)
        .copy_text(Document_version::Id, "id")
        .copy_text(Document_version::Description, "description")
        .done()
}

fn representation<'f>(mapper: &mut Mapper<'f>, definition: Entity<'f>) -> Option<ObjectId> {
    let version = mapper.target(definition, "formation", Document_version)?;
    let (ty, files) = if context_name_of(definition).starts_with("physical") {
        (Physical_document, Physical_document::Component)
    } else {
        (Digital_document, Digital_document::File)
    };
    let kind =
        definition.entity("frame_of_reference").and_then(|context| mapper.text(context, "description"));
    mapper
        .add_child(definition, version, ty)
        .copy_text(Document_representation::Id, "id")
        .copy_text(Document_representation::Description, "description")
        .copy_references(files, "documentation_ids")
        .add_string_value("document type", kind)
        .done()
}

/// Binds a `document` that only stands in for a product, version or definition to the object of that (usage guide
/// 10.1.2).
fn equivalence<'f>(mapper: &mut Mapper<'f>, equivalence: Entity<'f>) -> Option<()> {
    let managed = mapper.target(equivalence, "related_product", PLM_object)?;
    let stand_in = equivalence
        .entity("relating_document")?
        .filter_type("document")
        .filter(|&document| !mapper.is_mapped(document))?;
    mapper.use_entity(stand_in, "kind");
    mapper.bind(stand_in, managed);
    Some(())
}

/// Maps a `document` that has no product, such as a specification in AP203. It gets one version, without an id.
fn plain_document<'f>(mapper: &mut Mapper<'f>, entity: Entity<'f>) -> Option<ObjectId> {
    let document = document(mapper, entity);
    let kind = mapper.use_entity(entity, "kind").and_then(|kind| kind.text("product_data_type"));
    categorize(mapper, document, [kind]);
    Some(document)
}

/// Maps a certification to a document, since the model has no certifications (usage guide 13.5).
fn certification<'f>(mapper: &mut Mapper<'f>, entity: Entity<'f>) -> Option<ObjectId> {
    let document = mapper
        .add_root(entity, Document)
        .copy_text(Document::Document_id, "name")
        .copy_text(Document::Name, "name")
        .copy_text(Document::Description, "purpose")
        .id();
    let kind = mapper.use_entity(entity, "kind").and_then(|kind| kind.text("description"));
    categorize(mapper, document, [Some(CERTIFICATION.into()), kind]);
    Some(document)
}

/// Assigns a certification to its items. For a supplied item relationship, it goes to the supplier's version.
fn certification_assignment<'f>(mapper: &mut Mapper<'f>, assignment: Entity<'f>) -> Option<()> {
    let certification = mapper.target(assignment, "assigned_certification", Document)?;
    let role = mapper.use_role(assignment).name.unwrap_or(CERTIFICATION.into());
    for object in mapper.listed_objects(assignment, "items") {
        let object = mapper.reference(object, Item_version_relationship::Related).unwrap_or(object);
        assign_to(mapper, assignment, certification, object, Some(&role));
    }
    Some(())
}

/// Puts a document into the categories with these names. Blank names are skipped.
pub fn categorize<'t>(
    mapper: &mut Mapper,
    document: ObjectId,
    names: impl IntoIterator<Item = Option<Text<'t>>>,
) {
    for name in names.into_iter().filter_map(non_blank) {
        let values = [(Specific_document_classification::Classification_name, &name as _)];
        let category = mapper.draft.shared(None, Specific_document_classification, &values);
        mapper.draft.edit(category).set(Specific_document_classification::Associated_document, document);
    }
}

fn relationship<'f>(mapper: &mut Mapper<'f>, relationship: Entity<'f>) -> Option<ObjectId> {
    let ends = ["relating_document", "related_document"];
    if let [Some(relating), Some(_)] = ends.map(|end| mapper.target(relationship, end, Document_file)) {
        return mapper.relate_by_id(relationship, relating, ends[1], "document relationship");
    }
    if let [Some(relating), Some(related)] = ends.map(|end| mapper.target(relationship, end, Document)) {
        let [relating, related] =
            [relating, related].map(|id| mapper.draft.shared(Some(id), Document_version, &[]));
        return mapper
            .add_relationship(relationship, relating, Document_version_relationship, related)
            .done();
    }
    mapper.map_relationship(relationship, ends, &[Document_version_relationship, Document_structure])
}

fn reference<'f>(mapper: &mut Mapper<'f>, reference: Entity<'f>) -> Option<()> {
    let document = mapper.target(reference, "assigned_document", PLM_object)?;
    let role = mapper.use_role(reference).name;
    for object in mapper.listed_objects(reference, "items") {
        assign_to(mapper, reference, document, object, role.as_deref());
    }
    Some(())
}

fn partial_reference<'f>(mapper: &mut Mapper<'f>, reference: Entity<'f>) -> Option<()> {
    let constraint = mapper.use_entity(reference, "assigned_document_usage")?;
    let document = mapper.target(constraint, "source", PLM_object)?;
    let role = mapper.use_role(reference).name;
    let words =
        ["subject_element", "subject_element_value"].map(|attribute| non_blank(constraint.text(attribute)));
    let portion = words.into_iter().flatten().collect::<Vec<_>>().join(": ");
    for object in mapper.listed_objects(reference, "items") {
        if let Some(assignment) = assign_to(mapper, reference, document, object, role.as_deref()) {
            let mut assignment = mapper.draft.edit(assignment);
            assignment
                .specialize(Partial_document_assignment)
                .set(Partial_document_assignment::Document_portion, &portion);
        }
    }
    Some(())
}

/// Assigns the documents that `attribute` lists to the holder's object. A `Document_representation` is skipped, since
/// it has them as its files.
fn associated_documents<'f>(mapper: &mut Mapper<'f>, holder: Entity<'f>, attribute: &str) -> Option<()> {
    let object =
        mapper.object(holder).filter(|&id| !mapper.draft.type_of(id).is_a(Document_representation))?;
    for document in mapper.listed_objects(holder, attribute) {
        assign_to(mapper, holder, document, object, Some("description"));
    }
    Some(())
}

/// Assigns a document to an object. `entity` is the assignment in the file, which a warning would name.
pub fn assign_to<'f>(
    mapper: &mut Mapper<'f>,
    entity: Entity<'f>,
    document: ObjectId,
    object: ObjectId,
    role: Option<&str>,
) -> Option<ObjectId> {
    let owner = mapper.owner_for(entity, object, Document_assignment)?;
    mapper
        .add_child(entity, owner, Document_assignment)
        .set(Document_assignment::Assigned_document, document)
        .set(Document_assignment::Role, role)
        .done()
}
