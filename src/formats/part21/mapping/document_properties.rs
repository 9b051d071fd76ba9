//! The content, creation, format and size of documents and files (PLM Services 2.4.3.8, usage guide 9).

use super::support::*;
use super::values;
use crate::model::names::*;

/// By the name of a representation: the type that it becomes, and the fields for that in a file and in a
/// `Document_representation`.
const DOCUMENT_PROPERTY_TYPES: &[(&str, TypeId, [RoleId; 2])] = &[
    (
        "document content",
        Document_content_property,
        [Document_file::Content, Document_representation::Content],
    ),
    (
        "document creation",
        Document_creation_property,
        [Document_file::Creation, Document_representation::Creation],
    ),
    (
        "document format",
        Document_format_property,
        [Document_file::File_format, Document_representation::Representation_format],
    ),
    ("document size", Document_size_property, [Document_file::Size, Document_representation::Size]),
];

/// By the name of a representation item: the field that takes its text.
const TEXT_FIELDS: &[RoleField] = &[
    ("detail level", Document_content_property::Detail_level),
    ("geometry type", Document_content_property::Geometry_type),
    ("geometry", Document_content_property::Geometry_type),
    ("creating system", Document_creation_property::Creating_system),
    ("creating interface", Document_creation_property::Creating_interface),
    ("operating system", Document_creation_property::Operating_system),
    ("data format", Document_format_property::Data_format),
    ("document format", Document_format_property::Data_format),
    ("character code", Document_format_property::Character_code),
];

/// By the name of a representation item: the field that refers to the object made from it.
const OBJECT_FIELDS: &[RoleField] = &[
    ("language", Document_content_property::Languages),
    ("real world scale", Document_content_property::Real_world_scale),
    ("size format", Document_format_property::Size_format),
    ("file size", Document_size_property::File_size),
    ("page count", Document_size_property::Page_count),
];

/// Maps a representation such as `document format` to the fields of a document or file.
///
/// Returns the items that have no field, to be mapped as ordinary values. Returns `None` if the representation is not a
/// document property of `subject`.
pub fn map<'f>(
    mapper: &mut Mapper<'f>,
    subject: ObjectId,
    representation: Entity<'f>,
) -> Option<Vec<Entity<'f>>> {
    let &(_, ty, roles) = DOCUMENT_PROPERTY_TYPES.iter().find(|kind| is_named(representation, kind.0))?;
    let role = roles.into_iter().find(|&role| mapper.draft.type_of(subject).has(role))?;
    let property = mapper.reference(subject, role).unwrap_or_else(|| mapper.draft.root(ty).id());
    let description = mapper.text(representation, "description");
    mapper
        .edit(representation, subject)
        .set(role, property)
        .add_string_value(&normalize_name(representation.text("name")), description);

    for assignment in mapper.referrers(representation, "language_assignment", "items") {
        let language = mapper.target(assignment, "assigned_class", Language);
        if mapper.set_role_fields(vec![property], OBJECT_FIELDS, "language", language).is_empty() {
            mapper.use_role(assignment);
            mapper.mark_mapped(assignment);
        }
    }
    Some(representation.entities("items").filter(|&item| !store_item(mapper, property, item)).collect())
}

/// Stores a representation item in its field of `property`. Returns whether there was a free field for it.
fn store_item<'f>(mapper: &mut Mapper<'f>, property: ObjectId, item: Entity<'f>) -> bool {
    let name = normalize_name(item.text("name"));
    let text = item.filter_type("descriptive_representation_item").and_then(|item| item.text("description"));
    let left = if TEXT_FIELDS.iter().any(|slot| slot.0 == name) {
        mapper.set_role_fields(vec![property], TEXT_FIELDS, &name, text)
    } else {
        let object = match &*name {
            "language" => {
                text.map(|code| mapper.draft.shared(None, Language, &[(Language::Language_code, &code)]))
            }
            "size format" => item.filter_type("planar_extent").map(|extent| size(mapper, extent)),
            _ => values::value(mapper, item, None),
        };
        mapper.set_role_fields(vec![property], OBJECT_FIELDS, &name, object)
    };
    if left.is_empty() {
        mapper.mark_mapped(item);
    }
    left.is_empty()
}

/// Maps the size of a sheet (PLM Services 2.4.3.10).
fn size<'f>(mapper: &mut Mapper<'f>, extent: Entity<'f>) -> ObjectId {
    let [width, height] = [("width", "size_in_x"), ("height", "size_in_y")].map(|(name, attribute)| {
        Some(mapper.draft.numerical_value(name, extent.get(attribute).number()?, None))
    });
    let density = values::number(mapper, extent, "density");
    let name = extent.text("description");
    let size = mapper
        .add_root(extent, if name.is_some() { Named_size } else { Rectangular_size })
        .set(Rectangular_size::Width, width)
        .set(Rectangular_size::Height, height)
        .set(Rectangular_size::Density, density)
        .set(Named_size::Size, name)
        .id();
    mapper.bind(extent, size);
    size
}
