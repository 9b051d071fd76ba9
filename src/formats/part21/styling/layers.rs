//! Layers and groups (sections 6 and 7). Each becomes a class, and each part records how many members it has in it.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::properties::{add_list_entry, add_list_property};
use super::sheet::{StyleSheet, item_or_self};
use crate::formats::part21::Mapper;
use crate::formats::part21::shape::GeometryIndex;
use crate::formats::part21::syntax::Entity;
use crate::model::draft::is_unstated;
use crate::model::graph::ObjectId;
use crate::model::names::*;

const LAYER: &str = "layer";
const GROUP: &str = "group";

/// All layer entities, or all group entities, that have the same name.
struct LayerOrGroup<'f> {
    /// The id of its classification system: [`LAYER`] or [`GROUP`].
    system: &'static str,
    name: String,
    /// Exporters often write one layer once for each of its members.
    entities: Vec<Entity<'f>>,
}

/// The layers and groups of a file, with their members. Each is known by its position in `all`.
#[derive(Default)]
pub struct LayersAndGroups<'f> {
    all: Vec<LayerOrGroup<'f>>,
    positions: HashMap<(&'static str, String), usize>,
    /// The layers and groups that each item is in.
    memberships: BTreeMap<Entity<'f>, Vec<usize>>,
    /// The members that have been counted for some definition.
    counted: HashSet<Entity<'f>>,
    /// The number of members, by definition and by layer or group.
    counts: BTreeMap<ObjectId, BTreeMap<usize, usize>>,
}

impl<'f> LayersAndGroups<'f> {
    pub fn find(mapper: &mut Mapper<'f>) -> Self {
        let (mut found, file) = (Self::default(), mapper.file);
        for layer in file.all("presentation_layer_assignment") {
            let number = found.add(LAYER, layer);
            found.add_members(number, layer.entities("assigned_items"));
        }
        // The subtypes of group are classes and the like, which are product data.
        let groups =
            file.all_of_kinds(|kind| kind.name() == "GROUP").filter(|&group| !mapper.is_mapped(group));
        let groups: HashMap<_, _> = groups.map(|group| (group, found.add(GROUP, group))).collect();
        for assignment in file.all("applied_group_assignment") {
            if let Some(&number) = assignment.entity("assigned_group").and_then(|group| groups.get(&group)) {
                found.add_members(number, assignment.entities("items"));
                mapper.mark_mapped(assignment);
            }
        }
        for collections in found.memberships.values_mut() {
            collections.sort_unstable();
            collections.dedup();
        }
        found
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn members(&self) -> impl Iterator<Item = Entity<'f>> {
        self.memberships.keys().copied()
    }

    /// Counts an item of a definition's geometry in each layer and group that it is in.
    pub fn count(&mut self, item: Entity<'f>, definition: ObjectId) {
        for &collection in self.memberships.get(&item).into_iter().flatten() {
            *self.counts.entry(definition).or_default().entry(collection).or_default() += 1;
            self.counted.insert(item);
        }
    }

    pub fn map(mut self, mapper: &mut Mapper<'f>, geometry: &GeometryIndex<'f>, sheet: &StyleSheet<'f>) {
        self.count_the_rest(mapper, geometry);
        let classes: Vec<_> = self.all.iter().map(|collection| classification(mapper, collection)).collect();
        mapper.map_each("group_relationship", |mapper, relationship| {
            let end = |attribute| mapper.target(relationship, attribute, General_classification);
            let (outer, inner) = (end("relating_group")?, end("related_group")?);
            let mut hierarchy = mapper.draft.child(outer, General_classification_hierarchy);
            Some(hierarchy.set(General_classification_hierarchy::Sub_classification, inner).id())
        });
        let is_hidden =
            |collection: &LayerOrGroup<'f>| collection.entities.iter().all(|e| sheet.invisible.contains(e));
        let hidden: Vec<_> = self.all.iter().map(is_hidden).collect();
        let draft = &mut mapper.draft;
        for (&definition, counts) in &self.counts {
            for (system, property) in [(LAYER, "layers"), (GROUP, "groups")] {
                let mut entries = Vec::new();
                for (&number, &count) in
                    counts.iter().filter(|(number, _)| self.all[**number].system == system)
                {
                    draft
                        .child(classes[number], Classification_association)
                        .set(Classification_association::Role, system)
                        .set(Classification_association::Classified_element, definition);
                    entries.push(add_list_entry(
                        draft,
                        &self.all[number].name,
                        Vec::new(),
                        ("members", count),
                        hidden[number],
                    ));
                }
                add_list_property(draft, definition, property, entries);
            }
        }
    }

    fn add(&mut self, system: &'static str, entity: Entity<'f>) -> usize {
        let name = entity.text("name").unwrap_or_default().into_owned();
        let number = *self.positions.entry((system, name.clone())).or_insert_with(|| {
            self.all.push(LayerOrGroup { system, name, entities: Vec::new() });
            self.all.len() - 1
        });
        self.all[number].entities.push(entity);
        number
    }

    fn add_members(&mut self, collection: usize, members: impl Iterator<Item = Entity<'f>>) {
        for member in members {
            self.memberships.entry(item_or_self(member)).or_default().push(collection);
        }
    }

    /// Counts the members that are in no part's geometry. An aspect counts for its part, and annotations and the like
    /// for the top assembly.
    fn count_the_rest(&mut self, mapper: &Mapper<'f>, geometry: &GeometryIndex<'f>) {
        let usages = mapper.file.all("assembly_component_usage");
        let children: HashSet<_> = usages
            .filter_map(|usage| {
                mapper.target(usage, "related_product_definition", Design_discipline_item_definition)
            })
            .collect();
        let top = geometry.definitions().find(|definition| !children.contains(definition));
        let rest: Vec<_> = self.members().filter(|member| !self.counted.contains(member)).collect();
        for member in rest {
            let owner = member.get("of_shape").get("definition").entity().unwrap_or(member);
            if let Some(definition) = mapper.object_as(owner, Design_discipline_item_definition).or(top) {
                self.count(member, definition);
            }
        }
    }
}

fn classification<'f>(mapper: &mut Mapper<'f>, collection: &LayerOrGroup<'f>) -> ObjectId {
    let description =
        collection.entities.iter().find_map(|e| e.text("description").filter(|text| !is_unstated(text)));
    let system =
        mapper.draft.shared(None, Classification_system, &[(Classification_system::Id, &collection.system)]);
    let mut class = mapper.draft.root(General_classification);
    class
        .set(General_classification::Id, &collection.name)
        .set(General_classification::Description, description)
        .set(General_classification::Used_classification_system, system);
    let class = class.id();
    for &entity in &collection.entities {
        mapper.bind(entity, class);
    }
    class
}
