//! Finding and unpacking files, following their references, and refusing bad ones.

use std::io::{Cursor, Write};

use crate::support::harness::{Plm, project_path, texts};
use crate::support::importing::{everything, import, structure};
use crate::support::soap_client::gzip;
use crate::support::step::Step;

fn zip(members: &[(&str, String)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(content.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// The stub's id is not the one that its file uses, and the references differ in letter case.
fn linked_set() -> [(&'static str, String); 3] {
    [
        ("set/top.stp", Step::of("top: arm arm").linked("arm", r"C:\work\ARM.STP").text()),
        ("set/arm.stp", Step::of("arm: pin").linked("pin", "Parts/pin.stp").text()),
        ("set/parts/pin.stp", Step::of("SOLID").sized("SOLID", 7).text()),
    ]
}

#[test]
fn linked_files_are_one_structure_from_the_root_the_folder_or_a_zip() {
    for named in ["set/top.stp", "set", "set.zip"] {
        let plm = Plm::new();
        linked_set().iter().for_each(|(name, content)| _ = plm.write(name, content));
        let outcome = plm.write("set.zip", zip(&linked_set())).run(&["import", named], "");
        assert_eq!(outcome.stderr, "");
        assert_eq!(structure(&plm), "top(arm(pin) arm(pin))", "{named}");
        assert_eq!(texts(&everything(&plm), "Upper_limit"), ["7"; 3]);
        assert!(plm.ok(&["import", named]).ends_with("unchanged since it was last loaded\n"));
    }
}

#[test]
fn a_root_is_read_again_when_a_file_below_it_changes_comes_or_goes() {
    let plm = Plm::new();
    plm.write("top.stp", Step::of("top: arm").linked("arm", "arm.stp").text());
    assert!(
        plm.run(&["import", "top.stp"], "")
            .stderr
            .contains(r#"the file "arm.stp" is not in this file's folder"#)
    );
    for (content, expected) in [("arm: pin", "top(arm(pin))"), ("arm: clip", "top(arm(clip))")] {
        plm.write("arm.stp", Step::of(content).text()).ok(&["import", "top.stp"]);
        assert_eq!(structure(&plm), expected);
    }
    std::fs::remove_file(plm.path("arm.stp")).unwrap();
    plm.ok(&["import", "top.stp"]);
    assert_eq!(structure(&plm), "top(arm(clip))", "what lies behind a missing link stays");
}

#[test]
fn a_reference_never_leaves_the_folder() {
    let plm = Plm::new();
    plm.write("secret.stp", Step::of("arm: secret").text());
    let absolute = plm.path("secret.stp").display().to_string();
    for reference in ["../secret.stp", &absolute, "link.stp"] {
        plm.write("set/top.stp", Step::of("top: arm").linked("arm", reference).text());
        #[cfg(unix)]
        std::os::unix::fs::symlink(&absolute, plm.path("set/link.stp")).ok();
        assert!(plm.run(&["import", "set/top.stp"], "").stderr.contains("is not in this file's folder"));
        assert_eq!(structure(&plm), "top(arm)");
    }
}

#[test]
fn files_that_refer_to_each_other_in_a_circle_load_once() {
    let plm = Plm::new();
    plm.write("set/a.stp", Step::of("a: b").linked("b", "b.stp").text());
    plm.write("set/b.stp", Step::of("b: a").linked("a", "a.stp").text());
    let outcome = plm.run(&["import", "set"], "");
    assert!(outcome.stderr.contains("the structure has a cycle"), "{}", outcome.stderr);
    assert!(plm.ok(&["tree"]).ends_with("(cycle)\n\n2 items, 2 usages, 1 leaf\n"));
    let reply = plm
        .serve(&[])
        .connect(&[])
        .query("Assembly_structure_query", "<Maximum_recursion_number>-1</Maximum_recursion_number>");
    assert_eq!(reply.texts("Item/Id").len(), 2);
}

#[test]
fn formats_and_compression_are_told_by_content() {
    let part21 = Step::of("arm: pin").text();
    let xml = std::fs::read_to_string(project_path("samples/crank.stpx")).unwrap();
    for (text, expected) in [(part21, "arm(pin)"), (xml, "HW-140(HW-141 HW-142)")] {
        for packed in [text.clone().into_bytes(), gzip(text.as_bytes()), zip(&[("inner", text.clone())])] {
            let plm = Plm::new();
            plm.write("folder/no-ending", packed).write("folder/notes.txt", "not product data");
            plm.write("folder/.hidden/a.stp", "broken").ok(&["import", "folder"]);
            assert_eq!(structure(&plm), expected);
        }
    }
}

#[test]
fn a_container_loads_into_another_store_with_the_same_objects() {
    let (first, second) = (Plm::new(), Plm::new());
    first.ok(&["import", &project_path("samples")]);
    let report = import(&second, "all.xml", everything(&first), &[]);
    assert_eq!(report["warnings"], serde_json::json!([]));
    assert_eq!(second.ok(&["tree"]), first.ok(&["tree"]));
    for path in ["Work_request/Description", "Activity_element/Role", "Coordinates", "Value_component"] {
        assert_eq!(texts(&everything(&second), path), texts(&everything(&first), path));
    }
}

#[test]
fn each_file_is_kept_as_a_document_of_its_top_level_items() {
    let plm = Plm::new();
    let text = Step::of("top: pin").text();
    import(&plm, "a.stp", &text, &[]);
    let server = plm.serve(&[]);
    let session = server.connect(&[]);
    let file_of = |item| {
        session.xpath(&format!("id(id(//Item[Id='{item}']/Document_assignment/Assigned_document)/*/File)"))
    };
    assert!(file_of("pin").texts("File_id").is_empty());
    let uid = file_of("top").texts("Document_file/@uid").concat();
    let url =
        session.call("get_download_URL", &format!("<file_uid>{uid}</file_uid>")).texts("response").concat();
    assert_eq!(
        crate::support::harness::http().get(url).call().unwrap().body_mut().read_to_string().unwrap(),
        text
    );
}

#[test]
fn a_bad_file_is_refused_with_its_place_and_cause_and_nothing_changes() {
    let plm = Plm::new();
    import(&plm, "a.stp", Step::of("arm").text(), &[]);
    let (before, good) = (everything(&plm), Step::of("lever: pin").text());
    let container = |content: &str| format!("<PLM_container>\n{content}</PLM_container>").into_bytes();
    let bad = [
        good.as_bytes()[..good.len() - 40].to_vec(),
        gzip(good.as_bytes())[..100].to_vec(),
        zip(&[("a.stp", good.clone())])[..100].to_vec(),
        zip(&[("a.txt", "one".into()), ("b.txt", "two".into())]),
        b"%PDF-1.7\n".to_vec(),
        Vec::new(),
        b"<html/>".to_vec(),
        container("<Item><Id>1</Name></Item>"),
        container("<Itme/>"),
        container(r#"<Item><Item_version xsi:type="Item"/></Item>"#),
    ];
    let refusals = bad.map(|content| {
        let refusal =
            plm.write("good.stp", &good).write("bad.stp", content).fails(&["import", "good.stp", "bad.stp"]);
        refusal[refusal.find("bad.stp").unwrap()..].to_owned()
    });
    insta::assert_snapshot!(refusals.concat());
    assert_eq!(everything(&plm), before);
    assert_eq!(std::fs::read_dir(plm.path("plm-data/files")).unwrap().count(), 1);
}

#[test]
fn in_a_container_a_bad_object_costs_only_what_depends_on_it() {
    let plm = Plm::new();
    let container = r#"<PLM_container xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
        <Item uid="i"><Id>pin</Id><Item_version uid="v"><Design_discipline_item_definition uid="d">
          <Item_instance uid="n" xsi:type="Quantified_instance"><Quantity>q</Quantity></Item_instance>
        </Design_discipline_item_definition></Item_version></Item>
        <Property_value uid="q" xsi:type="Numerical_value"><Value_component>many</Value_component></Property_value>
        <Work_order uid="o"><Id>O-1</Id><Is_controlling>gone</Is_controlling></Work_order>
        </PLM_container>"#;
    insta::assert_snapshot!(plm.write("c.xml", container).run(&["import", "c.xml"], "").stderr);
    let all = everything(&plm);
    assert_eq!((texts(&all, "Item/Id"), texts(&all, "Item_instance").len()), (vec!["pin".to_owned()], 0));
    assert_eq!([texts(&all, "Life_cycle_stage"), texts(&all, "Activity/Id")], [["unknown"], ["unknown"]]);
}

#[test]
fn a_dry_run_compares_with_the_store_and_writes_nothing() {
    let plm = Plm::new();
    assert!(
        plm.write("a.stp", Step::of("arm: pin").text())
            .ok(&["import", "a.stp", "--dry-run"])
            .contains("2 added")
    );
    assert!(!plm.path("plm-data").exists());

    plm.ok(&["import", "a.stp"]);
    let before = (everything(&plm), plm.ok(&["log"]));
    let report = import(&plm, "a.stp", Step::of("arm: clip").text(), &["--dry-run"]);
    assert_eq!(report["items"], serde_json::json!({"added": 1, "changed": 0, "unchanged": 1, "removed": 1}));
    assert_eq!((everything(&plm), plm.ok(&["log"])), before);
}

#[cfg(unix)]
#[test]
fn a_named_pipe_is_read_although_its_writer_leaves_at_once() {
    let plm = Plm::new();
    let pipe = plm.path("pipe.stp");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    std::thread::spawn(|| std::fs::write(pipe, Step::of("top: arm").text()));
    plm.ok(&["import", "pipe.stp"]);
    assert!(plm.ok(&["tree"]).contains("arm"));
}
