//! The placement of each usage in its assembly (usage guide 4.4).
//!
//! Files tie a transformation to a usage in one of three ways, which are tried in this order: by a
//! `context_dependent_shape_representation`, by a representation of the usage itself, or only by their order.

use std::collections::{BTreeMap, VecDeque};

use foldhash::{HashMap, HashSet};

use super::elements::instance_in;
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
        let instance = instance_in(mapper, object);
        let owner = |id| mapper.draft.lineage(id).nth(1);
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
pub struct Placers<'f> {
    /// Relationships, `context_dependent_shape_representation`s and mapped items, with what each places.
    pub usages: HashMap<Entity<'f>, Usage>,
    /// Mapped items and relationships that show a child whose usages all have their placements already.
    repeats: HashSet<Entity<'f>>,
}

impl<'f> Placers<'f> {
    pub fn contains(&self, entity: Entity<'f>) -> bool {
        self.usages.contains_key(&entity) || self.repeats.contains(&entity)
    }
}

pub fn map<'f>(mapper: &mut Mapper<'f>, representations: &Representations<'f>) -> Placers<'f> {
    let mut placing = Placing { mapper, representations, placers: Placers::default() };
    for link in placing.mapper.file.all("context_dependent_shape_representation") {
        placing.by_link(link);
    }
    for (&representation, &object) in &representations.of_occurrence {
        placing.by_own_representation(representation, object);
    }
    placing.by_order();
    placing.placers
}

/// The state of [`map`].
struct Placing<'a, 'f> {
    mapper: &'a mut Mapper<'f>,
    representations: &'a Representations<'f>,
    placers: Placers<'f>,
}

/// A relationship or mapped item, and the representation that it puts something into.
type Candidate<'f> = (Entity<'f>, Entity<'f>);

impl<'f> Placing<'_, 'f> {
    fn by_link(&mut self, link: Entity<'f>) -> Option<()> {
        let shape = link.entity("represented_product_relation")?;
        let usage = Usage::of(self.mapper, self.mapper.object(shape.entity("definition")?)?)?;
        let relationship = link.entity("representation_relation")?;
        let placement = self.of_relationship(relationship, usage);
        self.place(usage, relationship, placement)?;
        self.placers.usages.insert(link, usage);
        self.mapper.mark(link);
        self.mapper.mark(shape);
        Some(())
    }

    fn by_own_representation(&mut self, representation: Entity<'f>, object: ObjectId) -> Option<()> {
        let usage = Usage::of(self.mapper, object)?;
        let item = representation.entities("items").find(|item| item.is_a("mapped_item"))?;
        let placement = self.representations.mapping(item, self.representations.units(representation));
        self.place(usage, item, placement)
    }

    /// Pairs the remaining usages with the unused placements of the same parent and child, in file order.
    fn by_order(&mut self) {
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
                && let Some((placer, holder)) = queue.pop_front()
            {
                let placement = if placer.is_a("mapped_item") {
                    self.representations.mapping(placer, self.representations.units(holder))
                } else {
                    self.of_relationship(placer, usage)
                };
                self.place(usage, placer, placement);
            }
        }
        let left = used.iter().filter_map(|pair| candidates.get(pair)).flatten();
        self.placers.repeats = left.map(|(placer, _)| *placer).collect();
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
        let mut add = |placer, outer: Option<Entity<'f>>, inner: Option<Entity<'f>>| {
            let pair = (owner(outer?)?, owner(inner?)?);
            candidates.entry(pair).or_default().push_back((placer, outer?));
            Some(())
        };
        let is_free = |placer: &Entity<'f>| !self.placers.contains(*placer);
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

    fn of_relationship(&self, relationship: Entity<'f>, usage: Usage) -> Option<Placement> {
        if !relationship.is_a("representation_relationship_with_transformation") {
            return relationship.is_a("representation_relationship").then_some(Placement::IDENTITY);
        }
        let (first, second) = (relationship.entity("rep_1")?, relationship.entity("rep_2")?);
        let fit = |child, parent| {
            u8::from(self.representations.belongs(child, usage.child))
                + u8::from(self.representations.belongs(parent, usage.parent))
        };
        // The child should come first, but SolidWorks and others list the parent first.
        let child = if fit(second, first) > fit(first, second) { second } else { first };
        self.representations.transformation(relationship, child)
    }

    fn place(&mut self, usage: Usage, placer: Entity<'f>, placement: Option<Placement>) -> Option<()> {
        self.placers.usages.insert(placer, usage);
        let Some(placement) = placement else {
            self.mapper.warn(placer, "has no transformation that can be read, so a usage has no placement");
            return None;
        };
        self.mapper.mark(placer);
        let operator =
            self.mapper.take(placer, "transformation_operator").or(placer.entity("mapping_target"));
        if operator.is_some_and(|operator| (scale(operator) - 1.0).abs() > 1e-9) {
            self.mapper.warn(placer, "scales a part of an assembly; its placement leaves the scale out");
        }
        if !usage.is_placed(self.mapper) {
            let draft = &mut self.mapper.draft;
            draft.at_line(placer.line());
            let relationship = draft.placement(usage.parent, usage.child, &placement);
            draft.edit(usage.object).set(Assembly_component_relationship::Placement, relationship);
        }
        Some(())
    }
}
