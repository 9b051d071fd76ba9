//! Rigid placements and axis-aligned boxes. Lengths are in millimetres.

/// A point or a direction, as x, y and z.
pub type Vector = [f64; 3];

pub fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

pub fn scaled(v: Vector, factor: f64) -> Vector {
    v.map(|c| c * factor)
}

pub fn sum(a: Vector, b: Vector) -> Vector {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

/// Scales `v` to length 1. Returns `None` if its length is nearly zero or not finite.
pub fn normalized(v: Vector) -> Option<Vector> {
    let length = dot(v, v).sqrt();
    (length.is_finite() && length > 1e-12).then(|| v.map(|c| c / length))
}

/// The position and orientation of a child's coordinate system in its parent's.
#[derive(Clone, Copy, PartialEq, Debug, serde::Serialize, serde::Deserialize)]
pub struct Placement {
    /// The child's x, y and z directions.
    pub axes: [Vector; 3],
    pub origin: Vector,
}

impl Placement {
    pub const IDENTITY: Self =
        Self { axes: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]], origin: [0.0; 3] };

    /// Builds a placement from optional z and x directions, as `build_axes` of ISO 10303-42 does: `x` is projected to
    /// be perpendicular to `z`.
    pub fn from_z_and_x(origin: Vector, z: Option<Vector>, x: Option<Vector>) -> Self {
        let [unit_x, unit_y, unit_z] = Self::IDENTITY.axes;
        let z = z.and_then(normalized).unwrap_or(unit_z);
        let project = |v: Vector| normalized(sum(v, scaled(z, -dot(v, z))));
        let x = x.and_then(project).or_else(|| project(unit_x)).unwrap_or(unit_y);
        Self { axes: [x, cross(z, x), z], origin }
    }

    pub fn rotate(&self, v: Vector) -> Vector {
        [0, 1, 2].map(|i| dot(self.axes.map(|axis| axis[i]), v))
    }

    /// Converts a point from the child's coordinates to the parent's.
    pub fn apply(&self, point: Vector) -> Vector {
        sum(self.rotate(point), self.origin)
    }

    /// Chains two placements. If `self` places B in A and `inner` places C in B, the result places C in A.
    pub fn compose(&self, inner: &Self) -> Self {
        Self { axes: inner.axes.map(|axis| self.rotate(axis)), origin: self.apply(inner.origin) }
    }

    pub fn inverse(&self) -> Self {
        Self {
            axes: [0, 1, 2].map(|i| self.axes.map(|axis| axis[i])),
            origin: self.axes.map(|axis| -dot(axis, self.origin)),
        }
    }

    /// Whether the two are equal, apart from the rounding errors of CAD exporters.
    pub fn is_near(&self, other: &Self) -> bool {
        within(self.origin, other.origin, 1e-3) && (0..3).all(|i| within(self.axes[i], other.axes[i], 1e-5))
    }
}

/// A box whose edges are parallel to the x, y and z axes.
#[derive(Clone, Copy, PartialEq, Debug, serde::Serialize)]
pub struct BoundingBox {
    pub min: Vector,
    pub max: Vector,
}

impl BoundingBox {
    /// The smallest box that holds the points, if there are any.
    pub fn around(points: impl IntoIterator<Item = Vector>) -> Option<Self> {
        points.into_iter().map(|point| Self { min: point, max: point }).reduce(Self::union)
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            min: [0, 1, 2].map(|i| self.min[i].min(other.min[i])),
            max: [0, 1, 2].map(|i| self.max[i].max(other.max[i])),
        }
    }

    /// Moves this box by `placement`, and returns the axis-aligned box around the result.
    pub fn transformed(&self, placement: &Placement) -> Self {
        let centre = placement.apply(scaled(sum(self.min, self.max), 0.5));
        let half = scaled(self.size(), 0.5);
        let reach = [0, 1, 2].map(|i| dot(placement.axes.map(|axis| axis[i].abs()), half));
        Self { min: sum(centre, scaled(reach, -1.0)), max: sum(centre, reach) }
    }

    pub fn grown(&self, margin: f64) -> Self {
        Self { min: self.min.map(|c| c - margin), max: self.max.map(|c| c + margin) }
    }

    pub fn contains(&self, other: &Self) -> bool {
        self.union(*other) == *self
    }

    /// The distance between the nearest points of the two boxes. It is 0 if they overlap.
    pub fn distance_to(&self, other: &Self) -> f64 {
        let gap = [0, 1, 2].map(|i| (self.min[i] - other.max[i]).max(other.min[i] - self.max[i]).max(0.0));
        dot(gap, gap).sqrt()
    }

    pub fn size(&self) -> Vector {
        sum(self.max, scaled(self.min, -1.0))
    }

    pub fn diagonal(&self) -> f64 {
        dot(self.size(), self.size()).sqrt()
    }

    /// Whether the two are equal, apart from the rounding errors of CAD exporters.
    pub fn is_near(&self, other: &Self) -> bool {
        let tolerance = 1e-3 + 1e-5 * self.diagonal();
        within(self.min, other.min, tolerance) && within(self.max, other.max, tolerance)
    }
}

fn within(a: Vector, b: Vector, tolerance: f64) -> bool {
    (0..3).all(|i| (a[i] - b[i]).abs() <= tolerance)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn quarter_turn() -> Placement {
        Placement::from_z_and_x([10.0, 0.0, 0.0], None, Some([0.0, 2.0, 5.0]))
    }

    #[test]
    fn places_points_and_boxes() {
        assert_eq!(quarter_turn().apply([1.0, 2.0, 3.0]), [8.0, 1.0, 3.0]);
        let placed = BoundingBox { min: [0.0; 3], max: [4.0, 2.0, 1.0] }.transformed(&quarter_turn());
        assert_eq!(placed, BoundingBox { min: [8.0, 0.0, 0.0], max: [10.0, 4.0, 1.0] });
    }

    #[test]
    fn the_inverse_undoes_a_placement() {
        assert!(quarter_turn().compose(&quarter_turn().inverse()).is_near(&Placement::IDENTITY));
    }

    #[test]
    fn an_axis_along_x_still_gets_square_axes() {
        let placement = Placement::from_z_and_x([0.0; 3], Some([1.0, 0.0, 0.0]), None);
        assert_eq!(placement.axes, [[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]]);
    }
}
