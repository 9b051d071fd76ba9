//! What is kept of a piece of geometry: its bounding box and its fingerprint.

use super::frames::{coordinates, length, point, position};
use super::geometry::GeometryClass;
use super::units::Units;
use super::{curves, faces, solids};
use crate::formats::part21::syntax::Entity;
use crate::model::geometry::{BoundingBox, Placement, Vector};
use crate::model::shape::{Shape, ShapeFingerprint};

/// The box and the fingerprint of an entity, or of those of its constituents that have been visited.
#[derive(Clone, Copy, Default)]
pub struct Summary {
    pub bounds: Option<BoundingBox>,
    fingerprint: ShapeFingerprint,
}

impl Summary {
    pub fn of_points(points: impl IntoIterator<Item = Vector>) -> Self {
        let mut fingerprint = ShapeFingerprint::default();
        let bounds = BoundingBox::around(points.into_iter().inspect(|&point| fingerprint.add_point(point)));
        Self { bounds, fingerprint }
    }

    pub fn add(&mut self, other: &Self) {
        self.enclose(other.bounds);
        self.fingerprint.add(&other.fingerprint);
    }

    /// Adds what an entity has besides its constituents, which must have been added.
    pub fn add_own_geometry(&mut self, entity: Entity, class: GeometryClass, units: Units) {
        match class {
            GeometryClass::Solid => self.add_extent(solids::bounds(entity, self.bounds, units)),
            GeometryClass::Face => self.add_face(entity, units),
            GeometryClass::Edge => {
                self.fingerprint.edges = self.fingerprint.edges.saturating_add(1);
                self.add_extent(curves::Arc::of_edge(entity, units).and_then(|arc| arc.bounds()));
            }
            GeometryClass::Curve => self.add_extent(curves::bounds(entity, units)),
            GeometryClass::PointList => {
                let lists = entity.get("position_coords").list();
                *self = Self::of_points(lists.filter_map(|list| coordinates(list, units)));
                self.fingerprint.allow_repeats();
            }
            _ => {}
        }
    }

    /// Moves the geometry. Without a placement nobody knows where it is, so it does not count.
    pub fn place(&mut self, placement: Option<Placement>) {
        let Some((bounds, placement)) = self.bounds.zip(placement) else { return *self = Self::default() };
        self.bounds = Some(bounds.transformed(&placement));
        self.fingerprint.allow_repeats();
        self.fingerprint.add_placement(&placement, &bounds);
    }

    pub fn into_shape(self) -> Option<Shape> {
        let bounds = self.bounds.filter(|bounds| bounds.diagonal().is_finite())?;
        Some(Shape { bounds, fingerprint: Some(self.fingerprint).filter(ShapeFingerprint::is_finite) })
    }

    fn enclose(&mut self, bounds: Option<BoundingBox>) {
        self.bounds = self.bounds.into_iter().chain(bounds).reduce(BoundingBox::union);
    }

    /// Adds an arc or a solid, for which the corners of its box stand in the fingerprint.
    fn add_extent(&mut self, bounds: Option<BoundingBox>) {
        self.add(&Self::of_points(bounds.into_iter().flat_map(|bounds| [bounds.min, bounds.max])));
    }

    fn add_face(&mut self, face: Entity, units: Units) {
        self.fingerprint.faces = self.fingerprint.faces.saturating_add(1);
        let Some(surface) = face.entity("face_geometry").filter(|surface| !surface.is_a("plane")) else {
            return;
        };
        self.fingerprint.curved_faces = self.fingerprint.curved_faces.saturating_add(1);
        // These surfaces may bulge more or less between the same edges.
        let controls = surface.get("control_points_list").entities();
        let net = Self::of_points(controls.filter_map(|control| point(control, units)));
        self.fingerprint.add(&net.fingerprint);
        if surface.is_a("spherical_surface") || surface.is_a("toroidal_surface") {
            let radii = ["radius", "major_radius", "minor_radius"];
            self.fingerprint.add_point(radii.map(|name| length(surface, name, units).unwrap_or(0.0)));
            position(surface, units).inspect(|frame| self.fingerprint.add_point(frame.origin));
        }
        // This box stays out of the fingerprint, since rounding can decide whether a face has one.
        self.enclose(faces::bounds_beyond_edges(face, self.bounds, net.bounds, units));
    }
}
