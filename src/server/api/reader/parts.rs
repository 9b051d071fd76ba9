//! Resolves uids to nodes of the product structure, and describes a node as a [`Part`].
//!
//! A node is usually a definition. A version that has no definition is a node itself.

use serde::Serialize;
use utoipa::ToSchema;

use super::{Kind, Reader, Reference, changes, not_found_error};
use crate::base::error::Result;
use crate::model::TypeId;
use crate::model::geometry::BoundingBox;
use crate::model::graph::appearance::Appearance;
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{IdSet, ObjectId, Objects, View};
use crate::model::names::*;
use crate::query::configured::Conditions;
use crate::query::object_name::latest_version;
use crate::query::tree::{self, Direction, StructureTree};

/// The types whose uids can name a part.
const PART_TYPES: [TypeId; 4] =
    [Design_discipline_item_definition, Item_version, Item, Product_identification];

/// A node of the product structure: a definition of a version of an item.
#[derive(Serialize, ToSchema)]
pub struct Part {
    #[serde(flatten)]
    reference: Reference,
    /// The same for all versions.
    item_uid: String,
    version_uid: Option<String>,
    /// Its own, as `#rrggbb`.
    colour: Option<String>,
    pub has_children: bool,
    pub has_parents: bool,
    /// How many open requests and activities name the definition, its version or its item.
    open_changes: usize,
}

impl Reader<'_> {
    /// The node that a uid stands for. For an item, that is the first definition of its latest version.
    pub fn resolve_node(&self, uid: &str) -> Result<ObjectId> {
        let is_part = |&id: &ObjectId| PART_TYPES.iter().any(|&ty| self.view.is_a(id, ty));
        let part = self
            .view
            .owner_chain(self.resolve_uid(uid)?)
            .find(is_part)
            .ok_or_else(|| not_found_error(uid, "part"))?;
        let part = latest_version(&self.view, part, self.budget)?;
        Ok(tree::nodes_of(&self.view, part).first().copied().unwrap_or(part))
    }

    pub fn item_uid(&self, node: ObjectId) -> String {
        self.uid(self.view.item_of(node).unwrap_or(node))
    }

    pub fn part(&self, node: ObjectId) -> Result<Part> {
        let view = &self.view;
        Ok(Part {
            reference: self.reference(node)?,
            item_uid: self.item_uid(node),
            version_uid: self.version_of(node).map(|id| self.uid(id)),
            colour: Appearance::default().descend(view, None, node).colour().and_then(valid_colour),
            has_children: view.usages(node).next().is_some(),
            has_parents: view.where_used(node).next().is_some(),
            open_changes: changes::count_open(self, view.owner_chain(node))?,
        })
    }

    pub fn version_of(&self, node: ObjectId) -> Option<ObjectId> {
        self.view.owner_chain(node).find(|&id| self.view.is_a(id, Item_version))
    }

    /// The nodes of all versions of the node's item.
    pub fn nodes_of_all_versions(&self, node: ObjectId) -> Vec<ObjectId> {
        tree::nodes_of(&self.view, self.view.item_of(node).unwrap_or(node))
    }

    /// The objects that people think of as one with that of `uid`: an item, a version and its definitions, or a
    /// document, a version and its representations. An item or a document stands for its latest version.
    pub fn resolve_group(&self, uid: &str) -> Result<IdSet> {
        let view = &self.view;
        let id = latest_version(view, self.resolve_uid(uid)?, self.budget)?;
        let mut subjects = IdSet::from_iter([id]);
        if PART_TYPES.iter().any(|&ty| view.is_a(id, ty)) {
            subjects.extend(tree::nodes_of(view, id).into_iter().chain(view.owner_chain(id)));
        } else if self.kind(id) == Kind::Document {
            subjects.extend(
                view.targets(id, Document_version::Document_representation).chain(view.owner_chain(id)),
            );
        }
        Ok(subjects)
    }

    /// The structure below a part, with only the usages that meet the conditions.
    pub fn configured_tree(
        &self,
        uid: &str,
        conditions: &Conditions,
        depth: Option<usize>,
    ) -> Result<StructureTree> {
        let node = self.resolve_node(uid)?;
        StructureTree::below(
            self.configured_view(node, conditions)?,
            node,
            depth.unwrap_or(usize::MAX),
            self.budget,
        )
    }

    /// A view in which only the usages that meet the conditions remain below `node`. This always counts as heavy work.
    pub fn configured_view(&self, node: ObjectId, conditions: &Conditions) -> Result<View> {
        self.budget.require_heavy()?;
        conditions.filter_view_from(&self.view, &[node], Direction::Down, self.budget)
    }
}

/// Returns `text` if it has the form `#rrggbb`. A property can hold any text, and a client will put this one into CSS.
pub fn valid_colour(text: &str) -> Option<String> {
    let digits = text.strip_prefix('#')?;
    (digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit())).then(|| text.to_owned())
}

pub fn is_finite(bounds: &BoundingBox) -> bool {
    bounds.min.iter().chain(&bounds.max).all(|coordinate| coordinate.is_finite())
}
