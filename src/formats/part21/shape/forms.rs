//! The geometry of a file as a graph: what kind of thing each entity is, and which entities it consists of.

use super::models::is_flat;
use super::placements::{Placers, Usage};
use super::representations::{Representations, mapped_representation};
use crate::formats::part21::syntax::{Entity, File, Slot};
use crate::model::graph::ObjectId;

/// How a walk through a part's geometry treats an entity.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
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
    Points,
    /// An entity whose extent does not count: an axis system, an annotation, an endless line or plane.
    Other,
}

/// By entity type: its class, and the attributes that hold its constituents. The first matching row counts.
const FORMS: &[(&str, Form, &[&str])] = &[
    ("representation", Form::Representation, &["items"]),
    ("representation_relationship", Form::Attachment, &[]),
    ("styled_item", Form::Other, &[]),
    ("mapped_item", Form::MappedItem, &[]),
    ("solid_replica", Form::Replica, &["parent_solid"]),
    ("surface_replica", Form::Replica, &["parent_surface"]),
    ("curve_replica", Form::Replica, &["parent_curve"]),
    ("manifold_solid_brep", Form::Collection, &["outer", "voids"]),
    ("shell_based_surface_model", Form::Collection, &["sbsm_boundary"]),
    ("face_based_surface_model", Form::Collection, &["fbsm_faces"]),
    ("shell_based_wireframe_model", Form::Collection, &["sbwm_boundary"]),
    ("edge_based_wireframe_model", Form::Collection, &["ebwm_boundary"]),
    ("geometric_set", Form::Collection, &["elements"]),
    ("oriented_closed_shell", Form::Collection, &["closed_shell_element"]),
    ("oriented_open_shell", Form::Collection, &["open_shell_element"]),
    ("connected_face_set", Form::Collection, &["cfs_faces"]),
    ("connected_edge_set", Form::Collection, &["ces_edges"]),
    ("wire_shell", Form::Collection, &["wire_shell_extent"]),
    ("oriented_face", Form::Collection, &["face_element"]),
    ("face", Form::Face, &["bounds"]),
    ("face_bound", Form::Collection, &["bound"]),
    ("path", Form::Collection, &["edge_list"]),
    ("poly_loop", Form::Collection, &["polygon"]),
    ("vertex_loop", Form::Collection, &["loop_vertex"]),
    ("oriented_edge", Form::Collection, &["edge_element"]),
    ("edge", Form::Edge, &["edge_start", "edge_end"]),
    ("vertex_point", Form::Collection, &["vertex_geometry"]),
    ("cartesian_point", Form::Point, &[]),
    ("b_spline_surface", Form::Face, &["control_points_list"]),
    ("curve_bounded_surface", Form::Face, &["boundaries"]),
    ("rectangular_trimmed_surface", Form::Face, &["basis_surface"]),
    ("composite_curve_segment", Form::Collection, &["parent_curve"]),
    ("curve", Form::Curve, &["control_points_list", "points", "segments", "curve_3d"]),
    ("tessellated_solid", Form::Collection, &["items"]),
    ("tessellated_shell", Form::Collection, &["items"]),
    ("tessellated_wire", Form::Collection, &["items"]),
    ("tessellated_geometric_set", Form::Collection, &["children"]),
    ("tessellated_face", Form::Face, &["coordinates"]),
    ("tessellated_surface_set", Form::Face, &["coordinates"]),
    ("tessellated_edge", Form::Edge, &["coordinates"]),
    ("tessellated_curve_set", Form::Curve, &["coordinates"]),
    ("tessellated_point_set", Form::Collection, &["coordinates"]),
    ("coordinates_list", Form::Points, &[]),
    ("csg_solid", Form::Collection, &["tree_root_expression"]),
    ("boolean_result", Form::Collection, &["first_operand"]),
    ("swept_face_solid", Form::Solid, &["swept_face"]),
    ("swept_area_solid", Form::Solid, &["swept_area"]),
    ("block", Form::Solid, &[]),
    ("right_angular_wedge", Form::Solid, &[]),
    ("right_circular_cone", Form::Solid, &[]),
    ("right_circular_cylinder", Form::Solid, &[]),
    ("sphere", Form::Solid, &[]),
    ("torus", Form::Solid, &[]),
];

/// An index for walking through the geometry of each definition. Bounding boxes and styles both use it.
pub struct Geometry<'f> {
    pub(super) representations: Representations<'f>,
    placers: Placers<'f>,
    /// By [`Entity::kind_number`]: the class, and the attributes that hold the constituents.
    forms: Vec<(Form, Vec<&'f Slot>)>,
}

impl<'f> Geometry<'f> {
    pub(super) fn new(file: &'f File, representations: Representations<'f>, placers: Placers<'f>) -> Self {
        let forms = file.kinds().map(|(kind, _)| {
            let row = FORMS.iter().find(|(ty, ..)| kind.is_a(ty));
            let slots = |attributes: &[&str]| attributes.iter().filter_map(|name| kind.slot(name)).collect();
            row.map_or((Form::Other, Vec::new()), |&(_, form, attributes)| (form, slots(attributes)))
        });
        Self { representations, placers, forms: forms.collect() }
    }

    /// The definitions that have a shape.
    pub fn definitions(&self) -> impl Iterator<Item = ObjectId> {
        self.representations.of_definition.keys().copied()
    }

    /// Returns the representations at which a walk through the geometry of a definition starts.
    pub fn roots(&self, definition: ObjectId) -> &[Entity<'f>] {
        self.representations.of(definition)
    }

    pub fn is_root(&self, representation: Entity<'f>) -> bool {
        self.representations.root(representation) == Some(representation)
    }

    /// Returns the usage that a relationship or a mapped item places.
    pub fn usage_placed_by(&self, entity: Entity<'f>) -> Option<Usage> {
        self.placers.usages.get(&entity).copied()
    }

    /// Returns the usage or instance that a representation is the shape of.
    pub fn occurrence_shown_by(&self, representation: Entity<'f>) -> Option<ObjectId> {
        self.representations.of_occurrence.get(&representation).copied()
    }

    #[inline]
    pub fn form(&self, entity: Entity<'f>) -> Form {
        match self.forms[entity.kind_number()].0 {
            Form::Representation if is_flat(entity) => Form::Other,
            Form::MappedItem if self.placers.contains(entity) => Form::Other,
            form => form,
        }
    }

    /// Returns the edge of an `oriented_edge`, and any other entity unchanged.
    #[inline]
    pub fn without_orientation(&self, entity: Entity<'f>) -> Entity<'f> {
        let edge = || entity.only("oriented_edge")?.entity("edge_element");
        if self.form(entity) == Form::Collection { edge().unwrap_or(entity) } else { entity }
    }

    /// Appends the entities that `entity` consists of. The children of an assembly are not part of its geometry.
    pub fn add_constituents(&self, entity: Entity<'f>, all: &mut Vec<Entity<'f>>) {
        match self.form(entity) {
            Form::Other => return,
            Form::Representation => {
                all.extend(self.representations.attachments.get(&entity).into_iter().flatten())
            }
            Form::Attachment => all.extend(self.representations.attached.get(&entity)),
            Form::MappedItem => all.extend(mapped_representation(entity)),
            Form::Edge => all.extend(entity.entity("edge_geometry").and_then(super::curves::with_points)),
            Form::Curve if entity.is_a("trimmed_curve") => all.extend(super::curves::with_points(entity)),
            _ => {}
        }
        for slot in &self.forms[entity.kind_number()].1 {
            entity.at(slot).add_entities_to(all);
        }
        // A difference or an intersection lies within its first operand.
        if entity.is_a("boolean_result") && entity.get("operator").enumeration().as_deref() == Some("union") {
            all.extend(entity.entity("second_operand"));
        }
    }
}
