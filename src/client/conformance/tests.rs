use std::collections::BTreeSet;

use super::case::{self, Request};
use super::client::Operation;
use super::reply::Reply;
use super::*;
use crate::formats::xml::{Document, Element};
use crate::query::named::QueryDefinition;

fn parse(text: &str) -> Document<'_> {
    Document::from_message(text.as_bytes(), None, &Limits::default()).unwrap()
}

/// Each type that the requests of these cases use, alone and with each of its elements, and each exception.
fn covered(cases: impl Iterator<Item = Case>) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for step in cases.flat_map(|case| case.steps) {
        let Request::Call { parts, .. } = &step.request else { continue };
        if let Some(exception) = step.fault {
            names.insert(exception);
            continue;
        }
        for element in parse(&format!("<parts>{parts}</parts>")).root().descendants() {
            let is_step = element.name().ends_with("_step");
            let Some(ty) = element.xsi_type().or(is_step.then_some("Location_step")) else { continue };
            names.insert(ty.to_owned());
            names.extend(element.children().map(|child| format!("{ty}.{}", child.name())));
        }
    }
    names
}

fn suite() -> impl Iterator<Item = Case> {
    built_in_cases(&Limits::default()).unwrap().into_iter()
}

#[test]
fn the_suite_covers_each_named_query_and_parameter() {
    let (all, in_pdtnet) = (covered(suite()), covered(suite().filter(|case| case.point == "PDTnet")));
    assert_eq!(QueryDefinition::all().iter().filter(|query| !query.is_extension).count(), 34);
    for query in QueryDefinition::all() {
        let name = query.name.published;
        assert!(if query.is_extension { &all } else { &in_pdtnet }.contains(name), "{name}");
        for parameter in query.parameter_names().map(|parameter| parameter.name) {
            assert!(
                all.contains(&format!("{name}.{}", parameter.published)),
                "{name}.{}",
                parameter.published
            );
        }
    }
    let sections: BTreeSet<_> = suite().map(|case| case.section).collect();
    assert!((1..=34).all(|number| sections.contains(&format!("3.11.{number}"))));
}

#[test]
fn the_suite_covers_each_predicate_and_exception_of_the_wsdl() {
    let (covered, mut missing) = (covered(suite()), Vec::new());
    let schemas = [
        include_str!("../../../xsd/queries.xsd"),
        include_str!("../../../xsd/extension_queries.xsd"),
        include_str!("../../../xsd/services.xsd"),
    ];
    for schema in schemas.map(parse) {
        for ty in schema.root().children_named("complexType").filter(|ty| ty.attribute("abstract").is_none())
        {
            let name = ty.attribute("name").unwrap();
            let members = ty.descendants().filter_map(|member| member.attribute("name"));
            if name.ends_with("_exception") {
                missing.push(name.to_owned());
            } else if !name.starts_with("PLM_") && !name.starts_with("ArrayOf") && !name.ends_with("_message")
            {
                missing.extend(members.map(|member| format!("{name}.{member}")).chain([name.to_owned()]));
            }
        }
    }
    missing.retain(|name| !covered.contains(name));
    assert_eq!(missing, [""; 0]);
}

#[test]
fn a_slip_in_a_case_file_is_an_error() {
    for (case, expected) in [
        ("<query/><hold>1</hold>", "hold cannot stand here; did you mean holds?"),
        ("<holds>1</holds>", "a request must come before its checks"),
        ("", "the case has no request"),
        ("<query/><fault typ='x'/>", "fault has no attribute typ"),
        ("<query/><values/>", "values needs the attribute of"),
        ("<query/><holds>//Item[</holds>", "XPath, character 8: expected a path or a value"),
        ("<query/><keep name='hub'>1</keep><query>${hob}</query>", "neither needs nor keeps a variable hob"),
        ("<call operation='delet'/>", "a connection has no operation delet; did you mean delete?"),
    ] {
        let file = format!("<cases point='P'>\n<case name='N'>{case}</case></cases>");
        let error = case::read("own.xml", file.as_bytes(), &Limits::default()).unwrap_err().to_string();
        assert!(error.starts_with("own.xml: line 2, column ") && error.contains(expected), "{error}");
    }
}

#[test]
fn a_case_file_in_an_undeclared_encoding_is_refused() {
    let error = case::read("own.xml", b"<cases point='R\xe4der'/>", &Limits::default()).unwrap_err();
    assert_eq!(error.to_string(), "own.xml: line 1, column 16: the text is not valid UTF-8");
}

fn check_container(text: &str, has_extensions: bool) -> Result<()> {
    container::check(parse(text).root(), has_extensions)
}

#[test]
fn the_data_set_is_valid() {
    let [(_, standard), (_, extended)] = DATA_SET;
    check_container(standard, false).unwrap();
    check_container(extended, true).unwrap();
    assert!(check_container(extended, false).unwrap_err().to_string().ends_with("was not asked for"));
}

#[test]
fn each_kind_of_damage_to_a_container_is_found() {
    for (right, wrong, expected) in [
        ("<Related>bike-b<", "<Related>gone<", "refers to gone, which is not in the reply"),
        ("<Related>bike-b<", "<Related>bike<", "refers to bike, whose type Item it cannot name"),
        ("<Related>bike-b<", "<Related>container<", "which is the container"),
        ("<Related>bike-b<", "<Related>bike-b bike-a<", "must be one uid"),
        ("translations=\"bike-names\"", "translations=\"gone\"", "refers to gone"),
        ("<Is_applied_to>frame<", "<Is_applied_to> <", "must be a list of uids"),
        ("uid=\"cap\"", "uid=\"bike\"", "the uid bike is used twice"),
        ("uid=\"cap\"", "uid=\"1\"", "is not an xs:ID"),
        (" uid=\"cap\"", "", "Item needs the attribute uid"),
        ("uid=\"cap\"", "uid=\"cap\" colour=\"red\"", "does not allow the attribute colour"),
        ("<Id>HUB</Id><Name>Hub</Name>", "<Name>Hub</Name><Id>HUB</Id>", "Item needs 1 Id at this place"),
        ("<Id>HUB</Id>", "<Id>HUB</Id><Id>2</Id>", "Item needs 1 Name at this place"),
        ("<Id>HUB</Id>", "<Id xmlns=\"\">HUB</Id>", "and is in no namespace"),
        ("<Id>HUB</Id>", "<Id><Id/></Id>", "Id allows only text"),
        ("<Id>HUB</Id>", "<Id>HUB</Id>stray", "Item allows no text"),
        ("<Coordinates>420</Coordinates>", "", "needs 3 Coordinates"),
        (">7.4<", ">7,4<", "must be an xs:double"),
        (">true<", ">yes<", "must be an xs:boolean"),
        ("<Translation xml:lang=\"de-DE\">", "<Translation>", "needs the attribute lang"),
        (" xsi:type=\"Single_instance\"", "", "is abstract"),
        ("\"Single_instance\"", "\"Item\"", "does not fit this element"),
        ("\"Single_instance\"", "\"xsi:Single_instance\"", "is in the wrong namespace"),
        ("<Unit ", "<Item_version uid=\"loose\"/><Unit ", "a container holds no Item_version"),
    ] {
        assert!(DATA_SET[0].1.contains(right), "{right}");
        let error = check_container(&DATA_SET[0].1.replacen(right, wrong, 1), false).unwrap_err().to_string();
        assert!(error.starts_with("line ") && error.contains(expected), "{wrong}: {error}");
    }
}

#[test]
fn a_reply_must_have_the_form_of_the_wsdl() {
    let write = Operation::named("write").unwrap();
    let result = |members: &str| {
        format!(
            "<o:writeResponse xmlns:o='{}'><response><PLM_message i:type='v:Object_uid_changed_message'>\
             {members}</PLM_message></response></o:writeResponse>",
            write.namespace()
        )
    };
    let fault = |ty: &str| {
        format!(
            "<s:Fault><faultcode/><faultstring/>\
             <detail><v:Fault i:type='{ty}'><Message/></v:Fault></detail></s:Fault>"
        )
    };
    let right = result("<Object_uid/><New_object_uid/>");
    for (status, content, expected) in [
        (200, right.clone(), "response"),
        (500, right.clone(), "the HTTP status is 500, not 200"),
        (200, right.replace("#insert", "#write"), "writeResponse must be in"),
        (200, right.replace("response>", "o:response>"), "response must be in no namespace"),
        (200, result("<Object_uid/>"), "PLM_message needs 1 New_object_uid"),
        (500, fault("v:Timeout_exception"), "Fault"),
        (200, fault("v:Timeout_exception"), "the HTTP status is 200, not 500"),
        (500, fault("v:Object_not_exist_exception"), "Fault needs 1 Object_uid"),
        (500, fault("v:PLM_message"), "no kind of PLM_exception that is called PLM_message"),
    ] {
        let text = format!(
            "<s:Envelope xmlns:s='{}' xmlns:v='{}' xmlns:i='{}'><s:Body>{content}</s:Body></s:Envelope>",
            client::ENVELOPE_NAMESPACE,
            client::SERVICE_NAMESPACE,
            crate::formats::xml::XSI_NAMESPACE,
        );
        let document = parse(&text);
        match Reply::parse(document.root(), status, write, false).map(|reply| Element::name(reply.content)) {
            Ok(name) => assert_eq!(name, expected),
            Err(error) => assert!(expected.contains(' ') && error.to_string().contains(expected), "{error}"),
        }
    }
}
