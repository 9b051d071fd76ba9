//! `plm diff` and the operation `compare`.

use crate::support::harness::{Plm, project_path};
use crate::support::step::{Step, pins};
use crate::support::users::{add_user, as_user};

fn diff_of_files(old: &str, new: &str) -> String {
    let plm = Plm::new();
    plm.write("old.stp", old).write("new.stp", new);
    let output = plm.ok(&["diff", "old.stp", "new.stp"]);
    assert!(!plm.path("plm-data").exists());
    output
}

fn diff(old: &str, new: &str) -> String {
    diff_of_files(&Step::of(old).text(), &Step::of(new).text())
}

#[test]
fn each_kind_of_difference_is_told_once() {
    let old = "top: axle axle frame seat; axle: bolt bolt hub@A pin; frame: lamp";
    let new = "top@B: axle axle frame seat; axle: bolt bolt bolt hub@B clip; seat: lamp; clip: spring";
    assert_eq!(
        diff(old, new),
        "version-changed   top  [A] → [B]  at the top
quantity-changed  bolt  × 2 → × 3  in axle
version-changed   hub  [A] → [B]  in axle
removed           pin  [A]  × 1  in axle
added             clip  [A]  × 1  in axle
moved             lamp  in frame → in seat
6 differences\n"
    );
}

#[test]
fn order_and_ways_to_say_nothing_make_no_difference() {
    assert_eq!(diff("top: a@ b@1 b@2 c", "top: c b@2 b@1 a@/NULL"), "0 differences\n");
    let named = |name| Step::of("top: a").text().replace("'a','a'", &format!("'a','{name}'"));
    assert_eq!(diff_of_files(&named(""), &named("Arm")), "0 differences\n");
    assert_eq!(
        diff_of_files(&named("Arm"), &named("Lever")),
        "name-changed      a  \"Arm\" → \"Lever\"  in top\n1 difference\n"
    );
}

#[test]
fn only_a_part_in_a_new_place_has_moved() {
    assert_eq!(diff_of_files(&pins(&[0.0, 10.0, 20.0]), &pins(&[20.0, 0.0004, 10.0])), "0 differences\n");
    assert_eq!(
        diff_of_files(&pins(&[0.0, 10.0, 20.0]), &pins(&[0.0, 12.5, 20.0])),
        "moved             pin  \"pin 11\" (10, 0, 0) → (12.5, 0, 0)  in plate\n1 difference\n"
    );
}

#[test]
fn shared_assemblies_are_not_expanded_and_cycles_end() {
    let levels = String::from_iter((0..200).map(|n| format!("p{n}: p{0} p{0};", n + 1)));
    assert_eq!(
        diff(&format!("{levels} p200: p5"), &format!("{levels} p200: p5 nut")),
        "added             nut  [A]  × 1  in p200\n1 difference\n"
    );
}

#[test]
fn stored_sides_and_files_mix_here_and_on_a_server() {
    let plm = Plm::new();
    plm.write("a.stp", Step::of("top@A: nut").text()).write("b.stp", Step::of("top@B: nut nut").text());
    plm.ok(&["import", "a.stp", "b.stp"]);
    let expected = "version-changed   top  [A] → [B]  at the top\nquantity-changed  nut  × 1 → × 2  in top\n2 differences\n";
    let json: serde_json::Value = serde_json::from_str(&plm.ok(&["diff", "top@A", "top", "--json"])).unwrap();
    assert_eq!(json["differences"][1]["new"]["quantity"], 2.0);
    let uid = json["differences"][0]["old"]["uid"].as_str().unwrap();
    let sides = [["top@A", "top@B"], [uid, "top"], ["a.stp", "top"], ["top@A", "b.stp"]];
    for [old, new] in sides {
        assert_eq!(plm.ok(&["diff", old, new]), expected);
    }
    assert!(plm.fails(&["diff", "top@C", "top"]).contains(r#""top@C" is no uid"#));
    assert!(plm.fails(&["diff", "top", "top", "--old", "colour=red"]).contains("--colour"));

    let server = plm.serve(&[]);
    for [old, new] in sides {
        assert_eq!(plm.ok(&["diff", old, new, "--server", &server.url]), expected);
    }
    let mut session = server.connect(&[]);
    session.url = format!("{}/PLM_extension", server.url);
    let compare = |old| {
        session
            .call("compare", &format!("<old_side>{old}</old_side><new_side><Object>top</Object></new_side>"))
    };
    assert_eq!(compare("<Object>top@A</Object>").ok().texts("Kind"), ["version-changed", "quantity-changed"]);
    assert_eq!(compare("<Object>other</Object>").fault().0, "Object_not_exist_exception");
    assert!(
        compare("<Object>top</Object><Serial>1</Serial>").fault().1.contains("did you mean Serial_number?")
    );
}

#[test]
fn a_mistyped_file_is_named() {
    let (plm, file) = (Plm::new(), project_path("tests/fixtures/ap242/structure.stpx"));
    assert_eq!(plm.ok(&["diff", &file, &file]), "0 differences\n");
    assert!(plm.fails(&["diff", &file, "typo.stp"]).contains("typo.stp is no file: there is no store"));
}

#[test]
fn hidden_parts_make_no_difference() {
    let plm = Plm::new();
    plm.write("open.stp", Step::of("top@A: nut").text());
    plm.write("secret.stp", Step::of("top@B: nut motor").text());
    plm.write("next.stp", Step::of("top@B: nut").text());
    plm.ok(&["import", "open.stp", "--project", "open"]);
    plm.ok(&["import", "secret.stp", "--project", "secret"]);
    add_user(&plm, "buyer", &["--grant", "open=view"]);
    let server = plm.serve(&[]);
    let ask = |old, new| as_user(&plm, &server, "buyer", &["diff", old, new]);
    assert_eq!(ask("top@A", "top").stdout, "0 differences\n");
    assert_eq!(ask("top@A", "top@B").stderr.replace("@B", "@Z"), ask("top@A", "top@Z").stderr);
    assert_eq!(ask("next.stp", "top@B").code, Some(1));
}

#[test]
fn like_parts_pair_with_the_nearest_whatever_their_names() {
    assert_eq!(
        diff_of_files(&pins(&[10.0, 200.0]), &pins(&[201.0, 11.0])),
        "moved             pin  \"pin 11\" (10, 0, 0) → (11, 0, 0)  in plate
moved             pin  \"pin 10\" (200, 0, 0) → (201, 0, 0)  in plate
2 differences\n"
    );
    let turned = pins(&[200.0, 10.0])
        .replace("02,$,$)", "02,$,#99)")
        .replace("#90=", "#99=DIRECTION('',(0.,1.,0.));#90=");
    assert_eq!(
        diff_of_files(&pins(&[10.0, 200.0]), &turned),
        "moved             pin  \"pin 11\" turned in place at (10, 0, 0)  in plate
moved             pin  \"pin 10\" turned in place at (200, 0, 0)  in plate
2 differences\n"
    );
    let bodies =
        |[a, b]: [u32; 2]| Step::of("top: SOLID#1 SOLID#2").sized("SOLID#1", a).sized("SOLID#2", b).text();
    assert_eq!(diff_of_files(&bodies([3, 8]), &bodies([8, 3])), "0 differences\n");
    assert_eq!(
        diff_of_files(&bodies([3, 8]), &bodies([9, 3])),
        "shape-changed     SOLID  8 × 8 × 8 mm → 9 × 9 × 9 mm  in top\n1 difference\n"
    );
}

#[test]
fn a_missing_version_is_not_printed_as_brackets() {
    assert_eq!(
        diff("top: a@ b@", "top: a@1 c@"),
        "version-changed   a  no version → [1]  in top
removed           b  × 1  in top
added             c  × 1  in top
3 differences\n"
    );
}

#[test]
fn a_shape_that_changes_inside_its_box_differs_in_every_export_that_has_the_box() {
    let plain = Step::of("top: beam").sized("beam", 10).text();
    let drilled = plain
        .replace("GEOMETRIC_SET('',(", "GEOMETRIC_SET('',(#9,")
        .replace("#5=", "#9=CARTESIAN_POINT('',(2.,2.,2.));#5=");
    let plm = Plm::new();
    plm.write("plain.stp", plain).write("drilled.stp", drilled).ok(&["import", "plain.stp"]);
    let changed =
        "shape-changed     beam  other geometry of the same size, 10 × 10 × 10 mm  in top\n1 difference\n";
    assert_eq!(plm.ok(&["diff", "top", "drilled.stp"]), changed);
    let json: serde_json::Value =
        serde_json::from_str(&plm.ok(&["diff", "top", "drilled.stp", "--json"])).unwrap();
    assert_eq!(json["differences"][0]["new"]["shape"]["max"][0], 10.0);
    // A Part 21 export links to plain.stp, which it must not find beside it.
    std::fs::create_dir(plm.path("x")).unwrap();
    for (format, file) in
        [("container", "x/x.xml"), ("package", "x/x.zip"), ("ap242xml", "x/x.stpx"), ("part21", "x/x.stp")]
    {
        plm.ok(&["export", "top", "--format", format, "--out", file]);
        assert_eq!(plm.ok(&["diff", file, "plain.stp"]), "0 differences\n", "{format}");
        let expected = if format == "part21" { "0 differences\n" } else { changed };
        assert_eq!(plm.ok(&["diff", file, "drilled.stp"]), expected, "{format}");
    }
    let server = plm.serve(&[]);
    assert_eq!(plm.ok(&["diff", "top", "drilled.stp", "--server", &server.url]), changed);
}
