//! Who may call the JSON API, from where, and what stays hidden.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::json;

use crate::support::api_client::{Answer, Api, rows};
use crate::support::editing::{container, digital_file, item, structure};
use crate::support::harness::{Plm, Server, Session, project_path};

/// A client that sends the cookie of this answer to a login.
fn browser(server: &Server, login: &Answer) -> Api {
    let cookie = login.header("set-cookie").split(';').next().unwrap();
    server.api().with("Cookie", &format!("malformed; {cookie}"))
}

#[test]
fn a_cookie_lasts_from_login_to_logout() {
    let plm = Plm::new();
    plm.load("pump", "pump.xml", &item("pump"));
    plm.run(&["user", "add", "lead", "--password-stdin", "--grant", "pump=view,download"], "right").ok();
    let server = plm.serve(&[]);
    let nobody = server.api().get("/session");
    assert_eq!(
        rows(&json!([nobody]), "has_users authenticated user rights projects"),
        "true false null [] []"
    );
    let refused = server.api().log_in(json!({"user": "lead", "password": "wrong"}));
    refused.is_problem(401, "unauthenticated", "the user or the password is wrong");
    assert_eq!(["set-cookie", "www-authenticate"].map(|name| refused.header(name)), ["", "Bearer"]);

    let login = server.api().log_in(json!({"user": "lead", "password": "right"}));
    assert_eq!(
        login.ok()["projects"],
        json!([{"name": "pump", "assembly": null, "rights": ["view", "download"]}])
    );
    assert!(login.header("set-cookie").ends_with("; HttpOnly; SameSite=Strict; Path=/"));
    let api = browser(&server, &login);
    assert_eq!(api.list("/products", "id"), "pump");

    let soap = soap_session(&api);
    assert_eq!(soap.item_ids(), ["pump"]);
    soap.call("close", "").ok();
    assert_eq!(api.get("/session")["user"], "lead");

    assert!(api.call("DELETE /session").header("set-cookie").contains("Max-Age=0"));
    api.call("GET /products").is_problem(401, "session-expired", "log in again");
    assert_eq!(api.get("/session")["authenticated"], false);
}

fn soap_session(api: &Api) -> Session {
    let ticket = api.call("POST /soap-tickets").ok();
    let [url, id, signature] = ["location", "id", "signature"].map(|key| ticket[key].as_str().unwrap());
    let header =
        format!("<svc:session_context><Id>{id}</Id><Signature>{signature}</Signature></svc:session_context>");
    Session { url: url.to_owned(), header }
}

#[test]
fn a_soap_session_ends_with_the_login_that_asked_for_it() {
    let plm = Plm::new();
    let (token, server) = (plm.user("lead", &["pump=owner"]), plm.serve(&[]));
    let [leaving, staying] =
        [(); 2].map(|()| browser(&server, &server.api().log_in(json!({"password": token}))));
    let [ended, other, of_token] = [&leaving, &staying, &server.api_as(&token)].map(soap_session);
    ended.query("Item_query", "").ok();

    leaving.call("DELETE /session");
    server.api_as(&token).call("DELETE /session");
    assert_eq!(ended.query("Item_query", "").fault().0, "Timeout_exception");
    other.query("Item_query", "").ok();
    of_token.query("Item_query", "").ok();
}

#[test]
fn every_route_but_the_session_needs_credentials_that_are_still_valid() {
    let plm = Plm::new().with("PLM_LIMITS_FAILED_LOGINS_PER_MINUTE", "1");
    let (admin, token, server) = (plm.admin(), plm.user("lead", &["pump=owner"]), plm.serve(&[]));
    let cookie = browser(&server, &server.api().log_in(json!({"password": token})));
    assert_eq!(server.api_as(&token).get("/session")["user"], "lead");
    plm.ok(&["user", "token", "lead", "--revoke"]);
    let (guarded, open): (Vec<_>, Vec<_>) =
        server.api().operations().into_iter().partition(|(_, is_guarded)| *is_guarded);
    let open = Vec::from_iter(open.into_iter().map(|(line, _)| line));
    assert_eq!(open, ["GET /openapi.json", "DELETE /session", "GET /session", "POST /session"]);
    for (line, _) in guarded {
        for api in [&server.api(), &cookie] {
            ask(api, &line, "x", "x").is_problem(401, "unauthenticated", "");
        }
    }
    server.api_as(&token).call("GET /products").is_problem(401, "unauthenticated", "wrong");
    server.api_as(&token).call("GET /products").is_problem(422, "limit", "failed_logins_per_minute");
    assert_eq!(server.api_as(&admin).get("/session")["admin"], true);
}

#[test]
fn a_page_of_another_origin_changes_nothing_without_a_token_and_cors() {
    const SHOP: &str = "https://shop.example";
    let plm = Plm::new().with("PLM_PUBLIC_URL", "https://plm.example:443/plm");
    assert!(Plm::new().with("PLM_API_CORS_ORIGINS", "*").fails(&["tree"]).contains("is not an origin"));
    let plm = plm.with("PLM_API_CORS_ORIGINS", &format!("http://localhost:3000, {SHOP}/"));
    plm.load("pump", "pump.xml", &item("pump"));
    let (token, server) = (plm.user("lead", &["pump=owner"]), plm.serve(&[]));
    let login = server.api().with("Origin", "https://plm.example").log_in(json!({"password": token}));
    assert!(login.header("set-cookie").contains("; Secure"));
    let (cookie, bearer) = (browser(&server, &login), server.api_as(&token));
    let pump = cookie.uid("pump");

    let foreign = [
        cookie.with("Origin", "https://evil.example"),
        cookie.with("Origin", "https://plm.example:8443"),
        cookie.with("Origin", "null"),
        cookie.with("Sec-Fetch-Site", "same-site"),
        bearer.with("Origin", "https://evil.example").with("Sec-Fetch-Site", "cross-site"),
    ];
    for (line, _) in cookie.operations().iter().filter(|(line, _)| line != "GET /openapi.json") {
        let listed = (!line.starts_with("GET")).then(|| cookie.with("Origin", SHOP));
        for api in foreign.iter().chain(&listed) {
            let answer = ask(api, line, &pump, &pump);
            answer.is_problem(403, "cross-origin", "origin");
            assert_eq!(answer.header("set-cookie"), "");
        }
    }
    assert_eq!(
        (cookie.list("/products", "id"), cookie.list("/subscriptions", "id")),
        ("pump".into(), "".into())
    );
    cookie.with("Origin", SHOP).call("GET /products").is_problem(401, "unauthenticated", "token");

    let preflight = |origin| {
        server
            .api()
            .with("Origin", origin)
            .with("Access-Control-Request-Method", "PUT")
            .call("OPTIONS /subscriptions/x")
    };
    assert_eq!(preflight("https://evil.example").header("access-control-allow-origin"), "");
    assert!(preflight(SHOP).header("access-control-allow-headers").contains("Authorization"));
    let allowed = bearer.with("Origin", SHOP).call(&format!("PUT /subscriptions/{pump}"));
    assert_eq!(allowed.ok()["id"], "pump");
    assert_eq!(
        ["origin", "credentials"].map(|name| allowed.header(&format!("access-control-allow-{name}"))),
        [SHOP, ""]
    );
}

/// A request that the route accepts, about `uid`. Where it takes two objects, `other` is the first.
fn ask(api: &Api, line: &str, uid: &str, other: &str) -> Answer {
    let line = line.replace("{uid}", uid).replace("{number}", "1");
    match line.rsplit('/').next().unwrap() {
        "imports" => api.import("?dry_run=true", &[("new.xml", container(&item("nozzle")).as_bytes())]),
        "session" if line.starts_with("POST") => api.log_in(json!({"password": "unknown"})),
        "undo" => api.call(&format!("{line}?dry_run=true")),
        "compare" => api.call(&format!("{line}?old={other}&new={uid}")),
        "neighbours" => api.call(&format!("{line}?box=-999,-999,-999,999,999,999")),
        "export" => api.call(&format!("{line}?format=container&extensions=true")),
        _ => api.call(&line),
    }
}

/// The status and the body that each route gives for each uid. Sessions differ each time, and hold no data.
fn all_answers(api: &Api, uids: &[String], other: &str) -> BTreeMap<(String, String), String> {
    let mut answers = BTreeMap::new();
    let of_sessions = ["POST /session", "DELETE /session", "POST /soap-tickets", "GET /openapi.json"];
    for (line, _) in api.operations().into_iter().filter(|(line, _)| !of_sessions.contains(&line.as_str())) {
        let takes_uid = line.contains("{uid}") || line.ends_with("compare");
        for uid in if takes_uid { uids } else { &uids[..1] } {
            let answer = ask(api, &line, uid, other);
            let mut text = answer.text();
            if answer.status >= 400 {
                let problem: serde_json::Value = serde_json::from_str(&text).unwrap();
                text = format!("{} {}", problem["code"], problem["detail"]).replace(uid, "UID");
            }
            answers.insert((line.clone(), uid.clone()), format!("{} {text}", answer.status));
        }
    }
    answers
}

/// Of the objects that routes are about, as SOAP shows them.
fn uids(server: &Server, token: &str) -> BTreeSet<String> {
    let all = server.connect(&[("password", token), ("extensions", "true")]).everything();
    let elements = "Item Item_version Design_discipline_item_definition Item_definition_instance_relationship \
                    Document Document_file Work_request Work_order Activity";
    elements.split_whitespace().flat_map(|element| all.texts(&format!("{element}/@uid"))).collect()
}

#[track_caller]
fn assert_unknown(api: &Api, hidden: &[String], visible: &str) {
    let unused = format!("{}-999999", visible.split('-').next().unwrap());
    let answers = all_answers(api, &[std::slice::from_ref(&unused), hidden].concat(), visible);
    for ((line, uid), answer) in &answers {
        assert_eq!(*answer, answers[&(line.clone(), unused.clone())], "{line} {uid}");
    }
}

#[test]
fn what_a_second_supplier_adds_changes_no_answer_of_any_route() {
    let plm = Plm::new();
    plm.load("ours", "ours.xml", &structure("pump>bolt"));
    let (admin, token, server) = (plm.admin(), plm.user("supplier", &["ours=owner"]), plm.serve(&[]));
    let (api, whole) = (server.api_as(&token), server.api_as(&admin));
    let (visible, pump, bolt) = (Vec::from_iter(uids(&server, &token)), api.uid("pump"), api.uid("bolt"));
    // The first round leaves the subscriptions as each later one does.
    all_answers(&api, &visible, &pump);
    let before = all_answers(&api, &visible, &pump);

    // The bolt is shared, and so are its version and its definition.
    let on_bolt = r#"<Item_version uid="bolt-b"><Id>B</Id></Item_version>
        <Document_assignment uid="assigned"><Assigned_document>file</Assigned_document><Role>plan</Role></Document_assignment>
        <Alias_identification uid="alias"><Alias_id>R-1</Alias_id></Alias_identification></Item>"#;
    let others = r#"<Approval_status uid="status"><Status_name>flown</Status_name>
          <Approval uid="approval"><Is_applied_to>bolt-v</Is_applied_to></Approval></Approval_status>
        <Date_time uid="day"><Date>2024-01-01</Date>
          <Date_time_assignment uid="dated"><Role>launch</Role><Is_applied_to>bolt-v</Is_applied_to></Date_time_assignment></Date_time>
        <Property uid="heat" xsi:type="General_property"><Id>heat</Id><Property_type>heat</Property_type></Property>
        <Property_value uid="red" xsi:type="String_value"><Value_name>colour</Value_name>
          <Property_value_representation uid="form"><Definition>heat</Definition>
            <Property_value_association uid="of" xsi:type="Item_property_association"><Described_element>bolt-d</Described_element>
          </Property_value_association></Property_value_representation><Value_specification>#ff0000</Value_specification></Property_value>
        <Activity uid="work"><Activity_type>design change</Activity_type><Id>ACT-1</Id>
          <Activity_element uid="element"><Element>bolt-v</Element><Role>input</Role></Activity_element></Activity>"#;
    let theirs = structure("rocket>bolt rocket>nozzle").replacen("</Item>", on_bolt, 1)
        + others
        + &digital_file("plan.pdf");
    whole.import("?project=theirs", &[("theirs.xml", container(&theirs).as_bytes())]).ok();
    let shared = whole.list(&format!("/parts/{pump}/children"), "part/status part/colour part/open_changes");
    assert_eq!(shared, "flown #ff0000 1");
    assert_eq!(whole.list(&format!("/parts/{bolt}/versions"), "version"), "A, B");

    for (question, answer) in all_answers(&api, &visible, &pump) {
        assert_eq!(answer, before[&question], "{question:?}");
    }
    let hidden = Vec::from_iter(uids(&server, &admin).into_iter().filter(|uid| !visible.contains(uid)));
    assert!(hidden.len() > 10);
    assert_unknown(&api, &hidden, &pump);
}

#[test]
fn a_narrowed_grant_shows_nothing_outside_its_assembly_on_any_route() {
    let plm = Plm::new();
    let files = ["winch.stp", "change.stpx"].map(|name| project_path(&format!("samples/{name}")));
    plm.ok(&["import", &files[0], &files[1], "--project", "winch"]);
    let (admin, token) = (plm.admin(), plm.user("supplier", &[]));
    plm.ok(&["user", "grant", "supplier", "winch=view,download", "--assembly", "HW-120"]);
    let server = plm.serve(&[]);
    let (api, visible) = (server.api_as(&token), Vec::from_iter(uids(&server, &token)));
    let hidden = Vec::from_iter(uids(&server, &admin).into_iter().filter(|uid| !visible.contains(uid)));
    let drum = api.uid("HW-120");
    assert_eq!(api.list("/products", "id has_parents"), "HW-120 false");
    assert_eq!(api.get("/search?kind=part")["total"], 5);

    let quoted = hidden.iter().map(|uid| format!("\"{uid}\""));
    let secrets = Vec::from_iter(
        quoted.chain(["HW-100", "HW-11", "HW-13", "HW-14", "Pawl", "ECO-9"].map(str::to_owned)),
    );
    for (question, answer) in all_answers(&api, &visible, &drum) {
        assert_eq!(secrets.iter().find(|&secret| answer.contains(secret)), None, "{question:?}: {answer}");
    }
    assert!(hidden.len() > 30);
    assert_unknown(&api, &hidden, &drum);
}

#[test]
fn later_pages_follow_the_rights_of_each_user_and_each_commit() {
    let plm = Plm::new();
    plm.load("ours", "ours.xml", &structure("pump>seal1 pump>seal2 rig>pump rig>seal3"));
    let (admin, token) = (plm.admin(), plm.user("supplier", &["ours=view", "--assembly", "pump"]));
    let server = plm.serve(&[]);
    let (api, whole) = (server.api_as(&token), server.api_as(&admin));
    let pages = |api: &Api, path: &str, field| {
        let total = api.get(&format!("{path}limit=1"))["total"].as_u64().unwrap();
        Vec::from_iter((0..total).map(|offset| api.list(&format!("{path}limit=1&offset={offset}"), field)))
            .join(" ")
    };
    let (search, bom) = ("/search?q=seal&", format!("/parts/{}/bom?", api.uid("pump")));
    assert_eq!(pages(&whole, search, "id"), "seal1 seal2 seal3");
    assert_eq!(pages(&api, search, "id"), "seal1 seal2");
    assert_eq!(pages(&api, &bom, "part/id"), "seal1 seal2");

    server.log_in(&admin).delete(&[&api.uid("seal1")]).ok();
    assert_eq!(pages(&whole, search, "id"), "seal2 seal3");
    assert_eq!(pages(&api, &bom, "part/id"), "seal2");
    plm.ok(&["user", "grant", "supplier", "ours=view"]);
    assert_eq!(pages(&api, search, "id"), "seal2 seal3");
    plm.ok(&["user", "revoke", "supplier", "ours=view"]);
    assert_eq!(pages(&api, search, "id"), "");
}
