//! The HTTP around SOAP: addresses, codings, streams, limits and shutdown.

use std::net::TcpStream;
use std::{thread, time::Duration};

use crate::support::harness::{Plm, envelope, post};
use crate::support::soap_client::{Connection, XML, get, gzip, item_query, leave_to_send, send, serve_items};

const GZIPPED: &str = "Content-Encoding: gzip";

/// A query of exactly `length` bytes.
fn padded(header: &str, length: usize) -> Vec<u8> {
    let mut request = item_query(header).into_bytes();
    request.resize(length, b' ');
    request
}

#[test]
fn the_wsdl_and_the_session_point_at_the_host_of_the_request() {
    let plm = Plm::new();
    let server = plm.serve(&[]);
    for path in ["/PLM_connection?wsdl", "/PLM_connection_factory?WSDL"] {
        let wsdl = get(&server, path, &["Host: [::1]:99"]).reply().ok();
        let ports = ["http://[::1]:99/PLM_connection_factory", "http://[::1]:99/PLM_connection"];
        assert_eq!(wsdl.texts("address/@location"), ports);
        let schemas = wsdl.texts("import/@schemaLocation");
        assert_eq!(schemas.len(), 3);
        for schema in schemas {
            let schema = get(&server, schema.strip_prefix("http://[::1]:99").unwrap(), &[]).reply().ok();
            assert!(schema.texts("include").is_empty() && !schema.texts("complexType").is_empty());
        }
    }
    let login = send(&server, &[XML], envelope("", "<op:get_connection/>")).reply();
    assert_eq!(login.texts("Location"), ["http://localhost/PLM_connection"]);

    let hostless = Connection::to(&server).send("GET /PLM_connection?wsdl HTTP/1.0\r\n\r\n").response();
    assert_eq!(hostless.reply().ok().texts("address/@location")[1], format!("{}/PLM_connection", server.url));
}

#[test]
fn a_public_url_replaces_the_host() {
    let plm = Plm::new().with("PLM_PUBLIC_URL", "https://plm.example.org/r&d/");
    let server = plm.serve(&[]);
    let wsdl = get(&server, "/PLM_connection?wsdl", &["Host: plm.example.org"]).reply().ok();
    assert_eq!(wsdl.texts("address/@location")[1], "https://plm.example.org/r&d/PLM_connection");
    assert_eq!(server.connect(&[]).url, "https://plm.example.org/r&d/PLM_connection");

    let wrong = Plm::new().with("PLM_PUBLIC_URL", "plm.example.org");
    assert!(wrong.fails(&["serve", "--listen", "127.0.0.1:0"]).contains("server.public_url"));
}

#[test]
fn with_no_users_only_loopback_is_served() {
    let plm = Plm::new();
    assert!(plm.fails(&["serve", "--listen", "0.0.0.0:0"]).contains("loopback only"));
    let server = plm.serve(&[]);
    for (host, status) in [
        ("LOCALHOST:1", 200),
        ("127.0.0.2", 200),
        ("[::1]", 200),
        ("other.example", 403),
        ("localhost.example", 403),
        ("127.0.0.1.example:80", 403),
        ("localhost:1\"><x", 400),
    ] {
        assert_eq!(get(&server, "/", &[&format!("Host: {host}")]).reply().status, status, "{host}");
    }
    let login = envelope("", "<op:get_connection/>");
    assert_eq!(send(&server, &[XML, "Host: other.example"], login).reply().status, 403);
}

#[test]
fn a_port_that_is_taken_is_named() {
    let plm = Plm::new();
    let server = plm.serve(&[]);
    let address = server.url.trim_start_matches("http://");
    assert!(
        Plm::new().fails(&["serve", "--listen", address]).contains(&format!("cannot listen on {address}"))
    );
}

#[test]
fn what_is_not_soap_gets_the_status_that_says_why() {
    let plm = Plm::new();
    let server = plm.serve(&[]);
    let response = get(&server, "/PLM_connection", &[]);
    assert_eq!((response.reply().status, response.header("allow")), (405, Some("post")));
    assert_eq!(get(&server, "/xsd/other.xsd", &[]).reply().status, 404);
    for headers in [&[][..], &["Content-Type: application/json"], &[XML, "Content-Encoding: br"]] {
        assert_eq!(send(&server, headers, item_query("")).reply().status, 415);
    }
}

#[test]
fn a_request_may_be_gzipped_or_chunked_or_wait_for_leave() {
    let plm = Plm::new();
    let (server, session) = serve_items(&plm, 1);
    let request = item_query(&session.header).into_bytes();
    let expected = send(&server, &[XML], &request).reply().ok().body;

    let packed = gzip(&request);
    assert_eq!(send(&server, &[XML, GZIPPED], &packed).reply().body, expected);
    for broken in [&packed[..packed.len() - 4], &request] {
        assert!(send(&server, &[XML, GZIPPED], broken).reply().fault().1.contains("not valid gzip"));
    }

    let chunked =
        Connection::to(&server).head("POST /PLM_connection HTTP/1.1", &[XML, "Transfer-Encoding: chunked"]);
    let chunked =
        request.iter().fold(chunked, |sent, &byte| sent.send([b'1', b'\r', b'\n', byte, b'\r', b'\n']));
    assert_eq!(chunked.send("0\r\n\r\n").response().reply().body, expected);

    assert_eq!(leave_to_send(&server, request.len()).send(&request).response().reply().body, expected);
}

#[test]
fn a_small_reply_has_a_length_and_a_large_one_streams() {
    let plm = Plm::new();
    let (server, session) = serve_items(&plm, 12_000);
    let small = item_query(&session.header).replace("<Name>", "<Id>p7</Id><Name>");
    for (accepted, coding) in [("none", None), ("gzip;q=0", None), ("br, GZIP;q=0.5", Some("gzip"))] {
        let response = send(&server, &[XML, &format!("Accept-Encoding: {accepted}")], &small);
        assert!(response.header("content-length").is_some());
        assert_eq!(response.header("content-encoding"), coding);
        assert_eq!(response.reply().texts("Item/Id"), ["p7"]);
    }

    // This overruns a light budget too.
    let large = item_query(&session.header);
    let streamed = send(&server, &[XML], &large);
    assert_eq!(streamed.header("transfer-encoding"), Some("chunked"));
    assert_eq!(streamed.reply().texts("Item/Id").len(), 12_000);

    let packed = send(&server, &[XML, "Accept-Encoding: gzip"], &large);
    assert_eq!(packed.header("content-encoding"), Some("gzip"));
    assert!(packed.reply().body == streamed.reply().body);

    let head = format!("POST /PLM_connection HTTP/1.0\r\n{XML}\r\nContent-Length: {}\r\n\r\n", large.len());
    let old = Connection::to(&server).send(head).send(&large).response();
    assert_eq!(old.header("transfer-encoding"), None);
    assert!(old.reply().body == streamed.reply().body);
}

#[test]
fn long_replies_wait_for_their_clients_and_are_the_same_whoever_writes_them() {
    let plm = Plm::new();
    // The reply outgrows the sockets' buffers, and what is written ahead.
    let (server, session) = serve_items(&plm, 60_000);
    let large = item_query(&session.header);
    let ask = || Connection::to(&server).announce(&[XML], large.len()).send(&large);
    let alone = ask().response().reply();
    assert_eq!(alone.texts("Item/Id").len(), 60_000);

    // On a machine with few cores, these are more than the server has helpers. One of them goes away.
    let mut waiting = Vec::from_iter((0..5).map(|_| ask()));
    assert!(ask().response().reply().body == alone.body);
    waiting.remove(0);
    for connection in waiting.into_iter().rev() {
        assert!(connection.response().reply().body == alone.body);
    }
}

#[test]
fn a_body_may_be_larger_with_a_session_and_gzip_does_not_hide_its_size() {
    for (anonymous, most) in [(2_000, 5_000), (100_000, 300_000)] {
        let plm = Plm::new()
            .with("PLM_LIMITS_ANONYMOUS_BODY_BYTES", &anonymous.to_string())
            .with("PLM_LIMITS_BODY_BYTES", &most.to_string());
        let (server, session) = serve_items(&plm, 1);
        let forged = session.header.replace("<Id>", "<Id>0");
        for is_packed in [false, true] {
            let ask = |header, length| match padded(header, length) {
                body if is_packed => send(&server, &[XML, GZIPPED], gzip(&body)).reply(),
                body => send(&server, &[XML], body).reply(),
            };
            assert_eq!(ask("", anonymous).fault().0, "Authentication_exception");
            assert!(ask("", anonymous + 1).fault().1.contains("limits.anonymous_body_bytes"));
            assert_eq!(ask(&forged, anonymous + 1).fault().0, "Timeout_exception");
            assert_eq!(ask(&session.header, most).ok().texts("Item/Id"), ["p1"]);
            assert!(ask(&session.header, most + 1).fault().1.contains("limits.body_bytes"));
        }
    }
}

#[test]
fn a_body_without_a_session_is_refused_before_the_rest_of_it_is_sent() {
    let plm = Plm::new();
    let server = plm.serve(&[]);
    let started = Connection::to(&server).announce(&[XML], 200 << 20).send(padded("", (1 << 20) + 1));
    assert!(started.response().reply().fault().1.contains("limits.anonymous_body_bytes"));
}

#[test]
fn a_client_that_stalls_is_dropped() {
    let plm = Plm::new().with("PLM_LIMITS_SLOW_CLIENT_SECONDS", "1");
    let server = plm.serve(&[]);
    let in_head = Connection::to(&server).send("POST /PLM_connection HTTP/1.1\r\nHo");
    let in_body = Connection::to(&server).announce(&[XML], 1000).send("<soap");
    assert_eq!(in_head.response().reply().status, 408);
    assert!(in_body.response().reply().fault().1.contains("limits.slow_client_seconds"));
}

#[test]
fn heavy_queries_past_the_queue_are_shed_while_light_ones_are_answered() {
    let plm = Plm::new().with("PLM_LIMITS_QUEUED_REQUESTS", "0").with("PLM_LIMITS_QUERY_SECONDS", "1000");
    let (server, session) = serve_items(&plm, 1000);
    let endless =
        "//*[count(following::*[count(following::*[count(following::*) = last()]) = last()]) = last()]";
    let endless = format!("<query xsi:type='X_path'><Expression>{endless}</Expression></query>");
    let endless = envelope(&session.header, &format!("<op:query>{endless}</op:query>"));

    // One more than can run at once: exactly one is refused, and the others do not end.
    let (sender, replies) = std::sync::mpsc::channel();
    for _ in 0..=thread::available_parallelism().unwrap().get() {
        let (sender, url, endless) = (sender.clone(), session.url.clone(), endless.clone());
        thread::spawn(move || sender.send(post(&url, &endless)).ok());
    }
    let refusal = replies.recv().unwrap().unwrap();
    assert_eq!(refusal.texts("faultcode"), ["soap:Server"]);
    assert!(refusal.fault().1.contains("limits.queued_requests"));

    assert_eq!(server.connect(&[]).query("Item_query", "<Id>p7</Id>").ok().texts("Item/Id"), ["p7"]);
    assert!(replies.try_recv().is_err());
}

#[cfg(unix)]
#[test]
fn sigterm_lets_a_request_in_flight_finish() {
    let plm = Plm::new();
    let (server, session) = serve_items(&plm, 1);
    let request = item_query(&session.header);
    let in_flight = leave_to_send(&server, request.len());
    let address = in_flight.0.peer_addr().unwrap();

    let stopping = thread::spawn(|| server.stop());
    while TcpStream::connect(address).is_ok() {
        thread::sleep(Duration::from_millis(10));
    }
    assert_eq!(in_flight.send(request).response().reply().ok().texts("Item/Id"), ["p1"]);
    assert!(stopping.join().unwrap().success());
}
