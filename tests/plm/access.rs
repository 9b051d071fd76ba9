//! What each user may see and do.

use crate::support::editing::{DENIED, NOT_FOUND, digital_file, item, new_usage, parts, structure};
use crate::support::files::{get, put, url};
use crate::support::harness::{Plm, project_path};

#[test]
fn each_right_allows_its_own_operations_and_no_others() {
    let plm = Plm::new();
    let (owner, server) = (plm.user("owner", &["pump=owner"]), plm.serve(&[]));
    let owner = server.log_in(&owner);
    for (rights, expected) in [
        ("view", "query"),
        ("view,download", "query download"),
        ("view,write", "query upload change delete"),
        ("view,create", "query create insert"),
        ("create", "create insert"),
        ("download,write", ""),
        ("owner", "query download upload change create insert delete"),
    ] {
        let name = rights.replace(',', "-") + "-user";
        let uids = owner.write(&(item(&name) + &digital_file("plan.pdf"))).written();
        let (uid, file) = (&uids[&name], &uids["file"]);
        put(&url(&owner, "upload", file), "plan");
        let renamed = owner.read(&format!("id('{uid}')")).replace("The ", "A ");

        let user = server.log_in(&plm.user(&name, &[&format!("pump={rights}")]));
        let replies = [
            ("query", user.query("Object_by_uid_query", &format!("<uid>{uid}</uid>"))),
            ("download", user.file_url("download", file)),
            ("upload", user.file_url("upload", file)),
            ("change", user.write(&renamed)),
            ("create", user.write(&item("written"))),
            ("insert", user.insert(&item(&format!("{name}-inserted")), &[])),
            ("delete", user.delete(&[uid])),
        ];
        let allowed = replies.iter().filter(|(_, reply)| reply.status == 200 && reply.refused().is_empty());
        assert_eq!(Vec::from_iter(allowed.map(|(name, _)| *name)).join(" "), expected, "{rights}");
        for (_, reply) in replies.iter().filter(|(_, reply)| reply.status != 200) {
            assert!([DENIED, NOT_FOUND].contains(&&*reply.fault().0), "{}", reply.body);
        }
    }
}

#[test]
fn what_is_hidden_looks_like_what_does_not_exist() {
    let plm = Plm::new();
    plm.load("ours", "ours.xml", &(structure("pump>bolt") + &parts("pump bolt")));
    plm.load(
        "theirs",
        "theirs.xml",
        &(structure("rocket>bolt rocket>nozzle") + &parts("rocket nozzle bolt")),
    );
    let (admin, user, server) = (plm.admin(), plm.user("supplier", &["ours=owner"]), plm.serve(&[]));
    let (admin, session) = (server.log_in(&admin), server.log_in(&user));
    assert_eq!(admin.item_ids(), ["bolt", "pump", "nozzle", "rocket"]);
    let all = session.everything();
    assert!(["rocket", "nozzle", "theirs"].iter().all(|secret| !all.body.contains(secret)), "{}", all.body);
    assert_eq!(all.texts("Associated_item")[0].split(' ').count(), 2);
    assert_eq!(
        session.xpath("//Item[count(//Item) = 2][count(.//Item_instance) = 1]").texts("Item/Id"),
        ["bolt"]
    );
    assert!(!plm.remote(&server, &user, &["tree", "bolt", "--up"]).ok().contains("rocket"));

    let hidden = admin.uid("Item", "Id='rocket'");
    let answers = |uid: &str| {
        [
            session.query("Object_by_uid_query", &format!("<uid>{uid}</uid>")),
            session.write(&item("x").replacen('x', uid, 1)),
            session.write(&parts(uid)),
            session.delete(&[uid]),
            session.file_url("download", uid),
            session.file_url("upload", uid),
        ]
        .map(|reply| (reply.fault().0, reply.body.replace(uid, "UID")))
    };
    assert_eq!(answers(&hidden), answers(&format!("{hidden}000")));
    assert!(answers(&hidden).iter().all(|(ty, _)| ty == NOT_FOUND));

    // Neither does an import match it, or report a conflict with it.
    let reply = session.insert(&structure("rocket>fin"), &[("on_conflict", "fail")]);
    assert!(reply.written()["rocket"] != hidden && reply.texts("Message").is_empty());
}

#[test]
fn a_shared_word_can_be_joined_by_all_and_changed_only_by_all() {
    let plm = Plm::new();
    plm.load("ours", "ours.xml", &(item("pump") + &parts("pump")));
    plm.load("theirs", "theirs.xml", &(item("rocket") + &parts("rocket")));
    let (user, server) = (plm.user("supplier", &["ours=owner"]), plm.serve(&[]));
    let session = server.log_in(&user);
    let class = session.read("//Specific_item_classification");
    let refused = session.write(&class.replace(">part<", ">scrap<")).refused();
    assert!(
        refused.into_values().eq(["Specific_item_classification is not written: the user may not change it"])
    );
    session
        .write(&(class.replace("</plm:Associated_item>", " valve</plm:Associated_item>") + &item("valve")))
        .written();
    assert_eq!(session.everything().texts("Associated_item")[0].split(' ').count(), 2);
}

#[test]
fn a_session_can_choose_its_project() {
    let plm = Plm::new();
    plm.load("pump", "pump.xml", &item("pump"));
    let (token, server) = (plm.user("lead", &["pump=owner", "valve=owner"]), plm.serve(&[]));
    let both = server.log_in(&token);
    assert!(both.write(&item("seat")).refused()["seat"].contains("could belong to several projects"));
    both.insert(&item("seat"), &[("project", "other")]).is_fault(DENIED, "in the project other");
    let next_version = "<Item_version uid='next'><Id>B</Id></Item_version></plm:Item>";
    both.write(&both.read("//Item").replace("</plm:Item>", next_version)).written();

    let within = |project| server.try_connect(&[("password", &token), ("project", project)]);
    let valve = within("valve").unwrap();
    valve.write(&item("seat")).written();
    assert_eq!((valve.item_ids(), both.item_ids().len()), (vec!["seat".to_owned()], 2));
    assert_eq!(within("pump").unwrap().everything().texts("Item_version/Id"), ["A", "B"]);
    within("other").err().unwrap().is_fault(DENIED, "no right to work in the project other");
}

#[test]
fn a_narrowed_grant_shows_nothing_of_parents_or_siblings() {
    let plm = Plm::new();
    plm.ok(&["import", &project_path("samples"), "--project", "winch"]);
    let (token, server) = (plm.user("supplier", &["winch=view", "--assembly", "HW-120"]), plm.serve(&[]));
    let session = server.connect(&[("password", &token), ("extensions", "true")]);
    let mut ids = session.item_ids();
    ids.sort();
    assert_eq!(ids, ["HW-120", "HW-121", "HW-122", "HW-123", "HW-124"]);
    let all = session.everything();
    assert_eq!((all.texts("Placement").len(), all.texts("Values").len()), (4, 3));
    for secret in ["HW-10", "HW-11", "HW-13", "HW-14", "ISO-4017", "Hand winch", "winch.stp", "awl", "rank"] {
        assert!(!all.body.contains(secret), "{secret}");
    }
    // Its own place in the winch is the parent's.
    assert_eq!(session.xpath("//Item[Id='HW-120']//Item_instance").texts("Item/Id"), [""; 0]);
    assert_eq!(session.query("Item_use_query", "").ok().texts("Item/Id"), session.item_ids());
    assert!(
        plm.remote(&server, &token, &["tree", "HW-123", "--up"])
            .ok()
            .ends_with("2 items, 2 usages, 2 leaves\n")
    );
    plm.remote(&server, &token, &["tree", "HW-100"]).fails_with("HW-100");
}

/// The drawing `DWG-ID` with the file `ID.pdf`. `relationships` go into its version, whose uid is `ID-sheet`.
fn drawing(id: &str, relationships: &str) -> String {
    format!(
        "<Document uid='{id}-drawing'><Name>Drawing</Name><Document_id>DWG-{id}</Document_id>
        <Document_version uid='{id}-sheet'><Id>A</Id>
        <Document_representation uid='{id}-form' xsi:type='Digital_document'><Id>PDF</Id><File>{id}-file</File>
        </Document_representation>{relationships}</Document_version></Document>"
    ) + &digital_file(&format!("{id}.pdf")).replace("\"file\"", &format!("\"{id}-file\""))
}

#[test]
fn being_mentioned_gives_a_supplier_no_right() {
    let derived = "<Document_version_relationship uid='derived'><Related>frame-sheet</Related>
        <Relation_type>derivation</Relation_type></Document_version_relationship>";
    let mut roots = structure("top>drum top>frame") + &drawing("drum", derived) + &drawing("frame", "");
    for id in ["drum", "frame"] {
        let assignment = format!(
            "<Document_assignment uid='{id}-has'><Assigned_document>{id}-sheet</Assigned_document>
            <Role>description</Role></Document_assignment>"
        );
        let start = roots.find(&format!("uid=\"{id}-v\"")).unwrap();
        roots.insert_str(start + roots[start..].find("</Item_version>").unwrap(), &assignment);
    }
    let plm = Plm::new();
    let (owner, supplier) =
        (plm.user("owner", &["winch=owner"]), plm.user("supplier", &["winch=owner", "--assembly", "drum"]));
    let server = plm.serve(&[]);
    let uids = server.log_in(&owner).write(&roots).written();
    let session = server.log_in(&supplier);

    assert_eq!(session.everything().texts("Document_id"), ["DWG-drum"]);
    for direction in ["download", "upload"] {
        session.file_url(direction, &uids["frame-file"]).is_fault(NOT_FOUND, "");
    }
    session.file_url("upload", &uids["drum-file"]).ok();
    // The hidden parts have the same context.
    let context = session.read("//Application_context").replace("mechanical", "electrical");
    assert_eq!(session.write(&context).refused().len(), 1);

    // Whoever sees the whole project sees the other drawing, and still cannot change it.
    plm.ok(&["user", "grant", "supplier", "winch=view"]);
    session.file_url("upload", &uids["frame-file"]).is_fault(DENIED, "no right");
}

#[test]
fn no_change_widens_the_rights_of_its_author() {
    let plm = Plm::new();
    let second_version = "</Item_version><Item_version uid='next'><Id>unreleased</Id></Item_version></Item>";
    let roots =
        structure("top>drum drum>bush top>frame").replacen("</Item_version></Item>", second_version, 1);
    plm.load("winch", "winch.xml", &roots);
    let (token, server) = (plm.user("supplier", &["winch=owner", "--assembly", "drum"]), plm.serve(&[]));
    let session = server.log_in(&token);
    let bush = session.read("//Item[Id='bush']");
    assert!(!session.everything().body.contains("unreleased"));
    session.write(&bush.replace(">bush<", ">drum<")).is_fault(DENIED, "widen the user's own rights");
    session.write(&bush.replace("The bush", "Bronze bush")).written();
    session.write(&new_usage(&session, "drum", "bush")).written();

    plm.ok(&["user", "grant", "supplier", "winch=view"]);
    session.write(&new_usage(&session, "drum", "frame")).is_fault(DENIED, "widen the user's own rights");
    assert_eq!(session.write(&session.read("//Item[Id='frame']").replace("The ", "A ")).refused().len(), 1);
}

#[test]
fn a_file_is_not_won_by_taking_it_into_another_project() {
    let plm = Plm::new();
    plm.load("pump", "pump.xml", &digital_file("plan.pdf"));
    let (token, server) = (plm.user("supplier", &["pump=view,write", "own=owner"]), plm.serve(&[]));
    server
        .log_in(&token)
        .insert(&digital_file("plan.pdf"), &[])
        .is_fault(DENIED, "widen the user's own rights");
}

#[test]
fn a_revoked_right_ends_in_open_sessions() {
    let plm = Plm::new();
    plm.load("pump", "pump.xml", &item("pump"));
    let (token, server) = (plm.user("supplier", &["pump=owner"]), plm.serve(&[]));
    let session = server.log_in(&token);
    plm.ok(&["user", "revoke", "supplier", "pump=write,create"]);
    session.write(&item("seat")).is_fault(DENIED, "the user supplier has no right to write");
    assert_eq!(session.item_ids(), ["pump"]);
    plm.ok(&["user", "revoke", "supplier", "pump=view"]);
    assert_eq!(session.item_ids(), [""; 0]);
    plm.ok(&["user", "grant", "supplier", "pump=view"]);
    assert_eq!(session.item_ids(), ["pump"]);

    // It was the last user, and that opens the server to nobody.
    plm.ok(&["user", "remove", "supplier"]);
    session.query("Item_query", "").is_fault("Authentication_exception", "no longer valid");
    assert!(server.try_connect(&[]).is_err());
}

#[test]
fn a_server_without_users_only_reads_and_only_on_loopback() {
    let plm = Plm::new();
    plm.load("pump", "pump.xml", &item("pump"));
    assert!(plm.fails(&["serve", "--listen", "0.0.0.0:0"]).contains("listens on loopback only"));
    let server = plm.serve(&[]);
    let session = server.connect(&[("user", "anyone"), ("password", "anything")]);
    let (pump, source) = (session.uid("Item", "Id"), session.uid("Document_file", "File_id"));
    for reply in [
        session.write(&item("seat")),
        session.insert(&item("seat"), &[]),
        session.delete(&[&pump]),
        session.file_url("upload", &source),
    ] {
        reply.is_fault(DENIED, "read-only while it has no users");
    }
    let download = url(&session, "download", &source);
    assert_eq!(get(&download, &[]).status(), 200);

    plm.user("first", &[]);
    session.query("Item_query", "").is_fault("Authentication_exception", "no longer valid");
    assert_eq!(get(&download, &[]).status(), 403);
}
