//! [`Transaction`]: the changes of one commit, while they are collected.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use super::{
    ChangeSet, Claim, Field, Fingerprint, Graph, IdSet, Object, ObjectId, Objects, Precedence, Source,
    SourceId,
};

/// A private clone of a graph, with a record of what has been changed in it. Dropping it discards the changes.
pub struct Transaction {
    graph: Graph,
    objects: IdSet,
    sources: BTreeSet<SourceId>,
    /// The sources that have been given a fingerprint, in that order.
    fingerprinted: Vec<SourceId>,
    /// For each indexed object, the length of `fingerprinted` when [`Self::invalidate_fingerprints_of`] last handled
    /// it. The next call need only look at the sources after that.
    invalidated: HashMap<ObjectId, usize>,
    change_count: usize,
}

impl Transaction {
    pub fn new(graph: Graph) -> Self {
        Self {
            graph,
            objects: IdSet::default(),
            sources: BTreeSet::new(),
            fingerprinted: Vec::new(),
            invalidated: HashMap::default(),
            change_count: 0,
        }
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

    /// How many times an object has been put. Comparing two counts tells whether a step has changed any.
    pub fn change_count(&self) -> usize {
        self.change_count
    }

    pub fn is_empty(&self) -> bool {
        self.objects.is_empty() && self.sources.is_empty()
    }

    /// Adds or replaces objects. `None` deletes one, and leaves the references to it; see [`Self::delete`].
    pub fn put(&mut self, objects: Vec<(ObjectId, Option<Object>)>) {
        self.change_count += objects.len();
        self.objects.extend(objects.iter().map(|&(id, _)| id));
        self.graph.apply(ChangeSet { objects, sources: Vec::new() });
    }

    pub fn put_source(&mut self, id: SourceId, source: Source) {
        self.fingerprinted.extend(source.fingerprint.as_ref().map(|_| id));
        if self.graph.source(id) != Some(&source) {
            self.sources.insert(id);
            self.graph.apply(ChangeSet { objects: Vec::new(), sources: vec![(id, source)] });
        }
    }

    /// The source with this project and name, which is added if it is new.
    pub fn find_or_add_source(&mut self, project: &str, name: &str) -> SourceId {
        self.graph.find_source(project, name).map(|(id, _)| id).unwrap_or_else(|| {
            let id = self.graph.next_source_id();
            self.put_source(id, Source { project: project.into(), name: name.into(), fingerprint: None });
            id
        })
    }

    /// Adds a source for the file at `path`. It takes over one of that name that states nothing any more.
    pub fn add_source(&mut self, project: &str, path: &str) -> SourceId {
        let graph = &self.graph;
        let states_nothing = |id| graph.claimed_by(id).next().is_none();
        let is_free =
            |&id: &SourceId| states_nothing(id) && graph.earlier_source_of(id).is_none_or(states_nothing);
        let found = graph.find_source(project, path).filter(|(_, source)| !source.holds_earlier_states());
        let id = found.map(|(id, _)| id).filter(is_free).unwrap_or(graph.next_source_id());
        let name = self.unique_name(project, path, id);
        self.put_source(
            id,
            Source { project: project.into(), name: name.as_str().into(), fingerprint: None },
        );
        id
    }

    /// Names a source after the newest file of its product.
    pub fn rename_source(&mut self, id: SourceId, path: &str) {
        let Some(source) = self.graph.source(id).filter(|source| source.path() != path).cloned() else {
            return;
        };
        let name = self.unique_name(&source.project, path, id);
        if let Some(earlier) = self.graph.earlier_source_of(id) {
            let name = format!("{name}{}", Source::EARLIER).as_str().into();
            self.put_source(earlier, Source { project: source.project.clone(), name, fingerprint: None });
        }
        self.put_source(id, Source { name: name.as_str().into(), ..source });
    }

    fn unique_name(&self, project: &str, path: &str, id: SourceId) -> String {
        let is_taken =
            |name: &str| self.graph.find_source(project, name).is_some_and(|(other, _)| other != id);
        let mut name = path.to_owned();
        while name.is_empty() || name.ends_with(Source::EARLIER) || is_taken(&name) {
            name = format!("{name} #{}", id.0);
        }
        name
    }

    /// The source that holds the earlier versions and files of this one, which is added if it is new.
    pub fn find_or_add_earlier_source(&mut self, id: SourceId) -> SourceId {
        let Source { project, name, .. } = self.graph.source(id).cloned().unwrap_or_default();
        self.find_or_add_source(&project, &format!("{name}{}", Source::EARLIER))
    }

    pub fn set_fingerprint(&mut self, id: SourceId, fingerprint: Fingerprint) {
        if let Some(source) = self.graph.source(id).cloned() {
            self.put_source(id, Source { fingerprint: Some(fingerprint), ..source });
        }
    }

    /// Lets the source `to` state about an object what `from` does.
    pub fn copy_claim(&mut self, id: ObjectId, from: SourceId, to: SourceId) {
        let copied = self.graph.get(id).and_then(|object| {
            let (_, ty, fields) = object.claim_of(from)?;
            self.graph.with_claim(object, Claim { source: to, ty, fields: fields.into() }, Precedence::Kept)
        });
        self.put(Vec::from_iter(copied.map(|object| (id, Some(object)))));
    }

    /// Clears the fingerprints of all sources that claim these objects. Call it when the objects will differ from
    /// what their files state, so that importing those files again is not skipped.
    pub fn invalidate_fingerprints_of(&mut self, ids: impl IntoIterator<Item = ObjectId>) {
        let mut sources = BTreeSet::new();
        for (id, object) in ids.into_iter().filter_map(|id| Some((id, self.graph.get(id)?))) {
            // Each file of a folder may change the same shared object, so do not go through all its sources again.
            let earlier =
                object.claim_index().and_then(|_| self.invalidated.insert(id, self.fingerprinted.len()));
            match earlier.map(|earlier| &self.fingerprinted[earlier..]) {
                Some(since) => sources.extend(since.iter().filter(|&&own| object.claim_of(own).is_some())),
                None => sources.extend(object.sources()),
            }
        }
        self.forget_fingerprints(sources);
    }

    pub fn forget_fingerprints(&mut self, sources: impl IntoIterator<Item = SourceId>) {
        for id in sources {
            if let Some(Source { project, name, fingerprint: Some(_) }) = self.graph.source(id) {
                self.put_source(
                    id,
                    Source { project: project.clone(), name: name.clone(), fingerprint: None },
                );
            }
        }
    }

    /// Deletes these objects and every reference to them. The set must include their [`super::dependents`].
    pub fn delete(&mut self, deleted: &IdSet) {
        self.delete_and(deleted, |transaction, edited, invalidated| {
            transaction.forget_fingerprints(edited);
            transaction.invalidate_fingerprints_of(invalidated);
        });
    }

    /// Like [`Self::delete`], but importing the unchanged files that stated these objects will not bring them back.
    pub fn delete_keeping_fingerprints(&mut self, deleted: &IdSet) {
        self.delete_and(deleted, |_, _, _| {});
    }

    /// `before` gets the sources whose claims are edited, and the objects that will differ from their files.
    fn delete_and(
        &mut self,
        deleted: &IdSet,
        before: impl FnOnce(&mut Self, BTreeSet<SourceId>, Vec<ObjectId>),
    ) {
        let graph = &self.graph;
        let mut changes: Vec<_> = deleted.iter().map(|id| (id, None)).collect();
        let (mut invalidated, mut edited) = (deleted.as_slice().to_vec(), BTreeSet::new());
        for (holder, sources) in claims_referring_to(graph, deleted) {
            let Some(old) = graph.get(holder) else { continue };
            let mut claims = sources.iter().filter_map(|&source| without_references(old, source, deleted));
            let new =
                claims.try_fold(old.clone(), |new, claim| graph.with_claim(&new, claim, Precedence::Kept));
            // A class that loses a member is still as the files of its other members state it.
            if !new.as_ref().is_some_and(|new| new.equals_ignoring_sets(old)) {
                invalidated.push(holder);
            }
            edited.extend(sources);
            changes.push((holder, new));
        }
        before(self, edited, invalidated);
        self.put(changes);
    }
}

/// The objects that stay, each with the sources whose claims may refer to a `deleted` object.
fn claims_referring_to(graph: &Graph, deleted: &IdSet) -> BTreeMap<ObjectId, BTreeSet<SourceId>> {
    let mut holders = BTreeMap::<_, BTreeSet<_>>::new();
    for id in deleted.iter() {
        for (role, holder) in graph.links_to(id).filter(|&(_, holder)| !deleted.contains(holder)) {
            let Some(object) = graph.get(holder) else { continue };
            let sources = holders.entry(holder).or_default();
            match object.claim_index() {
                Some(index) => sources.extend(index.sources_of_member(role, id)),
                None => sources.extend(object.sources()),
            }
        }
        let references =
            graph.overridable_references.after(|entry| entry.0 < id).take_while(|entry| entry.0 == id);
        for &(_, holder, source) in references.filter(|entry| !deleted.contains(entry.1)) {
            holders.entry(holder).or_default().insert(source);
        }
    }
    holders
}

/// Returns the claim of `source` without its references to `deleted` objects.
fn without_references(object: &Object, source: SourceId, deleted: &IdSet) -> Option<Claim> {
    let is_kept = |field: &&Field| !field.value.as_reference().is_some_and(|target| deleted.contains(target));
    let (_, ty, stated) = object.claim_of(source)?;
    let mut fields = Vec::with_capacity(stated.len());
    for run in stated.chunk_by(|a, b| a.role == b.role) {
        let (role, count) = (run[0].role, fields.len());
        fields.extend(run.iter().filter(is_kept).cloned());
        // The claim must be able to stand alone, should the others be withdrawn.
        if fields.len() == count && role.is_required() {
            fields.extend(object.fields_in(role).iter().find(is_kept).cloned());
        }
    }
    Some(Claim { source, ty, fields: fields.into() })
}
