//! Nobody learns from the past what is hidden from them.

use crate::support::editing::{item, parts, structure};
use crate::support::harness::{Plm, Server, project_path};

const PARTNER: &str = "organization = 'partner.example'";

/// The export-control mark on a stored object.
fn mark(uid: &str) -> String {
    format!(
        r#"<General_classification uid="yes"><Id>yes</Id><Classification_association uid="mark">
        <Classified_element>{uid}</Classified_element><Role>export license relevance</Role>
        </Classification_association></General_classification>"#
    )
}

/// All that the history tells this user, errors included, with `last` commits in the store.
fn all_of_the_past(plm: &Plm, server: &Server, token: &str, last: u32) -> String {
    let api = server.api_as(token);
    let of_commit = |n| {
        [
            format!("GET /search?as_of={n}"),
            format!("GET /commits?before={n}"),
            format!("POST /commits/{n}/undo?dry_run=true"),
        ]
    };
    let lines =
        (1..=last).flat_map(of_commit).chain(["GET /commits".into(), "GET /commits?item=pump".into()]);
    let lists = ["source", "project"].map(|list| plm.remote(server, token, &[list, "list"]).ok());
    String::from_iter(lines.map(|line| api.call(&line).text()).chain(lists))
}

#[test]
fn a_mark_hides_the_past_before_it_and_after_it_and_when_the_part_is_gone() {
    let plm = Plm::new();
    plm.load("shop", "pump.xml", &structure("pump>secret pump>bolt"));
    let (lead, server) = (plm.user("lead", &["shop=owner"]), plm.serve(&[]));
    let session = server.log_in(&lead);
    let secret = session.uid("Item", "Id='secret'");
    assert!(all_of_the_past(&plm, &server, &lead, 1).contains("secret"));
    session.write(&mark(&secret)).written();
    session.write(&item("tag")).written();
    let assert_hidden = |server: &Server, last| {
        let told = all_of_the_past(&plm, server, &lead, last);
        assert!(
            told.contains("bolt") && !told.contains("secret") && !told.contains(&format!("{secret}\"")),
            "{told}"
        );
        server.api_as(&lead).call("GET /commits?item=secret").is_problem(404, "not-found", "");
    };
    assert_hidden(&server, 3);
    server.api_as(&lead).call("POST /commits/1/undo").is_problem(403, "forbidden", "");
    drop(server);

    plm.ok(&["project", "remove", "shop"]);
    plm.load("shop", "other.xml", &item("other"));
    assert_hidden(&plm.serve(&[]), 5);

    // Taking the mark away opens the times without it, and leaves the others closed.
    ["4", "2"].iter().for_each(|commit| drop(plm.ok(&["undo", commit])));
    let server = plm.serve(&[]);
    let hits = |as_of| server.api_as(&lead).list(&format!("/search?q=secret&as_of={as_of}"), "id");
    assert_eq!([1, 2, 3, 7].map(hits), ["secret", "", "", "secret"]);
}

#[test]
fn a_license_opens_the_past_only_while_it_holds() {
    let plm = Plm::new();
    let fixture = std::fs::read_to_string(project_path("tests/fixtures/ap242/contract.stpx")).unwrap();
    let (start, rest) = fixture.split_once(r#"<ContractAssignment uid="may-read">"#).unwrap();
    let text = (start.to_owned() + rest.split_once("</ContractAssignment>").unwrap().1)
        .replace("2027-12-31T", "2999-12-31T");
    plm.write("pump.stpx", &text).ok(&["import", "pump.stpx", "--project", "shop"]);
    plm.load("shop", "tag.xml", &item("tag"));
    let tokens = [plm.user_with("partner", PARTNER, &["shop=owner"]), plm.user("stranger", &["shop=view"])];
    let server = plm.serve(&[]);
    let seen = || tokens.each_ref().map(|token| server.api_as(token).list("/search?q=P-100&as_of=1", "id"));
    assert_eq!(seen(), ["P-100", ""]);

    let partner = server.connect(&[("password", &tokens[0]), ("extensions", "true")]);
    let approval = partner.uid("Approval", "../Status_name='active'");
    partner.delete(&[&partner.uid("Item", "Id='P-100'")]).ok();
    assert_eq!(seen(), ["P-100", ""]);
    partner.delete(&[&approval]).ok();
    assert_eq!(seen(), ["", ""]);
}

#[test]
fn a_narrowed_grant_does_not_reach_into_the_past() {
    let plm = Plm::new();
    plm.load("shop", "pump.xml", &structure("pump>bolt"));
    plm.load("own", "tag.xml", &item("tag"));
    plm.load("own", "label.xml", &item("label"));
    let (token, server) = (plm.user("supplier", &["shop=owner", "--assembly", "pump"]), plm.serve(&[]));
    let api = server.api_as(&token);
    for line in ["GET /products?as_of=1", "GET /commits", "POST /commits/1/undo"] {
        api.call(line).is_problem(403, "forbidden", "whole project");
    }
    assert!(server.try_connect(&[("password", &token), ("as_of", "1")]).is_err());

    plm.ok(&["user", "grant", "supplier", "own=view"]);
    assert_eq!(api.list("/products?as_of=2", "id"), "tag");
    assert_eq!(api.list("/commits", "number"), "3, 2");
    api.call("POST /commits/1/undo").is_problem(404, "not-found", "there is no commit 1");
}

#[test]
fn a_part_that_is_loaded_again_with_a_mark_is_hidden_in_its_earlier_life_too() {
    let plm = Plm::new();
    plm.load("shop", "pump.xml", &structure("pump>secret pump>bolt"));
    plm.ok(&["undo", "1"]);
    plm.load("shop", "pump.xml", &(structure("pump>secret pump>bolt") + &mark("secret-v")));
    let (lead, server) = (plm.user("lead", &["shop=owner"]), plm.serve(&[]));
    let told = all_of_the_past(&plm, &server, &lead, 3);
    assert!(told.contains("bolt") && !told.contains("secret"), "{told}");
}

#[test]
fn the_right_to_write_elsewhere_undoes_nothing_in_a_project_that_is_only_viewed() {
    let plm = Plm::new();
    plm.load("shop", "pump.xml", &(item("pump") + &parts("pump")));
    let (admin, guest) = (plm.admin(), plm.user("guest", &["shop=view", "own=owner"]));
    let server = plm.serve(&[]);
    let session = server.log_in(&admin);
    session.delete(&[&session.uid("Specific_item_classification", "true()")]).ok();
    session.write(&session.read("//Item").replace("The pump", "Feed pump")).written();
    for commit in 1..=3 {
        server.api_as(&guest).call(&format!("POST /commits/{commit}/undo")).is_problem(403, "forbidden", "");
    }
}
