//! Relationships between versions, definitions and instances, other than usages (PLM Services 2.4.1.3, 2.4.2, 2.4.3 and
//! 2.4.9.3, usage guide 4.5 and 11).

use super::support::*;
use super::{instances, values};
use crate::model::names::*;

const VERSIONS: [&str; 2] = ["relating_product_definition_formation", "related_product_definition_formation"];
const DEFINITIONS: [&str; 2] = ["relating_product_definition", "related_product_definition"];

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
    mapper.each("product_definition_formation_relationship", |mapper, relationship| {
        mapper.relationship(relationship, VERSIONS, BETWEEN_VERSIONS)
    });
    mapper.each("make_from_usage_option", make_from);
    mapper.each("design_make_from_relationship", make_from);
    mapper.each("supplied_part_relationship", supplied_part);
    mapper.each("product_definition_relationship", named);
    mapper.each("product_definition_usage", |mapper, usage| {
        mapper.relationship(usage, DEFINITIONS, &[Product_structure_relationship])
    });
    mapper.each("product_definition_relationship", |mapper, relationship| {
        mapper.relationship(relationship, DEFINITIONS, BETWEEN_DEFINITIONS)
    });
    mapper.absorb("alternate_product_relationship", alternate);
    mapper.each("assembly_component_usage_substitute", substitute);
    mapper.each("product_definition_substitute", replaced_in_usage);
}

/// Maps a relationship whose name has a meaning in PLM Services 2.4.
fn named<'f>(mapper: &mut Mapper<'f>, relationship: Entity<'f>) -> Option<ObjectId> {
    let ty = match &*label(relationship.text("name")) {
        "definition replacement" | "change" => Replaced_definition_relationship,
        "collection membership" => Collected_item_association,
        "geometrical relationship" if is_placed(mapper, relationship) => Geometrical_relationship,
        "tool part relationship" => {
            let object = mapper.relationship(relationship, DEFINITIONS, &[Tool_part_relationship])?;
            return mapper
                .fill(relationship, object)
                .text(Tool_part_relationship::Used_technology_description, "description")
                .done();
        }
        "process state to related item" => return process_state(mapper, relationship),
        "usage replacement" | "process input or output replacement" => return replaced(mapper, relationship),
        _ => return None,
    };
    mapper.relationship(relationship, DEFINITIONS, &[ty])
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
    let object = mapper.relationship(option, DEFINITIONS, &[Make_from_relationship])?;
    if let Some(quantity) =
        option.entity("quantity").and_then(|measure| values::number(mapper, measure, "quantity"))
    {
        let property = mapper.draft.general_property("quantity");
        mapper.draft.describe(object, property, quantity);
    }
    mapper
        .fill(option, object)
        .note("ranking", option.get("ranking").number().map(|rank| rank.to_string()))
        .note("ranking rationale", option.text("ranking_rationale"))
        .done()
}

/// Maps AP203's relationship between two definitions to one between their versions, as in usage guide 4.5.4.
fn supplied_part<'f>(mapper: &mut Mapper<'f>, relationship: Entity<'f>) -> Option<ObjectId> {
    let [own, supplied] =
        DEFINITIONS.map(|end| mapper.target(relationship.entity(end)?, "formation", Item_version));
    mapper
        .relate(relationship, own?, Item_version_relationship, supplied?)
        .set(Item_version_relationship::Relation_type, "supplied item")
        .done()
}

fn process_state<'f>(mapper: &mut Mapper<'f>, relationship: Entity<'f>) -> Option<ObjectId> {
    let state = mapper.target(relationship, "related_product_definition", Process_state)?;
    mapper
        .fill(relationship, state)
        .link(Process_state::Related_item_definition, "relating_product_definition")
        .done()
}

/// Relates each version of the base part to the last version of its alternate, since the model cannot relate items.
fn alternate<'f>(mapper: &mut Mapper<'f>, relationship: Entity<'f>) -> Option<()> {
    let alternate = *versions(mapper, relationship.entity("alternate")?)?.last()?;
    for base in versions(mapper, relationship.entity("base")?)? {
        let object = mapper
            .relate(relationship, base, Item_version_relationship, alternate)
            .set(Item_version_relationship::Relation_type, "alternate")
            .text(Item_version_relationship::Description, "basis")
            .or_text(Item_version_relationship::Description, "definition")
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
        .relate(relationship, base?, General_item_instance_relationship, substitute?)
        .set(General_item_instance_relationship::Relation_type, "substitute")
        .text(General_item_instance_relationship::Description, "definition")
        .or_text(General_item_instance_relationship::Description, "name")
        .done()
}

fn replaced_in_usage<'f>(mapper: &mut Mapper<'f>, substitute: Entity<'f>) -> Option<ObjectId> {
    let old = instances::of_usage(mapper, substitute.entity("context_relationship")?)?;
    let new = mapper.target(substitute, "substitute_definition", Item_instance)?;
    mapper
        .relate(substitute, old, Replaced_usage_relationship, new)
        .link(Replaced_usage_relationship::Usage_context, "context_relationship")
        .done()
}

/// Maps the replacement of a usage. The model requires its context, so one without is left for a later step, which
/// makes it a general relationship.
fn replaced<'f>(mapper: &mut Mapper<'f>, relationship: Entity<'f>) -> Option<ObjectId> {
    let old = relationship.entity("relating_product_definition")?;
    let in_process = mapper.referrers(old, "process_product_association", "defined_product").first().copied();
    let context = in_process.or_else(|| {
        mapper
            .referrers(old, "product_definition_occurrence_relationship", "occurrence")
            .first()?
            .entity("occurrence_usage")
    });
    let context = mapper.object(context?)?;
    let object = mapper.relationship(relationship, DEFINITIONS, &[Replaced_usage_relationship])?;
    mapper.fill(relationship, object).set(Replaced_usage_relationship::Usage_context, context).done()
}
