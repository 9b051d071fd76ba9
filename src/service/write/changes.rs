//! The new state of each object of a `write`, and the check that the user may make that change.

use foldhash::HashSet;

use super::plan::{Refusal, UidTarget, WritePlan};
use super::values::{differences, with_changes};
use crate::base::error::Result;
use crate::formats::container::{Entry, EntryValue};
use crate::model::draft::is_placeholder;
use crate::model::graph::{
    Claim, Field, Graph, Object, ObjectId, Objects, Owner, Source, SourceId, Transaction, Value,
};
use crate::model::names::Item_instance;
use crate::service::access::{Permissions, Right};

/// The changes that a `write` would make, and the entries that are refused.
#[derive(Default)]
pub struct ObjectChanges {
    /// The number of each entry's object.
    pub ids: Vec<ObjectId>,
    pub changes: Vec<(ObjectId, Option<Object>)>,
    /// The entry and the object of each change.
    pub written: Vec<(usize, ObjectId)>,
    pub refusals: Vec<Refusal>,
}

/// Computes the change for each entry that the plan has not refused. New objects belong to `project`.
///
/// The changes are not applied: the transaction gains only the sources that they name.
pub fn compute(
    plan: &WritePlan,
    transaction: &mut Transaction,
    permissions: &Permissions,
    project: &Result<String>,
) -> ObjectChanges {
    let graph = transaction.graph().clone();
    let mut next = graph.next_id().0;
    let ids = plan.targets.iter().map(|&target| match target {
        UidTarget::Stored(id) => id,
        UidTarget::New(index) if plan.is_refused(index) => ObjectId(u32::MAX),
        UidTarget::New(_) => {
            next += 1;
            ObjectId(next - 1)
        }
    });
    let ids: Vec<_> = ids.collect();
    let mut writer = ChangeBuilder {
        plan,
        ids: &ids,
        graph: &graph,
        transaction,
        permissions,
        project,
        sources: Vec::new(),
    };
    let mut states = ObjectChanges::default();
    for (index, entry) in plan.entries.iter().enumerate().filter(|&(index, _)| !plan.is_refused(index)) {
        let state = match graph.get(ids[index]) {
            Some(stored) => writer.updated(ids[index], stored, entry),
            None => writer.created(entry).map(Some),
        };
        match state {
            Ok(None) => {}
            Ok(object) => {
                states.changes.push((ids[index], object));
                states.written.push((index, ids[index]));
            }
            Err(reason) => states.refusals.push((index, reason)),
        }
    }
    ObjectChanges { ids, ..states }
}

/// Turns entries into objects. An `Err` from its methods is the reason why an entry is refused.
struct ChangeBuilder<'a> {
    plan: &'a WritePlan<'a>,
    ids: &'a [ObjectId],
    graph: &'a Graph,
    transaction: &'a mut Transaction,
    permissions: &'a Permissions,
    project: &'a Result<String>,
    sources: Vec<(&'a str, SourceId)>,
}

impl<'a> ChangeBuilder<'a> {
    fn created(&mut self, entry: &Entry) -> Result<Object, String> {
        let project = self.project()?;
        let owner = self.owner(entry);
        let may_extend = |owner| {
            let is_in_project =
                self.permissions.projects_with(Right::Create, owner).any(|own| own == project);
            is_in_project
                || self.permissions.may(Right::Write, owner)
                || self.graph.is_under_reference_data(owner)
        };
        // Whoever may see a part may use it, and using it puts an instance under it.
        let stored_owner = owner.map(|owner| owner.id).filter(|&id| self.graph.get(id).is_some());
        if !entry.ty.is_a(Item_instance) && !stored_owner.is_none_or(may_extend) {
            return Err("the user may not add to its owner".to_owned());
        }
        let mut fields = self.fields(entry);
        let mut members = HashSet::default();
        fields
            .retain(|field| !field.role.is_set() || members.insert((field.role, field.value.as_reference())));
        Ok(Object::new(owner, Claim { source: self.source(project), ty: entry.ty, fields: fields.into() }))
    }

    /// The stored object with the entry applied. `None` if the entry says nothing new.
    fn updated(&mut self, id: ObjectId, stored: &Object, entry: &Entry) -> Result<Option<Object>, String> {
        if self.owner(entry) != stored.owner {
            return Err("it has another owner, and cannot move".to_owned());
        }
        if !stored.ty.is_a(entry.ty) && !entry.ty.is_a(stored.ty) {
            return Err(format!(
                "it is {}, and cannot change its type",
                self.plan.view.type_of(id).unwrap_or(stored.ty)
            ));
        }
        let ty = if stored.ty.is_a(entry.ty) { stored.ty } else { entry.ty };
        let changes = differences(self.graph, id, &self.fields(entry), entry.ty);
        if changes.is_empty() && ty == stored.ty {
            return Ok(None);
        }
        if is_placeholder(self.graph, id) {
            return Err("it stands for what is unknown, in every file".to_owned());
        }
        // Anyone may put their own objects into a shared class, such as `part`.
        let is_own = |member| self.graph.get(member).is_none() || self.permissions.may(Right::Write, member);
        let is_joining =
            |field: &Field| field.role.is_set() && field.value.as_reference().is_some_and(is_own);
        let joins_shared = stored.ty.is_reference_data() && ty == stored.ty && changes.iter().all(is_joining);
        let project = match self.project {
            Ok(project) if joins_shared => project,
            _ => self.project_to_change(id).ok_or("the user may not change it")?,
        };
        let source = self.source(project);
        Ok(with_changes(self.transaction.graph(), stored, source, ty, changes))
    }

    /// The project in which a change of the object is recorded. It is one of the object's own, so that a change never
    /// moves it into another project.
    fn project_to_change(&self, id: ObjectId) -> Option<&'a str> {
        self.permissions.projects_with(Right::Write, id).next().filter(|_| self.permissions.may_change(id))
    }

    fn project(&self) -> Result<&'a str, String> {
        self.project.as_deref().map_err(ToString::to_string)
    }

    fn source(&mut self, project: &'a str) -> SourceId {
        self.sources.iter().find(|known| known.0 == project).map(|known| known.1).unwrap_or_else(|| {
            let source = self.transaction.find_or_add_source(project, Source::WRITTEN);
            self.sources.push((project, source));
            source
        })
    }

    fn owner(&self, entry: &Entry) -> Option<Owner> {
        entry.owner.map(|(owner, role)| Owner { id: self.ids[owner], role })
    }

    fn fields(&self, entry: &Entry) -> Vec<Field> {
        let value = |spelled: &EntryValue| match spelled {
            EntryValue::Text(text) => Some(Value::Text((*text).into())),
            EntryValue::Scalar(value) => Some(value.clone()),
            EntryValue::Uid(uid) => Some(Value::Reference(match self.plan.target(uid)? {
                UidTarget::Stored(id) => id,
                UidTarget::New(index) => self.ids[index],
            })),
        };
        let mut fields: Vec<_> = entry
            .values
            .iter()
            .filter_map(|(role, spelled)| Some(Field::stated(*role, value(spelled)?)))
            .collect();
        fields.sort_by_key(|field| field.role);
        fields
    }
}
