//! The search in design space: the parts of an assembly that lie near a part or in a box (use case 2.2.12).
//!
//! It compares bounding boxes. The *centre* is the part that is searched around, with the parts inside it. `region`
//! says where to search, and `container` turns the result into objects for a reply.

mod container;
mod region;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use foldhash::HashMap;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

pub use region::{Region, read_corners, read_distance};

use super::tree::{self, StructureTree};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::model::geometry::{BoundingBox, Placement};
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{IdSet, ObjectId, Objects, View, depth_first};
use crate::model::names::*;

/// Added to distances, in millimetres, so that rounding errors do not separate parts that touch.
const TOLERANCE: f64 = 1e-6;

/// Boxes beyond this are ignored: the R-tree multiplies coordinates, and cannot order results that overflow.
const LARGEST_COORDINATE: f64 = 1e50;

/// The result of a search in design space.
pub struct DesignSpaceResult {
    pub view: View,
    /// Each assembly that was searched, with what was found in the order of its tree.
    pub assemblies: Vec<(ObjectId, Vec<Hit>)>,
}

/// One occurrence of a part that was found. Its placement and box are in the coordinates of the assembly.
pub struct Hit {
    pub definition: ObjectId,
    /// The path to the occurrence, from the assembly down.
    pub instances: Vec<ObjectId>,
    pub placement: Placement,
    pub bounds: BoundingBox,
    /// The distance to the nearest occurrence of the centre. `None` in a search by box alone.
    pub distance: Option<f64>,
}

/// One row of the expanded assembly, with its placement and box in the coordinates of the assembly.
#[derive(Clone, Copy)]
struct PlacedRow {
    definition: ObjectId,
    instance: Option<ObjectId>,
    placement: Placement,
    bounds: Option<BoundingBox>,
    /// Whether it is the part that is searched around, or lies within that.
    is_centre: bool,
}

impl DesignSpaceResult {
    /// Searches the assemblies in `roots`, or else every assembly that nothing uses.
    pub fn search(
        view: View,
        roots: Option<IdSet>,
        region: &Region,
        levels: usize,
        budget: &Budget,
    ) -> Result<Self> {
        region.check()?;
        budget.require_heavy()?;
        let is_top =
            |&id: &ObjectId| view.usages(id).next().is_some() && view.where_used(id).next().is_none();
        let parts = region.part.as_ref().map(|id| tree::nodes_with_id(&view, id)).transpose()?;
        let parents = |node| view.where_used(node).filter_map(|usage| view.owner(usage));
        let above = parts
            .as_ref()
            .map(|parts| IdSet::from_iter(depth_first(parts.iter().copied(), parents).finished));
        budget.spend(above.as_ref().map_or(0, IdSet::len))?;
        let roots = match (roots, &above) {
            (Some(roots), _) => {
                roots.iter().filter(|&root| above.as_ref().is_none_or(|above| above.contains(root))).collect()
            }
            (None, Some(above)) => {
                let mut tops = Vec::from_iter(above.iter().filter(is_top));
                tops.sort_unstable_by_key(|&top| (view.stored_type(top), top));
                tops
            }
            (None, None) => view.of_type(Design_discipline_item_definition).filter(is_top).collect(),
        };
        let parts = parts.into_iter().flatten().collect();
        let mut search =
            Search { region, parts, budget, has_centre: false, has_geometry: false, total_path_length: 0 };
        let mut assemblies = Vec::new();
        for root in roots {
            let tree = StructureTree::below(view.clone(), root, levels, budget)?;
            assemblies.push((root, search.hits(&tree)?));
        }
        match &region.part {
            Some(id) if !search.has_centre => {
                let instance = region.instance.as_ref().map(|id| format!(" as the instance {id:?}"));
                let instance = instance.unwrap_or_default();
                Err(Error::invalid(format_args!("the searched structure does not use {id:?}{instance}")))
            }
            // PLM Services 2.2.12.5 prescribes this message.
            Some(_) if !search.has_geometry => Err(Error::invalid("Part contains no geometry")),
            _ => Ok(Self { view, assemblies }),
        }
    }
}

/// The state of a search over one or more assemblies.
struct Search<'a> {
    region: &'a Region,
    /// The definitions of the part that is searched around.
    parts: IdSet,
    budget: &'a Budget,
    has_centre: bool,
    has_geometry: bool,
    /// The sum of the path lengths of all hits so far. It counts against `limits.expanded_rows`.
    total_path_length: usize,
}

impl Search<'_> {
    /// Searches one assembly. It walks the tree twice, so that it keeps only a box for each row, and a path only for
    /// each hit.
    fn hits(&mut self, tree: &StructureTree) -> Result<Vec<Hit>> {
        let (mut centres, mut others, mut has_centre) = (Vec::new(), Vec::new(), false);
        self.visit(tree, |row, placed, _| {
            has_centre |= placed.is_centre;
            match placed.bounds {
                Some(bounds) if placed.is_centre => centres.push(bounds),
                Some(bounds) if placed.instance.is_some() => {
                    others.push(GeomWithData::new(Rectangle::from_corners(bounds.min, bounds.max), row));
                }
                _ => {}
            }
            Ok(())
        })?;
        self.has_centre |= has_centre;
        self.has_geometry |= !centres.is_empty();
        let found = self.locate(&RTree::bulk_load(others), &centres)?;

        let (mut hits, mut rows) = (Vec::new(), self.total_path_length);
        self.visit(tree, |row, placed, above| {
            let Some((&gap, bounds)) = found.get(&row).zip(placed.bounds) else { return Ok(()) };
            rows += above.len();
            self.budget.check_rows(rows)?;
            hits.push(Hit {
                definition: placed.definition,
                instances: above.iter().chain([placed]).filter_map(|placed| placed.instance).collect(),
                placement: placed.placement,
                bounds,
                distance: self.region.part.as_ref().map(|_| gap),
            });
            Ok(())
        })?;
        self.total_path_length = rows;
        Ok(hits)
    }

    /// Returns the numbers of the rows in the region, each with its distance from the nearest centre.
    fn locate(
        &self,
        index: &RTree<GeomWithData<Rectangle<[f64; 3]>, usize>>,
        centres: &[BoundingBox],
    ) -> Result<BTreeMap<usize, f64>> {
        let search_box = self.region.search_box();
        let centres = if self.region.part.is_some() { centres } else { search_box.as_slice() };
        let reach = self.region.distance.unwrap_or_default() + TOLERANCE;
        let is_in_box = |bounds: &BoundingBox| match search_box {
            Some(search_box) if self.region.wholly_inside => search_box.grown(TOLERANCE).contains(bounds),
            Some(search_box) => search_box.distance_to(bounds) <= TOLERANCE,
            None => true,
        };
        let mut found = BTreeMap::new();
        for centre in centres {
            self.budget.spend(1)?;
            let BoundingBox { min, max } = centre.grown(reach);
            for entry in index.locate_in_envelope_intersecting(AABB::from_corners(min, max)) {
                self.budget.spend(1)?;
                let bounds = BoundingBox { min: entry.geom().lower(), max: entry.geom().upper() };
                let gap = centre.distance_to(&bounds);
                if gap <= reach && is_in_box(&bounds) {
                    let nearest = found.entry(entry.data).or_insert(gap);
                    *nearest = gap.min(*nearest);
                }
            }
        }
        Ok(found)
    }

    /// Calls `take` with the number of each row, the row, and the rows on the path above it.
    fn visit(
        &self,
        tree: &StructureTree,
        mut take: impl FnMut(usize, &PlacedRow, &[PlacedRow]) -> Result<()>,
    ) -> Result<()> {
        let view = &tree.view;
        let (mut boxes, mut placements) = (HashMap::default(), HashMap::default());
        let mut path: Vec<PlacedRow> = Vec::new();
        for (number, row) in tree.rows().enumerate().filter(|(_, row)| !row.is_cycle) {
            self.budget.spend(1)?;
            path.truncate(row.level);
            let own =
                row.usage.and_then(|usage| *placements.entry(usage).or_insert_with(|| view.placement(usage)));
            let above = path.last().map_or(Placement::IDENTITY, |above| above.placement);
            let placement = own.map_or(above, |own| above.compose(&own));
            let instance = row.usage.and_then(|usage| view.instance(usage));
            let is_meant =
                |id| instance.and_then(|instance| view.text(instance, Item_instance::Id)) == Some(id);
            let bounds = *boxes.entry(row.node).or_insert_with(|| view.bounding_box(row.node));
            let placed = PlacedRow {
                definition: row.node,
                instance,
                placement,
                bounds: bounds.map(|bounds| bounds.transformed(&placement)).filter(is_indexable),
                is_centre: path.last().is_some_and(|above| above.is_centre)
                    || self.parts.contains(row.node) && self.region.instance.as_deref().is_none_or(is_meant),
            };
            take(number, &placed, &path)?;
            path.push(placed);
        }
        Ok(())
    }
}

fn is_indexable(bounds: &BoundingBox) -> bool {
    bounds.min.iter().chain(&bounds.max).all(|coordinate| coordinate.abs() < LARGEST_COORDINATE)
}
