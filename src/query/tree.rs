//! A product structure expanded into rows: down to the parts, or up to the assemblies (where-used).
//!
//! A *node* is a definition, or a version that has no definition. The edges between nodes are usages.

use either::Either;
use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use super::configured::Conditions;
use super::object_name::items_or_versions;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{IdSet, ObjectId, Objects, View, depth_first};
use crate::model::names::*;

/// A request for a [`StructureTree`].
#[derive(Clone, Default, Debug, Serialize, Deserialize)]
pub struct TreeRequest {
    /// The item to start from, as `ID` or `ID@VERSION`. Without one, the tree starts at every top-level node.
    pub item_id: Option<String>,
    pub up: bool,
    /// How many levels to show below the roots. `None` shows all.
    pub depth: Option<usize>,
    #[serde(default)]
    pub conditions: Conditions,
}

/// The direction in which a structure is traversed.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Direction {
    /// From an assembly to its parts.
    Down,
    Up,
}

impl Direction {
    /// Returns each usage that leads on from `node`, with the node at its other end.
    pub fn edges(self, view: &View, node: ObjectId) -> impl Iterator<Item = (ObjectId, ObjectId)> {
        match self {
            Self::Up => {
                Either::Left(view.where_used(node).filter_map(|usage| Some((usage, view.owner(usage)?))))
            }
            Self::Down => Either::Right(
                view.usages(node).filter_map(|usage| Some((usage, view.used_definition(usage)?))),
            ),
        }
    }
}

/// A structure that has been counted and checked against the row limit. [`Self::rows`] expands it on demand.
pub struct StructureTree {
    pub view: View,
    pub up: bool,
    depth: usize,
    /// Definitions, and versions that have none.
    roots: Vec<ObjectId>,
    /// The edges that close a cycle. They are shown and not followed.
    cycle_edges: HashSet<(ObjectId, ObjectId)>,
    /// For each node, the number of leaves that it has when fully expanded. A leaf counts itself.
    leaf_counts: HashMap<ObjectId, u128>,
    pub totals: Totals,
}

/// Counts for the whole structure, however few of its levels are shown.
#[derive(Default, Serialize)]
pub struct Totals {
    pub items: usize,
    pub usages: usize,
    /// The number of occurrences of definitions without children, when it is fully expanded.
    pub leaves: u128,
}

/// One row of the expanded tree: one occurrence of a node.
pub struct Row {
    pub level: usize,
    pub node: ObjectId,
    /// The usage that links it to its parent row. Roots have none.
    pub usage: Option<ObjectId>,
    pub is_last_child: bool,
    pub is_cycle: bool,
    pub leaves: u128,
}

impl StructureTree {
    pub fn new(view: View, request: &TreeRequest, limits: &Limits) -> Result<Self> {
        let mut tree = Self::empty(view, request.up, request.depth.unwrap_or(usize::MAX));
        let roots = match &request.item_id {
            Some(id) => nodes_with_id(&tree.view, id)?,
            None => tree.top_level_nodes(),
        };
        // Filter after finding the roots, or a part whose usages are all left out would count as top-level.
        let budget = Budget::new(limits);
        tree.view = request.conditions.filter_view_from(&tree.view, &roots, tree.direction(), &budget)?;
        tree.with_roots(roots, &budget)
    }

    pub fn below(view: View, root: ObjectId, depth: usize, budget: &Budget) -> Result<Self> {
        Self::empty(view, false, depth).with_roots(vec![root], budget)
    }

    fn empty(view: View, up: bool, depth: usize) -> Self {
        let (cycle_edges, leaves) = Default::default();
        Self {
            view,
            up,
            depth,
            roots: Vec::new(),
            cycle_edges,
            leaf_counts: leaves,
            totals: Totals::default(),
        }
    }

    fn with_roots(mut self, roots: Vec<ObjectId>, budget: &Budget) -> Result<Self> {
        self.roots = roots;
        self.compute_totals();
        budget.spend(self.roots.len() + self.totals.usages)?;
        self.check_rows(budget)?;
        Ok(self)
    }

    /// Returns the nodes that no edge leads to, and one member of each cycle that those do not reach.
    fn top_level_nodes(&self) -> Vec<ObjectId> {
        let nodes = all_nodes(&self.view);
        let below: IdSet = nodes.iter().flat_map(|&node| self.edges(node)).map(|(_, next)| next).collect();
        let mut tops: Vec<_> = nodes.iter().copied().filter(|&node| !below.contains(node)).collect();
        let mut reached = IdSet::default();
        let order =
            depth_first(tops.iter().chain(&nodes).copied(), |node| self.edges(node).map(|(_, next)| next));
        // A node finishes before whatever leads to it, so going backwards meets each top first.
        for node in order.finished.into_iter().rev() {
            if !reached.contains(node) && below.contains(node) {
                tops.push(node);
            }
            reached.extend(self.edges(node).map(|(_, next)| next));
        }
        tops
    }

    fn direction(&self) -> Direction {
        if self.up { Direction::Up } else { Direction::Down }
    }

    fn edges(&self, node: ObjectId) -> impl Iterator<Item = (ObjectId, ObjectId)> {
        self.direction().edges(&self.view, node)
    }

    /// Computes the totals, leaf counts and cycle edges without expanding the tree, since a few dozen levels can stand
    /// for more rows than could ever be listed.
    fn compute_totals(&mut self) {
        let order = depth_first(self.roots.iter().copied(), |node| self.edges(node).map(|(_, next)| next));
        self.cycle_edges = order.back_edges.into_iter().collect();
        for &node in &order.finished {
            let below = self.edges(node).map(|(_, next)| self.leaf_counts.get(&next).copied().unwrap_or(1));
            let (usages, leaves) =
                below.fold((0, 0), |(usages, sum), leaves| (usages + 1, leaves.saturating_add(sum)));
            self.totals.usages += usages;
            self.leaf_counts.insert(node, leaves.max(1));
        }
        self.totals.items =
            order.finished.iter().filter_map(|&node| self.view.item_of(node)).collect::<IdSet>().len();
        let definitions = self.roots.iter().filter(|&&root| !self.view.is_a(root, Item_version));
        self.totals.leaves = definitions.map(|root| self.leaf_counts[root]).fold(0, u128::saturating_add);
    }

    /// Fails if the tree has more than `limits.expanded_rows` rows at the requested depth.
    fn check_rows(&self, budget: &Budget) -> Result<()> {
        let limit = budget.expanded_rows;
        let mut level: HashMap<ObjectId, u64> = self.roots.iter().map(|&root| (root, 1)).collect();
        let (mut rows, mut depth) = (level.len() as u64, 0);
        while rows <= limit && depth < self.depth && !level.is_empty() {
            for (node, times) in std::mem::take(&mut level) {
                for (_, next) in self.edges(node) {
                    budget.spend(1)?;
                    rows = rows.saturating_add(times);
                    if !self.cycle_edges.contains(&(node, next)) {
                        let count = level.entry(next).or_default();
                        *count = count.saturating_add(times);
                    }
                }
            }
            depth += 1;
        }
        if rows > limit {
            return Err(Error::limit(
                "the expanded structure has too many rows; ask for fewer levels",
                "expanded_rows",
                limit,
            ));
        }
        Ok(())
    }

    /// Returns the rows depth first, each before its children.
    pub fn rows(&self) -> impl Iterator<Item = Row> {
        let row = |level, usage, node, is_cycle| {
            let leaves = if is_cycle { 1 } else { self.leaf_counts[&node] };
            Row { level, node, usage, is_last_child: false, is_cycle, leaves }
        };
        let mut waiting = Vec::new();
        push_siblings(&mut waiting, self.roots.iter().map(|&root| row(0, None, root, false)));
        std::iter::from_fn(move || {
            let next = waiting.pop()?;
            if next.level < self.depth && !next.is_cycle {
                let child = |(usage, node)| {
                    row(next.level + 1, Some(usage), node, self.cycle_edges.contains(&(next.node, node)))
                };
                push_siblings(&mut waiting, self.edges(next.node).map(child));
            }
            Some(next)
        })
    }
}

/// Returns the roots that a tree of the whole view would have, without building it. It reads all usages only if there
/// is a cycle.
pub fn top_level_nodes(view: &View) -> Vec<ObjectId> {
    let mut nodes = all_nodes(view);
    let assemblies = nodes.iter().copied().filter(|&node| view.usages(node).next().is_some());
    let parents = |node| view.where_used(node).filter_map(|usage| view.owner(usage));
    if !depth_first(assemblies, parents).back_edges.is_empty() {
        return StructureTree::empty(view.clone(), false, 0).top_level_nodes();
    }
    nodes.retain(|&node| view.where_used(node).next().is_none());
    nodes
}

fn all_nodes(view: &View) -> Vec<ObjectId> {
    view.of_type(Item).flat_map(|item| nodes_of(view, item)).collect()
}

/// Returns the nodes of an item, a version or a definition: its definitions, and each version that has none.
pub fn nodes_of(view: &View, part: ObjectId) -> Vec<ObjectId> {
    let versions = view.targets(part, Item::Item_version).chain((!view.is_a(part, Item)).then_some(part));
    let mut nodes = Vec::new();
    for version in versions {
        let before = nodes.len();
        nodes.extend(view.targets(version, Item_version::Design_discipline_item_definition));
        nodes.extend((nodes.len() == before).then_some(version));
    }
    nodes
}

pub fn definitions(view: &View, part: ObjectId) -> impl Iterator<Item = ObjectId> {
    nodes_of(view, part).into_iter().filter(|&node| view.is_a(node, Design_discipline_item_definition))
}

/// Returns the nodes of all items with this id, or of the versions that it names as `ID@VERSION`.
pub fn nodes_with_id(view: &View, id: &str) -> Result<Vec<ObjectId>> {
    let nodes = Vec::from_iter(items_or_versions(view, id).into_iter().flat_map(|part| nodes_of(view, part)));
    if !nodes.is_empty() {
        return Ok(nodes);
    }
    Err(match id.rsplit_once('@').filter(|(item, _)| view.with_text(Item::Id, item).next().is_some()) {
        Some((item, version)) => Error::invalid(format_args!("the item {item:?} has no version {version:?}")),
        None => Error::invalid(format_args!("{NO_SUCH_ITEM}{id:?}")),
    })
}

const NO_SUCH_ITEM: &str = "no item has the id ";

/// Rewords the error of [`nodes_with_id`] for a past state, since the item may well exist today.
pub fn in_past_tense(error: Error) -> Error {
    match error.to_string().strip_prefix(NO_SUCH_ITEM) {
        Some(id) => Error::invalid(format_args!("no item had the id {id} at that time")),
        None => error,
    }
}

/// Pushes rows on the stack so that they pop in order, and marks the last.
fn push_siblings(waiting: &mut Vec<Row>, siblings: impl Iterator<Item = Row>) {
    let first = waiting.len();
    waiting.extend(siblings);
    waiting[first..].reverse();
    if let Some(last) = waiting.get_mut(first) {
        last.is_last_child = true;
    }
}
