//! Secrecy: whatever a user asks, the reply is that of a store which holds only what the user may see.

mod oracle;

use std::sync::Arc;

use super::{Scope, Snapshot};
use crate::budget::Budget;
use crate::draft::Draft;
use crate::formats::container::Writer;
use crate::graph::{
    Claim, Graph, IdSet, Object, ObjectId, Objects, SourceId, Transaction, Value, View, dependents,
};
use crate::limits::Limits;
use crate::model::names::*;
use crate::query::named::Definition;
use crate::query::tree::{Tree, TreeRequest};
use crate::query::{self, Query};
use crate::testing::projects;
use crate::testing::queries::Asker;
use crate::testing::random::Dice;
use oracle::Set;

const OBJECTS: usize = 40;
const PARTNER: &str = "partner";

/// Each would betray a hidden object by a count, a position, a length or a uid in a list.
const XPATHS: [&str; 10] = [
    "/*/*[last()]",
    "//*[@uid][count(*) = {n}]",
    "//Item[count(Item_version) = 1]",
    "/*[count(//*[@uid]) mod 3 = {n} mod 3]/*[1]",
    "/*[string-length(.) mod 3 = {n} mod 3]/*[2]",
    "id('{uid}')/..",
    "//*[contains(text(), '{uid}')]",
    "//*[@uid = '{uid}']/following-sibling::*[1]",
    "id(//Related)",
    "count(//*)",
];

/// Marks two objects, and licenses the first to [`PARTNER`]. Returns the first new object and the marked ones.
fn control_exports(dice: &mut Dice, draft: &mut Draft) -> (ObjectId, [ObjectId; 2]) {
    let class = draft.root(General_classification).set(General_classification::Id, "yes").id();
    let is_markable = |&id: &ObjectId| {
        let ty = draft.type_of(id);
        Classification_association::Classified_element.accepts(ty)
            && (ty.role_for_child(Document_assignment).is_some()
                || Contract_assignment::Is_applied_to.accepts(ty))
    };
    let marked = [(); 2].map(|()| dice.pick((0..class.0).map(ObjectId).filter(is_markable)));
    for object in marked {
        let mut mark = draft.child(class, Classification_association);
        mark.set(Classification_association::Role, "export license relevance");
        mark.set(Classification_association::Classified_element, object);
    }
    let license = draft.root(Contract).set(Contract::Contract_type, "export license").id();
    draft.put_under_contract(marked[0], license, "controlled by");
    let status = draft.root(Approval_status).set(Approval_status::Status_name, "active").id();
    draft.child(status, Approval).set(Approval::Is_applied_to, license);
    let partner = draft.root(Organization).set(Organization::Id, PARTNER).id();
    let mut party = draft.child(partner, Person_organization_assignment);
    party.set(Person_organization_assignment::Role, "authorized");
    party.set(Person_organization_assignment::Is_applied_to, license);
    (class, marked)
}

/// The whole store, the user's view of it, and a store of only what the oracle allows.
fn situation(seed: u64) -> (Dice, [View; 3]) {
    let mut dice = Dice(seed);
    let mut draft = projects::draft(&mut dice, OBJECTS);
    let (common, [licensed, other]) = control_exports(&mut dice, &mut draft);
    let snapshot = Snapshot::new(projects::store(&mut dice, draft, Some(common)));
    let (graph, extensions) = (&snapshot.graph, dice.one_in(2));
    let organization = dice.pick([Some(PARTNER), Some(PARTNER), Some("rival"), None]);
    let mut unlicensed = Set::from([licensed, other]);
    if organization == Some(PARTNER) {
        unlicensed.remove(&licensed);
    }
    let grants = projects::grants(&mut dice, graph);

    let reduced = oracle::store_of(graph, &oracle::visible(graph, &grants, &unlicensed));
    let scope = Scope::granted(grants).under_export_control(organization.map(str::to_owned));
    let permissions = snapshot.permissions(scope, &Budget::new(&Limits::default())).unwrap();
    let reduced = View::new(Arc::new(reduced), IdSet::default(), extensions);
    (dice, [View::whole(Arc::clone(graph)), permissions.view(extensions).clone(), reduced])
}

/// The bytes of the container, or the fault.
fn reply(view: &View, query: &Query) -> Result<String, String> {
    let selection =
        query::run(view, query, &Budget::new(&Limits::default())).map_err(|error| format!("{error:?}"))?;
    let mut bytes = Vec::new();
    Writer::document(selection).write_to(&mut bytes).unwrap();
    Ok(String::from_utf8(bytes).unwrap())
}

fn tree(view: &View, request: &TreeRequest) -> Result<Vec<String>, String> {
    let tree = Tree::new(view.clone(), request, &Limits::default()).map_err(|error| format!("{error:?}"))?;
    let rows =
        tree.rows().map(|row| format!("{:?}", (row.level, row.node, row.usage, row.leaves, row.is_cycle)));
    Ok(rows.chain([serde_json::to_string(&tree.totals).unwrap()]).collect())
}

/// They are made from the whole store, so they aim at hidden objects too.
fn queries(asker: &mut Asker) -> Vec<Query> {
    let (limits, by_uid) = (Limits::default(), Definition::named("Object_by_uid_query").unwrap());
    let mut queries = vec![Query::xpath("//*", &limits).unwrap()];
    for _ in 0..3 {
        let uid = asker.view.uid(asker.dice.pick(asker.view.all())).to_string();
        let expression =
            asker.dice.pick(XPATHS).replace("{uid}", &uid).replace("{n}", &asker.dice.below(6).to_string());
        queries.extend(Query::xpath(&expression, &limits));
        let [first, next] = [(); 2].map(|()| asker.dice.pick(Definition::all()));
        queries.extend([asker.query(1), asker.named(first), asker.named(by_uid).then(asker.named(next))]);
    }
    queries
}

#[test]
fn replies_are_those_of_a_store_with_only_what_the_user_may_see() {
    let (mut censored, mut faults) = (0, 0);
    for seed in 0..100 {
        let (dice, [whole, own, reduced]) = situation(seed);
        let differing = whole.all().filter(|&id| own.type_of(id) != reduced.type_of(id));
        assert_eq!(
            Vec::from_iter(differing.map(|id| (id, own.type_of(id), reduced.type_of(id)))),
            [],
            "seed {seed}"
        );
        let mut asker = Asker { dice, view: &whole };
        for query in queries(&mut asker) {
            let found = reply(&own, &query);
            assert_eq!(found, reply(&reduced, &query), "seed {seed}");
            faults += usize::from(found.is_err());
            censored += usize::from(
                found.as_ref().is_ok_and(|xml| xml.contains("tests-")) && found != reply(&whole, &query),
            );
        }
        let item = asker.dice.try_pick(whole.of_type(Item)).and_then(|item| whole.text(item, Item::Id));
        let request = TreeRequest {
            item_id: item.map(str::to_owned),
            up: asker.dice.one_in(2),
            ..TreeRequest::default()
        };
        assert_eq!(tree(&own, &request), tree(&reduced, &request), "seed {seed}");
    }
    assert!(censored > 200 && faults > 50, "too few cases had a secret: {censored} replies, {faults} faults");
}

/// What a scope sees, with and without extensions.
fn seen(snapshot: &Snapshot, scope: &Scope) -> [Vec<ObjectId>; 2] {
    let permissions = snapshot.permissions(scope.clone(), &Budget::new(&Limits::default())).unwrap();
    [true, false].map(|extensions| permissions.view(extensions).all().collect())
}

/// Moves objects to other projects, aims references elsewhere, deletes, and adds copies.
fn change(dice: &mut Dice, transaction: &mut Transaction) {
    let graph = transaction.graph().clone();
    let Some((id, object)) = dice.try_pick(graph.iter()) else { return };
    let mut claim =
        Claim { source: SourceId(dice.below(3) as u32), ty: object.ty, fields: object.fields().into() };
    match dice.below(5) {
        0 => return transaction.delete(&dependents::broken(&graph, [id].into_iter().collect())),
        1 => return transaction.put(vec![(graph.next_id(), Some(Object::new(object.owner, claim)))]),
        2 => {}
        _ => {
            for field in claim.fields.iter_mut().filter(|field| field.value.as_reference().is_some()) {
                let fitting = graph.iter().filter(|(_, target)| field.role.accepts(target.ty));
                field.value = Value::Reference(dice.pick(fitting).0);
            }
        }
    }
    transaction.put(vec![(id, Some(Object::new(object.owner, claim)))]);
}

#[test]
fn a_view_that_follows_commits_is_the_view_that_is_made_anew() {
    let mut moves = 0;
    for seed in 0..150 {
        let mut dice = Dice(seed);
        let mut draft = projects::draft(&mut dice, OBJECTS);
        control_exports(&mut dice, &mut draft);
        let mut snapshot = Snapshot::new(projects::store(&mut dice, draft, None));
        let grants = projects::grants(&mut dice, &snapshot.graph);
        let scope = Scope::granted(grants).under_export_control(Some(PARTNER.to_owned()));
        let mut last = seen(&snapshot, &scope);
        for commit in 0..20 {
            let mut transaction = Transaction::new(Graph::clone(&snapshot.graph));
            change(&mut dice, &mut transaction);
            snapshot = snapshot.next(transaction.graph().clone(), transaction.changed_objects());
            // Nobody asks between some commits.
            if dice.one_in(2) {
                let now = seen(&snapshot, &scope);
                assert_eq!(
                    now,
                    seen(&Snapshot::new(transaction.into_graph()), &scope),
                    "seed {seed}, {commit}"
                );
                moves += usize::from(now != std::mem::replace(&mut last, now.clone()));
            }
        }
    }
    assert!(moves > 500, "only {moves} commits changed a view");
}

#[test]
fn following_a_commit_costs_what_it_changes() {
    let mut draft = Draft::default();
    (0..5000).for_each(|_| _ = draft.root(Item));
    let mut dice = Dice(1);
    let snapshot = Snapshot::new(projects::store(&mut dice, draft, None));
    let scope = Scope::granted(vec![super::Grant::owning("red")]);
    let cost = |snapshot: &Snapshot| {
        let budget = Budget::new(&Limits::default());
        snapshot.permissions(scope.clone(), &budget).map(|_| budget.spent()).unwrap()
    };
    assert!(cost(&snapshot) >= 10_000);
    let mut transaction = Transaction::new(Graph::clone(&snapshot.graph));
    change(&mut dice, &mut transaction);
    assert!(cost(&snapshot.next(transaction.graph().clone(), transaction.changed_objects())) < 10);
}
