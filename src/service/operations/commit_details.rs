//! One commit in full: all that it has changed, with old and new values, as far as a user may see it.

use std::ops::Range;

use super::commits::{ChangedSubject, CommitEntry, step_over};
use super::{Service, Session};
use crate::base::budget::Budget;
use crate::base::error::{Error, ErrorKind, Result};
use crate::model::TypeId;
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{Graph, IdSet, ObjectId, Objects, View};
use crate::model::names::*;
use crate::query::object_name::text_or_empty;
use crate::query::tree;
use crate::service::history::{AsOf, PartChange, PartFacts, Subject, SubjectChange};
use crate::store::CommitHeader;

/// A commit lists this many changes of one part, and this many products.
const LISTED_CHANGES: usize = 200;
const LISTED_PRODUCTS: usize = 100;

/// A commit, with some of its subjects in full.
pub struct CommitDetails {
    pub entry: CommitEntry,
    pub subjects: Vec<SubjectDetails>,
    /// The first of the top-level items that are, or hold, an added or changed part.
    pub products: Vec<NamedItem>,
    pub product_count: usize,
}

/// A part or another object with an id, and how a commit has changed it.
pub struct SubjectDetails {
    pub subject: ChangedSubject,
    pub type_name: &'static str,
    pub name: String,
    /// The first differences of a changed part. Any other subject has none.
    pub changes: Vec<PartChange>,
    pub change_count: usize,
}

/// An item, by the id and the name that it had after the commit.
pub struct NamedItem {
    pub uid: String,
    pub id: String,
    pub name: String,
}

impl Service {
    /// Describes a commit, and those of its subjects whose positions are in `listed`.
    pub fn commit_details(
        &self,
        session: &Session,
        number: u64,
        listed: Range<usize>,
    ) -> Result<CommitDetails> {
        let budget = &Budget::new(self.limits());
        let mut lookback = self.look_back(session, budget)?;
        let header = self.kept_commit(lookback.today.graph(), number)?;
        let step = step_over(&mut lookback, &header)?;
        let entry = step.entry(&header, budget)?.ok_or_else(|| no_such_commit(number))?;
        let (before, after) = (step.before.view(true), step.after.view(true));
        let (subjects, _) = step.visible_changes(&header, budget)?;

        let describe = |&Subject { change, object, is_part, ref id }: &Subject| {
            let mut changes = match is_part && change == SubjectChange::Changed {
                true => PartFacts::of(after, object, budget)?
                    .changes_since(&PartFacts::of(before, object, budget)?),
                false => Vec::new(),
            };
            let change_count = changes.len();
            changes.truncate(LISTED_CHANGES);
            let view = if change == SubjectChange::Removed { before } else { after };
            Ok(SubjectDetails {
                subject: ChangedSubject {
                    uid: view.uid(object).to_string(),
                    id: id.clone(),
                    is_part,
                    change,
                },
                type_name: view.type_of(object).map_or("", TypeId::name),
                name: text_or_empty(view, object, &[Item::Name, Document::Name]).to_owned(),
                changes,
                change_count,
            })
        };
        let details =
            subjects.iter().skip(listed.start).take(listed.len()).map(describe).collect::<Result<_>>()?;

        let parts = subjects.iter().filter(|it| it.is_part && it.change != SubjectChange::Removed);
        let tops = top_level_items(after, parts.map(|part| part.object), budget)?;
        let products = tops.iter().take(LISTED_PRODUCTS).map(|item| {
            let [id, name] =
                [Item::Id, Item::Name].map(|role| text_or_empty(after, item, &[role]).to_owned());
            NamedItem { uid: after.uid(item).to_string(), id, name }
        });
        Ok(CommitDetails {
            entry,
            subjects: details,
            products: products.collect(),
            product_count: tops.len(),
        })
    }

    /// The header of a commit whose states before and after can both be read.
    pub(super) fn kept_commit(&self, today: &Graph, number: u64) -> Result<CommitHeader> {
        let oldest = self.history().oldest_state()?;
        if number == 0 || number > today.last_commit().number {
            return Err(no_such_commit(number));
        } else if number <= oldest {
            return Err(Error::invalid(format_args!(
                "what commit {number} replaced is not kept: the history starts after commit {oldest}"
            )));
        }
        self.history().commit(today, number)
    }

    /// The number of the commit whose state the session reads. `None` if it reads the present.
    pub fn commit_of_session(&self, session: &Session) -> Result<Option<u64>> {
        Ok(match session.as_of.map(|as_of| self.pinned(session, as_of)).transpose()? {
            Some(AsOf::Commit(number)) => Some(number),
            _ => None,
        })
    }
}

/// A hidden commit gets the same answer as one that does not exist.
pub(super) fn no_such_commit(number: u64) -> Error {
    Error::new(ErrorKind::NoSuchObject(number.to_string()), format_args!("there is no commit {number}"))
}

/// The items that no assembly uses, among `items` and above them.
fn top_level_items(view: &View, items: impl Iterator<Item = ObjectId>, budget: &Budget) -> Result<IdSet> {
    let mut waiting = Vec::from_iter(items);
    let (mut seen, mut tops) = (IdSet::from_iter(waiting.iter().copied()), IdSet::default());
    while let Some(item) = waiting.pop() {
        budget.spend(1)?;
        let mut is_used = false;
        for usage in tree::nodes_of(view, item).into_iter().flat_map(|node| view.where_used(node)) {
            budget.spend(1)?;
            is_used = true;
            waiting.extend(view.item_of(usage).filter(|&parent| seen.insert(parent)));
        }
        tops.extend((!is_used).then_some(item));
    }
    Ok(tops)
}
