//! Character encodings: looks them up by name, and guesses them for files that do not declare theirs.

use std::borrow::Cow;
use std::fmt;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use oem_cp::code_table::DECODING_TABLE_CP_MAP;

use crate::base::error::{Error, Result};

/// The Windows code pages whose number is in no label of the WHATWG Encoding Standard.
const WINDOWS_PAGES: [(u16, &str); 6] = [
    (874, "windows-874"),
    (932, "shift_jis"),
    (936, "gbk"),
    (949, "euc-kr"),
    (950, "big5"),
    (65001, "utf-8"),
];

const DOS_WESTERN_EUROPE: u16 = 850;

/// What a warning about a guessed encoding advises. Each interface says for itself how an encoding is named.
pub const ENCODING_ADVICE: &str = "if names look wrong, import it again and name its encoding";

/// A character encoding. Those that `named` and `guess` return are supersets of ASCII.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Charset {
    /// An encoding of the WHATWG Encoding Standard.
    Standard(&'static Encoding),
    /// A DOS code page, by its number.
    Dos(u16),
}

impl Charset {
    pub const UTF_8: Self = Self::Standard(UTF_8);

    /// Looks up a label such as `gbk` or `latin1`, or a code page such as `cp850`, `ibm437` or `1251`.
    pub fn named(name: &str) -> Result<Self> {
        // Real UTF-16 is recognized by its bytes before this, so `output_encoding` maps that label to UTF-8.
        let standard = |label: &str| {
            Encoding::for_label_no_replacement(label.as_bytes())
                .map(|found| Self::Standard(found.output_encoding()))
        };
        let by_number = || {
            let prefix = name.trim_end_matches(|c: char| c.is_ascii_digit());
            let page: u16 = name[prefix.len()..].parse().ok()?;
            let prefix = prefix.trim_end_matches(['-', '_', ' ']).to_ascii_lowercase();
            if !["", "cp", "ibm", "dos", "oem", "ms", "windows"].contains(&prefix.as_str()) {
                return None;
            }
            match WINDOWS_PAGES.iter().find(|(number, _)| *number == page) {
                Some((_, label)) => standard(label),
                None if DECODING_TABLE_CP_MAP.get(&page).is_some() => Some(Self::Dos(page)),
                None => standard(&format!("windows-{page}")),
            }
        };
        standard(name).or_else(by_number).ok_or_else(|| {
            Error::invalid(format_args!(
                "the encoding {name:?} is not known; name one such as utf-8, windows-1251, shift_jis, gbk or cp850"
            ))
        })
    }

    /// The likeliest encoding of some texts that are not UTF-8.
    pub fn guess<'a>(texts: impl Iterator<Item = &'a [u8]> + Clone) -> Self {
        if is_western_dos(texts.clone()) {
            return Self::Dos(DOS_WESTERN_EUROPE);
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        for text in texts {
            detector.feed(text, false);
            detector.feed(b"\n", false);
        }
        detector.feed(b"", true);
        Self::Standard(detector.guess(None, Utf8Detection::Deny))
    }

    /// Decodes the bytes. Invalid ones become U+FFFD.
    pub fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match self {
            Self::Standard(encoding) => encoding.decode_without_bom_handling(bytes).0,
            Self::Dos(page) => DECODING_TABLE_CP_MAP
                .get(&page)
                .map(|table| table.decode_string_lossy(bytes))
                .unwrap_or_default()
                .into(),
        }
    }
}

impl fmt::Display for Charset {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Standard(encoding) => f.write_str(encoding.name()),
            Self::Dos(page) => write!(f, "cp{page}"),
        }
    }
}

/// Whether the texts look like code page 850, which chardetng cannot detect. That page has accented letters where
/// Windows-1252 has punctuation, so such bytes inside words give it away.
fn is_western_dos<'a>(texts: impl Iterator<Item = &'a [u8]>) -> bool {
    // The apostrophe, dashes and letters of Windows-1252 are left out, since they occur inside words too.
    let is_telltale =
        |byte: &u8| matches!(byte, 0x81..=0x89 | 0x8b | 0x90 | 0x93..=0x95 | 0x99 | 0xa0..=0xa2 | 0xa4);
    let words = texts.flat_map(|text| text.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic()));
    let (mut all, mut like_dos) = (0, 0);
    for word in words.filter(|word| !word.is_ascii()) {
        let foreign = word.iter().filter(|byte| !byte.is_ascii()).count();
        let inside = word.get(1..word.len() - 1).unwrap_or_default();
        all += 1;
        like_dos += usize::from(foreign * 3 <= word.len() && inside.iter().any(is_telltale));
    }
    like_dos * 2 >= all
}

/// Detects UTF-8 or UTF-16 from a byte-order mark, or UTF-16 from a zero byte. Also returns the mark's length.
pub fn detect_unicode(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    Encoding::for_bom(bytes).or(match bytes {
        [1..=127, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=127, ..] => Some((UTF_16BE, 0)),
        _ => None,
    })
}

/// Removes the byte-order mark, and converts UTF-16 to UTF-8. Any other encoding is left as it is.
pub fn strip_bom_and_convert_utf16(bytes: &[u8]) -> Cow<'_, [u8]> {
    let (encoding, mark) = detect_unicode(bytes).unwrap_or((UTF_8, 0));
    if encoding == UTF_8 {
        return Cow::Borrowed(&bytes[mark..]);
    }
    Cow::Owned(encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned().into_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn guessed(text: &[u8]) -> String {
        Charset::guess([text].into_iter()).decode(text).into_owned()
    }

    #[test]
    fn knows_labels_and_code_page_numbers() {
        let names = ["GBK", "cp932", "1251", "CP437", "ibm-850", "cp866", "latin1", "utf-16"];
        let found = names.map(|name| Charset::named(name).unwrap().to_string());
        assert_eq!(
            found,
            ["GBK", "Shift_JIS", "windows-1251", "cp437", "cp850", "IBM866", "windows-1252", "UTF-8"]
        );
        assert!(
            Charset::named("klingon-850").unwrap_err().to_string().contains("\"klingon-850\" is not known")
        );
    }

    #[test]
    fn guesses_the_code_pages_of_windows() {
        let texts = [
            (encoding_rs::WINDOWS_1251, "Корпус редуктора"),
            (encoding_rs::IBM866, "Корпус редуктора"),
            (encoding_rs::SHIFT_JIS, "表示ソケットの部品"),
            (encoding_rs::GBK, "减速器的外壳和齿轮"),
            (encoding_rs::WINDOWS_1252, "Gehäuse für Lüfter – driver’s side"),
        ];
        for (encoding, text) in texts {
            assert_eq!(guessed(&encoding.encode(text).0), text);
        }
    }

    #[test]
    fn guesses_the_western_code_page_of_dos() {
        assert_eq!(guessed(b"Geh\x84use f\x81r Fu\xe1"), "Gehäuse für Fuß");
        assert_eq!(guessed(b"pi\x8ace ext\x82rieure"), "pièce extérieure");
    }
}
