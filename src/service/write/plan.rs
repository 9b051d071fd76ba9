//! Which object each uid of a container means, and which of its objects are refused.

use foldhash::HashMap;

use super::Message;
use crate::base::error::{Error, Result};
use crate::formats::container::{Entry, EntryValue};
use crate::model::graph::{Graph, ObjectId, Objects, Uid, View};
use crate::model::{RoleId, TypeId};

/// The position of an entry, and why it is not written.
pub type Refusal = (usize, String);

/// The object that a uid in the container stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum UidTarget {
    Stored(ObjectId),
    /// The position of its entry.
    New(usize),
}

/// The entries of one `write`, each resolved to a stored or a new object, and the reasons of those that are refused.
pub struct WritePlan<'a> {
    pub entries: &'a [Entry<'a>],
    pub view: &'a View,
    /// The object that each entry stands for.
    pub targets: Vec<UidTarget>,
    by_uid: HashMap<&'a str, UidTarget>,
    refusals: Vec<Option<String>>,
    /// For each new object, the entries that it owns or that refer to it.
    dependents: HashMap<usize, Vec<usize>>,
    /// How many children a new object has left in each role that needs one.
    required_children: HashMap<(usize, RoleId), usize>,
}

impl<'a> WritePlan<'a> {
    pub fn new(entries: &'a [Entry<'a>], view: &'a View) -> Result<Self> {
        let mut plan = Self {
            entries,
            view,
            targets: Vec::with_capacity(entries.len()),
            by_uid: HashMap::default(),
            refusals: vec![None; entries.len()],
            dependents: HashMap::default(),
            required_children: HashMap::default(),
        };
        for (index, entry) in entries.iter().enumerate() {
            let target = plan.stored(entry.uid)?.map_or(UidTarget::New(index), UidTarget::Stored);
            plan.targets.push(target);
            if !entry.uid.is_empty() && plan.by_uid.insert(entry.uid, target).is_some() {
                return Err(Error::invalid(format_args!(
                    "line {}: the uid {} is used twice",
                    entry.line, entry.uid
                )));
            }
        }
        let mut refusals = Vec::new();
        for (index, entry) in entries.iter().enumerate() {
            refusals.extend(entry.errors.first().map(|fault| (index, fault.to_string())));
            if view.is_computed_uid(entry.uid) {
                refusals.push((index, "it was computed for one reply, and is no stored object".to_owned()));
            }
            if let Some((owner, role)) = entry.owner.filter(|&(owner, _)| plan.is_new(owner)) {
                plan.dependents.entry(owner).or_default().push(index);
                if role.is_required() {
                    *plan.required_children.entry((owner, role)).or_default() += 1;
                }
            }
            for (role, value) in &entry.values {
                let &EntryValue::Uid(uid) = value else { continue };
                plan.stored(uid)?;
                match plan.target(uid) {
                    Some(UidTarget::New(target)) => plan.dependents.entry(target).or_default().push(index),
                    Some(UidTarget::Stored(_)) => {}
                    None => refusals
                        .push((index, format!("{} refers to {uid}, which is no object's uid", role.name()))),
                }
            }
        }
        plan.refuse(refusals);
        Ok(plan)
    }

    /// Resolves a uid of this store, and gives `None` for any other. A client cannot make up a uid of this store, so
    /// it is an error if there is no such object (3.7.4).
    fn stored(&self, uid: &str) -> Result<Option<ObjectId>> {
        let is_ours = Uid::parse(uid).is_some_and(|parsed| self.view.uid(parsed.id) == parsed);
        is_ours.then(|| self.view.resolve(uid).ok_or_else(|| Error::no_such_object(uid))).transpose()
    }

    pub fn target(&self, uid: &str) -> Option<UidTarget> {
        self.by_uid.get(uid).copied().or_else(|| self.view.resolve(uid).map(UidTarget::Stored))
    }

    pub fn is_new(&self, index: usize) -> bool {
        self.targets[index] == UidTarget::New(index)
    }

    pub fn is_refused(&self, index: usize) -> bool {
        self.refusals[index].is_some()
    }

    /// Each stored object that gets a new child, with that child's type.
    pub fn stored_owners_of_new(&self) -> impl Iterator<Item = (ObjectId, TypeId)> {
        let new = self.entries.iter().enumerate().filter(|&(index, _)| self.is_new(index));
        new.filter_map(|(_, entry)| match self.targets[entry.owner?.0] {
            UidTarget::Stored(owner) => self.view.type_of(owner).map(|_| (owner, entry.ty)),
            UidTarget::New(_) => None,
        })
    }

    /// Refuses these entries, and every entry that needs a new object among them.
    pub fn refuse(&mut self, refusals: Vec<Refusal>) {
        let mut waiting = std::collections::VecDeque::from(refusals);
        while let Some((index, reason)) = waiting.pop_front() {
            if self.is_refused(index) {
                continue;
            }
            self.refusals[index] = Some(reason);
            let entry = &self.entries[index];
            let mut needing = self.dependents.remove(&index).unwrap_or_default();
            if let Some((owner, left)) =
                entry.owner.and_then(|owner| Some((owner.0, self.required_children.get_mut(&owner)?)))
            {
                *left -= 1;
                needing.extend((*left == 0).then_some(owner));
            }
            waiting.extend(
                needing.into_iter().map(|other| {
                    (other, format!("it needs {} {}, which is not written", entry.ty, entry.uid))
                }),
            );
        }
    }

    /// What to tell the client: the refusals, and the uids of new objects. `ids` has the number that each entry was
    /// written with.
    pub fn messages(&self, ids: &[ObjectId], graph: &Graph) -> Vec<Message> {
        let message = |(index, entry): (usize, &Entry)| match &self.refusals[index] {
            Some(reason) => Some(Message::NotWritten {
                uid: entry.uid.to_owned(),
                reason: format!("{} is not written: {reason}", entry.ty),
            }),
            None => self
                .is_new(index)
                .then(|| Message::UidChanged { uid: entry.uid.to_owned(), new: graph.uid(ids[index]) }),
        };
        self.entries.iter().enumerate().filter_map(message).collect()
    }
}
