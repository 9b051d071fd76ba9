//! The state that all steps of reading a file share: the file, the draft, and the outcome for each entity.
//!
//! An entity is *bound* to the object that was made from it, so that references to the entity can be resolved. It is
//! *mapped* once a step has dealt with it, with or without an object. At the end, every entity is counted as mapped, as
//! geometry or as not mapped, for the import's report.

use std::fmt::Display;

use foldhash::HashMap;

use super::syntax::{Entity, EntityIter, EntityKind, NameHash, StepFile};
use crate::model::TypeId;
use crate::model::draft::{Draft, MappingOutcome};
use crate::model::graph::ObjectId;

/// The entity types that are counted as geometry: shape, presentation, and the entities that only link those.
const GEOMETRY_TYPES: &[&str] = &[
    "representation_item",
    "shape_representation",
    "definitional_representation",
    "constructive_geometry_representation",
    "parametric_representation_context",
    "shape_definition_representation",
    "shape_representation_relationship",
    "constructive_geometry_representation_relationship",
    "mechanical_design_and_draughting_relationship",
    "representation_map",
    "item_defined_transformation",
    "item_identified_representation_usage",
    "product_definition_shape",
    "shape_aspect",
    "shape_aspect_relationship",
    "founded_item",
    "colour",
    "pre_defined_item",
    "fill_area_style_colour",
    "symbol_colour",
    "text_style_for_defined_font",
    "surface_style_rendering",
    "surface_style_transparent",
    "surface_style_reflectance_ambient",
    "invisibility",
    "draughting_model",
    "mechanical_design_geometric_presentation_representation",
    "presentation_representation",
    "presentation_set",
    "presentation_size",
    "area_in_set",
    "annotation_occurrence_relationship",
    "draughting_callout_relationship",
];

/// The subtypes of `representation_item` that hold property values, and so are not geometry.
const PROPERTY_VALUE_TYPES: &[&str] =
    &["measure_representation_item", "descriptive_representation_item", "value_representation_item"];

/// A file that is being turned into a draft. `mapping::support` adds more methods.
pub struct Mapper<'f> {
    pub file: &'f StepFile<'f>,
    pub draft: Draft,
    /// By entity index: the id of its object plus one, or 0. Zeroed memory is free until it is written, so the long
    /// runs of geometry cost nothing.
    objects: Vec<u32>,
    /// For an entity that is bound to several objects: all but the first.
    further_objects: HashMap<Entity<'f>, Vec<ObjectId>>,
    /// By entity type and attribute: the sorted pairs of target and referrer. Each list is built on first use.
    reverse_references: HashMap<(NameHash, NameHash), Vec<(Entity<'f>, Entity<'f>)>>,
    /// By entity index: the outcome, once a step has dealt with the entity.
    outcomes: Vec<Option<MappingOutcome>>,
    /// By entity index: whether [`Self::mark_used`] was called for it.
    is_used: Vec<bool>,
}

impl<'f> Mapper<'f> {
    pub fn new(file: &'f StepFile<'f>) -> Self {
        let products = file.kinds().filter(|(kind, _)| !is_geometry(kind)).map(|(_, all)| all.len());
        Self {
            file,
            // Reserve generously: memory that is never written costs nothing, while a growing list is copied.
            draft: Draft::with_capacity(2 * products.sum::<usize>()),
            objects: vec![0; file.entity_count()],
            further_objects: HashMap::default(),
            reverse_references: HashMap::default(),
            outcomes: vec![None; file.entity_count()],
            is_used: vec![false; file.entity_count()],
        }
    }

    /// Calls `map` for each entity of type `ty` that is not mapped yet, and binds it to the object returned.
    ///
    /// An entity for which `map` returns `None` is left for later calls. Map subtypes before their supertype.
    pub fn map_each(&mut self, ty: &str, mut map: impl FnMut(&mut Self, Entity<'f>) -> Option<ObjectId>) {
        for entity in self.unmapped(ty) {
            // An earlier call of `map` may have mapped this entity too.
            if !self.is_mapped(entity) {
                self.draft.at_line(entity.line());
                if let Some(object) = map(self, entity) {
                    self.bind(entity, object);
                }
            }
        }
    }

    #[inline(never)]
    fn unmapped(&self, ty: &str) -> EntityIter<'f> {
        self.file.all_matching(ty, |entity| !self.is_mapped(entity))
    }

    /// Like [`Self::map_each`], for entities that get no object of their own and only add to other objects.
    pub fn apply_each(&mut self, ty: &str, mut map: impl FnMut(&mut Self, Entity<'f>) -> Option<()>) {
        self.map_each(ty, |mapper, entity| {
            map(mapper, entity)?;
            mapper.mark_mapped(entity);
            None
        });
    }

    /// Returns the entities of type `ty` whose `attribute` refers to `target`, in file order.
    #[inline]
    pub fn referrers(
        &mut self,
        target: Entity<'f>,
        ty: &'static str,
        attribute: &'static str,
    ) -> Vec<Entity<'f>> {
        if self.file.has(ty) { self.find_referrers(target, ty, attribute) } else { Vec::new() }
    }

    fn find_referrers(
        &mut self,
        target: Entity<'f>,
        ty: &'static str,
        attribute: &'static str,
    ) -> Vec<Entity<'f>> {
        let references =
            self.reverse_references.entry((NameHash::of(ty), NameHash::of(attribute))).or_insert_with(|| {
                let pairs =
                    |holder: Entity<'f>| holder.entities(attribute).map(move |target| (target, holder));
                let mut references: Vec<_> = self.file.all(ty).flat_map(pairs).collect();
                references.sort();
                references.dedup();
                references
            });
        let rest = &references[references.partition_point(|pair| pair.0 < target)..];
        rest.iter().take_while(|pair| pair.0 == target).map(|pair| pair.1).collect()
    }

    /// Binds the entity to one more object, keeping those that it has.
    pub fn bind_also(&mut self, entity: Entity<'f>, object: ObjectId) {
        match self.object(entity) {
            Some(_) => self.further_objects.entry(entity).or_default().push(object),
            None => self.bind(entity, object),
        }
    }

    /// Returns the objects that the entity is bound to, except the first.
    pub fn further_objects(&self, entity: Entity<'f>) -> &[ObjectId] {
        self.further_objects.get(&entity).map_or(&[], Vec::as_slice)
    }

    /// Makes references to the entity resolve to `object`, and marks the entity as mapped.
    pub fn bind(&mut self, entity: Entity<'f>, object: ObjectId) {
        self.objects[entity.index()] = object.0 + 1;
        self.mark_mapped(entity);
    }

    /// Marks an entity as mapped without binding it to an object. A role entity is an example.
    pub fn mark_mapped(&mut self, entity: Entity<'f>) {
        self.outcomes[entity.index()] = Some(MappingOutcome::Mapped);
    }

    /// Counts an entity as geometry although its type is not a geometry type, unless it is mapped already.
    pub fn mark_as_geometry(&mut self, entity: Entity<'f>) {
        self.outcomes[entity.index()].get_or_insert(MappingOutcome::Geometry);
    }

    pub fn is_mapped(&self, entity: Entity<'f>) -> bool {
        self.outcomes[entity.index()].is_some()
    }

    /// Counts an entity as mapped in the report, because another entity was read through it.
    ///
    /// [`Self::map_each`] still visits it. So an entity is not lost just because a faulty reference points to it.
    pub fn mark_used(&mut self, entity: Entity<'f>) {
        self.is_used[entity.index()] = true;
    }

    /// Returns the entity that an attribute refers to, and marks it as used.
    pub fn use_entity(&mut self, entity: Entity<'f>, attribute: &str) -> Option<Entity<'f>> {
        entity.entity(attribute).inspect(|&target| self.mark_used(target))
    }

    /// Returns the first object that the entity is bound to.
    pub fn object(&self, entity: Entity<'f>) -> Option<ObjectId> {
        self.objects[entity.index()].checked_sub(1).map(ObjectId)
    }

    /// Returns the entity's object, if that is a `ty`.
    pub fn object_as(&self, entity: Entity<'f>, ty: TypeId) -> Option<ObjectId> {
        self.object(entity).filter(|&object| self.draft.type_of(object).is_a(ty))
    }

    /// Returns the object of the entity that an attribute refers to, if that object is a `ty`.
    #[inline]
    pub fn target(&self, entity: Entity<'f>, attribute: &str, ty: TypeId) -> Option<ObjectId> {
        self.object_as(entity.entity(attribute)?, ty)
    }

    /// Adds a warning. `message` continues a sentence that starts with the entity, such as `PRODUCT #12`.
    pub fn warn(&mut self, entity: Entity<'f>, message: impl Display) {
        self.draft.notes().warn(entity.line(), format_args!("{entity} {message}"));
    }

    /// Returns the draft, after adding the file's warnings and the number of entities of each kind and outcome.
    pub fn finish(mut self) -> Draft {
        let notes = self.draft.notes();
        notes.warnings.extend(self.file.warnings());
        notes.warnings.sort_by_key(|warning| warning.line);
        for (kind, entities) in self.file.kinds() {
            let unused = if is_geometry(kind) { MappingOutcome::Geometry } else { MappingOutcome::NotMapped };
            let mut counts = [MappingOutcome::Mapped, MappingOutcome::Geometry, MappingOutcome::NotMapped]
                .map(|outcome| (outcome, 0));
            for entity in entities {
                let outcome = if self.is_used[entity.index()] {
                    Some(MappingOutcome::Mapped)
                } else {
                    self.outcomes[entity.index()]
                };
                counts[outcome.unwrap_or(unused) as usize].1 += 1;
            }
            for (outcome, count) in counts {
                notes.count(outcome, kind.name(), count);
            }
        }
        self.draft
    }
}

fn is_geometry(kind: &EntityKind) -> bool {
    kind.is_any(GEOMETRY_TYPES) && !kind.is_any(PROPERTY_VALUE_TYPES)
}
