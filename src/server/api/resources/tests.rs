//! Paging through a list costs little more than its entries. Costs are counted in steps of the budget.

use super::{changes, search, structure};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::names::*;
use crate::query::configured::Conditions;
use crate::server::api::page::{Page, Paging};
use crate::server::api::parameters::parse;
use crate::server::api::reader::Reader;
use crate::service::{Service, Session};
use crate::testing::{catalogue, graph_of};

fn uid(reader: &Reader, id: &str) -> String {
    reader.uid(reader.view.with_text(Item::Id, id).next().unwrap())
}

fn dated() -> Conditions {
    Conditions { date: Some("2026-01-01".to_owned()), ..Conditions::default() }
}

/// The entries of all pages must be those of one pass, for at most three times its steps.
#[track_caller]
fn assert_linear<T: serde::Serialize>(handler: impl Fn(&Reader, Paging) -> Result<Page<T>>) {
    for items in [300, 3000] {
        let (service, _folder) = Service::holding(&graph_of(catalogue::draft(items)));
        let page = |offset, limit| {
            let (session, budget) = (Session::operator(), Budget::new(service.limits()));
            let page = handler(&Reader::new(&service, &session, &budget).unwrap(), Paging { offset, limit })
                .unwrap();
            (serde_json::to_value(page).unwrap()["items"].as_array().unwrap().clone(), budget.spent())
        };
        // The first request also works out the rights.
        service.session_view(&Session::operator(), &Budget::new(service.limits())).unwrap();
        let (all, one_pass) = page(0, usize::MAX);
        assert!(all.len() >= items / 10);
        let pages = Vec::from_iter((0..all.len()).step_by(5).map(|offset| page(offset, 5)));
        assert!(pages.iter().flat_map(|(entries, _)| entries).eq(&all));
        let steps: u64 = pages.iter().map(|(_, steps)| steps).sum();
        assert!(steps <= 3 * one_pass, "{steps} steps against {one_pass}, at {items} items");
    }
}

#[test]
fn all_pages_of_a_structure_cost_about_one_pass() {
    assert_linear(|reader, paging| {
        let top = uid(reader, "P-0.");
        structure::expanded(reader, &top, None, &dated(), paging)
    });
    assert_linear(|reader, paging| {
        let top = uid(reader, "P-0.");
        structure::bom(reader, &top, &dated(), paging)
    });
}

#[test]
fn all_pages_of_the_uses_of_a_standard_part_cost_about_one_pass() {
    assert_linear(|reader, paging| {
        let screw = uid(reader, "screw");
        structure::parents(reader, &screw, &Conditions::default(), paging)
    });
    assert_linear(|reader, paging| {
        let screw = uid(reader, "screw");
        changes::impact(reader, &screw, paging)
    });
}

#[test]
fn all_pages_of_the_changes_and_of_a_search_cost_about_one_pass() {
    assert_linear(|reader, paging| changes::all(reader, Some(true), paging));
    assert_linear(|reader, paging| search::search(reader, &parse("q=rack").unwrap(), paging));
}
