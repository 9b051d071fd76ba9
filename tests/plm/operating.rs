//! What an operator relies on: probes, metrics, logs, request ids, proxies and a gentle stop.

use std::io::Read;
use std::net::TcpStream;
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::editing::{digital_file, item};
use crate::support::files;
use crate::support::harness::{Plm, Server, envelope, project_path, property_list, texts};
use crate::support::soap_client::leave_to_send;
use crate::support::soap_client::{Connection, XML, get, item_query, send, serve_items};

fn wait_until(mut is_so: impl FnMut() -> bool) {
    let waited = (0..6000).take_while(|_| !is_so()).map(|_| thread::sleep(Duration::from_millis(10))).count();
    assert!(waited < 6000, "it never happened");
}

fn is_closed(server: &Server) -> bool {
    TcpStream::connect(server.url.trim_start_matches("http://")).is_err()
}

fn log_in(password: &str) -> String {
    let properties = property_list(&[("password", password)]);
    envelope("", &format!("<op:get_connection>{properties}</op:get_connection>"))
}

fn events(server: &Server) -> Vec<Value> {
    server.log().lines().map(|line| serde_json::from_str(line).expect(line)).collect()
}

#[test]
fn metrics_count_by_operation_and_hold_no_text_of_a_client() {
    let plm = Plm::new();
    let (server, session) = serve_items(&plm, 2);
    session.query("Item_query", "").ok();
    session.query("Object_by_uid_query", "<uid>invented</uid>").fault();
    session.call("invented", "").fault();
    for path in ["/invented", "/xsd/invented", "/healthz?invented"] {
        get(&server, path, &[]);
    }
    Connection::to(&server).head("INVENTED /healthz HTTP/1.1", &[]).response();

    let text = get(&server, "/metrics", &[]).reply().ok().body;
    assert!(!text.to_lowercase().contains("invented"), "{text}");
    let is_count = |line: &&str| line.contains("_total{") && !line.ends_with(" 0");
    insta::assert_snapshot!(Vec::from_iter(text.lines().filter(is_count)).join("\n"), @r#"
    plm_requests_total{operation="GET /healthz"} 1
    plm_requests_total{operation="GET /xsd/{name}"} 1
    plm_requests_total{operation="get_connection"} 1
    plm_requests_total{operation="other"} 3
    plm_requests_total{operation="query"} 2
    plm_faults_total{operation="GET /xsd/{name}",kind="not_found"} 1
    plm_faults_total{operation="other",kind="not_found"} 1
    plm_faults_total{operation="other",kind="invalid"} 2
    plm_faults_total{operation="query",kind="not_found"} 1
    "#);
}

#[test]
fn metrics_are_for_the_named_clients_and_probes_for_all() {
    let plm = Plm::new();
    let status = |server: &Server, path, client: &str| {
        get(server, path, &[&format!("X-Forwarded-For: {client}")]).reply().status
    };
    assert_eq!(status(&plm.serve(&[]), "/metrics", "127.0.0.1"), 403, "an unknown proxy asks");

    let plm = plm.with("PLM_TRUSTED_PROXIES", "127.0.0.1").with("PLM_METRICS_CLIENTS", "192.0.2.0/25, ::1");
    plm.admin();
    let server = plm.serve(&[]);
    assert_eq!(get(&server, "/metrics", &[]).reply().status, 403);
    assert_eq!(["192.0.2.7", "192.0.2.200"].map(|client| status(&server, "/metrics", client)), [200, 403]);
    assert_eq!(["/healthz", "/readyz"].map(|path| status(&server, path, "192.0.2.200")), [200, 200]);

    let refusal = plm.with("PLM_TRUSTED_PROXIES", "proxy").fails(&["check"]);
    assert!(refusal.contains(r#"PLM_TRUSTED_PROXIES: "proxy" is neither an address"#), "{refusal}");
}

#[test]
fn a_fault_and_the_log_lines_of_its_request_repeat_the_id_of_the_response() {
    for format in ["text", "json"] {
        let plm = Plm::new().with("PLM_LOG_FORMAT", format);
        let token = plm.admin();
        let server = plm.serve(&[&project_path("samples/winch.stp")]);
        plm.write("plm-data/users.toml", "broken");
        // A login runs on the blocking pool.
        let [first, second] = [(); 2].map(|()| send(&server, &[XML], log_in(&token)));
        let id = first.header("x-request-id").unwrap();
        assert!(id.len() == 16 && second.header("x-request-id") != Some(id));
        assert_eq!(first.reply().texts("Header/Request_id"), ["REQUEST-ID"]);
        assert_eq!(first.reply().fault().1, "the server cannot read its users (request REQUEST-ID)");

        if format == "text" {
            let ending = format!(" request_id={id}");
            assert_eq!(server.log().lines().filter(|line| line.ends_with(&ending)).count(), 2);
            continue;
        }
        let own = events(&server).into_iter().filter(|event| event["request_id"] == id);
        assert_eq!(
            Vec::from_iter(own.map(|event| json!([event["level"], event["message"]]))),
            [
                json!(["ERROR", "cannot read the users"]),
                json!(["WARN", "a request failed \"the server cannot read its users\""])
            ]
        );
    }
}

#[test]
fn a_problem_repeats_the_id_of_the_response() {
    let plm = Plm::new();
    let problem = get(&plm.serve(&[]), "/api/v1/parts/none", &[]).reply().body;
    assert_eq!(serde_json::from_str::<Value>(&problem).unwrap()["request_id"], "REQUEST-ID");
}

#[test]
fn only_a_harmless_id_of_a_trusted_proxy_is_taken_over() {
    let is_taken = |server: &Server, id: &str| {
        let response = get(server, "/healthz", &[&format!("X-Request-Id: {id}")]);
        response.header("x-request-id").unwrap() == id
    };
    assert!(!is_taken(&Plm::new().serve(&[]), "lb-7.a_b"));
    let plm = Plm::new().with("PLM_TRUSTED_PROXIES", "127.0.0.0/8");
    let server = plm.serve(&[]);
    assert!(is_taken(&server, "lb-7.a_b") && is_taken(&server, &"a".repeat(64)));
    for id in ["", "a b", "<b>", "a\"", "é", &"a".repeat(65)] {
        assert!(!is_taken(&server, id), "{id}");
    }
}

#[test]
fn the_access_log_is_off_until_asked_for_and_holds_no_secret() {
    let plm = Plm::new().with("PLM_LOG_FORMAT", "json");
    let token = plm.user("owner", &["drawings=owner"]);
    let server = plm.serve(&[]);
    let file = server.log_in(&token).write(&digital_file("plan.pdf")).written().remove("file").unwrap();
    assert_eq!(events(&server).len(), 1, "{}", server.log());
    drop(server);

    let plm = plm.with("PLM_ACCESS_LOG", "true");
    let server = plm.serve(&[]);
    let session = server.log_in(&token);
    let url = files::url(&session, "upload", &file);
    assert_eq!(files::put(&url, "plan"), 204);
    assert_eq!(files::put(&url.replace('?', "%3F"), "plan"), 403);
    wait_until(|| events(&server).len() == 5);

    let line = |event: &Value| {
        assert!(
            event["client"] == "127.0.0.1" && event["seconds"].is_f64() && event["request_id"].is_string()
        );
        let fields = ["method", "path", "operation", "status", "fault"].map(|name| event[name].to_string());
        fields.join(" ").replace(&file, "UID")
    };
    let mut lines = Vec::from_iter(events(&server)[1..].iter().map(line));
    lines.sort();
    insta::assert_snapshot!(lines.join("\n"), @r#"
    "POST" "/PLM_connection" "get_upload_URL" 200 null
    "POST" "/PLM_connection_factory" "get_connection" 200 null
    "PUT" "/files/UID" "PUT /files/{uid}" 204 null
    "PUT" "/files/UID" "PUT /files/{uid}" 403 "authorization"
    "#);
    let signature = texts(&envelope(&session.header, ""), "Signature").concat();
    for secret in [&token, &signature, "permit"] {
        assert!(!server.log().contains(secret));
    }
}

#[test]
fn forwarded_headers_count_only_from_trusted_proxies() {
    let seen_by = |proxies: &str, chain: &[&str]| {
        let plm = Plm::new().with("PLM_TRUSTED_PROXIES", proxies);
        let token = plm.admin();
        let server = plm.serve(&[]);
        let chain = Vec::from_iter(chain.iter().map(|line| format!("X-Forwarded-For: {line}")));
        let mut headers = vec![
            XML,
            "X-Forwarded-Proto: https",
            "X-Forwarded-Host: plm.example.org",
            "X-Forwarded-Prefix: /a/",
        ];
        headers.extend(chain.iter().map(String::as_str));
        let location = send(&server, &headers, log_in(&token)).reply().ok().texts("Location").concat();
        drop(server);
        let login: Value = serde_json::from_str(&plm.ok(&["log", "--json"])).unwrap();
        (login["client"].as_str().unwrap().to_owned(), location)
    };
    let direct = ("127.0.0.1".into(), "http://localhost/PLM_connection".into());
    assert_eq!(seen_by("", &["192.0.2.1"]), direct);
    assert_eq!(seen_by("192.0.2.1", &["192.0.2.1"]), direct);
    for (chain, client) in [
        (&["192.0.2.1"][..], "192.0.2.1"),
        (&["192.0.2.9, 192.0.2.1:4711, 10.1.2.3"], "192.0.2.1"),
        (&["192.0.2.9", "2001:db8::1", "10.1.2.3"], "2001:db8::1"),
        (&["é, 192.0.2.1"], "192.0.2.1"),
        (&["192.0.2.9, unknown"], "127.0.0.1"),
    ] {
        let public = "https://plm.example.org/a/PLM_connection";
        assert_eq!(seen_by("127.0.0.1,10.0.0.0/8", chain), (client.into(), public.into()));
    }
}

#[cfg(unix)]
#[test]
fn readiness_turns_while_the_server_still_serves_and_a_second_signal_ends_it() {
    let plm = Plm::new().with("PLM_DRAIN_SECONDS", "3600");
    let (mut server, session) = serve_items(&plm, 1);
    assert_eq!(get(&server, "/readyz", &[]).reply().ok().body, "ready\n");
    server.terminate();
    wait_until(|| get(&server, "/readyz", &[]).reply().status == 503);
    get(&server, "/healthz", &[]).reply().ok();
    assert_eq!(session.item_ids(), ["p1"]);
    server.terminate();
    assert!(server.wait().success() && server.log().contains("a second signal"));
}

#[cfg(unix)]
#[test]
fn a_stream_and_a_commit_that_are_open_at_the_signal_are_finished() {
    let plm = Plm::new();
    let token = plm.user("owner", &["drawings=owner"]);
    let mut server = plm.serve(&[]);
    let session = server.log_in(&token);
    let file = session.write(&digital_file("plan.pdf")).written().remove("file").unwrap();
    // More than the sockets hold.
    let content = vec![7; 24 << 20];
    assert_eq!(files::put(&files::url(&session, "upload", &file), &content), 204);
    let mut download =
        crate::support::harness::http().get(files::url(&session, "download", &file)).call().unwrap();
    let write = envelope(&session.header, &format!("<op:write><data>{}</data></op:write>", item("late")));
    let writing = leave_to_send(&server, write.len());

    server.terminate();
    wait_until(|| is_closed(&server));
    writing.send(write).response().reply().ok();
    let mut received = Vec::new();
    download.body_mut().as_reader().read_to_end(&mut received).unwrap();
    assert!(received == content);
    assert!(server.wait().success() && !server.log().contains("cut off"));
    assert!(plm.ok(&["tree", "late"]).starts_with("late"));
}

#[cfg(unix)]
#[test]
fn a_request_that_outlasts_the_grace_period_is_cut_off() {
    let plm = Plm::new().with("PLM_SHUTDOWN_SECONDS", "0.1").with("PLM_LIMITS_SLOW_CLIENT_SECONDS", "3600");
    let (mut server, session) = serve_items(&plm, 1);
    let _stalled = leave_to_send(&server, item_query(&session.header).len());
    server.terminate();
    assert!(server.wait().success() && server.log().contains("server.shutdown_seconds have passed"));
}

#[test]
fn a_forwarded_host_does_not_open_a_server_with_no_users_to_a_foreign_name() {
    let plm = Plm::new().with("PLM_TRUSTED_PROXIES", "127.0.0.1");
    let server = plm.serve(&[]);
    let status = |host: &str, forwarded: &str| {
        let headers = [&*format!("Host: {host}"), &*format!("X-Forwarded-Host: {forwarded}")];
        get(&server, "/PLM_connection?wsdl", &headers).reply().status
    };
    assert_eq!(status("127.0.0.1", "localhost"), 200);
    assert_eq!(status("127.0.0.1", "foreign.example"), 403);
    assert_eq!(status("foreign.example", "localhost"), 403);
}
