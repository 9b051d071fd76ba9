//! Groups of warnings that differ only in their names and numbers.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::Listing;
use crate::service::import::ImportReport;
use crate::service::import::report::Warning;

const MAX_GROUPS: usize = 100;
const MAX_EXAMPLES: usize = 3;

/// Up to this many words before a colon name what a warning is about, as in `Left bracket: the file gives`.
const MAX_SUBJECT_WORDS: usize = 4;

/// Warnings of one kind.
#[derive(Default, Debug, Serialize, Deserialize)]
pub struct WarningGroup {
    pub count: usize,
    pub examples: Vec<Warning>,
}

/// Groups the warnings of all sources, in the order in which their kinds first occur.
pub fn group_warnings(report: &ImportReport) -> Listing<WarningGroup> {
    let (mut numbers, mut groups) = (HashMap::default(), Vec::<WarningGroup>::new());
    for warning in report.sources.iter().flat_map(|source| &source.warnings) {
        let next = numbers.len();
        let number = *numbers.entry(pattern(&warning.message)).or_insert(next);
        groups.resize_with(numbers.len().min(MAX_GROUPS), WarningGroup::default);
        if let Some(group) = groups.get_mut(number) {
            group.count += 1;
            group.examples.extend((group.count <= MAX_EXAMPLES).then(|| warning.clone()));
        }
    }
    Listing { total: numbers.len(), items: groups }
}

/// The plain words of a message, without its subject, quoted texts, numbers, ids and file names.
fn pattern(message: &str) -> String {
    let (mut is_quoted, mut is_escaped) = (false, false);
    let unquoted = String::from_iter(message.chars().filter(|&c| {
        is_quoted ^= c == '"' && !is_escaped;
        is_escaped = is_quoted && c == '\\' && !is_escaped;
        !is_quoted
    }));
    let has_few_words = |subject: &str| subject.split_whitespace().count() <= MAX_SUBJECT_WORDS;
    let text =
        unquoted.split_once(": ").filter(|(subject, _)| has_few_words(subject)).map_or(&*unquoted, |it| it.1);
    let words = text.split_whitespace().map(|word| word.trim_matches(|c: char| ".,:;()".contains(c)));
    Vec::from_iter(words.filter(|word| word.chars().all(|c| c.is_alphabetic() || "'_".contains(c)))).join(" ")
}

#[cfg(test)]
mod tests {
    use super::pattern;

    #[test]
    fn only_the_plain_words_tell_warnings_apart() {
        let like = [
            [
                "G-110: the file gives the mass 2.4 kg, not 2.1 kg from a.stp.",
                "Left arm: the file gives the mass 7 kg, not -1 kg from b/c.stp.",
            ],
            [r#"the file "a: \"b\" c" is missing"#, r#"the file "other" is missing"#],
            ["#12 refers to #7, which is missing", "#9 refers to #1000, which is missing"],
        ];
        for (n, [one, other]) in like.into_iter().enumerate() {
            assert_eq!(pattern(one), pattern(other));
            assert_ne!(pattern(one), pattern(like[(n + 1) % like.len()][0]));
        }
    }
}
