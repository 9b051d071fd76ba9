//! One suite for both stores. `tests/interop/test_postgres.py` starts a database and runs its half.

use std::io::{Read, SeekFrom, Write};
use std::sync::Arc;
use std::thread;

use super::*;
use crate::base::limits::Limits;
use crate::base::random;

macro_rules! on_both_stores {
    ($($name:ident),* $(,)?) => {
        mod sled {
            $(#[test]
            fn $name() {
                let folder = tempfile::tempdir().unwrap();
                super::$name(super::StoreLocation::Folder(&folder.path().join("data")));
            })*
        }

        mod postgres {
            $(#[test]
            #[ignore = "needs a database: tests/interop/run test_postgres.py"]
            fn $name() {
                super::in_new_schema(super::$name);
            })*

            #[test]
            #[ignore = "needs a database: tests/interop/run test_postgres.py"]
            fn catching_up_reads_only_what_is_new() {
                super::in_new_schema(super::catching_up_reads_only_what_is_new);
            }
        }
    };
}

on_both_stores!(
    pages_come_back_in_order_after_a_new_start,
    a_compaction_replaces_the_pages_and_keeps_the_trail,
    a_writer_that_is_dropped_changes_nothing_and_holds_up_no_login,
    any_stretch_of_the_history_comes_back_after_compactions_and_prunes,
    retained_content_stays_until_a_prune_releases_it,
    content_comes_back_whole_or_from_any_place,
    a_record_changes_only_from_the_value_that_is_named,
    changes_to_a_record_at_the_same_time_lose_nothing,
    a_restore_happens_whole_or_not_at_all_and_overwrites_nothing,
);

fn in_new_schema(test: fn(StoreLocation)) {
    let url = std::env::var("TEST_DATABASE").expect("TEST_DATABASE is the URL of a database");
    let schema = format!("test_{}", random::token().unwrap());
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let (client, connection) = tokio_postgres::connect(&url, tokio_postgres::NoTls).await.unwrap();
        tokio::spawn(connection);
        client.batch_execute(&format!("CREATE SCHEMA {schema}")).await.unwrap();
    });
    test(StoreLocation::Database {
        url: &format!("{url}?options=-csearch_path%3D{schema}"),
        limits: &Limits::default(),
    });
}

fn bytes(texts: &[&str]) -> Vec<Vec<u8>> {
    texts.iter().map(|text| text.as_bytes().to_vec()).collect()
}

/// Bytes in which no piece is like another.
fn pattern(length: usize) -> Vec<u8> {
    (0_u32..).flat_map(u32::to_le_bytes).take(length).collect()
}

fn append(store: &dyn Store, pages: &[Vec<u8>], audit: &[Vec<u8>]) -> LogPosition {
    let (pages, audit) = (&mut pages.iter().cloned(), &mut audit.iter().cloned());
    let appended = Appended { pages, history: &mut std::iter::empty(), audit, retained: &BTreeSet::new() };
    store.begin_write().unwrap().append(appended).unwrap()
}

fn replace(store: &dyn Store, pages: &[&str]) {
    store.begin_write().unwrap().replace(&mut bytes(pages).into_iter()).unwrap();
}

fn visited<T>(read: impl FnOnce(BlockVisitor) -> Result<T>) -> (Vec<Vec<u8>>, T) {
    let mut all = Vec::new();
    let outcome = read(&mut |one| {
        all.push(one.to_vec());
        Ok(())
    });
    (all, outcome.unwrap())
}

fn pages_and_trail(store: &dyn Store) -> [Vec<Vec<u8>>; 2] {
    [visited(|visit| store.read_pages(visit)).0, visited(|visit| store.read_audit(visit)).0]
}

fn pages_come_back_in_order_after_a_new_start(location: StoreLocation) {
    assert!(!location.has_store().unwrap() && location.open_existing().is_err());
    let store = location.open().unwrap();
    let pages = [pattern(1), pattern(700_000), pattern(12 << 10), pattern(3)];
    let trail = Vec::from_iter((0..2500).map(|number| format!("entry ü {number}").into_bytes()));
    append(&*store, &pages[..3], &trail[..2498]);
    store.add_audit(trail[2498].clone()).unwrap();
    append(&*store, &pages[3..], &trail[2499..]);
    let store_id = store.store_id();
    drop(store);

    let store = location.open_existing().unwrap();
    assert_eq!(store.store_id(), store_id);
    assert!(pages_and_trail(&*store) == [pages.to_vec(), trail]);
    assert!(store.size().unwrap() > 700_000);
}

fn a_compaction_replaces_the_pages_and_keeps_the_trail(location: StoreLocation) {
    let store = location.open().unwrap();
    for _ in 0..3 {
        append(&*store, &bytes(&["a", "b", "c"]), &bytes(&["before"]));
        replace(&*store, &["ab", "bc"]);
    }
    append(&*store, &bytes(&["d"]), &bytes(&["after"]));
    drop(store);
    let expected = [bytes(&["ab", "bc", "d"]), bytes(&["before", "before", "before", "after"])];
    assert_eq!(pages_and_trail(&*location.open().unwrap()), expected);
}

fn append_history(store: &dyn Store, entries: &[HistoryEntry], retained: &BTreeSet<ContentHash>) {
    let (pages, history) = (&mut bytes(&["page"]).into_iter(), &mut entries.iter().cloned());
    store
        .begin_write()
        .unwrap()
        .append(Appended { pages, history, audit: &mut std::iter::empty(), retained })
        .unwrap();
}

/// Oldest first. It stops after the newest `limit`.
fn history(
    store: &dyn Store,
    numbers: RangeInclusive<u64>,
    parts: HistoryParts,
    limit: usize,
) -> Result<Vec<HistoryEntry>> {
    let mut found = Vec::new();
    store.read_history(numbers, parts, &mut |entry| {
        found.insert(0, entry);
        Ok(if found.len() < limit { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    })?;
    Ok(found)
}

fn any_stretch_of_the_history_comes_back_after_compactions_and_prunes(location: StoreLocation) {
    let entry = |number: u64| {
        let replaced =
            pattern(if (1200..1203).contains(&number) { 3 << 20 } else { 1 + number as usize % 50 });
        HistoryEntry { number, header: number.to_string().into_bytes(), replaced }
    };
    let (store, mut all, none) =
        (location.open().unwrap(), Vec::from_iter((1..=1500).map(entry)), BTreeSet::new());
    append_history(&*store, &all[..1], &none);
    append_history(&*store, &all[1..1400], &none);
    replace(&*store, &["compacted"]);
    assert!(history(&*store, 1..=1400, HistoryParts::All, usize::MAX).unwrap() == all[..1400]);
    assert!(history(&*store, 1..=700, HistoryParts::All, 3).unwrap() == all[697..700]);
    assert!(history(&*store, 1401..=1401, HistoryParts::Header, 1).is_err());
    assert_eq!(store.oldest_state().unwrap(), 0);

    store.begin_write().unwrap().prune(1030, &none, b"pruned".to_vec()).unwrap();
    append_history(&*store, &all[1400..], &none);
    drop(store);
    let store = location.open().unwrap();
    all[1029].replaced.clear();
    assert_eq!((store.oldest_state().unwrap(), &pages_and_trail(&*store)[1]), (1030, &bytes(&["pruned"])));
    assert!(history(&*store, 1030..=1500, HistoryParts::All, usize::MAX).unwrap() == all[1029..]);
    for number in (1030..=1500).step_by(7) {
        let expected = [HistoryEntry { replaced: Vec::new(), ..entry(number) }];
        assert_eq!(history(&*store, number..=number, HistoryParts::Header, 1).unwrap(), expected);
    }
    let error = history(&*store, 1029..=1031, HistoryParts::Header, 9).unwrap_err();
    assert!(error.to_string().contains("was pruned"), "{error}");
}

fn retained_content_stays_until_a_prune_releases_it(location: StoreLocation) {
    let store = location.open().unwrap();
    let [old, newer] = [b"old", b"new"].map(|content| {
        store
            .put_content(store.create_spool().unwrap().filled_with(&HashedContent::new(content)).unwrap())
            .unwrap()
    });
    let entry = HistoryEntry { number: 1, header: b"h".to_vec(), replaced: b"r".to_vec() };
    append_history(&*store, &[entry], &[old.clone(), newer.clone()].into());
    store.remove_content(&old).unwrap();
    assert!(store.list_contents().unwrap().is_empty() && store.open_content(&old).is_ok());

    let released =
        store.begin_write().unwrap().prune(1, &[newer.clone()].into(), b"pruned".to_vec()).unwrap();
    assert_eq!([released, store.list_contents().unwrap()], [[old.clone()], [old]]);
    assert!(store.open_content(&newer).is_ok());
}

fn a_writer_that_is_dropped_changes_nothing_and_holds_up_no_login(location: StoreLocation) {
    let store = location.open().unwrap();
    let writer = store.begin_write().unwrap();
    store.add_audit(b"login".to_vec()).unwrap();
    assert!(store.compare_and_swap_record(&RecordKey::new("list", b"a"), None, Some(b"1")).unwrap());
    drop(writer);
    append(&*store, &bytes(&["a"]), &[]);
    assert_eq!(pages_and_trail(&*store), [bytes(&["a"]), bytes(&["login"])]);
}

fn content_comes_back_whole_or_from_any_place(location: StoreLocation) {
    let store = location.open().unwrap();
    for length in [0, 5, 5, 256 << 10, 600_001] {
        let (content, mut spool) = (pattern(length), store.create_spool().unwrap());
        spool.write_all(&content).unwrap();
        let hash = store.put_content(spool).unwrap();
        assert_eq!(hash, ContentHash::of(&content));
        let mut reader = store.open_content(&hash).unwrap();
        assert_eq!(reader.seek(SeekFrom::End(0)).unwrap(), length as u64);
        for start in [length / 2, 0, length] {
            let mut rest = Vec::new();
            reader.seek(SeekFrom::Start(start as u64)).and_then(|_| reader.read_to_end(&mut rest)).unwrap();
            assert!(rest == content[start..], "{length} bytes from {start}");
        }
    }
    assert_eq!(store.list_contents().unwrap().len(), 4);
    let error = store.open_content(&ContentHash::of(b"other")).err().unwrap();
    assert!(error.to_string().contains("is missing"), "{error}");
}

fn a_record_changes_only_from_the_value_that_is_named(location: StoreLocation) {
    let (store, kept, removed) =
        (location.open().unwrap(), RecordKey::new("list", b"a"), RecordKey::new("list", b"b"));
    let swap = |key, old: Option<&str>, new: Option<&str>| {
        store.compare_and_swap_record(key, old.map(str::as_bytes), new.map(str::as_bytes)).unwrap()
    };
    for key in [&kept, &removed] {
        assert!(!swap(key, Some("1"), Some("2")) && swap(key, None, Some("")));
        assert!(!swap(key, None, Some("2")) && swap(key, Some(""), None));
    }
    assert!(swap(&kept, None, Some("3")));
    drop(store);

    let store = location.open().unwrap();
    assert!(store.list_records().unwrap() == [kept.clone()]);
    assert_eq!(store.read_record(&kept).unwrap().unwrap(), b"3");
    assert_eq!(store.read_record(&removed).unwrap(), None);
}

fn changes_to_a_record_at_the_same_time_lose_nothing(location: StoreLocation) {
    let (first, key) = (location.open().unwrap(), RecordKey::new("list", b"a"));
    let second = if first.as_shared().is_some() { location.open().unwrap() } else { Arc::clone(&first) };
    let add = |store: &dyn Store, byte| {
        update_record(store, &key, |record| {
            record.get_or_insert_default().push(byte);
            Ok(record.clone().unwrap_or_default())
        })
    };
    thread::scope(|scope| {
        for (store, own) in [(&first, 0..10), (&second, 10..20), (&first, 20..30)] {
            scope.spawn(move || own.for_each(|byte| drop(add(&**store, byte).unwrap())));
        }
    });
    let mut all = add(&*second, 30).unwrap();
    all.sort_unstable();
    assert_eq!(all, Vec::from_iter(0..=30));
}

fn a_restore_happens_whole_or_not_at_all_and_overwrites_nothing(location: StoreLocation) {
    let store_id = StoreId::parse("bcdfg").unwrap();
    let restore = |page: &str, outcome: Result<()>| {
        location.restore(store_id, |store, _| {
            append(&*store, &bytes(&[page]), &[]);
            assert!(location.open_existing().is_err());
            outcome
        })
    };
    assert_eq!(restore("a", Err(Error::invalid("damaged"))).unwrap_err().to_string(), "damaged");
    assert!(!location.has_store().unwrap());
    restore("b", Ok(())).unwrap();
    assert!(restore("c", Ok(())).unwrap_err().to_string().contains("is not empty"));
    let store = location.open().unwrap();
    assert_eq!((store.store_id(), pages_and_trail(&*store)), (store_id, [bytes(&["b"]), Vec::new()]));
}

fn catching_up_reads_only_what_is_new(location: StoreLocation) {
    let (writer, reader) = (location.open().unwrap(), location.open().unwrap());
    let after = |known| visited(|visit| reader.as_shared().unwrap().read_pages_after(known, visit));
    let first = append(&*writer, &bytes(&["a", "b"]), &[]);
    let second = append(&*writer, &bytes(&["c"]), &[]);
    assert_eq!(after(LogPosition::default()), (bytes(&["a", "b", "c"]), Some(second)));
    assert_eq!(after(LogPosition { stamp: !first.stamp, ..first }), (Vec::new(), None));

    replace(&*writer, &["abc"]);
    let third = append(&*writer, &bytes(&["d"]), &[]);
    assert_eq!(after(first), (bytes(&["c", "d"]), Some(third)));

    replace(&*writer, &["abcd"]);
    assert_eq!(after(second).0, bytes(&["d"]));
    assert_eq!(after(first), (Vec::new(), None));
}
