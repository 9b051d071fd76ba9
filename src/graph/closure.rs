//! The least set that holds some given objects and all that follows from them.
//!
//! After a commit such a set is mended at the cost of the change: what may have lost its ground is taken out,
//! and then whatever has a ground is put in.

use std::sync::Arc;

use super::{IdBits, IdSet, ObjectId};

/// More members never make less follow.
pub trait Rule {
    fn follows(&self, id: ObjectId, is_member: impl Fn(ObjectId) -> bool) -> bool;

    /// At least the objects whose following depends on this one.
    fn dependents(&self, id: ObjectId) -> impl Iterator<Item = ObjectId>;
}

/// Adds all that follows.
pub fn close(mut set: IdSet, rule: &impl Rule) -> IdSet {
    let mut next = 0;
    while next < set.len() {
        // A list is looked at once per round, not once per member.
        let dependents = set.as_slice()[next..].iter().flat_map(|&id| rule.dependents(id));
        let round: IdSet = dependents.filter(|&id| !set.contains(id)).collect();
        next = set.len();
        for id in round.iter() {
            if rule.follows(id, |other| set.contains(other)) {
                set.insert(id);
            }
        }
    }
    set
}

/// Makes `set` the closure of what is given, if `suspects` holds each object whose grounds have changed.
///
/// Returns the objects that have entered or left. A set in which none does stays shared with its clones.
pub fn mend(
    set: &mut Arc<IdBits>,
    rule: &impl Rule,
    is_given: impl Fn(ObjectId) -> bool,
    mut suspects: IdSet,
) -> Vec<ObjectId> {
    let before = Arc::clone(set);
    let (mut moved, mut next) = (Vec::new(), 0);
    while let Some(&id) = suspects.as_slice().get(next) {
        next += 1;
        if set.contains(id) && !is_given(id) {
            Arc::make_mut(set).remove(id);
            moved.push(id);
            suspects.extend(rule.dependents(id));
        }
    }
    while !suspects.is_empty() {
        let first = moved.len();
        for id in suspects.iter() {
            if !set.contains(id) && (is_given(id) || rule.follows(id, |other| set.contains(other))) {
                Arc::make_mut(set).insert(id);
                moved.push(id);
            }
        }
        let dependents = moved[first..].iter().flat_map(|&id| rule.dependents(id));
        suspects = dependents.filter(|&id| !set.contains(id)).collect();
    }
    moved.retain(|&id| set.contains(id) != before.contains(id));
    if moved.is_empty() {
        *set = before;
    }
    moved
}
