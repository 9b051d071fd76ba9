//! Configured structures, the impact of a change, design space and appearance.

use serde_json::Value;

use crate::support::harness::{Plm, Reply, Session, project_path, texts};
use crate::support::step::Step;

/// `Role=value; Role=value` as elements.
fn elements(values: &str) -> String {
    let pairs = values.split("; ").filter_map(|pair| pair.split_once('='));
    pairs.map(|(role, value)| format!("<{role}>{value}</{role}>")).collect()
}

/// `head` is `Element uid` or `Element uid Type`.
fn object(head: &str, values: &str, children: &[String]) -> String {
    let head: Vec<_> = head.split(' ').collect();
    let ty = head.get(2).map(|ty| format!(" xsi:type='{ty}'")).unwrap_or_default();
    format!("<{0} uid='{1}'{ty}>{2}{3}</{0}>", head[0], head[1], elements(values), children.concat())
}

/// An item that the `CAR` may use. For `X` the uids are `X`, `X-v`, `X-d` and, of its instance, `X-i`.
fn part(id: &str, of_instance: &[String], children: &[&str]) -> String {
    let instance = object(&format!("Item_instance {id}-i Single_instance"), &format!("Id={id}"), of_instance);
    let usage = |child: &&str| {
        let head = format!("Item_definition_instance_relationship {child}-u Next_higher_assembly");
        object(&head, &format!("Related={child}-i"), &[])
    };
    let head = format!("Design_discipline_item_definition {id}-d Assembly_definition");
    let content = Vec::from_iter([instance].into_iter().chain(children.iter().map(usage)));
    let definition = object(&head, "Id=design; Initial_context=design", &content);
    let version = object(&format!("Item_version {id}-v"), "Id=A", &[definition]);
    object(&format!("Item {id}"), &format!("Id={id}; Name={id}"), &[version])
}

fn loaded(objects: &[String]) -> Plm {
    let context =
        object("Application_context design", "Application_domain=design; Life_cycle_stage=design", &[]);
    let container = format!(
        "<PLM_container xmlns='http://www.omg.org/PLMServices1.0/XMLSchema' xmlns:ext='urn:plm-services:ext:1' \
         xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' uid='all' version_id='1.0'>{context}{}</PLM_container>",
        objects.concat()
    );
    let plm = Plm::new();
    let outcome = plm.write("data.xml", container).run(&["import", "data.xml"], "");
    assert_eq!((outcome.code, outcome.stderr.as_str()), (Some(0), ""));
    plm
}

fn json(plm: &Plm, arguments: &str) -> Value {
    serde_json::from_str(&plm.ok(&Vec::from_iter(arguments.split_whitespace().chain(["--json"])))).unwrap()
}

fn ids(list: &Value) -> String {
    Vec::from_iter(list.as_array().unwrap().iter().map(|entry| entry["id"].as_str().unwrap())).join(" ")
}

fn after_item(session: &Session, id: &str, query: &str, content: &str) -> Reply {
    session
        .query("Item_query", &format!("<Next_query xsi:type='{query}'>{content}</Next_query><Id>{id}</Id>"))
}

/// Each child of the `CAR` has one kind of condition.
fn car() -> Plm {
    let leaf = |head: &str, values: &str| object(head, values, &[]);
    let variant = |id: &str, condition: &str| {
        let values = format!("Is_solution_for={condition}; Configuration_type=usage; Inheritance_type=local");
        part(id, &[leaf(&format!("Configuration {id}-c"), &values)], &[])
    };
    let build = |id: &str, ty: &str, values: &str| {
        let head = format!("Manufacturing_configuration {id}-m {ty}_configuration");
        part(id, &[leaf(&head, &format!("Is_solution_for=for-sport; {values}"))], &[])
    };
    let effective = |element: &str, values: &str, is_effective: bool| {
        let assigned =
            format!("Effective_element={element}; Role=actual; Effectivity_indication={is_effective}");
        let assignment = leaf(&format!("Effectivity_assignment {element}-a"), &assigned);
        object(&format!("Effectivity {element}-e ext:Effectivity_with_conditions"), values, &[assignment])
    };
    let option = |id: &str, children: &[String]| {
        object(&format!("Specification {id}"), &format!("Id={id}; Category=options; Package=false"), children)
    };
    let status = |name: &str, version: &str| {
        let approval = leaf(&format!("Approval {name}-a"), &format!("Is_applied_to={version}"));
        object(&format!("Approval_status {name}"), &format!("Status_name={name}"), &[approval])
    };
    let design = leaf("Product_design for-sport", "Product=sport") + "</Item_version>";
    let children = ["PLAIN", "SERIAL", "LOT", "DATED", "PERIOD", "BANNED", "RANGE", "ROOF", "RAILS", "DRAFT"];
    loaded(&[
        part("CAR", &[], &children).replace("</Item_version>", &design),
        build("SERIAL", "Serial", "Serial_start_number=C-9; Serial_end_number=C-0100"),
        build("LOT", "Lot", "Lot_id=L1; Lot_size=5"),
        build("DATED", "Dated", "Start_date=2024-01-01; End_date=2024-06-30T08:00:00Z"),
        ["PLAIN", "PERIOD", "BANNED", "RANGE", "DRAFT"].map(|id| part(id, &[], &[])).concat(),
        variant("ROOF", "if-roof"),
        variant("RAILS", "if-rails"),
        leaf("Date_time march", "Date=2024-03-01"),
        leaf("Duration quarter", "Time=3; Time_unit=month"),
        effective("PERIOD-v", "Period=quarter; Start_definition=march", true),
        effective("BANNED-u", "Start_definition=march", false),
        effective("RANGE-i", "ext:Serial_start_number=C-50", true),
        leaf(
            "Specification_category options",
            "Implicit_exclusive_condition=false; Id=O; Description=Options",
        ),
        option("luxury", &[leaf("Specification_inclusion brings", "Included_specification=roof")]),
        option("roof", &[]),
        option("estate", &[]),
        leaf("Specification_expression no-roof", "Operation=not; Operand=roof"),
        leaf("Specification_expression rails", "Operation=and; Operand=estate no-roof"),
        object(
            "Product_class cars",
            "Id=CARS",
            &[
                leaf(
                    "Class_condition_association if-rails",
                    "Condition_type=part usage; Associated_condition=rails",
                ),
                leaf(
                    "Class_specification_association if-roof",
                    "Association_type=option; Associated_specification=roof",
                ),
                leaf("Product_identification sport", "Id=SPORT"),
                leaf(
                    "Product_identification family Product_specification",
                    "Id=FAMILY; Defining_specification=estate",
                ),
            ],
        ),
        status("released", "PLAIN-v"),
        status("draft", "DRAFT-v"),
    ])
}

/// A parameter, its values, and the children of the `CAR` that those rule out.
const RULED_OUT: [(&str, &str, &str); 17] = [
    ("Serial_number", "C-8", "SERIAL RANGE"),
    ("Serial_number", "C-009", "RANGE"),
    ("Serial_number", "C-100", ""),
    ("Serial_number", "C-101", "SERIAL"),
    ("Lot", "L1", ""),
    ("Lot", "L2", "LOT"),
    ("Date", "2023-12-31", "DATED PERIOD"),
    ("Date", "2024-02-29", "PERIOD"),
    ("Date", "2024-06-01", "BANNED"),
    ("Date", "2024-06-30", "PERIOD BANNED"),
    ("Date", "2024-07-01", "DATED PERIOD BANNED"),
    ("Product_configuration", "SPORT", ""),
    ("Product_configuration", "FAMILY", "SERIAL LOT DATED ROOF"),
    ("Specification", "estate", "ROOF"),
    ("Specification", "estate luxury", "RAILS"),
    ("Approval_status", "released", "DRAFT"),
    ("Approval_status", "draft", "PLAIN"),
];

#[test]
fn each_kind_of_condition_rules_out_its_usages_on_the_command_line_and_over_soap() {
    let plm = car();
    let all = ids(&json(&plm, "tree CAR")["roots"][0]["children"]);
    // It has no extensions, and the range of serial numbers is one.
    let server = plm.serve(&[]);
    let session = server.connect(&[]);
    for (parameter, values, ruled_out) in RULED_OUT {
        let mut expected = Vec::from_iter(all.split(' ').filter(|id| !ruled_out.contains(id)));
        let flag = parameter.to_lowercase().replace('_', "-");
        let flags = String::from_iter(values.split(' ').map(|value| format!(" --{flag} {value}")));
        let tree = json(&plm, &format!("tree --server {}{flags}", server.url));
        assert_eq!(ids(&tree["roots"]), "CAR");
        assert_eq!(ids(&tree["roots"][0]["children"]), expected.join(" "), "{flags}");

        let content =
            String::from_iter(values.split(' ').map(|value| elements(&format!("{parameter}={value}"))));
        let mut found =
            after_item(&session, "CAR", "Configured_structure_query", &content).texts("Item_instance/Id");
        found.sort();
        expected.sort();
        assert_eq!(found, expected, "{content}");
    }
}

#[test]
fn a_wrong_condition_is_refused() {
    let plm = car();
    for (flag, value, expected) in [
        ("--date", "1.3.2024", "the date must be like 2024-03-01"),
        ("--date", "2024-02-30", "the date must be like 2024-03-01"),
        ("--specification", "rof", r#"no specification has the id "rof"; did you mean roof?"#),
        ("--product-configuration", "SPORTS", "did you mean SPORT?"),
    ] {
        let error = plm.fails(&["tree", flag, value]);
        assert!(error.contains(expected), "{error}");
    }
}

fn changes() -> Plm {
    let activity = |id: &str, values: &str, element: &str| {
        let element =
            object(&format!("Activity_element {id}-e"), &format!("Element={element}; Role=input"), &[]);
        object(&format!("Activity {id}"), &format!("Activity_type=change; Id={id}; {values}"), &[element])
    };
    let request = |head: &str, values: &str, children: &[String]| {
        let id = head.split(' ').next().unwrap();
        let values = format!("Id={id}; Request_type=change; Notified_person=who; Requestor=who; {values}");
        object(&format!("Work_request {head}"), &values, children)
    };
    let order = |id: &str, activity: &str| {
        object(
            &format!("Work_order {id}"),
            &format!("Is_controlling={activity}; Id={id}; Work_order_type=change"),
            &[],
        )
    };
    let assigned = object("Document_assignment shows", "Assigned_document=drawing; Role=description", &[]);
    loaded(&[
        part("CAR", &[], &["AXLE", "SEAT"]),
        part("AXLE", &[], &["WHEEL"]).replace("</Item>", &(assigned + "</Item>")),
        part("WHEEL", &[], &["BOLT"]),
        part("BOLT", &[], &[]),
        part("SEAT", &[], &[]),
        object(
            "Document drawing",
            "Name=Axle; Document_id=DRW",
            &[object("Document_version v1", "Id=1", &[])],
        ),
        object("Date_time today", "Date=2024-03-01", &[]),
        object(
            "Organization works",
            "Organization_name=Works; Organization_type=company; Id=W",
            &[object("Date_and_person_organization who", "Actual_date=today", &[])],
        ),
        request(
            "OBS ext:Observation",
            "Status=open",
            &[object("ext:Observation_consequence so", "ext:Request=REQ; ext:Role=fix", &[])],
        ),
        request("REQ", "Status=open", &[]),
        activity("ACT", "Resolved_request=REQ", "BOLT-v"),
        order("ORD", "ACT"),
        request("RIVAL", "Status=in work; Scope=BOLT", &[]),
        request("OLD", "Status=Closed; Scope=BOLT", &[]),
        activity("TEST", "Status=planned", "BOLT-d"),
        order("TEST-ORD", "TEST"),
        activity("ENDED", "Actual_end_date=today", "BOLT-d"),
        activity("MOVE", "Status=planned", "SEAT-u"),
        activity("SEAT", "Status=planned", "drawing").replace("uid='SEAT'", "uid='namesake'"),
    ])
}

#[test]
fn an_impact_goes_to_the_top_from_every_kind_of_start() {
    let plm = changes();
    let of_bolt = ["BOLT", "WHEEL AXLE CAR", "DRW", "RIVAL TEST TEST-ORD"];
    for (start, expected) in [
        ("OBS", of_bolt),
        ("REQ", of_bolt),
        ("ORD", of_bolt),
        ("ACT", of_bolt),
        ("BOLT", ["BOLT", "WHEEL AXLE CAR", "DRW", "RIVAL ACT TEST ORD TEST-ORD"]),
        ("MOVE", ["", "CAR", "", ""]),
        ("SEAT --kind activity", ["AXLE", "CAR", "DRW", ""]),
    ] {
        let impact = json(&plm, &format!("impact {start}"));
        assert_eq!(
            ["parts", "assemblies", "documents", "open_changes"].map(|list| ids(&impact[list])),
            expected,
            "{start}"
        );
    }
    assert!(plm.fails(&["impact", "SEAT"]).contains("add --kind"));
    assert!(plm.fails(&["impact", "NONE"]).contains(r#"has the id "NONE""#));

    let server = plm.serve(&[]);
    insta::assert_snapshot!(plm.ok(&["impact", "ORD", "--server", &server.url]), @r"
    Changed parts: 1
      BOLT  [A]
    Affected assemblies: 3
      WHEEL  [A]  (1 level up)
      AXLE  [A]  (2 levels up)
      CAR  [A]  (3 levels up)
    Documents: 1
      DRW  Axle
    Other open changes: 3
      RIVAL  (in work)
      TEST  (planned)
      TEST-ORD
    ");
    let reply =
        server.connect(&[]).query("Observation_query", "<Next_query xsi:type='Change_impact_query'/>");
    assert_eq!(reply.texts("Item/Id"), ["CAR", "AXLE", "WHEEL", "BOLT"]);
    assert_eq!(reply.texts("Work_request/Id"), ["OBS", "RIVAL"]);
    assert_eq!(reply.texts("Document_id"), ["DRW"]);
}

fn rig() -> Step {
    Step::of("rig: arm motor label; arm: pin").sized("pin", 2).sized("motor", 30)
}

#[test]
fn a_search_in_space_finds_parts_or_says_why_not() {
    let plm = Plm::new();
    plm.write("rig.stp", rig().text()).ok(&["import", "rig.stp"]);
    insta::assert_snapshot!(plm.ok(&["space", "--part", "motor"]), @r"
    rig  [A]
      pin  [A]  as 0/0  at (0, 0, 0), 0 mm away

    1 part found
    ");
    for (flags, expected) in [
        ("--part arm", "motor"),
        ("--part arm --instance 0", "motor"),
        ("--box -1,-1,-1,5,5,5", "pin motor"),
        ("--box -1,-1,-1,5,5,5 --wholly-inside", "pin"),
        ("--box -1,-1,-1,5,5,5 --depth 1", "motor"),
        ("--box 40,40,40,50,50,50", ""),
    ] {
        assert_eq!(ids(&json(&plm, &format!("space rig {flags}"))[0]["found"]), expected, "{flags}");
    }
    assert_eq!(plm.fails(&["space", "rig", "--part", "label"]), "error: Part contains no geometry\n");
    assert!(plm.fails(&["space", "arm", "--part", "motor"]).contains(r#"does not use "motor""#));
    assert!(plm.fails(&["space", "--part", "arm", "--instance", "7"]).contains(r#"as the instance "7""#));
    for wrong in
        [&["space"][..], &["space", "--box", "1,2,3"], &["space", "--part", "pin", "--distance", "NaN"]]
    {
        assert_eq!(plm.run(wrong, "").code, Some(2));
    }
    let limited = plm.with("PLM_LIMITS_EXPANDED_ROWS", "4");
    assert!(limited.fails(&["space", "--part", "pin"]).contains("limits.expanded_rows"));
}

#[test]
fn an_export_of_an_answer_holds_only_what_was_found() {
    let plm = loaded(&[
        part("KIT", &[], &["TRIAL"]),
        part("TRIAL", &[], &[]),
        object(
            "Approval_status draft",
            "Status_name=draft",
            &[object("Approval a", "Is_applied_to=TRIAL-v", &[])],
        ),
    ]);
    let server = plm.write("rig.stp", rig().text()).serve(&["rig.stp"]);
    let session = server.connect(&[]);
    for (id, query, values, items, usages) in [
        ("rig", "Design_space_query", "Part_id=motor", "arm pin rig", 2),
        ("rig", "Design_space_query", "Part_id=arm", "motor rig", 1),
        ("rig", "Design_space_query", "Box=40 40 40 50 50 50", "rig", 0),
        ("KIT", "Configured_structure_query", "Approval_status=draft", "KIT TRIAL", 1),
        ("KIT", "Configured_structure_query", "Approval_status=released", "KIT", 0),
    ] {
        let next = format!("<Next_query xsi:type='{query}'>{}</Next_query>", elements(values));
        let reply =
            session.call("export", &format!("<query xsi:type='Item_query'>{next}<Id>{id}</Id></query>")).ok();
        let mut ids = reply.texts("Item/Id");
        ids.sort();
        let count = reply.texts("Item_definition_instance_relationship/@uid").len();
        assert_eq!((ids.join(" ").as_str(), count), (items, usages), "{values}");
    }
}

#[test]
fn computed_objects_are_never_taken_for_stored_ones() {
    let plm = Plm::new();
    assert_eq!(plm.run(&["user", "add", "admin", "--admin", "--password-stdin"], "secret").code, Some(0));
    let server = plm.write("rig.stp", rig().text()).serve(&["rig.stp"]);
    let session = server.connect(&[("user", "admin"), ("password", "secret")]);
    let before = session.xpath("/*/*").ok().body;
    let reply = after_item(&session, "rig", "Design_space_query", "<Part_id>motor</Part_id>").ok();
    assert_eq!(reply.texts("Item/Id"), ["rig", "arm", "pin", "design space"]);
    let computed = reply.texts("Item/@uid").pop().unwrap();
    assert!(computed.contains("-computed-"), "{computed}");
    let (fault, _) = session.query("Object_by_uid_query", &format!("<uid>{computed}</uid>")).fault();
    assert_eq!(fault, "Object_not_exist_exception");

    let objects = &reply.body[reply.body.find("<plm:").unwrap()..];
    let end = objects.rfind("</plm:").unwrap();
    let objects = &objects[..=end + objects[end..].find('>').unwrap()];
    let written = session.call("write", &format!("<data uid='all' version_id='1.0'>{objects}</data>")).ok();
    assert_eq!(
        written.body.matches("computed for one reply").count(),
        objects.matches(" uid=\"").count() - stored(objects)
    );
    assert_eq!(session.xpath("/*/*").body, before);
}

fn stored(objects: &str) -> usize {
    objects
        .split(" uid=\"")
        .skip(1)
        .filter(|rest| !rest.split('"').next().unwrap().contains("computed"))
        .count()
}

#[test]
fn answers_hold_only_what_the_user_may_see() {
    let plm = Plm::new();
    plm.write("rig.stp", rig().text()).ok(&["import", "rig.stp"]);
    plm.ok(&["import", &project_path("samples/winch.stp")]);
    assert_eq!(plm.run(&["user", "add", "supplier", "--password-stdin"], "a long password").code, Some(0));
    plm.ok(&["user", "grant", "supplier", "default=view", "--assembly", "arm"]);
    let server = plm.serve(&[]);
    let plm = plm
        .with("PLM_SERVER", &server.url)
        .with("PLM_USER", "supplier")
        .with("PLM_PASSWORD", "a long password");

    assert_eq!(ids(&json(&plm, "impact pin")["assemblies"]), "arm");
    let searched = json(&plm, "space --box 0,0,0,99,99,99");
    assert_eq!([ids(&searched), ids(&searched[0]["found"])], ["arm", "pin"]);
    assert!(plm.fails(&["space", "--part", "motor"]).contains(r#"no item has the id "motor""#));
    let reply = plm.run(&["query", "-"], "<query xsi_type='Configured_structure_query'/>");
    assert_eq!(texts(&reply.stdout, "Item/Id"), ["arm", "pin"]);
}

#[test]
fn appearance_selects_just_the_values_in_effect() {
    let value = |uid: &str, name: &str, text: &str, element: &str| {
        let head = format!("Property_value_association {uid}-a Item_property_association");
        let association = object(&head, &format!("Described_element={element}"), &[]);
        let form =
            object(&format!("Property_value_representation {uid}-r"), "Definition=look", &[association]);
        let content = [form, elements(&format!("Value_specification={text}"))];
        object(&format!("Property_value {uid} String_value"), &format!("Value_name={name}"), &content)
    };
    let path = object(
        "Item_instance path Specified_instance",
        "Id=path; Upper_usage=AXLE-i; Related_instance=WHEEL-i; Assembly_context=CAR-d",
        &[],
    );
    let plm = loaded(&[
        part("CAR", &[], &["AXLE", "SEAT"]),
        part("AXLE", &[], &["WHEEL"]),
        part("WHEEL", &[], &[]).replace("</Item_instance>", &format!("</Item_instance>{path}")),
        part("SEAT", &[], &[]),
        object("Property look General_property", "Id=look; Property_type=look", &[]),
        value("a", "colour", "red", "CAR-d"),
        value("b", "colour", "black", "WHEEL-d"),
        value("c", "colour", "grey", "WHEEL-i"),
        value("d", "colour", "gold", "path"),
        value("e", "visibility", "invisible", "AXLE-i"),
    ]);
    let server = plm.serve(&[]);
    let session = server.connect(&[]);
    for (start, expected) in [
        ("//Item[Id='WHEEL']/*/Design_discipline_item_definition", &["black"][..]),
        ("//Item[Id='SEAT']/*/Design_discipline_item_definition", &[]),
        ("//Item_instance[Id='SEAT']", &["red"]),
        ("//Item[Id='AXLE']//Item_definition_instance_relationship", &["grey"]),
        ("//Item_instance[Id='path']", &["gold", "invisible"]),
    ] {
        let content = format!("<Next_query xsi:type='Appearance_query'/><Expression>{start}</Expression>");
        assert_eq!(session.query("X_path", &content).ok().texts("Value_specification"), expected, "{start}");
    }
}
