//! Tells twins apart: items that have the same id.

use serde::Serialize;
use utoipa::ToSchema;

use super::Reader;
use crate::base::error::Result;
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{ObjectId, Objects};
use crate::model::names::Item;
use crate::service::Origin;

/// Where an item came from, if the caller sees another one with the same id.
#[derive(Serialize, ToSchema)]
pub struct Twin {
    project: Option<String>,
    /// The imported file. It is null for an item that was written, and if the caller may not see all of that file.
    source: Option<String>,
    /// The date in that file's header.
    #[schema(format = DateTime)]
    date: Option<String>,
}

impl Reader<'_> {
    /// The origin of the item that `id` is or belongs to. `None` unless it has a twin.
    pub fn twin(&self, id: ObjectId) -> Result<Option<Twin>> {
        let view = &self.view;
        let has_twin = |&item: &ObjectId| {
            view.text(item, Item::Id)
                .is_some_and(|id| view.with_text(Item::Id, id).any(|other| other != item))
        };
        let Some(item) = view.item_of(id).filter(has_twin) else { return Ok(None) };
        let Origin { project, source, date } = self.reading.origin(item, self.budget)?;
        Ok(Some(Twin { project, source, date: date.map(|date| date.to_string()) }))
    }
}
