//! The products that are not parts: components, functions, solutions, constraints and physical instances (PLM Services
//! 2.4.6.7, 2.4.6.8, 2.4.9.2, 2.4.9.3, 2.4.9.10 and 2.4.9.12).
//!
//! STEP has three entities for each: a product, its version and its definition. They become one object.

use super::products::{Products, product_of};
use super::support::*;
use crate::model::names::*;

type Map = for<'f> fn(&mut Mapper<'f>, Node<'f>) -> ObjectId;

/// The function that maps a product, by the name of its definition's context.
const KINDS: &[(&str, Map)] = &[
    ("conceptual definition", component),
    ("functional definition", function),
    ("alternative definition", solution),
    ("design constraint definition", constraint),
    ("design constrained definition", constraint),
    ("physical occurrence", physical_instance),
];

/// The three entities that together become one object. A formation is STEP's word for a version.
#[derive(Clone, Copy)]
struct Node<'f> {
    product: Entity<'f>,
    formation: Entity<'f>,
    definition: Entity<'f>,
}

/// Whether a definition in a context of this name belongs to a product that this module maps.
pub fn is_abstract(context: &str) -> bool {
    KINDS.iter().any(|kind| kind.0 == context)
}

pub fn map<'f>(mapper: &mut Mapper<'f>, products: &Products) {
    if !products.has_abstract_ones() {
        return;
    }
    mapper.each("product_definition", |mapper, definition| {
        let product = product_of(definition).filter(|&product| products.is_abstract(product))?;
        let formation = definition.entity("formation")?;
        if let Some(object) = mapper.object(formation) {
            return Some(object);
        }
        let context = context_of(definition);
        let object =
            KINDS.iter().find(|kind| kind.0 == context)?.1(mapper, Node { product, formation, definition });
        mapper.bind_also(product, object);
        mapper.bind(formation, object);
        Some(object)
    });
}

/// Maps the relationships and usages that need special treatment for these products.
pub fn link(mapper: &mut Mapper) {
    mapper.each("product_definition_relationship", relationship);
    mapper.each("assembly_component_usage", physical_usage);
}

fn complex_product<'m, 'f>(mapper: &'m mut Mapper<'f>, node: Node<'f>, ty: TypeId) -> Fill<'m, 'f> {
    mapper
        .root(node.product, ty)
        .text(Complex_product::Id, "id")
        .set(Complex_product::Version_id, version_id(node))
}

fn version_id(node: Node) -> Option<Text> {
    stated(node.formation.text("id"))
}

fn component<'f>(mapper: &mut Mapper<'f>, node: Node<'f>) -> ObjectId {
    let is_required = label(mapper.text(node.definition, "name")) == "instance required";
    complex_product(mapper, node, Product_component)
        .text(Product_component::Name, "name")
        .set(Product_component::Instance_required, is_required)
        .from(node.formation)
        .text(Product_component::Description, "description")
        .id()
}

fn function<'f>(mapper: &mut Mapper<'f>, node: Node<'f>) -> ObjectId {
    complex_product(mapper, node, Product_function)
        .text(Product_function::Name, "name")
        .from(node.formation)
        .text(Product_function::Description, "description")
        .id()
}

fn solution<'f>(mapper: &mut Mapper<'f>, node: Node<'f>) -> ObjectId {
    let mut item = |name| mapper.take_item(node.definition, name).inspect(|&item| mapper.mark(item));
    let status = item("final item status").and_then(|item| item.text("description"));
    let probability = item("probability rate").and_then(|item| item.get("value_component").number());
    match &*label(mapper.text(node.definition, "name")) {
        "technical" => complex_product(mapper, node, Technical_solution)
            .from(node.formation)
            .text(Technical_solution::Description, "description"),
        "supplier" => complex_product(mapper, node, Supplier_solution)
            .set(Supplier_solution::Probability_rate, probability.map(|rate| rate.to_string())),
        "final" => complex_product(mapper, node, Final_solution).set(Final_solution::Final_status, status),
        _ => complex_product(mapper, node, Alternative_solution),
    }
    .note("name", node.product.text("name"))
    .id()
}

fn constraint<'f>(mapper: &mut Mapper<'f>, node: Node<'f>) -> ObjectId {
    let version = version_id(node);
    mapper
        .root(node.product, if version.is_some() { Design_constraint_version } else { Design_constraint })
        .text(Design_constraint::Constraint_id, "id")
        .text(Design_constraint::Name, "name")
        .set(Design_constraint_version::Version_id, version)
        .from(node.formation)
        .text(Design_constraint::Description, "description")
        .id()
}

fn physical_instance<'f>(mapper: &mut Mapper<'f>, node: Node<'f>) -> ObjectId {
    let instance = mapper.root(node.product, Physical_instance).text(Physical_instance::Serial_number, "id");
    instance.text(Physical_instance::Description, "description").id()
}

/// Maps a relationship that the model stores as a plain field, on another object, or in the other direction.
fn relationship<'f>(mapper: &mut Mapper<'f>, entity: Entity<'f>) -> Option<ObjectId> {
    let relating = mapper.target(entity, "relating_product_definition", PLM_object)?;
    let related = mapper.target(entity, "related_product_definition", PLM_object)?;
    let types = (mapper.draft.type_of(relating), mapper.draft.type_of(related));
    let mut refer = |holder, role, target| mapper.fill_role(vec![holder], role, target).then_some(holder);
    match &*label(entity.text("name")) {
        "solution alternative definition" => refer(related, Alternative_solution::Base_element, relating),
        "final specification" => refer(relating, Final_solution::Final_specification, related),
        "physical realization" => {
            // If an `Item_instance` is realized, use its definition. `physical_usage` records the instance.
            let realized =
                if types.0.is_a(Item_instance) { mapper.draft.lineage(relating).nth(1)? } else { relating };
            mapper.fill_role(vec![related], Physical_instance::Is_realization_of, realized).then_some(related)
        }
        _ if types.0.is_a(Design_constraint) && types.1.is_a(Complex_product) => mapper
            .child(entity, related, Design_constraint_association)
            .set(Design_constraint_association::Is_based_on, relating)
            .text(Design_constraint_association::Name, "description")
            .done(),
        _ if types.0.is_a(Product_function) && types.1.is_a(Design_discipline_item_definition) => mapper
            .child(entity, related, Item_function_association)
            .set(Item_function_association::Associated_function, relating)
            .text(Item_function_association::Association_type, "name")
            .text(Item_function_association::Description, "description")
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
        .child(usage, assembly, Physical_assembly_relationship)
        .link(Physical_assembly_relationship::Physical_component, "related_product_definition")
        .set(Physical_assembly_relationship::Is_realization_of, instance)
        .done()
}
