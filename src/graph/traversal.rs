//! Depth-first search without recursion.

use std::hash::Hash;

use foldhash::HashMap;

pub struct Traversal<T> {
    /// All that was reached, each after everything that it leads to, cycles apart.
    pub finished: Vec<T>,
    /// The edges that close a cycle.
    pub back_edges: Vec<(T, T)>,
}

pub fn depth_first<T: Copy + Eq + Hash, I: Iterator<Item = T>>(
    starts: impl IntoIterator<Item = T>,
    successors: impl Fn(T) -> I,
) -> Traversal<T> {
    let mut traversal = Traversal { finished: Vec::new(), back_edges: Vec::new() };
    let mut is_on_path = HashMap::default();
    let mut path = Vec::new();
    let mut starts = starts.into_iter();
    loop {
        let (from, next) = match path.last_mut() {
            Some((node, rest)) => (Some(*node), I::next(rest)),
            None => (None, starts.next()),
        };
        match (from, next) {
            (_, Some(next)) if !is_on_path.contains_key(&next) => {
                is_on_path.insert(next, true);
                path.push((next, successors(next)));
            }
            (Some(from), Some(next)) if is_on_path[&next] => traversal.back_edges.push((from, next)),
            (_, Some(_)) => {}
            (Some(from), None) => {
                is_on_path.insert(from, false);
                traversal.finished.push(from);
                path.pop();
            }
            (None, None) => return traversal,
        }
    }
}
