//! Text for people.

use std::borrow::Cow;

/// Users' text for a terminal or a log: control characters are spelled out, so they cannot act.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_active =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(is_active) {
        return Cow::Borrowed(text);
    }
    text.chars().map(|c| if is_active(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// XML 1.0, 2.2: a document cannot carry these, not even as character references.
#[inline]
pub fn is_forbidden_in_xml(c: char) -> bool {
    c < ' ' && !matches!(c, '\t' | '\n' | '\r') || matches!(c, '\u{fffe}' | '\u{ffff}')
}

/// The id of a file is users' text, and often a whole path. This is its last name, which leads nowhere else.
pub fn file_name(file_id: &str) -> String {
    let last = file_id.rsplit(['/', '\\']).next().unwrap_or_default();
    let name: String = last.chars().filter(|c| !c.is_control()).take(200).collect();
    if name.trim_matches(['.', ' ']).is_empty() { "file".to_owned() } else { name }
}

/// `1 leaf`, `2 leaves`.
pub fn counted(count: impl TryInto<u8> + std::fmt::Display + Copy, one: &str, many: &str) -> String {
    format!("{count} {}", if count.try_into().ok() == Some(1) { one } else { many })
}
