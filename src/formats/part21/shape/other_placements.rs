//! Placements outside assemblies: of related parts and tools, and within abstract structures
//! (PLM Services 2.4.2.3, 2.4.2.6 and 2.4.2.7).

use super::elements::instance_or_self;
use super::representations::Representations;
use crate::formats::part21::Mapper;
use crate::formats::part21::syntax::Entity;
use crate::model::graph::ObjectId;
use crate::model::names::*;

pub fn map<'f>(mapper: &mut Mapper<'f>, representations: &Representations<'f>) {
    mapper.apply_each("context_dependent_shape_representation", |mapper, link| {
        place_related_part(mapper, representations, link)
    });
    mapper.map_each("representation_relationship_with_transformation", |mapper, relationship| {
        place_in_component(mapper, representations, relationship)
    });
}

fn place_related_part<'f>(
    mapper: &mut Mapper<'f>,
    representations: &Representations<'f>,
    link: Entity<'f>,
) -> Option<()> {
    let object = mapper.target(
        link.entity("represented_product_relation")?,
        "definition",
        Item_definition_relationship,
    )?;
    let roles = [Geometrical_relationship::Definition_placement, Tool_part_relationship::Placement];
    let role = roles.into_iter().find(|&role| mapper.draft.type_of(object).has(role))?;
    let relating = mapper.draft.owner_chain(object).nth(1)?;
    let related = mapper.reference(object, Item_definition_relationship::Related)?;
    let relationship = link.entity("representation_relation")?;
    let second = relationship.entity("rep_2").filter(|&second| representations.belongs_to(second, related));
    let placement = place(
        mapper,
        representations,
        relationship,
        second.or(relationship.entity("rep_1"))?,
        [relating, related],
    )?;
    mapper.draft.edit(object).set(role, placement);
    Some(())
}

fn place_in_component<'f>(
    mapper: &mut Mapper<'f>,
    representations: &Representations<'f>,
    relationship: Entity<'f>,
) -> Option<ObjectId> {
    let (placement_role, reference_role) = match relationship.text("name")?.trim() {
        "instance placement" => {
            (Instance_placement::Placement, Instance_placement::Reference_product_component)
        }
        "component placement" => {
            (Component_placement::Placement, Component_placement::Reference_product_component)
        }
        _ => return None,
    };
    let inner = relationship.entity("rep_1")?;
    let (placed, reference) = (subject(mapper, inner)?, subject(mapper, relationship.entity("rep_2")?)?);
    let placement = place(mapper, representations, relationship, inner, [reference, placed])?;
    let mut object = mapper.draft.child(placed, placement_role.declared_by());
    Some(object.set(placement_role, placement).set(reference_role, reference).id())
}

/// Returns the instance or component whose shape or position a representation gives.
fn subject<'f>(mapper: &mut Mapper<'f>, representation: Entity<'f>) -> Option<ObjectId> {
    let link =
        mapper.use_referrer(representation, "property_definition_representation", "used_representation")?;
    let property = mapper.use_entity(link, "definition")?;
    mapper.mark_mapped(representation);
    Some(instance_or_self(mapper, mapper.target(property, "definition", PLM_object)?))
}

fn place<'f>(
    mapper: &mut Mapper<'f>,
    representations: &Representations<'f>,
    relationship: Entity<'f>,
    inner: Entity<'f>,
    [reference, placed]: [ObjectId; 2],
) -> Option<ObjectId> {
    let placement = representations.transformation(relationship, inner)?;
    mapper.mark_mapped(relationship);
    mapper.use_entity(relationship, "transformation_operator");
    Some(mapper.draft.placement(reference, placed, &placement))
}
