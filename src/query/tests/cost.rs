//! Checks that the cost of a query depends on what it selects, and not on the store. Costs are steps of the budget.

use std::sync::LazyLock;

use super::location::{equals, path};
use super::{chain, read};
use crate::base::budget::Budget;
use crate::base::error::{ErrorKind, Result};
use crate::base::limits::Limits;
use crate::formats::container::Writer;
use crate::model::draft::Draft;
use crate::model::graph::{Objects, Selection, View};
use crate::model::names::*;
use crate::query::configured::Conditions;
use crate::query::detached::{ComparisonSide, DetachedStructure};
use crate::query::run;
use crate::query::tree::{StructureTree, nodes_with_id};
use crate::service::subscriptions::{Request, SubscriptionList};
use crate::testing::{catalogue, view_of};

/// More items than a light budget has steps.
const ITEMS: usize = 22_000;

/// A ring of items, each used in the one before. All share a context, an owner, a class and an approval.
static RING: LazyLock<View> = LazyLock::new(|| {
    let mut draft = Draft::default();
    let context = draft.context("mechanical design", "design");
    let maker = draft.root(Organization).set(Organization::Id, "maker").id();
    let status = draft.root(Approval_status).id();
    let (mut items, mut definitions) = (Vec::new(), Vec::new());
    for number in 0..ITEMS {
        let name = format!("part {number}");
        let item = draft.root(Item).set(Item::Id, number.to_string()).set(Item::Name, name).id();
        let version = draft.child(item, Item_version).id();
        let mut definition = draft.child(version, Assembly_definition);
        definitions.push(definition.set(Assembly_definition::Initial_context, context).id());
        items.push(item);
    }
    for (number, &parent) in definitions.iter().enumerate() {
        let instance = draft.child(definitions[(number + 1) % ITEMS], Single_instance).id();
        draft.usage(parent, Next_higher_assembly, instance);
    }
    draft.child(status, Approval).set_all(Approval::Is_applied_to, definitions);
    draft.root(Specific_item_classification).set_all(Specific_item_classification::Associated_item, &items);
    draft
        .child(maker, Person_organization_assignment)
        .set(Person_organization_assignment::Role, "id owner")
        .set_all(Person_organization_assignment::Is_applied_to, items);
    view_of(draft)
});

fn size(request: &str, budget: &Budget) -> Result<usize> {
    run(&RING, &read(request)?, budget).map(|reply| reply.objects.len())
}

const LAST_DEFINITION: &str =
    "Item_query Id=21999 > Item_version_query > Design_discipline_item_definition_query";

#[test]
fn light_queries_stay_light_next_to_shared_objects() {
    for (request, expected) in [
        (chain("Item_query Id=21999; Id_scope=maker > Associated_organization_query"), 4),
        (chain("Item_query Id=2199* > Item_classification_query"), 23),
        (chain("Item_query Name=part 7 > Change_management_query"), 2),
        (chain(&format!("{LAST_DEFINITION} > Approval_query")), 6),
        (chain(&format!("{LAST_DEFINITION} > Item_use_query n=2")), 14),
        (chain("Organization_query > Change_management_query"), 1),
        (chain("Approval_query"), 6),
        (path("Role_name=item", &equals("id", "7")), 2),
    ] {
        assert_eq!(size(&request, &Budget::light(&Limits::default())).ok(), Some(expected), "{request}");
    }
}

#[test]
fn a_long_cycle_ends_and_is_paid_for() {
    let request = chain(&format!("{LAST_DEFINITION} > Assembly_structure_query n=-1"));
    assert_eq!(size(&request, &Budget::new(&Limits::default())).unwrap(), 5 * ITEMS + 1);

    let light = Budget::light(&Limits::default());
    assert!(size(&request, &light).is_err() && light.exceeds_light_limit());

    let error =
        size(&request, &Budget::new(&Limits { query_seconds: 0.0, ..Limits::default() })).unwrap_err();
    assert_eq!(error.kind(), &ErrorKind::Limit);
}

#[test]
fn nested_relationships_do_not_multiply() {
    // From the context to all its definitions and back, four times, to find in the end that nothing matches.
    let there_and_back = "<Predicate xsi:type='Relationship_predicate'>
        <Role_name>Initial_context</Role_name><Inverse>true</Inverse>
        <Predicate xsi:type='Relationship_predicate'><Role_name>Initial_context</Role_name>";
    let nested = there_and_back.repeat(4) + &equals("Life_cycle_stage", "none") + &"</Predicate>".repeat(8);
    let request = path("Role_name=Application_context", &nested);
    assert_eq!(size(&request, &Budget::new(&Limits::default())).unwrap(), 0);
}

static CATALOGUES: LazyLock<[View; 2]> =
    LazyLock::new(|| [1000, 10_000].map(|items| view_of(catalogue::draft(items))));

/// The steps that work takes among 1,000 and among 10,000 items.
fn steps<T>(work: impl Fn(&View, &Budget) -> Result<T>) -> [u64; 2] {
    CATALOGUES.each_ref().map(|view| {
        let budget = Budget::new(&Limits::default());
        work(view, &budget).unwrap();
        budget.spent()
    })
}

#[test]
fn conditions_cost_the_assembly_and_not_the_store() {
    let conditions = Conditions { date: Some("2026-01-01".to_owned()), ..Conditions::default() };
    let [small, large] = steps(|view, budget| {
        let lowest = format!("P-{}.", view.of_type(Item).count() / 20);
        DetachedStructure::of_side(
            view,
            &ComparisonSide { name: lowest, conditions: conditions.clone() },
            budget,
        )
    });
    assert!(small > 10 && large == small, "{small} and {large} steps");
}

#[test]
fn a_subscription_to_a_standard_part_does_not_cost_its_uses() {
    let request = Request::Add(vec!["screw".to_owned()]);
    let [small, large] = steps(|view, budget| SubscriptionList::default().apply(&request, view, 1, budget));
    assert!(small > 0 && large == small, "{small} and {large} steps");
}

#[test]
fn a_tree_pays_for_the_levels_that_it_only_counts() {
    let [small, large] =
        steps(|view, budget| StructureTree::below(view.clone(), nodes_with_id(view, "P-0.")?[0], 0, budget));
    assert!(small >= 1000 && (10_000..=11 * small).contains(&large), "{small} and {large} steps");
}

#[test]
fn a_few_members_of_a_long_list_are_written_in_its_order() {
    for is_ascending in [true, false] {
        let mut draft = Draft::default();
        let mut items = Vec::from_iter((0..200).map(|_| draft.root(Item).id()));
        items.iter().for_each(|&item| _ = draft.child(item, Item_version));
        if !is_ascending {
            items.reverse();
        }
        let role = Specific_item_classification::Associated_item;
        let class = draft.root(Specific_item_classification).set_all(role, &items).id();
        let view = view_of(draft);
        assert_eq!(view.targets(class, role).count(), 200);
        for members in [&[items[7]][..], &[items[7], items[80], items[150]]] {
            let objects = members.iter().rev().copied().chain([class]).collect();
            let mut out = Vec::new();
            Writer::document(Selection { view: view.clone(), objects }).write_to(&mut out).unwrap();
            let uids = Vec::from_iter(members.iter().map(|&id| view.uid(id).to_string())).join(" ");
            assert!(String::from_utf8(out).unwrap().contains(&format!("<plm:Associated_item>{uids}<")));
        }
    }
}
