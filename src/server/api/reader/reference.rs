//! Describes any object as a [`Reference`]: by the id, version, name and status that people know it by.

use serde::Serialize;
use utoipa::ToSchema;

use super::{Reader, approvals};
use crate::base::error::Result;
use crate::model::graph::{ObjectId, Objects};
use crate::model::names::*;
use crate::model::{RoleId, TypeId};
use crate::query::object_name::text_or_empty;

const ID_ROLES: &[RoleId] = &[
    Item::Id,
    Product_identification::Id,
    Product_class::Id,
    Specification::Id,
    Document::Document_id,
    Document_file::File_id,
    Work_request::Id,
    Work_order::Id,
    Activity::Id,
    Organization::Id,
];

const VERSION_ROLES: &[RoleId] = &[
    Item_version::Id,
    Product_identification::Version_id,
    Document_version::Id,
    Work_request::Version_id,
    Work_order::Version_id,
];

const NAME_ROLES: &[RoleId] = &[
    Item::Name,
    Product_identification::Name,
    Product_class::Name,
    Specification::Name,
    Document::Name,
    Observation::Name,
    Organization::Organization_name,
    Person::Person_name,
];

/// The kind of each type. The first match counts, so a subtype comes before its supertype.
const KINDS: [(TypeId, Kind); 13] = [
    (Item, Kind::Part),
    (Item_version, Kind::Part),
    (Design_discipline_item_definition, Kind::Part),
    (Product_identification, Kind::Part),
    (Document, Kind::Document),
    (Document_version, Kind::Document),
    (Document_representation, Kind::Document),
    (Document_file, Kind::File),
    (Observation, Kind::Observation),
    (Work_request, Kind::Request),
    (Work_order, Kind::Order),
    (Activity, Kind::Activity),
    (Organization, Kind::Organization),
];

/// What an object is, or is a piece of. A `part` is found under `/parts`; an `observation`, a `request`, an
/// `order` and an `activity` under `/changes`.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Part,
    Document,
    File,
    Observation,
    Request,
    Order,
    Activity,
    Organization,
    Other,
}

impl Kind {
    pub fn of_type(ty: TypeId) -> Option<Self> {
        KINDS.iter().find(|(known, _)| ty.is_a(*known)).map(|&(_, kind)| kind)
    }

    pub fn is_change(self) -> bool {
        matches!(self, Self::Observation | Self::Request | Self::Order | Self::Activity)
    }
}

/// An object as people know it. A piece of something, such as a version, has the id and the name of the whole.
#[derive(Clone, Serialize, ToSchema)]
pub struct Reference {
    /// It never changes, and is never used again.
    pub uid: String,
    /// The type in the PLM Services model, such as `Item_version`.
    pub r#type: &'static str,
    pub kind: Kind,
    /// Such as a part number. It is empty if the data has none.
    pub id: String,
    pub version: Option<String>,
    pub name: Option<String>,
    /// That of a request or an activity. Otherwise that of the latest approval.
    pub status: Option<String>,
}

impl Reader<'_> {
    pub fn reference(&self, id: ObjectId) -> Result<Reference> {
        self.budget.spend(1)?;
        let status = match self.first_text(id, &[Work_request::Status, Activity::Status]) {
            None => approvals::latest_status(self, id)?,
            own => own,
        };
        Ok(Reference {
            uid: self.uid(id),
            r#type: self.view.type_of(id).map_or("", TypeId::name),
            kind: self.kind(id),
            id: self.id_text(id).to_owned(),
            version: self.first_text(id, VERSION_ROLES),
            name: self.first_text(id, NAME_ROLES),
            status,
        })
    }

    pub fn optional_reference(&self, id: Option<ObjectId>) -> Result<Option<Reference>> {
        id.map(|id| self.reference(id)).transpose()
    }

    pub fn kind(&self, id: ObjectId) -> Kind {
        self.view.owner_chain(id).find_map(|id| Kind::of_type(self.view.type_of(id)?)).unwrap_or(Kind::Other)
    }

    /// The id that people gave the object or its nearest owner, such as a part number. It is empty if there is none.
    pub fn id_text(&self, id: ObjectId) -> &str {
        text_or_empty(&self.view, id, ID_ROLES)
    }

    /// The first text in one of `roles`, on the object or else on its nearest owner that has one. `None` if there is
    /// none, or if it only says that the value is unknown.
    pub fn first_text(&self, id: ObjectId, roles: &[RoleId]) -> Option<String> {
        Some(text_or_empty(&self.view, id, roles)).filter(|text| !text.is_empty()).map(str::to_owned)
    }

    /// The description of the object, or else of its nearest owner that has one.
    pub fn description(&self, id: ObjectId) -> Option<String> {
        self.view
            .owner_chain(id)
            .find_map(|id| self.first_text(id, &[self.view.type_of(id)?.role("Description")?]))
    }

    /// The object's children in the role that is named after the type `child`. Many types have such a role for
    /// `Alias_identification`, for example, and each declares its own.
    pub fn children_of_type(&self, id: ObjectId, child: TypeId) -> impl Iterator<Item = ObjectId> {
        let role = self.view.type_of(id).and_then(|ty| ty.role(child.name()));
        role.into_iter().flat_map(move |role| self.view.targets(id, role))
    }
}
