//! Relationships between versions, definitions and instances, other than usages (PLM Services 2.4.1.3, 2.4.2, 2.4.3 and
//! 2.4.9.3, usage guide 4.5 and 11).

use super::support::*;
use super::{instances, values};
use crate::model::names::*;

const VERSION_ENDS: [&str; 2] =
    ["relating_product_definition_formation", "related_product_definition_formation"];
const DEFINITION_ENDS: [&str; 2] = ["relating_product_definition", "related_product_definition"];

const BETWEEN_VERSIONS: &[TypeId] =
    &[Item_version_relationship, Document_version_relationship, Complex_product_relationship];

const BETWEEN_DEFINITIONS: &[TypeId] = &[
    General_item_definition_relationship,
    General_item_definition_instance_relationship,
    General_item_instance_relationship,
    Document_structure,
    Design_constraint_relationship,
    Complex_product_relationship,
];

pub fn map(mapper: &mut Mapper) {
    mapper.map_each("product_definition_formation_relationship", |mapper, relationship| {
        mapper.map_relationship(relationship, VERSION_ENDS, BETWEEN_VERSIONS)
    });
    mapper.map_each("make_from_usage_option", make_from);
    mapper.map_each("design_make_from_relationship", make_from);
    mapper.map_each("supplied_part_relationship", supplied_part);
    mapper.map_each("product_definition_relationship", relationship_by_name);
    mapper.map_each("product_definition_usage", |mapper, usage| {
        mapper.map_relationship(usage, DEFINITION_ENDS, &[Product_structure_relationship])
    });
    mapper.map_each("product_definition_relationship", |mapper, relationship| {
        mapper.map_relationship(relationship, DEFINITION_ENDS, BETWEEN_DEFINITIONS)
    });
    mapper.apply_each("alternate_product_relationship", alternate);
    mapper.map_each("assembly_component_usage_substitute", substitute);
    mapper.map_each("product_definition_substitute", replaced_in_usage);
}

/// Maps a relationship whose name has a meaning in PLM Services 2.4.
fn relationship_by_name<'f>(mapper: &mut Mapper<'f>, relationship: Entity<'f>) -> Option<ObjectId> {
    let ty = match &*normalize_name(relationship.text("name")) {
        "definition replacement" | "change" => Replaced_definition_relationship,
        "collection membership" => Collected_item_association,
        "geometrical relationship" if is_placed(mapper, relationship) => Geometrical_relationship,
        "tool part relationship" => {
            let object = mapper.map_relationship(relationship, DEFINITION_ENDS, &[Tool_part_relationship])?;
            return mapper
                .edit(relationship, object)
                .copy_text(Tool_part_relationship::Used_technology_description, "description")
                .done();
        }
        "process state to related item" => return process_state(mapper, relationship),
        "usage replacement" | "process input or output replacement" => {
            return replaced_usage(mapper, relationship);
        }
        _ => return None,
    };
    mapper.map_relationship(relationship, DEFINITION_ENDS, &[ty])
}

/// Whether the file gives a placement for the relationship. `shape` reads the placement itself.
fn is_placed<'f>(mapper: &mut Mapper<'f>, relationship: Entity<'f>) -> bool {
    mapper.referrers(relationship, "product_definition_shape", "definition").into_iter().any(|shape| {
        !mapper
            .referrers(shape, "context_dependent_shape_representation", "represented_product_relation")
            .is_empty()
    })
}

fn make_from<'f>(mapper: &mut Mapper<'f>, option: Entity<'f>) -> Option<ObjectId> {
    let object = mapper.map_relationship(option, DEFINITION_ENDS, &[Make_from_relationship])?;
    if let Some(quantity) =
        option.entity("quantity").and_then(|measure| values::number(mapper, measure, "quantity"))
    {
        let property = mapper.draft.general_property("quantity");
        mapper.draft.assign_property(object, property, quantity);
    }
    mapper
        .edit(option, object)
        .add_string_value("ranking", option.get("ranking").number().map(|rank| rank.to_string()))
        .add_string_value("ranking rationale", option.text("ranking_rationale"))
        .done()
}

/// Maps AP203's relationship between two definitions to one between their versions, as in usage guide 4.5.4.
fn supplied_part<'f>(mapper: &mut Mapper<'f>, relationship: Entity<'f>) -> Option<ObjectId> {
    let [own, supplied] =
        DEFINITION_ENDS.map(|end| mapper.target(relationship.entity(end)?, "formation", Item_version));
    mapper
        .add_relationship(relationship, own?, Item_version_relationship, supplied?)
        .set(Item_version_relationship::Relation_type, "supplied item")
        .done()
}

fn process_state<'f>(mapper: &mut Mapper<'f>, relationship: Entity<'f>) -> Option<ObjectId> {
    let state = mapper.target(relationship, "related_product_definition", Process_state)?;
    mapper
        .edit(relationship, state)
        .copy_references(Process_state::Related_item_definition, "relating_product_definition")
        .done()
}

/// Relates each version of the base part to the last version of its alternate, since the model cannot relate items.
fn alternate<'f>(mapper: &mut Mapper<'f>, relationship: Entity<'f>) -> Option<()> {
    let alternate = *versions(mapper, relationship.entity("alternate")?)?.last()?;
    for base in versions(mapper, relationship.entity("base")?)? {
        let object = mapper
            .add_relationship(relationship, base, Item_version_relationship, alternate)
            .set(Item_version_relationship::Relation_type, "alternate")
            .copy_text(Item_version_relationship::Description, "basis")
            .or_copy_text(Item_version_relationship::Description, "definition")
            .id();
        mapper.bind_also(relationship, object);
    }
    Some(())
}

/// Returns the versions of a part. If the file has none, the part gets one without an id.
fn versions<'f>(mapper: &mut Mapper<'f>, product: Entity<'f>) -> Option<Vec<ObjectId>> {
    let item = mapper.object_as(product, Item)?;
    let formations = mapper.referrers(product, "product_definition_formation", "of_product");
    let versions: Vec<_> = formations.into_iter().filter_map(|formation| mapper.object(formation)).collect();
    Some(if versions.is_empty() {
        vec![mapper.draft.shared(Some(item), Item_version, &[])]
    } else {
        versions
    })
}

fn substitute<'f>(mapper: &mut Mapper<'f>, relationship: Entity<'f>) -> Option<ObjectId> {
    let [base, substitute] =
        ["base", "substitute"].map(|end| instances::of_usage(mapper, relationship.entity(end)?));
    mapper
        .add_relationship(relationship, base?, General_item_instance_relationship, substitute?)
        .set(General_item_instance_relationship::Relation_type, "substitute")
        .copy_text(General_item_instance_relationship::Description, "definition")
        .or_copy_text(General_item_instance_relationship::Description, "name")
        .done()
}

fn replaced_in_usage<'f>(mapper: &mut Mapper<'f>, substitute: Entity<'f>) -> Option<ObjectId> {
    let old = instances::of_usage(mapper, substitute.entity("context_relationship")?)?;
    let new = mapper.target(substitute, "substitute_definition", Item_instance)?;
    mapper
        .add_relationship(substitute, old, Replaced_usage_relationship, new)
        .copy_references(Replaced_usage_relationship::Usage_context, "context_relationship")
        .done()
}

/// Maps the replacement of a usage. The model requires its context, so one without is left for a later step, which
/// makes it a general relationship.
fn replaced_usage<'f>(mapper: &mut Mapper<'f>, relationship: Entity<'f>) -> Option<ObjectId> {
    let old = relationship.entity("relating_product_definition")?;
    let in_process = mapper.referrers(old, "process_product_association", "defined_product").first().copied();
    let context = in_process.or_else(|| {
        mapper
            .referrers(old, "product_definition_occurrence_relationship", "occurrence")
            .first()?
            .entity("occurrence_usage")
    });
    let context = mapper.object(context?)?;
    let object = mapper.map_relationship(relationship, DEFINITION_ENDS, &[Replaced_usage_relationship])?;
    mapper.edit(relationship, object).set(Replaced_usage_relationship::Usage_context, context).done()
}
