use proptest::prelude::*;

use super::*;
use crate::base::budget::Budget;
use crate::base::error::ErrorKind;
use crate::formats::xml::Document;
use crate::testing::seeded_config;

const SHELF: &str = "<shelf xml:lang='de-CH'><box uid='a' size='2'><n>1</n><n>2</n></box>\
                     <box uid='b'><n xml:lang='en'>3</n><box uid='c'><n>x</n></box></box>\
                     <see>c a z</see></shelf>";

fn evaluate_within(text: &str, limits: &Limits) -> Result<String> {
    let document = Document::from_message(SHELF.as_bytes(), None, limits)?;
    let tree = ParsedTree::new(document.root(), Name::new("", "shelf"));
    let xpath = XPath::parse(text, &[("five".into(), "5".into())], limits)?;
    Ok(Evaluator::new(&xpath, &tree, &Budget::new(limits)).as_strings()?.join(","))
}

fn evaluate(text: &str) -> Result<String> {
    evaluate_within(text, &Limits::default())
}

fn check(table: &[(&str, &str)]) {
    for (text, expected) in table {
        assert_eq!(evaluate(text).unwrap(), *expected, "{text}");
    }
}

#[test]
fn positions_count_along_the_axis() {
    check(&[
        ("//n[1]", "1,3,x"),
        ("/descendant::n[1]", "1"),
        ("(//n)[last()]", "x"),
        ("//n[. > 1][1]", "2,3"),
        ("//n[1][. > 1]", "3"),
        ("//see/preceding::n[2]", "3"),
        ("//see/preceding-sibling::*[1]/@uid", "b"),
        ("id('c')/ancestor-or-self::box[2]/@uid", "b"),
        ("//n/following::n", "2,3,x"),
        ("(//box[@uid='b'] | //n[. = 3])/following::*[self::n]", "x"),
        ("//n/preceding::box/@uid", "a"),
        ("//@size/following::n[1]", "1"),
        ("//@size/following-sibling::node()", ""),
        ("//n[0] | //n[1.5] | //comment() | //processing-instruction('p')", ""),
        ("id(//see)/@uid", "a,c"),
        ("id('b a')[1]/@uid", "a"),
        ("//n[lang('DE')]", "1,2,x"),
    ]);
}

#[test]
fn a_node_set_compares_as_any_of_its_nodes() {
    check(&[
        ("//n = 2 and //n != 2 and //n = 'x' and 3 > //n", "true"),
        ("//n > 3 or //none = //none or //none != 1", "false"),
        ("//none = false()", "true"),
        ("//n[. < //n]", "1,2"),
        ("//n[//@size <= .]", "2,3"),
        ("//n[. != //@size]", "1,3,x"),
        ("//n[string() = //@size]", "2"),
        ("'a' < 'b' or true() > '2'", "false"),
        ("1 = 2 = 0", "true"),
    ]);
}

#[test]
fn numbers_and_strings_follow_the_recommendation() {
    check(&[
        ("concat(1 div 0, -1 div 0, 0 div 0, -0, 1.50)", "Infinity-InfinityNaN01.5"),
        (
            "concat(number(' -.5 '), number('1e3'), number('+1'), number('inf'), number(''))",
            "-0.5NaNNaNNaNNaN",
        ),
        ("concat(round(-2.5), round(2.5), 1 div round(-0.2), round(0.49999999999999994))", "-23-Infinity0"),
        ("concat(-7 mod 4, --'2', 2*3 - 4div 8, $five + 1)", "-325.56"),
        ("substring('Größe', 1.5, 2.6)", "röß"),
        ("substring('abc', -1 div 0, 1 div 0)", ""),
        ("translate('a-b-a', 'aa-', 'XY')", "XbX"),
        (
            "concat(substring-after('a/b/c', '/'), substring-before('a', ''), normalize-space(' x \n y '))",
            "b/cx y",
        ),
        ("concat(name(//@xml:lang), string-length('é'), sum(id('a')/n), /*/box)", "xml:lang1312"),
        ("count(div | or | */*) * 2", "6"),
    ]);
}

#[test]
fn an_error_names_its_character() {
    for (text, expected) in [
        ("", "1: expected a path or a value, but the expression ends"),
        ("//é[", "5: expected a path or a value, but the expression ends"),
        ("//a[b='x]", "7: this string never ends"),
        ("//a b", "5: expected an operator or the end, found \"b\""),
        ("//a/", "5: expected a name or a node test, but the expression ends"),
        ("//a[startswith(b, 'c')]", "5: there is no function startswith; did you mean starts-with?"),
        ("//a/parents::b", "5: there is no axis parents; did you mean parent?"),
        ("//plmm:a", "3: there is no prefix plmm; did you mean plm?"),
        ("$fife", "1: there is no variable fife; did you mean five?"),
        ("count(1)", "7: count needs a node-set, not a number"),
        ("a | 'b'", "5: | needs a node-set, not a string"),
        ("true()/a", "1: / needs a node-set, not a boolean"),
        ("substring('a')", "1: substring takes 2 or 3 arguments, not 1"),
    ] {
        assert_eq!(evaluate(text).unwrap_err().to_string(), format!("XPath, character {expected}"));
    }
}

#[test]
fn limits_bound_nesting_length_and_memory() {
    let nested = |depth| "/*[0 or 1 and 1 = 1 < 1 + 1 * -".repeat(depth) + "1" + &"]".repeat(depth);
    let long = |count| vec!["1"; count].join("+");
    assert!(evaluate(&nested(64)).is_ok());
    assert_eq!(evaluate(&long(1000)).unwrap(), "1000");
    assert_eq!(evaluate(&("-".repeat(100_001) + "1")).unwrap(), "-1");

    let small = Limits { xpath_bytes: 2000, ..Limits::default() };
    let copies = |count| format!("concat({})", vec!["/"; count].join(","));
    assert!(evaluate_within(&copies(20), &small).is_ok());
    for (refused, setting) in [
        (evaluate(&nested(65)), "limits.xpath_nesting"),
        (evaluate(&long(1001)), "limits.query_steps"),
        (evaluate_within(&copies(300), &small), "limits.xpath_bytes"),
    ] {
        let error = refused.unwrap_err();
        assert!(error.kind() == &ErrorKind::Limit && error.to_string().contains(setting), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded_config(2000))]

    #[test]
    fn any_text_is_evaluated_or_refused_with_a_place(pieces in prop::collection::vec(
        "/|//|\\.|\\[|]|\\(|\\)|\\*|@|::|:|,|\\||-|=|<| |'|\"é\"|[0-9]|\\$\
         |n|box|div|or|text\\(\\)|following::|id\\(|substring\\(|.",
        0..10,
    )) {
        if let Err(error) = evaluate(&pieces.concat()) {
            prop_assert!(error.to_string().starts_with("XPath, character "), "{error}");
        }
    }
}
