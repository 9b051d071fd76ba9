//! The import rules for product structure: occurrences, which become instances, and their usages in assemblies.

use foldhash::{HashMap, HashSet};

use super::{placements, properties};
use crate::formats::ap242::entity::Entity;
use crate::formats::ap242::mapper::Mapper;
use crate::model::TypeId;
use crate::model::graph::ObjectId;
use crate::model::names::*;

pub fn map(mapper: &mut Mapper) {
    mapper.map_each("Occurrence", occurrence);
    let mut assemblies = HashMap::default();
    mapper.map_each("ViewOccurrenceRelationship", |mapper, entity| {
        let (parent, instance) =
            (parent_definition(mapper, entity)?, mapper.target(entity, "Related", Item_instance)?);
        assemblies.entry(instance).or_insert(parent);
        usage(mapper, entity, parent, instance)
    });
    mapper.map_each("PartViewRelationship", view_usage);
    let mut walked = HashSet::default();
    for entity in mapper.index.with_base_type("Occurrence").filter(|entity| entity.has("UpperUsage")) {
        set_assembly_context(mapper, entity, &mut assemblies, &mut walked);
    }
    mapper.map_each("OccurrenceRelationship", |mapper, entity| {
        let is_replacement = entity.has("UsageContext");
        entity.mark_read(if is_replacement { &["RelationType"] } else { &[] });
        mapper.add_to_parent(
            entity,
            if is_replacement { Replaced_usage_relationship } else { General_item_instance_relationship },
            &[],
        )
    });
    mapper.map_each("AssemblyOccurrenceRelationshipSubstitution", substitution);
    mapper.map_each("AssemblyViewRelationshipSubstitution", substitution);
}

/// Maps an occurrence to an instance. Its attributes decide the type, so that unknown subtypes load too.
fn occurrence<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let parent_object = mapper.parent_object(entity)?;
    if entity.has("UpperUsage") {
        let definition = mapper
            .draft
            .owner_chain(parent_object)
            .find(|&id| !mapper.draft.type_of(id).is_a(Item_instance))?;
        let id = mapper.add_child(entity, definition, Specified_instance, &[])?;
        return Some(mapper.draft.edit(id).set(Specified_instance::Related_instance, parent_object).id());
    }
    let (ty, quantity) = instance_type_and_quantity(mapper, entity);
    let id = mapper.add_child(
        entity,
        parent_object,
        ty,
        &[("Criterion", Selected_instance::Selection_control)],
    )?;
    Some(set_quantity(mapper, id, quantity))
}

/// The type of instance for an entity, and its quantity. A range or a `Criterion` makes it a selected instance.
fn instance_type_and_quantity<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> (TypeId, Option<ObjectId>) {
    let quantity = entity.member("Quantity").and_then(|quantity| properties::value(mapper, quantity));
    match quantity.map(|quantity| mapper.draft.type_of(quantity)) {
        Some(Numerical_value) if !entity.has("Criterion") => (Quantified_instance, quantity),
        Some(ty) if ty.is_a(Value_with_unit) => (Selected_instance, quantity),
        _ => (Single_instance, None),
    }
}

fn set_quantity(mapper: &mut Mapper, instance: ObjectId, quantity: Option<ObjectId>) -> ObjectId {
    let is_selected = mapper.draft.type_of(instance) == Selected_instance;
    let role = if is_selected { Selected_instance::Selected_quantity } else { Quantified_instance::Quantity };
    mapper.draft.edit(instance).set(role, quantity).id()
}

fn parent_definition<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let parent_object = mapper.parent_object(entity)?;
    mapper.nearest_fitting_or_warn(entity, parent_object, |ty| ty.is_a(Design_discipline_item_definition))
}

fn usage<'d>(
    mapper: &mut Mapper<'d>,
    entity: Entity<'d>,
    parent: ObjectId,
    instance: ObjectId,
) -> Option<ObjectId> {
    let ty = usage_type(entity);
    let usage = if ty.is_a(Assembly_component_relationship) {
        mapper.draft.usage(parent, ty, instance)
    } else {
        mapper.draft.child(parent, ty).set(Item_definition_instance_relationship::Related, instance).id()
    };
    if ty != General_item_definition_instance_relationship {
        entity.mark_read(&["RelationType"]);
    }
    if ty.is_a(Assembly_component_relationship) && entity.has("Placement") {
        let placement = placements::placement(mapper, entity);
        let child = mapper.draft.owner_chain(instance).nth(1)?;
        let child =
            mapper.nearest_fitting_or_warn(entity, child, |ty| ty.is_a(Design_discipline_item_definition));
        let placed =
            placement.zip(child).map(|(placement, child)| mapper.draft.placement(parent, child, &placement));
        mapper.draft.edit(usage).set(Assembly_component_relationship::Placement, placed);
    }
    if ty == Assembly_component_relationship {
        mapper.draft.add_string_value(usage, "usage", "promissory");
    }
    mapper.set_fallback(usage, instance);
    Some(mapper.copy_attributes(entity, usage, &[]))
}

fn usage_type(entity: Entity) -> TypeId {
    let says_so = || entity.peek_text("RelationType") == Some("next assembly occurrence");
    match entity.kind() {
        "PromissoryAssemblyOccurrenceUsage" | "PromissoryAssemblyViewUsage" => {
            Assembly_component_relationship
        }
        "CollectedPartRelationship" => Collected_item_association,
        "NextAssemblyViewUsage" => Next_higher_assembly,
        _ if entity.is_a("NextAssemblyOccurrenceUsage") || entity.has("Placement") || says_so() => {
            Next_higher_assembly
        }
        _ => General_item_definition_instance_relationship,
    }
}

/// Maps a usage that names a view directly. It has no occurrence, so an instance is made for it.
fn view_usage<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    if !matches!(entity.kind(), "NextAssemblyViewUsage" | "PromissoryAssemblyViewUsage") {
        return None;
    }
    let (parent, child) = (
        parent_definition(mapper, entity)?,
        mapper.target(entity, "Related", Design_discipline_item_definition)?,
    );
    let (ty, quantity) = instance_type_and_quantity(mapper, entity);
    let id = entity.text("Id").or_else(|| entity.text("LocationIndicator"));
    let instance = mapper
        .draft
        .child(child, ty)
        .set(Item_instance::Id, id)
        .set(Item_instance::Description, entity.text("Description"))
        .id();
    set_quantity(mapper, instance, quantity);
    usage(mapper, entity, parent, instance)
}

/// Sets the context of a specified instance: the assembly that uses the topmost of its upper usages.
///
/// `assemblies` gives the assembly of each used instance. The specified instances on the path are added to it.
fn set_assembly_context(
    mapper: &mut Mapper,
    entity: Entity,
    assemblies: &mut HashMap<ObjectId, ObjectId>,
    walked: &mut HashSet<usize>,
) {
    let mut path = Vec::new();
    let mut next = Some(entity);
    while let Some(occurrence) = next.filter(|occurrence| occurrence.has("UpperUsage")) {
        // Stop at an occurrence that was visited before: it is in a cycle, or on a finished path.
        if !walked.insert(occurrence.element.index()) {
            break;
        }
        path.extend(occurrence.object());
        next = occurrence.member("UpperUsage");
    }
    let Some(&assembly) = next.and_then(Entity::object).and_then(|top| assemblies.get(&top)) else { return };
    for instance in path {
        assemblies.insert(instance, assembly);
        mapper.draft.edit(instance).set(Specified_instance::Assembly_context, assembly);
    }
}

fn substitution<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let id = mapper.add_to_parent(entity, General_item_instance_relationship, &[])?;
    Some(mapper.draft.edit(id).set(General_item_instance_relationship::Relation_type, "substitute").id())
}
