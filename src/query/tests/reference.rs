//! Keeps the reference page and the published schemas equal to the table of named queries.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::{chain, examples, read};
use crate::base::limits::Limits;
use crate::formats::xml::{Document, Element};
use crate::query::named::QueryDefinition;

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/reference/named-queries.md");
const REWRITE: &str = "UPDATE_DOCS=1 cargo test --lib query::tests::reference";

fn page() -> String {
    let mut page = format!(
        "# Named queries

A named query takes one step through the data, such as from an item to its versions. For each one, this page
says what it selects, which types of object it can start from, and which parameters it has.

A query also starts from the subtypes of the listed types. All parameters are optional, and every query also
takes `Maximum_recursion_number` and `Next_query`. [Queries](queries.md) explains those, and the rules that all
queries share.

In the examples, `svc` is `http://www.omg.org/PLMServices1.0/Services` and `ext` is `urn:plm-services:ext:1`.

This page is generated from `src/query/named/` by `{REWRITE}`.
"
    );
    for (title, is_extension) in [("PDTnet queries", false), ("Extension queries", true)] {
        let queries = || QueryDefinition::all().iter().filter(|query| query.is_extension == is_extension);
        let names = queries().map(|query| query.name.published);
        let links: Vec<_> = names.map(|name| format!("[{name}](#{})", name.to_lowercase())).collect();
        write!(page, "\n## {title}\n\n{}\n", links.join(",\n")).unwrap();
        page.extend(queries().map(section));
    }
    page
}

fn section(query: &QueryDefinition) -> String {
    let is_example =
        |text: &String| text.rsplit(" > ").next().unwrap().split(' ').next() == Some(query.name.published);
    let example = examples::cases().map(|case| case.0).find(is_example).expect(query.name.published);
    let example = chain(&example).replace("tests-", "kqzvd-");
    format!("\n### {}\n\n{query}\n```xml\n{example}\n```\n", query.name.published)
}

#[test]
fn the_reference_page_equals_the_table() {
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(PAGE, page()).unwrap();
    }
    let written = std::fs::read_to_string(PAGE).unwrap().replace("\r\n", "\n");
    assert!(written == page(), "docs/reference/named-queries.md is out of date: run {REWRITE}");
}

/// The types that a schema derives from `base`, each with what `describe` makes of its elements.
fn derived(schema: &str, base: &str, describe: fn(Element) -> String) -> BTreeMap<String, Vec<String>> {
    let document = Document::from_message(schema.as_bytes(), None, &Limits::default()).unwrap();
    let types = document.root().children_named("complexType");
    let types = types.filter(|ty| ty.descendants().any(|part| part.attribute("base") == Some(base)));
    let elements =
        |ty: Element| ty.descendants().filter(|part| part.name() == "element").map(describe).collect();
    types.map(|ty| (ty.attribute("name").unwrap().to_owned(), elements(ty))).collect()
}

const SCHEMAS: [(&str, bool); 2] = [
    (include_str!("../../../xsd/queries.xsd"), false),
    (include_str!("../../../xsd/extension_queries.xsd"), true),
];

#[test]
fn the_schemas_publish_the_table() {
    let describe = |element: Element| {
        let repeats = element.attribute("maxOccurs").is_some();
        format!("{} {repeats}", element.attribute("name").unwrap())
    };
    for (schema, is_extension) in SCHEMAS {
        let mut published = derived(schema, "svc:Query", describe);
        published.retain(|name, _| !["Location_path", "X_path"].contains(&name.as_str()));
        let table =
            QueryDefinition::all().iter().filter(|query| query.is_extension == is_extension).map(|query| {
                let parameters = query.parameter_names().filter(|parameter| parameter.is_published);
                let parameters =
                    parameters.map(|parameter| format!("{} {}", parameter.name.published, parameter.repeats));
                (query.name.published.to_owned(), parameters.collect())
            });
        assert_eq!(published, table.collect());
        assert_eq!(published.len(), if is_extension { 10 } else { 34 });
    }
}

#[test]
fn every_published_predicate_is_read_with_all_its_elements() {
    let sample = |element: Element| {
        let name = element.attribute("name").unwrap();
        let value = match name {
            "Predicate" => return "<Predicate xsi:type='Alternative_predicate'/>".to_owned(),
            "Role_name" => "Item_version",
            "Inverse" => "false",
            "Type_name" | "Role_declaring_type_name" => "Item",
            _ if name.ends_with("_name") => "Id",
            _ => "1",
        };
        format!("<{name}>{value}</{name}>")
    };
    let predicates: Vec<_> =
        SCHEMAS.iter().flat_map(|(schema, _)| derived(schema, "svc:Predicate", sample)).collect();
    assert_eq!(predicates.len(), 6 + 5);
    for (name, elements) in predicates {
        let predicate = format!("<Predicate xsi:type='{name}'>{}</Predicate>", elements.concat());
        assert_eq!(
            read(&super::location::path("Role_name=Item", &predicate)).err().map(|e| e.to_string()),
            None
        );
    }
}
