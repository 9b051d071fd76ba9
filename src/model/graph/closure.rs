//! The least set that holds some given objects and all that follows from them.
//!
//! After a commit such a set is updated at the cost of the change: what may have lost its reason is taken out,
//! and then whatever has a reason is put in.

use std::sync::Arc;

use super::{IdBitmap, IdSet, ObjectId};
use crate::base::budget::Budget;
use crate::base::error::Result;

/// More members never make less follow.
pub trait Rule {
    fn follows(&self, id: ObjectId, members: &IdBitmap) -> bool;

    /// At least the objects whose following depends on this one.
    fn dependents(&self, id: ObjectId) -> impl Iterator<Item = ObjectId>;
}

/// Makes `set` the closure of what is given, if `suspects` holds each object whose reasons have changed.
///
/// Returns the objects that have entered or left. A set in which none does stays shared with its clones.
pub fn update(
    set: &mut Arc<IdBitmap>,
    rule: &impl Rule,
    is_given: impl Fn(ObjectId) -> bool,
    mut suspects: IdSet,
    budget: &Budget,
) -> Result<Vec<ObjectId>> {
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
            budget.spend(1)?;
            if !set.contains(id) && (is_given(id) || rule.follows(id, set)) {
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
    Ok(moved)
}
