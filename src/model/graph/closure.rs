//! The closure of a set under a rule: the smallest set that holds some given objects and all that they imply.
//!
//! For example, hiding a part implies hiding its usages. After a commit, [`update`] looks only at what has changed:
//! it removes the members that may have lost their cause, and then adds every object that has one.

use std::sync::Arc;

use super::{IdBitmap, IdSet, ObjectId};
use crate::base::budget::Budget;
use crate::base::error::Result;

/// A rule by which members of a set imply further members. It must be monotonic: more members never imply fewer.
pub trait ClosureRule {
    /// Whether `members` imply that `id` is a member too.
    fn is_implied(&self, id: ObjectId, members: &IdBitmap) -> bool;

    /// The objects for which [`Self::is_implied`] depends on `id`. The result may hold others too.
    fn dependents(&self, id: ObjectId) -> impl Iterator<Item = ObjectId>;
}

/// Makes `set` the closure of the objects for which `is_given` holds. `to_check` must hold each object whose cause
/// for being a member may have changed.
///
/// Returns the objects that have entered or left. If there are none, `set` stays shared with its clones.
pub fn update(
    set: &mut Arc<IdBitmap>,
    rule: &impl ClosureRule,
    is_given: impl Fn(ObjectId) -> bool,
    mut to_check: IdSet,
    budget: &Budget,
) -> Result<Vec<ObjectId>> {
    let before = Arc::clone(set);
    let (mut moved, mut next) = (Vec::new(), 0);
    while let Some(&id) = to_check.as_slice().get(next) {
        next += 1;
        if set.contains(id) && !is_given(id) {
            Arc::make_mut(set).remove(id);
            moved.push(id);
            to_check.extend(rule.dependents(id));
        }
    }
    while !to_check.is_empty() {
        let first = moved.len();
        for id in to_check.iter() {
            budget.spend(1)?;
            if !set.contains(id) && (is_given(id) || rule.is_implied(id, set)) {
                Arc::make_mut(set).insert(id);
                moved.push(id);
            }
        }
        let dependents = moved[first..].iter().flat_map(|&id| rule.dependents(id));
        to_check = dependents.filter(|&id| !set.contains(id)).collect();
    }
    moved.retain(|&id| set.contains(id) != before.contains(id));
    if moved.is_empty() {
        *set = before;
    }
    Ok(moved)
}
