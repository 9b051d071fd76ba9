//! What stays although a newer file no longer states it: earlier versions, top-level products, earlier files, parts
//! that something else uses, and what lies behind a missing link.
//!
//! The claims on most of that move to a second source, for [earlier states](crate::model::graph::Source::holds_earlier_states). So a
//! product's own source holds only its newest file, and an import does not get slower with each one before it.

use foldhash::{HashMap, HashSet};

use super::ConflictMode;
use super::made_up::item_id;
use super::merge::SourceMerge;
use super::source_file::SourceFile;
use crate::model::graph::export_control::is_mark;
use crate::model::graph::product::{BOUNDING_BOX, ProductStructure};
use crate::model::graph::{
    Claim, Field, Graph, IdSet, Object, ObjectId, Objects, Precedence, SourceId, Transaction,
    fields_with_role,
};
use crate::model::names::*;
use crate::model::{Kind, RoleId};

/// What a source stated last time, and its newer file does not.
pub struct Dropped {
    pub objects: IdSet,
    /// The dropped members of sets that the file still states, such as the parts of a category, by their holder.
    members: Vec<(ObjectId, Vec<Field>)>,
    /// The dropped objects that are under export control.
    controlled: Vec<ObjectId>,
}

impl Dropped {
    /// Call it before the source's claims are replaced.
    pub fn new(graph: &Graph, source: SourceId, previous: &[ObjectId], restated: &IdSet) -> Self {
        let objects: IdSet = previous.iter().copied().filter(|&id| !restated.contains(id)).collect();
        let (mut members, mut controlled) = (Vec::new(), Vec::new());
        for &id in previous.iter().take_while(|_| !objects.is_empty()) {
            let dropped =
                |field: &Field| field.value.as_reference().filter(|&target| objects.contains(target));
            let fields = stated_fields(graph, id, source);
            if graph.is_a(id, Classification_association) && is_mark(graph, id) {
                controlled.extend(fields.iter().filter_map(dropped));
            }
            let is_member = |field: &&Field| {
                field.role.is_set() && dropped(field).is_some_and(|member| !graph.is_a(member, Digital_file))
            };
            let lost = Vec::from_iter(fields.iter().filter(is_member).cloned());
            if !lost.is_empty() && restated.contains(id) {
                members.push((id, lost));
            }
        }
        Self { objects, members, controlled }
    }
}

impl SourceMerge<'_> {
    /// Keeps those of the `dropped` objects that must stay. Returns those from which the source's claim is to be taken.
    /// `stubs` are the definitions for which the file has no content because a link is missing.
    pub fn retain(
        &self,
        transaction: &mut Transaction,
        dropped: Dropped,
        restated: &IdSet,
        stubs: &[ObjectId],
    ) -> IdSet {
        let graph = transaction.graph();
        let mut left: IdSet = dropped.objects.iter().filter(|&id| graph.get(id).is_some()).collect();
        let behind_links = stubs.iter().copied().filter(|&view| has_content_only_in(graph, view, &left));
        let behind_links = Vec::from_iter(behind_links.flat_map(|view| graph.owner_chain(view)));
        if !behind_links.is_empty() {
            // A later import of the whole set decides about these, so they stay with this source.
            let kept = Closure::of(graph, self.source, &left, behind_links, Vec::new());
            kept.claim_for(self.source, transaction, self.source, &dropped.members);
            left = left.iter().filter(|&id| !kept.objects.contains(id)).collect();
        }

        let graph = transaction.graph();
        let mut whole =
            Vec::from_iter(left.iter().filter(|&id| self.stays_whole(graph, id, &left, restated)));
        // The kept file reveals these. If they went, nothing would stop a user without a license from downloading it.
        whole.extend(dropped.controlled.into_iter().filter(|&id| left.contains(id)));
        let ids = HashSet::from_iter(
            restated.iter().filter(|&id| graph.is_a(id, Item)).map(|id| item_id(graph, id)),
        );
        let is_given_up = |top| self.on_conflict == ConflictMode::Update && ids.contains(item_id(graph, top));
        let tops = self.revision.tops.iter().copied().filter(|&top| left.contains(top));
        whole.extend(tops.filter(|&top| !is_given_up(top) && !self.is_stated_by_another_file(graph, top)));

        let files = left.iter().filter(|&id| graph.is_a(id, Digital_document));
        let files = files.filter_map(|id| SourceFile::held_by(graph, id));
        let files = files.filter(|file| !self.is_stated_by_another_file(graph, file.representation));
        let files = Vec::from_iter(files.map(|file| file.representation));
        if !whole.is_empty() || !files.is_empty() {
            let kept = Closure::of(graph, self.source, &left, whole, files);
            let earlier = transaction.find_or_add_earlier_source(self.source);
            kept.claim_for(earlier, transaction, self.source, &dropped.members);
        }
        left
    }

    /// Whether a dropped object is an earlier version, or a part that something else still needs.
    fn stays_whole(&self, graph: &Graph, id: ObjectId, left: &IdSet, restated: &IdSet) -> bool {
        let is_definition = graph.is_a(id, Design_discipline_item_definition);
        if graph.is_a(id, Item_version) && graph.owner(id).is_some_and(|item| restated.contains(item)) {
            return true;
        }
        if !is_definition && !graph.is_a(id, Item_version) && !graph.is_a(id, Item) {
            return false;
        }
        if self.is_stated_by_another_file(graph, id) {
            return is_definition && has_content_only_in(graph, id, left);
        }
        let is_written = graph.get(id).is_some_and(Object::is_shared);
        is_written || graph.links_to(id).any(|(_, holder)| !left.contains(holder))
    }

    fn is_stated_by_another_file(&self, graph: &Graph, id: ObjectId) -> bool {
        graph.get(id).is_some_and(|object| object.sources().any(|source| self.is_other_file(graph, source)))
    }
}

/// Whether a definition would lose a part or its shape with the `dropped` objects.
fn has_content_only_in(graph: &Graph, view: ObjectId, dropped: &IdSet) -> bool {
    let mut content = graph.usages(view).chain(graph.property_values(view, BOUNDING_BOX));
    content.any(|id| dropped.contains(id) && graph.get(id).is_some_and(|object| !object.is_shared()))
}

fn stated_fields(graph: &Graph, id: ObjectId, source: SourceId) -> &[Field] {
    graph.get(id).and_then(|object| object.claim_of(source)).map_or(&[], |(.., fields)| fields)
}

/// The dropped objects that make up some kept ones.
struct Closure {
    objects: IdSet,
    /// The objects that are kept with all that describes them. The others are kept only because these refer to them.
    subjects: IdSet,
    /// The sets that keep only those members which are subjects. An approval of version A may have listed others too.
    narrowed: HashSet<(ObjectId, RoleId)>,
}

impl Closure {
    fn of(
        graph: &Graph,
        source: SourceId,
        dropped: &IdSet,
        whole: Vec<ObjectId>,
        needed: Vec<ObjectId>,
    ) -> Self {
        let links = |id| {
            let references = stated_fields(graph, id, source).iter();
            let references = references.filter_map(|field| Some((field.role, field.value.as_reference()?)));
            graph.owner_of(id).map(|owner| (owner.role, owner.id)).into_iter().chain(references)
        };
        let mut holders: HashMap<ObjectId, Vec<(RoleId, ObjectId)>> = HashMap::default();
        for id in dropped.iter().take_while(|_| !whole.is_empty()) {
            links(id).for_each(|(role, target)| holders.entry(target).or_default().push((role, id)));
        }
        let mut kept =
            Self { objects: IdSet::default(), subjects: IdSet::default(), narrowed: HashSet::default() };
        let mut waiting = Vec::from_iter(needed.into_iter().map(|id| (id, false)));
        waiting.extend(whole.into_iter().map(|id| (id, true)));
        while let Some((id, is_subject)) = waiting.pop() {
            let is_new = dropped.contains(id) && kept.objects.insert(id);
            let is_new_subject = is_subject && kept.subjects.insert(id);
            for &(role, holder) in holders.get(&id).filter(|_| is_new_subject).into_iter().flatten() {
                if describes(graph, role, holder) {
                    if role.is_set() && role.min_count() <= 1 && !kept.objects.contains(holder) {
                        kept.narrowed.insert((holder, role));
                    }
                    waiting.push((
                        holder,
                        !is_common(graph, holder) || role.kind() == Kind::Child || !role.is_set(),
                    ));
                }
            }
            for (role, target) in links(id).filter(|_| dropped.contains(id) && (is_new || is_new_subject)) {
                if dropped.contains(target) && !kept.narrowed.contains(&(id, role)) {
                    waiting.push((target, is_subject && !is_common(graph, target)));
                }
            }
        }
        kept
    }

    /// Gives `keeper` what `source` stated about the kept objects, and their membership in sets.
    fn claim_for(
        &self,
        keeper: SourceId,
        transaction: &mut Transaction,
        source: SourceId,
        members: &[(ObjectId, Vec<Field>)],
    ) {
        let graph = transaction.graph();
        let mut changes = Vec::new();
        let mut claim = |id, mut fields: Vec<Field>| {
            let object = graph.get(id)?;
            let earlier = stated_fields(graph, id, keeper).iter().filter(|_| keeper != source);
            let ty = object.claim_of(source)?.1;
            let known = HashSet::from_iter(fields.iter().cloned());
            fields.extend(
                earlier
                    .filter(|field| field.role.is_set() && ty.has(field.role) && !known.contains(field))
                    .cloned(),
            );
            fields.sort_by_key(|field| field.role);
            let claim = Claim { source: keeper, ty, fields: fields.into() };
            changes.push((id, graph.with_claim(object, claim, Precedence::Kept)));
            Some(())
        };
        let is_in =
            |set: &IdSet, field: &Field| field.value.as_reference().is_some_and(|id| set.contains(id));
        for id in self.objects.iter() {
            let stays =
                |field: &&Field| !self.narrowed.contains(&(id, field.role)) || is_in(&self.subjects, field);
            claim(id, stated_fields(graph, id, source).iter().filter(stays).cloned().collect());
        }
        for (holder, lost) in members {
            let mut fields = Vec::from_iter(lost.iter().filter(|field| is_in(&self.objects, field)).cloned());
            if !fields.is_empty() {
                // A claim must be able to stand alone.
                let is_needed = |field: &&Field| {
                    let is_short = || fields_with_role(&fields, field.role).len() < field.role.min_count();
                    keeper == source || !field.role.is_set() || field.role.is_required() && is_short()
                };
                let present =
                    Vec::from_iter(stated_fields(graph, *holder, source).iter().filter(is_needed).cloned());
                fields.extend(present);
                claim(*holder, fields);
            }
        }
        transaction.put(changes);
    }
}

/// Whether `holder` is a part of the object that it links to in `role`. A usage belongs to the assembly and not to
/// the part, and so does its instance, although the part owns that.
fn describes(graph: &Graph, role: RoleId, holder: ObjectId) -> bool {
    if role.kind() == Kind::Child {
        return !graph.is_a(holder, Item_instance);
    }
    let of_their_owner =
        [Item_definition_instance_relationship, Geometric_model_relationship, Document_assignment];
    !of_their_owner.iter().any(|&ty| graph.is_a(holder, ty))
}

/// Whether unrelated objects may share this one, as they do a unit or a direction. It does not bring them along.
fn is_common(graph: &Graph, id: ObjectId) -> bool {
    let is_common_type = graph.type_of(id).is_some_and(|ty| {
        ty.is_reference_data() || ty.is_anonymous() && !ty.is_a(Geometric_model) && ty.root_kind().is_some()
    });
    is_common_type || graph.is_a(id, Person_in_organization) || graph.is_a(id, General_classification)
}

/// Moves the claims of `from` on these objects to `to`, except where that has one already.
pub fn move_claims(transaction: &mut Transaction, ids: &[ObjectId], from: SourceId, to: SourceId) {
    let graph = transaction.graph();
    let moved = ids.iter().filter_map(|&id| {
        let object = graph.get(id)?;
        let (_, ty, fields) = object.claim_of(from)?;
        let both = match object.claim_of(to) {
            Some(_) => object.clone(),
            None => {
                graph.with_claim(object, Claim { source: to, ty, fields: fields.into() }, Precedence::Kept)?
            }
        };
        Some((id, both.without_claim(from)))
    });
    transaction.put(moved.collect());
}
