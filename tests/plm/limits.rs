//! Each limit just below and just above, and far above, under a cap on memory.
//!
//! `soap_http` has the sizes of requests and a SOAP client that stalls.

use std::io::{Cursor, Read, Write};
use std::time::{Duration, Instant};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::support::harness::{Plm, Reply, Server, Session, envelope, post};
use crate::support::soap_client::{Connection, XML, gzip, send};
use crate::support::workload::{
    data, download, file_url, files_in, new_file, organization, serve, step_file, upload, with_admin, write,
};

const MIB: usize = 1 << 20;
const PRODUCT: &str = "#1=PRODUCT('nut','nut','',());#2=PRODUCT_DEFINITION_FORMATION('A','',#1);\n";

/// A capped server, which must still answer when the test ends.
struct Bench {
    server: Server,
    session: Session,
    plm: Plm,
}

impl Bench {
    fn with(limits: &[(&str, &str)]) -> Self {
        let set = |plm: Plm, (name, value): &(&str, &str)| plm.with(&format!("PLM_LIMITS_{name}"), value);
        let (plm, token) = with_admin(limits.iter().fold(Plm::new().with_memory_cap(1024), set));
        let (server, session) = serve(&plm, &token);
        Self { server, session, plm }
    }

    /// `plm import`, through the server.
    fn import(&self, content: impl AsRef<[u8]>) -> Result<(), String> {
        self.plm.write("file.stp", content);
        let outcome = self.plm.run(&["import", "file.stp", "--server", &self.server.url], "");
        if outcome.code == Some(0) { Ok(()) } else { Err(outcome.stderr) }
    }

    /// A query with `header` beside its session.
    fn query_with(&self, header: &str) -> Result<(), String> {
        let query = "<op:query><query xsi:type='Item_query'/></op:query>";
        answer(
            post(&self.session.url, &envelope(&format!("{}{header}", self.session.header), query)).unwrap(),
        )
    }
}

impl Drop for Bench {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.session.query("Item_query", "<Id>none</Id>").ok();
            assert!(!self.server.log().contains("panicked"), "{}", self.server.log());
        }
    }
}

fn answer(reply: Reply) -> Result<(), String> {
    if reply.status < 300 { Ok(()) } else { Err(reply.body) }
}

/// `cargo test limits -- --nocapture` prints the times. The bound here is for a busy machine.
#[track_caller]
fn assert_refused(cause: &str, attempt: impl FnOnce() -> Result<(), String>) {
    let start = Instant::now();
    let refusal = attempt().expect_err(cause);
    println!("{cause}: refused in {:.0?}", start.elapsed());
    assert!(refusal.contains(cause) && refusal.len() < 5000, "{refusal:.2000}");
    assert!(start.elapsed() < Duration::from_secs(100));
}

/// `most` passes. One more is refused, and so is `huge`.
#[track_caller]
fn assert_limit(setting: &str, most: usize, huge: usize, attempt: impl Fn(usize) -> Result<(), String>) {
    attempt(most).unwrap();
    for size in [most + 1, huge] {
        assert_refused(&format!("(setting limits.{setting})"), || attempt(size));
    }
}

fn nested(open: &str, inner: &str, close: &str, depth: usize) -> String {
    open.repeat(depth) + inner + &close.repeat(depth)
}

fn ap242(prolog: &str, header: &str) -> String {
    let namespace = "https://standards.iso.org/iso/ts/10303/-4442/ed-5/tech/xml-schema/domain_model";
    let part = "<Part uid='p'><Id id='P-1'/></Part>";
    format!(
        "{prolog}<n0:Uos xmlns:n0='{namespace}'><Header>{header}</Header><DataContainer>{part}</DataContainer></n0:Uos>"
    )
}

fn zip(members: &[&[u8]], method: CompressionMethod) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (number, member) in members.iter().enumerate() {
        zip.start_file(format!("{number}.stp"), SimpleFileOptions::default().compression_method(method))
            .unwrap();
        zip.write_all(member).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// `start` and then so many MiB of blanks, as a gzip of many members.
fn bomb(start: &str, mib: usize) -> Vec<u8> {
    let mut blanks = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    blanks.write_all(&[b' '; MIB]).unwrap();
    [gzip(start.as_bytes()), blanks.finish().unwrap().repeat(mib)].concat()
}

fn padded_step(length: usize) -> String {
    step_file(&(PRODUCT.to_owned() + &" ".repeat(length - step_file(PRODUCT).len())))
}

#[test]
fn nesting() {
    let bench = Bench::with(&[]);
    let elements = |depth: usize| nested("<a>", "", "</a>", depth - 2);
    assert_limit("xml_depth", 256, 100_000, |depth| bench.query_with(&elements(depth)));
    assert_limit("xml_depth", 256, 100_000, |depth| bench.import(ap242("", &elements(depth))));
    assert_limit("xpath_nesting", 64, 100_000, |depth| {
        answer(bench.session.xpath(&nested("(", "//Item", ")", depth)))
    });
    assert_limit("list_nesting", 64, 100_000, |depth| {
        bench.import(step_file(&format!("{PRODUCT}#3=OTHER({});", nested("(", "1", ")", depth))))
    });
    // As deep as XML may go, a query fits the stack.
    let queries = nested("<Next_query xsi:type='Item_query'>", "", "</Next_query>", 252);
    bench.session.query("Item_query", &queries).ok();
}

#[test]
fn steps_and_time_of_a_query() {
    let bench = Bench::with(&[("QUERY_SECONDS", "0.5")]);
    assert_limit("query_steps", 1000, 20_000, |steps| {
        answer(bench.session.query("Item_query", &"<Next_query xsi:type='Item_query'/>".repeat(steps - 1)))
    });
    assert_refused("limits.query_steps", || answer(bench.session.xpath(&"/Item".repeat(100_000))));

    bench.import(doubling_file(64)).unwrap();
    // Each level depends on its context node, so none can be computed once for all.
    let endless = format!("//*/{}", nested("ancestor::*//*[count(", ".", ") > position()]", 8));
    assert_refused("limits.query_seconds", || answer(bench.session.xpath(&endless)));
}

#[test]
fn attributes() {
    let bench = Bench::with(&[]);
    let element = |count| format!("<a{}/>", String::from_iter((0..count).map(|n| format!(" a{n}=''"))));
    assert_limit("xml_attributes", 256, 50_000, |count| bench.query_with(&element(count)));
    assert_limit("xml_attributes", 256, 50_000, |count| bench.import(ap242("", &element(count))));

    // One huge attribute is bounded by the body, and a refusal does not repeat it.
    let huge = "x".repeat(4 * MIB);
    bench.query_with(&format!("<a a='{huge}'/>")).unwrap();
    assert_refused("xxx", || answer(bench.session.query(&huge, "")));
}

#[test]
fn entities_are_never_expanded() {
    let bench = Bench::with(&[]);
    let entity = |n| format!("<!ENTITY e{} '{}'>", n + 1, format!("&e{n};").repeat(10));
    let dtd = format!("<!DOCTYPE a [<!ENTITY e0 'ha'>{}]>", String::from_iter((0..12).map(entity)));
    let message = dtd.clone() + &envelope("<a>&e12;</a>", "<op:get_connection/>");
    assert_refused("must not have a DTD", || answer(post(&bench.session.url, &message).unwrap()));
    bench.import(ap242(&dtd, "")).unwrap();
    assert_refused("&e12;", || bench.import(ap242(&dtd, "<Name>&e12;</Name>")));
}

#[test]
fn a_request_that_is_a_bomb() {
    let bench = Bench::with(&[("BODY_BYTES", "8000000")]);
    for (header, setting) in
        [("", "limits.anonymous_body_bytes"), (&bench.session.header, "limits.body_bytes")]
    {
        let request = bomb(&envelope(header, "<op:close/>"), 900);
        assert_refused(setting, || {
            answer(send(&bench.server, &[XML, "Content-Encoding: gzip"], request).reply())
        });
    }
}

#[test]
fn the_size_of_an_imported_file() {
    let bench = Bench::with(&[("IMPORT_BYTES", "100000")]);
    let plain = |length| padded_step(length).into_bytes();
    let packings: [&dyn Fn(usize) -> Vec<u8>; 4] = [
        &plain,
        &|length| gzip(&plain(length)),
        &|length| zip(&[&plain(length)], CompressionMethod::Deflated),
        &|length| zip(&[&plain(50_000), &plain(length - 50_000)], CompressionMethod::Deflated),
    ];
    for pack in packings {
        let (fitting, larger) = (pack(100_000), pack(100_001));
        bench.import(fitting).unwrap();
        assert_refused("limits.import_bytes", || bench.import(larger));
    }
}

#[test]
fn a_file_that_is_a_bomb() {
    let bench = Bench::with(&[]);
    let (like_step, blank) = (bomb("ISO-10303-21;HEADER;", 9000), bomb("", 9000));
    assert_refused("limits.inflation_ratio", || bench.import(like_step));
    assert_refused("file.stp", || bench.import(blank));

    let mut honest = zip(&[padded_step(17 * MIB).as_bytes()], CompressionMethod::Deflated);
    assert_refused("limits.inflation_ratio", || bench.import(&honest));
    Bench::with(&[("INFLATION_RATIO", "1100")]).import(&honest).unwrap();

    // The directory's entry states the size 24 bytes in.
    let size = honest.windows(4).rposition(|mark| mark == b"PK\x01\x02").unwrap() + 24;
    honest[size..size + 4].copy_from_slice(&1000u32.to_le_bytes());
    assert_refused("damaged", || bench.import(&honest));
}

#[test]
fn an_upload_that_is_too_large_or_stalls_leaves_the_old_content() {
    let bench = Bench::with(&[("UPLOAD_BYTES", "1000"), ("SLOW_CLIENT_SECONDS", "2")]);
    let (session, file) = (&bench.session, new_file(&bench.session));
    assert_limit("upload_bytes", 1000, 10_000, |length| answer(upload(session, &file, &vec![b'a'; length])));

    let url = file_url(session, "get_upload_URL", &file);
    let line = format!("PUT {} HTTP/1.1", url.strip_prefix(&bench.server.url).unwrap());
    let put = |header, body: &str| Connection::to(&bench.server).head(&line, &[header]).send(body);
    let reply = |connection: Connection| answer(connection.response().reply());
    assert_refused("limits.upload_bytes", || reply(put("Content-Length: 5000000000", "")));
    let chunk = format!("3e9\r\n{}\r\n0\r\n\r\n", "b".repeat(1001));
    assert_refused("limits.upload_bytes", || reply(put("Transfer-Encoding: chunked", &chunk)));

    // Clients that stall hold nothing that others need.
    let stalled = Vec::from_iter((0..20).map(|_| put("Content-Length: 1000", "b")));
    write(session, &organization("new", "id", "name", "company"));
    for connection in stalled {
        assert!(reply(connection).unwrap_err().contains("limits.slow_client_seconds"));
    }
    // Nor does a trickle keep its place.
    let mut trickle = put("Content-Length: 1000", "").0;
    trickle.set_read_timeout(Some(Duration::from_millis(200))).unwrap();
    assert!((0..999).any(|_| trickle.write_all(b"b").is_err() || trickle.read(&mut [0]).is_ok()));

    assert_eq!(download(session, &file).unwrap(), [b'a'; 1000]);
    assert!(files_in(&bench.plm.path("plm-data/spool")).is_empty());
}

#[test]
fn sessions_and_failed_logins() {
    let bench = Bench::with(&[("SESSIONS_PER_USER", "2"), ("FAILED_LOGINS_PER_MINUTE", "1")]);
    let connect = |password| {
        let outcome = bench.server.try_connect(&[("user", "admin"), ("password", password)]);
        outcome.map(drop).map_err(|reply| reply.body)
    };
    connect("secret").unwrap();
    assert_refused("limits.sessions_per_user", || connect("secret"));
    assert_refused("Authentication_exception", || connect("wrong"));
    assert_refused("limits.failed_logins_per_minute", || connect("wrong"));
}

#[test]
fn an_idle_session_ends() {
    let plm = Plm::new().with("PLM_LIMITS_IDLE_SESSION_SECONDS", "0.01");
    let server = plm.serve(&[]);
    let session = server.connect(&[]);
    std::thread::sleep(Duration::from_millis(20));
    assert_refused("limits.idle_session_seconds", || answer(session.query("Item_query", "")));
}

/// The items `l0` to `l{levels}`, of which each uses the next twice.
fn doubling_file(levels: usize) -> String {
    let item = |n| {
        format!(
            "#1{n}0=PRODUCT('l{n}','','',());#1{n}1=PRODUCT_DEFINITION_FORMATION('A','',#1{n}0);\
             #1{n}2=PRODUCT_DEFINITION('design','',#1{n}1,#2);\n"
        )
    };
    let usage =
        |n, k| format!("#1{n}{k}=NEXT_ASSEMBLY_USAGE_OCCURRENCE('{k}','','',#1{n}2,#1{}2,$);\n", n + 1);
    let items = String::from_iter((0..=levels).map(item));
    let usages = String::from_iter((0..levels).flat_map(|n| [usage(n, 3), usage(n, 4)]));
    step_file(&format!(
        "#1=APPLICATION_CONTEXT('design');#2=PRODUCT_DEFINITION_CONTEXT('',#1,'design');{items}{usages}"
    ))
}

#[test]
fn a_structure_of_64_levels_that_each_use_the_next_twice() {
    let bench = Bench::with(&[]);
    let (plm, session) = (&bench.plm, &bench.session);
    bench.import(doubling_file(64)).unwrap();
    let tree =
        |arguments: &[&str]| plm.run(&[&["tree", "--server", &bench.server.url], arguments].concat(), "");
    for arguments in [&[][..], &["--json"], &["l64", "--up"], &["--depth", "22"]] {
        assert_refused("limits.expanded_rows", || Err(tree(arguments).stderr));
    }
    assert!(tree(&["--depth", "2"]).stdout.ends_with("65 items, 128 usages, 18446744073709551616 leaves\n"));

    let structure = |id, query| {
        let next = |name, inner: &str| format!("<Next_query xsi:type='{name}'>{inner}</Next_query>");
        let all_levels = next(query, "<Maximum_recursion_number>-1</Maximum_recursion_number>");
        let steps = next("Item_version_query", &next("Design_discipline_item_definition_query", &all_levels));
        session.query("Item_query", &format!("{steps}<Id>{id}</Id>")).ok()
    };
    let down = structure("l0", "Assembly_structure_query");
    for reply in [&down, &structure("l64", "Item_use_query")] {
        assert_eq!(reply.texts("Item_definition_instance_relationship").len(), 128);
    }

    // A write looks for cycles without expanding: one more use of the last level is fine, one of the first is not.
    let [items, versions, definitions] = ["Item", "Item_version", "Design_discipline_item_definition"]
        .map(|name| down.texts(&format!("{name}/@uid")));
    let context = down.texts("Initial_context").remove(0);
    let holding = |n: usize, child: &str| {
        format!(
            "<Item uid='{}'><Id>l{n}</Id><Name/><Item_version uid='{}'><Id>A</Id>\
             <Design_discipline_item_definition uid='{}' xsi:type='Assembly_definition'><Id>design</Id>\
             <Initial_context>{context}</Initial_context>{child}</Design_discipline_item_definition>\
             </Item_version></Item>",
            items[n], versions[n], definitions[n]
        )
    };
    let add_usage = |parent, child| {
        let usage = "<Item_definition_instance_relationship uid='u' xsi:type='Next_higher_assembly'>\
                     <Related>i</Related></Item_definition_instance_relationship>";
        let instance = "<Item_instance uid='i' xsi:type='Single_instance'><Id>more</Id></Item_instance>";
        session.call("write", &data(&(holding(parent, usage) + &holding(child, instance)))).ok().body
    };
    assert!(!add_usage(0, 63).contains("not_written"));
    assert!(add_usage(63, 0).contains("not_written"));

    // Another file with the same items is compared level by level.
    plm.write("copy.stp", doubling_file(64)).ok(&["import", "copy.stp", "--server", &bench.server.url]);
    plm.ok(&["check", "--server", &bench.server.url]);
    session.call("delete", &format!("<uids><uid>{}</uid></uids>", items[64])).ok();
}

#[test]
fn rows_of_an_expanded_structure() {
    for (most, is_shown) in [("127", true), ("126", false)] {
        let plm = Plm::new().with("PLM_LIMITS_EXPANDED_ROWS", most);
        plm.write("file.stp", doubling_file(6)).ok(&["import", "file.stp"]);
        let outcome = plm.run(&["tree"], "");
        assert_eq!(
            (outcome.code == Some(0), outcome.stderr.contains("limits.expanded_rows")),
            (is_shown, !is_shown)
        );
    }
}
