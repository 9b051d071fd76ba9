//! `plm user`, logging in, and what the log and the audit trail tell about it.

use serde_json::{Value, json};

use crate::support::editing::{digital_file, item};
use crate::support::files::{get, put, url};
use crate::support::harness::{Plm, envelope, post, property_list};

const WRONG: &str = "Authentication_exception";

#[test]
fn the_commands_manage_users_rights_and_tokens() {
    let plm = Plm::new();
    let add =
        ["user", "add", "lead", "--password-stdin", "--organization", "WORKS", "--grant", "pump=view,write"];
    plm.run(&add, "correct horse\n").ok();
    plm.admin();
    plm.ok(&["user", "grant", "lead", "pump=download", "valve=owner"]);
    plm.ok(&["user", "grant", "lead", "winch=view,create", "--assembly", "HW-120"]);
    plm.ok(&["user", "revoke", "lead", "pump=write", "winch=create"]);
    let token = plm.ok(&["user", "token", "lead", "--label", "nightly"]);
    insta::assert_snapshot!(plm.ok(&["user", "list"]), @r"
    admin           admin; token default
    lead            organization WORKS; pump=view,download; valve=owner; winch=view below HW-120; token nightly
    ");
    let listed: Value = serde_json::from_str(&plm.ok(&["user", "list", "--json"])).unwrap();
    assert_eq!(
        listed[1]["grants"][2],
        json!({ "project": "winch", "assembly": "HW-120", "rights": ["view"] })
    );
    let file = std::fs::read_to_string(plm.path("plm-data/users.toml")).unwrap();
    assert!(file.contains("$argon2id$") && !file.contains("horse") && !file.contains(token.trim()));

    for (arguments, code, cause) in [
        (&add[..], 1, "exists already"),
        (&["user", "remove", "nobody"], 1, "there is no user \"nobody\""),
        (&["user", "revoke", "lead", "pump=write"], 1, "holds nothing of pump=write"),
        (&["user", "token", "lead", "--label", "nightly"], 1, "already"),
        (&["user", "token", "lead", "--revoke"], 1, "no token \"default\""),
        (&["user", "grant", "lead", "pump=read"], 2, "view,download,write,create"),
        (&["user", "add", "a:b", "--password-stdin"], 2, "no colon"),
    ] {
        let outcome = plm.run(arguments, "password");
        assert!(outcome.code == Some(code) && outcome.stderr.contains(cause), "{}", outcome.stderr);
    }
    plm.run(&["user", "passwd", "lead", "--password-stdin"], "\n").fails_with("the password is empty");
    assert_eq!(std::fs::read_to_string(plm.path("plm-data/users.toml")).unwrap(), file);
    plm.ok(&["user", "remove", "lead"]);
    assert_eq!(plm.ok(&["user", "list"]).lines().count(), 1);
}

#[test]
fn a_session_ends_with_its_own_password_or_token() {
    let plm = Plm::new();
    plm.run(&["user", "add", "lead", "--password-stdin", "--admin"], "\u{feff} Paß<wort \r\n").ok();
    let (token, server) = (plm.ok(&["user", "token", "lead"]), plm.serve(&[]));
    let by_password = server.connect(&[("user", "lead"), ("password", " Paß&lt;wort ")]);
    let by_token = server.connect(&[("user", "lead"), ("password", token.trim())]);
    by_password.write(&item("pump")).written();

    plm.run(&["user", "passwd", "lead", "--password-stdin"], "another").ok();
    by_password.query("Item_query", "").is_fault(WRONG, "no longer valid");
    assert_eq!(by_token.item_ids(), ["pump"]);
    plm.ok(&["user", "token", "lead", "--revoke"]);
    by_token.query("Item_query", "").is_fault(WRONG, "no longer valid");
    assert_eq!(server.connect(&[("user", "lead"), ("password", "another")]).item_ids(), ["pump"]);
}

#[test]
fn failed_logins_look_alike_and_are_throttled() {
    let plm = Plm::new().with("PLM_LIMITS_FAILED_LOGINS_PER_MINUTE", "2");
    plm.run(&["user", "add", "lead", "--password-stdin"], "right").ok();
    let (token, server) = (plm.admin(), plm.serve(&[]));
    let open = server.log_in(&token);
    let attempt =
        |user, password| server.try_connect(&[("user", user), ("password", password)]).err().unwrap();
    // Another user's token is a wrong password too.
    let (wrong_password, wrong_user) = (attempt("lead", &token), attempt("hunter2", "right"));
    wrong_user.is_fault(WRONG, "the user or the password is wrong");
    assert_eq!(wrong_user.body, wrong_password.body);
    attempt("lead", "right").is_fault("PLM_exception", "limits.failed_logins_per_minute");
    plm.remote(&server, &token, &["tree"]).fails_with("too many failed logins");
    open.query("Item_query", "").ok();

    drop(server);
    let trail = plm.ok(&["log"]);
    let failures =
        Vec::from_iter(trail.lines().filter(|line| line.contains("failed-login")).map(|line| &line[26..]));
    assert_eq!(
        failures,
        ["lead         127.0.0.1       failed-login", "(unknown)    127.0.0.1       failed-login"]
    );
}

#[test]
fn a_damaged_file_of_users_locks_everyone_out() {
    let plm = Plm::new();
    let (token, server) = (plm.admin(), plm.serve(&[]));
    let session = server.log_in(&token);
    plm.write("plm-data/users.toml", "[users.admin]\npassword = $argon2id$half");
    session.query("Item_query", "").is_fault("PLM_exception", "the server cannot read its users");
    assert!(server.try_connect(&[]).is_err() && !server.log().contains("half"));
    drop(server);
    assert!(plm.fails(&["serve", "--listen", "127.0.0.1:0"]).contains("users.toml: line 2"));
}

#[test]
fn no_secret_reaches_a_log_at_any_level() {
    let plm = Plm::new().with("PLM_LOG", "trace");
    let (token, server) = (plm.admin(), plm.serve(&[]));
    let session = server.log_in(&token);
    let file = &session.write(&digital_file("plan.pdf")).written()["file"];
    let upload = url(&session, "upload", file);
    put(&upload, "plan");
    let download = url(&session, "download", file);
    assert_eq!([&download, &upload].map(|url| get(url, &[]).status()), [200, 403]);
    let login = |password| {
        format!("<op:get_connection>{}</op:get_connection>", property_list(&[("password", password)]))
    };
    for unescaped in ["a&hunter2;", "a<hunter2>"] {
        post(&session.url, &envelope("", &login(unescaped))).unwrap().fault();
    }
    session.call("close", "").ok();
    session.query("Item_query", "").fault();
    let client = plm.remote(&server, &token, &["log"]);

    let log = server.log() + &client.stderr + &client.stdout;
    assert!(log.contains("DEBUG") && log.contains("download"), "{log}");
    let ticket = session.header.split(['<', '>']).filter(|piece| piece.len() >= 32);
    let signatures = [&upload, &download].map(|url| url.rsplit('.').next().unwrap());
    let secrets = Vec::from_iter(ticket.chain(signatures).chain([&*token, "hunter2", "Basic "]));
    assert_eq!(secrets.len(), 7);
    for secret in secrets {
        assert!(!log.contains(secret), "{secret} is in {log}");
    }
    // A library would dump its bytes as hexadecimal numbers, a few to a line.
    assert!(client.stderr.is_empty(), "{}", client.stderr);
}

#[test]
fn the_audit_trail_tells_who_did_what_and_the_history_of_an_object() {
    let plm = Plm::new();
    plm.load("pump", "pump.xml", &item("pump"));
    let (admin, lead, server) = (plm.admin(), plm.user("lead", &["pump=owner"]), plm.serve(&[]));
    let session = server.log_in(&lead);
    let file = &session.write(&digital_file("plan&#10;.pdf")).written()["file"];
    put(&url(&session, "upload", file), "plan");
    get(&url(&session, "download", file), &[]);
    session.insert(&item("seat"), &[("source", "catalogue")]).written();
    session.delete(&[file]).ok();
    plm.remote(&server, &lead, &["log", file]).fails_with("only an administrator");

    let history = plm.trail(&server, &admin, &[file]);
    assert!(history.iter().map(|entry| &entry["action"]).eq(["write", "upload", "download", "delete"]));
    assert_eq!(plm.trail(&server, &admin, &[file, "--last", "1"]), history[3..]);
    let time: jiff::Timestamp = history[0]["time"].as_str().unwrap().parse().unwrap();
    assert!(time <= jiff::Timestamp::now());
    drop(server);

    assert!(plm.fails(&["log", "no-such-uid"]).contains("no object has the uid"));
    let folder = plm.path("").canonicalize().unwrap();
    let trail = plm.ok(&["log"]).replace(folder.to_str().unwrap(), "");
    insta::assert_snapshot!(Vec::from_iter(trail.lines().take(7).map(|line| &line[26..])).join("\n"), @r"
    (operator)   local           import       8 added  project pump: /pump.xml
    lead         127.0.0.1       login
    lead         127.0.0.1       write        1 added
    lead         127.0.0.1       upload       1 changed  plan\n.pdf
    lead         127.0.0.1       download     plan\n.pdf
    lead         127.0.0.1       insert       2 added  project pump: insert:catalogue
    lead         127.0.0.1       delete       1 removed
    ");
}
