//! The export rules for dates, durations and events.

use jiff::civil::{Date, Time};
use jiff::tz::Offset;

use crate::formats::ap242::mapping::dates::{DURATION_UNITS, ISO_DURATION, NO_DATE};
use crate::formats::ap242::write::entity::Entity;
use crate::formats::ap242::write::mapper::{Mapper, WRITTEN_ELSEWHERE};
use crate::model::draft::is_placeholder;
use crate::model::graph::{ObjectId, Objects};
use crate::model::names::*;

pub fn event(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    mapper.entity("Event", id, &[(Event_reference::Event_context, WRITTEN_ELSEWHERE)]).complete()
}

pub fn assignment(mapper: &Mapper, id: ObjectId) -> Option<Entity> {
    // Write even an unreadable date: a license with an unreadable end is invalid, but one with no end is valid.
    let date = date(mapper, mapper.view.owner(id)?).unwrap_or_else(|| NO_DATE.to_owned());
    super::people::assignment_with_role(mapper, "DateTimeAssignment", id)
        .with("AssignedDate", [date])
        .complete()
}

/// Formats a `Date_time` as an `xs:dateTime`.
pub fn date(mapper: &Mapper, id: ObjectId) -> Option<String> {
    let (day, time) = (mapper.view.text(id, Date_time::Date)?, mapper.view.text(id, Date_time::Time));
    let text = date_time(&time.map_or_else(|| day.to_owned(), |time| format!("{day}T{time}")));
    if text.is_none() && !is_placeholder(mapper.view, id) {
        mapper.record_loss("a date that is not in the form of ISO 8601".to_owned());
    }
    text
}

/// Converts a text to an `xs:dateTime`. The schema requires a time, so a day alone gets midnight.
pub fn date_time(text: &str) -> Option<String> {
    let (day, time) = text.trim().split_once(['T', ' ']).unwrap_or((text.trim(), ""));
    let day = day.parse::<Date>().ok().filter(|day| day.year() > 0)?;
    let (clock, zone) = time.split_at(time.find(['Z', '+', '-']).unwrap_or(time.len()));
    let clock = if clock.is_empty() { Time::midnight() } else { clock.parse().ok()? };
    if matches!(zone, "" | "Z") {
        return Some(format!("{day}T{clock}{zone}"));
    }
    let stamp = format!("{day}T{clock}{zone}");
    let offset: Offset = jiff::fmt::temporal::Pieces::parse(&stamp).ok()?.to_numeric_offset()?;
    let (sign, minutes) = (if offset.is_negative() { '-' } else { '+' }, offset.seconds().abs() / 60);
    (minutes <= 14 * 60).then(|| format!("{day}T{clock}{sign}{:02}:{:02}", minutes / 60, minutes % 60))
}

/// Formats a `Duration` as an `xs:duration`.
pub fn duration(mapper: &Mapper, id: ObjectId) -> Option<String> {
    let [time, unit] = [Duration::Time, Duration::Time_unit].map(|role| mapper.view.text(id, role));
    let text = time.zip(unit).and_then(|(time, unit)| format_duration(time.trim(), unit));
    if text.is_none() {
        mapper.record_loss("a duration that is no whole number of a known unit".to_owned());
    }
    text
}

fn format_duration(time: &str, unit: &str) -> Option<String> {
    if unit == ISO_DURATION {
        // ISO 8601 has weeks and fractions of any unit, which XML Schema has not.
        let is_plain = time.chars().all(|letter| letter.is_ascii_digit() || "-PYMDTHS".contains(letter));
        return (is_plain && time.parse::<jiff::Span>().is_ok()).then(|| time.to_owned());
    }
    let amount = time.parse::<f64>().ok().filter(|amount| amount.abs() < 1e9)?;
    let unit = unit.to_lowercase();
    let (amount, unit) = match unit.trim_end_matches('s') {
        "week" => (amount * 7.0, "day"),
        unit => (amount, unit),
    };
    let (start, letter, _) = DURATION_UNITS.into_iter().find(|known| known.2 == unit)?;
    let sign = if amount < 0.0 { "-" } else { "" };
    (amount.fract() == 0.0 || letter == 'S').then(|| format!("{sign}{start}{}{letter}", amount.abs()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_and_durations_take_the_forms_of_xml_schema_or_none() {
        for (text, expected) in [
            ("2024-02-29", Some("2024-02-29T00:00:00")),
            ("2024-02-29T09:30Z", Some("2024-02-29T09:30:00Z")),
            ("2024-02-29T09:30:01.5-0530", Some("2024-02-29T09:30:01.5-05:30")),
            ("2024-02-29T09:30:00+20:00", None),
            ("2023-02-29", None),
            ("next spring", None),
        ] {
            assert_eq!(date_time(text).as_deref(), expected, "{text}");
        }
        for (time, unit, expected) in [
            ("2", "Weeks", Some("P14D")),
            ("-3.0", "hour", Some("-PT3H")),
            ("P1Y6M", ISO_DURATION, Some("P1Y6M")),
            ("P2W", ISO_DURATION, None),
            ("1.5", "month", None),
        ] {
            assert_eq!(format_duration(time, unit).as_deref(), expected, "{time} {unit}");
        }
    }
}
