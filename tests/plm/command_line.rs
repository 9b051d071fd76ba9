//! The main job as the README tells it, the output of `plm tree`, and the settings.

use std::fs;

use crate::support::harness::{Plm, post, project_path, texts};
use crate::support::step::Step;

fn request(name: &str) -> String {
    fs::read_to_string(project_path(&format!("samples/requests/{name}.xml"))).unwrap()
}

#[test]
fn the_sample_requests_get_the_same_answers_at_each_start() {
    let (plm, samples) = (Plm::new(), project_path("samples"));
    let answers = |arguments: &[&str]| {
        let server = plm.serve(arguments);
        let session = post(&format!("{}/PLM_connection_factory", server.url), &request("connect")).unwrap();
        let context = &session.body
            [session.body.find("<Id>").unwrap()..session.body.find("</Session_context>").unwrap()];
        let ask = |name| {
            post(&format!("{}/PLM_connection", server.url), &request(name).replace("SESSION", context))
                .unwrap()
                .ok()
                .body
        };
        let replies = ["structure", "where-used", "change"].map(ask);
        assert!(!server.log().contains("warning:"), "{}", server.log());
        assert!(server.stop().success());
        replies
    };
    let first = answers(&[&samples]);
    let [structure, where_used, change] = &first;
    assert_eq!(texts(structure, "Item/Id").len(), 14);
    assert_eq!(texts(where_used, "Item/Id"), ["HW-120", "HW-123"]);
    assert_eq!(
        ["Work_request/Id", "Work_order/Id", "Activity/Id"].map(|path| texts(change, path).concat()),
        ["ECR-17", "ECO-9", "ACT-9.1"]
    );

    assert_eq!(answers(&[&samples]), first);
    assert_eq!(answers(&[]), first);
    assert_eq!(plm.ok(&["log"]).lines().count(), 1, "only the first start commits");
    assert_eq!(
        texts(&plm.ok(&["query", &project_path("samples/requests/change.xml")]), "Work_order/Id"),
        ["ECO-9"]
    );
}

#[test]
fn tree_prints_downwards_upwards_and_to_a_depth() {
    let plm = Plm::new();
    let [change, family, winch] =
        ["change.stpx", "family.stpx", "winch.stp"].map(|name| project_path(&format!("samples/{name}")));
    let report = plm.ok(&["import", &change, &family, &winch]).replace(&project_path(""), "");
    let trees = [&["tree"][..], &["tree", "HW-123", "--up"], &["tree", "HW-100", "--depth", "1"]]
        .map(|arguments| plm.ok(arguments));
    insta::assert_snapshot!(format!("{report}\n{}", trees.join("\n")));

    let json: serde_json::Value = serde_json::from_str(&plm.ok(&["tree", "HW-120", "--json"])).unwrap();
    let bush = &json["roots"][0]["children"][2];
    assert_eq!(bush["instance"], "left bush");
    assert_eq!(bush["placement"]["origin"], serde_json::json!([0.0, -50.0, 0.0]));
    assert_eq!(bush["bounding_box"]["max"], serde_json::json!([9.0, 12.0, 9.0]));
    assert_eq!(plm.fails(&["tree", "HW-1"]), "error: no item has the id \"HW-1\"\n");
}

#[test]
fn a_long_chain_needs_no_deep_stack() {
    let plm = Plm::new();
    let level = |n: u32| {
        let related = format!(
            "<Item_definition_instance_relationship xsi:type='Next_higher_assembly'><Related>n{}</Related></Item_definition_instance_relationship>",
            n + 1
        );
        let usage = if n < 20_000 { &related[..] } else { "" };
        format!(
            "<Item><Id>{n}</Id><Item_version><Design_discipline_item_definition><Item_instance uid='n{n}' xsi:type='Single_instance'/>{usage}</Design_discipline_item_definition></Item_version></Item>"
        )
    };
    plm.write(
        "chain.xml",
        format!("<PLM_container>{}</PLM_container>", String::from_iter((1..=20_000).map(level))),
    )
    .ok(&["import", "chain.xml"]);
    assert!(plm.ok(&["tree"]).ends_with("(level 19999) 20000\n\n20000 items, 19999 usages, 1 leaf\n"));
    assert!(plm.ok(&["tree", "20000", "--up", "--json"]).ends_with(&format!("{}\n", "]}".repeat(20_001))));
}

#[test]
fn control_characters_in_names_do_not_reach_the_terminal() {
    let plm = Plm::new();
    plm.write("a.stp", Step::of("pin").text().replace("'pin','pin'", r"'pin','a\X\0Ab\X\9B2J'"))
        .ok(&["import", "a.stp"]);
    assert!(plm.ok(&["tree"]).starts_with(r"pin  [A]  a\nb\u{9b}2J"));
}

#[test]
fn flags_beat_variables_which_beat_the_file() {
    let import = |plm: &Plm, flags: &[&str]| {
        plm.write("a.stp", Step::of("pin").text()).write("plm.toml", "\u{feff}data = 'by-file'\r\n");
        plm.ok(&[&["import", "a.stp", "--config", "plm.toml"], flags].concat());
        ["by-file", "by-variable", "by-flag"].map(|folder| plm.path(folder).exists())
    };
    assert_eq!(import(&Plm::new(), &[]), [true, false, false]);
    assert_eq!(import(&Plm::new().with("PLM_DATA", "by-variable"), &[]), [false, true, false]);
    assert_eq!(
        import(&Plm::new().with("PLM_DATA", "by-variable"), &["--data", "by-flag"]),
        [false, false, true]
    );
}

#[test]
fn a_wrong_setting_or_call_is_named() {
    let plm = Plm::new();
    let refusal = plm.write("plm.toml", "[limits]\nxml_dept = 3\n").fails(&["tree", "--config", "plm.toml"]);
    assert!(
        refusal.contains("plm.toml") && refusal.contains("line 2") && refusal.contains("xml_dept"),
        "{refusal}"
    );
    assert!(
        Plm::new()
            .with("PLM_LIMITS_XML_DEPTH", "deep")
            .fails(&["tree"])
            .contains("the variable PLM_LIMITS_XML_DEPTH")
    );
    assert!(plm.fails(&["tree"]).contains("there is no store in plm-data"));
    assert_eq!(plm.run(&["import"], "").code, Some(2));
}

#[test]
fn a_second_process_is_told_to_use_the_server() {
    let plm = Plm::new();
    let _server = plm.serve(&[]);
    assert!(plm.fails(&["tree"]).contains("--server"));
}
