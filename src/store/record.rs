//! The keys of records: small values that are no part of the graph, such as a user's subscription list.

use std::fmt;

/// Lower-case letters, digits and hyphens, so it can name a file, a member of a zip or a row.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct RecordKey(String);

impl RecordKey {
    pub fn new(kind: &'static str, id: &[u8]) -> Self {
        Self(format!("{kind}-{}", hex::encode(id)))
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
