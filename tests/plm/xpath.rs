//! XPath from a shell and over SOAP. `tests/interop/test_xpath.py` compares the language with libxml2.

use crate::support::harness::{Plm, project_path, texts};

fn loaded() -> Plm {
    let plm = Plm::new();
    plm.ok(&["import", &project_path("conformance/data")]);
    plm
}

#[test]
fn the_command_prints_what_an_expression_selects() {
    let plm = loaded();
    let container = plm.ok(&["query", "--xpath", "//Item[Id='BIKE']/Item_version"]);
    assert_eq!(texts(&container, "Item/Id"), ["BIKE"]);
    assert_eq!(texts(&container, "Item_version/Id"), ["A", "B"]);

    let contracts = ["query", "--xpath", "//Document[ext:Contract_type='export license']"];
    assert!(texts(&plm.ok(&contracts), "Document_id").is_empty());
    assert_eq!(texts(&plm.ok(&[&contracts[..], &["--extensions"]].concat()), "Document_id"), ["CON-2"]);
}

#[test]
fn the_command_says_where_an_expression_is_wrong() {
    let error = loaded().fails(&["query", "--xpath", "//Item[contain(Id, 'B')]"]);
    assert_eq!(error, "error: XPath, character 8: there is no function contain; did you mean contains?\n");
}

#[test]
fn past_a_limit_the_fault_names_it_and_the_server_goes_on() {
    let plm = loaded().with("PLM_LIMITS_XPATH_BYTES", "200000").with("PLM_LIMITS_QUERY_SECONDS", "1");
    let server = plm.serve(&[]);
    let session = server.connect(&[]);
    let nested = |depth| "/*[0 or 1 and 1 = 1 < 1 + 1 * -".repeat(depth) + "1" + &"]".repeat(depth);
    for (expression, setting) in [
        (nested(65), "limits.xpath_nesting"),
        ("/*".repeat(1001), "limits.query_steps"),
        (format!("/*[concat({})]", ["/"; 100].join(",")), "limits.xpath_bytes"),
        ("/*/*".to_owned() + &"[../*".repeat(20) + "/none" + &"]".repeat(20), "limits.query_seconds"),
    ] {
        let (_, message) = session.xpath(&expression).fault();
        assert!(message.contains(setting), "{message}");
    }
    session.xpath(&nested(64)).ok();
    assert_eq!(session.xpath("//Item[Id='HUB']").ok().texts("Item/Name"), ["Hub"]);
}
