//! The putting of a source's claims on objects, and the decision whose value wins where claims disagree.

use super::ConflictMode;
use super::merge::{SourceMerge, Tally};
use super::values::{Disagreement, described_root};
use crate::model::RoleId;
use crate::model::draft::{ANY_VERSION, Dataset, Notes, Record};
use crate::model::graph::{
    Claim, Field, FieldStatus, Graph, IdSet, Object, ObjectId, Objects, Owner, Precedence, SourceId,
    Transaction, Value, fields_with_role,
};
use crate::model::names::*;

impl SourceMerge<'_> {
    /// Puts the source's claim on each object that it states. `ids` are their stored numbers, and `updated` the items
    /// whose content the file replaces.
    pub fn put_claims(
        &self,
        transaction: &mut Transaction,
        data: Dataset,
        (ids, updated): (&[ObjectId], &IdSet),
        tally: &mut Tally,
        notes: &mut Notes,
    ) {
        let graph = transaction.graph();
        let linked: IdSet = self.links.values().flat_map(|&(_, view)| graph.owner_chain(view)).collect();
        let own_file: IdSet =
            self.file.iter().flat_map(|file| file.objects()).map(|id| ids[id.index()]).collect();
        let mut changes = Vec::with_capacity(data.id_bound());
        let (mut overruled, mut disagreements) = (Vec::new(), Vec::new());
        for (index, record) in data.into_records().into_iter().enumerate() {
            let Some(record) = record else { continue };
            let (id, ty, line) = (ids[index], record.ty, record.line);
            let (owner, mut claim) = self.claim(record, ids);
            let Some(old) = graph.get(id) else {
                tally.add(ty);
                changes.push((id, Some(Object::new(owner, claim))));
                continue;
            };
            let before = old.claim_of(self.source);
            if let Some((.., fields)) = before.filter(|_| ty.is_a(Digital_file)) {
                keep_content(&mut claim, fields, old);
            }
            if let Some((.., fields)) = before.filter(|_| ty == Item_version) {
                keep_spelling_of_blank_id(&mut claim, fields);
            }
            let is_restated = before == Some((self.source, ty, &claim.fields));
            let mut new =
                (!is_restated).then(|| graph.with_claim(old, claim.clone(), Precedence::Kept)).flatten();
            let kept = new.as_ref().unwrap_or(old);
            let losing =
                Vec::from_iter(overridden_roles(&claim, kept).map(|role| (role, winner(kept, role))));
            let was_stated = |role| {
                before.map(|(.., fields)| {
                    fields_with_role(fields, role) == fields_with_role(&claim.fields, role)
                })
            };
            // Between products, the one that has changed a value wins. Otherwise they would take turns.
            let beats = |&(role, winner): &(RoleId, SourceId)| {
                let is_news =
                    || was_stated(role) == Some(false) || updated.contains(described_root(graph, id));
                let is_newer = || self.outranks(winner) || self.may_revise(winner) && is_news();
                self.is_other_file(graph, winner)
                    && (linked.contains(id)
                        || !ty.is_reference_data() && self.rights.may_change(id) && is_newer())
            };
            let is_update =
                !losing.is_empty() && self.on_conflict == ConflictMode::Update && self.rights.may_change(id);
            let prevails = is_update || losing.iter().any(beats);
            for &(role, winner) in losing.iter().filter(|_| !is_update && !own_file.contains(id)) {
                let is_file = self.is_other_file(graph, winner);
                let is_expected = if prevails {
                    linked.contains(id) || self.outranks(winner)
                } else {
                    was_stated(role) == Some(true)
                };
                if !is_file || !is_expected {
                    let (ours, theirs) =
                        (fields_with_role(&claim.fields, role).to_vec(), kept.fields_in(role).to_vec());
                    disagreements.push((
                        Disagreement { id, role, line, ours, theirs },
                        winner,
                        prevails && is_file,
                    ));
                }
            }
            if prevails {
                new = put_first(graph, old, claim, is_update).filter(|new| new != old);
                overruled.extend((is_update && !linked.contains(id)).then_some(id));
            }
            tally.restate(id, ty, new.as_ref().is_some_and(|new| !new.has_same_content(old)));
            changes.extend(new.map(|new| (id, Some(new))));
        }
        transaction.invalidate_fingerprints_of(overruled);
        transaction.put(changes);

        let graph = transaction.graph();
        for (disagreement, winner, is_replaced) in disagreements {
            if let Some(text) = disagreement.describe(graph, self.rights) {
                let (origin, result) =
                    (self.origin(graph, winner), if is_replaced { "replaced" } else { "kept" });
                notes.warn(disagreement.line, format_args!("{text}{origin}. The stored value is {result}"));
            }
        }
    }

    fn claim(&self, record: Record, ids: &[ObjectId]) -> (Option<Owner>, Claim) {
        let mut fields = record.fields;
        for field in &mut fields {
            if let Value::Reference(target) = &mut field.value {
                *target = ids[target.index()];
            }
        }
        let owner = record.owner.map(|owner| Owner { id: ids[owner.id.index()], ..owner });
        (owner, Claim { source: self.source, ty: record.ty, fields: fields.into() })
    }
}

/// Lets a `Digital_file` that was not found this time keep the content that it had.
fn keep_content(claim: &mut Claim, before: &[Field], stored: &Object) {
    if fields_with_role(&claim.fields, Digital_file::Content_hash).is_empty() {
        let mut fields = claim.fields.to_vec();
        fields.extend_from_slice(fields_with_role(before, Digital_file::Content_hash));
        // A source from an earlier release has parsed its linked files itself, until they get sources of their own.
        let has_parsed = |fields| {
            fields_with_role(fields, Digital_file::Loaded_as).iter().any(|field| !field.is_assumed())
        };
        let has_own_source =
            stored.claim_refs().any(|(source, _, fields)| source != claim.source && has_parsed(fields));
        let status = |field: &Field| if has_own_source { FieldStatus::Assumed } else { field.status };
        let formats = fields_with_role(before, Digital_file::Loaded_as).iter();
        fields.extend(formats.map(|field| Field { status: status(field), ..field.clone() }));
        fields.sort_by_key(|field| field.role);
        claim.fields = fields.into();
    }
}

/// Lets a version without an id stay as it is if another exporter writes `/NULL` for the blank.
fn keep_spelling_of_blank_id(claim: &mut Claim, before: &[Field]) {
    let is_blank = |field: &Field| field.is_assumed() && field.value.as_text() != Some(ANY_VERSION);
    let old = fields_with_role(before, Item_version::Id).first().filter(|field| is_blank(field));
    let new = claim.fields.iter_mut().find(|field| field.role == Item_version::Id && is_blank(field));
    if let Some((new, old)) = new.zip(old) {
        new.clone_from(old);
    }
}

/// The object with `claim` before those of other files. Written values stay before it, unless `beats_writes`.
fn put_first(graph: &Graph, object: &Object, claim: Claim, beats_writes: bool) -> Option<Object> {
    let is_written = |source| !beats_writes && graph.source(source).is_some_and(|source| source.is_written());
    let written = object.claim_refs().take_while(|&(source, ..)| is_written(source));
    let written =
        Vec::from_iter(written.map(|(source, ty, fields)| Claim { source, ty, fields: fields.into() }));
    let first = graph.with_claim(object, claim, Precedence::First)?;
    written
        .into_iter()
        .rev()
        .try_fold(first, |object, claim| graph.with_claim(&object, claim, Precedence::First))
}

/// The roles in which the object does not have what the claim states.
fn overridden_roles<'a>(claim: &'a Claim, object: &'a Object) -> impl Iterator<Item = RoleId> + 'a {
    let runs = claim.fields.chunk_by(|a, b| a.role == b.role).filter(|_| object.is_shared());
    let is_lost = |run: &&[Field]| {
        let role = run[0].role;
        // Placements that agree within the tolerance may still refer to different points and directions.
        let is_anonymous = role.targets().iter().any(|&ty| ty == Cartesian_point || ty == Direction);
        !role.is_set() && !is_anonymous && !run[0].is_assumed() && object.fields_in(role) != *run
    };
    runs.filter(is_lost).map(|run| run[0].role)
}

/// The source whose value the object has in `role`.
fn winner(object: &Object, role: RoleId) -> SourceId {
    let states = |fields| !fields_with_role(fields, role.element()).iter().all(Field::is_assumed);
    let deciding = object.claim_refs().find(|&(.., fields)| states(fields)).or(object.claim_refs().next());
    deciding.map_or(SourceId(0), |(source, ..)| source)
}
