//! `write`, `insert` and `delete`.

use crate::support::editing::{DENIED, NOT_FOUND, container, item, new_usage, parts, structure};
use crate::support::harness::{Plm, Server, Session, project_path};

/// A server with an administrator, whose token and session these are.
fn serve(plm: &Plm) -> (Server, String, Session) {
    let (token, server) = (plm.admin(), plm.serve(&[]));
    let session = server.log_in(&token);
    (server, token, session)
}

#[test]
fn what_is_written_gets_uids_and_survives_a_restart() {
    let plm = Plm::new();
    let (server, token, session) = serve(&plm);
    let uids = session.write(&structure("top>bolt")).written();
    assert_eq!(
        Vec::from_iter(uids.keys()),
        ["bolt", "bolt-d", "bolt-v", "context", "top", "top-bolt", "top-bolt-i", "top-d", "top-v"]
    );
    let stored = session.everything();
    assert_eq!(stored.texts("Related"), [uids["top-bolt-i"].as_str()]);
    drop(server);

    let server = plm.serve(&[]);
    assert_eq!(server.log_in(&token).everything().body, stored.body);
}

#[test]
fn attributes_are_replaced_and_relationships_are_added() {
    let plm = Plm::new();
    let described =
        item("bolt").replace("</Name>", "</Name><Description xml:lang='en'>Zinc plated</Description>");
    plm.load("default", "bolt.xml", &(described + &item("nut") + &parts("bolt")));
    let (_server, _, session) = serve(&plm);
    let [bolt, nut] = ["bolt", "nut"].map(|id| session.uid("Item", &format!("Id='{id}'")));
    let class = session.uid("Specific_item_classification", "true()");

    let changed = format!(
        "<Item uid='{bolt}'><Id>bolt</Id><Name xml:lang='de'>Schraube &amp; &lt;Kopf></Name>
         <Item_version uid='next'><Id>B</Id></Item_version></Item>{}",
        parts(&nut).replace("\"parts\"", &format!("'{class}'"))
    );
    assert_eq!(Vec::from_iter(session.write(&changed).written().keys()), ["next"]);
    let reply = session.xpath("//Item[Id='bolt']/Item_version");
    assert_eq!(
        (reply.texts("Name"), reply.texts("Name/@lang")),
        (vec!["Schraube & <Kopf>".into()], vec!["de".into()])
    );
    assert_eq!(reply.texts("Description"), [""; 0]);
    let without_language = session.read("//Item[Id='bolt']").replace(r#" xml:lang="de""#, "");
    for (text, languages) in [("Schraube", 1), ("Screw", 0)] {
        session.write(&without_language.replace("Schraube", text)).written();
        assert_eq!(session.everything().texts("Name/@lang").len(), languages);
    }
    assert_eq!(reply.texts("Item_version/Id"), ["A", "B"]);
    let mut members =
        Vec::from_iter(session.everything().texts("Associated_item")[0].split(' ').map(String::from));
    members.sort_by_key(|uid| *uid != bolt);
    assert_eq!(members, [bolt, nut]);
}

#[test]
fn a_single_reference_is_replaced_if_it_is_given() {
    let (plm, address) = (Plm::new(), |uid| format!("<Address uid='{uid}'><Town>{uid}</Town></Address>"));
    let works = |uid: &str, more: &str| {
        format!(
            "<Organization uid='{uid}'><Organization_name>Works</Organization_name><Id>W</Id>{more}</Organization>"
        )
    };
    let (_server, _, session) = serve(&plm);
    let uids =
        session.write(&(address("old") + &works("works", "<Postal_address>old</Postal_address>"))).written();
    session.write(&works(&uids["works"], "")).written();
    assert_eq!(session.everything().texts("Postal_address"), [uids["old"].as_str()]);
    let moved = address("new") + &works(&uids["works"], "<Postal_address>new</Postal_address>");
    let new = session.write(&moved).written().remove("new").unwrap();
    assert_eq!(session.everything().texts("Postal_address"), [new]);
}

#[test]
fn replies_about_real_files_are_written_back_without_a_commit() {
    let plm = Plm::new();
    plm.ok(&["import", &project_path("samples"), &project_path("tests/fixtures/ap242/issue.stpx")]);
    let (server, token, _) = serve(&plm);
    for extensions in ["true", "false"] {
        let session = server.connect(&[("password", &token), ("extensions", extensions)]);
        for expression in ["//*", "//Item", "//Work_request", "//Item_definition_instance_relationship"] {
            let reply = session.write(&session.read(expression)).ok();
            assert_eq!(reply.texts("PLM_message/Object_uid"), [""; 0], "{}", reply.body);
        }
    }
    assert_eq!(plm.trail(&server, &token, &[]).len(), 1);
}

#[test]
fn each_object_is_checked_and_the_rest_is_one_commit() {
    let plm = Plm::new();
    plm.load("default", "top.xml", &structure("top>bolt"));
    let (server, token, session) = serve(&plm);
    let [top, bolt] = ["top", "bolt"].map(|id| session.uid("Item", &format!("Id='{id}'")));
    let (version, context) = (
        session.uid("Item_version", "../Id='top'"),
        session.uid("Application_context", "Application_domain"),
    );
    let point = |uid, values: &str| {
        let coordinates =
            String::from_iter(values.split(' ').map(|n| format!("<Coordinates>{n}</Coordinates>")));
        format!("<Cartesian_point uid='{uid}'>{coordinates}</Cartesian_point>")
    };
    let shape = |uid, target: &str| {
        format!("<Item_shape uid='{uid}'><Described_object>{target}</Described_object></Item_shape>")
    };
    let roots = [
        item("sound"),
        item("nameless").replace("<Name>The nameless</Name>", ""),
        item("twice").replace("<Name>", "<Id>again</Id><Name>"),
        item("tongue").replace("<Name>", "<Name xml:lang='no such code'>"),
        "<Item uid='childless'><Id>x</Id><Name>x</Name></Item>".into(),
        point("flat", "1 2"),
        point("hyper", "1 2 3 4"),
        point("wordy", "1 2 three"),
        shape("dangling", "nowhere"),
        shape("mistyped", "sound"),
        "<Axis2_placement_3d uid='dependent'><Location>flat</Location></Axis2_placement_3d>".into(),
        format!("<Unit uid='{context}'><Unit_name>metre</Unit_name></Unit>"),
        format!("<Item uid='{top}'><Id>top</Id></Item>"),
        format!(
            "<Item uid='{bolt}'><Id>bolt</Id><Name>Renamed</Name><Item_version uid='{version}'><Id>A</Id></Item_version></Item>"
        ),
    ];
    let mut refused = session.write(&roots.concat()).refused();
    for (uid, cause) in [
        ("nameless", "it has no Name"),
        ("nameless-v", "it needs Item nameless, which is not written"),
        ("twice", "Id is given twice"),
        ("twice-v", "it needs Item twice"),
        ("tongue", "is no language code"),
        ("tongue-v", "it needs Item tongue"),
        ("childless", "it has no Item_version"),
        ("flat", "Coordinates needs 3 values"),
        ("hyper", "at most 3 are allowed"),
        ("wordy", "must be a number"),
        ("dangling", "refers to nowhere"),
        ("mistyped", "Described_object cannot refer to Item"),
        ("dependent", "it needs Cartesian_point flat"),
        (&context, "cannot change its type"),
        (&top, "it has no Name"),
        (&version, "cannot move"),
    ] {
        assert!(refused.remove(uid).is_some_and(|reason| reason.contains(cause)), "{uid}: {cause}");
    }
    assert!(refused.is_empty(), "{refused:?}");
    assert_eq!(session.query("Item_query", "").texts("Item/Name"), ["Renamed", "The top", "The sound"]);
    assert_eq!(plm.trail(&server, &token, &[]).len(), 2);
    plm.remote(&server, &token, &["check"]).ok();
}

#[test]
fn a_container_that_cannot_be_understood_is_a_fault_and_writes_nothing() {
    let plm = Plm::new();
    let (_server, _, session) = serve(&plm);
    let gone = session.write(&item("gone")).written().remove("gone").unwrap();
    session.delete(&[&gone]).ok();
    let with_hash =
        "<Document_file uid='f' xsi:type='Digital_file'><Content_hash>0</Content_hash></Document_file>";
    for (roots, ty, cause) in [
        (item("sound"), "PLM_exception", "the uid sound is used twice"),
        (item("typo").replace("Name>", "Nam>"), "PLM_exception", "did you mean Name?"),
        (with_hash.to_owned(), "PLM_exception", "has no Content_hash"),
        (item("again").replacen("again", &gone, 1), NOT_FOUND, &gone),
        (parts(&gone), NOT_FOUND, &gone),
    ] {
        session.write(&(item("sound") + &roots)).is_fault(ty, cause);
    }
    assert_eq!(session.item_ids(), [""; 0]);
}

#[test]
fn without_the_result_list_a_client_still_learns_what_is_not_written() {
    let plm = Plm::new();
    let (_server, _, session) = serve(&plm);
    let parts =
        format!("<data>{}<Unit uid='unit'/></data><fill_result_list>0</fill_result_list>", item("bolt"));
    assert_eq!(session.call("write", &parts).ok().texts("Object_uid"), ["unit"]);
    assert_eq!(session.item_ids(), ["bolt"]);
}

#[test]
fn no_assembly_becomes_a_part_of_itself() {
    let plm = Plm::new();
    plm.load("default", "top.xml", &structure("top>middle middle>bolt"));
    let (_server, _, session) = serve(&plm);
    let refused = session.write(&new_usage(&session, "bolt", "top")).refused();
    assert_eq!(Vec::from_iter(refused.keys()), ["bolt-top"]);
    assert!(refused["bolt-top"].ends_with("it would make an assembly a part of itself"));
    let refused = session.write(&structure("a>b b>a b>c e>e")).refused();
    assert_eq!(Vec::from_iter(refused.keys()), ["a-b", "b-a", "e-e"]);
    assert_eq!(session.write(&new_usage(&session, "top", "bolt")).written().len(), 2);
}

#[test]
fn a_written_value_outlasts_an_import_unless_that_updates() {
    let plm = Plm::new();
    plm.load("default", "bolt.xml", &item("bolt"));
    let (server, token, session) = serve(&plm);
    session.write(&session.read("//Item").replace("The bolt", "Screw")).written();
    let name = || session.query("Item_query", "").texts("Item/Name");

    let again = plm.remote(&server, &token, &["import", "bolt.xml"]);
    assert!(
        again.stderr.contains(r#"gives the name "The bolt", but the store has "Screw" from an edit"#),
        "{}",
        again.stderr
    );
    assert_eq!(name(), ["Screw"]);
    plm.remote(&server, &token, &["import", "bolt.xml", "--on-conflict", "update"]).ok();
    assert_eq!(name(), ["The bolt"]);
}

#[test]
fn insert_merges_by_the_rules_of_an_import() {
    let plm = Plm::new();
    let (server, token, session) = serve(&plm);
    let first = session.insert(&structure("top>bolt"), &[]).written();
    assert_eq!(session.insert(&structure("top>bolt"), &[]).written(), first);
    assert_eq!(session.insert(&structure("other>bolt"), &[]).written()["bolt"], first["bolt"]);
    assert_eq!(plm.trail(&server, &token, &[]).len(), 2);

    let (differing, before) = (structure("top>nut"), session.everything().body);
    session
        .insert(&differing, &[("on_conflict", "fail")])
        .is_fault("PLM_exception", "differs from the stored one");
    session.insert(&differing, &[("dryrun", "true")]).is_fault("PLM_exception", "did you mean dry_run?");
    session
        .insert(&differing, &[("on_conflict", "ask")])
        .is_fault("PLM_exception", "keep-both, update or fail");
    let rehearsal = session.insert(&differing, &[("dry_run", "true")]);
    assert_eq!(Vec::from_iter(rehearsal.written().keys()), ["context"]);
    let notes = rehearsal.texts("Message").join("\n");
    assert!(
        notes.contains("it becomes a second item") && notes.contains("dry run, nothing is written"),
        "{notes}"
    );
    assert_eq!(session.everything().body, before);

    let second = session.insert(&differing, &[]).written().remove("top").unwrap();
    assert_ne!(second, first["top"]);
    session.delete(&[&second]).ok();
    assert_eq!(
        session.insert(&structure("top>pin"), &[("on_conflict", "update")]).written()["top"],
        first["top"]
    );
    assert_eq!(plm.remote(&server, &token, &["tree", "top"]).ok().matches("The pin").count(), 1);
    session
        .query("Object_by_uid_query", &format!("<uid>{}</uid>", first["top-bolt"]))
        .is_fault(NOT_FOUND, "");
}

#[test]
fn insert_under_a_name_replaces_what_that_name_brought() {
    let plm = Plm::new();
    let (_server, _, session) = serve(&plm);
    session.insert(&(item("bolt") + &item("nut")), &[("source", "catalogue")]).written();
    let reply = session.insert(&(item("nut") + "<Direction uid='broken'/>"), &[("source", "catalogue")]);
    assert_eq!(Vec::from_iter(reply.refused().keys()), ["broken"]);
    assert_eq!(session.item_ids(), ["nut"]);
}

fn approval(members: &str) -> String {
    format!(
        "<Approval_status uid='status'><Status_name>released</Status_name>
         <Approval uid='approval'><Is_applied_to>{members}</Is_applied_to></Approval></Approval_status>"
    )
}

#[test]
fn delete_takes_along_what_cannot_stand_and_shortens_lists() {
    let plm = Plm::new();
    let (server, token, session) = serve(&plm);
    let uids =
        session.write(&(structure("top>bolt") + &parts("top bolt") + &approval("top-v bolt-v"))).written();
    let left = || {
        let stored = session.everything().body;
        Vec::from_iter(
            uids.iter().filter(|(_, uid)| stored.contains(&format!("\"{uid}\""))).map(|(name, _)| name),
        )
    };
    session.delete(&[&uids["bolt"], "no-such-uid"]).is_fault(NOT_FOUND, "no-such-uid");
    assert_eq!(left().len(), uids.len());

    session.delete(&[&uids["bolt-v"]]).ok();
    assert_eq!(left(), ["approval", "context", "parts", "status", "top", "top-d", "top-v"]);
    assert_eq!(session.everything().texts("Is_applied_to"), [uids["top-v"].as_str()]);
    session.delete(&[&uids["top"]]).ok();
    assert_eq!(left(), ["context", "status"]);
    plm.remote(&server, &token, &["check"]).ok();
}

#[test]
fn delete_is_refused_whole_where_it_reaches_another_project() {
    let plm = Plm::new();
    plm.load("bolts", "bolts.xml", &(structure("box>bolt box>nut") + &parts("box bolt nut")));
    plm.load("secret", "secret.xml", &(item("rocket") + &parts("rocket")));
    let (maker, customer) =
        (plm.user("maker", &["bolts=owner"]), plm.user("customer", &["bolts=view", "secret=owner"]));
    let server = plm.serve(&[]);
    let (maker, customer) = (server.log_in(&maker), server.log_in(&customer));
    let [bolt, nut] = ["bolt", "nut"].map(|id| maker.uid("Item", &format!("Id='{id}'")));
    customer.write(&structure("engine>valve")).written();
    customer.write(&new_usage(&customer, "engine", "bolt")).written();

    let refusal = "nothing is deleted: that would reach an object which the user may not change";
    assert_eq!(maker.delete(&[&nut, &bolt]).fault(), (DENIED.into(), refusal.into()));
    customer.delete(&[&nut]).is_fault(DENIED, "no right to delete");
    maker
        .delete(&[&maker.uid("Specific_item_classification", "true()")])
        .is_fault(DENIED, "no right to delete");
    assert_eq!(maker.item_ids(), ["bolt", "box", "nut"]);

    maker.delete(&[&nut]).ok();
    assert_eq!(customer.everything().texts("Associated_item")[0].split(' ').count(), 3);
}

#[test]
fn placeholders_can_be_neither_deleted_nor_changed() {
    let plm = Plm::new();
    plm.write(
        "top.xml",
        container(&structure("top>bolt").replace("<Initial_context>context</Initial_context>", "")),
    );
    plm.ok(&["import", "top.xml"]);
    let (_server, _, session) = serve(&plm);
    let unknown = "Application_domain='unknown'";
    session.delete(&[&session.uid("Application_context", unknown)]).is_fault(DENIED, "cannot be deleted");
    let renamed = session.read(&format!("//Application_context[{unknown}]")).replace("unknown", "known");
    assert!(
        session.write(&renamed).refused().pop_first().unwrap().1.contains("it stands for what is unknown")
    );
}
