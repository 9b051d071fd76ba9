//! The engine that evaluates [`Path`]s. It takes each step for a whole set of objects, and tests predicates one by one.

use std::borrow::Cow;
use std::cell::RefCell;

use foldhash::HashMap;

use super::pattern::Pattern;
use super::{Move, Path, Predicate};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::model::graph::{CompactSet, ObjectId, Objects, Value, View};
use crate::model::names::*;
use crate::model::{Kind, RoleId, Step, TypeId};

/// The most entries that [`Engine::related_cache`] holds. When full, it is cleared.
const MAX_CACHED_RESULTS: usize = 1 << 20;

/// Above this many start objects, it pays to filter them by type before following links. It is small in tests, so that
/// they run both cases.
const TYPE_FILTER_THRESHOLD: usize = if cfg!(test) { 4 } else { 1000 };

/// An evaluator of paths and predicates on one view.
pub struct Engine<'a> {
    pub view: &'a View,
    pub budget: &'a Budget,
    /// The results of nested `Related` predicates. Without the cache, each level of nesting would multiply the work.
    related_cache: RefCell<HashMap<(*const Predicate, ObjectId), bool>>,
    /// The objects that each step has reached so far. Present only after [`Self::in_batches`].
    visited: Option<RefCell<HashMap<*const Path, CompactSet>>>,
}

impl<'a> Engine<'a> {
    pub fn new(view: &'a View, budget: &'a Budget) -> Self {
        Self { view, budget, related_cache: RefCell::default(), visited: None }
    }

    /// Prepares for several calls of [`Self::walk`] with different start objects: no step then continues from the same
    /// object twice. The paths must have no pages.
    pub fn in_batches(self) -> Self {
        Self { visited: Some(RefCell::default()), ..self }
    }

    /// Adds to `selected` what the paths select from `start`, or from all objects if that is `None`. It may add an
    /// object twice.
    pub fn walk(
        &self,
        paths: &[Path],
        start: Option<&[ObjectId]>,
        arguments: &[Predicate],
        selected: &mut Vec<ObjectId>,
    ) -> Result<()> {
        for path in paths {
            let reached = self.take_step(path, start, if path.takes_arguments { arguments } else { &[] })?;
            if path.selects {
                selected.extend_from_slice(&reached);
            }
            if !reached.is_empty() {
                self.walk(&path.next, Some(&reached), arguments, selected)?;
            }
        }
        Ok(())
    }

    fn take_step(
        &self,
        path: &Path,
        start: Option<&[ObjectId]>,
        arguments: &[Predicate],
    ) -> Result<Vec<ObjectId>> {
        let predicates = || path.predicates.iter().chain(arguments);
        let key = std::ptr::from_ref(path);
        if self.visited.as_ref().is_none_or(|visited| !visited.borrow().contains_key(&key)) {
            predicates().try_for_each(|predicate| self.check_uids(predicate))?;
        }
        let mut reached = match (start, &self.visited) {
            (None, _) => self.first_candidates(&path.movement, predicates())?,
            (Some(start), _) if path.is_unfiltered_leaf() => {
                self.advance_with_duplicates(start, &path.movement)?
            }
            (Some(start), None) => self.advance(start, &path.movement)?,
            (Some(start), Some(visited)) => {
                let (mut reached, mut visited) =
                    (self.advance_with_duplicates(start, &path.movement)?, visited.borrow_mut());
                let visited = visited.entry(key).or_default();
                if path.movement.can_yield_duplicates() {
                    reached.retain(|&id| visited.insert(id));
                }
                reached
            }
        };
        self.retain_matching(&mut reached, predicates())?;
        for page in &path.pages {
            reached = page.apply(self.view, &reached, self.budget)?;
            self.retain_matching(&mut reached, &page.predicates)?;
        }
        Ok(reached)
    }

    /// Fails if the predicate names a uid that the view does not have (PLM Services 3.7.4).
    fn check_uids(&self, predicate: &Predicate) -> Result<()> {
        let Predicate::Uids(uids) = predicate else { return Ok(()) };
        uids.iter().try_for_each(|uid| {
            self.budget.spend(1)?;
            self.view.resolve(uid).map(drop).ok_or_else(|| Error::no_such_object(uid))
        })
    }

    /// Returns the objects that the move reaches from `start`, each once. `start` must hold no duplicates.
    pub fn advance(&self, start: &[ObjectId], movement: &Move) -> Result<Vec<ObjectId>> {
        self.advance_with_duplicates(start, movement)
            .map(|reached| if movement.can_yield_duplicates() { distinct(reached) } else { reached })
    }

    /// Like [`Self::advance`], but an object that is reached in several ways is listed several times.
    fn advance_with_duplicates(&self, start: &[ObjectId], movement: &Move) -> Result<Vec<ObjectId>> {
        let (view, mut reached) = (self.view, Vec::with_capacity(start.len().max(32)));
        let mut add = |next| {
            reached.push(next);
            Ok(false)
        };
        // The moves that are common in large structures have their own loops, for speed.
        match movement {
            Move::Links(steps) if let &[Step::Forward(role)] = &steps[..] => match role.kind() {
                Kind::Child => self.budget.any(start, |&id| self.any_child(id, role, &mut add)),
                _ => self.budget.any(start, |&id| self.any_target(id, role, &mut add)),
            },
            Move::Owner => self.budget.any(start, |&id| view.owner(id).map_or(Ok(false), &mut add)),
            _ => self.budget.any(self.possible_starts(start, movement)?.iter(), |&id| {
                self.any_reached(id, movement, &mut add)
            }),
        }?;
        Ok(reached)
    }

    /// Drops from a large `start` the objects whose type cannot have the link. That is usually most of them, and a type
    /// is cheaper to read than the links.
    fn possible_starts<'s>(&self, start: &'s [ObjectId], movement: &Move) -> Result<Cow<'s, [ObjectId]>> {
        match movement {
            Move::Links(_) if start.len() > TYPE_FILTER_THRESHOLD => {
                self.budget.spend(start.len())?;
                let fits = Vec::from_iter(TypeId::all().map(|ty| movement.can_start_at(ty)));
                let is_fit = |&id: &ObjectId| self.view.type_of(id).is_some_and(|ty| fits[ty.index()]);
                Ok(start.iter().copied().filter(is_fit).collect())
            }
            _ => Ok(Cow::Borrowed(start)),
        }
    }

    /// Drops the objects that fail one of the predicates.
    pub fn retain_matching<'p>(
        &self,
        ids: &mut Vec<ObjectId>,
        predicates: impl IntoIterator<Item = &'p Predicate>,
    ) -> Result<()> {
        predicates.into_iter().try_for_each(|predicate| self.retain_where(ids, predicate, true))
    }

    /// Keeps the objects for which the predicate gives `wanted`. Common predicates have their own loops, for speed.
    fn retain_where(&self, ids: &mut Vec<ObjectId>, predicate: &Predicate, wanted: bool) -> Result<()> {
        match predicate {
            Predicate::Not(inner) => self.retain_where(ids, inner, !wanted),
            Predicate::Is(types) => {
                self.budget.spend(ids.len())?;
                retain(ids, |id| Ok(self.has_any_type(id, types) == wanted))
            }
            Predicate::Related(Move::Links(steps), inner)
                if let (&[Step::Forward(role)], Predicate::Is(types)) = (&steps[..], &**inner)
                    && role.kind() == Kind::Reference =>
            {
                self.budget.spend(ids.len())?;
                retain(ids, |id| {
                    Ok(self.any_target(id, role, |next| Ok(self.has_any_type(next, types)))? == wanted)
                })
            }
            _ => retain(ids, |id| Ok(self.evaluate(id, predicate, false)? == wanted)),
        }
    }

    /// Whether `accept` returns true for an object that the move reaches from `id`. It stops at the first.
    pub fn any_reached(
        &self,
        id: ObjectId,
        movement: &Move,
        mut accept: impl FnMut(ObjectId) -> Result<bool>,
    ) -> Result<bool> {
        let (view, budget) = (self.view, self.budget);
        budget.spend(1)?;
        match movement {
            Move::Stay => accept(id),
            Move::Links(steps) => {
                for &step in steps {
                    if self.any_along_step(id, step, &mut accept)? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            Move::Owner => view.owner(id).map_or(Ok(false), accept),
            Move::Children => budget.any(self.children(id), accept),
            Move::SelfAndOwners => budget.any(view.owner_chain(id), accept),
            Move::SelfAndDescendants => {
                let mut pending = Vec::new();
                let mut visit = |id, pending: &mut Vec<_>| {
                    pending.push(id);
                    accept(id)
                };
                let mut is_found = visit(id, &mut pending)?;
                while !is_found && let Some(owner) = pending.pop() {
                    is_found = budget.any(self.children(owner), |child| visit(child, &mut pending))?;
                }
                Ok(is_found)
            }
        }
    }

    fn any_along_step(
        &self,
        id: ObjectId,
        step: Step,
        accept: impl FnMut(ObjectId) -> Result<bool>,
    ) -> Result<bool> {
        match step {
            Step::Forward(role) if role.kind() == Kind::Child => self.any_child(id, role, accept),
            Step::Forward(role) => self.any_target(id, role, accept),
            Step::Inverse(_) => self.budget.any(self.view.follow(id, step), accept),
        }
    }

    #[inline]
    fn any_child(
        &self,
        id: ObjectId,
        role: RoleId,
        accept: impl FnMut(ObjectId) -> Result<bool>,
    ) -> Result<bool> {
        // A type is cheaper to read than the links.
        if !self.view.is_a(id, role.declared_by()) {
            return Ok(false);
        }
        self.budget.any(self.view.incoming(id, role), accept)
    }

    #[inline]
    fn any_target(
        &self,
        id: ObjectId,
        role: RoleId,
        mut accept: impl FnMut(ObjectId) -> Result<bool>,
    ) -> Result<bool> {
        for value in self.view.values(id, role) {
            if let Some(target) = value.as_reference().filter(|&target| !self.view.hides(target)) {
                self.budget.spend(1)?;
                if accept(target)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Lists the children role by role, so that it never reads the many references to a shared object.
    fn children(&self, id: ObjectId) -> impl Iterator<Item = ObjectId> {
        let roles = self.view.type_of(id).map_or(&[][..], TypeId::compositions);
        roles.iter().flat_map(move |&role| self.view.incoming(id, role))
    }

    /// Tests the predicate, with a fast path for type tests. `is_nested` is true inside a `Related` predicate, where
    /// the same object may be tested again, so that caching pays.
    #[inline]
    fn holds(&self, id: ObjectId, predicate: &Predicate, is_nested: bool) -> Result<bool> {
        let Predicate::Is(types) = predicate else { return self.evaluate(id, predicate, is_nested) };
        self.budget.spend(1).map(|()| self.has_any_type(id, types))
    }

    #[inline]
    fn has_any_type(&self, id: ObjectId, types: &[TypeId]) -> bool {
        self.view.stored_type(id).is_some_and(|own| types.iter().any(|&ty| own.is_a(ty)))
    }

    fn evaluate(&self, id: ObjectId, predicate: &Predicate, is_nested: bool) -> Result<bool> {
        let (view, budget) = (self.view, self.budget);
        budget.spend(1)?;
        Ok(match predicate {
            Predicate::Matches { roles, pattern, language } => {
                budget.any(roles, |&role| self.matches(id, role, pattern, language.as_deref()))?
            }
            Predicate::InRange { roles, range } => budget
                .any(roles, |&role| budget.any(view.values(id, role), |value| Ok(range.contains(value))))?,
            Predicate::Uids(uids) => self.has_uid_among(id, uids),
            Predicate::Is(types) => self.has_any_type(id, types),
            Predicate::IsExactly(ty) => view.type_of(id) == Some(*ty),
            Predicate::Related(movement, inner) => {
                let decide = || self.any_reached(id, movement, |next| self.holds(next, inner, true));
                if is_nested { self.cached(predicate, id, decide)? } else { decide()? }
            }
            Predicate::All(all) => !budget.any(all, |inner| Ok(!self.holds(id, inner, is_nested)?))?,
            Predicate::Any(any) => budget.any(any, |inner| self.holds(id, inner, is_nested))?,
            Predicate::Not(inner) => !self.holds(id, inner, is_nested)?,
        })
    }

    fn has_uid_among(&self, id: ObjectId, sorted: &[lean_string::LeanString]) -> bool {
        let mut own = Vec::with_capacity(16);
        self.view.uid(id).write_to(&mut own);
        sorted.binary_search_by(|uid| uid.as_bytes().cmp(&own)).is_ok()
    }

    fn cached(&self, predicate: &Predicate, id: ObjectId, decide: impl Fn() -> Result<bool>) -> Result<bool> {
        let key = (std::ptr::from_ref(predicate), id);
        if let Some(&result) = self.related_cache.borrow().get(&key) {
            return Ok(result);
        }
        let result = decide()?;
        let mut cache = self.related_cache.borrow_mut();
        if cache.len() == MAX_CACHED_RESULTS {
            cache.clear();
        }
        cache.insert(key, result);
        Ok(result)
    }

    /// Whether a value in `role`, or a translation, matches. A text in another language than `language` does not.
    fn matches(&self, id: ObjectId, role: RoleId, pattern: &Pattern, language: Option<&str>) -> Result<bool> {
        let view = self.view;
        let mut languages = role.language().into_iter().flat_map(|role| view.values(id, role));
        let is_own = self.budget.any(view.values(id, role), |value| {
            let stated = languages.next().and_then(Value::as_text);
            let is_other = stated.zip(language).is_some_and(|(a, b)| !a.eq_ignore_ascii_case(b));
            Ok(!is_other && self.value_matches(value, pattern)?)
        })?;
        match role.translations().and_then(|role| view.target(id, role)) {
            Some(list) if !is_own => self.matches(list, Translations::Translation, pattern, language),
            _ => Ok(is_own),
        }
    }

    /// Whether one value matches. A number or a boolean matches in any spelling that XML Schema allows.
    fn value_matches(&self, value: &Value, pattern: &Pattern) -> Result<bool> {
        Ok(match (value, pattern.literal()) {
            (&Value::Reference(target), _) if self.view.hides(target) => false,
            (&Value::Number(number), Some(text)) => text.trim().parse() == Ok(number),
            (&Value::Boolean(flag), Some(digit @ ("0" | "1"))) => flag == (digit == "1"),
            _ => {
                let text = self.view.lexical_form(value);
                self.budget.spend(text.len() / 64)?;
                pattern.matches(&text)
            }
        })
    }
}

#[inline]
fn retain(ids: &mut Vec<ObjectId>, mut passes: impl FnMut(ObjectId) -> Result<bool>) -> Result<()> {
    let mut kept = 0;
    for index in 0..ids.len() {
        ids[kept] = ids[index];
        kept += usize::from(passes(ids[kept])?);
    }
    ids.truncate(kept);
    Ok(())
}

/// Removes duplicates, and keeps the order.
pub fn distinct(mut ids: Vec<ObjectId>) -> Vec<ObjectId> {
    if ids.len() > 1 {
        let mut seen = CompactSet::default();
        ids.retain(|&id| seen.insert(id));
    }
    ids
}
