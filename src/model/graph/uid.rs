//! Uids: the names that clients use for objects. `kqzvd-42` is object 42 in the store with the id `kqzvd`.
//! After a restore from a backup, new objects get another prefix; see [`super::Graph::uid_prefixes`].

use std::fmt;

use super::ObjectId;

/// Five random letters that identify a store. They tell its uids from another store's, and from a client's temporary
/// ones.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct StoreId {
    letters: [u8; 5],
    /// Whether this is the variant for objects that are computed for one reply: `kqzvd-computed-7`.
    is_computed: bool,
}

const COMPUTED: &str = "computed-";

impl StoreId {
    /// There are no vowels, so that a store id never spells a word that a client might choose.
    const LETTERS: &[u8] = b"bcdfghjkmnpqrstvwxz";

    pub fn from_random(bytes: [u8; 5]) -> Self {
        let letters = bytes.map(|byte| Self::LETTERS[usize::from(byte) % Self::LETTERS.len()]);
        Self { letters, is_computed: false }
    }

    pub fn parse(text: &str) -> Option<Self> {
        let letters: [u8; 5] = text.as_bytes().try_into().ok()?;
        letters.iter().all(u8::is_ascii_lowercase).then_some(Self { letters, is_computed: false })
    }

    pub(super) fn computed(self) -> Self {
        Self { is_computed: true, ..self }
    }

    /// What stands between the letters and the number.
    fn infix(self) -> &'static str {
        if self.is_computed { COMPUTED } else { "" }
    }

    pub fn as_str(&self) -> &str {
        str::from_utf8(&self.letters).unwrap_or_default()
    }
}

/// An object's unique name outside the server: a store id and the object's number.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Uid {
    pub store_id: StoreId,
    pub id: ObjectId,
}

impl Uid {
    /// Parses a uid. Only the spelling that the server writes is accepted: `kqzvd-042` is not.
    pub fn parse(text: &str) -> Option<Self> {
        let (store_id, number) = text.split_once('-')?;
        let (store_id, number) = match number.strip_prefix(COMPUTED) {
            Some(number) => (StoreId::parse(store_id)?.computed(), number),
            None => (StoreId::parse(store_id)?, number),
        };
        let id = number.parse().ok().filter(|&id: &u32| itoa::Buffer::new().format(id) == number)?;
        Some(Self { store_id, id: ObjectId(id) })
    }

    #[inline]
    pub fn write_to(self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.store_id.letters);
        out.push(b'-');
        if self.store_id.is_computed {
            out.extend_from_slice(COMPUTED.as_bytes());
        }
        out.extend_from_slice(itoa::Buffer::new().format(self.id.0).as_bytes());
    }
}

impl fmt::Display for Uid {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}-{}{}", self.store_id.as_str(), self.store_id.infix(), self.id.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_uid_is_written_as_it_is_displayed() {
        let powers = (0..10).flat_map(|power| [10_u32.pow(power) - 1, 10_u32.pow(power)]);
        for (number, is_computed) in powers.chain([u32::MAX]).flat_map(|n| [(n, false), (n, true)]) {
            let uid = Uid { store_id: StoreId { letters: *b"kqzvd", is_computed }, id: ObjectId(number) };
            let mut out = b"<".to_vec();
            uid.write_to(&mut out);
            assert_eq!(String::from_utf8(out).unwrap(), format!("<{uid}"));
        }
    }
}
