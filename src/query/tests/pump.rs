//! The data set of `pump.txt`, and replies as the labels of their objects.

use std::sync::{Arc, LazyLock};

use super::{chain, read};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::model::draft::Draft;
use crate::model::graph::{Graph, ObjectId, View};
use crate::model::{Kind, TypeId};
use crate::query::run;
use crate::testing::graph_of;

/// Each line is `label Type`, then `in owner` or not, then `: Role=value; ...`. References hold labels.
fn lines() -> impl Iterator<Item = &'static str> {
    include_str!("pump.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#'))
}

static LABELS: LazyLock<Vec<&str>> =
    LazyLock::new(|| lines().filter_map(|line| line.split(' ').next()).collect());

static GRAPH: LazyLock<Arc<Graph>> = LazyLock::new(|| {
    let mut draft = Draft::default();
    for line in lines() {
        let (head, values) = line.split_once(": ").unwrap_or((line, ""));
        let head: Vec<_> = head.split(' ').collect();
        let ty = TypeId::named(head[1]).expect(line);
        let mut edit = match head.get(3) {
            Some(owner) => draft.child(id(owner), ty),
            None => draft.root(ty),
        };
        for (name, value) in values.split("; ").filter_map(|pair| pair.split_once('=')) {
            let role = *ty.roles().iter().find(|role| role.name() == name).expect(line);
            match role.kind() {
                Kind::Reference => edit.set_all(role, value.split(' ').map(id)),
                Kind::Number => edit.set_all(role, value.split(' ').map(|text| text.parse::<f64>().unwrap())),
                Kind::Boolean => edit.set(role, value == "true"),
                _ => edit.set(role, value),
            };
        }
    }
    let graph = graph_of(draft);
    assert_eq!((graph.len(), graph.next_id().index()), (LABELS.len(), LABELS.len()), "pump.txt is not valid");
    Arc::new(graph)
});

fn id(label: &str) -> ObjectId {
    ObjectId(LABELS.iter().position(|known| *known == label).expect(label) as u32)
}

pub fn uid(label: &str) -> String {
    whole().uid(id(label)).to_string()
}

pub fn whole() -> View {
    View::unrestricted(Arc::clone(&GRAPH))
}

/// What a session without extensions sees, if it may not see these objects.
pub fn standard(forbidden: &[&str]) -> View {
    View::new(Arc::clone(&GRAPH), forbidden.iter().copied().map(id).collect(), false)
}

/// The labels in the reply to an XML request, in the order of `pump.txt`.
pub fn reply(view: &View, request: &str) -> Result<String> {
    let reply = run(view, &read(request)?, &Budget::new(&Limits::default()))?.objects;
    let labels = (0..).zip(&*LABELS).filter(|&(number, _)| reply.contains(ObjectId(number)));
    Ok(labels.map(|(_, label)| *label).collect::<Vec<_>>().join(" "))
}

/// The labels that the last query of a [`chain`] adds to the reply.
pub fn added(view: &View, text: &str) -> String {
    let labels = |text| reply(view, &chain(text)).unwrap();
    let before = text.rsplit_once(" > ").map(|(before, _)| labels(before)).unwrap_or_default();
    let is_new = |label: &&str| !before.split(' ').any(|old| old == *label);
    labels(text).split(' ').filter(is_new).collect::<Vec<_>>().join(" ")
}
