//! The products that are not parts: components, functions, solutions, constraints and physical instances (PLM Services
//! 2.4.6.7, 2.4.6.8, 2.4.9.2, 2.4.9.3, 2.4.9.10 and 2.4.9.12).
//!
//! STEP has three entities for each: a product, its version and its definition. They become one object.

use super::products::{ProductKinds, product_of};
use super::support::*;
use crate::model::names::*;

type MapFn = for<'f> fn(&mut Mapper<'f>, ProductEntities<'f>) -> ObjectId;

/// The function that maps a product, by the name of its definition's context.
const MAP_BY_CONTEXT: &[(&str, MapFn)] = &[
    ("conceptual definition", component),
    ("functional definition", function),
    ("alternative definition", solution),
    ("design constraint definition", constraint),
    ("design constrained definition", constraint),
    ("physical occurrence", physical_instance),
];

/// The three entities that together become one object. A formation is STEP's word for a version.
#[derive(Clone, Copy)]
struct ProductEntities<'f> {
    product: Entity<'f>,
    formation: Entity<'f>,
    definition: Entity<'f>,
}

/// Whether a definition in a context of this name belongs to a product that this module maps.
pub fn is_abstract(context: &str) -> bool {
    MAP_BY_CONTEXT.iter().any(|kind| kind.0 == context)
}

pub fn map<'f>(mapper: &mut Mapper<'f>, products: &ProductKinds) {
    if !products.has_abstract_products() {
        return;
    }
    mapper.map_each("product_definition", |mapper, definition| {
        let product = product_of(definition).filter(|&product| products.is_abstract(product))?;
        let formation = definition.entity("formation")?;
        if let Some(object) = mapper.object(formation) {
            return Some(object);
        }
        let context = context_name_of(definition);
        let object = MAP_BY_CONTEXT.iter().find(|kind| kind.0 == context)?.1(
            mapper,
            ProductEntities { product, formation, definition },
        );
        mapper.bind_also(product, object);
        mapper.bind(formation, object);
        Some(object)
    });
}

/// Maps the relationships and usages that need special treatment for these products.
pub fn map_relationships(mapper: &mut Mapper) {
    mapper.map_each("product_definition_relationship", relationship);
    mapper.map_each("assembly_component_usage", physical_usage);
}

fn complex_product<'m, 'f>(
    mapper: &'m mut Mapper<'f>,
    node: ProductEntities<'f>,
    ty: TypeId,
) -> ObjectBuilder<'m, 'f> {
    mapper
        .add_root(node.product, ty)
        .copy_text(Complex_product::Id, "id")
        .set(Complex_product::Version_id, version_id(node))
}

fn version_id(node: ProductEntities) -> Option<Text> {
    non_blank(node.formation.text("id"))
}

fn component<'f>(mapper: &mut Mapper<'f>, node: ProductEntities<'f>) -> ObjectId {
    let is_required = normalize_name(mapper.text(node.definition, "name")) == "instance required";
    complex_product(mapper, node, Product_component)
        .copy_text(Product_component::Name, "name")
        .set(Product_component::Instance_required, is_required)
        .with_entity(node.formation)
        .copy_text(Product_component::Description, "description")
        .id()
}

fn function<'f>(mapper: &mut Mapper<'f>, node: ProductEntities<'f>) -> ObjectId {
    complex_product(mapper, node, Product_function)
        .copy_text(Product_function::Name, "name")
        .with_entity(node.formation)
        .copy_text(Product_function::Description, "description")
        .id()
}

fn solution<'f>(mapper: &mut Mapper<'f>, node: ProductEntities<'f>) -> ObjectId {
    let mut item =
        |name| mapper.use_property_item(node.definition, name).inspect(|&item| mapper.mark_mapped(item));
    let status = item("final item status").and_then(|item| item.text("description"));
    let probability = item("probability rate").and_then(|item| item.get("value_component").number());
    match &*normalize_name(mapper.text(node.definition, "name")) {
        "technical" => complex_product(mapper, node, Technical_solution)
            .with_entity(node.formation)
            .copy_text(Technical_solution::Description, "description"),
        "supplier" => complex_product(mapper, node, Supplier_solution)
            .set(Supplier_solution::Probability_rate, probability.map(|rate| rate.to_string())),
        "final" => complex_product(mapper, node, Final_solution).set(Final_solution::Final_status, status),
        _ => complex_product(mapper, node, Alternative_solution),
    }
    .add_string_value("name", node.product.text("name"))
    .id()
}

fn constraint<'f>(mapper: &mut Mapper<'f>, node: ProductEntities<'f>) -> ObjectId {
    let version = version_id(node);
    mapper
        .add_root(node.product, if version.is_some() { Design_constraint_version } else { Design_constraint })
        .copy_text(Design_constraint::Constraint_id, "id")
        .copy_text(Design_constraint::Name, "name")
        .set(Design_constraint_version::Version_id, version)
        .with_entity(node.formation)
        .copy_text(Design_constraint::Description, "description")
        .id()
}

fn physical_instance<'f>(mapper: &mut Mapper<'f>, node: ProductEntities<'f>) -> ObjectId {
    let instance =
        mapper.add_root(node.product, Physical_instance).copy_text(Physical_instance::Serial_number, "id");
    instance.copy_text(Physical_instance::Description, "description").id()
}

/// Maps a relationship that the model stores as a plain field, on another object, or in the other direction.
fn relationship<'f>(mapper: &mut Mapper<'f>, entity: Entity<'f>) -> Option<ObjectId> {
    let relating = mapper.target(entity, "relating_product_definition", PLM_object)?;
    let related = mapper.target(entity, "related_product_definition", PLM_object)?;
    let types = (mapper.draft.type_of(relating), mapper.draft.type_of(related));
    let mut refer = |holder, role, target| mapper.set_if_free(vec![holder], role, target).then_some(holder);
    match &*normalize_name(entity.text("name")) {
        "solution alternative definition" => refer(related, Alternative_solution::Base_element, relating),
        "final specification" => refer(relating, Final_solution::Final_specification, related),
        "physical realization" => {
            // If an `Item_instance` is realized, use its definition. `physical_usage` records the instance.
            let realized = if types.0.is_a(Item_instance) {
                mapper.draft.owner_chain(relating).nth(1)?
            } else {
                relating
            };
            mapper
                .set_if_free(vec![related], Physical_instance::Is_realization_of, realized)
                .then_some(related)
        }
        _ if types.0.is_a(Design_constraint) && types.1.is_a(Complex_product) => mapper
            .add_child(entity, related, Design_constraint_association)
            .set(Design_constraint_association::Is_based_on, relating)
            .copy_text(Design_constraint_association::Name, "description")
            .done(),
        _ if types.0.is_a(Product_function) && types.1.is_a(Design_discipline_item_definition) => mapper
            .add_child(entity, related, Item_function_association)
            .set(Item_function_association::Associated_function, relating)
            .copy_text(Item_function_association::Association_type, "name")
            .copy_text(Item_function_association::Description, "description")
            .done(),
        _ => None,
    }
}

fn physical_usage<'f>(mapper: &mut Mapper<'f>, usage: Entity<'f>) -> Option<ObjectId> {
    let assembly = mapper.target(usage, "relating_product_definition", Physical_instance)?;
    let component = usage.entity("related_product_definition")?;
    let mut realizations = mapper.relationships_to(component, "physical realization").into_iter();
    let instance =
        realizations.find_map(|entity| mapper.target(entity, "relating_product_definition", Item_instance));
    mapper
        .add_child(usage, assembly, Physical_assembly_relationship)
        .copy_references(Physical_assembly_relationship::Physical_component, "related_product_definition")
        .set(Physical_assembly_relationship::Is_realization_of, instance)
        .done()
}
