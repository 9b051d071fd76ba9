//! Random queries on random graphs: the engine equals the naive evaluator, and every reply is valid.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::naive::Naive;
use crate::base::budget::Budget;
use crate::base::limits::Limits;
use crate::model::graph::{IdSet, Objects, View, rules};
use crate::model::{Kind, TypeId};
use crate::query::named::QueryDefinition;
use crate::query::{Path, Query, ReachableTypes, run, with_required_objects};
use crate::testing::queries::QueryGenerator;
use crate::testing::random::{self, SeededRng};
use crate::testing::seeded_config;

const OBJECTS: usize = 50;

/// The reply as it is written: only the references and children that are in it.
fn assert_valid_and_closed(view: &View, reply: &IdSet) {
    let type_of = |id| view.type_of(id).filter(|_| reply.contains(id));
    for id in reply.iter() {
        let ty = type_of(id).expect("a hidden object is in the reply");
        assert_eq!(rules::owner_violation(ty, view.owner_of(id), type_of), None, "{ty}");
        let (written, left_out): (Vec<_>, Vec<_>) = (view.fields(id).iter().cloned())
            .partition(|field| field.value.as_reference().is_none_or(|target| reply.contains(target)));
        assert_eq!(written.iter().find_map(|field| rules::field_violation(ty, field, type_of)), None, "{ty}");
        assert_eq!(rules::field_count_violation(ty, &written), None, "{ty}");
        assert_eq!(left_out.iter().find(|field| field.role.is_value_reference()), None);
        for role in ty.elements().filter(|role| role.kind() == Kind::Child) {
            assert_eq!(
                rules::count_violation(role, view.targets(id, role).filter_map(type_of).count()),
                None,
                "{ty}"
            );
        }
    }
}

/// Returns the size of the reply.
fn check(view: &View, query: &Query) -> usize {
    let reply = run(view, query, &Budget::new(&Limits::default())).unwrap().objects;
    assert_eq!(BTreeSet::from_iter(reply.iter()), Naive::new(view).run(query));
    assert_valid_and_closed(view, &reply.iter().collect());
    reply.len()
}

/// The types along some paths, so that the data has something for them to find.
fn types_on(paths: &[Path]) -> Vec<TypeId> {
    let of_path = |path: &Path| {
        [
            ReachableTypes::start_of(path).types().to_vec(),
            ReachableTypes::after(&path.movement).types().to_vec(),
            types_on(&path.next),
        ]
    };
    paths.iter().flat_map(of_path).flatten().collect()
}

/// `None` if nothing is left to see.
fn random_view(rng: &mut SeededRng, favourites: &[TypeId]) -> Option<View> {
    let draft = random::draft(rng, favourites, OBJECTS);
    Some(random::view(rng, draft)).filter(|view| view.all().next().is_some())
}

#[test]
fn each_named_query_equals_the_naive_evaluator() {
    let by_uid = QueryDefinition::named("Object_by_uid_query").unwrap();
    for definition in QueryDefinition::made_of_paths() {
        let (favourites, mut found) = (types_on(&definition.paths), 0);
        for seed in 0..12 {
            let mut rng = SeededRng(seed);
            let Some(view) = random_view(&mut rng, &favourites) else { continue };
            let mut asker = QueryGenerator { rng, view: &view };
            found += check(&view, &asker.named(definition));
            for _ in 0..4 {
                check(&view, &asker.named(by_uid).then(asker.named(definition)));
            }
        }
        assert!(found > 0, "the data never had anything for {}", definition.name.published);
    }
}

proptest! {
    #![proptest_config(seeded_config(200))]

    #[test]
    fn random_queries_equal_the_naive_evaluator(seed: u64) {
        let mut rng = SeededRng(seed);
        let favourites = [(); 3].map(|()| rng.pick(TypeId::all()));
        let Some(view) = random_view(&mut rng, &favourites) else { return Ok(()) };
        let mut asker = QueryGenerator { rng, view: &view };
        for _ in 0..5 {
            check(&view, &asker.query(2));
        }
    }

    #[test]
    fn any_selection_closes_to_a_valid_reply(seed: u64) {
        let mut rng = SeededRng(seed);
        let Some(view) = random_view(&mut rng, &[]) else { return Ok(()) };
        let selected: IdSet = view.all().filter(|_| rng.one_in(10)).collect();
        let reply = with_required_objects(&view, selected.clone(), &Budget::new(&Limits::default())).unwrap();
        prop_assert!(selected.iter().all(|id| reply.contains(id)));
        assert_valid_and_closed(&view, &reply);
    }
}
