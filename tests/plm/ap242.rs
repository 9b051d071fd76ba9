//! AP242 XML files that refer to each other load as one.

use crate::support::files::get;
use crate::support::harness::{Plm, Server, project_path, texts};

fn nested(name: &str) -> String {
    project_path(&format!("tests/fixtures/ap242/nested/{name}"))
}

fn select(plm: &Plm, expression: &str, path: &str) -> Vec<String> {
    texts(&plm.ok(&["query", "--xpath", expression]), path)
}

#[test]
fn a_specified_reference_joins_the_activity_of_its_file() {
    let plm = Plm::new();
    let outcome = plm.run(&["import", &nested("seal.stpx")], "");
    assert_eq!((outcome.code, outcome.stderr.as_str()), (Some(0), ""));
    assert_eq!(select(&plm, "//Activity", "Activity/Activity_type"), ["design change"]);
    assert_eq!(select(&plm, "//Activity_element", "Activity_element/Role"), ["output"]);
    assert_eq!(select(&plm, "//Work_order", "Activity/Id"), ["ACT-3"]);
}

#[test]
fn external_element_references_join_from_the_root_and_from_the_folder() {
    for named in [nested("gasket.stpx"), nested("")] {
        let plm = Plm::new();
        let outcome = plm.run(&["import", &named], "");
        assert_eq!((outcome.code, outcome.stderr.as_str()), (Some(0), ""));
        assert_eq!(select(&plm, "//Activity", "Activity/Status"), ["completed"]);
        let (mut ids, mut roles) =
            (select(&plm, "//Item", "Item/Id"), select(&plm, "//Activity_element", "Activity_element/Role"));
        ids.sort();
        roles.sort();
        assert_eq!(ids, ["P-130", "P-131"]);
        assert_eq!(roles, ["constraint", "output", "output"]);
    }
}

#[test]
fn files_that_refer_to_each_other_in_a_circle_join_too() {
    let read = |name| std::fs::read_to_string(nested(name)).unwrap();
    let back = r#"<ExternalRefBaseObject uid="seal" typeRef="PartVersion" URL="SEAL.stpx">
        <extIdRef><FreeFormatIdentifier>seal-b</FreeFormatIdentifier></extIdRef>
        <SubObject uid="before" xsi:type="n0:ActivityAssignment">
          <AssignedActivity uidRef="work"/><Role><ClassString>input</ClassString></Role>
        </SubObject></ExternalRefBaseObject></DataContainer>"#;
    for root in ["seal.stpx", "order.stpx"] {
        let plm = Plm::new();
        plm.write("seal.stpx", read("seal.stpx"));
        plm.write("order.stpx", read("order.stpx").replace("</DataContainer>", back));
        plm.ok(&["import", root]);
        assert_eq!(select(&plm, "//Item", "Item/Name"), ["Seal"]);
        assert_eq!(select(&plm, "//Activity", "Activity/Activity_type"), ["design change"]);
        assert_eq!(select(&plm, "//Activity_element", "Activity_element/Role").len(), 2);
    }
}

#[test]
fn a_file_that_is_no_product_data_becomes_content_once_it_is_there() {
    let plm = Plm::new();
    plm.write("in/contract.stpx", include_str!("../fixtures/ap242/contract.stpx"));
    let scan = |server: &Server| {
        let session = server.connect(&[]);
        let found = session.xpath("//Document_file[File_id='license.pdf']");
        session.file_url("download", &found.texts("Document_file/@uid").concat())
    };
    let server = plm.serve(&["in"]);
    assert!(!server.log().contains("license.pdf"));
    assert_eq!(scan(&server).status, 500);
    server.stop();

    let server = plm.write("in/License.PDF", "a scan").serve(&["in"]);
    assert_eq!(get(&scan(&server).ok().texts("response").concat(), &[]).into_body(), b"a scan");
}
