//! Passes the usual tokens eight bytes at a time. Whatever is unusual is left to the lexer.

const ONES: u64 = u64::from_le_bytes([1; 8]);
const HIGH: u64 = ONES << 7;

/// The content of the string that `bytes` start with, if it is printable ASCII with no apostrophe or
/// backslash, and a comma or a parenthesis follows.
#[inline(always)]
pub fn plain_string(bytes: &[u8]) -> Option<&[u8]> {
    let rest = bytes.strip_prefix(b"'")?;
    let length = run(rest, |word| is(word, b'\'') | is(word, b'\\') | below(word, b' ') | word & HIGH);
    let (content, [b'\'', b',' | b')', ..]) = rest.split_at(length) else { return None };
    Some(content)
}

/// How many of the first bytes are digits, dots, minus signs or `E`.
#[inline(always)]
pub fn plain_digits(bytes: &[u8]) -> usize {
    // `/` lies between the dot and the digits.
    run(bytes, |word| below(word, b'-') | is(word, b'/') | above(word, b'9') & !is(word, b'E'))
}

/// How many of the first bytes are capitals, digits or underscores, or else fewer.
#[inline(always)]
pub fn plain_letters(bytes: &[u8]) -> usize {
    let between = |word, low, high| above(word, low) & below(word, high);
    run(bytes, |word| {
        below(word, b'0') | between(word, b'9', b'A') | between(word, b'Z', b'_') | above(word, b'_')
    })
}

/// The number of the reference that `bytes` start with, if a comma or a parenthesis follows.
#[inline(always)]
pub fn plain_reference(bytes: &[u8]) -> Option<u64> {
    let mut number = 0;
    for (index, &byte) in bytes.strip_prefix(b"#")?.iter().take(u64::MAX.ilog10() as usize).enumerate() {
        match byte {
            b'0'..=b'9' => number = number * 10 + u64::from(byte - b'0'),
            b',' | b')' if index > 0 => return Some(number),
            _ => break,
        }
    }
    None
}

/// The length up to the first byte that `stops` marks. It may fall short in the last seven bytes.
#[inline(always)]
fn run(bytes: &[u8], stops: impl Fn(u64) -> u64) -> usize {
    let words = bytes.as_chunks().0;
    let stop = words.iter().enumerate().find_map(|(index, &word)| {
        let marks = stops(u64::from_le_bytes(word));
        (marks != 0).then(|| 8 * index + marks.trailing_zeros() as usize / 8)
    });
    stop.unwrap_or(8 * words.len())
}

/// Marks the first byte that is less than `bound` with its high bit, and maybe later ones.
#[inline(always)]
fn below(word: u64, bound: u8) -> u64 {
    word.wrapping_sub(ONES * u64::from(bound)) & !word & HIGH
}

#[inline(always)]
fn is(word: u64, byte: u8) -> u64 {
    below(word ^ (ONES * u64::from(byte)), 1)
}

#[inline(always)]
fn above(word: u64, bound: u8) -> u64 {
    (word.wrapping_add(ONES * u64::from(127 - bound)) | word) & HIGH
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_byte_in_each_place_ends_a_run_or_not() {
        for (byte, place) in (0..=u8::MAX).flat_map(|byte| (0..17).map(move |place| (byte, place))) {
            let content = [&b"1.345678901234567"[..place], &[byte], b"9"].concat();
            let number = [&content[..], b",        "].concat();
            let length = if matches!(byte, b'0'..=b'9' | b'.' | b'-' | b'E') { content.len() } else { place };
            assert_eq!(plain_digits(&number), length, "{byte} at {place}");

            let word = [&b"NEXT_ASSEMBLY_3D_"[..place], &[byte], b"(        "].concat();
            let is_letter = matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'_');
            assert!(plain_letters(&word) <= place + usize::from(is_letter), "{byte} at {place}");

            let string = [b"'", &content[..], b"',        "].concat();
            let is_plain = matches!(byte, b' '..0x80) && !matches!(byte, b'\'' | b'\\');
            assert_eq!(plain_string(&string), is_plain.then_some(&content[..]), "{byte} at {place}");
        }
    }

    #[test]
    fn only_a_whole_reference_that_fits_is_plain() {
        let references = ["#12,", "#007)", "#12\n3,", "#,", "#1", "12,", "#99999999999999999999,"];
        assert_eq!(
            references.map(|text| plain_reference(text.as_bytes())),
            [Some(12), Some(7), None, None, None, None, None]
        );
    }
}
