//! Collects several change sets into one commit.

use std::collections::BTreeSet;

use super::{ChangeSet, Claim, Graph, IdSet, Object, ObjectId, Objects, Source, SourceId, values_of};

/// Works on its own clone of a graph. Dropping it undoes everything.
pub struct Transaction {
    graph: Graph,
    objects: IdSet,
    sources: BTreeSet<SourceId>,
}

impl Transaction {
    pub fn new(graph: Graph) -> Self {
        Self { graph, objects: IdSet::default(), sources: BTreeSet::new() }
    }

    /// The graph with all changes so far.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub fn into_graph(self) -> Graph {
        self.graph
    }

    /// The objects that were added, changed or deleted.
    pub fn changed_objects(&self) -> &IdSet {
        &self.objects
    }

    pub fn changed_sources(&self) -> impl Iterator<Item = SourceId> {
        self.sources.iter().copied()
    }

    pub fn is_empty(&self) -> bool {
        self.objects.is_empty() && self.sources.is_empty()
    }

    pub fn put(&mut self, objects: Vec<(ObjectId, Option<Object>)>) {
        self.objects.extend(objects.iter().map(|&(id, _)| id));
        self.graph.apply(ChangeSet { objects, sources: Vec::new() });
    }

    pub fn put_source(&mut self, id: SourceId, source: Source) {
        if self.graph.source(id) != Some(&source) {
            self.sources.insert(id);
            self.graph.apply(ChangeSet { objects: Vec::new(), sources: vec![(id, source)] });
        }
    }

    /// The source with this project and name, which is added if it is new.
    pub fn source(&mut self, project: &str, name: &str) -> SourceId {
        self.graph.find_source(project, name).map(|(id, _)| id).unwrap_or_else(|| {
            let id = self.graph.next_source_id();
            self.put_source(id, Source { project: project.into(), name: name.into(), fingerprint: None });
            id
        })
    }

    /// Notes that these objects will no longer be as their files state, so those are not skipped again.
    pub fn overrule(&mut self, ids: impl IntoIterator<Item = ObjectId>) {
        let sources: BTreeSet<_> =
            ids.into_iter().filter_map(|id| self.graph.get(id)).flat_map(Object::sources).collect();
        for id in sources {
            if let Some(source) = self.graph.source(id) {
                self.put_source(id, Source { fingerprint: None, ..source.clone() });
            }
        }
    }

    /// Deletes `lost`, which must hold its own dependents, and every reference to it.
    pub fn delete(&mut self, lost: &IdSet) {
        let linked = lost.iter().flat_map(|id| self.graph.links_to(id)).map(|(_, holder)| holder);
        let shared = lost.iter().flat_map(|id| {
            let claims = self.graph.outweighed.after(move |&(target, _)| target < id);
            claims.take_while(move |&&(target, _)| target == id).map(|&(_, holder)| holder)
        });
        let holders: IdSet = linked.chain(shared).filter(|&id| !lost.contains(id)).collect();

        let mut changes: Vec<_> = lost.iter().map(|id| (id, None)).collect();
        changes.extend(
            holders.iter().filter_map(|id| Some((id, without_references(self.graph.get(id)?, lost)))),
        );
        self.overrule(changes.iter().map(|&(id, _)| id));
        self.put(changes);
    }
}

fn without_references(object: &Object, lost: &IdSet) -> Option<Object> {
    let is_kept =
        |field: &&super::Field| !field.value.as_reference().is_some_and(|target| lost.contains(target));
    let claims = object.statements().map(|(source, ty, stated)| {
        let mut fields = Vec::new();
        for run in stated.chunk_by(|a, b| a.role == b.role) {
            let (role, count) = (run[0].role, fields.len());
            fields.extend(run.iter().filter(is_kept).cloned());
            // The claim must be able to stand alone, should the others be withdrawn.
            if fields.len() == count && role.is_required() {
                fields.extend(values_of(object.fields(), role).iter().filter(is_kept).take(1).cloned());
            }
        }
        Claim { source, ty, fields: fields.into() }
    });
    Object::merged(object.owner, claims.collect())
}
