//! The bounding boxes of lines, circles and ellipses. Other curves lie within the box of their control points.

use std::f64::consts::{PI, TAU};

use super::frames::{direction, length, point, position};
use super::units::Units;
use crate::formats::part21::syntax::{Entity, Value};
use crate::model::geometry::{BoundingBox, Placement, Vector, scaled, sum};

/// How many trimmed and surface curves may wrap one curve.
const MAX_WRAPPER_DEPTH: usize = 8;

/// An arc whose ends are closer than this angle, in radians, is a full turn.
const CLOSED_ARC_TOLERANCE: f64 = 1e-7;

/// A piece of a circle or an ellipse.
pub struct Arc {
    frame: Placement,
    radii: [f64; 2],
    start: f64,
    /// The angle from start to end, in radians. It is negative if the arc runs clockwise.
    sweep: f64,
}

impl Arc {
    pub fn circle(frame: Placement, radius: f64) -> Self {
        Self { frame, radii: [radius; 2], start: 0.0, sweep: TAU }
    }

    /// Returns the arc from an edge's start to its end, if the edge lies on a circle or an ellipse.
    pub fn of_edge(edge: Entity, units: Units) -> Option<Self> {
        let (curve, is_forward) = basis(edge.entity("edge_geometry")?)?;
        let whole = Self::whole(curve, units)?;
        let [start, end] = ends(edge, units)?.map(|end| whole.angle_of(end));
        Some(whole.between(start, end, is_forward == is_same_direction(edge, "same_sense")))
    }

    pub fn bounds(&self) -> Option<BoundingBox> {
        let [x, y, _] = self.frame.axes;
        let turns = (0..3).map(|axis| (self.radii[1] * y[axis]).atan2(self.radii[0] * x[axis]));
        let lowest = self.start.min(self.start + self.sweep);
        let reached = turns
            .flat_map(|angle| [angle, angle + PI])
            .filter(|angle| (angle - lowest).rem_euclid(TAU) <= self.sweep.abs());
        BoundingBox::around(reached.chain([self.start, self.start + self.sweep]).map(|angle| self.at(angle)))
    }

    /// Returns evenly spaced points from the start to the end.
    pub fn samples(&self) -> impl Iterator<Item = Vector> {
        const STEPS: u8 = 16;
        (0..=STEPS).map(|step| self.at(self.start + self.sweep * f64::from(step) / f64::from(STEPS)))
    }

    fn whole(curve: Entity, units: Units) -> Option<Self> {
        let radii = if curve.is_a("circle") {
            [length(curve, "radius", units)?; 2]
        } else {
            [
                length(curve.filter_type("ellipse")?, "semi_axis_1", units)?,
                length(curve, "semi_axis_2", units)?,
            ]
        };
        Some(Self { radii, ..Self::circle(position(curve, units)?, 0.0) })
    }

    fn between(self, start: f64, end: f64, is_forward: bool) -> Self {
        let sign = if is_forward { 1.0 } else { -1.0 };
        let sweep = (sign * (end - start)).rem_euclid(TAU);
        Self { start, sweep: sign * if sweep < CLOSED_ARC_TOLERANCE { TAU } else { sweep }, ..self }
    }

    fn at(&self, angle: f64) -> Vector {
        // Rounding keeps the cosine of a right angle from showing up as 1e-16.
        let [cos, sin] = [angle.cos(), angle.sin()].map(|ratio| (ratio * 1e14).round() / 1e14);
        self.frame.apply([self.radii[0] * cos, self.radii[1] * sin, 0.0])
    }

    fn angle_of(&self, point: Vector) -> f64 {
        let [x, y, _] = self.frame.inverse().apply(point);
        (y * self.radii[0]).atan2(x * self.radii[1])
    }
}

/// Returns the box of a curve that is not part of an edge: a whole circle or ellipse, or a trimmed curve.
pub fn bounds(curve: Entity, units: Units) -> Option<BoundingBox> {
    if !curve.is_a("trimmed_curve") {
        return Arc::whole(curve, units)?.bounds();
    }
    let (basis, is_forward) = basis(curve)?;
    let trims = [curve.get("trim_1"), curve.get("trim_2")];
    let stated = |trim: Value| point(trim.entities().next()?, units);
    let parameter = |trim: Value| trim.list().find_map(Value::number);
    let Some(whole) = Arc::whole(basis, units) else {
        let end = |trim| stated(trim).or_else(|| on_line(basis, parameter(trim)?, units));
        return BoundingBox::around(trims.into_iter().filter_map(end));
    };
    let [start, end] = trims.map(|trim| {
        stated(trim).map(|point| whole.angle_of(point)).or_else(|| Some(parameter(trim)? * units.radians))
    });
    whole.between(start?, end?, is_forward).bounds()
}

/// Returns the curve inside any wrappers if points define it, as they do a spline but not a line or a conic.
pub fn bounded_basis(curve: Entity) -> Option<Entity> {
    basis(curve)?.0.filter_type("bounded_curve")
}

pub fn ends(edge: Entity, units: Units) -> Option<[Vector; 2]> {
    let end = |attribute| point(edge.get(attribute).get("vertex_geometry").entity()?, units);
    Some([end("edge_start")?, end("edge_end")?])
}

/// Reads a direction flag such as `same_sense`. A missing one counts as true.
pub fn is_same_direction(entity: Entity, attribute: &str) -> bool {
    entity.get(attribute).boolean().unwrap_or(true)
}

/// Unwraps trimmed and surface curves. Returns the inner curve, and whether the wrappers keep its direction.
fn basis(mut curve: Entity) -> Option<(Entity, bool)> {
    let mut is_forward = true;
    for _ in 0..MAX_WRAPPER_DEPTH {
        if curve.is_a("surface_curve") {
            curve = curve.entity("curve_3d")?;
        } else if curve.is_a("trimmed_curve") {
            is_forward ^= !is_same_direction(curve, "sense_agreement");
            curve = curve.entity("basis_curve")?;
        } else {
            return Some((curve, is_forward));
        }
    }
    None
}

fn on_line(line: Entity, parameter: f64, units: Units) -> Option<Vector> {
    let step = line.entity("dir")?;
    let distance = length(step, "magnitude", units)? * parameter;
    Some(sum(point(line.entity("pnt")?, units)?, scaled(direction(step, "orientation")?, distance)))
}
