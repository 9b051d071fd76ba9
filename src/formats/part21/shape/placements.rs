//! The placement of each usage in its assembly (usage guide 4.4).
//!
//! Files tie a transformation to a usage in one of three ways, which are tried in this order: by a
//! `context_dependent_shape_representation`, by a representation of the usage itself, or only by their order.

use std::collections::{BTreeMap, VecDeque};

use foldhash::{HashMap, HashSet};

use super::elements::instance_or_self;
use super::frames::scale;
use super::representations::{Representations, mapped_representation};
use crate::formats::part21::Mapper;
use crate::formats::part21::syntax::Entity;
use crate::model::geometry::Placement;
use crate::model::graph::ObjectId;
use crate::model::names::*;

/// A usage in the draft, with its instance and the definitions of the assembly (`parent`) and the part (`child`).
#[derive(Clone, Copy)]
pub struct Usage {
    object: ObjectId,
    pub instance: ObjectId,
    pub parent: ObjectId,
    pub child: ObjectId,
}

impl Usage {
    fn of(mapper: &Mapper, object: ObjectId) -> Option<Self> {
        if !mapper.draft.type_of(object).is_a(Assembly_component_relationship) {
            return None;
        }
        let instance = instance_or_self(mapper, object);
        let owner = |id| mapper.draft.owner_chain(id).nth(1);
        let child =
            owner(instance).filter(|&id| mapper.draft.type_of(id).is_a(Design_discipline_item_definition));
        Some(Self { object, instance, parent: owner(object)?, child: child? })
    }

    fn is_placed(&self, mapper: &Mapper) -> bool {
        mapper.draft.value(self.object, Assembly_component_relationship::Placement).is_some()
    }
}

/// The entities that place a child in an assembly, and so are not geometry of the assembly itself.
#[derive(Default)]
pub struct PlacingEntities<'f> {
    /// Relationships, `context_dependent_shape_representation`s and mapped items, with what each places.
    pub usages: HashMap<Entity<'f>, Usage>,
    /// Mapped items and relationships that show a child whose usages all have their placements already.
    redundant: HashSet<Entity<'f>>,
}

impl<'f> PlacingEntities<'f> {
    pub fn contains(&self, entity: Entity<'f>) -> bool {
        self.usages.contains_key(&entity) || self.redundant.contains(&entity)
    }
}

pub fn map<'f>(mapper: &mut Mapper<'f>, representations: &Representations<'f>) -> PlacingEntities<'f> {
    let mut placing =
        PlacementMapper { mapper, representations, placing_entities: PlacingEntities::default() };
    for link in placing.mapper.file.all("context_dependent_shape_representation") {
        placing.place_by_link(link);
    }
    for (&representation, &object) in &representations.of_occurrence {
        placing.place_by_own_representation(representation, object);
    }
    placing.place_by_order();
    placing.placing_entities
}

/// The state of [`map`].
struct PlacementMapper<'a, 'f> {
    mapper: &'a mut Mapper<'f>,
    representations: &'a Representations<'f>,
    placing_entities: PlacingEntities<'f>,
}

/// A relationship or mapped item, and the representation that it puts something into.
type Candidate<'f> = (Entity<'f>, Entity<'f>);

impl<'f> PlacementMapper<'_, 'f> {
    fn place_by_link(&mut self, link: Entity<'f>) -> Option<()> {
        let shape = link.entity("represented_product_relation")?;
        let usage = Usage::of(self.mapper, self.mapper.object(shape.entity("definition")?)?)?;
        let relationship = link.entity("representation_relation")?;
        let placement = self.placement_from_relationship(relationship, usage);
        self.place(usage, relationship, placement)?;
        self.placing_entities.usages.insert(link, usage);
        self.mapper.mark_mapped(link);
        self.mapper.mark_mapped(shape);
        Some(())
    }

    fn place_by_own_representation(&mut self, representation: Entity<'f>, object: ObjectId) -> Option<()> {
        let usage = Usage::of(self.mapper, object)?;
        let item = representation.entities("items").find(|item| item.is_a("mapped_item"))?;
        let placement =
            self.representations.mapped_item_placement(item, self.representations.units(representation));
        self.place(usage, item, placement)
    }

    /// Pairs the remaining usages with the unused placements of the same parent and child, in file order.
    fn place_by_order(&mut self) {
        let mut candidates = self.candidates();
        if candidates.is_empty() {
            return;
        }
        let occurrences = self.mapper.file.all("assembly_component_usage");
        let usages: Vec<_> = occurrences
            .filter(|occurrence| !occurrence.is_a("specified_higher_usage_occurrence"))
            .filter_map(|occurrence| Usage::of(self.mapper, self.mapper.object(occurrence)?))
            .collect();
        let mut used = HashSet::default();
        for usage in usages {
            let Some(queue) = candidates.get_mut(&(usage.parent, usage.child)) else { continue };
            used.insert((usage.parent, usage.child));
            if !usage.is_placed(self.mapper)
                && let Some((placing_entity, holder)) = queue.pop_front()
            {
                let placement = if placing_entity.is_a("mapped_item") {
                    self.representations
                        .mapped_item_placement(placing_entity, self.representations.units(holder))
                } else {
                    self.placement_from_relationship(placing_entity, usage)
                };
                self.place(usage, placing_entity, placement);
            }
        }
        let left = used.iter().filter_map(|pair| candidates.get(pair)).flatten();
        self.placing_entities.redundant = left.map(|(placing_entity, _)| *placing_entity).collect();
    }

    /// Returns the entities that could place a usage and are not used yet, by parent and child.
    fn candidates(&self) -> HashMap<(ObjectId, ObjectId), VecDeque<Candidate<'f>>> {
        let (file, all) = (self.mapper.file, self.representations);
        let mut owners = BTreeMap::new();
        for (&definition, representations) in all.of_definition.iter().rev() {
            owners.extend(representations.iter().map(|&representation| (representation, definition)));
        }
        let owner = |representation| owners.get(&all.root(representation)?).copied();
        let mut candidates: HashMap<_, VecDeque<_>> = HashMap::default();
        let mut add = |placing_entity, outer: Option<Entity<'f>>, inner: Option<Entity<'f>>| {
            let pair = (owner(outer?)?, owner(inner?)?);
            candidates.entry(pair).or_default().push_back((placing_entity, outer?));
            Some(())
        };
        let is_free = |placing_entity: &Entity<'f>| !self.placing_entities.contains(*placing_entity);
        for relationship in file.all("representation_relationship_with_transformation").filter(is_free) {
            let (first, second) = (relationship.entity("rep_1"), relationship.entity("rep_2"));
            add(relationship, second, first);
            add(relationship, first, second);
        }
        if file.all("mapped_item").next().is_some() {
            for holder in file.all("shape_representation") {
                for item in holder.entities("items").filter(is_free) {
                    add(item, Some(holder), mapped_representation(item));
                }
            }
        }
        candidates
    }

    fn placement_from_relationship(&self, relationship: Entity<'f>, usage: Usage) -> Option<Placement> {
        if !relationship.is_a("representation_relationship_with_transformation") {
            return relationship.is_a("representation_relationship").then_some(Placement::IDENTITY);
        }
        let (first, second) = (relationship.entity("rep_1")?, relationship.entity("rep_2")?);
        let fit = |child, parent| {
            u8::from(self.representations.belongs_to(child, usage.child))
                + u8::from(self.representations.belongs_to(parent, usage.parent))
        };
        // The child should come first, but SolidWorks and others list the parent first.
        let child = if fit(second, first) > fit(first, second) { second } else { first };
        self.representations.transformation(relationship, child)
    }

    fn place(
        &mut self,
        usage: Usage,
        placing_entity: Entity<'f>,
        placement: Option<Placement>,
    ) -> Option<()> {
        self.placing_entities.usages.insert(placing_entity, usage);
        let Some(placement) = placement else {
            self.mapper
                .warn(placing_entity, "has no transformation that can be read, so a usage has no placement");
            return None;
        };
        self.mapper.mark_mapped(placing_entity);
        let operator = self
            .mapper
            .use_entity(placing_entity, "transformation_operator")
            .or(placing_entity.entity("mapping_target"));
        if operator.is_some_and(|operator| (scale(operator) - 1.0).abs() > 1e-9) {
            self.mapper
                .warn(placing_entity, "scales a part of an assembly; its placement leaves the scale out");
        }
        if !usage.is_placed(self.mapper) {
            let draft = &mut self.mapper.draft;
            draft.at_line(placing_entity.line());
            let relationship = draft.placement(usage.parent, usage.child, &placement);
            draft.edit(usage.object).set(Assembly_component_relationship::Placement, relationship);
        }
        Some(())
    }
}
