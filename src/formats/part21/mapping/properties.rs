//! Properties and materials (PLM Services 2.4.6.2 to 2.4.6.5, usage guide 3.1).

use super::support::*;
use super::{classification, document_properties, values};
use crate::model::names::*;

/// The subtypes of `Property` by name. In a file, the name may also end in ` property`.
pub const PROPERTY_TYPES: &[(&str, TypeId)] = &[
    ("cost", Cost_property),
    ("duration", Duration_property),
    ("mass", Mass_property),
    ("quality", Quality_property),
    ("recyclability", Recyclability_property),
];

const DEFINITIONAL: &[(&str, bool)] = &[("definitional", true), ("non-definitional", false)];

pub fn map(mapper: &mut Mapper) {
    mapper.map_each("general_property", general_property);
    mapper.map_each("general_property_relationship", |mapper, relationship| {
        let ends = ["relating_property", "related_property"];
        mapper.map_extended_relationship(
            relationship,
            ends,
            General_property_with_relationships,
            Property_relationship,
        )
    });
    mapper.map_each("data_environment", |mapper, environment| {
        let environment = mapper
            .add_root(environment, Data_environment)
            .copy_text(Data_environment::Environment_name, "name");
        environment.copy_text(Data_environment::Description, "description").done()
    });
    mapper.map_each("property_definition", attribute_or_test_result);
    for pattern in PROPERTY_PATTERNS {
        mapper.apply_each(pattern.link, |mapper, link| property(mapper, pattern, link));
    }
    mapper.apply_each("property_definition_relationship", validity_context);
    mapper.map_each("material_designation", material);
    mapper.map_each("material_designation_characterization", material_property);
}

/// Reads the name of an association or role as `definitional` or `non-definitional`. Any other name gives `None`.
pub fn is_definitional(label: &str) -> Option<bool> {
    DEFINITIONAL.iter().find(|row| row.0 == label).map(|row| row.1)
}

fn special_type(name: &str) -> Option<TypeId> {
    let name = normalize_name(Some(name));
    PROPERTY_TYPES.iter().find(|row| row.0 == name.trim_end_matches(" property")).map(|row| row.1)
}

fn general_property<'f>(mapper: &mut Mapper<'f>, entity: Entity<'f>) -> Option<ObjectId> {
    let name = non_blank(entity.text("name")).or(entity.text("id")).unwrap_or_default();
    let source = classification::library_reference(mapper, entity);
    let property = match special_type(&name) {
        _ if entity.is_a("general_material_property") => {
            mapper.add_root(entity, Material_property).set(Material_property::Property_name, &name)
        }
        Some(ty) => mapper.add_root(entity, ty),
        None => mapper.add_root(entity, General_property).set(General_property::Property_type, &name),
    };
    property
        .set(Property::Id, non_blank(entity.text("id")).unwrap_or(name))
        .copy_text(Property::Description, "description")
        .set(Property::Property_source, source)
        .done()
}

/// Returns the `Property` of a `property_definition`, and whether it is definitional. That is its `general_property`,
/// or else the shared one with its name.
fn property_kind<'f>(
    mapper: &mut Mapper<'f>,
    property: Entity<'f>,
    other_name: Option<Text>,
) -> (ObjectId, Option<bool>) {
    if let Some(association) =
        mapper.use_referrer(property, "general_property_association", "derived_definition")
        && let Some(general) = mapper.target(association, "base_definition", Property)
    {
        return (general, is_definitional(&normalize_name(association.text("name"))));
    }
    let name = non_blank(property.text("name")).or(other_name).unwrap_or_default();
    match special_type(&name) {
        Some(ty) => (mapper.draft.shared(None, ty, &[(Property::Id, &name)]), None),
        None => (mapper.draft.general_property(&name), None),
    }
}

/// Maps a `property_definition` that becomes an object of its own: the attribute of a class, or a test result (PLM
/// Services 2.4.5.5 and 2.4.9.11).
fn attribute_or_test_result<'f>(mapper: &mut Mapper<'f>, property: Entity<'f>) -> Option<ObjectId> {
    let subject = mapper.target(property, "definition", PLM_object)?;
    if mapper.draft.type_of(subject).is_a(General_classification) {
        let (kind, _) = property_kind(mapper, property, None);
        return mapper
            .add_root(property, Classification_attribute)
            .copy_text(Classification_attribute::Id, "id")
            .or_copy_text(Classification_attribute::Id, "name")
            .copy_text(Classification_attribute::Name, "name")
            .copy_text(Classification_attribute::Description, "description")
            .set(Classification_attribute::Attribute_definition, kind)
            .set(Classification_attribute::Associated_classification, subject)
            .done();
    }
    if !(mapper.draft.type_of(subject).is_a(Physical_instance) && is_named(property, "test result")) {
        return None;
    }
    mapper
        .add_child(property, subject, Physical_instance_test_result)
        .copy_text(Physical_instance_test_result::Id, "id")
        .copy_text(Physical_instance_test_result::Description, "description")
        .done()
}

/// Maps the `link` between a property and the representation that holds its values.
fn property<'f>(mapper: &mut Mapper<'f>, pattern: &PropertyPattern, link: Entity<'f>) -> Option<()> {
    let (property, representation) =
        (link.entity(pattern.link_to_property)?, link.entity(pattern.representation)?);
    if representation.is_a("shape_representation") || is_named(property, "external definition") {
        return None;
    }
    let value_lists = [Classification_attribute::Allowed_value, Physical_instance_test_result::Test_result];
    let own = mapper.object(property);
    if let Some(general) = mapper.object_as(property, Property) {
        let units = values::global_units(mapper, representation);
        mapper.draft.edit(general).set_all(Property::Allowed_unit, units);
    } else if let Some(own) = own
        && let Some(role) = value_lists.into_iter().find(|&role| mapper.draft.type_of(own).has(role))
    {
        let values =
            value_representations(mapper, pattern, link, representation.entities("items").collect())?.0;
        mapper.draft.edit(own).set_all(role, values);
    } else {
        attach_values(mapper, pattern, link, property, representation)?;
    }
    mapper.mark_property(property, link, representation);
    Some(())
}

/// Attaches the values in a representation to the object that the property describes.
fn attach_values<'f>(
    mapper: &mut Mapper<'f>,
    pattern: &PropertyPattern,
    link: Entity<'f>,
    property: Entity<'f>,
    representation: Entity<'f>,
) -> Option<()> {
    let subject = property.entity(pattern.subject)?;
    // CAD files attach a volume to the part's shape, but users look for it on the part.
    let subject = subject
        .filter_type("product_definition_shape")
        .map_or(Some(subject), |shape| shape.entity("definition"))?;
    let subject = *mapper.objects_of(subject).first()?;
    let roles =
        [Item_property_association::Described_element, Process_property_association::Described_element];
    let subject =
        mapper.accepted_object(property, subject, |ty| roles.iter().any(|role| role.accepts(ty)))?;
    let role = roles.into_iter().find(|role| role.accepts(mapper.draft.type_of(subject)))?;

    let items = match document_properties::map(mapper, subject, representation) {
        Some(others) if others.is_empty() => return Some(()),
        Some(others) => others,
        None => representation.entities("items").collect(),
    };
    if is_named(representation, "material name") {
        material_by_name(mapper, subject, &items);
    }
    let (values, is_definitional) = value_representations(mapper, pattern, link, items)?;
    for value in values {
        let association = mapper
            .add_child(property, value, role.declared_by())
            .set(role, subject)
            .copy_text(Property_value_association::Description, "description")
            .set(Item_property_association::Definitional, is_definitional.filter(|_| role == roles[0]))
            .id();
        mapper.bind_also(property, association);
    }
    Some(())
}

/// Makes a `Property_value_representation` for each item that is a value, and binds `link` to them.
///
/// Returns them, and whether they are definitional. Returns `None` if no item is a value.
fn value_representations<'f>(
    mapper: &mut Mapper<'f>,
    pattern: &PropertyPattern,
    link: Entity<'f>,
    items: Vec<Entity<'f>>,
) -> Option<(Vec<ObjectId>, Option<bool>)> {
    let (property, representation) =
        (link.entity(pattern.link_to_property)?, link.entity(pattern.representation)?);
    let is_remark =
        |item: &Entity| item.is_a("qualified_representation_item") && !item.is_a("measure_with_unit");
    let (remarks, items): (Vec<_>, Vec<_>) = items.into_iter().partition(is_remark);
    let values: Vec<_> =
        items.into_iter().filter_map(|item| values::value(mapper, item, Some(representation))).collect();
    if values.is_empty() {
        return None;
    }
    let [qualifier, determination] = ["qualifier", "value interpretation"].map(|name| {
        let remark = remarks.iter().copied().find(|&remark| is_named(remark, name))?;
        mapper.mark_mapped(remark);
        mapper.use_entities(remark, "qualifiers").first()?.text("name")
    });
    let is_one_unit = representation.get("context_of_items").get("units").list().count() == 1;
    let unit = is_one_unit.then(|| values::global_units(mapper, representation).pop());
    let (kind, is_definitional) = property_kind(mapper, property, representation.text("name"));
    let is_material = link.is_a("material_property_representation");
    let ty = if is_material { Material_property_value_representation } else { Property_value_representation };
    let represent = |value| {
        let object = mapper
            .add_child(link, value, ty)
            .set(Property_value_representation::Definition, kind)
            .set(Property_value_representation::Qualifier, &qualifier)
            .set(Property_value_representation::Value_determination, &determination)
            .set(Property_value_representation::Global_unit, unit)
            .copy_references(
                Material_property_value_representation::Environment_condition,
                "dependent_environment",
            )
            .id();
        mapper.bind_also(link, object);
        object
    };
    Some((values.into_iter().map(represent).collect(), is_definitional))
}

fn validity_context<'f>(mapper: &mut Mapper<'f>, relationship: Entity<'f>) -> Option<()> {
    let holder = relationship
        .entity("relating_property_definition")
        .filter(|_| is_named(relationship, "validity context"))?;
    let context = mapper.target(holder, "definition", PLM_object)?;
    let associations = mapper.listed_objects(relationship, "related_property_definition");
    mapper.mark_used(holder);
    mapper.set_if_free(associations, Property_value_association::Validity_context, context).then_some(())
}

fn material<'f>(mapper: &mut Mapper<'f>, designation: Entity<'f>) -> Option<ObjectId> {
    let objects = mapper.listed_objects(designation, "definitions");
    let described = mapper.accepted_targets(designation, objects, Material::Described_element);
    mapper
        .add_root(designation, Material)
        .copy_text(Material::Material_name, "name")
        .set_all(Material::Described_element, described)
        .done()
}

/// Gives `subject` the materials that the items of a property name, which is how CAD systems write them.
fn material_by_name(mapper: &mut Mapper, subject: ObjectId, items: &[Entity]) {
    for name in
        items.iter().filter_map(|item| non_blank(item.text("name")).or(non_blank(item.text("description"))))
    {
        let material = mapper.draft.shared(None, Material, &[(Material::Material_name, &name)]);
        mapper.draft.edit(material).set(Material::Described_element, subject);
    }
}

fn material_property<'f>(mapper: &mut Mapper<'f>, characterization: Entity<'f>) -> Option<ObjectId> {
    let material = mapper.target(characterization, "designation", Material)?;
    let value = mapper.target(characterization, "property", Material_property_value_representation)?;
    mapper
        .add_child(characterization, material, Material_property_association)
        .set(Material_property_association::Associated_property_value, value)
        .set(
            Material_property_association::Definitional,
            is_definitional(&normalize_name(characterization.text("name"))),
        )
        .done()
}
