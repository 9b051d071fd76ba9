//! Checks that the search through the index finds the same as a scan of every object.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::base::budget::Budget;
use crate::base::limits::Limits;
use crate::model::graph::{
    Claim, Field, Graph, Object, ObjectId, Objects, SourceId, Transaction, Value, View,
};
use crate::model::names::*;
use crate::query::text_search::{SearchedRoles, find};
use crate::testing::random::{self, SeededRng};
use crate::testing::{catalogue, graph_of};

const KINDS: [SearchedRoles; 5] = [
    (Item::Id, Some(Item::Name)),
    (Work_request::Id, Some(Observation::Name)),
    (Work_order::Id, None),
    (Activity::Id, None),
    (Document::Document_id, Some(Document::Name)),
];

/// What is found, and the steps that this takes.
fn search(view: &View, typed: &str) -> (Vec<ObjectId>, u64) {
    let budget = Budget::new(&Limits::default());
    let found = find(view, typed, &KINDS, &budget).unwrap();
    (found.iter().map(|found| found.object).collect(), budget.spent())
}

fn whole(graph: &Graph) -> View {
    View::unrestricted(Arc::new(graph.clone()))
}

#[test]
fn it_equals_a_look_at_every_object() {
    let mut hits = 0;
    for seed in 0..40 {
        let mut rng = SeededRng(seed);
        let favourites = [Item, Observation, Work_order, Activity, Document, Alias_identification];
        let draft = random::draft(&mut rng, &favourites, 40);
        let view = random::view(&mut rng, draft).with_extensions();
        for typed in ["", "B", "D OWN", "-03-", "Ä & ", "nowhere"] {
            let has =
                |id, role| view.text(id, role).is_some_and(|text| text.to_uppercase().contains(typed.trim()));
            let root = |alias| view.owner_chain(alias).last();
            let aliased = view.all().filter(|&id| has(id, Alias_identification::Alias_id)).filter_map(root);
            let aliased = BTreeSet::from_iter(aliased);
            let is_found = |&object: &ObjectId| {
                KINDS.iter().filter(|(id, _)| view.is_a(object, id.declared_by())).any(|&(id, name)| {
                    has(object, id) || name.is_some_and(|name| has(object, name)) || aliased.contains(&object)
                })
            };
            let (mut found, _) = search(&view, typed);
            found.sort_unstable();
            assert_eq!(found, Vec::from_iter(view.all().filter(is_found)), "{typed:?}, seed {seed}");
            hits += if typed.len() > 2 { found.len() } else { 0 };
        }
    }
    assert!(hits > 50, "{hits}");
}

#[test]
fn a_search_after_a_commit_costs_the_change_and_each_snapshot_keeps_its_own_texts() {
    let [small, large] = [1000, 10_000].map(|items| {
        let before = graph_of(catalogue::draft(items));
        let [item] = search(&whole(&before), "p-777.").0[..] else { panic!("one item has this id") };
        let fields = [Field::stated(Item::Id, Value::Text("renamed".into()))].into();
        let mut transaction = Transaction::new(before.clone());
        transaction
            .put(vec![(item, Some(Object::new(None, Claim { source: SourceId(0), ty: Item, fields })))]);
        let after = whole(transaction.graph());

        let (found, steps) = search(&after, "ENAME");
        assert_eq!((found, search(&after, "p-777.").0), (vec![item], vec![]));
        assert_eq!(
            (search(&whole(&before), "ename").0, search(&whole(&before), "p-777.").0),
            (vec![], vec![item])
        );
        steps
    });
    assert!(large < small + small / 10, "{small} and {large} steps");
}
