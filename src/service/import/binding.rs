//! The matching of a file's objects to stored objects, by their keys.
//!
//! To *bind* an object of the file is to decide whether it is new, or which stored object it is. It is matched first
//! to what the same source stated last time, and then to the objects of other sources.

use std::collections::VecDeque;
use std::convert::Infallible;

use foldhash::HashMap;

use super::anchor::Anchor;
use super::keys::{KeyRule, MatchKey, MatchMode, stated_text};
use super::merge::SourceMerge;
use crate::model::draft::{Dataset, Record};
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{Field, Graph, IdSet, ObjectId, Objects, Owner, SourceId, Value, fields_with_role};
use crate::model::names::*;
use crate::model::{RoleId, Step, TypeId};

/// What an object of the file has been found to be: a new object, or a stored one.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Binding {
    Undecided,
    New,
    Stored(ObjectId),
}

impl Binding {
    pub fn stored(self) -> Option<ObjectId> {
        if let Self::Stored(id) = self { Some(id) } else { None }
    }
}

/// Where to look for the stored objects that may have a certain key.
#[derive(Clone, PartialEq, Eq, Hash)]
enum CandidatePool<'a> {
    /// The objects of a family that have this stored neighbour, by the rule's neighbour path with this index.
    Near(ObjectId, TypeId, usize),
    /// The children of a stored owner, in one role.
    Children(Owner),
    /// The objects at the end of an anchor's path.
    Anchored(Anchor),
    /// The objects with this text in this role.
    Text(RoleId, &'a str),
    /// All objects of a family.
    Family(TypeId),
}

/// Finds the [`Binding`] of each object of one file.
pub struct Binder<'a> {
    pub data: &'a Dataset,
    pub graph: &'a Graph,
    pub merge: &'a SourceMerge<'a>,
    bindings: Vec<Binding>,
    /// The stored objects that are matched already, or ruled out.
    taken: IdSet,
    /// What the source stated last time, and the stored number of each of those objects.
    pub previous_data: Dataset,
    pub previous: &'a [ObjectId],
    /// The `previous` objects by key. Objects with equal keys are told apart by their order.
    previous_by_key: HashMap<MatchKey, VecDeque<ObjectId>>,
    pools: HashMap<CandidatePool<'a>, HashMap<MatchKey, Vec<ObjectId>>>,
    /// Whether the file gives a stored item a new version. The old version then keeps its drawings as they are.
    pub adds_a_version: bool,
}

impl<'a> Binder<'a> {
    /// `previous` holds the objects that the source has a claim on, in order.
    pub fn new(
        data: &'a Dataset,
        graph: &'a Graph,
        merge: &'a SourceMerge,
        previous: &'a [ObjectId],
    ) -> Self {
        let earlier = as_stated(graph, merge.source, previous);
        let mut own: HashMap<_, VecDeque<_>> = HashMap::default();
        for (id, record) in earlier.iter() {
            let Ok(key) =
                MatchKey::of(&earlier, (id, record.ty), |id| Ok::<_, Infallible>(previous[id.index()]));
            own.entry(key).or_default().push_back(previous[id.index()]);
        }
        let bindings = vec![Binding::Undecided; data.id_bound()];
        Self {
            data,
            graph,
            merge,
            bindings,
            taken: IdSet::default(),
            previous_data: earlier,
            previous,
            previous_by_key: own,
            pools: HashMap::default(),
            adds_a_version: false,
        }
    }

    pub fn binding(&self, id: ObjectId) -> Binding {
        self.bindings[id.index()]
    }

    pub fn stored(&self, id: ObjectId) -> Option<ObjectId> {
        self.binding(id).stored()
    }

    pub fn bind(&mut self, id: ObjectId, stored: Option<ObjectId>) {
        self.bindings[id.index()] = stored.map_or(Binding::New, Binding::Stored);
        self.taken.extend(stored);
    }

    /// Keeps any object of the file from being matched to one of these.
    pub fn rule_out(&mut self, stored: &[ObjectId]) {
        self.taken.extend(stored.iter().copied());
    }

    pub fn is_taken(&self, stored: ObjectId) -> bool {
        self.taken.contains(stored)
    }

    /// Whether the source stated this stored object last time.
    pub fn is_own(&self, stored: ObjectId) -> bool {
        self.previous.binary_search(&stored).is_ok()
    }

    pub fn is_anchored(&self, id: ObjectId) -> bool {
        self.data.type_of(id).is_some_and(|ty| KeyRule::of(ty).mode == MatchMode::Anchored)
    }

    /// Returns all bindings. Objects that are still undecided, because their keys mention each other in a cycle, are
    /// first matched by owner, values and order.
    pub fn into_bindings(mut self) -> Vec<Binding> {
        let open: Vec<_> =
            self.data.iter().filter(|&(id, _)| self.binding(id) == Binding::Undecided).collect();
        let mut own: HashMap<_, VecDeque<_>> = HashMap::default();
        for (id, record) in self.previous_data.iter().take_while(|_| !open.is_empty()) {
            let owner = record.owner.map(|owner| self.previous[owner.id.index()]);
            own.entry(MatchKey::loose(&self.previous_data, (id, record.ty), owner))
                .or_default()
                .push_back(self.previous[id.index()]);
        }
        for (id, record) in open {
            let owner = record.owner.and_then(|owner| self.stored(owner.id));
            let queue = own.get_mut(&MatchKey::loose(self.data, (id, record.ty), owner));
            let stored = queue.and_then(|queue| {
                std::iter::from_fn(|| queue.pop_front()).find(|&stored| !self.is_taken(stored))
            });
            self.bind(id, stored);
        }
        self.bindings
    }

    /// Binds those of `ids` that are undecided, each as soon as all objects that its key mentions are bound.
    pub fn bind_by_key(&mut self, ids: impl IntoIterator<Item = ObjectId>) {
        let mut round: Vec<_> =
            ids.into_iter().filter(|&id| self.binding(id) == Binding::Undecided).collect();
        let mut waiting: HashMap<ObjectId, Vec<ObjectId>> = HashMap::default();
        while !round.is_empty() {
            let (mut keyed, mut new) = (Vec::new(), Vec::new());
            for &id in &round {
                match self.key(id) {
                    Ok(key) => keyed.push((id, key)),
                    Err(Some(open)) => waiting.entry(open).or_default().push(id),
                    Err(None) => {
                        // At once, so that its children need not wait for the next round.
                        self.bind(id, None);
                        new.push(id);
                    }
                }
            }
            // Equal keys mention the same objects, so they come up in the same round.
            let counts = count_keys(keyed.iter().map(|&(_, key)| key));
            let mut latest = HashMap::default();
            for &(id, key) in &keyed {
                let own = self.take_previous(key).filter(|&own| self.has_same_content(id, own));
                let may_join = counts[&key] == 1 || self.is_anchored(id);
                let mut stored = own
                    .or_else(|| may_join.then(|| self.matches_in_other_sources(id, key).first().copied())?);
                if may_join && counts[&key] > 1 {
                    // The next import tells equal keys apart by order, so their stored numbers must rise.
                    stored = stored.filter(|stored| own.is_some() || latest.get(&key) < Some(stored));
                    latest.insert(key, stored.unwrap_or(self.graph.next_id()));
                }
                self.bind(id, stored);
            }
            let decided = keyed.iter().map(|&(id, _)| id).chain(new);
            round = decided.filter_map(|id| waiting.remove(&id)).flatten().collect();
            round.sort_unstable();
        }
    }

    /// The key of an object of the file. Fails with the object that must be bound first, or with `None` if the key
    /// mentions a new object.
    pub fn key(&self, id: ObjectId) -> Result<MatchKey, Option<ObjectId>> {
        let ty = self.data.type_of(id).ok_or(None)?;
        MatchKey::of(self.data, (id, ty), |mentioned| match self.binding(mentioned) {
            Binding::Stored(stored) => Ok(stored),
            Binding::Undecided => Err(Some(mentioned)),
            Binding::New => Err(None),
        })
    }

    /// The next object that the source stated with this key last time.
    pub fn take_previous(&mut self, key: MatchKey) -> Option<ObjectId> {
        let queue = self.previous_by_key.get_mut(&key)?;
        std::iter::from_fn(|| queue.pop_front()).find(|&stored| !self.taken.contains(stored))
    }

    /// The objects of other sources that `id` may be matched to, oldest first.
    pub fn matches_in_other_sources(&mut self, id: ObjectId, key: MatchKey) -> Vec<ObjectId> {
        let Some(pool) = self.plausible_pool(id) else { return Vec::new() };
        if !self.pools.contains_key(&pool) {
            self.pools.insert(pool.clone(), self.index_pool(&pool));
        }
        let same_key = self.pools[&pool].get(&key).map_or(&[][..], Vec::as_slice);
        let repeated = with_common_source(self.graph, same_key);
        let candidates =
            same_key.iter().copied().filter(|&stored| !self.is_taken(stored) && !repeated.contains(stored));
        candidates
            .filter(|&stored| self.has_same_name(id, stored) && self.has_same_content(id, stored))
            .collect()
    }

    /// Whether only keys can tie the file to stored objects: its source has no claims yet, and it links to no other
    /// file.
    pub fn is_first_import(&self) -> bool {
        self.previous.is_empty() && self.merge.links.is_empty() && self.merge.revision.tops.is_empty()
    }

    /// Whether [`Self::matches_in_other_sources`] may find something, whatever the key.
    pub fn may_match_other_sources(&self, id: ObjectId) -> bool {
        self.plausible_pool(id).is_some()
    }

    /// The object's pool, unless it is for a text that no stored object has. Most ids are new, and an empty pool for
    /// each would outgrow the processor's cache.
    fn plausible_pool(&self, id: ObjectId) -> Option<CandidatePool<'a>> {
        self.pool_for(id).filter(|pool| match *pool {
            CandidatePool::Text(role, text) => self.graph.with_text(role, text).next().is_some(),
            _ => true,
        })
    }

    fn pool_for(&self, id: ObjectId) -> Option<CandidatePool<'a>> {
        let data = self.data;
        let rule = KeyRule::of(data.type_of(id)?);
        let stored = |id| self.stored(id);
        let first_text = rule.roles.first().and_then(|&role| Some((role, stated_text(data, id, role)?)));
        // Each earlier file of a product may have the same name, so then the content tells more.
        if let Some((hash, (role, name))) = stated_text(data, id, Digital_file::Content_hash).zip(first_text)
            && self.graph.with_text(role, name).nth(1).is_some()
        {
            return Some(CandidatePool::Text(Digital_file::Content_hash, hash));
        }
        match (rule.mode, first_text) {
            (MatchMode::SameSourceOnly, _) | (MatchMode::ById, None) => None,
            (MatchMode::Anchored, _) => Anchor::of(data, id, stored).map(CandidatePool::Anchored),
            (MatchMode::Attached, _) => {
                let near = rule.neighbours.iter().enumerate().find_map(|(index, path)| {
                    Some(CandidatePool::Near(
                        stored(*data.walk(id, path.iter().copied()).first()?)?,
                        rule.family,
                        index,
                    ))
                });
                near.or_else(|| {
                    data.owner_of(id).and_then(|owner| {
                        Some(CandidatePool::Children(Owner { id: stored(owner.id)?, ..owner }))
                    })
                })
            }
            _ => Some(self.rarest_text(id, rule).unwrap_or(CandidatePool::Family(rule.family))),
        }
    }

    /// The pool for that text of the key which the fewest stored objects have. Thousands of `Date_time` objects may
    /// share one date.
    fn rarest_text(&self, id: ObjectId, rule: &KeyRule) -> Option<CandidatePool<'a>> {
        let (data, graph) = (self.data, self.graph);
        let indexed = rule.roles_of(data, id).filter(|&(_, role)| Graph::is_indexed(role));
        let mut texts = Vec::from_iter(indexed.filter_map(|(_, role)| {
            stated_text(data, id, role)
                .map(|text| (CandidatePool::Text(role, text), graph.with_text(role, text)))
        }));
        while texts.len() > 1 {
            if let Some(rarest) = texts.iter_mut().position(|(_, holders)| holders.next().is_none()) {
                return Some(texts.swap_remove(rarest).0);
            }
        }
        texts.pop().map(|(pool, _)| pool)
    }

    /// Groups by key those stored objects of a pool that the user may match.
    fn index_pool(&self, pool: &CandidatePool) -> HashMap<MatchKey, Vec<ObjectId>> {
        let graph = self.graph;
        let mut members = match *pool {
            CandidatePool::Near(neighbour, family, index) => graph.walk(
                neighbour,
                KeyRule::of(family).neighbours[index].iter().rev().copied().map(Step::reversed),
            ),
            CandidatePool::Children(owner) => graph.incoming(owner.id, owner.role).collect(),
            CandidatePool::Anchored(ref anchor) => anchor.resolve(graph),
            CandidatePool::Text(role, text) => graph.with_text(role, text).collect(),
            CandidatePool::Family(family) => graph.of_type(family).collect(),
        };
        members.sort_unstable();
        members.dedup();
        let mut by_key: HashMap<_, Vec<_>> = HashMap::default();
        for id in members.into_iter().filter(|&id| self.merge.rights.may_match(id)) {
            if let Some(ty) = graph.type_of(id) {
                let Ok(key) = MatchKey::of(graph, (id, ty), Ok::<_, Infallible>);
                by_key.entry(key).or_default().push(id);
            }
        }
        // Equal objects at one anchor cannot be told apart, and each object of the file would search them all.
        by_key.retain(|_, same| same.len() == 1 || !matches!(pool, CandidatePool::Anchored(_)));
        by_key
    }

    /// Whether the names allow a match. Public files reuse ids such as `nut` for unrelated things, so an id without
    /// an id owner is not enough if the names differ. Within one product, another name is a rename.
    fn has_same_name(&self, id: ObjectId, stored: ObjectId) -> bool {
        let identified = self.data.type_of(id).filter(|&ty| KeyRule::of(ty).mode == MatchMode::ById);
        let Some(name) = identified.and_then(|ty| ty.role("Name")) else { return true };
        let names = stated_text(self.data, id, name).zip(stated_text(self.graph, stored, name));
        names.is_none_or(|(ours, theirs)| ours == theirs)
            || self.data.id_owner(id).is_some()
            || self.merge.is_claimed_by_outranked(self.graph, stored)
    }

    /// Whether the contents allow a match. Two `Digital_file`s of one name match only if no other imported file
    /// states other bytes for the stored one, and if its old bytes need not be kept.
    fn has_same_content(&self, id: ObjectId, stored: ObjectId) -> bool {
        let Some(ours) = stated_text(self.data, id, Digital_file::Content_hash) else { return true };
        let statements = self.graph.get(stored).into_iter().flat_map(|object| object.claim_refs());
        let is_kept = self.adds_a_version || self.graph.text(stored, Digital_file::Loaded_as).is_some();
        let mut theirs = statements
            .filter(|&(source, ..)| self.is_other_file(source) || is_kept && source == self.merge.source)
            .flat_map(|(.., fields)| fields_with_role(fields, Digital_file::Content_hash));
        // Because of this rule all other sources agree, so checking the first is enough.
        theirs.next().is_none_or(|field| field.value.as_text() == Some(ours))
    }

    /// Whether the source is an imported file other than this one.
    pub fn is_other_file(&self, source: SourceId) -> bool {
        self.merge.is_other_file(self.graph, source)
    }
}

/// Those of `ids` that share a source with another of them. Their key is not unique even within that source.
fn with_common_source(graph: &Graph, ids: &[ObjectId]) -> IdSet {
    let objects = || ids.iter().filter_map(|&id| Some((id, graph.get(id)?)));
    let mut repeated = IdSet::default();
    // The object with the most claims may have very many, so they are looked up and not listed. Mostly it is the only
    // object.
    let Some((widest, shared)) = objects().max_by_key(|(_, object)| object.claim_count()) else {
        return repeated;
    };
    let mut first_of_source = HashMap::default();
    for (id, object) in objects().filter(|&(id, _)| id != widest) {
        for source in object.sources() {
            let rival = shared.claim_of(source).map(|_| widest).or(first_of_source.insert(source, id));
            repeated.extend(rival.into_iter().flat_map(|rival| [rival, id]));
        }
    }
    repeated
}

pub fn count_keys<K: std::hash::Hash + Eq>(keys: impl Iterator<Item = K>) -> HashMap<K, usize> {
    let mut counts = HashMap::default();
    keys.for_each(|key| *counts.entry(key).or_default() += 1);
    counts
}

/// The objects as this source alone stated them, even where other claims have overridden that since. They are
/// numbered by their position in `ids`.
fn as_stated(graph: &Graph, source: SourceId, ids: &[ObjectId]) -> Dataset {
    let position = |id| ids.binary_search(&id).ok().map(|index| ObjectId(index as u32));
    let renumbered = |field: &Field| match field.value {
        Value::Reference(target) => {
            Some(Field { value: Value::Reference(position(target)?), ..field.clone() })
        }
        _ => Some(field.clone()),
    };
    let records = ids.iter().map(|&id| {
        let object = graph.get(id)?;
        let (_, ty, fields) = object.claim_of(source)?;
        let owner = object.owner.and_then(|owner| Some(Owner { id: position(owner.id)?, ..owner }));
        Some(Record { ty, owner, fields: fields.iter().filter_map(renumbered).collect(), line: 0 })
    });
    Dataset::new(records.collect())
}
