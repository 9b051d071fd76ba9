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
use crate::server::api::reader::changes::naming;
use crate::server::api::reader::{Reader, Reference, not_a};
use crate::service::ListEntry;

/// A diagram with more nodes than this is unreadable.
const MOST_NODES: usize = 500;

#[derive(Deserialize, IntoParams)]
pub struct Openness {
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
struct Link {
    role: RoleId,
    /// Whether the edge points against the direction of the reference.
    is_reversed: bool,
    word: &'static str,
    /// The role in which the data may give a label of its own, to replace `label`.
    stated_in: Option<RoleId>,
}

const fn link(role: RoleId, word: &'static str) -> Link {
    Link { role, is_reversed: false, word, stated_in: None }
}

/// The edges between observations, requests, orders and activities.
const WORK_LINKS: [Link; 4] = [
    link(Observation_consequence::Request, "consequence"),
    Link { is_reversed: true, ..link(Activity::Resolved_request, "resolved by") },
    link(Work_order::Is_controlling, "controls"),
    Link {
        stated_in: Some(Activity_relationship::Relation_type),
        ..link(Activity_relationship::Related, "related")
    },
];

/// The edges from a request or an activity to the objects that it affects.
const OBJECT_LINKS: [Link; 2] = [
    link(Work_request::Scope, "scope"),
    Link { stated_in: Some(Activity_element::Role), ..link(Activity_element::Element, "affects") },
];

impl Link {
    /// The edges of this type that start or end at the change `work`, as (from, to, label).
    fn edges(&self, reader: &Reader, work: ObjectId) -> Result<Vec<(ObjectId, ObjectId, String)>> {
        let view = &reader.view;
        let holders = [work].into_iter().chain(reader.owned(work, self.role.declared_by()));
        let held = holders.flat_map(|id| view.targets(id, self.role).map(move |target| (id, target)));
        let pairs = held.chain(view.incoming(work, self.role).map(|holder| (holder, work)));
        reader.gather(pairs.map(|(holder, target)| {
            let source = view.owner(holder).unwrap_or(holder);
            let word = self.stated_in.and_then(|role| reader.stated(holder, &[role]));
            let (from, to) = if self.is_reversed { (target, source) } else { (source, target) };
            (from, to, word.unwrap_or_else(|| self.word.to_owned()))
        }))
    }
}

fn change(reader: &Reader, id: ObjectId) -> Result<Change> {
    let categories = [Work_request::Request_type, Work_order::Work_order_type, Activity::Activity_type];
    Ok(Change {
        reference: reader.reference(id)?,
        description: reader.description(id),
        category: reader.stated(id, &categories),
        open: reader.kind(id).is_change() && is_open(&reader.view, id),
    })
}

fn by_id(
    reader: &Reader,
    changes: impl Iterator<Item = ObjectId>,
    open: Option<bool>,
) -> Result<Vec<ObjectId>> {
    let mut changes = reader.gather(changes)?;
    changes.retain(|&id| open.is_none_or(|open| open == is_open(&reader.view, id)));
    changes.sort_by_cached_key(|&id| (reader.id_text(id), id));
    Ok(changes)
}

pub fn all(reader: &Reader, open: Option<bool>, paging: Paging) -> Result<Page<Change>> {
    let changes = [Work_request, Work_order, Activity].into_iter().flat_map(|ty| reader.view.of_type(ty));
    let make = || by_id(reader, changes, open);
    paging.cached_page(reader, format_args!("changes {open:?}"), make, |&id| change(reader, id))
}

pub fn of_object(reader: &Reader, uid: &str, open: Option<bool>, paging: Paging) -> Result<Page<Change>> {
    let make = || by_id(reader, naming(reader, reader.subjects(uid)?.iter())?.iter(), open);
    paging.cached_page(reader, format_args!("changes of {uid:?} {open:?}"), make, |&id| change(reader, id))
}

pub fn graph(reader: &Reader, uid: &str) -> Result<ChangeGraph> {
    let found = reader.find(uid)?;
    if !reader.kind(found).is_change() {
        return Err(not_a(uid, "change"));
    }
    let start = reader.view.lineage(found).last().unwrap_or(found);
    let (mut nodes, mut edges, mut seen) = (IdSet::from_iter([start]), Vec::new(), HashSet::default());
    let mut truncated = false;
    // Add all linked changes first, so that a graph that is too large loses affected objects and not changes.
    for links in [&WORK_LINKS[..], &OBJECT_LINKS] {
        let mut next = 0;
        while let Some(&work) = nodes.as_slice().get(next).filter(|&&id| reader.kind(id).is_change()) {
            next += 1;
            for link in links {
                for (from, to, label) in link.edges(reader, work)? {
                    let other = if from == work { to } else { from };
                    if nodes.len() == MOST_NODES && !nodes.contains(other) {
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
    let start = reader.find(uid)?;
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
