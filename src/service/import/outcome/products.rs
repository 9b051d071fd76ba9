//! Top-level products: those that an import holds, and the others that use a part which it changes.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::changes::Found;
use super::{ImportViews, Named};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{IdSet, ObjectId, Objects, View, depth_first};
use crate::model::names::*;
use crate::query::tree::Direction;
use crate::service::import::ImportReport;

/// How many of the other products are named for one part.
const MAX_USERS: usize = 10;

/// A version that the imported files hold, and that nothing else in them uses.
#[derive(Default, Debug, Serialize, Deserialize)]
pub struct Product {
    #[serde(flatten)]
    pub part: Named,
    pub status: ProductStatus,
}

/// What an import does to a [`Product`].
#[derive(
    Clone, Copy, Default, PartialEq, Debug, Serialize, Deserialize, strum::VariantArray, strum::IntoStaticStr,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum ProductStatus {
    Added,
    NewVersion,
    /// It changes, or a part at some level below it does.
    Changed,
    #[default]
    Unchanged,
}

impl Product {
    pub(super) fn of(views: &ImportViews, version: ObjectId, users: &Users) -> Result<Self> {
        let is_stored = |id| views.before.type_of(id).is_some();
        let status = match () {
            () if !views.after.item_of(version).is_some_and(is_stored) => ProductStatus::Added,
            () if !is_stored(version) => ProductStatus::NewVersion,
            () if users.affected_versions.contains(version) => ProductStatus::Changed,
            () => ProductStatus::Unchanged,
        };
        Ok(Self { part: views.named(views.after, version)?, status })
    }
}

/// The versions that the import's sources state, and do not use.
pub fn of_sources(views: &ImportViews, report: &ImportReport) -> Result<IdSet> {
    let ImportViews { before, after, transaction, budget, .. } = *views;
    let graph = transaction.graph();
    let (mut versions, mut used) = (IdSet::default(), IdSet::default());
    for id in report.stored_as.iter().flat_map(|&source| graph.claimed_by(source)) {
        match after.type_of(id) {
            Some(ty) if ty.is_a(Item_version) => _ = versions.insert(id),
            Some(ty) if ty.is_a(Assembly_component_relationship) => {
                used.extend(after.used_definition(id).and_then(|child| after.owner(child)));
            }
            _ => continue,
        }
        budget.spend(1)?;
    }
    let tops = || versions.iter().filter(|&version| !used.contains(version));
    let is_new = |version| before.type_of(version).is_none();
    // A source may go on stating the version that a new one follows.
    let revised = IdSet::from_iter(tops().filter(|&top| is_new(top)).filter_map(|top| after.owner(top)));
    Ok(tops()
        .filter(|&top| is_new(top) || !after.owner(top).is_some_and(|item| revised.contains(item)))
        .collect())
}

/// Whether a version belongs to one of the import's top-level items, `products`, or is an earlier one of their parts.
pub fn is_own(views: &ImportViews, report: &ImportReport, products: &IdSet, version: ObjectId) -> bool {
    let graph = views.transaction.graph();
    let sources_of = |id| graph.get(id).into_iter().flat_map(|object| object.sources());
    let is_imported = |source| report.stored_as.contains(&source);
    graph.owner(version).is_some_and(|item| {
        products.contains(item)
            || sources_of(version).filter_map(|source| graph.current_source_of(source)).any(is_imported)
                && sources_of(item).any(is_imported)
    })
}

/// What lies above the changed parts.
#[derive(Default)]
pub struct Users {
    /// The versions that change, or use one that does.
    affected_versions: IdSet,
    /// The top-level versions among those, apart from the import's own.
    other_products: IdSet,
    /// For each node that has any, some of the other products above it.
    above: HashMap<ObjectId, Vec<ObjectId>>,
}

impl Users {
    /// Walks up from all changed parts at once. `is_own` tells the versions that are no other products.
    pub fn above(
        view: &View,
        parts: &[Found],
        is_own: impl Fn(ObjectId) -> bool,
        budget: &Budget,
    ) -> Result<Self> {
        let parents = |node| Direction::Up.edges(view, node).map(|(_, parent)| parent);
        let version_of =
            |node| view.owner_chain(node).find(|&id| view.is_a(id, Item_version)).unwrap_or(node);
        let mut users = Self::default();
        // A node finishes after those above it.
        for node in depth_first(parts.iter().flat_map(|part| part.nodes.iter().copied()), parents).finished {
            users.affected_versions.insert(version_of(node));
            let mut tops = Vec::new();
            for parent in parents(node) {
                budget.spend(1)?;
                let version = version_of(parent);
                if parents(parent).next().is_none() && !is_own(version) {
                    users.other_products.insert(version);
                    add_some(&mut tops, &[version]);
                }
                add_some(&mut tops, users.above.get(&parent).map_or(&[], Vec::as_slice));
            }
            users.above.extend((!tops.is_empty()).then_some((node, tops)));
        }
        Ok(users)
    }

    pub fn other_products(&self) -> impl Iterator<Item = ObjectId> {
        self.other_products.iter()
    }

    /// Some of the other products that use a part.
    pub fn of(&self, part: &Found) -> Vec<ObjectId> {
        let mut tops = Vec::new();
        part.nodes.iter().filter_map(|node| self.above.get(node)).for_each(|more| add_some(&mut tops, more));
        tops
    }
}

fn add_some(tops: &mut Vec<ObjectId>, more: &[ObjectId]) {
    for &top in more {
        if tops.len() < MAX_USERS && !tops.contains(&top) {
            tops.push(top);
        }
    }
}
