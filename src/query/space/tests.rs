//! Checks the search against a naive one, which tries every pair of occurrences and moves every corner level by level.

use super::{DesignSpaceResult, Region};
use crate::base::budget::Budget;
use crate::base::limits::Limits;
use crate::model::draft::Draft;
use crate::model::geometry::{BoundingBox, Placement, Vector};
use crate::model::graph::product::ProductStructure;
use crate::model::graph::{IdSet, ObjectId, Objects};
use crate::model::names::*;
use crate::testing::random::SeededRng;
use crate::testing::view_of;

const PARTS: usize = 9;

struct Part {
    definition: ObjectId,
    bounds: Option<BoundingBox>,
    /// Each child's number, instance and placement.
    children: Vec<(usize, ObjectId, Placement)>,
}

struct Occurrence {
    instances: Vec<ObjectId>,
    parts: Vec<usize>,
    origin: Vector,
    bounds: BoundingBox,
}

fn point(rng: &mut SeededRng, size: usize) -> Vector {
    [(); 3].map(|()| rng.below(200 * size) as f64 / 100.0 - size as f64)
}

/// A part uses only later ones, so the first is the top.
fn assembly(rng: &mut SeededRng, draft: &mut Draft) -> Vec<Part> {
    let mut parts = Vec::new();
    for number in 0..PARTS {
        let item = draft.root(Item).set(Item::Id, number.to_string()).id();
        let version = draft.child(item, Item_version).id();
        let definition = draft.child(version, Assembly_definition).id();
        let bounds = BoundingBox::around([point(rng, 20), point(rng, 20)]).filter(|_| !rng.one_in(4));
        bounds.inspect(|bounds| draft.bounding_box(definition, bounds));
        parts.push(Part { definition, bounds, children: Vec::new() });
    }
    for number in 0..PARTS - 1 {
        for _ in 0..if number == 0 { 5 } else { rng.below(4) } {
            let child = number + 1 + rng.below(PARTS - number - 1);
            let (outer, inner) = (parts[number].definition, parts[child].definition);
            let placement = Placement::from_z_and_x(point(rng, 50), Some(point(rng, 1)), Some(point(rng, 1)));
            let (instance, placed) =
                (draft.child(inner, Single_instance).id(), draft.placement(outer, inner, &placement));
            let usage = draft.usage(outer, Next_higher_assembly, instance);
            draft.edit(usage).set(Next_higher_assembly::Placement, placed);
            parts[number].children.push((child, instance, placement));
        }
    }
    parts
}

fn expand(parts: &[Part], path: &[(usize, ObjectId, Placement)], all: &mut Vec<Occurrence>) {
    let part = &parts[path.last().map_or(0, |step| step.0)];
    let lift = |point| path.iter().rev().fold(point, |point, step| step.2.apply(point));
    if let Some(BoundingBox { min, max }) = part.bounds.filter(|_| !path.is_empty()) {
        let corners = (0..8).map(|bits| [0, 1, 2].map(|i| if bits >> i & 1 == 0 { min[i] } else { max[i] }));
        all.push(Occurrence {
            instances: path.iter().map(|step| step.1).collect(),
            parts: path.iter().map(|step| step.0).collect(),
            origin: lift([0.0; 3]),
            bounds: BoundingBox::around(corners.map(lift)).unwrap(),
        });
    }
    for &child in &part.children {
        expand(parts, &[path, &[child]].concat(), all);
    }
}

/// The distance between the two nearest points of the boxes.
fn gap(a: &BoundingBox, b: &BoundingBox) -> f64 {
    let along = |i: usize| {
        let on_a = b.min[i].clamp(a.min[i], a.max[i]);
        on_a - on_a.clamp(b.min[i], b.max[i])
    };
    along(0).hypot(along(1)).hypot(along(2))
}

#[test]
fn the_search_equals_brute_force_on_random_assemblies() {
    let (mut found, mut passed_over, mut refused) = (0, 0, 0);
    for seed in 0..300 {
        let (mut rng, mut draft, mut all) = (SeededRng(seed), Draft::default(), Vec::new());
        let parts = assembly(&mut rng, &mut draft);
        expand(&parts, &[], &mut all);
        let centre = (!rng.one_in(3)).then(|| 1 + rng.below(PARTS - 1));
        let corners = (centre.is_none() || rng.one_in(3)).then(|| [(); 2].map(|()| point(&mut rng, 120)));
        let region = Region {
            part: centre.map(|number| number.to_string()),
            instance: None,
            distance: centre.map(|_| rng.below(40) as f64),
            corners,
            wholly_inside: corners.is_some() && rng.one_in(2),
        };

        let is_centre = |one: &&Occurrence| centre.is_some_and(|centre| one.parts.contains(&centre));
        let (centres, others): (Vec<_>, Vec<_>) = all.iter().partition(is_centre);
        let is_near = |one: &Occurrence| {
            region
                .distance
                .is_none_or(|most| centres.iter().any(|centre| gap(&centre.bounds, &one.bounds) <= most))
        };
        let is_inside = |one: &Occurrence| match corners.and_then(BoundingBox::around) {
            Some(zone) if region.wholly_inside => zone.union(one.bounds) == zone,
            zone => zone.is_none_or(|zone| gap(&zone, &one.bounds) == 0.0),
        };
        let expected = Vec::from_iter(others.iter().filter(|one| is_near(one) && is_inside(one)));

        let (roots, budget) = (IdSet::from_iter([parts[0].definition]), Budget::new(&Limits::default()));
        let outcome = DesignSpaceResult::search(view_of(draft), Some(roots), &region, usize::MAX, &budget);
        assert_eq!(outcome.is_err(), centre.is_some() && centres.is_empty(), "seed {seed}");
        let Ok(space) = outcome else {
            refused += 1;
            continue;
        };
        let hits = &space.assemblies[0].1;
        let paths = Vec::from_iter(hits.iter().map(|hit| &hit.instances));
        assert_eq!(paths, Vec::from_iter(expected.iter().map(|one| &one.instances)), "seed {seed}");

        let (view, selected) = space.to_virtual_containers(&budget).unwrap();
        let usages =
            Vec::from_iter(selected.iter().filter(|&id| view.is_a(id, Assembly_component_relationship)));
        assert_eq!(usages.len(), expected.len());
        for ((usage, hit), one) in usages.into_iter().zip(hits).zip(&expected) {
            let placement = view.placement(usage).unwrap();
            assert!(placement.is_near(&Placement { origin: one.origin, ..hit.placement }), "seed {seed}");
            assert!(hit.bounds.is_near(&one.bounds), "seed {seed}");
        }
        (found, passed_over) = (found + expected.len(), passed_over + others.len() - expected.len());
    }
    assert!(found > 500 && passed_over > 500 && refused > 0, "{found}, {passed_over}, {refused}");
}
