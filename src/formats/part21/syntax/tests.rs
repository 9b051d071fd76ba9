use proptest::prelude::*;

use super::{Entity, StepFile, Value};
use crate::base::error::{ErrorKind, Result};
use crate::base::limits::Limits;
use crate::formats::ReadOptions;
use crate::formats::part21::testing::file_with;
use crate::formats::part21::{is_part21, read};
use crate::model::graph::Objects;
use crate::model::names::*;
use crate::testing::seeded_config;

fn with_file<T>(text: &str, look: impl FnOnce(&StepFile) -> T) -> T {
    look(&StepFile::parse(text.as_bytes(), None, &ReadOptions::new(&Limits::default())).unwrap())
}

fn first<'f>(file: &'f StepFile, ty: &str) -> Entity<'f> {
    file.all(ty).next().unwrap()
}

/// The ids of the items, and the warnings with their lines.
fn outcome(bytes: &[u8], encoding: Option<&str>) -> Result<(Vec<String>, Vec<String>)> {
    let limits = Limits::default();
    let (data, notes) = read(bytes, &ReadOptions { encoding, ..ReadOptions::new(&limits) })?.finish();
    let ids = data.of_type(Item).map(|item| data.text(item, Item::Id).unwrap().to_owned());
    Ok((ids.collect(), notes.warnings.iter().map(|w| format!("{}: {}", w.line, w.message)).collect()))
}

fn loaded(data: &str) -> (Vec<String>, Vec<String>) {
    outcome(file_with(data).as_bytes(), None).unwrap()
}

fn refusal(text: &str) -> String {
    outcome(text.as_bytes(), None).unwrap_err().to_string()
}

fn string(literal: &str) -> String {
    let text = file_with(&format!("#1=PRODUCT({literal},'next',$,());"));
    with_file(&text, |file| {
        assert_eq!(first(file, "product").text("name").as_deref(), Some("next"), "after {literal}");
        first(file, "product").text("id").unwrap().into_owned()
    })
}

#[test]
fn reads_every_escape() {
    let cases = [
        (r"'it''s \\ here'", r"it's \ here"),
        (r"'\X\E4 \X2\03B103B2\X0\ \X4\0001F600\X0\ \X2\D83DDE00\X0\'", "ä αβ 😀 😀"),
        (r"'\S\d \PE\\S\P \PA\\S\d'", "ä а ä"),
        (r"'a\N\b\F\c'", "abc"),
        (r"'\S\', 3'", "§, 3"),
        (r"'\S\''", "§"),
        (r"'\S\'' 3'", "§ 3"),
        ("'split \\X2\\00\r\nE4\\X0\\ it'\n's'", "split ä it's"),
        ("'/* no comment; #2=X(); */'", "/* no comment; #2=X(); */"),
        ("LABEL('typed')", "typed"),
    ];
    for (literal, text) in cases {
        assert_eq!(string(literal), text);
    }
}

#[test]
fn reads_strings_as_exporters_write_them() {
    for text in
        [r"C:\S\New\X\part.stp", r"C:\S\", r"\\server\share\a.stp", r"parts\bolt.stp", "driver's seat"]
    {
        assert_eq!(string(&format!("'{text}'")), text);
    }
    assert_eq!(string(r"'C:\parts\\X2\00E4\X0\.stp'"), r"C:\parts\ä.stp");
    assert_eq!(string(r"'C:\\parts\\S\\a.stp'"), r"C:\parts\S\a.stp");
}

#[test]
fn reads_values_of_each_kind() {
    let data = "#1=CARTESIAN_POINT('',(1.,-2.5E+1,+3,.5,,1.0e\n2,$));
        #2=(GEOMETRIC_REPRESENTATION_ITEM() MEASURE_WITH_UNIT(LENGTH_MEASURE(4.),#1) /* ' */ REPRESENTATION_ITEM('m'));
        #3=B_SPLINE_SURFACE('',1,1,((#1,#2),(#2)),.Unspecified.,.T.,.F.,.U.); #4=!MINE(\"0FF\",*,@7);";
    with_file(&file_with(data), |file| {
        let numbers: Vec<_> = first(file, "point").get("coordinates").list().map(|v| v.number()).collect();
        assert_eq!(numbers, [Some(1.0), Some(-25.0), Some(3.0), Some(0.5), None, Some(100.0), None]);
        assert_eq!(first(file, "point").get("coordinates").numbers().count(), 4);
        let measure = first(file, "measure_with_unit");
        assert_eq!(measure.get("value_component").number(), Some(4.0));
        assert_eq!(measure.get("value_component").type_name().as_deref(), Some("length_measure"));
        assert_eq!(measure.text("representation_item.name").as_deref(), Some("m"));
        let surface = first(file, "surface");
        assert_eq!(
            surface.entities("control_points_list").map(Entity::number).collect::<Vec<_>>(),
            [1, 2, 2]
        );
        assert_eq!(surface.get("surface_form").enumeration().as_deref(), Some("unspecified"));
        let flags = ["u_closed", "v_closed", "self_intersect"].map(|flag| surface.get(flag).boolean());
        assert_eq!(flags, [Some(true), Some(false), None]);
        assert_eq!(file.kinds().last().unwrap().0.name(), "!MINE");
        assert_eq!(file.warnings(), []);
    });
}

#[test]
fn reads_every_kind_of_section() {
    let text = "/* exported */ ISO-10303-21; HEADER; FILE_NAME('a.stp'); !OWN(1); ENDSEC;
        ANCHOR; <top>=#1 {tag:'x'}; ENDSEC; REFERENCE; #9=<b.stp#it>; @8=<b.stp#value>; ENDSEC;
        DATA('one',('S')); #1=PRODUCT('a','',$,()); #5=PRODUCT_DEFINITION_FORMATION('1',$,#9); ENDSEC;
        DATA('two',('S')); #18446744073709551615=&SCOPE #3=PRODUCT('b','',$,()); ENDSCOPE /#3/ PRODUCT('c','',$,());
        #6=PRODUCT_DEFINITION_FORMATION('1',$,#18446744073709551615);
        ENDSEC; END-ISO-10303-21; SIGNATURE MIIG'== ENDSEC;";
    let (ids, warnings) = outcome(text.as_bytes(), None).unwrap();
    assert_eq!(ids, ["a", "b", "c"]);
    assert_eq!(warnings, ["3: PRODUCT_DEFINITION_FORMATION #5 refers to #9, which is in another file"]);
}

#[test]
fn a_bad_entity_costs_only_itself() {
    let bad = [
        ("#2=PRODUCT('b' 'x',,(#3);", "expected , or ) but found a semicolon"),
        ("#2=PRODUCT('b,$,$,());", "expected a value but found a string that is not closed"),
        ("#2=PRODUCT('b',?,$,());", "expected a value but found ?"),
        ("#2=PRODUCT(1 2);", "expected , or ) but found 2"),
        ("#2=PRODUCT('b',(#7,", "expected , or ) but found ="),
    ];
    for (entity, cause) in bad {
        let (ids, warnings) = loaded(&format!(
            "#1=PRODUCT('a','',$,());\n{entity}\n#3=PRODUCT('c','',$,())\n#4=PRODUCT_DEFINITION_FORMATION('1',$,#2);"
        ));
        assert_eq!(ids, ["a", "c"], "{entity}");
        let dependent = "5: PRODUCT_DEFINITION_FORMATION #4 refers to #2, which could not be read";
        assert_eq!(warnings, [&format!("3: #2 is left out: {cause}"), dependent]);
    }
}

#[test]
fn warns_of_repeated_numbers_and_dangling_references() {
    let data =
        "#1=PRODUCT('a','',$,());\n#1=PRODUCT('b','',$,());\n#2=PRODUCT_DEFINITION_FORMATION('1',$,#77);";
    for line_end in ["\n", "\r\n", "\r"] {
        let (ids, warnings) = outcome(file_with(data).replace('\n', line_end).as_bytes(), None).unwrap();
        assert_eq!(ids, ["a"]);
        let dangling = "4: PRODUCT_DEFINITION_FORMATION #2 refers to #77, which is not in the file";
        assert_eq!(warnings, ["3: #1 is defined again; the first one counts", dangling]);
    }
}

#[test]
fn refuses_truncated_and_foreign_files() {
    let whole = file_with("#1=PRODUCT('a','',$,());\n#2=PRODUCT('b','',$,());");
    let cut = |before: &str| refusal(&whole[..whole.rfind(before).unwrap()]);
    assert_eq!(cut("b'"), "line 3: the file is truncated: it ends inside #2, before END-ISO-10303-21;");
    assert_eq!(cut("ENDSEC"), "line 4: the file is truncated: it ends before END-ISO-10303-21;");
    assert_eq!(refusal("solid cube"), "line 1: not a Part 21 file: it does not start with ISO-10303-21;");
    assert!(is_part21(whole.as_bytes()) && !is_part21(b"solid cube") && !is_part21(b""));
    let hopeless: String = (1..2000).map(|number| format!("#{number}=A(''x);")).collect();
    assert!(refusal(&file_with(&hopeless)).ends_with("too many strings are not closed"));
}

#[test]
fn limits_the_nesting_of_lists() {
    let nested = |depth| file_with(&format!("#1=A({}{});", "(".repeat(depth), ")".repeat(depth)));
    assert!(outcome(nested(64).as_bytes(), None).is_ok());
    let error = outcome(nested(65).as_bytes(), None).unwrap_err();
    assert_eq!(*error.kind(), ErrorKind::Limit);
    assert_eq!(
        error.to_string(),
        "line 2: lists nest too deep: the limit is 64 (setting limits.list_nesting)"
    );
}

#[test]
fn unicode_and_lower_case_read_like_a_clean_file() {
    let text = file_with("#1=PRODUCT('größe','',$,());").to_lowercase();
    let marked = format!("\u{feff}{text}");
    let little = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let big = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>();
    for bytes in [little(&text), big(&text), little(&marked), big(&marked), text.into(), marked.into()] {
        assert!(is_part21(&bytes));
        assert_eq!(outcome(&bytes, None).unwrap(), (vec!["größe".to_owned()], vec![]));
    }
}

#[test]
fn a_guessed_encoding_is_named_and_can_be_overridden() {
    // The second byte of 表 and of ソ is that of a backslash.
    let text = file_with("#1=PRODUCT('表示ソケットの部品表','',$,());");
    let (ids, warnings) = outcome(&encoding_rs::SHIFT_JIS.encode(&text).0, None).unwrap();
    assert_eq!(ids, ["表示ソケットの部品表"]);
    assert!(warnings[0].starts_with("2: ") && warnings[0].contains("read as Shift_JIS"), "{warnings:?}");

    let dos: Vec<_> =
        file_with("#1=PRODUCT('5 ~','',$,());").bytes().map(|b| if b == b'~' { 0xea } else { b }).collect();
    assert_eq!(outcome(&dos, Some("cp437")).unwrap(), (vec!["5 Ω".to_owned()], vec![]));
    assert_eq!(
        outcome(&dos, Some("utf-8")).unwrap().1,
        ["2: some text is not UTF-8, and has lost characters"]
    );
    assert!(
        outcome(&dos, Some("cp9")).unwrap_err().to_string().starts_with("the encoding \"cp9\" is not known")
    );
}

#[test]
fn utf_8_strings_survive_beside_a_code_page() {
    let text = file_with("#1=PRODUCT('Träger','',$,()); #2=PRODUCT('Geh~use','',$,());");
    let mixed: Vec<_> = text.bytes().map(|byte| if byte == b'~' { 0xe4 } else { byte }).collect();
    assert_eq!(outcome(&mixed, None).unwrap().0, ["Träger", "Gehäuse"]);
}

/// `style` picks among the ways in which the standard lets a character be written.
fn written(text: &str, style: usize) -> String {
    let character = |(index, c): (usize, char)| match (c, (style + index) % 3) {
        ('\'', _) => "''".to_owned(),
        ('\\', _) => r"\\".to_owned(),
        (' '..='~', _) | ('\u{a0}'.., 0) => c.to_string(),
        ('\u{a0}'..='\u{fe}', 1) if c != '§' => format!(r"\S\{}", char::from(c as u8 - 128)),
        (..='\u{ff}', _) => format!(r"\X\{:02X}", c as u32),
        (..='\u{ffff}', 1) => format!(r"\X2\{:04X}\X0\", c as u32),
        _ => format!(r"\X4\{:08X}\X0\", c as u32),
    };
    format!("'{}'", text.chars().enumerate().map(character).collect::<String>())
}

fn wrapped(text: &str, width: usize) -> String {
    let characters: Vec<_> = text.chars().collect();
    characters.chunks(width).map(String::from_iter).collect::<Vec<_>>().join("\r\n")
}

/// All that can be read from a product with these parameters.
fn parameters_read(parameters: &str) -> String {
    with_file(&file_with(&format!("#1=A();#2=PRODUCT{parameters};#3=A();")), |file| {
        let read = |value: Value| {
            let entities = Vec::from_iter(value.entities().map(Entity::number));
            let point = value.plain_numbers::<3>().map_or_else(|| Vec::from_iter(value.numbers()), Vec::from);
            (value.text().map(String::from), value.entity().map(Entity::number), entities, point)
        };
        let attributes = ["id", "name", "description", "frame_of_reference"];
        let products = file.all("product").map(|product| attributes.map(|name| read(product.get(name))));
        format!("{:?} {:?}", Vec::from_iter(products), file.warnings())
    })
}

proptest! {
    #![proptest_config(seeded_config(500))]

    /// The quick ways give up at a comment.
    #[test]
    fn plain_parameters_read_like_those_with_comments(
        values in prop::collection::vec(
            r"[ \n]?(#[1-4]|-?[0-9]\.(E\+1)?|'a?'|\$|\*|\.T\.||B\(#1\)|\(|\)|\(#1, ?#[34]\)|\(1\.,2\., ?3\.\)|\?)[ \n]?",
            0..6,
        ),
    ) {
        let plain = format!("({})", values.join(","));
        let commented = plain.replace('(', "(/**/").replace(',', ",/**/");
        prop_assert_eq!(parameters_read(&plain), parameters_read(&commented));
    }

    #[test]
    fn a_written_string_reads_back(
        text in r"([\\'SXC:.,;)#=/*0-2 ]|\\S\\|[\x00-\xff]|.){0,12}",
        style in 0..3_usize,
        width in 1..80_usize,
    ) {
        prop_assert_eq!(string(&wrapped(&written(&text, style), width)), text);
    }

    #[test]
    fn a_written_real_reads_back(real in prop::num::f64::NORMAL | prop::num::f64::SUBNORMAL, width in 1..30_usize) {
        let digits = format!("{real:E}");
        let literal = if digits.contains('.') { digits } else { digits.replace('E', ".E") };
        let text = file_with(&format!("#1=CIRCLE('',$,{});", wrapped(&literal, width)));
        prop_assert_eq!(with_file(&text, |file| first(file, "circle").get("radius").number()), Some(real));
    }

    #[test]
    fn any_text_is_read_or_refused_with_a_line(
        data in r#"(#[0-3]=|#[0-3]|PRODUCT\(|&SCOPE|ENDSCOPE|ENDSEC|DATA|\\X2\\|\\S\\|/\*|\*/|[(),;'$"<>@\\\n]|1\.|.){0,30}"#,
    ) {
        if let Err(error) = outcome(file_with(&data).as_bytes(), None) {
            prop_assert!(error.to_string().starts_with("line "));
        }
    }

    #[test]
    fn any_bytes_in_a_string_leave_the_next_entity_whole(bytes in prop::collection::vec(any::<u8>(), 0..24)) {
        let text = file_with("#1=PRODUCT('~','',$,());\n#2=PRODUCT('next','',$,());");
        let (before, after) = text.split_once('~').unwrap();
        let (ids, _) = outcome(&[before.as_bytes(), &bytes, after.as_bytes()].concat(), None).unwrap();
        prop_assert_eq!(ids.last().map(String::as_str), Some("next"));
    }
}
