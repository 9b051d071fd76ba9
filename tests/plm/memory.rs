//! What requests may take of the machine: memory, open files and the disk.
//!
//! The cap is `RLIMIT_DATA`. It counts all writable memory, the allocator's reserves too.

use std::fs;
use std::io::Write;

use serde_json::json;

use crate::support::harness::{Plm, Reply, Server, Session, envelope, post};
use crate::support::soap_client::{Connection, XML, gzip, send};
use crate::support::workload::{data, new_file, organization, serve, upload, with_admin, write};

const MIB: usize = 1 << 20;
const GZIPPED: &str = "Content-Encoding: gzip";

fn capped() -> Plm {
    Plm::new().with_memory_cap(1024)
}

fn query(session: &Session, type_name: &str, content: &str) -> String {
    envelope(
        &session.header,
        &format!("<op:query><query xsi:type='{type_name}'>{content}</query></op:query>"),
    )
}

/// By how many bytes `work` raises the server's resident memory at its peak.
fn peak_of<T>(server: &Server, work: impl FnOnce() -> T) -> (usize, T) {
    let peak = || {
        let status = fs::read_to_string(server.proc_file("status")).unwrap();
        let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).expect("the server has ended");
        line.trim_end_matches("kB").trim().parse::<usize>().unwrap() << 10
    };
    fs::write(server.proc_file("clear_refs"), "5").unwrap();
    let before = peak();
    let outcome = work();
    (peak().saturating_sub(before), outcome)
}

/// The constant is for threads, and for code that is paged in. `--nocapture` prints the figures.
#[track_caller]
fn assert_in_proportion<T>(what: &str, server: &Server, size: usize, work: impl FnOnce() -> T) -> T {
    let (peak, outcome) = peak_of(server, work);
    println!("{what}: {size} bytes take {peak}, {:.1} times as many", peak as f64 / size as f64);
    assert!(peak <= 5 * size + 12 * MIB, "{what}: {size} bytes take {peak}");
    outcome
}

#[test]
fn a_padded_query_is_refused_at_its_first_wrong_element() {
    let plm = capped();
    let server = plm.serve(&[]);
    let session = server.connect(&[]);
    let message = query(&session, "Item_query", "PADDING");
    let (start, end) = message.split_once("PADDING").unwrap();
    let padding = "<a/>".repeat(MIB / 4);
    let packed =
        [gzip(start.as_bytes()), gzip(padding.as_bytes()).repeat(100), gzip(end.as_bytes())].concat();
    let plain = [start, &padding.repeat(100), end].concat().into_bytes();
    for (headers, body) in [(&[XML, GZIPPED][..], packed), (&[XML], plain)] {
        let (peak, reply) = peak_of(&server, || send(&server, headers, body).reply());
        assert!(reply.fault().1.ends_with("no query has a parameter a"), "{}", reply.body);
        assert!(peak < 32 * MIB, "{peak}");
    }
    session.query("Item_query", "").ok();
}

#[test]
fn unfinished_anonymous_bodies_neither_fill_the_memory_nor_lock_others_out() {
    rlimit::increase_nofile_limit(4096).unwrap();
    let (plm, token) = with_admin(capped().with("PLM_LIMITS_SLOW_CLIENT_SECONDS", "600"));
    let (server, session) = serve(&plm, &token);
    let most_of_it = vec![b' '; MIB - 1000];
    let stall = |number| {
        let mut connection = match number % 2 {
            0 => Connection::to(&server).announce(&[XML], MIB),
            _ => Connection::to(&server).head(
                "POST /api/v1/session HTTP/1.1",
                &["Content-Type: application/json", "Content-Length: 1048576"],
            ),
        };
        // It may be refused before it has sent this much.
        connection.0.write_all(&most_of_it).ok();
        connection
    };
    let oldest = [Connection::to(&server).announce(&[XML], MIB).send("<"), {
        let headers = ["Content-Type: application/json", "Content-Length: 9"];
        Connection::to(&server).head("POST /api/v1/session HTTP/1.1", &headers).send("{")
    }];
    let (peak, _stalled) = peak_of(&server, || Vec::from_iter((0..1500).map(stall)));
    println!("1,500 unfinished bodies take {peak} bytes");
    assert!(peak < 512 * MIB, "{peak}");

    for response in oldest.map(Connection::response) {
        let reply = response.reply();
        assert_eq!((reply.status, response.header("retry-after")), (503, Some("1")));
        assert!(reply.body.contains("limits.request_memory_bytes"), "{}", reply.body);
    }
    server.connect(&[("password", &token)]).query("Item_query", "").ok();
    server.api().log_in(json!({ "password": token })).ok();
    write(&session, &organization("new", "id", &"x".repeat(3 * MIB), "company"));
}

#[test]
fn past_the_budget_a_large_request_gets_503_and_alone_it_always_fits() {
    let plm = Plm::new().with("PLM_LIMITS_REQUEST_MEMORY_BYTES", "4000000");
    let server = plm.serve(&[]);
    let session = server.connect(&[]);
    let large = query(&session, "Item_query", &" ".repeat(2 * MIB));
    let (most, end) = large.split_at(large.len() - 10);
    let both = [(); 2].map(|()| Connection::to(&server).announce(&[XML], large.len()).send(most));
    // Whichever is refused is answered when it pauses, and the other waits for its end.
    let is_answered = |connection: &Connection| {
        connection.0.set_nonblocking(true).unwrap();
        let is_answered = connection.0.peek(&mut [0]).is_ok();
        connection.0.set_nonblocking(false).unwrap();
        is_answered
    };
    let refused = (0..6000).find_map(|_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        both.iter().position(is_answered)
    });
    let mut both = Vec::from(both);
    let reply = both.remove(refused.unwrap()).response().reply();
    assert_eq!((reply.status, reply.texts("faultcode").concat()), (503, "soap:Server".to_owned()));
    session.query("Item_query", "").ok();
    both.remove(0).send(end).response().reply().ok();
    post(&session.url, &large).unwrap().ok();
}

#[test]
fn a_query_has_a_size_limit_of_its_own_and_only_a_writer_may_send_more() {
    let (plm, token) = with_admin(Plm::new().with("PLM_LIMITS_QUERY_BYTES", "2000000"));
    let reader = plm.user("reader", &["default=view"]);
    let (server, session) = serve(&plm, &token);
    let padded =
        |size| query(&session, "Item_query", &" ".repeat(size - query(&session, "Item_query", "").len()));
    post(&session.url, &padded(2_000_000)).unwrap().ok();
    let (larger, large_write) =
        (padded(2_000_001), organization("new", "id", &"x".repeat(3 * MIB), "company"));
    for reply in [
        post(&session.url, &larger).unwrap(),
        send(&server, &[XML, GZIPPED], gzip(larger.as_bytes())).reply(),
    ] {
        assert!(reply.fault().1.contains("limits.query_bytes"), "{}", reply.body);
    }
    plm.write("query.xml", larger);
    assert!(plm.fails(&["query", "query.xml", "--server", &server.url]).contains("limits.query_bytes"));

    write(&session, &large_write);
    let refusal = server.connect(&[("password", &reader)]).call("write", &data(&large_write));
    assert_eq!(refusal.fault().0, "Authorization_exception");
}

#[test]
fn a_query_with_500_000_uids_works() {
    for way in ["plain", "gzip", "command"] {
        let (plm, token) = with_admin(capped());
        let (server, session) = serve(&plm, &token);
        let uid = write(&session, &organization("new", "id", "name", "company")).concat();
        let message = query(&session, "Objects_by_uids_query", &format!("<uid>{uid}</uid>").repeat(500_000));
        plm.write("query.xml", &message);
        let reply =
            assert_in_proportion(&format!("500,000 uids, {way}"), &server, message.len(), || match way {
                "plain" => send(&server, &[XML], &message).reply(),
                "gzip" => send(&server, &[XML, GZIPPED], gzip(message.as_bytes())).reply(),
                _ => Reply { status: 200, body: plm.ok(&["query", "query.xml", "--server", &server.url]) },
            });
        assert_eq!(reply.ok().texts("Organization/@uid"), [uid]);
    }
}

#[test]
fn no_padding_takes_more_than_five_times_its_size() {
    let in_query =
        |type_name, content| format!("<op:query><query xsi:type='{type_name}'>{content}</query></op:query>");
    for (template, unit, outcome) in [
        (in_query("Objects_by_uids_query", "@"), "<uid/>", "for its size"),
        (in_query("Objects_by_uids_query", "@"), "<uid>1</uid>", "no object has the uid"),
        (in_query("Item_query", "@"), "<Id>1</Id>", "besides uids and data"),
        (in_query("Item_query", "<Id>@</Id>"), "a*", "wildcards"),
        (in_query("Item_query", "<Id>@</Id>"), "abcdefg\r", "queryResponse"),
        (in_query("X_path", "<Expression>//Item[Id='@']</Expression>"), "a", "queryResponse"),
        ("<op:subscribe><objects>@</objects></op:subscribe>".to_owned(), "<a>1</a>", "besides uids and data"),
        ("<op:delete><uids>@</uids></op:delete>".to_owned(), "<uid>1</uid>", "no object has the uid"),
        (format!("<op:write>{}</op:write>", data("@")), "<a/>", "for its size"),
    ] {
        let (plm, token) = with_admin(capped());
        let (server, session) = serve(&plm, &token);
        let message = envelope(&session.header, &template.replace('@', &unit.repeat(8 * MIB / unit.len())));
        let reply =
            assert_in_proportion(&format!("{template:.60} of {unit:?}"), &server, message.len(), || {
                send(&server, &[XML], &message).reply()
            });
        assert!(reply.body.contains(outcome), "{template}: {}", reply.body);
    }
}

#[test]
fn json_and_commands_take_no_more_than_five_times_their_size() {
    let (plm, token) = with_admin(capped());
    let server = plm.serve(&[]);
    let command = format!(r#"{{"import":{{"named":[{}""]}}}}"#, r#""a","#.repeat(2 * MIB));
    let credentials = base64::Engine::encode(&base64::prelude::BASE64_STANDARD, format!(":{token}"));
    let headers = [
        "Content-Type: application/vnd.plm-services.command",
        &format!("Authorization: Basic {credentials}"),
        &format!("Content-Length: {}", command.len()),
    ];
    let reply = assert_in_proportion("a command", &server, command.len(), || {
        Connection::to(&server).head("POST /command HTTP/1.1", &headers).send(&command).response().reply()
    });
    assert!(reply.status == 400 && reply.body.contains("too many values"), "{}", reply.body);

    let login = json!({ "password": token, "project": " ".repeat(MIB - 1000) });
    assert_in_proportion("a login", &server, MIB, || server.api().log_in(login).ok());
}

/// The new objects themselves stay in memory, and the budget counts them.
#[test]
fn a_write_of_new_objects_takes_no_more_than_it_counts_for() {
    let (plm, token) = with_admin(capped());
    let (server, session) = serve(&plm, &token);
    let objects = String::from_iter(
        (0..40_000).map(|n| organization(&format!("o{n}"), &format!("id-{n}"), "name", "company")),
    );
    let (peak, uids) = peak_of(&server, || write(&session, &objects));
    println!("a write of new objects: {} bytes take {peak}", objects.len());
    assert_eq!(uids.len(), 40_000);
    assert!(peak < 10 * objects.len(), "{peak}");
}

#[test]
fn the_soft_limit_of_open_files_is_raised() {
    let plm = Plm::new().with_ulimit("-S -n 64");
    let server = plm.serve(&[]);
    let _idle = Vec::from_iter((0..200).map(|_| Connection::to(&server)));
    let limits = fs::read_to_string(server.proc_file("limits")).unwrap();
    let line = limits.lines().find_map(|line| line.strip_prefix("Max open files")).unwrap();
    let mut soft_and_hard = line.split_whitespace();
    assert_eq!(soft_and_hard.next(), soft_and_hard.next());
    server.connect(&[]).query("Item_query", "").ok();
}

#[test]
fn a_disk_that_takes_no_more_gives_a_plain_message_and_the_id_of_the_request() {
    let (plm, token) = with_admin(Plm::new().with_ulimit("-f 4096"));
    let (server, session) = serve(&plm, &token);
    let (file, much) = (new_file(&session), "x".repeat(2 * MIB + 1000));
    let plain = "the server cannot do this now: File too large";
    assert_eq!(upload(&session, &file, much.as_bytes()).body.split(" (request ").next(), Some(plain));
    server.api_as(&token).import("", &[("a.stp", much.as_bytes())]).is_problem(500, "server", plain);
    let fault = session.call("write", &data(&organization("new", "id", &much, "company"))).fault().1;
    assert_eq!(fault, format!("{plain} (request REQUEST-ID)"));
    assert!(server.log().contains("the store in plm-data"), "{}", server.log());
}
