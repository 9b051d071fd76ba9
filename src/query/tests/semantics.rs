//! The rules of `docs/reference/queries.md`, one by one.

use super::chain;
use super::pump::{self, added, uid};
use crate::base::error::{Error, ErrorKind};

fn labels(text: &str) -> String {
    pump::reply(&pump::whole(), &chain(text)).unwrap()
}

fn fault(request: &str) -> Error {
    pump::reply(&pump::whole(), request).unwrap_err()
}

#[test]
fn owners_required_targets_and_values_come_along() {
    assert_eq!(labels(&format!("Object_by_uid_query uid={}", uid("box_is"))), "mm extent x_range box box_is");
}

#[test]
fn the_filler_is_the_latest_version_or_the_first_member() {
    assert_eq!(labels("Item_query Id=P-100"), "pump_names pump pump_B", "by relationship");
    assert_eq!(labels("Item_query Name=Blade"), "blade blade_2", "by age");
    assert_eq!(labels(&format!("Object_by_uid_query uid={}", uid("parts"))), "pump_names pump pump_B parts");
    assert_eq!(labels("Item_query Id=P-100 > Item_version_query Id=A"), "pump_names pump pump_A");
}

#[test]
fn a_filler_starts_no_next_query() {
    assert_eq!(added(&pump::whole(), "Item_query Id=R-200 > Design_discipline_item_definition_query"), "");
}

#[test]
fn a_next_query_starts_from_owners_too() {
    let version = format!("Object_by_uid_query uid={}", uid("pump_A"));
    assert_eq!(added(&pump::whole(), &format!("{version} > Alias_identification_query")), "buyer alias");
}

#[test]
fn siblings_start_from_the_same_set() {
    let request = "<query xsi:type='Item_query'><Id>R-200</Id><Next_query xsi:type='Item_version_query'/>
        <Next_query xsi:type='Design_discipline_item_definition_query'/></query>";
    assert_eq!(pump::reply(&pump::whole(), request).unwrap(), "rotor rotor_1");
}

#[test]
fn the_recursion_number_counts_levels() {
    for (start, query, deepest) in
        [("pump_def", "Assembly_structure", "has_blades"), ("blade_def", "Item_use", "has_rotor")]
    {
        for (number, is_reached) in [("", false), ("0", false), ("1", false), ("2", true), ("-1", true)] {
            let found = labels(&format!("Object_by_uid_query uid={} > {query}_query n={number}", uid(start)));
            assert_eq!(found.contains(deepest), is_reached, "{query} with {number:?}");
            assert!(!found.contains("deep_blades"));
        }
    }
}

#[test]
fn values_match_exactly_or_by_wildcard() {
    for (arguments, expected) in [
        ("Id=r-200", ""),
        ("Id=R-200 ", ""),
        ("Id=*-2*0", "rotor rotor_1"),
        (r"Id=B\*30", "blade blade_2"),
        (r"Id=R\*", ""),
        ("Id=; Name=Rotor; Id_scope=", "rotor rotor_1"),
        ("Name=Pump; Name_language=de", ""),
        ("Name=Pump; Name_language=ns1:EN-us", "pump_names pump pump_B"),
        ("Name=Pumpe", "pump_names pump pump_B"),
        ("Name=Rotor; Name_language=de", "rotor rotor_1"),
        ("Name_language=fr", "rotor rotor_1 blade blade_2"),
    ] {
        assert_eq!(labels(&format!("Item_query {arguments}")), expected, "{arguments}");
    }
}

#[test]
fn a_scope_asks_for_the_owned_id_or_the_alias() {
    for (arguments, expected) in [
        ("Id=P-100; Id_scope=maker.example", "pump_names pump pump_B"),
        ("Id=P-100; Id_scope=buyer.example", ""),
        ("Id=WB-7; Id_scope=buyer.example", "pump_names pump pump_B"),
        ("Id=WB-7; Id_scope=maker.example", ""),
        ("Id=WB-7", ""),
        ("Id=B*; Id_scope=maker.example", "blade blade_2"),
        ("Id_scope=buyer.example", "pump_names pump pump_B"),
    ] {
        assert_eq!(labels(&format!("Item_query {arguments}")), expected, "{arguments}");
    }
}

#[test]
fn no_uids_select_nothing_and_an_unknown_one_is_a_fault() {
    assert_eq!(labels("Objects_by_uids_query"), "");
    assert_eq!(labels("Object_by_uid_query uid="), "");
    for wrong in ["tests-*", "tests-99999", "other-1"] {
        let error = fault(&chain(&format!("Objects_by_uids_query uid={}; uid={wrong}", uid("mm"))));
        assert_eq!(error.kind(), &ErrorKind::NoSuchObject(wrong.to_owned()));
    }
}

#[test]
fn what_is_hidden_does_not_exist() {
    let view = pump::standard(&["blade", "pump_B"]);
    let error = pump::reply(&view, &chain(&format!("Object_by_uid_query uid={}", uid("blade")))).unwrap_err();
    assert_eq!(error.kind(), &ErrorKind::NoSuchObject(uid("blade")));
    assert_eq!(added(&view, "Item_query Id=P-100"), "pump_names pump pump_A");
    assert_eq!(
        added(&view, &format!("Object_by_uid_query uid={} > Assembly_structure_query", uid("rotor_def"))),
        ""
    );
}

#[test]
fn a_standard_session_finds_extension_objects_without_their_added_parts() {
    assert_eq!(added(&pump::standard(&[]), "Observation_query"), "maker person lead june signed crack");
    assert_eq!(added(&pump::standard(&[]), "Contract_query"), "license license_1");
}

#[test]
fn requests_with_the_slips_of_the_standards_examples_are_understood() {
    let request = r#"<Query xsi:type="Item_query">
        <Name>Rotor</Name><Name_language>en-US</Name_language>
        <Next_query xsi:type="Item_version_query">
          <id>1</id><Id_scope xsi:nil="true"/>
          <Next_query xsi_type="Design_discipline_item_definition">
            <Next_query xsi:type="Assembly_structure_query"><Next_query xsi:type="Associated_date_time_query"/></Next_query>
          </Next_query>
        </Next_query></Query>"#;
    assert_eq!(
        pump::reply(&pump::whole(), request).unwrap(),
        "design march created rotor rotor_1 rotor_def blade blade_1 blade_def six the_blades has_blades"
    );
}

#[test]
fn xpath_chains_with_other_queries() {
    assert_eq!(
        labels("X_path Expression=//Item[Id='R-200'] > Item_classification_query"),
        "rotor rotor_1 parts assemblies"
    );
    assert_eq!(labels("Item_query Name=Blade > X_path Expression=Item_version[Id='1']"), "blade blade_1");
}

#[test]
fn a_wrong_request_is_told_what_is_wrong_and_where() {
    assert_eq!(fault(&chain("Item_query > Item_used_query")).kind(), &ErrorKind::QueryNotSupported);
    let requests = [
        chain("Item_query > Item_used_query"),
        chain("Item_query > Item_version_query Idd=A"),
        chain("Item_query Id=a; id=b"),
        chain("Item_query Id=<b/>"),
        chain("Item_use_query n=all"),
        chain("X_path"),
        chain("X_path Expression=count(//Item)"),
        "<query><Id>P-100</Id></query>".to_owned(),
        "<query xsi:type='Item_query'>P-100</query>".to_owned(),
    ];
    insta::assert_snapshot!(requests.map(|request| fault(&request).to_string()).join("\n"), @r#"
    line 2, column 3: there is no query Item_used_query; did you mean Item_use_query?
    line 3, column 5: Item_version_query has no parameter Idd; did you mean Id?
    line 3, column 3: id is given twice
    line 2, column 7: Id takes text, not elements
    line 2, column 3: Maximum_recursion_number must be a whole number, and is "all"
    line 1, column 64: X_path needs Expression
    line 2, column 3: the XPath expression gives a number, but a query must select nodes, as //Item[Id='x'] does
    line 1, column 64: query needs an xsi:type, such as Item_query
    line 1, column 64: Item_query takes elements, not text
    "#);
}
