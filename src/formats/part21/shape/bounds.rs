//! The bounding box and the fingerprint of each definition's geometry, computed without a geometry kernel.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::{iter, vec};

use foldhash::HashMap;

use super::frames::{frame, point, scale};
use super::geometry::{GeometryClass, GeometryIndex, cutter_of};
use super::summary::Summary;
use super::units::Units;
use crate::base::threads::{join_if_large, lock};
use crate::formats::part21::Mapper;
use crate::formats::part21::syntax::Entity;
use crate::model::geometry::{Placement, scaled};
use crate::model::graph::ObjectId;

/// A box that took at least this many steps is cached for good. So shared geometry is fast, and the cache stays small.
const MIN_STEPS_TO_CACHE: usize = 64;

/// The size of the cache for cheaper boxes. A shared edge or vertex is usually reached again soon after its first
/// visit.
const RECENT_CACHE_SIZE: usize = 1 << 10;

/// An entity with the units in which it is read, as the bits of their two factors.
type CacheKey<'f> = (Entity<'f>, [u64; 2]);

/// A summary, and the number of steps that it would take to find it again.
type SummaryAndCost = (Summary, usize);

pub fn map<'f>(mapper: &mut Mapper<'f>, geometry: &GeometryIndex<'f>) {
    let entities = mapper.file.entity_count();
    // The threads take definitions from one queue, since one definition may take as long as all the others.
    let walk_through = |rest: &Mutex<vec::IntoIter<ObjectId>>| {
        let mut walk = BoundsWalker::new(geometry, entities);
        let boxes = iter::from_fn(|| lock(rest).next()).filter_map(|definition| {
            let mut whole = Summary::default();
            geometry.roots(definition).iter().for_each(|&root| whole.add(&walk.summarize(root)));
            Some((definition, whole.into_shape()?))
        });
        (BTreeMap::from_iter(boxes), walk.has_met_cycle)
    };
    let all = || Mutex::new(Vec::from_iter(geometry.definitions()).into_iter());
    let shared = all();
    let boxes = match join_if_large(entities, || walk_through(&shared), || walk_through(&shared)) {
        ((some, false), (others, false)) => some.into_iter().chain(others).collect(),
        // With a cycle, the boxes depend on where it was entered. Start again on one thread, for a repeatable result.
        _ => walk_through(&all()).0,
    };
    for (definition, shape) in boxes {
        mapper.draft.at_line(geometry.roots(definition)[0].line());
        mapper.draft.own_shape(definition, &shape);
    }
}

/// A depth-first walk through geometry that computes bounding boxes. It keeps its own stack, so any depth is safe.
struct BoundsWalker<'a, 'f> {
    geometry: &'a GeometryIndex<'f>,
    /// By entity index: whether the entity is on the current path. This detects cycles.
    is_on_path: Vec<bool>,
    has_met_cycle: bool,
    /// The boxes that were costly to compute.
    cache: HashMap<CacheKey<'f>, Summary>,
    /// The latest cheap boxes, by entity index modulo [`RECENT_CACHE_SIZE`].
    recent: Vec<Option<(CacheKey<'f>, SummaryAndCost)>>,
    path: Vec<Visit<'f>>,
    /// The constituents of the entities on the path that are still to be visited.
    pending: Vec<Entity<'f>>,
}

/// An entity on the current path, with the summary and the cost of its constituents so far.
struct Visit<'f> {
    entity: Entity<'f>,
    units: Units,
    /// Where its constituents start in `pending`.
    first_pending: usize,
    summary: Summary,
    /// Whether the constituent that is being visited takes material away, and so does not count for the box.
    is_cutting: bool,
    steps: usize,
}

impl<'a, 'f> BoundsWalker<'a, 'f> {
    fn new(geometry: &'a GeometryIndex<'f>, entities: usize) -> Self {
        Self {
            geometry,
            is_on_path: vec![false; entities],
            has_met_cycle: false,
            cache: HashMap::default(),
            recent: vec![None; RECENT_CACHE_SIZE],
            path: Vec::new(),
            pending: Vec::new(),
        }
    }

    fn summarize(&mut self, root: Entity<'f>) -> Summary {
        let mut finished = self.enter(root, Units::default());
        while let Some(visit) = self.path.last_mut() {
            if let Some((summary, steps)) = &mut finished {
                if std::mem::take(&mut visit.is_cutting) {
                    summary.bounds = None;
                }
                visit.summary.add(summary);
                visit.steps += *steps;
            }
            finished = if self.pending.len() > visit.first_pending {
                let units = visit.units;
                self.pending.pop().and_then(|entity| self.enter(entity, units))
            } else {
                self.path.pop().map(|visit| self.leave(visit))
            };
        }
        finished.unwrap_or_default().0
    }

    /// Returns the entity's summary if it needs no visit. Otherwise puts the entity on the path and returns `None`.
    fn enter(&mut self, entity: Entity<'f>, mut units: Units) -> Option<SummaryAndCost> {
        // A sixth of a solid's entities only give an edge a direction, and need no visit of their own.
        let entity = self.geometry.without_orientation(entity);
        match self.geometry.class_of(entity) {
            GeometryClass::Point => return Some((Summary::of_points(point(entity, units)), 1)),
            GeometryClass::Representation => units = self.geometry.representations.units(entity),
            _ => {}
        }
        let key = key(entity, units);
        if self.is_on_path[entity.index()] {
            self.has_met_cycle = true;
            return Some((Summary::default(), 1));
        } else if let Some((_, found)) =
            self.recent[entity.index() % RECENT_CACHE_SIZE].as_ref().filter(|recent| recent.0 == key)
        {
            return Some(*found);
        } else if let Some(&summary) = self.cache.get(&key) {
            return Some((summary, 1));
        }
        self.is_on_path[entity.index()] = true;
        let first_pending = self.pending.len();
        self.geometry.add_constituents(entity, &mut self.pending);
        // It is added last, so it is visited first.
        let cutter = cutter_of(entity);
        self.pending.extend(cutter);
        let is_cutting = cutter.is_some();
        self.path.push(Visit {
            entity,
            units,
            first_pending,
            summary: Summary::default(),
            is_cutting,
            steps: 1,
        });
        None
    }

    /// Completes and caches the summary of an entity whose constituents have all been visited.
    fn leave(&mut self, visit: Visit<'f>) -> SummaryAndCost {
        let Visit { entity, units, mut summary, steps, .. } = visit;
        let class = self.geometry.class_of(entity);
        match class {
            GeometryClass::Attachment | GeometryClass::MappedItem | GeometryClass::Replica => {
                summary.place(self.placement(entity, class, units));
            }
            _ => summary.add_own_geometry(entity, class, units),
        }
        self.is_on_path[entity.index()] = false;
        let key = key(entity, units);
        if steps < MIN_STEPS_TO_CACHE && class != GeometryClass::PointList {
            self.recent[entity.index() % RECENT_CACHE_SIZE] = Some((key, (summary, steps)));
            return (summary, steps);
        }
        self.cache.insert(key, summary);
        (summary, 1)
    }

    /// Returns the placement that an entity applies to its constituents. Unlike that of a usage, it may scale them.
    fn placement(&self, entity: Entity<'f>, class: GeometryClass, units: Units) -> Option<Placement> {
        let representations = &self.geometry.representations;
        let enlarged = |placement: Placement, operator| Placement {
            axes: placement.axes.map(|axis| scaled(axis, scale(operator))),
            ..placement
        };
        match class {
            GeometryClass::MappedItem => Some(enlarged(
                representations.mapped_item_placement(entity, units)?,
                entity.entity("mapping_target")?,
            )),
            GeometryClass::Replica => {
                let operator = entity.entity("transformation")?;
                Some(enlarged(frame(operator, units)?, operator))
            }
            _ => {
                let attached = *representations.attached.get(&entity)?;
                Some(representations.transformation(entity, attached).unwrap_or(Placement::IDENTITY))
            }
        }
    }
}

fn key(entity: Entity<'_>, Units { millimetres, radians }: Units) -> CacheKey<'_> {
    (entity, [millimetres, radians].map(f64::to_bits))
}
