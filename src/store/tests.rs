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
                super::$name(super::Place::Folder(&folder.path().join("data")));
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
    content_comes_back_whole_or_from_any_place,
    a_record_changes_only_from_the_value_that_is_named,
    changes_to_a_record_at_the_same_time_lose_nothing,
    a_restore_happens_whole_or_not_at_all_and_overwrites_nothing,
);

fn in_new_schema(test: fn(Place)) {
    let url = std::env::var("TEST_DATABASE").expect("TEST_DATABASE is the URL of a database");
    let schema = format!("test_{}", random::token().unwrap());
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let (client, connection) = tokio_postgres::connect(&url, tokio_postgres::NoTls).await.unwrap();
        tokio::spawn(connection);
        client.batch_execute(&format!("CREATE SCHEMA {schema}")).await.unwrap();
    });
    test(Place::Database {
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

fn append(store: &dyn Store, pages: &[Vec<u8>], audit: &[Vec<u8>]) -> Position {
    store.begin().unwrap().append(&mut pages.iter().cloned(), &mut audit.iter().cloned()).unwrap()
}

fn replace(store: &dyn Store, pages: &[&str]) {
    store.begin().unwrap().replace(&mut bytes(pages).into_iter()).unwrap();
}

fn visited<T>(read: impl FnOnce(Visitor) -> Result<T>) -> (Vec<Vec<u8>>, T) {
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

fn pages_come_back_in_order_after_a_new_start(place: Place) {
    assert!(!place.has_store().unwrap() && place.open_existing().is_err());
    let store = place.open().unwrap();
    let pages = [pattern(1), pattern(700_000), pattern(12 << 10), pattern(3)];
    let trail = Vec::from_iter((0..2500).map(|number| format!("entry ü {number}").into_bytes()));
    append(&*store, &pages[..3], &trail[..2498]);
    store.add_audit(trail[2498].clone()).unwrap();
    append(&*store, &pages[3..], &trail[2499..]);
    let mark = store.mark();
    drop(store);

    let store = place.open_existing().unwrap();
    assert_eq!(store.mark(), mark);
    assert!(pages_and_trail(&*store) == [pages.to_vec(), trail]);
    assert!(store.size().unwrap() > 700_000);
}

fn a_compaction_replaces_the_pages_and_keeps_the_trail(place: Place) {
    let store = place.open().unwrap();
    for _ in 0..3 {
        append(&*store, &bytes(&["a", "b", "c"]), &bytes(&["before"]));
        replace(&*store, &["ab", "bc"]);
    }
    append(&*store, &bytes(&["d"]), &bytes(&["after"]));
    drop(store);
    let expected = [bytes(&["ab", "bc", "d"]), bytes(&["before", "before", "before", "after"])];
    assert_eq!(pages_and_trail(&*place.open().unwrap()), expected);
}

fn a_writer_that_is_dropped_changes_nothing_and_holds_up_no_login(place: Place) {
    let store = place.open().unwrap();
    let writer = store.begin().unwrap();
    store.add_audit(b"login".to_vec()).unwrap();
    assert!(store.swap_record(&RecordKey::new("list", b"a"), None, Some(b"1")).unwrap());
    drop(writer);
    append(&*store, &bytes(&["a"]), &[]);
    assert_eq!(pages_and_trail(&*store), [bytes(&["a"]), bytes(&["login"])]);
}

fn content_comes_back_whole_or_from_any_place(place: Place) {
    let store = place.open().unwrap();
    for length in [0, 5, 5, 256 << 10, 600_001] {
        let (content, mut spool) = (pattern(length), store.spool().unwrap());
        spool.write_all(&content).unwrap();
        let hash = store.keep_content(spool).unwrap();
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

fn a_record_changes_only_from_the_value_that_is_named(place: Place) {
    let (store, kept, removed) =
        (place.open().unwrap(), RecordKey::new("list", b"a"), RecordKey::new("list", b"b"));
    let swap = |key, old: Option<&str>, new: Option<&str>| {
        store.swap_record(key, old.map(str::as_bytes), new.map(str::as_bytes)).unwrap()
    };
    for key in [&kept, &removed] {
        assert!(!swap(key, Some("1"), Some("2")) && swap(key, None, Some("")));
        assert!(!swap(key, None, Some("2")) && swap(key, Some(""), None));
    }
    assert!(swap(&kept, None, Some("3")));
    drop(store);

    let store = place.open().unwrap();
    assert!(store.list_records().unwrap() == [kept.clone()]);
    assert_eq!(store.read_record(&kept).unwrap().unwrap(), b"3");
    assert_eq!(store.read_record(&removed).unwrap(), None);
}

fn changes_to_a_record_at_the_same_time_lose_nothing(place: Place) {
    let (first, key) = (place.open().unwrap(), RecordKey::new("list", b"a"));
    let second = if first.shared().is_some() { place.open().unwrap() } else { Arc::clone(&first) };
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

fn a_restore_happens_whole_or_not_at_all_and_overwrites_nothing(place: Place) {
    let mark = Mark::parse("bcdfg").unwrap();
    let restore = |page: &str, outcome: Result<()>| {
        place.restore(mark, |store, _| {
            append(&*store, &bytes(&[page]), &[]);
            assert!(place.open_existing().is_err());
            outcome
        })
    };
    assert_eq!(restore("a", Err(Error::invalid("damaged"))).unwrap_err().to_string(), "damaged");
    assert!(!place.has_store().unwrap());
    restore("b", Ok(())).unwrap();
    assert!(restore("c", Ok(())).unwrap_err().to_string().contains("is not empty"));
    let store = place.open().unwrap();
    assert_eq!((store.mark(), pages_and_trail(&*store)), (mark, [bytes(&["b"]), Vec::new()]));
}

fn catching_up_reads_only_what_is_new(place: Place) {
    let (writer, reader) = (place.open().unwrap(), place.open().unwrap());
    let after = |known| visited(|visit| reader.shared().unwrap().read_pages_after(known, visit));
    let first = append(&*writer, &bytes(&["a", "b"]), &[]);
    let second = append(&*writer, &bytes(&["c"]), &[]);
    assert_eq!(after(Position::default()), (bytes(&["a", "b", "c"]), Some(second)));
    assert_eq!(after(Position { stamp: !first.stamp, ..first }), (Vec::new(), None));

    replace(&*writer, &["abc"]);
    let third = append(&*writer, &bytes(&["d"]), &[]);
    assert_eq!(after(first), (bytes(&["c", "d"]), Some(third)));

    replace(&*writer, &["abcd"]);
    assert_eq!(after(second).0, bytes(&["d"]));
    assert_eq!(after(first), (Vec::new(), None));
}
