//! The export rules for abstract structures: components, functions and their alternative solutions.

use crate::formats::ap242::write::entity::{AttributeValue, Entity, Uid};
use crate::formats::ap242::write::mapper::{Mapper, WRITTEN_ELSEWHERE};
use crate::model::draft::UNKNOWN;
use crate::model::graph::{IdSet, ObjectId, Objects, Value};
use crate::model::names::*;

/// Maps a component or a function to a `BreakdownElement` with one version and one view.
pub fn element(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let relevance = mapper.view.type_of(id)?.role("Is_relevant_for")?;
    let mut contexts = mapper.view.targets(id, relevance).filter_map(|context| mapper.reference_to(context));
    let initial = contexts.next().unwrap_or_else(|| {
        let context = Entity::new("ViewContext").shared();
        context.with("ApplicationDomain", [UNKNOWN]).with("LifeCycleStage", [UNKNOWN]).into()
    });
    let view = Entity::new("BreakdownElementView")
        .with_uid(Uid::Secondary(id))
        .with("InitialContext", [initial])
        .with("AdditionalContexts", contexts);
    let version = Entity::new("BreakdownElementVersion")
        .with("Id", mapper.view.text(id, Complex_product::Version_id))
        .with("Views", [view]);
    let mut renamed = vec![(Complex_product::Version_id, WRITTEN_ELSEWHERE), (relevance, WRITTEN_ELSEWHERE)];
    let required = Product_component::Instance_required;
    renamed.extend(
        (!mapper.view.values(id, required).any(|it| *it == Value::Boolean(true)))
            .then_some((required, WRITTEN_ELSEWHERE)),
    );
    mapper.entity("BreakdownElement", id, &renamed).with("Versions", version.complete()).complete()
}

pub fn solution(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let kind = match mapper.view.type_of(id)? {
        Technical_solution => "TechnicalSolution",
        Supplier_solution => "SupplierSolution",
        Final_solution => "FinalSolution",
        _ => "AlternativeSolution",
    };
    let rate = Supplier_solution::Probability_rate;
    let mut renamed = vec![
        (Final_solution::Final_specification, "Specifications"),
        (Final_solution::Final_status, "Status"),
    ];
    // The model has a text where the schema has a number.
    if mapper.view.text(id, rate).is_some_and(|rate| !rate.parse().is_ok_and(f64::is_finite)) {
        mapper.record_loss("Supplier_solution.Probability_rate".to_owned());
        renamed.push((rate, WRITTEN_ELSEWHERE));
    }
    mapper.entity(kind, id, &renamed).complete()
}

pub fn relationship(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let view = mapper.view;
    let is_between_elements = !view.is_a(view.owner(id)?, Alternative_solution)
        && view.is_a(view.target(id, Product_structure_relationship::Related)?, Complex_product);
    let kind =
        if is_between_elements { "BreakdownElementRelationship" } else { "BreakdownElementRealization" };
    mapper.entity(kind, id, &[]).complete()
}

/// Maps a `Class_structure_relationship` to the assignment of its breakdown to the product class.
pub fn assignment(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    Entity::new("BreakdownVersionAssignment")
        .with("AssignedBreakdownVersion", mapper.reference_to(id))
        .with("Role", mapper.view.text(id, Class_structure_relationship::Relation_type))
        .complete()
}

/// Makes the breakdown for a `Class_structure_relationship`.
///
/// In AP242, only the breakdown tells a function from a component. So a topmost function that belongs to no
/// product class gets one too.
pub fn breakdown(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    let view = mapper.view;
    let version = Entity::new("BreakdownVersion");
    let (top, version) = match view.type_of(id)? {
        Class_structure_relationship => {
            (mapper.targets(id, Class_structure_relationship::Related).next()?, version.with_uid(Uid::Of(id)))
        }
        Product_function if is_standalone_function(mapper, id) => (id, version),
        _ => return None,
    };
    let ty = view.type_of(top)?;
    let (mut elements, mut next) = (IdSet::from_iter([top]), 0);
    while let Some(&element) = elements.as_slice().get(next) {
        next += 1;
        let links = mapper.targets(element, Complex_product::Product_structure_relationship);
        let below = links.flat_map(|link| mapper.targets(link, Product_structure_relationship::Related));
        elements.extend(below.filter(|&below| view.is_a(below, ty)));
    }
    let contexts = elements.iter().map(|element| {
        Entity::new("BreakdownContext")
            .with("BreakdownElement", [AttributeValue::Reference(Uid::Secondary(element))])
    });
    let (kind, name) = if ty == Product_function {
        ("FunctionalBreakdown", "functional")
    } else {
        ("PhysicalBreakdown", "physical")
    };
    Entity::new(kind)
        .with("BreakdownType", [name])
        .with("Id", view.text(top, Complex_product::Id))
        .with("Name", view.text(id, Class_structure_relationship::Description))
        .with("Versions", version.with("BreakdownContext", contexts).complete())
        .complete()
}

/// Whether a function has neither a product class nor another function above it.
fn is_standalone_function(mapper: &Mapper, function: ObjectId) -> bool {
    let above = mapper.incoming(function, Product_structure_relationship::Related);
    mapper.incoming(function, Class_structure_relationship::Related).next().is_none()
        && !above
            .filter_map(|link| mapper.view.owner(link))
            .any(|owner| mapper.view.is_a(owner, Product_function))
}
