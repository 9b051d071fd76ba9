//! Uids: an object's number behind the random mark of its store, such as `kqzvd-42`.

use std::fmt;

use super::ObjectId;

/// Five letters that tell one store's uids from another's, and from a client's temporary ones.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Mark {
    letters: [u8; 5],
    /// Whether it marks the objects that are computed for one reply: `kqzvd-computed-7`.
    is_computed: bool,
}

const COMPUTED: &str = "computed-";

impl Mark {
    /// Without vowels, a mark spells no word that a client might choose.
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

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Uid {
    pub mark: Mark,
    pub id: ObjectId,
}

impl Uid {
    /// Accepts only the one spelling that is ever written.
    pub fn parse(text: &str) -> Option<Self> {
        let (mark, number) = text.split_once('-')?;
        let (mark, number) = match number.strip_prefix(COMPUTED) {
            Some(number) => (Mark::parse(mark)?.computed(), number),
            None => (Mark::parse(mark)?, number),
        };
        let id = number.parse().ok().filter(|&id: &u32| itoa::Buffer::new().format(id) == number)?;
        Some(Self { mark, id: ObjectId(id) })
    }

    pub fn write_to(self, out: &mut Vec<u8>) {
        match Speller::below(self.mark, ObjectId(u32::MAX)).spell(self.id) {
            Some((bytes, len)) => out.extend_from_slice(&bytes[..len]),
            None => out.extend_from_slice(self.to_string().as_bytes()),
        }
    }
}

/// A large reply has a million uids, so the usual one is put together in registers.
#[derive(Clone, Copy)]
pub struct Speller {
    start: u64,
    bound: u32,
}

impl Speller {
    /// For the objects that have this mark, and come before `bound`.
    pub(super) fn below(mark: Mark, bound: ObjectId) -> Self {
        let [a, b, c, d, e] = mark.letters;
        let bound = if mark.is_computed { 0 } else { bound.0.min(100_000_000) };
        Self { start: u64::from_le_bytes([a, b, c, d, e, b'-', 0, 0]), bound }
    }

    /// The bytes of a usual uid, and how many of them count.
    pub fn spell(self, id: ObjectId) -> Option<([u8; 16], usize)> {
        if id.0 >= self.bound {
            return None;
        }
        let digits = eight_digits(id.0);
        let zeros = (digits | 1 << 56).trailing_zeros() / 8;
        let number = (digits | u64::from_le_bytes([b'0'; 8])) >> (8 * zeros);
        Some(((u128::from(self.start) | u128::from(number) << 48).to_le_bytes(), 6 + 8 - zeros as usize))
    }
}

/// A digit in each byte, the first in the lowest. It divides by 10,000, and then all parts at once by 100 and 10.
fn eight_digits(number: u32) -> u64 {
    let fours = u64::from(number / 10_000) | u64::from(number % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    tens | (twos - 10 * tens) << 8
}

impl fmt::Display for Uid {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}-{}{}", self.mark.as_str(), self.mark.infix(), self.id.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_uid_is_written_as_it_is_displayed() {
        let powers = (0..10).flat_map(|power| [10_u32.pow(power) - 1, 10_u32.pow(power)]);
        // Each value in each half of the eight digits.
        let halves = (0..10_000).map(|half| half * 10_000 + (9999 - half));
        for (number, is_computed) in
            powers.chain(halves).chain([u32::MAX]).flat_map(|n| [(n, false), (n, true)])
        {
            let uid = Uid { mark: Mark { letters: *b"kqzvd", is_computed }, id: ObjectId(number) };
            let mut out = b"<".to_vec();
            uid.write_to(&mut out);
            assert_eq!(String::from_utf8(out).unwrap(), format!("<{uid}"));
        }
    }
}
