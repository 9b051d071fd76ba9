//! Parts, their categories, their structure and their other relationships (usage guide 1, 2 and 4).

use super::support::*;
use super::units;
use crate::model::graph::depth_first;

/// The names by which PLM Services 2.4.2 tells relationships between definitions apart.
const RELATIONSHIPS: [(TypeId, &str); 5] = [
    (General_item_definition_relationship, ""),
    (Geometrical_relationship, "geometrical relationship"),
    (Make_from_relationship, "make from"),
    (Replaced_definition_relationship, "definition replacement"),
    (Tool_part_relationship, "tool part relationship"),
];

pub fn write(w: &Writer) {
    w.add("APPLICATION_PROTOCOL_DEFINITION", &[&"version 1.2", &"pdm_schema", &2000, &application(w, "")]);
    w.write_each(Item, |w, item| Some(product(w, item, [Item::Id, Item::Name, Item::Description])));
    w.write_each(Item_version, |w, version| {
        formation(w, version, [Item_version::Id, Item_version::Description])
    });
    w.write_each(Design_discipline_item_definition, definition);
    categories(w);
    w.write_each(Assembly_component_relationship, |w, id| w.view.is_usage(id).then(|| usage(w, id))?);
    specified_instances(w);
    w.write_each(Item_version_relationship, |w, id| {
        w.add_relationship(id, "PRODUCT_DEFINITION_FORMATION_RELATIONSHIP", &[&""], "")
    });
    for (ty, name) in RELATIONSHIPS {
        w.write_each(ty, |w, id| {
            make_from(w, id)
                .or_else(|| w.add_relationship(id, "PRODUCT_DEFINITION_RELATIONSHIP", &[&""], name))
        });
    }
    w.write_each(General_item_instance_relationship, |w, id| {
        let is_substitute = w.text(id, General_item_instance_relationship::Relation_type) == "substitute";
        is_substitute.then(|| w.add_relationship(id, "ASSEMBLY_COMPONENT_USAGE_SUBSTITUTE", &[], ""))?
    });
}

pub fn application(w: &Writer, domain: &str) -> EntityRef {
    w.add_shared("APPLICATION_CONTEXT", &[&domain])
}

pub fn product(w: &Writer, id: ObjectId, [number, name, description]: [RoleId; 3]) -> EntityRef {
    let context = w.add_shared("PRODUCT_CONTEXT", &[&"", &application(w, ""), &""]);
    w.add("PRODUCT", &[&w.text(id, number), &w.text(id, name), &w.optional_text(id, description), &[context]])
}

pub fn formation(w: &Writer, id: ObjectId, [number, description]: [RoleId; 2]) -> Option<EntityRef> {
    Some(w.add(
        "PRODUCT_DEFINITION_FORMATION",
        &[&w.text(id, number), &w.optional_text(id, description), &w.owner_entity(id)?],
    ))
}

pub fn context(w: &Writer, name: &str, context: Option<ObjectId>) -> EntityRef {
    let text = |role| context.map_or("", |context| w.text(context, role));
    let application = application(w, text(Application_context::Application_domain));
    w.add_shared(
        "PRODUCT_DEFINITION_CONTEXT",
        &[&name, &application, &text(Application_context::Life_cycle_stage)],
    )
}

fn definition(w: &Writer, id: ObjectId) -> Option<EntityRef> {
    use Design_discipline_item_definition::{Additional_context, Id, Initial_context, Name};
    let initial = context(w, "part definition", w.view.target(id, Initial_context));
    let view = w.add(
        "PRODUCT_DEFINITION",
        &[&w.text(id, Id), &w.optional_text(id, Name), &w.owner_entity(id)?, &initial],
    );
    let associate = |context: EntityRef, role: &str| {
        let role = w.add_shared("PRODUCT_DEFINITION_CONTEXT_ROLE", &[&role, &UNSET]);
        w.add("PRODUCT_DEFINITION_CONTEXT_ASSOCIATION", &[&view, &context, &role]);
    };
    for added in w.view.targets(id, Additional_context) {
        associate(context(w, "", Some(added)), "additional context");
    }
    if w.view.is_a(id, Assembly_definition) {
        associate(context(w, "assembly definition", None), "part definition type");
    }
    Some(view)
}

fn categories(w: &Writer) {
    use Specific_item_classification::{Associated_item, Classification_name, Description};
    // A reader would take the members of a category `document` for documents.
    let is_for_parts = |id| !w.text(id, Classification_name).trim().eq_ignore_ascii_case("document");
    w.write_each(Specific_item_classification, |w, id| {
        let members = is_for_parts(id).then(|| w.target_entities(id, Associated_item))?;
        category(w, w.text(id, Classification_name), w.optional_text(id, Description), &members)
    });
    w.write_each(Specific_item_classification_hierarchy, |w, id| {
        subcategory(w, id, Specific_item_classification_hierarchy::Sub_classification)
    });
    let others =
        w.view.of_type(Item).filter(|&item| !w.view.incoming(item, Associated_item).any(is_for_parts));
    category(w, "part", None, &Vec::from_iter(others.filter_map(|item| w.entity_of(item))));
}

pub fn category(
    w: &Writer,
    name: &str,
    description: Option<&str>,
    members: &[EntityRef],
) -> Option<EntityRef> {
    (!members.is_empty()).then(|| w.add("PRODUCT_RELATED_PRODUCT_CATEGORY", &[&name, &description, &members]))
}

pub fn subcategory(w: &Writer, id: ObjectId, below: RoleId) -> Option<EntityRef> {
    Some(w.add(
        "PRODUCT_CATEGORY_RELATIONSHIP",
        &[&"hierarchy", &UNSET, &w.owner_entity(id)?, &w.target_entity(id, below)?],
    ))
}

/// Writes a usage and its instance as one entity.
fn usage(w: &Writer, id: ObjectId) -> Option<EntityRef> {
    let instance = w.view.instance(id)?;
    let quantity = [Quantified_instance::Quantity, Selected_instance::Selected_quantity];
    let quantity = quantity.into_iter().find_map(|role| units::measure(w, w.view.target(instance, role)?));
    let is_promissory = w.use_string_value(id, "usage") == Some("promissory");
    let kinds = [
        w.view.is_a(id, Next_higher_assembly).then_some(Record("NEXT_ASSEMBLY_USAGE_OCCURRENCE", &[])),
        is_promissory.then_some(Record("PROMISSORY_USAGE_OCCURRENCE", &[])),
    ];
    let amount: Parameters = &[&quantity];
    let quantified = quantity.map(|_| Record("QUANTIFIED_ASSEMBLY_COMPONENT_USAGE", amount));
    component_usage(w, id, kinds.into_iter().flatten().take(1).chain(quantified).collect())
}

fn component_usage(w: &Writer, id: ObjectId, subtypes: Vec<Record>) -> Option<EntityRef> {
    let instance = w.view.instance(id)?;
    let (parent, child) = (w.owner_entity(id)?, w.owner_entity(instance)?);
    let (name, description) =
        (w.use_string_value(instance, "name"), w.optional_text(instance, Item_instance::Description));
    let relationship: Parameters =
        &[&w.text(instance, Item_instance::Id), &name.unwrap_or_default(), &description, &parent, &child];
    let designator: Parameters = &[&w.use_string_value(instance, "reference designator")];
    let entity = match &subtypes[..] {
        [] => w.add("ASSEMBLY_COMPONENT_USAGE", &[relationship, designator].concat()),
        [Record(name, own)] => w.add(name, &[relationship, designator, own].concat()),
        _ => {
            let supertypes = [
                Record("ASSEMBLY_COMPONENT_USAGE", designator),
                Record("PRODUCT_DEFINITION_RELATIONSHIP", relationship),
                Record("PRODUCT_DEFINITION_USAGE", &[]),
            ];
            w.add_complex(&Vec::from_iter(supertypes.into_iter().chain(subtypes)))
        }
    };
    w.bind(instance, entity);
    Some(entity)
}

/// Writes the specified instances, each after the one that is its upper usage.
fn specified_instances(w: &Writer) {
    use Specified_instance::{Related_instance, Upper_usage};
    for instance in
        depth_first(w.view.of_type(Specified_instance), |id| w.view.targets(id, Upper_usage)).finished
    {
        let Some((upper, next)) =
            w.target_entity(instance, Upper_usage).zip(w.target_entity(instance, Related_instance))
        else {
            continue;
        };
        let links = w.view.incoming(instance, Next_higher_assembly::Related);
        for id in links.filter(|&id| w.view.is_a(id, Assembly_component_relationship)) {
            let entity =
                component_usage(w, id, vec![Record("SPECIFIED_HIGHER_USAGE_OCCURRENCE", &[&upper, &next])]);
            entity.into_iter().for_each(|entity| w.bind(id, entity));
        }
    }
}

/// Writes a `Make_from_relationship` as a `make_from_usage_option`, if it has the quantity that this requires.
fn make_from(w: &Writer, id: ObjectId) -> Option<EntityRef> {
    let value =
        w.view.property_values(id, "quantity").next().filter(|_| w.view.is_a(id, Make_from_relationship))?;
    let (relating, related) = (w.owner_entity(id)?, w.target_entity(id, Make_from_relationship::Related)?);
    let quantity = units::measure(w, value)?;
    let associations = w.view.walk(value, crate::model::graph::product::VALUE_TO_ELEMENT.into_iter().take(2));
    associations.into_iter().for_each(|association| w.mark_written(association));
    let ranking: i32 = w.use_string_value(id, "ranking").and_then(|rank| rank.parse().ok()).unwrap_or(1);
    let rationale = w.use_string_value(id, "ranking rationale").unwrap_or_default();
    let description = w.optional_text(id, Make_from_relationship::Description);
    let parameters: Parameters =
        &[&"", &"make from", &description, &relating, &related, &ranking, &rationale, &quantity];
    Some(w.add("MAKE_FROM_USAGE_OPTION", parameters))
}
