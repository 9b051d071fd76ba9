//! Subscription lists. Mail is tested in `tests/interop/test_mail.py`, against a real server.

use std::fs;

use crate::support::harness::{Plm, Server, project_path, texts};
use crate::support::step::{Step, pins};
use crate::support::users::{add_user, as_user};

/// The lines of a list, without uids and types.
fn lines(output: &str) -> Vec<&str> {
    output.lines().map(|line| line.splitn(3, "  ").last().unwrap()).collect()
}

fn load(plm: &Plm, file: &str, text: &str) {
    plm.write(file, text).ok(&["import", file, "--on-conflict", "update"]);
}

#[test]
fn each_change_has_its_reason_until_it_is_confirmed() {
    let plm = Plm::new();
    let file = |structure, length, more: &str| {
        Step::of(structure)
            .sized("arm", length)
            .text()
            .replace("ENDSEC;\nEND", &format!("{more}ENDSEC;\nEND"))
    };
    load(&plm, "a.stp", &file("top: arm nut; arm: pin", 5, ""));
    let added = plm.ok(&["subscription", "add", "arm", "arm@A", "arm"]);
    assert_eq!(lines(&added), ["arm  unchanged", "arm@A  unchanged"]);
    let expect = |text: String, reasons: &str| {
        load(&plm, "a.stp", &text);
        let listed = plm.ok(&["subscription", "list"]);
        assert_eq!(lines(&listed), [format!("arm  {reasons}"), format!("arm@A  {reasons}")]);
        assert_eq!(plm.ok(&["subscription", "confirm", "--all"]), listed);
    };
    expect(file("top: arm arm nut; arm: pin", 5, ""), "unchanged");
    expect(file("top: arm nut; arm: pin", 6, ""), "geometry");
    expect(file("top: arm nut; arm: pin pin", 6, ""), "structure");
    let with = |more: &str| file("top: arm nut; arm: pin pin", 6, more);
    let approval = |status| {
        format!(
            "#900=APPROVAL_STATUS('{status}');#901=APPROVAL(#900,'');#902=APPLIED_APPROVAL_ASSIGNMENT(#901,(#14));"
        )
    };
    expect(with(&approval("in work")), "status");
    expect(with(&approval("released")), "status");
    let finish = |colour| {
        format!(
            "{}#910=PROPERTY_DEFINITION('finish','',#15);#911=DESCRIPTIVE_REPRESENTATION_ITEM('finish','{colour}');
            #912=REPRESENTATION('',(#911),#5);#913=PROPERTY_DEFINITION_REPRESENTATION(#910,#912);",
            approval("released")
        )
    };
    expect(with(&finish("matt")), "properties");
    expect(with(&finish("gloss")), "properties");
    let version = "#920=PRODUCT_DEFINITION_FORMATION('B',$,#13);#921=PRODUCT_DEFINITION('design',$,#920,#3);";
    expect(with(&(finish("gloss") + version)), "new-version");
    expect(Step::of("top: nut").text(), "deleted");
    assert_eq!(plm.ok(&["subscription", "list"]), "");
}

#[test]
fn a_part_in_another_place_changes_the_geometry_of_its_assembly() {
    let plm = Plm::new();
    load(&plm, "a.stp", &pins(&[0.0, 10.0]));
    plm.ok(&["subscription", "add", "plate", "plate@A", "pin"]);
    load(&plm, "a.stp", &pins(&[0.0, 11.0]));
    let listed = plm.ok(&["subscription", "list"]);
    let mut listed = lines(&listed);
    listed.sort_unstable();
    assert_eq!(listed, ["pin  unchanged", "plate  geometry, files", "plate@A  geometry"]);
}

#[test]
fn a_refused_call_changes_nothing() {
    let plm = Plm::new().with("PLM_LIMITS_SUBSCRIPTIONS_PER_USER", "2");
    load(&plm, "a.stp", &Step::of("top: arm nut").text());
    assert!(plm.fails(&["subscription", "add", "arm", "other"]).contains(r#""other" is no uid"#));
    assert!(
        plm.fails(&["subscription", "add", "top", "arm", "nut"]).contains("limits.subscriptions_per_user")
    );
    let context = texts(&plm.ok(&["query", "--xpath", "//Application_context"]), "Application_context/@uid");
    assert!(plm.fails(&["subscription", "add", &context[0]]).contains("none of the types"));
    assert_eq!(plm.ok(&["subscription", "list"]), "");

    plm.ok(&["subscription", "add", "arm", "nut"]);
    assert!(plm.fails(&["subscription", "remove", "arm", "top"]).contains("not in the subscription list"));
    load(&plm, "a.stp", &Step::of("top: arm").text());
    assert_eq!(lines(&plm.ok(&["subscription", "remove", "nut"])), ["nut  deleted"]);
    assert_eq!(lines(&plm.ok(&["subscription", "list"])), ["arm  unchanged"]);

    let server = plm.serve(&[]);
    assert_eq!(server.connect(&[]).call("get_subscriptions", "").fault().0, "Authorization_exception");
}

#[test]
fn a_list_shows_nothing_of_hidden_data_or_of_other_users() {
    let plm = Plm::new();
    plm.write("open.stp", Step::of("top: arm").text()).ok(&["import", "open.stp", "--project", "open"]);
    add_user(&plm, "buyer", &["--grant", "open=view"]);
    add_user(&plm, "lead", &["--admin"]);
    let server = plm.serve(&[]);
    let run = |name, command: &[&str]| as_user(&plm, &server, name, command);
    let list = |name| lines(&run(name, &["subscription", "list"]).stdout).join(";");
    run("buyer", &["subscription", "add", "arm"]);
    assert_eq!(list("lead"), "");
    run("lead", &["subscription", "add", "arm"]);

    plm.write("secret.stp", Step::of("rig: arm@B; arm@B: motor").text());
    run("lead", &["import", "secret.stp", "--project", "secret"]);
    assert_eq!([list("lead"), list("buyer")], ["arm  new-version", "arm  unchanged"]);
    let refusal = |id| run("buyer", &["subscription", "add", id]).stderr.replace(id, "");
    assert_eq!(refusal("motor"), refusal("nothing"));
    let narrow = server.connect(&[("user", "lead"), ("password", "secret"), ("project", "open")]);
    assert_eq!(narrow.call("get_subscriptions", "").ok().texts("Change"), ["new-version"]);

    plm.ok(&["user", "revoke", "buyer", "open=view"]);
    assert_eq!(list("buyer"), "arm  deleted");
    plm.ok(&["user", "remove", "buyer"]);
    add_user(&plm, "buyer", &["--grant", "open=view"]);
    assert_eq!(run("buyer", &["subscription", "list", "--json"]).stdout, "{\n  \"subscriptions\": []\n}\n");
}

#[test]
fn calls_at_the_same_time_lose_nothing_and_survive_a_kill() {
    let (plm, ids) = (Plm::new(), Vec::from_iter((0..12).map(|n| format!("p{n}"))));
    load(&plm, "a.stp", &Step::of(&ids.join(";")).text());
    add_user(&plm, "lead", &["--admin"]);
    let log_in = |server: &Server| server.connect(&[("user", "lead"), ("password", "secret")]);
    let server = plm.serve(&[]);
    let session = &log_in(&server);
    std::thread::scope(|scope| {
        for id in &ids {
            scope.spawn(move || {
                session.call("subscribe", &format!("<objects><string>{id}</string></objects>")).ok()
            });
        }
    });
    drop(server);
    let server = plm.serve(&[]);
    assert_eq!(log_in(&server).call("get_subscriptions", "").ok().texts("Subscription/Id"), ids);
}

#[test]
fn a_backup_holds_the_lists_and_damage_is_named() {
    let plm = Plm::new();
    load(&plm, "a.stp", &Step::of("top: arm").text());
    plm.ok(&["subscription", "add", "arm"]);
    load(&plm, "a.stp", &Step::of("top: arm").sized("arm", 3).text());
    plm.ok(&["backup", "plm.zip"]);
    plm.ok(&["restore", "plm.zip", "--data", "copy"]);
    assert_eq!(lines(&plm.ok(&["subscription", "list", "--data", "copy"])), ["arm  geometry"]);

    let record = fs::read_dir(plm.path("copy/records")).unwrap().next().unwrap().unwrap().path();
    let text = fs::read_to_string(&record).unwrap();
    fs::write(&record, text.replace("arm", "leg")).unwrap();
    assert!(plm.fails(&["subscription", "list", "--data", "copy"]).contains("fails its checksum"));
    plm.fails(&["check", "--data", "copy"]);
}

#[test]
fn an_address_is_plain_and_can_be_changed() {
    let plm = Plm::new();
    add_user(&plm, "lead", &["--mail", "lead@example.org"]);
    for address in [
        "a@example.org\r\nBcc: b@example.org",
        "a@example.org,b@example.org",
        "A <a@example.org>",
        "\"a>\"@example.org",
        "a",
        "",
    ] {
        assert_eq!(plm.run(&["user", "mail", "lead", address], "").code, Some(2), "{address}");
    }
    assert!(plm.ok(&["user", "list"]).contains("mail lead@example.org"));
    plm.ok(&["user", "mail", "lead", "design+plm@example.org"]);
    assert!(plm.ok(&["user", "list"]).contains("mail design+plm@example.org"));
    plm.ok(&["user", "mail", "lead", "--remove"]);
    assert!(!plm.ok(&["user", "list"]).contains("mail"));
}

#[test]
fn wrong_mail_settings_stop_the_start_and_never_show_the_password() {
    let plm = Plm::new();
    let refusal = |settings: &str| {
        plm.write("plm.toml", format!("[mail]\nhost = '127.0.0.1'\n{settings}"));
        plm.fails(&["serve", "--listen", "127.0.0.1:0", "--config", "plm.toml"])
    };
    assert!(refusal("").contains("mail.from: it is needed"));
    assert!(refusal("from = 'plm@example.org'\nuser = 'plm'").contains("go together"));
    for line in [
        "password = 271828",
        "password = \"271828",
        "pasword = '271828'",
        "password = '1'\npassword = '271828'",
    ] {
        let message = refusal(line);
        assert!(message.contains("plm.toml: line") && !message.contains("271828"), "{message}");
    }
}

#[test]
fn a_request_tells_of_its_status_and_a_file_of_its_content() {
    let (plm, request) = (Plm::new(), fs::read_to_string(project_path("samples/change.stpx")).unwrap());
    let part = Step::of("pawl").linked("pawl", "pawl.svg").text();
    load(plm.write("pawl.svg", "<svg/>"), "pawl.stp", &part);
    load(&plm, "change.stpx", &request);
    let found = plm.ok(&["query", "--xpath", "//Work_request | //Document_file"]);
    for uid in [texts(&found, "Work_request/@uid"), texts(&found, "Document_file/@uid")].concat() {
        plm.ok(&["subscription", "add", &uid]);
    }
    load(plm.write("pawl.svg", "<svg></svg>"), "pawl.stp", &part);
    load(&plm, "change.stpx", &request.replace(">resolved<", ">open<"));
    let listed = plm.ok(&["subscription", "list"]);
    let line = |part| listed.lines().find(|line| line.contains(part)).unwrap();
    assert!(line("Work_request").ends_with("  status"), "{listed}");
    assert!(line("pawl.svg").ends_with("  files"), "{listed}");
}
