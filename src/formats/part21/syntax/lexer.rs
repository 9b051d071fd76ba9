//! The lexer, which splits bytes into tokens. It depends only on its position, so it can restart at any token.

use std::borrow::Cow;

use memchr::{memchr, memchr_iter, memmem};

use super::fast_path::{plain_letters, plain_string};

/// A token of Part 21. Its bytes are borrowed from the file, and may have line ends in them.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Token<'a> {
    Open,
    Close,
    Comma,
    Semicolon,
    Equals,
    /// `$` or `*`.
    Unset,
    /// What stands between the apostrophes, with its escapes.
    String(&'a [u8]),
    /// An entity's name without its `#`.
    Reference(&'a [u8]),
    /// An enumeration value with its dots, such as `.T.`.
    Enumeration(&'a [u8]),
    Number(&'a [u8]),
    Keyword(&'a [u8]),
    /// A binary, or a resource or value name of edition 3. Product data has none of these, so the content is skipped.
    Opaque,
    /// A string that runs into the next entity. The lexer stops at the `;` before that entity.
    Unclosed,
    /// A byte that starts no token.
    Stray(u8),
    End,
}

/// A position in a file's bytes, from which tokens are read.
#[derive(Clone)]
pub struct Lexer<'a> {
    bytes: &'a [u8],
    position: usize,
    /// How many bytes were searched in vain for the end of a string. The parser limits this, to avoid quadratic time.
    pub wasted_bytes: usize,
}

/// The class of the bytes that can be part of a keyword, a number or an enumeration.
const IN_WORD: u8 = 1;
/// The class of the bytes that [`Lexer::next_member`] must look at.
const STRUCTURE: u8 = 2;

static CLASSES: [u8; 256] = {
    let mut table = [0; 256];
    let mut byte = 0_u8;
    while byte < 128 {
        table[byte as usize] = match byte {
            b'A'..=b'Z' | b'a'..=b'z' | b'0'..=b'9' | b'_' | b'.' | b'+' | b'-' => IN_WORD,
            b'(' | b')' | b',' | b'\'' | b'/' | b'"' | b'<' => STRUCTURE,
            _ => 0,
        };
        byte += 1;
    }
    table
};

impl<'a> Lexer<'a> {
    pub fn new(bytes: &'a [u8], position: usize) -> Self {
        Self { bytes, position, wasted_bytes: 0 }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    pub fn go_to(&mut self, position: usize) {
        self.position = position;
    }

    /// Whether the next token starts with this byte.
    #[inline]
    pub fn is_at(&mut self, byte: u8) -> bool {
        self.skip_blanks();
        self.bytes.get(self.position) == Some(&byte)
    }

    pub fn peek(&self) -> Token<'a> {
        self.clone().token()
    }

    #[inline]
    pub fn token(&mut self) -> Token<'a> {
        self.skip_blanks();
        let start = self.position;
        let Some(&first) = self.bytes.get(start) else { return Token::End };
        self.position += 1;
        match first {
            b'(' => Token::Open,
            b')' => Token::Close,
            b',' => Token::Comma,
            b';' => Token::Semicolon,
            b'=' => Token::Equals,
            b'$' | b'*' => Token::Unset,
            b'\'' => self.plain_string().unwrap_or_else(|| self.string()),
            b'#' => Token::Reference(self.word(start + 1)),
            b'.' => match self.word(start) {
                word @ [_, b'0'..=b'9', ..] => Token::Number(word),
                word => Token::Enumeration(word),
            },
            b'0'..=b'9' | b'+' | b'-' => Token::Number(self.word(start)),
            b'A'..=b'Z' | b'a'..=b'z' | b'_' | b'!' | b'&' => Token::Keyword(self.word(start)),
            b'"' | b'@' | b'<' => self.opaque(first),
            other => Token::Stray(other),
        }
    }

    /// Returns the bytes from the position to the end of the file.
    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.position..]
    }

    /// Moves to the start of `rest`, which must reach to the end of the file.
    #[inline]
    pub fn resume_at(&mut self, rest: &[u8]) {
        self.position = self.bytes.len() - rest.len();
    }

    /// Moves past the next comma of the current list, or else past its end, and returns whether it was a comma. The
    /// list's grammar must have been checked.
    pub fn next_member(&mut self) -> bool {
        let mut depth = 0_usize;
        loop {
            self.position += self.count_from(self.position, |byte| class(byte) != STRUCTURE);
            match self.token() {
                Token::Comma if depth == 0 => return true,
                Token::Close if depth == 0 => return false,
                Token::End => return false,
                Token::Open => depth += 1,
                Token::Close => depth -= 1,
                _ => {}
            }
        }
    }

    /// Skips spaces, control characters and comments.
    #[inline]
    pub fn skip_blanks(&mut self) {
        if matches!(self.bytes.get(self.position), Some(0..=b' ' | b'/')) {
            self.skip_some_blanks();
        }
    }

    fn skip_some_blanks(&mut self) {
        loop {
            self.position += self.count_from(self.position, |byte| byte <= b' ');
            let Some(comment) = self.bytes[self.position..].strip_prefix(b"/*") else { return };
            self.position += 2 + memmem::find(comment, b"*/").map_or(comment.len(), |end| end + 2);
        }
    }

    /// Reads the rest of a keyword, number or name. It may span lines, since line ends mean nothing in Part 21 and some
    /// exporters wrap in the middle of a word.
    #[inline]
    fn word(&mut self, start: usize) -> &'a [u8] {
        self.position += plain_letters(&self.bytes[self.position..]);
        loop {
            self.position += self.count_from(self.position, |byte| class(byte) == IN_WORD);
            let next = self.after_line_ends(self.position);
            if next == self.position || self.bytes.get(next).is_none_or(|&byte| class(byte) != IN_WORD) {
                return &self.bytes[start..self.position];
            }
            self.position = next;
        }
    }

    #[inline]
    fn plain_string(&mut self) -> Option<Token<'a>> {
        let content = plain_string(&self.bytes[self.position - 1..])?;
        self.position += content.len() + 1;
        Some(Token::String(content))
    }

    fn opaque(&mut self, first: u8) -> Token<'a> {
        let last = match first {
            b'@' => {
                self.word(self.position);
                return Token::Opaque;
            }
            b'<' => b'>',
            quote => quote,
        };
        let end =
            self.position + self.count_from(self.position, |byte| ![first, last, b'\''].contains(&byte));
        if self.bytes.get(end) != Some(&last) {
            return Token::Stray(first);
        }
        self.position = end + 1;
        Token::Opaque
    }

    /// Reads any string. An apostrophe ends it only where a value may end, since exporters forget to double them.
    fn string(&mut self) -> Token<'a> {
        let start = self.position;
        let mut checked = start;
        loop {
            let found = memchr(b'\'', &self.bytes[self.position..]).map(|offset| self.position + offset);
            if let Some(quote) = found {
                let (content, next) = (&self.bytes[start..quote], self.after_line_ends(quote + 1));
                let is_shifted = content.ends_with(br"\S\") && !starts_like_a_path(content);
                self.position = quote + 1;
                if self.bytes.get(next) == Some(&b'\'') && !(is_shifted && self.ends_value(next + 1)) {
                    self.position = next + 1;
                    continue;
                } else if is_shifted {
                    continue;
                } else if self.ends_value(next) {
                    return Token::String(content);
                }
            }
            let end = found.unwrap_or(self.bytes.len());
            if let Some(semicolon) = self.entity_end(checked, end) {
                self.wasted_bytes += end - semicolon;
                self.position = semicolon;
                return Token::Unclosed;
            } else if found.is_none() {
                self.position = end;
                return Token::End;
            }
            checked = end;
        }
    }

    fn ends_value(&self, position: usize) -> bool {
        let next = position + self.count_from(position, |byte| byte <= b' ');
        matches!(self.bytes[next..], [b',' | b')', ..] | [b'/', b'*', ..])
    }

    /// Finds the first `;` in the range that is followed by the start of an entity or the end of a section.
    fn entity_end(&self, start: usize, end: usize) -> Option<usize> {
        memchr_iter(b';', &self.bytes[start..end]).map(|offset| start + offset).find(|semicolon| {
            let next = semicolon + 1 + self.count_from(semicolon + 1, |byte| byte <= b' ');
            let name = self.count_from(next, |byte| matches!(byte, b'#' | b' ' | b'0'..=b'9'));
            let rest = &self.bytes[next..];
            rest.starts_with(b"#") && rest.get(name) == Some(&b'=')
                || rest.get(..7).is_some_and(|word| word.eq_ignore_ascii_case(b"ENDSEC;"))
        })
    }

    #[inline]
    fn after_line_ends(&self, position: usize) -> usize {
        position + self.count_from(position, is_line_end)
    }

    #[inline]
    fn count_from(&self, position: usize, test: impl Fn(u8) -> bool) -> usize {
        let rest = &self.bytes[position..];
        rest.iter().position(|&byte| !test(byte)).unwrap_or(rest.len())
    }
}

fn class(byte: u8) -> u8 {
    CLASSES[usize::from(byte)]
}

fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

pub fn without_line_ends(bytes: &[u8]) -> Cow<'_, [u8]> {
    if bytes.iter().copied().any(is_line_end) {
        bytes.iter().copied().filter(|&byte| !is_line_end(byte)).collect()
    } else {
        Cow::Borrowed(bytes)
    }
}

/// Whether a string starts like a Windows path whose backslashes were not doubled, such as `C:\parts`.
pub fn starts_like_a_path(content: &[u8]) -> bool {
    match content {
        [b'A'..=b'Z' | b'a'..=b'z', b':', b'\\', rest @ ..]
        | [b'.', b'\\', rest @ ..]
        | [b'.', b'.', b'\\', rest @ ..] => !rest.starts_with(b"\\"),
        _ => false,
    }
}

/// Parses the digits after a `#`.
pub fn entity_number(digits: &[u8]) -> Option<u64> {
    digits.first()?;
    digits.iter().try_fold(0_u64, |number, &byte| match byte {
        b'0'..=b'9' => number.checked_mul(10)?.checked_add(u64::from(byte - b'0')),
        _ => is_line_end(byte).then_some(number),
    })
}
