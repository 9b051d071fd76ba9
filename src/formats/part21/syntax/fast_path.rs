//! The fast path of the lexer and the parser, which scans common tokens eight bytes at a time.
//!
//! "Plain" means written in the usual way: in ASCII, without escapes or comments, and with no line end inside a token.
//! These functions give up on anything else, and the caller falls back to the lexer. Without them, the benchmark's
//! import takes 30% longer.

use crate::base::swar::{bytes_equal, bytes_outside, control_or_non_ascii, len_before_match};

/// Returns the content of the string that `bytes` start with, if it is printable ASCII with no apostrophe or backslash,
/// and a comma or a closing parenthesis follows.
#[inline]
pub fn plain_string(bytes: &[u8]) -> Option<&[u8]> {
    let rest = bytes.strip_prefix(b"'")?;
    let length = len_before_match(rest, |word| {
        bytes_equal(word, b'\'') | bytes_equal(word, b'\\') | control_or_non_ascii(word)
    });
    let (content, [b'\'', b',' | b')', ..]) = rest.split_at(length) else { return None };
    Some(content)
}

/// How many of the first bytes are digits, dots, signs or `E`.
#[inline]
fn plain_digits(bytes: &[u8]) -> usize {
    // With the lowest bit flipped, the dot comes just before the digits.
    let stops = |word| bytes_outside(word ^ u64::from_le_bytes([1; 8]), b'.' ^ 1, b'9');
    let mut length = len_before_match(bytes, stops);
    while let [b'E' | b'+' | b'-', rest @ ..] = &bytes[length..] {
        length += 1 + len_before_match(rest, stops);
    }
    length
}

/// How many of the first bytes are capitals, digits or underscores.
#[inline]
pub fn plain_letters(bytes: &[u8]) -> usize {
    len_before_match(bytes, |word| {
        bytes_outside(word, b'A', b'Z') & bytes_outside(word, b'_', b'_') & bytes_outside(word, b'0', b'9')
    })
}

/// Reads a reference such as `#12` that a comma or a closing parenthesis follows. Returns its number and the rest.
#[inline]
pub fn plain_reference(bytes: &[u8]) -> Option<(u64, &[u8])> {
    plain_entity_number(bytes).filter(|(_, rest)| matches!(rest, [b',' | b')', ..]))
}

/// Reads the start of a simple instance, such as `#12=PRODUCT(`. Returns the number, the keyword and the rest.
#[inline]
pub fn plain_entity_start(bytes: &[u8]) -> Option<(u64, &[u8], &[u8])> {
    let (number, rest) = plain_entity_number(bytes)?;
    let rest @ [b'A'..=b'Z', ..] = after_space(after_space(rest).strip_prefix(b"=")?) else { return None };
    let (keyword, rest) = rest.split_at(plain_letters(rest));
    Some((number, keyword, after_space(rest).strip_prefix(b"(")?))
}

/// Skips the rest of an open list of plain values, with lists nested at most `deepest` deep, and returns what follows.
/// `on_comma` gets the bytes after each comma of the outer list.
#[inline]
pub fn plain_list(mut rest: &[u8], deepest: usize, mut on_comma: impl FnMut(&[u8])) -> Option<&[u8]> {
    let mut depth = 0;
    loop {
        let (&first, tail) = rest.split_first()?;
        rest = match first {
            b'\'' => &tail[plain_string(rest)?.len() + 1..],
            b'#' | b'-' | b'0'..=b'9' => &tail[plain_digits(tail)..],
            b'.' if let [b'A'..=b'Z', b'.', rest @ ..] = tail => rest,
            b'.' => tail[plain_letters(tail)..].strip_prefix(b".")?,
            b'$' | b'*' => tail,
            b')' => rest,
            b'(' if depth < deepest => {
                (depth, rest) = (depth + 1, tail);
                continue;
            }
            b'A'..=b'Z' if depth < deepest => {
                (depth, rest) = (depth + 1, rest[plain_letters(rest)..].strip_prefix(b"(")?);
                continue;
            }
            ..=b' ' => {
                rest = tail;
                continue;
            }
            _ => return None,
        };
        loop {
            match *rest.split_off_first()? {
                b',' => break,
                b')' if depth == 0 => return Some(rest),
                b')' => depth -= 1,
                ..=b' ' => {}
                _ => return None,
            }
        }
        if depth == 0 {
            on_comma(rest);
        }
    }
}

/// Reads a `#` and a number that is not too long. Returns the number and the rest.
#[inline]
fn plain_entity_number(bytes: &[u8]) -> Option<(u64, &[u8])> {
    let (digits, mut number) = (bytes.strip_prefix(b"#")?, 0);
    for (index, &byte) in digits.iter().take(u64::MAX.ilog10() as usize).enumerate() {
        if !byte.is_ascii_digit() {
            return (index > 0).then(|| (number, &digits[index..]));
        }
        number = number * 10 + u64::from(byte - b'0');
    }
    None
}

#[inline]
fn after_space(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix(b" ").unwrap_or(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_byte_in_each_place_ends_a_run_or_not() {
        for (byte, place) in (0..=u8::MAX).flat_map(|byte| (0..17).map(move |place| (byte, place))) {
            let content = [&b"1.345678901234567"[..place], &[byte], b"9"].concat();
            let number = [&content[..], b",        "].concat();
            let length =
                if matches!(byte, b'0'..=b'9' | b'.' | b'+' | b'-' | b'E') { content.len() } else { place };
            assert_eq!(plain_digits(&number), length, "{byte} at {place}");

            let word = [&b"NEXT_ASSEMBLY_3D_"[..place], &[byte], b"(        "].concat();
            let is_letter = matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'_');
            assert_eq!(plain_letters(&word), place + usize::from(is_letter), "{byte} at {place}");

            let string = [b"'", &content[..], b"',        "].concat();
            let is_plain = matches!(byte, b' '..0x80) && !matches!(byte, b'\'' | b'\\');
            assert_eq!(plain_string(&string), is_plain.then_some(&content[..]), "{byte} at {place}");
        }
    }

    #[test]
    fn only_a_whole_reference_that_fits_is_plain() {
        let references = ["#12,", "#007)", "#12\n3,", "#,", "#1", "12,", "#99999999999999999999,"];
        assert_eq!(
            references.map(|text| plain_reference(text.as_bytes()).map(|(number, _)| number)),
            [Some(12), Some(7), None, None, None, None, None]
        );
    }
}
