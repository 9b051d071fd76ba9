//! What every mapping function works with: the file, the draft, and what has become of each entity.

use std::fmt::Display;

use foldhash::HashMap;

use super::syntax::{Entity, Fetching, File, Kind, Name};
use crate::model::TypeId;
use crate::model::draft::{Draft, Fate};
use crate::model::graph::ObjectId;

/// Shape and presentation, with what only frames them.
const GEOMETRY: &[&str] = &[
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

/// Items that are values of properties, whatever their supertype.
const VALUES: &[&str] =
    &["measure_representation_item", "descriptive_representation_item", "value_representation_item"];

pub struct Mapper<'f> {
    pub file: &'f File<'f>,
    pub draft: Draft,
    /// By index of entity: its object plus one. The pages that only geometry lies in are never touched.
    objects: Vec<u32>,
    /// Beyond the first, for an entity that has several.
    further_objects: HashMap<Entity<'f>, Vec<ObjectId>>,
    /// By type and attribute: each target with an entity that refers to it, sorted. Built when first used.
    references: HashMap<(Name, Name), Vec<(Entity<'f>, Entity<'f>)>>,
    /// By index of entity.
    fates: Vec<Option<Fate>>,
    /// By index of entity.
    is_used: Vec<bool>,
}

impl<'f> Mapper<'f> {
    pub fn new(file: &'f File<'f>) -> Self {
        let products = file.kinds().filter(|(kind, _)| !is_geometry(kind)).map(|(_, all)| all.len());
        Self {
            file,
            // Memory that is never written costs nothing, and a list that grows is copied.
            draft: Draft::with_room_for(2 * products.sum::<usize>()),
            objects: vec![0; file.index_bound()],
            further_objects: HashMap::default(),
            references: HashMap::default(),
            fates: vec![None; file.index_bound()],
            is_used: vec![false; file.index_bound()],
        }
    }

    /// Offers `map` each instance of a type that is not mapped yet, and binds it to the object returned.
    ///
    /// So map subtypes before their supertype. An instance that gives `None` counts as not mapped.
    pub fn each(&mut self, ty: &str, mut map: impl FnMut(&mut Self, Entity<'f>) -> Option<ObjectId>) {
        for entity in self.unmapped(ty) {
            // Mapping one may have mapped a later one.
            if !self.is_mapped(entity) {
                self.draft.at_line(entity.line());
                if let Some(object) = map(self, entity) {
                    self.bind(entity, object);
                }
            }
        }
    }

    #[inline(never)]
    fn unmapped(&self, ty: &str) -> Fetching<'f> {
        self.file.chosen(ty, |entity| !self.is_mapped(entity))
    }

    /// Like [`Self::each`], for entities that only add to the objects of others.
    pub fn absorb(&mut self, ty: &str, mut map: impl FnMut(&mut Self, Entity<'f>) -> Option<()>) {
        self.each(ty, |mapper, entity| {
            map(mapper, entity)?;
            mapper.mark(entity);
            None
        });
    }

    /// The instances of `ty` that name `target` in `attribute`, in the order of the file.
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
        let references = self.references.entry((Name::of(ty), Name::of(attribute))).or_insert_with(|| {
            let pairs = |holder: Entity<'f>| holder.entities(attribute).map(move |target| (target, holder));
            let mut references: Vec<_> = self.file.all(ty).flat_map(pairs).collect();
            references.sort();
            references.dedup();
            references
        });
        let rest = &references[references.partition_point(|pair| pair.0 < target)..];
        rest.iter().take_while(|pair| pair.0 == target).map(|pair| pair.1).collect()
    }

    /// Says that references to the entity mean this object as well as those that it has.
    pub fn bind_also(&mut self, entity: Entity<'f>, object: ObjectId) {
        match self.object(entity) {
            Some(_) => self.further_objects.entry(entity).or_default().push(object),
            None => self.bind(entity, object),
        }
    }

    /// What [`Self::bind_also`] has added to the entity's first object.
    pub fn further_objects(&self, entity: Entity<'f>) -> &[ObjectId] {
        self.further_objects.get(&entity).map_or(&[], Vec::as_slice)
    }

    /// Says that references to the entity mean this object.
    pub fn bind(&mut self, entity: Entity<'f>, object: ObjectId) {
        self.objects[entity.index()] = object.0 + 1;
        self.mark(entity);
    }

    /// Counts an entity as mapped that has no object of its own, such as a role.
    pub fn mark(&mut self, entity: Entity<'f>) {
        self.fates[entity.index()] = Some(Fate::Mapped);
    }

    /// Counts an entity as geometry that is such only by what it refers to.
    pub fn summarise(&mut self, entity: Entity<'f>) {
        self.fates[entity.index()].get_or_insert(Fate::Geometry);
    }

    pub fn is_mapped(&self, entity: Entity<'f>) -> bool {
        self.fates[entity.index()].is_some()
    }

    /// Counts an entity as mapped because another has used it. [`Self::each`] still offers it, so that a
    /// reference of the wrong type cannot cost its target.
    pub fn count_as_used(&mut self, entity: Entity<'f>) {
        self.is_used[entity.index()] = true;
    }

    /// The entity that an attribute refers to, which is thereby used.
    pub fn take(&mut self, entity: Entity<'f>, attribute: &str) -> Option<Entity<'f>> {
        entity.entity(attribute).inspect(|&target| self.count_as_used(target))
    }

    pub fn object(&self, entity: Entity<'f>) -> Option<ObjectId> {
        self.objects[entity.index()].checked_sub(1).map(ObjectId)
    }

    /// The object of an entity, if it is a `ty`.
    pub fn object_as(&self, entity: Entity<'f>, ty: TypeId) -> Option<ObjectId> {
        self.object(entity).filter(|&object| self.draft.type_of(object).is_a(ty))
    }

    /// The object that an attribute refers to, if it is a `ty`.
    pub fn target(&self, entity: Entity<'f>, attribute: &str, ty: TypeId) -> Option<ObjectId> {
        self.object_as(entity.entity(attribute)?, ty)
    }

    pub fn warn(&mut self, entity: Entity<'f>, message: impl Display) {
        self.draft.notes().warn(entity.line(), format_args!("{entity} {message}"));
    }

    /// The draft, with the file's warnings and the tally of its entities.
    pub fn finish(mut self) -> Draft {
        let notes = self.draft.notes();
        notes.warnings.extend(self.file.warnings());
        notes.warnings.sort_by_key(|warning| warning.line);
        for (kind, entities) in self.file.kinds() {
            let unused = if is_geometry(kind) { Fate::Geometry } else { Fate::NotMapped };
            let mut counts = [Fate::Mapped, Fate::Geometry, Fate::NotMapped].map(|fate| (fate, 0));
            for entity in entities {
                let fate = if self.is_used[entity.index()] {
                    Some(Fate::Mapped)
                } else {
                    self.fates[entity.index()]
                };
                counts[fate.unwrap_or(unused) as usize].1 += 1;
            }
            for (fate, count) in counts {
                notes.count(fate, kind.name(), count);
            }
        }
        self.draft
    }
}

fn is_geometry(kind: &Kind) -> bool {
    kind.is_any(GEOMETRY) && !kind.is_any(VALUES)
}
