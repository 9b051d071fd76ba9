//! The names of past states: the number of a commit, or a time.

use std::fmt;
use std::str::FromStr;

use jiff::Timestamp;
use jiff::civil::{Date, DateTime, Time};
use jiff::tz::Offset;
use serde::{Deserialize, Serialize};

/// A state of the store: after the commit with this number, or at this time.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum AsOf {
    Commit(u64),
    Time(Timestamp),
}

/// Reads `17`, `2024-03-01`, which is the end of that day, or `2024-03-01T14:30`.
impl FromStr for AsOf {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = text.trim().parse().map(Self::Commit);
        number
            .or_else(|_| read_time(text, Time::MAX).map(Self::Time))
            .map_err(|_| format!("expected the number of a commit, or {TIME_FORMS}"))
    }
}

const TIME_FORMS: &str = "a time such as 2024-03-01, 2024-03-01T14:30 or 2024-03-01T14:30+02:00";

/// Reads a time in ISO 8601. It is in UTC unless it gives an offset. A day alone stands for its `time_of_day`.
pub fn read_time(text: &str, time_of_day: Time) -> Result<Timestamp, String> {
    let text = text.trim();
    let in_utc = || {
        let has_time = text.contains(['T', 't', ' ']);
        let civil: DateTime = match has_time {
            true => text.parse().ok()?,
            false => text.parse::<Date>().ok()?.to_datetime(time_of_day),
        };
        Offset::UTC.to_timestamp(civil).ok()
    };
    text.parse().ok().or_else(in_utc).ok_or_else(|| format!("expected {TIME_FORMS}"))
}

impl fmt::Display for AsOf {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Commit(number) => number.fmt(f),
            Self::Time(time) => time.fmt(f),
        }
    }
}

impl TryFrom<String> for AsOf {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<AsOf> for String {
    fn from(as_of: AsOf) -> Self {
        as_of.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_a_day_and_a_time_are_read() {
        let read = |text: &str| text.parse::<AsOf>().map(String::from);
        for (text, meant) in [
            (" 17 ", "17"),
            ("2024-03-01", "2024-03-01T23:59:59.999999999Z"),
            ("2024-03-01 14:30", "2024-03-01T14:30:00Z"),
            ("2024-03-01T14:30+02:00", "2024-03-01T12:30:00Z"),
        ] {
            assert_eq!(read(text).as_deref(), Ok(meant));
            assert_eq!(read(meant).as_deref(), Ok(meant));
        }
        for wrong in ["", "-1", "yesterday", "2024-02-30", "9999-12-31"] {
            assert!(read(wrong).unwrap_err().contains("number of a commit"), "{wrong}");
        }
    }
}
