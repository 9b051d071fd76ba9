//! The comparison of two product structures. `docs/reference/structures.md` states the rules.
//!
//! Each pair of assemblies is compared once, however often it is used.

use std::collections::{BTreeMap, VecDeque};
use std::hash::Hash;
use std::mem::take;

use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use super::detached::{ComparisonSide, DetachedStructure, Part, Usage};
use super::nearest::{Place, pair_nearest};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::text::pluralize;
use crate::model::geometry::{Placement, Vector, dot};
use crate::model::graph::View;
use crate::model::shape::Shape;

/// The kind of a [`Difference`].
#[derive(Clone, Copy, PartialEq, Debug, Serialize, Deserialize, strum::VariantArray)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Added,
    Removed,
    QuantityChanged,
    VersionChanged,
    NameChanged,
    Moved,
    ShapeChanged,
}

impl From<Kind> for &str {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::Added => "added",
            Kind::Removed => "removed",
            Kind::QuantityChanged => "quantity-changed",
            Kind::VersionChanged => "version-changed",
            Kind::NameChanged => "name-changed",
            Kind::Moved => "moved",
            Kind::ShapeChanged => "shape-changed",
        }
    }
}

/// One difference between two structures. An added part has no `old`, and a removed one no `new`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Difference {
    pub kind: Kind,
    pub old: Option<Position>,
    pub new: Option<Position>,
}

/// One side of a difference: a part in an assembly. It stands for all usages of the part there, or for the one usage
/// whose placement changed.
#[derive(Clone, Default, Debug, Serialize, Deserialize)]
pub struct Position {
    /// The id of the assembly, or else its name. A top-level part has none.
    pub parent: Option<String>,
    pub id: String,
    pub name: String,
    pub version: String,
    pub uid: Option<String>,
    pub quantity: f64,
    pub unit: Option<String>,
    pub instance: Option<String>,
    pub placement: Option<Placement>,
    /// Only a changed shape has it.
    pub shape: Option<Box<ShapeOutline>>,
}

/// What people can be told about a shape: the corners of its box, and its number of faces if that is known.
#[derive(Clone, Default, Debug, Serialize, Deserialize)]
pub struct ShapeOutline {
    pub min: Vector,
    pub max: Vector,
    pub faces: Option<u64>,
}

impl From<Shape> for ShapeOutline {
    fn from(Shape { bounds, fingerprint }: Shape) -> Self {
        Self { min: bounds.min, max: bounds.max, faces: fingerprint.map(|fingerprint| fingerprint.faces) }
    }
}

impl std::fmt::Display for ShapeOutline {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let [x, y, z] = [0, 1, 2].map(|axis| ((self.max[axis] - self.min[axis]) * 1e3).round() / 1e3);
        write!(f, "{x} × {y} × {z} mm")?;
        let faces = self.faces.filter(|&faces| faces > 0);
        faces.map_or(Ok(()), |faces| write!(f, ", {}", pluralize(faces, "face", "faces")))
    }
}

impl Position {
    /// The memory that it takes beside its own size.
    pub fn text_bytes(&self) -> usize {
        let shape = self.shape.as_deref().map_or(0, size_of_val);
        let optional = [&self.parent, &self.uid, &self.unit, &self.instance].into_iter().flatten();
        shape + optional.chain([&self.id, &self.name, &self.version]).map(String::len).sum::<usize>()
    }
}

/// Compares two structures of one view.
pub fn compare_sides(
    view: &View,
    old: &ComparisonSide,
    new: &ComparisonSide,
    budget: &Budget,
) -> Result<Vec<Difference>> {
    compare(
        &DetachedStructure::of_side(view, old, budget)?,
        &DetachedStructure::of_side(view, new, budget)?,
        budget,
    )
}

pub fn compare(old: &DetachedStructure, new: &DetachedStructure, budget: &Budget) -> Result<Vec<Difference>> {
    let mut comparison = Comparison::new(budget);
    let (old_tops, new_tops) = (lines_of(old, None)?, lines_of(new, None)?);
    if let ([old], [new]) = (old_tops.as_slice(), new_tops.as_slice()) {
        // If each side has one top-level part, the two are compared even if their ids differ.
        comparison.compare_pair(old, new)?;
    } else {
        comparison.compare_lines(old_tops, new_tops)?;
    }
    while let Some((old_parent, new_parent)) = comparison.waiting.pop_front() {
        comparison.compare_lines(lines_of(old, Some(old_parent))?, lines_of(new, Some(new_parent))?)?;
    }
    Ok(comparison.differences)
}

/// Compares two lists of top-level parts, and nothing below them. Parts with different ids are never paired.
pub fn compare_tops(
    old: &DetachedStructure,
    new: &DetachedStructure,
    budget: &Budget,
) -> Result<Vec<Difference>> {
    let mut comparison = Comparison::new(budget);
    comparison.compare_lines(lines_of(old, None)?, lines_of(new, None)?)?;
    Ok(comparison.differences)
}

/// A line of a bill of materials: all usages of one part, in one unit, in one assembly.
struct ComparedLine<'a> {
    parent: Option<&'a Part>,
    part: &'a Part,
    /// The index of `part` in its structure.
    index: usize,
    unit: Option<&'a str>,
    usages: Vec<&'a Usage>,
}

fn lines_of<'a>(structure: &'a DetachedStructure, parent: Option<&'a Part>) -> Result<Vec<ComparedLine<'a>>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for usage in parent.map_or(&structure.tops, |parent| &parent.usages) {
        groups.entry((usage.part, usage.unit.as_deref())).or_default().push(usage);
    }
    let line = |((index, unit), usages)| {
        let part = structure.parts.as_slice().get::<usize>(index);
        let part = part.ok_or_else(|| Error::invalid("the structure uses a part that it lacks"))?;
        Ok(ComparedLine { parent, part, index, unit, usages })
    };
    groups.into_iter().map(line).collect()
}

impl ComparedLine<'_> {
    fn quantity(&self) -> f64 {
        // Rounded, so that 0.1 and 0.2 make 0.3.
        let sum: f64 = self.usages.iter().map(|usage| usage.quantity).sum();
        format!("{sum:.11e}").parse().unwrap_or(sum)
    }

    /// Describes the whole line, or just `usage`. It is always `Some`, to fit the fields of [`Difference`].
    fn position(&self, usage: Option<&Usage>) -> Option<Position> {
        Some(Position {
            parent: self.parent.map(|parent| parent.label().to_owned()),
            id: self.part.label().to_owned(),
            name: self.part.name.clone(),
            version: self.part.version.clone(),
            uid: self.part.uid.clone(),
            quantity: usage.map_or_else(|| self.quantity(), |usage| usage.quantity),
            unit: self.unit.map(str::to_owned),
            instance: usage.map(|usage| usage.instance.clone()),
            placement: usage.and_then(|usage| usage.placement),
            shape: None,
        })
    }

    /// Where the first usage puts the part: two corners of its box, or twice its origin.
    fn place(&self) -> Place {
        let placement = self.usages.first().and_then(|usage| usage.placement).unwrap_or(Placement::IDENTITY);
        let corners = self.part.shape.map_or([[0.0; 3]; 2], |shape| [shape.bounds.min, shape.bounds.max]);
        let [[a, b, c], [d, e, f]] = corners.map(|corner| placement.apply(corner));
        [a, b, c, d, e, f]
    }

    /// A key that is mostly equal for equal shapes. Where rounding makes it differ, the place still pairs them.
    fn shape_key(&self) -> Option<([i64; 3], Option<u64>)> {
        let Shape { bounds, fingerprint } = self.part.shape?;
        Some((
            bounds.size().map(|length| (length * 100.0).round() as i64),
            fingerprint.map(|known| known.edges),
        ))
    }
}

/// A function that gives the texts on which an old and a new part must agree to be paired.
type PairingKey = fn(&Part) -> Option<[&str; 4]>;

/// The key that pairs a removed line with an added one: whether it was added, and its id, version, quantity (as bits)
/// and unit.
type MoveKey<'a> = (bool, &'a str, &'a str, u64, Option<&'a str>);

/// The state of a comparison while it runs.
struct Comparison<'a> {
    budget: &'a Budget,
    differences: Vec<Difference>,
    /// The pairs of an old and a new part that have been queued, by index.
    seen: HashSet<(usize, usize)>,
    waiting: VecDeque<(&'a Part, &'a Part)>,
    /// The added and removed lines that may yet turn out to have moved, each with its index in `differences`.
    unmatched: HashMap<MoveKey<'a>, VecDeque<(usize, ComparedLine<'a>)>>,
}

impl<'a> Comparison<'a> {
    fn new(budget: &'a Budget) -> Self {
        let (differences, seen, waiting, unmatched) = Default::default();
        Self { budget, differences, seen, waiting, unmatched }
    }

    /// Pairs the lines of an old and a new assembly, and records their differences.
    fn compare_lines(
        &mut self,
        mut old: Vec<ComparedLine<'a>>,
        mut new: Vec<ComparedLine<'a>>,
    ) -> Result<()> {
        self.budget.spend(old.iter().chain(&new).map(|line| line.usages.len()).sum())?;
        // From the most reliable key to the weakest.
        let keys: [PairingKey; 5] = [
            |part| Some([part.uid.as_deref()?, "", "", ""]),
            |part| Some([part.label(), &part.version, &part.view, &part.name]),
            |part| Some([part.label(), &part.version, "", ""]),
            |part| Some([part.label(), &part.view, "", ""]),
            |part| Some([part.label(), "", "", ""]),
        ];
        for key in keys {
            let (budget, place) = (self.budget, ComparedLine::place);
            let mut pairs = Vec::new();
            // Like parts, such as bodies that are all called SOLID, are told apart by their shapes and places.
            for (with_shape, with_unit) in [(true, true), (false, true), (false, false)] {
                let key = |line: &ComparedLine<'a>| {
                    Some((
                        key(line.part)?,
                        line.shape_key().filter(|_| with_shape),
                        line.unit.filter(|_| with_unit),
                    ))
                };
                pairs.extend(take_nearest_pairs(&mut old, &mut new, key, place, budget)?);
            }
            pairs.sort_by_key(|(old, _)| old.index);
            pairs.iter().try_for_each(|(old, new)| self.compare_pair(old, new))?;
        }
        old.into_iter().for_each(|line| self.record_unmatched(line, false));
        new.into_iter().for_each(|line| self.record_unmatched(line, true));
        Ok(())
    }

    /// Records how two paired lines differ, and queues their parts to be compared in turn.
    fn compare_pair(&mut self, old: &ComparedLine<'a>, new: &ComparedLine<'a>) -> Result<()> {
        let is_same_item = old.part.label() == new.part.label();
        let names = [&old.part.name, &new.part.name];
        let is_renamed = names[0] != names[1] && !names.iter().any(|name| name.is_empty());
        let is_first = self.enqueue_pair(old, new);
        let findings = [
            (Kind::VersionChanged, is_same_item && old.part.version != new.part.version),
            (Kind::NameChanged, is_same_item && is_renamed && is_first),
            (Kind::QuantityChanged, (old.quantity(), old.unit) != (new.quantity(), new.unit)),
        ];
        let whole =
            findings.into_iter().filter(|(_, is_found)| *is_found).map(|(kind, _)| (kind, None, None));
        let moves = moved_usages(&old.usages, &new.usages, self.budget)?;
        let moves = moves.into_iter().map(|(from, to)| (Kind::Moved, Some(from), Some(to)));
        for (kind, from, to) in whole.chain(moves) {
            self.differences.push(Difference { kind, old: old.position(from), new: new.position(to) });
        }
        if is_first {
            self.compare_shapes(old, new);
        }
        Ok(())
    }

    fn compare_shapes(&mut self, old: &ComparedLine, new: &ComparedLine) {
        if old.part.shape.zip(new.part.shape).is_some_and(|(old, new)| old.differs_from(&new)) {
            let [old, new] = [old, new].map(|line| {
                Some(Position {
                    shape: line.part.shape.map(|shape| Box::new(shape.into())),
                    ..line.position(None)?
                })
            });
            self.differences.push(Difference { kind: Kind::ShapeChanged, old, new });
        }
    }

    /// Queues the parts of two lines to be compared, unless they have been before. Returns whether they are new.
    fn enqueue_pair(&mut self, old: &ComparedLine<'a>, new: &ComparedLine<'a>) -> bool {
        let is_first = self.seen.insert((old.index, new.index));
        self.waiting.extend(is_first.then_some((old.part, new.part)));
        is_first
    }

    /// Records a line as added or removed, or as moved if another assembly has lost or gained the same line.
    fn record_unmatched(&mut self, line: ComparedLine<'a>, is_added: bool) {
        let (part, quantity, unit) = (line.part, line.quantity().to_bits(), line.unit);
        let move_key = |is_added| (is_added, part.label(), part.version.as_str(), quantity, unit);
        if let Some((index, other)) =
            self.unmatched.get_mut(&move_key(!is_added)).and_then(VecDeque::pop_front)
        {
            let (old, new) = if is_added { (other, line) } else { (line, other) };
            self.differences[index] =
                Difference { kind: Kind::Moved, old: old.position(None), new: new.position(None) };
            if self.enqueue_pair(&old, &new) {
                self.compare_shapes(&old, &new);
            }
            return;
        }
        let difference = match is_added {
            true => Difference { kind: Kind::Added, old: None, new: line.position(None) },
            false => Difference { kind: Kind::Removed, old: line.position(None), new: None },
        };
        self.unmatched.entry(move_key(is_added)).or_default().push_back((self.differences.len(), line));
        self.differences.push(difference);
    }
}

/// Pairs the usages whose placement has changed, each with the nearest. Two identical parts that swap places have not
/// moved.
fn moved_usages<'a>(
    old: &[&'a Usage],
    new: &[&'a Usage],
    budget: &Budget,
) -> Result<Vec<(&'a Usage, &'a Usage)>> {
    let placed = |usage: &&'a Usage| Some((*usage, usage.placement?));
    let mut free: BTreeMap<_, _> =
        new.iter().filter_map(placed).enumerate().map(|(n, new)| ((spatial_key(&new.1), n), new)).collect();
    let mut left = Vec::new();
    for (usage, placement) in old.iter().filter_map(placed) {
        let (middle, mut found) = (spatial_key(&placement), None);
        let around = free.range(
            (middle.saturating_sub(MAX_KEY_DISTANCE), 0)
                ..=(middle.saturating_add(MAX_KEY_DISTANCE), usize::MAX),
        );
        budget.any(around, |(&key, (_, other))| {
            found = other.is_near(&placement).then_some(key);
            Ok(found.is_some())
        })?;
        left.extend(found.and_then(|key| free.remove(&key)).is_none().then_some(usage));
    }
    let mut arrived = Vec::from_iter(free.into_values().map(|(usage, _)| usage));
    let place = |usage: &&Usage| {
        let Placement { origin: [x, y, z], axes } = usage.placement.unwrap_or(Placement::IDENTITY);
        // The directions only decide between parts at one point.
        let [a, b, c] = [0, 1, 2].map(|n| 1e-3 * (axes[0][n] + 0.6 * axes[2][n]));
        [x, y, z, a, b, c]
    };
    take_nearest_pairs(&mut left, &mut arrived, |_| Some(()), place, budget)
}

/// The most by which the [`spatial_key`]s of two nearly equal placements can differ.
const MAX_KEY_DISTANCE: i64 = 4;

/// Projects a placement onto one number, so that nearly equal placements are found without trying all.
fn spatial_key(placement: &Placement) -> i64 {
    // An odd direction, so that the parts of a regular pattern do not all get the same key.
    let along = |vector| dot(vector, [0.7548, 0.5698, 0.4301]);
    (1000.0 * (along(placement.origin) + along(placement.axes.map(along)))) as i64
}

/// Removes the members with equal keys from both lists, and returns them as pairs in the order of `old`. Where several
/// have one key, the nearest are paired, and those at one place in their order.
fn take_nearest_pairs<T, K: Hash + Eq>(
    old: &mut Vec<T>,
    new: &mut Vec<T>,
    key: impl Fn(&T) -> Option<K>,
    place: impl Fn(&T) -> Place,
    budget: &Budget,
) -> Result<Vec<(T, T)>> {
    if old.is_empty() || new.is_empty() {
        return Ok(Vec::new());
    }
    let mut partners = vec![None; old.len()];
    let mut is_taken = vec![false; new.len()];
    for at_one_place in [true, false] {
        let key = |member| Some((key(member)?, at_one_place.then(|| place(member).map(f64::to_bits))));
        let mut groups = HashMap::<_, [Vec<usize>; 2]>::default();
        let old_ones = (0..old.len()).filter(|&n| partners[n].is_none()).map(|n| (0, n, &old[n]));
        let new_ones = (0..new.len()).filter(|&n| !is_taken[n]).map(|n| (1, n, &new[n]));
        for (side, n, member) in old_ones.chain(new_ones) {
            if let Some(key) = key(member) {
                groups.entry(key).or_default()[side].push(n);
            }
        }
        for [olds, news] in groups.into_values() {
            let places =
                |members: &[usize], all: &[T]| Vec::from_iter(members.iter().map(|&n| place(&all[n])));
            let pairs = match at_one_place || olds.len() + news.len() <= 2 {
                true => Vec::from_iter((0..olds.len().min(news.len())).map(|n| (n, n))),
                false => pair_nearest(&places(&olds, old), &places(&news, new), budget)?,
            };
            for (one, other) in pairs {
                (partners[olds[one]], is_taken[news[other]]) = (Some(news[other]), true);
            }
        }
    }
    let (mut free, mut pairs) = (Vec::from_iter(take(new).into_iter().map(Some)), Vec::new());
    for (member, partner) in take(old).into_iter().zip(partners) {
        match partner.and_then(|partner| free[partner].take()) {
            Some(other) => pairs.push((member, other)),
            None => old.push(member),
        }
    }
    new.extend(free.into_iter().flatten());
    Ok(pairs)
}
