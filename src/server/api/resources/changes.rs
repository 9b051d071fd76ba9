//! The resources for changes (use case 2.2.23): lists of them, one as a graph, and what a change affects.

use foldhash::HashSet;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::base::error::Result;
use crate::model::RoleId;
use crate::model::graph::{IdSet, ObjectId, Objects};
use crate::model::names::*;
use crate::query::impact::{Impact, is_open};
use crate::server::api::page::{Page, Paging};
use crate::server::api::reader::changes::referring_to;
use crate::server::api::reader::{Reader, Reference, not_found_error};
use crate::service::ListEntry;

/// A diagram with more nodes than this is unreadable.
const MAX_NODES: usize = 500;

#[derive(Deserialize, IntoParams)]
pub struct OpenParameter {
    /// Only the open changes, or only those that have ended.
    pub open: Option<bool>,
}

/// An observation, a request, an order or an activity. In a graph, also what those affect.
#[derive(Serialize, ToSchema)]
pub struct Change {
    #[serde(flatten)]
    reference: Reference,
    description: Option<String>,
    /// The type of the request, the order or the activity.
    category: Option<String>,
    /// Whether it is a change that has not ended. An order is open while one of its activities is.
    open: bool,
}

/// A change with all the work that it is linked to, and the objects that this work names.
#[derive(Serialize, ToSchema)]
pub struct ChangeGraph {
    #[serde(flatten)]
    change: Change,
    /// The change itself comes first.
    nodes: Vec<Change>,
    edges: Vec<Edge>,
    /// Whether nodes are left out, because there are more than 500.
    truncated: bool,
}

/// It runs from cause to effect: from an observation to a request, from a request or an order to an activity,
/// and from a request or an activity to an object.
#[derive(Serialize, ToSchema)]
struct Edge {
    /// The uid of a node.
    from: String,
    /// The uid of a node.
    to: String,
    /// `consequence`, `resolved by`, `controls`, `scope`, or the data's own word, such as `input`.
    label: String,
}

/// How an object is affected.
#[derive(Clone, Copy, Serialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
enum Effect {
    Part,
    Assembly,
    Document,
    OpenChange,
}

/// A part that changes, an assembly above one, a document of either, or another open change of the same item.
#[derive(Serialize, ToSchema)]
pub struct Affected {
    effect: Effect,
    /// For an assembly, the fewest levels that it lies above a changed part.
    level: Option<usize>,
    object: Reference,
}

/// A role whose references become edges of a change graph. The node itself or one of its children holds the role.
struct EdgeType {
    role: RoleId,
    /// Whether the edge points against the direction of the reference.
    is_reversed: bool,
    label: &'static str,
    /// The role in which the data may give a label of its own, to replace `label`.
    label_role: Option<RoleId>,
}

const fn edge_type(role: RoleId, label: &'static str) -> EdgeType {
    EdgeType { role, is_reversed: false, label, label_role: None }
}

/// The edges between observations, requests, orders and activities.
const CHANGE_EDGES: [EdgeType; 4] = [
    edge_type(Observation_consequence::Request, "consequence"),
    EdgeType { is_reversed: true, ..edge_type(Activity::Resolved_request, "resolved by") },
    edge_type(Work_order::Is_controlling, "controls"),
    EdgeType {
        label_role: Some(Activity_relationship::Relation_type),
        ..edge_type(Activity_relationship::Related, "related")
    },
];

/// The edges from a request or an activity to the objects that it affects.
const OBJECT_EDGES: [EdgeType; 2] = [
    edge_type(Work_request::Scope, "scope"),
    EdgeType { label_role: Some(Activity_element::Role), ..edge_type(Activity_element::Element, "affects") },
];

impl EdgeType {
    /// The edges of this type that start or end at the change `work`, as (from, to, label).
    fn edges(&self, reader: &Reader, work: ObjectId) -> Result<Vec<(ObjectId, ObjectId, String)>> {
        let view = &reader.view;
        let holders = [work].into_iter().chain(reader.children_of_type(work, self.role.declared_by()));
        let held = holders.flat_map(|id| view.targets(id, self.role).map(move |target| (id, target)));
        let pairs = held.chain(view.incoming(work, self.role).map(|holder| (holder, work)));
        reader.collect_within_budget(pairs.map(|(holder, target)| {
            let source = view.owner(holder).unwrap_or(holder);
            let label = self.label_role.and_then(|role| reader.first_text(holder, &[role]));
            let (from, to) = if self.is_reversed { (target, source) } else { (source, target) };
            (from, to, label.unwrap_or_else(|| self.label.to_owned()))
        }))
    }
}

fn change(reader: &Reader, id: ObjectId) -> Result<Change> {
    let categories = [Work_request::Request_type, Work_order::Work_order_type, Activity::Activity_type];
    Ok(Change {
        reference: reader.reference(id)?,
        description: reader.description(id),
        category: reader.first_text(id, &categories),
        open: reader.kind(id).is_change() && is_open(&reader.view, id),
    })
}

fn filter_and_sort(
    reader: &Reader,
    changes: impl Iterator<Item = ObjectId>,
    open: Option<bool>,
) -> Result<Vec<ObjectId>> {
    let mut changes = reader.collect_within_budget(changes)?;
    changes.retain(|&id| open.is_none_or(|open| open == is_open(&reader.view, id)));
    changes.sort_by_cached_key(|&id| (reader.id_text(id), id));
    Ok(changes)
}

pub fn all(reader: &Reader, open: Option<bool>, paging: Paging) -> Result<Page<Change>> {
    let changes = [Work_request, Work_order, Activity].into_iter().flat_map(|ty| reader.view.of_type(ty));
    let make = || filter_and_sort(reader, changes, open);
    paging.cached_page(reader, format_args!("changes {open:?}"), make, |&id| change(reader, id))
}

pub fn of_object(reader: &Reader, uid: &str, open: Option<bool>, paging: Paging) -> Result<Page<Change>> {
    let make =
        || filter_and_sort(reader, referring_to(reader, reader.resolve_group(uid)?.iter())?.iter(), open);
    paging.cached_page(reader, format_args!("changes of {uid:?} {open:?}"), make, |&id| change(reader, id))
}

pub fn graph(reader: &Reader, uid: &str) -> Result<ChangeGraph> {
    let found = reader.resolve_uid(uid)?;
    if !reader.kind(found).is_change() {
        return Err(not_found_error(uid, "change"));
    }
    let start = reader.view.owner_chain(found).last().unwrap_or(found);
    let (mut nodes, mut edges, mut seen) = (IdSet::from_iter([start]), Vec::new(), HashSet::default());
    let mut truncated = false;
    // Add all linked changes first, so that a graph that is too large loses affected objects and not changes.
    for edge_types in [&CHANGE_EDGES[..], &OBJECT_EDGES] {
        let mut next = 0;
        while let Some(&work) = nodes.as_slice().get(next).filter(|&&id| reader.kind(id).is_change()) {
            next += 1;
            for edge_type in edge_types {
                for (from, to, label) in edge_type.edges(reader, work)? {
                    let other = if from == work { to } else { from };
                    if nodes.len() == MAX_NODES && !nodes.contains(other) {
                        truncated = true;
                    } else if seen.insert((from, to, label.clone())) {
                        nodes.insert(other);
                        edges.push(Edge { from: reader.uid(from), to: reader.uid(to), label });
                    }
                }
            }
        }
    }
    let nodes = nodes.iter().map(|id| change(reader, id)).collect::<Result<_>>()?;
    Ok(ChangeGraph { change: change(reader, start)?, nodes, edges, truncated })
}

impl ListEntry for (Effect, Option<usize>, ObjectId) {}

pub fn impact(reader: &Reader, uid: &str, paging: Paging) -> Result<Page<Affected>> {
    let start = reader.resolve_uid(uid)?;
    let make = || {
        let impact = Impact::new(reader.view.clone(), &[start], usize::MAX, reader.budget)?;
        let affected = (impact.parts.iter().map(|id| (Effect::Part, None, id)))
            .chain(impact.assemblies.iter().map(|&(id, level)| (Effect::Assembly, Some(level), id)))
            .chain(impact.documents.iter().map(|id| (Effect::Document, None, id)))
            .chain(impact.open_changes.iter().map(|id| (Effect::OpenChange, None, id)));
        Ok(affected.collect())
    };
    paging.cached_page(reader, format_args!("impact {start:?}"), make, |&(effect, level, id)| {
        Ok(Affected { effect, level, object: reader.reference(id)? })
    })
}
