//! XML escaping: appends text to the output so that a reader gets the same text back.
//!
//! Characters that XML forbids become U+FFFD.

const REPLACEMENT: &str = "\u{fffd}";

/// The first byte of U+FFFE and U+FFFF, among others.
const LAST_BLOCK: u8 = 0xef;

const IN_TEXT: [bool; 256] = bytes_to_look_at(b"\t\n\"");
const IN_ATTRIBUTE: [bool; 256] = bytes_to_look_at(b"");

/// Appends the content of an element.
pub fn text(out: &mut Vec<u8>, text: &str) {
    escape(out, text.as_bytes(), &IN_TEXT);
}

/// Appends the value of an attribute that stands in double quotes.
pub fn attribute(out: &mut Vec<u8>, value: &str) {
    escape(out, value.as_bytes(), &IN_ATTRIBUTE);
}

/// Returns what [`text`] or [`attribute`] would append.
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

/// A table that says for each byte whether it may need an escape.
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
