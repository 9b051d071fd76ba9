//! A query pays for what it selects, and not for the store. Costs are counted in steps of the budget.

use std::sync::LazyLock;

use super::location::{equals, path};
use super::{chain, read};
use crate::budget::Budget;
use crate::draft::Draft;
use crate::error::{ErrorKind, Result};
use crate::graph::View;
use crate::limits::Limits;
use crate::model::names::*;
use crate::query::run;
use crate::testing::view_of;

/// More than a light budget has steps.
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
    assert!(size(&request, &light).is_err() && light.is_overrun());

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
