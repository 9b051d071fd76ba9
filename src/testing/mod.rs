//! Helpers that the unit tests share.
//!
//! - [`catalogue`]: a regular product of any size.
//! - [`step`]: small Part 21 files.
//! - [`random`], [`projects`] and [`queries`]: random drafts, stores and queries, for property tests.

pub mod catalogue;
pub mod projects;
pub mod queries;
pub mod random;
pub mod step;

use std::sync::Arc;

use proptest::test_runner::{Config, RngSeed};

use crate::model::draft::Draft;
use crate::model::graph::{ChangeSet, Claim, Graph, Object, Objects, SourceId, StoreId, View};

/// A proptest configuration with a fixed seed, so that every run tries the same `cases`.
pub fn seeded_config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(10303), failure_persistence: None, ..Config::default() }
}

/// A graph of just this draft, in which objects keep their numbers: `ObjectId(7)` has the uid `tests-7`.
pub fn graph_of(draft: Draft) -> Graph {
    let (data, _) = draft.finish();
    let objects = data.ids().filter_map(|id| {
        let claim = Claim { source: SourceId(0), ty: data.type_of(id)?, fields: data.fields(id).into() };
        Some((id, Some(Object::new(data.owner_of(id), claim))))
    });
    let mut graph = Graph::new(StoreId::parse("tests").unwrap());
    graph.apply(ChangeSet { objects: objects.collect(), sources: Vec::new() });
    graph
}

pub fn view_of(draft: Draft) -> View {
    View::unrestricted(Arc::new(graph_of(draft)))
}
