//! Paging by `offset` and `limit`, which all lists of the API use.

use std::fmt;

use serde::{Deserialize, Serialize};
use utoipa::IntoParams;

use super::reader::Reader;
use crate::base::error::{Error, Result};
use crate::model::graph::ObjectId;
use crate::service::ListEntry;

const DEFAULT_LIMIT: usize = 100;
const MAX_LIMIT: usize = 1000;

#[derive(Deserialize, IntoParams)]
pub struct PageParameters {
    /// How many entries to pass over.
    #[param(default = 0)]
    offset: Option<usize>,
    /// The most entries to give.
    #[param(default = 100, minimum = 1, maximum = 1000)]
    limit: Option<usize>,
}

impl PageParameters {
    pub fn checked(self) -> Result<Paging> {
        Ok(Paging {
            offset: self.offset.unwrap_or(0),
            limit: checked_limit(self.limit, DEFAULT_LIMIT, MAX_LIMIT)?,
        })
    }
}

/// The part of a list that is asked for.
#[derive(Clone, Copy)]
pub struct Paging {
    pub offset: usize,
    pub limit: usize,
}

/// One page of a list.
#[derive(Serialize)]
pub struct Page<T> {
    items: Vec<T>,
    total: usize,
    offset: usize,
    limit: usize,
}

impl Paging {
    /// Builds a page. It counts all `members`, and calls `describe` only for those on the page.
    pub fn page<M, T>(
        &self,
        reader: &Reader,
        members: impl IntoIterator<Item = M>,
        mut describe: impl FnMut(M) -> Result<T>,
    ) -> Result<Page<T>> {
        let mut page = Page { items: Vec::new(), total: 0, offset: self.offset, limit: self.limit };
        for member in members {
            reader.budget.spend(1)?;
            if page.total >= self.offset && page.items.len() < self.limit {
                page.items.push(describe(member)?);
            }
            page.total += 1;
        }
        Ok(page)
    }

    /// Builds a page of a list that can be long. The list from `make` is cached until the next commit, so that later
    /// pages are cheap. `name` is the cache key: it must hold all that the list depends on, apart from the reader.
    pub fn cached_page<M: ListEntry, T>(
        &self,
        reader: &Reader,
        name: fmt::Arguments,
        make: impl FnOnce() -> Result<Vec<M>>,
        describe: impl FnMut(&M) -> Result<T>,
    ) -> Result<Page<T>> {
        let Self { offset, limit } = *self;
        let members = reader.service.cached_list(&reader.reading, name, limit, make)?;
        let items = members.iter().skip(offset).take(limit).map(describe).collect::<Result<Vec<_>>>()?;
        reader.budget.spend(items.len())?;
        Ok(Page { items, total: members.len(), offset, limit })
    }
}

impl ListEntry for ObjectId {}

/// The parameter `limit`, or `usual` if it is absent. Fails unless it is from 1 to `largest`.
pub fn checked_limit(limit: Option<usize>, usual: usize, largest: usize) -> Result<usize> {
    Some(limit.unwrap_or(usual))
        .filter(|limit| (1..=largest).contains(limit))
        .ok_or_else(|| Error::invalid(format_args!("a parameter is wrong: limit: it must be 1 to {largest}")))
}
