//! Instances, and the usages that put them into assemblies (PLM Services 2.4.2, usage guide 4.1 and 4.2).
//!
//! The usage guide has one entity for both. AP214 and AP242 may give the instance an entity of its own, which they call
//! an occurrence.

use super::support::*;
use super::values;
use crate::model::names::*;

/// Names that only say what kind of usage it is, and so are not kept.
const GENERIC_NAMES: &[&str] =
    &["single instance usage", "quantified instance usage", "promissory instance usage"];

pub fn map(mapper: &mut Mapper) {
    mapper.map_each("product_definition", occurrence);
    mapper.map_each("product_definition_occurrence", ap242_occurrence);
    mapper.map_each("assembly_component_usage", usage);
    for usage in mapper.file.all("specified_higher_usage_occurrence") {
        link_specified_instance(mapper, usage);
    }
}

/// A test for the `product_definition`s that stand for an instance, and not for a definition.
pub struct OccurrenceDetector<'f>(ContextCache<'f, bool>);

impl Default for OccurrenceDetector<'_> {
    fn default() -> Self {
        Self(ContextCache::new(|context| context == "part occurrence"))
    }
}

impl<'f> OccurrenceDetector<'f> {
    pub fn is_occurrence(&mut self, mapper: &mut Mapper<'f>, definition: Entity<'f>) -> bool {
        self.0.get(definition) && definition_link(mapper, definition).is_some()
    }
}

/// Returns the entity that links an occurrence to its definition or configuration, and that definition or
/// configuration.
fn definition_link<'f>(mapper: &mut Mapper<'f>, occurrence: Entity<'f>) -> Option<(Entity<'f>, Entity<'f>)> {
    if let Some(&relationship) = mapper.relationships_to(occurrence, "definition usage").first() {
        return Some((relationship, relationship.entity("relating_product_definition")?));
    }
    let design = *mapper.referrers(occurrence, "configuration_design", "design").first()?;
    Some((design, design.entity("configuration")?))
}

fn occurrence<'f>(mapper: &mut Mapper<'f>, occurrence: Entity<'f>) -> Option<ObjectId> {
    let (link, definition) = definition_link(mapper, occurrence)?;
    let definition = mapper.object(definition)?;
    mapper.mark_mapped(link);
    mapper.text(link, "name");
    let instance = match &*normalize_name(mapper.text(occurrence, "name")) {
        "selected instance" => selected_instance(mapper, occurrence, definition),
        "specified instance" => mapper.draft.child(definition, Specified_instance).id(),
        _ => {
            let quantity = mapper.use_property_item(occurrence, "quantity measure");
            single_or_quantified_instance(mapper, definition, quantity)
        }
    };
    copy_id_and_description(mapper, occurrence, instance).done()
}

fn ap242_occurrence<'f>(mapper: &mut Mapper<'f>, occurrence: Entity<'f>) -> Option<ObjectId> {
    let definition = mapper.target(occurrence, "definition", Design_discipline_item_definition)?;
    let instance = single_or_quantified_instance(mapper, definition, occurrence.entity("quantity"));
    copy_id_and_description(mapper, occurrence, instance)
        .or_copy_text(Item_instance::Description, "name")
        .done()
}

fn copy_id_and_description<'m, 'f>(
    mapper: &'m mut Mapper<'f>,
    entity: Entity<'f>,
    instance: ObjectId,
) -> ObjectBuilder<'m, 'f> {
    mapper
        .edit(entity, instance)
        .copy_text(Item_instance::Id, "id")
        .copy_text(Item_instance::Description, "description")
}

/// Adds an instance, which is quantified if `quantity` is a number. An amount in words, such as `as required`, is kept
/// as a simple property.
fn single_or_quantified_instance<'f>(
    mapper: &mut Mapper<'f>,
    definition: ObjectId,
    quantity: Option<Entity<'f>>,
) -> ObjectId {
    let Some(quantity) = quantity.and_then(|quantity| quantity.filter_type("measure_with_unit")) else {
        return mapper.draft.child(definition, Single_instance).id();
    };
    match values::number(mapper, quantity, "quantity") {
        Some(number) => mapper
            .draft
            .child(definition, Quantified_instance)
            .set(Quantified_instance::Quantity, number)
            .id(),
        None => {
            mapper.mark_mapped(quantity);
            values::unit_of(mapper, quantity);
            mapper
                .add_child(quantity, definition, Single_instance)
                .add_string_value("quantity", quantity.text("value_component"))
                .id()
        }
    }
}

fn selected_instance<'f>(mapper: &mut Mapper<'f>, occurrence: Entity<'f>, definition: ObjectId) -> ObjectId {
    let control =
        mapper.use_property_item(occurrence, "selection control").inspect(|&item| mapper.mark_mapped(item));
    let quantity = mapper
        .use_property_item(occurrence, "selection quantity")
        .and_then(|item| values::value(mapper, item, None));
    mapper
        .add_child(occurrence, definition, Selected_instance)
        .set(Selected_instance::Selection_control, control.and_then(|item| item.text("description")))
        .set(Selected_instance::Selected_quantity, quantity)
        .id()
}

/// Maps an `assembly_component_usage`. Returns the usage, whose `Related` is the instance.
fn usage<'f>(mapper: &mut Mapper<'f>, usage: Entity<'f>) -> Option<ObjectId> {
    let parent = mapper.target(usage, "relating_product_definition", Design_discipline_item_definition)?;
    let name = non_blank(usage.text("name")).filter(|name| !GENERIC_NAMES.contains(&&**name));
    let instance =
        existing_instance(mapper, usage).or_else(|| add_instance(mapper, usage, name.is_some()))?;
    let is_next = usage.is_a("next_assembly_usage_occurrence");
    let ty = if is_next { Next_higher_assembly } else { Assembly_component_relationship };
    let object = mapper.draft.usage(parent, ty, instance);

    let is_known = |text: &Text| {
        let roles = [Item_instance::Id, Item_instance::Description];
        roles
            .iter()
            .any(|&role| mapper.draft.value(instance, role).and_then(|value| value.as_text()) == Some(text))
    };
    let name = name.filter(|name| !is_known(name));
    let designator =
        usage.text("reference_designator").filter(|text| Some(text) != usage.text("id").as_ref());
    mapper
        .edit(usage, instance)
        .add_string_value("name", name)
        .add_string_value("reference designator", designator);
    mapper
        .edit(usage, object)
        .add_string_value("usage", usage.is_a("promissory_usage_occurrence").then_some("promissory"))
        .done()
}

/// Returns the usage's instance, if the file has a separate entity for it.
fn existing_instance<'f>(mapper: &mut Mapper<'f>, usage: Entity<'f>) -> Option<ObjectId> {
    mapper.target(usage, "related_product_definition", Item_instance).or_else(|| {
        let link =
            mapper.use_referrer(usage, "product_definition_occurrence_relationship", "occurrence_usage")?;
        mapper.target(link, "occurrence", Item_instance)
    })
}

/// Makes the instance for a usage that refers directly to a definition.
fn add_instance<'f>(mapper: &mut Mapper<'f>, usage: Entity<'f>, is_named: bool) -> Option<ObjectId> {
    let child = mapper.target(usage, "related_product_definition", Design_discipline_item_definition)?;
    let instance = if usage.is_a("specified_higher_usage_occurrence") {
        mapper.draft.child(child, Specified_instance).id()
    } else {
        single_or_quantified_instance(mapper, child, usage.entity("quantity"))
    };
    let instance = copy_id_and_description(mapper, usage, instance);
    if is_named { instance.or_copy_text(Item_instance::Description, "name").done() } else { instance.done() }
}

/// Sets the path of a specified instance. This runs after all usages, since the upper one may come later in the file.
fn link_specified_instance<'f>(mapper: &mut Mapper<'f>, usage: Entity<'f>) -> Option<ObjectId> {
    let instance = of_usage(mapper, usage)?;
    let [upper, next] =
        ["upper_usage", "next_usage"].map(|attribute| of_usage(mapper, usage.entity(attribute)?));
    mapper
        .edit(usage, instance)
        .copy_references(Specified_instance::Assembly_context, "relating_product_definition")
        .set(Specified_instance::Upper_usage, upper)
        .set(Specified_instance::Related_instance, next)
        .done()
}

/// Returns the instance that a usage puts into an assembly or into an abstract structure.
pub fn of_usage<'f>(mapper: &Mapper<'f>, usage: Entity<'f>) -> Option<ObjectId> {
    let object = mapper.object(usage)?;
    let roles = [Item_definition_instance_relationship::Related, Product_structure_relationship::Related];
    let related = roles.into_iter().find_map(|role| mapper.reference(object, role))?;
    mapper.draft.type_of(related).is_a(Item_instance).then_some(related)
}
