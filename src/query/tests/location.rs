//! `Location_path` and its predicates.

use super::pump::{self, uid};
use crate::base::error::ErrorKind;

fn tags(arguments: &str) -> String {
    let pairs = arguments.split("; ").filter_map(|argument| argument.split_once('='));
    pairs.map(|(name, value)| format!("<{name}>{value}</{name}>")).collect()
}

fn predicate(ty: &str, arguments: &str, inner: &str) -> String {
    format!("\n<Predicate xsi:type='{ty}_predicate'>{}{inner}</Predicate>", tags(arguments))
}

pub fn equals(name: &str, value: &str) -> String {
    predicate("Attribute", &format!("Attribute_name={name}; Attribute_value={value}"), "")
}

fn next(arguments: &str, inner: &str) -> String {
    format!("\n<Next_step>{}{inner}</Next_step>", tags(arguments))
}

pub fn path(arguments: &str, inner: &str) -> String {
    format!("<query xsi:type='Location_path'><First_step>{}{inner}</First_step></query>", tags(arguments))
}

fn labels(arguments: &str, inner: &str) -> String {
    pump::reply(&pump::whole(), &path(arguments, inner)).unwrap()
}

#[test]
fn steps_branch_and_ignore_case() {
    let inner = equals("name", "Pump")
        + &next("Role_name=item_version", &equals("id", "A"))
        + &next("Role_name=ASSOCIATED_ITEM; Inverse=true", &equals("classification_name", "part"));
    assert_eq!(labels("Role_name=item", &inner), "pump_names pump pump_A parts");
}

#[test]
fn a_first_step_follows_its_role_from_all_objects() {
    assert_eq!(labels("Role_name=Unit_component", ""), "mm celsius");
    assert_eq!(labels("Role_name=Postal_address; Inverse=1", ""), "maker");
    assert_eq!(labels("Role_name=Unit; Role_declarating_type_name=PLM_container", ""), "mm celsius");
    assert_eq!(labels("", &equals("uid", &uid("up"))), "up");
}

#[test]
fn a_declaring_type_tells_roles_of_one_name_apart() {
    let scope = |declaring| labels(&format!("Role_name=Scope; {declaring}"), "");
    assert_eq!(scope("Role_declarating_type_name=approval"), "buyer");
    assert_eq!(scope("Role_declaring_type_name=Approval"), "buyer");
    assert_eq!(scope(""), "design buyer pump_names pump pump_A blade blade_1 blade_def");
}

#[test]
fn each_predicate_filters() {
    let test = |ty, arguments| predicate(ty, arguments, "");
    let is_rotor_or_blade = predicate("Alternative", "", &(equals("Id", "R-*") + &equals("Name", "Blade")));
    let has_version = |inner: &str| predicate("Relationship", "Role_name=Item_version", inner);
    let cases = [
        (
            "Item",
            test("String_select", "String_name=Name; String_value=Pu*e; String_language=de"),
            "pump_names pump pump_B",
        ),
        ("Item", test("String_select", "String_name=Name; String_value=Pumpe; String_language=fr"), ""),
        (
            "Item",
            test("Identifier", "Identifier_name=Id; Identifier_value=WB-7; Identifier_scope=buyer.example"),
            "pump_names pump pump_B",
        ),
        ("Item", test("Identifier", "Identifier_name=Id; Identifier_value=R-200"), "rotor rotor_1"),
        ("Item", is_rotor_or_blade.clone(), "rotor rotor_1 blade blade_2"),
        ("Item", predicate("Not", "", &is_rotor_or_blade), "pump_names pump pump_B"),
        ("Item", test("Alternative", ""), ""),
        ("Item", has_version(&equals("Id", "2")), "blade blade_2"),
        ("Item", has_version(&(equals("Id", "2") + &equals("Id", "1"))), ""),
        ("Item", equals("Description", ""), ""),
        ("Unit", test("Relationship", "Role_name=Unit_of_values; Inverse=true"), "mm"),
        (
            "Property_value",
            test("Type", "Type_name=value_with_unit") + &equals("Value_name", "x"),
            "mm x_range",
        ),
        ("Property_value", test("Type", "Type_name=Value_with_unit; Exact_type_match=true"), ""),
        ("Property_value", equals("Value_component", "6.0E0"), "six"),
        ("Property_value", equals("Unit_component", &uid("mm")), "mm x_range"),
        ("Property_value", test("Less", "Attribute_name=Value_component; Attribute_value=60.5"), "six"),
        (
            "Property_value",
            test("Less", "Attribute_name=Value_component; Attribute_value=60.5; Inclusive=true"),
            "celsius six warm",
        ),
        (
            "Property_value",
            test("Greater", "Attribute_name=Value_component; Attribute_value=1e2"),
            "celsius hot",
        ),
        ("Date_time", test("Greater", "Attribute_name=Date; Attribute_value=2024-03-01"), "june"),
        (
            "Date_time",
            test("Between", "Attribute_name=Date; Lower_value=2023-12-31; Upper_value=2024-03-01"),
            "march",
        ),
        (
            "Effectivity",
            test("Between", "Attribute_name=Version_id; Lower_value=2; Upper_value=10"),
            "march season",
        ),
    ];
    for (kind, predicates, expected) in cases {
        assert_eq!(labels(&format!("Role_name={kind}"), &predicates), expected, "{predicates}");
    }
}

/// Use case 2.2.11, as `docs/reference/queries.md` writes it.
#[test]
fn finds_parts_by_a_temperature_limit() {
    let page = include_str!("../../../docs/reference/queries.md");
    let request = page.split("```xml").find(|block| block.contains("temperature limit")).unwrap();
    assert_eq!(
        pump::reply(&pump::whole(), request.split("```").next().unwrap()).unwrap(),
        "design celsius blade blade_1 blade_def temperature warm warm_is warm_blade"
    );
}

#[test]
fn sorting_cuts_pages() {
    let page = |arguments, after: &str| labels("Role_name=Item", &(predicate("Sort", arguments, "") + after));
    assert_eq!(page("Attribute_name=Name; Maximum_number=1", ""), "blade blade_2");
    assert_eq!(page("Attribute_name=Name; Start_index=2; Maximum_number=5", ""), "rotor rotor_1");
    assert_eq!(page("Attribute_name=Id; Descending_order=true; Maximum_number=1", ""), "rotor rotor_1");
    assert_eq!(page("Start_index=1; Maximum_number=1", ""), "rotor rotor_1");
    assert_eq!(page("Start_index=3", ""), "");
    assert_eq!(page("Maximum_number=1", &equals("Name", "Rotor")), "", "later predicates see the page");
}

#[test]
fn a_wrong_path_is_told_what_is_wrong_and_where() {
    let on_items = |inner: String| path("Role_name=Item", &inner);
    let requests = [
        path("Role_name=items", ""),
        path("Role_name=Related; Role_declarating_type_name=Aproval", ""),
        path("Role_name=Item_version; Role_declarating_type_name=PLM_container", ""),
        path("Inverse=true", ""),
        path("Role=Item", ""),
        "<query xsi:type='Location_path'/>".to_owned(),
        on_items(next("Role_name=Document_version", "")),
        on_items(next("Role_name=Associated_items; Inverse=true", "")),
        on_items(next("Role_name=Item_version; Inverse=yes", "")),
        on_items(equals("Nmae", "Pump")),
        on_items(predicate("Attribute", "Attribute_name=Id", "")),
        on_items(predicate("Attribute", "Attribute_name=Id; Value=1", "")),
        on_items(predicate("Atribute", "", "")),
        on_items(predicate("Type", "Type_name=Asembly_definition", "")),
        on_items(predicate("Less", "Attribute_name=Id; Attribute_value=warm", "")),
        on_items(predicate("Between", "Attribute_name=Id; Lower_value=1; Upper_value=2024-03-01", "")),
        on_items(predicate("Sort", "Start_index=-1", "")),
        on_items(predicate("Not", "", &predicate("Sort", "", ""))),
    ];
    let faults = requests.map(|request| pump::reply(&pump::whole(), &request).unwrap_err().to_string());
    insta::assert_snapshot!(faults.join("\n"), @r#"
    line 1, column 108: no role items leads from PLM_object; did you mean Item?
    line 1, column 108: the model has no type Aproval; did you mean Approval?
    line 1, column 108: PLM_container has no role Item_version; did you mean Item_shape?
    line 1, column 96: a step with Inverse or a declaring type needs Role_name
    line 1, column 108: Location_step has no parameter Role; did you mean Role_name?
    line 1, column 64: Location_path needs First_step
    line 2, column 12: no role Document_version leads from Item; did you mean Document_assignment?
    line 2, column 12: no role Associated_items leads to Item; did you mean Associated_item?
    line 2, column 47: Inverse must be true or false, and is "yes"
    line 2, column 43: there is no attribute Nmae in Item; did you mean Name?
    line 2, column 1: Attribute_predicate needs Attribute_value
    line 2, column 78: Attribute_predicate has no parameter Value; did you mean Attribute_value?
    line 2, column 1: there is no predicate Atribute_predicate; did you mean Attribute_predicate?
    line 2, column 38: the model has no type Asembly_definition; did you mean Assembly_definition?
    line 2, column 73: only numbers, such as 12.5, or only dates, such as 2024-03-01, can be compared
    line 2, column 76: only numbers, such as 12.5, or only dates, such as 2024-03-01, can be compared
    line 2, column 38: Start_index must be a whole number, 0 or more, and is "-1"
    line 3, column 1: a Sort_predicate belongs to a step, not inside another predicate
    "#);
}

#[test]
fn queries_steps_and_predicates_count_towards_the_limit() {
    let with = |count| {
        pump::reply(&pump::whole(), &path("Role_name=Unit", &equals("Unit_name", "m*").repeat(count)))
    };
    assert_eq!(with(998).unwrap(), "mm");
    let error = with(999).unwrap_err();
    assert_eq!(error.kind(), &ErrorKind::Limit);
    assert!(error.to_string().contains("1000 (setting limits.query_steps)"), "{error}");
}
