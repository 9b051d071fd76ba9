//! The import rules for parts, their versions and views, and the relationships between those.

use super::placements;
use crate::formats::ap242::entity::Entity;
use crate::formats::ap242::mapper::Mapper;
use crate::model::draft::is_unstated;
use crate::model::graph::ObjectId;
use crate::model::names::*;

pub fn map(mapper: &mut Mapper) {
    mapper.map_each("ViewContext", |mapper, entity| Some(entity.bind(context(mapper, entity))));
    mapper.map_each("Part", part);
    mapper.map_each("PartVersion", |mapper, entity| {
        let version = mapper.add_to_parent(entity, Item_version, &[])?;
        mapper.set_as_owner_fallback(version)
    });
    mapper.map_each("PartView", view);
}

pub fn map_relationships(mapper: &mut Mapper) {
    // The model has no relationship between items, so their first versions are related.
    mapper.map_as_children(
        "PartRelationship",
        Item_version_relationship,
        &[("Criteria", Item_version_relationship::Description)],
    );
    mapper.map_as_children("PartVersionRelationship", Item_version_relationship, &[]);
    mapper.map_each("PartViewRelationship", view_relationship);
}

pub fn context(mapper: &mut Mapper, entity: Entity) -> ObjectId {
    let [domain, stage] =
        ["ApplicationDomain", "LifeCycleStage"].map(|name| entity.text(name).unwrap_or_default());
    mapper.draft.context(domain, stage)
}

fn part<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let item = mapper.add_root(entity, Item, &[])?;
    let mut types = entity.texts("PartTypes");
    types.retain(|name| !is_unstated(name));
    if mapper.is_stub(entity) {
        return Some(item);
    }
    // PLM Services 2.7.2: every item is classified as one of these three.
    if !types.iter().any(|name| matches!(*name, "part" | "tool" | "raw material" | "raw_material")) {
        types.insert(0, "part");
    }
    for name in types {
        let name = name.replace("raw_material", "raw material");
        let name = (Specific_item_classification::Classification_name, &name as _);
        let classification = mapper.draft.shared(None, Specific_item_classification, &[name]);
        mapper.draft.edit(classification).set(Specific_item_classification::Associated_item, item);
    }
    Some(item)
}

/// Maps a `PartView` to a definition. Some exporters call every view an `AssemblyDefinition`, so it becomes an
/// assembly only if it has an `AssemblyType` or, later, a usage.
fn view<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let ty = match entity.kind() {
        "CollectionDefinition" => Collection_definition,
        _ if entity.has("AssemblyType") => Assembly_definition,
        _ => Design_discipline_item_definition,
    };
    let view =
        mapper.add_to_parent(entity, ty, &[("Description", Design_discipline_item_definition::Name)])?;
    mapper.set_as_owner_fallback(view)
}

fn view_relationship<'d>(mapper: &mut Mapper<'d>, entity: Entity<'d>) -> Option<ObjectId> {
    let ty = match entity.kind() {
        _ if entity.object().is_some() => return entity.object(),
        "NextAssemblyViewUsage" | "PromissoryAssemblyViewUsage" => return None,
        "MakeFromRelationship" => Make_from_relationship,
        "ReplacedPartViewRelationship" => Replaced_definition_relationship,
        "ToolPartRelationship" => Tool_part_relationship,
        "GeometricalRelationship" => Geometrical_relationship,
        _ => return mapper.add_to_parent(entity, General_item_definition_relationship, &[]),
    };
    entity.mark_read(&["RelationType"]);
    let (relating, related) =
        (mapper.parent_object(entity)?, mapper.target(entity, "Related", Design_discipline_item_definition)?);
    let placement = placements::placement(mapper, entity);
    let ty = if ty == Geometrical_relationship && placement.is_none() {
        General_item_definition_relationship
    } else {
        ty
    };
    let id = mapper.add_child(
        entity,
        relating,
        ty,
        &[("Description", Tool_part_relationship::Used_technology_description)],
    )?;
    if let Some((placement, role)) = placement.zip(ty.role("Placement").or(ty.role("Definition_placement"))) {
        let placed = mapper.draft.placement(relating, related, &placement);
        mapper.draft.edit(id).set(role, placed);
    }
    Some(mapper.draft.edit(id).set(Item_definition_relationship::Related, related).id())
}
