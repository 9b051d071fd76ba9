//! The shape of a definition as the store knows it: a bounding box, and a fingerprint of the geometry inside.
//!
//! The geometry is not stored, so the fingerprint must tell whether two files hold the same. It cannot be a hash, since
//! exporters round their numbers. It is a few exact counts, and a few sums that are compared with a tolerance.
//!
//! Each sum adds up the heights of one zigzag wave at all points of the geometry. A sum has no order, rounding changes
//! it little, and a moved point changes it even where the centre of gravity stays, as when a ring of holes is turned.

use std::fmt;

use super::geometry::{BoundingBox, Placement, Vector, dot, sum};

/// What a fingerprint's text starts with. Raise the number when the measures change: an older text then counts as none.
const PREFIX: &str = "shape fingerprint 1:";

/// The direction and the length of each wave. They are odd, so that no regular pattern lines up with them.
const WAVES: [(Vector, f64); 8] = [
    ([0.7276, 0.5492, 0.4110], 0.313),
    ([-0.4367, 0.7159, 0.5448], 0.827),
    ([0.5531, -0.4219, 0.7184], 1.931),
    ([0.6907, 0.4513, -0.5650], 4.337),
    ([0.3989, 0.5807, 0.7097], 9.719),
    ([-0.7411, 0.3877, 0.5481], 23.17),
    ([0.5179, -0.7333, 0.4405], 71.39),
    ([0.4621, 0.6803, -0.5689], 311.3),
];

/// A definition's own geometry, without that of its parts.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Shape {
    pub bounds: BoundingBox,
    /// Only geometry that was read from Part 21 has one, and data from earlier releases has none.
    pub fingerprint: Option<ShapeFingerprint>,
}

impl Shape {
    /// Whether the two are known to differ by more than rounding. Without both fingerprints, only the boxes count.
    pub fn differs_from(&self, other: &Self) -> bool {
        let fingerprints = self.fingerprint.as_ref().zip(other.fingerprint.as_ref());
        !self.bounds.is_near(&other.bounds)
            || fingerprints
                .is_some_and(|(own, others)| !own.is_near(others, &self.bounds.union(other.bounds)))
    }
}

/// A summary of geometry that does not depend on its entity numbers, order, units or rounding.
#[derive(Clone, Copy, PartialEq, Default, Debug)]
pub struct ShapeFingerprint {
    pub faces: u64,
    pub curved_faces: u64,
    /// An edge counts once for each face that it bounds, and so do its points.
    pub edges: u64,
    points: u64,
    /// How many rounding errors may pile up in one direction, because the same points were added again and again.
    repeated_errors: f64,
    sums: [f64; WAVES.len()],
}

impl ShapeFingerprint {
    #[inline]
    pub fn add_point(&mut self, point: Vector) {
        self.points = self.points.saturating_add(1);
        for (sum, (direction, length)) in self.sums.iter_mut().zip(WAVES) {
            // The offset tells a point from its mirror image in the origin.
            let phase = dot(point, direction) * length.recip() + 0.29;
            *sum += length * ((phase - phase as i64 as f64).abs() - 0.5).abs();
        }
    }

    #[inline]
    pub fn add(&mut self, other: &Self) {
        self.faces = self.faces.saturating_add(other.faces);
        self.curved_faces = self.curved_faces.saturating_add(other.curved_faces);
        self.edges = self.edges.saturating_add(other.edges);
        self.points = self.points.saturating_add(other.points);
        self.repeated_errors += other.repeated_errors;
        self.sums.iter_mut().zip(other.sums).for_each(|(sum, other)| *sum += other);
    }

    /// Records that this geometry, whose box is `bounds`, is put in another place.
    pub fn add_placement(&mut self, placement: &Placement, bounds: &BoundingBox) {
        if !placement.is_near(&Placement::IDENTITY) {
            let corners = [bounds.min, bounds.max].map(|corner| placement.apply(corner));
            let axes = placement.axes.map(|axis| sum(placement.origin, axis));
            corners.into_iter().chain(axes).for_each(|point| self.add_point(point));
        }
    }

    /// Allows for this geometry being added many times, each time with the same rounding errors.
    pub fn allow_repeats(&mut self) {
        self.repeated_errors = self.repeated_errors.max((self.points as f64).sqrt());
    }

    pub fn is_finite(&self) -> bool {
        self.sums.iter().chain([&self.repeated_errors]).all(|number| number.is_finite())
    }

    fn counts(&self) -> [u64; 4] {
        [self.faces, self.curved_faces, self.edges, self.points]
    }

    /// Whether the two are equal, apart from rounding to a thousandth of a millimetre or to six digits.
    fn is_near(&self, other: &Self, bounds: &BoundingBox) -> bool {
        let reach = bounds.min.into_iter().chain(bounds.max).map(f64::abs).fold(0.0, f64::max);
        let (error, points) = (1e-3 + 5e-6 * reach, self.points as f64);
        // The errors of points that are spread over many waves mostly cancel out. Within one wave they may add up.
        let scattered = 4.0 * points.sqrt() + 2.0 * self.repeated_errors.max(other.repeated_errors);
        let tolerance = |length: f64| error * (scattered + points * (length / bounds.diagonal()).min(1.0));
        self.counts() == other.counts()
            && (0..WAVES.len()).all(|n| (self.sums[n] - other.sums[n]).abs() <= tolerance(WAVES[n].1))
    }

    /// Reads what `to_string` has written. Any other text is no fingerprint.
    pub fn parse(text: &str) -> Option<Self> {
        let mut words = text.strip_prefix(PREFIX)?.split_whitespace();
        let mut count = || words.next()?.parse().ok();
        let (faces, curved_faces, edges, points) = (count()?, count()?, count()?, count()?);
        let repeated_errors = words.next()?.parse().ok()?;
        let sums = words.map(|word| word.parse().ok()).collect::<Option<Vec<_>>>()?.try_into().ok()?;
        Some(Self { faces, curved_faces, edges, points, repeated_errors, sums }).filter(Self::is_finite)
    }
}

impl fmt::Display for ShapeFingerprint {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(PREFIX)?;
        self.counts().iter().try_for_each(|count| write!(f, " {count}"))?;
        write!(f, " {:.0}", self.repeated_errors)?;
        self.sums.iter().try_for_each(|sum| write!(f, " {sum:.3}"))
    }
}

/// A shape is sent with its fingerprint as text, so that another release ignores one that it cannot compare.
impl serde::Serialize for Shape {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let fingerprint = self.fingerprint.map(|fingerprint| fingerprint.to_string());
        (self.bounds.min, self.bounds.max, fingerprint).serialize(serializer)
    }
}

impl<'de> serde::Deserialize<'de> for Shape {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (min, max, text) = <(Vector, Vector, Option<String>)>::deserialize(deserializer)?;
        Ok(Self {
            bounds: BoundingBox { min, max },
            fingerprint: text.as_deref().and_then(ShapeFingerprint::parse),
        })
    }
}
