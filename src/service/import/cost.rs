//! Tests that the cost of an import depends on what it imports, and not on what the store holds.

use std::fs;
use std::path::Path;

use super::*;
use crate::base::budget::Budget;
use crate::formats::container;
use crate::formats::xml::Document;
use crate::model::graph::step_counter::steps_of;
use crate::model::graph::{Graph, StoreId, Uid};
use crate::model::names::*;
use crate::service::access::{Right, Scope, Snapshot};
use crate::service::accounts::Session;
use crate::service::write;
use crate::testing::step::{assembly, assembly_with_linked_parts};

const STANDARD: [&str; 3] = ["screw", "nut", "washer"];
const SIZES: [usize; 2] = [30, 150];

fn empty() -> Graph {
    Graph::new(StoreId::from_random([0; 5]))
}

/// Writes files and imports them. Returns the steps, and the report.
fn load(
    graph: &mut Graph,
    folder: &Path,
    texts: impl IntoIterator<Item = (String, String)>,
    on_conflict: ConflictMode,
) -> (usize, ImportReport) {
    let write = |(name, text)| {
        let path = folder.canonicalize().unwrap().join(format!("{name}.stp"));
        fs::write(&path, text).map(|()| path).unwrap()
    };
    let named = Vec::from_iter(texts.into_iter().map(write));
    let context = ImportContext {
        options: &ImportOptions { on_conflict, ..ImportOptions::default() },
        project: DEFAULT_PROJECT,
        limits: &Limits::default(),
        rights: &Unrestricted,
        progress: &|_, _, _| {},
        store_content: &|_| Ok(()),
    };
    let (mut transaction, mut report) = (Transaction::new(graph.clone()), ImportReport::default());
    let steps =
        steps_of(|| report = import_files(&mut transaction, FileSource::disk(), &named, &context).unwrap());
    *graph = transaction.into_graph();
    (steps, report)
}

fn modules(count: usize, parts: usize, standard: &[&str]) -> Vec<(String, String)> {
    (0..count)
        .map(|number| format!("m{number}"))
        .map(|id| (id.clone(), assembly(&id, parts, standard)))
        .collect()
}

/// `work` gives some named counts for a number of files. One step for every other file is too much growth.
fn assert_constant<const N: usize>(work: impl Fn(usize, &Path) -> [(&'static str, usize); N]) {
    let [small, large] = SIZES.map(|count| work(count, tempfile::tempdir().unwrap().path()));
    let is_constant =
        |index: usize| small[index].1 > 0 && large[index].1 < small[index].1 + (SIZES[1] - SIZES[0]) / 2;
    assert!((0..N).all(is_constant), "{small:?} and {large:?}");
}

#[test]
fn each_file_of_a_folder_costs_the_same_however_many_there_are() {
    assert_constant(|count, folder| {
        let mut graph = empty();
        let mut round = |texts, mode| load(&mut graph, folder, texts, mode).0 / count;
        let described = |(id, text): (String, String)| {
            (id.clone(), text.replace("'part',$", &format!("'part','of {id}'")))
        };
        let rivals = Vec::from_iter(modules(count, 2, &STANDARD).into_iter().map(described));
        let counts = [
            ("new", round(modules(count, 2, &STANDARD), ConflictMode::KeepBoth)),
            ("skipped", round(modules(count, 2, &STANDARD), ConflictMode::KeepBoth)),
            ("read again", round(modules(count, 2, &STANDARD), ConflictMode::Update)),
            ("with another part", round(modules(count, 3, &STANDARD), ConflictMode::KeepBoth)),
            ("with fewer parts", round(modules(count, 2, &STANDARD[..1]), ConflictMode::KeepBoth)),
            ("outweighed", round(rivals.clone(), ConflictMode::KeepBoth)),
            ("overruling", round(rivals, ConflictMode::Update)),
        ];
        assert_eq!(graph.of_type(Item).count(), 3 * count + STANDARD.len());
        counts
    });
}

#[test]
fn each_linked_file_costs_the_same_however_many_there_are() {
    assert_constant(|count, folder| {
        let mut texts = modules(count, 2, &STANDARD);
        texts.push((
            "root".to_owned(),
            assembly_with_linked_parts("root", texts.iter().map(|(id, _)| id.clone())),
        ));
        let mut graph = empty();
        let mut round = |mode| {
            let (steps, report) = load(&mut graph, folder, texts.clone(), mode);
            assert!(report.sources.len() == 1 && report.sources[0].warnings.is_empty(), "{report:?}");
            steps / count
        };
        [("new", round(ConflictMode::KeepBoth)), ("read again", round(ConflictMode::Update))]
    });
}

#[test]
fn a_daily_export_costs_the_same_however_many_came_before() {
    for is_dated in [true, false] {
        assert_constant(|days, folder| {
            let mut graph = empty();
            let mut export = |day: usize| {
                let name = if is_dated { format!("winch-{day}") } else { "winch".to_owned() };
                let text = assembly("winch", 8, &[&format!("shim-{day}"), "screw"]);
                load(&mut graph, folder, [(name, text)], ConflictMode::Auto).0
            };
            let steps = (0..days).map(&mut export).last().unwrap();
            let count = |ty| graph.of_type(ty).count();
            assert_eq!([Item, Document, Document_version].map(count), [11, 1, days]);
            assert_eq!(graph.sources().count(), 2);
            // Each day adds its file, which is three objects with a claim each, and nothing else.
            let claims: usize = graph.iter().map(|(_, object)| object.claim_count()).sum();
            [("steps", steps), ("claims", claims - 3 * days)]
        });
    }
}

#[test]
fn finding_the_product_of_a_file_costs_the_same_however_many_there_are() {
    assert_constant(|count, folder| {
        let mut graph = empty();
        let mut round = |prefix: &str, parts| {
            let texts = modules(count, parts, &STANDARD)
                .into_iter()
                .map(|(id, text)| (format!("{prefix}{id}"), text));
            load(&mut graph, folder, texts, ConflictMode::Auto).0 / count
        };
        let counts = [("new", round("a", 2)), ("copied", round("b", 2)), ("revised", round("c", 3))];
        assert_eq!(graph.of_type(Item).count(), 4 * count + STANDARD.len());
        counts
    });
}

#[test]
fn a_small_change_costs_the_same_in_a_large_store() {
    for is_one_file in [false, true] {
        assert_constant(|count, folder| {
            let mut graph = empty();
            let texts =
                if is_one_file { modules(1, 3 * count, &STANDARD) } else { modules(count, 2, &STANDARD) };
            load(&mut graph, folder, texts, ConflictMode::KeepBoth);
            let small = [("small".to_owned(), assembly("small", 16, &STANDARD))];
            let (import, _) = load(&mut graph, folder, small, ConflictMode::KeepBoth);

            let uid = |role, text| Uid {
                store_id: graph.store_id(),
                id: graph.with_text(role, text).next().unwrap(),
            };
            let (limits, session) = (Limits::default(), Session::operator());
            let snapshot = Snapshot::new(graph.clone());
            let permissions =
                snapshot.permissions(Scope::everywhere(&Right::ALL), &Budget::new(&limits)).unwrap();
            let data = format!(
                r#"<data xmlns:p="{}"><p:Item uid="new"><p:Id>new</p:Id><p:Name>new</p:Name>
                <p:Item_version uid="version"><p:Id>A</p:Id></p:Item_version></p:Item>
                <p:Specific_item_classification uid="{}"><p:Associated_item>new</p:Associated_item>
                <p:Classification_name>part</p:Classification_name></p:Specific_item_classification></data>"#,
                crate::model::MODEL_NAMESPACE,
                uid(Specific_item_classification::Classification_name, "part"),
            );
            let document = Document::from_message(data.as_bytes(), None, &limits).unwrap();
            let entries = container::parse_entries(document.root()).unwrap();
            let [mut writing, mut deleting] = [(); 2].map(|()| Transaction::new(graph.clone()));
            let write =
                steps_of(|| drop(write::write(&mut writing, &entries, &permissions, &session).unwrap()));
            assert_eq!(writing.changed_objects().len(), 3);

            // Deleting reads the list of the class, as a query does. After a commit the first to do so merges it.
            graph.iter().for_each(|(_, object)| _ = object.fields());
            let part = uid(Item::Id, "small-3").to_string();
            let delete = steps_of(|| write::delete(&mut deleting, &[&part], &permissions, &session).unwrap());
            let sources = [&writing, &deleting].map(|transaction| transaction.changed_sources().count());
            assert_eq!(sources, [1, 1]);
            [("import", import), ("write", write), ("delete", delete)]
        });
    }
}
