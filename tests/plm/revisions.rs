//! Importing again: an import is judged by the products in a file, and not by its name.

use std::io::{Cursor, Write};

use serde_json::{Value, json};

use crate::support::harness::{Plm, project_path, texts};
use crate::support::importing::{everything, import, structure};
use crate::support::soap_client::gzip;
use crate::support::step::Step;

const GEARBOX: &str = "box: case shaft screw; shaft: axle bearing";

fn load(plm: &Plm, name: &str, structure: &str) -> Value {
    import(plm, name, Step::of(structure).text(), &[])
}

fn select(plm: &Plm, xpath: &str, path: &str) -> Vec<String> {
    texts(&plm.ok(&["query", "--xpath", xpath]), path)
}

fn uids(plm: &Plm, item: &str) -> Vec<String> {
    select(plm, &format!("//Item[Id='{item}']"), "Item/@uid")
}

/// The structure with its roots in alphabetical order.
fn roots(plm: &Plm) -> String {
    let (mut roots, mut depth) = (vec![String::new()], 0);
    for c in structure(plm).chars() {
        depth += i32::from(c == '(') - i32::from(c == ')');
        if c == ' ' && depth == 0 { roots.push(String::new()) } else { roots.last_mut().unwrap().push(c) }
    }
    roots.sort();
    roots.join(" ")
}

fn warnings(report: &Value) -> Vec<&str> {
    report["warnings"]
        .as_array()
        .unwrap()
        .iter()
        .map(|warning| warning["message"].as_str().unwrap())
        .collect()
}

fn documents(plm: &Plm) -> (usize, usize) {
    let all = everything(plm);
    (texts(&all, "Document/Document_id").len(), texts(&all, "Document_version/Id").len())
}

fn zip(members: &[(&str, String)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(content.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn with_entities(step: Step, entities: &str) -> String {
    step.text().replace("ENDSEC;\nEND", &format!("{entities}\nENDSEC;\nEND"))
}

fn dated(structure: &str, date: &str) -> String {
    Step::of(structure).text().replace("FILE_NAME('',''", &format!("FILE_NAME('','{date}T09:00:00'"))
}

#[test]
fn the_same_product_under_another_name_is_updated_and_its_files_are_one_document() {
    let plm = Plm::new();
    load(&plm, "box-1.stp", GEARBOX);
    let (top, case) = (uids(&plm, "box"), uids(&plm, "case"));
    let text = Step::of("box: case shaft screw screw; shaft: axle bush")
        .text()
        .replace("'case','case'", "'case','Cast'");
    let report = import(&plm, "later/box-2.stp", text, &[]);
    assert_eq!((&report["revises"], &report["warnings"]), (&json!("box-1.stp"), &json!([])));
    assert_eq!(structure(&plm), "box(case shaft(axle bush) screw screw)");
    assert_eq!((uids(&plm, "box"), uids(&plm, "case")), (top, case));
    assert_eq!(select(&plm, "//Item[Id='case']", "Item/Name"), ["Cast"]);
    assert_eq!(documents(&plm), (1, 2));

    plm.ok(&["import", "box-1.stp"]);
    assert_eq!((structure(&plm).as_str(), documents(&plm)), ("box(case shaft(axle bearing) screw)", (1, 2)));
}

#[test]
fn a_new_version_follows_the_one_before_which_stays_whole_in_every_mode() {
    let released = "#900=APPROVAL_STATUS('released');#901=APPROVAL(#900,'');#902=APPLIED_APPROVAL_ASSIGNMENT(#901,(#11));
        #903=PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,(#10,#13,#LAST));";
    let file = |structure: &str, last: &str| {
        let text = with_entities(Step::of(structure).sized(last, 3), released);
        let line = text.lines().find(|line| line.contains(&format!("PRODUCT('{last}'"))).unwrap();
        text.replace("#LAST", line.split('=').next().unwrap())
    };
    for mode in ["auto", "revise", "keep-both", "update", "fail"] {
        let plm = Plm::new();
        let first = file(GEARBOX, "bearing");
        import(&plm, "box.stp", &first, &[]);
        let second = file("box@B: case shaft@B; shaft@B: axle bush", "bush");
        assert_eq!(import(&plm, "box.stp", second, &["--on-conflict", mode])["items"]["removed"], 0);
        assert_eq!(
            roots(&plm),
            "box(case shaft(axle bearing) screw) box@B(case shaft@B(axle bush))",
            "{mode}"
        );

        let all = everything(&plm);
        assert_eq!(texts(&all, "Upper_limit").len(), 6, "the bearing keeps its box");
        assert_eq!(texts(&all, "Associated_item").concat().split(' ').count(), 4, "and its category");
        let versions = select(&plm, "//Item[Id='box']/Item_version", "Item_version/@uid");
        assert_eq!(texts(&all, "Approval/Is_applied_to"), versions);
        assert_eq!(
            select(&plm, "//Item[Id='box']/Item_version[Id='A']/*", "Item_version_relationship/Related"),
            versions[1..]
        );
        assert_eq!(texts(&all, "Item_version_relationship/Relation_type"), ["sequence"; 2]);
        assert_eq!(documents(&plm), (1, 2));

        assert_eq!(import(&plm, "old.stp", &first, &[])["skipped"], true);
        assert_eq!(everything(&plm), all);
    }
}

#[test]
fn a_part_of_an_earlier_version_stays_whole_when_a_later_file_drops_it() {
    let plm = Plm::new();
    load(&plm, "a.stp", GEARBOX);
    load(&plm, "b.stp", "box@B: case shaft screw pin; shaft: axle bearing");
    load(&plm, "c.stp", "box@B: case screw");
    assert_eq!(roots(&plm), "box(case shaft(axle bearing) screw) box@B(case screw)");
}

#[test]
fn another_product_under_a_used_name_is_added_in_every_mode() {
    for mode in ["auto", "revise", "keep-both", "update", "fail"] {
        let plm = Plm::new();
        load(&plm, "assembly.stp", "box: case");
        import(&plm, "assembly.stp", Step::of("pump: wheel").text(), &["--on-conflict", mode]);
        assert_eq!((structure(&plm).as_str(), documents(&plm)), ("box(case) pump(wheel)", (2, 2)));
        load(&plm, "assembly.stp", "pump: rotor");
        load(&plm, "assembly.stp", "box: lid");
        assert_eq!(structure(&plm), "box(lid) pump(rotor)", "{mode}");
    }
}

#[test]
fn a_product_that_a_file_of_several_drops_stays() {
    let plm = Plm::new();
    load(&plm, "both.stp", "box: case; pump: wheel");
    load(&plm, "both.stp", "box: lid");
    assert_eq!(structure(&plm), "box(lid) pump(wheel)");
    load(&plm, "pump.stp", "pump: wheel seal");
    assert_eq!(structure(&plm), "box(lid) pump(wheel seal)");
}

#[test]
fn an_id_alone_does_not_make_the_same_product() {
    let plm = Plm::new();
    load(&plm, "a.stp", "top: a b c d");
    assert_eq!(load(&plm, "b.stp", "top: a x y z")["conflicts"], 1);
    load(&plm, "c.stp", "top: a b v w");
    assert_eq!(structure(&plm), "top(a b v w) top(a x y z)");

    load(&plm, "Assem1.stp", "Assem1: p q");
    load(&plm, "Assem1.stp", "Assem1: r s");
    assert_eq!(uids(&plm, "Assem1").len(), 2);
}

#[test]
fn files_of_one_import_do_not_revise_each_other_but_a_folder_may_grow() {
    let plm = Plm::new();
    plm.write("in/1.stp", Step::of("top: a b").text()).write("in/2.stp", Step::of("top: a b b").text());
    plm.ok(&["import", "in"]);
    assert_eq!(structure(&plm), "top(a b) top(a b b)");

    let plm = Plm::new();
    for (day, parts) in ["a b", "a b c", "a b d"].into_iter().enumerate() {
        plm.write(&format!("in/{day}.stp"), Step::of(&format!("top: {parts}")).text());
        for _ in 0..2 {
            plm.ok(&["import", "in"]);
            assert_eq!(structure(&plm), format!("top({parts})"));
        }
    }
}

#[test]
fn a_shared_part_is_updated_for_all_and_an_unchanged_file_does_not_put_it_back() {
    let plm = Plm::new();
    load(&plm, "crane.stp", "crane: arm; arm: pin");
    load(&plm, "lift.stp", "lift: arm; arm: pin");
    let report = load(&plm, "crane.stp", "crane: arm; arm: pin pin");
    let expected = r#"item "arm" version "A" differs from the stored one in its children: the file gives 2 of "pin", but the store has 1 from lift.stp, so the stored content is replaced"#;
    assert_eq!(warnings(&report), [expected]);
    plm.ok(&["import", "crane.stp", "lift.stp"]);
    assert_eq!(structure(&plm), "crane(arm(pin pin)) lift(arm(pin pin))");
}

#[test]
fn a_list_of_parts_does_not_take_away_their_geometry() {
    let plm = Plm::new();
    import(&plm, "cad.stp", Step::of("top: pin clip").sized("pin", 3).text(), &[]);
    load(&plm, "list.stp", "top: pin clip clip");
    assert_eq!(structure(&plm), "top(pin clip clip)");
    assert_eq!(texts(&everything(&plm), "Upper_limit"), ["3"; 3]);
}

#[test]
fn revise_puts_changed_content_into_a_next_version_once() {
    let plm = Plm::new();
    let revise =
        |name, structure| import(&plm, name, Step::of(structure).text(), &["--on-conflict", "revise"]);
    revise("a.stp", "top: arm foot; arm: pin");
    revise("a.stp", "top: arm foot; arm: pin pin");
    let both = "top(arm(pin) foot) top@B(arm@B(pin pin) foot)";
    assert_eq!(roots(&plm), both);
    import(&plm, "b.stp", dated("top: arm foot; arm: pin pin", "2024-01-01"), &["--on-conflict", "revise"]);
    assert_eq!(roots(&plm), both);
    revise("c.stp", "top: arm foot foot; arm: pin pin");
    assert_eq!(roots(&plm), format!("{both} top@C(arm@B(pin pin) foot foot)"));
    assert_eq!(texts(&everything(&plm), "Item_version_relationship/Related").len(), 3);
}

#[test]
fn a_file_that_is_dated_before_the_stored_one_gets_a_warning() {
    let plm = Plm::new();
    import(&plm, "may.stp", dated("top: a b", "2024-05-01"), &[]);
    assert_eq!(import(&plm, "june.stp", dated("top: a b b", "2024-06-01"), &[])["warnings"], json!([]));
    let report = import(&plm, "april.stp", dated("top: a a b", "2024-04-01"), &[]);
    let expected = "this file is dated 2024-04-01 09:00:00, before the stored june.stp of 2024-06-01 09:00:00, which it revises";
    assert_eq!(warnings(&report), [expected]);
}

fn linked_set(arm: &str, length: u32) -> [(&'static str, String); 3] {
    [
        ("top.stp", Step::of("top: arm foot").linked("arm", "arm.stp").text()),
        ("arm.stp", Step::of(arm).linked("pin", "pin.stp").text()),
        ("pin.stp", Step::of("SOLID").sized("SOLID", length).text()),
    ]
}

fn write_set(plm: &Plm, folder: &str, set: &[(&str, String)]) {
    set.iter().for_each(|(name, text)| _ = plm.write(&format!("{folder}/{name}"), text));
}

#[test]
fn the_same_files_by_another_route_change_nothing() {
    let (plm, set) = (Plm::new(), linked_set("arm: pin", 7));
    write_set(&plm, "first", &set);
    write_set(&plm, "second", &set);
    plm.ok(&["import", "first"]);
    let before = (everything(&plm), plm.ok(&["log"]));
    plm.write("set.zip", zip(&set)).write("alone/top.stp", &set[0].1).write("other/arm-copy.stp", &set[1].1);
    plm.write("pin.stp.gz", gzip(set[2].1.as_bytes())).write("pin.stpZ", zip(&set[2..]));
    for route in
        ["second", "second/arm.stp", "set.zip", "alone/top.stp", "other", "pin.stp.gz", "pin.stpZ", "first"]
    {
        plm.ok(&["import", route]);
        assert_eq!((everything(&plm), plm.ok(&["log"])), before, "{route}");
    }
}

#[test]
fn a_linked_file_is_one_source_however_it_is_reached() {
    let plm = Plm::new();
    load(&plm, "lib/arm.stp", "arm: pin clip");
    for top in ["crane", "lift"] {
        plm.write(
            &format!("lib/{top}.stp"),
            Step::of(&format!("{top}: arm")).linked("arm", "arm.stp").text(),
        );
        plm.ok(&["import", &format!("lib/{top}.stp")]);
    }
    plm.write("lib/arm.stp", Step::of("arm: pin bolt").text()).ok(&["import", "lib/crane.stp"]);
    assert_eq!(structure(&plm), "crane(arm(pin bolt)) lift(arm(pin bolt))");
    assert_eq!(load(&plm, "mail/arm-v3.stp", "arm: pin nut")["warnings"], json!([]));
    assert_eq!(structure(&plm), "crane(arm(pin nut)) lift(arm(pin nut))");
}

#[test]
fn a_revised_set_updates_even_a_part_with_a_made_up_id() {
    let plm = Plm::new();
    import(&plm, "monday.zip", zip(&linked_set("arm: pin", 7)), &[]);
    let pin = uids(&plm, "pin");
    let report = import(&plm, "tuesday.zip", zip(&linked_set("arm: pin pin", 8)), &[]);
    assert_eq!((structure(&plm).as_str(), &report["warnings"]), ("top(arm(pin pin) foot)", &json!([])));
    assert_eq!(uids(&plm, "pin"), pin);
    assert_eq!(texts(&everything(&plm), "Upper_limit"), ["8"; 3]);
    assert_eq!(documents(&plm), (3, 5));
}

#[test]
fn a_revised_top_file_alone_keeps_its_subassemblies_until_it_drops_them() {
    let plm = Plm::new();
    write_set(&plm, "set", &linked_set("arm: pin", 7));
    plm.ok(&["import", "set/top.stp"]);
    import(&plm, "mail/top.stp", Step::of("top: arm foot foot").linked("arm", "arm.stp").text(), &[]);
    assert_eq!(structure(&plm), "top(arm(pin) foot foot)");
    assert_eq!(texts(&everything(&plm), "Upper_limit"), ["7"; 3]);
    load(&plm, "mail/top.stp", "top: foot");
    assert_eq!(structure(&plm), "top(foot)");
}

#[test]
fn what_one_file_held_stays_behind_a_missing_link_and_is_revised_through_it() {
    let plm = Plm::new();
    import(&plm, "whole.stp", Step::of("top: arm foot; arm: pin clip").sized("pin", 3).text(), &[]);
    import(&plm, "set/top.stp", Step::of("top: arm foot foot").linked("arm", "arm.stp").text(), &[]);
    assert_eq!(structure(&plm), "top(arm(pin clip) foot foot)");
    assert_eq!(texts(&everything(&plm), "Upper_limit"), ["3"; 3]);
    plm.write("set/arm.stp", Step::of("arm: pin").sized("pin", 4).text()).ok(&["import", "set"]);
    assert_eq!(structure(&plm), "top(arm(pin) foot foot)");
    assert_eq!(texts(&everything(&plm), "Upper_limit"), ["4"; 3]);
}

#[test]
fn the_packages_of_two_versions_give_both_versions_with_their_files() {
    let target = Plm::new();
    for version in ["top: a b", "top@B: a c"] {
        let plm = Plm::new();
        load(&plm, "top.stp", version);
        plm.ok(&["export", "top", "--format", "package", "--out", "top.zip"]);
        import(&target, "top.zip", std::fs::read(plm.path("top.zip")).unwrap(), &[]);
    }
    assert_eq!((roots(&target).as_str(), documents(&target)), ("top(a b) top@B(a c)", (1, 2)));
}

#[test]
fn made_up_ids_match_by_parent_and_shape_and_are_named_after_their_parent() {
    let plm = Plm::new();
    let board = |top: &str, bodies: &str| {
        Step::of(&format!("{top}: cap res; {bodies}"))
            .sized("SOLID#1", 1)
            .sized("SOLID#2", 2)
            .sized("SOLID#3", 3)
            .text()
    };
    import(&plm, "a.stp", board("one", "cap: SOLID#1; res: SOLID#2 SOLID#3"), &[]);
    let report = import(&plm, "b.stp", board("two", "res: SOLID#3 SOLID#2; cap: SOLID#1"), &[]);
    assert_eq!((&report["items"]["added"], &report["warnings"]), (&json!(1), &json!([])));
    assert_eq!(
        select(&plm, "//Item[Id='SOLID']", "Item/Name"),
        ["SOLID of cap", "SOLID of res", "SOLID of res"]
    );

    let other = Step::of("three: led; led: SOLID").sized("SOLID", 1).text();
    assert_eq!(import(&plm, "c.stp", other, &[])["items"]["added"], 3);
}

#[test]
fn a_top_level_part_with_a_made_up_id_is_named_after_its_file() {
    let plm = Plm::new();
    let part = |length| {
        Step::of("X").sized("X", length).text().replace("'X'", "'Open CASCADE STEP translator 7.7 1'")
    };
    import(&plm, "knob.stp", part(2), &[]);
    assert_eq!(import(&plm, "lid.stp", part(9), &[])["warnings"], json!([]));
    import(&plm, "knob.stp", part(3), &[]);
    let all = everything(&plm);
    assert_eq!(
        [texts(&all, "Item/Name"), texts(&all, "Upper_limit")].concat(),
        ["knob", "lid", "3", "3", "3", "9", "9", "9"]
    );
}

#[test]
fn another_geometry_in_the_same_box_is_other_content() {
    let plm = Plm::new();
    let plain = Step::of("beam").sized("beam", 9).text();
    let drilled = plain
        .replace("GEOMETRIC_SET('',(", "GEOMETRIC_SET('',(#900,")
        .replace("ENDSEC;\nEND", "#900=CARTESIAN_POINT('',(2.,3.,4.));\nENDSEC;\nEND");
    import(&plm, "plain.stp", plain, &[]);
    let refusal =
        plm.write("drilled.stp", &drilled).fails(&["import", "drilled.stp", "--on-conflict", "fail"]);
    assert!(refusal.contains("differs from the stored one in its shape"), "{refusal}");
    assert_eq!(import(&plm, "drilled.stp", &drilled, &[])["revises"], "plain.stp");
    assert_eq!(structure(&plm), "beam");
}

#[test]
fn a_warning_names_the_part_the_property_both_values_and_the_other_file() {
    let plm = Plm::new();
    let file = |top: &str, mass: &str| {
        let property = format!(
            "#900=PROPERTY_DEFINITION('mass',$,#15);#901=(MASS_UNIT()NAMED_UNIT(*)SI_UNIT(.KILO.,.GRAM.));
            #902=MEASURE_REPRESENTATION_ITEM('mass',MASS_MEASURE({mass}),#901);#903=REPRESENTATION('',(#902),#5);
            #904=PROPERTY_DEFINITION_REPRESENTATION(#900,#903);"
        );
        with_entities(Step::of(&format!("{top}: case")), &property)
    };
    import(&plm, "box.stp", file("box", "2.1"), &[]);
    assert_eq!(import(&plm, "fan.stp", file("fan", "2.1000000001"), &[])["warnings"], json!([]));
    let expected = "case: the file gives the mass 2.4 kilogram, but the store has 2.1 kilogram from box.stp. The stored value is kept";
    assert_eq!(warnings(&import(&plm, "pump.stp", file("pump", "2.4"), &[])), [expected]);

    import(&plm, "pump.stp", file("pump", "2.5"), &[]);
    import(&plm, "box.stp", file("box", "2.1") + "\n", &[]);
    assert_eq!(texts(&everything(&plm), "Value_component"), ["2.5"], "the product that changes a value wins");
}

#[test]
fn a_file_without_product_data_is_refused_if_named_and_listed_in_a_folder() {
    let plm = Plm::new();
    plm.write("in/bare.stp", with_entities(Step::default(), "#9=CARTESIAN_POINT('',(0.,0.,0.));"));
    plm.write("in/house.ifc", with_entities(Step::default(), "#9=IFCWALL('wall');"));
    for named in [&["in/bare.stp"][..], &["in"]] {
        assert!(
            plm.fails(&[&["import"], named].concat()).contains("bare.stp: this file holds no product data")
        );
    }
    plm.write("in/top.stp", Step::of("top").text());
    assert!(
        plm.fails(&["import", "in/top.stp", "in/house.ifc"])
            .contains("house.ifc: this file holds no product data")
    );
    let report: Value = serde_json::from_str(&plm.ok(&["import", "in", "--json"])).unwrap();
    assert_eq!(report["passed_over"].as_array().unwrap().len(), 2);
    assert_eq!((structure(&plm).as_str(), documents(&plm)), ("top", (1, 1)));
}

#[test]
fn importing_again_brings_back_content_that_is_missing() {
    let plm = Plm::new();
    write_set(&plm, "set", &linked_set("arm: pin", 7));
    plm.ok(&["import", "set/top.stp"]);
    for file in crate::support::workload::files_in(&plm.path("plm-data/files")) {
        std::fs::remove_file(file).unwrap();
    }
    plm.fails(&["check"]);
    plm.ok(&["import", "set/top.stp"]);
    plm.ok(&["check"]);
}

#[test]
fn removing_a_source_removes_its_earlier_versions_and_files_too() {
    let plm = Plm::new();
    load(&plm, "a.stp", "top: a b");
    load(&plm, "b.stp", "top@B: a c");
    assert_eq!(plm.ok(&["source", "list"]).matches(".stp").count(), 1);
    plm.ok(&["source", "remove", "b.stp"]);
    assert_eq!((structure(&plm).as_str(), documents(&plm)), ("", (0, 0)));
    plm.ok(&["undo", "3"]);
    plm.ok(&["undo", "2"]);
    assert_eq!(load(&plm, "c.stp", "top: a b b")["revises"], "a.stp");
    assert_eq!((structure(&plm).as_str(), documents(&plm)), ("top(a b b)", (1, 2)));
}

#[test]
fn two_users_upload_an_assembly_stp_and_each_revises_their_own() {
    let plm = Plm::new();
    let tokens = ["first", "second"].map(|name| plm.user(name, &["shop=owner"]));
    let server = plm.serve(&[]);
    let upload = |user: usize, structure| {
        let text = Step::of(structure).text();
        server.api_as(&tokens[user]).import("", &[("assembly.stp", text.as_bytes())]).ok();
    };
    upload(0, "Assem1: case lid");
    upload(1, "Assem1: wheel seal");
    upload(1, "Assem1: wheel seal seal");
    upload(0, "Assem1: case cover");
    drop(server);
    assert_eq!(roots(&plm), "Assem1(case cover) Assem1(wheel seal seal)");
}

#[test]
fn an_import_neither_revises_nor_mentions_a_product_of_a_project_that_is_hidden() {
    let plm = Plm::new();
    let named = |step: &str, name: &str| {
        Step::of(step).owned_by("maker").text().replace("'nut','nut'", &format!("'nut','{name}'"))
    };
    import(&plm, "secret-plan.stp", named("rocket: nut fin", "Nut"), &["--project", "hidden"]);
    import(&plm, "open.stp", named("cart: nut", "Other nut"), &["--project", "open"]);
    let token = plm.user("guest", &["open=owner"]);
    let server = plm.serve(&[]);
    let text = named("rocket: nut nut", "Third nut");
    let report = server.api_as(&token).import("", &[("secret.stp", text.as_bytes())]).text();
    assert!(report.contains("but the store has") && !report.contains("secret-plan"), "{report}");
    drop(server);
    assert_eq!(roots(&plm), "cart(nut) rocket(nut fin) rocket(nut nut)");
}

#[test]
fn an_earlier_file_is_not_given_to_a_user_who_may_not_see_all_that_it_holds() {
    let marked = "<General_classification uid='class'><Id>yes</Id><Classification_association uid='mark'>
        <Role>export license relevance</Role><Classified_element>PART</Classified_element>
        </Classification_association></General_classification>";
    let plm = Plm::new();
    load(&plm, "old.stp", "top: fuse frame");
    load(&plm, "new.stp", "top: fuse frame frame");
    let (admin, token) = (plm.admin(), plm.user("guest", &["default=view,download"]));
    let (fuse, server) = (uids(&plm, "fuse").concat(), plm.serve(&[]));
    let guest = server.log_in(&token);
    let old = guest.uid("Document_file", "File_id='old.stp'");
    guest.file_url("download", &old).ok();
    server.log_in(&admin).write(&marked.replace("PART", &fuse)).written();
    guest.file_url("download", &old).is_fault(crate::support::editing::DENIED, "no right to download");
}

#[test]
fn a_set_that_an_earlier_release_stored_as_one_source_is_revised_file_by_file() {
    let sample = |name: &str| std::fs::read_to_string(project_path(&format!("samples/{name}"))).unwrap();
    let (winch, crank) = (sample("winch.stp"), sample("crank.stpx"));
    let longer = winch.replace("LENGTH_MEASURE(10.)", "LENGTH_MEASURE(12.)");
    let renamed = crank.replace("Crank arm", "Forged arm");
    let steps = [("top/winch-2.stp", &longer), ("alone/crank.stpx", &renamed)];
    for order in [[0, 1], [1, 0]] {
        let plm = Plm::new();
        let fixture = std::fs::File::open(project_path("tests/fixtures/stores/format-1.zip")).unwrap();
        zip::ZipArchive::new(fixture).unwrap().extract(plm.path("")).unwrap();
        let (before, items) = (structure(&plm), select(&plm, "//Item", "Item/@uid"));
        let count = documents(&plm);
        for (name, text) in order.map(|index| steps[index]) {
            assert_eq!(import(&plm, name, text, &[])["conflicts"], 0, "{name}");
        }
        plm.write("set/winch.stp", &longer).write("set/crank.stpx", &renamed).ok(&["import", "set"]);
        let tree = plm.ok(&["tree"]);
        assert!(tree.contains("12 metre") && tree.contains("Forged arm"), "{tree}");
        assert_eq!((structure(&plm), select(&plm, "//Item", "Item/@uid")), (before, items));
        assert_eq!(documents(&plm), (count.0, count.1 + 2));
        plm.ok(&["check"]);
    }
}
