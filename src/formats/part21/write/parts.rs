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
    w.each(Item, |w, item| Some(product(w, item, [Item::Id, Item::Name, Item::Description])));
    w.each(Item_version, |w, version| formation(w, version, [Item_version::Id, Item_version::Description]));
    w.each(Design_discipline_item_definition, definition);
    categories(w);
    w.each(Assembly_component_relationship, |w, id| w.view.is_usage(id).then(|| usage(w, id))?);
    paths(w);
    w.each(Item_version_relationship, |w, id| {
        w.relate(id, "PRODUCT_DEFINITION_FORMATION_RELATIONSHIP", &[&""], "")
    });
    for (ty, name) in RELATIONSHIPS {
        w.each(ty, |w, id| {
            make_from(w, id).or_else(|| w.relate(id, "PRODUCT_DEFINITION_RELATIONSHIP", &[&""], name))
        });
    }
    w.each(General_item_instance_relationship, |w, id| {
        let is_substitute = w.text(id, General_item_instance_relationship::Relation_type) == "substitute";
        is_substitute.then(|| w.relate(id, "ASSEMBLY_COMPONENT_USAGE_SUBSTITUTE", &[], ""))?
    });
}

pub fn application(w: &Writer, domain: &str) -> Instance {
    w.shared("APPLICATION_CONTEXT", &[&domain])
}

pub fn product(w: &Writer, id: ObjectId, [number, name, description]: [RoleId; 3]) -> Instance {
    let context = w.shared("PRODUCT_CONTEXT", &[&"", &application(w, ""), &""]);
    w.add("PRODUCT", &[&w.text(id, number), &w.text(id, name), &w.optional(id, description), &[context]])
}

pub fn formation(w: &Writer, id: ObjectId, [number, description]: [RoleId; 2]) -> Option<Instance> {
    Some(w.add(
        "PRODUCT_DEFINITION_FORMATION",
        &[&w.text(id, number), &w.optional(id, description), &w.owner(id)?],
    ))
}

pub fn context(w: &Writer, name: &str, context: Option<ObjectId>) -> Instance {
    let text = |role| context.map_or("", |context| w.text(context, role));
    let application = application(w, text(Application_context::Application_domain));
    w.shared(
        "PRODUCT_DEFINITION_CONTEXT",
        &[&name, &application, &text(Application_context::Life_cycle_stage)],
    )
}

fn definition(w: &Writer, id: ObjectId) -> Option<Instance> {
    use Design_discipline_item_definition::{Additional_context, Id, Initial_context, Name};
    let initial = context(w, "part definition", w.view.target(id, Initial_context));
    let view =
        w.add("PRODUCT_DEFINITION", &[&w.text(id, Id), &w.optional(id, Name), &w.owner(id)?, &initial]);
    let associate = |context: Instance, role: &str| {
        let role = w.shared("PRODUCT_DEFINITION_CONTEXT_ROLE", &[&role, &UNSET]);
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
    w.each(Specific_item_classification, |w, id| {
        let members = is_for_parts(id).then(|| w.targets(id, Associated_item))?;
        category(w, w.text(id, Classification_name), w.optional(id, Description), &members)
    });
    w.each(Specific_item_classification_hierarchy, |w, id| {
        subcategory(w, id, Specific_item_classification_hierarchy::Sub_classification)
    });
    let others =
        w.view.of_type(Item).filter(|&item| !w.view.incoming(item, Associated_item).any(is_for_parts));
    category(w, "part", None, &Vec::from_iter(others.filter_map(|item| w.instance(item))));
}

pub fn category(w: &Writer, name: &str, description: Option<&str>, members: &[Instance]) -> Option<Instance> {
    (!members.is_empty()).then(|| w.add("PRODUCT_RELATED_PRODUCT_CATEGORY", &[&name, &description, &members]))
}

pub fn subcategory(w: &Writer, id: ObjectId, below: RoleId) -> Option<Instance> {
    Some(
        w.add("PRODUCT_CATEGORY_RELATIONSHIP", &[&"hierarchy", &UNSET, &w.owner(id)?, &w.target(id, below)?]),
    )
}

/// Writes a usage and its instance as one entity.
fn usage(w: &Writer, id: ObjectId) -> Option<Instance> {
    let instance = w.view.instance(id)?;
    let quantity = [Quantified_instance::Quantity, Selected_instance::Selected_quantity];
    let quantity = quantity.into_iter().find_map(|role| units::measure(w, w.view.target(instance, role)?));
    let is_promissory = w.note(id, "usage") == Some("promissory");
    let kinds = [
        w.view.is_a(id, Next_higher_assembly).then_some(Record("NEXT_ASSEMBLY_USAGE_OCCURRENCE", &[])),
        is_promissory.then_some(Record("PROMISSORY_USAGE_OCCURRENCE", &[])),
    ];
    let amount: Parameters = &[&quantity];
    let quantified = quantity.map(|_| Record("QUANTIFIED_ASSEMBLY_COMPONENT_USAGE", amount));
    component_usage(w, id, kinds.into_iter().flatten().take(1).chain(quantified).collect())
}

fn component_usage(w: &Writer, id: ObjectId, subtypes: Vec<Record>) -> Option<Instance> {
    let instance = w.view.instance(id)?;
    let (parent, child) = (w.owner(id)?, w.owner(instance)?);
    let (name, description) = (w.note(instance, "name"), w.optional(instance, Item_instance::Description));
    let relationship: Parameters =
        &[&w.text(instance, Item_instance::Id), &name.unwrap_or_default(), &description, &parent, &child];
    let designator: Parameters = &[&w.note(instance, "reference designator")];
    let entity = match &subtypes[..] {
        [] => w.add("ASSEMBLY_COMPONENT_USAGE", &[relationship, designator].concat()),
        [Record(name, own)] => w.add(name, &[relationship, designator, own].concat()),
        _ => {
            let supertypes = [
                Record("ASSEMBLY_COMPONENT_USAGE", designator),
                Record("PRODUCT_DEFINITION_RELATIONSHIP", relationship),
                Record("PRODUCT_DEFINITION_USAGE", &[]),
            ];
            w.complex(&Vec::from_iter(supertypes.into_iter().chain(subtypes)))
        }
    };
    w.bind(instance, entity);
    Some(entity)
}

/// Writes the specified instances, each after the one that is its upper usage.
fn paths(w: &Writer) {
    use Specified_instance::{Related_instance, Upper_usage};
    for instance in
        depth_first(w.view.of_type(Specified_instance), |id| w.view.targets(id, Upper_usage)).finished
    {
        let Some((upper, next)) = w.target(instance, Upper_usage).zip(w.target(instance, Related_instance))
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
fn make_from(w: &Writer, id: ObjectId) -> Option<Instance> {
    let value =
        w.view.property_values(id, "quantity").next().filter(|_| w.view.is_a(id, Make_from_relationship))?;
    let (relating, related) = (w.owner(id)?, w.target(id, Make_from_relationship::Related)?);
    let quantity = units::measure(w, value)?;
    let associations = w.view.walk(value, crate::model::graph::product::VALUE_TO_ELEMENT.into_iter().take(2));
    associations.into_iter().for_each(|association| w.carry(association));
    let ranking: i32 = w.note(id, "ranking").and_then(|rank| rank.parse().ok()).unwrap_or(1);
    let rationale = w.note(id, "ranking rationale").unwrap_or_default();
    let description = w.optional(id, Make_from_relationship::Description);
    let parameters: Parameters =
        &[&"", &"make from", &description, &relating, &related, &ranking, &rationale, &quantity];
    Some(w.add("MAKE_FROM_USAGE_OPTION", parameters))
}
