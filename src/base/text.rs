//! Helpers for text that is shown to people: escaping, file names and plurals.

use std::borrow::Cow;

/// Escapes control characters, so that a user's text cannot steer a terminal or forge a line in a log.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_active =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(is_active) {
        return Cow::Borrowed(text);
    }
    text.chars().map(|c| if is_active(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// Whether an XML document cannot hold `c`, not even as a character reference (XML 1.0, 2.2).
#[inline]
pub fn is_forbidden_in_xml(c: char) -> bool {
    c < ' ' && !matches!(c, '\t' | '\n' | '\r') || matches!(c, '\u{fffe}' | '\u{ffff}')
}

/// Makes a safe file name from the id of a file. The id is a user's text and often a whole path, so only its last
/// component is kept, which cannot point outside a folder.
pub fn safe_file_name(file_id: &str) -> String {
    let last = file_id.rsplit(['/', '\\']).next().unwrap_or_default();
    let name: String = last.chars().filter(|c| !c.is_control()).take(200).collect();
    if name.trim_matches(['.', ' ']).is_empty() { "file".to_owned() } else { name }
}

/// Formats a count with the singular or the plural: `1 leaf`, `2 leaves`.
pub fn pluralize(count: impl TryInto<u8> + std::fmt::Display + Copy, one: &str, many: &str) -> String {
    format!("{count} {}", if count.try_into().ok() == Some(1) { one } else { many })
}
