//! What users do with history: list it, read the past, and undo. Also the guards against lost updates.

use serde_json::{Value, json};

use crate::support::api_client::rows;
use crate::support::editing::{self, DENIED, digital_file, item, new_usage, parts};
use crate::support::files::{get, put, url};
use crate::support::harness::{Plm, Server, Session};
use crate::support::importing::{everything, import, structure};
use crate::support::step::Step;

/// A pump with a rotor and a bolt as commit 1, and the token of the project's owner `lead`.
fn shop() -> (Plm, Server, String) {
    let plm = Plm::new();
    plm.load("shop", "pump.xml", &(editing::structure("pump>rotor pump>bolt") + &parts("pump rotor bolt")));
    let (lead, server) = (plm.user("lead", &["shop=owner"]), plm.serve(&[]));
    (plm, server, lead)
}

/// What a client writes to give the item these elements after its id.
fn edited(uid: &str, id: &str, elements: &str) -> String {
    format!(r#"<Item uid="{uid}"><Id>{id}</Id>{elements}</Item>"#)
}

fn edit(session: &Session, id: &str, elements: &str) {
    session.write(&edited(&session.uid("Item", &format!("Id='{id}'")), id, elements)).written();
}

#[test]
fn every_reading_command_answers_as_it_did_then() {
    let plm = Plm::new();
    import(&plm, "pump.stp", Step::of("pump: rotor bolt").sized("bolt", 5).text(), &[]);
    let commands: [&[&str]; 5] = [
        &["tree", "pump", "--json"],
        &["query", "--xpath", "/"],
        &["impact", "bolt"],
        &["space", "pump", "--box", "0,0,0,9,9,9"],
        &["project", "list"],
    ];
    let exported = |flags: &[&str]| {
        plm.ok(&[&["export", "pump", "--format", "csv", "--out", "pump.csv"], flags].concat());
        std::fs::read_to_string(plm.path("pump.csv")).unwrap()
    };
    let (then, bill) = (commands.map(|command| plm.ok(command)), exported(&[]));
    let time = jiff::Timestamp::now().to_string();
    plm.ok(&["source", "remove", "pump.stp"]);

    for as_of in ["1", &time] {
        assert_eq!(commands.map(|command| plm.ok(&[command, &["--as-of", as_of]].concat())), then);
        assert_eq!(exported(&["--as-of", as_of]), bill);
    }
    assert!(plm.ok(&["tree", "--as-of", "2001-01-01"]).contains("0 items"));
    assert!(plm.fails(&["tree", "--as-of", "3"]).contains("there is no commit 3"));
    assert_eq!(plm.run(&["tree", "--as-of", "yesterday"], "").code, Some(2));
}

#[test]
fn a_session_and_the_api_read_the_past_with_its_files_and_change_nothing() {
    let (plm, server, lead) = shop();
    let (session, api) = (server.log_in(&lead), server.api_as(&lead));
    let file = session.write(&digital_file("plan.pdf")).written()["file"].clone();
    put(&url(&session, "upload", &file), "first");
    let (then, pump) = (session.everything().body, api.uid("pump"));
    put(&url(&session, "upload", &file), "second");
    session.delete(&[&api.uid("bolt"), &file]).ok();

    let past = server.connect(&[("password", &lead), ("as_of", "3")]);
    assert_eq!(past.everything().body, then);
    assert_eq!(get(&url(&past, "download", &file), &[]).into_body(), b"first");
    assert_eq!(api.call(&format!("GET /files/{file}?as_of=4")).body, b"second");
    assert_eq!(api.list(&format!("/parts/{pump}/children?as_of=3"), "part/id"), "rotor, bolt");
    assert_eq!(api.list(&format!("/parts/{pump}/children"), "part/id"), "rotor");
    assert_eq!(api.list("/search?q=bolt&as_of=1", "id"), "bolt");
    assert!(plm.remote(&server, &lead, &["tree", "--as-of", "1"]).ok().contains("bolt"));
    for refused in [
        past.write(&item("new")),
        past.insert(&item("new"), &[]),
        past.delete(&[&pump]),
        past.file_url("upload", &file),
    ] {
        refused.is_fault(DENIED, "as of 3");
    }
    api.call("GET /products?as_of=soon").is_problem(400, "invalid", "number of a commit");
    api.call("POST /commits/2/undo?as_of=1").is_problem(400, "invalid", "no parameter");
    assert!(server.try_connect(&[("password", &lead), ("as_of", "99")]).is_err());
    assert_eq!(
        api.list("/commits?limit=4", "summary"),
        "changed pump; removed bolt, upload to plan.pdf, upload to plan.pdf, added plan.pdf"
    );
}

#[test]
fn the_history_of_a_part_has_old_and_new_values_and_outlives_it() {
    let (plm, server, lead) = shop();
    let (session, api) = (server.log_in(&lead), server.api_as(&lead));
    let (pump, version) = (session.uid("Item", "Id='pump'"), session.uid("Item_version", "../Id='pump'"));
    edit(&session, "pump", "<Name>Feed pump</Name>");
    edit(&session, "rotor", "<Name>Impeller</Name>");
    session.write(&new_usage(&session, "pump", "bolt").replace("pump-bolt", "second")).written();
    let details = format!(
        r#"<Approval_status uid="s"><Status_name>released</Status_name>
          <Approval uid="a"><Is_applied_to>{version}</Is_applied_to></Approval></Approval_status>
        <Property uid="p" xsi:type="General_property"><Id>finish</Id><Property_type>finish</Property_type></Property>
        <Property_value uid="value" xsi:type="String_value"><Value_name>finish</Value_name>
          <Property_value_representation uid="r"><Definition>p</Definition>
            <Property_value_association uid="of" xsi:type="Item_property_association"><Described_element>{}</Described_element>
          </Property_value_association></Property_value_representation><Value_specification>raw</Value_specification></Property_value>"#,
        session.uid("Design_discipline_item_definition", "../../Id='pump'")
    );
    session.write(&details).written();
    session.write(&session.read("//Property_value").replace(">raw<", ">painted<")).written();
    session.delete(&[&session.uid("Item", "Id='rotor'")]).ok();

    let printed = plm.remote(&server, &lead, &["history", "pump", "--last", "5"]).ok();
    let lines = printed
        .lines()
        .map(|line| Vec::from_iter(line.split_whitespace().filter(|it| !it.ends_with('Z'))).join(" "));
    assert_eq!(
        Vec::from_iter(lines),
        [
            "7 lead delete changed pump; removed rotor",
            "[A] usage removed: rotor@A × 1",
            "6 lead write changed pump",
            "[A] property finish: raw → painted",
            "5 lead write changed pump",
            "[A] status added: released",
            "[A] property finish added: raw",
            "4 lead write changed pump",
            "[A] quantity bolt: 1 → 2",
            "2 lead write changed pump",
            "name: The pump → Feed pump",
            "For earlier commits, add --before 2",
        ]
    );
    let rotor: Value =
        serde_json::from_str(&plm.remote(&server, &lead, &["history", "rotor@A", "--json"]).ok()).unwrap();
    assert_eq!(
        rows(&rotor["commits"], "number changes/0/old changes/0/new"),
        "7 rotor null, 3 The rotor Impeller, 1 null rotor"
    );

    let page = api.get(&format!("/parts/{pump}/commits?limit=4"));
    assert_eq!((rows(&page["items"], "number"), &page["next"]), ("7, 6, 5, 4".to_owned(), &json!(4)));
    assert_eq!(api.list(&format!("/parts/{pump}/commits?before=4"), "number user"), "2 lead, 1 null");
    assert_eq!(api.list("/commits?item=rotor&before=7", "number"), "3, 1");
    api.call("GET /commits?item=nothing").is_problem(404, "not-found", "no part has or had");
}

#[test]
fn an_import_is_undone_despite_later_ones_that_share_its_objects_and_can_be_repeated() {
    let plm = Plm::new();
    let [pump, valve] = ["pump>rotor pump>bolt", "valve>bolt"]
        .map(|edges| editing::container(&(editing::structure(edges) + &parts(&edges.replace('>', " ")))));
    import(&plm, "pump.xml", &pump, &[]);
    import(&plm, "valve.xml", &valve, &[]);
    let both = everything(&plm);
    assert!(plm.ok(&["undo", "1", "--dry-run"]).contains("removed pump, rotor"));
    assert_eq!(everything(&plm), both);

    assert!(plm.ok(&["undo", "1"]).starts_with("Commit 3 has undone commit 1"));
    assert_eq!(structure(&plm), "valve(bolt)");
    assert!(plm.fails(&["undo", "1"]).contains("commit 3"));
    plm.ok(&["undo", "3"]);
    assert_eq!(everything(&plm), both);

    plm.ok(&["undo", "4"]);
    let again = import(&plm, "pump.xml", &pump, &[]);
    assert_eq!((&again["skipped"], &again["items"]["added"]), (&json!(false), &json!(2)));
    // The old pump would be a twin of the new one.
    assert!(plm.fails(&["undo", "5"]).contains("First undo commit 6"));
    assert!(plm.fails(&["undo", "9"]).contains("there is no commit 9"));
}

#[test]
fn an_undo_keeps_later_edits_and_is_refused_by_those_that_depend_on_it() {
    let (plm, server, lead) = shop();
    let (session, api) = (server.log_in(&lead), server.api_as(&lead));
    let undo = |number: u32| api.call(&format!("POST /commits/{number}/undo"));
    edit(&session, "pump", "<Name>Feed pump</Name>");
    edit(&session, "pump", "<Name>Feed pump</Name><Description>cast</Description>");
    assert_eq!(rows(&json!([undo(2).ok()]), "undone commit summary"), "2 4 changed pump");
    let pump = session.xpath("//Item[Id='pump']");
    assert_eq!([pump.texts("Item/Name"), pump.texts("Item/Description")], [["The pump"], ["cast"]]);

    edit(&session, "bolt", "<Name>One</Name>");
    edit(&session, "bolt", "<Name>Two</Name>");
    undo(5).is_problem(409, "conflict", "First undo commit 6 (changed bolt)");
    undo(1).is_problem(409, "conflict", "commit 6");

    session.write(&new_usage(&session, "rotor", "bolt")).written();
    session.delete(&[&session.uid("Item_definition_instance_relationship", "../../../Id='rotor'")]).ok();
    session.write(&new_usage(&session, "bolt", "rotor")).written();
    undo(8).is_problem(409, "conflict", "commit 9");

    let whole = session.everything().body;
    session.delete(&[&api.uid("pump")]).ok();
    for (name, rights) in [("viewer", "shop=view"), ("editor", "shop=view,write")] {
        server.api_as(&plm.user(name, &[rights])).call("POST /commits/10/undo").is_problem(
            403,
            "forbidden",
            "",
        );
    }
    undo(10).ok();
    assert_eq!(session.everything().body, whole);
    undo(10).is_problem(409, "conflict", "left to undo");
}

#[test]
fn only_an_administrator_prunes_and_the_pruned_states_are_gone() {
    let open = Plm::new();
    open.load("shop", "tag.xml", &item("tag"));
    open.remote(&open.serve(&[]), "", &["history", "prune", "--before", "1"]).fails_with("read-only");

    let (plm, server, lead) = shop();
    let (admin, session) = (plm.admin(), server.log_in(&lead));
    ["One", "Two"].iter().for_each(|name| edit(&session, "pump", &format!("<Name>{name}</Name>")));
    let past = server.connect(&[("password", &lead), ("as_of", "1")]);
    past.everything();
    let prune = ["history", "prune", "--before", "2"];
    plm.remote(&server, &lead, &prune).fails_with("administrator");
    assert!(plm.remote(&server, &admin, &prune).ok().contains("starts with commit 2"));

    assert!(past.xpath("//*").fault().1.contains("not kept"));
    assert_eq!(
        server.api_as(&admin).list("/commits", "number summary"),
        "3 changed pump, 2 the history starts here"
    );
    plm.remote(&server, &lead, &["undo", "2"]).fails_with("not kept");
    plm.remote(&server, &lead, &["undo", "3"]).ok();
    assert_eq!(
        rows(&json!(plm.trail(&server, &admin, &["--action", "prune,undo"])), "action user"),
        "prune admin, undo lead"
    );
}

#[test]
fn a_write_over_what_another_user_has_just_set_gets_a_warning() {
    let (plm, server, lead) = shop();
    let (mine, theirs) = (server.log_in(&lead), server.log_in(&plm.user("other", &["shop=owner"])));
    let pump = mine.uid("Item", "Id='pump'");
    let warnings = |elements: &str| {
        let data = format!(
            "<data>{}</data><fill_result_list>false</fill_result_list>",
            edited(&pump, "pump", elements)
        );
        mine.call("write", &data).ok().texts("PLM_message/Message").join("\n")
    };
    edit(&theirs, "pump", "<Name>The pump</Name><Description>cast</Description>");
    edit(&theirs, "bolt", "<Name>Screw</Name>");
    assert_eq!(
        warnings("<Name>Feed pump</Name>"),
        "warning: other set Item.Description of pump to \"cast\" in commit 2, after this session's last query. This write has replaced that"
    );
    assert_eq!(warnings("<Name>Own again</Name>"), "");

    edit(&theirs, "pump", "<Name>Seen</Name>");
    mine.item_ids();
    assert_eq!(warnings("<Name>Knowingly</Name>"), "");
}

#[test]
fn an_etag_holds_until_the_object_changes() {
    let (_plm, server, lead) = shop();
    let (session, api) = (server.log_in(&lead), server.api_as(&lead));
    for (route, name) in [("objects", "One"), ("parts", "Two")] {
        let line = format!("GET /{route}/{}", api.uid("pump"));
        let tag = api.call(&line).header("etag").to_owned();
        let asking = api.with("If-None-Match", &format!("\"other\", W/{tag}"));
        edit(&session, "bolt", &format!("<Name>{name}</Name>"));
        let same = asking.call(&line);
        assert_eq!((same.status, same.header("etag"), same.body.len()), (304, tag.as_str(), 0));
        edit(&session, "pump", &format!("<Name>{name}</Name>"));
        let changed = asking.call(&line);
        assert!(changed.ok()["name"] == name && changed.header("etag") != tag);
    }
}

#[test]
fn a_structure_is_compared_with_itself_at_another_time() {
    let (plm, server, lead) = shop();
    let api = server.api_as(&lead);
    server.log_in(&lead).delete(&[&api.uid("bolt")]).ok();
    let diff = |flags: &[&str]| plm.remote(&server, &lead, &[&["diff", "pump", "pump"], flags].concat()).ok();
    assert!(diff(&["--old", "as-of=1"]).starts_with("removed           bolt"));
    assert!(diff(&["--as-of", "1", "--old", "as-of=2"]).starts_with("added             bolt"));
    assert_eq!(diff(&["--as-of", "1"]), "0 differences\n");
    assert_eq!(
        plm.remote(&server, &lead, &["diff", "pump", "pump.xml", "--old", "as-of=1"]).ok(),
        "0 differences\n"
    );
    assert_eq!(
        api.list("/compare?old=pump&new=pump&old_conditions=as_of%3D1", "kind old/id"),
        "removed bolt"
    );
}

#[test]
fn an_undo_names_only_the_parts_that_differ_and_the_history_says_the_same() {
    let plm = Plm::new();
    let cart = |last| {
        let structure = format!("cart: frame axle; axle: wheel hub {last}");
        crate::support::step::Step::of(&structure).owned_by("works").text()
    };
    import(&plm, "cart.stp", cart("pin"), &[]);
    import(&plm, "cart.stp", cart("clip"), &[]);
    let summary = "added pin; changed axle; removed clip\n";
    assert_eq!(plm.ok(&["undo", "2"]), format!("Commit 3 has undone commit 2: {summary}"));
    assert!(plm.ok(&["history"]).contains(&format!("undo commit 2: {summary}")));
    let error = plm.fails(&["tree", "clip", "--as-of", "1"]);
    assert_eq!(error, "error: no item had the id \"clip\" at that time\n");
}
