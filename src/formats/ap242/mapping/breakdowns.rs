//! The import rules for abstract structures: breakdowns into functions and components, and alternative solutions.

use foldhash::HashSet;

use crate::formats::ap242::entity::Entity;
use crate::formats::ap242::mapper::Mapper;
use crate::model::graph::ObjectId;
use crate::model::graph::Value;
use crate::model::names::*;

pub fn map(mapper: &mut Mapper) {
    let functional = mapper.index.with_base_type("BreakdownContext").filter(|context| {
        let breakdown = context.self_and_ancestors().last();
        breakdown.is_some_and(|it| {
            it.is_a("FunctionalBreakdown")
                || it.text("BreakdownType").is_some_and(|ty| ty.contains("function"))
        })
    });
    let functions: HashSet<_> = functional
        .filter_map(|context| {
            Some(context.member("BreakdownElement")?.self_and_ancestors().last()?.element.index())
        })
        .collect();
    mapper.map_each("BreakdownElement", |mapper, entity| {
        element(mapper, entity, functions.contains(&entity.element.index()))
    });
    mapper.map_each("BreakdownElementView", view);
    mapper.map_each("AlternativeSolution", solution);

    let mut subordinate = HashSet::default();
    for base_type in ["BreakdownElementRelationship", "BreakdownElementViewRelationship"] {
        mapper.map_each(base_type, |mapper, entity| {
            let id = mapper.add_to_parent(entity, Product_structure_relationship, &[])?;
            // A function that a component performs is not below it.
            let ty = mapper.parent_object(entity).map(|parent| mapper.draft.type_of(parent));
            let related = entity.member("Related")?.object();
            subordinate.extend(related.filter(|&related| Some(mapper.draft.type_of(related)) == ty));
            Some(id)
        });
    }
    mapper.map_as_children("BreakdownElementVersionRelationship", Complex_product_relationship, &[]);
    mapper.map_as_children("AlternativeSolutionRelationship", Complex_product_relationship, &[]);
    mapper.map_each("BreakdownElementRealization", realization);
    mapper.map_each("BreakdownVersionAssignment", |mapper, entity| {
        class_structure(mapper, entity, &subordinate)
    });
}

/// Maps a breakdown element to one object for each of its versions. The element itself is bound to the first.
fn element<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>, is_function: bool) -> Option<ObjectId> {
    let ty = if is_function { Product_function } else { Product_component };
    let versions = entity.members("Versions");
    let first = mapper.add_root(entity, ty, &[])?;
    for (index, version) in versions.into_iter().enumerate() {
        let id = if index == 0 { first } else { mapper.draft.root(ty).id() };
        for role in [Some(Complex_product::Id), ty.role("Name")].into_iter().flatten() {
            let value: Option<Value> = mapper.draft.value(first, role).cloned();
            mapper.draft.edit(id).set(role, value);
        }
        mapper.draft.edit(id).set(Complex_product::Version_id, version.text("Id"));
        mapper.copy_attributes(version, id, &[]);
    }
    Some(first)
}

fn view<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let version = mapper.parent_object(entity)?;
    let role = mapper.draft.type_of(version).role("Is_relevant_for")?;
    for context in ["InitialContext", "AdditionalContexts"].into_iter().flat_map(|name| entity.members(name))
    {
        mapper.defer_reference(entity, version, role, context);
    }
    Some(entity.bind(version))
}

fn solution<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let ty = match entity.kind() {
        "TechnicalSolution" => Technical_solution,
        "SupplierSolution" => Supplier_solution,
        "FinalSolution" => Final_solution,
        _ => Alternative_solution,
    };
    let renamed =
        [("Specifications", Final_solution::Final_specification), ("Status", Final_solution::Final_status)];
    mapper.add_root(entity, ty, &renamed)
}

/// Maps what realizes a component. The model needs an instance, so one is made for a part that is named directly.
fn realization<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let role = Product_structure_relationship::Related;
    let is_realizing = |ty| role.accepts(ty) || ty.is_a(Design_discipline_item_definition);
    let mut related = mapper.resolve_reference(entity, entity.member("Related")?, is_realizing)?;
    let id = mapper.add_to_parent(entity, Product_structure_relationship, &[])?;
    if !role.accepts(mapper.draft.type_of(related)) {
        related = mapper.draft.child(related, Single_instance).set(Item_instance::Id, entity.text("Id")).id();
    }
    Some(mapper.draft.edit(id).set(role, related).id())
}

/// Relates a product class to the topmost elements of a breakdown, since the model has no type for a breakdown.
fn class_structure<'d>(
    mapper: &mut Mapper<'d>,
    entity: Entity<'d>,
    subordinate: &HashSet<ObjectId>,
) -> Option<()> {
    let parent = mapper.parent_object(entity)?;
    let class = mapper.nearest_fitting_or_warn(entity, parent, |ty| ty == Product_class)?;
    entity.mark_read(&["Role"]);
    let version = entity.member("AssignedBreakdownVersion")?;
    let description = version
        .parent_entity()
        .and_then(|breakdown| breakdown.mark_mapped().text("Name").or_else(|| breakdown.text("Id")));
    for context in version.mark_mapped().members("BreakdownContext") {
        let element = mapper.target(context.mark_mapped(), "BreakdownElement", Complex_product);
        let Some(element) = element.filter(|element| !subordinate.contains(element)) else { continue };
        let is_function = mapper.draft.type_of(element) == Product_function;
        mapper
            .draft
            .child(class, Class_structure_relationship)
            .set(Class_structure_relationship::Related, element)
            .set(Class_structure_relationship::Description, description)
            .set(
                Class_structure_relationship::Relation_type,
                if is_function { "functionality" } else { "realization" },
            );
    }
    Some(())
}
