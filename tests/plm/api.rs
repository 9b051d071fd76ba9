//! What the JSON API tells of parts, structures and changes, and the files that come and go through it.

use std::fs;

use serde_json::json;

use crate::support::api_client::{Api, form, rows};
use crate::support::editing::{container, item, structure};
use crate::support::harness::{Plm, Server, project_path};
use crate::support::step::Step;

fn bikes(plm: &Plm) -> (Server, Api) {
    let server = plm.serve(&[&project_path("conformance/data")]);
    let api = server.api();
    (server, api)
}

fn winch(plm: &Plm) -> (Server, Api) {
    let server = plm.serve(&[&project_path("samples/winch.stp"), &project_path("samples/change.stpx")]);
    let api = server.api();
    (server, api)
}

#[test]
fn search_ignores_case_and_puts_the_best_match_first() {
    let plm = Plm::new();
    let items = ["big-nut", "nutmeg", "NUT", "Maß", "bolt"].map(item).concat();
    plm.load("default", "items.xml", &items.replace("The bolt", "&lt;b&gt;Nut&lt;/b&gt; holder"));
    let (_server, api) = bikes(&plm);
    assert_eq!(api.list("/search?q=Nut", "id matched"), "NUT id, nutmeg id, big-nut id, bolt name");
    assert_eq!(api.list("/search?q=MASS&kind=part", "id"), "Maß");
    assert_eq!(api.list("/search?q=%3Cb", "name"), "<b>Nut</b> holder");
    assert_eq!(api.list("/search?q=s-44", "id matched alias"), "HUB alias S-4410");
    assert_eq!(api.list("/search?q=creak", "id kind"), "OBS-1 observation");
    assert_eq!(
        api.get("/search?q=creak&kind=part"),
        json!({"items": [], "total": 0, "offset": 0, "limit": 100})
    );
}

#[test]
fn a_wide_assembly_is_paged() {
    let plm = Plm::new();
    let children = Vec::from_iter((0..2500).map(|number| format!("p{number}"))).join(" ");
    plm.write("wide.stp", Step::of(&format!("top: {children}")).text());
    let server = plm.serve(&["wide.stp"]);
    let api = server.api();
    let top = api.uid("top");
    assert_eq!(api.list("/products", "id has_children has_parents"), "top true false");
    let page = api.get(&format!("/parts/{top}/children?offset=2498&limit=5"));
    assert_eq!((rows(&page["items"], "part/id"), &page["total"]), ("p2498, p2499".into(), &json!(2500)));
    assert_eq!(api.list(&format!("/parts/{top}/children?offset=9999"), "uid"), "");
    assert_eq!(api.get(&format!("/parts/{top}/structure?limit=1"))["total"], 2501);
}

#[test]
fn a_structure_is_read_by_level_expanded_summed_and_filtered() {
    let plm = Plm::new();
    let (_server, api) = bikes(&plm);
    let [bike, wheel, hub] = ["BIKE", "WHEEL", "HUB"].map(|id| format!("/parts/{}", api.uid(id)));
    let list = |part: &str, rest: &str, pointers| api.list(&format!("{part}/{rest}"), pointers);
    assert_eq!(
        list(&bike, "versions", "version latest status"),
        "A false withdrawn, B true approved, B true approved"
    );
    assert_eq!(
        list(&bike, "children", "part/id part/has_children part/open_changes part/colour"),
        "FRAME false 2 null, WHEEL true 0 null, WHEEL true 0 null"
    );
    assert_eq!(list(&hub, "parents", "part/id"), "WHEEL");
    assert_eq!(list(&bike, "structure?depth=1", "level part/id"), "0 BIKE, 1 FRAME, 1 WHEEL, 1 WHEEL");
    assert_eq!(list(&bike, "bom", "part/id quantity"), "FRAME 1.0, WHEEL 2.0, HUB 2.0, SPOKE 72.0, 6001 4.0");

    assert_eq!(api.list("/configurations", "id"), "CARGO-COURIER, CARGO-FAMILY");
    assert_eq!(api.list("/specifications", "id"), "ASSISTED, HEAVY-DUTY");
    assert_eq!(list(&wheel, "children?serial_number=T-10&date=", "part/id"), "HUB, SPOKE");
    assert_eq!(list(&wheel, "children?serial_number=T-8", "part/id"), "SPOKE");
    assert_eq!(list(&wheel, "bom?date=2024-06-02", "part/id"), "HUB, SPOKE");
    assert_eq!(list(&hub, "parents?serial_number=T-8", "part/id"), "");
    assert_eq!(
        list(&bike, "children?product_configuration=CARGO-COURIER", "part/has_children"),
        "false, false, false"
    );
    api.call(&format!("GET {bike}/children?product_configuration=CARGO")).is_problem(
        400,
        "invalid",
        "did you mean",
    );

    let sides = "/compare?old=WHEEL&new=WHEEL&old_conditions=serial_number%3DT-8";
    assert_eq!(api.list(sides, "kind new/id"), "added HUB");
    assert_eq!(api.list(&format!("{sides}&serial_number=T-7"), "kind"), "");
    api.call("GET /compare?old=WHEEL&new=WHEEL&new_conditions=serial%3D1")
        .is_problem(400, "invalid", "serial");
}

#[test]
fn a_cycle_is_listed_once() {
    let plm = Plm::new();
    plm.load("default", "ring.xml", &structure("a>b b>a"));
    let server = plm.serve(&[]);
    let (api, a) = (server.api(), server.api().uid("a"));
    assert_eq!(api.get("/products")["total"], 1);
    assert_eq!(api.list(&format!("/parts/{a}/structure"), "part/id cycle"), "a false, b false, a true");
    assert_eq!(
        api.get(&format!("/parts/{a}/scene")),
        json!({"bounds": null, "truncated": false, "boxes": []})
    );
}

#[test]
fn a_part_has_its_details_and_links_to_its_partner() {
    let plm = Plm::new().with("PLM_CONFIG", "plm.toml");
    plm.write("plm.toml", "[api.partners]\nBEARINGS = 'javascript:alert(1)'");
    assert!(plm.fails(&["tree"]).contains("is not an http or https URL"));
    plm.write("plm.toml", "[api.partners]\nBEARINGS = 'https://bearings.example/#/search?q={id}'");
    let (_server, api) = bikes(&plm);
    let list = |id, what, pointers| api.list(&format!("/objects/{}/{what}", api.uid(id)), pointers);
    assert_eq!(
        list("WHEEL", "properties", "name value number"),
        "mass 1.25 kilogram 1.25, finish anodized null"
    );
    assert_eq!(list("HUB", "aliases", "id organization/id"), "S-4410 BEARINGS");
    assert_eq!(
        list("BIKE", "approvals", "level date by"),
        r#"series 2024-09-20 ["Design lead"], prototype null []"#
    );
    assert_eq!(
        list("BIKE", "history?limit=4", "date event subject/version"),
        "2024-09-20 approved B, 2024-09-20 update B, 2024-06-03T09:30:00 creation B, 2024-01-15 creation A"
    );
    let hub = api.get(&format!("/parts/{}", api.uid("HUB")));
    assert_eq!(rows(&hub["partners"], "role url"), "alias https://bearings.example/#/search?q=S-4410");
    assert_eq!(hub["bounding_box"]["max"], json!([15.0, 50.0, 15.0]));
    let object = api.get(&format!("/objects/{}", hub["item_uid"].as_str().unwrap()));
    assert_eq!(object["attributes"]["Id"], json!(["HUB"]));
    assert_eq!(object["links"]["Item_version"], json!([hub["version_uid"]]));
    assert_eq!(api.list("/changes?open=true", "id"), "ACT-2, OBS-1, OBS-2, WO-2, WR-2");
    assert_eq!(list("FRAME", "changes?open=true", "id"), "ACT-2, WR-2");
    api.call(&format!("GET /parts/{}", api.uid("OBS-1"))).is_problem(404, "not-found", "no part has the uid");
}

#[test]
fn a_change_is_a_graph_with_an_impact() {
    let plm = Plm::new();
    let (_server, api) = winch(&plm);
    let order = api.uid("ECO-9");
    let change = api.get(&format!("/changes/{order}"));
    let mut edges = rows(&change["edges"], "from label to") + ",";
    for node in change["nodes"].as_array().unwrap() {
        let [uid, id, version] = ["uid", "id", "version"].map(|key| node[key].as_str().unwrap_or_default());
        edges = [" ", ","]
            .iter()
            .fold(edges, |text, end| text.replace(&format!("{uid}{end}"), &format!("{id}{version}{end}")));
    }
    assert_eq!(
        edges,
        "ECO-9 controls ACT-9.1, ECR-17 resolved by ACT-9.1, ACT-9.1 input HW-131A, ACT-9.1 output HW-131B, \
         ECR-17 scope HW-131A,"
    );
    assert_eq!(
        api.list(&format!("/objects/{order}/impact?limit=4"), "effect object/id level"),
        "part HW-131 null, part HW-131 null, assembly HW-130 1, assembly HW-100 2"
    );
}

#[test]
fn the_scene_and_the_neighbours_name_an_occurrence_by_the_same_path() {
    let plm = Plm::new();
    let (_server, api) = winch(&plm);
    let (top, pawl) = (format!("/parts/{}", api.uid("HW-100")), api.uid("HW-131"));
    let scene = api.get(&format!("{top}/scene"));
    assert_eq!(scene["bounds"], json!({"min": [0.0, -50.0, 0.0], "max": [180.0, 50.0, 117.0]}));
    assert!(rows(&scene["boxes"], "part/id placement/origin").contains("HW-131 [130.0,40.0,95.0]"));
    let near = api.get(&format!("{top}/neighbours?part={pawl}"));
    assert_eq!(rows(&near["items"], "part/id instances"), r#"HW-110 ["frame"], HW-132 ["ratchet","spring"]"#);
    let drawn = rows(&scene["boxes"], "part/id path placement");
    assert!(rows(&near["items"], "part/id path placement").split(", ").all(|row| drawn.contains(row)));
    let cut = api.get(&format!("{top}/scene?limit=1"));
    assert_eq!((rows(&cut["boxes"], "part/id"), &cut["truncated"]), ("HW-110".into(), &json!(true)));
    api.call(&format!("GET {top}/neighbours")).is_problem(400, "invalid", "needs a part or a box");
}

#[test]
fn documents_and_exports_are_attachments() {
    let plm = Plm::new();
    let (_server, api) = winch(&plm);
    let file = api.list(&format!("/objects/{}/documents", api.uid("DWG-131")), "files/0/uid");
    let drawing = api.call(&format!("GET /files/{file}"));
    assert_eq!(drawing.body, fs::read(project_path("samples/drawings/pawl-b.svg")).unwrap());
    assert_eq!(
        ["content-type", "content-disposition", "x-content-type-options"].map(|name| drawing.header(name)),
        ["application/octet-stream", "attachment; filename=\"pawl-b.svg\"", "nosniff"]
    );
    assert_eq!(api.with("Range", "bytes=1-3").call(&format!("GET /files/{file}")).body, drawing.body[1..4]);
    api.with("Range", "bytes=999999-").call(&format!("GET /files/{file}")).is_problem(
        416,
        "range-not-satisfiable",
        "",
    );

    let export = |id, format| api.call(&format!("GET /parts/{}/export?format={format}", api.uid(id)));
    let bill = export("HW-131", "csv");
    assert_eq!(Vec::from_iter(bill.text().lines().skip(1)), [r#"0,"HW-131","B","Pawl",1,1,"each""#]);
    assert_eq!(bill.header("plm-warnings"), "0");
    for (format, ending) in
        [("container", "xml"), ("part21", "stp"), ("ap242xml", "stpx"), ("package", "zip")]
    {
        let (file, other) = (export("HW-120", format), Plm::new());
        assert_eq!(file.header("content-disposition"), format!("attachment; filename=\"HW-120_A.{ending}\""));
        other.write("file", file.body).ok(&["import", "file"]);
        assert!(other.ok(&["tree"]).contains("5 items, 5 usages"), "{format}");
    }
}

#[test]
fn dropped_files_find_each_other_and_a_subscriber_is_told() {
    let plm = Plm::new();
    let (token, server) = (plm.user("lead", &["crane=owner"]), plm.serve(&[]));
    let api = server.api_as(&token);
    let top = Step::of("top: arm arm").linked("arm", "parts/arm.stp").text();
    let arm = Step::of("arm: pin").linked("pin", "plan; 1.pdf").text();
    // Longer than a piece, and full of what is nearly a boundary.
    let plan = b"\r\n--between-the-file\0".repeat(10_000);
    let files =
        [("parts/plan; 1.pdf", &*plan), ("parts\\arm.stp", arm.as_bytes()), ("top.stp", top.as_bytes())];
    assert_eq!(api.import("?dry_run=true", &files).ok()["dry_run"], true);
    assert_eq!(api.get("/products")["total"], 0);
    assert_eq!(rows(&api.import("", &files).ok()["sources"], "name items/added"), "top.stp 3");
    assert_eq!(api.list(&format!("/parts/{}/bom", api.uid("top")), "part/id quantity"), "arm 2.0, pin 2.0");
    let file = api.list(&format!("/objects/{}/documents?limit=1", api.uid("pin")), "files/0/uid");
    assert!(api.call(&format!("GET /files/{file}")).body == plan);

    let package = api.call(&format!("GET /parts/{}/export?format=package", api.uid("top"))).body;
    let report = api.import("?dry_run=true", &[("top.zip", &package), ("notes.txt", b"notes")]).ok();
    assert_eq!(rows(&report["sources"], "name"), "top.zip");

    api.import("", &[("cart.stp", Step::of("cart: axle").text().as_bytes())]).ok();
    let subscription = format!("/subscriptions/{}", api.uid("cart"));
    api.call(&format!("GET {subscription}")).is_problem(404, "not-found", "no subscription");
    assert_eq!(api.call(&format!("PUT {subscription}")).ok()["kind"], "part");
    api.import("", &[("cart.stp", Step::of("cart: axle axle").text().as_bytes())]).ok();
    assert!(api.list("/subscriptions", "id changes").contains("structure"));
    assert_ne!(api.call(&format!("POST {subscription}/confirm")).ok()["changes"], json!([]));
    assert_eq!(api.get(&subscription)["changes"], json!([]));
    assert_eq!(api.call(&format!("DELETE {subscription}")).status, 204);
    assert_eq!(api.get("/subscriptions")["total"], 0);
}

#[test]
fn a_bad_upload_is_refused_whole() {
    let plm = Plm::new().with("PLM_LIMITS_IMPORT_BYTES", "5000");
    let (lead, guest) = (plm.user("lead", &["crane=owner"]), plm.user("guest", &["crane=view"]));
    let server = plm.serve(&[]);
    let (api, good) = (server.api_as(&lead), container(&item("hook")));
    let good = ("hook.xml", good.as_bytes());
    for (files, cause) in [
        (&[good, ("bad.stp", b"ISO-10303-21;\nHEADER")][..], "bad.stp"),
        (&[("notes.txt", b"notes")], "notes.txt: line 1: this is no STEP file"),
        (&[good, good], "two files have the name"),
        (&[("../hook.xml", good.1)], "is not a name for a file"),
        (&[], "holds no file"),
    ] {
        api.import("", files).is_problem(400, "invalid", cause);
    }
    api.send_form("", &form(&[good])[..150]).is_problem(400, "invalid", "ends before its last boundary");
    api.import("", &[good, ("big", &[0; 5000])]).is_problem(422, "limit", "import_bytes");
    api.import("?project=other", &[good]).is_problem(403, "forbidden", "other");
    server.api_as(&guest).import("", &[good]).is_problem(403, "forbidden", "the right create");
    assert_eq!(api.get("/products")["total"], 0);
}

#[test]
fn every_error_is_a_problem() {
    let plm = Plm::new().with("PLM_LIMITS_ANONYMOUS_BODY_BYTES", "100");
    let server = plm.serve(&[]);
    let api = server.api();
    for (line, status, code, cause) in [
        ("GET /nothing", 404, "not-found", "openapi.json"),
        ("GET /parts/x", 404, "not-found", "no object has the uid x"),
        ("PUT /products", 405, "method-not-allowed", "GET, HEAD"),
        ("GET /products?limt=1", 400, "invalid", "did you mean limit?"),
        ("GET /products?limit=1001", 400, "invalid", "1 to 1000"),
        ("GET /products?offset=-1", 400, "invalid", "offset"),
        ("GET /products?limit=1&limit=2", 400, "invalid", "duplicate"),
        ("GET /parts/x/export", 400, "invalid", "format"),
        ("POST /session", 415, "unsupported-media-type", "application/json"),
        ("GET /subscriptions", 403, "forbidden", "plm user add"),
    ] {
        api.call(line).is_problem(status, code, cause);
    }
    assert_eq!(api.call("PUT /session").header("allow"), "GET, HEAD, POST, DELETE");
    assert_eq!(api.call("HEAD /products").status, 200);
    api.log_in(json!({"password": 7})).is_problem(400, "invalid", "line 1 column");
    api.log_in(json!({"password": "x".repeat(100)})).is_problem(422, "limit", "anonymous_body_bytes");
    api.import("", &[]).is_problem(403, "forbidden", "no users");
    api.with("Host", "rebound.example").call("GET /products").is_problem(403, "forbidden", "loopback");
}
