//! Which stored objects a file means, and what loading a source again does.

use serde_json::Value;

use crate::support::harness::{Plm, texts};
use crate::support::importing::{everything, import, structure};
use crate::support::step::Step;

fn uids(plm: &Plm, item: &str) -> Vec<String> {
    texts(&plm.ok(&["query", "--xpath", &format!("//Item[Id='{item}']")]), "Item/@uid")
}

fn load(plm: &Plm, name: &str, step: Step) -> Value {
    import(plm, name, step.text(), &[])
}

fn keep_both(plm: &Plm, name: &str, step: Step) -> Value {
    import(plm, name, step.text(), &["--on-conflict", "keep-both"])
}

#[test]
fn a_changed_file_keeps_the_uids_of_what_it_still_states_and_withdraws_the_rest() {
    let plm = Plm::new();
    load(&plm, "a.stp", Step::of("top: bolt nut"));
    let (bolt, nut) = (uids(&plm, "bolt"), uids(&plm, "nut"));

    let report = load(&plm, "a.stp", Step::of("top: washer bolt"));
    assert_eq!(report["items"], serde_json::json!({"added": 1, "changed": 0, "unchanged": 2, "removed": 1}));
    assert_eq!(structure(&plm), "top(washer bolt)");
    assert_eq!(uids(&plm, "bolt"), bolt);

    load(&plm, "a.stp", Step::of("top: bolt nut"));
    assert_eq!(structure(&plm), "top(bolt nut)");
    assert_ne!(uids(&plm, "nut"), nut, "a uid is never given out twice");
    assert_eq!(
        std::fs::read_dir(plm.path("plm-data/files")).unwrap().count(),
        2,
        "two versions of one document"
    );
}

#[test]
fn equal_ids_in_one_file_stay_apart_and_match_nothing_in_another() {
    let plm = Plm::new();
    let solids = || Step::of("top: SOLID#1 SOLID#2");
    load(&plm, "a.stp", solids());
    let before = uids(&plm, "SOLID");
    assert_eq!(before.len(), 2);
    load(&plm, "a.stp", solids().sized("SOLID#2", 5));
    assert_eq!(uids(&plm, "SOLID"), before);

    load(&plm, "b.stp", Step::of("other: SOLID"));
    assert_eq!(uids(&plm, "SOLID").len(), 3);
}

#[test]
fn a_stub_and_a_new_version_join_the_item_in_either_order() {
    let files = [("parent.stp", "top: arm"), ("child.stp", "arm: pin"), ("next.stp", "arm@B: pin pin")];
    for order in [[0, 1, 2], [2, 1, 0]] {
        let plm = Plm::new();
        for (name, content) in order.map(|index| files[index]) {
            assert_eq!(load(&plm, name, Step::of(content))["warnings"], serde_json::json!([]));
        }
        let found = structure(&plm);
        assert!(found.contains("top(arm(pin))") && found.contains("arm@B(pin pin)"), "{found}");
        assert_eq!((uids(&plm, "arm").len(), uids(&plm, "pin").len()), (1, 1));
    }
}

#[test]
fn any_version_binds_to_the_one_that_exists() {
    for order in [["top: arm@/ANY", "arm@C: pin"], ["arm@C: pin", "top: arm@/ANY"]] {
        let plm = Plm::new();
        load(&plm, "a.stp", Step::of(order[0]));
        load(&plm, "b.stp", Step::of(order[1]));
        assert_eq!(structure(&plm), "top(arm@C(pin))");
    }
}

#[test]
fn a_blank_version_and_a_null_one_are_the_same() {
    let plm = Plm::new();
    load(&plm, "a.stp", Step::of("top@: pin@").sized("pin@", 3));
    let report = load(&plm, "b.stp", Step::of("top@/NULL: pin@$").sized("pin@$", 3));
    assert_eq!((&report["items"]["added"], &report["conflicts"]), (&0.into(), &0.into()));
    assert_eq!(structure(&plm), "top@(pin@)");
}

#[test]
fn an_id_matches_only_with_its_owner_or_else_with_its_name() {
    let plm = Plm::new();
    let named = |step: Step, name: &str| step.text().replace("'nut','nut'", &format!("'nut','{name}'"));
    import(&plm, "a.stp", named(Step::of("nut"), "Hexagon nut"), &[]);
    import(&plm, "b.stp", named(Step::of("nut"), "Walnut"), &[]);
    import(&plm, "c.stp", named(Step::of("nut"), ""), &[]);
    assert_eq!(uids(&plm, "nut").len(), 2);

    import(&plm, "d.stp", named(Step::of("nut").owned_by("one.example"), "Hexagon nut"), &[]);
    import(&plm, "e.stp", named(Step::of("nut").owned_by("two.example"), "Hexagon nut"), &[]);
    let report =
        import(&plm, "f.stp", named(Step::of("nut; box: nut").owned_by("two.example"), "Mutter"), &[]);
    assert_eq!(uids(&plm, "nut").len(), 4);
    let warning = report["warnings"][0]["message"].as_str().unwrap();
    let expected = r#"nut: the file gives the name "Mutter", but the store has "Hexagon nut" from e.stp"#;
    assert!(warning.starts_with(expected), "{warning}");
}

#[test]
fn keep_both_makes_a_second_item_and_a_later_file_joins_the_copy_that_it_agrees_with() {
    let plm = Plm::new();
    load(&plm, "a.stp", Step::of("top: arm; arm: pin"));
    let report = keep_both(&plm, "b.stp", Step::of("top: arm; arm: pin pin"));
    assert_eq!(report["conflicts"], 2, "a parent of another child is another parent");
    assert_eq!(load(&plm, "c.stp", Step::of("arm: pin pin"))["items"]["added"], 0);
    assert_eq!(structure(&plm), "top(arm(pin)) top(arm(pin pin))");
    assert_eq!(uids(&plm, "pin").len(), 1);
}

#[test]
fn another_extent_is_a_conflict_too() {
    let plm = Plm::new();
    load(&plm, "a.stp", Step::of("pin").sized("pin", 3));
    assert_eq!(load(&plm, "b.stp", Step::of("pin").sized("pin", 3))["conflicts"], 0);
    let report = keep_both(&plm, "c.stp", Step::of("pin").sized("pin", 4));
    let message = r#"item "pin" version "A" differs from the stored one in its extent: the file gives 4 × 4 × 4 mm, but the store has 3 × 3 × 3 mm from a.stp, so it becomes a second item"#;
    assert_eq!(report["warnings"][0]["message"], message);
}

#[test]
fn update_replaces_and_fail_refuses_the_whole_import() {
    let plm = Plm::new();
    load(&plm, "a.stp", Step::of("top: arm; arm: pin clip").sized("pin", 3));
    let (before, arm) = (everything(&plm), uids(&plm, "arm"));
    let changed = Step::of("arm: pin screw").sized("pin", 4).text();

    plm.write("new.stp", Step::of("new").text()).write("b.stp", &changed);
    let refusal = plm.fails(&["import", "new.stp", "b.stp", "--on-conflict", "fail"]);
    assert!(refusal.contains(r#"b.stp: item "pin" version "A" differs"#), "{refusal}");
    assert_eq!(everything(&plm), before);

    assert_eq!(import(&plm, "b.stp", &changed, &["--on-conflict", "update"])["conflicts"], 2);
    assert_eq!(structure(&plm), "top(arm(pin screw)) clip");
    assert_eq!(uids(&plm, "arm"), arm);
    assert_eq!(texts(&everything(&plm), "Upper_limit"), ["4"; 3]);
}

#[test]
fn update_keeps_a_usage_whose_quantity_or_placement_changes() {
    let winch = include_str!("../../samples/winch.stp");
    let described = |plm: &Plm| {
        let all = everything(plm);
        let mut rows =
            Vec::from_iter(plm.ok(&["tree"]).lines().map(|row| row.replace('└', "├").replace('│', " ")));
        rows.sort();
        (rows, texts(&all, "Placement").len(), all.contains(">141"))
    };
    for (old, new) in [("COUNT_MEASURE(4.)", "COUNT_MEASURE(6.)"), ("(140.,52.,60.)", "(141.,52.,60.)")] {
        let (updated, fresh, changed) = (Plm::new(), Plm::new(), winch.replace(old, new));
        import(&updated, "a/winch.stp", winch, &[]);
        assert_eq!(import(&updated, "b/winch.stp", &changed, &["--on-conflict", "update"])["conflicts"], 1);
        import(&fresh, "winch.stp", &changed, &[]);
        assert_eq!(described(&updated), described(&fresh), "{new}");
    }
}

#[test]
fn update_after_keep_both_gives_up_the_second_item() {
    let plm = Plm::new();
    load(&plm, "a.stp", Step::of("arm: pin"));
    keep_both(&plm, "b.stp", Step::of("arm: pin pin"));
    assert_eq!(structure(&plm), "arm(pin) arm(pin pin)");
    import(&plm, "b.stp", Step::of("arm: pin pin").text(), &["--on-conflict", "update"]);
    assert_eq!(structure(&plm), "arm(pin pin)");
}

#[test]
fn what_a_source_drops_stays_while_another_states_it() {
    let plm = Plm::new();
    load(&plm, "a.stp", Step::of("crane: arm hook; arm: pin"));
    load(&plm, "b.stp", Step::of("lift: arm cage; arm: pin"));
    load(&plm, "a.stp", Step::of("crane: hook"));
    assert_eq!(structure(&plm), "crane(hook) lift(arm(pin) cage)");
    load(&plm, "b.stp", Step::of("lift: cage"));
    assert_eq!(structure(&plm), "crane(hook) lift(cage)");
}

#[test]
fn with_keep_both_a_file_that_parts_ways_with_its_twin_leaves_the_twin_as_it_was() {
    let plm = Plm::new();
    load(&plm, "a.stp", Step::of("arm: pin"));
    import(&plm, "b.stp", Step::of("arm: pin").text() + "\n", &["--on-conflict", "keep-both"]);
    assert_eq!(keep_both(&plm, "a.stp", Step::of("arm: pin clip"))["conflicts"], 1);
    assert_eq!(structure(&plm), "arm(pin) arm(pin clip)");
}

#[test]
fn a_source_is_a_project_and_a_canonical_path() {
    let plm = Plm::new();
    import(&plm, "parts/a.stp", Step::of("arm").text(), &["--project", "one"]);
    assert!(plm.ok(&["import", "parts/../parts/a.stp", "--project", "one"]).contains("unchanged since"));
    import(&plm, "parts/a.stp", Step::of("lever").text(), &["--project", "two"]);
    assert_eq!(structure(&plm), "arm lever");

    let server = plm.serve(&[]);
    assert_eq!(server.connect(&[("project", "two")]).query("Item_query", "").texts("Item/Id"), ["lever"]);
}

#[test]
fn a_version_can_be_the_design_of_one_configuration_per_file() {
    let plm = Plm::new();
    let design = |product: &str| {
        format!(
            "<PLM_container><Item><Id>arm</Id><Item_version><Id>A</Id>\
             <Product_design><Product>p</Product></Product_design></Item_version></Item>\
             <Product_class><Id>cranes</Id><Product_identification uid='p'><Id>{product}</Id>\
             </Product_identification></Product_class></PLM_container>"
        )
    };
    import(&plm, "a.xml", design("small"), &[]);
    import(&plm, "b.xml", design("large"), &[]);
    let all = plm.ok(&["query", "--xpath", "/", "--extensions"]);
    let products = texts(&all, "Product_identification/@uid");
    assert_eq!(
        [texts(&all, "Product_design/Product"), texts(&all, "Further_product_design/Product")].concat(),
        products
    );

    import(&plm, "b.xml", design("large") + "\n", &[]);
    let again = plm.ok(&["query", "--xpath", "/", "--extensions"]);
    assert_eq!(texts(&again, "Further_product_design/@uid"), texts(&all, "Further_product_design/@uid"));
}
