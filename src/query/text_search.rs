//! The text search: it finds objects by a part of their id, their name or an alias.

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::RoleId;
use crate::model::graph::{IdSet, ObjectId, Objects, View, fold_case};
use crate::model::names::*;

/// The roles of the id and the name of a type to search. Both must be in the graph's substring index.
pub type SearchedRoles = (RoleId, Option<RoleId>);

/// Which text of an object matched, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum FoundBy {
    Id,
    Name,
    Alias,
}

/// An object that the search found.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Match {
    pub object: ObjectId,
    pub by: FoundBy,
    /// The object that holds the text: `object` itself, or its alias.
    pub holder: ObjectId,
}

/// How well a text matches, best first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum MatchQuality {
    Whole,
    Start,
    Within,
}

/// Returns the objects that match `typed`, each once, ignoring letter case. Matches of a whole text come first, then
/// those at its start, then the rest.
pub fn find(view: &View, typed: &str, kinds: &[SearchedRoles], budget: &Budget) -> Result<Vec<Match>> {
    let (wanted, mut buffer) = (fold_case(typed.trim(), &mut String::new()).to_owned(), String::new());
    let mut ranked = Vec::new();
    for holder in view.substring_candidates(&wanted, budget)? {
        budget.spend(1)?;
        let is_alias = view.is_a(holder, Alias_identification);
        let object = view.owner_chain(holder).last().filter(|_| is_alias).unwrap_or(holder);
        let Some(&(id, name)) = kinds.iter().find(|(id, _)| view.is_a(object, id.declared_by())) else {
            continue;
        };
        let alias = Some(Alias_identification::Alias_id);
        for (by, role) in [(FoundBy::Id, Some(id)), (FoundBy::Name, name), (FoundBy::Alias, alias)] {
            if let Some(text) = role.and_then(|role| view.text(holder, role))
                && let Some(quality) = match_quality(fold_case(text, &mut buffer), &wanted)
            {
                ranked.push((quality, by, text, Match { object, by, holder }));
            }
        }
    }
    ranked.sort_unstable();
    let mut seen = IdSet::default();
    Ok(ranked.into_iter().map(|(.., found)| found).filter(|found| seen.insert(found.object)).collect())
}

fn match_quality(text: &str, wanted: &str) -> Option<MatchQuality> {
    match text.strip_prefix(wanted) {
        Some("") => Some(MatchQuality::Whole),
        Some(_) => Some(MatchQuality::Start),
        None => text.contains(wanted).then_some(MatchQuality::Within),
    }
}
