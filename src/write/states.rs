//! What each object of a `write` becomes, if the user may make it so.

use foldhash::HashSet;

use super::is_shared;
use super::plan::{Plan, Refusal, Target};
use crate::access::{Permissions, Right};
use crate::draft::is_placeholder;
use crate::error::Result;
use crate::formats::container::{Entry, Spelled};
use crate::graph::{
    Claim, Field, Graph, Object, ObjectId, Objects, Owner, Source, SourceId, Standing, Transaction, Value,
    values_of,
};
use crate::model::names::Item_instance;
use crate::model::{Form, Kind, RoleId, TypeId};

#[derive(Default)]
pub struct States {
    /// The number of each entry's object.
    pub ids: Vec<ObjectId>,
    pub changes: Vec<(ObjectId, Option<Object>)>,
    /// The entry and the object of each change.
    pub written: Vec<(usize, ObjectId)>,
    pub refusals: Vec<Refusal>,
}

/// New objects belong to `project`. The transaction gains only the sources that the changes name.
pub fn of(
    plan: &Plan,
    transaction: &mut Transaction,
    permissions: &Permissions,
    project: &Result<String>,
) -> States {
    let graph = transaction.graph().clone();
    let mut next = graph.next_id().0;
    let ids = plan.targets.iter().map(|&target| match target {
        Target::Stored(id) => id,
        Target::New(index) if plan.is_refused(index) => ObjectId(u32::MAX),
        Target::New(_) => {
            next += 1;
            ObjectId(next - 1)
        }
    });
    let ids: Vec<_> = ids.collect();
    let mut writer =
        Writer { plan, ids: &ids, graph: &graph, transaction, permissions, project, sources: Vec::new() };
    let mut states = States::default();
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
    States { ids, ..states }
}

struct Writer<'a> {
    plan: &'a Plan<'a>,
    ids: &'a [ObjectId],
    graph: &'a Graph,
    transaction: &'a mut Transaction,
    permissions: &'a Permissions,
    project: &'a Result<String>,
    sources: Vec<(&'a str, SourceId)>,
}

const FORBIDDEN: &str = "the user may not change it";

impl<'a> Writer<'a> {
    fn created(&mut self, entry: &Entry) -> Result<Object, String> {
        let project = self.project()?;
        let owner = self.owner(entry);
        let may_extend = |owner| {
            let is_in_project =
                self.permissions.projects_with(Right::Create, owner).any(|own| own == project);
            is_in_project || self.permissions.may(Right::Write, owner) || is_shared(self.graph, owner)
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

    /// `None` if the entry says nothing new.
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
        let changes = differences(stored.fields(), &self.fields(entry), entry.ty);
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
        let joins_shared = stored.ty.is_vocabulary() && ty == stored.ty && changes.iter().all(is_joining);
        let writable = self
            .permissions
            .projects_with(Right::Write, id)
            .next()
            .filter(|_| self.permissions.may_change(id));
        let project = match writable {
            Some(project) if !joins_shared || self.project.is_err() => project,
            _ if joins_shared => self.project()?,
            _ => return Err(FORBIDDEN.to_owned()),
        };
        Ok(with_changes(stored, self.source(project), ty, changes))
    }

    fn project(&self) -> Result<&'a str, String> {
        self.project.as_deref().map_err(ToString::to_string)
    }

    fn source(&mut self, project: &'a str) -> SourceId {
        self.sources.iter().find(|known| known.0 == project).map(|known| known.1).unwrap_or_else(|| {
            let source = self.transaction.source(project, Source::WRITTEN);
            self.sources.push((project, source));
            source
        })
    }

    fn owner(&self, entry: &Entry) -> Option<Owner> {
        entry.owner.map(|(owner, role)| Owner { id: self.ids[owner], role })
    }

    fn fields(&self, entry: &Entry) -> Vec<Field> {
        let value = |spelled: &Spelled| match spelled {
            Spelled::Text(text) => Some(Value::Text((*text).into())),
            Spelled::Other(value) => Some(value.clone()),
            Spelled::Uid(uid) => Some(Value::Reference(match self.plan.target(uid)? {
                Target::Stored(id) => id,
                Target::New(index) => self.ids[index],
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

/// What must be stated to make `stored` agree with the `given` fields of an object that was read as `ty`.
///
/// A reply is a partial view, so an absent reference removes nothing. An absent attribute does.
fn differences(stored: &[Field], given: &[Field], ty: TypeId) -> Vec<Field> {
    let mut changes = Vec::new();
    let roles =
        ty.roles().iter().copied().filter(|role| role.form() != Form::Internal && role.kind() != Kind::Child);
    // A text, its language and its translations always come from one claim, so they change together.
    for group in Vec::from_iter(roles).chunk_by(|a, b| a.element() == b.element()) {
        let element = group[0];
        let wanted: Vec<_> = group
            .iter()
            .flat_map(|&role| wanted(values_of(stored, role), values_of(given, role), role))
            .collect();
        let current = group.iter().flat_map(|&role| values_of(stored, role));
        if element.is_set() {
            changes.extend(wanted.into_iter().skip(current.count()));
        } else if !wanted
            .iter()
            .map(|field| (field.role, &field.value))
            .eq(current.map(|field| (field.role, &field.value)))
        {
            let is_cleared = wanted.first().is_none_or(|field| field.role != element);
            let cleared = Field { role: element, value: Value::Boolean(false), standing: Standing::Cleared };
            changes.extend(if is_cleared { vec![cleared] } else { wanted });
        }
    }
    changes
}

fn wanted(stored: &[Field], given: &[Field], role: RoleId) -> Vec<Field> {
    let stated = |field: &Field| Field::stated(role, field.value.clone());
    if role.is_list() {
        let mut members: HashSet<_> = stored.iter().map(|field| &field.value).collect();
        stored.iter().chain(given.iter().filter(|field| members.insert(&field.value))).map(stated).collect()
    } else if role.kind() == Kind::Reference && given.is_empty() {
        stored.iter().map(stated).collect()
    } else {
        given.to_vec()
    }
}

/// The object after `source` has stated `changes`, which outweigh all other claims. Members join their sets.
pub fn with_changes(object: &Object, source: SourceId, ty: TypeId, changes: Vec<Field>) -> Option<Object> {
    let mut claims = object.claims();
    let earlier =
        claims.iter().position(|claim| claim.source == source).map(|rank| claims.remove(rank).fields);
    let is_replaced = |role: RoleId| !role.is_set() && !values_of(&changes, role.element()).is_empty();
    let mut fields = Vec::new();
    for run in earlier.iter().flat_map(|fields| fields.chunk_by(|a, b| a.role == b.role)) {
        let (role, now) = (run[0].role, values_of(object.fields(), run[0].role));
        // What the source stated earlier and has lost since must not win again by moving to the front.
        let is_kept = role.is_set() || run[0].standing == Standing::Cleared && now.is_empty();
        if !is_replaced(role) {
            fields.extend_from_slice(if is_kept { run } else { now });
        }
    }
    fields.extend(changes);
    fields.retain(|field| field.standing != Standing::Cleared || !claims.is_empty());
    fields.sort_by_key(|field| field.role);
    claims.insert(0, Claim { source, ty, fields: fields.into() });
    Object::merged(object.owner, claims)
}
