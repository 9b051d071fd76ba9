use std::sync::Arc;

use super::*;
use crate::model::draft::Draft;
use crate::model::graph::{ObjectId, Objects};
use crate::model::names::*;
use crate::testing::{graph_of, view_of};

/// Items `P-0`, `P-1` and so on, each with the versions `A` and `B`. Item n is object 3n.
fn items(count: usize) -> Draft {
    let mut draft = Draft::default();
    for number in 0..count {
        let item = draft.root(Item).set(Item::Id, &*format!("P-{number}")).set(Item::Name, "Part").id();
        for id in ["A", "B"] {
            draft.child(item, Item_version).set(Item_version::Id, id);
        }
    }
    draft
}

/// The numbers of the selected objects, and the steps that were paid.
fn select(view: &View, start: Option<&[u32]>, text: &str) -> (Vec<u32>, u64) {
    let limits = Limits::default();
    let budget = Budget::new(&limits);
    let start: Option<IdSet> = start.map(|numbers| numbers.iter().copied().map(ObjectId).collect());
    let selected = Expression::parse(text, &limits).unwrap().select(view, start.as_ref(), &budget).unwrap();
    let mut numbers: Vec<u32> = selected.iter().map(|id| id.0).collect();
    numbers.sort_unstable();
    (numbers, budget.spent())
}

#[test]
fn a_node_stands_for_the_object_around_it() {
    let view = view_of(items(2));
    for (text, expected) in [
        ("//Item[Id='P-1']/Item_version", &[4, 5][..]),
        ("//Item/Id/text()", &[0, 3]),
        ("//Item_version[2]/@uid | id('tests-0')/namespace::plm", &[0, 2, 5]),
        ("/", &[0, 1, 2, 3, 4, 5]),
        ("/PLM_container/@version_id", &[0, 1, 2, 3, 4, 5]),
        ("//ext:Item | //item", &[]),
    ] {
        assert_eq!(select(&view, None, text).0, expected, "{text}");
    }
}

#[test]
fn each_start_object_is_a_context_node() {
    let view = view_of(items(3));
    assert_eq!(select(&view, Some(&[0, 6]), "Item_version[last()]").0, [2, 8]);
    assert_eq!(select(&view, Some(&[0, 6]), "//Item[2]").0, [3]);
    assert!(select(&view, Some(&[]), "//Item").0.is_empty());
}

#[test]
fn a_query_must_select_nodes() {
    let error = Expression::parse("count(//Item)", &Limits::default()).unwrap_err();
    assert!(error.to_string().contains("gives a number, but a query must select nodes"), "{error}");
}

#[test]
fn what_the_view_hides_does_not_exist() {
    let view = View::new(Arc::new(graph_of(items(3))), [ObjectId(0)].into_iter().collect(), false);
    assert_eq!(view.type_of(ObjectId(1)), None);
    assert_eq!(select(&view, None, "//Item[count(../Item) = 2][1]").0, [3]);
    assert!(select(&view, None, "id('tests-0') | //Item[Id='P-0'] | /*[contains(., 'P-0')]").0.is_empty());
}

#[test]
fn a_lookup_costs_the_same_in_a_store_of_any_size() {
    let (small, large) = (view_of(items(10)), view_of(items(1000)));
    for text in [
        "//Item[Id='P-7']",
        "//plm:Item['P-7' = plm:Id]/Item_version[Id='B']/..",
        "/PLM_container/Item[Name='Part' and Id='P-7'][1]",
        "/*//Item[Id='P-7' or Name='Other']",
        "//Item[starts-with(Id, 'Q') or Id='P-7']",
        "//*[@uid='tests-21']",
        "id('tests-22')/parent::Item",
        "//Item[Id='P-7'] | //Document | //Organization/Id | //Serial_number",
    ] {
        let found = select(&small, None, text);
        assert_eq!(found.0, [21], "{text}");
        assert_eq!(select(&large, None, text), found, "{text}");
    }
    let (found, cost) = select(&large, None, "//Item[starts-with(Id, 'P-99')]");
    assert!(found.len() == 11 && cost < 200, "{cost}");
}

#[test]
fn joins_and_sideways_steps_are_linear() {
    let (small, large) = (view_of(items(100)), view_of(items(400)));
    for text in [
        "//Item/following::Item",
        "//Item/preceding-sibling::Item",
        "//Item/preceding::Item_version[1]",
        "//Item[following-sibling::Item]",
        "//Item_version[../@uid = //Item/@uid]",
        "//Item[count(//Item) > position()]",
    ] {
        let (few, many) = (select(&small, None, text), select(&large, None, text));
        assert!(many.0.len() >= 399 && many.1 < 5 * few.1, "{text}: {} and {}", few.1, many.1);
    }
}

#[test]
fn a_costly_expression_meets_the_deadline() {
    let limits = Limits { query_seconds: 0.0, ..Limits::default() };
    let expression =
        Expression::parse("//*[count(following::*[count(preceding::*) > 1]) > 1]", &limits).unwrap();
    let error = expression.select(&view_of(items(1000)), None, &Budget::new(&limits)).unwrap_err();
    assert!(error.to_string().contains("limits.query_seconds"), "{error}");
}
