//! The in-memory form of an entity that is about to be written.

use foldhash::HashSet;

use super::schema::{self, Need};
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
    pub values: Vec<(&'static str, Datum)>,
}

/// The uid by which other entities refer to an entity.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Uid {
    /// The main entity of an object.
    Of(ObjectId),
    /// A second entity that an object needs: the origin of a model, the view of a component.
    PartOf(ObjectId),
}

/// One value of an attribute.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Datum {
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
    Choice(&'static str, Box<Datum>),
}

impl Entity {
    pub fn new(kind: &'static str) -> Self {
        Self { kind, uid: None, is_shared: false, values: Vec::new() }
    }

    pub fn shared(self) -> Self {
        Self { is_shared: true, ..self }
    }

    pub fn known_as(self, uid: Uid) -> Self {
        Self { uid: Some(uid), ..self }
    }

    /// Adds values to an attribute. `None` adds nothing.
    pub fn with(mut self, attribute: &'static str, values: impl IntoIterator<Item: Into<Datum>>) -> Self {
        debug_assert!(schema::kind(self.kind).attribute(attribute).is_some(), "{}.{attribute}", self.kind);
        self.values.extend(values.into_iter().map(|value| (attribute, value.into())));
        self
    }

    /// Fills missing required texts with [`NULL`]. Returns `None` if any other required attribute is missing.
    pub fn done(mut self) -> Option<Self> {
        for attribute in &schema::kind(self.kind).attributes {
            match attribute.need {
                Need::Optional => {}
                _ if self.values.iter().any(|value| value.0 == attribute.name) => {}
                Need::Text => self.values.push((attribute.name, NULL.into())),
                Need::Essential => return None,
            }
        }
        Some(self)
    }

    /// Adds to `written` the objects that this entity and its nested ones represent, and to `wanted` those that
    /// they refer to.
    pub fn survey(&self, written: &mut IdSet, wanted: &mut HashSet<ObjectId>) {
        if let Some(Uid::Of(id)) = self.uid {
            written.insert(id);
        }
        self.values.iter().for_each(|(_, datum)| datum.survey(written, wanted));
    }
}

impl Datum {
    pub fn choice(member: &'static str, datum: impl Into<Self>) -> Self {
        Self::Choice(member, Box::new(datum.into()))
    }

    fn survey(&self, written: &mut IdSet, wanted: &mut HashSet<ObjectId>) {
        match self {
            Self::Reference(Uid::Of(id)) | Self::Identifier { context: Some(id), .. } => {
                _ = wanted.insert(*id)
            }
            Self::Entity(entity) => entity.survey(written, wanted),
            Self::Choice(_, datum) => datum.survey(written, wanted),
            _ => {}
        }
    }
}

impl From<&str> for Datum {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Datum {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<Entity> for Datum {
    fn from(entity: Entity) -> Self {
        Self::Entity(Box::new(entity))
    }
}
