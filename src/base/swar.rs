//! Byte searches that test eight bytes at a time in one `u64`, a *word* (SWAR: SIMD within a register).
//!
//! A test such as [`bytes_equal`] takes a word, and *marks* each matching byte by setting its high bit. The first
//! mark is always right. Later ones may be false, because a carry spills into the next byte. Combine tests with `|`,
//! and pass them to [`any_match`] or [`len_before_match`].

const ONES: u64 = u64::from_le_bytes([1; 8]);
const HIGH: u64 = ONES << 7;

/// Counts the bytes before the first one that `stops` matches. Only whole words are tested, so the caller must check
/// the last `bytes.len() % 8` bytes itself.
#[inline]
pub fn len_before_match(bytes: &[u8], stops: impl Fn(u64) -> u64) -> usize {
    let words = bytes.as_chunks().0;
    let stop = words.iter().enumerate().find_map(|(index, &word)| {
        let marks = stops(u64::from_le_bytes(word));
        (marks != 0).then(|| 8 * index + marks.trailing_zeros() as usize / 8)
    });
    stop.unwrap_or(8 * words.len())
}

/// Marks the first byte that is less than `bound`, and maybe later ones.
#[inline]
fn bytes_below(word: u64, bound: u8) -> u64 {
    word.wrapping_sub(ONES * u64::from(bound)) & !word & HIGH
}

/// Marks the bytes outside the ASCII range `low..=high`. All marks are right up to the first non-ASCII byte.
#[inline]
pub fn bytes_outside(word: u64, low: u8, high: u8) -> u64 {
    let at_least = |bound: u8| word.wrapping_add(ONES * u64::from(128 - bound));
    (!at_least(low) | at_least(high + 1) | word) & HIGH
}

/// Marks the first byte that equals `byte`, and maybe later ones.
#[inline]
pub fn bytes_equal(word: u64, byte: u8) -> u64 {
    bytes_below(word ^ (ONES * u64::from(byte)), 1)
}

/// Marks the bytes below the space character, and those that are not ASCII.
#[inline]
pub fn control_or_non_ascii(word: u64) -> u64 {
    (word.wrapping_sub(ONES * u64::from(b' ')) | word) & HIGH
}
