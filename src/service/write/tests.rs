//! Random writes and deletes, by users with random rights, on random stores of several projects.

use std::sync::Arc;

use super::{Message, delete, write};
use crate::base::budget::Budget;
use crate::base::error::ErrorKind;
use crate::base::limits::Limits;
use crate::formats::container::{self, Entry, EntryValue, Writer};
use crate::formats::xml::Document;
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{Graph, IdSet, ObjectId, Objects, Transaction, Value, View, depth_first, rules};
use crate::model::{Form, Kind, RoleId, TypeId};
use crate::query::named::QueryDefinition;
use crate::query::{self, Query};
use crate::service::access::{Permissions, Right, Scope, Snapshot};
use crate::service::accounts::Session;
use crate::store::{PageDecoder, snapshot_pages};
use crate::testing::projects;
use crate::testing::random::{LANGUAGES, SeededRng, TEXTS};

const OBJECTS: usize = 40;

fn random_store(rng: &mut SeededRng) -> Graph {
    let draft = projects::draft(rng, OBJECTS);
    projects::store(rng, draft, None)
}

/// Someone who may write at least something.
fn random_user(rng: &mut SeededRng, graph: &Graph) -> (Arc<Permissions>, Session) {
    let mut grants = projects::grants(rng, graph);
    grants[0].rights.extend(Right::ALL);
    // With the right to create in one project only, it is plain where new objects go.
    grants[1..].iter_mut().for_each(|grant| _ = grant.rights.remove(&Right::Create));
    let scope = if rng.one_in(3) { Scope::everywhere(&Right::ALL) } else { Scope::granted(grants) };
    let permissions = Snapshot::new(graph.clone()).permissions(scope, &Budget::new(&Limits::default()));
    let mut session = Session::operator();
    session.extensions = rng.one_in(2);
    (permissions.unwrap(), session)
}

/// All of the view, or any part of it that a query could select.
fn random_reply(rng: &mut SeededRng, view: &View) -> Vec<u8> {
    let rarity = rng.pick([1, 3, 15]);
    let uids = Vec::from_iter(view.all().filter(|_| rng.one_in(rarity)).map(|id| view.uid(id).to_string()));
    let arguments = Vec::from_iter(uids.iter().map(|uid| ("uid", uid.as_str())));
    let query = Query::named(QueryDefinition::named("Objects_by_uids_query").unwrap(), &arguments).unwrap();
    let selection = query::run(view, &query, &Budget::new(&Limits::default())).unwrap();
    let mut bytes = Vec::new();
    Writer::document(selection).write_to(&mut bytes).unwrap();
    bytes
}

fn assert_that_writing_back_changes_nothing(rng: &mut SeededRng, graph: &Graph) -> usize {
    let (permissions, session) = random_user(rng, graph);
    let reply = random_reply(rng, permissions.view(session.extensions));
    let document = Document::from_message(&reply, None, &Limits::default()).unwrap();
    let entries = container::parse_entries(document.root()).unwrap();
    let mut transaction = Transaction::new(graph.clone());
    assert_eq!(write(&mut transaction, &entries, &permissions, &session).unwrap(), []);
    for id in transaction.changed_objects().iter() {
        assert_eq!(graph.get(id), transaction.graph().get(id));
    }
    assert!(transaction.is_empty());
    entries.len()
}

#[test]
fn any_reply_written_back_changes_nothing() {
    let mut objects = 0;
    for seed in 0..80 {
        let mut rng = SeededRng(seed);
        let graph = random_store(&mut rng);
        objects += (0..3).map(|_| assert_that_writing_back_changes_nothing(&mut rng, &graph)).sum::<usize>();
    }
    assert!(objects > 3000, "{objects}");
}

/// Makes one edit, which may or may not be valid. `fresh` holds uids that the store does not know.
fn edit<'a>(rng: &mut SeededRng, entries: &mut Vec<Entry<'a>>, fresh: &mut impl Iterator<Item = &'a str>) {
    let (index, other) = (rng.below(entries.len()), entries[rng.below(entries.len())].uid);
    let ty = entries[index].ty;
    // In XML a language or a translation stands only on its text.
    let is_writable = |role: &RoleId| match role.form() {
        Form::Attribute => entries[index].values.iter().any(|(given, _)| *given == role.element()),
        form => form == Form::Element && role.kind() != Kind::Child,
    };
    let role = rng.try_pick(ty.roles().iter().copied().filter(is_writable));
    match (rng.below(8), role) {
        (0, _) => entries[index].ty = rng.pick(TypeId::all().filter(|other| other.is_a(ty))),
        (1 | 2, _) => {
            let Entry { owner, line, .. } = entries[index];
            let values = entries[index].values.clone();
            entries.push(Entry { uid: fresh.next().unwrap(), ty, owner, values, errors: Vec::new(), line });
        }
        (3, Some(role)) => entries[index].values.retain(|(given, _)| given.element() != role.element()),
        (_, Some(role)) => {
            let fitting =
                rng.try_pick(entries.iter().filter(|entry| role.accepts(entry.ty)).map(|entry| entry.uid));
            let value = match role.kind() {
                Kind::Reference => EntryValue::Uid(fitting.filter(|_| !rng.one_in(8)).unwrap_or(other)),
                Kind::Number | Kind::Integer => EntryValue::Scalar(Value::Number(rng.pick([0.5, 7.0]))),
                Kind::Boolean => EntryValue::Scalar(Value::Boolean(rng.one_in(2))),
                _ if role.form() == Form::Attribute => EntryValue::Text(rng.pick(LANGUAGES)),
                _ => EntryValue::Text(rng.pick(TEXTS)),
            };
            entries[index].values.retain(|&(given, _)| given != role || role.is_many());
            entries[index].values.push((role, value));
        }
        _ => {}
    }
}

/// Writes an edited reply, checks each entry against the result, and counts the refusals.
fn random_write(
    rng: &mut SeededRng,
    transaction: &mut Transaction,
    permissions: &Permissions,
    session: &Session,
) -> usize {
    let view = permissions.view(session.extensions);
    let (reply, fresh) = (random_reply(rng, view), Vec::from_iter((0..6).map(|n| format!("new{n}"))));
    let document = Document::from_message(&reply, None, &Limits::default()).unwrap();
    let mut entries = container::parse_entries(document.root()).unwrap();
    let mut fresh = fresh.iter().map(String::as_str);
    for _ in 0..entries.len().min(6) {
        edit(rng, &mut entries, &mut fresh);
    }
    let messages = write(transaction, &entries, permissions, session).unwrap();

    let (before, after, mut refused) = (permissions.graph(), transaction.graph(), 0);
    for entry in &entries {
        let message = messages.iter().find(|message| {
            matches!(message, Message::UidChanged { uid, .. } | Message::NotWritten { uid, .. } if uid == entry.uid)
        });
        let id = match (message, view.resolve(entry.uid)) {
            (Some(Message::UidChanged { new, .. }), None) => new.id,
            (None, Some(id)) => id,
            (Some(Message::NotWritten { .. }), id) => {
                assert!(
                    id.is_none_or(|id| before.get(id) == after.get(id)),
                    "{} is refused and changed",
                    entry.uid
                );
                refused += 1;
                continue;
            }
            other => panic!("{}: {other:?}", entry.uid),
        };
        assert!(after.is_a(id, entry.ty));
        for (role, value) in entry.values.iter().filter(|(role, _)| role.form() == Form::Element) {
            if let EntryValue::Text(text) = value {
                assert!(
                    after.values(id, *role).any(|stored| stored.as_text() == Some(text)),
                    "{role} is lost"
                );
            }
        }
    }
    for id in transaction.changed_objects().iter().filter(|&id| before.get(id).is_some()) {
        let is_word = before.type_of(id).unwrap().is_reference_data();
        assert!(permissions.may(Right::Write, id) || is_word && permissions.sees(id), "{id:?} is another's");
    }
    refused
}

/// Returns whether it was refused.
fn random_delete(
    rng: &mut SeededRng,
    transaction: &mut Transaction,
    permissions: &Permissions,
    session: &Session,
) -> bool {
    let view = permissions.view(session.extensions);
    let Some(named) = rng.try_pick(view.all()) else { return false };
    if let Err(error) = delete(transaction, &[&view.uid(named).to_string()], permissions, session) {
        assert!(*error.kind() == ErrorKind::Authorization && transaction.is_empty(), "{error}");
        return true;
    }
    let (before, after) = (permissions.graph(), transaction.graph());
    assert_eq!(after.get(named), None);
    for id in transaction.changed_objects().iter().filter(|&id| after.get(id).is_none()) {
        let is_word = before.type_of(id).unwrap().is_reference_data();
        assert!(permissions.may(Right::Write, id) || is_word, "{id:?} is another's");
    }
    false
}

/// The usages that lead back to their own parent, each with its child.
fn circular_usages(graph: &Graph) -> Vec<(ObjectId, Option<ObjectId>)> {
    let children = |parent| graph.usages(parent).filter_map(|usage| graph.used_definition(usage));
    let usages = graph.iter().map(|(id, _)| id).filter(|&id| graph.is_usage(id));
    let is_circular = |&usage: &_| {
        depth_first(graph.used_definition(usage), children).finished.contains(&graph.owner(usage).unwrap())
    };
    usages.filter(is_circular).map(|usage| (usage, graph.used_definition(usage))).collect()
}

fn assert_sound(before: &Graph, transaction: &Transaction) {
    let after = transaction.graph();
    for (id, object) in after.iter() {
        assert_eq!(rules::first_violation(after, id), None, "{} {id:?}", object.ty);
        let mut claimed = object
            .claim_refs()
            .flat_map(|(.., fields)| fields)
            .filter_map(|field| field.value.as_reference());
        assert!(claimed.all(|target| after.get(target).is_some()), "a claim on {id:?} dangles");
    }
    let known = circular_usages(before);
    assert!(circular_usages(after).iter().all(|usage| known.contains(usage)), "there is a new cycle");

    let ids: IdSet = before.iter().chain(after.iter()).map(|(id, _)| id).collect();
    assert!(
        ids.iter().all(|id| before.get(id) == after.get(id) || transaction.changed_objects().contains(id))
    );
    let mut decoder = PageDecoder::default();
    snapshot_pages(after).for_each(|page| decoder.add_page(&page).unwrap());
    let read = decoder.into_graph(after.store_id());
    assert!(
        read.iter().eq(after.iter())
            && read.sources().eq(after.sources())
            && read.next_id() == after.next_id()
    );
}

#[test]
fn random_writes_and_deletes_leave_a_sound_store() {
    let (mut commits, mut refusals) = ([0; 2], [0; 2]);
    for seed in 0..50 {
        let mut rng = SeededRng(seed);
        let mut graph = random_store(&mut rng);
        for _ in 0..8 {
            let (permissions, session) = random_user(&mut rng, &graph);
            let (mut transaction, is_delete) = (Transaction::new(graph.clone()), rng.one_in(3));
            refusals[usize::from(is_delete)] += match is_delete {
                true => usize::from(random_delete(&mut rng, &mut transaction, &permissions, &session)),
                false => random_write(&mut rng, &mut transaction, &permissions, &session),
            };
            commits[usize::from(is_delete)] += usize::from(!transaction.is_empty());
            assert_sound(&graph, &transaction);
            graph = transaction.graph().clone();
        }
        assert_that_writing_back_changes_nothing(&mut rng, &graph);
    }
    assert!(commits.iter().chain(&refusals).all(|&count| count > 25), "{commits:?} {refusals:?}");
}
