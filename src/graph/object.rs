//! The one generic object type, and how several sources' claims merge into it.

use foldhash::HashSet;
use lean_string::LeanStr;

use super::SourceId;
use crate::model::{RoleId, TypeId};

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

#[derive(Clone, Debug)]
pub enum Value {
    /// Up to 16 bytes lie in the value itself. Clones of a longer text share it.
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

    /// Numbers compare by their bits, so that NaN equals itself.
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
        self.identity() == other.identity()
    }
}

impl Eq for Value {}

impl std::hash::Hash for Value {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

/// One value of a role. An object's fields are sorted by role.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Field {
    pub role: RoleId,
    pub value: Value,
    pub standing: Standing,
}

/// How a field counts when claims merge.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Standing {
    Stated,
    /// The source leaves the value open, so any stated one beats it.
    Assumed,
    /// A `write` took the value away. Only claims hold such fields, and their value means nothing.
    Cleared,
}

impl Field {
    pub fn stated(role: RoleId, value: Value) -> Self {
        Self { role, value, standing: Standing::Stated }
    }

    pub fn cleared(role: RoleId) -> Self {
        Self { role, value: Value::Boolean(false), standing: Standing::Cleared }
    }

    pub fn is_assumed(&self) -> bool {
        self.standing == Standing::Assumed
    }
}

/// The run of sorted `fields` that has `role`.
#[inline(always)]
pub fn values_of(fields: &[Field], role: RoleId) -> &[Field] {
    if fields.len() <= 8 {
        let rest = &fields[fields.iter().take_while(|field| field.role < role).count()..];
        return &rest[..rest.iter().take_while(|field| field.role == role).count()];
    }
    values_among_many(fields, role)
}

fn values_among_many(fields: &[Field], role: RoleId) -> &[Field] {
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

#[derive(Clone, PartialEq, Debug)]
pub struct Object {
    pub ty: TypeId,
    pub owner: Option<Owner>,
    /// Of the first claim.
    source: SourceId,
    content: Content,
}

#[derive(Clone, PartialEq, Debug)]
enum Content {
    /// The usual case: the object is its only claim.
    Own(Box<[Field]>),
    /// Behind a thin pointer, as every object pays for the size of this enum.
    Merged(Box<Merged>),
}

#[derive(Clone, PartialEq, Debug)]
struct Merged {
    fields: Box<[Field]>,
    claims: Box<[Claim]>,
}

impl Object {
    pub fn new(owner: Option<Owner>, Claim { source, ty, fields }: Claim) -> Self {
        Self { ty, owner, source, content: Content::Own(fields) }
    }

    /// The object that the claims describe together, if there are any.
    ///
    /// It has the most specific of their types and all members of their sets. Any other role comes from
    /// the first claim that states it.
    pub fn merged(owner: Option<Owner>, mut claims: Vec<Claim>) -> Option<Self> {
        if claims.len() <= 1 {
            return claims.pop().map(|claim| Self::new(owner, claim));
        }
        let ty =
            claims.iter().map(|claim| claim.ty).reduce(|ty, next| if next.is_a(ty) { next } else { ty })?;
        let mut fields = Vec::new();
        for &role in ty.roles() {
            if role.is_set() {
                fields.extend(set_members(&claims, role));
            } else if let Some(claim) = deciding_claim(&claims, role.element()) {
                fields.extend_from_slice(values_of(&claim.fields, role));
            }
        }
        fields.retain(|field| field.standing != Standing::Cleared);
        let source = claims[0].source;
        let merged = Merged { fields: fields.into(), claims: claims.into() };
        Some(Self { ty, owner, source, content: Content::Merged(Box::new(merged)) })
    }

    #[inline(always)]
    pub fn fields(&self) -> &[Field] {
        match &self.content {
            Content::Own(fields) => fields,
            Content::Merged(merged) => &merged.fields,
        }
    }

    /// Each claim's source, type and fields, strongest first.
    #[inline]
    pub fn statements(&self) -> impl Iterator<Item = (SourceId, TypeId, &[Field])> {
        let (only, many) = match &self.content {
            Content::Own(fields) => (Some((self.source, self.ty, &fields[..])), &[][..]),
            Content::Merged(merged) => (None, &merged.claims[..]),
        };
        only.into_iter().chain(many.iter().map(|claim| (claim.source, claim.ty, &claim.fields[..])))
    }

    pub fn sources(&self) -> impl Iterator<Item = SourceId> {
        self.statements().map(|(source, ..)| source)
    }

    /// Whether more than one source has a claim.
    pub fn is_shared(&self) -> bool {
        matches!(self.content, Content::Merged(_))
    }

    /// A copy of the claims, to change and merge again.
    pub fn claims(&self) -> Vec<Claim> {
        self.statements().map(|(source, ty, fields)| Claim { source, ty, fields: fields.into() }).collect()
    }

    /// The owner and the targets of references, each with the role of the link.
    pub fn links(&self) -> impl Iterator<Item = (ObjectId, RoleId)> {
        let references =
            self.fields().iter().filter_map(|field| Some((field.value.as_reference()?, field.role)));
        self.owner.map(|owner| (owner.id, owner.role)).into_iter().chain(references)
    }
}

fn deciding_claim(claims: &[Claim], role: RoleId) -> Option<&Claim> {
    let with_role = || claims.iter().filter(|claim| !values_of(&claim.fields, role).is_empty());
    let is_stated = |claim: &&Claim| !values_of(&claim.fields, role).iter().all(Field::is_assumed);
    with_role().find(is_stated).or_else(|| with_role().next())
}

fn set_members(claims: &[Claim], role: RoleId) -> impl Iterator<Item = Field> {
    let members = move || claims.iter().flat_map(move |claim| values_of(&claim.fields, role));
    let all_assumed = members().all(Field::is_assumed);
    let mut seen = HashSet::default();
    members().filter(move |field| field.is_assumed() == all_assumed && seen.insert(&field.value)).cloned()
}

#[cfg(all(test, target_pointer_width = "64"))]
mod tests {
    use super::*;

    #[test]
    fn objects_and_fields_stay_small() {
        assert_eq!((size_of::<Option<Object>>(), size_of::<Field>()), (32, 24));
    }
}
