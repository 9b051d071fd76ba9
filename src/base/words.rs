//! Looks at eight bytes at a time. A byte is marked by its high bit, and the first mark of a word is always right.

const ONES: u64 = u64::from_le_bytes([1; 8]);
const HIGH: u64 = ONES << 7;

/// The length up to the first byte that `stops` marks. It may fall short in the last seven bytes.
pub fn run(bytes: &[u8], stops: impl Fn(u64) -> u64) -> usize {
    let words = bytes.as_chunks().0;
    let stop = words.iter().enumerate().find_map(|(index, &word)| {
        let marks = stops(u64::from_le_bytes(word));
        (marks != 0).then(|| 8 * index + marks.trailing_zeros() as usize / 8)
    });
    stop.unwrap_or(8 * words.len())
}

/// Marks the first byte that is less than `bound`, and maybe later ones.
fn below(word: u64, bound: u8) -> u64 {
    word.wrapping_sub(ONES * u64::from(bound)) & !word & HIGH
}

/// Marks the bytes that are not within the bounds, which are ASCII. Up to the first other byte, all marks are right.
pub fn outside(word: u64, low: u8, high: u8) -> u64 {
    let at_least = |bound: u8| word.wrapping_add(ONES * u64::from(128 - bound));
    (!at_least(low) | at_least(high + 1) | word) & HIGH
}

pub fn is(word: u64, byte: u8) -> u64 {
    below(word ^ (ONES * u64::from(byte)), 1)
}

/// Marks control characters, and all that is not ASCII.
pub fn unusual(word: u64) -> u64 {
    (word.wrapping_sub(ONES * u64::from(b' ')) | word) & HIGH
}
