//! Records: small named values outside the graph, such as a user's subscription list. They change by compare-and-swap,
//! independently of commits.

use std::fmt;

use super::Store;
use crate::base::error::{Error, Result};

/// How often a change to a record is tried while others change it too.
const MAX_ATTEMPTS: usize = 100;

/// The key prefix of short-lived records, such as sessions, which matter only to the running servers.
const LIVE: &str = "live-";

/// The name of a record. It has only lower-case letters, digits and hyphens, so it can name a file, a member of a zip
/// or a row.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct RecordKey(String);

impl RecordKey {
    pub fn new(kind: &'static str, id: &[u8]) -> Self {
        Self(format!("{kind}-{}", hex::encode(id)))
    }

    /// The key of the user list in a shared store.
    pub fn users() -> Self {
        Self("users".to_owned())
    }

    /// The key of a short-lived record: `live-KIND-ID`.
    pub(super) fn live(kind: &str, id: &str) -> Self {
        Self(format!("{LIVE}{kind}-{id}"))
    }

    /// The `ID` of a key `live-KIND-ID`, if it is of this kind.
    pub(super) fn live_id(&self, kind: &str) -> Option<&str> {
        self.0.strip_prefix(LIVE)?.strip_prefix(kind)?.strip_prefix('-')
    }

    /// Whether a backup includes it among its records. Short-lived ones are left out, and users are saved separately.
    pub fn is_backed_up(&self) -> bool {
        !self.0.starts_with(LIVE) && *self != Self::users()
    }

    pub fn parse(text: &str) -> Option<Self> {
        let is_plain = text.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-'));
        (is_plain && (1..=128).contains(&text.len())).then(|| Self(text.to_owned()))
    }
}

impl fmt::Display for RecordKey {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Reads a record, applies `change` and stores the result. If someone else was quicker, `change` runs again on their
/// value. `None` stands for no record.
pub fn update_record<T>(
    store: &dyn Store,
    key: &RecordKey,
    mut change: impl FnMut(&mut Option<Vec<u8>>) -> Result<T>,
) -> Result<T> {
    for _ in 0..MAX_ATTEMPTS {
        let old = store.read_record(key)?;
        let mut new = old.clone();
        let outcome = change(&mut new)?;
        if new == old || store.compare_and_swap_record(key, old.as_deref(), new.as_deref())? {
            return Ok(outcome);
        }
    }
    Err(Error::server_with_public_message("too many calls change the same record at once"))
}
