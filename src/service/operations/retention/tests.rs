//! The history against a plain list of snapshots, through commits, compactions, restarts, backups and prunes.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::ops::ControlFlow;
use std::sync::Arc;

use jiff::Timestamp;

use super::*;
use crate::base::budget::Budget;
use crate::base::limits::Limits;
use crate::model::graph::{
    Claim, Field, Fingerprint, Graph, Object, ObjectId, Objects, Precedence, Source, SourceId, Value,
};
use crate::model::names::*;
use crate::service::restore;
use crate::service::settings::Settings;
use crate::store::{ContentHash, HashedContent};
use crate::testing::random::SeededRng;

/// A store, and every state that it has had.
struct Site {
    service: Service,
    states: Vec<Arc<Graph>>,
    oldest: usize,
    folder: tempfile::TempDir,
}

impl Site {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let service =
            Service::open(&Settings { data: folder.path().join("data"), ..Settings::default() }).unwrap();
        Self { states: vec![Arc::clone(&service.snapshot.load().graph)], service, oldest: 0, folder }
    }

    fn graph(&self) -> Arc<Graph> {
        Arc::clone(&self.service.snapshot.load().graph)
    }

    fn commit(&mut self, change: impl FnOnce(&mut Transaction)) {
        let committed = self.service.commit(&Session::operator(), AuditAction::Write, |pending| {
            change(&mut pending.transaction);
            pending.summary = Some("two\nlines".to_owned());
            Ok(())
        });
        if let Some(number) = committed.unwrap().number {
            assert_eq!(number, self.states.len() as u64);
            self.states.push(self.graph());
        }
    }

    fn restarted(self) -> Self {
        let settings = self.service.settings.clone();
        drop(self.service);
        Self { service: Service::open(&settings).unwrap(), ..self }
    }

    fn restored(self) -> Self {
        let (zip, data) =
            (self.folder.path().join("zip"), self.service.settings.data.with_added_extension("r"));
        self.service.backup(&Session::operator(), &mut File::create(&zip).unwrap()).unwrap();
        let settings = Settings { data, ..Settings::default() };
        restore(&zip, settings.store_location()).unwrap();
        Self { service: Service::open(&settings).unwrap(), ..self }
    }

    fn history_bytes(&self) -> u64 {
        fs::metadata(self.service.settings.data.join("history/0")).unwrap().len()
    }

    fn stored_contents(&self) -> BTreeSet<ContentHash> {
        let entries = ["files", "history/files"]
            .map(|name| fs::read_dir(self.service.settings.data.join(name)).unwrap());
        entries
            .into_iter()
            .flatten()
            .filter_map(|entry| ContentHash::parse(entry.ok()?.file_name().to_str()?))
            .collect()
    }

    fn assert_history_is_whole(&self) {
        let (history, now, kept) = (self.service.history(), self.graph(), &self.states[self.oldest..]);
        assert_eq!(history.oldest_state().unwrap(), self.oldest as u64);
        assert!(self.oldest == 0 || history.step_back(&now, self.oldest as u64 - 1, &budget()).is_err());
        assert!(history.step_back(&now, self.states.len() as u64, &budget()).is_err());
        let mut one_by_one = Graph::clone(&now);
        for then in kept.iter().rev() {
            let last = then.last_commit();
            let past = history.step_back(&now, last.number, &budget()).unwrap();
            one_by_one = history.step_back(&one_by_one, last.number, &budget()).unwrap().graph;
            assert_same(&past.graph, then);
            assert_same(&one_by_one, then);
            assert_eq!(past.graph.next_id(), now.next_id());
            assert!(past.changed.iter().eq(all_ids(&now).filter(|&id| now.get(id) != then.get(id))));

            for time in [last.time - 1, last.time] {
                let expected =
                    kept.iter().map(|state| state.last_commit()).rfind(|commit| commit.time <= time);
                let found = history.last_commit_at(&now, Timestamp::from_millisecond(time).unwrap()).ok();
                assert_eq!(found, expected.map(|commit| commit.number).or((self.oldest == 0).then_some(0)));
            }
        }

        let mut expected = (self.oldest.max(1)..self.states.len()).rev();
        let listing = history.visit_commits(now.last_commit().number, &budget(), |header| {
            let number = expected.next().unwrap();
            let (before, after) = (&self.states[number - 1], &self.states[number]);
            assert_eq!((header.as_last_commit(), &*header.summary), (after.last_commit(), "two lines"));
            assert!(all_ids(&now).all(|id| header.touches(id) == (before.get(id) != after.get(id))));
            Ok(ControlFlow::Continue(()))
        });
        assert!(listing.is_ok() && expected.next().is_none());
        assert_eq!(self.stored_contents(), kept.iter().flat_map(|state| used_contents(state)).collect());
    }
}

fn budget() -> Budget {
    Budget::for_commit(&Limits::default())
}

fn all_ids(graph: &Graph) -> impl Iterator<Item = ObjectId> + use<> {
    (0..graph.next_id().0).map(ObjectId)
}

#[track_caller]
fn assert_same(found: &Graph, expected: &Graph) {
    assert_eq!(found.last_commit(), expected.last_commit());
    assert_eq!(Vec::from_iter(found.iter()), Vec::from_iter(expected.iter()));
    assert_eq!(Vec::from_iter(found.sources()), Vec::from_iter(expected.sources()));
    for (id, _) in expected.iter() {
        assert_eq!((found.uid(id), found.fields(id)), (expected.uid(id), expected.fields(id)));
        assert!(found.links_to(id).eq(expected.links_to(id)) && found.projects(id).eq(expected.projects(id)));
    }
    assert!(expected.sources().all(|(id, _)| found.claimed_by(id).eq(expected.claimed_by(id))));
}

fn text(role: crate::model::RoleId, text: &str) -> Field {
    Field::stated(role, Value::Text(text.into()))
}

/// Sets a source's claim on an object, which may be new.
fn state(transaction: &mut Transaction, id: ObjectId, mut claim: Claim, precedence: Precedence) {
    claim.fields.sort_by_key(|field| field.role);
    let object = match transaction.graph().get(id) {
        Some(old) => transaction.graph().with_claim(old, claim, precedence),
        None => Some(Object::new(None, claim)),
    };
    transaction.put(vec![(id, object)]);
}

fn item(source: SourceId, name: &str) -> Claim {
    Claim { source, ty: Item, fields: [text(Item::Id, name), text(Item::Name, name)].into() }
}

fn category(source: SourceId, members: impl Iterator<Item = ObjectId>) -> Claim {
    let members =
        members.map(|id| Field::stated(Specific_item_classification::Associated_item, Value::Reference(id)));
    let name = text(Specific_item_classification::Classification_name, "part");
    Claim { source, ty: Specific_item_classification, fields: members.chain([name]).collect() }
}

fn change_at_random(transaction: &mut Transaction, rng: &mut SeededRng, content: &ContentHash) {
    let (project, name) = (rng.pick(["red", "green"]), rng.below(4).to_string());
    let (source, graph) = (transaction.find_or_add_source(project, &name), transaction.graph().clone());
    let ty = rng.pick([Item, Item, Specific_item_classification, Specific_item_classification, Digital_file]);
    let id = rng.try_pick(graph.of_type(ty)).filter(|_| !rng.one_in(4)).unwrap_or(graph.next_id());
    let precedence = rng.pick([Precedence::Kept, Precedence::Kept, Precedence::First]);
    match (rng.below(10), graph.get(id)) {
        (0, Some(_)) => transaction.delete(&[id].into_iter().collect()),
        (1, Some(old)) if old.is_shared() => transaction.put(vec![(id, old.without_claim(source))]),
        (2, _) => {
            let fingerprint = Some(Fingerprint { files: Vec::new(), digest: [rng.below(3) as u8; 32] });
            transaction.put_source(source, Source { fingerprint, ..graph.source(source).unwrap().clone() });
        }
        _ if ty == Item => state(transaction, id, item(source, &rng.below(9).to_string()), precedence),
        _ if ty == Digital_file => {
            let fields = [text(Digital_file::Content_hash, content.as_str())].into();
            let claim = Claim { source, ty, fields };
            transaction.put(vec![(id, Some(Object::new(None, claim)))]);
        }
        _ => {
            let mut members = Vec::from_iter(graph.of_type(Item).filter(|_| !rng.one_in(4)));
            let turn = rng.below(members.len() + 1);
            members.rotate_left(turn);
            state(transaction, id, category(source, members.into_iter()), precedence);
        }
    }
}

#[test]
fn every_kept_state_comes_back_as_it_was() {
    for seed in 0..3 {
        let (mut rng, mut site, mut uids) = (SeededRng(seed), Site::new(), BTreeMap::new());
        for round in 1..=70 {
            let bytes = [rng.below(6) as u8];
            let (content, count) = (HashedContent::new(&bytes), 1 + rng.below(5));
            let contents = site.service.new_contents();
            contents.add(&content).and_then(|()| contents.flush()).unwrap();
            let committed = site.service.commit(&Session::operator(), AuditAction::Write, |pending| {
                (0..count)
                    .for_each(|_| change_at_random(&mut pending.transaction, &mut rng, &content.hash()));
                pending.detail = "two\nlines".to_owned();
                Ok(())
            });
            drop(contents);
            let graph = site.graph();
            site.states.extend(committed.unwrap().number.map(|_| Arc::clone(&graph)));
            assert!(all_ids(&graph).all(|id| *uids.entry(id).or_insert(graph.uid(id)) == graph.uid(id)));

            match rng.below(24) {
                0 | 1 => site = site.restarted(),
                2 => site = site.restored(),
                3 => site.service.lock_for_commit().unwrap().compact_now(&|_, _| {}).unwrap(),
                4 => {
                    let number = rng.below(site.states.len());
                    let (report, before) =
                        (site.service.prune_before(&Session::operator(), number as u64), site.oldest);
                    site.oldest = site.oldest.max(number);
                    assert_eq!(report.unwrap().states, (site.oldest - before) as u64);
                }
                _ if round % 35 != 0 => continue,
                _ => {}
            }
            site.assert_history_is_whole();
        }
    }
}

#[test]
fn the_history_grows_by_what_a_commit_changes_and_not_by_the_size_of_its_objects() {
    const ITEMS: u32 = 5000;
    let (mut site, part) = (Site::new(), ObjectId(ITEMS));
    let mut growth_of = |change: &dyn Fn(&mut Transaction)| {
        let before = site.history_bytes();
        site.commit(change);
        site.history_bytes() - before
    };
    let first_import = growth_of(&|transaction| {
        let source = transaction.find_or_add_source("p", "large");
        transaction.put(Vec::from_iter(
            (0..ITEMS).map(|n| (ObjectId(n), Some(Object::new(None, item(source, "x"))))),
        ));
        state(transaction, part, category(source, (0..ITEMS).map(ObjectId)), Precedence::Kept);
        for number in 0..500 {
            let source = transaction.find_or_add_source("q", &number.to_string());
            state(transaction, part, category(source, [ObjectId(7)].into_iter()), Precedence::Kept);
        }
    });
    let one_more_claim = growth_of(&|transaction| {
        let source = transaction.find_or_add_source("r", "small");
        state(transaction, part, category(source, [ObjectId(9)].into_iter()), Precedence::First);
    });
    let one_claim_less = growth_of(&|transaction| {
        transaction.put(vec![(part, transaction.graph().get(part).unwrap().without_claim(SourceId(250)))]);
    });
    let scattered = growth_of(&|transaction| {
        transaction.delete(&[1, 2500, ITEMS - 2].map(ObjectId).into_iter().collect())
    });
    let all = [first_import, one_more_claim, one_claim_less, scattered];
    assert!(all.iter().all(|&bytes| bytes < 500), "{all:?}");

    let (history, now) = (site.service.history(), site.graph());
    assert_same(&history.step_back(&now, 1, &budget()).unwrap().graph, &site.states[1]);
    let projects = |number| history.commit(&now, number).unwrap().projects.join(" ");
    assert_eq!([1, 2, 3, 4].map(projects), ["p q", "r", "q", "p"]);
}

#[test]
fn a_step_back_reads_only_the_commits_between_and_a_start_reads_none() {
    let mut site = Site::new();
    let mut ends = Vec::new();
    for number in 0..20 {
        site.commit(|transaction| {
            let source = transaction.find_or_add_source("p", "s");
            state(transaction, ObjectId(0), item(source, &number.to_string()), Precedence::Kept);
        });
        ends.push(site.history_bytes() as usize);
    }
    let steps = |from: usize, to| {
        let budget = budget();
        site.service.history().step_back(&site.states[from], to, &budget).map(|_| budget.spent())
    };
    assert!(steps(20, 18).unwrap() * 5 < steps(20, 1).unwrap());

    // Commits 1 to 9 become unreadable.
    let path = site.service.settings.data.join("history/0");
    let mut bytes = fs::read(&path).unwrap();
    bytes[..ends[8]].fill(0);
    fs::write(&path, &bytes).unwrap();
    assert!(steps(20, 10).is_ok() && steps(14, 12).is_ok());
    assert!(steps(20, 8).unwrap_err().to_string().contains("commit 9 of its history fails its checksum"));
    let is_damaged = |site: &Site| {
        let faults = site.service.check(&Session::operator()).unwrap().faults;
        faults.iter().any(|fault| fault.contains("history"))
    };
    assert!(is_damaged(&site));

    // A prune is the way out, since it reads only what it keeps.
    site.service.prune_before(&Session::operator(), 10).unwrap();
    site.oldest = 10;
    site.assert_history_is_whole();
    assert!(!is_damaged(&site));

    let path = path.with_file_name("1");
    fs::write(&path, vec![0; fs::read(&path).unwrap().len()]).unwrap();
    let mut site = site.restarted();
    assert_same(&site.graph(), &site.states[20]);
    site.commit(|transaction| state(transaction, ObjectId(0), item(SourceId(0), "last"), Precedence::Kept));
}

#[test]
fn adding_a_content_again_repairs_it_also_in_the_history() {
    let (mut site, content) = (Site::new(), HashedContent::new(b"drawing"));
    let add = |site: &Site| {
        let contents = site.service.new_contents();
        contents.add(&content).and_then(|()| contents.flush()).unwrap();
        site.service.verify_content(&content.hash()).unwrap();
    };
    site.commit(|transaction| {
        let source = transaction.find_or_add_source("p", "s");
        let fields = [text(Digital_file::Content_hash, content.hash().as_str())].into();
        state(transaction, ObjectId(0), Claim { source, ty: Digital_file, fields }, Precedence::Kept);
    });
    add(&site);
    for folder in ["files", "history/files"] {
        let path = site.service.settings.data.join(folder).join(content.hash().as_str());
        assert_eq!(fs::read(&path).unwrap(), b"drawing");
        fs::write(&path, b"drawinG").unwrap();
        add(&site);
        assert_eq!(fs::read(&path).unwrap(), b"drawing");
        site.commit(|transaction| transaction.put(vec![(ObjectId(0), None)]));
    }
}
