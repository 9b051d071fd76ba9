//! Ranges of days and of serial numbers. Both ends belong to a range.

use std::cmp::Ordering;

use jiff::Span;
use jiff::civil::Date;

use super::{Verdict, all_of};
use crate::model::graph::{ObjectId, Objects, View};
use crate::model::names::*;

/// One end of a range. `None` is an open end. `Some(None)` is one that cannot be evaluated, such as an event.
type RangeEnd<T> = Option<Option<T>>;

/// Whether `value` lies in the range. Undecided if that depends on a missing value, or on an end that is unknown.
pub fn within<T: Copy>(
    value: Option<T>,
    [first, last]: [RangeEnd<T>; 2],
    order: impl Fn(&T, &T) -> Ordering,
) -> Verdict {
    let keeps_to =
        |end: RangeEnd<T>, beyond| end.map_or(Some(true), |end| Some(order(&value?, &end?) != beyond));
    all_of([keeps_to(first, Ordering::Less), keeps_to(last, Ordering::Greater)])
}

/// Parses a day such as `2024-03-01`, and ignores a time or zone after it.
pub fn parse_day(text: &str) -> Option<Date> {
    let (day, rest) = text.trim().split_at_checked("2024-03-01".len())?;
    day.parse().ok().filter(|_| rest.is_empty() || rest.starts_with(['T', ' ', 'Z', '+', '-']))
}

/// Returns the first and last day of an `Effectivity`. If it has one end and a `Period`, the other end is computed.
pub fn period(view: &View, effectivity: ObjectId) -> [RangeEnd<Date>; 2] {
    let end = |role| view.target(effectivity, role).map(|end| parse_day(view.text(end, Date_time::Date)?));
    let length = view.target(effectivity, Effectivity::Period).map(|duration| span(view, duration));
    match (end(Effectivity::Start_definition), end(Effectivity::End_definition), length) {
        (Some(first), None, Some(length)) => {
            [Some(first), Some(first.zip(length).and_then(|(day, span)| day.checked_add(span).ok()))]
        }
        (None, Some(last), Some(length)) => {
            [Some(last.zip(length).and_then(|(day, span)| day.checked_sub(span).ok())), Some(last)]
        }
        (first, last, _) => [first, last],
    }
}

/// Reads `P1Y6M`, or a number with a unit such as `month`.
fn span(view: &View, duration: ObjectId) -> Option<Span> {
    let (time, unit) = (view.text(duration, Duration::Time)?, view.text(duration, Duration::Time_unit)?);
    time.parse().or_else(|_| format!("{time} {}", unit.to_lowercase()).parse()).ok()
}

/// Orders serial numbers. Runs of digits compare as numbers, so `A-9` comes before `A-10` and equals `A-009`.
pub fn natural_order(a: &str, b: &str) -> Ordering {
    fn runs(text: &str) -> impl Iterator<Item = (bool, usize, &[u8])> {
        text.trim().as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(|run| {
            if !run.iter().all(u8::is_ascii_digit) {
                return (true, 0, run);
            }
            let digits = &run[run.iter().take_while(|&&digit| digit == b'0').count()..];
            (false, digits.len(), digits)
        })
    }
    runs(a).cmp(runs(b))
}
