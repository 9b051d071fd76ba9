//! Appends text to XML output so that a reader gets the same text back.
//!
//! Characters that XML forbids become U+FFFD.

use crate::base::words::{has_marked, is, unusual};

const REPLACEMENT: &str = "\u{fffd}";

/// The first byte of U+FFFE and U+FFFF, among others.
const LAST_BLOCK: u8 = 0xef;

const IN_TEXT: [bool; 256] = bytes_to_look_at(b"\t\n\"");
const IN_ATTRIBUTE: [bool; 256] = bytes_to_look_at(b"");

/// Appends the content of an element.
pub fn text(out: &mut Vec<u8>, text: &str) {
    if has_marked(text.as_bytes(), marks) {
        return escape(out, text.as_bytes(), &IN_TEXT);
    }
    out.extend_from_slice(text.as_bytes());
}

/// Copies the content of an element to a place of its length. Returns whether it is sure to need no escape.
#[inline]
pub fn copy_plain(text: &str, place: &mut [u8]) -> bool {
    let bytes = text.as_bytes();
    let (Some(&last), Some(end)) = (bytes.last_chunk(), place.last_chunk_mut()) else {
        return place.iter_mut().zip(bytes).all(|(copy, &byte)| {
            *copy = byte;
            !IN_TEXT[usize::from(byte)]
        });
    };
    let copy = |copy: &mut [u8; 8], word| {
        *copy = word;
        marks(u64::from_le_bytes(word))
    };
    let in_last = copy(end, last);
    let before_last = place.as_chunks_mut().0.iter_mut().zip(bytes[..bytes.len() - 1].as_chunks().0);
    in_last == 0 && before_last.into_iter().all(|(place, &word)| copy(place, word) == 0)
}

/// `<` differs from `>` in one bit.
fn marks(word: u64) -> u64 {
    unusual(word) | is(word, b'&') | is(word | u64::from_le_bytes([b'<' ^ b'>'; 8]), b'>')
}

/// Appends the value of an attribute that stands in double quotes.
pub fn attribute(out: &mut Vec<u8>, value: &str) {
    escape(out, value.as_bytes(), &IN_ATTRIBUTE);
}

/// What [`text`] or [`attribute`] would append.
pub fn to_string(value: &str, append: fn(&mut Vec<u8>, &str)) -> String {
    let mut out = Vec::new();
    append(&mut out, value);
    String::from_utf8_lossy(&out).into_owned()
}

fn escape(out: &mut Vec<u8>, mut rest: &[u8], is_special: &[bool; 256]) {
    while let Some(offset) = rest.iter().position(|&byte| is_special[usize::from(byte)]) {
        let (plain, special) = rest.split_at(offset);
        let (written, length): (&[u8], usize) = match special {
            [b'<', ..] => (b"&lt;", 1),
            [b'>', ..] => (b"&gt;", 1),
            [b'&', ..] => (b"&amp;", 1),
            [b'"', ..] => (b"&quot;", 1),
            [b'\t', ..] => (b"&#9;", 1),
            [b'\n', ..] => (b"&#10;", 1),
            [b'\r', ..] => (b"&#13;", 1),
            [LAST_BLOCK, 0xbf, 0xbe | 0xbf, ..] => (REPLACEMENT.as_bytes(), 3),
            [LAST_BLOCK, ..] => (&[LAST_BLOCK], 1),
            _ => (REPLACEMENT.as_bytes(), 1),
        };
        out.extend_from_slice(plain);
        out.extend_from_slice(written);
        rest = &special[length..];
    }
    out.extend_from_slice(rest);
}

const fn bytes_to_look_at(mut except: &[u8]) -> [bool; 256] {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < table.len() {
        table[byte] = matches!(byte as u8, ..b' ' | b'<' | b'>' | b'&' | b'"' | LAST_BLOCK);
        byte += 1;
    }
    while let [plain, rest @ ..] = except {
        table[*plain as usize] = false;
        except = rest;
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_copied_as_plain_needs_no_escape() {
        for (length, c) in
            (0..18).flat_map(|length| ('\0'..='\u{80}').chain(['\u{ffff}']).map(move |c| (length, c)))
        {
            for place in 0..=length {
                let mut content = "abcdefghijklmnopqr"[..length].to_owned();
                content.insert(place, c);
                let mut copy = vec![0; content.len()];
                if copy_plain(&content, &mut copy) {
                    let mut escaped = Vec::new();
                    escape(&mut escaped, content.as_bytes(), &IN_TEXT);
                    assert_eq!(copy, escaped);
                } else {
                    assert!(!matches!(c, ' '..='~') || "<>&".contains(c), "{content:?}");
                }
            }
        }
    }
}
