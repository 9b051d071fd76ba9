//! Whatever the files state, loading them keeps the store sound and can be repeated and undone.

use proptest::prelude::*;

use super::*;
use crate::model::TypeId;
use crate::model::graph::{Graph, Objects, StoreId, rules};
use crate::model::names::*;
use crate::testing::random::{self, SeededRng};
use crate::testing::seeded_config;

/// Few texts and few types, so that the keys of two files often meet.
fn file(seed: u64, flavour: u64) -> Dataset {
    let mut dice = SeededRng(flavour);
    let favourites = [Item, Next_higher_assembly, dice.pick(TypeId::all()), dice.pick(TypeId::all())];
    random::draft(&mut SeededRng(seed), &favourites, 40).finish().0
}

/// Returns whether any object has changed.
fn load(graph: &mut Graph, name: &str, data: &Dataset, on_conflict: ConflictMode) -> bool {
    let (options, limits) = (ImportOptions { on_conflict, ..ImportOptions::default() }, Limits::default());
    let (progress, keep): (ProgressCallback, _) = (&|_, _, _| {}, &|_: &HashedContent| Ok(()));
    let context = ImportContext {
        options: &options,
        project: "",
        limits: &limits,
        rights: &Unrestricted,
        progress,
        store_content: keep,
    };
    let mut transaction = Transaction::new(graph.clone());
    apply_dataset(&mut transaction, data.clone(), true, &mut SourceReport::named(name), &context).unwrap();
    let is_changed = !transaction.changed_objects().is_empty();
    *graph = transaction.into_graph();
    for (id, object) in graph.iter() {
        assert_eq!(rules::first_violation(graph, id), None, "after {name}: {object:?}");
    }
    is_changed
}

fn empty() -> Graph {
    Graph::new(StoreId::from_random([0; 5]))
}

/// Each object's type and values, and the types that it links to, whatever its number.
fn content(graph: &Graph) -> Vec<String> {
    let describe = |(_, object): (_, &crate::model::graph::Object)| {
        let values = object.fields().iter().filter(|field| field.value.as_reference().is_none());
        let links = object.links().map(|(target, role)| (role, graph.type_of(target)));
        format!("{} {:?} {:?}", object.ty, Vec::from_iter(values), Vec::from_iter(links))
    };
    let mut objects = Vec::from_iter(graph.iter().map(describe));
    objects.sort();
    objects
}

proptest! {
    #![proptest_config(seeded_config(100))]

    #[test]
    fn a_changed_file_and_then_the_first_again_restore_the_first(first: u64, second: u64, flavour: u64) {
        let (first, second, mut graph) = (file(first, flavour), file(second, flavour), empty());
        load(&mut graph, "a", &first, ConflictMode::KeepBoth);
        let before = content(&graph);
        prop_assert!(!load(&mut graph, "a", &first, ConflictMode::KeepBoth));
        load(&mut graph, "a", &second, ConflictMode::KeepBoth);
        prop_assert!(!load(&mut graph, "a", &second, ConflictMode::KeepBoth));
        load(&mut graph, "a", &first, ConflictMode::KeepBoth);
        prop_assert_eq!(content(&graph), before);
    }

    #[test]
    fn files_that_share_objects_load_again_without_change_and_leave_without_trace(seeds: [u64; 2], flavour: u64) {
        let files = [("a", seeds[0]), ("b", seeds[1]), ("copy of a", seeds[0])].map(|(name, seed)| (name, file(seed, flavour)));
        let mut graph = empty();
        for round in 0..2 {
            for (name, data) in &files {
                prop_assert_eq!(load(&mut graph, name, data, ConflictMode::KeepBoth), round == 0 && data.ids().count() > 0, "{}", name);
            }
        }
        for (name, _) in &files {
            load(&mut graph, name, &Dataset::default(), ConflictMode::KeepBoth);
        }
        prop_assert_eq!(content(&graph), Vec::<String>::new());
    }

    #[test]
    fn updates_keep_the_store_sound(seeds: [u64; 6], flavour: u64) {
        let mut graph = empty();
        for (name, seed) in ["a", "b", "c", "a", "b", "a"].into_iter().zip(seeds) {
            load(&mut graph, name, &file(seed, flavour), ConflictMode::Update);
        }
    }
}
