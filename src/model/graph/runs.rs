//! [`Runs`]: a set of object ids in the short form in which the audit trail and the history store it.

use serde::{Deserialize, Serialize};

use super::ObjectId;

/// A set of object numbers, as the first and last of each run of consecutive ones: 1, 2, 3, 7 is `(1, 3), (7, 7)`.
#[derive(Clone, Default, PartialEq, Debug, Serialize, Deserialize)]
pub struct Runs(Vec<(u32, u32)>);

impl Runs {
    /// Adds a number. Numbers must come in rising order.
    pub fn push(&mut self, ObjectId(number): ObjectId) {
        match self.0.last_mut() {
            Some((_, last)) if *last + 1 == number => *last = number,
            _ => self.0.push((number, number)),
        }
    }

    pub fn of(ids: &[ObjectId]) -> Self {
        let (mut ids, mut runs) = (ids.to_vec(), Self::default());
        ids.sort_unstable();
        ids.into_iter().for_each(|id| runs.push(id));
        runs
    }

    pub fn iter(&self) -> impl Iterator<Item = ObjectId> {
        self.0.iter().flat_map(|&(first, last)| first..=last).map(ObjectId)
    }

    pub fn contains(&self, ObjectId(number): ObjectId) -> bool {
        let run = self.0.get(self.0.partition_point(|&(_, last)| last < number));
        run.is_some_and(|&(first, _)| first <= number)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> u64 {
        self.0.iter().map(|&(first, last)| u64::from(last.saturating_sub(first)) + 1).sum()
    }
}
