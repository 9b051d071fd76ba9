//! Random stores of several projects, and random grants on them.

use super::graph_of;
use super::random::{self, SeededRng};
use crate::model::TypeId;
use crate::model::draft::Draft;
use crate::model::graph::{ChangeSet, Claim, Graph, Object, ObjectId, Objects, Source, SourceId};
use crate::model::names::*;
use crate::service::access::{Grant, Right};

const PROJECTS: [&str; 3] = ["red", "green", "blue"];

/// Makes a random product structure, with objects of two random types mixed in.
pub fn draft(rng: &mut SeededRng, size: usize) -> Draft {
    let [one, other] = [(); 2].map(|()| rng.pick(TypeId::all()));
    random::draft(rng, &[Next_higher_assembly, Item_version, Digital_document, one, other], size)
}

/// Makes a graph in which each object is in one project or several, mostly those of its owner. Objects with an id of
/// `common` or higher are in all projects.
pub fn store(rng: &mut SeededRng, draft: Draft, common: Option<ObjectId>) -> Graph {
    let mut graph = graph_of(draft);
    let mut changes = ChangeSet::default();
    for (number, project) in (0..).zip(PROJECTS) {
        let source = Source { project: project.into(), name: "file".into(), fingerprint: None };
        changes.sources.push((SourceId(number), source));
    }
    let mut chosen: Vec<&[u32]> = Vec::new();
    for (id, object) in graph.iter() {
        let inherited = object.owner.and_then(|owner| chosen.get(owner.id.index()).copied());
        chosen.push(match inherited {
            _ if common.is_some_and(|common| id >= common) => &[0, 1, 2],
            Some(sources) if !rng.one_in(8) => sources,
            _ => rng.pick([&[0][..], &[0], &[1], &[2], &[0, 1], &[2, 0], &[1, 2, 0]]),
        });
        let claim =
            |&source| Claim { source: SourceId(source), ty: object.ty, fields: object.fields().into() };
        let claims = chosen[id.index()].iter().map(claim).collect();
        changes.objects.push((id, Object::merged(object.owner, claims)));
    }
    graph.apply(changes);
    graph
}

/// Grants of any rights, some of them narrowed to an item of the graph.
pub fn grants(rng: &mut SeededRng, graph: &Graph) -> Vec<Grant> {
    let grant = |_| {
        let item = rng.try_pick(graph.of_type(Item)).filter(|_| rng.one_in(3));
        Grant {
            project: rng.pick(PROJECTS).to_owned(),
            assembly: item.and_then(|item| graph.text(item, Item::Id)).map(str::to_owned),
            rights: Right::ALL.into_iter().filter(|_| !rng.one_in(5)).collect(),
        }
    };
    (0..3).map(grant).collect()
}
