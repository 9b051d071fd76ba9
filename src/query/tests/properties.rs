//! Random queries on random graphs: the engine equals the naive evaluator, and every reply is valid.

use std::collections::BTreeSet;
use std::ops::Bound;

use proptest::prelude::*;

use super::naive::Naive;
use crate::budget::Budget;
use crate::graph::{IdSet, ObjectId, Objects, View, rules};
use crate::limits::Limits;
use crate::model::{Form, Kind, TypeId};
use crate::query::named::Definition;
use crate::query::{Move, Page, Path, Predicate, Query, Reach, close, run};
use crate::testing::random::{self, Dice, LANGUAGES, TEXTS};
use crate::testing::seeded;

const OBJECTS: usize = 50;

/// The reply as it is written: only the references and children that are in it.
fn assert_valid_and_closed(view: &View, reply: &IdSet) {
    let type_of = |id| view.type_of(id).filter(|_| reply.contains(id));
    for id in reply.iter() {
        let ty = type_of(id).expect("a hidden object is in the reply");
        assert_eq!(rules::misplacement(ty, view.owner_of(id), type_of), None, "{ty}");
        let (written, left_out): (Vec<_>, Vec<_>) = (view.fields(id).iter().cloned())
            .partition(|field| field.value.as_reference().is_none_or(|target| reply.contains(target)));
        assert_eq!(written.iter().find_map(|field| rules::misfit(ty, field, type_of)), None, "{ty}");
        assert_eq!(rules::miscounted_value(ty, &written), None, "{ty}");
        assert_eq!(left_out.iter().find(|field| field.role.is_value()), None);
        for role in ty.elements().filter(|role| role.kind() == Kind::Child) {
            assert_eq!(
                rules::miscount(role, view.targets(id, role).filter_map(type_of).count()),
                None,
                "{ty}"
            );
        }
    }
}

/// Returns the size of the reply.
fn check(view: &View, query: &Query) -> usize {
    let reply = run(view, query, &Budget::new(&Limits::default())).unwrap();
    assert_eq!(BTreeSet::from_iter(reply.iter()), Naive::new(view).run(query));
    assert_valid_and_closed(view, &reply);
    reply.len()
}

/// The types along some paths, so that the data has something for them to find.
fn types_on(paths: &[Path]) -> Vec<TypeId> {
    let of_path = |path: &Path| {
        [
            Reach::start_of(path).types().to_vec(),
            Reach::after(&path.go).types().to_vec(),
            types_on(&path.next),
        ]
    };
    paths.iter().flat_map(of_path).flatten().collect()
}

/// Makes queries that have a chance to find something in a view.
struct Asker<'a> {
    dice: Dice,
    view: &'a View,
}

impl Asker<'_> {
    fn object(&mut self) -> ObjectId {
        self.dice.pick(self.view.all())
    }

    fn value(&mut self) -> &'static str {
        self.dice.pick(TEXTS.into_iter().chain(["a*", "*b", "*", r"\*", "true"]))
    }

    fn named(&mut self, definition: &'static Definition) -> Query {
        let uid = self.view.uid(self.object()).to_string();
        let mut arguments = Vec::new();
        for parameter in definition.parameter_names() {
            match parameter.name.published {
                name @ "uid" => arguments.push((name, uid.as_str())),
                _ if !self.dice.one_in(3) => {}
                name @ "Name_language" => arguments.push((name, self.dice.pick(LANGUAGES))),
                name => arguments.push((name, self.value())),
            }
        }
        Query::named(definition, &arguments).recursing(self.dice.pick([0, 1, 2, 3, -1]))
    }

    /// A link that `id` has, as a client names it, and the object at its other end.
    fn link(&mut self, id: ObjectId, reach: &Reach) -> Option<(Move, Reach, ObjectId)> {
        let references = self
            .view
            .fields(id)
            .iter()
            .filter_map(|field| Some((field.role, false, field.value.as_reference()?)));
        let owner = self.view.owner_of(id).map(|owner| (owner.role, true, owner.id));
        let incoming = self.view.links_to(id).map(|(role, other)| (role, role.kind() != Kind::Child, other));
        let links = references.chain(owner).chain(incoming);
        let (role, is_inverse, other) = self
            .dice
            .try_pick(links.filter(|link| link.0.form() == Form::Element && !self.view.hides(link.2)))?;
        let declared_by = self.dice.one_in(2).then(|| role.declared_by().name());
        let (go, reach) = reach.follow(role.name(), declared_by, is_inverse).unwrap();
        Some((go, reach, other))
    }

    /// A predicate about something that `id` has.
    fn predicate(&mut self, id: ObjectId, reach: &Reach, depth: usize) -> Predicate {
        let ty = self.view.type_of(id).unwrap();
        let fields = self.view.fields(id).iter().filter(|field| field.role.form() == Form::Element);
        let Some(field) = self.dice.try_pick(fields) else { return Predicate::IsExactly(ty) };
        let roles = reach.attribute(field.role.name()).unwrap();
        let own = self.view.lexical(&field.value);
        let value = if self.dice.one_in(3) { self.value() } else { &own };
        match self.dice.below(if depth == 0 { 6 } else { 11 }) {
            0 => Predicate::is(self.dice.pick(ty.ancestry())),
            1 => Predicate::uids([self.view.uid(id).to_string().as_str()]),
            2 => Predicate::identifier(roles, value, Some(self.value())),
            3 => Predicate::within(roles, Bound::Excluded("0"), Bound::Included("5")).unwrap(),
            4 | 5 => Predicate::matches(roles, value, self.dice.one_in(2).then(|| self.dice.pick(LANGUAGES))),
            6 => self.predicate(id, reach, depth - 1).negated(),
            7 => Predicate::Any(Vec::from([(); 2].map(|()| self.predicate(id, reach, depth - 1)))),
            _ => match self.link(id, reach) {
                Some((go, reach, other)) => {
                    let count = self.dice.below(3);
                    let all = (0..count).map(|_| self.predicate(other, &reach, depth - 1));
                    Predicate::related(go, Predicate::All(all.collect()))
                }
                None => Predicate::IsExactly(ty),
            },
        }
    }

    /// Recursion over pages has a rule of its own, so a path has one or the other.
    fn step(&mut self, id: ObjectId, reach: &Reach, depth: usize, has_pages: bool) -> Path {
        let link = self.link(id, reach).filter(|_| !self.dice.one_in(4));
        let (go, reach, id) = link.unwrap_or((Move::Stay, reach.clone(), id));
        let mut path = Path::select(go);
        for _ in 0..self.dice.below(3) {
            if has_pages && self.dice.one_in(2) {
                let single =
                    self.view.type_of(id).unwrap().elements().filter(|role| role.kind() != Kind::Child);
                let role = self.dice.try_pick(single).filter(|_| !self.dice.one_in(4));
                let roles = role.map(|role| reach.attribute(role.name()).unwrap()).unwrap_or_default();
                let (is_descending, start, len) =
                    (self.dice.one_in(2), self.dice.below(3), self.dice.below(5));
                path.pages.push(Page { roles, is_descending, start, len, predicates: Vec::new() });
            } else {
                path = path.only(self.predicate(id, &reach, 3));
            }
        }
        let branches = if depth == 0 { 0 } else { self.dice.below(3) };
        path.then((0..branches).map(|_| self.step(id, &reach, depth - 1, has_pages)))
    }

    fn query(&mut self, depth: usize) -> Query {
        let (id, has_pages) = (self.object(), self.dice.one_in(3));
        let query = if self.dice.one_in(4) {
            let definition = self.dice.pick(Definition::all());
            self.named(definition)
        } else {
            let levels = if has_pages { 1 } else { self.dice.pick([1, 2, -1]) };
            Query::location_path(self.step(id, &Reach::anything(), 2, has_pages)).recursing(levels)
        };
        let siblings = if depth == 0 { 0 } else { self.dice.below(3) };
        (0..siblings).fold(query, |query, _| query.then(self.query(depth - 1)))
    }
}

/// `None` if nothing is left to see.
fn random_view(dice: &mut Dice, favourites: &[TypeId]) -> Option<View> {
    let draft = random::draft(dice, favourites, OBJECTS);
    Some(random::view(dice, draft)).filter(|view| view.all().next().is_some())
}

#[test]
fn each_named_query_equals_the_naive_evaluator() {
    let by_uid = Definition::named("Object_by_uid_query").unwrap();
    for definition in Definition::all() {
        let (favourites, mut found) = (types_on(&definition.paths), 0);
        for seed in 0..12 {
            let mut dice = Dice(seed);
            let Some(view) = random_view(&mut dice, &favourites) else { continue };
            let mut asker = Asker { dice, view: &view };
            found += check(&view, &asker.named(definition));
            for _ in 0..4 {
                check(&view, &asker.named(by_uid).then(asker.named(definition)));
            }
        }
        assert!(found > 0, "the data never had anything for {}", definition.name.published);
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn random_queries_equal_the_naive_evaluator(seed: u64) {
        let mut dice = Dice(seed);
        let favourites = [(); 3].map(|()| dice.pick(TypeId::all()));
        let Some(view) = random_view(&mut dice, &favourites) else { return Ok(()) };
        let mut asker = Asker { dice, view: &view };
        for _ in 0..5 {
            check(&view, &asker.query(2));
        }
    }

    #[test]
    fn any_selection_closes_to_a_valid_reply(seed: u64) {
        let mut dice = Dice(seed);
        let Some(view) = random_view(&mut dice, &[]) else { return Ok(()) };
        let selected: IdSet = view.all().filter(|_| dice.one_in(10)).collect();
        let reply = close(&view, selected.clone(), &Budget::new(&Limits::default())).unwrap();
        prop_assert!(selected.iter().all(|id| reply.contains(id)));
        assert_valid_and_closed(&view, &reply);
    }
}
