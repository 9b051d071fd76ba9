use proptest::prelude::*;

use super::*;
use crate::base::error::ErrorKind;
use crate::base::text::is_forbidden_in_xml;
use crate::testing::seeded_config;

fn message(text: &str) -> Result<Document<'_>> {
    Document::from_message(text.as_bytes(), None, &Limits::default())
}

fn file(bytes: &[u8]) -> Result<Document<'_>> {
    Document::from_file(bytes, ReadOptions::new(&Limits::default()))
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn names_lose_their_prefixes_and_gain_namespaces() {
    let text = r#"<a p:k="1" k="2" xml:lang="de" xmlns="urn:d" xmlns:p="urn:p">
        <p:b xmlns:p="urn:inner"/><p:c/><undefined:d/><e xmlns=""/><f/></a>"#;
    let document = message(text).unwrap();
    let root = document.root();
    let children: Vec<_> = root.children().map(|child| (child.name(), child.namespace())).collect();
    assert_eq!(
        children,
        [("b", Some("urn:inner")), ("c", Some("urn:p")), ("d", None), ("e", None), ("f", Some("urn:d"))]
    );
    let attributes: Vec<_> = root.attributes().map(|a| (a.name, a.namespace, a.value)).collect();
    assert_eq!(
        attributes,
        [("k", Some("urn:p"), "1"), ("k", None, "2"), ("lang", Some(XML_NAMESPACE), "de")]
    );
    assert_eq!(root.child("c").unwrap().parent(), Some(root));
    assert_eq!(root.parent(), None);
}

#[test]
fn text_is_resolved_and_not_trimmed() {
    let text = "<a k='x\r\n&#9;&lt;' e=''>\n<b> 1&amp;<![CDATA[<&]]>\
                <!-- c --><?p?>&#x20AC;&#13;\r\n\r</b>\n<c> </c></a>";
    let document = message(text).unwrap();
    let root = document.root();
    assert_eq!((root.text(), root.attribute("k"), root.attribute("e")), ("", Some("x \t<"), Some("")));
    assert_eq!(root.descendants().map(Element::text).collect::<Vec<_>>(), [" 1&<&€\r\n\n", " "]);
    assert_eq!(root.child("c").unwrap().source(), "<c> </c>");
    assert_eq!(message("<a>x<b>y</b>z</a>").unwrap().root().text(), "xz");
}

#[test]
fn the_type_is_found_however_it_is_spelled() {
    for attribute in ["xsi:type='p:Item'", "i:type='Item'", "type=' Item '", "xsi_type='p:Item'"] {
        assert_eq!(message(&format!("<a {attribute}/>")).unwrap().root().xsi_type(), Some("Item"));
    }
}

#[test]
fn positions_count_characters_and_all_line_ends() {
    let text = format!("<a>{}\r\n\r\né<b/></a>", "<c/>\r".repeat(100));
    let document = message(&text).unwrap();
    assert_eq!(document.root().child("b").unwrap().error("no").to_string(), "line 103, column 2: no");
}

#[test]
fn faults_are_named_with_their_place() {
    for (text, expected) in [
        ("", "line 1, column 1: there is no root element"),
        ("<a>\n<b>x", "line 2, column 5: the input is truncated: <b> of line 2 is not closed"),
        ("<a><b k='", "line 1, column 4: the input is truncated: attribute value not closed"),
        ("<a><b></a>", "line 1, column 7: expected `</b>`, but `</a>` was found"),
        ("<a k='1' k='2'/>", "line 1, column 1: <a> has the attribute k twice"),
        ("<a k=1/>", "line 1, column 1: an attribute of <a> is not written as name=\"value\""),
        ("<a k='1'l='2'/>", "line 1, column 1: a space is missing before the attribute l"),
        ("<a k='<'/>", "line 1, column 1: < must be written &lt; in the attribute k"),
        ("<a/><b/>", "line 1, column 5: there is a second root element"),
        ("<a/>x", "line 1, column 5: there is text outside the root element"),
        ("<a>\u{1}</a>", "line 1, column 4: XML does not allow the character U+0001"),
        ("<a>&#xFFFF;</a>", "line 1, column 4: XML does not allow the character U+FFFF"),
        ("<a k='&#2;'/>", "line 1, column 1: XML does not allow the character U+0002"),
        ("<a>R & D</a>", "line 1, column 6: & must be written &amp;"),
        ("<a>&nbsp;</a>", "line 1, column 4: &nbsp; is not one of the five predefined entities"),
        ("<a>]]></a>", "line 1, column 4: ]]> must be written ]]&gt;"),
        ("<1/>", "line 1, column 1: \"1\" is not a valid name"),
        ("<a><?xml version='1.0'?></a>", "line 1, column 4: the XML declaration must come first"),
        ("<!DOCTYPE a><a/>", "line 1, column 1: a message must not have a DTD"),
        ("<?xml version='1.0' encoding='x'?><a/>", "the encoding \"x\" is not known"),
    ] {
        let error = message(text).err().unwrap().to_string();
        assert!(error.starts_with(expected), "{text}: {error}");
    }
}

#[test]
fn limits_bound_depth_and_attributes() {
    let nested = |depth| "<a>".repeat(depth) + &"</a>".repeat(depth);
    let wide = |count| format!("<a {}/>", (0..count).map(|n| format!("k{n}='' ")).collect::<String>());
    assert!(message(&nested(256)).is_ok() && message(&wide(256)).is_ok());
    for text in [nested(257), wide(257)] {
        assert_eq!(message(&text).err().unwrap().kind(), &ErrorKind::Limit);
    }
}

#[test]
fn a_file_may_have_a_dtd_but_not_use_its_entities() {
    let dtd = "<!DOCTYPE a [<!ENTITY e 'x>'>]>";
    assert_eq!(file(format!("{dtd}<a>y</a>").as_bytes()).unwrap().root().text(), "y");
    for body in ["<a>&e;</a>", "<a k='&e;'/>"] {
        assert!(file(format!("{dtd}{body}").as_bytes()).err().unwrap().to_string().contains("&e; is not"));
    }
}

#[test]
fn every_encoding_gives_the_same_text() {
    let declared = |label: &str| format!("\n\n<?xml version='1.0' encoding='{label}'?><a>Größe</a>");
    for bytes in [
        declared("UTF-8").into_bytes(),
        declared("utf-16").into_bytes(),
        format!("\u{feff}{}", declared("ISO-8859-1")).into_bytes(),
        encoding_rs::WINDOWS_1252.encode(&declared("ISO-8859-1")).0.into_owned(),
        b"<?xml version='1.0' encoding='IBM850'?><a>Gr\x94\xe1e</a>".to_vec(),
        utf16(&declared("UTF-16"), u16::to_le_bytes),
        utf16(&declared("UTF-16"), u16::to_be_bytes),
        utf16("\u{feff}<a>Größe</a>", u16::to_le_bytes),
    ] {
        let document = file(&bytes).unwrap();
        assert!(is_xml(&bytes));
        assert_eq!((document.root().text(), document.warning()), ("Größe", None));
    }
    assert!(!is_xml(b"ISO-10303-21;"));
}

#[test]
fn an_undeclared_encoding_is_guessed_for_files_only() {
    let limits = Limits::default();
    let bytes = encoding_rs::WINDOWS_1251.encode("<a>Корпус редуктора в сборе</a>").0;
    let guessed = file(&bytes).unwrap();
    assert_eq!(guessed.root().text(), "Корпус редуктора в сборе");
    assert!(guessed.warning().unwrap().contains("windows-1251"));

    let options = ReadOptions { encoding: Some("koi8-r"), ..ReadOptions::new(&limits) };
    let chosen = Document::from_file(&bytes, options).unwrap();
    assert!(chosen.root().text().starts_with("йНПОСЯ") && chosen.warning().is_none());

    let refused = Document::from_message(&bytes, None, &limits).err().unwrap();
    assert_eq!(refused.to_string(), "line 1, column 4: the text is not valid UTF-8");
    let told = Document::from_message(&bytes, Some("cp1251"), &limits).unwrap();
    assert_eq!(told.root().text(), guessed.root().text());
}

#[test]
fn a_stray_byte_costs_only_itself() {
    let bytes = ["<a>Größe ".as_bytes(), b"\xb0</a>"].concat();
    let document = file(&bytes).unwrap();
    assert_eq!(document.root().text(), "Größe \u{fffd}");
    assert!(document.warning().unwrap().contains("UTF-8"));
}

fn markup() -> impl Strategy<Value = String> {
    let piece = "<a>|</a>|<p:b |/>|>|<|k=|''|\"é\"| |xmlns:p=|&|amp;|#9;|<!--|-->\
                 |<!\\[CDATA\\[|]]>|<\\?|xml|\\?>|<!DOCTYPE |\\[|\r|\u{feff}|.";
    prop::collection::vec(piece, 0..12).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(seeded_config(1000))]

    #[test]
    fn any_input_is_read_or_refused_with_a_place(bytes in prop_oneof![
        any::<Vec<u8>>(),
        markup().prop_map(String::into_bytes),
        markup().prop_map(|inner| format!("<a>{inner}</a>").into_bytes()),
    ]) {
        match file(&bytes) {
            Ok(document) => for element in document.root().descendants() {
                prop_assert!(element.source().contains(element.name()) && element.position().line > 0);
                prop_assert!(!element.text().contains(is_forbidden_in_xml));
            },
            Err(error) => prop_assert!(error.to_string().starts_with("line "), "{error}"),
        }
    }

    #[test]
    fn a_written_value_reads_back_equal(
        value in  "([\\x00-\\x7f\u{85}\u{2028}\u{fffc}-\u{ffff}]|]]>|\r\n|.){0,12}",
    ) {
        let mut out = b"<a k=\"".to_vec();
        escape::attribute(&mut out, &value);
        out.extend(b"\">");
        escape::text(&mut out, &value);
        out.extend(b"</a>");
        let document = file(&out).unwrap();
        let expected = value.replace(is_forbidden_in_xml, "\u{fffd}");
        prop_assert_eq!(document.root().text(), &expected);
        prop_assert_eq!(document.root().attribute("k"), Some(&*expected));
    }
}

#[test]
fn the_start_of_a_message_is_read_wherever_it_is_cut() {
    let (head, rest) = ("<a><id>7</id>", "<b c='d'>größer 𝄞 &amp;<![CDATA[x]]><e/></b><!-- f --></a>");
    let utf8: fn(&str) -> Vec<u8> = |text| text.into();
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for encode in [utf8, utf16] {
        let bytes = encode(&[head, rest].concat());
        for cut in encode(head).len()..=bytes.len() {
            let document =
                Document::from_start_of_message(&bytes[..cut], None, &Limits::default(), &mut |_| Ok(()))
                    .unwrap();
            assert_eq!(document.root().child("id").unwrap().text(), "7");
        }
    }
    assert!(Document::from_start_of_message(b"no XML", None, &Limits::default(), &mut |_| Ok(())).is_err());
}

#[test]
fn text_around_children_and_comments_is_joined() {
    let document = message("<a>x<b>y<!-- c --></b><c>1<d/></c>z&amp;<e><f/>2</e></a>").unwrap();
    assert_eq!(document.root().text(), "xz&");
    assert_eq!(Vec::from_iter(document.root().children().map(Element::text)), ["y", "1", "2"]);
}

#[test]
fn a_large_message_is_refused_by_its_screen_or_for_its_density() {
    let read = |element: &str| {
        let text = format!("<r>{}</r>", element.repeat(60_000));
        let mut screen = |tag: StartTag| match (tag.depth, tag.name, tag.is_nil) {
            (1, "b", false) => Err(crate::base::error::Error::invalid("no b")),
            _ => Ok(()),
        };
        let document = Document::from_large_message(text.as_bytes(), None, &Limits::default(), &mut screen);
        document.map(|document| document.root().children().count()).map_err(|error| error.to_string())
    };
    assert_eq!([read("<Id>1</Id>"), read("<b xsi:nil='true'/>")], [Ok(60_000), Ok(60_000)]);
    assert_eq!(read("<p:b/>").unwrap_err(), "line 1, column 4: no b");
    for dense in ["<a/>", "<a b='' c=''/><a/><a/>"] {
        assert!(read(dense).unwrap_err().contains("too many elements and attributes"));
    }
}
