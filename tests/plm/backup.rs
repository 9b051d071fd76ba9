//! Backups, restores and checks; damaged stores and backups; and the stores of each format.

use std::fs::{self, File};
use std::io::{Cursor, Read, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::support::harness::{Outcome, Plm, project_path, texts};
use crate::support::workload::{
    Counter, Random, download, files_in, new_file, organization, rounds, serve, upload, with_admin, write,
};

const EVERYTHING: &[&str] = &["query", "--extensions", "--xpath", "//*[@uid]"];

fn fixture(name: &str) -> String {
    project_path(&format!("tests/fixtures/stores/{name}"))
}

/// Holds the store of a format, with its `backup.zip` and the recorded answers beside it.
fn store_of_format(format: u32) -> Plm {
    let plm = Plm::new();
    ZipArchive::new(File::open(fixture(&format!("format-{format}.zip"))).unwrap())
        .unwrap()
        .extract(plm.path(""))
        .unwrap();
    plm
}

/// The backup with one member changed, and the checksums of the zip made right again.
fn rewrite_backup(plm: &Plm, member: &str, change: impl Fn(Vec<u8>) -> Vec<u8>) {
    let mut old = ZipArchive::new(File::open(plm.path("backup.zip")).unwrap()).unwrap();
    let mut new = ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..old.len() {
        let (mut file, mut bytes) = (old.by_index(index).unwrap(), Vec::new());
        file.read_to_end(&mut bytes).unwrap();
        let name = file.name().unwrap().into_owned();
        new.start_file(&name, SimpleFileOptions::default()).unwrap();
        new.write_all(&if name.starts_with(member) { change(bytes) } else { bytes }).unwrap();
    }
    plm.write("changed.zip", new.finish().unwrap().into_inner());
}

fn replaced(bytes: &[u8], old: &str, new: &str) -> Vec<u8> {
    let at = bytes.windows(old.len()).position(|window| window == old.as_bytes()).unwrap();
    [&bytes[..at], new.as_bytes(), &bytes[at + old.len()..]].concat()
}

/// Flips, cuts off or takes out bytes, or removes the file. Returns what it did.
fn damage(file: &Path, random: &mut Random) -> String {
    let mut bytes = fs::read(file).unwrap();
    // sled pads its log, and harm to the padding proves little.
    let used = bytes
        .windows(64)
        .rposition(|run| run.iter().any(|&byte| byte != run[0]))
        .map_or(bytes.len(), |at| at + 64);
    let (kind, at) = (random.below(8), random.below(used));
    match kind {
        0 => return fs::remove_file(file).map(|()| format!("removed {file:?}")).unwrap(),
        1 => bytes.truncate(at),
        2 => drop(bytes.remove(at)),
        3 => bytes[at..used.min(at + 512)].fill(0),
        _ => bytes[at] ^= 1 << random.below(8),
    }
    fs::write(file, bytes).unwrap();
    format!("damage of kind {kind} at {at} in {file:?}")
}

#[track_caller]
fn assert_refused(Outcome { code, stderr, .. }: &Outcome, name: &str, harm: &str) {
    let is_explained =
        stderr.contains(name) && (stderr.contains("damaged") || stderr.contains("it has format"));
    assert!(*code == Some(1) && is_explained && !stderr.contains("panicked"), "{harm}: {code:?} {stderr}");
}

#[test]
fn the_store_and_the_backup_of_each_format_give_the_recorded_answers() {
    for (format, is_restored) in [(1, false), (1, true), (2, false), (2, true)] {
        let plm = store_of_format(format);
        let recorded = |name| fs::read_to_string(plm.path(name)).unwrap();
        if is_restored {
            fs::remove_dir_all(plm.path("plm-data")).unwrap();
            plm.ok(&["restore", "backup.zip"]);
        }
        assert!(plm.ok(&["check"]).ends_with(" 0 faults\n"));
        assert!(plm.ok(&["log", "--json"]).starts_with(&recorded("log.jsonl")));
        let (found, recorded) = (plm.ok(EVERYTHING), recorded("everything.xml"));
        assert_eq!(contents_of(&found), contents_of(&recorded));

        let server = plm.serve(&[]);
        let session = server.connect(&[("user", "admin"), ("password", "secret")]);
        let notes =
            session.xpath("//Document_file[File_id='notes.txt']").texts("Document_file/@uid").concat();
        assert_eq!(download(&session, &notes).unwrap(), b"Grease the pawl.\n");
        // The fixture's last object was deleted. Its number stays taken.
        let new = new_file(&session);
        let number = |uid: &str| uid.rsplit('-').next().unwrap().parse::<u32>().unwrap();
        assert_eq!(number(&new), number(&notes) + 2);
    }
}

#[test]
fn the_history_of_format_2_gives_the_recorded_states() {
    for is_restored in [false, true] {
        let plm = store_of_format(2);
        if is_restored {
            fs::remove_dir_all(plm.path("plm-data")).unwrap();
            plm.ok(&["restore", "backup.zip"]);
        }
        let states = files_in(&plm.path("states"));
        assert!(states.len() > 5);
        for state in states {
            let found =
                plm.ok(&[EVERYTHING, &["--as-of", state.file_stem().unwrap().to_str().unwrap()]].concat());
            assert_eq!(contents_of(&found), contents_of(&fs::read_to_string(state).unwrap()));
        }
        assert!(plm.fails(&["tree", "--as-of", "0"]).contains("starts with commit 1"));
    }
}

#[test]
fn the_history_of_a_migrated_store_or_backup_starts_at_the_migration() {
    for is_restored in [false, true] {
        let plm = store_of_format(1);
        if is_restored {
            fs::remove_dir_all(plm.path("plm-data")).unwrap();
            plm.ok(&["restore", "backup.zip"]);
        }
        let migrated = plm.ok(EVERYTHING);
        // This is the line by which an older plm refuses the store.
        assert!(
            fs::read_to_string(plm.path("plm-data/head"))
                .unwrap()
                .starts_with("plm-services store, format 2\n")
        );

        let server = plm.serve(&[]);
        let session = server.connect(&[("user", "admin"), ("password", "secret")]);
        let notes =
            session.xpath("//Document_file[File_id='notes.txt']").texts("Document_file/@uid").concat();
        assert_eq!(upload(&session, &notes, b"newer").status, 204);
        drop(server);
        plm.ok(&["backup", "again.zip"]);
        plm.ok(&["restore", "again.zip", "--data", "again"]);
        for data in ["plm-data", "again"] {
            assert_eq!(plm.ok(&[EVERYTHING, &["--as-of", "1", "--data", data]].concat()), migrated);
            for before in ["0", "2020-01-01T00:00:00Z"] {
                assert!(
                    plm.fails(&["tree", "--as-of", before, "--data", data]).contains("starts with commit 1")
                );
            }
            assert!(plm.ok(&["check", "--data", data]).contains(" 2 commits, "));
            assert_eq!(plm.ok(&["log", "--data", data]).matches(" migrate ").count(), 1);
            let kept = files_in(&plm.path(data).join("history/files"));
            assert_eq!(
                Vec::from_iter(kept.iter().map(|file| fs::read(file).unwrap())),
                [b"Grease the pawl.\n"]
            );
        }
    }
}

#[test]
fn no_uid_is_given_out_twice_after_a_restore() {
    let (mut plm, token) = with_admin(Plm::new());
    let mut given_out = Vec::<String>::new();
    let mut add = |plm: &Plm, id: &str| {
        let (_server, session) = serve(plm, &token);
        let uid = write(&session, &organization("new", id, "name", "kind")).concat();
        assert!(!given_out.contains(&uid), "{uid}");
        given_out.push(uid.clone());
        uid
    };
    let mut kept = Vec::new();
    for round in 0..3 {
        // The second backup has nothing newer than the first restore.
        kept.extend((round != 1).then(|| add(&plm, "kept")));
        plm.ok(&["backup", "backup.zip"]);
        let (lost, restored) = (add(&plm, "lost"), Plm::new());
        restored.ok(&["restore", plm.path("backup.zip").to_str().unwrap()]);
        assert!(restored.fails(&["log", &lost]).contains(&lost));
        plm = restored;
    }
    kept.push(add(&plm, "kept"));
    assert_eq!(texts(&plm.ok(EVERYTHING), "Organization/@uid"), kept);
    let (_server, session) = serve(&plm, &token);
    for uid in &kept {
        assert!(write(&session, &organization(uid, "kept", "renamed", "kind")).is_empty());
    }
}

/// Each element with its attributes and text, however a later writer lays it out.
fn contents_of(xml: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(xml).unwrap();
    let describe = |node: roxmltree::Node| {
        let attributes = Vec::from_iter(node.attributes().map(|found| (found.name(), found.value())));
        format!("{} {attributes:?} {}", node.tag_name().name(), node.text().unwrap_or_default().trim())
    };
    document.root_element().descendants().skip(1).filter(|node| node.is_element()).map(describe).collect()
}

#[test]
fn a_restored_store_gives_the_same_bytes() {
    let plm = store_of_format(1);
    plm.ok(&["backup", "again.zip"]);
    // As on a new volume.
    fs::create_dir_all(plm.path("volume/lost+found")).unwrap();
    plm.ok(&["restore", "again.zip", "--data", "volume"]);
    for command in [EVERYTHING, &["tree", "--json"], &["user", "list"]] {
        assert_eq!(plm.ok(&[command, &["--data", "volume"]].concat()), plm.ok(command));
    }
    assert!(plm.ok(&["log", "--last", "1", "--data", "volume"]).contains("restore"));
    assert!(plm.fails(&["restore", "again.zip"]).contains("plm-data is not empty"));
}

#[test]
fn a_backup_of_a_running_server_is_of_one_moment() {
    let (plm, token) = with_admin(Plm::new());
    let (server, session) = serve(&plm, &token);
    let (counter, file, is_done) = (Counter::new(&session), new_file(&session), AtomicBool::new(false));
    let commit = |n: usize| {
        assert!(counter.commit(&session, n, 30_000));
        assert_eq!(upload(&session, &file, n.to_string().as_bytes()).status, 204);
    };
    commit(1);
    let names = ["a", "b", "c", "d"];
    let outcomes = thread::scope(|scope| {
        scope.spawn(|| (2..).take_while(|_| !is_done.load(Ordering::Relaxed)).for_each(commit));
        let outcomes = names.map(|name| plm.run(&["backup", name, "--server", &server.url], ""));
        is_done.store(true, Ordering::Relaxed);
        outcomes
    });
    for (name, outcome) in names.into_iter().zip(outcomes) {
        assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
        let copy = Plm::new();
        copy.ok(&["restore", plm.path(name).to_str().unwrap()]);
        copy.ok(&["check"]);
        let log = copy.ok(&["log"]);
        let (_server, session) = serve(&copy, &token);
        assert_eq!(log.matches(" write ").count(), 2 + Counter::last_in(&session.xpath(Counter::XPATH).body));
        assert_eq!(
            download(&session, &file).unwrap(),
            log.matches(" upload ").count().to_string().as_bytes()
        );
    }
    // Only the history has the earlier contents.
    upload(&session, &file, b"last");
    assert_eq!(files_in(&plm.path("plm-data/files")).len(), 1);
}

#[test]
fn check_finds_an_object_that_breaks_the_model() {
    let plm = store_of_format(1);
    // A page spells each type once. These names are equally long.
    rewrite_backup(&plm, "pages/0", |page| replaced(&page, "\x04Unit", "\x04Item"));
    plm.ok(&["restore", "changed.zip", "--data", "broken"]);
    let outcome = plm.run(&["check", "--data", "broken"], "");
    assert_eq!(outcome.code, Some(1), "{}", outcome.stdout);
    assert!(outcome.stdout.contains("fault: Item "), "{}{}", outcome.stdout, outcome.stderr);
}

#[test]
fn damaged_content_is_found_by_check_and_is_neither_served_nor_backed_up() {
    let (plm, token) = with_admin(Plm::new());
    let (server, session) = serve(&plm, &token);
    let (file, content) = (new_file(&session), vec![b'a'; 600_000]);
    upload(&session, &file, &content);
    let stored = files_in(&plm.path("plm-data/files")).remove(0);
    let hash = stored.file_name().unwrap().to_str().unwrap();
    for wrong in [replaced(&content, "a", "b"), content[1..].to_vec(), Vec::new()] {
        fs::write(&stored, wrong).unwrap();
        let outcome = plm.run(&["check", "--server", &server.url], "");
        assert!(outcome.code == Some(1) && outcome.stdout.contains(hash), "{}", outcome.stdout);
        assert!(download(&session, &file).is_err());
        assert!(plm.fails(&["backup", "new.zip", "--server", &server.url]).contains(hash));
        assert!(!plm.path("new.zip").exists());
    }
    upload(&session, &file, &content);
    plm.ok(&["check", "--server", &server.url]);
}

#[test]
fn check_on_a_running_server_reads_the_disk_and_a_backup_saves_what_is_in_memory() {
    let (plm, token) = with_admin(Plm::new());
    let (server, session) = serve(&plm, &token);
    Counter::new(&session);
    let log = plm.path("plm-data/sled/0/db");
    fs::write(&log, replaced(&fs::read(&log).unwrap(), "count-a", "count-z")).unwrap();
    assert!(plm.fails(&["check", "--server", &server.url]).contains("damaged"));
    plm.ok(&["backup", "saved.zip", "--server", &server.url]);
    plm.ok(&["restore", "saved.zip", "--data", "saved"]);
    assert_eq!(texts(&plm.ok(&[EVERYTHING, &["--data", "saved"]].concat()), "Id")[0], "count-a");
}

#[test]
fn a_newer_format_is_refused_and_left_as_it_is() {
    let plm = store_of_format(1);
    plm.write("plm-data/head", "plm-services store, format 3\nanything\n").write("plm-data/lock", "");
    let state =
        || Vec::from_iter(files_in(&plm.path("")).into_iter().map(|file| (fs::read(&file).unwrap(), file)));
    let before = state();
    assert!(plm.fails(&["check"]).contains("the store in plm-data: it has format 3"));
    assert!(state() == before);

    rewrite_backup(&plm, "plm-backup.json", |_| br#"{"format":3}"#.to_vec());
    assert!(plm.fails(&["restore", "changed.zip", "--data", "new"]).contains("changed.zip: it has format 3"));
}

/// `DAMAGES=1000 cargo test damaged_store` makes more.
#[test]
fn a_damaged_store_is_refused_by_name_or_read_whole() {
    // Several segments of sled's log, of which its snapshot knows only the first.
    let (sound, token) = with_admin(Plm::new());
    sound.ok(&["import", &project_path("samples/winch.stp")]);
    let (server, session) = serve(&sound, &token);
    for _ in 0..4 {
        write(&session, &organization("new", "id", "name", &"xy".repeat(150_000)));
    }
    // A history with old values and an old content.
    let (counter, file) = (Counter::new(&session), new_file(&session));
    for n in 1..=2 {
        assert!(counter.commit(&session, n, 100));
        upload(&session, &file, format!("content {n}").as_bytes());
    }
    drop(server);
    let mut files = files_in(&sound.path("plm-data"));
    // The users are a text that people may edit, so it has no checksum.
    files.retain(|file| file.metadata().unwrap().len() > 0 && !file.ends_with("users.toml"));
    let copy = || {
        let copy = Plm::new();
        for file in &files {
            copy.write(file.strip_prefix(sound.path("")).unwrap().to_str().unwrap(), fs::read(file).unwrap());
        }
        copy
    };
    let answers = |plm: &Plm| [plm.ok(EVERYTHING), plm.ok(&["log"])];
    let (expected, log) = (answers(&copy()), files.iter().find(|file| file.ends_with("db")).unwrap());

    let (mut random, mut refused, damages) = (Random(214), 0, rounds("DAMAGES", 40));
    for round in 0..damages {
        let (plm, file) = (copy(), if round % 2 == 0 { log } else { &files[round / 2 % files.len()] });
        let harm = damage(&plm.path("").join(file.strip_prefix(sound.path("")).unwrap()), &mut random);
        let outcome = plm.run(&["check"], "");
        if outcome.code == Some(0) {
            assert!(answers(&plm) == expected && file.starts_with(sound.path("plm-data/sled")), "{harm}");
        } else {
            assert_refused(&outcome, "store", &harm);
            // Trying again must not find an earlier or an empty store.
            assert_refused(&plm.run(&["check"], ""), "store", &harm);
            refused += 1;
        }
    }
    println!("{refused} of {damages} refused");
    assert!(refused > damages / 2);
}

#[test]
fn a_damaged_backup_is_refused_by_name_or_restored_whole() {
    let (plm, mut random) = (store_of_format(2), Random(242));
    let sound = fs::read(plm.path("backup.zip")).unwrap();
    let restore = || plm.run(&["restore", "changed.zip", "--data", "new"], "");
    let answers = || {
        [EVERYTHING, &["check"], &["user", "list"]].map(|call| plm.ok(&[call, &["--data", "new"]].concat()))
    };
    plm.write("changed.zip", &sound);
    restore();
    let expected = answers();
    fs::remove_dir_all(plm.path("new")).unwrap();

    for _ in 0..rounds("DAMAGES", 40) {
        // Half of the harm goes to the zip's directory, at its end.
        let kept = [0, sound.len() - 900][random.below(2)];
        let harm = damage(&plm.write("rest", &sound[kept..]).path("rest"), &mut random);
        plm.write("changed.zip", [&sound[..kept], &fs::read(plm.path("rest")).unwrap_or_default()].concat());
        let outcome = restore();
        if outcome.code == Some(0) {
            assert!(answers() == expected, "{harm}");
            fs::remove_dir_all(plm.path("new")).unwrap();
        } else {
            assert_refused(&outcome, "changed.zip", &harm);
            assert!(!plm.path("new").exists(), "{harm}");
        }
    }

    plm.write(
        "changed.zip",
        replaced(&replaced(&sound, "users.toml", "users.tomm"), "users.toml", "users.tomm"),
    );
    assert_refused(&restore(), "users.toml", "a backup that has lost its users");
    rewrite_backup(&plm, "files/", |content| content[1..].to_vec());
    assert_refused(&restore(), "is not what its name says", "other content");
    rewrite_backup(&plm, "history/", |_| Vec::new());
    assert_refused(&restore(), "its history does not end where", "no history");
    rewrite_backup(&plm, "history/", |history| history[..history.len() - 1].to_vec());
    assert_refused(&restore(), "history/0", "a history that is cut short");
}
