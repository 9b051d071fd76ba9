//! The bounding boxes of curved faces, where they reach beyond their edges.

use std::collections::BTreeSet;

use super::curves::{Arc, bounded_basis, ends, is_same_direction};
use super::frames::{frame, length, point, position};
use super::solids::{circle_bounds, torus_bounds};
use super::units::Units;
use crate::formats::part21::syntax::Entity;
use crate::model::geometry::{BoundingBox, Placement, Vector, cross, dot, normalized, scaled, sum};

/// How many loops or edges of a face, and how many points of an edge, are looked at.
const MAX_ELEMENTS: usize = 256;

/// Returns a box around what a face may have outside `outline`, the box of its edges. `controls` is the box
/// of its surface's control points.
pub fn bounds_beyond_edges(
    face: Entity,
    outline: Option<BoundingBox>,
    controls: Option<BoundingBox>,
    units: Units,
) -> Option<BoundingBox> {
    let surface = face.entity("face_geometry")?;
    if surface.is_a("b_spline_surface") {
        free_form_bounds(surface, outline, controls, units)
    } else if surface.is_a("spherical_surface") {
        sphere_bounds(face, surface, units)
    } else if surface.is_a("conical_surface") {
        apex(face, surface, units)
    } else if surface.is_a("toroidal_surface") && edges(face).next().is_none() {
        torus_bounds(surface, units)
    } else if surface.is_a("toroidal_surface") {
        revolved_seams(face, &position(surface, units)?, units)
    } else {
        revolved_seams(face, &frame(surface.entity("axis_position")?, units)?, units)
    }
}

/// Returns the box of a spline's control points if the face covers its whole surface. For a face cut from a larger
/// surface, only the edges count.
fn free_form_bounds(
    surface: Entity,
    outline: Option<BoundingBox>,
    controls: Option<BoundingBox>,
    units: Units,
) -> Option<BoundingBox> {
    let net = surface.get("control_points_list");
    if let Some(outline) = outline.filter(|outline| outline.diagonal() > 0.0) {
        let rows = [net.list().next()?, net.list().last()?];
        let corners = rows.into_iter().flat_map(|row| [row.entities().next(), row.entities().last()]);
        let corners = BoundingBox::around(corners.filter_map(|corner| point(corner?, units)))?;
        if outline.union(corners).diagonal() > 1.01 * outline.diagonal() {
            return None;
        }
    }
    controls
}

/// Returns the box of the sphere's extreme points along the axes that lie on the face's side of each of its loops.
fn sphere_bounds(face: Entity, sphere: Entity, units: Units) -> Option<BoundingBox> {
    let (centre, radius) = (position(sphere, units)?.origin, length(sphere, "radius", units)?);
    let mut poles: Vec<_> = Placement::IDENTITY
        .axes
        .iter()
        .flat_map(|&axis| [scaled(axis, radius), scaled(axis, -radius)])
        .collect();
    let sign = |entity, attribute| if is_same_direction(entity, attribute) { 1.0 } else { -1.0 };
    for bound in face.entities("bounds").take(MAX_ELEMENTS) {
        // A face lies to the left of its loop, so the loop's vector area points at the face.
        let (mut area, mut rim) = ([0.0; 3], Vec::new());
        for (oriented, edge) in edges_of(bound) {
            let points: Vec<_> = samples(edge, units).iter().map(|&p| sum(p, scaled(centre, -1.0))).collect();
            let sign = sign(face, "same_sense") * sign(bound, "orientation") * sign(oriented, "orientation");
            area =
                points.windows(2).fold(area, |area, pair| sum(area, scaled(cross(pair[0], pair[1]), sign)));
            rim.extend(points);
        }
        if let Some(inwards) = normalized(area).filter(|_| dot(area, area).sqrt() > 1e-9 * radius * radius) {
            let lowest = rim.iter().map(|&point| dot(point, inwards)).fold(f64::INFINITY, f64::min);
            poles.retain(|&pole| dot(pole, inwards) > lowest + 1e-6 * radius);
        }
    }
    BoundingBox::around(poles.into_iter().map(|pole| sum(centre, pole)))
}

/// Returns the tip of the cone if the face reaches it, which is so if all its edges are at one height.
fn apex(face: Entity, cone: Entity, units: Units) -> Option<BoundingBox> {
    let frame = position(cone, units)?;
    let rim: Vec<_> = edges(face).flat_map(|edge| samples(edge, units)).collect();
    let slope = (cone.get("semi_angle").number()? * units.radians).tan();
    let tip = frame.apply([0.0, 0.0, -length(cone, "radius", units)? / slope]);
    BoundingBox::around((is_level(&rim, &frame) && slope.abs() > 1e-3).then_some(tip))
}

/// Returns the box swept by turning the face's seams around the axis.
///
/// A seam is an edge that bounds the face on both sides and does not run around the axis. It shows that the face makes
/// a full turn.
fn revolved_seams(face: Entity, axis: &Placement, units: Units) -> Option<BoundingBox> {
    let mut seen = BTreeSet::new();
    let seams = edges(face).filter(|&edge| !seen.insert(edge)).map(|edge| samples(edge, units));
    let rings = seams.filter(|points| !is_level(points, axis)).flatten().filter_map(|point| {
        let [x, y, height] = axis.inverse().apply(point);
        circle_bounds(axis, height, x.hypot(y))
    });
    rings.reduce(BoundingBox::union)
}

/// Whether the points have one height along the z axis of the frame.
fn is_level(points: &[Vector], frame: &Placement) -> bool {
    let local = BoundingBox::around(points.iter().map(|&point| frame.inverse().apply(point)));
    local.is_some_and(|local| local.size()[2] < 1e-6 * local.diagonal())
}

fn edges(face: Entity) -> impl Iterator<Item = Entity> {
    face.entities("bounds").flat_map(edges_of).map(|(_, edge)| edge).take(MAX_ELEMENTS)
}

/// Returns each `oriented_edge` of a bound, with its edge.
fn edges_of(bound: Entity) -> impl Iterator<Item = (Entity, Entity)> {
    let oriented = bound.get("bound").get("edge_list").entities().take(MAX_ELEMENTS);
    oriented.filter_map(|oriented| Some((oriented, oriented.entity("edge_element")?)))
}

/// Returns points on or near an edge, from its start to its end.
fn samples(edge: Entity, units: Units) -> Vec<Vector> {
    if let Some(arc) = Arc::of_edge(edge, units) {
        return arc.samples().collect();
    }
    let Some([start, end]) = ends(edge, units) else { return Vec::new() };
    let curve = edge.entity("edge_geometry").and_then(bounded_basis);
    let controls = curve.into_iter().flat_map(|curve| curve.entities("control_points_list"));
    let mut between: Vec<_> =
        controls.take(MAX_ELEMENTS).filter_map(|control| point(control, units)).collect();
    if !is_same_direction(edge, "same_sense") {
        between.reverse();
    }
    [&[start][..], &between, &[end]].concat()
}
