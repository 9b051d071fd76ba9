//! A product structure copied out of its graph, so that it can be compared with one from another store or a file.

use serde::{Deserialize, Serialize};

use super::configured::Conditions;
use super::object_name::{self, text_or_empty};
use super::tree::{self, Direction};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::model::geometry::Placement;
use crate::model::graph::product::{EACH, ProductStructure};
use crate::model::graph::{ObjectId, Objects, View};
use crate::model::names::*;
use crate::model::shape::Shape;

/// One side of a comparison: a stored structure, and the conditions to filter it by.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ComparisonSide {
    /// A uid, an item's id, or `ID@VERSION`.
    pub name: String,
    pub conditions: Conditions,
}

/// A product structure as plain data. Each part is listed once, however often it is used.
#[derive(Serialize, Deserialize)]
pub struct DetachedStructure {
    pub tops: Vec<Usage>,
    pub parts: Vec<Part>,
}

/// A definition, or a version that has none. A text that the data does not give is empty.
#[derive(Serialize, Deserialize)]
pub struct Part {
    pub id: String,
    pub name: String,
    pub version: String,
    /// The id of the definition.
    pub view: String,
    /// `None` for a part that was read from a file.
    pub uid: Option<String>,
    #[serde(default)]
    pub shape: Option<Shape>,
    pub usages: Vec<Usage>,
}

/// One usage of a part in an assembly, or the entry for a top-level part.
#[derive(Serialize, Deserialize)]
pub struct Usage {
    /// The index of the used part in [`DetachedStructure::parts`].
    pub part: usize,
    pub instance: String,
    pub quantity: f64,
    pub unit: Option<String>,
    pub placement: Option<Placement>,
}

impl DetachedStructure {
    /// Copies the structure below a stored item, version or definition. An item stands for its latest version.
    pub fn of_side(view: &View, side: &ComparisonSide, budget: &Budget) -> Result<Self> {
        let top = object_name::latest_version(view, object_name::find(view, &side.name)?, budget)?;
        if !view.is_a(top, Item_version) && !view.is_a(top, Design_discipline_item_definition) {
            return Err(Error::invalid(format_args!("{} is no item, version or definition", side.name)));
        }
        let mut tops = Vec::from_iter(view.targets(top, Item_version::Design_discipline_item_definition));
        tops.extend(tops.is_empty().then_some(top));
        Self::below(&side.conditions.filter_view_from(view, &tops, Direction::Down, budget)?, tops, budget)
    }

    /// Copies all structures of a graph that holds just one file.
    pub fn of_file(view: &View, conditions: &Conditions, limits: &Limits) -> Result<Self> {
        // Find the top-level nodes before filtering, or a part that the conditions leave unused would become one.
        let (tops, budget) = (tree::top_level_nodes(view), Budget::new(limits));
        let mut structure =
            Self::below(&conditions.filter_view_from(view, &tops, Direction::Down, &budget)?, tops, &budget)?;
        structure.parts.iter_mut().for_each(|part| part.uid = None);
        Ok(structure)
    }

    /// Copies one level: the children of a definition, as top-level parts without shapes or children of their own.
    pub fn children_of(view: &View, definition: Option<ObjectId>, budget: &Budget) -> Result<Self> {
        let mut structure = Self { tops: Vec::new(), parts: Vec::new() };
        let mut indexes = foldhash::HashMap::default();
        for (usage, child) in definition.into_iter().flat_map(|parent| Direction::Down.edges(view, parent)) {
            budget.spend(1)?;
            let part = *indexes.entry(child).or_insert_with(|| {
                structure.parts.push(Part::of(view, child));
                structure.parts.len() - 1
            });
            structure.tops.push(Usage::of(view, usage, part));
        }
        Ok(structure)
    }

    fn below(view: &View, tops: Vec<ObjectId>, budget: &Budget) -> Result<Self> {
        let top = |part| Usage { part, instance: String::new(), quantity: 1.0, unit: None, placement: None };
        let mut structure = Self { tops: (0..tops.len()).map(top).collect(), parts: Vec::new() };
        let mut indexes: foldhash::HashMap<_, _> = tops.iter().copied().zip(0..).collect();
        let mut nodes = tops;
        while let Some(&node) = nodes.get(structure.parts.len()) {
            let mut usages = Vec::new();
            for usage in view.usages(node) {
                budget.spend(1)?;
                let Some(child) = view.used_definition(usage) else { continue };
                let part = *indexes.entry(child).or_insert_with(|| {
                    nodes.push(child);
                    nodes.len() - 1
                });
                usages.push(Usage::of(view, usage, part));
            }
            let shape = view.own_shape(node).filter(|shape| shape.bounds.diagonal().is_finite());
            structure.parts.push(Part { shape, usages, ..Part::of(view, node) });
        }
        Ok(structure)
    }
}

impl Part {
    /// Copies the texts of a node.
    fn of(view: &View, node: ObjectId) -> Self {
        let text = |roles: &[_]| text_or_empty(view, node, roles).to_owned();
        Self {
            id: text(&[Item::Id, Product_identification::Id]),
            name: text(&[Item::Name, Product_identification::Name]),
            version: text(&[Item_version::Id, Product_identification::Version_id]),
            view: text(&[Design_discipline_item_definition::Id]),
            uid: Some(view.uid(node).to_string()),
            shape: None,
            usages: Vec::new(),
        }
    }

    /// Returns the id, or else the name. Some systems leave the id blank, and put it into the name.
    pub fn label(&self) -> &str {
        if self.id.is_empty() { &self.name } else { &self.id }
    }
}

impl Usage {
    fn of(view: &View, usage: ObjectId, part: usize) -> Self {
        let (quantity, unit) = view.quantity(usage);
        let is_finite =
            |placed: &Placement| placed.axes.iter().chain([&placed.origin]).flatten().all(|n| n.is_finite());
        Self {
            part,
            instance: view
                .instance(usage)
                .map_or("", |id| text_or_empty(view, id, &[Item_instance::Id]))
                .to_owned(),
            quantity: if quantity.is_finite() { quantity } else { 0.0 },
            unit: unit.filter(|&unit| unit != EACH).map(str::to_owned),
            placement: view.placement(usage).filter(is_finite),
        }
    }
}
