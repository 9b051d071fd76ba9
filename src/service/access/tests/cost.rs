//! What a supplier's requests cost, in budget steps, in a small store and in one ten times as large.

use crate::base::budget::Budget;
use crate::base::limits::Limits;
use crate::model::draft::Draft;
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{
    ChangeSet, Claim, Field, Graph, IdSet, Object, ObjectId, Source, SourceId, Transaction, Value, dependents,
};
use crate::model::names::*;
use crate::query::export::{self, Detail};
use crate::service::access::{Grant, Right, Scope, Snapshot};
use crate::testing::graph_of;

const PARTS_IN_MODULE: usize = 10;
const SIZES: [usize; 2] = [30, 300];

/// `TOP` uses the modules `M0`, `M1` and so on. Each has parts of its own, and the one `SCREW`. As in real files,
/// all items share a context and are in the class `part`.
fn store(modules: usize) -> Snapshot {
    let mut draft = Draft::default();
    let (context, class) =
        (draft.root(Application_context).id(), draft.root(Specific_item_classification).id());
    let mut part = |id: &str, parent: Option<ObjectId>, existing: Option<ObjectId>| {
        let definition = existing.unwrap_or_else(|| {
            let item = draft.root(Item).set(Item::Id, id).id();
            draft.edit(class).set(Specific_item_classification::Associated_item, item);
            let version = draft.child(item, Item_version).id();
            draft.child(version, Assembly_definition).set(Assembly_definition::Initial_context, context).id()
        });
        if let Some(parent) = parent {
            let instance = draft.child(definition, Single_instance).id();
            draft.child(parent, Next_higher_assembly).set(Next_higher_assembly::Related, instance);
        }
        definition
    };
    let (top, screw) = (part("TOP", None, None), part("SCREW", None, None));
    for number in 0..modules {
        let module = part(&format!("M{number}"), Some(top), None);
        part("SCREW", Some(module), Some(screw));
        (0..PARTS_IN_MODULE).for_each(|own| _ = part(&format!("P{number}-{own}"), Some(module), None));
    }
    let mut graph = graph_of(draft);
    let source = Source { project: "red".into(), name: "file".into(), fingerprint: None };
    graph.apply(ChangeSet { objects: Vec::new(), sources: vec![(SourceId(0), source)] });
    Snapshot::new(graph)
}

fn supplier(assembly: &str) -> Scope {
    let grant = Grant { assembly: Some(assembly.to_owned()), ..Grant::with_all_rights("red") };
    Scope::granted(vec![grant]).under_export_control("supplier", None)
}

fn cost(snapshot: &Snapshot, scope: &Scope) -> u64 {
    snapshot.permissions(Scope::everywhere(&Right::ALL), &Budget::new(&Limits::default())).unwrap();
    let budget = Budget::new(&Limits::default());
    snapshot.permissions(scope.clone(), &budget).map(|_| budget.spent()).unwrap()
}

fn item(graph: &Graph, id: &str) -> ObjectId {
    graph.with_text(Item::Id, id).next().unwrap()
}

fn commit(snapshot: &Snapshot, change: impl Fn(&Graph, &mut Transaction)) -> Snapshot {
    let mut transaction = Transaction::new(Graph::clone(&snapshot.graph));
    change(&snapshot.graph, &mut transaction);
    snapshot.next(transaction.graph().clone(), transaction.changed_objects())
}

fn with_field(graph: &Graph, id: ObjectId, field: Field) -> (ObjectId, Option<Object>) {
    let object = graph.get(id).unwrap();
    let kept = object.fields().iter().filter(|own| own.role != field.role || own.role.is_many());
    let mut fields = Vec::from_iter(kept.cloned().chain([field.clone()]));
    fields.sort_by_key(|field| field.role);
    (id, Some(Object::new(object.owner, Claim { source: SourceId(0), ty: object.ty, fields: fields.into() })))
}

#[test]
fn the_first_request_costs_what_the_grant_covers() {
    let [small, large] = SIZES.map(store);
    let [in_small, in_large] = [&small, &large].map(|store| cost(store, &supplier("M20")));
    assert!(in_large <= in_small && in_small > 50, "a module costs {in_small} and {in_large}");
    let [in_small, in_large] = [&small, &large].map(|store| cost(store, &supplier("TOP")));
    assert!(in_large < 11 * in_small, "the top item costs {in_small} and {in_large}");
}

#[test]
fn the_first_request_after_a_commit_costs_what_it_changed() {
    let rename = |graph: &Graph, transaction: &mut Transaction| {
        let name = Field::stated(Item::Name, Value::Text("new".into()));
        transaction.put(vec![with_field(graph, item(graph, "M20"), name)]);
    };
    let join_the_class = |graph: &Graph, transaction: &mut Transaction| {
        let (class, new) = (graph.of_type(Specific_item_classification).next().unwrap(), graph.next_id());
        let member = Field::stated(Specific_item_classification::Associated_item, Value::Reference(new));
        transaction
            .put(vec![(new, graph.get(item(graph, "P0-0")).cloned()), with_field(graph, class, member)]);
    };
    let delete = |graph: &Graph, transaction: &mut Transaction| {
        transaction.delete(&dependents::with_broken(graph, [item(graph, "P20-3")].into_iter().collect()));
    };
    let scopes = [supplier("M20"), supplier("M21"), Scope::granted(vec![Grant::with_all_rights("red")])];
    let mut snapshot = store(SIZES[1]);
    for change in [&rename as &dyn Fn(&Graph, &mut Transaction), &join_the_class, &delete] {
        scopes.iter().for_each(|scope| _ = cost(&snapshot, scope));
        snapshot = commit(&snapshot, change);
        let costs = scopes.each_ref().map(|scope| cost(&snapshot, scope));
        assert!(costs.iter().all(|&cost| cost < 100), "{costs:?}");
    }
    // Whether a shared word is the top item's alone depends on all that use it. Nothing else is read again.
    let (anew, top) = (cost(&snapshot, &supplier("TOP")), supplier("TOP"));
    assert!(cost(&commit(&snapshot, join_the_class), &top) < anew / 10);
}

#[test]
fn two_thousand_grants_stay_cached() {
    let snapshot = store(SIZES[1]);
    let scopes = Vec::from_iter((0..2000).map(|n| supplier(&format!("P{}-{}", n / 10, n % 10))));
    assert!(scopes.iter().all(|scope| cost(&snapshot, scope) > 0));
    assert_eq!(scopes.iter().map(|scope| cost(&snapshot, scope)).sum::<u64>(), 0);
}

#[test]
fn an_export_costs_what_it_holds() {
    let exported = |snapshot: &Snapshot, id| {
        let budget = Budget::new(&Limits::default());
        let permissions = snapshot.permissions(Scope::everywhere(&Right::ALL), &budget).unwrap();
        let (view, before) = (permissions.view(true), budget.spent());
        let starts = IdSet::from_iter([item(&snapshot.graph, id)]);
        let chosen = export::select(view, &starts, None, Detail::Full, &budget).unwrap();
        (chosen.iter().filter(|&id| view.is_usage(id)).count(), budget.spent() - before)
    };
    let [small, large] = SIZES.map(store);
    assert_eq!(exported(&small, "M20").0, PARTS_IN_MODULE + 1);
    assert_eq!(exported(&small, "M20"), exported(&large, "M20"));
    assert!(exported(&large, "TOP").1 < 11 * exported(&small, "TOP").1);
}
