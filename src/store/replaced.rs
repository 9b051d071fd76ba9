//! What a commit replaced: how the history encodes it, and how that leads back to an earlier graph.
//!
//! A removed object is kept whole. A changed one is kept as a *patch*, which turns its new state into its old one, so
//! that a small change to a huge object stays small. An added object needs nothing but its id in the [`CommitHeader`].

use std::collections::BTreeMap;
use std::ops::Range;

use foldhash::HashMap;

use super::CommitHeader;
use super::decode::PageReader;
use super::encode::{PageEncoder, tag};
use super::splice::{self, Splice};
use crate::model::graph::{
    ChangeSet, Claim, ClaimRef, Field, Graph, IdSet, LastCommit, Object, ObjectId, Owner, Source, SourceId,
    fields_with_role,
};
use crate::model::{RoleId, TypeId};

/// Encodes what the commit from `before` to `after` replaced. The result is never empty.
pub fn encode(
    before: &Graph,
    after: &Graph,
    header: &CommitHeader,
    changed_sources: impl Iterator<Item = SourceId>,
) -> Vec<u8> {
    let mut out = PageEncoder::default();
    out.number(before.next_source_id().0.into());
    for (id, source) in changed_sources.filter_map(|id| Some((id, before.source(id)?))) {
        out.source(id, source);
    }
    header.removed.iter().for_each(|id| out.object(id, before.get(id)));
    for id in header.changed.iter() {
        if let Some((old, new)) = before.get(id).zip(after.get(id)) {
            encode_patch(&mut out, id, old, new);
        }
    }
    out.bytes
}

fn encode_patch<'g>(out: &mut PageEncoder<'g>, id: ObjectId, old: &'g Object, new: &'g Object) {
    out.bytes.push(tag::PATCH);
    out.number(id.0.into());
    out.owner(id, old.owner);
    let (old, new) = (Vec::from_iter(old.claim_refs()), Vec::from_iter(new.claim_refs()));
    let keys = |claims: &[ClaimRef]| Vec::from_iter(claims.iter().map(|&(source, ty, _)| (source, ty)));
    let splices = splice::diff(&keys(&new), &keys(&old));
    encode_splices(out, &splices, |out, index| out.claim(id, old[index]));

    let differs = |&(in_new, in_old): &(usize, usize)| {
        !std::ptr::eq(new[in_new].2, old[in_old].2) && new[in_new].2 != old[in_old].2
    };
    let edited = Vec::from_iter(kept_positions(&splices, new.len()).filter(differs));
    out.number(edited.len() as u64);
    for (in_new, in_old) in edited {
        out.number(in_old as u64);
        encode_field_edits(out, id, old[in_old].2, new[in_new].2);
    }
}

/// For each entry that the splices keep of a list of `len`, its position before them and after them.
fn kept_positions(splices: &[Splice<Range<usize>>], len: usize) -> impl Iterator<Item = (usize, usize)> {
    let (mut stretches, mut from, mut to) = (Vec::new(), 0, 0);
    for Splice { kept, dropped, inserted } in splices {
        stretches.push((from..from + kept).zip(to..));
        (from, to) = (from + kept + dropped, inserted.end);
    }
    stretches.into_iter().flatten().chain((from..len).zip(to..))
}

/// Positions count within one role, since a later schema may sort the roles differently.
fn encode_field_edits<'g>(out: &mut PageEncoder<'g>, id: ObjectId, old: &'g [Field], new: &'g [Field]) {
    let runs = [old, new].into_iter().flat_map(|fields| fields.chunk_by(|a, b| a.role == b.role));
    let mut roles = Vec::from_iter(runs.map(|run| run[0].role));
    roles.sort_unstable();
    roles.dedup();
    roles.retain(|&role| fields_with_role(old, role) != fields_with_role(new, role));
    out.number(roles.len() as u64);
    for role in roles {
        let old = fields_with_role(old, role);
        out.role(role);
        let splices = splice::diff(fields_with_role(new, role), old);
        encode_splices(out, &splices, |out, index| out.field(id, &old[index]));
    }
}

fn encode_splices<'g>(
    out: &mut PageEncoder<'g>,
    splices: &[Splice<Range<usize>>],
    encode_entry: impl Fn(&mut PageEncoder<'g>, usize),
) {
    out.number(splices.len() as u64);
    for Splice { kept, dropped, inserted } in splices {
        [*kept, *dropped, inserted.len()].into_iter().for_each(|count| out.number(count as u64));
        inserted.clone().for_each(|index| encode_entry(out, index));
    }
}

/// An earlier state of a graph, and how it differs from the later one that it was made from.
pub struct PastGraph {
    pub graph: Graph,
    /// The objects that differ, or that only one of the two has, in rising order.
    pub changed: IdSet,
}

/// A graph from which commits are being taken back, newest first. Each object is merged and indexed only once, at the
/// end.
pub struct Rewind<'g> {
    start: &'g Graph,
    /// The objects that the commits so far have touched. `None` if one does not exist at this point.
    objects: HashMap<ObjectId, Option<UnmergedObject>>,
    sources: BTreeMap<SourceId, Source>,
    next_source: SourceId,
}

/// An object as lists that can be edited in place.
struct UnmergedObject {
    owner: Option<Owner>,
    claims: Vec<(SourceId, TypeId, Vec<Field>)>,
}

impl UnmergedObject {
    fn of(object: &Object) -> Self {
        let claims = object.claim_refs().map(|(source, ty, fields)| (source, ty, fields.to_vec()));
        Self { owner: object.owner, claims: claims.collect() }
    }

    fn read(page: &mut PageReader, id: ObjectId) -> Option<Self> {
        Some(Self { owner: page.owner(id)?, claims: page.list(|page| read_claim(page, id))? })
    }

    fn patch(&mut self, page: &mut PageReader, id: ObjectId) -> Option<()> {
        self.owner = page.owner(id)?;
        let all = 0..self.claims.len();
        splice::apply(&mut self.claims, all, read_splices(page, |page| read_claim(page, id))?)?;
        for _ in 0..page.number()? {
            let (.., fields) = self.claims.get_mut(page.number_u32()? as usize)?;
            for _ in 0..page.number()? {
                let role = page.role()?;
                let splices = read_splices(page, |page| page.field(id).filter(|field| field.role == role))?;
                let run = run_of(fields, role);
                splice::apply(fields, run, splices)?;
            }
        }
        Some(())
    }

    fn merged(self) -> Option<Object> {
        let claims =
            self.claims.into_iter().map(|(source, ty, fields)| Claim { source, ty, fields: fields.into() });
        Object::merged(self.owner, claims.collect())
    }
}

fn run_of(fields: &[Field], role: RoleId) -> Range<usize> {
    fields.partition_point(|field| field.role < role)..fields.partition_point(|field| field.role <= role)
}

fn read_claim(page: &mut PageReader, id: ObjectId) -> Option<(SourceId, TypeId, Vec<Field>)> {
    page.claim(id).map(|claim| (claim.source, claim.ty, claim.fields.into_vec()))
}

fn read_splices<T>(
    page: &mut PageReader,
    read_entry: impl Fn(&mut PageReader) -> Option<T>,
) -> Option<Vec<Splice<Vec<T>>>> {
    page.list(|page| {
        let (kept, dropped) = (page.number_u32()? as usize, page.number_u32()? as usize);
        Some(Splice { kept, dropped, inserted: page.list(|page| read_entry(page))? })
    })
}

impl<'g> Rewind<'g> {
    pub fn new(start: &'g Graph) -> Self {
        Self {
            start,
            objects: HashMap::default(),
            sources: BTreeMap::new(),
            next_source: start.next_source_id(),
        }
    }

    /// Takes back one commit. Returns `None` if `replaced` is unreadable, or does not fit the state after that commit.
    pub fn take_back(&mut self, header: &CommitHeader, replaced: &[u8]) -> Option<()> {
        for id in header.added.iter() {
            self.replace(id, None).then_some(())?;
        }
        let mut page = PageReader::new(replaced);
        self.next_source = SourceId(page.number_u32()?);
        while !page.is_at_end() {
            let (kind, number) = (page.byte()?, page.number_u32()?);
            let id = ObjectId(number);
            match kind {
                tag::SOURCE => _ = self.sources.insert(SourceId(number), page.source()?),
                tag::OBJECT => {
                    (!self.replace(id, Some(UnmergedObject::read(&mut page, id)?))).then_some(())?
                }
                tag::PATCH => {
                    let object =
                        self.objects.entry(id).or_insert_with(|| self.start.get(id).map(UnmergedObject::of));
                    object.as_mut()?.patch(&mut page, id)?;
                }
                _ => return None,
            }
        }
        Some(())
    }

    /// Sets the state of an object, and returns whether it existed before this call.
    fn replace(&mut self, id: ObjectId, object: Option<UnmergedObject>) -> bool {
        self.objects.insert(id, object).map_or_else(|| self.start.get(id).is_some(), |old| old.is_some())
    }

    /// Builds the graph. `last_commit` is the newest commit that was not taken back.
    pub fn finish(self, last_commit: LastCommit) -> PastGraph {
        let Self { start, objects, sources, next_source } = self;
        let objects = objects.into_iter().map(|(id, object)| (id, object.and_then(UnmergedObject::merged)));
        let mut objects = Vec::from_iter(objects.filter(|(id, object)| start.get(*id) != object.as_ref()));
        objects.sort_unstable_by_key(|&(id, _)| id);
        let sources = Vec::from_iter(sources.into_iter().filter(|&(id, _)| id < next_source));

        let changed = objects.iter().map(|&(id, _)| id).collect();
        let mut graph = start.clone();
        graph.apply(ChangeSet { objects, sources });
        graph.drop_sources_from(next_source);
        graph.set_last_commit(last_commit);
        PastGraph { graph, changed }
    }
}
