//! Documents, files with their locations, and contracts (usage guide 5 to 11 and 15.4).

use super::support::*;
use super::{parts, properties};

const DOCUMENT_REFERENCE: AssignmentType = AssignmentType(
    "APPLIED_DOCUMENT_REFERENCE",
    &[
        Activity,
        Activity_method,
        Design_discipline_item_definition,
        Document_representation,
        Item_definition_instance_relationship,
        Item_definition_relationship,
        Item_instance,
        Item_version_relationship,
        Work_request,
    ],
);
const CONTRACT_ASSIGNMENT: AssignmentType =
    AssignmentType("APPLIED_CONTRACT_ASSIGNMENT", &[Activity, Document_version, Item_version]);
const LOCATION_ASSIGNMENT: AssignmentType =
    AssignmentType("APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT", &[Document_file, Document_representation]);

/// A document property: the name of its representation, its fields in a file and in a `Document_representation`, and
/// the name and field of each of its items.
type DocumentProperty = (&'static str, [RoleId; 2], &'static [(&'static str, RoleId)]);

const DOCUMENT_PROPERTIES: [DocumentProperty; 4] = [
    (
        "document content",
        [Document_file::Content, Document_representation::Content],
        &[
            ("detail level", Document_content_property::Detail_level),
            ("geometry type", Document_content_property::Geometry_type),
            ("real world scale", Document_content_property::Real_world_scale),
        ],
    ),
    (
        "document creation",
        [Document_file::Creation, Document_representation::Creation],
        &[
            ("creating system", Document_creation_property::Creating_system),
            ("creating interface", Document_creation_property::Creating_interface),
            ("operating system", Document_creation_property::Operating_system),
        ],
    ),
    (
        "document format",
        [Document_file::File_format, Document_representation::Representation_format],
        &[
            ("data format", Document_format_property::Data_format),
            ("character code", Document_format_property::Character_code),
        ],
    ),
    (
        "document size",
        [Document_file::Size, Document_representation::Size],
        &[
            ("file size", Document_size_property::File_size),
            ("page count", Document_size_property::Page_count),
        ],
    ),
];

pub fn write(w: &Writer) {
    w.write_each(Document_file, |w, id| Some(file(w, id)));
    w.write_each(Document, |w, id| Some(document(w, id)));
    let is_contract = |id| w.view.owner_chain(id).any(|id| w.view.is_a(id, Contract));
    w.write_each(Document_version, |w, id| match is_contract(id) {
        true => w.owner_entity(id),
        false => parts::formation(w, id, [Document_version::Id, Document_version::Description]),
    });
    w.write_each(Document_representation, |w, id| (!is_contract(id)).then(|| representation(w, id))?);
    categories(w);
    w.write_each(Document_version_relationship, |w, id| {
        w.add_relationship(id, "PRODUCT_DEFINITION_FORMATION_RELATIONSHIP", &[&""], "")
    });
    w.write_each(Document_structure, |w, id| {
        w.add_relationship(id, "PRODUCT_DEFINITION_RELATIONSHIP", &[&""], "")
    });
    for id in w.view.of_type(Document_file).chain(w.view.of_type(Document_representation)) {
        locations(w, id);
        document_properties(w, id);
    }
}

pub fn assign(w: &Writer) {
    w.write_each(Document_assignment, reference);
    w.write_each(Contract_assignment, |w, id| {
        let assignment = w.assign(
            &CONTRACT_ASSIGNMENT,
            &[&w.owner_entity(id)?],
            w.view.target(id, Contract_assignment::Is_applied_to),
        );
        Some(w.add_role_association(assignment?, w.text(id, Contract_assignment::Role)))
    });
}

fn file(w: &Writer, id: ObjectId) -> EntityRef {
    let kind = w.view.target(id, Document_file::Document_file_type).inspect(|&kind| w.mark_written(kind));
    let kind = w.add_shared(
        "DOCUMENT_TYPE",
        &[&kind.map_or("", |kind| w.text(kind, Document_type_property::Document_type_name))],
    );
    let (name, description) =
        (w.use_string_value(id, "name").unwrap_or_default(), w.use_string_value(id, "description"));
    let file = w.add(
        "DOCUMENT_FILE",
        &[&w.text(id, Document_file::File_id), &name, &description, &kind, &"", &UNSET],
    );
    let medium = if w.view.is_a(id, Hardcopy) { "physical" } else { "digital" };
    w.add("DOCUMENT_REPRESENTATION_TYPE", &[&medium, &file]);
    if let Some(shape) = w.target_entity(id, Digital_file::External_model) {
        let property = w.add("PROPERTY_DEFINITION", &[&"external definition", &UNSET, &file]);
        w.add("PROPERTY_DEFINITION_REPRESENTATION", &[&property, &shape]);
    }
    file
}

/// Writes the locations of a file or document. A digital file without one gets its id as a relative path, if the id
/// looks like a file name.
fn locations(w: &Writer, id: ObjectId) {
    let locate = |name: &str, place: Option<ObjectId>| {
        let place = place.inspect(|&place| w.mark_written(place));
        let place = place.map_or("", |place| w.text(place, Document_location_property::Location_name));
        let source = w.add_shared("EXTERNAL_SOURCE", &[&Record("IDENTIFIER", &[&place])]);
        let role = w.add_shared("IDENTIFICATION_ROLE", &[&"external document id and location", &UNSET]);
        w.assign(&LOCATION_ASSIGNMENT, &[&name, &role, &source], [id]);
    };
    let stated: Vec<_> = w.view.targets(id, Document_file::External_id_and_location).collect();
    for &location in &stated {
        w.mark_written(location);
        locate(w.text(location, External_file_id_and_location::External_id), w.view.owner(location));
    }
    let name = w.text(id, Document_file::File_id);
    if stated.is_empty() && w.view.is_a(id, Digital_file) && name.contains('.') {
        locate(name, None);
    }
    for place in w.view.targets(id, Document_representation::Common_location) {
        locate(w.use_string_value(id, "external id").unwrap_or_default(), Some(place));
    }
}

fn document_properties(w: &Writer, id: ObjectId) {
    for (name, roles, items) in DOCUMENT_PROPERTIES {
        let holder = roles.into_iter().find_map(|role| w.view.target(id, role));
        let Some((holder, subject)) = holder.zip(w.entity_of(id)) else { continue };
        let item = |&(name, role): &(&str, RoleId)| match w.view.target(holder, role) {
            Some(value) => properties::items(w, value, name),
            None => {
                Vec::from_iter(w.optional_text(holder, role).map(|text| properties::text_item(w, name, text)))
            }
        };
        if let Some(representation) =
            properties::representation(w, name, items.iter().flat_map(item).collect())
        {
            let property = w.add("PROPERTY_DEFINITION", &[&"document property", &UNSET, &subject]);
            w.add("PROPERTY_DEFINITION_REPRESENTATION", &[&property, &representation]);
            w.mark_written(holder);
        }
    }
}

fn document(w: &Writer, id: ObjectId) -> EntityRef {
    if !w.view.is_a(id, Contract) {
        return parts::product(w, id, [Document::Document_id, Document::Name, Document::Description]);
    }
    let kind = w.add_shared("CONTRACT_TYPE", &[&w.text(id, Contract::Contract_type)]);
    w.add("CONTRACT", &[&w.text(id, Contract::Document_id), &w.text(id, Contract::Description), &kind])
}

fn representation(w: &Writer, id: ObjectId) -> Option<EntityRef> {
    let (context, files) = match w.view.is_a(id, Digital_document) {
        true => ("digital document definition", Digital_document::File),
        false => ("physical document definition", Physical_document::Component),
    };
    let (number, description) =
        (w.text(id, Document_representation::Id), w.optional_text(id, Document_representation::Description));
    let own: Parameters = &[&number, &description, &w.owner_entity(id)?, &parts::context(w, context, None)];
    Some(match w.target_entities(id, files) {
        files if files.is_empty() => w.add("PRODUCT_DEFINITION", own),
        files => w.add("PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS", &[own, &[&files]].concat()),
    })
}

/// Writes the categories of documents. All documents go into `document`, which is what marks a product as a document.
fn categories(w: &Writer) {
    use Specific_document_classification::{Associated_document, Classification_name, Description};
    let products = |documents: &mut dyn Iterator<Item = ObjectId>| {
        Vec::from_iter(documents.filter(|&id| !w.view.is_a(id, Contract)).filter_map(|id| w.entity_of(id)))
    };
    let all = parts::category(w, "document", None, &products(&mut w.view.of_type(Document)));
    w.write_each(Specific_document_classification, |w, id| {
        w.mark_written(id);
        match w.text(id, Classification_name) {
            "document" => all,
            name => parts::category(
                w,
                name,
                w.optional_text(id, Description),
                &products(&mut w.view.targets(id, Associated_document)),
            ),
        }
    });
    w.write_each(Specific_document_classification_hierarchy, |w, id| {
        parts::subcategory(w, id, Specific_document_classification_hierarchy::Sub_classification)
    });
}

fn reference(w: &Writer, id: ObjectId) -> Option<EntityRef> {
    let (document, holder) = (w.view.target(id, Document_assignment::Assigned_document)?, w.view.owner(id)?);
    let assignment = match w.view.owner_chain(document).find(|&id| w.view.is_a(id, Contract)) {
        Some(contract) => w.assign(&CONTRACT_ASSIGNMENT, &[&w.entity_of(contract)?], [holder]),
        None => {
            w.assign(&DOCUMENT_REFERENCE, &[&stand_in(w, document)?, &""], definitions_or_self(w, holder))
        }
    };
    if w.view.is_a(id, Partial_document_assignment) {
        w.warn("written as the assignment of a whole document: Partial_document_assignment");
    }
    Some(w.add_role_association(assignment?, w.text(id, Document_assignment::Role)))
}

/// Returns the definitions of an item or version, or else `holder` itself. The schema assigns documents to definitions,
/// not to parts or their versions.
fn definitions_or_self(w: &Writer, holder: ObjectId) -> Vec<ObjectId> {
    let versions = w.view.targets(holder, Item::Item_version).chain([holder]);
    let views = Vec::from_iter(
        versions.flat_map(|id| w.view.targets(id, Item_version::Design_discipline_item_definition)),
    );
    if views.is_empty() { vec![holder] } else { views }
}

/// Writes a `document` that stands in for a document's product, version or definition, since only a `document` can be
/// assigned (usage guide 10.1.2). A file needs none.
fn stand_in(w: &Writer, id: ObjectId) -> Option<EntityRef> {
    let managed = w.entity_of(id)?;
    let kind = match w.view.owner_chain(id).count() {
        _ if w.view.is_a(id, Document_file) => return Some(managed),
        1 => "configuration controlled document",
        2 => "configuration controlled document version",
        _ => "configuration controlled document definition",
    };
    let document = w.add("DOCUMENT", &[&"", &"", &UNSET, &w.add_shared("DOCUMENT_TYPE", &[&kind])]);
    w.add("DOCUMENT_PRODUCT_EQUIVALENCE", &[&"equivalence", &UNSET, &document, &managed]);
    Some(document)
}
