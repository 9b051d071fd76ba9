//! The one way in which lists are paged.

use std::fmt;
use std::rc::Rc;

use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::{IntoParams, ToSchema};

use super::Reply;
use super::caller::Reader;
use super::openapi::Operation;
use super::route::{Call, Input, Output, Query, to_json};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::graph::ObjectId;
use crate::service::ListEntry;

const USUAL_LIMIT: usize = 100;
const LARGEST_LIMIT: usize = 1000;

#[derive(Deserialize, IntoParams)]
struct Parameters {
    /// How many entries to pass over.
    #[param(default = 0)]
    offset: Option<usize>,
    /// The most entries to give.
    #[param(default = 100, minimum = 1, maximum = 1000)]
    limit: Option<usize>,
}

/// The part of a list that is asked for.
pub struct Paging {
    offset: usize,
    limit: usize,
    budget: Rc<Budget>,
}

#[derive(Serialize)]
pub struct Page<T> {
    items: Vec<T>,
    total: usize,
    offset: usize,
    limit: usize,
}

impl Paging {
    pub fn new(offset: usize, limit: usize, budget: Rc<Budget>) -> Self {
        Self { offset, limit, budget }
    }

    /// Counts all members, and describes only those on the page.
    pub fn page<M, T>(
        &self,
        members: impl IntoIterator<Item = M>,
        mut describe: impl FnMut(M) -> Result<T>,
    ) -> Result<Page<T>> {
        let mut page = Page { items: Vec::new(), total: 0, offset: self.offset, limit: self.limit };
        for member in members {
            self.budget.spend(1)?;
            if page.total >= self.offset && page.items.len() < self.limit {
                page.items.push(describe(member)?);
            }
            page.total += 1;
        }
        Ok(page)
    }

    /// For a list that can be long: `make` runs for the first page only, until the next commit.
    /// `name` must hold all that the list depends on, apart from the reader.
    pub fn cached_page<M: ListEntry, T>(
        &self,
        reader: &Reader,
        name: fmt::Arguments,
        make: impl FnOnce() -> Result<Vec<M>>,
        describe: impl FnMut(&M) -> Result<T>,
    ) -> Result<Page<T>> {
        let Self { offset, limit, .. } = *self;
        let members = reader.service.cached_list(&reader.reading, name, limit, make)?;
        let items = members.iter().skip(offset).take(limit).map(describe).collect::<Result<Vec<_>>>()?;
        self.budget.spend(items.len())?;
        Ok(Page { items, total: members.len(), offset, limit })
    }
}

impl ListEntry for ObjectId {}

pub fn checked_limit(limit: Option<usize>, usual: usize, largest: usize) -> Result<usize> {
    Some(limit.unwrap_or(usual))
        .filter(|limit| (1..=largest).contains(limit))
        .ok_or_else(|| Error::invalid(format_args!("a parameter is wrong: limit: it must be 1 to {largest}")))
}

impl Input for Paging {
    fn read(call: &Call) -> Result<Self> {
        let Query(Parameters { offset, limit }) = Query::read(call)?;
        let limit = checked_limit(limit, USUAL_LIMIT, LARGEST_LIMIT)?;
        Ok(Self::new(offset.unwrap_or(0), limit, call.budget.clone()))
    }

    fn describe(operation: &mut Operation) {
        operation.takes_query::<Parameters>();
    }
}

impl<T: Serialize + ToSchema> Output for Page<T> {
    fn reply(self) -> Result<Reply> {
        to_json(&self).map(Reply::Json)
    }

    fn describe(operation: &mut Operation) {
        let count = |description| json!({ "type": "integer", "minimum": 0, "description": description });
        let schema = json!({
            "title": format!("{}Page", T::name()),
            "type": "object",
            "required": ["items", "total", "offset", "limit"],
            "properties": {
                "items": { "type": "array", "items": operation.schema::<T>() },
                "total": count("The length of the whole list."),
                "offset": count("How many entries come before this page."),
                "limit": count("The most entries that this page could hold."),
            }
        });
        operation.gives_json(200, "One page of the list.", schema);
    }
}
