//! `plm conformance` against the real server, and against one that answers wrongly.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use crate::support::editing::digital_file;
use crate::support::harness::{Plm, Server, post, texts};

/// A server that has loaded the data set as another vendor's would: from the files that the runner writes.
fn serve_data_set(plm: &Plm) -> Server {
    plm.ok(&["conformance", "--write-data", "data"]);
    plm.serve(&["data"])
}

/// Stands before a real server, and changes the requests to it or the replies from it.
struct Meddler {
    url: String,
    requests: Arc<Mutex<Vec<String>>>,
}

impl Meddler {
    /// Each pair is a text and its replacement.
    fn new(server: &Server, in_requests: [&'static str; 2], in_replies: [&'static str; 2]) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let (requests, own, real) = (Arc::<Mutex<Vec<String>>>::default(), url.clone(), server.url.clone());
        let seen = Arc::clone(&requests);
        std::thread::spawn(move || {
            for mut stream in listener.incoming().map(Result::unwrap) {
                let (path, request) = read_request(&stream);
                let reply =
                    post(&format!("{real}{path}"), &request.replace(in_requests[0], in_requests[1])).unwrap();
                seen.lock().unwrap().push(request);
                let body = reply.body.replace(&real, &own).replace(in_replies[0], in_replies[1]);
                write!(stream, "HTTP/1.1 {} Whatever\r\nConnection: close\r\n\r\n{body}", reply.status)
                    .unwrap();
            }
        });
        Self { url, requests }
    }
}

const NO_CHANGE: [&str; 2] = ["", ""];

/// The path and the body.
fn read_request(stream: &TcpStream) -> (String, String) {
    let mut reader = BufReader::new(stream);
    let head: Vec<_> =
        reader.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
    let length =
        head.iter().find_map(|line| line.to_lowercase().strip_prefix("content-length: ")?.parse().ok());
    let mut body = String::new();
    reader.take(length.unwrap()).read_to_string(&mut body).unwrap();
    (head[0].split(' ').nth(1).unwrap().to_owned(), body)
}

fn own_cases(plm: &Plm, cases: &str) {
    plm.write("cases/deeper/own.xml", format!("<cases point='Own'>\n{cases}</cases>"));
}

#[test]
fn the_server_passes_the_built_in_suite_and_is_left_as_it_was() {
    let plm = Plm::new();
    let (tester, reader) = (plm.user("tester", &["default=owner"]), plm.user("reader", &["default=view"]));
    let server = serve_data_set(&plm);
    let before = server.log_in(&tester).everything().body;
    let users = ["--user", "tester", "--password-stdin", "--writes", "--reader", "reader"];
    let call = [&["conformance", &server.url, "--junit", "junit.xml"][..], &users].concat();
    let report = plm.run(&call, &format!("{tester}\n{reader}\n")).ok();

    let junit = fs::read_to_string(plm.path("junit.xml")).unwrap();
    let points = ["Access", "Connection", "Extensions", "Generic", "PDTnet", "Writing", "XPath"];
    assert_eq!(texts(&junit, "testsuite/@name"), points);
    let count = texts(&junit, "testcase").len().to_string();
    assert_eq!(texts(&junit, "testsuites/@tests"), [&*count]);
    assert_eq!(Vec::from_iter(report.lines().last().unwrap().split_whitespace()), ["All", &count, "0", "0"]);
    assert_eq!(server.log_in(&tester).everything().body, before);
}

#[test]
fn cases_are_skipped_without_the_credentials_that_they_need() {
    let plm = Plm::new();
    let server = plm.serve(&[]);
    let report = plm.ok(&["conformance", &server.url, "--point", "Writing", "--point", "Access"]);
    assert_eq!(Vec::from_iter(report.lines().last().unwrap().split_whitespace()), ["All", "0", "0", "17"]);
    assert!(report.contains("it needs the variable writes"), "{report}");
}

#[test]
fn a_failed_case_still_deletes_what_it_has_created() {
    let plm = Plm::new();
    let (token, server) = (plm.admin(), plm.serve(&[]));
    own_cases(
        &plm,
        &format!(
            r#"<case name="other content">
                 <call operation="write"><data xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">{}</data></call>
                 <created name="file">//New_object_uid</created>
                 <call operation="get_upload_URL"><file_uid>${{file}}</file_uid></call><upload>one</upload>
                 <call operation="get_download_URL"><file_uid>${{file}}</file_uid></call><download>two</download>
               </case>"#,
            digital_file("plan.pdf")
        ),
    );
    let outcome = plm.run(&["conformance", &server.url, "--cases", "cases", "--password-stdin"], &token);
    assert!(
        outcome.stdout.contains(r#"does not give "two" (HTTP 200)"#),
        "{}{}",
        outcome.stdout,
        outcome.stderr
    );
    assert_eq!(server.log_in(&token).everything().texts("File_id"), [""; 0]);
}

#[test]
fn with_credentials_no_case_of_connecting_is_skipped() {
    let plm = Plm::new();
    let added = plm.run(&["user", "add", "tester", "--password-stdin", "--admin"], "a long password\n");
    assert_eq!(added.code, Some(0), "{}", added.stderr);
    let server = serve_data_set(&plm);
    let call = ["conformance", &server.url, "--point", "Connection", "--user", "tester", "--password-stdin"];

    let right = plm.run(&call, "a long password\n");
    assert!(right.code == Some(0) && !right.stdout.contains("skipped"), "{}{}", right.stdout, right.stderr);
    let wrong = plm.run(&call, "another\n");
    assert!(
        wrong.code == Some(1) && wrong.stderr.contains("got Authentication_exception"),
        "{}",
        wrong.stderr
    );
}

#[test]
fn a_server_that_answers_wrongly_fails() {
    let plm = Plm::new();
    let server = serve_data_set(&plm);
    for (point, in_requests, in_replies, expected) in [
        ("PDTnet", [">-1</Maximum", ">1</Maximum"], NO_CHANGE, "FAILED PDTnet 3.11.6: all levels"),
        (
            "Generic",
            [">true</Exact", ">false</Exact"],
            NO_CHANGE,
            r#"must give ["LED"], and gives ["HUB-MOTOR""#,
        ),
        ("XPath", NO_CHANGE, ["<plm:Unit uid=\"", "<plm:Unit uid=\"other-"], "which is not in the reply"),
        ("XPath", NO_CHANGE, ["<plm:Name>Hub</plm:Name>", ""], "Item needs 1 Name at this place"),
        ("XPath", NO_CHANGE, ["</plm:Item>", ""], "the reply (HTTP 200) is not XML"),
        (
            "Connection",
            NO_CHANGE,
            ["Query_not_supported", "Timeout"],
            "expected Query_not_supported_exception, got Timeout",
        ),
    ] {
        let meddler = Meddler::new(&server, in_requests, in_replies);
        let outcome = plm.run(&["conformance", &meddler.url, "--point", point, "--junit", "junit.xml"], "");
        assert_eq!(outcome.code, Some(1), "{expected}");
        assert!(outcome.stdout.contains(expected), "{expected}:\n{}{}", outcome.stdout, outcome.stderr);
        let junit = fs::read_to_string(plm.path("junit.xml")).unwrap();
        assert_eq!(texts(&junit, "failure").len(), outcome.stdout.matches("FAILED").count());
    }
    let faithful = Meddler::new(&server, NO_CHANGE, NO_CHANGE);
    plm.ok(&["conformance", &faithful.url, "--point", "xpath", "--point", "connection"]);
}

#[test]
fn own_cases_carry_values_from_step_to_step() {
    let plm = Plm::new();
    let server = serve_data_set(&plm);
    own_cases(
        &plm,
        r#"<case name="text with markup" needs="id">
             <query xsi:type="svc:Item_query"><Id>${id}</Id></query>
             <keep name="text">//Description</keep>
             <holds>contains($text, '&amp;')</holds>
             <query xsi:type="svc:X_path"><Expression>//Item[Description = '${text}']</Expression></query>
             <values of="//Item/Id">TRAILER</values>
             <call operation="close"/>
           </case>
           <case name="a new session after &lt;close&gt;">
             <query xsi:type="svc:Item_query"><Id>HUB</Id></query>
             <lacks>//Item_version</lacks>
           </case>"#,
    );
    let outcome = plm.run(&["conformance", &server.url, "--cases", "cases", "--set", "id=TRAILER"], "");
    assert_eq!((outcome.code, outcome.stderr.as_str()), (Some(1), "error: 1 case failed\n"));
    insta::assert_snapshot!(outcome.stdout, @r"
    FAILED Own: a new session after <close>
      cases/deeper/own.xml: line 12: //Item_version is in the reply, and must not be

    Conformance point     Passed  Failed  Skipped
    Own                        1       1        0
    All                        1       1        0
    ");
}

#[test]
fn credentials_go_only_where_they_were_meant_to() {
    let plm = Plm::new();
    let server = serve_data_set(&plm);
    own_cases(&plm, r#"<case name="other"><connect><property name="user">guest</property></connect></case>"#);
    let moving = Meddler::new(&server, NO_CHANGE, ["//127.0.0.1", "//localhost"]);
    let call = ["conformance", &moving.url, "--cases", "cases", "--user", "tester", "--password-stdin"];

    let refused = plm.run(&call, "p<w\r\n");
    assert_eq!(refused.code, Some(1));
    assert!(refused.stderr.contains("--allow-host localhost permits that"), "{}", refused.stderr);
    let requests = std::mem::take(&mut *moving.requests.lock().unwrap());
    assert_eq!(
        requests.iter().map(|request| texts(request, "Value")).collect::<Vec<_>>(),
        [["tester", "p<w"]]
    );

    let allowed =
        plm.run(&[&call[..], &["--allow-host", "localhost", "--property", "site=2"]].concat(), "pw");
    assert_eq!(allowed.code, Some(0), "{}{}", allowed.stdout, allowed.stderr);
    let requests = moving.requests.lock().unwrap();
    assert_eq!(texts(&requests[1], "Value"), ["2", "guest"]);
    assert_eq!(requests.iter().filter(|request| request.contains("<op:close")).count(), 2);
}

#[test]
fn a_run_that_would_test_nothing_fails() {
    let plm = Plm::new();
    let server = plm.serve(&[]);
    plm.write("empty/notes.txt", "");
    let wrong_path = format!("{}/elsewhere", server.url);
    for (arguments, expected) in [
        (&[&server.url, "--cases", "empty"][..], "empty: no .xml file here holds a case"),
        (&[&server.url, "--point", "PDT"], "no case is of the point PDT; did you mean PDTnet?"),
        (&[server.url.trim_start_matches("http://")], "is not an http or https URL"),
        (&[&wrong_path], "get_connection: the reply"),
    ] {
        let error = plm.fails(&[&["conformance"], arguments].concat());
        assert!(error.contains(expected), "{error}");
    }
}
