//! Finding objects by a few typed letters, and the values to choose a configured structure by.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::caller::Reader;
use super::page::{Page, Paging};
use super::reference::Reference;
use super::route::Query;
use crate::error::Result;
use crate::graph::{IdSet, ObjectId, Objects};
use crate::model::names::*;
use crate::model::{RoleId, TypeId};

#[derive(Deserialize, IntoParams)]
pub struct Search {
    /// A piece of an id, a name or an alias, in any letter case. Without it, all is found.
    q: Option<String>,
    /// Find only this.
    #[param(inline)]
    kind: Option<Sought>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum Sought {
    Part,
    Document,
    Change,
}

/// The text that a search has found an object by.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, ToSchema)]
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
}

/// What can be found: its id, and its name.
const SEARCHED: [(Sought, RoleId, Option<RoleId>); 5] = [
    (Sought::Part, Item::Id, Some(Item::Name)),
    (Sought::Change, Work_request::Id, Some(Observation::Name)),
    (Sought::Change, Work_order::Id, None),
    (Sought::Change, Activity::Id, None),
    (Sought::Document, Document::Document_id, Some(Document::Name)),
];

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Whole,
    Start,
    Within,
}

struct Matcher {
    wanted: String,
    /// Kept, so that a search through many texts allocates once.
    lowered: String,
}

impl Matcher {
    fn new(typed: &str) -> Self {
        Self { wanted: typed.trim().chars().flat_map(folded).collect(), lowered: String::new() }
    }

    fn fit(&mut self, text: &str) -> Option<Fit> {
        self.lowered.clear();
        if text.is_ascii() {
            self.lowered.push_str(text);
            self.lowered.make_ascii_lowercase();
        } else {
            self.lowered.extend(text.chars().flat_map(folded));
        }
        if self.lowered.starts_with(&self.wanted) {
            return Some(if self.lowered.len() == self.wanted.len() { Fit::Whole } else { Fit::Start });
        }
        self.lowered.contains(&self.wanted).then_some(Fit::Within)
    }
}

/// By way of the capitals, so that `ß` equals `ss`.
fn folded(letter: char) -> impl Iterator<Item = char> {
    letter.to_uppercase().flat_map(char::to_lowercase)
}

pub fn search(reader: Reader, Query(search): Query<Search>, paging: Paging) -> Result<Page<Hit>> {
    let (view, mut matcher) = (&reader.view, Matcher::new(&search.q.unwrap_or_default()));
    let searched = SEARCHED.iter().filter(|(kind, ..)| search.kind.is_none_or(|wanted| wanted == *kind));
    let mut hits = Vec::new();
    let mut consider = |object: ObjectId, matched: Matched, text| {
        if let Some(text) = text {
            hits.extend(matcher.fit(text).map(|fit| (fit, matched, text, object)));
        }
        reader.budget.spend(1)
    };
    for &(_, id, name) in searched.clone() {
        for object in view.of_type(id.declared_by()) {
            consider(object, Matched::Id, view.text(object, id))?;
            consider(object, Matched::Name, name.and_then(|name| view.text(object, name)))?;
        }
    }
    for alias in view.of_type(Alias_identification) {
        let root = view.lineage(alias).last().unwrap_or(alias);
        let is_sought = searched.clone().any(|(_, id, _)| view.is_a(root, id.declared_by()));
        consider(
            root,
            Matched::Alias,
            view.text(alias, Alias_identification::Alias_id).filter(|_| is_sought),
        )?;
    }
    hits.sort_unstable();
    let mut seen = IdSet::default();
    paging.page(hits.into_iter().filter(|&(.., object)| seen.insert(object)), |(_, matched, text, object)| {
        let alias = (matched == Matched::Alias).then(|| text.to_owned());
        Ok(Hit { reference: reader.reference(object)?, matched, alias })
    })
}

pub fn configurations(reader: Reader, paging: Paging) -> Result<Page<Reference>> {
    by_id(&reader, Product_identification, &paging)
}

pub fn specifications(reader: Reader, paging: Paging) -> Result<Page<Reference>> {
    by_id(&reader, Specification, &paging)
}

fn by_id(reader: &Reader, ty: TypeId, paging: &Paging) -> Result<Page<Reference>> {
    let mut all = reader.gather(reader.view.of_type(ty))?;
    all.sort_by_cached_key(|&id| reader.id_text(id));
    paging.page(all, |id| reader.reference(id))
}
