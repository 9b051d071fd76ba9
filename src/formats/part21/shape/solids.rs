//! The bounding boxes of primitive and swept solids.

use super::curves::Arc;
use super::frames::{direction, frame, length, point, position};
use super::units::Units;
use crate::formats::part21::syntax::Entity;
use crate::model::geometry::{BoundingBox, Placement, scaled, sum};

/// Returns the box of a solid. For a swept solid, `profile` is the box of the face or area that is swept.
pub fn bounds(solid: Entity, profile: Option<BoundingBox>, units: Units) -> Option<BoundingBox> {
    let length = |attribute| length(solid, attribute, units);
    if let Some(along) = direction(solid, "extruded_direction") {
        Some(
            profile?
                .transformed(&Placement { origin: scaled(along, length("depth")?), ..Placement::IDENTITY }),
        )
    } else if let Some(axis) = solid.entity("axis") {
        // However far it is turned, it stays inside the cylinder of a full turn.
        let axis = frame(axis, units)?;
        let BoundingBox { min, max } = profile?.transformed(&axis.inverse());
        let [x, y] = [0, 1].map(|i| min[i].abs().max(max[i].abs()));
        Some(circle_bounds(&axis, min[2], x.hypot(y))?.union(circle_bounds(&axis, max[2], x.hypot(y))?))
    } else if solid.is_a("sphere") {
        Some(grown(BoundingBox::around(point(solid.entity("centre")?, units))?, length("radius")?))
    } else if solid.is_a("torus") {
        torus_bounds(solid, units)
    } else if let Some(height) = length("height") {
        let (axis, radius) = (position(solid, units)?, length("radius")?);
        let slope = (solid.get("semi_angle").number().unwrap_or(0.0) * units.radians).tan();
        Some(circle_bounds(&axis, 0.0, radius)?.union(circle_bounds(&axis, height, radius + height * slope)?))
    } else {
        let block = BoundingBox::around([[0.0; 3], [length("x")?, length("y")?, length("z")?]])?;
        Some(block.transformed(&position(solid, units)?))
    }
}

/// The box of a whole `torus` or `toroidal_surface`.
pub fn torus_bounds(torus: Entity, units: Units) -> Option<BoundingBox> {
    let spine = circle_bounds(&position(torus, units)?, 0.0, length(torus, "major_radius", units)?)?;
    Some(grown(spine, length(torus, "minor_radius", units)?))
}

/// The box of a circle around the z axis of a frame.
pub fn circle_bounds(axis: &Placement, height: f64, radius: f64) -> Option<BoundingBox> {
    Arc::circle(Placement { origin: axis.apply([0.0, 0.0, height]), ..*axis }, radius).bounds()
}

fn grown(bounds: BoundingBox, margin: f64) -> BoundingBox {
    BoundingBox { min: sum(bounds.min, [-margin.abs(); 3]), max: sum(bounds.max, [margin.abs(); 3]) }
}
