//! [`Draft::finish`], which makes a draft valid under the model.
//!
//! It invents no facts: what it fills in is an assumed value or a placeholder named `unknown`. What it must drop, it
//! reports in a warning.

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use super::{Dataset, Draft, Notes, Record, UNKNOWN};
use crate::base::threads::join_if_large;
use crate::model::graph::{Field, IdBitVec, IdSet, ObjectId, Objects, Owner, rules};
use crate::model::names::*;
use crate::model::{Kind, RoleId, TypeId};

/// The first child of each owner, in each role that requires a child or allows only one.
#[derive(Default)]
struct FirstChildren {
    ids: IdBitVec,
    /// For each such role, the owners that have a child in it.
    owners: HashMap<RoleId, IdBitVec>,
}

impl FirstChildren {
    fn among(records: &[Record]) -> Self {
        let mut firsts = Self::default();
        for (id, record) in (0..).map(ObjectId).zip(records) {
            if let Some(owner) =
                record.owner.filter(|owner| owner.role.is_required() || !owner.role.is_many())
                && firsts.owners.entry(owner.role).or_default().insert(owner.id)
            {
                firsts.ids.insert(id);
            }
        }
        firsts
    }

    fn has_one_for(&self, owner: Owner) -> bool {
        self.owners.get(&owner.role).is_some_and(|owners| owners.contains(owner.id))
    }
}

impl Draft {
    /// Fills in what the model requires, and drops what is still invalid, with a warning.
    pub fn finish(mut self) -> (Dataset, Notes) {
        let first_children = FirstChildren::among(&self.records);
        let (mut broken, stated) = (IdSet::default(), self.records.len() as u32);
        let incomplete_among = |ids: Range<u32>| {
            Vec::from_iter(ids.filter(|&id| !self.is_complete(ObjectId(id), &first_children)))
        };
        let (early, late) = join_if_large(
            stated as usize,
            || incomplete_among(0..stated / 2),
            || incomplete_among(stated / 2..stated),
        );
        // Placeholders are appended during the loop, so it goes on past the stated objects to complete them too.
        for id in early.into_iter().chain(late).chain(stated..).map(ObjectId) {
            let Some(record) = self.records.get(id.index()) else { break };
            self.line = record.line;
            self.drop_invalid_fields(id);
            self.fill_required(id, &first_children);
            if let Some(fault) = self.violation(id, &first_children) {
                self.notes.warn(self.line, format_args!("{} is left out: {fault}", self.type_of(id)));
                broken.insert(id);
            }
        }
        let data =
            Dataset::new(self.records.into_iter().map(Some).collect()).without(broken, &mut self.notes);
        self.notes.files.retain(|reference| data.get(reference.file).is_some());
        (data, self.notes)
    }

    /// Whether an object surely has nothing to drop and nothing to fill in. This is the fast path for nearly all.
    fn is_complete(&self, id: ObjectId, first_children: &FirstChildren) -> bool {
        let Record { ty, fields, .. } = &self.records[id.index()];
        let fits = |field: &Field| {
            !field.role.is_set() && rules::field_violation(*ty, field, |id| self.type_if_any(id)).is_none()
        };
        let is_filled =
            |&role: &RoleId| role.kind() != Kind::Child || first_children.has_one_for(Owner { id, role });
        fields.iter().all(fits)
            && ty.required_roles().iter().all(is_filled)
            && self.violation(id, first_children).is_none()
    }

    /// Checks an object's owner and the number of its values, and describes the first violation.
    fn violation(&self, id: ObjectId, first_children: &FirstChildren) -> Option<String> {
        let Record { ty, owner, fields, .. } = &self.records[id.index()];
        let surplus = owner.filter(|owner| {
            !owner.role.is_many() && first_children.has_one_for(*owner) && !first_children.ids.contains(id)
        });
        rules::owner_violation(*ty, *owner, |id| self.type_if_any(id))
            .or_else(|| surplus.map(|_| "its owner can hold only one".to_owned()))
            .or_else(|| rules::field_count_violation(*ty, fields))
    }

    fn type_if_any(&self, id: ObjectId) -> Option<TypeId> {
        self.records.get(id.index()).map(|record| record.ty)
    }

    /// Removes values that the type cannot hold, and repeated members of lists.
    fn drop_invalid_fields(&mut self, id: ObjectId) {
        let ty = self.type_of(id);
        let mut fields = std::mem::take(&mut self.records[id.index()].fields);
        let mut members = HashSet::default();
        fields.retain(|field| {
            let fault = rules::field_violation(ty, field, |id| self.type_if_any(id));
            if let Some(fault) = &fault {
                self.notes.warn(self.line, format_args!("a value of {ty} is left out: {fault}"));
            }
            fault.is_none()
                && (!field.role.is_set() || members.insert((field.role, field.value.as_reference())))
        });
        self.records[id.index()].fields = fields;
    }

    fn fill_required(&mut self, id: ObjectId, first_children: &FirstChildren) {
        for &role in self.type_of(id).required_roles() {
            match role.kind() {
                Kind::Child if !first_children.has_one_for(Owner { id, role }) => {
                    self.add_required_child(id, role)
                }
                _ if self.value(id, role).is_some() => {}
                Kind::Text | Kind::LocalText if !role.is_many() => _ = self.edit(id).assume(role, ""),
                Kind::Boolean => _ = self.edit(id).assume(role, false),
                Kind::Reference => {
                    let placeholder = self.placeholder_for(role);
                    self.edit(id).assume(role, placeholder);
                }
                _ => {}
            }
        }
    }

    fn add_required_child(&mut self, owner: ObjectId, role: RoleId) {
        if role == Person::Person_in_organization {
            self.placeholder_membership(owner);
        } else {
            self.child_in(owner, role, role.targets()[0]);
        }
    }

    /// Returns a placeholder as the target of a required reference, if its type has a harmless one. Any other missing
    /// reference cannot be repaired.
    fn placeholder_for(&mut self, role: RoleId) -> Option<ObjectId> {
        match role.targets() {
            _ if role == Work_order::Is_controlling => {
                Some(self.root(Activity).assume(Activity::Id, UNKNOWN).id())
            }
            &[ty] => self.placeholder(ty),
            _ => None,
        }
    }

    /// Returns the draft's one object of this type that is named `unknown`, or `None` if the type has no placeholder.
    pub fn placeholder(&mut self, ty: TypeId) -> Option<ObjectId> {
        if ty == Date_and_person_organization {
            let person = self.placeholder(Person)?;
            let (member, date) = (self.placeholder_membership(person), self.placeholder(Date_time));
            return Some(self.shared(
                Some(member),
                ty,
                &[(Date_and_person_organization::Actual_date, &date)],
            ));
        }
        let values: Vec<_> = placeholder_names(ty).iter().map(|&role| (role, &UNKNOWN as _)).collect();
        (!values.is_empty()).then(|| self.shared(None, ty, &values))
    }

    /// Returns the `Person_in_organization` that puts a person into the placeholder organization.
    pub fn placeholder_membership(&mut self, person: ObjectId) -> ObjectId {
        let organization = self.placeholder(Organization);
        self.shared(
            Some(person),
            Person_in_organization,
            &[(Person_in_organization::Associated_organization, &organization)],
        )
    }
}

/// Whether a stored object is one that [`Draft::placeholder`] makes.
pub fn is_placeholder(objects: &impl Objects, id: ObjectId) -> bool {
    let is_unknown = |id| {
        objects.type_of(id).is_some_and(|ty| {
            let roles = placeholder_names(ty);
            !roles.is_empty() && roles.iter().all(|&role| objects.text(id, role) == Some(UNKNOWN))
        })
    };
    let parts = [Person_in_organization::Associated_organization, Date_and_person_organization::Actual_date];
    let is_part = |id| parts.into_iter().filter_map(|role| objects.target(id, role)).any(is_unknown);
    objects.owner_chain(id).all(|id| is_unknown(id) || is_part(id))
}

/// The roles that a placeholder of this type sets to `unknown`.
fn placeholder_names(ty: TypeId) -> &'static [RoleId] {
    match ty {
        Application_context => {
            &[Application_context::Application_domain, Application_context::Life_cycle_stage]
        }
        Data_environment => &[Data_environment::Environment_name],
        Date_time => &[Date_time::Date],
        Organization => &[Organization::Id, Organization::Organization_name],
        Person => &[Person::Person_name],
        _ => &[],
    }
}
