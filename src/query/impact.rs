//! Change impact: the parts, assemblies, documents and other open changes that a change affects.
//!
//! `docs/reference/structures.md` has the rules. *Work* here means an observation, a request, an order or an activity.

use serde::{Deserialize, Serialize};

use super::engine::Engine;
use super::object_name::items_or_versions;
use super::path::{back, children_of_type, to};
use super::{Move, Path, Predicate, tree};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::model::RoleId;
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{IdSet, ObjectId, Objects, View};
use crate::model::names::*;

/// The statuses of work that has ended. The standard defines none, so any other status counts as open, and no open
/// change is missed.
const ENDED_STATUSES: [&str; 12] = [
    "canceled",
    "cancelled",
    "closed",
    "complete",
    "completed",
    "done",
    "finished",
    "implemented",
    "obsolete",
    "rejected",
    "resolved",
    "withdrawn",
];

/// A request for the impact of one item or change.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ImpactRequest {
    /// The id of an item, a request, an observation, an order or an activity
    pub id: String,
    /// Which of these it is, if several have the id
    pub kind: Option<ImpactStartKind>,
}

/// The kind of object that an [`ImpactRequest`] names.
#[derive(
    Clone,
    Copy,
    PartialEq,
    Debug,
    Serialize,
    Deserialize,
    strum::VariantArray,
    strum::IntoStaticStr,
    strum::EnumMessage,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum ImpactStartKind {
    Item,
    /// A request or an observation
    Request,
    Order,
    Activity,
}

impl ImpactRequest {
    /// Returns the objects with the requested id. It fails if there is none, or if they are of several kinds.
    pub fn start_objects(&self, view: &View) -> Result<Vec<ObjectId>> {
        let kinds = [
            (ImpactStartKind::Item, Item::Id),
            (ImpactStartKind::Request, Work_request::Id),
            (ImpactStartKind::Order, Work_order::Id),
            (ImpactStartKind::Activity, Activity::Id),
        ];
        let asked = kinds.into_iter().filter(|&(kind, _)| self.kind.is_none_or(|asked| asked == kind));
        let with_id = |(kind, role): (_, RoleId)| match kind {
            ImpactStartKind::Item => items_or_versions(view, &self.id),
            _ => Vec::from_iter(view.with_text(role, &self.id)),
        };
        let mut found = asked.map(with_id).filter(|found| !found.is_empty());
        let id = &self.id;
        match (found.next(), found.next()) {
            (Some(starts), None) => Ok(starts),
            (None, _) => Err(Error::invalid(format_args!("no item or change has the id {id:?}"))),
            _ => Err(Error::invalid(format_args!("several kinds of object have the id {id:?}; add --kind"))),
        }
    }
}

/// The objects that a change affects.
pub struct Impact {
    pub view: View,
    /// The definitions that change, and the versions that have none.
    pub parts: IdSet,
    /// The assemblies above the changed parts, each with its number of levels up by the shortest way.
    pub assemblies: Vec<(ObjectId, usize)>,
    pub documents: IdSet,
    pub open_changes: IdSet,
    /// The usages, assignments and activity elements that join all these.
    links: IdSet,
}

impl Impact {
    pub fn new(view: View, starts: &[ObjectId], levels: usize, budget: &Budget) -> Result<Self> {
        // An observation leads to its consequences even if the reply cannot show them.
        let whole = view.with_extensions();
        let walker = PathWalker(Engine::new(&whole, budget));
        let work = walker.transitive_closure(starts, &to_implementing_work())?;
        let named = to([Work_request::Scope, Activity_element::Element]);
        let mut elements = walker.select(work.as_slice(), &[Path::select(named)])?;
        elements.extend(starts.iter().copied());
        elements.extend(walker.select(elements.as_slice(), &to_described_objects())?.iter());

        let mut impact = Self {
            parts: IdSet::default(),
            assemblies: Vec::new(),
            documents: IdSet::default(),
            open_changes: IdSet::default(),
            links: IdSet::default(),
            view,
        };
        let mut usages = Vec::new();
        for element in elements.iter() {
            let known = impact.parts.len() + usages.len();
            impact.add_changed_element(element, &mut usages);
            budget.spend(1 + impact.parts.len() + usages.len() - known)?;
        }
        impact.add_assemblies_above(usages, levels, budget)?;

        let affected = impact.parts.iter().chain(impact.assemblies.iter().map(|&(id, _)| id));
        let assigned =
            Path::via(Move::SelfAndOwners).then([Path::select(children_of_type(Document_assignment))]);
        let assignments = walker.select(&Vec::from_iter(affected), &[assigned])?;
        let documents =
            assignments.iter().filter_map(|id| whole.target(id, Document_assignment::Assigned_document));
        impact.documents.extend(documents);
        impact.links.extend(assignments.iter());

        let items: IdSet = elements.iter().filter_map(|element| whole.item_of(element)).collect();
        impact.add_open_changes(
            &walker,
            &items,
            &walker.transitive_closure(work.as_slice(), &to_originating_work())?,
        )?;
        Ok(impact)
    }

    /// Adds the part that `element` belongs to. A usage or an instance is added to `usages` instead: a change to it
    /// affects the assembly, and leaves the used part as it is.
    fn add_changed_element(&mut self, element: ObjectId, usages: &mut Vec<ObjectId>) {
        let view = &self.view;
        for id in view.owner_chain(element) {
            if view.is_a(id, Item_definition_instance_relationship) {
                return usages.push(id);
            } else if view.is_a(id, Item_instance) {
                return usages.extend(view.incoming(id, Next_higher_assembly::Related));
            } else if super::algorithm_query::PART_TYPES.iter().any(|&ty| view.is_a(id, ty)) {
                return self.parts.extend(tree::nodes_of(view, id));
            }
        }
    }

    fn add_assemblies_above(
        &mut self,
        mut usages: Vec<ObjectId>,
        levels: usize,
        budget: &Budget,
    ) -> Result<()> {
        let view = &self.view;
        usages.extend(self.parts.iter().flat_map(|part| view.where_used(part)));
        let mut seen = self.parts.clone();
        let mut level = 0;
        while level < levels && !usages.is_empty() {
            level += 1;
            for usage in std::mem::take(&mut usages) {
                budget.spend(1)?;
                self.links.insert(usage);
                if let Some(assembly) = view.owner(usage).filter(|&assembly| seen.insert(assembly)) {
                    self.assemblies.push((assembly, level));
                    usages.extend(view.where_used(assembly));
                }
            }
        }
        Ok(())
    }

    /// Adds the open requests and activities that name `items` or anything that they own, and the orders of those
    /// activities. `own` is the work of the change itself, which is left out.
    fn add_open_changes(&mut self, walker: &PathWalker, items: &IdSet, own: &IdSet) -> Result<()> {
        let view = walker.0.view;
        let naming = Path::select(back([Work_request::Scope, Activity_element::Element]));
        for link in
            walker.select(items.as_slice(), &[Path::via(Move::SelfAndDescendants).then([naming])])?.iter()
        {
            let change = view.owner(link).unwrap_or(link);
            if !own.contains(change) && is_open(view, change) {
                self.links.insert(link);
                self.open_changes.insert(change);
            }
        }
        let orders = walker
            .select(self.open_changes.as_slice(), &[Path::select(back([Work_order::Is_controlling]))])?;
        self.open_changes.extend(orders.iter().filter(|&order| !own.contains(order)));
        Ok(())
    }

    pub fn objects(&self) -> IdSet {
        let assemblies = self.assemblies.iter().map(|&(id, _)| id);
        let sets = [&self.parts, &self.documents, &self.open_changes, &self.links];
        sets.into_iter().flat_map(IdSet::iter).chain(assemblies).filter(|&id| !self.view.hides(id)).collect()
    }
}

/// Whether a request, an activity or an order is still open. An order has no status of its own, and is open while one
/// of its activities is.
pub fn is_open(view: &View, change: ObjectId) -> bool {
    if view.is_a(change, Work_order) {
        return view.targets(change, Work_order::Is_controlling).any(|activity| is_open(view, activity));
    }
    let status = view.text(change, Work_request::Status).or(view.text(change, Activity::Status));
    let has_ended =
        ENDED_STATUSES.iter().any(|ended| status.unwrap_or_default().trim().eq_ignore_ascii_case(ended));
    !has_ended && view.target(change, Activity::Actual_end_date).is_none()
}

/// The paths from a piece of work to the work that carries it out, such as from an order to its activities.
fn to_implementing_work() -> [Path; 4] {
    [
        Path::select(to([Work_order::Is_controlling, Activity::Activity_element])),
        Path::select(back([Activity::Resolved_request])),
        Path::via(to([Observation::Observation_consequence]))
            .then([Path::select(to([Observation_consequence::Request]))]),
        decomposition(to([Activity::Activity_relationship]))
            .then([Path::select(to([Activity_relationship::Related]))]),
    ]
}

/// The paths from a piece of work to what it is done for, such as from an activity to its order and requests.
fn to_originating_work() -> [Path; 4] {
    let owner = || [Path::select(Move::Owner)];
    [
        Path::select(back([Work_order::Is_controlling])),
        Path::select(to([Activity::Resolved_request])),
        Path::via(back([Observation_consequence::Request])).then(owner()),
        decomposition(back([Activity_relationship::Related])).then(owner()),
    ]
}

fn decomposition(movement: Move) -> Path {
    Path::via(movement).filter(Predicate::matches(
        vec![Activity_relationship::Relation_type],
        "decomposition",
        None,
    ))
}

/// The paths from a document or a property to the objects that it describes.
fn to_described_objects() -> [Path; 2] {
    let assigned =
        || [Path::via(back([Document_assignment::Assigned_document])).then([Path::select(Move::Owner)])];
    let documents = Predicate::Is(Document_assignment::Assigned_document.targets().to_vec());
    [
        Path::via(Move::Stay).filter(documents).then(
            [Move::SelfAndOwners, Move::SelfAndDescendants]
                .map(|movement| Path::via(movement).then(assigned())),
        ),
        Path::select(to([Item_property_association::Described_element])),
    ]
}

/// A wrapper of the engine for paths without arguments, which returns sets.
struct PathWalker<'a>(Engine<'a>);

impl PathWalker<'_> {
    fn select(&self, start: &[ObjectId], paths: &[Path]) -> Result<IdSet> {
        let mut selected = Vec::new();
        self.0.walk(paths, Some(start), &[], &mut selected)?;
        Ok(selected.into_iter().collect())
    }

    /// Returns `start`, and all that the paths reach from it when they are taken again and again.
    fn transitive_closure(&self, start: &[ObjectId], paths: &[Path]) -> Result<IdSet> {
        let (mut reached, mut done) = (IdSet::from_iter(start.iter().copied()), 0);
        while done < reached.len() {
            let fresh = reached.as_slice()[done..].to_vec();
            done = reached.len();
            reached.extend(self.select(&fresh, paths)?.iter());
        }
        Ok(reached)
    }
}
