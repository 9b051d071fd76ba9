//! Kills, readers beside writers, and what history costs. `tests/interop/test_durability.py` fails the disk.

use std::process::Stdio;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{fs, thread};

use crate::support::harness::{Plm, texts};
use crate::support::workload::{
    Counter, Random, files_in, new_file, rounds, serve, step_file, upload, with_admin,
};

const ITEMS: usize = 300;

/// Each version of the file gives all its items another name.
fn write_items(plm: &Plm, version: usize) {
    let item = |n| {
        let text = format!("{n} of {version}. ").repeat(100);
        format!(
            "#{n}0=PRODUCT('p{n}','{version}','{text}',());#{n}1=PRODUCT_DEFINITION_FORMATION('A','',#{n}0);\n"
        )
    };
    plm.write("items.stp", step_file(&String::from_iter((1..=ITEMS).map(item))));
}

fn count(plm: &Plm, folder: &str) -> usize {
    fs::read_dir(plm.path(folder)).unwrap().count()
}

/// A compaction fills a second database, and ends by removing the first.
fn is_compacting(plm: &Plm) -> bool {
    count(plm, "plm-data/sled") > 1
}

fn wait_until(mut is_time: impl FnMut() -> bool) {
    while !is_time() {
        thread::sleep(Duration::from_micros(100));
    }
}

/// From microseconds to a tenth of a second, so that it fits fast and slow machines.
fn pause(random: &mut Random) {
    let scale = 10 << random.below(14);
    thread::sleep(Duration::from_micros(random.below(scale) as u64));
}

/// Where the kills fell, by what they left behind.
#[derive(Default, Debug)]
struct Hits {
    servers: usize,
    imports: usize,
    in_compaction: usize,
    in_import_before_its_commit: usize,
    between_commit_and_reply: usize,
}

/// `KILLS=200 cargo test kills -- --nocapture` makes more, and prints where they fell.
#[test]
fn kills_lose_no_acknowledged_commit_and_leave_none_partial() {
    let (plm, token) = with_admin(Plm::new());
    write_items(&plm, 0);
    plm.ok(&["import", "items.stp"]);
    let (server, session) = serve(&plm, &token);
    let counter = Counter::new(&session);
    drop(server);
    let (mut random, mut hits, mut last, mut version) = (Random(10303), Hits::default(), 0, 0);

    for round in 1.. {
        let (mut acknowledged, mut tried) = ((last, version), (last, version));
        if round % 2 == 0 {
            let (server, session) = serve(&plm, &token);
            let (counter, mut sizes) = (&counter, Random(round as u64));
            acknowledged.0 = thread::scope(|scope| {
                let is_refused = move |&n: &usize| !counter.commit(&session, n, sizes.below(200_000));
                let writer = scope.spawn(move || (last + 1..).find(is_refused).unwrap() - 1);
                let trail = || fs::metadata(plm.path("plm-data/audit")).unwrap().len();
                let start = trail() + random.below(600) as u64;
                wait_until(|| {
                    writer.is_finished() || if round % 4 == 0 { is_compacting(&plm) } else { trail() > start }
                });
                pause(&mut random);
                drop(server);
                writer.join().unwrap()
            });
            tried.0 = acknowledged.0 + 1;
            hits.servers += 1;
        } else {
            tried.1 = round;
            write_items(&plm, round);
            let mut import = plm.command(&["import", "items.stp"]).stdout(Stdio::null()).spawn().unwrap();
            // The file's content is kept once it is parsed, and the trail grows just before the head moves.
            let signs =
                || [count(&plm, "plm-data/files"), fs::read(plm.path("plm-data/audit")).unwrap().len()];
            let (start, sign) = (signs(), [Some(0), Some(1), Some(0), None][round / 2 % 4]);
            wait_until(|| sign.is_none_or(|n| signs()[n] > start[n]) || import.try_wait().unwrap().is_some());
            pause(&mut random);
            import.kill().unwrap();
            let status = import.wait().unwrap();
            if status.success() {
                acknowledged.1 = round;
            } else {
                assert!(status.code().is_none() || cfg!(windows), "{status}");
                hits.imports += 1;
                hits.in_import_before_its_commit +=
                    usize::from(signs()[0] > start[0] && signs()[1] == start[1]);
            }
        }
        hits.in_compaction += usize::from(is_compacting(&plm));

        let check = plm.ok(&["check"]);
        assert!(check.ends_with(" 0 faults\n"));
        let xml = plm.ok(&["query", "--xpath", &format!("{} | //Item", Counter::XPATH)]);
        let names = texts(&xml, "Item/Name");
        assert_eq!(names, vec![names[0].clone(); ITEMS]);
        (last, version) = (Counter::last_in(&xml), names[0].parse().unwrap());
        assert!(
            [acknowledged, tried].contains(&(last, version)),
            "{round}: {last}, {version} after {acknowledged:?}"
        );
        hits.between_commit_and_reply += usize::from((last, version) != acknowledged);
        let log = plm.ok(&["log"]);
        let imports = log.matches(" import ").count();
        assert_eq!(log.matches(" write ").count(), last + 1);
        // The check has taken back every commit, and has read the file of every import.
        assert!(check.contains(&format!(" {} commit", last + 1 + imports)), "{check}");
        let contents = count(&plm, "plm-data/files") + count(&plm, "plm-data/history/files");
        assert_eq!([count(&plm, "plm-data/sled"), contents], [1, imports]);
        if hits.servers + hits.imports >= rounds("KILLS", 20) && hits.in_compaction > 0 {
            break;
        }
    }
    println!("{hits:?} among {last} writes");
}

#[test]
fn readers_beside_writers_see_whole_commits_and_never_go_back() {
    let (plm, token) = with_admin(Plm::new());
    let (_server, session) = serve(&plm, &token);
    let (counter, is_done) = (Counter::new(&session), AtomicBool::new(false));
    let read = || Counter::last_in(&session.xpath(Counter::XPATH).ok().body);
    thread::scope(|scope| {
        let reader =
            || Vec::from_iter(std::iter::repeat_with(read).take_while(|_| !is_done.load(Ordering::Relaxed)));
        let readers = [scope.spawn(reader), scope.spawn(reader)];
        let writer = scope.spawn(|| {
            for n in 1..=60 {
                assert!(counter.commit(&session, n, 20_000));
                assert_eq!(read(), n);
            }
        });
        let written = writer.join();
        is_done.store(true, Ordering::Relaxed);
        written.unwrap();
        for seen in readers.map(|reader| reader.join().unwrap()) {
            assert!(seen.is_sorted() && seen.first() < seen.last(), "{seen:?}");
        }
    });
}

#[test]
fn the_pages_follow_the_data_and_a_prune_frees_the_history() {
    let (plm, token) = with_admin(Plm::new());
    let (server, session) = serve(&plm, &token);
    let (counter, file) = (Counter::new(&session), new_file(&session));
    for n in 1..=100 {
        assert!(counter.commit(&session, n, 100_000));
        assert_eq!(upload(&session, &file, n.to_string().as_bytes()).status, 204);
    }
    for version in 0..5 {
        write_items(&plm, version);
        plm.ok(&["import", "items.stp", "--server", &server.url]);
    }
    let files = files_in(&plm.path("plm-data/sled"));
    let bytes: u64 = files.iter().map(|file| file.metadata().unwrap().len()).sum();
    assert!(bytes < 5 << 20, "{bytes} bytes after 11 MB of commits, for 0.4 MB of data");
    assert!(
        !files.iter().any(|file| file.parent().unwrap().ends_with("blobs")),
        "sled never syncs {files:?}"
    );
    let contents = || count(&plm, "plm-data/files") + count(&plm, "plm-data/history/files");
    assert_eq!(contents(), 105);

    // That is the first import, so only the uploads before the last one go.
    plm.ok(&["history", "prune", "--before", "203", "--server", &server.url]);
    assert_eq!(contents(), 6);
    assert!(plm.ok(&["check", "--server", &server.url]).contains(" 5 commits, 6 files"));
}

#[test]
fn a_snapshot_that_sled_did_not_finish_is_ignored() {
    let plm = Plm::new();
    write_items(&plm, 0);
    plm.ok(&["import", "items.stp"]);
    let before = plm.ok(&["tree"]);
    plm.write("plm-data/sled/0/snap.00000000FFFFFFFF.generating", "cut");
    assert_eq!(plm.ok(&["tree"]), before);
}

#[test]
fn a_folder_in_other_use_is_left_alone() {
    let plm = Plm::new();
    write_items(&plm, 0);
    plm.write("spool/letter.txt", "keep");
    assert!(plm.fails(&["import", "items.stp", "--data", "."]).contains("in other use"));
    assert!(plm.path("spool/letter.txt").exists());

    let _server = plm.serve(&[]);
    assert!(plm.fails(&["check"]).contains("--server URL"));
}
