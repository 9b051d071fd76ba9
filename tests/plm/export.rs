//! `export` and `plm export`: what is chosen, each format, and who may fetch the file.

use std::fs;
use std::io::{Cursor, Read, Write};

use crate::support::harness::{Plm, Reply, Session, http, project_path, property_list, texts};
use crate::support::step::Step;

fn winch() -> Plm {
    let plm = Plm::new();
    plm.ok(&["import", &project_path("samples")]);
    plm
}

/// The file that `plm export` writes with these arguments, and its warnings.
fn exported(plm: &Plm, arguments: &str) -> (String, String) {
    let outcome = plm.run(&Vec::from_iter(format!("export --out out {arguments}").split(' ')), "");
    assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
    (String::from_utf8_lossy(&fs::read(plm.path("out")).unwrap()).into_owned(), outcome.stderr)
}

fn item_ids(xml: &str) -> String {
    let mut ids = texts(xml, "Item/Id");
    ids.sort();
    ids.join(" ")
}

fn export(session: &Session, item: &str, properties: &[(&str, &str)]) -> Reply {
    let query = format!(r#"<query xsi:type="Item_query"><Id>{item}</Id></query>"#);
    session.call("export", &(query + &property_list(properties)))
}

fn url_of(session: &Session, export: &Reply) -> Reply {
    session
        .call("get_download_URL", &format!("<file_uid>{}</file_uid>", export.texts("Document_file/@uid")[0]))
}

fn fetch(url: &Reply) -> (u16, Vec<u8>) {
    let mut response = http().get(url.texts("response").concat()).call().unwrap();
    (response.status().as_u16(), response.body_mut().read_to_vec().unwrap())
}

fn unzipped(bytes: Vec<u8>) -> Vec<(String, Vec<u8>)> {
    let mut zip = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let count = zip.len();
    let member = |index| {
        let (name, mut content) = (zip.name_for_index(index).unwrap().unwrap().to_string(), Vec::new());
        zip.by_index(index).unwrap().read_to_end(&mut content).unwrap();
        (name, content)
    };
    (0..count).map(member).collect()
}

/// Items by id and name, and usages by the positions of parent and child, with a quantity.
fn container(items: &[(&str, &str)], usages: &[(usize, usize, f64)]) -> String {
    let mut xml = String::from(r#"<PLM_container xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">"#);
    for (number, (id, name)) in items.iter().enumerate() {
        let mut inner = String::new();
        for (n, &(parent, child, _)) in usages.iter().enumerate() {
            if child == number {
                inner += &format!(
                    r#"<Item_instance uid="i{n}" xsi:type="Quantified_instance"><Id>{n}</Id><Quantity>q{n}</Quantity></Item_instance>"#
                );
            }
            if parent == number {
                inner += &format!(
                    r#"<Item_definition_instance_relationship xsi:type="Next_higher_assembly"><Related>i{n}</Related></Item_definition_instance_relationship>"#
                );
            }
        }
        let ty = if usages.iter().any(|usage| usage.0 == number) {
            r#" xsi:type="Assembly_definition""#
        } else {
            ""
        };
        xml += &format!(
            "<Item><Id>{id}</Id><Name>{name}</Name><Item_version><Id>A</Id><Design_discipline_item_definition{ty}>{inner}</Design_discipline_item_definition></Item_version></Item>"
        );
    }
    for (n, (.., quantity)) in usages.iter().enumerate() {
        xml += &format!(
            r#"<Property_value uid="q{n}" xsi:type="Numerical_value"><Value_component>{quantity}</Value_component></Property_value>"#
        );
    }
    xml + "</PLM_container>"
}

fn loaded(items: &[(&str, &str)], usages: &[(usize, usize, f64)]) -> Plm {
    let plm = Plm::new();
    plm.write("data.xml", container(items, usages)).ok(&["import", "data.xml"]);
    plm
}

#[test]
fn depth_and_detail_choose_what_a_container_holds() {
    let plm = winch();
    let xml = |arguments: &str| exported(&plm, &format!("--format container {arguments}")).0;
    assert_eq!(item_ids(&xml("HW-130")), "HW-130 HW-131 HW-132");
    assert_eq!(item_ids(&xml("HW-100 --depth 0")), "HW-100");
    assert_eq!(item_ids(&xml("HW-100 --depth 1")), "HW-100 HW-110 HW-120 HW-130 HW-140 ISO-4017-M10x30");
    let has = |detail: &str| {
        let xml = xml(&format!("HW-100 --detail {detail}"));
        ["Placement", "File_id", "Work_request"].map(|name| !texts(&xml, name).is_empty())
    };
    assert_eq!(has("structure"), [true, false, false]);
    assert_eq!(has("documents"), [true, true, false]);
    assert_eq!(has("full"), [true, true, true]);
}

#[test]
fn the_operation_exports_what_its_query_chooses_and_refuses_a_mistyped_property() {
    let plm = winch();
    let server = plm.serve(&[]);
    let session = server.connect(&[]);
    assert_eq!(item_ids(&export(&session, "HW-130", &[]).ok().body), "HW-130 HW-131 HW-132");
    assert_eq!(item_ids(&export(&session, "HW-130", &[("depth", "0")]).ok().body), "HW-130");
    assert_eq!(export(&session, "HW-131", &[]).ok().texts("Item_version/Id"), ["A", "B"]);
    let by_xpath = |path: &str| {
        session
            .call("export", &format!(r#"<query xsi:type="X_path"><Expression>{path}</Expression></query>"#))
            .ok()
    };
    assert_eq!(by_xpath("//Item[Id='HW-131']/Item_version[Id='A']").texts("Item_version/Id"), ["A"]);
    assert!(item_ids(&by_xpath("//Work_order").body).contains("HW-131"));

    for (property, message) in [
        (("formt", "csv"), "there is no property formt; did you mean format?"),
        (("format", "step"), "the property format is one of container, part21"),
        (("depth", "all"), "the property depth is a whole number, not \"all\""),
        (("layout", "flat"), "only the format csv has a layout"),
        (("date", "soon"), "soon"),
    ] {
        let fault = export(&session, "HW-130", &[property]).fault().1;
        assert!(fault.contains(message), "{fault}");
    }
}

#[test]
fn a_read_only_server_hands_out_files_and_keeps_only_the_newest() {
    let plm = winch().with("PLM_LIMITS_EXPORTS_PER_USER", "2");
    let (local, everything) =
        (exported(&plm, "HW-100 --format part21"), plm.ok(&["query", "--xpath", "//*"]));
    let server = plm.serve(&[]);
    let session = server.connect(&[]);
    let replies =
        ["csv", "package", "part21"].map(|format| export(&session, "HW-100", &[("format", format)]).ok());
    assert_eq!(url_of(&session, &replies[0]).fault().0, "Object_not_exist_exception");
    assert_eq!(fetch(&url_of(&session, &replies[1])).0, 200);
    assert_eq!(replies[2].texts("File_id"), ["HW-100_A.stp"]);
    assert_eq!(fetch(&url_of(&session, &replies[2])), (200, local.0.clone().into_bytes()));
    let warnings = replies[2].texts("Value_specification");
    assert!(!warnings.is_empty());
    assert_eq!(String::from_iter(warnings.iter().map(|text| format!("warning: {text}\n"))), local.1);

    assert_eq!(exported(&plm, &format!("HW-100 --format part21 --server {}", server.url)), local);
    assert_eq!(plm.ok(&["query", "--xpath", "//*", "--server", &server.url]), everything);
}

#[test]
fn an_exported_file_expires() {
    let plm = winch().with("PLM_LIMITS_FILE_URL_SECONDS", "0");
    let server = plm.serve(&[]);
    let session = server.connect(&[]);
    let reply = export(&session, "HW-100", &[("format", "csv")]).ok();
    assert_eq!(url_of(&session, &reply).fault().0, "Object_not_exist_exception");
}

#[test]
fn a_file_is_for_its_user_within_the_rights_of_the_moment() {
    let plm = winch();
    for user in ["supplier", "buyer"] {
        assert_eq!(plm.run(&["user", "add", user, "--password-stdin"], "a long password\n").code, Some(0));
    }
    plm.ok(&["user", "grant", "supplier", "default=view,download", "--assembly", "HW-130"]);
    plm.ok(&["user", "grant", "buyer", "default=view,download"]);
    let server = plm.serve(&[]);
    let [supplier, buyer] =
        ["supplier", "buyer"].map(|user| server.connect(&[("user", user), ("password", "a long password")]));
    let package = |session| export(session, "*", &[("format", "package")]).ok();
    let names = |url: &Reply| Vec::from_iter(unzipped(fetch(url).1).into_iter().map(|member| member.0));

    // The imported file change.stpx tells of more than the supplier sees.
    let narrow = package(&supplier);
    let narrow_url = url_of(&supplier, &narrow);
    assert_eq!(names(&narrow_url), ["structure.xml", "files/pawl-b.svg", "plm-manifest.json"]);
    let structure = String::from_utf8(unzipped(fetch(&narrow_url).1).remove(0).1).unwrap();
    assert_eq!(item_ids(&structure), "HW-130 HW-131 HW-132");
    assert_eq!(url_of(&buyer, &narrow).fault().0, "Object_not_exist_exception");

    let (whole, bill) = (package(&buyer), export(&buyer, "HW-100", &[("format", "csv")]).ok());
    let (whole_url, bill_url) = (url_of(&buyer, &whole), url_of(&buyer, &bill));
    assert!(names(&whole_url).contains(&"files/winch.stp".to_owned()));
    plm.ok(&["user", "revoke", "buyer", "default=download"]);
    assert_eq!([fetch(&whole_url).0, fetch(&bill_url).0], [403, 200]);
    let bare = package(&buyer);
    assert!(bare.body.contains("the content of winch.stp is left out: you may not download it"));
    assert_eq!(names(&url_of(&buyer, &bare)), ["structure.xml", "plm-manifest.json"]);
    plm.ok(&["user", "revoke", "buyer", "default=view"]);
    assert_eq!(fetch(&bill_url).0, 403);

    server.stop();
    let log = plm.ok(&["log"]);
    let is_entry = |line: &str| ["buyer", " export ", "HW-100_A.csv"].iter().all(|word| line.contains(word));
    assert!(log.lines().any(is_entry), "{log}");
}

#[test]
fn a_package_comes_back_with_its_files_unless_one_is_changed() {
    let plm = winch();
    plm.ok(&["export", "--format", "package", "--out", "winch.zip"]);
    plm.ok(&["import", "winch.zip", "--data", "copy"]);
    assert_eq!(plm.ok(&["tree", "--data", "copy"]), plm.ok(&["tree"]));
    plm.ok(&["export", "--format", "package", "--out", "again.zip", "--data", "copy"]);
    let [first, second] = ["winch.zip", "again.zip"].map(|name| unzipped(fs::read(plm.path(name)).unwrap()));
    assert_eq!(first[1..first.len() - 1], second[1..second.len() - 1]);
    let drawing = first.iter().find(|member| member.0 == "files/pawl-b.svg").unwrap();
    assert_eq!(drawing.1, fs::read(project_path("samples/drawings/pawl-b.svg")).unwrap());

    for changed in ["structure.xml", "files/pawl-b.svg"] {
        let mut zip = zip::ZipWriter::new(fs::File::create(plm.path("changed.zip")).unwrap());
        for (name, mut content) in first.clone() {
            content[9] ^= u8::from(name == changed);
            zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
            zip.write_all(&content).unwrap();
        }
        zip.finish().unwrap();
        let error = plm.fails(&["import", "changed.zip", "--data", "other"]);
        assert!(error.contains(&format!("{changed}: it does not have the checksum")), "{error}");
    }
}

#[test]
fn a_package_adds_no_point_or_address_to_the_store_that_it_came_from() {
    for source in ["samples/winch.stp", "tests/fixtures/ap242/product-data.stpx"] {
        let plm = Plm::new();
        plm.ok(&["import", &project_path(source)]);
        let counts = || {
            let xml = exported(&plm, "--format container").0;
            ["Cartesian_point", "Direction", "Address", "Translations", "Document_creation_property"]
                .map(|name| xml.matches(&format!("<plm:{name} uid")).count())
        };
        let before = counts();
        assert_ne!(before, [0; 5]);
        plm.ok(&["export", "--format", "package", "--out", "own.zip"]);
        plm.ok(&["import", "own.zip"]);
        assert_eq!(counts(), before, "{source}");
        let again = plm.ok(&["import", "own.zip", "--on-conflict", "update"]);
        assert_eq!(
            (again.matches(" 0 added").count(), again.matches(" 0 removed").count()),
            (2, 2),
            "{again}"
        );
    }
}

#[test]
fn a_bill_multiplies_and_sums_quantities() {
    let items = [("cart", "Cart"), ("wheel", "Wheel"), ("grease", "Grease")];
    let plm = loaded(&items, &[(0, 1, 2.0), (0, 2, 1.0), (0, 1, 1.0), (1, 2, 0.1)]);
    let rows = |layout| exported(&plm, &format!("cart --format csv --layout {layout}")).0.replace('"', "");
    assert_eq!(
        rows("indented"),
        "\u{feff}Level,Item,Version,Name,Quantity,Total quantity,Unit\r\n0,cart,A,Cart,1,1,each\r\n\
         1,wheel,A,Wheel,3,3,each\r\n2,grease,A,Grease,0.1,0.3,each\r\n1,grease,A,Grease,1,1,each\r\n"
    );
    assert!(
        rows("flat")
            .ends_with("cart,A,wheel,A,Wheel,assembly,3,each\r\ncart,A,grease,A,Grease,part,1.3,each\r\n")
    );
}

#[test]
fn a_flat_bill_needs_no_expansion_and_an_indented_one_has_a_limit() {
    let ids = Vec::from_iter((0..82).map(|n| format!("p{n}")));
    let items = Vec::from_iter(ids.iter().map(|id| (id.as_str(), "Part")));
    // Each of two parts on a level holds both of the next.
    let usages = Vec::from_iter((0..80).flat_map(|n| [2, 3].map(|next| (n, n / 2 * 2 + next, 1.0))));
    let plm = loaded(&items, &usages);
    assert!(exported(&plm, "p0 --format csv --layout flat").0.contains(&format!(",part,{},", 1_u64 << 39)));
    assert!(plm.fails(&["export", "p0", "--format", "csv", "--out", "out"]).contains("limits.expanded_rows"));
}

#[test]
fn a_cycle_ends_with_a_warning() {
    let plm = loaded(&[("hen", ""), ("egg", "")], &[(0, 1, 1.0), (1, 0, 1.0)]);
    let (bill, warnings) = exported(&plm, "hen --format csv");
    assert_eq!(
        Vec::from_iter(bill.lines().skip(1).map(|row| &row[..7])),
        ["0,\"hen\"", "1,\"egg\"", "2,\"hen\""]
    );
    assert!(warnings.contains("an assembly contains itself"));
    assert!(exported(&plm, "egg --format csv").0.contains("\n0,\"egg\""));
}

#[test]
fn no_cell_becomes_a_formula_a_number_or_a_date() {
    let cases = [
        ("=1+1", "'=1+1"),
        (" @SUM(A1)", "' @SUM(A1)"),
        ("-2+3", "'-2+3"),
        ("a;=1\n+2", "a;'=1 +2"),
        ("0012", "'0012"),
        ("1E5", "'1E5"),
        ("1.10", "'1.10"),
        ("MAR-1", "'MAR-1"),
        ("1234567890123456", "'1234567890123456"),
        ("'x", "''x"),
        ("4711", "4711"),
        ("E5", "E5"),
        ("Größe 3\", lang", "Größe 3\"\", lang"),
    ];
    let ids = Vec::from_iter((0..cases.len()).map(|n| format!("p{n}")));
    let plm = loaded(&Vec::from_iter(ids.iter().zip(cases).map(|(id, case)| (id.as_str(), case.0))), &[]);
    let bill = exported(&plm, "--format csv").0;
    for (id, (_, cell)) in ids.iter().zip(cases) {
        assert!(bill.contains(&format!("0,\"{id}\",\"A\",\"{cell}\",1,1,")), "{cell} in {bill}");
    }
}

#[test]
fn part_21_keeps_any_text_and_any_real() {
    let items = [("it's", r"C:\X2\00E4\X0\ Größe 部品 😀;"), ("small", "a"), ("large", "b")];
    let plm = loaded(&items, &[(0, 1, 1e-7), (0, 2, 1.5e22), (0, 2, 100.0)]);
    assert!(exported(&plm, "--format part21").0.contains("COUNT_MEASURE(1.E-7)"));
    plm.ok(&["import", "out", "--data", "copy"]);
    assert_eq!(plm.ok(&["tree", "--data", "copy"]), plm.ok(&["tree"]));
}

#[test]
fn an_export_control_mark_goes_along_at_the_least_detail() {
    let mark = "<General_classification><Id>yes</Id><Classification_association><Role>export license relevance</Role>\
        <Classified_element>view</Classified_element></Classification_association></General_classification>";
    let xml = container(&[("seal", "Seal")], &[])
        .replace("<Design_discipline_item_definition", r#"<Design_discipline_item_definition uid="view""#)
        .replace("</PLM_container>", &format!("{mark}</PLM_container>"));
    let plm = Plm::new();
    plm.write("data.xml", xml).ok(&["import", "data.xml"]);
    for format in ["container", "part21", "package"] {
        exported(&plm, &format!("seal --detail structure --format {format}"));
        plm.ok(&["import", "out", "--data", format]);
        let add = ["user", "add", "guest", "--password-stdin", "--grant", "default=view", "--data", format];
        assert_eq!(plm.run(&add, "a long password\n").code, Some(0));
        let views = "//Design_discipline_item_definition";
        assert!(plm.ok(&["query", "--xpath", views, "--data", format]).contains(&views[2..]));
        let server = plm.serve(&["--data", format]);
        let guest = server.connect(&[("user", "guest"), ("password", "a long password")]);
        assert!(!guest.xpath(views).ok().body.contains(&views[2..]), "{format}");
    }
}

#[test]
fn a_package_leaves_out_a_source_file_that_holds_a_marked_part_which_stays_behind() {
    let mark = "<General_classification><Id>yes</Id><Classification_association><Role>export license relevance</Role>\
        <Classified_element>marked</Classified_element></Classification_association></General_classification>\
        <Item uid='marked'><Id>rotor</Id></Item></PLM_container>";
    let plm = Plm::new();
    plm.write("data.xml", container(&[("seal", "Seal")], &[]).replace("</PLM_container>", mark));
    plm.ok(&["import", "data.xml"]);
    let has_source = |arguments: &[&str]| {
        plm.ok(&[&["export", "--format", "package", "--out", "out.zip"], arguments].concat());
        unzipped(fs::read(plm.path("out.zip")).unwrap()).iter().any(|member| member.0 == "files/data.xml")
    };
    assert_eq!((has_source(&["seal"]), has_source(&[])), (false, true));
}

#[test]
fn importing_a_partial_package_does_not_release_its_source_file() {
    let plm = winch();
    let add = ["user", "add", "guest", "--password-stdin", "--grant", "outside=view,download"];
    assert_eq!(plm.run(&add, "a long password\n").code, Some(0));
    plm.ok(&["export", "HW-100", "--depth", "0", "--format", "package", "--out", "top.zip"]);
    plm.ok(&["import", "top.zip", "--project", "outside"]);
    let server = plm.serve(&[]);
    let guest = server.connect(&[("user", "guest"), ("password", "a long password")]);
    let file = guest.xpath("//Document_file[File_id='winch.stp']").texts("Document_file/@uid").concat();
    let refusal = guest.call("get_download_URL", &format!("<file_uid>{file}</file_uid>"));
    assert_eq!(refusal.fault().0, "Authorization_exception");
}

#[test]
fn a_failed_export_leaves_the_earlier_file_and_nothing_else() {
    let plm = winch().with("PLM_LIMITS_EXPORT_BYTES", "2000");
    plm.write("folder/out", "earlier");
    for format in ["container", "part21", "package"] {
        assert!(
            plm.fails(&["export", "--format", format, "--out", "folder/out"]).contains("limits.export_bytes")
        );
    }
    assert!(
        plm.fails(&["export", "HW-999", "--format", "csv", "--out", "folder/out"])
            .contains("no item has the id")
    );
    assert!(plm.fails(&["export", "--format", "csv", "--out", "folder"]).contains("regular file"));
    assert_eq!(fs::read_dir(plm.path("folder")).unwrap().count(), 1);
    assert_eq!(fs::read_to_string(plm.path("folder/out")).unwrap(), "earlier");
}

#[test]
fn each_command_takes_one_version_and_an_export_is_named_after_it() {
    let plm = Plm::new();
    let cart = Step::of("cart@A: nut; cart@B/2: bolt; mail: pin").text().replace("'mail'", "'cart@home'");
    // Both versions become versions of the first product.
    plm.write(
        "cart.stp",
        cart.replace("'B/2',$,#17", "'B/2',$,#10")
            .replace("PRODUCT('cart','cart',$,(#2));\n#18", "PRODUCT('spare','',$,(#2));\n#18"),
    );
    plm.ok(&["import", "cart.stp"]);
    for (name, has, lacks) in [
        ("cart@A", "nut", "bolt"),
        ("cart@B/2", "bolt", "nut"),
        ("cart@home", "pin", "nut"),
        ("cart@home@A", "pin", "nut"),
    ] {
        let exports =
            ["csv", "container"].map(|format| exported(&plm, &format!("{name} --format {format}")).0);
        for output in exports.into_iter().chain([plm.ok(&["tree", name])]) {
            assert!(output.contains(has) && !output.contains(lacks), "{name}: {output}");
        }
    }
    assert!(plm.ok(&["impact", "bolt@A"]).contains("B/2"));
    assert!(plm.fails(&["tree", "cart@C"]).contains(r#"the item "cart" has no version "C""#));
    assert!(plm.fails(&["space", "cart@C", "--part", "nut"]).contains("has no version"));

    let server = plm.serve(&[]);
    for (name, file) in [("cart@A", "cart_A.zip"), ("cart@B%2F2", "cart_B_2.zip")] {
        let answer = server.api().call(&format!("GET /parts/{name}/export?format=package"));
        assert_eq!(answer.header("content-disposition"), format!("attachment; filename=\"{file}\""));
    }
    let session = server.connect(&[]);
    for (item, file) in [("cart", "cart.csv"), ("nut", "nut_A.csv")] {
        assert_eq!(export(&session, item, &[("format", "csv")]).ok().texts("File_id"), [file]);
    }
}
