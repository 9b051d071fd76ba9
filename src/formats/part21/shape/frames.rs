//! Points, directions and coordinate systems of ISO 10303-42, in millimetres.

use super::units::Units;
use crate::formats::part21::syntax::{Entity, Value};
use crate::model::geometry::{Placement, Vector, cross, dot, normalized, scaled};

/// Coordinates and lengths from this size on are ignored. No product is that large, and sums of smaller ones stay
/// finite.
const MAX_MILLIMETRES: f64 = 1e30;

/// Reads a list of three numbers, or of two, in which case z is 0.
pub fn vector(list: Value) -> Option<Vector> {
    list.plain_numbers().or_else(|| {
        let mut numbers = list.numbers();
        Some([numbers.next()?, numbers.next()?, numbers.next().unwrap_or(0.0)])
    })
}

pub fn coordinates(list: Value, units: Units) -> Option<Vector> {
    Some(scaled(vector(list)?, units.millimetres))
        .filter(|point| point.iter().all(|c| c.abs() < MAX_MILLIMETRES))
}

pub fn point(point: Entity, units: Units) -> Option<Vector> {
    coordinates(point.get("coordinates"), units)
}

pub fn length(entity: Entity, attribute: &str, units: Units) -> Option<f64> {
    Some(entity.get(attribute).number()? * units.millimetres).filter(|length| length.abs() < MAX_MILLIMETRES)
}

pub fn direction(entity: Entity, attribute: &str) -> Option<Vector> {
    normalized(vector(entity.get(attribute).get("direction_ratios"))?)
}

/// Reads the coordinate system of a `placement` or a `cartesian_transformation_operator`, without the latter's scale.
pub fn frame(item: Entity, units: Units) -> Option<Placement> {
    if !item.is_a("cartesian_transformation_operator") {
        let origin = point(item.entity("location")?, units)?;
        return Some(Placement::from_z_and_x(
            origin,
            direction(item, "axis"),
            direction(item, "ref_direction"),
        ));
    }
    let origin = point(item.entity("local_origin")?, units)?;
    let mut frame = Placement::from_z_and_x(origin, direction(item, "axis3"), direction(item, "axis1"));
    // ISO 10303-42, base_axis: a second axis on the other side makes a mirror image.
    let [x, y, z] = frame.axes;
    if direction(item, "axis2").is_some_and(|stated| dot(stated, y) < 0.0) {
        frame.axes[1] = cross(x, z);
    }
    Some(frame)
}

/// Returns the scale factor of a transformation operator, or 1.
pub fn scale(item: Entity) -> f64 {
    item.get("scale").number().filter(|scale| *scale > 0.0).unwrap_or(1.0)
}

/// Reads the `position` of a curve, surface or solid.
pub fn position(item: Entity, units: Units) -> Option<Placement> {
    frame(item.entity("position")?, units)
}
