//! An entity that is about to be written.

use foldhash::HashSet;

use super::schema::{self, Need};
use crate::model::graph::{IdSet, ObjectId};

/// What the practices put where the schema demands a text and there is none.
pub const NULL: &str = "/NULL";

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Entity {
    pub kind: &'static str,
    pub uid: Option<Uid>,
    /// It stands once in the container, however many others hold it. They refer to it.
    pub is_shared: bool,
    /// By attribute, in any order of attributes.
    pub values: Vec<(&'static str, Datum)>,
}

/// What lets others refer to an entity.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Uid {
    Of(ObjectId),
    /// A second entity that an object needs: the origin of a model, the view of a component.
    PartOf(ObjectId),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Datum {
    Text(String),
    /// A text and its language.
    Localized(String, Option<String>),
    Identifier {
        id: String,
        role: Box<Entity>,
        context: Option<ObjectId>,
    },
    Reference(Uid),
    Entity(Box<Entity>),
    /// A member of a select, other than the one that `schema.txt` names.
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

    pub fn with(mut self, attribute: &'static str, values: impl IntoIterator<Item: Into<Datum>>) -> Self {
        debug_assert!(schema::kind(self.kind).attribute(attribute).is_some(), "{}.{attribute}", self.kind);
        self.values.extend(values.into_iter().map(|value| (attribute, value.into())));
        self
    }

    /// The entity, if it has all that the schema demands.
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

    /// Adds the objects that this entity and those in it stand for, and the objects that they refer to.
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
