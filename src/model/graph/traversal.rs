//! Depth-first search without recursion.

use super::{CompactSet, ObjectId};

/// A node that [`depth_first`] can visit. Nodes must be numbered from zero without large gaps, because a large set of
/// them is kept as a bit vector.
pub trait Node: Copy {
    fn number(self) -> u32;
}

impl Node for ObjectId {
    fn number(self) -> u32 {
        self.0
    }
}

impl Node for usize {
    fn number(self) -> u32 {
        self as u32
    }
}

/// The result of [`depth_first`].
pub struct Traversal<T> {
    /// The reached nodes in post-order: each comes after all that it leads to, except along a cycle.
    pub finished: Vec<T>,
    /// The edges that close a cycle.
    pub back_edges: Vec<(T, T)>,
}

pub fn depth_first<T: Node, I: Iterator<Item = T>>(
    starts: impl IntoIterator<Item = T>,
    successors: impl Fn(T) -> I,
) -> Traversal<T> {
    let mut traversal = Traversal { finished: Vec::new(), back_edges: Vec::new() };
    let (mut entered, mut left) = (CompactSet::default(), CompactSet::default());
    let key = |node: T| ObjectId(node.number());
    let mut path = Vec::new();
    let mut starts = starts.into_iter();
    loop {
        let (from, next) = match path.last_mut() {
            Some((node, rest)) => (Some(*node), I::next(rest)),
            None => (None, starts.next()),
        };
        match (from, next) {
            (_, Some(next)) if entered.insert(key(next)) => path.push((next, successors(next))),
            (Some(from), Some(next)) if !left.contains(key(next)) => traversal.back_edges.push((from, next)),
            (_, Some(_)) => {}
            (Some(from), None) => {
                left.insert(key(from));
                traversal.finished.push(from);
                path.pop();
            }
            (None, None) => return traversal,
        }
    }
}
