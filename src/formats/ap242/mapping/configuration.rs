//! The import rules for product classes, their configurations, and the specifications that tell variants apart.

use crate::formats::ap242::entity::Entity;
use crate::formats::ap242::mapper::Mapper;
use crate::model::TypeId;
use crate::model::graph::ObjectId;
use crate::model::names::*;

pub fn map(mapper: &mut Mapper) {
    mapper.map_as_roots("ProductConcept", Product_class, &[]);
    mapper.map_each("ProductConfiguration", configuration);
    let mut designed = foldhash::HashSet::default();
    mapper.map_each("ProductDesignAssociation", |mapper, entity| {
        let product =
            referenced_or_parent(mapper, entity, "AssociatedConfiguration", Product_identification)?;
        let version = mapper.target(entity, "AssociatedDesign", Item_version)?;
        let mut role = Item_version::Product_design;
        if !designed.insert(version) {
            mapper.draft.edit(version).specialize(Item_version_with_designs);
            role = Item_version_with_designs::Further_product_design;
        }
        Some(entity.bind(
            mapper.draft.child_in(version, role, Product_design).set(Product_design::Product, product).id(),
        ))
    });
    mapper.map_as_roots("SpecificationCategory", Specification_category, &[]);
    mapper.map_as_children("SpecificationCategoryHierarchy", Specification_category_hierarchy, &[]);
    mapper.map_each("Specification", |mapper, entity| {
        let category = referenced_or_parent(mapper, entity, "Category", Specification_category)?;
        let specification = mapper.add_root(entity, Specification, &[])?;
        Some(mapper.draft.edit(specification).set(Specification::Category, category).id())
    });
    mapper.map_each("Condition", expression);
    mapper.map_each("SpecificationInclusion", |mapper, entity| {
        let is_condition = |ty: TypeId| ty.role_for_child(Specification_inclusion).is_some();
        let condition = mapper.resolve_reference(entity, entity.member("IfCondition")?, is_condition)?;
        mapper.add_child(entity, condition, Specification_inclusion, &[])
    });
    for (base_type, attribute, role) in [
        (
            "SpecificationAssignment",
            "AssignedSpecification",
            Class_specification_association::Associated_specification,
        ),
        (
            "SpecificationCategoryAssignment",
            "AssignedCategory",
            Class_category_association::Associated_category,
        ),
        (
            "SpecificationConditionAssignment",
            "AssignedCondition",
            Class_condition_association::Associated_condition,
        ),
        (
            "SpecificationInclusionAssignment",
            "AssignedInclusion",
            Class_inclusion_association::Associated_inclusion,
        ),
    ] {
        mapper.map_as_children(base_type, role.declared_by(), &[(attribute, role)]);
    }
}

/// The object that an entity belongs to. The business object model names it in `attribute`, while the domain
/// model nests the entity inside it.
pub fn referenced_or_parent<'d>(
    mapper: &mut Mapper<'d>,
    entity: Entity<'d>,
    attribute: &str,
    ty: TypeId,
) -> Option<ObjectId> {
    if entity.has(attribute) {
        return mapper.target(entity, attribute, ty);
    }
    let parent = mapper.parent_object(entity)?;
    mapper.nearest_fitting_or_warn(entity, parent, |found| found.is_a(ty))
}

fn configuration<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let class = referenced_or_parent(mapper, entity, "MemberOf", Product_class)?;
    let ty =
        if entity.has("DefiningSpecifications") { Product_specification } else { Product_identification };
    mapper.add_child(entity, class, ty, &[])
}

fn expression<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let stated = entity.text("ConditionType");
    let operation = match entity.kind() {
        "AndCondition" => Some("and"),
        "OrCondition" => Some("or"),
        "OneOfCondition" => Some("oneof"),
        "NotCondition" => Some("not"),
        _ => stated,
    };
    let expression = mapper.add_root(entity, Specification_expression, &[])?;
    for parameter in entity.members("Parameters") {
        let is_wrapped = parameter.base_type() == "ConditionParameter";
        let operand = if is_wrapped { parameter.mark_mapped().member("Parameter") } else { Some(parameter) };
        operand.into_iter().for_each(|operand| {
            mapper.defer_reference(entity, expression, Specification_expression::Operand, operand)
        });
    }
    Some(mapper.draft.edit(expression).set(Specification_expression::Operation, operation).id())
}
