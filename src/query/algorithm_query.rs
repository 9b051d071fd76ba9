//! The extension queries for configured structure, change impact, design space and appearance. Unlike the others,
//! they compute their result, and do not just follow paths.

use super::configured::{self, Conditions};
use super::impact::Impact;
use super::space::{DesignSpaceResult, Region};
use super::{appearance, tree};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::TypeId;
use crate::model::graph::{IdSet, ObjectId, View};
use crate::model::names::*;

/// A query that runs an algorithm, with its parsed arguments.
pub enum AlgorithmQuery {
    ConfiguredStructure(Conditions),
    ChangeImpact,
    DesignSpace(Region),
    Appearance,
}

impl AlgorithmQuery {
    /// Runs the algorithm from `start`, or from all objects if that is `None`. Only objects of `start_types` count.
    /// Objects that it makes up, such as a virtual container, are added to `view`.
    pub fn select(
        &self,
        view: &mut View,
        start_types: &[TypeId],
        start: Option<&[ObjectId]>,
        levels: usize,
        budget: &Budget,
    ) -> Result<IdSet> {
        let starts: Vec<ObjectId> = match start {
            Some(start) => start
                .iter()
                .copied()
                .filter(|&id| start_types.iter().any(|&ty| view.is_stored_as(id, ty)))
                .collect(),
            None => {
                budget.require_heavy()?;
                start_types.iter().flat_map(|&ty| view.of_type(ty)).collect()
            }
        };
        budget.spend(starts.len())?;
        let definitions = || starts.iter().flat_map(|&id| tree::definitions(view, id)).collect();
        match self {
            Self::ConfiguredStructure(conditions) => {
                configured::select_valid_usages(view, conditions, definitions(), levels, budget)
            }
            Self::ChangeImpact => Ok(Impact::new(view.clone(), &starts, levels, budget)?.objects()),
            Self::DesignSpace(region) => {
                let space = DesignSpaceResult::search(
                    view.clone(),
                    start.map(|_| definitions()),
                    region,
                    levels,
                    budget,
                )?;
                let selected;
                (*view, selected) = space.to_virtual_containers(budget)?;
                Ok(selected)
            }
            Self::Appearance => appearance::select(view, &starts, budget),
        }
    }
}

/// The types that can stand for a part, and so can start a query that goes down a structure.
pub const PART_TYPES: &[TypeId] = &[Design_discipline_item_definition, Item, Item_version];
