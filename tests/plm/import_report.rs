//! What the report of an import says about products, parts and warnings.

use serde_json::{Value, json};

use crate::support::harness::{Plm, project_path};
use crate::support::step::{Step, pins};
use crate::support::users::{add_user, as_user};

fn report(plm: &Plm, name: &str, content: &str, flags: &[&str]) -> Value {
    let printed = plm.write(name, content).ok(&[&["import", name, "--json"], flags].concat());
    serde_json::from_str(&printed).unwrap()
}

/// The text from the line with the project on, without the last line.
fn preview(plm: &Plm, name: &str, content: &str, flags: &[&str]) -> String {
    let printed = plm.write(name, content).ok(&[&["import", name, "--dry-run"], flags].concat());
    printed[printed.find("Project: ").unwrap()..printed.find("This was a dry run").unwrap()].to_owned()
}

fn ids(list: &Value) -> Vec<&str> {
    list["items"].as_array().unwrap().iter().map(|entry| entry["id"].as_str().unwrap()).collect()
}

/// Gives the first part of a file a mass.
fn with_mass(step: &str, kilograms: f64) -> String {
    let mass = format!(
        "#900=(MASS_UNIT()NAMED_UNIT(*)SI_UNIT(.KILO.,.GRAM.));
        #901=MEASURE_REPRESENTATION_ITEM('mass',MASS_MEASURE({kilograms:?}),#900);#902=REPRESENTATION('',(#901),#5);
        #903=PROPERTY_DEFINITION('mass',$,#12);#904=PROPERTY_DEFINITION_REPRESENTATION(#903,#902);\nENDSEC;\nEND"
    );
    step.replace("ENDSEC;\nEND", &mass)
}

fn gearbox(is_revised: bool) -> String {
    let (structure, length, mass) = match is_revised {
        false => ("gearbox: housing shaft lid bolt pin", 10, 2.1),
        true => ("gearbox: housing shaft lid bolt bolt seal", 12, 2.4),
    };
    let text = with_mass(&Step::of(structure).sized("shaft", length).text(), mass);
    text.replace(
        "'housing','housing'",
        if is_revised { "'housing','Cast housing'" } else { "'housing','Housing'" },
    )
}

#[test]
fn a_first_import_names_its_new_project_and_a_second_changes_nothing() {
    let (plm, cart) = (Plm::new(), Step::of("cart@B: axle axle; axle: wheel@").text());
    assert_eq!(
        preview(&plm, "cart.stp", &cart, &["--project", "carts"]),
        "Project: carts (a new project)
Products (1):
  cart [B]: added
Parts added (3):
  cart [B]
  axle [A]
  wheel\n"
    );
    let dry = report(&plm, "cart.stp", &cart, &["--dry-run"]);
    assert_eq!([&dry["added"]["items"][0]["uid"], &dry["commit"]], [&Value::Null; 2]);
    let first = report(&plm, "cart.stp", &cart, &[]);
    assert_eq!([&first["new_project"], &first["changes_stored"]], [true, false]);
    assert_eq!(first["commit"], 1);
    let uid = first["products"]["items"][0]["uid"].as_str().unwrap();
    assert_eq!(plm.ok(&["diff", uid, "cart.stp"]), "0 differences\n");

    let unchanged = "Project: default\nProducts (1):\n  cart [B]: unchanged\n";
    assert_eq!(report(&plm, "cart.stp", &cart, &[])["products"]["items"][0]["status"], "unchanged");
    assert_eq!(preview(&plm, "cart.stp", &cart.replace("DATA;", "DATA;/* again */"), &[]), unchanged);
    // A product that only uses a stored part does not change it.
    let other = report(&plm, "barrow.stp", &Step::of("barrow: wheel@").text(), &[]);
    assert_eq!([&other["new_project"], &other["changes_stored"]], [false, false]);
}

#[test]
fn a_revised_file_is_told_part_by_part_with_old_and_new_values() {
    let plm = Plm::new();
    report(&plm, "gearbox.stp", &gearbox(false), &[]);
    report(&plm, "pump.stp", &Step::of("pump: rotor; rotor: shaft").sized("shaft", 10).text(), &[]);
    let update = ["--on-conflict", "update"];
    let expected = r#"Project: default
Products (1):
  gearbox [A]: changed
Parts added (1):
  seal [A]
Parts changed (3):
  gearbox [A]
    bolt: quantity changed, × 1 → × 2
    pin: removed, [A]  × 1
    seal: added, [A]  × 1
    mass: 2.1 kilogram → 2.4 kilogram
  housing [A] Cast housing
    name: "Housing" → "Cast housing"
  shaft [A]
    shape: 10 × 10 × 10 mm → 12 × 12 × 12 mm
    also used by pump [A]
Parts removed (1):
  pin [A]
Other products that use a changed part (1):
  pump [A]
"#;
    assert_eq!(preview(&plm, "gearbox.stp", &gearbox(true), &update), expected);

    let dry = report(&plm, "gearbox.stp", &gearbox(true), &[&update[..], &["--dry-run"]].concat());
    let real = report(&plm, "gearbox.stp", &gearbox(true), &update);
    assert_eq!([&dry["changes_stored"], &real["changes_stored"]], [true, true]);
    assert_eq!(
        (&dry["removed"], &dry["changed"]["items"][2]),
        (&real["removed"], &real["changed"]["items"][2])
    );
    let changes = |report: &Value| report["changed"]["items"][0]["changes"]["items"].clone();
    assert_eq!(changes(&dry)[3]["kind"], "property");
    assert_eq!(
        changes(&dry)[3]["old"],
        json!({"text": "2.1 kilogram", "number": 2.1, "unit": "kilogram", "shape": null})
    );
    assert_eq!(changes(&dry)[0]["difference"]["new"]["quantity"], 2.0);
    assert!(changes(&dry)[2]["difference"]["new"]["uid"].is_null());
    assert!(changes(&real)[2]["difference"]["new"]["uid"].is_string());
}

#[test]
fn a_new_version_is_compared_with_the_one_before() {
    let plm = Plm::new();
    report(&plm, "a.stp", &Step::of("cart@A: wheel").text(), &[]);
    let revised = Step::of("cart@B: wheel wheel").text();
    assert_eq!(
        preview(&plm, "b.stp", &revised, &[]),
        r#"Project: default
Products (1):
  cart [B]: new version
Parts changed (1):
  cart [B]
    new version "B", after "A"
    wheel: quantity changed, × 1 → × 2
"#
    );
    let changes = report(&plm, "b.stp", &revised, &[])["changed"]["items"][0]["changes"].take();
    assert_eq!(
        [&changes["items"][0]["in_new_version"], &changes["items"][1]["in_new_version"]],
        [true, true]
    );
}

#[test]
fn a_move_is_a_change_and_rounding_is_none() {
    let plm = Plm::new();
    report(&plm, "plate.stp", &pins(&[0.0, 10.0]), &[]);
    assert_eq!(report(&plm, "plate.stp", &pins(&[10.0001, 0.0]), &["--dry-run"])["changes_stored"], false);
    let moved = preview(&plm, "plate.stp", &pins(&[0.0, 12.0]), &[]);
    assert!(moved.contains(r#"pin: moved, "pin 11" (10, 0, 0) → (12, 0, 0)"#), "{moved}");
}

#[test]
fn approvals_and_drawings_are_told_too() {
    let plm = Plm::new();
    for name in ["winch.stp", "crank.stpx", "drawings/pawl-b.svg"] {
        plm.write(name, std::fs::read(project_path(&format!("samples/{name}"))).unwrap());
    }
    let winch = std::fs::read_to_string(plm.path("winch.stp")).unwrap();
    report(&plm, "winch.stp", &winch, &[]);
    plm.write("drawings/pawl-b.svg", "<svg/>");
    let redrawn = report(&plm, "winch.stp", &winch, &["--dry-run"]);
    assert_eq!((&redrawn["changes_stored"], &redrawn["changed"]["total"]), (&json!(true), &json!(0)));
    assert!(ids(&redrawn["other_changes"]).concat().ends_with("pawl-b.svg"), "{redrawn}");

    let with_status = |status: &str| {
        let approval = format!(
            "#90=APPROVAL_STATUS('{status}');#91=APPROVAL(#90,'');#92=APPLIED_APPROVAL_ASSIGNMENT(#91,(#11));\nENDSEC;\nEND"
        );
        Step::of("lamp").text().replace("ENDSEC;\nEND", &approval)
    };
    report(&plm, "lamp.stp", &with_status("in work"), &[]);
    let approved = preview(&plm, "lamp.stp", &with_status("approved"), &[]);
    assert!(approved.ends_with("  lamp [A]\n    approval: \"in work\" → \"approved\"\n"), "{approved}");
}

#[test]
fn long_lists_and_like_warnings_are_cut_short_with_their_totals() {
    let plm = Plm::new();
    let children = String::from_iter((0..1100).map(|n| format!(" p{n}")));
    let step = (0..30).fold(Step::of(&format!("top:{children}")), |step, n| {
        step.linked(&format!("p{n}"), &format!("gone {n}.stp"))
    });
    let text = plm.write("big.stp", step.text()).run(&["import", "big.stp", "--dry-run"], "");
    assert!(
        text.stdout.contains("Parts added (1101):") && text.stdout.contains("  p18 [A]\n  and 1081 more\n")
    );
    assert_eq!(text.stderr.lines().count(), 4, "{}", text.stderr);
    assert!(text.stderr.contains("gone 2.stp") && text.stderr.contains("and 27 more like these"));

    let json = report(&plm, "big.stp", &step.text(), &[]);
    assert_eq!((&json["added"]["total"], ids(&json["added"]).len()), (&json!(1101), 1000));
    assert_eq!([&json["warning_groups"]["total"], &json["warning_groups"]["items"][0]["count"]], [1, 30]);
    assert_eq!(json["sources"][0]["warnings"].as_array().unwrap().len(), 30);
}

#[test]
fn a_server_gives_the_same_report_without_the_products_that_are_hidden() {
    let plm = Plm::new();
    let cart = |length| Step::of("cart: wheel").sized("wheel", length).text();
    for (product, project) in [("barrow", "open"), ("tank", "secret")] {
        let step = Step::of(&format!("{product}: wheel")).sized("wheel", 5).text();
        report(&plm, &format!("{product}.stp"), &step, &["--project", project]);
    }
    let flags = ["--project", "open", "--on-conflict", "update", "--dry-run"];
    assert_eq!(ids(&report(&plm, "cart.stp", &cart(6), &flags)["other_products"]), ["barrow", "tank"]);

    add_user(&plm, "ann", &["--grant", "open=owner"]);
    let server = plm.serve(&[]);
    let remote = as_user(&plm, &server, "ann", &[&["import", "cart.stp"], &flags[..]].concat());
    assert!(
        remote.stdout.contains("5 × 5 × 5 mm → 6 × 6 × 6 mm\n    also used by barrow [A]\n"),
        "{}",
        remote.stdout
    );
    assert!(remote.stdout.contains("use a changed part (1):") && !remote.stdout.contains("tank"));

    let api = server.api_as(std::fs::read_to_string(plm.path("ann.token")).unwrap().trim());
    let answer = api.import("?project=open&on_conflict=update", &[("cart.stp", cart(6).as_bytes())]).ok();
    assert_eq!((ids(&answer["products"]), ids(&answer["other_products"])), (vec!["cart"], vec!["barrow"]));
    assert_eq!(answer["changed"]["items"][0]["changes"]["items"][0]["new"]["shape"]["max"][0], 6.0);
}

#[test]
fn an_earlier_version_is_no_other_product_and_a_blank_id_is_told_in_words() {
    let plm = Plm::new();
    let cart = |version, length| Step::of(&format!("cart@{version}: wheel")).sized("wheel", length).text();
    report(&plm, "cart.stp", &cart("", 5), &[]);
    let printed = preview(&plm, "cart.stp", &cart("B", 6), &[]);
    assert!(
        printed.contains("new version \"B\", after (no id)") && printed.contains("shape: 5"),
        "{printed}"
    );
    assert!(!printed.contains("Other products") && !printed.contains("also used by"), "{printed}");
}

#[test]
fn the_files_that_are_passed_over_are_cut_short_too() {
    let plm = Plm::new();
    plm.write("cad/cart.stp", Step::of("cart").text());
    for n in 0..52 {
        let bare = Step::of("x").text().replace("=PRODUCT", "=UNKNOWN").replace("'x'", &format!("'{n}'"));
        plm.write(&format!("cad/{n}.stp"), bare);
    }
    let printed = plm.ok(&["import", "cad"]);
    assert_eq!(printed.matches("holds no product data").count(), 50, "{printed}");
    assert!(printed.contains("and 2 more files passed over"), "{printed}");
}
