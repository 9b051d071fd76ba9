//! The time of day, which several servers have in common.

/// Milliseconds since 1970.
pub fn now() -> i64 {
    jiff::Timestamp::now().as_millisecond()
}

pub fn seconds_since(time: i64) -> f64 {
    now().saturating_sub(time) as f64 / 1000.0
}
