//! Wildcard patterns: `*` matches any run of characters, and `\*` a star.

/// A text with wildcards, split into the literal pieces between them.
#[derive(Clone, Debug)]
pub struct Pattern {
    /// What comes before the first wildcard.
    prefix: String,
    /// What follows each run of wildcards. Only the last may be empty.
    rest: Vec<String>,
}

impl Pattern {
    pub fn new(text: &str) -> Self {
        let mut pattern = Self { prefix: String::new(), rest: Vec::new() };
        let mut characters = text.chars().peekable();
        while let Some(character) = characters.next() {
            if character != '*' {
                let escaped = characters.next_if(|&next| character == '\\' && next == '*');
                pattern.rest.last_mut().unwrap_or(&mut pattern.prefix).push(escaped.unwrap_or(character));
            } else if !pattern.rest.last().is_some_and(String::is_empty) {
                pattern.rest.push(String::new());
            }
        }
        pattern
    }

    /// What every match starts with.
    pub fn prefix(&self) -> &str {
        &self.prefix
    }

    /// The only match, if there is no wildcard.
    pub fn literal(&self) -> Option<&str> {
        self.rest.is_empty().then_some(&self.prefix)
    }

    /// Whether the whole of `text` matches. It takes linear time: the leftmost match of each piece is as good as any
    /// other, so there is no backtracking.
    pub fn matches(&self, text: &str) -> bool {
        let Some((suffix, pieces)) = self.rest.split_last() else { return text == self.prefix };
        let middle = text.strip_prefix(&self.prefix).and_then(|text| text.strip_suffix(suffix));
        middle.and_then(|middle| pieces.iter().try_fold(middle, |text, piece| after(text, piece))).is_some()
    }
}

/// Returns the rest of `text` after the first occurrence of `piece`.
fn after<'a>(text: &'a str, piece: &str) -> Option<&'a str> {
    // Check the length first: a substring search reads all of the piece, however short the text is.
    if piece.len() > text.len() { None } else { text.split_once(piece).map(|(_, rest)| rest) }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded_config;

    fn backtracks(pattern: &[char], text: &[char]) -> bool {
        match pattern {
            [] => text.is_empty(),
            ['*', rest @ ..] => (0..=text.len()).any(|skipped| backtracks(rest, &text[skipped..])),
            ['\\', first @ '*', rest @ ..] | [first, rest @ ..] => {
                text.first() == Some(first) && backtracks(rest, &text[1..])
            }
        }
    }

    #[test]
    fn only_a_star_is_special() {
        assert!(Pattern::new(r"M8\*20").matches("M8*20"));
        assert!(!Pattern::new(r"M8\*20").matches("M8x20"));
        assert!(Pattern::new(r"C:\parts\?.*").matches(r"C:\parts\?.stp"));
        assert!(!Pattern::new("bolt*").matches("Bolt"));
    }

    proptest! {
        #![proptest_config(seeded_config(2000))]

        #[test]
        fn equals_a_backtracking_matcher(pattern in r"[aä**\\]{0,6}", text in r"[aä*\\]{0,5}") {
            let expected = backtracks(&Vec::from_iter(pattern.chars()), &Vec::from_iter(text.chars()));
            prop_assert_eq!(Pattern::new(&pattern).matches(&text), expected);
        }
    }
}
