//! Digests of what a view shows of one object: one for each reason for which it may change.
//!
//! They are stored, so they depend on names and values, and never on the model's numbers or on order.
//! Changing what goes into one makes every subscription look changed once.

use std::collections::BTreeMap;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Reason;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::graph::product::{BOUNDING_BOX, ProductStructure};
use crate::model::graph::{IdSet, ObjectId, Objects, Value, View};
use crate::model::names::*;
use crate::model::{Kind, RoleId, TypeId};

/// How far values within values are followed.
const VALUE_DEPTH: u8 = 8;

const VERSIONS: [RoleId; 2] = [Item::Item_version, Document::Document_version];

/// Children that are about another object, and so do not count: where this one is used, or what follows it.
const UNRELATED_CHILDREN: [RoleId; 4] = [
    Design_discipline_item_definition::Item_instance,
    Document_version::Document_version_relationship,
    Item_version::Item_version_relationship,
    Item_version::Product_design,
];

/// The references by which another object describes this one.
const DESCRIBING_ROLES: [(RoleId, Reason); 8] = [
    (Approval::Is_applied_to, Reason::Status),
    (Classification_association::Classified_element, Reason::Properties),
    (Date_and_person_assignment::Is_applied_to, Reason::Properties),
    (Date_time_assignment::Is_applied_to, Reason::Properties),
    (Item_property_association::Described_element, Reason::Properties),
    (Material::Described_element, Reason::Properties),
    (Person_organization_assignment::Is_applied_to, Reason::Properties),
    (Specific_item_classification::Associated_item, Reason::Properties),
];

/// The digests of one object, as one user sees it. A deleted or hidden object has the default state.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct ObjectState {
    /// The highest number among the versions. Numbers grow in order of creation.
    newest_version: u32,
    digests: BTreeMap<Reason, String>,
}

impl ObjectState {
    pub fn of(view: &View, subject: ObjectId, budget: &Budget) -> Result<Self> {
        Self::up_to(u32::MAX, view, subject, budget)
    }

    /// How the object differs now from this state of it.
    pub fn changes(&self, view: &View, subject: ObjectId, budget: &Budget) -> Result<Vec<Reason>> {
        if view.type_of(subject).is_none() {
            return Ok(vec![Reason::Deleted]);
        }
        // What a new version brings with it is no further change.
        let now = Self::up_to(self.newest_version, view, subject, budget)?;
        let reasons = self.digests.keys().chain(now.digests.keys()).copied();
        let mut changes =
            Vec::from_iter(reasons.filter(|reason| self.digests.get(reason) != now.digests.get(reason)));
        changes.extend((now.newest_version > self.newest_version).then_some(Reason::NewVersion));
        changes.sort_unstable();
        changes.dedup();
        Ok(changes)
    }

    /// The state, with the digests leaving out every version whose number is above `last_version`.
    fn up_to(last_version: u32, view: &View, subject: ObjectId, budget: &Budget) -> Result<Self> {
        let Some(root) = view.owner_chain(subject).last().filter(|&root| view.type_of(root).is_some()) else {
            return Ok(Self::default());
        };
        let mut reader = DigestBuilder {
            view,
            budget,
            last_version,
            sums: BTreeMap::new(),
            content_hashes: HashMap::default(),
        };
        for owner in view.owner_chain(subject).skip(1) {
            reader.add_fields(owner, Reason::Properties, subject)?;
        }
        let (mut seen, mut waiting) = (IdSet::default(), vec![(subject, Reason::Properties, subject)]);
        while let Some((id, reason, place)) = waiting.pop() {
            if seen.insert(id) {
                let place = if view.is_a(id, Item_version) { id } else { place };
                waiting.extend(
                    reader.visit(id, reason, place)?.into_iter().map(|(id, reason)| (id, reason, place)),
                );
            }
        }
        let versions = VERSIONS.into_iter().flat_map(|role| view.targets(root, role));
        Ok(Self {
            newest_version: versions.max().map_or(0, |id| id.0),
            digests: reader.sums.into_iter().map(|(reason, sum)| (reason, format!("{sum:016x}"))).collect(),
        })
    }
}

/// Adds up the hashes of all that belongs to one object, in one sum for each [`Reason`].
struct DigestBuilder<'a> {
    view: &'a View,
    budget: &'a Budget,
    last_version: u32,
    sums: BTreeMap<Reason, u64>,
    content_hashes: HashMap<(ObjectId, u8), u64>,
}

impl DigestBuilder<'_> {
    /// Hashes one object, and returns the objects that belong to it. `place` is the item version that it is under, or
    /// else the subscribed object.
    fn visit(&mut self, id: ObjectId, reason: Reason, place: ObjectId) -> Result<Vec<(ObjectId, Reason)>> {
        let view = self.view;
        if view.is_usage(id) {
            self.add_usage(id, place);
            return Ok(Vec::new());
        }
        let reason = match () {
            () if view.target(id, Digital_file::External_model).is_some() => Reason::Geometry,
            () if view.is_a(id, Document_assignment) || view.is_a(id, Document_file) => Reason::Files,
            () => reason,
        };
        self.add_fields(id, reason, place)?;
        let files = [Document_assignment::Assigned_document, Digital_document::File];
        let mut next = Vec::from_iter(
            files.into_iter().flat_map(|role| view.targets(id, role)).map(|id| (id, Reason::Files)),
        );
        for (role, other) in relevant_links(view, id) {
            self.budget.spend(1)?;
            let is_later = VERSIONS.contains(&role) && other.0 > self.last_version;
            if role.kind() == Kind::Child && !is_later {
                next.push((other, reason));
            } else if role == Item_shape::Described_object {
                next.push((other, Reason::Geometry));
            } else if let Some(&(_, told)) = DESCRIBING_ROLES.iter().find(|(known, _)| *known == role) {
                let is_box = view
                    .owner_chain(other)
                    .any(|id| view.text(id, Property_value::Value_name) == Some(BOUNDING_BOX));
                let told = if is_box {
                    Reason::Geometry
                } else if reason == Reason::Properties {
                    told
                } else {
                    reason
                };
                let content = self.content_hash(other, VALUE_DEPTH)?;
                self.add_hash(told, place, content);
            }
        }
        Ok(next)
    }

    fn add_fields(&mut self, id: ObjectId, reason: Reason, place: ObjectId) -> Result<()> {
        for (role, hash) in self.field_hashes(id, VALUE_DEPTH)? {
            let is_status = role == Work_request::Status || role == Activity::Status;
            self.add_hash(if is_status { Reason::Status } else { reason }, place, hash);
        }
        Ok(())
    }

    fn add_usage(&mut self, usage: ObjectId, place: ObjectId) {
        let child = self.view.used_definition(usage).map_or(0, |id| id.0).to_le_bytes();
        let (quantity, unit) = self.view.quantity(usage);
        self.add_hash(
            Reason::Structure,
            place,
            hash(&[&child, &quantity.to_le_bytes(), unit.unwrap_or_default().as_bytes()]),
        );
        if let Some(placement) = self.view.placement(usage) {
            // Rounded, since each export of the same assembly differs in the last digits.
            let numbers = placement.axes.into_iter().chain([placement.origin]).flatten();
            let rounded = Vec::from_iter(numbers.flat_map(|n| ((n * 1e5).round() as i64).to_le_bytes()));
            self.add_hash(Reason::Geometry, place, hash(&[&child, &rounded]));
        }
    }

    fn add_hash(&mut self, reason: Reason, place: ObjectId, fact: u64) {
        let sum = self.sums.entry(reason).or_default();
        *sum = sum.wrapping_add(hash(&[&place.0.to_le_bytes(), &fact.to_le_bytes()]));
    }

    /// A hash for each value of the object. What else an approval or a class applies to is left out.
    fn field_hashes(&mut self, id: ObjectId, depth: u8) -> Result<Vec<(RoleId, u64)>> {
        let (view, mut hashes) = (self.view, Vec::new());
        let roles = view.type_of(id).map_or(&[][..], |ty| ty.roles());
        for &role in roles.iter().filter(|&role| !DESCRIBING_ROLES.iter().any(|(known, _)| known == role)) {
            let shown =
                view.values(id, role).filter(|value| !value.as_reference().is_some_and(|id| view.hides(id)));
            for (position, value) in (0u64..).zip(shown) {
                self.budget.spend(1)?;
                let bytes = match value {
                    Value::Text(text) => text.as_bytes(),
                    Value::Number(number) => &number.to_le_bytes(),
                    Value::Boolean(flag) => &[u8::from(*flag)],
                    Value::Reference(target) => &self.reference_hash(*target, depth)?.to_le_bytes(),
                };
                let position = if role.is_set() { 0 } else { position };
                hashes.push((role, hash(&[role.name().as_bytes(), &position.to_le_bytes(), bytes])));
            }
        }
        Ok(hashes)
    }

    /// Hashes the target of a reference. Values and reference data count by their content, since importing a file
    /// again may give them new numbers. Anything else counts by its number.
    fn reference_hash(&mut self, id: ObjectId, depth: u8) -> Result<u64> {
        let root = self.view.owner_chain(id).last().and_then(|root| self.view.type_of(root));
        match depth.checked_sub(1) {
            None => Ok(0),
            Some(depth) if root.is_some_and(|ty| ty.is_anonymous() || ty.is_reference_data()) => {
                self.content_hash(id, depth)
            }
            Some(_) => Ok(id.0.into()),
        }
    }

    /// Hashes the values of an object and of its owners, such as an approval and its status.
    fn content_hash(&mut self, id: ObjectId, depth: u8) -> Result<u64> {
        if let Some(&known) = self.content_hashes.get(&(id, depth)) {
            return Ok(known);
        }
        let owner = self.view.owner(id).map_or(Ok(0), |owner| self.reference_hash(owner, depth))?;
        let sum =
            self.field_hashes(id, depth)?.into_iter().fold(0u64, |sum, (_, hash)| sum.wrapping_add(hash));
        let content = hash(&[&owner.to_le_bytes(), &sum.to_le_bytes()]);
        self.content_hashes.insert((id, depth), content);
        Ok(content)
    }
}

/// The children of an object and what describes it. It asks role by role, so that the thousands of uses of a
/// standard part cost nothing.
fn relevant_links(view: &View, id: ObjectId) -> impl Iterator<Item = (RoleId, ObjectId)> {
    let children = view.type_of(id).map_or(&[][..], TypeId::compositions).iter().copied();
    let describing = DESCRIBING_ROLES.iter().map(|&(role, _)| role).chain([Item_shape::Described_object]);
    let mut roles =
        Vec::from_iter(children.filter(|role| !UNRELATED_CHILDREN.contains(role)).chain(describing));
    roles.sort_unstable();
    roles.into_iter().flat_map(move |role| view.incoming(id, role).map(move |other| (role, other)))
}

fn hash(pieces: &[&[u8]]) -> u64 {
    let digest = pieces.iter().fold(Sha256::new(), |hasher, piece| hasher.chain_update(piece)).finalize();
    digest.iter().take(8).fold(0, |number, &byte| number << 8 | u64::from(byte))
}
