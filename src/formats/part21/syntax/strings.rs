//! The decoding of strings: their encoding, the escapes of ISO 10303-21, and what exporters write instead.

use std::borrow::Cow;

use encoding_rs::Encoding;

use super::lexer::{starts_like_a_path, without_line_ends};
use crate::formats::encoding::{Charset, ENCODING_ADVICE};

/// How many strings are kept for guessing the encoding.
const MAX_SAMPLES: usize = 1000;

/// Counts and samples of a file's strings that are not ASCII, from which the encoding is guessed.
#[derive(Default)]
pub struct EncodingStats {
    utf_8_count: usize,
    non_utf_8_count: usize,
    /// The first strings that are not UTF-8.
    samples: Vec<Vec<u8>>,
    /// The offset of the first entity with a string that is not UTF-8.
    pub first_offset: usize,
}

impl EncodingStats {
    pub fn add(&mut self, content: &[u8], offset: usize) {
        let content = without_line_ends(content);
        if str::from_utf8(&content).is_ok() {
            self.utf_8_count += 1;
            return;
        }
        if self.non_utf_8_count == 0 {
            self.first_offset = offset;
        }
        self.non_utf_8_count += 1;
        if self.samples.len() < MAX_SAMPLES {
            self.samples.push(content.into_owned());
        }
    }

    /// Decides how to decode the strings. Also returns a warning if the encoding is guessed or does not fit.
    pub fn choose_decoding(&self, named: Option<Charset>) -> (Decoding, Option<String>) {
        let plain = |charset| Decoding { charset, tries_utf_8: false };
        match named {
            Some(charset) if charset == Charset::UTF_8 && self.non_utf_8_count > 0 => {
                (plain(charset), Some("some text is not UTF-8, and has lost characters".into()))
            }
            Some(charset) => (plain(charset), None),
            None if self.non_utf_8_count == 0 => (plain(Charset::UTF_8), None),
            None => {
                let charset = Charset::guess(self.samples.iter().map(Vec::as_slice));
                let warning = format!(
                    "the file does not declare the encoding of its text; it was read as {charset} \
                     ({ENCODING_ADVICE})"
                );
                // A few strings in a code page are UTF-8 by chance. Many mean a file of mixed origin.
                (Decoding { charset, tries_utf_8: self.utf_8_count >= self.non_utf_8_count }, Some(warning))
            }
        }
    }
}

/// The way in which a file's strings are decoded.
#[derive(Clone, Copy)]
pub struct Decoding {
    charset: Charset,
    /// Whether a string that is valid UTF-8 is read as such, whatever the `charset`.
    tries_utf_8: bool,
}

/// Turns the bytes between a string's apostrophes into text.
pub fn decode(content: &[u8], decoding: Decoding) -> Cow<'_, str> {
    let is_plain = |byte: &u8| byte.is_ascii() && !matches!(byte, b'\\' | b'\'' | b'\n' | b'\r');
    if content.iter().all(is_plain)
        && let Ok(text) = str::from_utf8(content)
    {
        return Cow::Borrowed(text);
    }
    // Decode before unescaping: in Shift-JIS and GBK, the second byte of a character may look like a backslash.
    let content = without_line_ends(content);
    let is_utf_8 = decoding.tries_utf_8 && str::from_utf8(&content).is_ok();
    let charset = if is_utf_8 { Charset::UTF_8 } else { decoding.charset };
    Cow::Owned(unescape(&charset.decode(&content)))
}

fn unescape(text: &str) -> String {
    if let Some(unescaped) = unescape_with(text, Backslashes::Escape).filter(|_| !is_unescaped_path(text)) {
        return unescaped;
    }
    unescape_with(text, Backslashes::Literal).unwrap_or_default()
}

/// Whether a text is a Windows path with single backslashes. In `C:\S\part.stp`, `\S\` is a folder, not an escape.
fn is_unescaped_path(text: &str) -> bool {
    starts_like_a_path(text.as_bytes()) && !text.contains(r"\\")
}

/// What a backslash in a string means.
#[derive(Clone, Copy, PartialEq)]
enum Backslashes {
    /// Each starts an escape, as the standard says.
    Escape,
    /// The exporter does not double them, so only hexadecimal escapes can be told from a path.
    Literal,
}

/// Resolves the escapes. Fails only with [`Backslashes::Escape`], if a backslash starts no valid escape.
fn unescape_with(mut rest: &str, backslashes: Backslashes) -> Option<String> {
    let mut text = String::with_capacity(rest.len());
    let mut page = None;
    while let Some(start) = rest.find(['\\', '\'']) {
        text.push_str(&rest[..start]);
        rest = &rest[start..];
        rest = if let Some(after) = rest.strip_prefix('\'') {
            text.push('\'');
            after.strip_prefix('\'').unwrap_or(after)
        } else if let Some(after) = hexadecimal(rest, &mut text) {
            after
        } else if backslashes == Backslashes::Escape {
            directive(rest, &mut page, &mut text)?
        } else {
            text.push('\\');
            &rest[1..]
        };
    }
    Some(text + rest)
}

/// Reads `\\`, `\S\`, `\P?\`, or the print control directives `\N\` and `\F\`. Returns what follows.
fn directive<'a>(rest: &'a str, page: &mut Option<&'static Encoding>, text: &mut String) -> Option<&'a str> {
    let length = match *rest.as_bytes() {
        [_, b'\\', ..] => {
            text.push('\\');
            2
        }
        [_, b'S', b'\\', low @ b' '..=b'~', ref after @ ..] => {
            match page {
                Some(page) => text.push_str(&page.decode_without_bom_handling(&[low + 128]).0),
                None => text.push(char::from(low + 128)),
            }
            // Some exporters double an apostrophe here too.
            if low == b'\'' && after.starts_with(b"'") { 5 } else { 4 }
        }
        [_, b'P', part @ b'A'..=b'I', b'\\', ..] => {
            *page = Encoding::for_label(format!("iso-8859-{}", part - b'A' + 1).as_bytes());
            4
        }
        [_, b'N' | b'F', b'\\', ..] => 3,
        _ => return None,
    };
    rest.get(length..)
}

/// Reads `\X\`, `\X2\` or `\X4\`. Returns what follows.
fn hexadecimal<'a>(rest: &'a str, text: &mut String) -> Option<&'a str> {
    let code = |digits: &[u8]| digits.iter().try_fold(0, |n, &d| Some(n << 4 | char::from(d).to_digit(16)?));
    let width = match rest.as_bytes() {
        [_, b'X', b'\\', after @ ..] => {
            text.push(char::from_u32(code(after.get(..2)?)?)?);
            return rest.get(5..);
        }
        [_, b'X' | b'x', b'2', b'\\', ..] => 4,
        [_, b'X' | b'x', b'4', b'\\', ..] => 8,
        _ => return None,
    };
    let (digits, after) = rest[4..].split_at(rest[4..].bytes().take_while(u8::is_ascii_hexdigit).count());
    let after = after.strip_prefix(r"\X0\").or(after.strip_prefix(r"\x0\"))?;
    let codes = digits.as_bytes().chunks(width).filter_map(code);
    let known = |c: Option<char>| c.unwrap_or(char::REPLACEMENT_CHARACTER);
    if width == 4 {
        // The standard has no surrogates, but exporters write UTF-16.
        text.extend(char::decode_utf16(codes.map(|code| code as u16)).map(|c| known(c.ok())));
    } else {
        text.extend(codes.map(|code| known(char::from_u32(code))));
    }
    Some(after)
}
