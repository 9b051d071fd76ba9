//! Paging, as `Sort_predicate` asks for it: the objects that a step reaches are sorted, and one page is kept.

use std::cmp::Ordering;

use super::Predicate;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::RoleId;
use crate::model::graph::{ObjectId, Objects, Value, View};

/// A sort order, and the range of the sorted objects to keep.
#[derive(Clone, Debug)]
pub struct Page {
    /// The attribute to sort by: one role for each type that declares it. If empty, objects sort in order of creation.
    pub roles: Vec<RoleId>,
    pub is_descending: bool,
    /// The index of the first object to keep, from 0.
    pub start: usize,
    pub len: usize,
    /// Filters that are applied after paging.
    pub predicates: Vec<Predicate>,
}

impl Page {
    /// Returns the objects on the page, unsorted. Objects without the attribute sort last, and the order of creation
    /// breaks ties, so pages never overlap.
    pub(super) fn apply(&self, view: &View, ids: &[ObjectId], budget: &Budget) -> Result<Vec<ObjectId>> {
        let mut keyed = Vec::with_capacity(ids.len());
        for &id in ids {
            budget.spend(1 + self.roles.len())?;
            let mut values = self.roles.iter().flat_map(|&role| view.values(id, role));
            let is_visible = |value: &&Value| !value.as_reference().is_some_and(|target| view.hides(target));
            keyed.push((values.find(is_visible), id));
        }
        let order = |a: &(Option<&Value>, ObjectId), b: &(Option<&Value>, ObjectId)| {
            let by_value = a.0.zip(b.0).map_or(Ordering::Equal, |(a, b)| compare(a, b)).then(a.1.cmp(&b.1));
            let directed = if self.is_descending { by_value.reverse() } else { by_value };
            a.0.is_none().cmp(&b.0.is_none()).then(directed)
        };
        // A reply has its own order, so it is enough to find the two ends of the page.
        let end = self.start.saturating_add(self.len);
        if end < keyed.len() {
            keyed.select_nth_unstable_by(end, order);
            keyed.truncate(end);
        }
        if self.start < keyed.len() {
            keyed.select_nth_unstable_by(self.start, order);
        }
        Ok(keyed.into_iter().skip(self.start).map(|(_, id)| id).collect())
    }
}

/// Orders values by kind and then by value, since attributes of one name may differ in kind from type to type.
fn compare(a: &Value, b: &Value) -> Ordering {
    fn key(value: &Value) -> (u8, f64, &str) {
        match *value {
            Value::Number(number) => (0, number, ""),
            Value::Text(ref text) => (1, 0.0, text),
            Value::Boolean(flag) => (2, u8::from(flag).into(), ""),
            Value::Reference(id) => (3, id.0.into(), ""),
        }
    }
    let (a, b) = (key(a), key(b));
    a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.cmp(b.2))
}
