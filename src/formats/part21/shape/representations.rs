//! The shape representations of each definition, and the transformations between representations.

use std::collections::BTreeMap;
use std::sync::Mutex;

use foldhash::{HashMap, HashSet};

use super::frames::frame;
use super::units::{UnitCache, Units};
use crate::base::threads::lock;
use crate::formats::part21::Mapper;
use crate::formats::part21::syntax::Entity;
use crate::model::geometry::Placement;
use crate::model::graph::ObjectId;
use crate::model::names::*;

pub const DEFAULT_ROLE: &str = "detailed representation";

/// An index of which representation belongs to which definition, usage or instance.
///
/// A *root* is a representation that the file names as the shape of a definition. Others are *attached* to a root by
/// relationships, directly or through each other.
#[derive(Default)]
pub struct Representations<'f> {
    /// The roots of each definition.
    pub of_definition: BTreeMap<ObjectId, Vec<Entity<'f>>>,
    /// For each representation of a usage or an instance: that object. In file order.
    pub of_occurrence: BTreeMap<Entity<'f>, ObjectId>,
    /// For each representation, the relationships that attach more geometry to it.
    pub attachments: HashMap<Entity<'f>, Vec<Entity<'f>>>,
    /// For each of those relationships, the representation that it attaches.
    pub attached: HashMap<Entity<'f>, Entity<'f>>,
    /// The `name_attribute` of each `shape_definition_representation` that has one.
    roles: HashMap<Entity<'f>, String>,
    /// For each representation of a definition: its root, which may be itself.
    roots: HashMap<Entity<'f>, Entity<'f>>,
    /// The pairs of root and definition.
    ownerships: HashSet<(Entity<'f>, ObjectId)>,
    unit_cache: UnitCache<'f>,
    /// A cache of the items of each representation.
    items: Mutex<HashMap<Entity<'f>, HashSet<Entity<'f>>>>,
}

impl<'f> Representations<'f> {
    pub fn find(mapper: &mut Mapper<'f>) -> Self {
        let mut found = Self::default();
        for name in mapper.file.all("name_attribute") {
            let link = name
                .entity("named_item")
                .and_then(|item| item.filter_type("shape_definition_representation"));
            if let (Some(link), Some(role)) = (link, name.text("attribute_value")) {
                found.roles.insert(link, role.into_owned());
                mapper.mark_mapped(name);
            }
        }
        for link in mapper.file.all("shape_definition_representation") {
            found.add(mapper, link);
        }
        found.attach(mapper);
        found
    }

    /// Returns the role that a `shape_definition_representation` gives its representation.
    pub fn role(&self, link: Entity<'f>) -> &str {
        self.roles.get(&link).map(String::as_str).filter(|role| !role.is_empty()).unwrap_or(DEFAULT_ROLE)
    }

    pub fn root(&self, representation: Entity<'f>) -> Option<Entity<'f>> {
        self.roots.get(&representation).copied()
    }

    pub fn belongs_to(&self, representation: Entity<'f>, definition: ObjectId) -> bool {
        self.root(representation).is_some_and(|root| self.ownerships.contains(&(root, definition)))
    }

    pub fn roots_of(&self, definition: ObjectId) -> &[Entity<'f>] {
        self.of_definition.get(&definition).map_or(&[], Vec::as_slice)
    }

    pub fn units(&self, representation: Entity<'f>) -> Units {
        self.unit_cache.units_of(representation)
    }

    /// Returns the placement of `inner`, one of the two representations of a relationship, within the other.
    pub fn transformation(&self, relationship: Entity<'f>, inner: Entity<'f>) -> Option<Placement> {
        let operator = relationship.entity("transformation_operator")?;
        let (first, second) = (relationship.entity("rep_1")?, relationship.entity("rep_2")?);
        let outer = if inner == first { second } else { first };
        if !operator.is_a("item_defined_transformation") {
            let holder = if self.has_item(first, operator) { first } else { second };
            let placement = frame(operator, self.units(holder))?;
            return Some(if inner == first { placement } else { placement.inverse() });
        }
        let items = (operator.entity("transform_item_1")?, operator.entity("transform_item_2")?);
        let (origin, target) = if inner == first { items } else { (items.1, items.0) };
        let frames = |origin, target| frame(origin, self.units(inner)).zip(frame(target, self.units(outer)));
        let fit =
            |origin, target| u8::from(self.has_item(inner, origin)) + u8::from(self.has_item(outer, target));
        let (origin, target) = if fit(target, origin) <= fit(origin, target) {
            frames(origin, target)?
        } else {
            // The order of the items contradicts the representations that hold them, as it does in the usage
            // guide's own example. Trust the representations, unless that makes the frame in the parent the identity.
            let (origin, target) = frames(target, origin)?;
            if target.is_near(&Placement::IDENTITY) { (target, origin) } else { (origin, target) }
        };
        Some(target.compose(&origin.inverse()))
    }

    /// Returns where a `mapped_item` puts its representation. `units` are those of the representation that has the
    /// item.
    pub fn mapped_item_placement(&self, item: Entity<'f>, units: Units) -> Option<Placement> {
        let origin = item.get("mapping_source").get("mapping_origin").entity()?;
        let origin = frame(origin, self.units(mapped_representation(item)?))?;
        Some(frame(item.entity("mapping_target")?, units)?.compose(&origin.inverse()))
    }

    fn has_item(&self, representation: Entity<'f>, item: Entity<'f>) -> bool {
        let mut items = lock(&self.items);
        items
            .entry(representation)
            .or_insert_with(|| representation.entities("items").collect())
            .contains(&item)
    }

    fn add(&mut self, mapper: &Mapper<'f>, link: Entity<'f>) -> Option<()> {
        let shape = link.entity("definition")?.filter_type("product_definition_shape")?;
        let object = mapper.object(shape.entity("definition")?)?;
        let representation = link.entity("used_representation")?.filter_type("representation")?;
        if !mapper.draft.type_of(object).is_a(Design_discipline_item_definition) {
            self.of_occurrence.insert(representation, object);
        } else if !self.role(link).starts_with("ideali") && self.ownerships.insert((representation, object)) {
            self.of_definition.entry(object).or_default().push(representation);
            self.roots.insert(representation, representation);
        }
        Some(())
    }

    /// Finds the attached representations. Exporters often keep the solids in one of those, related in either order.
    ///
    /// The search goes outwards from the roots, level by level. So two definitions can share one, and no cycle forms.
    fn attach(&mut self, mapper: &Mapper<'f>) {
        let placing = mapper.file.all("context_dependent_shape_representation");
        let placing: HashSet<_> = placing.filter_map(|link| link.entity("representation_relation")).collect();
        let mut neighbours: HashMap<_, Vec<_>> = HashMap::default();
        for relationship in mapper.file.all("shape_representation_relationship") {
            if !placing.contains(&relationship)
                && let (Some(first), Some(second)) =
                    (relationship.entity("rep_1"), relationship.entity("rep_2"))
            {
                neighbours.entry(first).or_default().push((relationship, second));
                neighbours.entry(second).or_default().push((relationship, first));
            }
        }
        let mut level = self
            .roots
            .iter()
            .map(|(&representation, &root)| (representation, root))
            .collect::<BTreeMap<_, _>>();
        while !level.is_empty() {
            let mut next = BTreeMap::new();
            for (holder, root) in level {
                for (relationship, other) in neighbours.remove(&holder).unwrap_or_default() {
                    if !self.roots.contains_key(&other) {
                        self.attachments.entry(holder).or_default().push(relationship);
                        self.attached.insert(relationship, other);
                        next.entry(other).or_insert(root);
                    }
                }
            }
            self.roots.extend(&next);
            level = next;
        }
    }
}

pub fn mapped_representation(item: Entity) -> Option<Entity> {
    item.filter_type("mapped_item")?.get("mapping_source").get("mapped_representation").entity()
}
