//! The geometry of a file as a graph: what kind of thing each entity is, and which entities it consists of.

use super::models::is_2d;
use super::placements::{PlacingEntities, Usage};
use super::representations::{Representations, mapped_representation};
use crate::formats::part21::syntax::{AttributeSlot, Entity, StepFile};
use crate::model::graph::ObjectId;

/// How a walk through a part's geometry treats an entity.
#[derive(Clone, Copy, PartialEq)]
pub enum GeometryClass {
    Representation,
    /// A relationship that attaches one representation to another.
    Attachment,
    MappedItem,
    /// An entity that only holds other items, such as a shell or a loop.
    Collection,
    /// A copy of an item in another place.
    Replica,
    /// A solid that has no faces of its own.
    Solid,
    Face,
    Edge,
    Curve,
    Point,
    /// The `coordinates_list` of a tessellation.
    PointList,
    /// An entity whose extent does not count: an axis system, an annotation, an endless line or plane.
    Other,
}

/// By entity type: its class, and the attributes that hold its constituents. The first matching row counts.
const GEOMETRY_CLASSES: &[(&str, GeometryClass, &[&str])] = &[
    ("representation", GeometryClass::Representation, &["items"]),
    ("representation_relationship", GeometryClass::Attachment, &[]),
    ("styled_item", GeometryClass::Other, &[]),
    ("mapped_item", GeometryClass::MappedItem, &[]),
    ("solid_replica", GeometryClass::Replica, &["parent_solid"]),
    ("surface_replica", GeometryClass::Replica, &["parent_surface"]),
    ("curve_replica", GeometryClass::Replica, &["parent_curve"]),
    ("manifold_solid_brep", GeometryClass::Collection, &["outer", "voids"]),
    ("shell_based_surface_model", GeometryClass::Collection, &["sbsm_boundary"]),
    ("face_based_surface_model", GeometryClass::Collection, &["fbsm_faces"]),
    ("shell_based_wireframe_model", GeometryClass::Collection, &["sbwm_boundary"]),
    ("edge_based_wireframe_model", GeometryClass::Collection, &["ebwm_boundary"]),
    ("geometric_set", GeometryClass::Collection, &["elements"]),
    ("oriented_closed_shell", GeometryClass::Collection, &["closed_shell_element"]),
    ("oriented_open_shell", GeometryClass::Collection, &["open_shell_element"]),
    ("connected_face_set", GeometryClass::Collection, &["cfs_faces"]),
    ("connected_edge_set", GeometryClass::Collection, &["ces_edges"]),
    ("wire_shell", GeometryClass::Collection, &["wire_shell_extent"]),
    ("oriented_face", GeometryClass::Collection, &["face_element"]),
    ("face", GeometryClass::Face, &["bounds"]),
    ("face_bound", GeometryClass::Collection, &["bound"]),
    ("path", GeometryClass::Collection, &["edge_list"]),
    ("poly_loop", GeometryClass::Collection, &["polygon"]),
    ("vertex_loop", GeometryClass::Collection, &["loop_vertex"]),
    ("oriented_edge", GeometryClass::Collection, &["edge_element"]),
    ("edge", GeometryClass::Edge, &["edge_start", "edge_end"]),
    ("vertex_point", GeometryClass::Collection, &["vertex_geometry"]),
    ("cartesian_point", GeometryClass::Point, &[]),
    ("b_spline_surface", GeometryClass::Face, &["control_points_list"]),
    ("curve_bounded_surface", GeometryClass::Face, &["boundaries"]),
    ("rectangular_trimmed_surface", GeometryClass::Face, &["basis_surface"]),
    ("composite_curve_segment", GeometryClass::Collection, &["parent_curve"]),
    ("curve", GeometryClass::Curve, &["control_points_list", "points", "segments", "curve_3d"]),
    ("tessellated_solid", GeometryClass::Collection, &["items"]),
    ("tessellated_shell", GeometryClass::Collection, &["items"]),
    ("tessellated_wire", GeometryClass::Collection, &["items"]),
    ("tessellated_geometric_set", GeometryClass::Collection, &["children"]),
    ("tessellated_face", GeometryClass::Face, &["coordinates"]),
    ("tessellated_surface_set", GeometryClass::Face, &["coordinates"]),
    ("tessellated_edge", GeometryClass::Edge, &["coordinates"]),
    ("tessellated_curve_set", GeometryClass::Curve, &["coordinates"]),
    ("tessellated_point_set", GeometryClass::Collection, &["coordinates"]),
    ("coordinates_list", GeometryClass::PointList, &[]),
    ("csg_solid", GeometryClass::Collection, &["tree_root_expression"]),
    ("boolean_result", GeometryClass::Collection, &["first_operand"]),
    ("swept_face_solid", GeometryClass::Solid, &["swept_face"]),
    ("swept_area_solid", GeometryClass::Solid, &["swept_area"]),
    ("block", GeometryClass::Solid, &[]),
    ("right_angular_wedge", GeometryClass::Solid, &[]),
    ("right_circular_cone", GeometryClass::Solid, &[]),
    ("right_circular_cylinder", GeometryClass::Solid, &[]),
    ("sphere", GeometryClass::Solid, &[]),
    ("torus", GeometryClass::Solid, &[]),
];

/// An index for walking through the geometry of each definition. Bounding boxes and styles both use it.
pub struct GeometryIndex<'f> {
    pub(super) representations: Representations<'f>,
    placing_entities: PlacingEntities<'f>,
    /// By [`Entity::kind_number`]: the class, and the attributes that hold the constituents.
    classes: Vec<(GeometryClass, Vec<&'f AttributeSlot>)>,
}

impl<'f> GeometryIndex<'f> {
    pub(super) fn new(
        file: &'f StepFile,
        representations: Representations<'f>,
        placing_entities: PlacingEntities<'f>,
    ) -> Self {
        let classes = file.kinds().map(|(kind, _)| {
            let row = GEOMETRY_CLASSES.iter().find(|(ty, ..)| kind.is_a(ty));
            let slots = |attributes: &[&str]| attributes.iter().filter_map(|name| kind.slot(name)).collect();
            row.map_or((GeometryClass::Other, Vec::new()), |&(_, class, attributes)| {
                (class, slots(attributes))
            })
        });
        Self { representations, placing_entities, classes: classes.collect() }
    }

    /// The definitions that have a shape.
    pub fn definitions(&self) -> impl Iterator<Item = ObjectId> {
        self.representations.of_definition.keys().copied()
    }

    /// Returns the representations at which a walk through the geometry of a definition starts.
    pub fn roots(&self, definition: ObjectId) -> &[Entity<'f>] {
        self.representations.roots_of(definition)
    }

    pub fn is_root(&self, representation: Entity<'f>) -> bool {
        self.representations.root(representation) == Some(representation)
    }

    /// Returns the usage that a relationship or a mapped item places.
    pub fn usage_placed_by(&self, entity: Entity<'f>) -> Option<Usage> {
        self.placing_entities.usages.get(&entity).copied()
    }

    /// Returns the usage or instance that a representation is the shape of.
    pub fn occurrence_shown_by(&self, representation: Entity<'f>) -> Option<ObjectId> {
        self.representations.of_occurrence.get(&representation).copied()
    }

    #[inline]
    pub fn class_of(&self, entity: Entity<'f>) -> GeometryClass {
        match self.classes[entity.kind_number()].0 {
            GeometryClass::Representation if is_2d(entity) => GeometryClass::Other,
            GeometryClass::MappedItem if self.placing_entities.contains(entity) => GeometryClass::Other,
            class => class,
        }
    }

    /// Returns the edge of an `oriented_edge`, and any other entity unchanged.
    #[inline]
    pub fn without_orientation(&self, entity: Entity<'f>) -> Entity<'f> {
        let edge = || entity.filter_type("oriented_edge")?.entity("edge_element");
        if self.class_of(entity) == GeometryClass::Collection { edge().unwrap_or(entity) } else { entity }
    }

    /// Appends the entities that `entity` consists of. The children of an assembly are not part of its geometry.
    pub fn add_constituents(&self, entity: Entity<'f>, all: &mut Vec<Entity<'f>>) {
        match self.class_of(entity) {
            GeometryClass::Other => return,
            GeometryClass::Representation => {
                all.extend(self.representations.attachments.get(&entity).into_iter().flatten())
            }
            GeometryClass::Attachment => all.extend(self.representations.attached.get(&entity)),
            GeometryClass::MappedItem => all.extend(mapped_representation(entity)),
            GeometryClass::Edge => {
                all.extend(entity.entity("edge_geometry").and_then(super::curves::bounded_basis))
            }
            GeometryClass::Curve if entity.is_a("trimmed_curve") => {
                all.extend(super::curves::bounded_basis(entity))
            }
            _ => {}
        }
        for slot in &self.classes[entity.kind_number()].1 {
            entity.get_by_slot(slot).add_entities_to(all);
        }
        // A difference or an intersection lies within its first operand.
        if entity.is_a("boolean_result") && cutter_of(entity).is_none() {
            all.extend(entity.entity("second_operand"));
        }
    }
}

/// Returns the second operand of a difference or an intersection.
pub fn cutter_of(entity: Entity) -> Option<Entity> {
    let operator = entity.filter_type("boolean_result")?.get("operator").enumeration();
    entity.entity("second_operand").filter(|_| operator.as_deref() != Some("union"))
}
