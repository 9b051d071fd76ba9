//! Commands with `--server`, and TLS.

use crate::support::editing::{container, item};
use crate::support::harness::{Plm, project_path};

#[test]
fn commands_give_the_same_through_a_server_as_on_the_folder() {
    let (plm, winch) = (Plm::new(), project_path("samples/winch.stp"));
    let (token, server) = (plm.admin(), plm.serve(&[]));
    assert!(plm.fails(&["tree"]).contains("--server"));
    assert!(
        plm.remote(&server, &token, &["import", &winch, "--dry-run"]).ok().contains("nothing was written")
    );
    let report = plm.remote(&server, &token, &["import", &winch]).ok();
    assert_eq!(report, plm.ok(&["import", &winch, "--data", "elsewhere"]));
    assert!(plm.remote(&server, &token, &["import", &winch]).ok().contains("unchanged"));

    let request = project_path("samples/requests/where-used.xml");
    let commands = [
        &["tree"][..],
        &["tree", "HW-141", "--up", "--json"],
        &["query", &request],
        &["query", "--xpath", "//Document_file", "--extensions"],
    ];
    let answers = commands.map(|command| plm.remote(&server, &token, command).ok());
    assert!(
        answers[0].contains("Crank arm") && answers[3].contains("pawl-b.svg"),
        "the linked files are missing"
    );
    plm.remote(&server, &token, &["query", "--xpath", "//Item["]).fails_with("XPath, character 8");
    drop(server);
    assert_eq!(answers, commands.map(|command| plm.ok(command)));
    assert!(plm.ok(&["import", &winch]).contains("unchanged"));
}

#[test]
fn commands_have_the_rights_of_their_user() {
    let plm = Plm::new();
    plm.load("secret", "rocket.xml", &item("rocket"));
    let (reader, lead) = (plm.user("reader", &["pump=view"]), plm.user("lead", &["pump=owner"]));
    let server = plm.serve(&[]);
    plm.write("pump.xml", container(&item("pump"))).write("broken.stp", "ISO-10303-21;\nHEADER;");
    plm.remote(&server, &reader, &["import", "pump.xml"])
        .fails_with("the user reader has no right to create");
    plm.remote(&server, &lead, &["import", "pump.xml", "--project", "secret"])
        .fails_with("in the project secret");
    plm.remote(&server, &lead, &["import", "pump.xml", "broken.stp"]).fails_with("broken.stp: line");
    plm.remote(&server, &lead, &["import", "pump.xml"]).ok();
    for command in [&["log"][..], &["check"], &["backup", "all.zip"]] {
        plm.remote(&server, &lead, command).fails_with("only an administrator");
    }
    assert!(!plm.path("all.zip").exists());
    plm.run(&["tree", "--server", &server.url], "").fails_with("the user or the password is wrong");

    // The server is no proxy, so this works only because loopback goes around it.
    let by_variables = Plm::new()
        .with("PLM_SERVER", server.url.trim_start_matches("http://"))
        .with("PLM_USER", "reader")
        .with("PLM_TOKEN", "")
        .with("PLM_PASSWORD", &reader)
        .with("NO_PROXY", "")
        .with("no_proxy", "")
        .with("ALL_PROXY", &server.url);
    assert!(by_variables.ok(&["tree"]).starts_with("pump  [A]  The pump\n\n1 item,"));
}

/// Writes `NAME.pem` and `NAME.key`.
fn certify(plm: &Plm, name: &str) {
    let made = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    plm.write(&format!("{name}.pem"), made.cert.pem())
        .write(&format!("{name}.key"), made.signing_key.serialize_pem());
}

#[test]
fn tls_serves_those_who_trust_its_certificate() {
    let plm = Plm::new();
    ["own", "other"].into_iter().for_each(|name| certify(&plm, name));
    plm.load("default", "pump.xml", &item("pump"));
    for (arguments, cause) in [
        (&["--tls-certificate", "own.pem"][..], "TLS needs both"),
        (&["--tls-certificate", "own.pem", "--tls-key", "other.key"], "cannot serve TLS"),
        (&["--tls-certificate", "missing.pem", "--tls-key", "own.key"], "missing.pem"),
    ] {
        plm.run(&[&["serve", "--listen", "127.0.0.1:0"], arguments].concat(), "").fails_with(cause);
    }
    let (token, server) = (plm.admin(), plm.serve(&["--tls-certificate", "own.pem", "--tls-key", "own.key"]));
    assert!(server.url.starts_with("https://"));
    assert!(plm.remote(&server, &token, &["tree", "--ca-file", "own.pem"]).ok().contains("The pump"));
    plm.remote(&server, &token, &["tree"]).fails_with("certificate");
    plm.remote(&server, &token, &["tree", "--ca-file", "other.pem"]).fails_with("certificate");
    plm.remote(&server, &token, &["tree", "--ca-file", "own.key"])
        .fails_with("own.key: it holds no certificate");
    plm.fails(&["tree", "--server", &server.url.replace("https", "http")]);

    // Sessions and file URLs stay on TLS, or the runner would refuse them.
    let suite = ["conformance", &server.url, "--point", "Writing", "--writes", "--ca-file", "own.pem"];
    plm.run(&[&suite[..], &["--user", "admin", "--password-stdin"]].concat(), &token).ok();
}
