//! The decoding of an XML document's bytes into text: XML 1.0, 4.3.3 and appendix F, and RFC 7303, 3.2.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8};

use super::Position;
use crate::base::error::{Error, Result};
use crate::formats::encoding::{Charset, ENCODING_ADVICE, detect_unicode};

/// How many bytes are searched for the XML declaration or the first tag.
const START_BYTES: usize = 4096;

/// Decodes a message. The encoding is the first of: what the first bytes show, the `charset` from HTTP, the XML
/// declaration, UTF-8.
pub fn message<'a>(bytes: &'a [u8], charset: Option<&str>) -> Result<Cow<'a, str>> {
    let (evident, bytes) = encoding_from_first_bytes(bytes);
    let charset = match evident {
        Some(encoding) => Charset::Standard(encoding),
        // Text that was saved again as UTF-8 often still says that it is UTF-16, and `named` knows that.
        None => charset.or_else(|| declared_label(bytes)).map_or(Ok(Charset::UTF_8), Charset::named)?,
    };
    match charset {
        Charset::Standard(encoding) => decode(bytes, encoding),
        Charset::Dos(_) => Ok(charset.decode(bytes)),
    }
}

/// Decodes a file like a message. If that fails, uses the `chosen` encoding, or else guesses one and also returns
/// a warning. Broken UTF-16, broken text after a byte-order mark and truncated UTF-8 remain errors.
pub fn file<'a>(bytes: &'a [u8], chosen: Option<&str>) -> Result<(Cow<'a, str>, Option<String>)> {
    let error = match message(bytes, None) {
        Ok(text) => return Ok((text, None)),
        Err(error) => error,
    };
    if detect_unicode(bytes).is_some() || is_truncated_utf8(bytes) {
        return Err(error);
    }
    if let Some(label) = chosen {
        return Ok((Charset::named(label)?.decode(bytes), None));
    }
    let texts = bytes.split(|byte| matches!(byte, b'<' | b'>' | b'"')).filter(|text| !text.is_ascii());
    let guess = if is_mostly_utf8(bytes) { Charset::UTF_8 } else { Charset::guess(texts) };
    let warning = format!("the text was read as {guess}, which is a guess; {ENCODING_ADVICE}");
    Ok((guess.decode(bytes), Some(warning)))
}

/// Decodes the first characters, well enough to tell XML from other formats.
pub fn start(bytes: &[u8]) -> Cow<'_, str> {
    let (encoding, bytes) = encoding_from_first_bytes(bytes);
    encoding.unwrap_or(UTF_8).decode_without_bom_handling(&bytes[..bytes.len().min(START_BYTES)]).0
}

/// The encoding that a byte-order mark or the zero bytes of UTF-16 show, and the bytes after the mark.
fn encoding_from_first_bytes(bytes: &[u8]) -> (Option<&'static Encoding>, &[u8]) {
    detect_unicode(bytes).map_or((None, bytes), |(encoding, mark)| (Some(encoding), &bytes[mark..]))
}

fn declared_label(bytes: &[u8]) -> Option<&str> {
    let rest = bytes[..bytes.len().min(START_BYTES)].trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = str::from_utf8(&rest[..memchr::memchr(b'>', rest)?]).ok()?;
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}

/// Whether the text is UTF-8 apart from a few stray bytes, which must not garble all the rest. Text in another
/// encoding forms valid UTF-8 only now and then.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let valid = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii());
    valid.count() >= 2 * bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count()
}

/// Whether the text is valid UTF-8 except that it ends in the middle of a character.
fn is_truncated_utf8(bytes: &[u8]) -> bool {
    str::from_utf8(bytes).is_err_and(|error| error.error_len().is_none())
}

fn decode<'a>(bytes: &'a [u8], encoding: &'static Encoding) -> Result<Cow<'a, str>> {
    encoding.decode_without_bom_handling_and_without_replacement(bytes).ok_or_else(|| {
        let text = encoding.decode_without_bom_handling(bytes).0;
        let offset = text.find(char::REPLACEMENT_CHARACTER).unwrap_or_default();
        let cause = match &text[offset..] {
            "\u{fffd}" => "the input is truncated in the middle of a character".to_owned(),
            _ => format!("the text is not valid {}", encoding.name()),
        };
        Error::invalid(cause).at(Position::of(&text, offset))
    })
}
