//! Secrecy: whatever a user asks, the reply is that of a store which holds only what the user may see.

mod cost;
mod narrowed_oracle;
mod oracle;
mod past;

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Grant, Right, Scope, Snapshot};
use crate::base::budget::Budget;
use crate::base::limits::Limits;
use crate::formats::container::Writer;
use crate::model::draft::Draft;
use crate::model::graph::{
    Claim, Graph, IdSet, Object, ObjectId, Objects, SourceId, Transaction, Value, View, dependents,
};
use crate::model::names::*;
use crate::model::{Form, RoleId, TypeId};
use crate::query::named::QueryDefinition;
use crate::query::tree::{StructureTree, TreeRequest};
use crate::query::{self, Query};
use crate::testing::projects;
use crate::testing::queries::QueryGenerator;
use crate::testing::random::{self, SeededRng};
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
fn control_exports(rng: &mut SeededRng, draft: &mut Draft) -> (ObjectId, [ObjectId; 2]) {
    let class = draft.root(General_classification).set(General_classification::Id, "yes").id();
    let is_markable = |&id: &ObjectId| {
        let ty = draft.type_of(id);
        Classification_association::Classified_element.accepts(ty)
            && (ty.role_for_child(Document_assignment).is_some()
                || Contract_assignment::Is_applied_to.accepts(ty))
    };
    let marked = [(); 2].map(|()| rng.pick((0..class.0).map(ObjectId).filter(is_markable)));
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

/// Product structure with documents, and around it the types at both ends of one link. The seeds go through
/// all links of the model in turn.
fn draft_around_a_link(rng: &mut SeededRng, seed: usize) -> Draft {
    let links = Vec::from_iter(RoleId::all().filter(|role| role.is_link()));
    let role = links[seed % links.len()];
    let ends = [role.declared_by(), role.declared_by(), rng.pick(role.targets().iter().copied())];
    let usual = [Next_higher_assembly, Item_version, Document_assignment, Digital_document];
    random::draft(rng, &[&ends[..], &usual].concat(), OBJECTS)
}

/// Enough to give each link of the model several turns.
fn seeds() -> std::ops::Range<usize> {
    0..3 * RoleId::all().filter(|role| role.is_link()).count()
}

/// Half of the users are suppliers: the data is in one project, of which they have one assembly.
fn store_and_grants(rng: &mut SeededRng, draft: Draft, common: ObjectId) -> (Graph, Vec<Grant>) {
    let is_supplier = rng.one_in(2);
    let graph = projects::store(rng, draft, Some(if is_supplier { ObjectId(0) } else { common }));
    let item = rng.try_pick(graph.of_type(Item)).filter(|_| is_supplier);
    let grants = match item.and_then(|item| graph.text(item, Item::Id)) {
        Some(id) => vec![Grant { assembly: Some(id.to_owned()), ..Grant::with_all_rights("red") }],
        None => projects::grants(rng, &graph),
    };
    (graph, grants)
}

/// The whole store, the user's view of it, and a store of only what the oracle allows.
fn situation(seed: usize) -> (SeededRng, [View; 3]) {
    let mut rng = SeededRng(seed as u64);
    let mut draft = draft_around_a_link(&mut rng, seed);
    let (common, [licensed, other]) = control_exports(&mut rng, &mut draft);
    let (graph, grants) = store_and_grants(&mut rng, draft, common);
    let snapshot = Snapshot::new(graph);
    let (graph, extensions) = (&snapshot.graph, rng.one_in(2));
    let organization = rng.pick([Some(PARTNER), Some(PARTNER), Some("rival"), None]);
    let mut unlicensed = Set::from([licensed, other]);
    if organization == Some(PARTNER) {
        unlicensed.remove(&licensed);
    }

    let visible = oracle::visible(graph, &grants, &unlicensed);
    let scope = Scope::granted(grants.clone()).under_export_control("user", organization.map(str::to_owned));
    let permissions = snapshot.permissions(scope, &Budget::new(&Limits::default())).unwrap();
    let assert_same = |what: &str, found: Set, expected: &Set| {
        let named =
            |id: &ObjectId| (*id, graph.type_of(*id), if found.contains(id) { "leaks" } else { "lacks" });
        assert_eq!(
            Vec::from_iter(found.symmetric_difference(expected).map(named)),
            [],
            "{what}, seed {seed}"
        );
    };
    assert_same("view", permissions.view(true).all().collect(), &visible);
    for right in [Right::Download, Right::Write, Right::Create] {
        let allowed = graph.iter().map(|(id, _)| id).filter(|&id| permissions.may(right, id)).collect();
        assert_same(right.name(), allowed, &(&visible & &oracle::with_right(graph, &grants, right)));
    }
    let reduced = View::new(Arc::new(oracle::store_of(graph, &visible)), IdSet::default(), extensions);
    (rng, [View::unrestricted(Arc::clone(graph)), permissions.view(extensions).clone(), reduced])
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
    let tree = StructureTree::new(view.clone(), request, &Limits::default())
        .map_err(|error| format!("{error:?}"))?;
    let rows =
        tree.rows().map(|row| format!("{:?}", (row.level, row.node, row.usage, row.leaves, row.is_cycle)));
    Ok(rows.chain([serde_json::to_string(&tree.totals).unwrap()]).collect())
}

/// They are made from the whole store, so they aim at hidden objects too.
fn queries(asker: &mut QueryGenerator) -> Vec<Query> {
    let (limits, by_uid) = (Limits::default(), QueryDefinition::named("Object_by_uid_query").unwrap());
    let mut queries = vec![Query::xpath("//*", &limits).unwrap()];
    for _ in 0..3 {
        let uid = asker.view.uid(asker.rng.pick(asker.view.all())).to_string();
        let expression =
            asker.rng.pick(XPATHS).replace("{uid}", &uid).replace("{n}", &asker.rng.below(6).to_string());
        queries.extend(Query::xpath(&expression, &limits));
        let [first, next] = [(); 2].map(|()| asker.rng.pick(QueryDefinition::all()));
        queries.extend([asker.query(1), asker.named(first), asker.named(by_uid).then(asker.named(next))]);
    }
    queries
}

#[test]
fn replies_are_those_of_a_store_with_only_what_the_user_may_see() {
    let (mut censored, mut faults) = (0, 0);
    let (mut types, mut roles) = (BTreeSet::new(), BTreeSet::new());
    for seed in seeds() {
        let (rng, [whole, own, reduced]) = situation(seed);
        for id in whole.all() {
            types.extend(whole.type_of(id));
            roles.extend(
                whole.fields(id).iter().map(|field| field.role).chain(whole.owner_of(id).map(|o| o.role)),
            );
        }
        let differing = whole.all().filter(|&id| own.type_of(id) != reduced.type_of(id));
        assert_eq!(
            Vec::from_iter(differing.map(|id| (id, own.type_of(id), reduced.type_of(id)))),
            [],
            "seed {seed}"
        );
        // The queries take most of the time.
        if seed % 10 != 0 {
            continue;
        }
        let mut asker = QueryGenerator { rng, view: &whole };
        for query in queries(&mut asker) {
            let found = reply(&own, &query);
            assert_eq!(found, reply(&reduced, &query), "seed {seed}");
            faults += usize::from(found.is_err());
            censored += usize::from(
                found.as_ref().is_ok_and(|xml| xml.contains("tests-")) && found != reply(&whole, &query),
            );
        }
        let item = asker.rng.try_pick(whole.of_type(Item)).and_then(|item| whole.text(item, Item::Id));
        let request = TreeRequest {
            item_id: item.map(str::to_owned),
            up: asker.rng.one_in(2),
            ..TreeRequest::default()
        };
        assert_eq!(tree(&own, &request), tree(&reduced, &request), "seed {seed}");
    }
    assert!(censored > 200 && faults > 50, "too few cases had a secret: {censored} replies, {faults} faults");
    assert_eq!(Vec::from_iter(TypeId::all().filter(|ty| !ty.is_abstract() && !types.contains(ty))), []);
    let is_missed = |role: &RoleId| role.form() == Form::Element && !roles.contains(role);
    assert_eq!(Vec::from_iter(RoleId::all().filter(is_missed)), []);
}

/// What a scope sees, with and without extensions, and what it may change.
fn seen(snapshot: &Snapshot, scope: &Scope) -> [Set; 3] {
    let permissions = snapshot.permissions(scope.clone(), &Budget::new(&Limits::default())).unwrap();
    let [extended, standard] =
        [true, false].map(|extensions| Set::from_iter(permissions.view(extensions).all()));
    let writable = extended.iter().copied().filter(|&id| permissions.may(Right::Write, id)).collect();
    [extended, standard, writable]
}

/// Moves objects to other projects, aims references elsewhere, renames, deletes, and adds copies.
fn change(rng: &mut SeededRng, transaction: &mut Transaction) {
    let graph = transaction.graph().clone();
    let Some((id, object)) = rng.try_pick(graph.iter()) else { return };
    let source = if rng.one_in(3) { SourceId(rng.below(3) as u32) } else { SourceId(0) };
    let mut claim = Claim { source, ty: object.ty, fields: object.fields().into() };
    match rng.below(6) {
        0 => return transaction.delete(&dependents::with_broken(&graph, [id].into_iter().collect())),
        1 => return transaction.put(vec![(graph.next_id(), Some(Object::new(object.owner, claim)))]),
        2 => {}
        3 => {
            for field in claim.fields.iter_mut().filter(|field| field.value.as_text().is_some()) {
                field.value = Value::Text(rng.pick(random::TEXTS).into());
            }
        }
        _ => {
            for field in claim.fields.iter_mut().filter(|field| field.value.as_reference().is_some()) {
                let fitting = graph.iter().filter(|(_, target)| field.role.accepts(target.ty));
                field.value = Value::Reference(rng.pick(fitting).0);
            }
        }
    }
    transaction.put(vec![(id, Some(Object::new(object.owner, claim)))]);
}

#[test]
fn a_view_that_follows_commits_is_the_view_that_is_made_anew() {
    let mut moves = 0;
    for seed in seeds().step_by(2) {
        let mut rng = SeededRng(seed as u64);
        let mut draft = draft_around_a_link(&mut rng, seed);
        let (common, _) = control_exports(&mut rng, &mut draft);
        let (graph, grants) = store_and_grants(&mut rng, draft, common);
        let mut snapshot = Snapshot::new(graph);
        let scope = Scope::granted(grants).under_export_control("user", Some(PARTNER.to_owned()));
        let mut last = seen(&snapshot, &scope);
        for commit in 0..20 {
            let mut transaction = Transaction::new(Graph::clone(&snapshot.graph));
            change(&mut rng, &mut transaction);
            snapshot = snapshot.next(transaction.graph().clone(), transaction.changed_objects());
            // Nobody asks between some commits.
            if rng.one_in(2) {
                let now = seen(&snapshot, &scope);
                let anew = seen(&Snapshot::new(transaction.into_graph()), &scope);
                for (now, anew) in now.iter().zip(&anew) {
                    let differing =
                        now.symmetric_difference(anew).map(|&id| (id, snapshot.graph.type_of(id)));
                    assert_eq!(Vec::from_iter(differing), [], "seed {seed}, commit {commit}");
                }
                moves += usize::from(now != std::mem::replace(&mut last, now.clone()));
            }
        }
    }
    assert!(moves > 500, "only {moves} commits changed a view");
}
