//! Envelopes, sessions and faults.

use crate::support::harness::{Plm, envelope, texts};
use crate::support::soap_client::{XML, item_query, send, serve_items};

const SOAP_11: &str = "http://schemas.xmlsoap.org/soap/envelope/";
const SOAP_12: &str = "http://www.w3.org/2003/05/soap-envelope";
const SOAP_12_TYPE: &str = "Content-Type: application/soap+xml; charset=utf-8; action=\"\"";

#[test]
fn a_session_works_until_it_is_closed_and_reaches_no_log() {
    let plm = Plm::new().with("PLM_LOG", "trace");
    let (server, _) = serve_items(&plm, 1);
    let session = server.connect(&[("user", "reader"), ("password", "open sesame")]);
    assert_eq!(session.url, format!("{}/PLM_connection", server.url));
    assert_eq!(session.query("Item_query", "").ok().texts("Item/Id"), ["p1"]);

    session.query("Object_by_uid_query", "<uid>x\nFORGED \u{9b}31m</uid>").fault();
    session.call("close", "").ok();
    assert_eq!(session.query("Item_query", "").fault().0, "Timeout_exception");

    let log = server.log();
    assert!(log.contains("refused") && !log.contains("FORGED") && !log.contains('\u{9b}'), "{log}");
    let context = envelope(&session.header, "");
    for secret in [texts(&context, "Id").concat(), texts(&context, "Signature").concat(), "sesame".into()] {
        assert!(!log.contains(&secret), "{log}");
    }
}

#[test]
fn a_wrong_signature_opens_no_session() {
    let plm = Plm::new();
    let (_server, mut session) = serve_items(&plm, 1);
    session.header = session.header.replace("<Signature>", "<Signature>0");
    assert_eq!(session.query("Item_query", "").fault().0, "Timeout_exception");
}

#[test]
fn each_wrong_request_gets_a_typed_fault_with_its_cause_and_the_server_goes_on() {
    let plm = Plm::new();
    let (server, session) = serve_items(&plm, 1);
    let call = |body: &str| envelope(&session.header, body);
    let good = item_query(&session.header);
    let flag = "<PLM_property><Name>extensions</Name><Value>maybe</Value></PLM_property>";
    let requests = [
        ("no session", item_query("")),
        ("empty", String::new()),
        ("truncated", good[..good.len() - 20].to_owned()),
        ("malformed", good.replace("</Name>", "</Nam>")),
        ("a DTD", format!("<!DOCTYPE a [<!ENTITY e 'x'>]>{good}")),
        ("too deep", call(&"<a>".repeat(300))),
        ("no envelope", "<query/>".to_owned()),
        ("no body", format!("<Envelope xmlns='{SOAP_11}'/>")),
        ("after the body", good.replace("</soap:Body>", "</soap:Body><trailer/>")),
        ("no operation", call("")),
        ("two operations", call("<op:close/><op:close/>")),
        ("unknown operation", call("<op:quary/>")),
        ("no part", call("<op:query/>")),
        ("unknown query", good.replace("Item_query", "Itme_query")),
        (
            "wrong flag",
            call(&format!("<op:get_connection><properties>{flag}</properties></op:get_connection>")),
        ),
    ];
    let outcomes = requests.map(|(case, request)| {
        let reply = send(&server, &[XML], request).reply();
        assert_eq!(reply.texts("faultcode"), ["soap:Client"], "{case}");
        let (exception, message) = reply.fault();
        format!("{case}\n    {exception}: {message}\n")
    });
    insta::assert_snapshot!(outcomes.concat());
    send(&server, &[XML], good).reply().ok();
}

#[test]
fn a_fault_keeps_markup_as_text() {
    let plm = Plm::new();
    let (_server, session) = serve_items(&plm, 1);
    let reply = session.query("Object_by_uid_query", "<uid>&lt;b&gt;&amp;]]&gt;</uid>");
    assert_eq!(reply.texts("Object_uid"), ["<b>&]]>"]);
    insta::assert_snapshot!(reply.body);
}

#[test]
fn a_mandatory_header_is_refused_only_if_it_is_meant_for_this_server() {
    let plm = Plm::new();
    let (server, session) = serve_items(&plm, 1);
    let ask = |attributes: &str| {
        let header = format!("{}<x:Lock xmlns:x='urn:x' {attributes}/>", session.header);
        send(&server, &[XML], item_query(&header)).reply()
    };
    let mandatory = "soap:mustUnderstand='1'";
    for actor in ["", "soap:actor='http://schemas.xmlsoap.org/soap/actor/next'"] {
        let reply = ask(&format!("{mandatory} {actor}"));
        assert_eq!((reply.status, reply.texts("faultcode").concat()), (500, "soap:MustUnderstand".into()));
        assert!(reply.texts("detail").is_empty());
    }
    for ignored in
        ["", "soap:mustUnderstand='0'", "mustUnderstand='1'", &format!("{mandatory} soap:actor='urn:b'")]
    {
        ask(ignored).ok();
    }
}

#[test]
fn an_envelope_of_another_version_is_a_mismatch() {
    let plm = Plm::new();
    let (server, session) = serve_items(&plm, 1);
    let draft = item_query(&session.header).replace(SOAP_11, "http://www.w3.org/2001/12/soap-envelope");
    let reply = send(&server, &[XML], &draft).reply();
    assert_eq!((reply.status, reply.texts("faultcode").concat()), (500, "soap:VersionMismatch".into()));

    let reply = send(&server, &[SOAP_12_TYPE], &draft).reply();
    assert_eq!((reply.status, reply.texts("Code/Value").concat()), (500, "soap:VersionMismatch".into()));
    assert_eq!(reply.texts("Upgrade/SupportedEnvelope/@qname").len(), 2);
}

#[test]
fn soap_1_2_is_answered_in_kind() {
    let plm = Plm::new();
    let (server, session) = serve_items(&plm, 1);
    let ask = |header: &str| send(&server, &[SOAP_12_TYPE], item_query(header).replace(SOAP_11, SOAP_12));

    let response = ask(&session.header);
    assert_eq!(response.header("content-type"), Some("application/soap+xml; charset=utf-8"));
    let reply = response.reply().ok();
    assert!(reply.body.contains(SOAP_12) && !reply.body.contains(SOAP_11));
    assert_eq!(reply.texts("Item/Id"), ["p1"]);

    let lock =
        |role| format!("{}<x:Lock xmlns:x='urn:x' soap:mustUnderstand='true' {role}/>", session.header);
    ask(&lock(format!("soap:role='{SOAP_12}/role/none'"))).reply().ok();
    let faults = [ask("").reply(), ask(&lock(String::new())).reply()];
    insta::assert_snapshot!(faults.map(|fault| format!("{}\n{}", fault.status, fault.body)).concat());
}

#[test]
fn every_encoding_and_spelling_of_a_request_gets_the_same_reply() {
    let plm = Plm::new();
    let (server, session) = serve_items(&plm, 1);
    let request = item_query(&session.header);
    let expected = send(&server, &[XML], &request).reply().ok();
    assert_eq!(expected.texts("Item/Name"), ["Gehäuse"]);

    let marked = format!("\u{feff}{request}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(bytes));
    let latin1 = |text: &str| Vec::from_iter(text.chars().map(|c| u8::try_from(c).unwrap()));
    let variants = [
        ("Content-Type: TEXT/XML;charset=UTF-8", marked.clone().into_bytes()),
        ("Content-Type: text/xml; charset=utf-16", utf16(&marked, u16::to_le_bytes)),
        (XML, utf16(&marked, u16::to_be_bytes)),
        ("Content-Type: text/xml; charset=utf-16be", utf16(&request, u16::to_be_bytes)),
        ("Content-Type: text/xml; Charset=\"ISO-8859-1\"", latin1(&request)),
        (XML, latin1(&format!("<?xml version='1.0' encoding='ISO-8859-1'?>{request}"))),
        (XML, request.replace("xmlns:soap", "xmlns").replace("soap:", "").into_bytes()),
        (XML, request.replace("<query ", "<Query ").replace("</query>", "</Query>").into_bytes()),
        (XML, request.replace("><", ">\r\n  <").into_bytes()),
    ];
    for (index, (content_type, body)) in variants.into_iter().enumerate() {
        assert_eq!(send(&server, &[content_type], body).reply().body, expected.body, "variant {index}");
    }
}

#[test]
fn a_query_file_is_an_envelope_or_only_the_query() {
    let plm = Plm::new();
    drop(serve_items(&plm, 2));
    plm.write("envelope.xml", item_query(""));
    plm.write("bare.xml", r#"<Query xsi:type="Item_query"><Name>Gehäuse</Name></Query>"#);
    assert_eq!(texts(&plm.ok(&["query", "envelope.xml"]), "Item/Id"), ["p1", "p2"]);
    assert_eq!(plm.ok(&["query", "bare.xml"]), plm.ok(&["query", "envelope.xml"]));

    plm.write("close.xml", envelope("", "<op:close/>"));
    assert!(plm.fails(&["query", "close.xml"]).contains("close.xml: line 5"));
}
