//! The resources for text search, and the lists of configurations and specifications that can filter a structure.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::base::error::Result;
use crate::model::graph::Objects;
use crate::model::names::*;
use crate::model::{RoleId, TypeId};
use crate::query::text_search::{self, FoundBy, Match};
use crate::server::api::page::{Page, Paging};
use crate::server::api::reader::{Reader, Reference, Twin};
use crate::service::ListEntry;

#[derive(Deserialize, IntoParams)]
pub struct SearchParameters {
    /// A piece of an id, a name or an alias, in any letter case. Without it, all is found.
    q: Option<String>,
    /// Find only this.
    #[param(inline)]
    kind: Option<Sought>,
}

#[derive(Clone, Copy, PartialEq, Debug, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum Sought {
    Part,
    Document,
    Change,
}

/// The text that a search has found an object by.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum Matched {
    Id,
    Name,
    Alias,
}

#[derive(Serialize, ToSchema)]
pub struct Hit {
    #[serde(flatten)]
    reference: Reference,
    matched: Matched,
    /// The alias, if that is what has matched.
    alias: Option<String>,
    /// It is null unless another item has the same id.
    twin: Option<Twin>,
}

/// What a search covers: each kind of object, with the roles of its id and its name.
const SEARCHED_ROLES: [(Sought, RoleId, Option<RoleId>); 5] = [
    (Sought::Part, Item::Id, Some(Item::Name)),
    (Sought::Change, Work_request::Id, Some(Observation::Name)),
    (Sought::Change, Work_order::Id, None),
    (Sought::Change, Activity::Id, None),
    (Sought::Document, Document::Document_id, Some(Document::Name)),
];

impl ListEntry for Match {}

pub fn search(
    reader: &Reader,
    SearchParameters { q, kind }: &SearchParameters,
    paging: Paging,
) -> Result<Page<Hit>> {
    let (view, typed) = (&reader.view, q.as_deref().unwrap_or_default());
    let searched = SEARCHED_ROLES.iter().filter(|(own, ..)| kind.is_none_or(|wanted| wanted == *own));
    let kinds = Vec::from_iter(searched.map(|&(_, id, name)| (id, name)));
    let find = || text_search::find(view, typed, &kinds, reader.budget);
    paging.cached_page(reader, format_args!("search {kind:?} {typed:?}"), find, |found| {
        let matched = match found.by {
            FoundBy::Id => Matched::Id,
            FoundBy::Name => Matched::Name,
            FoundBy::Alias => Matched::Alias,
        };
        let alias = view.text(found.holder, Alias_identification::Alias_id).map(str::to_owned);
        Ok(Hit {
            reference: reader.reference(found.object)?,
            matched,
            alias,
            twin: reader.twin(found.object)?,
        })
    })
}

pub fn configurations(reader: &Reader, paging: Paging) -> Result<Page<Reference>> {
    list_sorted_by_id(reader, Product_identification, paging)
}

pub fn specifications(reader: &Reader, paging: Paging) -> Result<Page<Reference>> {
    list_sorted_by_id(reader, Specification, paging)
}

fn list_sorted_by_id(reader: &Reader, ty: TypeId, paging: Paging) -> Result<Page<Reference>> {
    let sorted = || {
        let mut all = reader.collect_within_budget(reader.view.of_type(ty))?;
        all.sort_by_cached_key(|&id| reader.id_text(id));
        Ok(all)
    };
    paging.cached_page(reader, format_args!("all {ty}"), sorted, |&id| reader.reference(id))
}
