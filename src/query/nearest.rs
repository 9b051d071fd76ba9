//! Pairing two sets of places by distance: the two nearest first, then the two nearest of the rest, and so on.
//!
//! Two places that are each other's nearest form such a pair. Following nearest neighbours from any place soon leads to
//! two of those, so the pairing takes only a few searches for each place.

use std::ops::Range;

use crate::base::budget::Budget;
use crate::base::error::Result;

/// A point, and three more numbers that tell apart what lies there.
pub type Place = [f64; 6];

/// Returns pairs of an index into `old` and one into `new`, in the order of `old`. Of the longer list some stay single.
pub fn pair_nearest(old: &[Place], new: &[Place], budget: &Budget) -> Result<Vec<(usize, usize)>> {
    let mut trees = [old, new].map(PlaceTree::new);
    // The nodes of the chain are from the old and the new tree in turn.
    let (mut pairs, mut chain) = (Vec::new(), Vec::new());
    let mut starts = 0..old.len();
    while pairs.len() < old.len().min(new.len()) {
        if chain.is_empty() {
            chain.extend(starts.find(|&node| trees[0].nodes[node].is_free));
        }
        let Some(&last) = chain.last() else { break };
        let side = (chain.len() - 1) % 2;
        let (from, others) = (trees[side].nodes[last].place, &trees[1 - side]);
        let previous = chain.len().checked_sub(2).map(|index| chain[index]);
        // Only a nearer place beats the previous one, so the chain cannot run in a circle.
        let mut best = previous.map(|node| (node, squared_distance(from, others.nodes[node].place)));
        others.search(0..others.nodes.len(), from, &mut best, budget)?;
        let Some((nearest, _)) = best else { break };
        if Some(nearest) == previous {
            let [old, new] = if side == 0 { [last, nearest] } else { [nearest, last] };
            pairs.push((trees[0].take(old), trees[1].take(new)));
            chain.truncate(chain.len() - 2);
        } else {
            chain.push(nearest);
        }
    }
    pairs.sort_unstable();
    Ok(pairs)
}

/// A k-d tree from which places can be taken. A subtree is a range of `nodes`, and its root is in the middle.
struct PlaceTree {
    nodes: Vec<Node>,
}

struct Node {
    place: Place,
    /// Its index in the caller's list.
    index: usize,
    is_free: bool,
    /// The lowest and highest corner of the free places in its subtree, if there are any.
    bounds: Option<[Place; 2]>,
}

impl PlaceTree {
    fn new(places: &[Place]) -> Self {
        let node = |(index, place): (usize, &Place)| {
            // With these limits, every distance is a finite number.
            let place = place.map(|number| if number.is_nan() { 0.0 } else { number.clamp(-1e100, 1e100) });
            Node { place, index, is_free: true, bounds: None }
        };
        let mut tree = Self { nodes: places.iter().enumerate().map(node).collect() };
        tree.build(0..places.len());
        tree
    }

    fn build(&mut self, subtree: Range<usize>) {
        let nodes = &mut self.nodes[subtree.clone()];
        let Some([low, high]) = nodes.iter().map(|node| [node.place; 2]).reduce(union) else { return };
        let widest = (0..low.len()).max_by(|&a, &b| (high[a] - low[a]).total_cmp(&(high[b] - low[b])));
        let axis = widest.unwrap_or_default();
        nodes.select_nth_unstable_by(subtree.len() / 2, |a, b| a.place[axis].total_cmp(&b.place[axis]));
        let (root, halves) = split(subtree);
        self.nodes[root].bounds = Some([low, high]);
        halves.into_iter().for_each(|half| self.build(half));
    }

    fn bounds(&self, subtree: Range<usize>) -> Option<[Place; 2]> {
        if subtree.is_empty() { None } else { self.nodes[split(subtree).0].bounds }
    }

    /// Replaces `best`, a node and its squared distance from `from`, with the nearest free node that is nearer.
    fn search(
        &self,
        subtree: Range<usize>,
        from: Place,
        best: &mut Option<(usize, f64)>,
        budget: &Budget,
    ) -> Result<()> {
        budget.spend(1)?;
        let beats = |distance, best: &Option<(usize, f64)>| best.is_none_or(|(_, known)| distance < known);
        let (root, halves) = split(subtree);
        let distance = squared_distance(from, self.nodes[root].place);
        if self.nodes[root].is_free && beats(distance, best) {
            *best = Some((root, distance));
        }
        let mut halves = halves.map(|half| {
            let nearest = |[low, high]: [Place; 2]| std::array::from_fn(|n| from[n].clamp(low[n], high[n]));
            (self.bounds(half.clone()).map(|bounds| squared_distance(from, nearest(bounds))), half)
        });
        if halves[1].0 < halves[0].0 {
            halves.swap(0, 1);
        }
        for (distance, half) in halves {
            if distance.is_some_and(|distance| beats(distance, best)) {
                self.search(half, from, best, budget)?;
            }
        }
        Ok(())
    }

    /// Marks a node as paired, and returns its index in the caller's list.
    fn take(&mut self, node: usize) -> usize {
        self.nodes[node].is_free = false;
        self.shrink_towards(node, 0..self.nodes.len());
        self.nodes[node].index
    }

    fn shrink_towards(&mut self, node: usize, subtree: Range<usize>) {
        let (root, halves) = split(subtree);
        if node != root {
            self.shrink_towards(node, halves[usize::from(node > root)].clone());
        }
        let own = self.nodes[root].is_free.then_some([self.nodes[root].place; 2]);
        self.nodes[root].bounds =
            halves.into_iter().filter_map(|half| self.bounds(half)).chain(own).reduce(union);
    }
}

/// Returns the root of a subtree, and its two halves.
fn split(subtree: Range<usize>) -> (usize, [Range<usize>; 2]) {
    let root = subtree.start + subtree.len() / 2;
    (root, [subtree.start..root, root + 1..subtree.end])
}

fn union(a: [Place; 2], b: [Place; 2]) -> [Place; 2] {
    [std::array::from_fn(|n| a[0][n].min(b[0][n])), std::array::from_fn(|n| a[1][n].max(b[1][n]))]
}

fn squared_distance(a: Place, b: Place) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::limits::Limits;

    fn scattered(count: usize, seed: f64) -> Vec<Place> {
        let place = |n: usize| std::array::from_fn(|axis| (seed * ((n * 7 + axis + 1) as f64).powi(2)).sin());
        (0..count).map(place).collect()
    }

    #[test]
    fn the_pairs_are_those_that_trying_all_gives() {
        for (old, new) in [(0, 3), (3, 0), (1, 1), (40, 40), (17, 60), (60, 17)] {
            let (old, new) = (scattered(old, 1.3), scattered(new, 2.9));
            let mut all = Vec::from_iter((0..old.len()).flat_map(|a| (0..new.len()).map(move |b| (a, b))));
            let distance = |&(a, b): &(usize, usize)| squared_distance(old[a], new[b]);
            all.sort_by(|one, other| distance(one).total_cmp(&distance(other)));
            let mut expected = Vec::<(usize, usize)>::new();
            for (a, b) in all {
                expected.extend(expected.iter().all(|pair| pair.0 != a && pair.1 != b).then_some((a, b)));
            }
            expected.sort_unstable();
            assert_eq!(pair_nearest(&old, &new, &Budget::new(&Limits::default())).unwrap(), expected);
        }
    }

    #[test]
    fn thousands_of_places_take_a_few_steps_each() {
        const COUNT: usize = 4096;
        let grid = |pitch: f64, shift: f64| {
            let place = |n| [(n % 64) as f64 * pitch + shift, (n / 64) as f64 * pitch, 0.0, 0.0, 0.0, 0.0];
            Vec::from_iter((0..COUNT).map(place))
        };
        for (pitch, shift) in [(10.0, 1.0), (10.0, 5.0), (10.0, 1e5), (0.0, 7.0), (1.0, f64::INFINITY)] {
            let budget = Budget::new(&Limits::default());
            assert_eq!(pair_nearest(&grid(pitch, 0.0), &grid(pitch, shift), &budget).unwrap().len(), COUNT);
            assert!(budget.spent() < 100 * COUNT as u64, "{pitch} {shift}: {}", budget.spent());
        }
    }
}
