//! Checks the graph, with its shortcuts, against a plain walk over the text that the writer prints.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;

use super::ViewDocument;
use crate::base::budget::Budget;
use crate::base::limits::Limits;
use crate::client::conformance::DATA_SET;
use crate::formats::{container, xml};
use crate::model::graph::{Graph, ObjectId, Selection, View};
use crate::query::xpath::{Evaluator, Name, ParsedTree, XPath, XmlTree};
use crate::testing::{graph_of, seeded_config};

fn one_of(choices: &'static str) -> impl Strategy<Value = &'static str> {
    select(choices.split(';').collect::<Vec<_>>())
}

fn expression() -> impl Strategy<Value = String> {
    let axis = one_of(
        "/;/;//;//;//;/descendant::;/descendant-or-self::;/ancestor::;/../;/following-sibling::;\
         /preceding-sibling::;/following::;/preceding::;/self::",
    );
    let test = one_of(
        "*;*;*;node();text();PLM_container;Item;plm:Item;Item_version;Id;Name;ext:Name;ext:*;Document;\
         Work_request;Related;Associated_item;Translation;Document_assignment;Complex_product",
    );
    let filter = one_of(
        ";;;;[Id='6001'];[Id='A'];[Id='HUB' or Name='Wheel'];[starts-with(Id,'M')];[starts-with(Id,'')];\
         [Document_id='CON-1'];[Translation='Lastenrad'];[@uid='tests-30'];[@uid='container'];[@xsi:type];\
         [@xml:lang='en-US'];[@translations];[Name='Drive' and Id='DRIVE'];[Id='A' or @uid='tests-8']",
    );
    let step =
        (axis, test, filter, one_of(";;;[1];[2];[last()]")).prop_map(|(a, b, c, d)| [a, b, c, d].concat());
    (one_of(";/*;//Item;//Name/@*"), prop::collection::vec(step, 1..3), one_of(";;;/@*"))
        .prop_map(|(start, steps, end)| [start, &steps.concat(), end].concat())
}

fn strings(text: &str, tree: &impl XmlTree) -> Vec<String> {
    let limits = Limits::default();
    let xpath = XPath::parse(text, &[], &limits).unwrap();
    Evaluator::new(&xpath, tree, &Budget::new(&limits)).as_strings().unwrap()
}

fn parse(bytes: &[u8]) -> xml::Document<'_> {
    xml::Document::from_message(bytes, None, &Limits::default()).unwrap()
}

#[test]
fn the_graph_reads_as_the_written_container() {
    let [standard, extended]: [Arc<Graph>; 2] = DATA_SET.map(|(_, text)| {
        Arc::new(graph_of(container::to_draft(
            &container::parse_entries(parse(text.as_bytes()).root()).unwrap(),
        )))
    });
    let some_hidden = (20..200).step_by(17).map(ObjectId).collect();
    for view in [
        View::unrestricted(Arc::clone(&standard)),
        View::new(standard, some_hidden, false),
        View::unrestricted(Arc::clone(&extended)),
        View::new(extended, Default::default(), false),
    ] {
        let mut written = Vec::new();
        let selection = Selection { view: view.clone(), objects: view.all().collect() };
        container::Writer::document(selection).write_to(&mut written).unwrap();
        let written = parse(&written);
        let (graph, plain) =
            (ViewDocument::new(&view), ParsedTree::new(written.root(), Name::new("plm", "PLM_container")));
        let everything = "//node() | //@*";
        assert_eq!(strings(everything, &graph), strings(everything, &plain));

        let agree = |text: String| {
            prop_assert_eq!(strings(&text, &graph), strings(&text, &plain));
            Ok(())
        };
        TestRunner::new(seeded_config(150)).run(&expression(), agree).unwrap();
    }
}
