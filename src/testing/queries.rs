//! Random queries, for property tests.

use std::ops::Bound;

use super::random::{LANGUAGES, SeededRng, TEXTS};
use crate::model::graph::{ObjectId, Objects, View};
use crate::model::{Form, Kind};
use crate::query::named::QueryDefinition;
use crate::query::{Move, Page, Path, Predicate, Query, ReachableTypes};

/// A generator of random queries that are likely to find something in a view.
pub struct QueryGenerator<'a> {
    pub rng: SeededRng,
    pub view: &'a View,
}

impl QueryGenerator<'_> {
    fn object(&mut self) -> ObjectId {
        self.rng.pick(self.view.all())
    }

    fn value(&mut self) -> &'static str {
        self.rng.pick(TEXTS.into_iter().chain(["a*", "*b", "*", r"\*", "true"]))
    }

    pub fn named(&mut self, definition: &'static QueryDefinition) -> Query {
        let uid = self.view.uid(self.object()).to_string();
        let mut arguments = Vec::new();
        for parameter in definition.parameter_names() {
            match parameter.name.published {
                name @ "uid" => arguments.push((name, uid.as_str())),
                _ if !self.rng.one_in(3) => {}
                name @ "Name_language" => arguments.push((name, self.rng.pick(LANGUAGES))),
                name => arguments.push((name, self.value())),
            }
        }
        // Not every parameter takes any text.
        let query = Query::named(definition, &arguments).or_else(|_| Query::named(definition, &[]));
        query.unwrap().with_recursion(self.rng.pick([0, 1, 2, 3, -1]))
    }

    /// Picks a link of `id`. Returns the move along it as a client would name it, the reach after that move, and the
    /// object at the other end.
    fn link(&mut self, id: ObjectId, reach: &ReachableTypes) -> Option<(Move, ReachableTypes, ObjectId)> {
        let references = self
            .view
            .fields(id)
            .iter()
            .filter_map(|field| Some((field.role, false, field.value.as_reference()?)));
        let owner = self.view.owner_of(id).map(|owner| (owner.role, true, owner.id));
        let incoming = self.view.links_to(id).map(|(role, other)| (role, role.kind() != Kind::Child, other));
        let links = references.chain(owner).chain(incoming);
        let (role, is_inverse, other) = self
            .rng
            .try_pick(links.filter(|link| link.0.form() == Form::Element && !self.view.hides(link.2)))?;
        let declared_by = self.rng.one_in(2).then(|| role.declared_by().name());
        let (go, reach) = reach.follow(role.name(), declared_by, is_inverse).unwrap();
        Some((go, reach, other))
    }

    /// A predicate about something that `id` has.
    fn predicate(&mut self, id: ObjectId, reach: &ReachableTypes, depth: usize) -> Predicate {
        let ty = self.view.type_of(id).unwrap();
        let fields = self.view.fields(id).iter().filter(|field| field.role.form() == Form::Element);
        let Some(field) = self.rng.try_pick(fields) else { return Predicate::IsExactly(ty) };
        let roles = reach.attribute(field.role.name()).unwrap();
        let own = self.view.lexical_form(&field.value);
        let value = if self.rng.one_in(3) { self.value() } else { &own };
        match self.rng.below(if depth == 0 { 6 } else { 11 }) {
            0 => Predicate::is(self.rng.pick(ty.ancestry())),
            1 => Predicate::uids([self.view.uid(id).to_string().as_str()]),
            2 => Predicate::identifier(roles, value, Some(self.value())),
            3 => Predicate::in_range(roles, Bound::Excluded("0"), Bound::Included("5")).unwrap(),
            4 | 5 => Predicate::matches(roles, value, self.rng.one_in(2).then(|| self.rng.pick(LANGUAGES))),
            6 => self.predicate(id, reach, depth - 1).negated(),
            7 => Predicate::Any(Vec::from([(); 2].map(|()| self.predicate(id, reach, depth - 1)))),
            _ => match self.link(id, reach) {
                Some((go, reach, other)) => {
                    let count = self.rng.below(3);
                    let all = (0..count).map(|_| self.predicate(other, &reach, depth - 1));
                    Predicate::related(go, Predicate::All(all.collect()))
                }
                None => Predicate::IsExactly(ty),
            },
        }
    }

    /// Makes a random path from `id`. Recursion over pages has a rule of its own, so a query gets either pages or
    /// recursion.
    fn step(&mut self, id: ObjectId, reach: &ReachableTypes, depth: usize, has_pages: bool) -> Path {
        let link = self.link(id, reach).filter(|_| !self.rng.one_in(4));
        let (go, reach, id) = link.unwrap_or((Move::Stay, reach.clone(), id));
        let mut path = Path::select(go);
        for _ in 0..self.rng.below(3) {
            if has_pages && self.rng.one_in(2) {
                let single =
                    self.view.type_of(id).unwrap().elements().filter(|role| role.kind() != Kind::Child);
                let role = self.rng.try_pick(single).filter(|_| !self.rng.one_in(4));
                let roles = role.map(|role| reach.attribute(role.name()).unwrap()).unwrap_or_default();
                let (is_descending, start, len) = (self.rng.one_in(2), self.rng.below(3), self.rng.below(5));
                path.pages.push(Page { roles, is_descending, start, len, predicates: Vec::new() });
            } else {
                path = path.filter(self.predicate(id, &reach, 3));
            }
        }
        let branches = if depth == 0 { 0 } else { self.rng.below(3) };
        path.then((0..branches).map(|_| self.step(id, &reach, depth - 1, has_pages)))
    }

    pub fn query(&mut self, depth: usize) -> Query {
        let (id, has_pages) = (self.object(), self.rng.one_in(3));
        let query = if self.rng.one_in(4) {
            let definition = self.rng.pick(QueryDefinition::made_of_paths());
            self.named(definition)
        } else {
            let levels = if has_pages { 1 } else { self.rng.pick([1, 2, -1]) };
            Query::location_path(self.step(id, &ReachableTypes::anything(), 2, has_pages))
                .with_recursion(levels)
        };
        let siblings = if depth == 0 { 0 } else { self.rng.below(3) };
        (0..siblings).fold(query, |query, _| query.then(self.query(depth - 1)))
    }
}
