//! Specifications, and the rules that a product class has for them (PLM Services 2.4.9.4 to 2.4.9.7).

use super::support::*;
use crate::model::draft::UNKNOWN;
use crate::model::names::*;

const OPERANDS: [&str; 2] = ["relating_product_concept_feature", "related_product_concept_feature"];

pub fn map(mapper: &mut Mapper) {
    mapper.map_each("product_concept_feature_category", category);
    mapper.map_each("product_concept_feature", specification_or_expression);
    // An operand may stand later in the file than its expression.
    for feature in mapper.file.all("conditional_concept_feature") {
        set_operands(mapper, feature);
    }
    mapper.map_each("inclusion_product_concept_feature", inclusion);
}

pub fn assign(mapper: &mut Mapper) {
    mapper.apply_each("product_concept_feature_category_usage", category_usage);
    mapper.map_each("product_concept_feature_association", association);
    mapper.apply_each("configured_effectivity_assignment", configuration);
}

fn category<'f>(mapper: &mut Mapper<'f>, category: Entity<'f>) -> Option<ObjectId> {
    mapper
        .add_root(category, Specification_category)
        .copy_text(Specification_category::Id, "id")
        .or_copy_text(Specification_category::Id, "group.name")
        .copy_text(Specification_category::Description, "group.description")
        .set(
            Specification_category::Implicit_exclusive_condition,
            category.is_a("exclusive_product_concept_feature_category"),
        )
        .done()
}

fn specification_or_expression<'f>(mapper: &mut Mapper<'f>, feature: Entity<'f>) -> Option<ObjectId> {
    if feature.is_a("inclusion_product_concept_feature") {
        return None;
    }
    if !feature.is_a("conditional_concept_feature") {
        return specification(mapper, feature);
    }
    let operation = condition(mapper, feature).and_then(|(_, operator)| operator);
    mapper
        .add_root(feature, Specification_expression)
        .copy_text(Specification_expression::Id, "id")
        .copy_text(Specification_expression::Description, "description")
        .set(Specification_expression::Operation, operation)
        .done()
}

fn specification<'f>(mapper: &mut Mapper<'f>, feature: Entity<'f>) -> Option<ObjectId> {
    let membership =
        mapper.referrers(feature, "group_assignment", "items").into_iter().find_map(|assignment| {
            let category = mapper.target(assignment, "assigned_group", Specification_category)?;
            mapper.use_role(assignment);
            mapper.mark_mapped(assignment);
            Some(category)
        });
    let category = membership.unwrap_or_else(|| {
        mapper.draft.shared(None, Specification_category, &[(Specification_category::Id, &UNKNOWN)])
    });
    mapper
        .add_root(feature, Specification)
        .copy_text(Specification::Id, "id")
        .copy_text(Specification::Name, "product_concept_feature.name")
        .copy_text(Specification::Description, "product_concept_feature.description")
        .set(Specification::Category, category)
        .set(Specification::Package, feature.is_a("package_product_concept_feature"))
        .done()
}

/// Returns the condition of a feature, and the name of its operator.
fn condition<'f>(mapper: &mut Mapper<'f>, feature: Entity<'f>) -> Option<(Entity<'f>, Option<Text<'f>>)> {
    let condition = mapper.use_entity(feature, "condition")?;
    Some((
        condition,
        mapper.use_entity(condition, "conditional_operator").and_then(|operator| operator.text("name")),
    ))
}

/// Sets the operands of an expression. A `not` names its one operand twice, and gets it once.
fn set_operands<'f>(mapper: &mut Mapper<'f>, feature: Entity<'f>) -> Option<ObjectId> {
    let expression = mapper.object_as(feature, Specification_expression)?;
    let condition = feature.entity("condition")?;
    // A missing operand would change the rule's meaning. So it then gets no operands, and is dropped later.
    let mut operands = OPERANDS
        .into_iter()
        .map(|end| mapper.target(condition, end, PLM_object))
        .collect::<Option<Vec<_>>>()?;
    operands.dedup();
    mapper.edit(feature, expression).set_all(Specification_expression::Operand, operands).done()
}

fn inclusion<'f>(mapper: &mut Mapper<'f>, feature: Entity<'f>) -> Option<ObjectId> {
    let (condition, _) = condition(mapper, feature)?;
    let [owner, included] = OPERANDS.map(|end| mapper.target(condition, end, PLM_object));
    mapper
        .add_child(feature, owner?, Specification_inclusion)
        .copy_text(Specification_inclusion::Id, "id")
        .copy_text(Specification_inclusion::Description, "description")
        .set(Specification_inclusion::Included_specification, included)
        .done()
}

fn category_usage<'f>(mapper: &mut Mapper<'f>, usage: Entity<'f>) -> Option<()> {
    let is_mandatory = mapper.use_role(usage).normalized_name == "mandatory category usage";
    for class in mapper.listed_objects(usage, "items") {
        let association = mapper
            .add_child(usage, class, Class_category_association)
            .copy_references(Class_category_association::Associated_category, "assigned_group")
            .set(Class_category_association::Mandatory, is_mandatory)
            .id();
        mapper.bind_also(usage, association);
    }
    Some(())
}

fn association<'f>(mapper: &mut Mapper<'f>, association: Entity<'f>) -> Option<ObjectId> {
    let class = mapper.target(association, "concept", Product_class)?;
    let feature = mapper.target(association, "feature", PLM_object)?;
    match mapper.draft.type_of(feature) {
        Specification_inclusion => mapper
            .add_child(association, class, Class_inclusion_association)
            .set(Class_inclusion_association::Associated_inclusion, feature)
            .copy_text(Class_inclusion_association::Description, "description"),
        Specification_expression => mapper
            .add_child(association, class, Class_condition_association)
            .set(Class_condition_association::Associated_condition, feature)
            .copy_text(Class_condition_association::Condition_type, "name")
            .copy_text(Class_condition_association::Description, "description"),
        _ => mapper
            .add_child(association, class, Class_specification_association)
            .set(Class_specification_association::Associated_specification, feature)
            .copy_text(Class_specification_association::Association_type, "name"),
    }
    .done()
}

/// Records for which specifications or conditions the assignment's items are a solution.
fn configuration<'f>(mapper: &mut Mapper<'f>, assignment: Entity<'f>) -> Option<()> {
    let mut conditions = Vec::new();
    for context in
        mapper.referrers(assignment, "effectivity_context_assignment", "assigned_effectivity_assignment")
    {
        conditions.extend(mapper.item_targets(context, Configuration::Is_solution_for));
        mapper.use_role(context);
        mapper.mark_mapped(context);
    }
    conditions.first()?;
    let role = mapper.use_role(assignment);
    // An effectivity without a period is only there because the assignment needs one.
    if let Some(bare) =
        assignment.entity("assigned_effectivity").filter(|bare| bare.kind().name() == "EFFECTIVITY")
    {
        mapper.mark_mapped(bare);
    }
    for object in mapper.listed_objects(assignment, "items") {
        let Some(owner) = mapper.owner_for(assignment, object, Configuration) else { continue };
        for &condition in &conditions {
            let configuration = mapper
                .add_child(assignment, owner, Configuration)
                .set(Configuration::Is_solution_for, condition)
                .set(Configuration::Configuration_type, &role.name)
                .set(Configuration::Inheritance_type, &role.description)
                .id();
            mapper.bind_also(assignment, configuration);
        }
    }
    Some(())
}
