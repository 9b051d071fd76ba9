//! [`Object`], the one Rust type for objects of every model type, and its parts: claims, fields and values.
//!
//! Each source that mentions an object has a [`Claim`] on it. The claims are ordered, and the first is the
//! *strongest*. Readers see their merge, whose rules are in [`super::merge`].

use std::sync::Arc;

use either::Either;
use lean_string::LeanStr;

use super::SourceId;
use super::claim_index::ClaimIndex;
use super::merge::{merged_fields, merged_type};
use super::source::SourceTable;
use crate::model::{RoleId, TypeId};

/// In a graph, an object with more claims or fields than these gets a [`ClaimIndex`]. The limits are low in tests, so
/// that those cover both forms.
const MAX_UNINDEXED_CLAIMS: usize = if cfg!(test) { 2 } else { 16 };
const MAX_UNINDEXED_FIELDS: usize = if cfg!(test) { 6 } else { 256 };

/// An object's number in its graph or draft. Numbers grow in order of creation and are never reused.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct ObjectId(pub u32);

impl ObjectId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The object that contains another, and the role in which it does.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Owner {
    pub id: ObjectId,
    pub role: RoleId,
}

/// A single value of a field.
#[derive(Clone, Debug)]
pub enum Value {
    /// Up to 16 bytes are stored inline. Clones of a longer text share it.
    Text(LeanStr),
    /// Also holds the model's integers.
    Number(f64),
    Boolean(bool),
    Reference(ObjectId),
}

impl Value {
    pub fn as_text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    pub fn as_number(&self) -> Option<f64> {
        if let Self::Number(number) = *self { Some(number) } else { None }
    }

    pub fn as_reference(&self) -> Option<ObjectId> {
        if let Self::Reference(id) = *self { Some(id) } else { None }
    }

    /// The key for equality and hashing. Numbers compare by their bits, so that NaN equals itself.
    fn identity(&self) -> (u8, u64, &str) {
        match self {
            Self::Text(text) => (0, 0, text),
            Self::Number(number) => (1, number.to_bits(), ""),
            Self::Boolean(flag) => (2, u64::from(*flag), ""),
            Self::Reference(id) => (3, u64::from(id.0), ""),
        }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Reference(one), Self::Reference(other)) => one == other,
            _ => self.identity() == other.identity(),
        }
    }
}

impl Eq for Value {}

impl std::hash::Hash for Value {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

/// One value in one role. A role with several values has several fields. An object's fields are sorted by role.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Field {
    pub role: RoleId,
    pub value: Value,
    pub status: FieldStatus,
}

/// Whether a source really gave a field's value. This decides which value wins when claims are merged.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum FieldStatus {
    /// The source gives this value.
    Stated,
    /// The source gives no value, and this is a default. Any stated value beats it.
    Assumed,
    /// A `write` removed the value. Only claims hold such fields, and their `value` is a dummy.
    Cleared,
}

impl Field {
    pub fn stated(role: RoleId, value: Value) -> Self {
        Self { role, value, status: FieldStatus::Stated }
    }

    pub fn cleared(role: RoleId) -> Self {
        Self { role, value: Value::Boolean(false), status: FieldStatus::Cleared }
    }

    pub fn is_assumed(&self) -> bool {
        self.status == FieldStatus::Assumed
    }
}

/// Returns the fields that have `role`. `fields` must be sorted by role.
#[inline]
pub fn fields_with_role(fields: &[Field], role: RoleId) -> &[Field] {
    if fields.len() <= 8 {
        let rest = &fields[fields.iter().take_while(|field| field.role < role).count()..];
        return &rest[..rest.iter().take_while(|field| field.role == role).count()];
    }
    search_fields_with_role(fields, role)
}

fn search_fields_with_role(fields: &[Field], role: RoleId) -> &[Field] {
    let rest = &fields[fields.partition_point(|field| field.role < role)..];
    &rest[..rest.partition_point(|field| field.role == role)]
}

/// What one source states about an object.
#[derive(Clone, PartialEq, Debug)]
pub struct Claim {
    pub source: SourceId,
    pub ty: TypeId,
    pub fields: Box<[Field]>,
}

/// A borrowed [`Claim`]: its source, type and fields.
pub type ClaimRef<'a> = (SourceId, TypeId, &'a [Field]);

impl Claim {
    fn as_claim_ref(&self) -> ClaimRef<'_> {
        (self.source, self.ty, &self.fields)
    }
}

/// Where a new claim goes in the order of an object's claims.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Precedence {
    /// At the position of the same source's earlier claim, or last if there is none.
    Kept,
    /// Before all others, so that its values win.
    First,
}

/// An object of any model type: its owner, its claims, and the type and fields that result from merging them.
#[derive(Clone, Debug)]
pub struct Object {
    pub ty: TypeId,
    pub owner: Option<Owner>,
    /// The source of the first claim.
    source: SourceId,
    content: Content,
}

/// How an object stores its claims and fields.
#[derive(Clone, Debug)]
enum Content {
    /// The usual case: there is one claim, and its fields are the object's.
    Single(Box<[Field]>),
    /// Several claims, or one with many fields. They are behind a thin pointer, to keep every object small.
    Merged(Arc<Claims>),
}

/// The claims of an object together with their merged fields: in plain lists, or in an index if they are large.
#[derive(Debug)]
enum Claims {
    Few { fields: Box<[Field]>, claims: Box<[Claim]> },
    Indexed(Box<ClaimIndex>),
}

impl Object {
    pub fn new(owner: Option<Owner>, Claim { source, ty, fields }: Claim) -> Self {
        Self { ty, owner, source, content: Content::Single(fields) }
    }

    /// Merges claims, given strongest first, into an object. Returns `None` if there are none.
    pub fn merged(owner: Option<Owner>, mut claims: Vec<Claim>) -> Option<Self> {
        if claims.len() <= 1 {
            return claims.pop().map(|claim| Self::new(owner, claim));
        }
        let all = Vec::from_iter(&claims);
        let (ty, source) = (merged_type(&all)?, claims[0].source);
        let fields = merged_fields(&all, ty.roles().iter().copied());
        let content = Content::Merged(Arc::new(Claims::Few { fields, claims: claims.into() }));
        Some(Self { ty, owner, source, content })
    }

    fn from_index(owner: Option<Owner>, index: ClaimIndex) -> Option<Self> {
        let (ty, source) = (index.ty, index.claims().next()?.source);
        Some(Self { ty, owner, source, content: Content::Merged(Arc::new(Claims::Indexed(Box::new(index)))) })
    }

    /// Builds a [`ClaimIndex`] if the object has many claims or fields.
    pub(super) fn index_if_large(&mut self, sources: &SourceTable) {
        let is_large = match &self.content {
            Content::Single(fields) => fields.len() > MAX_UNINDEXED_FIELDS,
            Content::Merged(other) => match &**other {
                Claims::Few { fields, claims } => {
                    fields.len() > MAX_UNINDEXED_FIELDS || claims.len() > MAX_UNINDEXED_CLAIMS
                }
                Claims::Indexed(_) => false,
            },
        };
        let indexed = || Self::from_index(self.owner, ClaimIndex::new(self.cloned_claims(), sources)?);
        if let Some(indexed) = is_large.then(indexed).flatten() {
            *self = indexed;
        }
    }

    pub(super) fn claim_index(&self) -> Option<&ClaimIndex> {
        let Content::Merged(other) = &self.content else { return None };
        if let Claims::Indexed(index) = &**other { Some(index) } else { None }
    }

    /// The merged fields. After a set of a large object has changed, the first call merges all its members again.
    #[inline]
    pub fn fields(&self) -> &[Field] {
        match &self.content {
            Content::Single(fields) => fields,
            Content::Merged(other) => match &**other {
                Claims::Few { fields, .. } => fields,
                Claims::Indexed(index) => index.fields(),
            },
        }
    }

    /// At least the merged fields that are not members of a set. An indexed object leaves its sets out, to save
    /// merging them.
    pub(super) fn value_fields(&self) -> &[Field] {
        self.claim_index().map_or_else(|| self.fields(), |index| &index.value_fields)
    }

    /// The merged fields of one role. Unless that role is a set, it does not cause the sets to be merged.
    #[inline]
    pub fn fields_in(&self, role: RoleId) -> &[Field] {
        match &self.content {
            Content::Single(fields) => fields_with_role(fields, role),
            Content::Merged(_) => {
                fields_with_role(if role.is_set() { self.fields() } else { self.value_fields() }, role)
            }
        }
    }

    /// Whether the two have the same type and merged fields. Their claims may differ.
    pub fn has_same_content(&self, other: &Self) -> bool {
        self.ty == other.ty
            && match self.claim_index().zip(other.claim_index()) {
                Some((own, others)) => own.has_same_fields(others),
                None => self.fields() == other.fields(),
            }
    }

    /// Whether the two have the same type and merged fields, apart from the members of sets.
    pub fn equals_ignoring_sets(&self, other: &Self) -> bool {
        let is_value = |field: &&Field| !field.role.is_set();
        self.ty == other.ty
            && self.value_fields().iter().filter(is_value).eq(other.value_fields().iter().filter(is_value))
    }

    /// All claims, strongest first.
    #[inline]
    pub fn claim_refs(&self) -> impl Iterator<Item = ClaimRef<'_>> {
        match &self.content {
            Content::Single(fields) => Either::Left(std::iter::once((self.source, self.ty, &fields[..]))),
            Content::Merged(other) => Either::Right(match &**other {
                Claims::Few { claims, .. } => Either::Left(claims.iter().map(Claim::as_claim_ref)),
                Claims::Indexed(index) => Either::Right(index.claims().map(Claim::as_claim_ref)),
            }),
        }
    }

    pub fn claim_of(&self, source: SourceId) -> Option<ClaimRef<'_>> {
        match self.claim_index() {
            Some(index) => index.claim_of(source).map(Claim::as_claim_ref),
            None => self.claim_refs().find(|statement| statement.0 == source),
        }
    }

    /// The claims that `other` lacks. Shared claims are left out only if both objects are indexed.
    pub fn claims_not_in<'a>(&'a self, other: Option<&'a Self>) -> impl Iterator<Item = ClaimRef<'a>> {
        match self.claim_index().and_then(|own| Some((own, other?.claim_index()?))) {
            Some((own, others)) => Either::Left(own.claims_not_in(others).map(Claim::as_claim_ref)),
            None => Either::Right(self.claim_refs()),
        }
    }

    pub fn sources(&self) -> impl Iterator<Item = SourceId> {
        self.claim_refs().map(|(source, ..)| source)
    }

    pub fn claim_count(&self) -> usize {
        self.claim_index().map_or_else(|| self.claim_refs().count(), |index| index.len)
    }

    /// Whether more than one source has a claim.
    pub fn is_shared(&self) -> bool {
        matches!(self.content, Content::Merged(_)) && self.claim_count() > 1
    }

    /// A copy of the claims, to change and merge again.
    pub(super) fn cloned_claims(&self) -> Vec<Claim> {
        self.claim_refs().map(|(source, ty, fields)| Claim { source, ty, fields: fields.into() }).collect()
    }

    pub(super) fn with_claim(
        &self,
        claim: Claim,
        precedence: Precedence,
        sources: &SourceTable,
    ) -> Option<Self> {
        if let Some(index) = self.claim_index() {
            return Self::from_index(self.owner, index.with(claim, precedence, sources)?);
        }
        let mut claims = self.cloned_claims();
        let rank = claims.iter().position(|other| other.source == claim.source).unwrap_or(claims.len());
        claims.retain(|other| other.source != claim.source);
        claims.insert(if precedence == Precedence::First { 0 } else { rank }, claim);
        Self::merged(self.owner, claims)
    }

    /// Returns a copy without the claim of `source`, or `None` if no claim is left.
    pub fn without_claim(&self, source: SourceId) -> Option<Self> {
        if let Some(index) = self.claim_index() {
            return Self::from_index(self.owner, index.without(source)?);
        }
        let mut claims = self.cloned_claims();
        claims.retain(|claim| claim.source != source);
        Self::merged(self.owner, claims)
    }

    /// The owner and the targets of references, each with the role of the link.
    pub fn links(&self) -> impl Iterator<Item = (ObjectId, RoleId)> {
        self.links_in(self.fields())
    }

    /// The links that `other` lacks. The result may also hold links that both have.
    pub(super) fn links_not_in<'a>(
        &'a self,
        other: Option<&'a Self>,
    ) -> impl Iterator<Item = (ObjectId, RoleId)> {
        match self.claim_index().and_then(|own| own.members_not_in(other?.claim_index()?)) {
            Some(members) => Either::Left(self.links_in(self.value_fields()).chain(members)),
            None => Either::Right(self.links()),
        }
    }

    fn links_in(&self, fields: &[Field]) -> impl Iterator<Item = (ObjectId, RoleId)> {
        super::step_counter::count(fields.len());
        let references = fields.iter().filter_map(|field| Some((field.value.as_reference()?, field.role)));
        self.owner.map(|owner| (owner.id, owner.role)).into_iter().chain(references)
    }
}

/// Equal objects have the same owner and claims.
impl PartialEq for Object {
    fn eq(&self, other: &Self) -> bool {
        let is_same = |(one, other): (ClaimRef, ClaimRef)| {
            std::ptr::eq(one.2, other.2) && one.0 == other.0 && one.1 == other.1 || one == other
        };
        self.owner == other.owner
            && self.claim_count() == other.claim_count()
            && self.claim_refs().zip(other.claim_refs()).all(is_same)
    }
}

#[cfg(all(test, target_pointer_width = "64"))]
mod tests {
    use super::*;

    #[test]
    fn objects_and_fields_stay_small() {
        assert_eq!((size_of::<Option<Object>>(), size_of::<Field>()), (32, 24));
    }
}
