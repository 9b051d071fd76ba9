//! Use cases 2.2.19 to 2.2.22, as a client walks them: one level at a time, from the uids of the last reply.

use crate::support::harness::{Plm, Reply, Session, project_path, texts};

/// Asks a question about the object with this uid.
fn ask(session: &Session, uid: &str, query: &str) -> Reply {
    let content = format!(r#"<Next_query xsi:type="svc:{query}"/><uid>{uid}</uid>"#);
    session.query("Object_by_uid_query", &content).ok()
}

fn sorted(reply: &Reply, path: &str) -> Vec<String> {
    let mut found = reply.texts(path);
    found.sort();
    found
}

/// What a client shows of an object.
struct Node {
    uid: String,
    /// Such as `Product_component C-LINE`.
    label: String,
    /// The types of the relationships in the reply that lead to it.
    relations: Vec<String>,
}

fn nodes(reply: &Reply) -> Vec<Node> {
    let document = roxmltree::Document::parse(&reply.body).unwrap();
    let role = |node: roxmltree::Node, name: &str| {
        Some(node.children().find(|child| child.tag_name().name() == name)?.text()?.to_owned())
    };
    let node = |element: roxmltree::Node| {
        let (uid, id) = (element.attribute("uid")?, role(element, "Id")?);
        let stated = element.attributes().find(|attribute| attribute.name() == "type");
        let ty = stated.map_or(element.tag_name().name(), |ty| ty.value().trim_start_matches("plm:"));
        let links = document.descendants().filter(|&link| role(link, "Related").as_deref() == Some(uid));
        let relations = links.filter_map(|link| role(link, "Relation_type")).collect();
        Some(Node { uid: uid.to_owned(), label: format!("{ty} {id}"), relations })
    };
    document.descendants().filter_map(node).collect()
}

#[track_caller]
fn uid(reply: &Reply, label: &str) -> String {
    let found = nodes(reply).into_iter().find(|node| node.label == label);
    found.unwrap_or_else(|| panic!("no {label} in {}", reply.body)).uid
}

/// Each related object, after the kind of its relationship.
fn related(reply: &Reply) -> Vec<String> {
    let line =
        |node: &Node| node.relations.iter().map(|ty| format!("{ty}: {}", node.label)).collect::<Vec<_>>();
    let mut lines: Vec<_> = nodes(reply).iter().flat_map(line).collect();
    lines.sort();
    lines
}

fn walk_the_family(plm: &Plm) {
    let server = plm.serve(&[]);
    let session = server.connect(&[]);

    // 2.2.19: a wildcard finds the class, and the class its topmost component and function.
    let classes = session.query("Product_class_query", "<Id>H*</Id>").ok();
    assert_eq!(classes.texts("Product_class/Name"), ["Hand winches"]);
    assert!(session.query("Product_class_query", "<Id>X*</Id>").ok().texts("Product_class").is_empty());
    let tops = ask(&session, &uid(&classes, "Product_class HW"), "Class_structure_query");
    assert_eq!(
        related(&tops),
        ["functionality: Product_function F-LIFT", "realization: Product_component C-WINCH"]
    );

    // 2.2.20: one level of the structure.
    let level = ask(&session, &uid(&tops, "Product_component C-WINCH"), "Product_structure_query");
    assert_eq!(
        related(&level),
        [
            "decomposition: Product_component C-BRAKE",
            "decomposition: Product_component C-LINE",
            "functionality: Product_function F-LIFT"
        ]
    );
    let functions = ask(&session, &uid(&level, "Product_function F-LIFT"), "Product_structure_query");
    assert_eq!(related(&functions), ["decomposition: Product_function F-HOLD"]);

    // 2.2.21: the solutions for a component, and those for a solution.
    let lines = ask(&session, &uid(&level, "Product_component C-LINE"), "Alternative_solution_query");
    assert_eq!(sorted(&lines, "Complex_product/Id"), ["C-LINE", "S-ROPE", "S-STRAP"]);
    let [rope, strap] = ["S-ROPE", "S-STRAP"].map(|id| uid(&lines, &format!("Technical_solution {id}")));
    let suppliers = ask(&session, &strap, "Alternative_solution_query");
    uid(&suppliers, "Supplier_solution S-STRAP-BOUGHT");
    assert_eq!(suppliers.texts("Organization/Id"), ["straps.example"]);
    let brakes = ask(&session, &uid(&level, "Product_component C-BRAKE"), "Alternative_solution_query");
    let ratchet = uid(&brakes, "Technical_solution S-RATCHET");

    // 2.2.20 again: a solution consists of instances, of all three kinds.
    let wire = ask(&session, &rope, "Product_structure_query");
    assert_eq!(related(&wire), ["realization: Quantified_instance line"]);
    assert_eq!(
        ["Item/Id", "Value_component", "Unit_name"].map(|path| wire.texts(path).concat()),
        ["HW-124", "10", "metre"]
    );
    let parts = ask(&session, &ratchet, "Product_structure_query");
    assert_eq!(
        related(&parts),
        ["realization: Selected_instance brake screws", "realization: Single_instance hard pawl"]
    );
    assert_eq!(["Limit_qualifier", "Limit"].map(|path| parts.texts(path).concat()), ["minimum", "0"]);

    // The parts are the winch's own.
    let uses =
        ask(&session, &wire.texts("Design_discipline_item_definition/@uid").concat(), "Item_use_query");
    assert_eq!(sorted(&uses, "Item/Id"), ["HW-120", "HW-124"]);
    assert!(parts.texts("Item_version/Description").contains(&"Hardened steel, wider tooth".to_owned()));

    // 2.2.22: when a solution or an instance is chosen. One that always is has no configuration.
    let pawl = uid(&parts, "Single_instance hard pawl");
    for (start, specifications, categories) in [
        (&rope, &["rope"][..], &["line"][..]),
        (&strap, &["strap"], &["line"]),
        (&pawl, &["heavy", "rope"], &["duty", "line"]),
        (&ratchet, &[], &[]),
    ] {
        let reply = ask(&session, start, "Configuration_query");
        assert_eq!(sorted(&reply, "Specification/Id"), specifications);
        assert_eq!(sorted(&reply, "Specification_category/Id"), categories);
        let types = ["Configuration_type", "Inheritance_type"].map(|path| reply.texts(path).concat());
        assert_eq!(types, if specifications.is_empty() { ["", ""] } else { ["usage", "local"] });
    }
}

/// A store with the winch and this file of its family. The family leaves the winch's structure as it is.
fn store_with(family: &str) -> Plm {
    let plm = Plm::new();
    plm.ok(&["import", &project_path("samples/winch.stp")]);
    let tree = plm.ok(&["tree"]);
    let outcome = plm.run(&["import", &project_path(family)], "");
    assert_eq!((outcome.code, outcome.stderr.as_str()), (Some(0), ""));
    assert!(outcome.stdout.contains(" 0 not mapped"), "{}", outcome.stdout);
    assert_eq!(plm.ok(&["tree"]), tree);
    plm
}

#[test]
fn a_family_is_browsed_from_ap242_xml() {
    walk_the_family(&store_with("samples/family.stpx"));
}

#[test]
fn a_family_is_browsed_from_part_21() {
    walk_the_family(&store_with("tests/fixtures/family.stp"));
}

#[test]
fn a_family_is_browsed_from_its_export() {
    for family in ["samples/family.stpx", "tests/fixtures/family.stp"] {
        let (first, second) = (store_with(family), Plm::new());
        let file = second.path("all.stpx");
        first.ok(&["export", "--format", "ap242xml", "--out", file.to_str().unwrap()]);
        second.ok(&["import", "all.stpx"]);
        walk_the_family(&second);
    }
}

#[test]
fn the_sample_request_leads_from_the_class_to_the_options() {
    let plm = Plm::new();
    plm.ok(&["import", &project_path("samples")]);
    let reply = plm.ok(&["query", &project_path("samples/requests/family.xml")]);
    assert_eq!(texts(&reply, "Specification/Id"), ["rope", "strap"]);
}
