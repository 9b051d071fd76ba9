//! Product classes, their configurations, and the designs for those (PLM Services 2.4.9.1, 2.4.9.8 and
//! 2.4.9.9, usage guide 14.1).

use foldhash::HashSet;

use super::abstract_structures;
use super::support::*;
use crate::model::names::*;

pub fn map(mapper: &mut Mapper) {
    mapper.map_each("product_concept", class);
    mapper.map_each("product_concept_relationship", class_relationship);
    mapper.map_each("configuration_item", identification);
}

pub fn assign(mapper: &mut Mapper) {
    let mut designed = HashSet::default();
    mapper.map_each("configuration_design", |mapper, entity| design(mapper, entity, &mut designed));
}

fn class<'f>(mapper: &mut Mapper<'f>, concept: Entity<'f>) -> Option<ObjectId> {
    mapper
        .add_root(concept, Product_class)
        .copy_text(Product_class::Id, "id")
        .copy_text(Product_class::Name, "product_concept.name")
        .copy_text(Product_class::Description, "product_concept.description")
        .copy_text(Product_class::Level_type, "characterized_object.name")
        .add_string_value("market segment", concept.get("market_context").get("market_segment_type").text())
        .done()
}

fn class_relationship<'f>(mapper: &mut Mapper<'f>, relationship: Entity<'f>) -> Option<ObjectId> {
    let class = mapper.target(relationship, "relating_product_concept", Product_class)?;
    mapper.relate_by_id(relationship, class, "related_product_concept", "product class relationship")
}

fn identification<'f>(mapper: &mut Mapper<'f>, item: Entity<'f>) -> Option<ObjectId> {
    let class = mapper.target(item, "item_concept", Product_class)?;
    if only_links_its_class(mapper, item) {
        return Some(class);
    }
    let features = item.entities("item_concept_feature");
    let specifications: Vec<_> =
        features.filter_map(|feature| mapper.target(feature, "feature", Specification)).collect();
    mapper
        .add_child(
            item,
            class,
            if specifications.is_empty() { Product_identification } else { Product_specification },
        )
        .copy_text(Product_identification::Id, "id")
        .copy_text(Product_identification::Name, "configuration_item.name")
        .copy_text(Product_identification::Description, "configuration_item.description")
        .set_all(Product_specification::Defining_specification, specifications)
        .add_string_value("purpose", item.text("purpose"))
        .done()
}

/// Whether a `configuration_item` is a mere link and not a product configuration. AP214 needs such a link between a
/// class and its components, functions or constraints.
fn only_links_its_class<'f>(mapper: &mut Mapper<'f>, item: Entity<'f>) -> bool {
    let designs = mapper.referrers(item, "configuration_design", "configuration");
    let is_abstract = |design: &Entity| {
        design
            .entity("design")
            .is_some_and(|design| abstract_structures::is_abstract(&context_name_of(design)))
    };
    !item.is_a("product_identification") && !designs.is_empty() && designs.iter().all(is_abstract)
}

/// Maps a `configuration_design`. `designed` holds the versions that have a `Product_design` already: the standard
/// allows only one, so further ones go into an extension.
fn design<'f>(
    mapper: &mut Mapper<'f>,
    entity: Entity<'f>,
    designed: &mut HashSet<ObjectId>,
) -> Option<ObjectId> {
    let configuration = entity.entity("configuration")?;
    let class = mapper.target(configuration, "item_concept", Product_class)?;
    let design = entity.entity("design")?;
    mapper.text(entity, "name");
    if let Some(node) = mapper.object_as(design, Complex_product) {
        return mapper.add_relationship(entity, class, Class_structure_relationship, node).done();
    }
    if let Some(constraint) = mapper.object_as(design, Design_constraint) {
        return mapper.edit(entity, constraint).set(Design_constraint::Is_valid_for, class).done();
    }
    let product = mapper.object_as(configuration, Product_identification)?;
    if let Some(instance) = mapper.object_as(design, Physical_instance) {
        return mapper
            .set_if_free(vec![instance], Physical_instance::Is_realization_of, product)
            .then_some(instance);
    }
    let formation = design.entity("formation").unwrap_or(design);
    let version = mapper.object_as(formation, Item_version)?;
    let role = if designed.insert(version) {
        Item_version::Product_design
    } else {
        mapper.draft.edit(version).specialize(Item_version_with_designs);
        Item_version_with_designs::Further_product_design
    };
    Some(mapper.draft.child_in(version, role, Product_design).set(Product_design::Product, product).id())
}
