//! What the JSON API tells the portal about one commit, and about twins.

use serde_json::json;

use crate::support::api_client::rows;
use crate::support::editing::{item, new_usage, structure};
use crate::support::harness::Plm;

/// The export-control mark on a stored object.
fn mark(uid: &str) -> String {
    format!(
        r#"<General_classification uid="yes"><Id>yes</Id><Classification_association uid="mark">
        <Classified_element>{uid}</Classified_element><Role>export license relevance</Role>
        </Classification_association></General_classification>"#
    )
}

#[test]
fn a_commit_tells_its_values_its_products_and_what_stands_in_the_way_of_its_undo() {
    let plm = Plm::new();
    plm.load("shop", "pump.xml", &structure("pump>rotor rotor>shaft"));
    plm.load("shop", "bolt.xml", &structure("kit>bolt"));
    let (lead, server) = (plm.user("lead", &["shop=owner"]), plm.serve(&[]));
    let (api, session) = (server.api_as(&lead), server.log_in(&lead));
    session.write(&new_usage(&session, "rotor", "bolt")).written();

    let commit = api.get("/commits/3");
    assert_eq!(rows(&commit["details"], "id type change change_count"), "rotor Item changed 1");
    assert_eq!(rows(&commit["details"][0]["changes"], "kind subject old"), "usage bolt null");
    assert_eq!(rows(&commit["products"], "id"), "pump");
    assert_eq!(
        rows(&api.get("/commits/1?offset=1&limit=2")["details"], "id change"),
        "rotor added, shaft added"
    );
    assert_eq!(api.list("/commits?as_of=2", "number"), "2, 1");
    assert_eq!(api.list("/commits?as_of=2999-01-01&before=2", "number"), "1");
    for unknown in ["0", "4", "x"] {
        api.call(&format!("GET /commits/{unknown}")).is_problem(404, "not-found", "commit");
    }

    let refusal = api.call("POST /commits/2/undo");
    refusal.is_problem(409, "conflict", "commit 3");
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&refusal.text()).unwrap()["later_commits"],
        json!([3])
    );
}

#[test]
fn neither_a_commit_nor_a_twin_names_what_is_hidden() {
    let plm = Plm::new();
    plm.load("shop", "secret-design.xml", &structure("secret>pump pump>rotor"));
    plm.load("yard", "yard.xml", &structure("pump>hose"));
    plm.load("yard", "tag.xml", &item("tag"));
    let tokens = [plm.user("both", &["shop=owner", "yard=view"]), plm.user("one", &["yard=view"])];
    let server = plm.serve(&[]);
    let [both, one] = tokens.each_ref().map(|token| server.api_as(token));
    let pumps = "/search?q=pump&kind=part";
    let sources = || both.list(pumps, "twin/project twin/source");
    assert!(
        sources().contains("secret-design.xml, yard ") && sources().ends_with("yard.xml"),
        "{}",
        sources()
    );
    assert_eq!([one.list(pumps, "twin"), both.list("/search?q=tag&kind=part", "twin")], ["null", "null"]);
    one.call("GET /commits/1").is_problem(404, "not-found", "there is no commit 1");

    let session = server.log_in(&tokens[0]);
    let secret = session.uid("Item", "Id='secret'");
    session.write(&mark(&secret)).written();
    assert!(sources().starts_with("shop null, yard "), "{}", sources());
    let commit = both.get("/commits/1");
    assert_eq!(rows(&commit["products"], "id"), "pump");
    assert!(
        !commit.to_string().contains(&format!("{secret}\"")) && !commit.to_string().contains("\"secret\"")
    );
}

#[test]
fn only_the_command_line_names_the_flag_for_an_encoding() {
    let plm = Plm::new();
    let file =
        b"ISO-10303-21;HEADER;FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));ENDSEC;DATA;#1=APPLICATION_CONTEXT('');\
        #2=PRODUCT_CONTEXT('',#1,'');#3=PRODUCT('V-1','Geh\xe4use',$,(#2));ENDSEC;END-ISO-10303-21;";
    let printed = plm.write("valve.stp", file).run(&["import", "valve.stp", "--dry-run"], "");
    assert!(printed.stderr.contains("--encoding NAME"), "{}", printed.stderr);
    let (admin, server) = (plm.admin(), plm.serve(&[]));
    let reply = server.api_as(&admin).import("", &[("valve.stp", file)]).text();
    assert!(reply.contains("name its encoding") && !reply.contains("--"), "{reply}");
}
