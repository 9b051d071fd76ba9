//! The in-memory form of an entity that is about to be written.

use foldhash::HashSet;

use super::schema::{self, Requirement};
use crate::model::graph::{IdSet, ObjectId};

/// The placeholder that the practices use for a missing text where the schema requires one.
pub const NULL: &str = "/NULL";

/// An AP242 entity with its attribute values. Rules build it with `with`, and finish it with `complete`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Entity {
    /// The name of its type, such as `PartView`.
    pub kind: &'static str,
    pub uid: Option<Uid>,
    /// Whether it is written once at the top level and referred to by uid, rather than nested in each holder.
    pub is_shared: bool,
    /// Pairs of attribute and value. The attributes may be in any order, since the printer follows the schema's.
    pub values: Vec<(&'static str, AttributeValue)>,
}

/// The uid by which other entities refer to an entity.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Uid {
    /// The main entity of an object.
    Of(ObjectId),
    /// A second entity that an object needs: the origin of a model, the view of a component.
    Secondary(ObjectId),
}

/// One value of an attribute.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum AttributeValue {
    Text(String),
    /// A text and its language.
    Localized(String, Option<String>),
    /// An id, with the class that says what it means and the organization that owns it.
    Identifier {
        id: String,
        role: Box<Entity>,
        context: Option<ObjectId>,
    },
    Reference(Uid),
    Entity(Box<Entity>),
    /// A value of a select (a union of types) with its element name, which overrides the one in `schema.txt`.
    Choice(&'static str, Box<AttributeValue>),
}

impl Entity {
    pub fn new(kind: &'static str) -> Self {
        Self { kind, uid: None, is_shared: false, values: Vec::new() }
    }

    pub fn shared(self) -> Self {
        Self { is_shared: true, ..self }
    }

    pub fn with_uid(self, uid: Uid) -> Self {
        Self { uid: Some(uid), ..self }
    }

    /// Adds values to an attribute. `None` adds nothing.
    pub fn with(
        mut self,
        attribute: &'static str,
        values: impl IntoIterator<Item: Into<AttributeValue>>,
    ) -> Self {
        debug_assert!(
            schema::entity_type(self.kind).attribute(attribute).is_some(),
            "{}.{attribute}",
            self.kind
        );
        self.values.extend(values.into_iter().map(|value| (attribute, value.into())));
        self
    }

    /// Fills missing required texts with [`NULL`]. Returns `None` if any other required attribute is missing.
    pub fn complete(mut self) -> Option<Self> {
        for attribute in &schema::entity_type(self.kind).attributes {
            match attribute.requirement {
                Requirement::Optional => {}
                _ if self.values.iter().any(|value| value.0 == attribute.name) => {}
                Requirement::RequiredText => self.values.push((attribute.name, NULL.into())),
                Requirement::Required => return None,
            }
        }
        Some(self)
    }

    /// Adds to `written` the objects that this entity and its nested ones represent, and to `wanted` those that
    /// they refer to.
    pub fn collect_ids(&self, written: &mut IdSet, wanted: &mut HashSet<ObjectId>) {
        if let Some(Uid::Of(id)) = self.uid {
            written.insert(id);
        }
        self.values.iter().for_each(|(_, value)| value.collect_ids(written, wanted));
    }
}

impl AttributeValue {
    pub fn choice(member: &'static str, value: impl Into<Self>) -> Self {
        Self::Choice(member, Box::new(value.into()))
    }

    fn collect_ids(&self, written: &mut IdSet, wanted: &mut HashSet<ObjectId>) {
        match self {
            Self::Reference(Uid::Of(id)) | Self::Identifier { context: Some(id), .. } => {
                _ = wanted.insert(*id)
            }
            Self::Entity(entity) => entity.collect_ids(written, wanted),
            Self::Choice(_, value) => value.collect_ids(written, wanted),
            _ => {}
        }
    }
}

impl From<&str> for AttributeValue {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for AttributeValue {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<Entity> for AttributeValue {
    fn from(entity: Entity) -> Self {
        Self::Entity(Box::new(entity))
    }
}
