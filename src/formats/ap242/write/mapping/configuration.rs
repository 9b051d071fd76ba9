//! The export rules for product classes, and the specifications and conditions that they offer.

use crate::formats::ap242::write::entity::{AttributeValue, Entity, Uid};
use crate::formats::ap242::write::mapper::{Mapper, WRITTEN_ELSEWHERE};
use crate::model::graph::{ObjectId, Objects};
use crate::model::names::*;

/// Maps a product class. An AP242 effectivity can depend only on a condition, so each specification that a
/// `Configuration` depends on is wrapped in one.
pub fn class(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let conditions =
        mapper.targets(id, Product_class::Class_specification_association).filter_map(|association| {
            mapper.incoming(association, Configuration::Is_solution_for).next()?;
            let specification =
                mapper.view.target(association, Class_specification_association::Associated_specification)?;
            let condition = Entity::new("AndCondition")
                .with_uid(Uid::Secondary(association))
                .with("ConditionType", ["and"])
                .with("Parameters", operand(mapper, specification));
            let assignment =
                Entity::new("SpecificationConditionAssignment").with("ConditionType", ["part usage"]);
            assignment.with("AssignedCondition", condition.complete()).complete()
        });
    mapper.entity("ProductClass", id, &[]).with("SpecificationConditionAssignment", conditions).complete()
}

/// The condition that a `Configuration` is a solution for.
pub fn condition_of(mapper: &Mapper, configuration: ObjectId) -> Option<AttributeValue> {
    let association = mapper.targets(configuration, Configuration::Is_solution_for).next()?;
    match mapper.view.target(association, Class_condition_association::Associated_condition) {
        Some(condition) => mapper.reference_to(condition),
        None => Some(AttributeValue::Reference(Uid::Secondary(association))),
    }
}

pub fn inclusion(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let role = Specification_inclusion::Included_specification;
    let bounded =
        |id| mapper.is_bounded(id, Specification_expression::Operand).then(|| operand(mapper, id))?;
    mapper
        .entity("SpecificationInclusion", id, &[(role, WRITTEN_ELSEWHERE)])
        .with("IfCondition", bounded(mapper.view.owner(id)?))
        .with("IncludedSpecification", bounded(mapper.view.target(id, role)?))
        .complete()
}

pub fn inclusion_assignment(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let renamed = [(Class_inclusion_association::Associated_inclusion, "AssignedInclusion")];
    mapper.entity("SpecificationInclusionAssignment", id, &renamed).complete()
}

pub fn category_assignment(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let renamed = [(Class_category_association::Associated_category, "AssignedCategory")];
    mapper.entity("SpecificationCategoryAssignment", id, &renamed).complete()
}

pub fn specification_assignment(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let renamed = [(Class_specification_association::Associated_specification, "AssignedSpecification")];
    mapper.entity("SpecificationAssignment", id, &renamed).complete()
}

pub fn condition_assignment(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let role = Class_condition_association::Associated_condition;
    let expression =
        mapper.targets(id, role).find(|&it| mapper.is_bounded(it, Specification_expression::Operand))?;
    let assignment = mapper.entity("SpecificationConditionAssignment", id, &[(role, WRITTEN_ELSEWHERE)]);
    assignment.with("AssignedCondition", condition(mapper, expression)).complete()
}

fn operand(mapper: &Mapper, id: ObjectId) -> Option<AttributeValue> {
    Some(if mapper.view.is_a(id, Specification) {
        AttributeValue::choice("Specification", mapper.reference_to(id)?)
    } else {
        AttributeValue::choice("Condition", condition(mapper, id)?)
    })
}

/// Maps an expression, but only if all its operands can be written. With one missing it would mean something else.
fn condition(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let operands = mapper.view.targets(id, Specification_expression::Operand).map(|it| operand(mapper, it));
    let kind = match mapper.view.text(id, Specification_expression::Operation)? {
        "and" => "AndCondition",
        "or" => "OrCondition",
        "oneof" => "OneOfCondition",
        "not" => "NotCondition",
        _ => "Condition",
    };
    let renamed = [
        (Specification_expression::Operation, "ConditionType"),
        (Specification_expression::Operand, WRITTEN_ELSEWHERE),
    ];
    mapper
        .entity_with_values_only(kind, id, &renamed)
        .with("Parameters", operands.collect::<Option<Vec<_>>>()?)
        .complete()
}
