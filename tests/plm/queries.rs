//! Whole replies to queries, over SOAP. `src/query/tests` has a case for each query and each rule.

use crate::support::harness::{Plm, Reply, Server};

const LAMP: &str = r#"<PLM_container xmlns="http://www.omg.org/PLMServices1.0/XMLSchema"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" uid="container" version_id="1.0">
  <Activity uid="activity"><Activity_type>design change</Activity_type><Id>ACT-1</Id>
    <Activity_element uid="element"><Element>shade-2</Element><Role>output</Role></Activity_element>
  </Activity>
  <Application_context uid="context">
    <Application_domain>mechanical design</Application_domain><Life_cycle_stage>design</Life_cycle_stage>
  </Application_context>
  <Item uid="lamp"><Id>lamp</Id><Name>Desk lamp</Name>
    <Item_version uid="lamp-1"><Id>1</Id>
      <Design_discipline_item_definition uid="lamp-design" xsi:type="Assembly_definition">
        <Id>design</Id><Initial_context>context</Initial_context>
        <Item_definition_instance_relationship uid="usage" xsi:type="Next_higher_assembly">
          <Related>instance</Related>
        </Item_definition_instance_relationship>
      </Design_discipline_item_definition>
    </Item_version>
  </Item>
  <Item uid="shade"><Id>shade</Id><Name>Shade</Name>
    <Item_version uid="shade-1"><Id>1</Id>
      <Design_discipline_item_definition uid="shade-design">
        <Id>design</Id><Initial_context>context</Initial_context>
        <Item_instance uid="instance" xsi:type="Single_instance"><Id>shade.1</Id></Item_instance>
      </Design_discipline_item_definition>
    </Item_version>
    <Item_version uid="shade-2"><Id>2</Id></Item_version>
  </Item>
  <Work_order uid="order">
    <Is_controlling>activity</Is_controlling><Id>WO-1</Id><Work_order_type>design change</Work_order_type>
  </Work_order>
</PLM_container>"#;

fn serve(plm: &Plm) -> Server {
    plm.write("lamp.xml", LAMP).serve(&["lamp.xml"])
}

/// One element to a line, and without the random mark of the store.
fn readable(reply: &Reply) -> String {
    let uids = reply.texts("Item/@uid");
    let mark = uids.first().and_then(|uid| uid.split('-').next()).unwrap_or("store");
    format!("HTTP {}\n{}", reply.status, reply.body.replace(mark, "store").replace("><", ">\n<"))
}

#[test]
fn a_structure_holds_only_the_version_that_is_used() {
    let plm = Plm::new();
    let server = serve(&plm);
    let chain = r#"<Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query">
          <Next_query xsi:type="svc:Assembly_structure_query"/>
        </Next_query></Next_query><Name>Desk*</Name>"#;
    insta::assert_snapshot!(readable(&server.connect(&[]).query("svc:Item_query", chain)));
}

#[test]
fn the_changes_of_an_item_lead_to_the_order() {
    let plm = Plm::new();
    let server = serve(&plm);
    let chain = r#"<Next_query xsi:type="ext:Change_management_query"/><Id>shade</Id>"#;
    insta::assert_snapshot!(readable(&server.connect(&[]).query("svc:Item_query", chain)));
}

#[test]
fn a_wrong_name_or_uid_gets_its_fault() {
    let plm = Plm::new();
    let server = serve(&plm);
    let session = server.connect(&[]);
    let replies = [
        session.query("svc:Object_by_uid_query", "<uid>lamp</uid>"),
        session.query("svc:Items_query", ""),
        session.query("svc:Location_path", "<First_step><Role_name>Item_versions</Role_name></First_step>"),
    ];
    insta::assert_snapshot!(replies.each_ref().map(readable).join("\n\n"));
}

#[test]
fn the_deepest_nesting_that_xml_allows_is_answered() {
    let plm = Plm::new();
    let server = serve(&plm);
    let session = server.connect(&[]);
    let nested = |start: &str, end: &str, depth| start.repeat(depth) + &end.repeat(depth);
    let items = |inner| format!("<First_step><Role_name>Item</Role_name>{inner}</First_step>");
    let there_and_back = r#"<Predicate xsi:type="Relationship_predicate"><Role_name>Item_version</Role_name>
        <Predicate xsi:type="Relationship_predicate"><Role_name>Item_version</Role_name><Inverse>1</Inverse>"#;
    for (type_name, content) in [
        ("Item_query", nested(r#"<Next_query xsi:type="Item_query">"#, "</Next_query>", 250)),
        ("Location_path", items(nested("<Next_step>", "</Next_step>", 250))),
        ("Location_path", items(nested(there_and_back, "</Predicate></Predicate>", 124))),
    ] {
        assert_eq!(session.query(type_name, &content).ok().texts("Item/Id"), ["lamp", "shade"]);
    }
}

#[test]
fn past_a_limit_the_fault_names_it_and_light_queries_are_still_answered() {
    // A light query ends before its first look at the clock, so no deadline is too short for it.
    let plm = Plm::new().with("PLM_LIMITS_QUERY_SECONDS", "0.000001");
    let server = serve(&plm);
    let session = server.connect(&[]);
    let over_all_objects = |steps| format!("<First_step>{}</First_step>", "<Next_step/>".repeat(steps));
    std::thread::scope(|scope| {
        for (steps, setting) in [(990, "limits.query_seconds"), (1000, "limits.query_steps")] {
            let (session, path) = (&session, over_all_objects(steps));
            scope.spawn(move || {
                for _ in 0..10 {
                    let (_, message) = session.query("svc:Location_path", &path).fault();
                    assert!(message.contains(setting), "{message}");
                }
            });
        }
        for _ in 0..10 {
            assert_eq!(session.query("svc:Item_query", "<Id>shade</Id>").ok().texts("Item/Name"), ["Shade"]);
        }
    });
}

#[test]
fn a_wide_structure_is_whole_although_two_threads_share_its_levels() {
    // Item 1 uses this many items, and each of those starts a chain of three.
    const WIDTH: usize = 3000;
    let items = 1..=1 + 3 * WIDTH;
    let item = |n: usize| {
        let parent = n.saturating_sub(WIDTH).max(1);
        let usage = format!("#{n}3=NEXT_ASSEMBLY_USAGE_OCCURRENCE('u{n}','','',#{parent}2,#{n}2,$);");
        format!(
            "#{n}0=PRODUCT('p{n}','','',());#{n}1=PRODUCT_DEFINITION_FORMATION('A','',#{n}0);\
             #{n}2=PRODUCT_DEFINITION('design','',#{n}1,$);{}\n",
            if n > 1 { &usage } else { "" }
        )
    };
    let data = String::from_iter(items.clone().map(item));
    let plm = Plm::new();
    plm.write("wide.stp", format!("ISO-10303-21;HEADER;ENDSEC;DATA;\n{data}ENDSEC;END-ISO-10303-21;"));
    let server = plm.serve(&["wide.stp"]);
    let session = server.connect(&[]);

    for (levels, count) in [(2, 1 + 2 * WIDTH), (-1, 1 + 3 * WIDTH)] {
        let below = format!(
            r#"<Next_query xsi:type="Item_version_query">
                 <Next_query xsi:type="Design_discipline_item_definition_query">
                   <Next_query xsi:type="Assembly_structure_query">
                     <Maximum_recursion_number>{levels}</Maximum_recursion_number>
               </Next_query></Next_query></Next_query><Id>p1</Id>"#
        );
        let found = session.query("Item_query", &below).ok().texts("Item/Id");
        assert_eq!(found.len(), count, "{levels} levels");
        assert!(found.into_iter().eq(items.clone().take(count).map(|n| format!("p{n}"))));
    }
}
