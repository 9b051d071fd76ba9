//! Splices: the short description of how one list differs from another.
//!
//! The history uses them for the claims of an object and for the values of a role. Both lists can have 100,000 entries,
//! of which a commit changes a few.

use std::hash::Hash;
use std::ops::Range;

use foldhash::HashMap;

/// One step of an edit: keep some entries, drop the next ones, and insert others in their place.
#[derive(PartialEq, Debug)]
pub struct Splice<Inserted> {
    pub kept: usize,
    pub dropped: usize,
    pub inserted: Inserted,
}

/// Returns the splices that turn `from` into `to`. What they insert is given as a range of `to`.
///
/// It takes linear time. The result is short for insertions, removals and moves, but not always the shortest.
pub fn diff<T: Eq + Hash>(from: &[T], to: &[T]) -> Vec<Splice<Range<usize>>> {
    let head = from.iter().zip(to).take_while(|(a, b)| a == b).count();
    let tail = from[head..].iter().rev().zip(to[head..].iter().rev()).take_while(|(a, b)| a == b).count();
    let (from, to) = (&from[..from.len() - tail], &to[..to.len() - tail]);
    let (in_from, in_to) = (positions(from, head), positions(to, head));
    let (mut splices, mut kept, mut i, mut j) = (Vec::new(), head, head, head);
    while i < from.len() || j < to.len() {
        let start = (i, j);
        while from.get(i) != to.get(j) {
            // How far ahead in the other list each of the two entries comes.
            let wanted_in = from.get(i).map(|entry| in_to.get(entry).and_then(|at| at.checked_sub(j)));
            let found_in = to.get(j).map(|entry| in_from.get(entry).and_then(|at| at.checked_sub(i)));
            match (wanted_in, found_in) {
                (Some(None), _) | (_, None) => i += 1,
                (Some(Some(wanted)), Some(Some(found))) if found <= wanted => i += 1,
                _ => j += 1,
            }
        }
        splices.push(Splice { kept, dropped: i - start.0, inserted: start.1..j });
        kept = from[i..].iter().zip(&to[j..]).take_while(|(a, b)| a == b).count();
        (i, j) = (i + kept, j + kept);
    }
    splices
}

fn positions<T: Eq + Hash>(list: &[T], start: usize) -> HashMap<&T, usize> {
    list[start..].iter().zip(start..).collect()
}

/// Applies splices to the part `within` of a list. Returns `None` if they do not fit it.
pub fn apply<T>(list: &mut Vec<T>, within: Range<usize>, splices: Vec<Splice<Vec<T>>>) -> Option<()> {
    let needed =
        splices.iter().try_fold(0_usize, |sum, one| sum.checked_add(one.kept)?.checked_add(one.dropped))?;
    if needed > within.len() {
        return None;
    }
    // Only the stretch from the first splice to the last is rebuilt.
    let untouched = splices.first().map_or(0, |first| first.kept);
    let stretch = within.start + untouched..within.start + needed;
    let (mut old, mut new) = (list.drain(stretch.clone()), Vec::new());
    for (index, Splice { kept, dropped, inserted }) in splices.into_iter().enumerate() {
        new.extend(old.by_ref().take(if index == 0 { 0 } else { kept }));
        old.by_ref().take(dropped).for_each(drop);
        new.extend(inserted);
    }
    drop(old);
    list.splice(stretch.start..stretch.start, new);
    Some(())
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded_config;

    fn inserted(from: &[u32], to: &[u32]) -> usize {
        diff(from, to).iter().map(|splice| splice.inserted.len()).sum()
    }

    #[test]
    fn scattered_changes_and_moves_insert_only_what_changed() {
        let all = Vec::from_iter(0..1000);
        let fewer = Vec::from_iter(all.iter().copied().filter(|number| number % 100 != 7));
        let mut rotated = all.clone();
        rotated.rotate_left(3);
        assert_eq!([inserted(&all, &fewer), inserted(&fewer, &all)], [0, 10]);
        assert_eq!([inserted(&all, &rotated), inserted(&rotated, &all)], [3, 3]);
    }

    proptest! {
        #![proptest_config(seeded_config(512))]

        #[test]
        fn the_splices_of_a_diff_turn_one_list_into_the_other(from in vec(0..8u8, 0..12), to in vec(0..8u8, 0..12)) {
            let filled = |Splice { kept, dropped, inserted }: Splice<Range<usize>>| {
                Splice { kept, dropped, inserted: to[inserted].to_vec() }
            };
            let mut list = [&[9], &from[..], &[9]].concat();
            apply(&mut list, 1..1 + from.len(), diff(&from, &to).into_iter().map(filled).collect()).unwrap();
            prop_assert_eq!(list, [&[9], &to[..], &[9]].concat());
        }
    }
}
