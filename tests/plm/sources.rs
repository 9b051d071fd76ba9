//! Listing and removing sources and projects, the names of projects, and the filters of the audit trail.

use serde_json::{Value, json};

use crate::support::api_client::rows;
use crate::support::editing::{self, item, new_usage, parts};
use crate::support::harness::Plm;
use crate::support::importing::{everything, import, structure};
use crate::support::step::Step;

fn json_of(text: String) -> Value {
    serde_json::from_str(&text).unwrap()
}

#[test]
fn removing_a_source_takes_only_what_nothing_else_states() {
    let plm = Plm::new();
    import(&plm, "pump.stp", Step::of("pump: rotor bolt").text(), &[]);
    import(&plm, "cad/valve.stp", Step::of("valve: seat bolt").text(), &[]);
    let listed = json_of(plm.ok(&["source", "list", "--json"]));
    assert_eq!(rows(&listed["sources"], "project items"), "default 3, default 3");
    assert_eq!(plm.ok(&["project", "list"]), "default         5 items, 2 sources\n");

    let whole = everything(&plm);
    assert!(
        plm.ok(&["source", "remove", "valve.stp", "--dry-run"]).contains("removed  2 items: seat, valve")
    );
    assert_eq!(everything(&plm), whole);
    let report = json_of(plm.ok(&["source", "remove", "valve.stp", "--json"]));
    assert_eq!(rows(&json!([report]), "commit removed kept"), r#"3 ["seat","valve"] ["bolt"]"#);
    assert_eq!(structure(&plm), "pump(rotor bolt)");
    assert!(!plm.ok(&["source", "list"]).contains("valve") && !everything(&plm).contains("valve"));
    assert!(plm.ok(&["source", "list", "--as-of", "2"]).contains("valve.stp"));
    assert!(plm.fails(&["source", "remove", "pomp.stp"]).contains("did you mean pump.stp?"));

    plm.ok(&["undo", "3"]);
    assert_eq!(everything(&plm), whole);
    plm.ok(&["project", "remove", "default"]);
    assert_eq!((plm.ok(&["project", "list"]), structure(&plm)), (String::new(), String::new()));
    assert_eq!(import(&plm, "pump.stp", Step::of("pump: rotor bolt").text(), &[])["items"]["added"], 3);
}

#[test]
fn a_name_that_fits_several_sources_is_refused_with_the_choices() {
    let plm = Plm::new();
    import(&plm, "a/top.stp", Step::of("one").text(), &["--project", "red"]);
    import(&plm, "b/top.stp", Step::of("two").text(), &["--project", "blue"]);
    let error = plm.fails(&["source", "remove", "top.stp"]);
    assert!(error.contains("fits 2 sources") && error.contains("a/top.stp --project red"), "{error}");
    plm.ok(&["source", "remove", "top.stp", "--project", "blue"]);
    assert_eq!(structure(&plm), "one");
    assert!(plm.fails(&["project", "remove", "rad"]).contains("did you mean red?"));
}

#[test]
fn a_part_that_a_write_uses_stays_whole_and_a_class_holds_on_to_nothing() {
    let plm = Plm::new();
    plm.load("shop", "rig.xml", &editing::structure("rig>frame"));
    plm.load(
        "shop",
        "pump.xml",
        &(editing::structure("pump>rotor rotor>blade pump>seal") + &parts("pump seal")),
    );
    let (admin, server) = (plm.admin(), plm.serve(&[]));
    let session = server.connect(&[("password", &admin), ("project", "shop")]);
    session.write(&new_usage(&session, "rig", "rotor")).written();
    let class = session.uid("Specific_item_classification", "true()");
    session.write(&(item("tag") + &parts("tag").replace("\"parts\"", &format!("{class:?}")))).written();
    drop(server);

    let printed = plm.ok(&["source", "remove", "pump.xml"]);
    assert!(
        printed.contains("2 items: pump, seal") && printed.contains("2 items: blade, rotor"),
        "{printed}"
    );
    assert_eq!(structure(&plm), "rig(frame rotor(blade)) tag");
    assert!(everything(&plm).contains(">part<"));
    plm.ok(&["check"]);
}

#[test]
fn users_list_and_remove_only_what_is_theirs() {
    let plm = Plm::new();
    plm.load("ours", "pump.xml", &editing::structure("pump>bolt"));
    plm.load("theirs", "rocket.xml", &editing::structure("rocket>bolt"));
    let (owner, viewer) = (plm.user("owner", &["ours=owner"]), plm.user("viewer", &["ours=view"]));
    let narrowed = plm.user("narrowed", &["ours=owner", "--assembly", "bolt"]);
    let server = plm.serve(&[]);
    let run = |token: &str, arguments: &[&str]| plm.remote(&server, token, arguments);
    assert_eq!(run(&owner, &["project", "list"]).ok(), "ours            2 items, 1 source\n");
    assert_eq!(run(&narrowed, &["project", "list"]).ok(), "ours            1 item, 0 sources\n");
    assert!(!run(&owner, &["source", "list"]).ok().contains("rocket"));
    run(&owner, &["source", "remove", "rocket.xml"]).fails_with("did you mean pump.xml?");
    run(&owner, &["project", "remove", "theirs"]).fails_with("there is no project");
    run(&viewer, &["source", "remove", "pump.xml"]).fails_with("no right to delete");
    run(&narrowed, &["project", "remove", "ours"]).fails_with("may not change");

    // That another project keeps the bolt is not for this user to know.
    assert!(run(&owner, &["project", "remove", "ours"]).ok().contains("removed  2 items: bolt, pump"));
    drop(server);
    assert_eq!(structure(&plm), "rocket(bolt)");
}

#[test]
fn blanks_around_a_project_name_are_dropped_and_an_old_name_with_them_can_be_quoted() {
    let plm = Plm::new();
    plm.load(" pumps ", "a.xml", &item("a"));
    plm.load("\"old \"", "b.xml", &item("b"));
    plm.load("old ", "c.xml", &item("c"));
    assert!(plm.fails(&["import", "a.xml", "--project", " "]).contains("blank"));
    assert_eq!(
        plm.ok(&["project", "list"]),
        "\"old \"          2 items, 2 sources\npumps           1 item, 1 source\n"
    );
    let (token, server) = (plm.user("lead", &[" pumps =owner", "\"old \"=view"]), plm.serve(&[]));
    let ids = |project| server.connect(&[("password", &token), ("project", project)]).item_ids().join(" ");
    assert_eq!([ids("pumps "), ids("\"old \"")], ["a", "b c"]);
    server.log_in(&token).insert(&item("d"), &[("project", " pumps")]).ok();
    assert_eq!(ids("pumps"), "a d");
}

#[test]
fn the_audit_trail_is_filtered_by_user_action_time_and_item() {
    let plm = Plm::new();
    plm.load("shop", "pump.xml", &editing::structure("pump>bolt"));
    let (admin, lead, server) = (plm.admin(), plm.user("lead", &["shop=owner"]), plm.serve(&[]));
    let session = server.log_in(&lead);
    let tag = session.write(&item("tag")).written()["tag"].clone();
    session.write(&session.read("//Item[Id='pump']/Item_version").replace(">A<", ">B<")).written();
    server.log_in(&admin).delete(&[&tag]).ok();
    let actions = |filter: &[&str]| rows(&json!(plm.trail(&server, &admin, filter)), "action");
    assert_eq!(actions(&["--by", "lead"]), "write, write");
    assert_eq!(actions(&["--action", "import,delete"]), "import, delete");
    assert_eq!(actions(&["pump"]), "import, write");
    assert_eq!(actions(&["tag"]), "write, delete");
    let renamed = plm.trail(&server, &admin, &["pump", "--last", "1"])[0]["time"].clone();
    assert_eq!(actions(&["--since", renamed.as_str().unwrap(), "pump"]), "write");
    assert_eq!(actions(&["--until", "2001-01-01"]), "");
    plm.remote(&server, &admin, &["log", "pomp"]).fails_with("no item has or had");
}

/// The lines of `plm source list`, from the file's name on.
fn names(list: &str) -> Vec<&str> {
    list.lines().map(|line| line.rsplit(['/', '\\']).next().unwrap()).collect()
}

#[test]
fn products_that_came_under_one_path_are_numbered_and_never_taken_for_each_other() {
    let plm = Plm::new();
    import(&plm, "other.stp", Step::of("a; b; c; d").text(), &["--project", "other"]);
    import(&plm, "g.stp", Step::of("gearbox: shaft").text(), &[]);
    let pump = Step::of("pump: rotor").text();
    let printed = plm.write("g.stp", &pump).ok(&["import", "g.stp"]);
    assert!(printed.contains("Products (1):\n  pump [A]: added"), "{printed}");
    assert!(!plm.ok(&["history", "--last", "1"]).contains("gearbox"));
    assert_eq!(rows(&json_of(plm.ok(&["import", "g.stp", "--json"]))["products"]["items"], "id"), "pump");
    assert_eq!(
        names(&plm.ok(&["source", "list"])),
        ["g.stp #1  (gearbox)", "g.stp #2  (pump)", "other.stp  (a, b, c and 1 more)"]
    );

    let error = plm.fails(&["source", "remove", "g.stp"]);
    assert!(
        error.contains("fits 2 sources") && error.contains("g.stp #2\" --project default  (pump)"),
        "{error}"
    );
    assert!(plm.ok(&["source", "remove", "g.stp #1"]).contains("2 items: gearbox, shaft"));
    assert_eq!(names(&plm.ok(&["source", "list"]))[0], "g.stp  (pump)");
    let printed = plm.ok(&["source", "remove", "g.stp"]);
    assert!(
        printed.contains("g.stp, in the project") && printed.contains("2 items: pump, rotor"),
        "{printed}"
    );
    assert!(!plm.ok(&["history"]).contains('#'));
}

#[test]
fn an_undo_gives_a_source_its_earlier_name_and_so_does_the_undo_of_that() {
    let plm = Plm::new();
    import(&plm, "t.stp", Step::of("cart@A: wheel axle").text(), &[]);
    import(&plm, "n.stp", Step::of("cart@B: wheel axle pin").text(), &[]);
    // Undoing a file that shares a part makes the cart's source forget its fingerprint.
    import(&plm, "n.stp", Step::of("barrow: wheel").text(), &[]);
    plm.ok(&["undo", "3"]);
    plm.ok(&["undo", "2"]);
    assert_eq!(names(&plm.ok(&["source", "list"])), ["t.stp  (cart)"]);
    plm.ok(&["undo", "5"]);
    assert_eq!(names(&plm.ok(&["source", "list"])), ["n.stp  (cart)"]);
    plm.ok(&["source", "remove", "n.stp"]);
    assert_eq!(structure(&plm), "");
}
