//! An index of the claims on a large object. With it, the cost of changing one claim depends only on that claim.
//!
//! A context or a standard screw has a claim from every file, and the class `part` has a member for every item.
//! Merging all of that again for each file would make the import of a folder quadratic.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, LazyLock, OnceLock};

use foldhash::HashSet;

use super::merge::{merged_fields, merged_type};
use super::sorted::SortedSet;
use super::source::{ProjectKey, SourceTable};
use super::{Claim, Field, ObjectId, Precedence, SourceId};
use crate::model::{RoleId, TypeId};

/// A claim's position among the others. The claim with the lower rank is the stronger.
type Rank = i64;

/// One member of a set, as (role, member, rank of a claim that states it).
type Membership = (RoleId, ObjectId, Rank);

/// The claims on one object, with their merged result. There is at least one. A change makes a new index, which
/// shares its unchanged parts with the old one.
#[derive(Debug)]
pub struct ClaimIndex {
    pub ty: TypeId,
    /// The merged fields, except for sets.
    pub value_fields: Arc<[Field]>,
    /// The strongest source of each project, strongest first.
    pub project_sources: Vec<SourceId>,
    pub len: usize,
    claims: SortedSet<RankedClaim, 62>,
    ranks: SortedSet<(SourceId, Rank), 254>,
    members: SortedSet<Membership>,
    /// The strongest claim of each [`ClaimPattern`], strongest first. These alone decide the type, `value_fields` and
    /// the projects.
    representatives: Vec<RankedClaim>,
    /// All merged fields, computed at their first use. A change that does not affect them keeps this cache.
    fields: Arc<OnceLock<Box<[Field]>>>,
}

/// A claim and its rank. It is cheap to clone.
#[derive(Clone, Debug)]
struct RankedClaim {
    rank: Rank,
    entry: Arc<Entry>,
}

#[derive(Debug)]
struct Entry {
    claim: Claim,
    pattern: ClaimPattern,
}

/// A summary of a claim: its project, its type, and which roles it fills. Of two claims with the same pattern, the
/// weaker adds nothing to the merged object except members of sets.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
struct ClaimPattern {
    project: ProjectKey,
    ty: TypeId,
    /// A hash of the roles that have values, and of which are assumed.
    roles: u64,
    assumes_members: bool,
}

impl ClaimIndex {
    /// Builds the index from claims that come strongest first. Returns `None` if there are none.
    pub fn new(claims: Vec<Claim>, sources: &SourceTable) -> Option<Self> {
        let all =
            Vec::from_iter((0..).zip(claims).map(|(rank, claim)| RankedClaim::new(rank, claim, sources)));
        let mut patterns = HashSet::default();
        let mut index = Self {
            ty: all.first()?.claim().ty,
            value_fields: Arc::default(),
            project_sources: Vec::new(),
            len: all.len(),
            claims: SortedSet::default(),
            ranks: SortedSet::default(),
            members: SortedSet::default(),
            representatives: all
                .iter()
                .filter(|ranked| patterns.insert(ranked.entry.pattern))
                .cloned()
                .collect(),
            fields: Arc::default(),
        };
        index.claims.update(&[], &all);
        index.ranks.update(&[], &sorted(all.iter().map(RankedClaim::source_and_rank)));
        index.members.update(&[], &sorted(all.iter().flat_map(|one| one.members_in(&one.claim().fields))));
        index.merge_representatives()?;
        Some(index)
    }

    /// The claims, strongest first.
    pub fn claims(&self) -> impl Iterator<Item = &Claim> {
        self.claims.iter().map(RankedClaim::claim)
    }

    pub fn claim_of(&self, source: SourceId) -> Option<&Claim> {
        self.ranked(source).map(RankedClaim::claim)
    }

    /// The claims that `other` does not share with this one.
    pub fn claims_not_in<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a Claim> {
        self.claims.difference(&other.claims).map(RankedClaim::claim)
    }

    pub fn fields(&self) -> &[Field] {
        if self.len == 1 {
            return &self.representatives[0].claim().fields;
        }
        let merge = || merged_fields(&Vec::from_iter(self.claims()), self.ty.roles().iter().copied());
        self.fields.get_or_init(merge)
    }

    /// The sources that state `member` in a set.
    pub fn sources_of_member(&self, role: RoleId, member: ObjectId) -> impl Iterator<Item = SourceId> {
        self.ranks_of_member(role, member).filter_map(|rank| Some(self.at(rank)?.claim().source))
    }

    /// The members of sets that `other` lacks. Returns `None` if the indexes cannot tell, and the caller must compare
    /// the merged fields.
    pub fn members_not_in<'a>(
        &'a self,
        other: &'a Self,
    ) -> Option<impl Iterator<Item = (ObjectId, RoleId)> + 'a> {
        let is_lacking = |&&(role, member, _): &&Membership| {
            self.ty.has(role) && other.ranks_of_member(role, member).next().is_none()
        };
        let lacking = self.members.difference(&other.members).filter(is_lacking);
        self.is_comparable(other).then(|| lacking.map(|&(role, member, _)| (member, role)))
    }

    pub fn has_same_fields(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.fields, &other.fields)
            || !self.is_known_to_differ(other) && self.fields() == other.fields()
    }

    /// Returns an index with `claim` added. It replaces any earlier claim of the same source.
    pub fn with(&self, claim: Claim, precedence: Precedence, sources: &SourceTable) -> Option<Self> {
        let (old, first) = (self.ranked(claim.source), self.representatives.first()?.rank);
        let rank = match (old, precedence) {
            (Some(old), _) if old.rank == first => first,
            (_, Precedence::First) => first - 1,
            (Some(old), Precedence::Kept) => old.rank,
            (None, Precedence::Kept) => self.claims.last()?.rank + 1,
        };
        self.replaced(old, Some(&RankedClaim::new(rank, claim, sources)))
    }

    /// Returns an index without the claim of `source`, or `None` if no claim is left.
    pub fn without(&self, source: SourceId) -> Option<Self> {
        self.replaced(self.ranked(source), None)
    }

    /// Returns an index with `old` removed and `new` added.
    fn replaced(&self, old: Option<&RankedClaim>, new: Option<&RankedClaim>) -> Option<Self> {
        let [old_rank, new_rank] = [old, new].map(|ranked| ranked.map(RankedClaim::source_and_rank));
        let (removed, added) = changed_members(old, new);
        let mut next = Self {
            ty: self.ty,
            value_fields: Arc::clone(&self.value_fields),
            project_sources: self.project_sources.clone(),
            len: self.len + usize::from(new.is_some()) - usize::from(old.is_some()),
            claims: self.claims.updated(old.cloned().as_slice(), new.cloned().as_slice()),
            ranks: self.ranks.updated(old_rank.as_slice(), new_rank.as_slice()),
            members: self.members.updated(&removed, &added),
            representatives: self.representatives.clone(),
            fields: Arc::clone(&self.fields),
        };
        if next.update_representatives(old, new) {
            next.merge_representatives()?;
        }
        let keeps_order = || {
            let (before, after) = (self.first_stated_by(old), next.first_stated_by(new));
            before == after && (before.is_empty() || old_rank == new_rank)
        };
        let is_merged = self.len > 1 && next.len > 1;
        if !(is_merged && self.is_comparable(&next) && !self.is_known_to_differ(&next) && keeps_order()) {
            next.fields = Arc::default();
        }
        Some(next)
    }

    /// Updates `representatives` after `old` has been replaced by `new` in `claims`. Returns whether they changed.
    fn update_representatives(&mut self, old: Option<&RankedClaim>, new: Option<&RankedClaim>) -> bool {
        let dropped = old
            .and_then(|old| self.representatives.binary_search(old).ok())
            .map(|at| self.representatives.remove(at));
        let successor = dropped.as_ref().and_then(|old| {
            let mut weaker = self.claims.after(|other| other.rank < old.rank);
            weaker.find(|other| other.entry.pattern == old.entry.pattern)
        });
        let mut has_changed = dropped.is_some();
        for candidate in new.into_iter().chain(successor) {
            let has_same_pattern =
                |representative: &RankedClaim| representative.entry.pattern == candidate.entry.pattern;
            if !self.representatives.iter().any(|representative| {
                has_same_pattern(representative) && representative.rank <= candidate.rank
            }) {
                self.representatives.retain(|representative| !has_same_pattern(representative));
                self.representatives.insert(
                    self.representatives.partition_point(|representative| representative < candidate),
                    candidate.clone(),
                );
                has_changed = true;
            }
        }
        has_changed
    }

    /// Recomputes the type, `value_fields` and `project_sources` from the representatives.
    fn merge_representatives(&mut self) -> Option<()> {
        let claims = Vec::from_iter(self.representatives.iter().map(RankedClaim::claim));
        self.ty = merged_type(&claims)?;
        self.value_fields =
            merged_fields(&claims, self.ty.roles().iter().copied().filter(|role| !role.is_set())).into();
        let mut projects = HashSet::default();
        let firsts = self
            .representatives
            .iter()
            .filter(|representative| projects.insert(representative.entry.pattern.project));
        self.project_sources = firsts.map(|representative| representative.claim().source).collect();
        Some(())
    }

    /// Whether comparing `members` shows how the sets of the two differ. It does not if the types differ, or if there
    /// are assumed members, which count only while none is stated.
    fn is_comparable(&self, other: &Self) -> bool {
        let mut representatives = self.representatives.iter().chain(&other.representatives);
        self.ty == other.ty
            && !representatives.any(|representative| representative.entry.pattern.assumes_members)
    }

    /// Whether the indexes alone show a difference in values or members. The order of members is ignored.
    fn is_known_to_differ(&self, other: &Self) -> bool {
        let exceeds = |one: &Self, two| one.members_not_in(two).is_some_and(|mut more| more.next().is_some());
        self.value_fields != other.value_fields || exceeds(other, self) || exceeds(self, other)
    }

    /// The members that a claim states and no stronger one does. That claim decides their position in the merged set.
    fn first_stated_by(&self, claim: Option<&RankedClaim>) -> Vec<(RoleId, ObjectId)> {
        let members = claim.into_iter().flat_map(|ranked| ranked.members_in(&ranked.claim().fields));
        let first = members.filter(|&(role, id, rank)| self.ranks_of_member(role, id).next() == Some(rank));
        first.map(|(role, id, _)| (role, id)).collect()
    }

    fn ranks_of_member(&self, role: RoleId, member: ObjectId) -> impl Iterator<Item = Rank> {
        let entries = self.members.after(move |entry| (entry.0, entry.1) < (role, member));
        entries.map_while(move |entry| ((entry.0, entry.1) == (role, member)).then_some(entry.2))
    }

    fn ranked(&self, source: SourceId) -> Option<&RankedClaim> {
        let &(found, rank) = self.ranks.after(|entry| entry.0 < source).next()?;
        (found == source).then(|| self.at(rank))?
    }

    fn at(&self, rank: Rank) -> Option<&RankedClaim> {
        self.claims.after(|ranked| ranked.rank < rank).next()
    }
}

/// Returns the entries to remove from `members`, and those to add, when `new` replaces `old`.
fn changed_members(
    old: Option<&RankedClaim>,
    new: Option<&RankedClaim>,
) -> (Vec<Membership>, Vec<Membership>) {
    let all = |ranked: Option<&RankedClaim>| {
        sorted(ranked.iter().flat_map(|one| one.members_in(&one.claim().fields)))
    };
    let Some((old, new)) = old.zip(new).filter(|(old, new)| old.rank == new.rank) else {
        return (all(old), all(new));
    };
    // Usually a long list changes in one place, so skip the equal start and end and sort only the rest.
    let (before, after) = (&old.claim().fields[..], &new.claim().fields[..]);
    let head = before.iter().zip(after).take_while(|(a, b)| a == b).count();
    let tail =
        before[head..].iter().rev().zip(after[head..].iter().rev()).take_while(|(a, b)| a == b).count();
    let mut removed = sorted(old.members_in(&before[head..before.len() - tail]));
    let mut added = sorted(new.members_in(&after[head..after.len() - tail]));
    let moved = Vec::from_iter(removed.extract_if(.., |member| added.binary_search(member).is_ok()));
    added.retain(|member| moved.binary_search(member).is_err());
    if !removed.is_empty() {
        // A list may name a member twice.
        let same = new.members_in(&after[..head]).chain(new.members_in(&after[after.len() - tail..]));
        let repeated = sorted(same.filter(|member| removed.binary_search(member).is_ok()));
        removed.retain(|member| repeated.binary_search(member).is_err());
    }
    (removed, added)
}

fn sorted<T: Ord>(entries: impl Iterator<Item = T>) -> Vec<T> {
    let mut entries = Vec::from_iter(entries);
    entries.sort();
    entries.dedup();
    entries
}

impl RankedClaim {
    fn new(rank: Rank, claim: Claim, sources: &SourceTable) -> Self {
        static HASHER: LazyLock<foldhash::quality::RandomState> = LazyLock::new(Default::default);
        let (mut roles, mut assumes_members) = (HASHER.build_hasher(), false);
        for run in claim.fields.chunk_by(|a, b| (a.role, a.status) == (b.role, b.status)) {
            (run[0].role, run[0].status).hash(&mut roles);
            assumes_members |= run[0].is_assumed() && run[0].role.is_set();
        }
        let project = sources.project_key(claim.source);
        let pattern = ClaimPattern { project, ty: claim.ty, roles: roles.finish(), assumes_members };
        Self { rank, entry: Arc::new(Entry { claim, pattern }) }
    }

    fn claim(&self) -> &Claim {
        &self.entry.claim
    }

    fn source_and_rank(&self) -> (SourceId, Rank) {
        (self.claim().source, self.rank)
    }

    /// The members of sets among `fields`, which are some of this claim's fields.
    fn members_in(&self, fields: &[Field]) -> impl Iterator<Item = Membership> {
        let members = fields.iter().filter(|field| field.role.is_set());
        members.filter_map(|field| Some((field.role, field.value.as_reference()?, self.rank)))
    }
}

/// Orders by rank, then by address, so that a claim is not equal to the one that it has replaced.
impl Ord for RankedClaim {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.rank, Arc::as_ptr(&self.entry)).cmp(&(other.rank, Arc::as_ptr(&other.entry)))
    }
}

impl PartialOrd for RankedClaim {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for RankedClaim {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for RankedClaim {}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use crate::model::graph::*;
    use crate::model::names::*;
    use crate::testing::random::SeededRng;

    const SOURCES: usize = 9;
    const TARGETS: u32 = 6;
    const SHARED: ObjectId = ObjectId(TARGETS);

    fn random_claim(rng: &mut SeededRng, source: SourceId, may_assume_members: bool) -> Claim {
        let ty = rng.pick([
            Design_discipline_item_definition,
            Design_discipline_item_definition,
            Assembly_definition,
        ]);
        let mut fields = Vec::new();
        for role in [
            Design_discipline_item_definition::Id,
            Design_discipline_item_definition::Initial_context,
            Design_discipline_item_definition::Additional_context,
        ] {
            let is_assumed = rng.one_in(3) && (may_assume_members || !role.is_set());
            let status = if is_assumed { FieldStatus::Assumed } else { FieldStatus::Stated };
            for _ in 0..rng.below(if role.is_set() { 5 } else { 2 }) {
                let number = rng.below(TARGETS as usize) as u32;
                let value = if role.is_link() {
                    Value::Reference(ObjectId(number))
                } else {
                    Value::Text(number.to_string().into())
                };
                fields.push(Field { role, value, status });
            }
        }
        fields.sort_by_key(|field| field.role);
        Claim { source, ty, fields: fields.into() }
    }

    fn links(object: Option<&Object>) -> BTreeSet<(ObjectId, crate::model::RoleId)> {
        object.into_iter().flat_map(Object::links).collect()
    }

    #[test]
    fn an_object_that_changes_claim_by_claim_equals_one_that_is_merged_anew() {
        let mut indexed = 0;
        for seed in 0..60 {
            let (mut rng, mut claims, mut plain) = (SeededRng(seed), Vec::<Claim>::new(), None);
            let mut transaction = Transaction::new(Graph::new(StoreId::from_random([0; 5])));
            let project = |source: SourceId| ["red", "green", "blue"][source.0 as usize % 3];
            (0..SOURCES as u32)
                .for_each(|n| _ = transaction.find_or_add_source(project(SourceId(n)), &n.to_string()));
            for _ in 0..80 {
                let (before, source) = (transaction.graph().clone(), SourceId(rng.below(SOURCES) as u32));
                let rank = claims.iter().position(|claim| claim.source == source).unwrap_or(claims.len());
                claims.retain(|claim| claim.source != source);
                let object = if rng.one_in(4) {
                    before.get(SHARED).and_then(|object| object.without_claim(source))
                } else {
                    let claim = random_claim(&mut rng, source, seed % 4 == 0);
                    let (precedence, rank) =
                        if rng.one_in(4) { (Precedence::First, 0) } else { (Precedence::Kept, rank) };
                    claims.insert(rank, claim.clone());
                    match before.get(SHARED) {
                        Some(object) => before.with_claim(object, claim, precedence),
                        None => Some(Object::new(None, claim)),
                    }
                };
                transaction.put(vec![(SHARED, object)]);

                let earlier = std::mem::replace(&mut plain, Object::merged(None, claims.clone()));
                let (graph, plain) = (transaction.graph(), plain.as_ref());
                assert_eq!(graph.get(SHARED), plain);
                assert_eq!(graph.type_of(SHARED), plain.map(|object| object.ty));
                assert_eq!(graph.fields(SHARED), plain.map_or(&[][..], Object::fields));
                let targets = (0..TARGETS).map(ObjectId);
                let incoming = targets.flat_map(|id| graph.links_to(id).map(move |(role, _)| (id, role)));
                assert_eq!(BTreeSet::from_iter(incoming), links(plain));
                assert_eq!(
                    BTreeSet::from_iter(graph.links_not_in(&before, SHARED)),
                    &links(plain) - &links(earlier.as_ref())
                );
                assert_eq!(
                    graph.claimed_by(source).count(),
                    claims.iter().filter(|claim| claim.source == source).count()
                );
                let mut seen = BTreeSet::new();
                let projects =
                    claims.iter().map(|claim| project(claim.source)).filter(|&name| seen.insert(name));
                assert!(graph.projects(SHARED).eq(projects));
                if let Some((new, old)) = graph.get(SHARED).zip(before.get(SHARED)) {
                    assert_eq!(new.has_same_content(old), plain.unwrap().has_same_content(&earlier.unwrap()));
                    indexed += usize::from(old.claim_index().is_some());
                }

                let (mut deleting, lost) =
                    (Transaction::new(graph.clone()), ObjectId(rng.below(TARGETS as usize) as u32));
                deleting.delete(&IdSet::from_iter([lost]));
                let left = deleting.graph().get(SHARED).into_iter().flat_map(Object::claim_refs);
                assert!(
                    left.flat_map(|(.., fields)| fields)
                        .all(|field| field.value.as_reference() != Some(lost))
                );
            }
        }
        assert!(indexed > 3000, "{indexed}");
    }
}
