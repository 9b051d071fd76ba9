//! The well-formedness checks that quick-xml omits, and readable messages for the errors that it finds.

use std::fmt::Display;

use quick_xml::errors::{IllFormedError, SyntaxError};
use quick_xml::escape::EscapeError;
use quick_xml::events::BytesStart;
use quick_xml::events::attributes::AttrError;

use crate::base::error::{Error, Result};
use crate::base::text::is_forbidden_in_xml;

pub fn fail<T>(cause: impl Display) -> Result<T> {
    Err(Error::invalid(cause))
}

pub fn forbidden_character(c: char) -> Error {
    Error::invalid(format_args!("XML does not allow the character U+{:04X}", u32::from(c)))
}

pub fn unknown_entity(name: &str) -> Error {
    Error::invalid(format_args!(
        "&{}; is not one of the five predefined entities, and no others are expanded",
        excerpt(name)
    ))
}

/// The first character that XML forbids, with its offset.
pub fn first_forbidden(text: &str) -> Option<(usize, char)> {
    // No branches, so that the compiler checks many bytes at a time. U+FFFE and U+FFFF start with 0xef.
    let is_suspect = |b: u8| (b < b' ') & (b != b'\t') & (b != b'\n') & (b != b'\r') | (b == 0xef);
    let has_suspect = text.bytes().fold(false, |found, byte| found | is_suspect(byte));
    has_suspect.then(|| text.char_indices().find(|&(_, c)| is_forbidden_in_xml(c)))?
}

/// Checks a name and splits it into its prefix, which may be empty, and its local name (Namespaces in XML 1.0, 4).
#[inline]
pub fn split_name(name: &str) -> Result<(&str, &str)> {
    let plain_length = |text: &str| plain_name_length(text.as_bytes());
    let (first, rest) = name.split_at(plain_length(name));
    match rest.strip_prefix(':') {
        _ if first.is_empty() => split_unusual_name(name),
        None if rest.is_empty() => Ok(("", first)),
        Some(local) if !local.is_empty() && plain_length(local) == local.len() => Ok((first, local)),
        _ => split_unusual_name(name),
    }
}

/// The length of the ASCII name without a colon that `bytes` starts with, or 0. This is the fast path.
#[inline]
fn plain_name_length(bytes: &[u8]) -> usize {
    match bytes {
        [first, rest @ ..] if first.is_ascii_alphabetic() => {
            1 + rest.iter().take_while(|&&byte| IS_PLAIN[usize::from(byte)]).count()
        }
        _ => 0,
    }
}

/// For each byte, whether it is an ASCII character that may continue a name, other than the colon.
static IS_PLAIN: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0_u8);
    while byte.is_ascii() {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.');
        byte += 1;
    }
    table
};

#[cold]
fn split_unusual_name(name: &str) -> Result<(&str, &str)> {
    if name.splitn(2, ':').all(is_local_name) {
        return Ok(name.split_once(':').unwrap_or(("", name)));
    }
    fail(format_args!("\"{}\" is not a valid name", excerpt(name)))
}

/// Whether `text` is a name without a colon, as an `xs:ID` must be.
pub fn is_local_name(text: &str) -> bool {
    text.starts_with(is_name_start) && text.chars().all(is_name_character)
}

/// XML 1.0, 2.3, production 4.
fn is_name_start(c: char) -> bool {
    c.is_ascii_alphabetic()
        || matches!(u32::from(c), 0x5f | 0xc0..=0xd6 | 0xd8..=0xf6 | 0xf8..=0x2ff | 0x370..=0x37d
            | 0x37f..=0x1fff | 0x200c..=0x200d | 0x2070..=0x218f | 0x2c00..=0x2fef | 0x3001..=0xd7ff
            | 0xf900..=0xfdcf | 0xfdf0..=0xfffd | 0x10000..=0xeffff)
}

/// XML 1.0, 2.3, production 4a.
fn is_name_character(c: char) -> bool {
    is_name_start(c)
        || matches!(c, '0'..='9' | '-' | '.' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}' | '\u{2040}')
}

/// Rewords an error of quick-xml for users.
pub fn explain_error(error: quick_xml::Error) -> Error {
    use quick_xml::Error::{Escape, IllFormed, Syntax};
    match error {
        Syntax(SyntaxError::InvalidBangMarkup) => {
            Error::invalid("<! starts no comment, CDATA section or DTD")
        }
        Syntax(cause) => Error::invalid(format_args!("the input is truncated: {cause}")),
        IllFormed(IllFormedError::UnclosedReference) | Escape(EscapeError::UnterminatedEntity(_)) => {
            Error::invalid("& must be written &amp;, unless it starts a reference that ends with ;")
        }
        IllFormed(cause) => Error::invalid(excerpt(&cause.to_string())),
        Escape(EscapeError::UnrecognizedEntity(_, name)) => unknown_entity(&name),
        other => Error::invalid(other),
    }
}

pub fn explain_attribute_error(error: &AttrError, tag: &BytesStart) -> Error {
    let element = excerpt(tag.name().0);
    Error::invalid(match *error {
        AttrError::Duplicated(offset, _) => {
            let name = tag.get(offset..).and_then(|rest| rest.split('=').next()).unwrap_or_default();
            format!("<{element}> has the attribute {} twice", excerpt(name.trim()))
        }
        _ => format!("an attribute of <{element}> is not written as name=\"value\""),
    })
}

/// Shortens a piece of the input to one line of at most 200 characters, for an error message.
fn excerpt(text: &str) -> String {
    text.chars().take(200).map(|c| if c.is_control() { ' ' } else { c }).collect()
}
