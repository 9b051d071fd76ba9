//! The view of a past state shows only what the user could see then, and nothing that is forbidden today.

use super::*;
use crate::service::access::DeletedMarks;

#[test]
fn a_past_view_is_the_view_of_that_time_without_what_has_been_forbidden_since() {
    let (mut equal, mut censored, budget) = (0, 0, Budget::for_commit(&Limits::default()));
    for seed in seeds().step_by(3) {
        let mut rng = SeededRng(seed as u64);
        let mut draft = draft_around_a_link(&mut rng, seed);
        let (common, _) = control_exports(&mut rng, &mut draft);
        let graph = projects::store(&mut rng, draft, Some(common));
        let organization = rng.pick([Some(PARTNER), None]).map(str::to_owned);
        let scope = Scope::granted(projects::grants(&mut rng, &graph));
        let Ok(free) = scope.for_past() else { continue };
        let controlled = free.clone().under_export_control("user", organization);

        let mut states = vec![graph];
        for _ in 0..8 {
            let mut transaction = Transaction::new(states[states.len() - 1].clone());
            change(&mut rng, &mut transaction);
            states.push(transaction.into_graph());
        }
        // Changes mostly destroy marks. Run backwards, they make them.
        if rng.one_in(2) {
            let end = ObjectId(states[8].next_id().0 - 1);
            states.reverse();
            for state in &mut states {
                let objects = vec![(end, state.get(end).cloned())];
                state.apply(crate::model::graph::ChangeSet { objects, sources: Vec::new() });
            }
        }
        for scope in [free.clone(), controlled] {
            let permissions =
                |graph: &Graph| Snapshot::new(graph.clone()).permissions(scope.clone(), &budget).unwrap();
            let today = permissions(&states[8]);
            let (mut later, mut deleted) = (Arc::clone(&today), DeletedMarks::default());
            for graph in states.iter().rev().skip(1) {
                let ids = (0..states[8].next_id().0).map(ObjectId);
                let changed: IdSet = ids.filter(|&id| graph.get(id) != later.graph().get(id)).collect();
                deleted.note(graph, later.graph(), &changed);
                let edits = graph.edits_since(later.graph(), &changed);
                later = Arc::new(later.earlier(&today, graph.clone(), &edits, &deleted, &budget).unwrap());

                let [seen, then] =
                    [&later, &permissions(graph)].map(|it| Set::from_iter(it.view(true).all()));
                assert!(seen.is_subset(&then) && (scope != free || seen == then), "seed {seed}");
                assert!(!seen.iter().any(|&id| today.granted.forbidden.contains(id)), "seed {seed}");
                *if seen == then { &mut equal } else { &mut censored } += 1;
            }
        }
    }
    assert!(equal > 1000 && censored > 20, "{equal} views were those of the time, and {censored} had less");
}
