//! Index look-ups for the first step of a top-level query, which starts from all objects but should not scan them.

use super::engine::{Engine, distinct};
use super::path::back;
use super::pattern::Pattern;
use super::{Move, Predicate};
use crate::base::error::Result;
use crate::model::graph::{Graph, ObjectId, Objects};
use crate::model::names::*;
use crate::model::{Kind, RoleId, Step};

/// How many objects the look-up for a predicate is likely to return, fewest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Selectivity {
    Exact,
    Prefix,
    /// The objects that are linked to the result of another look-up.
    Related,
    /// All objects of some types.
    Type,
}

impl Engine<'_> {
    /// Returns, each once, objects that the move reaches from any object. They include all that pass the predicates and
    /// maybe others, so the caller must still filter them.
    pub fn first_candidates<'p>(
        &self,
        movement: &Move,
        predicates: impl Iterator<Item = &'p Predicate>,
    ) -> Result<Vec<ObjectId>> {
        let mut found = Vec::new();
        match (movement, most_selective(predicates)) {
            (Move::Links(steps), None | Some((Selectivity::Type, _))) => {
                steps.iter().try_for_each(|&step| self.all_reached_by(step, &mut found))?;
                return Ok(distinct(found));
            }
            (_, Some((_, predicate))) => self.look_up(predicate, &mut found)?,
            (_, None) => self.gather(self.view.all(), &mut found)?,
        }
        let (source, mut reached) = (movement.reversed(), Vec::new());
        for id in distinct(found) {
            if self.any_reached(id, &source, |_| Ok(true))? {
                reached.push(id);
            }
        }
        Ok(reached)
    }

    /// Adds every object that `step` reaches from anywhere. It scans the side that stores the link: the holders of a
    /// reference, or the children.
    fn all_reached_by(&self, step: Step, found: &mut Vec<ObjectId>) -> Result<()> {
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

    /// Adds all objects that pass the predicate, and maybe others. The predicate must have a [`Selectivity`].
    fn look_up(&self, predicate: &Predicate, found: &mut Vec<ObjectId>) -> Result<()> {
        let view = self.view;
        match predicate {
            Predicate::Uids(uids) => self.gather(uids.iter().filter_map(|uid| view.resolve(uid)), found),
            Predicate::Matches { roles, pattern, .. } => {
                roles.iter().try_for_each(|&role| self.look_up_text(role, pattern, found))
            }
            Predicate::Is(types) => self.gather(types.iter().flat_map(|&ty| view.of_type(ty)), found),
            Predicate::IsExactly(ty) => self.gather(view.of_type(*ty), found),
            Predicate::Related(movement, inner) => {
                let mut ends = Vec::new();
                self.look_up(inner, &mut ends)?;
                found.extend(self.advance(&distinct(ends), &movement.reversed())?);
                Ok(())
            }
            Predicate::All(all) => {
                most_selective(all).map_or(Ok(()), |(_, inner)| self.look_up(inner, found))
            }
            Predicate::Any(any) => any.iter().try_for_each(|inner| self.look_up(inner, found)),
            Predicate::InRange { .. } | Predicate::Not(_) => Ok(()),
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

/// Picks, among predicates that must all hold, the one with the smallest expected look-up. The first wins a tie.
fn most_selective<'p>(
    predicates: impl IntoIterator<Item = &'p Predicate>,
) -> Option<(Selectivity, &'p Predicate)> {
    let rated = predicates.into_iter().filter_map(|predicate| Some((selectivity(predicate)?, predicate)));
    rated.min_by_key(|&(expected, _)| expected)
}

/// Estimates the size of the look-up for a predicate. `None` if no index helps.
fn selectivity(predicate: &Predicate) -> Option<Selectivity> {
    match predicate {
        Predicate::Uids(_) => Some(Selectivity::Exact),
        Predicate::Matches { roles, pattern, .. } if roles.iter().all(|&role| is_indexed(role, pattern)) => {
            Some(if pattern.literal().is_some() { Selectivity::Exact } else { Selectivity::Prefix })
        }
        Predicate::Matches { .. } | Predicate::Is(_) | Predicate::IsExactly(_) => Some(Selectivity::Type),
        Predicate::Related(_, inner) => {
            selectivity(inner).filter(|&inner| inner < Selectivity::Type).and(Some(Selectivity::Related))
        }
        Predicate::All(all) => most_selective(all).map(|(expected, _)| expected),
        Predicate::Any(any) => {
            any.iter().try_fold(Selectivity::Exact, |worst, inner| Some(worst.max(selectivity(inner)?)))
        }
        Predicate::InRange { .. } | Predicate::Not(_) => None,
    }
}
