//! The first step of a query at the top. It starts from all objects, without going through them.

use super::engine::{Engine, distinct};
use super::path::back;
use super::pattern::Pattern;
use super::{Move, Predicate};
use crate::base::error::Result;
use crate::model::graph::{Graph, ObjectId, Objects};
use crate::model::names::*;
use crate::model::{Kind, RoleId, Step};

/// How many objects an index is likely to give, fewest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Yield {
    Exact,
    Prefix,
    /// The neighbours of what an index gives.
    Related,
    /// All objects of some types.
    Type,
}

impl Engine<'_> {
    /// Distinct objects that `go` leads to from any object. All that pass the predicates are among them.
    pub fn first_candidates<'p>(
        &self,
        go: &Move,
        predicates: impl Iterator<Item = &'p Predicate>,
    ) -> Result<Vec<ObjectId>> {
        let mut found = Vec::new();
        match (go, narrowest(predicates)) {
            (Move::Links(steps), None | Some((Yield::Type, _))) => {
                steps.iter().try_for_each(|&step| self.ends_of(step, &mut found))?;
                return Ok(distinct(found));
            }
            (_, Some((_, predicate))) => self.look_up(predicate, &mut found)?,
            (_, None) => self.gather(self.view.all(), &mut found)?,
        }
        let (source, mut reached) = (go.reversed(), Vec::new());
        for id in distinct(found) {
            if self.leads_to(id, &source, |_| Ok(true))? {
                reached.push(id);
            }
        }
        Ok(reached)
    }

    /// Goes through the objects that store the links: the holders of a reference, or the children.
    fn ends_of(&self, step: Step, found: &mut Vec<ObjectId>) -> Result<()> {
        let (Step::Forward(role) | Step::Inverse(role)) = step;
        let (types, outward) = match role.kind() {
            Kind::Child => (role.targets(), Step::Inverse(role)),
            _ => (&[role.declared_by()][..], Step::Forward(role)),
        };
        for id in types.iter().flat_map(|&ty| self.view.of_type(ty)) {
            self.budget.spend(1)?;
            let mut others = self.view.follow(id, outward);
            if step == outward {
                self.gather(others, found)?;
            } else {
                found.extend(others.next().map(|_| id));
            }
        }
        Ok(())
    }

    /// Adds at least all objects that pass a predicate which has a [`Yield`].
    fn look_up(&self, predicate: &Predicate, found: &mut Vec<ObjectId>) -> Result<()> {
        let view = self.view;
        match predicate {
            Predicate::Uids(uids) => self.gather(uids.iter().filter_map(|uid| view.resolve(uid)), found),
            Predicate::Matches { roles, pattern, .. } => {
                roles.iter().try_for_each(|&role| self.look_up_text(role, pattern, found))
            }
            Predicate::Is(types) => self.gather(types.iter().flat_map(|&ty| view.of_type(ty)), found),
            Predicate::IsExactly(ty) => self.gather(view.of_type(*ty), found),
            Predicate::Related(go, inner) => {
                let mut ends = Vec::new();
                self.look_up(inner, &mut ends)?;
                found.extend(self.advance(&distinct(ends), &go.reversed())?);
                Ok(())
            }
            Predicate::All(all) => narrowest(all).map_or(Ok(()), |(_, inner)| self.look_up(inner, found)),
            Predicate::Any(any) => any.iter().try_for_each(|inner| self.look_up(inner, found)),
            Predicate::Within { .. } | Predicate::Not(_) => Ok(()),
        }
    }

    fn look_up_text(&self, role: RoleId, pattern: &Pattern, found: &mut Vec<ObjectId>) -> Result<()> {
        if !is_indexed(role, pattern) {
            return self.gather(self.view.of_type(role.declared_by()), found);
        }
        match pattern.literal() {
            Some(text) => self.gather(self.view.with_text(role, text), found)?,
            None => self.gather(self.view.with_prefix(role, pattern.prefix()), found)?,
        }
        if let Some(translations) = role.translations() {
            let mut lists = Vec::new();
            self.look_up_text(Translations::Translation, pattern, &mut lists)?;
            found.extend(self.advance(&distinct(lists), &back([translations]))?);
        }
        Ok(())
    }

    fn gather(&self, ids: impl Iterator<Item = ObjectId>, found: &mut Vec<ObjectId>) -> Result<()> {
        for id in ids {
            self.budget.spend(1)?;
            found.push(id);
        }
        Ok(())
    }
}

fn is_indexed(role: RoleId, pattern: &Pattern) -> bool {
    Graph::is_indexed(role) && (pattern.literal().is_some() || !pattern.prefix().is_empty())
}

/// Of predicates that must all hold, the first that is best looked up.
fn narrowest<'p>(predicates: impl IntoIterator<Item = &'p Predicate>) -> Option<(Yield, &'p Predicate)> {
    let rated = predicates.into_iter().filter_map(|predicate| Some((yield_of(predicate)?, predicate)));
    rated.min_by_key(|&(expected, _)| expected)
}

/// `None` if no index helps.
fn yield_of(predicate: &Predicate) -> Option<Yield> {
    match predicate {
        Predicate::Uids(_) => Some(Yield::Exact),
        Predicate::Matches { roles, pattern, .. } if roles.iter().all(|&role| is_indexed(role, pattern)) => {
            Some(if pattern.literal().is_some() { Yield::Exact } else { Yield::Prefix })
        }
        Predicate::Matches { .. } | Predicate::Is(_) | Predicate::IsExactly(_) => Some(Yield::Type),
        Predicate::Related(_, inner) => {
            yield_of(inner).filter(|&inner| inner < Yield::Type).and(Some(Yield::Related))
        }
        Predicate::All(all) => narrowest(all).map(|(expected, _)| expected),
        Predicate::Any(any) => {
            any.iter().try_fold(Yield::Exact, |worst, inner| Some(worst.max(yield_of(inner)?)))
        }
        Predicate::Within { .. } | Predicate::Not(_) => None,
    }
}
