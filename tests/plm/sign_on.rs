//! Single sign-on as far as it needs no provider. `tests/interop/test_sign_on.py` has one.

use std::net::TcpListener;

use serde_json::Value;

use crate::support::harness::{Plm, Server};
use crate::support::soap_client::{Connection, get};

const GROUPS: &str = "groups.readers = { grants = ['default=view'] }";

/// The provider takes connections, and never answers.
fn with_silent_provider() -> (Plm, TcpListener) {
    let provider = TcpListener::bind("127.0.0.1:0").unwrap();
    let plm = Plm::new()
        .with("PLM_CONFIG", "plm.toml")
        .with("PLM_SIGN_ON_ISSUER", &format!("http://{}", provider.local_addr().unwrap()))
        .with("PLM_SIGN_ON_CLIENT_ID", "plm");
    plm.write("plm.toml", format!("[sign_on]\n{GROUPS}"));
    (plm, provider)
}

fn me(server: &Server) -> Value {
    serde_json::from_str(&get(server, "/api/v1/session", &[]).reply().ok().body).unwrap()
}

#[test]
fn a_server_with_sign_on_and_no_users_is_closed() {
    let (plm, _provider) = with_silent_provider();
    let server = plm.serve(&[]);
    assert_eq!(me(&server)["sign_on_url"], "http://localhost/sign-on");
    assert_eq!(get(&server, "/api/v1/products", &[]).reply().status, 401);
    assert_eq!(server.try_connect(&[]).err().unwrap().fault().0, "Authentication_exception");

    let open = Plm::new();
    let server = open.serve(&[]);
    assert_eq!(me(&server)["sign_on_url"], Value::Null);
    assert!(get(&server, "/sign-on", &[]).reply().body.contains("has no single sign-on"));
}

#[test]
fn password_logins_go_on_while_sign_ons_wait_for_the_provider() {
    let (plm, provider) = with_silent_provider();
    plm.run(&["user", "add", "local", "--password-stdin"], "sesame").ok();
    let server = plm.serve(&[]);
    let waiting = [(); 8].map(|()| Connection::to(&server).head("GET /sign-on HTTP/1.1", &[]));
    let call = provider.accept().unwrap();
    server.connect(&[("user", "local"), ("password", "sesame")]);
    drop((provider, call));
    for reply in waiting.map(|connection| connection.response().reply()) {
        assert!(reply.status == 500 && reply.body.contains("provider cannot be reached"), "{}", reply.body);
        assert!(reply.body.ends_with(" (request REQUEST-ID)\n"), "{}", reply.body);
    }
    assert_eq!(server.log().matches("cannot use the sign-on provider").count(), 1, "{}", server.log());
}

#[test]
fn next_leads_nowhere_but_into_the_portal() {
    let (plm, _provider) = with_silent_provider();
    let server = plm.serve(&[]);
    for next in [
        "https://example.org/",
        "//example.org",
        "/%5Cexample.org",
        "@example.org",
        ".example.org",
        "/../a",
        "/%252e",
    ] {
        let reply = get(&server, &format!("/sign-on?next={next}"), &[]).reply();
        assert!(reply.status == 400 && reply.body.contains("a path of the portal"), "{next}: {}", reply.body);
    }
}

#[test]
fn wrong_settings_stop_the_start_and_show_no_secret() {
    let client = "issuer = 'https://localhost'\nclient_id = 'plm'";
    let refusals = [
        GROUPS.to_owned(),
        client.to_owned(),
        format!("{client}\ngroups.readers = {{ grants = ['default=look'] }}"),
        format!("{client}\ngroups.readers = {{ admin = true, assembly = 'HW-120' }}"),
        format!("issuer = 'http://id.example.org'\nclient_id = 'plm'\n{GROUPS}"),
        "client_secret = sesame".to_owned(),
    ]
    .map(|settings| {
        let plm = Plm::new();
        plm.write("plm.toml", format!("[sign_on]\n{settings}"));
        plm.fails(&["serve", "--listen", "127.0.0.1:0", "--config", "plm.toml"])
    });
    insta::assert_snapshot!(refusals.concat(), @r#"
    error: the settings sign_on: both issuer and client_id are needed
    error: the settings sign_on: groups is empty, so nobody could sign on
    error: the settings sign_on: the group "readers": expected PROJECT=RIGHTS, where RIGHTS is owner or some of view,download,write,create
    error: the settings sign_on: the group "readers": an assembly cannot narrow admin
    error: the settings sign_on: issuer: http://id.example.org/ is neither https nor on this machine
    error: plm.toml: line 2 is wrong, and is not shown since it may hold a password. That is written as password = "TEXT" under [mail], or client_secret = "TEXT" under [sign_on]
    "#);
}
