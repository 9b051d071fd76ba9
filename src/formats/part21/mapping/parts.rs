//! Parts, their versions and their definitions (PLM Services 2.4.1 and 2.4.2.1, usage guide 1).

use foldhash::HashMap;

use super::classification;
use super::instances::OccurrenceDetector;
use super::support::*;
use crate::model::names::*;

/// The subtype that a definition gets from an additional context of this name.
const DEFINITION_TYPES: &[(&str, TypeId)] = &[
    ("assembly definition", Assembly_definition),
    ("collection definition", Collection_definition),
    ("process state", Process_state),
];

/// Entity types that count as mapped, since the contexts of the definitions keep all that they say.
const CONTEXT_ENTITY_TYPES: &[&str] = &[
    "application_context",
    "application_context_element",
    "application_protocol_definition",
    "product_definition_context_role",
];

/// Maps every product that no earlier step has mapped as a part.
pub fn map(mapper: &mut Mapper) {
    mapper.map_each("product", item);
    mapper.map_each("product_definition_formation", version);
    let (mut contexts, mut occurrences) = (HashMap::default(), OccurrenceDetector::default());
    mapper.map_each("product_definition", |mapper, definition| {
        let version = mapper.target(definition, "formation", Item_version)?;
        (!occurrences.is_occurrence(mapper, definition))
            .then(|| part_definition(mapper, definition, version, &mut contexts))
    });
    mapper.apply_each("product_definition_context_association", additional_context);
    for ty in CONTEXT_ENTITY_TYPES {
        mapper.apply_each(ty, |_, _| Some(()));
    }
}

fn item<'f>(mapper: &mut Mapper<'f>, product: Entity<'f>) -> Option<ObjectId> {
    mapper
        .add_root(product, Item)
        .copy_text(Item::Id, "id")
        .copy_text(Item::Name, "name")
        .copy_text(Item::Description, "description")
        .done()
}

fn version<'f>(mapper: &mut Mapper<'f>, formation: Entity<'f>) -> Option<ObjectId> {
    let item = mapper.target(formation, "of_product", Item)?;
    let version = mapper
        .add_child(formation, item, Item_version)
        .copy_text(Item_version::Id, "id")
        .copy_text(Item_version::Description, "description")
        .id();
    if let Some(source) = formation.get("make_or_buy").enumeration().filter(|source| source != "not_known") {
        classification::classify_by_source(mapper, version, &source);
    }
    Some(version)
}

/// Maps the `product_definition` of a part. `contexts` caches the object of each context entity.
fn part_definition<'f>(
    mapper: &mut Mapper<'f>,
    definition: Entity<'f>,
    version: ObjectId,
    contexts: &mut HashMap<Entity<'f>, ObjectId>,
) -> ObjectId {
    let context = definition.entity("frame_of_reference");
    let context = context
        .map(|context| *contexts.entry(context).or_insert_with(|| application_context(mapper, context)));
    let name = mapper.text(definition, "name");
    // Usage guide 4.1.1.1: the name of an assembly's definition may give its type.
    let assembly_type = name.filter(|name| name.ends_with(" assembly"));
    let view = mapper
        .add_child(definition, version, Design_discipline_item_definition)
        .copy_text(Design_discipline_item_definition::Id, "id")
        .copy_text(Design_discipline_item_definition::Name, "name")
        .or_copy_text(Design_discipline_item_definition::Name, "description")
        .set(Design_discipline_item_definition::Initial_context, context)
        .id();
    if assembly_type.is_some() {
        mapper
            .draft
            .edit(view)
            .specialize(Assembly_definition)
            .set(Assembly_definition::Assembly_type, assembly_type);
    }
    view
}

fn application_context<'f>(mapper: &mut Mapper<'f>, context: Entity<'f>) -> ObjectId {
    let domain = non_blank(context.get("frame_of_reference").get("application").text());
    let stage = non_blank(context.text("life_cycle_stage"));
    mapper.draft.context(&domain.unwrap_or_default(), &stage.unwrap_or_default())
}

fn additional_context<'f>(mapper: &mut Mapper<'f>, association: Entity<'f>) -> Option<()> {
    let object = mapper.target(association, "definition", PLM_object)?;
    let Some(context) = association.entity("frame_of_reference") else { return Some(()) };
    if let Some(&(_, ty)) = DEFINITION_TYPES.iter().find(|row| is_named(context, row.0)) {
        mapper.draft.edit(object).specialize(ty);
        return Some(());
    }
    let roles = [
        Design_discipline_item_definition::Additional_context,
        Product_component::Is_relevant_for,
        Product_function::Is_relevant_for,
    ];
    let role = roles.into_iter().find(|&role| mapper.draft.type_of(object).has(role))?;
    let context = application_context(mapper, context);
    if mapper.reference(object, Design_discipline_item_definition::Initial_context) != Some(context) {
        mapper.draft.edit(object).set(role, context);
    }
    Some(())
}
